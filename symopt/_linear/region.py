"""Pictures of programs in two variables: the feasible region, level lines, and a path.

    picture = Picture.of(program, around=[optimum])
    plot = picture.plot(*picture.region(), *picture.boundaries(), *picture.level_lines(value))

Everything is cut to the window exactly, and becomes floats only at the end.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Literal, TypeAlias

from symopt._linear.notation import constraint_of, names_of
from symopt._linear.rows import moved
from symopt._linear.standard_form import ONE, ZERO
from symopt._model.certificates.linear import bounds_as_rows
from symopt._model.figures import XY, Arrow, Curve, Dot, Plot, Region, Shape
from symopt._model.linear import LinearProgram, Row
from symopt._model.maths import Maths, formula, row
from symopt._model.names import symbol

Point: TypeAlias = tuple[Fraction, Fraction]
HalfPlane: TypeAlias = tuple[Fraction, Fraction, Fraction]  # a x + b y <= c
Stroke: TypeAlias = Literal["plain", "bold", "dashed", "faint"]

_MOST_ROWS, _MOST_LABELS = 40, 6
_LARGEST, _FINEST = 10**12, Fraction(1, 10**9)


@dataclass(frozen=True)
class Picture:
    program: LinearProgram
    low: Point  # the corners of the window
    high: Point

    @classmethod
    def of(
        cls, program: LinearProgram, around: Iterable[Sequence[Fraction]] = ()
    ) -> "Picture | None":
        """A window on the vertices and the given points; None if there is nothing fit to draw."""
        if len(program.columns) != 2 or len(program.rows) > _MOST_ROWS:
            return None
        planes = half_planes(program)
        crossings = [p for pair in combinations(planes, 2) if (p := _crossing(*pair))]
        points = [p for p in crossings if all(_excess(plane, p) <= 0 for plane in planes)]
        points = points or [*crossings, *(_foot(p) for p in planes if p[0] or p[1])]
        points += [(x, y) for x, y in around]
        spans = [_span([point[k] for point in points]) for k in (0, 1)]
        unit = max(high - low for low, high in spans) or ONE
        margins = [((high - low) or unit) / 8 for low, high in spans]
        low, high = (
            tuple(span[end] + sign * margin for span, margin in zip(spans, margins, strict=True))
            for end, sign in ((0, -1), (1, 1))
        )
        picture = cls(program, (low[0], low[1]), (high[0], high[1]))._with_room(unit)
        sizes = [(abs(a) + abs(b), b - a) for a, b in zip(picture.low, picture.high, strict=True)]
        drawable = all(size < _LARGEST and width > _FINEST * (1 + size) for size, width in sizes)
        return picture if drawable else None

    def corners(self, program: LinearProgram | None = None) -> list[Point]:
        """The part of the feasible region that lies in the window, as a polygon."""
        polygon = self._frame()
        for plane in half_planes(program or self.program):
            polygon = _clipped(polygon, plane)
        return polygon

    def region(
        self, program: LinearProgram | None = None, tone: Literal["light", "dark"] = "light"
    ) -> list[Shape]:
        """The feasible region, of this program or another. It may be a segment or a point."""
        corners = tuple(map(xy, self.corners(program)))
        if len(corners) > 2:
            return [Region(corners, tone)]
        return [Curve(corners, "bold")] if len(corners) == 2 else [Dot(at) for at in corners]

    def line(self, constraint: Row, stroke: Stroke = "plain", label: Maths = "") -> list[Shape]:
        """Where a row holds with equality, if that crosses the window."""
        a, b = (constraint.coefficients.get(j, ZERO) for j in (0, 1))
        lines: list[Shape] = []
        for side in dict.fromkeys((constraint.lower, constraint.upper)):
            if side is not None and (a or b):
                ends = _clipped(_clipped(self._frame(), (a, b, side)), (-a, -b, -side))
                if len(ends) == 2:
                    lines.append(Curve(tuple(map(xy, ends)), stroke, "" if lines else label))
        return lines

    def boundaries(self) -> list[Shape]:
        """The line of each row, labelled with its constraint unless there are too many."""
        rows = self.program.rows
        labels = [self.label(r) if len(rows) <= _MOST_LABELS else "" for r in rows]
        bounds = [
            Row("", {j: ONE}, x.lower or None, x.upper or None)  # a bound of 0 is an axis
            for j, x in enumerate(self.program.columns)
        ]
        labelled = [*zip(rows, labels, strict=True), *((bound, "") for bound in bounds)]
        return [shape for r, label in labelled for shape in self.line(r, "plain", label)]

    def label(self, constraint: Row) -> Maths:
        return constraint_of(constraint, names_of(self.program))

    def level_lines(self, best: Fraction | None = None, name: str = "z") -> list[Shape]:
        """A few lines on which the objective is constant, and a labelled one at its best value."""
        costs = dict(enumerate(column.cost for column in self.program.columns))
        values = [costs[0] * x + costs[1] * y for x, y in self._frame()]
        gap = (max(values) - min(values)) / 6
        anchor = min(values) if best is None else best - self.program.constant
        shapes: list[Shape] = []
        for k in range(-6, 7):
            level = Row("", costs, upper=anchor + k * gap)
            if k or best is None:
                shapes += self.line(level, "faint")
            else:
                shapes += self.line(level, "dashed", formula("{} = {}", symbol(name), best))
        return shapes

    def reach(self, start: Sequence[Fraction], direction: Sequence[Fraction]) -> Fraction:
        """The step along the direction that takes a point in the window to its edge."""
        axes = zip(start, direction, self.low, self.high, strict=True)
        return min(((high if d > 0 else low) - x) / d for x, d, low, high in axes if d)

    def ray(self, start: Sequence[Fraction], direction: Sequence[Fraction]) -> list[Shape]:
        """An arrow from a point in the window nearly to its edge."""
        end = moved(start, direction, self.reach(start, direction) * Fraction(9, 10))
        return [Arrow(xy(start), xy(end))]

    def plot(self, *shapes: Shape) -> Plot:
        (left, bottom), (right, top) = xy(self.low), xy(self.high)
        across, up = map(symbol, names_of(self.program))
        return Plot((left, right), (bottom, top), across, up, shapes)

    def _frame(self) -> list[Point]:
        (left, bottom), (right, top) = self.low, self.high
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    def _with_room(self, unit: Fraction) -> "Picture":
        """Widen the window on each side where the region runs out of it."""
        corners, low, high = self.corners(), list(self.low), list(self.high)
        for k in (0, 1):
            width = self.high[k] - self.low[k]
            room = width / 2 if width > unit / 2 else unit
            low[k] -= room * any(corner[k] == self.low[k] for corner in corners)
            high[k] += room * any(corner[k] == self.high[k] for corner in corners)
        return Picture(self.program, (low[0], low[1]), (high[0], high[1]))


def xy(point: Sequence[Fraction]) -> XY:
    return float(point[0]), float(point[1])


def marked(point: Sequence[Fraction], mark: Literal["plain", "hollow", "best"] = "plain") -> Dot:
    """A dot, labelled with its coordinates if they are short."""
    short = all(max(abs(x.numerator), x.denominator) < 10**5 for x in point)
    return Dot(xy(point), mark, row(point) if short else "")


def path(points: Sequence[Sequence[Fraction]]) -> list[Shape]:
    """Arrows from each point to the next."""
    return [Arrow(xy(start), xy(end)) for start, end in pairwise(points) if start != end]


def half_planes(program: LinearProgram) -> list[HalfPlane]:
    bounds = bounds_as_rows(program)
    return [plane for constraint in (*program.rows, *bounds) for plane in _sides(constraint)]


def _sides(constraint: Row) -> Iterator[HalfPlane]:
    a, b = (constraint.coefficients.get(j, ZERO) for j in (0, 1))
    if constraint.upper is not None:
        yield a, b, constraint.upper
    if constraint.lower is not None:
        yield -a, -b, -constraint.lower


def _excess(plane: HalfPlane, point: Point) -> Fraction:
    return plane[0] * point[0] + plane[1] * point[1] - plane[2]


def _crossing(first: HalfPlane, second: HalfPlane) -> Point | None:
    (a, b, e), (c, d, f) = first, second
    determinant = a * d - b * c
    return ((e * d - b * f) / determinant, (a * f - e * c) / determinant) if determinant else None


def _foot(plane: HalfPlane) -> Point:
    """The point of its line that is nearest to the origin."""
    a, b, c = plane
    return a * c / (a * a + b * b), b * c / (a * a + b * b)


def _span(values: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
    """From the least to the greatest, and on to zero unless that is far away."""
    low, high = min(values, default=ZERO), max(values, default=ZERO)
    near = low == high or min(abs(low), abs(high)) <= 3 * (high - low)
    return (min(low, ZERO), max(high, ZERO)) if near else (low, high)


def _clipped(polygon: Sequence[Point], plane: HalfPlane) -> list[Point]:
    kept = []
    for p, q in zip(polygon, [*polygon[1:], *polygon[:1]], strict=True):
        here, there = _excess(plane, p), _excess(plane, q)
        if here <= 0:
            kept.append(p)
        if here * there < 0:
            t = here / (here - there)
            kept.append((p[0] + t * (q[0] - p[0]), p[1] + t * (q[1] - p[1])))
    return list(dict.fromkeys(kept))
