"""Rewritings of a problem into a simpler class, each with its way back."""
