"""Judges each solution of each active set, for the table of cases."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb

from sympy import Expr, Mul, S

from symopt._algebra.balls import to_enclosure
from symopt._algebra.conditions import Condition, defined_where
from symopt._algebra.normal import factored
from symopt._algebra.programs.critical import Stratum, strata
from symopt._algebra.programs.points import ExactPoint, shown
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort
from symopt._algebra.systems import Allowance, TooHardError
from symopt._model.numbers import Value
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.multipliers import multipliers
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.steps.cases import Case, Cases
from symopt._nonlinear.symbolic import symbolic_strata
from symopt._runtime.budget import Budget

_WORK = 1.2e6
_MOST_SETS = 700
_MOST_POINTS = 48  # beyond that, only the best feasible ones get a record
_MOST_FEASIBLE = 12
_LARGEST_FIELD = 4  # in a larger one, a table shows decimals anyway


@dataclass(frozen=True)
class Casework:
    notation: Notation
    strata: list[Stratum]
    is_exhaustive: bool = True

    @property
    def program(self) -> Program:
        return self.notation.program

    @property
    def is_complete(self) -> bool:
        """Whether `candidates` has every KKT point."""
        is_decided = all(c is None or c.is_decided for c in self._candidates.values())
        is_listed = is_decided and all(
            p.key in self._points for stratum in self.strata for p in stratum.points
        )
        return (
            self.is_exhaustive
            and is_listed
            and all(s.is_complete and not s.values for s in self.strata)
        )

    def step(self) -> Cases:
        by_set: dict[tuple[int, ...], list[Case]] = {}  # whichever roots are zero
        for case in (case for stratum in self.strata for case in self._cases(stratum)):
            if case not in (rows := by_set.setdefault(case.active, [])):
                rows.append(case)
        cases = [
            case
            for rows in by_set.values()
            for case in rows
            if case.verdict != "no solution" or len(rows) == 1
        ]
        omitted = sum(p.key not in self._points for stratum in self.strata for p in stratum.points)
        is_complete = self.is_exhaustive and all(stratum.is_complete for stratum in self.strata)
        return Cases(self.notation, tuple(cases), is_complete, len(by_set), omitted)

    def candidates(self) -> list[Candidate]:
        """The distinct feasible points that may be optimal, the best first."""
        found = [c for c in self._candidates.values() if c and c.may_be_optimal]
        if self.program.parameters:
            return list(
                {
                    c.point.key: c
                    for c in found
                    if isinstance(c.point, ExactPoint) and c.is_decided
                }.values()
            )
        places = {
            tuple(round(-c.point.decimal(x), 12) for x in self.program.variables): c for c in found
        }
        return [
            c
            for _, c in sorted(
                places.items(), key=lambda item: (float(f"{item[1].decimal + 1:.12g}"), item[0])
            )
        ]

    @cached_property
    def _points(self) -> dict[tuple[object, ...], ExactPoint]:
        program = self.program
        points = {p.key: p for stratum in self.strata for p in stratum.points}
        unwieldy = [p for p in points.values() if p.is_unwieldy]
        if len(points) <= _MOST_POINTS and not unwieldy:
            return points
        feasible = [p for p in points.values() if p.holds(program.conditions)]
        return {
            p.key: p
            for p in sorted(feasible, key=lambda p: p.decimal(program.objective))[
                : 2 if unwieldy else _MOST_FEASIBLE
            ]
        }

    @cached_property
    def _candidates(self) -> dict[tuple[object, ...], Candidate | None]:
        return {key: Candidate.exact(self.program, point) for key, point in self._points.items()}

    def _cases(self, stratum: Stratum) -> Iterator[Case]:
        empty = Case(stratum.active, "no solution")
        points = [point for point in stratum.points if point.key in self._points]
        if not self.program.parameters:
            points.sort(key=lambda point: [point.decimal(x) for x in self.program.variables])
        yield from (self._judged(empty, point) for point in points)
        is_objective = self.program.relaxed().objective == self.program.objective
        for value in stratum.values:
            yield replace(
                empty,
                verdict="continuum",
                value=self.notation.stated(shown(value)) if is_objective else None,
            )
        if not stratum.is_complete:
            yield replace(empty, verdict="unsolved")
        elif not (stratum.points or stratum.values):
            yield empty if self.is_exhaustive else replace(empty, verdict="none found")

    def _judged(self, case: Case, point: ExactPoint) -> Case:
        notation, program = self.notation, self.program
        case = replace(case, point=tuple(_for_a_table(point, x) for x in program.variables))
        if point.holds(program.domain) is False:
            return replace(case, verdict="undefined")
        for i, condition in enumerate(program.conditions[len(program.domain) :]):
            if point.holds([condition]) is False:
                return replace(case, verdict="infeasible", culprit=i)
        case = replace(case, value=_for_a_table(point, notation.way * program.objective))
        candidate = self._candidates[point.key]
        if candidate and not candidate.is_smooth:
            return replace(case, verdict="not smooth")
        is_irregular = candidate and not candidate.is_kkt and candidate.may_be_optimal
        if (family := multipliers(program, point, case.active)) is None:
            return replace(case, verdict="irregular" if is_irregular else "no multipliers")
        if not (family.particular or family.is_exhaustive):
            return replace(case, verdict="unsolved")
        values = (*family.admissible, family.particular)[0]
        point = point.extended(dict(zip(program.multipliers, values, strict=True)))
        numbers = program.with_equalities(case.active)
        case = replace(
            case,
            multipliers={
                program.multipliers[i]: _for_a_table(point, notation.multiplier(i)) for i in numbers
            },
        )
        if family.admissible and candidate:
            return replace(case, verdict="kkt")
        signs = [Condition(values[i]) for i in case.active]
        for i, condition in zip(case.active, signs, strict=True):
            if point.holds([condition]) is False:
                return (
                    replace(case, verdict="irregular")
                    if is_irregular
                    else replace(case, verdict="negative", culprit=i)
                )
        open_ = [
            Condition(point.at(c.expression), c.relation)
            for c in (*defined_where(*point.values.values()), *program.conditions, *signs)
            if not point.holds([c])
        ]
        if not open_:
            return replace(case, verdict="kkt")
        return replace(
            case,
            verdict="conditional",
            conditions=tuple(dict.fromkeys(simplest(program, c) for c in open_)),
        )


def worked_cases(notation: Notation, budget: Budget) -> Casework | None:
    """Completely for a small algebraic program, and otherwise as far as sympy gets."""
    if found := strata_of(notation.program, _WORK):
        return Casework(notation, found)
    found = (
        symbolic_strata(notation.program, budget)
        if not notation.program.is_algebraic and len(notation.program.variables) <= 6
        else None
    )
    return Casework(notation, found, is_exhaustive=False) if found else None


def strata_of(program: Program, work: float) -> list[Stratum] | None:
    """None unless Groebner bases settle every active set with so much work."""
    freedom = max(0, len(program.variables) - len(program.equalities))
    if sum(comb(len(program.inequalities), k) for k in range(freedom + 1)) <= _MOST_SETS:
        with suppress(TooHardError):
            return strata(program.relaxed(), Allowance(work))
    return None


def simplest(program: Program, condition: Condition) -> Condition:
    """A condition on the parameters, without the factors whose sign the assumptions settle."""
    domain, rest = Domain(program.assumptions), S.One
    for factor in Mul.make_args(factored(condition.expression)):
        rest *= domain.sign(factor, Effort.ALGEBRA) or factor
    return Condition(rest.as_content_primitive()[1], condition.relation)


def _for_a_table(point: ExactPoint, expression: Expr) -> Value:
    """A decimal is all that a table has room for in a large field, and it is far cheaper."""
    if (
        point.field
        and point.field.generator.degree > _LARGEST_FIELD
        and not point.at(expression).is_Rational
    ):
        return to_enclosure(point.ball(expression)) or point.value(expression)
    return point.value(expression)
