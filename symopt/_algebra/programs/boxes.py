"""Interval branch and bound: a lower bound on f, from narrowing boxes and cutting them in two."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import inf, isfinite, sqrt

from flint import ctx
from sympy import Add, Rational

from symopt._algebra.balls import ball
from symopt._algebra.conditions import Condition
from symopt._algebra.programs import floats
from symopt._algebra.programs.floats import ALL, Span
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.tape import Box, Tape

_AT_MOST_ZERO, _ZERO = (-inf, 0.0), (0.0, 0.0)
_FARTHEST = 1e40  # a box beyond this is not cut again


@dataclass(frozen=True)
class Outcome:
    bound: float  # on f outside the cleared boxes; infinite if no point is left there
    boxes: int


class Region:
    """The feasible points with f at most the cutoff. Strict inequalities are taken as weak."""

    def __init__(self, program: Program, cutoff: float = inf) -> None:
        """Raises `TooHardError` if the program has parameters or unknown functions."""
        self.program = program
        self.tape = Tape(program.variables, program.functions)
        self.allowed: list[Span] = [(-inf, cutoff)]
        self.allowed += [_AT_MOST_ZERO] * len(program.inequalities)
        self.allowed += [_ZERO] * len(program.equalities)

    @cached_property
    def box(self) -> Box | None:
        """Around the whole region; None if it is found to be empty."""
        with ctx.workprec(64):
            return self.narrowed([ALL] * len(self.program.variables), rounds=30)

    @property
    def is_bounded(self) -> bool:
        return all(isfinite(end) for span in self.box or () for end in span)

    def narrowed(self, box: Box, rounds: int) -> Box | None:
        for _ in range(rounds):
            if (found := self.tape.narrowed(box, self.allowed)) is None:
                return None
            box, before = found[0], box
            if not any(map(_has_shrunk, before, box)):
                break
        return box

    def inactive(self) -> set[int]:
        """The inequalities that are strict throughout the region."""
        bounds = self.box and self.tape.bounds(self.box)
        numbers = range(len(self.program.inequalities))
        return {i for i in numbers if bounds and bounds[i + 1][1] < 0}


def _has_shrunk(before: Span, after: Span) -> bool:
    if isfinite(before[1] - before[0]):
        return after[1] - after[0] < 0.8 * (before[1] - before[0])
    return before != after


class Guard:
    """Tests whether open conditions hold throughout a box."""

    def __init__(self, program: Program, conditions: Sequence[Condition]) -> None:
        self.conditions = conditions
        self.tape = Tape(program.variables, [c.expression for c in conditions])

    def holds(self, box: Box) -> bool:
        bounds = self.tape.bounds(box)
        return bounds is not None and all(
            lower > 0 or (upper < 0 and condition.relation == "!=")
            for condition, (lower, upper) in zip(self.conditions, bounds, strict=True)
        )


class Search:
    """Any weights will do if those of inequalities are not negative; multipliers do best."""

    def __init__(
        self, region: Region, weights: Sequence[float] = (), cleared: Sequence[Box] = ()
    ) -> None:
        program = region.program
        self.region, self.cleared = region, cleared
        self.guard = Guard(program, program.smoothness)
        is_bound = [program.as_bound(g) is not None for g in program.inequalities]
        is_bound += [False] * len(program.equalities)
        terms = [
            Rational(y) * c
            for i, (y, c) in enumerate(zip(weights, program.constraints, strict=False))
            if not is_bound[i] and (y > 0 or i in program.equality_numbers)
        ]
        rows = [(program.objective, region.allowed[0])]
        rows += [(Add(program.objective, *terms), region.allowed[0])] if terms else []
        self.objectives = len(rows)
        rows += [
            (c, region.allowed[i + 1]) for i, c in enumerate(program.constraints) if not is_bound[i]
        ]
        self.allowed = [allowed for _, allowed in rows]
        functions = [function for function, _ in rows]
        self.values = Tape(program.variables, functions)
        slopes = [entry for function in functions for entry in program.gradient(function)]
        self.slopes = Tape(program.variables, slopes)
        self.edges = _edges(program)

    @property
    def cost(self) -> int:
        """Of one box, roughly in microseconds."""
        return 80 + 8 * len(self.region.tape) + 3 * len(self.slopes) + 6 * len(self.slopes.outputs)

    def run(self, most: int) -> Outcome:
        """Examine at most so many boxes, always the one with the least bound first."""
        order = count()
        waiting = [] if self.region.box is None else [(-inf, next(order), self.region.box)]
        with ctx.workprec(64):
            for examined in range(most):
                if not waiting:
                    return Outcome(inf, examined)
                inherited, _, box = heapq.heappop(waiting)
                if (found := self._examined(box)) is None:
                    continue
                bound, box, steepness = found
                bound = max(bound, inherited)
                if (halves := _halves(box, steepness)) is None:
                    return Outcome(min([bound] + [w[0] for w in waiting[:1]]), examined + 1)
                for half in halves:
                    heapq.heappush(waiting, (bound, next(order), half))
        return Outcome(waiting[0][0] if waiting else inf, most)

    def _examined(self, whole: Box) -> tuple[float, Box, list[float]] | None:
        """A bound on f, what is left of the box, and how much each variable matters in it."""
        box = None if self._is_cleared(whole) else self.region.narrowed(whole, rounds=3)
        if box is None or (bounds := self.values.bounds(box)) is None:
            return None
        n = len(box)
        bound, steepness = bounds[0][0], [1.0] * n
        if self.guard.holds(box) and (flat := self.slopes.bounds(box)):
            slopes = [flat[k : k + n] for k in range(0, len(flat), n)]
            self._slide(box, bounds, slopes)
            centre = [(c, c) for c in map(_centre, box)]
            for k, value in enumerate(self.values.bounds(centre) or ()):
                if k < self.objectives or not _within(bounds[k], self.allowed[k]):
                    least = _by_mean_value(box, centre, value, slopes[k], self.allowed[k])
                    if least is None:
                        return None
                    bound = max(bound, least) if k < self.objectives else bound
            live = [s for k, s in enumerate(slopes) if not _within(bounds[k], self.allowed[k])]
            steepness = _steepness(box, live or slopes[:1])
        return None if self._is_cleared(box) else (bound, box, steepness)

    def _is_cleared(self, box: Box) -> bool:
        return any(all(map(_within, box, cleared)) for cleared in self.cleared)

    def _slide(self, box: Box, bounds: Box, slopes: list[Box]) -> None:
        """Move a variable to its end where that can neither raise f nor break a constraint."""
        rows = range(self.objectives, len(slopes))
        live = [0, *(k for k in rows if not _within(bounds[k], self.allowed[k]))]
        for j, (lower, upper) in enumerate(box):
            if any(self.allowed[k] == _ZERO and slopes[k][j] != _ZERO for k in live):
                continue
            if isfinite(lower) and all(slopes[k][j][0] >= 0 for k in live):
                box[j] = lower, min(upper, max(lower, self.edges[j][0]))
            elif isfinite(upper) and all(slopes[k][j][1] <= 0 for k in live):
                box[j] = max(lower, min(upper, self.edges[j][1])), upper


def _edges(program: Program) -> Box:
    """For each variable, two floats at which its lower and its upper bounds surely hold."""
    edges = dict.fromkeys(program.variables, ALL)
    for x, direction, value in filter(None, map(program.as_bound, program.inequalities)):
        lower, upper = floats.around(ball(value))
        edges[x] = floats.meet(edges[x], (upper, inf) if direction > 0 else (-inf, lower))
    return list(edges.values())


def _within(inner: Span, outer: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def _by_mean_value(box: Box, centre: Box, value: Span, slopes: Box, allowed: Span) -> float | None:
    """Narrow the box in place by F(x) in F(c) + F'(box)(x - c). The least F; None if emptied."""
    offsets = list(map(floats.minus, box, centre))
    terms = list(map(floats.times, slopes, offsets))
    before = [value]
    for term in terms:
        before.append(floats.plus(before[-1], term))
    if before[-1][0] > allowed[1] or before[-1][1] < allowed[0]:
        return None
    room = allowed
    for j in reversed(range(len(box))):
        if slopes[j] != _ZERO:
            offset = floats.factor(floats.minus(room, before[j]), slopes[j], offsets[j])
            if offset[0] > offset[1]:
                return None
            box[j] = floats.meet(box[j], floats.plus(centre[j], offset))
            if box[j][0] > box[j][1]:
                return None
            room = floats.minus(room, terms[j])
    return before[-1][0]


