"""How branching and cutting explain themselves."""
