"""Chords that round points miss: far away, tiny, across a kink, or in a thin wedge of directions.

Each function yields segments for `Terrain` to certify. `side` is where the chord should lie: -1,
below the graph, refutes convexity.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice, pairwise, product

import sympy
from sympy import Expr, Matrix

from symopt._algebra import curvature
from symopt._algebra.balls import enclose
from symopt._algebra.conditions import Condition, has_kinks, kinks, smooth_where, subexpressions
from symopt._algebra.intervals import Interval
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.normal import factored
from symopt._algebra.signs.bounds import bounds_in
from symopt._algebra.smt import decide
from symopt._calculus.rules import by_the_rules
from symopt._convexity.chords import Terrain, Vector, between, floating, rounded, scaled
from symopt._model.certificates.convexity import Chord
from symopt._model.numbers import to_fraction, to_sympy

_POINTS, _STARTS, _TRIED = 1200, 5, 8
_MOST_VARIABLES = 12
_POWERS = (0, *(way * k for k in (1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 30) for way in (1, -1)))


class Hunt:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain, self.variables = terrain, terrain.variables
        f = self.function = terrain.region.domain.simplify(terrain.function)
        self.budget = terrain.region.budget
        slopes = [by_the_rules(f, x) for x in self.variables] if has_kinks(f) else None
        self.hessian = (
            Matrix([[by_the_rules(g, x) for x in self.variables] for g in slopes])
            if slopes
            else curvature.second_derivatives(f, self.variables)
        )
        self._points: list[Vector] | None = None

    def by_curvature(self, side: int) -> Chord | None:
        """Look for a point where the Hessian has an eigenvalue of that sign."""
        if not self.hessian.free_symbols:
            return self._first(self.terrain.centres[:_TRIED], side)
        if len(self.variables) > _MOST_VARIABLES:
            return self._first(self.terrain.centres[:2], side)
        for balanced in (True, False):
            measure = self._measure(side, balanced)
            ranked = sorted((measure(point), k) for k, point in enumerate(self.points()))
            clear = sorted(k for value, k in ranked if value < -1e-9)
            picked = [*clear[:_TRIED], *clear[_TRIED :: len(clear) // _TRIED + 1]]
            if chord := self._first([self.points()[k] for k in picked], side):
                return chord
            starts = (self.points()[k] for value, k in ranked[:_STARTS] if value < math.inf)
            lows = (self._descended(measure, start) for start in starts)
            if chord := self._first((low for low in lows if measure(low) < 0), side):
                return chord
        return None

    def across_kinks(self, side: int) -> Chord | None:
        steps = [Fraction(10) ** -k for k in (0, 1, 2, 3, 5, 7)]
        directions = self.terrain.directions[: 2 * len(self.variables) + 4]
        segments = (
            (point, scaled(direction, step))
            for point in islice(self._on_kinks(), 400)
            for step, direction in product(steps, directions)
        )
        return self.terrain.first_certified(segments, side)

    def with_z3(self, side: int) -> Chord | None:
        """Ask for a point with a negative principal minor or, given kinks, for the chord itself."""
        region = self.terrain.region
        if has_kinks(self.function):
            return self._chord_from_z3(side)
        H, inside = sympy.ImmutableMatrix(-side * self.hessian), region.interior.domain
        known = [*inside.conditions, *smooth_where(self.function)]
        for rows in islice(curvature.principal_rows(H.rows), 15):
            goal = inside.cleared(Condition(-curvature.minor(H, rows), ">"))
            found = decide(
                [goal, *known], self.budget.within(region.patience / 2), box=inside.box
            ).point
            if found and (chord := self._first([self.terrain.approximated(found)], side)):
                return chord
        return None

    def _chord_from_z3(self, side: int) -> Chord | None:
        terrain = self.terrain
        pairs, first, second, _ = terrain.region.interior.pairs
        gap = Condition(side * curvature.chord_excess(self.function, first, second), ">")
        found = decide([gap, *pairs.conditions], self.budget.within(pairs.patience)).point
        if not found:
            return None
        points = ({x: found[v] for x, v in end.items() if v in found} for end in (first, second))
        a, b = map(terrain.approximated, points)
        segments = (between(rounded(a, digits), rounded(b, digits)) for digits in range(30))
        return next(filter(None, (terrain.certified(s, side) for s in segments)), None)

    def level(self) -> Chord | None:
        """A chord on the graph: along a ray, an axis, or a null vector of the Hessian."""
        centres = self.terrain.centres[:12]
        special = [(c, d) for c in centres for d in (c, self._direction(c, 0)) if d and any(d)]
        steps = (Fraction(1), Fraction(1, 2), Fraction(1, 10), Fraction(1, 1000))
        segments = [(centre, scaled(d, step)) for step in steps for centre, d in special]
        likely = self.terrain.first_certified(segments, 0)
        return likely or self.terrain.first_certified(
            islice(self.terrain.round_segments(), 1500), 0
        )

    def points(self) -> list[Vector]:
        """Points of the region at every scale, and near each bound and landmark."""
        if self._points is None:
            draw, centres = random.Random(0), self.terrain.centres
            values = [self._coordinates(x) for x in self.variables]
            found = list(centres)
            for j, choices in enumerate(values):
                found += [(*c[:j], v, *c[j + 1 :]) for c in centres[:2] for v in choices]
            for _ in range(_POINTS if len(values) > 1 and centres else 0):
                centre, size = draw.choice(centres), Fraction(10) ** draw.choice(_POWERS)
                anywhere = tuple(draw.choice(choices) for choices in values)
                mixed = tuple(map(draw.choice, zip(centre, anywhere, strict=True)))
                near = tuple(c + size * draw.randint(-9, 9) / 10 for c in centre)
                found.append(draw.choice([anywhere, mixed, near, scaled(centre, size)]))
            self._points = [p for p in dict.fromkeys(found) if self.terrain.value(p) is not None]
        return self._points

    def _coordinates(self, x: Expr) -> list[Fraction]:
        interval = self.terrain.region.domain.box.get(x, Interval())
        sums = [Condition(part) for part in subexpressions(self.function) if part.is_Add]
        zeros = [enclose(b.value) for b in bounds_in(sums) if b.variable == x]
        ends = [end for end in (interval.lower, interval.upper) if isinstance(end, Fraction)]
        marks = [
            *dict.fromkeys(
                [*(rounded([z.midpoint], 15)[0] for z in zeros if z), Fraction(0), *ends]
            )
        ][:8]
        offsets = [m * Fraction(10) ** k for k in _POWERS for m in (1, -1, 3, -3)]
        values = [*marks, *(mark + offset for offset in offsets for mark in marks)]
        lower, upper = ends if len(ends) == 2 else (marks[0] - 20, marks[0] + 20)
        values += rounded((lower + (upper - lower) * k / 200 for k in range(200)), 6)
        return [v for v in values if interval.lower < v < interval.upper] or marks

    def _measure(self, side: int, balanced: bool) -> Callable[[Sequence[float | Fraction]], float]:
        """The least eigenvalue of -side * Hessian; if balanced, once its diagonal is made ±1."""
        import numpy

        entries = [min(factored(entry), entry, key=sympy.count_ops) for entry in self.hessian]
        evaluate, n = floating(entries, self.variables), len(self.variables)

        def measure(point: Sequence[float | Fraction]) -> float:
            inside = self.terrain.value(point) is not None
            if not inside or not (values := evaluate([float(c) for c in point])):
                return math.inf
            if n == 1 and not balanced:
                return -side * values[0]
            H = -side * numpy.array(values).reshape(n, n)
            with numpy.errstate(all="ignore"):
                sizes = numpy.sqrt(abs(H.diagonal())) if balanced else numpy.ones(n)
                sizes[sizes == 0] = 1
                H = H / sizes / sizes[:, None]
            return float(numpy.linalg.eigvalsh(H)[0]) if numpy.isfinite(H).all() else math.inf

        return measure

    def _descended(self, measure: Callable[[Sequence[float]], float], start: Vector) -> Vector:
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

    def _first(self, points: Iterable[Vector], side: int) -> Chord | None:
        live = (point for point in points if not self.budget.expired)
        return next(filter(None, (self._along_curvature(point, side) for point in live)), None)

    def _along_curvature(self, point: Vector, side: int) -> Chord | None:
        """A short chord in a direction of the wrong curvature, with as few digits as will do."""
        if not self._direction(point, side):
            return None
        for centre in dict.fromkeys([*(rounded(point, digits) for digits in range(17)), point]):
            if self.terrain.value(centre) is None or not (
                direction := self._direction(centre, side)
            ):
                continue
            size = max(math.floor(math.log10(max(map(abs, centre)) or 1)), 0)
            for k in range(size, size - 40, -1):
                half = scaled(direction, Fraction(10) ** k)
                if chord := self.terrain.certified((centre, half), side):
                    return chord
        return None

    def _direction(self, point: Vector, side: int) -> Vector | None:
        """A simple v for which v^T H v has that sign at the point."""
        at = dict(zip(self.variables, point, strict=True))
        entries = [to_fraction(e) if e.is_Rational else _value(e, at) for e in self.hessian]
        if None in entries:
            return None
        n = len(point)
        H = Matrix(n, n, lambda i, j: to_sympy(entries[min(i, j) * n + max(i, j)] or 0))
        if not (factors := ldl(H)) or (witness := factors.witness(side)) is None:
            return None
        exact = tuple(to_fraction(entry) or Fraction(0) for entry in witness)
        unit = scaled(exact, 1 / max(map(abs, exact)))
        scale = sum(abs(H[i, j] * unit[i] * unit[j]) for i in range(n) for j in range(n))
        for vector in (
            *([exact] if max(map(abs, exact)) < 100 else []),
            *(rounded(unit, k) for k in range(1, 30)),
        ):
            v = Matrix([to_sympy(entry) for entry in vector])
            value = (v.T * H * v)[0]
            if (side * value > scale / 10**45) if side else value == 0:
                return vector
        return None

    def _on_kinks(self) -> Iterator[Vector]:
        """Points where a formula changes or a root vanishes."""
        switches = [c.expression for c in smooth_where(self.function)]
        switches += [u for part in subexpressions(self.function) for u in kinks(part)]
        points = self.points()[:200] if switches else []
        for u in dict.fromkeys(switches):
            evaluate = floating([u], self.variables)
            signed = [(p, v[0]) for p in points if (v := evaluate([float(c) for c in p]))]
            yield from islice((p for p, value in signed if value == 0), 8)
            crossings = ((a, b) for a, b in pairwise(signed) if a[1] * b[1] < 0)
            for (a, start), (b, _) in islice(crossings, 12):
                zero = _bisected(evaluate, a, b, start)
                yield from dict.fromkeys(rounded(zero, digits) for digits in (2, 5, 12))


def _value(entry: Expr, at: dict[Expr, Fraction]) -> Fraction | None:
    """The entry at a point: exact if it is a short fraction, and otherwise to sixty digits."""
    if not (found := enclose(entry, at, bits=400)):
        return None
    short = found.midpoint.limit_denominator(10**12)
    return short if found.lower <= short <= found.upper else rounded([found.midpoint], 60)[0]


def _bisected(
    evaluate: Callable[[Sequence[float]], list[float] | None], a: Vector, b: Vector, start: float
) -> list[float]:
    near, far = [float(c) for c in a], [float(c) for c in b]
    for _ in range(120):
        middle = [(p + q) / 2 for p, q in zip(near, far, strict=True)]
        value = evaluate(middle)
        near, far = (middle, far) if value and value[0] * start > 0 else (near, middle)
    return far
