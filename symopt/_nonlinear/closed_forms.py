"""Closed forms with exp and log, for a solution whose digits are known: eliminate, then solve."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

from symopt._algebra.normal import expanded, factored
from symopt._algebra.programs.program import derivative
from symopt._algebra.zero import sign_at
from symopt._model.numbers import Enclosure
from symopt._runtime.budget import Budget

Box: TypeAlias = Mapping[Symbol, Enclosure]
Pairs: TypeAlias = list[tuple[Expr, Symbol]]  # an equation, and an unknown that it has

_MOST_OPERATIONS = 400
_MOST_FOR_SYMPY = 40
_PATIENCE = 4.0  # seconds for sympy
_CLOSE = Fraction(1, 10**30)


def solved(
    equations: Sequence[Expr],
    near: Mapping[Symbol, Fraction],
    known: Mapping[Symbol, Expr],
    budget: Budget,
) -> dict[Symbol, Expr] | None:
    """The solution near these values, given some of it. It is still to be verified."""
    values = dict(known)
    box = {
        x: Enclosure(v - _CLOSE * (1 + abs(v)), v + _CLOSE * (1 + abs(v))) for x, v in near.items()
    }
    while unknowns := [x for x in near if x not in values]:
        left = sorted((f.xreplace(values) for f in equations), key=sympy.count_ops)
        if sympy.count_ops(left[-1]) > _MOST_OPERATIONS:
            return None
        pairs = [(f, x) for f in left for x in reversed(unknowns) if sign_at(derivative(f, x), box)]
        single = [(f, x) for f, x in pairs if len(f.free_symbols) == 1]
        step = (
            _step(single, box, isolated)
            or _step(pairs, box, _linear)
            or _step(pairs, box, isolated)
        )
        if not step and (small := [p for p in single if sympy.count_ops(p[0]) <= _MOST_FOR_SYMPY]):
            step = budget.within(min(_PATIENCE, budget.remaining / 3)).attempt(
                _step, small[:2], box, _by_sympy
            )
        if not step:
            return None
        values = {x: value.xreplace(step) for x, value in values.items()} | step
    return {x: simplest(value) for x, value in values.items()}


def _step(
    pairs: Pairs, box: Box, solve: Callable[[Expr, Symbol], list[Expr]]
) -> dict[Symbol, Expr] | None:
    """The first unknown that can be put in terms of the others, on the box's branch."""
    for f, x in pairs:
        for root in solve(f, x):
            margin = sympy.Rational(1, 10**12) * (1 + abs(x))
            if not root.has(sympy.I) and sign_at(margin - abs(root - x), box) == 1:
                return {x: root}
    return None


def _linear(equation: Expr, x: Symbol) -> list[Expr]:
    slope = derivative(equation, x)
    return [] if slope.has(x) else [-equation.xreplace({x: sympy.S.Zero}) / slope]


def isolated(equation: Expr, x: Symbol) -> list[Expr]:
    """Some solutions for x, if it comes only once, or quadratically."""
    rest, varying = equation.as_independent(x, as_Add=True)
    if varying == 0:
        return []
    factor, part = sympy.factor_terms(varying).as_independent(x, as_Add=False)
    target = -rest / factor
    if rest == 0 and part.is_Mul:
        return [value for piece in part.args for value in isolated(piece, x)]
    part = sympy.powsimp(part) if part.is_Mul else part
    if part == x:
        return [target]
    if part.is_Add and part != varying:
        return isolated(part - target, x)
    if isinstance(part, sympy.exp | sympy.log):
        inverse = sympy.log if isinstance(part, sympy.exp) else sympy.exp
        return isolated(part.args[0] - inverse(target), x)
    if part.is_Pow and part.exp.is_Rational:
        root = target ** (1 / part.exp)
        other = -((-target) ** (1 / part.exp)) if part.exp.is_odd else -root
        return [value for r in dict.fromkeys([root, other]) for value in isolated(part.base - r, x)]
    if isinstance(part, sympy.sin | sympy.cos):
        angles = [sympy.acos(target), -sympy.acos(target)]
        if isinstance(part, sympy.sin):
            angles = [sympy.asin(target), sympy.pi - sympy.asin(target)]
        return [value for angle in angles for value in isolated(part.args[0] - angle, x)]
    if equation.is_polynomial(x) and (polynomial := sympy.Poly(equation, x)).degree() in (1, 2):
        return list(sympy.roots(polynomial))
    return []


def _by_sympy(equation: Expr, x: Symbol) -> list[Expr]:
    try:
        roots: list[Expr] = sympy.solve(
            sympy.powsimp(equation), x, check=False, cubics=False, quartics=False
        )
    except (NotImplementedError, ValueError, TypeError, sympy.BasePolynomialError):
        return []
    return roots


def simplest(value: Expr) -> Expr:
    return min(
        value, factored(value), expanded(value), sympy.expand_log(value), key=sympy.count_ops
    )
