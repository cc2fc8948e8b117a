"""Certificates of what duality says about a linear program: optimality of a point, and ranges.

Rows are those of `with_signs_only(problem.linear)`, and multipliers are as in `linear`. How far a
number can move is itself the answer to a linear program. Those programs are defined here, and a
range is certified by certifying their answers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._model.certificates import Certificate
from symopt._model.certificates.linear import DualBound, Farkas, Ray, bounds_as_rows
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.problem import Problem

_ZERO, _ONE = Fraction(0), Fraction(1)
CHANGE = "change"


@dataclass(frozen=True)
class NoOptimum(Certificate):
    """The problem is infeasible or unbounded, so the question about its optimum does not arise."""

    problem: Problem
    reason: Farkas | Ray


@dataclass(frozen=True)
class PointTest(Certificate):
    """The point is optimal, given multipliers; not optimal, given a better point; or infeasible."""

    problem: Problem
    point: tuple[Fraction, ...]
    multipliers: Mapping[int, Fraction] | None = None
    better: tuple[Fraction, ...] | None = None


@dataclass(frozen=True)
class Reach:
    """The answer to a program that maximises `CHANGE`. A ray means that there is no limit."""

    point: Mapping[str, Fraction]
    proof: DualBound | Ray

    @property
    def change(self) -> Fraction | None:
        return None if isinstance(self.proof, Ray) else self.point.get(CHANGE, _ZERO)


@dataclass(frozen=True)
class Price:
    """One way of moving a right-hand side.

    Optimal multipliers bound the new optimal value by a line, and `reach`, which is not zero,
    says how far the line is attained. Without them, `reach` shows that no move is feasible.
    """

    multipliers: Mapping[int, Fraction] | None
    reach: Reach


@dataclass(frozen=True)
class Ranges(Certificate):
    """An optimal pair, and how far each number can fall and how far it can rise."""

    problem: Problem
    point: tuple[Fraction, ...]
    multipliers: Mapping[int, Fraction]
    costs: tuple[tuple[Reach, Reach], ...]
    sides: tuple[tuple[Price, Price], ...]


def with_signs_only(program: LinearProgram) -> LinearProgram:
    """The same program with one sign at most on a variable: of x >= 0, x <= 0, one is a row."""
    fixed = {j for j, x in enumerate(program.columns) if None not in (x.lower, x.upper)}
    columns = (replace(x, upper=None) if j in fixed else x for j, x in enumerate(program.columns))
    rows = (Row("", {j: _ONE}, upper=program.columns[j].upper) for j in sorted(fixed))
    return replace(program, columns=tuple(columns), rows=(*program.rows, *rows))


def rhs_of(row: Row) -> Fraction:
    return next(side for side in (row.lower, row.upper) if side is not None)


def multiplier_program(program: LinearProgram, point: Sequence[Fraction]) -> LinearProgram:
    """The multipliers that prove a feasible point optimal, named by the positions of their rows.

    They belong to the active rows and bounds, have the right signs, and sum them to the costs.
    """
    columns: list[Column] = []
    sums: list[dict[int, Fraction]] = [{} for _ in program.columns]
    for i, row in enumerate((*program.rows, *bounds_as_rows(program))):
        left = sum(a * point[j] for j, a in row.coefficients.items())
        if left in (row.lower, row.upper):
            for j, a in row.coefficients.items():
                sums[j][len(columns)] = a
            lower, upper = (None if left == side else _ZERO for side in (row.upper, row.lower))
            columns.append(Column(str(i), _ZERO, lower, upper))
    costs = (program.sense.sign * x.cost for x in program.columns)
    rows = tuple(Row("", terms, cost, cost) for terms, cost in zip(sums, costs, strict=True))
    return LinearProgram(Sense.MAXIMIZE, tuple(columns), rows)


def cost_program(multipliers: LinearProgram, sense: Sense, j: int, way: int) -> LinearProgram:
    """How far cost j can move this way (1 or -1) while the `multiplier_program` stays feasible."""
    return _with_change(multipliers, {j: Fraction(-way * sense.sign)})


def rhs_program(
    program: LinearProgram, i: int, way: int, value: Fraction, multiplier: Fraction | None
) -> LinearProgram:
    """How far the side of row i can move this way (1 or -1) with the program feasible and, if a
    multiplier is given, with the optimal value moving from `value` at that rate."""
    rates, sign = {i: Fraction(-way)}, program.sense.sign
    if multiplier is not None:
        costs = {j: sign * x.cost for j, x in enumerate(program.columns) if x.cost}
        rates[len(program.rows)] = -way * multiplier
        as_good = Row("", costs, upper=sign * (value - program.constant))
        program = replace(program, rows=(*program.rows, as_good))
    return _with_change(program, rates)


def _with_change(program: LinearProgram, rates: Mapping[int, Fraction]) -> LinearProgram:
    n = len(program.columns)
    columns = [Column(str(j), _ZERO, x.lower, x.upper) for j, x in enumerate(program.columns)]
    rows = tuple(
        replace(row, coefficients={**row.coefficients, n: rates[i]}) if rates.get(i) else row
        for i, row in enumerate(program.rows)
    )
    return LinearProgram(Sense.MAXIMIZE, (*columns, Column(CHANGE, _ONE, _ZERO)), rows)
