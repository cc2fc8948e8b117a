"""Where a formula is defined, which sympy forgets when it turns x/x into 1 or exp(log x) into x."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from sympy import Expr, S

from symopt._algebra.conditions import Condition, defined_where
from symopt._model.problem import Constraint
from symopt._read.operations import Value, entries, is_matrix, power
from symopt._read.tree import Call, Node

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


def raised(base: Value, exponent: Value, node: Node, scope: "Scope") -> Value:
    """A power or a root, with its conditions on record."""
    value = defined(power(base, exponent, node.text), node, scope)
    odd = not is_matrix(exponent) and exponent.is_Rational and exponent.q > 1 and exponent.q % 2
    if odd and not is_matrix(base) and not base.is_number:
        scope.odd_roots.setdefault(base, node)
    return value


def odd_roots(scope: "Scope", stated: Sequence[Constraint]) -> Iterator[str]:
    """Here a cube root needs an argument >= 0, yet people take it of any number. Unless the
    constraints settle that, a root is refused, and a power such as x^(1/3) gets a note."""
    signs = {Condition.of(Constraint(base, ">=", S.Zero)): base for base in scope.odd_roots}
    for condition in erased(signs, [], stated):
        node = scope.odd_roots[signs[condition]]
        if isinstance(node, Call):
            raise node.text.error(
                "an odd root is taken only of a number >= 0, and this one may be negative",
                "Add the constraint that it is >= 0. Or, for the real cube root of u, use a new "
                "variable t with t^3 = u.",
            )
        yield f"{node.text.quoted()} is defined only where its base is >= 0."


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
