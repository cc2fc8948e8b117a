"""Linear algebra on exact or symbolic entries, with its steps."""
