"""The step records of linear programming, each with its explanation."""
