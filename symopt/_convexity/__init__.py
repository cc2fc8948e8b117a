"""Convexity of functions, sets and problems, with a proof or a counterexample."""
