"""Certificates of mixed-integer linear programs. Rows and columns are those of `Problem.linear`.

A proof shows that every integer point satisfies a goal, `a x >= b`. The first goal is that the
objective, as one to minimise, is no less than is claimed; to show infeasibility it is `0 >= 1`.
(For unboundedness, a linear `Ray` from an integer point is enough.) There are three rules:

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

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import TypeAlias

from sympy import Add

from symopt._model.certificates import Certificate
from symopt._model.linear import LinearProgram
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.problem import Constraint, Problem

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

    @property
    def scale(self) -> Fraction:
        """The factor that a person would apply: to coprime integers, with the fewer minus signs."""
        numbers = [*self.coefficients.values(), self.lower]
        balance = sum(1 if a < 0 else -1 for a in numbers if a)
        return (-1 if balance >= 0 else 1) / common_step(numbers)

    def constraint(self, program: LinearProgram) -> Constraint:
        scale, terms = self.scale, self.coefficients.items()
        left = Add(*(to_sympy(scale * a) * symbol(program.columns[j].name) for j, a in terms))
        return Constraint(left, "<=" if scale < 0 else ">=", to_sympy(scale * self.lower))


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
class ProvedCut:
    cut: Cut
    nodes: tuple[Node, ...]


@dataclass(frozen=True)
class ValidCuts(Certificate):
    """Of a derivation: each cut removes this point of the relaxation, and no integer point."""

    problem: Problem
    point: Mapping[str, Fraction]
    cuts: tuple[ProvedCut, ...]


def common_step(coefficients: Collection[Number]) -> Fraction:
    """The spacing of the values that a combination of integers takes with these coefficients.

    >>> common_step([Fraction(3, 2), 6, -3])
    Fraction(3, 2)
    """
    top = gcd(*(a.numerator for a in coefficients))
    return Fraction(top or 1, lcm(*(a.denominator for a in coefficients)))
