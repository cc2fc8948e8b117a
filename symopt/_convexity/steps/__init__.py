"""The steps of a write-up about convexity."""
