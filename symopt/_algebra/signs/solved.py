"""Polynomial inequalities in one unknown, solved into intervals."""

from collections.abc import Sequence
from functools import cmp_to_key
from itertools import groupby, pairwise
from typing import TypeAlias

import sympy
from sympy import Expr, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.normal import factored
from symopt._algebra.zero import holds_at, sign
from symopt._model.problem import Constraint

Alternatives: TypeAlias = tuple[tuple[Constraint, ...], ...]
"""A union of sets, each given by constraints: () is empty, and ((),) is everything."""

_LARGEST_DEGREE = 12


def solved(conditions: Sequence[Condition]) -> Alternatives:
    """Where the inequalities all hold: as intervals if that is possible, or else as they are.

    >>> a, b = sympy.symbols("a b", real=True)
    >>> [[(c.lhs, c.relation, c.rhs) for c in part] for part in solved([Condition(a**2 - a)])]
    [[(a, '<=', 0)], [(a, '>=', 1)]]
    >>> [[(c.lhs, c.relation, c.rhs) for c in part] for part in solved([Condition(-a**2 * b**2)])]
    [[(a, '=', 0)], [(b, '=', 0)]]
    """
    fixed = holds_at([c for c in conditions if c.expression.is_number], {})
    if fixed is False:
        return ()
    unknowns = {x for c in conditions for x in c.expression.free_symbols}
    if len(unknowns) == 1 and (intervals := _intervals(conditions, *unknowns)) is not None:
        return intervals
    left = [c for c in conditions if not (fixed and c.expression.is_number)]
    if all(c.expression.is_polynomial() for c in left):
        for condition in left:
            if zeros := _forced_zeros(condition):
                parts = (part for x, value in zeros for part in _solved_at(left, x, value))
                return _without_subsets(list(parts))
    return (tuple(c.constraint() for c in left),)


def _forced_zeros(condition: Condition) -> list[tuple[Symbol, Expr]] | None:
    """If it says that a sum of squares is at most 0: the ways for one square to vanish."""
    if condition.relation != ">=":
        return None
    for form in (factored(-condition.expression), -condition.expression):
        squares = [term.as_coeff_Mul() for term in sympy.Add.make_args(form)]
        powers = [[p.as_base_exp() for p in sympy.Mul.make_args(term)] for _, term in squares]
        are_even = all(k.is_even for each in powers for _, k in each)
        if are_even and all(weight > 0 for weight, _ in squares):
            zeros = [_solved_for_a_symbol(base) for base, _ in powers[0]]
            return None if None in zeros else list(filter(None, zeros))
    return None


def _solved_for_a_symbol(zero: Expr) -> tuple[Symbol, Expr] | None:
    for x in sorted(zero.free_symbols, key=str):
        if (slope := zero.diff(x)).is_Rational and slope:
            return x, sympy.expand(x - zero / slope)
    return None


def _solved_at(conditions: Sequence[Condition], x: Symbol, value: Expr) -> Alternatives:
    rest = [Condition(sympy.expand(c.at({x: value}).expression), c.relation) for c in conditions]
    return tuple((Constraint(x, "=", value), *part) for part in solved(list(dict.fromkeys(rest))))


def _without_subsets(parts: Sequence[tuple[Constraint, ...]]) -> Alternatives:
    """Less each part that has all the constraints of another."""
    distinct = {frozenset(part): part for part in parts}
    return tuple(part for own, part in distinct.items() if not any(o < own for o in distinct))


def real_roots(expression: Expr, x: Symbol) -> list[Expr] | None:
    """The zeros of a polynomial in x, in no order; None if some cannot be named."""
    if expression.free_symbols - {x}:
        return None
    roots = []
    for factor in sympy.Mul.make_args(factored(expression)):
        base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
        if base.is_number:
            continue
        if not base.is_polynomial(x) or sympy.degree(base, x) > _LARGEST_DEGREE:
            return None
        polynomial = sympy.Poly(base, x)
        if polynomial.degree() == 1:
            roots.append(-polynomial.nth(0) / polynomial.nth(1))
        elif polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
            roots += polynomial.real_roots()
        else:
            return None
    return roots


def in_order(numbers: Sequence[Expr]) -> list[Expr] | None:
    """The distinct numbers, increasing; None if two cannot be told apart."""

    def compare(a: Expr, b: Expr) -> int:
        return sign(a - b) or 0

    ordered = sorted(dict.fromkeys(numbers), key=cmp_to_key(compare))
    return ordered if all(sign(b - a) == 1 for a, b in pairwise(ordered)) else None


def _intervals(conditions: Sequence[Condition], x: Symbol) -> Alternatives | None:
    found = [real_roots(c.expression, x) for c in conditions]
    if None in found or (roots := in_order([r for each in found for r in each or ()])) is None:
        return None
    cells: list[tuple[Expr | None, Expr | None, Expr]] = []  # two ends and a point, left to right
    for lower, upper in pairwise([None, *roots, None]):
        if lower is None:
            cells.append((None, upper, S.Zero if upper is None else upper - 1))
        else:
            inside = lower + 1 if upper is None else (lower + upper) / 2
            cells += [(lower, lower, lower), (lower, upper, inside)]
    truth = {cell: holds_at(conditions, {x: cell[2]}) for cell in cells}
    if None in truth.values():
        return None
    runs = (list(run) for holds, run in groupby(cells, key=truth.get) if holds)
    return tuple(_interval(x, run[0], run[-1]) for run in runs)


def _interval(x: Symbol, first: Sequence[Expr], last: Sequence[Expr]) -> tuple[Constraint, ...]:
    lower, upper = first[0], last[1]
    if lower is not None and lower == upper:
        return (Constraint(x, "=", lower),)
    ends = []
    if lower is not None:
        ends.append(Constraint(x, ">=" if lower == first[1] else ">", lower))
    if upper is not None:
        ends.append(Constraint(x, "<=" if upper == last[0] else "<", upper))
    return tuple(ends)
