"""Measures symopt beside other exact solvers. See `python -m benchmarks --help`."""
