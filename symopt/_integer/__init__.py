"""Integer programming: cuts, branch and bound, disjunctions, piecewise-linear models."""
