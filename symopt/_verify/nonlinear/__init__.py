"""The checker of nonlinear certificates."""

from symopt._verify.nonlinear.claims import check
from symopt._verify.nonlinear.derivations import establish

__all__ = ["check", "establish"]
