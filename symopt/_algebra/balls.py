"""Rigorous values of expressions, in Arb's ball arithmetic.

Balls suit points and small boxes. Over a wide or unbounded box, `intervals` is far tighter.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import sympy
from flint import arb, ctx, fmpq, fmpz_poly
from sympy import Expr, S, Symbol

from symopt._model.numbers import Enclosure, Value

Ball: TypeAlias = Any  # flint.arb
Point: TypeAlias = Mapping[Symbol, Value | int]

_LARGEST_BINARY_EXPONENT = 200_000
_METHODS = {
    getattr(sympy, name): name
    for name in (
        "exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan",
        "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "floor",
    )
} | {sympy.ceiling: "ceil", sympy.sign: "sgn", sympy.Abs: "__abs__"}  # fmt: skip


def enclose(expression: Expr, at: Point | None = None, bits: int = 128) -> Enclosure | None:
    """Bounds on the value at a point, or on a box if the point has enclosures in it.

    None unless the expression is proved to be a real number throughout.

    >>> bounds = enclose(sympy.exp(1) - sympy.sqrt(2))
    >>> round(float(bounds), 6), bounds.upper - bounds.lower < 1e-30
    (1.304068, True)
    """
    with ctx.workprec(bits):
        return to_enclosure(ball(expression, {x: to_ball(v) for x, v in (at or {}).items()}))


def ball(expression: Expr, values: Mapping[Symbol, Ball] | None = None) -> Ball:
    """A ball around the value, at flint's current precision; not finite if it may be undefined."""
    known: dict[Expr, Ball] = dict(values or {})

    def value(part: Expr) -> Ball:
        if part not in known:
            if part.is_Atom or isinstance(part, sympy.CRootOf):
                known[part] = _constant(part)
            else:
                arguments = [value(argument) for argument in part.args]
                defined = all(argument.is_finite() for argument in arguments)
                known[part] = _apply(part, arguments) if defined else arb.nan()
        return known[part]

    return value(expression)


def to_ball(value: Value | int) -> Ball:
    if isinstance(value, Enclosure):
        return to_ball(value.lower).union(to_ball(value.upper))
    if isinstance(value, Fraction | int):
        return arb(fmpq(value.numerator, value.denominator))
    return ball(value)


def to_enclosure(value: Ball) -> Enclosure | None:
    """Rationals around the ball; None if it is not finite, or too large to write down."""
    if not value.is_finite():
        return None
    middle, radius = _dyadic(value.mid()), _dyadic(value.rad())
    if middle is not None and radius is not None:
        return Enclosure(middle - radius, middle + radius)
    tiny = Fraction(1, 2**1000)
    if abs(value) < to_ball(tiny):
        return Enclosure(Fraction(0) if value > 0 else -tiny, Fraction(0) if value < 0 else tiny)
    if middle is not None and value.rad() < to_ball(tiny):
        return Enclosure(middle - tiny, middle + tiny)
    return None


def _dyadic(exact: Ball) -> Fraction | None:
    mantissa, exponent = map(int, exact.man_exp())
    if abs(exponent) > _LARGEST_BINARY_EXPONENT:
        return None
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def _constant(atom: Expr) -> Ball:
    if atom.is_Rational:
        return arb(fmpq(int(atom.p), int(atom.q)))
    if atom is S.Pi:
        return arb.pi()
    if atom is S.Exp1:
        return arb(1).exp()
    if isinstance(atom, sympy.CRootOf):
        roots = _real_roots(tuple(int(c) for c in reversed(atom.poly.all_coeffs())), ctx.prec)
        return roots[atom.index] if atom.index < len(roots) else arb.nan()
    return arb.nan()


@lru_cache(maxsize=256)
def _real_roots(coefficients: tuple[int, ...], bits: int) -> list[Ball]:
    """In increasing order, as sympy numbers them. Arb gives real roots no imaginary part at all."""
    with ctx.workprec(bits):
        roots = fmpz_poly(list(coefficients)).complex_roots()
        real = [root.real for root, times in roots if root.imag.is_zero() for _ in range(times)]
        return sorted(real, key=lambda root: root.mid())


def _apply(part: Expr, arguments: list[Ball]) -> Ball:
    if part.is_Add:
        return sum(arguments[1:], arguments[0])
    if part.is_Mul:
        return math.prod(arguments[1:], start=arguments[0])
    if part.is_Pow:
        return _power(arguments[0], arguments[1], part.exp)
    if isinstance(part, sympy.Max | sympy.Min):
        return reduce(arb.max if isinstance(part, sympy.Max) else arb.min, arguments)
    if isinstance(part, sympy.LambertW) and part.args[1:] in ((), (-1,)):
        return arguments[0].lambertw(-1 if part.args[1:] else 0)
    method = _METHODS.get(part.func)
    return getattr(arguments[0], method)() if method else arb.nan()


def _whole_power(base: Ball, n: int) -> Ball:
    """By squaring: Arb's own power gives up on a ball that holds zero."""
    if not base.contains(0):
        return base**n
    power = arb(1)
    for digit in f"{n:b}":
        power = (power * power).nonnegative_part() * (base if digit == "1" else 1)
    return power


def _power(base: Ball, exponent: Ball, exact_exponent: Expr) -> Ball:
    if exact_exponent.is_Integer:
        power = _whole_power(base, abs(int(exact_exponent)))
        return power if exact_exponent >= 0 else 1 / power
    if base > 0:
        return base**exponent
    if base >= 0 and exact_exponent.is_number and exponent > 0:
        return base if base.is_zero() else (base.upper() ** exponent).union(arb(0))
    return arb.nan()
