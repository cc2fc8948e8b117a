"""The parts into which a problem is split: by integer variables, and by abs, max and min."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import Expr, Integer, Symbol

from symopt._algebra.programs.kinks import pieces, smoothed
from symopt._algebra.programs.program import Program
from symopt._model.problem import Problem


@dataclass(frozen=True)
class Node:
    """A program without integrality. A variable that branching has left one value is not in it."""

    program: Program
    integers: tuple[Symbol, ...]
    fixed: Mapping[Symbol, Expr]

    @classmethod
    def root(cls, problem: Problem) -> "Node":
        return cls(smoothed(Program.of(problem)), problem.integers, {})

    def limits(self, x: Symbol) -> tuple[float, float]:
        """The least and the greatest whole number that the bounds on x allow; perhaps infinite."""
        lower, upper = -math.inf, math.inf
        for g in self.program.inequalities:
            if (bound := self.program.as_bound(g)) and bound[0] == x:
                _, direction, value = bound
                inward = direction * value
                least = int(inward.p // inward.q + (inward.q > 1 or g in self.program.strict))
                lower, upper = (
                    (max(lower, least), upper) if direction > 0 else (lower, min(upper, -least))
                )
        return lower, upper

    def branches(self, x: Symbol, floor: int) -> "tuple[Node, Node]":
        lower, upper = self.limits(x)
        return self._within(x, lower, min(upper, floor)), self._within(
            x, max(lower, floor + 1), upper
        )

    def pieces(self) -> "tuple[Node, ...]":
        return tuple(replace(self, program=smoothed(piece)) for piece in pieces(self.program))

    def _within(self, x: Symbol, lower: float, upper: float) -> "Node":
        if lower == upper:
            return self._with({x: Integer(lower)})
        program = self.program
        others = [g for g in program.inequalities if (program.as_bound(g) or [None])[0] != x]
        bounds = [way * (end - x) for way, end in ((1, lower), (-1, upper)) if abs(end) < math.inf]
        strict = program.strict.intersection(others)
        return replace(
            self, program=replace(program, inequalities=(*others, *bounds), strict=strict)
        )

    def _with(self, values: Mapping[Symbol, Expr]) -> "Node":
        """With these variables fixed, and then any continuous ones that this leaves one value."""
        program = self.program.substituted(values)
        integers = tuple(y for y in self.integers if y not in values)
        node = Node(program, integers, {**self.fixed, **values})
        weak = [g for g in program.inequalities if g not in program.strict]
        bounds = list(filter(None, map(program.as_bound, weak)))
        pinned = [bound for bound in bounds if (bound[0], -bound[1], bound[2]) in bounds]
        pinned += filter(None, map(program.as_bound, program.equalities))
        forced = {x: value for x, _, value in pinned if x not in integers}
        return node._with(forced) if forced else node
