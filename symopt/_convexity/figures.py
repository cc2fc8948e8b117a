"""Pictures of a chord: one that dips below a graph, and one that leaves a set."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._convexity.chords.terrain import floating
from symopt._convexity.steps.chords import Illustration
from symopt._convexity.steps.wording import applied, point
from symopt._model.blocks import Figure, say
from symopt._model.certificates.convexity import Chord
from symopt._model.figures import Curve, Dot, Plot, Region, Shape
from symopt._model.maths import Maths, formula
from symopt._model.names import symbol, unused
from symopt._model.numbers import to_float

_SAMPLES, _MARGIN = 120, 30  # along the chord, and beyond each end
_VISIBLE = 0.02  # the least gap worth drawing, as a share of the height
_COLUMNS, _ROWS = 90, 180


def chord_figure(
    name: Maths, f: Expr, variables: Sequence[Symbol], chord: Chord, domain: Sequence[Condition]
) -> Iterator[Illustration]:
    """The graph over the line through the chord, unless the gap would be too thin to see."""
    if not (ends := _floats(chord)):
        return
    evaluate, is_inside = floating([f], variables), _membership(domain, variables)
    is_line, graph = len(variables) == 1, {}
    for k in range(-_MARGIN, _SAMPLES + _MARGIN + 1):
        at = [a + (b - a) * k / _SAMPLES for a, b in zip(*ends, strict=True)]
        if (value := evaluate(at)) and (0 <= k <= _SAMPLES or is_inside(at)):
            graph[k] = (at[0] if is_line else k / _SAMPLES, value[0])
    if not all(k in graph for k in range(_SAMPLES + 1)):
        return
    first, middle, second = graph[0], graph[_SAMPLES // 2], graph[_SAMPLES]
    heights = [graph[k][1] for k in range(_SAMPLES + 1)]
    low, high, halfway = min(heights), max(heights), (first[1] + second[1]) / 2
    if not 1e-6 * max(abs(low), abs(high)) < high - low < abs(middle[1] - halfway) / _VISIBLE:
        return
    shapes: list[Shape] = [Curve(tuple(graph.values()), "bold"), Curve((first, second), "dashed")]
    shapes += [Dot(first), Dot(second), Dot(middle, "best"), Dot((middle[0], halfway), "hollow")]
    xs, pad = [x for x, _ in graph.values()], (high - low) / 3
    t = symbol(unused("t", {x.name for x in variables}))
    labels = (variables[0], applied(name, variables)) if is_line else (t, name)
    plot = Plot((min(xs), max(xs)), (low - pad, high + pad), *labels, tuple(shapes))
    along = say(
        " over the line from {} at {} to {} at {}",
        point(chord.first), formula("{} = 0", t), point(chord.second), formula("{} = 1", t),
    )  # fmt: skip
    caption = say("The graph of {}{} rises above the dashed chord.", name, "" if is_line else along)
    yield Illustration(Figure(plot, caption))


def set_figure(
    variables: Sequence[Symbol], chord: Chord, conditions: Sequence[Condition]
) -> Iterator[Illustration]:
    """A plane set, shaded in thin strips, with a chord that leaves it."""
    ends = _floats(chord)
    if len(variables) != 2 or not ends or any(c.relation in ("=", "!=") for c in conditions):
        return
    (ax, ay), (bx, by) = ends
    middle, reach = ((ax + bx) / 2, (ay + by) / 2), 1.1 * max(abs(bx - ax), abs(by - ay))
    if reach < 1e-4 * max(map(abs, middle)):
        return
    left, bottom = middle[0] - reach, middle[1] - reach
    is_inside, width, height = (
        _membership(conditions, variables),
        2 * reach / _COLUMNS,
        2 * reach / _ROWS,
    )
    shapes: list[Shape] = []
    for column in range(_COLUMNS):
        x = left + column * width
        flags = (is_inside((x + width / 2, bottom + (k + 0.5) * height)) for k in range(_ROWS))
        y = bottom
        for inside, run in groupby(flags):
            start, y = y, y + height * len(list(run))
            shapes += [_strip(x, x + width, start, y)] * inside
    shapes += [
        Curve(((ax, ay), (bx, by)), "dashed"),
        Dot((ax, ay)),
        Dot((bx, by)),
        Dot(middle, "hollow"),
    ]
    window = (left, left + 2 * reach), (bottom, bottom + 2 * reach)
    plot = Plot(*window, variables[0], variables[1], tuple(shapes), equal_scales=True)
    yield Illustration(Figure(plot, say("The dashed segment leaves the shaded set.")))


def _strip(left: float, right: float, bottom: float, top: float) -> Region:
    return Region(((left, bottom), (right, bottom), (right, top), (left, top)))


def _floats(chord: Chord) -> list[list[float]] | None:
    ends = [[to_float(c) for c in end] for end in (chord.first, chord.second)]
    return None if None in ends[0] + ends[1] else [[c or 0.0 for c in end] for end in ends]


def _membership(
    conditions: Sequence[Condition], variables: Sequence[Symbol]
) -> Callable[[Sequence[float]], bool]:
    """Whether a point seems to obey the inequalities."""
    slacks = floating([c.expression for c in conditions if c.relation in (">", ">=")], variables)
    return lambda at: (values := slacks(at)) is not None and all(value >= 0 for value in values)
