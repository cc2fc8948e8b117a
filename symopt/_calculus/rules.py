"""Derivatives of real functions, in the form a person would leave them."""

from collections.abc import Sequence

import sympy
from sympy import Dummy, Expr, ImmutableMatrix, Symbol

from symopt._algebra.matrices.entries import rebuilt, vanishes
from symopt._model.names import natural_order

_KINKED = (sympy.Abs, sympy.sign, sympy.Max, sympy.Min)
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
    stand_ins = {part: Dummy(real=True) for part in function.atoms(*_KINKED) if part.has(x)}
    outer = function.xreplace(stand_ins)
    inner = (outer.diff(u) * _of_kinked(part, x) for part, u in stand_ins.items() if outer.has(u))
    result = sympy.Add(outer.diff(x), *inner).xreplace({u: part for part, u in stand_ins.items()})
    for s in sorted(result.atoms(sympy.sign), key=sympy.default_sort_key):
        powers = [p for p in result.atoms(sympy.Pow) if p.base == s and p.exp.is_Integer]
        result = result.xreplace({p: s ** (p.exp % 2) for p in powers})
    return result


def _of_kinked(part: Expr, x: Symbol) -> Expr:
    if isinstance(part, sympy.sign):
        return sympy.S.Zero
    if isinstance(part, sympy.Abs):
        return sympy.sign(part.args[0]) * by_the_rules(part.args[0], x)
    a, b = part.args[0], part.func(*part.args[1:], evaluate=False)
    first_wins = sympy.sign(a - b) * (1 if isinstance(part, sympy.Max) else -1)
    return ((1 + first_wins) * by_the_rules(a, x) + (1 - first_wins) * by_the_rules(b, x)) / 2


def neat(expression: Expr) -> Expr:
    """The shortest of a few equal forms; a polynomial is expanded unless that is much longer."""
    if expression.is_Atom or sympy.count_ops(expression) > _MOST_OPERATIONS:
        return expression
    if any(abs(p.exp) > 12 for p in expression.atoms(sympy.Pow) if p.exp.is_Rational):
        return expression
    if any(len(part.args) > 2 for part in expression.atoms(sympy.Max, sympy.Min)):
        return expression  # sympy compares all the arguments each time it rebuilds one
    if expression.is_polynomial():
        expanded = sympy.expand(expression)
        short = sympy.count_ops(expanded) <= 2 * sympy.count_ops(expression) + 4
        return expanded if short else expression
    expression = min(expression, _with_signs_absorbed(expression), key=sympy.count_ops)
    top, bottom = sympy.fraction(sympy.together(expression))
    combined = rebuilt(sympy.factor_terms(sympy.expand_mul(top)) / bottom)
    # sympy may move a factor out of a root in a way that the checker could not follow.
    is_shorter = sympy.count_ops(combined) < sympy.count_ops(expression)
    return combined if is_shorter and vanishes(combined - expression) else expression


def _with_signs_absorbed(expression: Expr) -> Expr:
    """With |u| for u sign(u), even where the factor u is spread over several terms."""
    for s in sorted(expression.atoms(sympy.sign), key=sympy.default_sort_key):
        spread, u = sympy.expand_mul(expression), s.args[0]
        if (rest := sympy.cancel(spread.coeff(s) / u)).is_polynomial() and rest != 0:
            expression = sympy.expand_mul(spread - spread.coeff(s) * s + rest * abs(u))
    return expression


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
