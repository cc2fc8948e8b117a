"""Derive and verify optimization mathematics exactly."""
