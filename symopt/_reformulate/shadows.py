"""The figure of a disjunctive problem in two variables: its pieces and its two relaxations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Literal

from sympy import Symbol

from symopt._linear.region import Point, xy
from symopt._model import figures
from symopt._model.blocks import Block, Figure, say
from symopt._model.numbers import to_sympy
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step
from symopt._reformulate.cases import number_of_parts, part_of
from symopt._reformulate.region import Region, facts_of
from symopt._runtime.budget import Budget

_MOST_PIECES, _LARGEST = 16, 10**9
_AXES = ((1, 0), (0, 1), (-1, 0), (0, -1))


@dataclass(frozen=True)
class Shadows(Step):
    """Polygons in the plane of the two variables."""

    axes: tuple[Symbol, Symbol]
    pieces: tuple[Sequence[Point], ...]
    hull: Sequence[Point]
    big_m: Sequence[Point]

    @classmethod
    def of(cls, problem: Problem, relaxed: Sequence[Problem], budget: Budget) -> list[Step]:
        """Nothing unless there are two variables besides the binaries, and all is bounded."""
        axes = [x for x in problem.variables if x not in problem.binaries]
        plain = problem.replace(disjunctions=()).linear is not None
        if len(axes) != 2 or number_of_parts(problem) > _MOST_PIECES or not plain:
            return []
        choices = product(*(each.alternatives for each in problem.disjunctions))
        parts = [part_of(problem, chosen).problem for chosen in choices]
        found = [_shadow(Region(facts_of(p), budget), *axes) for p in (*relaxed, *parts)]
        polygons = [polygon for polygon in found if polygon is not None]
        if (
            len(polygons) < len(found)
            or not all(polygons[:2])
            or any(p.linear is None for p in parts)
        ):
            return []
        return [cls((axes[0], axes[1]), tuple(polygons[2:]), polygons[0], polygons[1])]

    def explain(self, detail: Detail) -> Iterator[Block]:
        ranges = [window(values) for values in zip(*self.hull, *self.big_m, strict=True)]
        shapes = [_drawn(self.hull, "light"), *(_drawn(p, "dark") for p in self.pieces if p)]
        shapes.append(figures.Curve(tuple(map(xy, (*self.big_m, self.big_m[0]))), "dashed"))
        caption = say(
            "The alternatives (dark), the hull's relaxation (light) and big-M's (dashed)."
        )
        if detail > Detail.BRIEF:
            yield Figure(figures.Plot(ranges[0], ranges[1], *self.axes, tuple(shapes)), caption)


def window(values: Sequence[Fraction]) -> tuple[float, float]:
    """A range for an axis, with a margin around the values."""
    margin = (max(values) - min(values) or Fraction(1)) / 10
    return float(min(values) - margin), float(max(values) + margin)


def _drawn(polygon: Sequence[Point], tone: Literal["light", "dark"]) -> figures.Shape:
    corners = tuple(map(xy, polygon))
    if len(corners) > 2:
        return figures.Region(corners, tone)
    return figures.Curve(corners, "bold") if len(corners) == 2 else figures.Dot(corners[0])


def _shadow(region: Region, x: Symbol, y: Symbol) -> list[Point] | None:
    """The region's projection, anticlockwise; None if it is too large to draw.

    Each edge is pushed outwards by an LP until no edge moves.
    """

    def farthest(a: Fraction | int, b: Fraction | int) -> Point | None:
        extent = region.greatest(to_sympy(a) * x + to_sympy(b) * y)
        if extent is None or not {x.name, y.name} <= extent.point.keys():
            return None
        return extent.point[x.name], extent.point[y.name]

    if (extent := region.greatest(x)) and extent.value is None:
        return []
    extremes = [p for axis in _AXES if (p := farthest(*axis)) and max(map(abs, p)) < _LARGEST]
    if len(extremes) < len(_AXES):
        return None
    corners, k = list(dict.fromkeys(extremes)), 0
    while 1 < len(corners) > k:
        (px, py), (qx, qy) = corners[k], corners[(k + 1) % len(corners)]
        a, b = qy - py, px - qx
        if (found := farthest(a, b)) and a * (found[0] - px) + b * (found[1] - py) > 0:
            corners.insert(k + 1, found)
        else:
            k += 1
    return corners
