"""Exact matrices: their entries, determinants and minors, LDL^T, and eigenvalues."""
