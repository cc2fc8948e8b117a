"""Interval arithmetic with rational or infinite ends, for bounds over wide boxes.

A span holds every value that the expression takes at the points of the box where it is defined.
It says nothing about whether it is defined: `conditions.defined_where` does.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

import sympy
from flint import arb, ctx
from sympy import Expr, Symbol

from symopt._algebra.balls import Ball, ball, to_ball, to_enclosure
from symopt._model.numbers import to_fraction

End: TypeAlias = Fraction | float  # a float only when infinite

_BITS = 128
_LONGEST_END = 600  # bits; longer ends are rounded outwards
_ZERO, _ONE, _INF = Fraction(0), Fraction(1), math.inf
_HUGE = Fraction(2**2000)  # stands in for a bound that is too large to write down
_ABOVE_PI = Fraction(355, 113)


@dataclass(frozen=True)
class Interval:
    """The real numbers from `lower` to `upper`."""

    lower: End = -_INF
    upper: End = _INF

    @property
    def is_bounded(self) -> bool:
        return isinstance(self.lower, Fraction) and isinstance(self.upper, Fraction)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(_plus(self.lower, other.lower), _plus(self.upper, other.upper))

    def __neg__(self) -> "Interval":
        return Interval(-self.upper, -self.lower)

    def __mul__(self, other: "Interval") -> "Interval":
        ends = [_times(a, b) for a in (self.lower, self.upper) for b in (other.lower, other.upper)]
        return Interval(min(ends), max(ends))

    def __abs__(self) -> "Interval":
        return Interval(max(self.lower, -self.upper, _ZERO), max(-self.lower, self.upper))

    def __and__(self, other: "Interval") -> "Interval":
        return Interval(max(self.lower, other.lower), min(self.upper, other.upper))

    def inverse(self) -> "Interval":
        if self.upper <= 0 and self.lower < 0:
            return -(-self).inverse()
        if self.lower < 0 or self.upper == 0:
            return Interval()
        lower = _ZERO if self.upper == _INF else 1 / self.upper
        return Interval(lower, 1 / self.lower if self.lower else _INF)


Box: TypeAlias = Mapping[Symbol, Interval]

# For each increasing function, an interval around its domain and one around its range.
_INCREASING = {
    sympy.exp: (Interval(), Interval(_ZERO)),
    sympy.log: (Interval(_ZERO), Interval()),
    sympy.sinh: (Interval(), Interval()),
    sympy.asinh: (Interval(), Interval()),
    sympy.tanh: (Interval(), Interval(-_ONE, _ONE)),
    sympy.atanh: (Interval(-_ONE, _ONE), Interval()),
    sympy.acosh: (Interval(_ONE), Interval(_ZERO)),
    sympy.atan: (Interval(), Interval(-_ABOVE_PI / 2, _ABOVE_PI / 2)),
    sympy.asin: (Interval(-_ONE, _ONE), Interval(-_ABOVE_PI / 2, _ABOVE_PI / 2)),
}


def span(expression: Expr, box: Box | None = None) -> Interval:
    """Bounds on the expression. A variable that the box leaves out is free.

    >>> x = Symbol("x", real=True)
    >>> span(x**2 + 1 / sympy.exp(x), {x: Interval(upper=Fraction(0))})
    Interval(lower=Fraction(1, 1), upper=inf)
    """
    known: dict[Expr, Interval] = dict(box or {})

    def bounds(part: Expr) -> Interval:
        if part not in known:
            if part.is_Atom or isinstance(part, sympy.CRootOf):
                exact = to_fraction(part)
                known[part] = _around(ball(part)) if exact is None else Interval(exact, exact)
            else:
                known[part] = _shortened(_apply(part, [bounds(a) for a in part.args]))
        return known[part]

    with ctx.workprec(_BITS):
        return bounds(expression)


def _plus(a: End, b: End) -> End:
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _times(a: End, b: End) -> End:
    if not a or not b:
        return _ZERO
    if isinstance(a, float) or isinstance(b, float):
        return _INF if (a > 0) == (b > 0) else -_INF
    return a * b


def _around(value: Ball) -> Interval:
    if found := to_enclosure(value):
        return Interval(found.lower, found.upper)
    huge = to_ball(_HUGE)
    return Interval(_HUGE if value > huge else -_INF, -_HUGE if value < -huge else _INF)


def _shortened(interval: Interval) -> Interval:
    def is_long(end: End) -> bool:
        return (
            isinstance(end, Fraction) and abs(end.numerator * end.denominator) >> _LONGEST_END > 0
        )

    lower, upper = interval.lower, interval.upper
    return Interval(
        _around(to_ball(lower)).lower if is_long(lower) else lower,
        _around(to_ball(upper)).upper if is_long(upper) else upper,
    )


def _apply(part: Expr, arguments: list[Interval]) -> Interval:
    if part.is_Add or part.is_Mul:
        return reduce(Interval.__add__ if part.is_Add else Interval.__mul__, arguments)
    if part.is_Pow:
        return _power(*arguments)
    if isinstance(part, sympy.Max | sympy.Min):
        pick = max if isinstance(part, sympy.Max) else min
        return Interval(pick(a.lower for a in arguments), pick(a.upper for a in arguments))
    if len(arguments) == 1 and not isinstance(part, sympy.LambertW):
        return _function(part.func, arguments[0])
    return _around(ball(part))


def _function(function: type, u: Interval) -> Interval:
    if function in _INCREASING:
        domain, values = _INCREASING[function]
        return _increasing(getattr(arb, function.__name__), u & domain) & values
    match function.__name__:
        case "Abs":
            return abs(u)
        case "cosh":
            return _increasing(arb.cosh, abs(u)) & Interval(_ONE)
        case "acos":
            return (_around(arb.pi() / 2) + -_function(sympy.asin, u)) & Interval(_ZERO)
        case "sin" | "cos":
            return _wave(u, function is sympy.sin)
        case "tan":
            return _wave(u, is_sine=True) * _wave(u, is_sine=False).inverse()
        case "sign":
            return Interval(-_ONE, _ONE)
    return Interval()


def _increasing(function: Callable[[Ball], Ball], u: Interval) -> Interval:
    lower = _around(function(to_ball(u.lower))).lower if isinstance(u.lower, Fraction) else -_INF
    upper = _around(function(to_ball(u.upper))).upper if isinstance(u.upper, Fraction) else _INF
    return Interval(lower, upper)


def _power(base: Interval, exponent: Interval) -> Interval:
    p = exponent.lower
    if not isinstance(p, Fraction) or p != exponent.upper:
        return _function(sympy.exp, exponent * _function(sympy.log, base))
    if p <= 0:
        return _power(base, -exponent).inverse() if p else Interval(_ONE, _ONE)
    if p.denominator > 1:
        base &= Interval(_ZERO)
        return _increasing(lambda b: b ** to_ball(p), base) & Interval(_ZERO)
    base, n = abs(base) if p % 2 == 0 else base, p.numerator
    if n > 64:
        return _increasing(lambda b: b**n, base)
    return Interval(base.lower**n, base.upper**n)


def _wave(u: Interval, is_sine: bool) -> Interval:
    """The values at the two ends, and at any crest or trough that may lie between them."""
    whole = Interval(-_ONE, _ONE)
    if not u.is_bounded:
        return whole
    ends = [to_ball(u.lower), to_ball(u.upper)]
    values = [_around(end.sin() if is_sine else end.cos()) for end in ends]
    lower, upper = min(v.lower for v in values), max(v.upper for v in values)
    first, last = (_around(end / arb.pi() - arb(is_sine) / 2) for end in ends)
    if not (first.is_bounded and last.is_bounded) or last.upper - first.lower > 2:
        return whole
    for half_turns in range(math.ceil(first.lower), math.floor(last.upper) + 1):
        lower, upper = (-_ONE, upper) if half_turns % 2 else (lower, _ONE)
    return Interval(lower, upper) & whole
