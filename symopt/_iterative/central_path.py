"""The barrier problem, and Newton's method on its Lagrangian.

For the problem  min f(x)  with equalities g(x) = 0 and inequalities h(x) >= 0,

    L(x, s, v, w) = t f(x) - μ Σ log s_i + v·g(x) + w·(h(x) - s),    s > 0.

Its stationary points, as t varies, make up the central path.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import mpmath
from sympy import Add, Expr, ImmutableMatrix, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.program import Program
from symopt._calculus.rules import derivative
from symopt._iterative.arithmetic import (
    FARTHEST,
    Ending,
    Formulas,
    Real,
    StuckError,
    Vector,
    moved,
    norm,
    real,
    solve,
)
from symopt._runtime.budget import Budget

KEPT_SHARE = 100  # a step leaves each slack at least its value over this
_MOST_NEWTON_STEPS = 120
_SHORTEST_STEP = 2.0**-40


@dataclass(frozen=True)
class Barrier:
    """The symbolic side: the Lagrangian, its gradient, and its Hessian, the KKT matrix."""

    program: Program

    @cached_property
    def t(self) -> Symbol:
        return self.program.fresh("t")

    @cached_property
    def mu(self) -> Symbol:
        return self.program.fresh("mu")

    @cached_property
    def slacks(self) -> tuple[Symbol, ...]:
        return self._named("suq", len(self.program.inequalities))

    @cached_property
    def multipliers(self) -> tuple[tuple[Symbol, ...], tuple[Symbol, ...]]:
        """Of the equalities, and of the rows that define the slacks."""
        return self._named("vyp", len(self.program.equalities)), self._named(
            "wzr", len(self.slacks)
        )

    @cached_property
    def unknowns(self) -> tuple[Symbol, ...]:
        return (*self.program.variables, *self.slacks, *self.multipliers[0], *self.multipliers[1])

    @cached_property
    def rooms(self) -> tuple[Expr, ...]:
        """The h of h >= 0."""
        return tuple(-g for g in self.program.inequalities)

    @cached_property
    def rows(self) -> tuple[tuple[Symbol, Expr], ...]:
        """Each multiplier with the function that it keeps at zero."""
        functions = [
            *self.program.equalities,
            *(h - s for h, s in zip(self.rooms, self.slacks, strict=True)),
        ]
        return tuple(zip((*self.multipliers[0], *self.multipliers[1]), functions, strict=True))

    @cached_property
    def gradient(self) -> tuple[Expr, ...]:
        weighted = [(self.t, self.program.objective), *self.rows]
        by_x = (
            Add(*(y * derivative(f, x) for y, f in weighted if f.has(x)))
            for x in self.program.variables
        )
        by_s = (-self.mu / s - w for s, w in zip(self.slacks, self.multipliers[1], strict=True))
        return (*by_x, *by_s, *(function for _, function in self.rows))

    @cached_property
    def entries(self) -> dict[tuple[int, int], Expr]:
        """Those of the KKT matrix that are not zero."""
        places = (
            (i, j, z)
            for i, g in enumerate(self.gradient)
            for j, z in enumerate(self.unknowns)
            if j <= i and g.has(z)
        )
        lower = {(i, j): derivative(self.gradient[i], z) for i, j, z in places}
        return lower | {(j, i): entry for (i, j), entry in lower.items()}

    @property
    def path_equations(self) -> tuple[Expr, ...]:
        """What is left of the gradient once the slacks and their multipliers are eliminated."""
        solved = {w: -self.mu / h for w, h in zip(self.multipliers[1], self.rooms, strict=True)}
        by_x = self.gradient[: len(self.program.variables)]
        return (*(entry.xreplace(solved) for entry in by_x), *self.program.equalities)

    @property
    def matrix(self) -> ImmutableMatrix:
        size = len(self.unknowns)
        return ImmutableMatrix(size, size, lambda i, j: self.entries.get((i, j), 0))

    def _named(self, letters: str, number: int) -> tuple[Symbol, ...]:
        taken = {x.name.rstrip("0123456789_") for x in self.program.variables}
        stem = next((letter for letter in letters if letter not in taken), letters[0])
        return tuple(
            self.program.fresh(f"{stem}{k + 1}" if number > 1 else stem) for k in range(number)
        )


@dataclass(frozen=True)
class NewtonStep:
    unknowns: Vector  # where it lands
    length: Real | None  # None for the point from which a centring starts
    residual: Real  # the length of the Lagrangian's gradient there


@dataclass(frozen=True)
class Centring:
    t: Real
    steps: tuple[NewtonStep, ...]
    failure: Ending | None


class Centrings:
    """The numerical side. Newton's method finds a stationary point of any kind, so on a problem
    that is not convex it may follow a path that leads to no minimum."""

    def __init__(self, barrier: Barrier, mu: Real, budget: Budget) -> None:
        program, symbols = barrier.program, (*barrier.unknowns, barrier.t, barrier.mu)
        inside = (*program.smoothness, *(Condition(s, ">") for s in barrier.slacks))
        self.barrier, self.mu, self.budget = barrier, mu, budget
        self._gradient = Formulas(barrier.gradient, symbols, inside)
        self._entries = Formulas(barrier.entries.values(), symbols)
        self._primal = len(program.variables) + len(barrier.slacks)
        self._slacks = range(len(program.variables), self._primal)

    def start(self, point: Sequence[Expr]) -> Vector:
        """Slacks as the point has them, or 1 if not positive; multipliers that suit it best."""
        barrier = self.barrier
        at = dict(zip(barrier.program.variables, point, strict=True))
        rooms = [real(h.xreplace(at)) for h in barrier.rooms]
        slacks = [room if room > mpmath.sqrt(mpmath.eps) else mpmath.mpf(1) for room in rooms]
        equalities = range(self._primal, self._primal + len(barrier.program.equalities))
        z = [
            *map(real, point),
            *slacks,
            *(mpmath.mpf(0) for _ in equalities),
            *(-self.mu / s for s in slacks),
        ]
        if equalities and (gradient := self._gradient([*z, 1, self.mu])):
            J = [self._matrix(z, 1)[i][: len(point)] for i in equalities]
            normal = [
                [mpmath.fdot(a, b) + (a is b) * mpmath.sqrt(mpmath.eps) for b in J] for a in J
            ]
            z[equalities.start : equalities.stop] = solve(
                normal, [-mpmath.fdot(a, gradient[: len(point)]) for a in J]
            )
        return z

    def from_point(self, z: Vector) -> Iterator[Centring]:
        """One centring for each t = 1, μ, μ², ..., each starting where the last one ended."""
        for k in count():
            yield (centring := self.centre(z, self.mu**k))
            if centring.failure:
                raise StuckError(centring.failure)
            z = centring.steps[-1].unknowns

    def centre(self, z: Vector, t: Real) -> Centring:
        steps: list[NewtonStep] = []
        try:
            for step in self._newton(z, t):
                steps.append(step)
                if len(steps) > _MOST_NEWTON_STEPS or self.budget.expired:
                    raise StuckError(Ending.TIME_LIMIT if self.budget.expired else Ending.STALLED)
        except StuckError as stuck:
            return Centring(t, tuple(steps or [NewtonStep(z, None, mpmath.inf)]), stuck.ending)
        return Centring(t, tuple(steps), None)

    def _newton(self, z: Vector, t: Real) -> Iterator[NewtonStep]:
        if (gradient := self._gradient([*z, t, self.mu])) is None:
            raise StuckError(Ending.LEFT_DOMAIN)
        small = mpmath.cbrt(mpmath.eps)
        yield NewtonStep(z, None, norm(gradient))
        while norm(gradient) > small**2 or norm(z[: self._primal]) > 1 / small:
            d = solve(self._matrix(z, t), [-g for g in gradient])
            change = max(abs(d[j]) / (abs(z[j]) + (j not in self._slacks)) for j in range(len(z)))
            # A small gradient alone would not do: it may only be fading on the way to infinity.
            if change <= small or (norm(gradient) <= small and change <= 0.01):
                return
            length, z, gradient = self._damped(z, d, t, norm(gradient))
            if norm(z[: self._primal]) > FARTHEST:
                raise StuckError(Ending.DIVERGED)
            yield NewtonStep(z, length, norm(gradient))

    def _damped(self, z: Vector, d: Vector, t: Real, residual: Real) -> tuple[Real, Vector, Vector]:
        """The longest step that keeps the slacks positive, halved until the gradient shrinks."""
        to_walls = (-z[j] / d[j] * (KEPT_SHARE - 1) / KEPT_SHARE for j in self._slacks if d[j] < 0)
        length = min([mpmath.mpf(1), *to_walls])
        while length > _SHORTEST_STEP:
            gradient = self._gradient([*(there := moved(z, length, d)), t, self.mu])
            if gradient is not None and norm(gradient) <= (1 - length / 100) * residual:
                return length, there, gradient
            length /= 2
        raise StuckError(Ending.STALLED)

    def _matrix(self, z: Vector, t: Real) -> list[Vector]:
        if (values := self._entries([*z, t, self.mu])) is None:
            raise StuckError(Ending.LEFT_DOMAIN)
        matrix: list[Vector] = [[0] * len(z) for _ in z]
        for (i, j), value in zip(self.barrier.entries, values, strict=True):
            matrix[i][j] = value
        return matrix
