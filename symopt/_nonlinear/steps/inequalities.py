"""The arguments that make an answer global by an inequality that holds at every feasible point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import Expr

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.proof import Proof, Reason
from symopt._convexity.steps.wording import for_values
from symopt._model.blocks import Block, Equation, display, say, series
from symopt._model.maths import Combination, Maths, formula
from symopt._model.numbers import Value
from symopt._model.problem import Constraint
from symopt._model.steps import Detail, Step, explain_all
from symopt._nonlinear.notation import Notation, brief
from symopt._nonlinear.steps.conditions import is_large

_MOST_CONDITIONS = 8


@dataclass(frozen=True)
class ConvexPart:
    name: Maths
    function: Expr
    domain: tuple[Constraint, ...]
    steps: tuple[Step, ...]
    is_strict: bool


def _convexity_of(parts: Sequence[ConvexPart], program: Program, detail: Detail) -> Iterator[Block]:
    for part in parts:
        domain = [c for c in part.domain if c not in program.assumptions]
        where = for_values(domain)
        if len(domain) > _MOST_CONDITIONS:
            where = say(" where it is defined and the affine constraints hold")
        if detail is Detail.BRIEF or (is_large(program) and detail < Detail.FULL):
            yield say("The function {} is convex{}.", part.name, where)
            continue
        lead = "We show" if part is parts[0] else "Next, we show"
        if domain or len(parts) > 1:
            yield say("{} that {} is convex{}.", lead, part.name, where)
        yield from explain_all(part.steps, detail)


@dataclass(frozen=True)
class ByConvexity(Step):
    notation: Notation
    parts: tuple[ConvexPart, ...]
    is_whole: bool  # the one part is the sum of the curved terms of L

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        if self.is_whole:
            yield say("With these multipliers, the terms of the Lagrangian that are not affine are")
            yield display(Equation(self.parts[0].name, "=", self.parts[0].function))
        yield from _convexity_of(self.parts, program, detail)
        if not program.constraints:
            yield say("A convex function is least wherever its gradient vanishes.")
        else:
            curved = [f for f in program.functions if not program.is_affine(f)]
            f, L, best = (
                Combination(((way, letter),))
                for way, letter in (
                    (notation.way, notation.f),
                    (notation.flip, notation.L),
                    (notation.way, notation.best),
                )
            )
            yield say(
                "{} term of {} is affine{}. So with these multipliers, {} "
                "is convex on a set that holds every feasible point. Its gradient vanishes at our "
                "point, so it is least there. {} that least value is {}. At any feasible point, "
                "then,",
                "Every other" if self.parts else "Each",
                notation.L,
                " or has a zero multiplier" * (len(curved) > len(self.parts) and not self.is_whole),
                L,
                "By complementary slackness,"
                if program.inequalities
                else "The point is feasible, so",
                best,
            )
            relation = "≥" if program.inequalities else "="
            yield display(formula("{} " + relation + " {} ≥ {}.", f, L, best), numbered=True)
        is_unique = any(
            part.is_strict and (self.is_whole or part.function == program.objective)
            for part in self.parts
        )
        tail = "; by strict convexity it is the only one" if is_unique else ""
        yield say("So the point is a global {}{}.", notation.optimum, tail)


@dataclass(frozen=True)
class ByLogConcavity(Step):
    notation: Notation
    logarithm: Expr  # minus that of the product, less a constant
    parts: tuple[ConvexPart, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        yield say(
            "The objective {} with a product that is positive at our point, and so at any better "
            "one. There we may take logarithms, and minimise",
            notation.word("falls", "rises"),
        )
        yield display(Equation(program.fresh("phi"), "=", self.logarithm))
        yield from _convexity_of(self.parts, program, detail)
        yield say(
            "Taking logarithms only scales the gradient, so our point is a KKT point of this "
            "problem too, and its Lagrangian is convex. So the point is a global {}.",
            notation.optimum,
        )


@dataclass(frozen=True)
class ByLogarithms(Step):
    notation: Notation
    used: tuple[int, ...]  # the constraints with a nonzero multiplier

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.notation
        functions = [
            formula("{} − {}", notation.f, notation.best),
            *map(notation.constraint, self.used),
        ]
        yield say(
            "This is a geometric program. Let {} be the value at our point; only a point with "
            "positive coordinates could do better. Up to sign, {}{} has the form $P − M$, where "
            "$M$ is a positive number times powers of the variables and $P$ is a sum of such.",
            notation.best,
            "each of " if self.used else "",
            series(functions),
        )
        yield say(
            "Now $log(P/M)$ has the sign of $P − M$, and is a convex function of the logarithms of "
            "the variables. In those terms the problem is convex, and our point is still a KKT "
            "point. So it is a global {}.",
            notation.optimum,
        )


@dataclass(frozen=True)
class BySlopes(Step):
    notation: Notation
    at: Value

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, (x,) = self.notation, self.notation.program.variables
        below, above = formula("{}' ≤ 0", notation.f), formula("{}' ≥ 0", notation.f)
        yield say(
            "On an interval that holds every feasible point, {left} for ${x} < {at}$ and {right} "
            "for ${x} > {at}$. So {f} {way} as far as our point and never again, which makes it a "
            "global {optimum}.",
            left=below if notation.way > 0 else above,
            right=above if notation.way > 0 else below,
            f=notation.f,
            x=x,
            at=brief(self.at),
            way=notation.word("falls", "rises"),
            optimum=notation.optimum,
        )


_METHODS = {
    Reason.GIVEN: "the constraints",
    Reason.FORM: "the signs of its terms and factors",
    Reason.BOUNDS: "bounds on its terms",
    Reason.NO_ROOT: "a count of real roots",
    Reason.COEFFICIENTS: "the signs of its coefficients, measuring each variable from its bound",
    Reason.MONOTONE: "the sign of a derivative",
    Reason.SUBDIVISION: "interval arithmetic",
    Reason.Z3: "a decision by z3",
}


@dataclass(frozen=True)
class ByInequality(Step):
    notation: Notation
    proof: Proof
    objective: Expr  # f, or what is inside the increasing functions around it

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, proof = self.notation, self.proof
        if self.objective != notation.program.objective:
            yield say("The objective {} with {}.", notation.word("rises", "falls"), self.objective)
        gap, relation = proof.condition.expression, proof.condition.relation.replace(">=", "≥")
        yield say("At every feasible point,")
        if proof.reason is Reason.REWRITTEN and proof.detail is not None:
            yield display(Equation(gap, "=", formula("{} " + relation + " 0,", proof.detail)))
        else:
            yield display(Equation(gap, relation, formula("0,")))
        methods = dict.fromkeys(_METHODS[p.reason] for p in proof.walk() if p.reason in _METHODS)
        yield say("as follows from {}.", series(methods or ["its form"]))
        if relation == ">":
            yield say("So no feasible point reaches the limit.")
        else:
            yield say("At our point this is an equality, so it is a global {}.", notation.optimum)


@dataclass(frozen=True)
class ByDecision(Step):
    notation: Notation
    better: Condition | None  # what no feasible point satisfies

    def explain(self, detail: Detail) -> Iterator[Block]:
        lead = "The decision procedure z3 proves that"
        if self.better is None:
            yield say("{} no real point satisfies all the constraints.", lead)
        elif self.better.relation == ">=":
            yield say("{} no feasible point reaches the limit or passes it.", lead)
        else:
            yield say(
                "{} no feasible point has a {} value, so ours is a global {}.",
                lead,
                self.notation.word("lower", "higher"),
                self.notation.optimum,
            )
