"""Dictionaries: x3 = 8 - x1 - 2 x2 and so on. Each is judged as the tableau that it stands for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from symopt._check.desk import Desk
from symopt._check.grids import last_place
from symopt._check.judges.tableaux import (
    judge_readings,
)
from symopt._check.maths.forms import (
    form_of,
    names_in,
    plus,
    without,
)
from symopt._check.maths.tableaux import Line, Tableau
from symopt._check.names import name_of
from symopt._check.script import Sentence, Statement, extent_of
from symopt._check.state import LinearWork
from symopt._model.names import natural_order
from symopt._read import tree
from symopt._read.operations import is_matrix

VALUE_NAME = re.compile(r"[zZwWfFPJ]'?|zeta|xi|eta|z0|obj")


def judge_dictionaries(desk: Desk, sentence: Sentence) -> set[Statement]:
    """The statements that make up dictionaries: x3 = 8 - x1 - 2 x2 and so on."""
    work, taken = desk.exercise.linear, set[Statement]()
    if not (work and sentence.is_display):
        return taken
    blocks: list[dict[str, tuple[Statement, Line]]] = [{}]
    for statement in sentence.statements:
        line = _dictionary_line(desk, statement)
        if not line or line.label in blocks[-1]:
            blocks.append({})
        if line:
            blocks[-1][line.label] = statement, line
    for block in blocks:
        lines, program = [line for _, line in block.values()], work.program.true
        is_value = [
            x not in program.names and (x == program.name or bool(VALUE_NAME.fullmatch(x)))
            for x in block
        ]
        rows = tuple(line for line, flag in zip(lines, is_value, strict=True) if not flag)
        objectives = tuple(
            replace(line, form=without(line.form, [line.label]), label="")
            for line, flag in zip(lines, is_value, strict=True)
            if flag
        )
        if (
            len(lines) < 2
            or not rows
            or len(rows) < len(program.limits)
            or all(len(names_in(row.form)) < 2 for row in rows)
        ):
            continue
        if judge_dictionary(desk, work, rows, objectives, sentence.intro):
            taken |= {statement for statement, _ in block.values()}
    return taken


def judge_dictionary(
    desk: Desk, work: LinearWork, rows: Sequence[Line], objectives: Sequence[Line], intro: str
) -> bool:
    """A variable that is in none of its lines has been set to zero."""
    program = work.program.true
    written = names_in(*(line.form for line in (*rows, *objectives)))
    absent = frozenset(program.names - program.artificials - set(written))
    if 2 * len(absent) > len(program.variables):
        return False
    lines = [tuple(replace(line, blank=absent) for line in part) for part in (rows, objectives)]
    tableau = Tableau(
        tuple(sorted({*written, *absent}, key=natural_order)),
        lines[0],
        lines[1],
        is_dictionary=True,
    )
    return judge_readings(desk, work, [tableau], intro)


def _dictionary_line(desk: Desk, statement: Statement) -> Line | None:
    if not statement.relations or set(statement.relations) != {"="}:
        return None
    left, sign = statement.sides[0], 1
    if isinstance(left, tree.Sum) and left.signs == ("-",):
        left, sign = left.terms[0], -1
    value = desk.side(statement.sides[-1]).own
    form = None if value is None or is_matrix(value) else form_of(value)
    if not (name := name_of(left)) or form is None or name in form:
        return None
    row = plus({name: Fraction(1)}, form, -sign)
    unit = last_place(statement.sides[-1])
    return Line(
        row, extent_of(statement.text), name, units=dict.fromkeys(row, unit) if unit else {}
    )
