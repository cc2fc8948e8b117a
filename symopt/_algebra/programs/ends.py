"""In one variable: what f tends to at the open ends of the feasible set.

Points on which f tends to its infimum gather at a feasible point, which is then a critical one, or
at infinity, or at an edge of the functions' domain. So the limits there settle what is left.
"""

from dataclasses import dataclass

import sympy
from sympy import Expr, Poly, S

from symopt._algebra.programs.curves import Path, T
from symopt._algebra.programs.points import Number, compare
from symopt._algebra.programs.program import Program
from symopt._model.spelling import ROOT_VARIABLE


@dataclass(frozen=True)
class End:
    at: Expr
    side: int  # from which it is approached: 1 for above, and 0 at infinity
    limit: Expr


def open_ends(program: Program) -> list[End] | None:
    """Those that feasible points may come near; None if an end or a limit is not found."""
    if len(program.variables) != 1 or program.parameters:
        return None
    (x,) = program.variables
    approaches = [(S.NegativeInfinity, 0, -T), (S.Infinity, 0, T)]
    for condition in (c for c in program.domain if c.relation != ">="):
        top = sympy.fraction(sympy.together(condition.expression))[0]
        if not top.is_polynomial(x) or not all(a.is_Rational for a in Poly(top, x).coeffs()):
            return None
        roots = Poly(top.xreplace({x: ROOT_VARIABLE}), ROOT_VARIABLE).real_roots()
        approaches += [(root, side, root + side / T) for root in roots for side in (-1, 1)]
    ends = []
    for at, side, curve in dict.fromkeys(approaches):
        path = Path({x: curve})
        if not path.fails(program.conditions):
            if (limit := path.limit(program.objective)) is None:
                return None
            ends.append(End(at, side, limit))
    return ends


def none_below(ends: list[End], level: Number) -> bool:
    finite = [end.limit for end in ends if end.limit is not S.Infinity]
    return all(not limit.is_infinite and compare(limit, level) in (0, 1) for limit in finite)
