"""How far a function of one variable strays from a straight line, by interval arithmetic."""

from fractions import Fraction
from itertools import pairwise

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition, defined_where, has_kinks, smooth_where
from symopt._algebra.intervals import Box, Interval, span
from symopt._model.numbers import to_sympy
from symopt._model.problem import affine_terms

Knot = tuple[Fraction, Fraction]

_PARTS = 32


def holds_on(condition: Condition, box: Box) -> bool:
    """Whether interval arithmetic shows it to hold, wherever in the box it is defined."""
    values = span(condition.expression, box)
    signs = ((-1, values.lower < 0), (0, values.lower <= 0 <= values.upper), (1, values.upper > 0))
    return all(condition.allows(sign) for sign, is_possible in signs if is_possible)


def chord_error(function: Expr, x: Symbol, start: Knot, end: Knot) -> Interval:
    """Bounds on the function less the line through two points, between them.

    The bounds are infinite unless the function is shown to be defined throughout.

    >>> x = Symbol("x", real=True)
    >>> chord_error(x**2, x, (Fraction(0), Fraction(0)), (Fraction(2), Fraction(4)))
    Interval(lower=Fraction(-1, 1), upper=Fraction(0, 1))
    """
    (a, left), (b, right) = start, end
    error = function - to_sympy(left) - to_sympy((right - left) / (b - a)) * (x - to_sympy(a))
    cuts = [a + (b - a) * k / _PARTS for k in range(_PARTS + 1)]
    parts = [Interval(low, high) for low, high in pairwise(cuts)]
    if not all(holds_on(needed, {x: part}) for needed in defined_where(function) for part in parts):
        return Interval()
    curvature = None if has_kinks(function) else function.diff(x, 2)

    def on(part: Interval) -> Interval:
        """A function departs from its own chord by at most width^2 / 8 times its curvature."""
        direct = span(error, {x: part})
        if curvature is None or not all(_holds_inside(c, x, part) for c in smooth_where(function)):
            return direct
        first, last = (span(error, {x: Interval(at, at)}) for at in (part.lower, part.upper))
        reach = Interval(-((part.upper - part.lower) ** 2) / 8, Fraction(0))
        return direct & (_hull([first, last]) + reach * span(curvature, {x: part}))

    return on(Interval(a, b)) & _hull([on(part) for part in parts])


def _hull(intervals: list[Interval]) -> Interval:
    return Interval(min(i.lower for i in intervals), max(i.upper for i in intervals))


def _holds_inside(condition: Condition, x: Symbol, part: Interval) -> bool:
    """A line that is not negative on an interval can be zero only at an end."""
    is_line = x in (affine_terms(condition.expression, frozenset({x})) or {})
    return holds_on(Condition(condition.expression) if is_line else condition, {x: part})
