"""Seeded random expressions, for property tests."""

import sympy
from sympy import Rational

_UNARY = [
    lambda u: u**2, lambda u: u**3, lambda u: 1 / u, lambda u: -u, lambda u: u ** Rational(3, 2),
    sympy.sqrt, sympy.exp, sympy.log, sympy.Abs, sympy.sin, sympy.cos, sympy.atan,
]  # fmt: skip
_BINARY = [sympy.Add, sympy.Add, lambda u, v: u - v, sympy.Mul, sympy.Max, sympy.Min]
_UNWANTED = (sympy.I, sympy.zoo, sympy.nan, sympy.re, sympy.im, sympy.arg, sympy.AccumBounds)


def random_expression(draw, variables, depth):
    """An expression that depends on at least one of the variables."""
    while True:
        if depth == 0:
            terms = [draw.choice([0, 1, 1, -1, 2]) * v for v in variables]
            found = sympy.Add(*terms, draw.choice([0, 0, 1, -1, 3]))
        elif draw.random() < 0.6:
            found = draw.choice(_UNARY)(random_expression(draw, variables, depth - 1))
        else:
            pair = [random_expression(draw, variables, draw.randrange(depth)) for _ in range(2)]
            found = draw.choice(_BINARY)(*pair)
        if found.free_symbols and not found.has(*_UNWANTED):
            return found
