"""A scene as SVG, on a white ground so that it also reads on a dark page."""

import math
import re
from html import escape

from symopt._model.figures import XY
from symopt._write.figures.scene import Disc, Label, Mark, Path, Scene
from symopt._write.layout import Box, Role, items, role, sequence
from symopt._write.plain_maths import columns_of, plain

_EM = 15  # pixels
_STROKES = {
    "plain": 'stroke="#333" stroke-width="1.1"',
    "bold": 'stroke="#1a3a9c" stroke-width="2.2"',
    "dashed": 'stroke="#b01c1c" stroke-width="1.2" stroke-dasharray="5 4"',
    "faint": 'stroke="#aaa" stroke-width="0.7"',
    "axis": 'stroke="#000" stroke-width="0.8"',
    "arrow": 'stroke="#000" stroke-width="1.5"',
}
_FILLS = {"light": "#e8ebfb", "dark": "#bfc7f2", "white": "#fff", "ink": "#000"}


def measure(text: Box) -> float:
    return 0.47 * columns_of(plain(text)) + 0.2


def svg(scene: Scene, description: str) -> str:
    frame = scene.frame
    left, top = round(frame.left * _EM), round(-frame.top * _EM)
    width, height = round(frame.width * _EM), round(frame.height * _EM)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" '
            f'viewBox="{left} {top} {width} {height}" font-size="{_EM}" text-anchor="middle" '
            'font-family="Times New Roman, Liberation Serif, serif" stroke-linejoin="round">',
            f"<title>{escape(description)}</title>",
            f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="#fff"/>',
            *map(_mark, scene.marks),
            "</svg>",
        ]
    )


def _pixels(point: XY) -> XY:
    return round(point[0] * _EM, 1) + 0.0, round(-point[1] * _EM, 1) + 0.0


def _points(points: tuple[XY, ...]) -> str:
    return " ".join("{:g},{:g}".format(*_pixels(point)) for point in points)


def _mark(mark: Mark) -> str:
    match mark:
        case Path(points, stroke, fill):
            kind, colour = ("polygon", _FILLS[fill]) if fill else ("polyline", "none")
            # Without a thin edge of their own colour, regions that touch show a seam.
            edge = _STROKES[stroke] if stroke else f'stroke="{colour}" stroke-width="0.5"'
            head = _arrowhead(*points[-2:]) if stroke == "arrow" else ""
            return f'<{kind} points="{_points(points)}" fill="{colour}" {edge}/>{head}'
        case Disc(centre, radius, fill):
            x, y = _pixels(centre)
            return f'<circle cx="{x:g}" cy="{y:g}" r="{radius * _EM:.1f}" fill="{_FILLS[fill]}"/>'
        case Label(centre, text):
            x, y = _pixels((centre[0], centre[1] - 0.3))
            return f'<text x="{x:g}" y="{y:g}" fill="#000">{_spans(text)}</text>'


def _arrowhead(start: XY, tip: XY) -> str:
    angle = math.atan2(start[1] - tip[1], start[0] - tip[0])
    barbs = (
        (tip[0] + 0.7 * math.cos(a), tip[1] + 0.7 * math.sin(a))
        for a in (angle - 0.33, angle + 0.33)
    )
    return f'<polygon points="{_points((tip, *barbs))}" fill="#000"/>'


def _spans(text: Box) -> str:
    """Letters that stand alone in a formula are names, and are set in italics."""
    spans, run = [], []
    for item in (*items(text), None):
        if item is not None and role(item) is not Role.WORDS:
            run.append(item)
            continue
        lone = r"(?<![A-Za-z&#])[A-Za-zα-ω](?![A-Za-z])"
        spans.append(
            re.sub(lone, r'<tspan font-style="italic">\g<0></tspan>', escape(plain(sequence(*run))))
        )
        spans.append("" if item is None else escape(plain(item)))
        run = []
    return "".join(spans)
