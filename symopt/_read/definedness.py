"""Where a formula is defined, which sympy forgets when it turns x/x into 1 or exp(log x) into x."""

from collections.abc import Iterable, Sequence

from sympy import Expr

from symopt._algebra.conditions import Condition, defined_where
from symopt._model.problem import Constraint


def erased(
    asked: Iterable[Condition], expressions: Sequence[Expr], stated: Iterable[Constraint]
) -> list[Condition]:
    """Of the conditions that operations `asked` for, those that follow neither from what the
    simplified expressions still need nor from the stated constraints."""
    if not (asked := list(asked)):
        return []
    kept = dict.fromkeys(defined_where(*expressions))
    if not (lost := [condition for condition in asked if condition not in kept]):
        return []
    from symopt._algebra.signs.domain import Domain
    from symopt._algebra.signs.proof import Effort

    symbols = {x for condition in lost for x in condition.expression.free_symbols}
    premises = [*kept, *(Condition.of(c) for c in stated if c.penalty is None)]
    domain = Domain(c for c in premises if c.expression.free_symbols & symbols)
    return [condition for condition in lost if not domain.prove(condition, Effort.ALGEBRA)]
