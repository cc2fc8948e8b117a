"""Two points of a set whose midpoint is outside it."""

from collections.abc import Iterator
from itertools import combinations, islice

from sympy import S

from symopt._algebra.curvature import midpoint
from symopt._algebra.region import Region
from symopt._algebra.smt import decide
from symopt._algebra.zero import holds_at
from symopt._convexity.chords.points import edge_points, wide_points
from symopt._convexity.chords.terrain import Terrain, Vector, intricacy
from symopt._model.certificates.convexity import Chord

_MOST_POINTS = 70
_MOST_FALSE_ALARMS = 20


def gap_in(region: Region) -> Chord | None:
    if not region.domain.variables <= set(region.variables) or not region.flattened.variables:
        return None
    return next((chord for chord in _candidates(region) if _leaves(chord, region)), None)


def _leaves(chord: Chord, region: Region) -> bool:
    conditions, (first, second) = region.domain.conditions, chord.ends(region.variables)
    inside = holds_at(conditions, first) and holds_at(conditions, second)
    return bool(inside) and holds_at(conditions, midpoint(first, second)) is False


def _candidates(region: Region) -> Iterator[Chord]:
    terrain = Terrain(S.Zero, region)
    for points in _samples(terrain):
        floats = {point: [float(c) for c in point] for point in sorted(points, key=intricacy)}
        likely = (
            (a, b)
            for (a, first), (b, second) in combinations(floats.items(), 2)
            if terrain.value((p + q) / 2 for p, q in zip(first, second, strict=True)) is None
        )
        for pair in islice(likely, _MOST_FALSE_ALARMS):
            yield Chord(*(tuple(terrain.lifted(end).values()) for end in sorted(pair)))
    both, *ends, middle = region.pairs
    for condition in region.facts:
        clauses = [condition.at(middle).negated(), *both.conditions]
        if point := decide(clauses, region.budget.within(region.patience)).point:
            yield Chord(*(tuple(point.get(v, S.Zero) for v in e.values()) for e in ends))


def _samples(terrain: Terrain) -> Iterator[list[Vector]]:
    yield terrain.centres[:_MOST_POINTS]
    yield edge_points(terrain)[: 2 * _MOST_POINTS]
    wide = wide_points(terrain)
    yield wide[:: len(wide) // _MOST_POINTS + 1]
