"""The step records of nonlinear programming, each with its explanation."""
