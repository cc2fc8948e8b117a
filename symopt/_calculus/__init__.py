"""Derivatives and Taylor expansions, with their steps."""
