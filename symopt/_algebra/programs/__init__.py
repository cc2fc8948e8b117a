"""Facts about nonlinear programs, which the methods use to find proofs and the checker to test them."""
