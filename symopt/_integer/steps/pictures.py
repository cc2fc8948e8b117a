"""The figure of a problem in two variables: its integer points, the cuts and the branches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import ceil, floor, prod

from symopt._linear.notation import agree
from symopt._linear.region import Picture, half_planes, marked, xy
from symopt._model.blocks import Block, Figure, say, series
from symopt._model.certificates.integer import Cut
from symopt._model.figures import Dot, Shape
from symopt._model.linear import LinearProgram, Row
from symopt._model.steps import Detail, Step

_MOST_POINTS, _MOST_LINES, _MOST_LABELS = 500, 12, 4


@dataclass(frozen=True)
class Lattice(Step):
    program: LinearProgram
    cuts: tuple[Cut, ...] = ()  # that hold everywhere
    pieces: tuple[tuple[Cut, ...], ...] = ()  # what each leaf of a tree adds to the program
    visited: tuple[Sequence[Fraction], ...] = ()  # optima of relaxations
    best: Sequence[Fraction] | None = None

    def explain(self, detail: Detail) -> Iterator[Block]:
        best = [self.best] if self.best else []
        picture = Picture.of(self.program, [*self.visited[:_MOST_LINES], *best])
        if picture is None or detail is Detail.BRIEF or not picture.corners():
            return
        shapes, parts = picture.region(), ["The region of the relaxation"]
        pieces = self.pieces or ((self.cuts,) if self.cuts else ())
        left = [s for piece in pieces for s in picture.region(self._with(piece), "dark")]
        if left:
            parts.append(
                f"what {'branching leaves' if self.pieces else 'the cuts leave'} of it (darker)"
            )
        lattice = self._lattice(picture)
        shapes += [*left, *picture.boundaries(), *lattice]
        if lattice:
            is_pure = all(x.integer for x in self.program.columns)
            parts.append("the integer points" if is_pure else "the integer levels")
        for number, cut in enumerate(self.cuts[:_MOST_LINES], 1):
            label = f"cut {number}" if len(self.cuts) <= _MOST_LABELS else ""
            shapes += picture.line(_row(cut), "dashed", label)
        if self.cuts:
            parts.append("the cuts (dashed)" if len(self.cuts) > 1 else "the cut (dashed)")
        others = [
            p
            for p in dict.fromkeys(map(tuple, self.visited[:_MOST_LINES]))
            if [p] != [*map(tuple, best)]
        ]
        shapes += [
            marked(p, "hollow") if not k else Dot(xy(p), "hollow") for k, p in enumerate(others)
        ]
        if others:
            parts.append(f"the fractional {agree(len(others), 'optimum', 'optima')} (hollow)")
        shapes += [marked(point, "best") for point in best]
        yield Figure(picture.plot(*shapes), say("{}.", series(parts)))

    def _with(self, cuts: Sequence[Cut]) -> LinearProgram:
        return replace(self.program, rows=(*self.program.rows, *map(_row, cuts)))

    def _lattice(self, picture: Picture) -> list[Shape]:
        """Dots if both variables are integers, and lines if one is; nothing if too many."""
        ends = enumerate(zip(self.program.columns, picture.low, picture.high, strict=True))
        levels = {j: range(ceil(low), floor(high) + 1) for j, (x, low, high) in ends if x.integer}
        count = prod(len(each) for each in levels.values())
        if len(levels) == 2 and count <= _MOST_POINTS:
            planes = half_planes(self.program)
            points = product(*levels.values())
            inside = ((x, y) for x, y in points if all(a * x + b * y <= c for a, b, c in planes))
            return [Dot(point, "small") for point in inside]
        if len(levels) == 1 and count <= 3 * _MOST_LINES:
            rows = (_row(Cut({j: 1}, level)) for j, each in levels.items() for level in each)
            return [shape for row in rows for shape in picture.line(row, "faint")]
        return []


def _row(cut: Cut) -> Row:
    return Row("", {j: Fraction(a) for j, a in cut.coefficients.items()}, Fraction(cut.lower))