def _centre(span: Span) -> float:
    lower, upper = span
    if isfinite(lower) and isfinite(upper):
        return min(max(lower / 2 + upper / 2, lower), upper)
    return lower if isfinite(lower) else upper if isfinite(upper) else 0.0


def _steepness(box: Box, rows: list[Box]) -> list[float]:
    """Each variable's share of the change in each function, summed, per unit of its width."""
    shares = [0.0] * len(box)
    for slopes in rows:
        sizes = [min(floats.size(slope)[1], _FARTHEST) for slope in slopes]
        total = sum(a * _width(span) for a, span in zip(sizes, box, strict=True)) or 1.0
        shares = [share + a / total for share, a in zip(shares, sizes, strict=True)]
    return shares


def _width(span: Span) -> float:
    """An infinite side counts for less the farther out it starts, so that each gets its turn."""
    if isfinite(span[1] - span[0]):
        return span[1] - span[0]
    return _FARTHEST / (1 + abs(_centre(span)))


def _halves(box: Box, steepness: list[float]) -> tuple[Box, Box] | None:
    unbounded = not all(isfinite(upper - lower) for lower, upper in box)
    weights = [
        _spread(span) if unbounded else _width(span) * slope
        for span, slope in zip(box, steepness, strict=True)
    ]
    if not weights or not max(weights):
        return None
    j = weights.index(max(weights))
    lower, upper = box[j]
    cut = _cut(lower, upper)
    if not lower < cut < upper or abs(cut) > _FARTHEST:
        return None
    return [*box[:j], (lower, cut), *box[j + 1 :]], [*box[:j], (cut, upper), *box[j + 1 :]]


def _spread(span: Span) -> float:
    """The width once the whole line is squeezed into (-1, 1)."""
    lower, upper = (x / (1 + abs(x)) if isfinite(x) else 1.0 if x > 0 else -1.0 for x in span)
    return upper - lower


def _cut(lower: float, upper: float) -> float:
    if upper <= 0:
        return -_cut(-upper, -lower) if lower < 0 else 0.0
    if lower < 0 and upper - lower > 1e3:
        return 0.0
    if upper == inf:
        return 4 * lower + 1
    return sqrt(max(lower, 1.0) * upper) if upper > 1e3 * max(lower, 1.0) else lower / 2 + upper / 2
