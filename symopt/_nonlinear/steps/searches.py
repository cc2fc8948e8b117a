"""The arguments that search the whole feasible set, or follow a curve out of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, isfinite, log10

from sympy import Expr, S, Symbol

from symopt._algebra.programs.boxes import Region
from symopt._algebra.programs.ends import End
from symopt._algebra.programs.floats import Span
from symopt._model.blocks import Block, Equation, Sentence, counted, display, say, series
from symopt._model.certificates.nonlinear import Enumeration, IntervalBound
from symopt._model.maths import Maths, Rounded, assignments, formula
from symopt._model.numbers import Value
from symopt._model.outcomes import Status
from symopt._model.steps import Detail, Step
from symopt._nonlinear.notation import Notation, in_full

_MOST_LIMITS = 8
_TINY = 1e-3  # of a box, relative to its coordinates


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

    @property
    def _is_tiny(self) -> bool:
        return sum(map(_is_narrow, self.box.values())) == len(self.notation.program.variables)

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.notation
        if self.level is None:
            yield say("Suppose that there were feasible points.")
        else:
            yield say("Consider the feasible points that are at least as good as ours.")
        if self.radius:
            yield say("z3 proves that none has a coordinate of size {} or more.", self.radius)
        elif self.level is not None and self._is_tiny:
            yield say("By interval arithmetic, they all lie very near our point.")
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
                limits if len(self.box) <= _MOST_LIMITS else "a box",
            )
        if self.growing:
            names = series(
                notation.f if k == 0 else notation.constraint(k - 1) for k in self.growing
            )
            functions = (notation.program.functions[k] for k in self.growing)
            reason = say("Far out, the leading terms of {} grow too large", names)
            if not all(
                function.is_polynomial(*notation.program.variables) for function in functions
            ):
                reason = say("Far out, {} cannot keep such values", names)
            yield say("{}, so they do not run off to infinity.", reason)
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
                "There the gradient vanishes or does not exist."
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
class ByTightBound(Step):
    notation: Notation
    boxes: int
    bound: Fraction

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield _bound(self.notation, self.boxes, self.notation.way * self.bound)
        yield say("Our point attains that bound, so it is a global {}.", self.notation.optimum)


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
    is_whole: bool  # the parameter takes only whole values

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, t = self.notation, self.parameter
        is_free = not (notation.program.constraints or notation.program.domain)
        values = say("whole numbers {}" if self.is_whole else "{}", t)
        if not is_free:
            yield say("For all large enough {}, this point is feasible:", values)
        else:
            yield say("For {}, take", values) if self.is_whole else say("Follow the curve")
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
        if self.limit is not None:
            limit = notation.way * self.limit
            yield say("Along a feasible curve, {} tends to {}.", notation.f, limit)
            yield say("No point was found that does as well, nor a proof that there is none.")
        else:
            yield say("No argument was found that settles the problem globally.")
        if self.status is Status.LOCAL and self.is_strict:
            yield say(
                "The point satisfies the KKT conditions and the second-order test, so it is a "
                "strict local {}.",
                notation.optimum,
            )
        elif self.status is Status.LOCAL:
            yield say(
                "The point is not proved to be a local {}, only to satisfy the KKT conditions.",
                notation.optimum,
            )
        if self.search and self.bound is not None:
            yield _bound(notation, self.search.boxes, Rounded(notation.way * self.bound, 8))


def _bound(notation: Notation, boxes: int, value: Maths) -> Sentence:
    return say(
        "Interval branch and bound, on at most {}, proves {} at every feasible point.",
        counted(boxes, "box", "boxes"),
        formula(notation.word("{} ≥ {}", "{} ≤ {}"), notation.f, value),
    )


def _is_narrow(span: Span) -> bool:
    lower, upper = span
    return upper - lower < _TINY * max(1, abs(upper))


def _limits(x: Symbol, span: Span) -> Sentence:
    """Rounded outwards, but not for the last bit or two that floats have added."""
    lower, upper = span
    if _is_narrow(span):
        return say("${} ≈ {}$", x, Rounded(round((lower + upper) / 2, 3), 4))
    step = Fraction(10) ** (floor(log10(max(upper - lower, abs(upper) / 100))) - 1)
    ends = floor(lower / step + 1e-9) * step, ceil(upper / step - 1e-9) * step
    least, most = (end if end.denominator == 1 else Rounded(end) for end in ends)
    return say("${} ≤ {} ≤ {}$", least, x, most)
