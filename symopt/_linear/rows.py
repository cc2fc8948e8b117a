"""The arithmetic of rows at a point."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from symopt._model.linear import LinearProgram, Row


def dot(first: Iterable[Fraction], second: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(first, second, strict=True)), Fraction(0))


def left_side(row: Row, vector: Sequence[Fraction]) -> Fraction:
    return sum((a * vector[j] for j, a in row.coefficients.items()), Fraction(0))


def holds(row: Row, point: Sequence[Fraction]) -> bool:
    left = left_side(row, point)
    return (row.lower is None or row.lower <= left) and (row.upper is None or left <= row.upper)


def is_active(row: Row, point: Sequence[Fraction]) -> bool:
    return left_side(row, point) in (row.lower, row.upper)


def value_at(program: LinearProgram, point: Sequence[Fraction]) -> Fraction:
    return program.constant + dot((x.cost for x in program.columns), point)


def moved(
    point: Iterable[Fraction], direction: Iterable[Fraction], step: Fraction = Fraction(1)
) -> tuple[Fraction, ...]:
    return tuple(x + step * d for x, d in zip(point, direction, strict=True))


def longest_step(
    rows: Iterable[Row], point: Sequence[Fraction], direction: Sequence[Fraction]
) -> Fraction | None:
    """How far a feasible point can move along the direction; None if there is no limit."""
    steps = []
    for row in rows:
        rate = left_side(row, direction)
        if rate and (side := row.upper if rate > 0 else row.lower) is not None:
            steps.append((side - left_side(row, point)) / rate)
    return min(steps, default=None)
