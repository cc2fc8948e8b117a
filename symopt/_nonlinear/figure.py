"""The picture of a problem in two variables: contours, the feasible set, and the gradients."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias

from sympy import Expr, Symbol

from symopt._algebra.numeric import numeric_function
from symopt._algebra.programs.boxes import Region as Bounds
from symopt._algebra.systems import TooHardError
from symopt._model.blocks import Block, Figure, say
from symopt._model.figures import XY, Arrow, Curve, Dot, Plot, Region, Shape
from symopt._model.maths import formula
from symopt._model.steps import Detail, Step
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.notation import Notation

Grid: TypeAlias = list[list[float]]  # by column, then row; nan where the function is undefined
Edge: TypeAlias = tuple[tuple[int, int], tuple[int, int]]  # between two points of the grid

_CELLS = 56
_LEVELS = 8
_MOST_CONSTRAINTS = 12


@dataclass(frozen=True)
class Contours(Step):
    """The plot is worked out only when it is drawn."""

    notation: Notation
    point: XY
    active: tuple[int, ...]  # with the equalities
    is_kkt: bool
    others: tuple[XY, ...]

    @classmethod
    def of(
        cls, best: Candidate, notation: Notation, others: Sequence[Candidate]
    ) -> "Contours | None":
        program = best.program
        if (
            len(program.variables) != 2
            or program.parameters
            or len(program.constraints) > _MOST_CONSTRAINTS
        ):
            return None
        x, y = program.variables
        first, *rest = ((c.point.decimal(x), c.point.decimal(y)) for c in (best, *others))
        if not all(abs(value) < 1e9 for place in (first, *rest) for value in place):
            return None
        return cls(notation, first, program.with_equalities(best.active), best.is_kkt, tuple(rest))

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.BRIEF:
            return
        notation, program = self.notation, self.notation.program
        (x, y), (xs, ys) = program.variables, self._axes()

        def sampled(function: Expr) -> Grid:
            at = _evaluator(function, program.variables)
            return [[at(a, b) for b in ys] for a in xs]

        heights, walls = sampled(program.objective), list(map(sampled, program.constraints))
        shapes: list[Shape] = []
        if program.inequalities and not program.equalities:
            shapes += _shading(
                xs, ys, [*walls, [[0 * h - 1 for h in column] for column in heights]]
            )
        here = _evaluator(program.objective, program.variables)(*self.point)
        for level in _levels(heights, here):
            shapes += [
                Curve(line, "dashed" if level == here else "faint")
                for line in _lines(xs, ys, heights, level)
            ]
        for i, wall in enumerate(walls):
            lines = sorted(_lines(xs, ys, wall, 0.0), key=len, reverse=True)
            stroke: Literal["bold", "plain"] = "bold" if i in program.equality_numbers else "plain"
            shapes += [
                Curve(line, stroke, "" if k else notation.constraint(i))
                for k, line in enumerate(lines)
            ]
        arrows = self._arrows(0.2 * min(xs[-1] - xs[0], ys[-1] - ys[0])) if self.is_kkt else []
        shapes += [
            *arrows,
            *(Dot(other, "hollow") for other in self.others),
            Dot(self.point, "best"),
        ]
        plot = Plot((xs[0], xs[-1]), (ys[0], ys[-1]), x, y, tuple(shapes), equal_scales=True)
        caption = say("Contours of {}", notation.f)
        if program.constraints:
            caption = say(
                "{}, and the {}", caption, "constraints" if program.equalities else "feasible set"
            )
        remark = ""
        if len(arrows) > 1:
            remark = (
                " At the marked point, the direction that improves the objective is a combination "
                "of the constraints' gradients. Arrows are not to scale."
            )
        yield Figure(plot, say("{}.{}", caption, remark))

    def _axes(self) -> tuple[list[float], list[float]]:
        """A square window on the candidates, and on the feasible set if that is of like size."""
        places = [self.point, *self.others]
        reach = max(1.0, *map(abs, self.point))
        try:
            box = Bounds(self.notation.program).box or []
        except TooHardError:
            box = []
        ranges = []
        for j in range(2):
            ends = [e for e in (box[j] if box else ()) if abs(e - self.point[j]) < 6 * reach]
            seen = [p[j] for p in places if abs(p[j] - self.point[j]) < 12 * reach] + ends
            seen += (
                [] if len(ends) == 2 else [self.point[j] - 0.6 * reach, self.point[j] + 0.6 * reach]
            )
            ranges.append((min(seen), max(seen)))
        half = 0.68 * max(upper - lower for lower, upper in ranges)
        half = half if half > 1e-3 * reach else reach
        offsets = [abs((a + b) / 2 - p) for (a, b), p in zip(ranges, self.point, strict=True)]
        half = max(half, *(offset / 0.52 for offset in offsets))  # room for the arrows
        x, y = (
            [(a + b) / 2 + half * (2 * k / _CELLS - 1.0003) for k in range(_CELLS + 1)]
            for a, b in ranges
        )
        return x, y

    def _arrows(self, length: float) -> list[Arrow]:
        notation, program = self.notation, self.notation.program
        named = [(-program.objective, formula(notation.word("−∇{}", "∇{}"), notation.f))]
        for i in self.active:
            is_turned = notation.constraint_sign < 0 and i not in program.equality_numbers
            named.append(
                (
                    program.constraints[i],
                    formula("−∇{}" if is_turned else "∇{}", notation.constraint(i)),
                )
            )
        arrows = []
        for k, (function, label) in enumerate(named):
            dx, dy = (
                _evaluator(entry, program.variables)(*self.point)
                for entry in program.gradient(function)
            )
            if (size := math.hypot(dx, dy)) > 1e-9:
                scale = length * (0.62 if k else 1.0) / size
                arrows.append(
                    Arrow(
                        self.point, (self.point[0] + scale * dx, self.point[1] + scale * dy), label
                    )
                )
        return arrows


def _evaluator(function: Expr, variables: Sequence[Symbol]) -> Callable[[float, float], float]:
    compiled = numeric_function([function], variables)

    def at(x: float, y: float) -> float:
        try:
            value = float(compiled(x, y)[0])
        except (ArithmeticError, ValueError, TypeError):
            return math.nan
        return value if math.isfinite(value) else math.nan

    return at


def _levels(heights: Grid, here: float) -> list[float]:
    """The level through the point, and others that divide the window about equally."""
    values = sorted(h for column in heights for h in column if not math.isnan(h))
    spread = (
        [values[int(len(values) * ((k + 0.5) / _LEVELS) ** 1.5)] for k in range(_LEVELS)]
        if values
        else []
    )
    return list(dict.fromkeys([*spread, here]))


def _lines(xs: list[float], ys: list[float], grid: Grid, level: float) -> list[tuple[XY, ...]]:
    """Marching squares, with the segments joined end to end."""
    neighbours: dict[Edge, list[Edge]] = {}
    above = [[height > level for height in column] for column in grid]
    for i, (left, right) in enumerate(pairwise(above)):
        for j in range(_CELLS):
            if left[j] == left[j + 1] == right[j] == right[j + 1]:
                continue
            corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1), (i, j)]
            if not any(math.isnan(grid[a][b]) for a, b in corners):
                sides = ((min(p, q), max(p, q)) for p, q in pairwise(corners))
                cut = [(p, q) for p, q in sides if above[p[0]][p[1]] != above[q[0]][q[1]]]
                for first, second in zip(cut[::2], cut[1::2], strict=True):
                    neighbours.setdefault(first, []).append(second)
                    neighbours.setdefault(second, []).append(first)

    def crossing(edge: Edge) -> XY:
        (i, j), (k, m) = edge
        share = (level - grid[i][j]) / (grid[k][m] - grid[i][j])
        return xs[i] + share * (xs[k] - xs[i]), ys[j] + share * (ys[m] - ys[j])

    lines = []
    for edge in sorted(neighbours, key=lambda e: len(neighbours[e])):  # loose ends first
        line = [edge]
        while neighbours[line[-1]]:
            line.append(neighbours[line[-1]].pop())
            neighbours[line[-1]].remove(line[-2])
        lines += [tuple(map(crossing, line))] if len(line) > 1 else []
    return lines


def _shading(xs: list[float], ys: list[float], walls: list[Grid]) -> list[Region]:
    """Where no wall is positive, as polygons: a run of columns with one interval each makes one."""
    runs: list[list[tuple[int, float, float]]] = []
    for i in range(_CELLS + 1):
        for lower, upper in _intervals(ys, [wall[i] for wall in walls]):
            touching = (
                r for r in runs if r[-1][0] == i - 1 and r[-1][1] <= upper and lower <= r[-1][2]
            )
            if run := next(touching, None):
                run.append((i, lower, upper))
            else:
                sibling = [
                    r[-2]
                    for r in runs
                    if len(r) > 1 and r[-2][0] == i - 1 and r[-2][1] <= upper and lower <= r[-2][2]
                ]
                runs.append(
                    [
                        *((k, max(a, lower), min(b, upper)) for k, a, b in sibling[:1]),
                        (i, lower, upper),
                    ]
                )
    return [
        Region((*((xs[i], a) for i, a, _ in run), *((xs[i], b) for i, _, b in reversed(run))))
        for run in runs
        if len(run) > 1
    ]


def _intervals(ys: list[float], columns: list[list[float]]) -> list[tuple[float, float]]:
    found: list[tuple[float, float]] = []
    for j, (below, above) in enumerate(pairwise(ys)):
        lower, upper = below, above
        for a, b in ((column[j], column[j + 1]) for column in columns):
            if not (a <= 0 or b <= 0) or math.isnan(a + b):
                upper = -math.inf
            elif a > 0 or b > 0:
                cut = below + (above - below) * a / (a - b)
                lower, upper = (max(lower, cut), upper) if a > 0 else (lower, min(upper, cut))
        if lower < upper:
            is_joined = bool(found) and found[-1][1] == lower
            found.append((found.pop()[0] if is_joined else lower, upper))
    return found
