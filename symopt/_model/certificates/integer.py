"""Certificates of mixed-integer linear programs. Rows and columns are those of `Problem.linear`.

A proof shows that every integer point satisfies a goal, `a x >= b`. The first goal is that the
objective, as one to minimise, is no less than is claimed; to show infeasibility it is `0 >= 1`.
There are three rules:

=======  ==========================================  ===========================================
node     says                                        is followed by
=======  ==========================================  ===========================================
`Leaf`   the goal follows by adding up rows          nothing
`Split`  an integer is at most k, or at least k + 1  the proof below, then the proof above
`Cut`    this inequality holds too                   its own proof, then the proof that uses it
=======  ==========================================  ===========================================

A Gomory fractional cut is proved by one leaf, and a mixed-integer cut by a split and two leaves.

A cut, or one side of a split on a combination, takes the next free row number for as long as it
is in force. If it has one variable it tightens that column's bound too. A split on a column only
tightens the bound, and takes no number. Bounds of integer columns are rounded inwards.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from symopt._model.certificates import Certificate

Number: TypeAlias = int | Fraction  # large trees are smaller and quicker to check in integers


@dataclass(frozen=True, slots=True)
class Leaf:
    """Multipliers of rows that bound `weight * a x` from below, as those of a `DualBound` do.

    If `a x` has only integer variables, the bound is rounded up to a value that it can take.
    A weight of 0 with a positive bound shows that no point is left at all.
    """

    multipliers: Mapping[int, Number]
    weight: Number = 1


@dataclass(frozen=True, slots=True)
class Split:
    """An integer column, or an integer combination of them, is <= floor or >= floor + 1."""

    on: int | Mapping[int, Number]
    floor: Number


@dataclass(frozen=True, slots=True)
class Cut:
    """The inequality sum(coefficients[j] * x[j]) >= lower."""

    coefficients: Mapping[int, Number]
    lower: Number


Node: TypeAlias = Leaf | Split | Cut


@dataclass(frozen=True)
class ProofTree(Certificate):
    """Optimal, infeasible, or unknown with a bound: the nodes of the proof, in preorder.

    A node that the search left open is a leaf with its parent's multipliers.
    """

    nodes: tuple[Node, ...]


@dataclass(frozen=True)
class Incumbent(Certificate):
    """Unknown, with no bound: the claimed point is feasible and has the claimed value."""


@dataclass(frozen=True)
class IntegerRay(Certificate):
    """Unbounded: start + t direction is feasible for t = 0, 1, 2, ..., and improves as t grows."""

    start: Mapping[str, Fraction]
    direction: Mapping[str, Fraction]
