"""Propositions about binaries become linear constraints, by way of conjunctive normal form."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import prod
from typing import TypeAlias

from sympy import Add, Expr, Integer, S

from symopt._model.blocks import Block, Equation, Heading, display, say
from symopt._model.certificates.reformulation import Consequence
from symopt._model.errors import InputError
from symopt._model.maths import Maths, formula, joined
from symopt._model.names import symbol
from symopt._model.problem import Constraint, Logic, Problem
from symopt._model.steps import Detail
from symopt._reformulate.rewrite import Rewrite, extended

Proposition: TypeAlias = Logic | str
Clause: TypeAlias = frozenset[tuple[str, bool]]  # at least one binary has the value beside it

_MOST_CLAUSES = 5000
_SIGNS = {"and": " ∧ ", "or": " ∨ ", "implies": " ⇒ ", "iff": " ⇔ "}


@dataclass(frozen=True)
class Translated(Rewrite):
    translations: tuple[tuple[Logic, tuple[Constraint, ...]], ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("Logic", 2)
        yield say(
            "A binary $y$ is true when it is 1, so its negation is $1 - y$. We write each "
            "proposition as clauses that must all hold. A clause says that at least one of its "
            "terms is true, that is, that their sum is at least 1:"
        )
        yield display(
            *(
                Equation("" if k else _shown(logic), ":", constraint)
                for logic, constraints in self.translations
                for k, constraint in enumerate(constraints or ("always true",))
            )
        )


def _shown(logic: Proposition, is_nested: bool = False) -> Maths:
    if isinstance(logic, str):
        return symbol(logic)
    parts = [_shown(operand, is_nested=True) for operand in logic.operands]
    if logic.operator == "not":
        return formula("¬{}", *parts)
    if logic.operator in _SIGNS:
        text = joined(parts, _SIGNS[logic.operator])
    else:
        text = formula("{} {}", f"{logic.operator} of", joined(parts))
    return formula("({})", text) if is_nested else text


def translate(problem: Problem) -> Translated | None:
    if not problem.logic:
        return None
    translations = tuple((logic, tuple(_constraints(logic))) for logic in problem.logic)
    inferences = tuple(
        Consequence(position, constraint)
        for position, (_, constraints) in enumerate(translations)
        for constraint in constraints
    )
    after = extended(problem.replace(logic=()), (each.constraint for each in inferences))
    return Translated(after, inferences, translations)


def _constraints(logic: Proposition) -> Iterator[Constraint]:
    """A count of plain binaries, or the equivalence of two, needs no clauses."""
    operator, operands = (
        ("or", (logic,)) if isinstance(logic, str) else (logic.operator, logic.operands)
    )
    values = [value for operand in operands if (value := _value(operand)) is not None]
    is_flat = len(values) == len(operands)
    if operator == "and":
        yield from (constraint for operand in operands for constraint in _constraints(operand))
    elif is_flat and operator in ("exactly one", "at most one"):
        yield Constraint(Add(*values), "=" if operator == "exactly one" else "<=", S.One)
    elif is_flat and operator == "iff":
        yield Constraint(values[0], "=", values[1])
    else:
        yield from map(_inequality, _clauses(logic, True))


def _value(logic: Proposition) -> Expr | None:
    """Of a binary or its negation."""
    if isinstance(logic, str):
        return symbol(logic)
    inner = _value(logic.operands[0]) if logic.operator == "not" else None
    return None if inner is None else 1 - inner


def _inequality(clause: Clause) -> Constraint:
    true, false = ([symbol(y) for y, value in clause if value is way] for way in (True, False))
    if not false:
        return Constraint(Add(*true), ">=", S.One)
    return Constraint(Add(*false), "<=", Add(*true) + Integer(len(false) - 1))


def _clauses(logic: Proposition, value: bool) -> list[Clause]:
    """Clauses that all hold exactly when the proposition has this value."""
    if isinstance(logic, str):
        return [frozenset({(logic, value)})]
    if logic.operator == "not":
        return _clauses(logic.operands[0], not value)
    if logic.operator not in ("and", "or"):
        return _clauses(_in_basic_terms(logic), value)
    parts = [_clauses(operand, value) for operand in logic.operands]
    if (logic.operator == "and") == value:
        return _tidied(clause for part in parts for clause in part)
    if prod(map(len, parts)) > _MOST_CLAUSES:
        hint = "Name its parts with binaries of their own, as in: w iff (a and b)."
        raise InputError("a proposition is too large to write as constraints", hint=hint)
    return _tidied(frozenset().union(*choice) for choice in product(*parts))


def _in_basic_terms(logic: Logic) -> Logic:
    def one_is_false(*parts: Proposition) -> Logic:
        return Logic("not", (Logic("and", parts),))

    operands = logic.operands
    if logic.operator == "implies":
        return Logic("or", (one_is_false(operands[0]), operands[1]))
    if logic.operator == "iff":
        return Logic("and", (Logic("implies", operands), Logic("implies", operands[::-1])))
    some = (Logic("or", operands),) if logic.operator == "exactly one" else ()
    return Logic("and", (*some, *(one_is_false(*pair) for pair in combinations(operands, 2))))


def _tidied(clauses: Iterable[Clause]) -> list[Clause]:
    """Without those that always hold, or that follow from a shorter one."""
    kept = [c for c in dict.fromkeys(clauses) if not any((y, not value) in c for y, value in c)]
    return [clause for clause in kept if not any(other < clause for other in kept)]
