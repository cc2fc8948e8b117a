"""Lays out a plot: scales, axes, clipping and labels."""

import math
from collections.abc import Iterator
from itertools import pairwise

from symopt._model.figures import XY, Arrow, Curve, Dot, Plot, Region, Shape
from symopt._write import numerals
from symopt._write.breaking import Measure
from symopt._write.figures.labels import Placer
from symopt._write.figures.scene import Disc, Fill, Label, Mark, Path, Rectangle, Scene, between
from symopt._write.layout import NOTHING, Box
from symopt._write.typeset import Typesetter

_WIDTH, _HEIGHT = 28.0, 20.0
_TICK = 0.3
_DISCS: dict[str, list[tuple[float, Fill]]] = {
    "small": [(0.1, "ink")],
    "plain": [(0.22, "ink")],
    "hollow": [(0.24, "ink"), (0.17, "white")],
    "best": [(0.44, "ink"), (0.37, "white"), (0.24, "ink")],
}
_ALONG_A_CURVE = (0.85, 0.15, 0.7, 0.3, 1.0, 0.0, 0.55, 0.42)


class _Window:
    """Maps the problem's coordinates onto the page."""

    def __init__(self, plot: Plot) -> None:
        self.ranges = [(a, b) if b > a else (a - 1, a + 1) for a, b in (plot.x_range, plot.y_range)]
        spans = [high - low for low, high in self.ranges]
        self.scales = [_WIDTH / spans[0], _HEIGHT / spans[1]]
        if plot.equal_scales:
            self.scales = [min(self.scales)] * 2
        self.area = Rectangle(0, 0, spans[0] * self.scales[0], spans[1] * self.scales[1])

    def along(self, axis: int, value: float) -> float:
        return (value - self.ranges[axis][0]) * self.scales[axis]

    def __call__(self, point: XY) -> XY:
        return self.along(0, point[0]), self.along(1, point[1])

    def runs(self, points: tuple[XY, ...]) -> list[tuple[XY, ...]]:
        """The visible stretches of a polyline."""
        runs: list[list[XY]] = []
        for start, end in pairwise(map(self, points)):
            if math.isfinite(sum(start + end)) and (part := self.area.cut_segment(start, end)):
                if runs and math.dist(runs[-1][-1], part[0]) < 1e-6:
                    runs[-1].append(part[1])
                else:
                    runs.append(list(part))
        return [tuple(run) for run in runs]

    def ticks(self, axis: int) -> Iterator[tuple[float, Box]]:
        """Round values, about four ems apart."""
        low, high = self.ranges[axis]
        least = (3.2 if axis == 0 else 2.4) / self.scales[axis]
        if max(abs(low), abs(high)) >= 1e4:
            least *= 1.5
        unit = 10.0 ** math.floor(math.log10(least))
        step = next(unit * m for m in (1, 2, 5, 10) if unit * m >= least)
        step = 1.0 if 0.5 <= step < 1 and high - low >= 3 else step
        for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1):
            yield self.along(axis, k * step), numerals.rounded(k * step, 8) or NOTHING


def plot_scene(plot: Plot, typeset: Typesetter, measure: Measure) -> Scene:
    window = _Window(plot)
    area = window.area
    drawn = [(shape, list(_marks(shape, window))) for shape in plot.shapes]
    regions = [mark for shape, marks in drawn if isinstance(shape, Region) for mark in marks]
    others = [mark for shape, marks in drawn if not isinstance(shape, Region) for mark in marks]
    axes = list(_axes(window, typeset(plot.x_label), typeset(plot.y_label), measure))
    marks = [*regions, *axes, *others]
    margin = max(measure(text) for _, text in [*window.ticks(1), (0, typeset(plot.y_label))]) + 1
    right = area.right + 1.2 + max(6.0, measure(typeset(plot.x_label)))
    frame = Rectangle(-max(margin, 5.0), -2.0, right, area.top + 2.2)
    placer = Placer(Rectangle(0, 0, frame.right, frame.top), marks, measure)
    for shape, own in sorted(drawn, key=lambda pair: _urgency(pair[0])):
        if own and not isinstance(shape, Region) and (text := typeset(shape.label)):
            marks += placer.place(text, _anchors(shape, own), own)
    return Scene(frame, tuple(marks))


def _urgency(shape: Shape) -> int:
    """Points have the least choice of place, so their labels go first."""
    if isinstance(shape, Dot):
        return 0 if shape.mark == "best" else 1
    return 2 if isinstance(shape, Arrow) else 3


def _marks(shape: Shape, window: _Window) -> Iterator[Mark]:
    match shape:
        case Region(corners, tone):
            if len(visible := window.area.cut_polygon(tuple(map(window, corners)))) > 2:
                yield Path(visible, fill=tone)
        case Curve(points, stroke):
            yield from (Path(run, stroke) for run in window.runs(points))
        case Arrow(start, end):
            runs = window.runs((start, end))
            yield from (Path(run, "arrow") for run in runs if math.dist(*run) > 0.3)
        case Dot(at, mark) if window.area.holds(window(at)):
            yield from (Disc(window(at), radius, fill) for radius, fill in _DISCS[mark])


def _anchors(shape: Shape, marks: list[Mark]) -> list[XY]:
    if isinstance(marks[0], Disc):
        return [marks[0].centre]
    points = max((mark.points for mark in marks if isinstance(mark, Path)), key=_length)
    shares = (1.0, 0.7, 0.45) if isinstance(shape, Arrow) else _ALONG_A_CURVE
    return [_point_along(points, share * _length(points)) for share in shares]


def _length(points: tuple[XY, ...]) -> float:
    return sum(math.dist(*segment) for segment in pairwise(points))


def _point_along(points: tuple[XY, ...], distance: float) -> XY:
    for start, end in pairwise(points):
        if 0 < (length := math.dist(start, end)) >= distance:
            return between(start, end, distance / length)
        distance -= length
    return points[-1]


def _axes(window: _Window, x_label: Box, y_label: Box, measure: Measure) -> Iterator[Mark]:
    """Scales along the left and bottom edges, clear of the shapes, and thin lines through 0."""
    area = window.area
    yield Path(((0, area.top), (0, 0), (area.right, 0)), "axis")
    x, y = window((0, 0))
    if 0 < x < area.right:
        yield Path(((x, 0), (x, area.top)), "faint")
    if 0 < y < area.top:
        yield Path(((0, y), (area.right, y)), "faint")
    for x, text in window.ticks(0):
        yield from (Path(((x, 0), (x, -_TICK)), "axis"), Label((x, -1.1), text))
    for y, text in window.ticks(1):
        yield from (Path(((0, y), (-_TICK, y)), "axis"), Label((-0.6 - measure(text) / 2, y), text))
    yield Label((area.right + 0.7 + measure(x_label) / 2, 0), x_label)
    yield Label((0, area.top + 1.2), y_label)
