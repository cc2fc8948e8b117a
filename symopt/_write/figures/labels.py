"""Finds a place for each label where it covers no other label, and as little else as it can."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from symopt._model.figures import XY
from symopt._write.breaking import Measure
from symopt._write.figures.scene import Disc, Label, Mark, Path, Rectangle, between
from symopt._write.layout import Box, is_tall

_DIRECTIONS = [(1, 1), (1, 0), (0, 1), (-1, 1), (1, -1), (-1, 0), (0, -1), (-1, -1)]
_DISTANCES = (0.35, 0.9, 1.8, 3.0)
_NEEDS_A_POINTER = 1.5
_AMBIGUOUS = 4.0  # the cost of lying nearer to another line than to its own
_CROSSING_COSTS = {"faint": 0.3, "axis": 4.0}


def label_height(text: Box) -> float:
    return 1.6 if is_tall(text) else 1.15


def _distance(point: XY, segments: Iterable[tuple[XY, XY]]) -> float:
    def to_segment(start: XY, end: XY) -> float:
        along = sum((p - a) * (b - a) for p, a, b in zip(point, start, end, strict=True))
        share = along / (math.dist(start, end) ** 2 or 1)
        return math.dist(point, between(start, end, min(1, max(0, share))))

    return min((to_segment(*segment) for segment in segments), default=math.inf)


class Placer:
    def __init__(self, frame: Rectangle, marks: Sequence[Mark], measure: Measure) -> None:
        self.frame = frame
        self.measure = measure
        self.taken = [self._area(mark) for mark in marks if isinstance(mark, Label)]
        self.discs = [mark for mark in marks if isinstance(mark, Disc)]
        self.segments = [
            (start, end, _CROSSING_COSTS.get(mark.stroke, 5.0))
            for mark in marks
            if isinstance(mark, Path) and mark.stroke
            for start, end in pairwise(mark.points)
        ]

    def place(self, text: Box, anchors: Iterable[XY], own: Sequence[Mark]) -> list[Mark]:
        """The label of its `own` marks, beside one of the anchors; nothing if none has room."""
        mine = [pair for mark in own if isinstance(mark, Path) for pair in pairwise(mark.points)]
        rivals = [(a, b) for a, b, cost in self.segments if cost > 1 and (a, b) not in mine]
        width, height = self.measure(text), label_height(text)
        best: tuple[float, XY, Rectangle, float] | None = None
        for rank, (x, y) in enumerate(anchors):
            for distance in _DISTANCES:
                for turn, (dx, dy) in enumerate(_DIRECTIONS):
                    gap = distance / math.hypot(dx, dy)
                    centre = x + dx * (width / 2 + gap), y + dy * (height / 2 + gap)
                    area = Rectangle.around(centre, width, height)
                    cost = 0.15 * rank + 1.6 * distance + 0.02 * turn
                    if best is None or cost < best[0]:
                        cost += self._cost(area)
                        if mine and _distance(centre, rivals) < 1.3 * _distance(centre, mine):
                            cost += _AMBIGUOUS
                        if cost < (best[0] if best else math.inf):
                            best = cost, (x, y), area, distance
        if best is None:
            return []
        _, anchor, area, distance = best
        self.taken.append(area)
        reach = area.cut_segment(anchor, area.centre)
        pointer = (
            [Path((anchor, reach[0]), "faint")] if reach and distance > _NEEDS_A_POINTER else []
        )
        return [*pointer, Label(area.centre, text)]

    def _area(self, label: Label) -> Rectangle:
        return Rectangle.around(label.centre, self.measure(label.text), label_height(label.text))

    def _cost(self, area: Rectangle) -> float:
        if not all(map(self.frame.holds, area.corners)) or any(map(area.meets, self.taken)):
            return math.inf
        covered = (d for d in self.discs if min(area.margins(d.centre)) > -d.radius)
        crossed = {cost for start, end, cost in self.segments if area.cut_segment(start, end)}
        return sum(crossed) + sum(8.0 if disc.radius > 0.15 else 0.4 for disc in covered)
