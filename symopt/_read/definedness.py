"""Where a formula is defined, which sympy forgets when it turns x/x into 1 or exp(log x) into x."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from sympy import Expr, S

from symopt._algebra.conditions import Condition, defined_where
from symopt._model.problem import Constraint
from symopt._read.operations import Value, entries, is_matrix
from symopt._read.tree import Node

if TYPE_CHECKING:
    from symopt._read.scope import Scope

_NOT_FINITE = frozenset({S.NaN, S.Infinity, S.NegativeInfinity, S.ComplexInfinity})


def defined(value: Value, node: Node, scope: "Scope") -> Value:
    """The result of an operation that is not defined everywhere, with its conditions on record."""
    for entry in entries(value):
        if entry.has(S.ImaginaryUnit) or (entry.is_number and entry.is_extended_real is False):
            raise node.text.error(f"{node.text.quoted()} is not a real number")
        for condition in defined_where(real(entry, node)) if not entry.is_number else ():
            scope.conditions.setdefault(condition, node.text)
    return value


def real(value: Value, node: Node, infinite: bool = False) -> Value:
    """Infinity may be a whole side of a relation, and no part of one."""
    if is_matrix(value) or value.is_Rational or (infinite and value in (S.Infinity, -S.Infinity)):
        return value
    if any(part in _NOT_FINITE for part in (value, *value.args)):
        raise node.text.error(f"{node.text.quoted()} is not a real number")
    return value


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
