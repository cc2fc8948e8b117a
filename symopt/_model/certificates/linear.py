"""Certificates of linear programs. Rows are those of `Problem.linear`, by position.

Multipliers y are for the problem as one to minimise, with costs c (negated if it maximises).
A positive y_i takes row i at its lower side and a negative one at its upper side. What is left of
each cost, c_j - sum(y_i a_ij), takes column j at a bound in the same way. The sum of all that is
taken is a lower bound on c x. Zeros are left out.

A problem with strict inequalities has no `Problem.linear`; its rows are those of its `closure`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._model.certificates import Certificate
from symopt._model.linear import LinearProgram, Row
from symopt._model.problem import Constraint, Problem, Relation


@dataclass(frozen=True)
class DualBound(Certificate):
    """Optimal: the claimed point is feasible, and its value is the bound from these multipliers."""

    multipliers: Mapping[int, Fraction]


@dataclass(frozen=True)
class Farkas(Certificate):
    """Infeasible: with every cost zero, these multipliers give a positive lower bound.

    A bound of zero is enough if a strict row takes part in it.
    """

    multipliers: Mapping[int, Fraction]


@dataclass(frozen=True)
class Ray(Certificate):
    """Unbounded: start + t direction is feasible for all t >= 0, and improves as t grows."""

    start: Mapping[str, Fraction]
    direction: Mapping[str, Fraction]


@dataclass(frozen=True)
class Unattained(Certificate):
    """No optimiser: a strict row takes part in the bound, so no feasible point reaches it.

    The segment from the feasible point `start` to `limit`, a point of the closure whose value is
    the bound, is feasible but for that end. So no better bound holds.
    """

    multipliers: Mapping[int, Fraction]
    start: Mapping[str, Fraction]
    limit: Mapping[str, Fraction]


def bounds_as_rows(program: LinearProgram) -> list[Row]:
    """The bounds of each column, as a row with one term."""
    return [Row("", {j: Fraction(1)}, x.lower, x.upper) for j, x in enumerate(program.columns)]


def closure(problem: Problem) -> tuple[LinearProgram, frozenset[int]] | None:
    """The program with < and > read as <= and >=, and the positions of the rows that were strict.

    None unless the problem is plain, affine and rational.
    """
    if problem.linear is not None:
        return problem.linear, frozenset()
    closed = problem.replace(constraints=tuple(map(_closed, problem.constraints))).linear
    if closed is None:
        return None
    rows = (constraint for constraint in problem.constraints if not constraint.sign)
    return closed, frozenset(i for i, constraint in enumerate(rows) if constraint.is_strict)


def _closed(constraint: Constraint) -> Constraint:
    if not constraint.is_strict:
        return constraint
    # Adding 1 to both sides keeps x > 0 a row: x >= 0 would become a bound of the column.
    lhs, rhs = constraint.lhs + 1, constraint.rhs + 1
    relation: Relation = "<=" if constraint.relation == "<" else ">="
    return replace(constraint, lhs=lhs, rhs=rhs, relation=relation)
