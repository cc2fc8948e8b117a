"""Chords that the Hessian points to: short ones, along a direction of the wanted curvature."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import islice

import sympy
from sympy import Expr, ImmutableMatrix, Matrix, Symbol

from symopt._algebra import curvature
from symopt._algebra.balls import enclose
from symopt._algebra.conditions import Condition, smooth_where
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.normal import factored
from symopt._algebra.smt import decide
from symopt._convexity.chords.terrain import Point, Terrain, Vector, floating, rounded, scaled
from symopt._model.certificates.convexity import Chord
from symopt._model.numbers import to_fraction, to_sympy

_STARTS, _TRIED = 5, 8
_MOST_VARIABLES = 12
_MOST_MINORS = 15
_DIGITS = 60  # of an entry of the Hessian; a curvature counts if it shows in the first 45


class Bends:
    """The curvature of a formula without kinks, which the function follows at least somewhere."""

    def __init__(self, terrain: Terrain, formula: Expr) -> None:
        self.terrain, self.formula = terrain, formula
        self.hessian = curvature.second_derivatives(formula, terrain.variables)

    def among(self, points: Sequence[Vector], side: int) -> Chord | None:
        """Look at and around these points for an eigenvalue of that sign."""
        if not self.hessian.free_symbols or self.hessian.rows > _MOST_VARIABLES:
            return self._first(points[:_TRIED], side)
        for balanced in (True, False):
            measure = self._measure(side, balanced)
            ranked = sorted((measure(point), k) for k, point in enumerate(points))
            clear = sorted(k for value, k in ranked if value < -1e-9)
            picked = [*clear[:_TRIED], *clear[_TRIED :: len(clear) // _TRIED + 1]]
            if chord := self._first([points[k] for k in picked], side):
                return chord
            starts = (points[k] for value, k in ranked[:_STARTS] if value < math.inf)
            lows = (_descended(measure, start) for start in starts)
            if chord := self._first((low for low in lows if measure(low) < 0), side):
                return chord
        return None

    def with_z3(self, side: int) -> Chord | None:
        """Ask z3 for a point where a principal minor has the wrong sign."""
        H, inside = -side * self.hessian, self.terrain.region.interior.domain
        known = [*inside.conditions, *smooth_where(self.formula)]
        for rows in islice(curvature.principal_rows(H.rows), _MOST_MINORS):
            if inside.budget.expired:
                break
            goal = inside.cleared(Condition(-curvature.minor(H, rows), ">"))
            answer = decide(
                [goal, *known], inside.budget.within(inside.patience / 2), box=inside.box
            )
            if answer.point and (chord := self._first([self.terrain.near(answer.point)], side)):
                return chord
        return None

    def direction(self, point: Vector, side: int) -> Vector | None:
        """A simple v for which v^T H v has that sign at the point."""
        at = dict(zip(self.terrain.variables, point, strict=True))
        entries = [_value(entry, at) for entry in self.hessian]
        return (
            None
            if None in entries
            else _direction(ImmutableMatrix(*self.hessian.shape, entries), side)
        )

    def _first(self, points: Iterable[Vector], side: int) -> Chord | None:
        live = (point for point in points if not self.terrain.region.budget.expired)
        return next(filter(None, (self._chord_near(point, side) for point in live)), None)

    def _chord_near(self, point: Vector, side: int) -> Chord | None:
        """With as few digits, and as long, as will do."""
        if not self.direction(point, side):
            return None
        for centre in dict.fromkeys([*(rounded(point, digits) for digits in range(17)), point]):
            if self.terrain.value(centre) is None or not (v := self.direction(centre, side)):
                continue
            size = max(math.floor(math.log10(max(map(abs, centre)) or 1)), 0)
            for k in range(size, size - 40, -1):
                if chord := self.terrain.certified((centre, scaled(v, Fraction(10) ** k)), side):
                    return chord
        return None

    def _measure(self, side: int, balanced: bool) -> Callable[[Point], float]:
        """The least eigenvalue of -side * Hessian; if balanced, once its diagonal is made ±1."""
        import numpy

        entries = [min(factored(entry), entry, key=sympy.count_ops) for entry in self.hessian]
        evaluate, n = floating(entries, self.terrain.variables), self.hessian.rows

        def measure(point: Point) -> float:
            if self.terrain.value(point) is None or not (values := evaluate(point)):
                return math.inf
            H = -side * numpy.array(values).reshape(n, n)
            with numpy.errstate(all="ignore"):
                sizes = numpy.sqrt(abs(H.diagonal())) if balanced else numpy.ones(n)
                sizes[sizes == 0] = 1
                H = H / sizes / sizes[:, None]
            return float(numpy.linalg.eigvalsh(H)[0]) if numpy.isfinite(H).all() else math.inf

        return measure


@lru_cache(maxsize=16)
def _direction(H: ImmutableMatrix, side: int) -> Vector | None:
    if not (factors := ldl(H)) or (witness := factors.witness(side)) is None:
        return None
    exact = tuple(to_fraction(entry) or Fraction(0) for entry in witness)
    largest = max(map(abs, exact))
    rounder = (rounded(scaled(exact, 1 / largest), digits) for digits in range(1, 30))
    for vector in (*([exact] if largest < 100 else []), *rounder):
        v = Matrix([to_sympy(entry) for entry in vector])
        value, size = (v.T * H * v)[0], (abs(v).T * abs(H) * abs(v))[0]
        if (side * value * 10**45 > size) if side else value == 0:
            return vector
    return None


def _value(entry: Expr, at: dict[Symbol, Fraction]) -> Expr | None:
    """The entry at a point: exact if it is a short fraction, and otherwise to many digits."""
    if entry.is_Rational:
        return entry
    if not (found := enclose(entry, at, bits=400)):
        return None
    short = found.midpoint.limit_denominator(10**12)
    is_exact = found.lower <= short <= found.upper
    return to_sympy(short if is_exact else rounded([found.midpoint], _DIGITS)[0])


def _descended(measure: Callable[[Point], float], start: Vector) -> Vector:
    """A compass search for a lower value."""
    point = [float(c) for c in start]
    best, steps = measure(point), [abs(c) / 4 or 0.25 for c in point]
    for _ in range(40):
        for j, step in enumerate(steps):
            moves = [[*point[:j], point[j] + s, *point[j + 1 :]] for s in (step, -step)]
            value, move = min((measure(move), move) for move in moves)
            steps[j] *= 1.5 if value < best else 0.4
            best, point = min((best, point), (value, move))
    return tuple(map(Fraction, point))
