"""Puts together the steps that lead from a smooth program to its candidates."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Literal

from sympy import Add, Expr, Mul, Rational, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.signs.bounds import eliminate_equalities
from symopt._model.certificates.nonlinear import ConvexLagrangian, Optimum
from symopt._model.numbers import Value
from symopt._model.steps import Section, Step
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.cases import Casework
from symopt._nonlinear.figure import Contours
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.outcomes import Outcome
from symopt._nonlinear.second_order import curvature
from symopt._nonlinear.steps.analysis import Comparison, Examination
from symopt._nonlinear.steps.cases import NumericalSearch
from symopt._nonlinear.steps.conditions import Derivatives, KKTSystem, StandardForm
from symopt._runtime.budget import Budget

MOST_CANDIDATES = 12
_NUDGES = (0, 1, -1, Rational(1, 2), Rational(-1, 2), Rational(1, 10), Rational(-1, 10))


def conditions(notation: Notation) -> list[Step]:
    title = "The KKT conditions" if notation.program.constraints else "The first-order condition"
    return [Section(title), StandardForm(notation), Derivatives(notation), KKTSystem(notation)]


def cases_title(notation: Notation) -> Section:
    program = notation.program
    return Section(
        "The cases"
        if program.inequalities
        else "The solutions"
        if program.equalities
        else "Stationary points"
    )


def steps_of(
    outcome: Outcome, notation: Notation, casework: Casework | None, budget: Budget
) -> list[Step]:
    best, steps = outcome.best, conditions(notation)
    candidates = casework.candidates()[:MOST_CANDIDATES] if casework else []
    if casework:
        steps += [cases_title(notation), casework.step()]
    if best and outcome.was_searched and not any(is_same_place(best, c) for c in candidates):
        kind: Literal["feasible", "exact", "enclosed"] = (
            "feasible"
            if not best.is_kkt
            else "exact"
            if isinstance(best.point, ExactPoint)
            else "enclosed"
        )
        steps += [Section("Solving them"), NumericalSearch(notation, best.active, kind)]
    others = [c for c in candidates if not (best and is_same_place(best, c))]
    examinations = [examined(c, notation, budget) for c in others]
    if best:
        is_convex = isinstance(outcome.certificate, Optimum) and isinstance(
            outcome.certificate.argument, ConvexLagrangian
        )
        examinations.insert(
            0, examined(best, notation, budget, is_convex and _is_convex_problem(best, outcome))
        )
    if examinations:
        steps.append(Section("The candidates" if len(examinations) > 1 else "The candidate"))
        steps += [Comparison(tuple(examinations))] * (len(examinations) > 1)
        steps.append(examinations[0])
    if best and (figure := Contours.of(best, notation, others)):
        steps.append(figure)
    return steps


def is_same_place(a: Candidate, b: Candidate) -> bool:
    if a.program.parameters:
        return all(a.point.value(x) == b.point.value(x) for x in a.program.variables)
    return all(a.point.ball(x).overlaps(b.point.ball(x)) for x in a.program.variables)


def examined(
    candidate: Candidate, notation: Notation, budget: Budget, is_convex: bool = False
) -> Examination:
    program, point = candidate.program, candidate.point
    return Examination(
        notation,
        tuple(map(point.value, program.variables)),
        point.value(notation.way * program.objective),
        candidate.active,
        multiplier_values(candidate, notation),
        candidate.qualification,
        candidate.is_smooth,
        _family(candidate, notation),
        curvature(candidate, budget) if candidate.is_kkt else None,
        _slater_point(candidate) if is_convex else None,
        candidate.is_decided,
    )


def multiplier_values(candidate: Candidate, notation: Notation) -> dict[Symbol, Value] | None:
    if not candidate.is_kkt:
        return None
    multipliers = enumerate(candidate.program.multipliers)
    return {y: candidate.point.value(notation.multiplier(i)) for i, y in multipliers}


def _family(candidate: Candidate, notation: Notation) -> dict[Symbol, Expr] | None:
    """The multipliers that stationarity ties to the free ones."""
    family, program = candidate.family, candidate.program
    if not (candidate.is_kkt and family and family.directions):
        return None
    tied = {}
    for i in program.with_equalities(candidate.active):
        if i not in family.free:
            sign = notation.multiplier(i) / program.multipliers[i]
            weights = [
                candidate.point.value(sign * v[i]) for v in (family.particular, *family.directions)
            ]
            if not all(isinstance(weight, Expr) for weight in weights):
                return None
            factors = (1, *map(notation.multiplier, family.free))
            tied[program.multipliers[i]] = Add(*map(Mul, weights, factors))
    return tied or None


def _is_convex_problem(best: Candidate, outcome: Outcome) -> bool:
    """Whether the proof covered every curved function, and there is a curved inequality."""
    program = best.program
    assert isinstance(outcome.certificate, Optimum)
    argument = outcome.certificate.argument
    curved = [f for f in program.functions if not program.is_affine(f)]
    is_covered = isinstance(argument, ConvexLagrangian) and len(argument.terms) == len(curved)
    has_affine_equalities = all(map(program.is_affine, program.equalities))
    return is_covered and has_affine_equalities and any(g in curved for g in program.inequalities)


def _slater_point(candidate: Candidate) -> tuple[Value, ...] | None:
    """A round point near the candidate, if one is feasible with room to spare."""
    program = candidate.program
    if program.parameters:
        return None
    solved = eliminate_equalities(program.conditions, program.variables)
    free = [x for x in program.variables if x not in solved]
    strict = [Condition(-g, ">") for g in program.inequalities if not program.is_affine(g)]
    for values in islice(_round_points([candidate.point.decimal(x) for x in free]), 120):
        at = dict(zip(free, values, strict=True))
        point = ExactPoint({x: solved.get(x, x).xreplace(at) for x in program.variables})
        if point.holds([*program.domain, *strict, *program.conditions]):
            return tuple(point.values.values())
    return None


def _round_points(near: Sequence[float]) -> Iterator[tuple[Expr, ...]]:
    yield tuple(Rational(0) for _ in near)
    for size in (3, len(_NUDGES)):
        for nudges in product(_NUDGES[:size], repeat=len(near)):
            yield tuple(Rational(round(x)) + nudge for x, nudge in zip(near, nudges, strict=True))
