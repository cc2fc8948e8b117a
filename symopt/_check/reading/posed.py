"""The problems that a piece of homework states, with the place of each constraint."""

import re
from collections.abc import Iterator, Sequence

from sympy import Expr

from symopt._check.evaluate import Evaluator
from symopt._check.reading.statements import pieces_of
from symopt._check.script import Posed, Statement
from symopt._model.errors import InputError
from symopt._model.problem import Problem
from symopt._read import tree
from symopt._read.document import Document
from symopt._read.evaluate import AbstractError
from symopt._read.operations import is_matrix
from symopt._read.stated import Stated, all_stated
from symopt._read.text import Text


def posed_in(document: Document) -> list[Posed]:
    found = (_posed(stated) for stated in all_stated(document) if stated.rows)
    return sorted(filter(None, found), key=lambda posed: posed.text.start)


def _posed(stated: Stated) -> Posed | None:
    """None for a mere mention, such as "minimize w" or the min{8, 5} of a ratio test."""
    outcome = stated.outcome
    if isinstance(outcome, InputError):
        is_unread = not isinstance(outcome, AbstractError) and len(re.findall("[0-9]", str(stated.text))) > 5
        return Posed(stated.text, None, is_unread=is_unread) if stated.constrained else None
    if not stated.constrained and (outcome.linear or not outcome.objective.is_polynomial() and outcome.objective.func.__name__ in ("Min", "Max")):
        return None
    if not outcome.is_plain or outcome.parameters:
        return Posed(stated.text, None)
    return Posed(stated.text, outcome, stated.rows[0], _places(outcome, stated.rows))


def _places(problem: Problem, rows: Sequence[Text]) -> tuple[Text, ...]:
    written = dict(_relations(rows))
    last = rows[-1]
    return tuple(written.get(c.lhs - c.rhs) or written.get(c.rhs - c.lhs) or last for c in problem.constraints)


def _relations(rows: Sequence[Text]) -> Iterator[tuple[Expr, Text]]:
    """Each relation of the rows as the difference of its sides, with its place."""
    evaluate = Evaluator()
    for text in rows:
        for statement in (p for row in pieces_of([text], True) for p in row if isinstance(p, Statement)):
            for left, right in zip(statement.sides, statement.sides[1:], strict=False):
                for item in tree.items_of(left):
                    a, b = evaluate.attempt(item), evaluate.attempt(right)
                    if a is not None and b is not None and not is_matrix(a) and not is_matrix(b):
                        yield a - b, statement.text
