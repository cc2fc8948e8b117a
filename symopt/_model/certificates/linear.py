"""Certificates of linear programs. Rows are those of `Problem.linear`, by position.

Multipliers y are for the problem as one to minimise, with costs c (negated if it maximises).
A positive y_i takes row i at its lower side and a negative one at its upper side. What is left of
each cost, c_j - sum(y_i a_ij), takes column j at a bound in the same way. The sum of all that is
taken is a lower bound on c x. Zeros are left out.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from symopt._model.certificates import Certificate


@dataclass(frozen=True)
class DualBound(Certificate):
    """Optimal: the claimed point is feasible, and its value is the bound from these multipliers."""

    multipliers: Mapping[int, Fraction]


@dataclass(frozen=True)
class Farkas(Certificate):
    """Infeasible: with every cost zero, these multipliers give a positive lower bound."""

    multipliers: Mapping[int, Fraction]


@dataclass(frozen=True)
class Ray(Certificate):
    """Unbounded: start + t direction is feasible for all t >= 0, and improves as t grows."""

    start: Mapping[str, Fraction]
    direction: Mapping[str, Fraction]
