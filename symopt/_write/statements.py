"""Sets a whole problem: its objective, "subject to", and its constraints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from sympy import Expr, Rational, S, Symbol

from symopt._model.blocks import counted
from symopt._model.maths import Maths, formula
from symopt._model.numbers import to_fraction
from symopt._model.problem import Constraint, Disjunction, Logic, Problem, affine_terms
from symopt._write import numerals
from symopt._write.breaking import Measure
from symopt._write.displays import Line, fitted, total_width
from symopt._write.expressions import set_name
from symopt._write.layout import (
    COMMA,
    GAP,
    MINUS,
    NEGATIVE,
    NOTHING,
    PLUS,
    SPACE,
    Array,
    Atom,
    Box,
    Fenced,
    Role,
    items,
    relation,
    separated,
    sequence,
    words,
)
from symopt._write.typeset import Typesetter

_MOST_SHOWN = 200  # variables and constraints together
_MOST_COLUMNS = 12
_CONNECTIVES = {
    "and": Atom("∧", Role.OPERATOR),
    "or": Atom("∨", Role.OPERATOR),
    "implies": relation("⇒"),
    "iff": relation("⇔"),
}

Domain = tuple[Sequence[Symbol], str, Maths]  # x1, x2 >= 0


def statement_lines(problem: Problem, room: float, measure: Measure) -> list[Line]:
    """With a column for each variable, if the problem is linear and that fits."""
    variables, equalities, inequalities = problem.counts
    if variables + equalities + inequalities > _MOST_SHOWN:
        size = f"{counted(variables, 'variable')} (too many to show)"
        return [Line((_lead(problem.sense), words(f"a function of {size}")))]
    typeset = Typesetter(problem.variables, decimals=_was_typed_in_decimals(problem))
    columns = _in_columns(problem, typeset)
    if columns and total_width(columns, measure) <= room:
        return columns
    return fitted(list(_in_rows(problem, typeset)), room, measure)


def _was_typed_in_decimals(problem: Problem) -> bool:
    """Nobody writes 7/20 among tenths and quarters, and nobody writes 0.5 beside 1/3."""
    sides = [side for c in problem.every_constraint() for side in (c.lhs, c.rhs)]
    numbers = {n for side in (problem.objective, *sides) for n in side.atoms(Rational)}
    fractions = [to_fraction(number) or Fraction(0) for number in numbers]
    return all(map(numerals.terminates, fractions)) and any(
        value.denominator % 5 == 0 for value in fractions
    )


def _lead(keyword: str) -> Box:
    return sequence(words(keyword), GAP) if keyword else NOTHING


def _note(constraint: Constraint, typeset: Typesetter) -> Box:
    notes = [words(f"({constraint.name})")] if constraint.name else []
    if constraint.penalty is not None:
        notes.append(sequence(words("soft, penalty "), typeset(constraint.penalty)))
    return separated(notes, SPACE)


def _is_sign(constraint: Constraint) -> bool:
    return bool(constraint.sign) and not constraint.name


def _domains(problem: Problem) -> list[Domain]:
    signs = {constraint.sign for constraint in problem.constraints if _is_sign(constraint)}
    every: list[Domain] = [
        ([x for x in problem.variables if (x, 1) in signs], ">=", 0),
        ([x for x in problem.variables if (x, -1) in signs], "<=", 0),
        ([x for x in problem.integers if x not in problem.binaries], "∈", formula("ℤ")),
        (problem.binaries, "∈", formula("{{0, 1}}")),
    ]
    return [domain for domain in every if domain[0]]


def _in_rows(problem: Problem, typeset: Typesetter) -> Iterator[Line]:
    for objective in problem.objectives:
        name = sequence(set_name(objective.name), relation("=")) if objective.name else NOTHING
        yield Line((_lead(objective.sense), sequence(name, typeset(objective.expression))))
    rows = [(typeset(c), _note(c, typeset)) for c in problem.constraints if not _is_sign(c)]
    rows += [(_disjunction(d, typeset), NOTHING) for d in problem.disjunctions]
    rows += [(_proposition(logic), NOTHING) for logic in problem.logic]
    for names, sign, right in _domains(problem):
        listed = separated(map(typeset, names), COMMA)
        rows.append((sequence(listed, relation(sign), typeset(right)), NOTHING))
    for position, (body, note) in enumerate(rows):
        yield Line((_lead("" if position else "subject to"), body), note)
    if problem.parameters:
        given = separated(map(typeset, problem.parameters), COMMA)
        yield Line((_lead("with parameters"), given))
    if problem.assumptions:
        yield Line((_lead("assuming"), separated(map(typeset, problem.assumptions), COMMA, GAP)))


def _disjunction(disjunction: Disjunction, typeset: Typesetter) -> Box:
    choices = (
        Array(((set_name(choice.name),), *((typeset(c),) for c in choice.constraints)))
        for choice in disjunction.alternatives
    )
    return separated(choices, _CONNECTIVES["or"])


def _proposition(logic: Logic | str, nested: bool = False) -> Box:
    if isinstance(logic, str):
        return set_name(logic)
    operands = [_proposition(operand, nested=True) for operand in logic.operands]
    if logic.operator == "not":
        return sequence(Atom("¬", Role.SIGN), *operands)
    if logic.operator in _CONNECTIVES:
        box = separated(operands, _CONNECTIVES[logic.operator])
    else:
        box = sequence(words(f"{logic.operator} of "), separated(operands, COMMA))
    return Fenced(box) if nested else box


def _in_columns(problem: Problem, typeset: Typesetter) -> list[Line] | None:
    """Cells: the keyword, then a sign and a term for each variable, a relation and a number."""
    order = problem.variables
    rows = [constraint for constraint in problem.constraints if not _is_sign(constraint)]
    if problem.linear is None or not rows or not 2 <= len(order) <= _MOST_COLUMNS:
        return None
    rows = [_variables_first(row) for row in rows]
    sums = [affine_terms(e, frozenset(order)) for e in (problem.objective, *(r.lhs for r in rows))]
    objective, *terms = (found or {} for found in sums)
    constant = objective.pop(S.One, S.Zero)
    if not all([objective, *terms]) or any(S.One in found for found in terms):
        return None
    if not all(row.rhs.is_number for row in rows):
        return None

    def cells(coefficients: dict[Expr, Expr]) -> Iterator[Box]:
        started = False
        for x in order:
            term = typeset.term(coefficients[x], x) if x in coefficients else NOTHING
            yield from _signed(term) if started and term else (NOTHING, term)
            started = started or bool(term)

    name, *first = cells(objective)  # the first term has no sign, which leaves room for a name
    if problem.objective_name:
        name = sequence(set_name(problem.objective_name), relation("="))
    last = _signed(typeset(constant)) if constant else (NOTHING, NOTHING)
    lines = [Line((_lead(problem.sense), name, *first, *last))]
    for row, found in zip(rows, terms, strict=True):
        right = (relation(row.relation), typeset(row.rhs))
        lines.append(Line((NOTHING, *cells(found), *right), _note(row, typeset)))
    for names, sign, value in _domains(problem):
        lines.append(Line((NOTHING, *_listed(names, order), relation(sign), typeset(value))))
    lines[1] = replace(lines[1], cells=(_lead("subject to"), *lines[1].cells[1:]))
    return lines


def _variables_first(row: Constraint) -> Constraint:
    if not row.lhs.is_number:
        return row
    turned = "=" if row.is_equality else "<=" if row.relation == ">=" else ">="
    return replace(row, lhs=row.rhs, relation=turned, rhs=row.lhs)  # type: ignore[arg-type]


def _signed(term: Box) -> tuple[Box, Box]:
    first, *rest = items(term)
    return (MINUS, sequence(*rest)) if first == NEGATIVE else (PLUS, term)


def _listed(names: Sequence[Symbol], order: Sequence[Symbol]) -> Iterator[Box]:
    """Each name in its own column, with the comma in the column of signs after it."""
    shown = [x for x in order if x in names]
    for before, x in zip([None, *order], order, strict=False):
        yield COMMA if before in shown[:-1] else NOTHING
        yield set_name(x.name) if x in names else NOTHING
