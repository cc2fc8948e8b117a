"""One description of a plot, which is drawn as TikZ or as SVG. Coordinates are the problem's own.

Whatever falls outside the window is clipped, and labels are placed so that they do not collide.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from symopt._model.maths import Maths

XY: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Region:
    """A shaded polygon. Regions of one tone that touch look like one."""

    corners: tuple[XY, ...]
    tone: Literal["light", "dark"] = "light"


@dataclass(frozen=True)
class Curve:
    """A polyline. Use plain for a constraint, faint for a level line, dashed for a cut."""

    points: tuple[XY, ...]
    stroke: Literal["plain", "bold", "dashed", "faint"] = "plain"
    label: Maths = ""


@dataclass(frozen=True)
class Arrow:
    start: XY
    end: XY
    label: Maths = ""


@dataclass(frozen=True)
class Dot:
    """A point. Use small for the lattice and best for the optimum."""

    at: XY
    mark: Literal["plain", "small", "hollow", "best"] = "plain"
    label: Maths = ""


Shape: TypeAlias = Region | Curve | Arrow | Dot


@dataclass(frozen=True)
class Plot:
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    x_label: Maths
    y_label: Maths
    shapes: tuple[Shape, ...]  # later ones are drawn on top
    equal_scales: bool = False  # needed where angles matter, as between gradients
