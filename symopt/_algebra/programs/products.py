"""A product that is to be maximised, as the sum of the logarithms of its factors.

Let f be a constant less a product P that is positive at a KKT point. Any better point has P > 0
too, and there -log P rises with f. Its gradient is a positive multiple of that of f, so the point
is a KKT point of -log P as well, with multipliers of the same signs.
"""

from dataclasses import replace

import sympy
from sympy import Expr, Mul, S

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.levels import facts
from symopt._algebra.programs.points import Point
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort


def in_logarithms(program: Program, point: Point) -> Program | None:
    """With -log P, less a constant, as its objective, on the part where P > 0.

    None unless each factor keeps, on all that part, the sign that it has at the point.
    """
    varying = program.objective.as_independent(*program.variables, as_Add=True)[1]
    if varying.is_Add or point.sign(varying) != -1:
        return None
    product = varying.as_independent(*program.variables, as_Add=False)[1]
    feasible = Domain(facts(program))
    logarithm, positive, doubtful = S.Zero, [], []
    for factor in Mul.make_args(product):
        base, power = factor.as_base_exp()
        if isinstance(factor, sympy.exp):
            logarithm += power
            continue
        if power.has(*program.variables) or not (way := point.sign(base)):
            return None
        if not power.is_Integer and way < 0:
            return None
        logarithm += power * sympy.log(way * base)
        positive.append(Condition(way * base, ">"))
        if not feasible.nonnegative(way * base, Effort.ALGEBRA):
            doubtful.append(power)
    if not _is_settled_by_the_rest(doubtful):
        return None
    domain = tuple(dict.fromkeys([*program.domain, *positive]))
    return replace(program, objective=-logarithm, domain=domain)


def _is_settled_by_the_rest(powers: list[Expr]) -> bool:
    """The sign of a product gives that of one base, if its power is odd."""
    return not powers or (len(powers) == 1 and bool(powers[0].is_odd))
