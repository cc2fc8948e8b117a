"""The part of a domain where the Hessian is positive semidefinite, if it has a short form."""

import sympy
from sympy import Expr

from symopt._algebra import curvature
from symopt._algebra.conditions import Condition, has_kinks, smooth_where
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort
from symopt._algebra.signs.solved import Alternatives
from symopt._model.problem import Constraint

_MOST_VARIABLES = 3
_SHORT = 40  # operations


def semidefinite_region(
    f: Expr, whole: Region
) -> tuple[tuple[Constraint, ...], Alternatives] | None:
    """Conditions that say that no principal minor is negative, and the same, solved."""
    if has_kinks(f) or whole.elimination or len(whole.variables) > _MOST_VARIABLES:
        return None
    H = curvature.second_derivatives(f, whole.variables)
    if not H.free_symbols:
        return None
    region = whole.elsewhere(whole.variables, ()).holding(facts=(*whole.limits, *smooth_where(f)))
    domain = region.domain
    minors = [Condition(curvature.minor(H, rows)) for rows in curvature.principal_rows(H.rows)]
    essential = domain.essential(map(domain.cleared, minors), Effort.ALGEBRA)
    if any(domain.prove(condition.negated(), Effort.ALGEBRA) for condition in essential):
        essential = [Condition(sympy.S.NegativeOne)]
    if sum(sympy.count_ops(condition.expression) for condition in essential) > _SHORT:
        return None
    constraints = tuple(condition.constraint() for condition in essential)
    claimed = [Condition.of(constraint) for constraint in constraints]
    if domain.equivalence(minors, claimed, Effort.ALGEBRA) is None:
        return None
    return constraints, region.solved_within(claimed)
