"""A problem, held against the definition of a convex one."""

from collections.abc import Iterator
from dataclasses import dataclass

from symopt._convexity.steps.wording import in_one_line
from symopt._model.blocks import (
    Block,
    Boxed,
    Equation,
    Heading,
    Statement,
    Table,
    display,
    say,
    series,
)
from symopt._model.certificates.convexity import Evidence, ProblemVerdict, Requirement, requirements
from symopt._model.maths import Maths, formula
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step

_NAMES = {"objective": "the objective", "integrality": "the integer variables"}
_MOST_NAMED = 3


@dataclass(frozen=True)
class Definition(Step):
    problem: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("We examine the convexity of the problem")
        yield Statement(self.problem)
        yield say(
            "A problem is convex if it minimizes a convex function or maximizes a concave one, "
            "each inequality $g ≤ 0$ has a convex $g$, each equality is affine, and no variable is "
            "an integer. We judge each function on the set where the linear constraints hold."
        )


@dataclass(frozen=True)
class Part(Step):
    need: Requirement
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading(self.need.label[0].upper() + self.need.label[1:], 2)
        if constraint := self.need.constraint:
            relation = "=" if constraint.is_equality else "<" if constraint.is_strict else "≤"
            form = formula("{} " + relation + " 0", self.name)
            yield say(
                "We write {} as {}, and need this to be {}:", constraint, form, self.need.shape
            )
        else:
            yield say("We need this function to be {}:", self.need.shape)
        yield display(Equation(self.name, "=", self.need.function))


@dataclass(frozen=True)
class Summary(Step):
    verdict: ProblemVerdict

    def explain(self, detail: Detail) -> Iterator[Block]:
        problem = self.verdict.problem
        pairs = list(zip(requirements(problem), self.verdict.parts, strict=True))
        curved = [(need, part) for need, part in pairs if part.verdict != "affine"]
        if curved:
            yield Heading("Summary", 2)
            rows = tuple((need.label, need.shape, _found(need, part)) for need, part in curved)
            yield Table(("Function", "Must be", "Is"), rows)
        if len(curved) < len(pairs):
            yield say("{} affine.", "All other functions are" if curved else "Every function is")
        if problem.integers:
            yield say("Integer variables make a problem nonconvex, whatever its functions are.")


def _found(need: Requirement, evidence: Evidence) -> str:
    met = need.is_met(evidence)
    return "undecided" if met is None else evidence.verdict if met else f"not {need.shape}"


@dataclass(frozen=True)
class Rescue(Step):
    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("The feasible set", 2)
        yield say("The fault lies only in how the constraints are written.")


@dataclass(frozen=True)
class ProblemAnswer(Step):
    verdict: ProblemVerdict

    def explain(self, detail: Detail) -> Iterator[Block]:
        if spoilers := self.verdict.labels(met=False):
            named = [_NAMES.get(label, label) for label in spoilers]
            named = named if len(named) <= _MOST_NAMED else [*named[: _MOST_NAMED - 1], "others"]
            yield Boxed(
                (
                    "The problem is not convex.",
                    in_one_line(say("It is spoiled by {}.", series(named))),
                )
            )
        elif self.verdict.labels(met=None):
            yield Boxed(("Whether the problem is convex is unknown.",))
        else:
            yield Boxed(("The problem is convex.",))
