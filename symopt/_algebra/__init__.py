"""Exact tools that methods and the checker share: matrices, signs, enclosures."""
