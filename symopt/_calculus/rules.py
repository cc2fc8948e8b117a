"""Derivatives of real functions, in the form a person would leave them."""

from collections.abc import Sequence

import sympy
from sympy import Dummy, Expr, ImmutableMatrix, Symbol

from symopt._algebra.matrices.entries import rebuilt
from symopt._model.names import natural_order

_MOST_OPERATIONS = 150  # longer derivatives are left as the rules give them


def variables_of(*functions: Expr) -> tuple[Symbol, ...]:
    """Every symbol, with x2 before x10."""
    symbols = set().union(*(function.free_symbols for function in functions))
    return tuple(sorted(symbols, key=lambda x: natural_order(x.name)))


def derivative(function: Expr, x: Symbol) -> Expr:
    """The partial derivative, valid where `smooth_where(function)` holds and so away from kinks.

    >>> x = Symbol("x", real=True)
    >>> derivative(abs(sympy.log(x)), x)
    sign(log(x))/x
    """
    return neat(by_the_rules(function, x))


def by_the_rules(function: Expr, x: Symbol) -> Expr:
    """The derivative before any tidying. Near a point that is no kink, each sign is constant."""
    signs: dict[Expr, Dummy] = {}

    def smoothed(part: Expr) -> Expr:
        if not part.has(x) or not part.has(sympy.Abs, sympy.sign, sympy.Max, sympy.Min):
            return part
        if isinstance(part, sympy.Max | sympy.Min):
            a, b = part.args[0], part.func(*part.args[1:])
            gap = side(a - b) * (smoothed(a) - smoothed(b))
            return (smoothed(a) + smoothed(b) + (gap if part.func is sympy.Max else -gap)) / 2
        if isinstance(part, sympy.sign):
            return side(part.args[0])
        if isinstance(part, sympy.Abs):
            return side(part.args[0]) * smoothed(part.args[0])
        return part.func(*map(smoothed, part.args))

    def side(u: Expr) -> Dummy:
        return signs.setdefault(u, Dummy(real=True))

    result = smoothed(function).diff(x)
    for u, s in signs.items():
        powers = [p for p in result.atoms(sympy.Pow) if p.base == s and p.exp.is_Integer]
        result = result.xreplace({p: s ** (p.exp % 2) for p in powers}).subs(s * u, abs(u))
    return result.xreplace({s: sympy.sign(u) for u, s in signs.items()})


def neat(expression: Expr) -> Expr:
    """The shortest of a few equal forms; a polynomial is expanded unless that is much longer."""
    if expression.is_Atom or sympy.count_ops(expression) > _MOST_OPERATIONS:
        return expression
    if any(abs(p.exp) > 12 for p in expression.atoms(sympy.Pow) if p.exp.is_Rational):
        return expression
    if expression.is_polynomial():
        expanded = sympy.expand(expression)
        short = sympy.count_ops(expanded) <= 2 * sympy.count_ops(expression) + 4
        return expanded if short else expression
    top, bottom = sympy.fraction(sympy.together(expression))
    combined = rebuilt(sympy.factor_terms(sympy.expand_mul(top)) / bottom)
    return min(expression, combined, key=sympy.count_ops)


def gradient(function: Expr, variables: Sequence[Symbol]) -> ImmutableMatrix:
    return ImmutableMatrix([derivative(function, x) for x in variables])


def jacobian(functions: Sequence[Expr], variables: Sequence[Symbol]) -> ImmutableMatrix:
    entries = [derivative(function, x) for function in functions for x in variables]
    return ImmutableMatrix(len(functions), len(variables), entries)


def hessian(function: Expr, variables: Sequence[Symbol]) -> ImmutableMatrix:
    """Each mixed partial is worked out once, so the two halves are written alike."""
    slopes, n = gradient(function, variables), len(variables)
    upper = {(i, j): derivative(slopes[i], variables[j]) for i in range(n) for j in range(i, n)}
    return ImmutableMatrix(n, n, lambda i, j: upper[min(i, j), max(i, j)])
