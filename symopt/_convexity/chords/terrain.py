"""A function in floating point, its round points, and the exact test of a chord."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Context
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice, product
from typing import TypeAlias

from sympy import Expr, Symbol

from symopt._algebra import curvature
from symopt._algebra.balls import enclose
from symopt._algebra.intervals import Interval
from symopt._algebra.numeric import numeric_function
from symopt._algebra.region import Region
from symopt._algebra.signs.bounds import candidate_points
from symopt._algebra.smt import decide
from symopt._algebra.zero import holds_at
from symopt._model.certificates.convexity import Chord
from symopt._model.numbers import to_sympy

Vector: TypeAlias = tuple[Fraction, ...]
Point: TypeAlias = Sequence[float | Fraction]
Floating: TypeAlias = Callable[[Point], list[float] | None]
Segment: TypeAlias = tuple[Vector, Vector]  # its middle, and half of its extent

_NOISE = 1e-11
_CENTRES, _DIRECTIONS, _CANDIDATES = 30, 40, 100
_STEPS = tuple(map(Fraction, ("1", "1/2", "2", "1/4", "1/10", "5", "1/100", "50")))
_MOST_FALSE_ALARMS = 12


class Terrain:
    """A function on a region without equalities, at points given as plain tuples."""

    def __init__(self, function: Expr, region: Region) -> None:
        self.whole, self.original = region, function
        self.region, self.function = region.flattened, function.xreplace(region.elimination)
        self.variables = self.region.variables
        self.conditions = self.region.domain.conditions
        self._evaluate = floating(
            [self.function, *(c.expression for c in self.conditions)], self.variables
        )
        self._values: dict[tuple[float, ...], float | None] = {}

    def value(self, point: Iterable[float | Fraction]) -> float | None:
        """The value in floating point; None outside the region."""
        try:
            at = tuple(map(float, point))
        except OverflowError:
            return None
        if at not in self._values:
            values = self._evaluate(at) or []
            pairs = zip(self.conditions, values[1:], strict=False)
            inside = values and all(c.allows((s > 0) - (s < 0)) for c, s in pairs)
            self._values[at] = values[0] if inside else None
        return self._values[at]

    def excess(self, segment: Segment) -> int | None:
        """The side of the graph on which the chord seems to lie: 1 above, -1 below, 0 on it."""
        if (c := self.value(segment[0])) is None:
            return None
        middle, half = ([float(entry) for entry in vector] for vector in segment)
        a = self.value(m - h for m, h in zip(middle, half, strict=True))
        b = None if a is None else self.value(m + h for m, h in zip(middle, half, strict=True))
        if a is None or b is None:
            return None
        gap = (a + b) / 2 - c
        return 0 if abs(gap) <= _NOISE * (abs(a) + abs(b) + abs(c)) else 1 if gap > 0 else -1

    def certified(self, segment: Segment, side: int) -> Chord | None:
        """The chord in the original variables, if it is proved to lie on that side."""
        middle, half = segment
        first, second = (
            self.lifted([m + s * h for m, h in zip(middle, half, strict=True)]) for s in (-1, 1)
        )
        points = first, second, curvature.midpoint(first, second)
        if not any(half) or not all(holds_at(self.whole.domain.conditions, p) for p in points):
            return None
        if curvature.chord_side(self.original, first, second) != side:
            return None
        return Chord(*sorted((tuple(first.values()), tuple(second.values()))))

    def first_certified(self, segments: Iterable[Segment], side: int) -> Chord | None:
        """Among segments whose chords seem to lie on that side, the first that is proved to."""
        live = (segment for segment in segments if not self.region.budget.expired)
        likely = islice((s for s in live if self.excess(s) == side), _MOST_FALSE_ALARMS)
        return next(filter(None, (self.certified(segment, side) for segment in likely)), None)

    def lifted(self, point: Sequence[Fraction]) -> dict[Symbol, Expr]:
        """The point in the original variables."""
        own = dict(zip(self.variables, map(to_sympy, point), strict=True))
        solved = self.whole.elimination
        return {x: own[x] if x in own else solved[x].xreplace(own) for x in self.whole.variables}

    @cached_property
    def centres(self) -> list[Vector]:
        """Round points of the region, the plainest first."""
        domain = self.region.domain
        tries = _CANDIDATES * min(len(self.variables), 3)
        candidates = islice(candidate_points(self.variables, domain.box, domain.bounds), tries)
        points = [*dict.fromkeys(tuple(point.values()) for point in candidates)]
        inside = [point for point in points if self.value(point) is not None]
        return sorted(inside or self._points_from_z3(), key=intricacy)

    def _points_from_z3(self) -> list[Vector]:
        inner = self.region.interior.domain
        found = decide(
            [c.opened() for c in inner.conditions], inner.budget.within(1), box=inner.box
        )
        near = self.near(found.point or {})
        roundings = (rounded(near, digits) for digits in range(12))
        return [point for point in roundings if self.value(point) is not None][:1]

    def near(self, point: Mapping[Symbol, Expr]) -> Vector:
        """Rationals close to an exact point, with 0 for what it leaves out."""
        values = (enclose(point.get(x, to_sympy(0))) for x in self.variables)
        return tuple(value.midpoint if value else Fraction(0) for value in values)

    @cached_property
    def directions(self) -> list[Vector]:
        """The axes, then the diagonals, then others with small whole entries."""
        n, draw = len(self.variables), random.Random(0)
        sparse = [*({i: 1} for i in range(n)), dict.fromkeys(range(n), 1)]
        pairs = islice(combinations(range(n), 2), _DIRECTIONS)
        sparse += [{i: 1, j: s} for i, j in pairs for s in (1, -1)]
        sparse += [{i: draw.randint(-2, 3) for i in range(n)} for _ in range(12 if n > 1 else 0)]
        vectors = (tuple(Fraction(entries.get(i, 0)) for i in range(n)) for entries in sparse)
        return [vector for vector in dict.fromkeys(vectors) if any(vector)][: n + _DIRECTIONS]

    def round_segments(self) -> Iterator[Segment]:
        """Segments with round ends, roughly from the plainest on."""
        centres = self.centres[:_CENTRES]
        scales = [_scale(self.region.domain.box.get(x, Interval())) for x in self.variables]
        for step, centre in product(_STEPS[:3], centres):
            yield from ((centre, scaled(direction, step)) for direction in self.directions)
        yield from (between(a, b) for a, b in combinations(centres, 2))
        fitted = [tuple(d * s for d, s in zip(v, scales, strict=True)) for v in self.directions]
        for step, centre in product(_STEPS[3:], centres[:10]):
            yield from ((centre, scaled(direction, step)) for direction in fitted)


def floating(expressions: Sequence[Expr], variables: Sequence[Symbol]) -> Floating:
    """The expressions as one function of floats. It gives None where any is not a real number."""
    function = numeric_function(expressions, variables)

    def evaluate(point: Point) -> list[float] | None:
        try:
            values = [float(value) for value in function(*map(float, point))]
        except (ArithmeticError, ValueError, TypeError, NameError):
            return None
        return values if all(map(math.isfinite, values)) else None

    return evaluate


def between(a: Vector, b: Vector) -> Segment:
    pairs = list(zip(a, b, strict=True))
    return tuple((p + q) / 2 for p, q in pairs), tuple((q - p) / 2 for p, q in pairs)


def scaled(vector: Vector, factor: Fraction) -> Vector:
    return tuple(factor * entry for entry in vector)


def rounded(point: Iterable[Fraction | float], digits: int) -> Vector:
    """To so many significant digits; with none, to whole numbers."""
    if not digits:
        return tuple(Fraction(round(entry)) for entry in point)
    exact = [Fraction(entry) for entry in point]
    return tuple(Fraction(Context(prec=digits).divide(e.numerator, e.denominator)) for e in exact)


def intricacy(point: Vector) -> float:
    """How hard the point is to write down."""
    return sum(
        math.log(abs(c.numerator) + 1) + 2 * math.log(c.denominator) + (c < 0) / 4 for c in point
    )


def _scale(interval: Interval) -> Fraction:
    """A round number near the width of the interval."""
    width = interval.upper - interval.lower if interval.is_bounded else 0
    return rounded([width], 1)[0] if width else Fraction(1)
