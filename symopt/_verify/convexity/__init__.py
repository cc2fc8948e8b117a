"""The checker of convexity certificates."""

from symopt._verify.convexity.eigenvalues import cross_check
from symopt._verify.convexity.verdicts import check_convex, establish

__all__ = ["check_convex", "cross_check", "establish"]
