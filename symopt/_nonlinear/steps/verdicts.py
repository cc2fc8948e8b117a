"""How the derivations open and close."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Expr, ImmutableMatrix, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.points import ExactPoint
from symopt._convexity.steps.wording import shown
from symopt._model.blocks import Block, Boxed, Statement, display, say, series
from symopt._model.certificates.nonlinear import Answered
from symopt._model.maths import Maths, equals, formula, joined
from symopt._model.numbers import Value
from symopt._model.outcomes import Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.notation import Notation, brief, in_full, placed
from symopt._nonlinear.steps.analysis import Examination
from symopt._nonlinear.steps.cases import Case

_MOST_IN_THE_BOX = 12


@dataclass(frozen=True)
class Stated(Step):
    problem: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Statement(self.problem)


@dataclass(frozen=True)
class Findings(Step):
    notation: Notation
    points: tuple[Examination, ...]
    is_complete: bool
    conditional: tuple[Case, ...] = ()  # KKT points for some values of the parameters

    def explain(self, detail: Detail) -> Iterator[Block]:
        program = self.notation.program
        noun = "KKT point" if program.constraints else "stationary point"
        lines: list[Maths] = [
            formula(
                "{}  {}",
                placed(program.variables, found.point),
                f"({noun if found.nature == 'undecided' else found.nature})",
            )
            for found in self.points[:_MOST_IN_THE_BOX]
        ]
        lines += [
            formula(
                '{}  "if"  {}',
                placed(program.variables, case.point or ()),
                joined(shown(case.conditions), ",  "),
            )
            for case in self.conditional
        ]
        lines += [f"and {len(self.points) - _MOST_IN_THE_BOX} more"] * (
            len(self.points) > _MOST_IN_THE_BOX
        )
        nothing = f"There is no {noun}." if self.is_complete else f"No {noun} was found."
        yield Boxed(tuple(lines) or (nothing,))
        if lines:
            yield say(
                f"There is no other {noun}." if self.is_complete else f"There may be other {noun}s."
            )
        if lines and program.constraints:
            yield say("Being a KKT point does not make a point a global {}.", self.notation.optimum)
        if self.points:
            yield say("The certificate covers only that each point is a {}.", noun)


@dataclass(frozen=True)
class FailedCondition(Step):
    """Why a point is no KKT point."""

    notation: Notation
    condition: Literal[
        "domain", "integrality", "primal feasibility", "stationarity", "dual feasibility"
    ]
    culprit: Maths = ""
    value: Value | None = None
    multipliers: Mapping[Symbol, Value] = field(default_factory=dict)  # if stationarity fixes them
    is_necessary: bool = True

    @classmethod
    def of(
        cls,
        notation: Notation,
        point: ExactPoint,
        candidate: Candidate | None,
        integers: tuple[Symbol, ...],
    ) -> "FailedCondition | None":
        program = notation.program
        for k, condition in enumerate(program.conditions if candidate is None else ()):
            if point.holds([condition]) is False:
                if (i := k - len(program.domain)) < 0:
                    return cls(notation, "domain", condition.shown())
                return cls(
                    notation,
                    "primal feasibility",
                    notation.constraint(i),
                    point.value(notation.function(i)),
                )
        for x in integers:
            if point.values[x].is_integer is False:
                return cls(notation, "integrality", x, point.values[x])
        if candidate is None or candidate.is_kkt or not candidate.is_smooth or integers:
            return None
        family, is_necessary = candidate.family, not candidate.may_be_optimal
        if family is None:
            return cls(notation, "stationarity", is_necessary=is_necessary)
        if not family.is_exhaustive:
            return None
        weighted = point.extended(dict(zip(program.multipliers, family.particular, strict=True)))
        numbers = () if family.directions else program.with_equalities(candidate.active)
        values = {program.multipliers[i]: weighted.value(notation.multiplier(i)) for i in numbers}
        negative = [
            program.multipliers[i]
            for i in candidate.active
            if not weighted.holds([Condition(program.multipliers[i])])
        ]
        return cls(notation, "dual feasibility", negative[0], None, values, is_necessary)

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation = self.notation
        if self.condition == "domain":
            yield say("The functions are not defined at the point: they need {}.", self.culprit)
        elif self.value is not None:
            yield say(
                "{} fails, since {} at the point.",
                self.condition.capitalize(),
                equals(self.culprit, in_full(self.value)),
            )
        elif self.condition == "stationarity":
            reason = (
                "is no combination of those of the active constraints"
                if notation.program.constraints
                else "is not zero"
            )
            yield say("Stationarity fails: the gradient of {} {}.", notation.f, reason)
        elif self.multipliers:
            yield say("Stationarity forces")
            yield display(*(equals(y, in_full(value)) for y, value in self.multipliers.items()))
            yield say("so dual feasibility fails: ${} < 0$.", self.culprit)
        else:
            yield say(
                "Dual feasibility fails: every solution of stationarity has a negative multiplier."
            )
        if self.condition in ("stationarity", "dual feasibility"):
            if self.is_necessary:
                yield say(
                    "The conditions are necessary here, so the point is no local {}.",
                    notation.optimum,
                )
            else:
                yield say("Without a constraint qualification, that does not rule the point out.")


@dataclass(frozen=True)
class Verdict(Step):
    notation: Notation
    verdict: str
    answer: Answered | None

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, answer = self.notation, self.answer
        headlines = {
            "optimal": f"Yes: the point is a global {notation.optimum}.",
            "not optimal": "No: the point is not optimal.",
            "infeasible": "No: the point is not feasible.",
            "unknown": "Unknown: neither a proof nor a better point was found.",
        }
        yield Boxed((headlines[self.verdict],))
        if answer is None or self.verdict == "unknown":
            return
        if answer.point is None or answer.objective is None:
            is_unbounded = answer.status is Status.UNBOUNDED
            yield say(
                "No point is: the {}.",
                "problem is unbounded" if is_unbounded else "best value is never attained",
            )
            return
        yield say(
            "The {} is {}, at {}.",
            notation.optimum if answer.status is Status.OPTIMAL else "best value found",
            equals(notation.f, in_full(answer.objective)),
            placed(notation.program.variables, list(answer.point.values())),
        )


@dataclass(frozen=True)
class DualFunction(Step):
    """Functions are as they are shown: for a maximum, L is maximised."""

    notation: Notation
    lagrangian: Maths
    slopes: tuple[Expr, ...]
    hessian: ImmutableMatrix | None  # of a quadratic L
    minimiser: Mapping[Symbol, Value]
    dual: Problem | None  # None if there is no closed form
    is_whole: bool  # nothing is lost by keeping to the constraints of `dual`
    is_hopeless: bool = False  # L is unbounded whatever the multipliers

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, q = self.notation, self.notation.program.fresh("q")
        infinity, extreme = formula(notation.word("−∞", "+∞")), notation.word("infimum", "supremum")
        yield say(
            "The dual function {} is the {}, over all the variables, of the Lagrangian", q, extreme
        )
        yield display(equals(notation.L, self.lagrangian))
        if self.slopes:
            yield say(
                "In some directions {} is linear, so that ${} = {}$ unless", notation.L, q, infinity
            )
            yield display(*(formula("{} = 0", slope) for slope in self.slopes))
        if self.hessian is not None:
            yield say("{} is quadratic, with the Hessian", "What is left" if self.slopes else "It")
            yield display(formula("∇_x^2 {} = {}", notation.L, self.hessian))
            definite, wrong = (
                notation.word("positive", "negative"),
                notation.word("negative", "positive"),
            )
            if self.is_hopeless or self.hessian.free_symbols:
                yield say("If that has a {} eigenvalue, then ${} = {}$.", wrong, q, infinity)
            if self.hessian.free_symbols and self.dual:
                yield say("We take the multipliers for which it is {} definite.", definite)
            elif self.dual:
                yield say("It is {} definite.", definite)
        if self.is_hopeless:
            yield Boxed((formula('{} = {}  "for all multipliers"', q, infinity),))
        elif self.dual is None:
            yield Boxed(("No closed form was found for the dual function.",))
        else:
            if self.minimiser:
                values = series(equals(x, brief(value, 80)) for x, value in self.minimiser.items())
                yield say(
                    "Then {} has its {} where its gradient vanishes, at {}.",
                    notation.L,
                    notation.optimum,
                    values,
                )
            yield say("{} gives", "Substituting" if self.minimiser else "What is left")
            yield Boxed((equals(q, self.dual.objective),))
            yield say(
                "The dual problem{} is",
                "" if self.is_whole else ", on the multipliers for which this formula is proved,",
            )
            yield Statement(self.dual)


@dataclass(frozen=True)
class DualityGap(Step):
    primal: Expr | None
    dual: Expr | None
    gap: Expr | None

    def explain(self, detail: Detail) -> Iterator[Block]:
        for name, letter, value in (("primal", "p", self.primal), ("dual", "d", self.dual)):
            if value is None:
                yield say("No exact, finite value is proved for the {} problem.", name)
            else:
                yield say(
                    "The {} value is {}.", name, equals(formula(letter + "^*"), in_full(value))
                )
        if self.gap is not None:
            yield Boxed((formula('"Duality gap:"  {}', in_full(self.gap)),))
            yield say("Strong duality {}.", "holds" if self.gap == 0 else "fails")
        elif self.primal is not None and self.dual is not None:
            yield say("The gap is at most their difference; other multipliers may narrow it.")
