"""Geometric programs, in which a KKT point is a global minimiser though nothing need be convex.

Let x* be a positive KKT point. Take f - f(x*), and each constraint times its multiplier. Suppose
that each is a sum of terms c x^a of which only one is negative, say P - M. Then log(P / M) is a
convex function of log x, with the sign of P - M and, at x*, a gradient in the same direction. So x*
is a KKT point of a convex problem that has the same solutions.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symopt._algebra.programs.levels import facts
from symopt._algebra.programs.points import Point
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.tape import Box
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort

_MOST_OPERATIONS = 400


@dataclass(frozen=True)
class _Term:
    sign: int
    exponents: Mapping[Symbol, Expr]


def is_geometric(program: Program, point: Point, box: Box | None) -> bool:
    """For a KKT point. The box, if there is one, holds every feasible point that is no worse."""
    varying = program.objective.as_independent(*program.variables, as_Add=True)[1]
    sums = [_terms(program, point, varying, 1)]
    if sums[0] is None or (constant := point.sign(-varying)) is None:
        return False
    sums[0] += [_Term(constant, {})] if constant else []
    for y, constraint in zip(program.multipliers, program.constraints, strict=True):
        if (direction := point.sign(y)) != 0:
            sums.append(_terms(program, point, constraint, direction) if direction else None)
    known = [terms for terms in sums if terms and sum(term.sign < 0 for term in terms) == 1]
    return len(known) == len(sums) and _only_positive_points_matter(program, point, known, box)


def _terms(program: Program, point: Point, function: Expr, direction: int) -> list[_Term] | None:
    if sympy.count_ops(function) > _MOST_OPERATIONS:
        return None
    found = []
    for term in Add.make_args(sympy.expand_mul(function)):
        coefficient, monomial = term.as_independent(*program.variables, as_Add=False)
        exponents: dict[Symbol, Expr] = {}
        if not _read(monomial, S.One, exponents, program) or not (sign := point.sign(coefficient)):
            return None
        found.append(_Term(direction * sign, exponents))
    return found


def _read(part: Expr, power: Expr, exponents: dict[Symbol, Expr], program: Program) -> bool:
    """Add the exponents of a monomial; False if it is none."""
    if part in program.variables:
        exponents[part] = exponents.get(part, S.Zero) + power
        return True
    if part.is_Pow and not part.exp.has(*program.variables):
        return _read(part.base, power * part.exp, exponents, program)
    if part.is_Mul:
        return all(_read(factor, power, exponents, program) for factor in Mul.make_args(part))
    return bool(part.is_Rational and part > 0)


def _only_positive_points_matter(
    program: Program, point: Point, sums: list[list[_Term]], box: Box | None
) -> bool:
    """No variable can be negative, and where one is zero, a point is infeasible or no better."""
    variables = {x for terms in sums for term in terms for x in term.exponents}
    lower = {x: span[0] for x, span in zip(program.variables, box or (), strict=False)}
    feasible = cache(lambda: Domain(facts(program)))
    for x in sorted(variables, key=str):
        if point.sign(x) != 1:
            return False
        if lower.get(x, 0) > 0 or feasible().positive(x, Effort.GLANCE):
            continue
        if lower.get(x, -1) < 0 and not feasible().nonnegative(x, Effort.GLANCE):
            return False
        if not any(_rules_out_zero(x, terms, k == 0, point) for k, terms in enumerate(sums)):
            return False
    return True


def _rules_out_zero(x: Symbol, terms: list[_Term], is_objective: bool, point: Point) -> bool:
    """At x = 0 a term is undefined, or the negative term vanishes and leaves too much."""
    if any(point.sign(term.exponents.get(x, S.Zero)) == -1 for term in terms):
        return True
    negative = next(term for term in terms if term.sign < 0)
    has_constant = any(term.sign > 0 and not term.exponents for term in terms)
    return point.sign(negative.exponents.get(x, S.Zero)) == 1 and (is_objective or has_constant)
