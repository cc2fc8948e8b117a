"""The question, and the verdict."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.signs.solved import Alternatives
from symopt._convexity.steps.wording import SHAPE, applied, in_one_line, point, shown, union
from symopt._model.blocks import Block, Boxed, Equation, display, say, series
from symopt._model.certificates.convexity import Chord, Elimination, Hessian, Interior, Rule
from symopt._model.maths import Maths, formula
from symopt._model.problem import Constraint
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class Question(Step):
    name: Maths
    function: Expr
    variables: tuple[Symbol, ...]
    parameters: tuple[Symbol, ...]
    domain: tuple[Constraint, ...]
    implied: tuple[Condition, ...]  # by the function's being defined

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("We examine the convexity of")
        left = applied(self.name, self.variables) if 0 < len(self.variables) <= 6 else self.name
        yield display(Equation(left, "=", self.function))
        if self.domain:
            yield say("on the domain where {}.", series(shown(self.domain)))
        elif not self.implied and self.variables:
            n = len(self.variables)
            yield say("on all of {}.", formula("ℝ^{}", n) if n > 1 else formula("ℝ"))
        if self.implied:
            ending = "add that to the domain" if self.domain else "take that as its domain"
            lead = "It is" if self.domain else "which is"
            yield say(
                "{} defined only where {}, so we {}.", lead, series(shown(self.implied)), ending
            )
        if self.parameters:
            kind = "are parameters" if len(self.parameters) > 1 else "is a parameter"
            yield say("Here {} {}.", series(self.parameters), kind)


@dataclass(frozen=True)
class BrokenDomain(Step):
    gap: Chord

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "The domain is not a convex set: it holds {} and {}, but not the point halfway between "
            "them. That alone rules out convexity and concavity, and so do the chords below.",
            point(self.gap.first),
            point(self.gap.second),
        )


@dataclass(frozen=True)
class BothWays(Step):
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "We see that {} is affine. Every chord lies on its graph: it is convex and concave.",
            self.name,
        )


@dataclass(frozen=True)
class Strictness(Step):
    name: Maths
    way: int
    rule: Rule
    pinned: tuple[Expr, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        shape, rule = SHAPE[self.way], self.rule
        while isinstance(rule, Elimination | Interior):
            rule = rule.rule
        if isinstance(rule, Hessian) and rule.curved_at is None:
            yield say("Its curvature vanishes nowhere, so it is strictly {}.", shape)
        elif (
            isinstance(rule, Hessian) and rule.test == "eigenvalues" and len(rule.eigenvalues) == 1
        ):
            yield say(
                "The second derivative vanishes on no interval, so {} is strictly {}.",
                self.name,
                shape,
            )
        elif isinstance(rule, Hessian):
            yield say(
                "If the analytic function {} were affine along some segment, its Hessian would be "
                "singular everywhere. It is not singular at {}, so {} is strictly {}.",
                self.name, point(rule.curved_at or ()), self.name, shape,
            )  # fmt: skip
        else:
            forms = list(dict.fromkeys(form.primitive()[1] for form in self.pinned if form != 0))
            yield say(
                "Because of its curved pieces, {0} can be affine along a segment only if {1} {2} "
                "constant on it. No segment allows that, so {0} is strictly {3}.",
                self.name, series(forms), "stay" if len(forms) > 1 else "stays", shape,
            )  # fmt: skip


@dataclass(frozen=True)
class Semidefinite(Step):
    where: Alternatives
    dimension: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        what = "The Hessian is positive semidefinite"
        what = what if self.dimension > 1 else "The second derivative is nonnegative"
        if not self.where:
            yield say("{} nowhere in the domain.", what)
        elif self.where == ((),):
            yield say("{} wherever it exists; that is not enough.", what)
        else:
            yield say("{} exactly where {}.", what, union(self.where))


@dataclass(frozen=True)
class Undecided(Step):
    out_of_time: bool
    domain_is_convex: bool = True

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.out_of_time:
            yield say("The time limit passed before the question was settled.")
        elif not self.domain_is_convex:
            yield say("We could not prove that the domain is a convex set, nor that it is not.")
        else:
            yield say(
                "We tried the Hessian, the composition rules, z3 and repeated differentiation for "
                "a proof, and chords at many scales for a counterexample. None of them settles the "
                "question, and sampling alone proves nothing."
            )


@dataclass(frozen=True)
class Verdict(Step):
    name: Maths
    verdict: str
    strict: bool | None = None
    is_restricted: bool = False

    def explain(self, detail: Detail) -> Iterator[Block]:
        words = {"neither": "neither convex nor concave"}.get(self.verdict, self.verdict)
        place, ending = " on the domain" if self.is_restricted else "", ""
        if self.verdict in ("convex", "concave") and self.strict is not None:
            words, ending = (
                (f"strictly {words}", "") if self.strict else (words, ", but not strictly")
            )
        line = say("{} is {}{}{}.", self.name, words, place, ending)
        if self.verdict == "unknown":
            line = say("Whether {} is convex or concave is unknown.", self.name)
        yield Boxed((in_one_line(line),))
