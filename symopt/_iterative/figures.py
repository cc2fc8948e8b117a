"""Pictures of an iteration: its path over the contours, or its points on a graph."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import Expr

from symopt._calculus.graphs import graph, spread
from symopt._model.blocks import Block, Figure, say
from symopt._model.figures import XY, Curve, Dot, Plot, Shape
from symopt._model.maths import Maths, formula
from symopt._model.steps import Detail, Step
from symopt._nonlinear.figure import Contours
from symopt._nonlinear.notation import Notation

_MOST_DRAWN = 60
_FARTHEST = 1e6


@dataclass(frozen=True)
class Path(Step):
    """For one or two variables. With one, each point has the objective as a second coordinate."""

    notation: Notation
    points: tuple[XY, ...]
    optimum: XY | None
    what: str  # "the iterates"
    between: tuple[XY, ...] = ()  # a finer line through the points
    others: tuple[tuple[Expr, Maths], ...] = ()  # further graphs, with their labels

    def explain(self, detail: Detail) -> Iterator[Block]:
        program = self.notation.program
        points = [p for p in self.points[:_MOST_DRAWN] if max(map(abs, p)) < _FARTHEST]
        optimum = self.optimum if self.optimum and max(map(abs, self.optimum)) < _FARTHEST else None
        if detail is Detail.BRIEF or len(program.variables) > 2 or len(points) < 2:
            return
        marks: list[Shape] = [
            Dot(p, "plain" if k < 6 else "small") for k, p in enumerate(points[1:])
        ]
        marks += [Dot(points[0], "hollow"), *([Dot(optimum, "best")] if optimum else [])]
        if len(program.variables) == 1:
            plot, caption = (
                self._on_a_graph(points, optimum),
                say("The graph of {}", self.notation.f),
            )
        else:
            backdrop = Contours(self.notation, optimum or points[-1], (), False, tuple(points))
            figure = next(b for b in backdrop.explain(detail) if isinstance(b, Figure))
            drawn = (shape for shape in figure.plot.shapes if not isinstance(shape, Dot))
            kept = (replace(s, label="") if isinstance(s, Curve) else s for s in drawn)
            plot = replace(
                figure.plot, shapes=(*kept, Curve(self.between or tuple(points), "bold"))
            )
            caption = say("Contours of {}", self.notation.f)
        caption = say("{}, with {}. The hollow dot is the first.", caption, self.what)
        yield Figure(replace(plot, shapes=(*plot.shapes, *marks)), caption)

    def _on_a_graph(self, points: Sequence[XY], optimum: XY | None) -> Plot:
        (x,), notation = self.notation.program.variables, self.notation
        xs, ys = zip(*points, *([optimum] if optimum else []), strict=True)
        width, height = max(max(xs) - min(xs), 0.1), max(max(ys) - min(ys), 0.1)
        places = spread(min(xs) - width / 3, max(xs) + width / 3)
        window = min(ys) - height / 2, max(ys) + height
        far = window[0] - 10 * height, window[1] + 10 * height
        stated = notation.way * notation.program.objective
        shapes = [Curve(piece, "bold") for piece in graph(stated, x, places, far)]
        for function, label in self.others:
            shapes += [Curve(piece, "dashed", label) for piece in graph(function, x, places, far)]
        return Plot((places[0], places[-1]), window, x, formula("{}", notation.f), tuple(shapes))
