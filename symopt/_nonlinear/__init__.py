"""Nonlinear programming: KKT, global proofs, Newton, the barrier method, MINLP."""
