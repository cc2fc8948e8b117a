"""How several objectives become one, and what an optimum of that one means."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from sympy import Expr, Symbol

from symopt._model.blocks import Block, Statement, say, series
from symopt._model.maths import Approx, Combination, equals
from symopt._model.names import symbol, unused
from symopt._model.numbers import Value
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step


def objective_symbols(problem: Problem) -> tuple[Symbol, ...]:
    """The objectives' own names, or else f1, f2, ..."""
    taken = {x.name for x in (*problem.variables, *problem.parameters)}
    names = []
    for number, objective in enumerate(problem.objectives, 1):
        names.append(unused(objective.name or f"f{number}", taken))
        taken.add(names[-1])
    return tuple(map(symbol, names))


@dataclass(frozen=True)
class Objectives(Step):
    problem: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        pairs = zip(objective_symbols(self.problem), self.problem.objectives, strict=True)
        aims = (
            say("{} {}", o.sense.value, f if f.name == o.name else equals(f, o.expression))
            for f, o in pairs
        )
        yield say("We want to {}. One point need not be best for all of them.", series(aims))


@dataclass(frozen=True)
class Weighted(Step):
    problem: Problem
    weights: tuple[Expr, ...]
    single: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        problem = self.problem
        signs = [objective.sense.sign * problem.sense.sign for objective in problem.objectives]
        terms = zip(signs, self.weights, objective_symbols(problem), strict=True)
        yield say(
            "The weighted sum method takes {} as the one objective{}:",
            Combination(tuple((sign * weight, f) for sign, weight, f in terms)),
            ", subtracting what has the opposite sense" if -1 in signs else "",
        )
        yield Statement(self.single)


@dataclass(frozen=True)
class Limited(Step):
    problem: Problem
    single: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        first, *others = objective_symbols(self.problem)
        template = "The $ε$-constraint method keeps {} as the objective, and puts a limit on {}:"
        yield say(template, first, series(others))
        yield Statement(self.single)


@dataclass(frozen=True)
class Turn(Step):
    """One stage of the lexicographic method."""

    problem: Problem
    best: tuple[Expr, ...]  # of the earlier objectives
    single: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        symbols, sense = objective_symbols(self.problem), self.single.sense.value
        if self.best:
            kept = series(equals(f, value) for f, value in zip(symbols, self.best, strict=False))
            template = "Now we {} {} among the points that do as well as {}:"
            yield say(template, sense, symbols[len(self.best)], kept)
        else:
            template = "The lexicographic method ranks them in this order, so first we {} {} alone:"
            yield say(template, sense, symbols[0])
        yield Statement(self.single)


@dataclass(frozen=True)
class Tradeoff(Step):
    """Every objective's value at the point, and the kind of optimality that the method ensures."""

    problem: Problem
    values: tuple[Value, ...]
    efficiency: Literal["pareto", "weak"] | None

    def explain(self, detail: Detail) -> Iterator[Block]:
        pairs = zip(objective_symbols(self.problem), self.values, strict=True)
        yield say("At this point {}.", series(equals(f, Approx(value)) for f, value in pairs))
        if self.efficiency == "pareto":
            yield say(
                "It is Pareto optimal: a feasible point that improved one objective and worsened "
                "none would have been a better answer here."
            )
        elif self.efficiency == "weak":
            yield say(
                "It is weakly Pareto optimal: no feasible point is better in every objective. One "
                "might still tie in some and be better in the rest."
            )
