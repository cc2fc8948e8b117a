"""Facts about nonlinear programs: methods find proofs with them, and the checker tests proofs."""
