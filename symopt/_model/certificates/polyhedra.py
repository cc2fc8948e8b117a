"""Certificates about the set that a problem's constraints define. Its objective plays no part,
except in `OptimalFace`. Points and directions are given in the order of the variables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from sympy import Expr, S

from symopt._model.certificates import Certificate
from symopt._model.certificates.linear import bounds_as_rows
from symopt._model.linear import LinearProgram, Row, Sense
from symopt._model.problem import Problem

Vector: TypeAlias = tuple[Fraction, ...]


@dataclass(frozen=True)
class Generators:
    """The set of convex combinations of the points, plus nonnegative ones of the rays, plus any of
    the lines. Points and rays are orthogonal to the lines, and none of them can be left out."""

    points: tuple[Vector, ...]
    rays: tuple[Vector, ...] = ()
    lines: tuple[Vector, ...] = ()


@dataclass(frozen=True)
class Vertices(Certificate):
    """The feasible set. Every edge from a listed point ends at another or is a listed ray."""

    problem: Problem
    generators: Generators


@dataclass(frozen=True)
class EmptySet(Certificate):
    """No point is feasible. The multipliers are those of `linear.Farkas`."""

    problem: Problem
    multipliers: Mapping[int, Fraction]


@dataclass(frozen=True)
class OptimalFace(Certificate):
    """The feasible points whose value is the bound from these multipliers."""

    problem: Problem
    multipliers: Mapping[int, Fraction]
    generators: Generators


@dataclass(frozen=True)
class ActiveSet(Certificate):
    """Checked by evaluating each constraint, linear or not, at the point."""

    problem: Problem
    point: tuple[Expr, ...]


@dataclass(frozen=True)
class ExtremePoint(Certificate):
    """Checked by the rank of the constraints that are active at the point."""

    problem: Problem
    point: Vector


@dataclass(frozen=True)
class Direction(Certificate):
    """Checked by finding the longest feasible step from the point."""

    problem: Problem
    point: Vector
    direction: Vector


@dataclass(frozen=True)
class Alternative(Certificate):
    """If solvable, the vector is x >= 0 with A x = b; if not, y with A^T y >= 0 and b^T y < 0."""

    matrix: tuple[Vector, ...]
    rhs: Vector
    solvable: bool
    vector: Vector


@dataclass(frozen=True)
class Combination(Certificate):
    """If inside, the vector holds the point's weights on the others. If not, it is a direction in
    which the point lies further than every one of them."""

    points: tuple[Vector, ...]
    point: Vector
    inside: bool
    vector: Vector


def constraints_only(problem: Problem) -> Problem:
    return problem.replace(sense=Sense.MINIMIZE, objective=S.Zero, further_objectives=())


def rows_of(program: LinearProgram) -> list[Row]:
    """The rows and the bounds alike."""
    return _with_a_side([*program.rows, *bounds_as_rows(program)])


def tight_rows(program: LinearProgram, multipliers: Mapping[int, Fraction]) -> list[Row]:
    """The rows and bounds, with each one that the multipliers take made an equation.

    By complementary slackness, these define the points at which their bound is attained.
    """
    left = [program.sense.sign * column.cost for column in program.columns]
    for i, y in multipliers.items():
        for j, a in program.rows[i].coefficients.items():
            left[j] -= y * a
    weights = [*(multipliers.get(i, 0) for i in range(len(program.rows))), *left]
    rows = []
    for row, weight in zip((*program.rows, *bounds_as_rows(program)), weights, strict=True):
        side = row.lower if weight > 0 else row.upper
        rows.append(replace(row, lower=side, upper=side) if weight else row)
    return _with_a_side(rows)


def _with_a_side(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if (row.lower, row.upper) != (None, None)]
