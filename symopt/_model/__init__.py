"""Data only: problems, steps, blocks, results and certificates."""
