"""An inequality on h(u), for a monotone h, as an inequality on u."""

import sympy
from sympy import Expr, S

from symopt._algebra.conditions import Condition
from symopt._algebra.zero import sign

# Each increasing function has its inverse, and the open interval of its values.
_INVERSES = {
    sympy.exp: (sympy.log, S.Zero, None),
    sympy.log: (sympy.exp, None, None),
    sympy.sinh: (sympy.asinh, None, None),
    sympy.asinh: (sympy.sinh, None, None),
    sympy.tanh: (sympy.atanh, S.NegativeOne, S.One),
    sympy.atanh: (sympy.tanh, None, None),
    sympy.atan: (sympy.tan, -S.Pi / 2, S.Pi / 2),
    sympy.asin: (sympy.sin, -S.Pi / 2, S.Pi / 2),
}


def undone(condition: Condition) -> tuple[Condition, ...]:
    """Conditions that together say the same wherever this one is defined; itself, at worst.

    >>> x = sympy.Symbol("x", real=True)
    >>> [c.expression for c in undone(Condition(2 - abs(sympy.log(x))))]
    [-x + exp(2), x - exp(-2)]
    """
    symbols = condition.expression.free_symbols
    constant, rest = condition.expression.as_independent(*symbols, as_Add=True)
    weight, h = rest.as_independent(*symbols, as_Add=False)
    if not symbols or condition.relation not in (">", ">=") or not (way := sign(weight)):
        return (condition,)
    bounds = _bounds(h, way, -constant / weight)
    inner = (Condition(side * (h.args[0] - bound), condition.relation) for side, bound in bounds)
    return tuple(part for each in inner for part in undone(each)) or (condition,)


def _bounds(h: Expr, way: int, level: Expr) -> list[tuple[int, Expr]]:
    """Where way * (h(u) - level) >= 0, as pairs (side, bound) that mean side * (u - bound) >= 0."""
    if h.func in _INVERSES:
        inverse, least, most = _INVERSES[h.func]
        is_value = (least is None or sign(level - least) == 1) and (
            most is None or sign(most - level) == 1
        )
        return [(way, inverse(level))] if is_value else []
    power = S.One if isinstance(h, sympy.Abs) else h.exp if h.is_Pow else S.Zero
    if not power.is_Rational or power == 0 or sign(level) != 1:
        return []
    root = level ** (1 / power)
    if isinstance(h, sympy.Abs) or (power.is_even and power > 0):
        return [(-1, root), (1, -root)] if way < 0 else []
    return [(way * sympy.sign(power), root)] if power > 0 or not power.is_Integer else []
