"""Newton's method and steepest descent, for minimising. Each yields iterates without end."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import mpmath
from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._iterative.arithmetic import (
    FARTHEST,
    Ending,
    Formulas,
    Real,
    StuckError,
    Vector,
    is_positive_definite,
    moved,
    norm,
    solve,
    square,
)

SUFFICIENT_DECREASE = 10_000  # backtracking asks for this fraction's reciprocal of the slope


@dataclass(frozen=True)
class Iterate:
    point: Vector
    value: Real
    gradient: Vector
    direction: Vector | None = None  # of the step that led here
    length: Real | None = None
    is_shifted: bool = False  # that step had a multiple of I added to the Hessian


class Objective:
    def __init__(
        self,
        function: Expr,
        gradient: Sequence[Expr],
        hessian: Sequence[Expr],
        variables: Sequence[Symbol],
        conditions: Sequence[Condition],
    ) -> None:
        self._first = Formulas([function, *gradient], variables, conditions)
        self._second = Formulas(hessian, variables)

    def at(self, point: Vector) -> Iterate | None:
        """None outside the domain."""
        values = self._first(point)
        return None if values is None else Iterate(point, values[0], values[1:])

    def hessian(self, point: Vector) -> list[Vector]:
        if (entries := self._second(point)) is None:
            raise StuckError(Ending.LEFT_DOMAIN)
        return square(entries, len(point))


Direction: TypeAlias = Callable[[Objective, Iterate], tuple[Vector, bool]]
Length: TypeAlias = Callable[[Objective, Iterate, Vector], Real]


def descend(f: Objective, start: Vector, direction: Direction, length: Length) -> Iterator[Iterate]:
    here = f.at(start)
    while here is not None:
        yield here
        d, is_shifted = direction(f, here)
        alpha = length(f, here, d)
        point = moved(here.point, alpha, d)
        if norm(point) > FARTHEST:
            raise StuckError(Ending.DIVERGED)
        if point == here.point:
            raise StuckError(Ending.STALLED)
        there = f.at(point)
        here = there and Iterate(point, there.value, there.gradient, d, alpha, is_shifted)
    raise StuckError(Ending.LEFT_DOMAIN)


def steepest(f: Objective, here: Iterate) -> tuple[Vector, bool]:
    """It zigzags, and is slow, where the Hessian's eigenvalues differ much in size."""
    return [-g for g in here.gradient], False


def newton(f: Objective, here: Iterate) -> tuple[Vector, bool]:
    """It heads for a stationary point of any kind, and far from one it may overshoot."""
    return solve(f.hessian(here.point), [-g for g in here.gradient]), False


def downhill_newton(f: Objective, here: Iterate) -> tuple[Vector, bool]:
    """A line search needs a descent direction, so H + τI is used if H is not positive definite."""
    H, shift = f.hessian(here.point), mpmath.mpf(0)
    least = max(abs(a) for row in H for a in row) / 1000 or mpmath.mpf(1)
    while True:
        shifted = [[a + shift * (i == j) for j, a in enumerate(row)] for i, row in enumerate(H)]
        if is_positive_definite(shifted):
            return solve(shifted, [-g for g in here.gradient]), bool(shift)
        shift = max(least, 4 * shift)


def fixed(size: Real) -> Length:
    return lambda f, here, d: size


def backtracking(first: Real) -> Length:
    """Armijo's rule: halve the step until it gains a fraction of what the slope promises."""

    def length(f: Objective, here: Iterate, d: Vector) -> Real:
        alpha, slope = first, mpmath.fdot(here.gradient, d)
        while (point := moved(here.point, alpha, d)) != here.point and alpha > mpmath.eps**2:
            there = f.at(point)
            if there and there.value <= here.value + alpha * slope / SUFFICIENT_DECREASE:
                return alpha
            alpha /= 2
        raise StuckError(Ending.STALLED)

    return length


def exact(f: Objective, here: Iterate, d: Vector) -> Real:
    """The first local minimum along the ray that doubling the step does not jump over."""

    def slope(alpha: Real) -> Real:
        there = f.at(moved(here.point, alpha, d))
        return None if there is None else mpmath.fdot(there.gradient, d)

    low, high, wall = mpmath.mpf(0), min(1, 1 / norm(d)) / mpmath.mpf(64), mpmath.inf
    while (found := slope(high)) is None or found < 0:
        low, wall = (low, high) if found is None else (high, wall)
        high = min(2 * high, (low + wall) / 2)
        if high * norm(d) > FARTHEST:
            raise StuckError(Ending.DIVERGED)
        if high in (low, wall) or high < mpmath.eps**2:
            raise StuckError(Ending.LEFT_DOMAIN)
    return _zero_between(slope, low, high)


def _zero_between(slope: Callable[[Real], Real], low: Real, high: Real) -> Real:
    """False position, with a bisection whenever that has not halved the bracket."""
    below, above, must_bisect = slope(low), slope(high), False
    target = abs(below) * mpmath.sqrt(mpmath.eps) ** 1.5
    while above > target and (width := high - low) > 8 * mpmath.eps * high:
        middle = low + width * (0.5 if must_bisect else below / (below - above))
        if (found := slope(middle)) is None:
            raise StuckError(Ending.LEFT_DOMAIN)
        if found < -target:
            low, below = middle, found
        else:
            high, above = middle, found
        must_bisect = high - low > width / 2
    return high
