"""Where to look for a chord, from the cheapest place to the dearest."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice, product

import sympy
from sympy import Expr, Symbol

from symopt._algebra.balls import ball, to_ball
from symopt._algebra.conditions import Condition, has_kinks, kinks, subexpressions
from symopt._algebra.curvature import chord_excess, degree
from symopt._algebra.smt import decide
from symopt._convexity.chords.bends import Bends
from symopt._convexity.chords.points import kink_points, wide_points
from symopt._convexity.chords.terrain import (
    Segment,
    Terrain,
    Vector,
    between,
    floating,
    rounded,
    scaled,
)
from symopt._model.certificates.convexity import Chord

_PLAIN_SEGMENTS = 250
_WORK = 20_000  # round segments times variables
_MOST_BRANCHES = 8
_MOST_KINK_POINTS = 400
_STEPS = tuple(Fraction(1, d) for d in (1, 2, 10, 100, 1000, 10**5, 10**7))


class Hunt:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain, self.variables = terrain, terrain.variables
        self.function = terrain.region.domain.simplify(terrain.function)

    def plain(self, side: int) -> Chord | None:
        """Among the roundest points or, for a quadratic, along any direction that bends."""
        chord = self.terrain.first_certified(self._round(_PLAIN_SEGMENTS), side)
        if chord or degree(self.function, self.variables) != 2:
            return chord
        return Bends(self.terrain, self.function).among(self.terrain.centres[:1], side)

    def hidden(self, side: int) -> Chord | None:
        """Among more round points, then where the Hessian says, then across kinks."""
        if chord := self.terrain.first_certified(self._round(_WORK // len(self.variables)), side):
            return chord
        attempts = (bends.among(points, side) for bends, points in self._branches)
        chord = next(filter(None, attempts), None)
        return chord or self.terrain.first_certified(self._across_kinks(), side)

    def with_z3(self, side: int) -> Chord | None:
        if not has_kinks(self.function):
            return Bends(self.terrain, self.function).with_z3(side)
        pairs, first, second, _ = self.terrain.region.interior.pairs
        gap = Condition(side * chord_excess(self.function, first, second), ">")
        found = decide([gap, *pairs.conditions], pairs.budget.within(pairs.patience)).point
        if not found:
            return None
        points = ({x: found[v] for x, v in end.items() if v in found} for end in (first, second))
        a, b = map(self.terrain.near, points)
        segments = (between(rounded(a, digits), rounded(b, digits)) for digits in range(30))
        return next(filter(None, (self.terrain.certified(s, side) for s in segments)), None)

    def level(self) -> Chord | None:
        """A chord that lies on the graph."""
        rays = [(c, scaled(c, step)) for step in _STEPS[:3] for c in self.terrain.centres[:12]]
        places = (
            self._round(_PLAIN_SEGMENTS),
            rays,
            self._on_faces(),
            self._flat(),
            self._round(1500),
        )
        for segments in places:
            if chord := self.terrain.first_certified((s for s in segments if any(s[1])), 0):
                return chord
        return None

    def _round(self, count: int) -> Iterator[Segment]:
        return islice(self.terrain.round_segments(), count)

    def _on_faces(self) -> Iterator[Segment]:
        """With one variable at a bound."""
        box, directions = self.terrain.region.domain.box, self.terrain.directions
        for (j, x), centre in product(enumerate(self.variables), self.terrain.centres[:2]):
            for end in (box[x].lower, box[x].upper) if x in box else ():
                if isinstance(end, Fraction):
                    middle = (*centre[:j], end, *centre[j + 1 :])
                    yield from ((middle, scaled(d, _STEPS[1])) for d in directions if not d[j])

    def _flat(self) -> Iterator[Segment]:
        """Along null vectors of the Hessian."""
        for centre in self.terrain.centres[:4]:
            bends = Bends(self.terrain, _branch(self.function, self._named(centre)))
            if direction := bends.direction(centre, 0):
                yield from ((centre, scaled(direction, step)) for step in _STEPS)

    def _across_kinks(self) -> Iterator[Segment]:
        directions = self.terrain.directions[: 2 * len(self.variables) + 4]
        points = kink_points(self.function, self.variables, self._points)
        for point in islice(points, _MOST_KINK_POINTS):
            yield from ((point, scaled(d, step)) for step, d in product(_STEPS, directions))

    @cached_property
    def _points(self) -> list[Vector]:
        return wide_points(self.terrain)

    @cached_property
    def _branches(self) -> list[tuple[Bends, list[Vector]]]:
        """The formulas that the function follows between its kinks, each with its own points."""
        switches = [u for part in subexpressions(self.function) for u in kinks(part)]
        evaluate = floating(switches, self.variables)
        cells: dict[tuple[bool, ...], list[Vector]] = {}
        for point in self._points:
            if (values := evaluate(point)) is not None and all(values):
                cells.setdefault(tuple(value > 0 for value in values), []).append(point)
        formulas: dict[Expr, list[Vector]] = {}
        for points in islice(cells.values(), 4 * _MOST_BRANCHES):
            formulas.setdefault(_branch(self.function, self._named(points[0])), []).extend(points)
        chosen = islice(formulas.items(), _MOST_BRANCHES)
        return [(Bends(self.terrain, formula), points) for formula, points in chosen]

    def _named(self, point: Vector) -> dict[Symbol, Fraction]:
        return dict(zip(self.variables, point, strict=True))


def _branch(f: Expr, point: dict[Symbol, Fraction]) -> Expr:
    """The formula without kinks that the function seems to follow around the point."""
    if not has_kinks(f):
        return f
    parts, values = (
        [_branch(part, point) for part in f.args],
        {x: to_ball(v) for x, v in point.items()},
    )
    sizes = [float(ball(part, values)) for part in parts] if kinks(f) else []
    if isinstance(f, sympy.Max | sympy.Min):
        return parts[sizes.index((max if isinstance(f, sympy.Max) else min)(sizes))]
    if isinstance(f, sympy.Abs):
        return parts[0] if sizes[0] >= 0 else -parts[0]
    return sympy.S.One if kinks(f) else f.func(*parts)
