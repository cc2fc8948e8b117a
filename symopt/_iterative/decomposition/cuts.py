"""The subproblem with the integers fixed, and the cuts that its solution gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Context
from fractions import Fraction
from typing import Literal

from sympy import Add, Expr, S, Symbol

from symopt._algebra.balls import to_enclosure
from symopt._algebra.conditions import Condition, smooth_where
from symopt._algebra.programs.points import ExactPoint, Point
from symopt._algebra.programs.program import Program, derivative
from symopt._model.numbers import to_fraction
from symopt._model.outcomes import Status
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.solver import Solver
from symopt._runtime.budget import Budget

_ROUNDING = Context(prec=15)


@dataclass(frozen=True)
class Number:
    """A rational that is either the exact value or that value to 15 digits."""

    value: Fraction
    is_exact: bool = True


@dataclass(frozen=True)
class Cut:
    """constant + sum(coefficient * variable) is at most η, at most 0, or equal to 0."""

    constant: Number
    coefficients: tuple[tuple[Symbol, Number], ...]
    kind: Literal["objective", "inequality", "equality"] = "inequality"

    @property
    def is_exact(self) -> bool:
        return self.constant.is_exact and all(a.is_exact for _, a in self.coefficients)


@dataclass(frozen=True)
class Place:
    """A point of a subproblem, with the integers that were fixed in it."""

    point: Point
    fixed: Mapping[Symbol, Expr]

    def number(self, expression: Expr) -> Number:
        expression = expression.xreplace(self.fixed)
        if (rational := to_fraction(self.point.value(expression))) is not None:
            return Number(rational)
        bounds = to_enclosure(self.point.ball(expression))
        assert bounds is not None
        near = _ROUNDING.divide(bounds.midpoint.numerator, bounds.midpoint.denominator)
        return Number(Fraction(0 if bounds.lower <= 0 <= bounds.upper else near), False)

    def tangent(self, function: Expr, variables: Iterable[Symbol]) -> Cut | None:
        """The first-order Taylor polynomial in these variables; None at a kink."""
        needs = (
            Condition(c.expression.xreplace(self.fixed), c.relation) for c in smooth_where(function)
        )
        if not self.point.holds(needs):
            return None
        slopes = {x: derivative(function, x) for x in variables}
        constant = self.number(function - Add(*(x * slope for x, slope in slopes.items())))
        numbers = ((x, self.number(slope)) for x, slope in slopes.items())
        return Cut(constant, tuple((x, a) for x, a in numbers if a.value))


@dataclass(frozen=True)
class Subproblem:
    """An NLP with the integers fixed or, if that is infeasible, its least violation."""

    status: Status
    whole: Program  # of which it is a part: the problem, or the problem of least violation
    place: Place | None = None
    weights: tuple[Expr, ...] | None = None  # the multiplier of each of `whole.constraints`

    @classmethod
    def solve(cls, program: Program, fixed: Mapping[Symbol, Expr], budget: Budget) -> "Subproblem":
        found = cls._direct(program, fixed, budget)
        if found.status is not Status.INFEASIBLE:
            return found
        return replace(cls._direct(program.violation(), fixed, budget), status=Status.INFEASIBLE)

    @classmethod
    def _direct(cls, whole: Program, fixed: Mapping[Symbol, Expr], budget: Budget) -> "Subproblem":
        part = whole.substituted(fixed)
        outcome = Solver(Notation(part), budget).solve()
        if (best := outcome.best) is None:
            return cls(outcome.status, whole)
        count = len(part.inequalities)
        unused = [
            dict(zip(part.inequalities, part.multipliers, strict=False)),
            dict(zip(part.equalities, part.multipliers[count:], strict=True)),
        ]
        weights = tuple(
            unused[i in whole.equality_numbers].pop(function.xreplace(fixed), S.Zero)
            for i, function in enumerate(whole.constraints)
        )
        return cls(
            outcome.status, whole, Place(best.point, fixed), weights if best.is_kkt else None
        )


def affine_rows(
    program: Program, variables: Iterable[Symbol], integers: Iterable[Symbol]
) -> list[Cut]:
    """The affine constraints in only these variables, and those that the functions' domains add."""
    kept = tuple(variables)
    origin = Place(ExactPoint(dict.fromkeys(kept, S.Zero)), {})
    rows = []
    walls = [-c.expression for c in program.domain if c.relation in (">", ">=")]
    strict = {*program.strict, *(-c.expression for c in program.domain if c.relation == ">")}
    for i, function in enumerate((*program.constraints, *walls)):
        terms = function.as_coefficients_dict()
        if (
            function in strict
            and {*terms} <= {1, *integers}
            and all(a.is_Integer for a in terms.values())
        ):
            function += 1  # a whole number below 0 is at most -1
        belongs = program.is_affine(function) and function.free_symbols <= set(kept)
        if belongs and (cut := origin.tangent(function, kept)):
            rows.append(replace(cut, kind="equality") if i in program.equality_numbers else cut)
    return rows


def tangents(program: Program, found: Subproblem) -> list[Cut]:
    """Outer approximation: the tangent of the objective, and of each curved constraint.

    A curved equality is relaxed to the inequality that the sign of its multiplier points to.
    """
    if (place := found.place) is None:
        return []
    curved = [g for g in program.inequalities if not program.is_affine(g)]
    for k, h in enumerate(program.equalities):
        if found.weights and not program.is_affine(h):
            weight = found.weights[len(program.inequalities) + k]
            if found.status is Status.INFEASIBLE:  # there h <= s and -h <= s each have a multiplier
                weight -= found.weights[len(program.constraints) + k]
            if value := place.number(weight).value:
                curved.append(h if value > 0 else -h)
    lowest = place.tangent(program.objective, program.variables)
    cuts = (place.tangent(g, program.variables) for g in curved)
    return [*([replace(lowest, kind="objective")] if lowest else []), *filter(None, cuts)]


def benders_cuts(program: Program, found: Subproblem) -> list[Cut]:
    """Benders: the tangent of the Lagrangian in the integers alone."""
    if (place := found.place) is None or found.weights is None:
        return []
    pairs = zip(found.weights, found.whole.constraints, strict=True)
    binding = (weight * function for weight, function in pairs if place.number(weight).value)
    if (cut := place.tangent(Add(found.whole.objective, *binding), place.fixed)) is None:
        return []
    return [cut if found.status is Status.INFEASIBLE else replace(cut, kind="objective")]


def exclusion(fixed: Mapping[Symbol, Expr]) -> Cut:
    """The integer cut that only this choice of the binaries breaks."""
    signs = tuple((y, Number(Fraction(1 if value else -1))) for y, value in fixed.items())
    return Cut(Number(Fraction(1 - sum(map(int, fixed.values())))), signs)
