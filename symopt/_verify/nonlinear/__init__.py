"""The checker of nonlinear certificates."""

from symopt._verify.nonlinear.claims import check

__all__ = ["check"]
