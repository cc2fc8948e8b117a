"""Assertions and the pytest fixture behind `symopt.testing`."""
