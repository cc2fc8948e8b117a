"""The arguments that make an answer global, as a reader can follow them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, isfinite, log10

from sympy import Expr, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.boxes import Region
from symopt._algebra.programs.ends import End
from symopt._algebra.programs.floats import Span
from symopt._algebra.signs.proof import Proof, Reason
from symopt._convexity.steps.wording import for_values
from symopt._model.blocks import Block, Equation, Sentence, counted, display, say, series
from symopt._model.certificates.nonlinear import Enumeration, IntervalBound
from symopt._model.maths import Combination, Maths, Rounded, assignments, formula
from symopt._model.numbers import Value
from symopt._model.outcomes import Status
from symopt._model.problem import Constraint
from symopt._model.steps import Detail, Step, explain_all
from symopt._nonlinear.notation import Notation, in_full
from symopt._nonlinear.steps.conditions import is_large

_MOST_CONDITIONS = 8


@dataclass(frozen=True)
class ConvexPart:
    name: Maths
    function: Expr
    domain: tuple[Constraint, ...]
    steps: tuple[Step, ...]
    is_strict: bool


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
        for part in self.parts:
            where = for_values(part.domain)
            if len(part.domain) > _MOST_CONDITIONS:
                where = say(" where it is defined and the affine constraints hold")
            if detail is Detail.BRIEF or (is_large(program) and detail < Detail.FULL):
                yield say("The function {} is convex{}.", part.name, where)
            else:
                yield say("We show that {} is convex{}.", part.name, where)
                yield from explain_all(part.steps, detail)
        if not program.constraints:
            yield say("A convex function is least wherever its gradient vanishes.")
        else:
            f, L = (
                notation.name(0),
                notation.L if notation.flip > 0 else formula("(−{})", notation.L),
            )
            best = Combination(((notation.way, notation.best),))
            yield say(
                "{} affine or have a zero multiplier. So with these multipliers, {} is convex on a "
                "set that holds every feasible point. Its gradient vanishes at our point, so it is "
                "least there, and by complementary slackness that least value is {}. At any feasible "
                "point, then,",
                say("The {}terms of {} are", "other " * bool(self.parts), L), L, best,
            )  # fmt: skip
            yield display(formula("{} ≥ {} ≥ {}.", f, L, best))
        is_unique = any(
            part.is_strict and (self.is_whole or part.function == program.objective)
            for part in self.parts
        )
        tail = "; by strict convexity it is the only one" if is_unique else ""
        yield say("So the point is a global {}{}.", notation.optimum, tail)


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
            "positive coordinates could do better. Up to sign, {}{} has the form $P − M$, where $M$ "
            "is a positive number times powers of the variables, and $P$ is a sum of such terms.",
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
        left, right = notation.word("≤≥", "≥≤")
        yield say(
            "On an interval that holds every feasible point, ${f}' " + left + " 0$ for ${x} < {at}$ "
            "and ${f}' " + right + " 0$ for ${x} > {at}$. So {f} {way} as far as our point and never "
            "again, which makes it a global {optimum}.",
            f=notation.f, x=x, at=in_full(self.at), way=notation.word("falls", "rises"), optimum=notation.optimum,
        )  # fmt: skip


_METHODS = {
    Reason.GIVEN: "the constraints",
    Reason.FORM: "the signs of its terms and factors",
    Reason.BOUNDS: "bounds on its terms",
    Reason.NO_ROOT: "a count of real roots",
    Reason.COEFFICIENTS: "the signs of its coefficients, with each variable measured from its bound",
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
        yield say("This step rests on z3, a decision procedure for polynomial inequalities.")
        if self.better is None:
            yield say("It proves that no real point satisfies all the constraints.")
        elif self.better.relation == ">=":
            yield say("It proves that no feasible point reaches the limit or passes it.")
        else:
            yield say(
                "It proves that no feasible point has a {} value, so ours is a global {}.",
                self.notation.word("lower", "higher"),
                self.notation.optimum,
            )


@dataclass(frozen=True)
class ByEnumeration(Step):
    notation: Notation
    level: Value | None  # None if the problem is infeasible
    box: Mapping[Symbol, Span]
    growing: tuple[int, ...]  # positions in `functions`
    radius: int
    unlisted: int  # the number of active sets, if the write-up has no table of them

    @classmethod
    def of(
        cls,
        notation: Notation,
        region: Region,
        level: Value | None,
        argument: Enumeration,
        growing: list[int],
        unlisted: int,
    ) -> "ByEnumeration":
        spans = zip(region.program.variables, region.box or (), strict=False)
        box = {x: span for x, span in spans if isfinite(span[1] - span[0])}
        return cls(notation, level, box, tuple(growing), argument.radius, unlisted)

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.notation
        if self.level is None:
            yield say("Suppose that there were feasible points.")
        else:
            yield say("Consider the feasible points that are at least as good as ours.")
        if self.radius:
            yield say("z3 proves that none has a coordinate of size {} or more.", self.radius)
        elif self.box:
            limits = series(_limits(x, span) for x, span in self.box.items())
            source = (
                "The constraints and the objective"
                if notation.program.constraints
                else "The terms of the objective"
            )
            yield say(
                "{} confine them to {}.",
                source,
                limits if len(self.box) <= _MOST_CONDITIONS else "a box",
            )
        if self.growing:
            names = series(
                notation.f if k == 0 else notation.constraint(k - 1) for k in self.growing
            )
            yield say(
                "The leading terms of {} grow in every direction, so they cannot run off to infinity.",
                names,
            )
        yield say(
            "They form a closed and bounded set on which {} is continuous, so by Weierstrass's "
            "theorem a global {} exists.",
            notation.f,
            notation.optimum,
        )
        if notation.program.constraints:
            yield say("It is a KKT point, or a point at which the conditions need not hold.")
        else:
            yield say(
                "The gradient vanishes there, if there is one."
                if notation.program.domain
                else "The gradient vanishes there."
            )
        found = (
            say("Groebner bases give all such points, for {}", counted(self.unlisted, "active set"))
            if self.unlisted
            else say("We have found all such points")
        )
        if self.level is None:
            yield say("{}, and none is feasible. So the problem is infeasible.", found)
        else:
            yield say(
                "{}, and none is better than ours. So ours is a global {}.", found, notation.optimum
            )


@dataclass(frozen=True)
class ByLimits(Step):
    notation: Notation
    objective: (
        Expr  # the one that is minimised, or what is inside the increasing functions around it
    )
    ends: tuple[End, ...]
    is_unattained: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, (x,) = self.notation, self.notation.program.variables
        name = notation.f
        if self.objective != notation.program.objective:
            name = notation.way * self.objective
            yield say("The objective rises with {}, so we may look at that instead.", name)
        yield say(
            "In one variable, the best value is taken at a candidate, or is approached at an open "
            "end of the feasible set. The limits there are"
        )
        yield display(
            *(
                formula(
                    '{} → {}  "as"  {} → {}' + ("", "^+", "^−")[end.side],
                    name,
                    notation.way * end.limit,
                    x,
                    end.at,
                )
                for end in self.ends
            )
        )
        if self.is_unattained:
            yield say("Every candidate is worse than the best of these, so no point attains it.")
        else:
            yield say(
                "None of them beats the best candidate, so that is a global {}.", notation.optimum
            )


@dataclass(frozen=True)
class BySubdivision(Step):
    notation: Notation
    boxes: int
    basins: tuple[tuple[Span, ...], ...]
    is_infeasible: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.notation
        work = (
            say("interval arithmetic on {}", counted(self.boxes, "box", "boxes"))
            if self.boxes
            else say("passing bounds from one constraint to the next")
        )
        if self.is_infeasible:
            yield say("By {}, no point satisfies all the constraints.", work)
            return
        if self.basins:
            yield say(
                "Throughout a box around {}, interval arithmetic shows that the second-order "
                "condition holds, so no feasible point of {} does better.",
                "our point"
                if len(self.basins) == 1
                else f"each of the {len(self.basins)} best KKT points",
                "that box" if len(self.basins) == 1 else "those boxes",
            )
        yield say(
            "By {}, no feasible point {}does as well. So ours is a global {}.",
            work, "outside " if self.basins else "", notation.optimum,
        )  # fmt: skip


@dataclass(frozen=True)
class ByViolation(Step):
    slack: Symbol
    least: Value

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "Allow each constraint other than the bounds to be broken by up to {0}, and minimise "
            "{0}. That problem has a KKT point with a proof of global optimality, and its minimum "
            "is ${1} > 0$. So no point satisfies all the constraints.",
            self.slack,
            in_full(self.least),
        )


@dataclass(frozen=True)
class AlongCurve(Step):
    notation: Notation
    parameter: Symbol
    coordinates: Mapping[Symbol, Expr]
    objective: Expr  # on the curve, of the one that is minimised
    limit: Expr

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, t = self.notation, self.parameter
        is_free = not (notation.program.constraints or notation.program.domain)
        yield say(
            "{}",
            "Follow the curve"
            if is_free
            else say("For all large enough {}, this point is feasible:", t),
        )
        yield display(assignments(self.coordinates))
        limit: Maths = notation.way * self.limit
        if self.limit is S.NegativeInfinity:
            limit = formula(notation.word("−∞", "+∞"))
        yield say("As ${} → ∞$,", t)
        yield display(
            Equation(notation.f, "=", formula("{} → {}.", notation.way * self.objective, limit))
        )


@dataclass(frozen=True)
class Unproved(Step):
    """What is known, when no global argument was found."""

    notation: Notation
    status: Status
    is_strict: bool
    search: IntervalBound | None
    bound: Fraction | None
    limit: Expr | None  # of f along a feasible curve that leads to better values

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.notation
        if self.status is Status.LOCAL and self.is_strict:
            yield say(
                "The point satisfies the KKT conditions and the second-order test, so it is a strict local {}.",
                notation.optimum,
            )
        elif self.status is Status.LOCAL:
            yield say(
                "The point satisfies the KKT conditions. It is not proved to be a local {}.",
                notation.optimum,
            )
        if self.limit is not None:
            yield say(
                "It is not optimal: along a feasible curve, {} tends to {}.",
                notation.f,
                notation.way * self.limit,
            )
        else:
            yield say("No argument was found that settles the problem globally.")
        if self.search and self.bound is not None:
            yield say(
                "Interval branch and bound, on at most {}, proves ${} "
                + notation.word("≥", "≤")
                + " {}$ at every feasible point.",
                counted(self.search.boxes, "box", "boxes"),
                notation.f,
                Rounded(notation.way * self.bound, 8),
            )


def _limits(x: Symbol, span: Span) -> Sentence:
    """Rounded outwards, but not for the last bit or two that floats have added."""
    lower, upper = span
    step = Fraction(10) ** (floor(log10(max(upper - lower, abs(upper) / 100, 1e-3))) - 1)
    ends = floor(lower / step + 1e-9) * step, ceil(upper / step - 1e-9) * step
    return say(
        "${} ≤ {} ≤ {}$",
        *(e if e.denominator == 1 else Rounded(e) for e in ends[:1]),
        x,
        *(e if e.denominator == 1 else Rounded(e) for e in ends[1:]),
    )
