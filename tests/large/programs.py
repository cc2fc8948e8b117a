"""Programs for the tests: made by hand or at random, and solved with the certificate checked."""

import random
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from symopt._large.method import certified
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.outcomes import Claim, Solution
from symopt._model.problem import SparseProblem
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim


def exact(number):
    return None if number is None else Fraction(number)


def row(coefficients: Sequence, lower=None, upper=None) -> Row:
    entries = {j: Fraction(a) for j, a in enumerate(coefficients) if a}
    return Row("", entries, exact(lower), exact(upper))


def program(costs: Sequence, *rows: Row, lower=0, upper=None, integer=False) -> LinearProgram:
    """A program to minimise, in columns that are all alike."""
    columns = (
        Column(f"x{j}", Fraction(cost), exact(lower), exact(upper), integer)
        for j, cost in enumerate(costs)
    )
    return LinearProgram(Sense.MINIMIZE, tuple(columns), rows)


def random_program(
    seed: int, size: int = 6, integers: float = 0.0, boxed: bool = False, denominators=(1, 1, 2, 10)
) -> LinearProgram:
    """Every kind of row and bound, mostly around a feasible point. `integers` is their share."""
    rng = random.Random(seed)

    def number(most: int = 9) -> Fraction:
        return Fraction(rng.randint(-most, most), rng.choice(denominators))

    def around(centre, may_be_open: bool):
        lower, upper = centre - abs(number(3)), centre + abs(number(3))
        kinds = [(lower, upper), (lower, None), (None, upper), (centre, centre), (None, None)]
        return rng.choices(kinds, [3, 4, 3, 1, 1] if may_be_open else [9, 0, 0, 1, 0])[0]

    point = [Fraction(rng.randint(-2, 3)) for _ in range(rng.randint(1, size))]
    columns = tuple(
        Column(f"x{j}", number(), *around(x, not boxed), rng.random() < integers)
        for j, x in enumerate(point)
    )
    rows = []
    for i in range(rng.randint(0, size)):
        entries = {j: a for j in range(len(point)) if rng.random() < 0.7 and (a := number())}
        value = sum((a * point[j] for j, a in entries.items()), Fraction(0))
        rows.append(Row(f"r{i}", entries, *around(value + number() * (rng.random() < 0.2), True)))
    return LinearProgram(rng.choice([*Sense]), columns, tuple(rows), number())


def rescaled(linear: LinearProgram, seed: int, span: int) -> LinearProgram:
    """The same program, with rows and continuous columns in units of up to 10**span."""
    rng = random.Random(seed)

    def unit() -> Fraction:
        return Fraction(10) ** rng.choice([0, rng.randint(-span, span)])

    def sides(part, factor):
        given = {"lower": part.lower, "upper": part.upper}
        return {name: side and side * factor for name, side in given.items()}

    units = [Fraction(1) if column.integer else unit() for column in linear.columns]
    columns = tuple(
        replace(column, cost=column.cost * u, **sides(column, 1 / u))
        for column, u in zip(linear.columns, units, strict=True)
    )
    rows = tuple(
        Row(r.name, {j: a * k * units[j] for j, a in r.coefficients.items()}, **sides(r, k))
        for r, k in ((r, unit()) for r in linear.rows)
    )
    return replace(linear, columns=columns, rows=rows)


def check(linear: LinearProgram, solution: Solution) -> Solution:
    facts = solution.status, solution.objective, solution.point, solution.bound
    check_claim(Claim(SparseProblem(linear), *facts), solution.certificate, Budget())
    return solution


def solved(linear: LinearProgram, budget: Budget | None = None) -> Solution:
    return check(linear, certified(SparseProblem(linear), budget or Budget()))
