"""Functions, vectors and linear systems in mpmath, at the working precision."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeAlias, TypeVar

import mpmath
from sympy import Expr, Float, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.numeric import numeric_function
from symopt._model.errors import InputError
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._runtime.budget import Budget

Real: TypeAlias = Any  # mpmath.mpf
Vector: TypeAlias = list[Real]
T = TypeVar("T")

DIGITS = 30
FARTHEST = 1e30  # an iterate beyond it has diverged
_FEWEST_DIGITS, _MOST_DIGITS = 10, 1000
_LARGEST_EXPONENT = 40_000  # in bits


class Ending(StrEnum):
    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration limit"
    TIME_LIMIT = "time limit"
    SINGULAR = "singular matrix"
    LEFT_DOMAIN = "left the domain"
    DIVERGED = "diverged"
    STALLED = "stalled"


class StuckError(Exception):
    """Raised by an iteration that has no next iterate."""

    def __init__(self, ending: Ending) -> None:
        self.ending = ending


@dataclass(frozen=True)
class Limits:
    digits: int
    tolerance: Expr
    iterations: int

    def __post_init__(self) -> None:
        if not _FEWEST_DIGITS <= self.digits <= _MOST_DIGITS:
            raise InputError(
                f"the precision must be from {_FEWEST_DIGITS} to {_MOST_DIGITS} digits"
            )
        require_above(self.tolerance, 0, "the tolerance")


def require_above(number: Expr, least: int, what: str) -> None:
    if not (number.is_number and (number - least).is_positive):
        raise InputError(f"{what} must be a number above {least}")


def follow(
    iterates: Iterator[T], is_done: Callable[[T], bool], most: int, budget: Budget
) -> tuple[list[T], Ending]:
    """The first iterate and at most so many more, and why there are no others."""
    seen: list[T] = []
    try:
        for iterate in iterates:
            seen.append(iterate)
            if is_done(iterate):
                break
            if len(seen) > most or budget.expired:
                return seen, Ending.ITERATION_LIMIT if len(seen) > most else Ending.TIME_LIMIT
    except StuckError as stuck:
        return seen, stuck.ending
    return seen, Ending.CONVERGED


class Formulas:
    """Expressions compiled for evaluation where some conditions hold."""

    def __init__(
        self,
        expressions: Iterable[Expr],
        variables: Sequence[Symbol],
        conditions: Sequence[Condition] = (),
    ) -> None:
        self._values = numeric_function(list(expressions), variables, "mpmath")
        self._tests = numeric_function([c.expression for c in conditions], variables, "mpmath")
        self._conditions = conditions

    def __call__(self, point: Vector) -> Vector | None:
        """None where a condition fails, or a value is not a real number of reasonable size."""
        try:
            tests = zip(self._conditions, map(_real, self._tests(*point)), strict=True)
            if all(condition.allows(int(mpmath.sign(value))) for condition, value in tests):
                return [_real(value) for value in self._values(*point)]
        except (ArithmeticError, TypeError, ValueError):
            pass
        return None


def _real(value: Any) -> Real:
    number = mpmath.mpf(value)
    if not mpmath.isfinite(number) or mpmath.mag(number) > _LARGEST_EXPONENT:
        raise OverflowError
    return number if mpmath.mag(number) > -_LARGEST_EXPONENT else mpmath.mpf(0)


def real(value: Value | int) -> Real:
    exact = to_sympy(value.midpoint if isinstance(value, Enclosure) else value)
    return mpmath.mpf(exact.evalf(mpmath.mp.dps + 5))


def decimal(value: Real) -> Expr:
    """As a sympy number, which keeps its digits outside the working precision."""
    return Float(value, mpmath.mp.dps)


def norm(vector: Vector) -> Real:
    return mpmath.norm(vector) if vector else mpmath.mpf(0)


def moved(point: Vector, length: Real, direction: Vector) -> Vector:
    return [x + length * d for x, d in zip(point, direction, strict=True)]


def square(entries: Vector, size: int) -> list[Vector]:
    return [entries[k * size : (k + 1) * size] for k in range(size)]


def solve(matrix: list[Vector], right: Vector) -> Vector:
    """Elimination with partial pivoting, which skips the many zeros of a KKT matrix.

    An entry that cancels down to rounding error counts as zero, however the rows are scaled.
    """
    rows = [
        {j: a for j, a in enumerate([*row, b]) if a} for row, b in zip(matrix, right, strict=True)
    ]
    size, noise = len(rows), 8 * mpmath.eps
    for k in range(size):
        best = max((abs(rows[i].get(k, 0)), -i) for i in range(k, size))
        if not best[0]:
            raise StuckError(Ending.SINGULAR)
        rows[k], rows[-best[1]] = rows[-best[1]], rows[k]
        for row in rows[k + 1 :]:
            if factor := row.pop(k, 0) / rows[k][k]:
                for j, a in rows[k].items():
                    if j > k:
                        entry = row.get(j, 0) - factor * a
                        row[j] = entry if abs(entry) > noise * abs(factor * a) else 0
    solution = [mpmath.mpf(0)] * size
    for k, row in reversed(list(enumerate(rows))):
        known = mpmath.fsum(a * solution[j] for j, a in row.items() if k < j < size)
        solution[k] = (row.get(size, 0) - known) / row[k]
    return solution


def is_positive_definite(matrix: list[Vector]) -> bool:
    try:
        mpmath.cholesky(mpmath.matrix(matrix))
    except (ValueError, ZeroDivisionError):
        return False
    return True
