"""A scene as a TikZ picture that needs no library."""

from symopt._model.figures import XY
from symopt._write.figures.scene import Disc, Label, Mark, Path, Scene
from symopt._write.latex_maths import latex

_STROKES = {
    "plain": "draw=black!80, semithick",
    "bold": "draw=blue!60!black, very thick",
    "dashed": "draw=red!70!black, semithick, dashed",
    "faint": "draw=black!35, thin",
    "axis": "draw=black, thin",
    "arrow": "draw=black, thick, -latex",
}
_FILLS = {"light": "blue!9", "dark": "blue!25", "white": "white", "ink": "black"}


def tikz(scene: Scene) -> str:
    corners = scene.frame.corners
    return "\n".join(
        [
            r"\begin{tikzpicture}[x=1em, y=1em, inner sep=0pt, line join=round]",
            rf"\useasboundingbox {_xy(corners[0])} rectangle {_xy(corners[2])};",
            *map(_mark, scene.marks),
            r"\end{tikzpicture}",
        ]
    )


def _xy(point: XY) -> str:
    return "({:g},{:g})".format(*(round(value, 2) + 0.0 for value in point))


def _mark(mark: Mark) -> str:
    match mark:
        case Path(points, stroke, fill):
            style = [_STROKES[stroke]] if stroke else []
            style += [f"fill={_FILLS[fill]}"] if fill else []
            course = " -- ".join([*map(_xy, points), *["cycle"] * bool(fill)])
            return rf"\path[{', '.join(style)}] {course};"
        case Disc(centre, radius, fill):
            return rf"\fill[{_FILLS[fill]}] {_xy(centre)} circle ({radius});"
        case Label(centre, text):
            return rf"\node at {_xy(centre)} {{${latex(text)}$}};"
