"""Signs that can be seen: from the constraints, from the form of an expression, from bounds."""

import math
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, Mul, S

from symopt._algebra.conditions import Condition
from symopt._algebra.intervals import span
from symopt._algebra.signs.bounds import follows_linearly
from symopt._algebra.signs.proof import Effort, Proof, Reason

if TYPE_CHECKING:
    from symopt._algebra.signs.domain import Domain

_SIGN_OF_ARGUMENT = (
    sympy.sinh, sympy.tanh, sympy.asinh, sympy.atanh, sympy.atan, sympy.asin, sympy.sign,
)  # fmt: skip


def by_facts(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    return Proof(goal, Reason.GIVEN) if follows_linearly(goal, domain.facts, domain.box) else None


def by_bounds(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    least = span(goal.expression, domain.box).lower
    return Proof(goal, Reason.BOUNDS) if goal.allows((least > 0) - (least < 0)) else None


def by_form(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    expression, strict = goal.expression, goal.relation == ">"
    if expression.is_Add:
        parts = _sum(domain, expression, min(effort, Effort.ALGEBRA), strict)
        return Proof(goal, Reason.FORM, parts) if parts else None
    direction, proofs = 1, []
    for factor in Mul.make_args(expression):
        found = _factor(domain, factor, effort, strict)
        if not found and factor != expression and not factor.is_Pow:
            known = domain.signed(factor, effort, strict)
            found = (known[0], [known[1]]) if known else None
        if not found:
            return None
        direction *= found[0]
        proofs += found[1]
    return Proof(goal, Reason.FORM, tuple(proofs)) if direction > 0 else None


def by_being_nonzero(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    expression = goal.expression
    if Condition(-expression, "!=") in domain.facts:
        return Proof(goal, Reason.GIVEN)
    if expression.is_Mul or expression.is_Pow or isinstance(expression, sympy.Abs):
        factors = expression.args if expression.is_Mul else expression.args[:1]
        parts = [domain.prove(Condition(factor, "!="), effort) for factor in factors]
        if all(parts):
            return Proof(goal, Reason.FORM, tuple(filter(None, parts)))
    known = domain.signed(expression, effort, strict=True)
    return Proof(goal, Reason.FORM, known[1:]) if known else None


def _sum(domain: "Domain", total: Expr, effort: Effort, strict: bool) -> tuple[Proof, ...]:
    proofs = []
    for term in total.args:
        if not (proof := domain.nonnegative(term, effort)):
            return ()
        proofs.append((strict and domain.positive(term, effort)) or proof)
    is_positive = any(proof.condition.relation == ">" for proof in proofs)
    return tuple(proofs) if is_positive or not strict else ()


def _factor(
    domain: "Domain", factor: Expr, effort: Effort, strict: bool
) -> tuple[int, list[Proof]] | None:
    """The direction of a power or a function, from the signs of what is inside it."""
    if factor.is_Rational:
        return (1 if factor > 0 else -1), []
    if isinstance(factor, sympy.exp | sympy.cosh):
        return 1, []
    if factor.is_Pow or isinstance(factor, sympy.Abs):
        base, exponent = factor.args if factor.is_Pow else (factor.args[0], S(2))
        may_vanish = exponent.is_number and not exponent.is_negative
        if exponent.is_Integer and exponent % 2:
            known = domain.signed(base, effort, strict and may_vanish)
            return (known[0], [known[1]]) if known else None
        if not (strict and may_vanish):
            return 1, []
        proof = domain.prove(Condition(base, "!="), effort)
        return (1, [proof]) if proof else None
    if (like := _with_the_sign_of(factor)) is not None:
        known = domain.signed(like, effort, strict)
        return (known[0], [known[1]]) if known else None
    if isinstance(factor, sympy.sin | sympy.cos):
        return _wave(domain, factor, effort, strict)
    if isinstance(factor, sympy.Max | sympy.Min):
        return _extreme(domain, factor, effort, strict)
    return None


def _with_the_sign_of(function: Expr) -> Expr | None:
    if isinstance(function, sympy.log):
        return function.args[0] - 1
    if isinstance(function, sympy.tan | sympy.cot):
        return sympy.sin(function.args[0]) * sympy.cos(function.args[0])
    return function.args[0] if isinstance(function, _SIGN_OF_ARGUMENT) else None


def _wave(
    domain: "Domain", wave: Expr, effort: Effort, strict: bool
) -> tuple[int, list[Proof]] | None:
    """sin u keeps its sign while u stays between neighbouring multiples of pi."""
    angle = wave.args[0] + (S.Pi / 2 if isinstance(wave, sympy.cos) else 0)
    turns = span(angle / S.Pi, domain.box)
    arch = math.floor((turns.lower + turns.upper) / 2) if turns.is_bounded else 0
    for k in dict.fromkeys((arch, 0, -1)):
        sides = (angle - k * S.Pi, (k + 1) * S.Pi - angle)
        parts = [domain.prove(Condition(s, ">" if strict else ">="), effort) for s in sides]
        if all(parts):
            return -1 if k % 2 else 1, list(filter(None, parts))
    return None


def _extreme(
    domain: "Domain", extreme: Expr, effort: Effort, strict: bool
) -> tuple[int, list[Proof]] | None:
    way = 1 if isinstance(extreme, sympy.Max) else -1
    for direction, enough in ((way, any), (-way, all)):
        goals = [Condition(direction * a, ">" if strict else ">=") for a in extreme.args]
        parts = [domain.prove(goal, effort) for goal in goals]
        if enough(parts):
            return direction, list(filter(None, parts))
    return None
