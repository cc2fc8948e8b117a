"""Places that round points miss: far away, close to a bound or a landmark, and on a kink."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, pairwise

from sympy import Expr, Symbol

from symopt._algebra.balls import enclose
from symopt._algebra.conditions import Condition, smooth_where, subexpressions
from symopt._algebra.intervals import Interval
from symopt._algebra.signs.bounds import bounds_in
from symopt._convexity.chords.terrain import Floating, Terrain, Vector, floating, rounded, scaled

_RANDOM_POINTS = 1200
_MOST_LANDMARKS = 8
_GRID = 200
_POWERS = (0, *(way * k for k in (1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 30) for way in (1, -1)))


def wide_points(terrain: Terrain) -> list[Vector]:
    """Points of the region at every scale, the round ones first."""
    draw, centres = random.Random(0), terrain.centres
    values = [_coordinates(terrain, x) for x in terrain.variables]
    found = list(centres)
    for j, choices in enumerate(values):
        found += [(*c[:j], v, *c[j + 1 :]) for c in centres[:2] for v in choices]
    for _ in range(_RANDOM_POINTS if len(values) > 1 and centres else 0):
        centre, size = draw.choice(centres), Fraction(10) ** draw.choice(_POWERS)
        anywhere = tuple(draw.choice(choices) for choices in values)
        mixed = tuple(map(draw.choice, zip(centre, anywhere, strict=True)))
        near = tuple(c + size * draw.randint(-9, 9) / 10 for c in centre)
        found.append(draw.choice([anywhere, mixed, near, scaled(centre, size)]))
    return [point for point in dict.fromkeys(found) if terrain.value(point) is not None]


def _coordinates(terrain: Terrain, x: Symbol) -> list[Fraction]:
    """A grid, and values ever closer to and farther from each bound and each zero of a bracket."""
    interval = terrain.region.domain.box.get(x, Interval())
    sums = [Condition(part) for part in subexpressions(terrain.function) if part.is_Add]
    zeros = filter(None, (enclose(b.value) for b in bounds_in(sums) if b.variable == x))
    ends = [end for end in (interval.lower, interval.upper) if isinstance(end, Fraction)]
    marks = [*rounded((zero.midpoint for zero in zeros), 15)[:_MOST_LANDMARKS], Fraction(0), *ends]
    offsets = [m * Fraction(10) ** k for k in _POWERS for m in (1, -1, 3, -3)]
    values = [*marks, *(mark + offset for offset in offsets for mark in marks)]
    lower, upper = ends if len(ends) == 2 else (marks[0] - 20, marks[0] + 20)
    values += rounded((lower + (upper - lower) * k / _GRID for k in range(_GRID)), 6)
    return [v for v in dict.fromkeys(values) if interval.lower < v < interval.upper] or marks


def kink_points(f: Expr, variables: Sequence[Symbol], among: Sequence[Vector]) -> Iterator[Vector]:
    """Points, at or between the given ones, where a formula changes or a root vanishes."""
    for condition in smooth_where(f):
        evaluate = floating([condition.expression], variables)
        valued = [(point, values[0]) for point in among if (values := evaluate(point))]
        yield from islice((point for point, value in valued if value == 0), 8)
        crossings = ((a, b) for a, b in pairwise(valued[:200]) if a[1] * b[1] < 0)
        for (a, start), (b, _) in islice(crossings, 12):
            zero = _bisected(evaluate, a, b, start)
            yield from dict.fromkeys(rounded(zero, digits) for digits in (2, 5, 12))


def _bisected(evaluate: Floating, a: Vector, b: Vector, start: float) -> list[float]:
    near, far = [float(c) for c in a], [float(c) for c in b]
    for _ in range(120):
        middle = [(p + q) / 2 for p, q in zip(near, far, strict=True)]
        value = evaluate(middle)
        near, far = (middle, far) if value and value[0] * start > 0 else (near, middle)
    return far


def edge_points(terrain: Terrain) -> list[Vector]:
    """Points just inside the boundary of the region."""
    edge = [
        _last_inside(terrain, centre, scaled(direction, Fraction(way)))
        for centre in terrain.centres[:8]
        for direction in terrain.directions[:8]
        for way in (1, -1)
    ]
    points = dict.fromkeys(rounded(point, digits) for point in edge for digits in (2, 5))
    return [point for point in points if terrain.value(point) is not None]


def _last_inside(terrain: Terrain, start: Vector, direction: Vector) -> list[float]:
    def along(t: float) -> list[float]:
        return [c + t * d for c, d in zip(start, direction, strict=True)]

    near, far = 0.0, 20.0
    for _ in range(14):
        t = (near + far) / 2
        near, far = (near, t) if terrain.value(along(t)) is None else (t, far)
    return along(near)
