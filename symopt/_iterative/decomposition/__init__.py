"""Outer approximation and generalized Benders decomposition.

Both alternate between an NLP with the integers fixed, which bounds the minimum from above, and a
master MILP of linear cuts, which bounds it from below if the problem is convex.
"""
