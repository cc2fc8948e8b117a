"""The problems that a piece of homework states, with the place of each constraint."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import Expr, Max, Min

from symopt._check.evaluate import Evaluator
from symopt._check.names import name_of, names_under
from symopt._check.reading.statements import pieces_of
from symopt._check.reading.tables import is_table
from symopt._check.script import Posed, Statement
from symopt._model.errors import InputError
from symopt._model.problem import Problem
from symopt._read import tree
from symopt._read.document import Document, Maths, Table
from symopt._read.operations import AbstractError, is_matrix
from symopt._read.stated import Stated, all_stated
from symopt._read.text import Text

_NEARBY = 600  # characters within which the f of "min f(x)" must be defined
_DEFINITION = re.compile(r"\bc\W*(\^\S*\s*)?&?=\W*(left|begin|\d)|\bf\s*\([^()]*\)\s*&?=[^$]*\d")


def posed_in(document: Document) -> list[Posed]:
    starts = [span.text.start for span in document.spans]
    found = (
        _posed(stated, _alone(stated, document, starts))
        for stated in all_stated(document)
        if stated.rows
    )
    return sorted(filter(None, found), key=lambda posed: posed.text.start)


def _statements(row: Text) -> list[Statement]:
    if stray := re.match(r"[^{]*\}", str(row)):  # the row begins inside the braces of its "s.t."
        row = row[stray.end() :]
    return [p for pieces in pieces_of([row], True) for p in pieces if isinstance(p, Statement)]


def label_of(row: Text) -> str:
    """The name that stands alone on the left of a row, as in a dictionary."""
    return next((name_of(s.sides[0]) for s in _statements(row) if s.relations), "")


def _alone(stated: Stated, document: Document, starts: Sequence[int]) -> Stated:
    """The problem read by itself, with no definitions from elsewhere and none of its solution."""
    first = max(0, bisect_right(starts, stated.text.start) - 3)
    ends = (bisect_right(starts, row.start) - 1 for row in _later_rows(stated, document, starts))
    last = next(ends, bisect_right(starts, stated.text.end) + 1)
    again = all_stated(replace(document, spans=document.spans[first:last]))
    return next((s for s in again if s.rows and s.text.start == stated.text.start), stated)


def _later_rows(stated: Stated, document: Document, starts: Sequence[int]) -> Iterator[Text]:
    """Rows that start a table, or a display that defines a new name as a dictionary does."""
    seen: set[str] = set()
    has_inequality = False
    for before, row in zip([stated.rows[0], *stated.rows], stated.rows, strict=False):
        statements = [statement for statement in _statements(row) if statement.sides]
        is_apart = bisect_right(starts, row.start) > bisect_right(starts, before.start)
        span = document.spans[bisect_right(starts, row.start) - 1]
        is_grid = isinstance(span, Table) or (isinstance(span, Maths) and is_table(span.rows))
        if is_apart and is_grid and has_inequality:
            yield row
        if is_apart and statements and statements[0].relations[:1] == ("=",):
            left, right = statements[0].sides[:2]
            name = name_of(left.head if isinstance(left, tree.Apply) else left)
            is_new = has_inequality and (name not in seen or name in ("z", "Z"))
            if name == "L" or (name and (is_new or isinstance(right, tree.Matrix))):
                yield row
        seen |= {name for s in statements for side in s.sides for name in names_under(side)}
        has_inequality |= any({"<=", ">="} & set(s.relations) for s in statements)


def _posed(stated: Stated, alone: Stated) -> Posed | None:
    """None for a mere mention, such as "minimize w" or the min{8, 5} of a ratio test."""
    is_by_name = isinstance(alone.outcome, InputError) and _is_defined(stated)
    problem = stated.outcome if is_by_name else alone.outcome
    if isinstance(problem, InputError):
        has_numbers = len(re.findall("[0-9]", str(alone.rows[0]))) > 2
        is_unread = has_numbers and not isinstance(problem, AbstractError)
        return Posed(alone.text, None, is_unread=is_unread) if alone.constrained else None
    if not alone.constrained and (problem.linear or problem.objective.has(Min, Max)):
        return None
    if not problem.is_plain or problem.parameters:
        return Posed(alone.text, None)
    places, definitions = _places(problem, alone), tuple(_definitions(alone.rows[1:]))
    return Posed(alone.text, problem, alone.rows[0], places, "", is_by_name, definitions)


def _definitions(rows: Sequence[Text]) -> Iterator[tuple[str, Expr]]:
    for statement in (statement for row in rows for statement in _statements(row)):
        match statement.sides:
            case (tree.Apply(head=head), body, _) if statement.relations[0] in ("=", ":="):
                if (value := Evaluator().attempt(body)) is not None and not is_matrix(value):
                    yield name_of(head), value


def _is_defined(stated: Stated) -> bool:
    """Whether a problem in c and A, or in f, gives them their meaning close by."""
    text = stated.text
    around = text.buffer.string[max(0, text.start - _NEARBY) : text.end + _NEARBY]
    return _DEFINITION.search(around) is not None and "{cases}" not in around


def _places(problem: Problem, stated: Stated) -> tuple[Text, ...]:
    written = dict(_relations(stated.rows))
    return tuple(
        written.get(c.lhs - c.rhs)
        or written.get(c.rhs - c.lhs)
        or (stated.rows[-1] if c.sign else stated.text)
        for c in problem.constraints
    )


def _relations(rows: Sequence[Text]) -> Iterator[tuple[Expr, Text]]:
    """Each relation of the rows as the difference of its sides, with its place."""
    evaluate = Evaluator()
    for statement in (statement for row in rows for statement in _statements(row)):
        for left, right in zip(statement.sides, statement.sides[1:], strict=False):
            for item in tree.items_of(left):
                a, b = evaluate.attempt(item), evaluate.attempt(right)
                if a is not None and b is not None and not is_matrix(a) and not is_matrix(b):
                    yield a - b, statement.text
