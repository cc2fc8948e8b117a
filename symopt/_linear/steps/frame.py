"""How a derivation opens and closes: its subject as it was read, and its boxed answer."""

from collections.abc import Iterator
from dataclasses import dataclass

from symopt._model.blocks import Block, Boxed, Equation, Equations, Statement, say
from symopt._model.maths import Maths
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step

_SIGNS = {"<=": "≤", ">=": "≥"}


@dataclass(frozen=True)
class Stated(Step):
    problem: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("The problem is")
        yield Statement(self.problem)
        yield from (say("{}", note) for note in self.problem.notes)


@dataclass(frozen=True)
class FeasibleSet(Step):
    """The constraints alone, numbered so that what follows can refer to them."""

    problem: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        rows = tuple(
            Equation(
                c.lhs, _SIGNS.get(c.relation, c.relation), c.rhs, f"({number}) {c.name}".strip()
            )
            for number, c in enumerate(self.problem.constraints, 1)
        )
        if rows:
            yield say("The feasible set is given by the constraints")
            yield Equations(rows)
        else:
            yield say("There are no constraints, so every point is feasible.")
        yield from (say("{}", note) for note in self.problem.notes)


@dataclass(frozen=True)
class Conclusion(Step):
    lines: tuple[Maths, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Boxed(self.lines)
