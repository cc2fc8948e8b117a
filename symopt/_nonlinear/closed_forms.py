"""Closed forms with exp and log, for a solution whose digits are known: eliminate, then solve."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from symopt._algebra.normal import factored
from symopt._algebra.programs.program import derivative
from symopt._algebra.zero import sign_at
from symopt._model.numbers import Enclosure

_MOST_OPERATIONS = 60  # in an equation that is handed to sympy
_CLOSE = Fraction(1, 10**30)


def solved(
    equations: Sequence[Expr], near: Mapping[Symbol, Fraction], known: Mapping[Symbol, Expr]
) -> dict[Symbol, Expr] | None:
    """The solution near these values, given some of it. It may never return, and is unverified."""
    values = dict(known)
    box = {x: Enclosure(v - _CLOSE * (1 + abs(v)), v + _CLOSE * (1 + abs(v))) for x, v in near.items()}
    while unknowns := [x for x in near if x not in values]:
        left = sorted((f.xreplace(values) for f in equations), key=sympy.count_ops)
        pairs = [(f, x) for f in left for x in reversed(unknowns) if f.has(x)]
        step = _by_a_linear_equation(pairs, box) or _by_sympy(pairs, box)
        if step is None:
            return None
        values = {x: value.xreplace(step) for x, value in values.items()} | step
    return {x: _simplest(value) for x, value in values.items()}


def _by_a_linear_equation(
    pairs: list[tuple[Expr, Symbol]], box: Mapping[Symbol, Enclosure]
) -> dict[Symbol, Expr] | None:
    for f, x in pairs:
        slope = derivative(f, x)
        if not slope.has(x) and sign_at(slope, box):
            return {x: -f.xreplace({x: sympy.S.Zero}) / slope}
    return None


def _by_sympy(
    pairs: list[tuple[Expr, Symbol]], box: Mapping[Symbol, Enclosure]
) -> dict[Symbol, Expr] | None:
    for f, x in sorted(pairs, key=lambda pair: len(pair[0].free_symbols))[:3]:
        if sympy.count_ops(f) > _MOST_OPERATIONS or not sign_at(derivative(f, x), box):
            continue
        positive = {y: sympy.Dummy(positive=True) for y in f.free_symbols if box[y].lower > 0}
        back = {dummy: y for y, dummy in positive.items()}
        equation = sympy.powsimp(f.xreplace(positive))
        try:
            roots = sympy.solve(equation, positive.get(x, x), check=False, cubics=False, quartics=False)
        except (NotImplementedError, ValueError, TypeError, sympy.PolynomialError):
            continue
        for root in (root.xreplace(back) for root in roots):
            margin = sympy.Rational(1, 10**12) * (1 + abs(x))
            if not root.has(sympy.I) and sign_at(margin - abs(root - x), box) == 1:
                return {x: root}
    return None


def _simplest(value: Expr) -> Expr:
    forms = [value, factored(value), sympy.expand(value)]
    if sympy.count_ops(value) < _MOST_OPERATIONS:
        forms.append(sympy.simplify(value))
    return min(forms, key=sympy.count_ops)
