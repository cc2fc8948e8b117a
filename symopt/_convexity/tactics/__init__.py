"""Ways to prove convexity. Each takes a search, a function and a way: 1 or -1, for concave."""
