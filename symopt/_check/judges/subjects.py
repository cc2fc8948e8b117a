"""What a formula is about when only the words, or the row above, say so."""

import re
from dataclasses import replace

from sympy import Add

from symopt._algebra.matrices.minors import leading_minors, principal_minors
from symopt._check.compare import allowance, compare
from symopt._check.desk import Claim, Desk, Side
from symopt._check.evaluate import Evaluator
from symopt._check.names import name_of
from symopt._check.script import LIST, Sentence, Statement
from symopt._check.state import Both
from symopt._check.wording import difference_between, shown
from symopt._model.names import Name
from symopt._read import tree
from symopt._read.operations import is_matrix
from symopt._read.text import Text

_SUBJECT = re.compile(
    r"\b(?:the|its|has|with|whose) (hessian|gradient|determinant)(?: matrix| vector)?"
    r"(?: is| equals)?[^\w§]*$"
)
REWRITING = r"expand|simplif|factori[sz]|factor(ing)?\b|multiply(ing)? out|complet\w+ the square"
_MINORS = re.compile(rf"leading (?:principal )?minors(?: are|:)* ({LIST})")
_LARGEST = 5


def with_subject(desk: Desk, sentence: Sentence, statement: Statement) -> Statement:
    """Make "the Hessian is [...]" into H = [...], and let ∇_x of a vector take in y as well."""
    exercise, first, text = desk.exercise, statement.sides[0], statement.text[:0]
    is_vector = isinstance(statement.sides[:2][-1], tree.Matrix)
    along = first.below if isinstance(first, tree.Call) and first.function == "nabla" else None
    if isinstance(first, tree.Call) and name_of(along) == "x" and is_vector and exercise.problem:
        letters = tuple(_named(text, x.name) for x in exercise.problem.variables)
        return replace(
            statement,
            sides=(replace(first, below=tree.Items(text, letters)), *statement.sides[1:]),
        )
    match = _SUBJECT.search(sentence.before(statement))
    has_name = any(isinstance(part, tree.Named) for part in first.walk()) and not isinstance(
        first, tree.Matrix | tree.Sum
    )
    if not match or has_name or not set(statement.relations) <= {"=", "≈"}:
        return statement
    if match[1] == "determinant" and exercise.matrices and exercise.matrix_age <= 2:
        for names, matrix in zip(desk.names, exercise.matrices[-1], strict=True):
            names.values["it"] = matrix
        exercise.fresh.add("it")
        subject: tree.Node = tree.Call(text, "det", (tree.Named(text, "it"),))
        exercise.worked_out.discard(subject)
    elif match[1] == "gradient" and exercise.function and not exercise.lagrange:
        subject = tree.Call(text, "nabla", (_named(text, exercise.function),))
    elif match[1] == "hessian" and isinstance(first, tree.Matrix | tree.Product | tree.Group):
        subject = tree.Named(text, "H")
    else:
        return statement
    return replace(
        statement, sides=(subject, *statement.sides), relations=("=", *statement.relations)
    )


def _named(text: Text, spelling: str) -> tree.Named:
    return tree.Named(text, spelling, literal=True)


def judge_row(desk: Desk, sentence: Sentence, statement: Statement, side: Side) -> None:
    """An expression on a row of its own is the one above it, rewritten."""
    exercise, value = desk.exercise, side.own
    above, exercise.row_above = exercise.row_above, None
    if len(statement.sides) > 1 or not sentence.is_display or value is None or is_matrix(value):
        return
    exercise.row_above = Both(value, value)
    if (
        above is None
        or re.search("[a-z]", sentence.words)
        or not value.free_symbols <= above.own.free_symbols
    ):
        return
    allowed = [allowance(side.node, Evaluator(names=desk.names.own))]
    comparison = compare(above.own, value, allowed)
    terms = [set(Add.make_args(e.expand())) for e in (above.own, value)]
    is_near = len(terms[0] - terms[1]) <= 1 and bool(terms[0] & terms[1])
    if desk.confirm(
        statement.text, "algebra", Both(bool(compare(above.true, value, allowed)), bool(comparison))
    ):
        exercise.row_above = Both(above.true, value)
    elif comparison.differs and is_near and desk.heard(REWRITING, 200):
        desk.wrong(
            statement.text,
            "algebra",
            shown(above.own.expand()),
            difference_between(above.own, value, comparison),
        )
        exercise.row_above = Both(above.true, value)


def judge_minor(desk: Desk, claim: Claim) -> bool:
    """D_2 = 5, where minors are being worked out."""
    name, written = Name.parse(claim.left.name), claim.right.own
    matrix = desk.exercise.matrices[-1] if desk.exercise.matrices else None
    if not (
        name
        and matrix
        and name.base in ("D", "Delta", "M", "d")
        and desk.heard("minor|sylvester", 400)
    ):
        return False
    order = (
        int(name.subscripts[0])
        if name.subscripts in [(str(k),) for k in range(1, _LARGEST + 1)]
        else 0
    )
    if (
        claim.relation != "="
        or written is None
        or is_matrix(written)
        or not 0 < order <= matrix.own.rows <= _LARGEST
    ):
        return False
    minors = Both(
        *([m.value for m in principal_minors(each) if len(m.rows) == order] for each in matrix)
    )
    allowed = [allowance(claim.right.node, Evaluator(names=desk.names.own))]
    holds = Both(*(any(compare(value, written, allowed) for value in found) for found in minors))
    is_entry = bool(compare(matrix.own[order - 1, order - 1], written)) and not desk.heard(
        "leading", 400
    )
    if (
        not desk.confirm(claim.extent, "matrix", holds)
        and not is_entry
        and not matrix.own.free_symbols
        and desk.heard("leading|sylvester|principal", 400)
    ):
        expected = leading_minors(matrix.own)[order - 1].value
        desk.wrong(
            claim.extent,
            "matrix",
            shown(expected),
            f"That is the leading minor of order {order} of {shown(matrix.own)}.",
        )
    return True


def judge_minors(desk: Desk, sentence: Sentence) -> None:
    """All the leading minors, listed with no names."""
    match, exercise = _MINORS.search(sentence.words), desk.exercise
    if not match or not exercise.matrices or exercise.matrix_age > 2:
        return
    matrix, listed = exercise.matrices[-1], sentence.statements_in(match)
    if len(listed) != matrix.own.rows or len(listed) > _LARGEST or matrix.own.free_symbols:
        return
    for statement, *minors in zip(listed, *map(leading_minors, matrix), strict=True):
        written = desk.side(statement.sides[0]).own if statement.sides else None
        if written is None or is_matrix(written) or not written.is_number:
            continue
        allowed = [allowance(statement.sides[0], Evaluator(names=desk.names.own))]
        holds = Both(*(bool(compare(minor.value, written, allowed)) for minor in minors))
        if not desk.confirm(statement.text, "matrix", holds):
            reason = f"That is the leading minor of order {len(minors[1].rows)}."
            desk.blame(statement.text, "matrix", shown(minors[1].value), reason)
