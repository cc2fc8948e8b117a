"""Krawczyk's test: a proof that a square system has exactly one solution in a small box.

Let J hold the Jacobian of F throughout the box X with centre c, and let C be any matrix. If
K = c - C F(c) + (I - C J)(X - c) lies strictly inside X, then F has exactly one zero in X.
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat, ctx
from sympy import Expr, Symbol

from symopt._algebra.balls import ball, to_ball
from symopt._algebra.conditions import smooth_where
from symopt._algebra.programs.program import derivative

_BITS = 256
_RADIUS = Fraction(1, 10**32)  # of the box, relative to 1 + |c|


def enclosed(
    equations: Sequence[Expr], unknowns: Sequence[Symbol], centre: Sequence[Fraction]
) -> dict[Symbol, arb] | None:
    """Balls around the solution that the centre gives to some 40 digits; None if unproved.

    >>> import sympy
    >>> x = Symbol("x", real=True)
    >>> near = Fraction("0.739085133215160641655312087673873404013412")
    >>> enclosed([sympy.cos(x) - x], [x], [near])[x].str(10, radius=False)
    '0.7390851332'
    """
    with ctx.workprec(_BITS):
        middle = {x: to_ball(c).mid() for x, c in zip(unknowns, centre, strict=True)}
        offsets = [arb(0, to_ball(_RADIUS * (1 + abs(c)))) for c in centre]
        box = {x: middle[x] + offset for x, offset in zip(unknowns, offsets, strict=True)}
        for condition in smooth_where(*equations):
            bounds = ball(condition.expression, box)
            if not condition.allows(1 if bounds > 0 else -1 if bounds < 0 else 0):
                return None
        jacobian = arb_mat([[ball(derivative(f, x), box) for x in unknowns] for f in equations])
        if not all(entry.is_finite() for entry in jacobian.entries()):
            return None
        try:
            inverse = jacobian.mid().inv().mid()
        except ZeroDivisionError:
            return None
        n = len(unknowns)
        identity = arb_mat(n, n, [i == j for i in range(n) for j in range(n)])
        residual = arb_mat(n, 1, [ball(f, middle) for f in equations])
        steps = (identity - inverse * jacobian) * arb_mat(n, 1, offsets) - inverse * residual
        if not all(offset.contains_interior(steps[j, 0]) for j, offset in enumerate(offsets)):
            return None
        return {x: middle[x] + steps[j, 0] for j, x in enumerate(unknowns)}
