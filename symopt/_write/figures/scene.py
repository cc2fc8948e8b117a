"""A laid-out picture. Lengths are in ems of the labels' font, and y grows upwards."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from symopt._model.figures import XY
from symopt._write.layout import Box

Stroke: TypeAlias = Literal["plain", "bold", "dashed", "faint", "axis", "arrow"]
Fill: TypeAlias = Literal["light", "dark", "white", "ink"]


@dataclass(frozen=True)
class Path:
    points: tuple[XY, ...]
    stroke: Stroke | None = None
    fill: Fill | None = None  # a filled path is closed


@dataclass(frozen=True)
class Disc:
    centre: XY
    radius: float
    fill: Fill


@dataclass(frozen=True)
class Label:
    centre: XY
    text: Box


Mark: TypeAlias = Path | Disc | Label


@dataclass(frozen=True)
class Rectangle:
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, centre: XY, width: float, height: float) -> "Rectangle":
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def centre(self) -> XY:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def corners(self) -> tuple[XY, ...]:
        left, bottom, right, top = self.left, self.bottom, self.right, self.top
        return (left, bottom), (right, bottom), (right, top), (left, top)

    def margins(self, point: XY) -> tuple[float, ...]:
        """How far the point is inside each side."""
        x, y = point
        return x - self.left, self.right - x, y - self.bottom, self.top - y

    def holds(self, point: XY) -> bool:
        return min(self.margins(point)) >= -1e-6

    def meets(self, other: "Rectangle") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.bottom < other.top and other.bottom < self.top

    def cut_segment(self, start: XY, end: XY) -> tuple[XY, XY] | None:
        """The part of the segment that lies inside."""
        enters, leaves = 0.0, 1.0
        for a, b in zip(self.margins(start), self.margins(end), strict=True):
            if max(a, b) < -1e-6:
                return None
            if a < -1e-6:
                enters = max(enters, a / (a - b))
            elif b < -1e-6:
                leaves = min(leaves, a / (a - b))
        return (
            (between(start, end, enters), between(start, end, leaves)) if enters <= leaves else None
        )

    def cut_polygon(self, corners: tuple[XY, ...]) -> tuple[XY, ...]:
        for side in range(4):
            kept = []
            for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
                a, b = self.margins(start)[side], self.margins(end)[side]
                kept += [start] if a >= 0 else []
                kept += [between(start, end, a / (a - b))] if (a < 0) != (b < 0) else []
            corners = tuple(kept)
        return corners


@dataclass(frozen=True)
class Scene:
    frame: Rectangle
    marks: tuple[Mark, ...]  # later ones are drawn on top


def between(start: XY, end: XY, share: float) -> XY:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
