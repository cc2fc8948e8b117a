"""Why a set is convex, or is not."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._convexity.steps.wording import point, shown
from symopt._model.blocks import Block, Boxed, display, say
from symopt._model.certificates.convexity import Chord
from symopt._model.maths import formula
from symopt._model.problem import Constraint
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class SetQuestion(Step):
    variables: tuple[Symbol, ...]
    constraints: tuple[Constraint, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("We examine the convexity of the set of points {} where", point(self.variables))
        yield display(*shown(self.constraints))


@dataclass(frozen=True)
class WallForm(Step):
    """A constraint in a form whose function is convex."""

    source: Condition
    form: Condition
    is_affine: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        source, relation = self.source.shown(), "<" if self.form.relation == ">" else "≤"
        sublevel = formula("{} " + relation + " 0", -self.form.expression)
        if self.is_affine:
            yield say(
                "With the other constraints, {} gives the linear condition {}.",
                source,
                self.form.shown(),
            )
        elif self.form == self.source:
            yield say("The constraint {} says that {}.", source, sublevel)
        else:
            yield say("With the other constraints, {} gives {}.", source, sublevel)


@dataclass(frozen=True)
class Intersection(Step):
    noun: str
    is_curved: bool
    is_rewritten: bool
    by_midpoints: bool
    by_z3: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.by_midpoints:
            yield say(
                "The {} is convex: {}it holds the midpoint of any two of its points.",
                self.noun,
                "z3 proves that " if self.by_z3 else "",
            )
            return
        if self.is_curved:
            yield say(
                "These conditions, with the linear ones, describe the {0} exactly. Each bounds a "
                "convex function from above, so the {0} is an intersection of convex sets, and is "
                "convex.",
                self.noun,
            )
        elif self.is_rewritten:
            yield say("The linear conditions describe the {} exactly, so it is convex.", self.noun)
        elif detail > Detail.BRIEF or self.noun != "domain":
            yield say("The {} is convex, since linear conditions describe it.", self.noun)
        if self.by_z3:
            yield say("(That rests on the decision procedure z3.)")


@dataclass(frozen=True)
class Gap(Step):
    chord: Chord
    middle: tuple[Expr, ...]
    broken: Constraint

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "The points {} and {} are in the set. Halfway between them is {}, where {} fails.",
            *map(point, (self.chord.first, self.chord.second, self.middle)),
            self.broken,
        )


@dataclass(frozen=True)
class SetAnswer(Step):
    verdict: str

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.verdict == "unknown":
            yield say(
                "We found no convex functions that cut it out, and no segment that leaves it."
            )
            yield Boxed(("Whether the set is convex is unknown.",))
        else:
            yield Boxed((f"The set is {self.verdict}.",))
