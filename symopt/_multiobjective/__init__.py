"""Several objectives: weighted sum, lexicographic, epsilon-constraint, the Pareto front."""
