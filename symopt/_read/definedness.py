"""Where a formula is defined, which sympy forgets when it turns x/x into 1 or exp(log x) into x."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import sympy
from sympy import Expr, Mul, S

from symopt._model.problem import Constraint


class Condition(NamedTuple):
    """`expression relation 0`."""

    expression: Expr
    relation: Literal[">", ">=", "!="]

    @property
    def constraint(self) -> Constraint:
        if self.relation == "!=":
            return Constraint(self.expression**2, ">", S.Zero)
        return Constraint(self.expression, self.relation, S.Zero)


def conditions_of(operation: Expr) -> Iterator[Condition]:
    """What the outermost operation asks of its operand."""
    for factor in Mul.make_args(operation):
        for condition in _asked(factor):
            if condition.expression.free_symbols and not _holds_anyway(condition):
                yield condition


def _asked(part: Expr) -> Iterator[Condition]:
    if part.is_Pow and part.exp.is_integer:
        if part.exp.is_negative:
            base = part.base
            yield Condition(base.args[0] if isinstance(base, sympy.Abs) else base, "!=")
    elif part.is_Pow:
        yield Condition(part.base, ">=" if part.exp.is_positive else ">")
    elif isinstance(part, sympy.log):
        yield Condition(part.args[0], ">")
    elif isinstance(part, sympy.tan | sympy.sec):
        yield Condition(sympy.cos(part.args[0]), "!=")
    elif isinstance(part, sympy.cot | sympy.csc):
        yield Condition(sympy.sin(part.args[0]), "!=")
    elif isinstance(part, sympy.asin | sympy.acos):
        yield Condition(1 - part.args[0] ** 2, ">=")


def _holds_anyway(condition: Condition) -> bool:
    expression = condition.expression
    return bool(expression.is_nonnegative if condition.relation == ">=" else expression.is_positive)


def erased(
    conditions: Iterable[Condition], expressions: Iterable[Expr], stated: Iterable[Constraint]
) -> list[Condition]:
    """The conditions that neither the expressions still ask for nor the constraints state."""
    if not (conditions := list(conditions)):
        return []
    kept = {
        condition
        for expression in expressions
        for part in expression.atoms(sympy.Pow, sympy.Function)
        for condition in _asked(part)
    }
    for constraint in stated:
        if constraint.penalty is None:
            kept.update(_implied(constraint))
    for expression, relation in list(kept):
        if relation == ">":
            kept |= {Condition(e, "!=") for e in (expression, -expression)}
            kept.add(Condition(expression, ">="))
    return [
        condition
        for condition in conditions
        if condition not in kept
        and not {Condition(condition.expression, ">="), Condition(condition.expression, "!=")}
        <= kept
    ]


def _implied(constraint: Constraint) -> Iterator[Condition]:
    """x >= 1 gives x - 1 >= 0, and also x > 0."""
    slack = -constraint.function
    for side in (slack, -slack) if constraint.is_equality else (slack,):
        constant, rest = side.as_coeff_Add()
        yield Condition(side, ">" if constraint.is_strict else ">=")
        if constant.is_negative:
            yield Condition(rest, ">")
