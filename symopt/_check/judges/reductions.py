"""Row reductions: matrices joined by an arrow or by =, or shown one after another."""

import re
from collections.abc import Sequence

from sympy import ImmutableMatrix, Matrix

from symopt._calculus.rules import variables_of
from symopt._check.compare import compare
from symopt._check.desk import Claim, Desk, Side
from symopt._check.evaluate import Evaluator
from symopt._check.maths.forms import ONE, Form, form_of, names_in
from symopt._check.maths.systems import System
from symopt._check.names import names_under
from symopt._check.script import Extent, Statement
from symopt._check.state import Both
from symopt._check.wording import difference_between, shown
from symopt._model.errors import InputError
from symopt._read import tree
from symopt._read.formula import parse_formula
from symopt._read.operations import is_matrix, is_vector
from symopt._read.tex import Cursor
from symopt._read.text import Text
from symopt._read.tree import Node

_ARROWS = ("->", "~", "=>", "<=>")
_CUE = r"row[ -](reduc|op|echelon)|echelon|elimina|gauss|rref|augment|reduc"
_ROW = re.compile(r"[RrL]\d'?")


def note_operation(desk: Desk, statement: Statement) -> bool:
    """Keep a row operation, such as R_2 ← R_2 - 3R_1, for the matrix that comes next."""
    names = {name for side in statement.sides for name in names_under(side)}
    if (
        not names
        or not all(map(_ROW.fullmatch, names))
        or (not desk.exercise.reduced and not desk.exercise.linear)
    ):
        return False
    if (desk.exercise.linear and names & desk.exercise.linear.program.true.names) or (
        desk.exercise.linear and any(n[0] == "r" for n in names)
    ):
        return False
    desk.exercise.row_operations.append(
        tree.Chain(statement.text, statement.sides, statement.relations)
    )
    return True


def judge_link(desk: Desk, link: Claim) -> bool:
    a, b = link.left, link.right
    if not (_is_plain(a) and _is_plain(b) and a.own.shape == b.own.shape):
        return False
    before = desk.exercise.row_operations if link.left.node is link.statement.sides[0] else []
    operations = _over_arrow(a.node.text, b.node.text) or before
    if link.relation not in _ARROWS:
        is_loose = link.relation == "=" and a.own != b.own and isinstance(a.node, tree.Matrix)
        is_worked = any(
            (isinstance(cell, tree.Sum) and len(cell.terms) > 1)
            or (isinstance(cell, tree.Product) and "/" not in cell.operators)
            for cell in a.node.children()
        )
        if (
            not is_loose
            or is_worked
            or not (operations or desk.heard(_CUE) or _spans(a.own, b.own))
        ):
            return False
    elif not (operations or desk.heard(_CUE + "|eigen|rank|invers|solve")) and not _spans(
        a.own, b.own
    ):
        return False
    _judge_step(desk, link.extent, a.own, b.own, operations)
    return True


def judge_alone(desk: Desk, extent: Extent, side: Side, is_linked: bool) -> None:
    """A matrix that stands alone or starts a chain may go on from the last one."""
    exercise = desk.exercise
    if not _is_plain(side) or not isinstance(side.node, tree.Matrix):
        return
    last = exercise.reduced and exercise.reduced.own
    if (
        last
        and last.shape == side.own.shape
        and last != side.own
        and (is_linked or _applied(last, exercise.row_operations))
    ):
        _judge_step(desk, extent, last, side.own, exercise.row_operations)
    elif last and last.shape == side.own.shape and not last.is_square and _spans(last, side.own):
        desk.right(extent, "row reduction")
    else:
        _judge_augmented(desk, extent, side.own)
    note_result(desk, side)


def note_result(desk: Desk, side: Side) -> None:
    """The matrix that a statement ends with is the one that an arrow goes on from."""
    exercise = desk.exercise
    if _is_plain(side) and not (exercise.reduced and exercise.reduced.own == side.own):
        exercise.reduced = Both(side.own, side.own)


def _augmented(system: System) -> ImmutableMatrix | None:
    """The matrix of a linear system."""
    forms = [form for equation in system.equations if (form := form_of(equation))]
    if len(forms) < max(2, len(system.equations)):
        return None
    columns = names_in(*forms)
    return ImmutableMatrix([[*(f.get(x, 0) for x in columns), -f.get(ONE, 0)] for f in forms])


def _judge_augmented(desk: Desk, extent: Extent, written: ImmutableMatrix) -> None:
    """A matrix that is nearly that of the equations above is their copy."""
    expected = _augmented(desk.exercise.steps.standing)
    if expected is None or expected.shape != written.shape or not desk.heard("augment", 200):
        return
    comparison = compare(expected, written)
    if _spans(expected, written):
        desk.right(extent, "row reduction")
    elif len(comparison.cells) == 1:
        reason = "By the equations: " + difference_between(expected, written, comparison)
        desk.wrong(extent, "row reduction", shown(expected), reason)
        desk.exercise.reduced = Both(expected, written)
        _solve_from(desk, Both(expected, written))


def _solve_from(desk: Desk, matrix: Both[ImmutableMatrix]) -> None:
    """Values that are read off come from this matrix, and from no unrelated equations."""
    steps = desk.exercise.steps
    given = _augmented(steps.standing)
    if given is None or given.cols != matrix.true.cols or not _spans(given, matrix.true):
        if steps.assigned:
            desk.begin_equations()
    elif not _spans(given, matrix.own):
        point = ImmutableMatrix([*variables_of(*steps.standing.equations), -1])
        steps.own = steps.own_standing = System().adding(*(matrix.own * point))


def _is_plain(side: Side) -> bool:
    value = side.own
    is_written = isinstance(side.node, tree.Matrix | tree.Named)
    return (
        is_written
        and is_matrix(value)
        and not is_vector(value)
        and all(a.is_Rational for a in value)
    )


def _spans(before: ImmutableMatrix, after: ImmutableMatrix) -> bool:
    """Whether they have the same rows' span, and that is not everything."""
    rank = before.rank()
    return bool(before.cols > rank == after.rank() == Matrix.vstack(before, after).rank())


def _judge_step(
    desk: Desk,
    extent: Extent,
    before: ImmutableMatrix,
    after: ImmutableMatrix,
    written: Sequence[Node],
) -> None:
    exercise, kind = desk.exercise, "row reduction"
    expected = _applied(before, written)
    true = exercise.reduced.true if exercise.reduced and exercise.reduced.own == before else before
    exercise.reduced, exercise.row_operations = Both(true, after), []
    _solve_from(desk, exercise.reduced)
    is_rounded = any(a.q % 5 == 0 and a.q > 10 for a in after)
    follows = after in expected or _spans(before, after)
    if desk.confirm(
        extent, kind, Both(_spans(true, after) or (follows and exercise.mistake is None), follows)
    ):
        return
    if is_rounded or (
        before.rank() == before.cols
        and not (expected and len(compare(expected[0], after).cells) <= 1)
    ):
        desk.unchecked(
            extent, kind, "the row operations are not stated in a form that can be redone"
        )
    elif expected:
        reason = difference_between(expected[0], after, compare(expected[0], after))
        desk.wrong(extent, kind, shown(expected[0]), reason)
    else:
        rank = before.rank()
        strays = [
            i + 1 for i in range(after.rows) if Matrix.vstack(before, after[i, :]).rank() > rank
        ]
        reason = (
            f"Row {strays[0]} is no combination of the rows before."
            if strays
            else "A row has been lost."
        )
        desk.wrong(
            extent,
            kind,
            f"a matrix that reduces to {shown(ImmutableMatrix(before.rref()[0]))}",
            reason,
        )


def _over_arrow(left: Text, right: Text) -> list[Node]:
    """The operations written on an \\xrightarrow."""
    if left.buffer is not right.buffer:
        return []
    cursor = Cursor(Text(left.buffer, left.end, right.start))
    if not cursor.find(re.compile(r"\\x[Rr]ightarrow")):
        return []
    try:
        labels = [label for label in (cursor.option(), cursor.argument()) if label][::-1]
        pieces = [p for label in labels for p in label.without(r"\\substack").split(r"\\\\|[,;]")]
        return [
            parse_formula(piece.without(r"^\s*\{(?=[^}]*$)|(?<![\d}])\}\s*$")) for piece in pieces
        ]
    except InputError:
        return []


def _applied(matrix: ImmutableMatrix, written: Sequence[Node]) -> list[ImmutableMatrix]:
    """The result of the operations done in turn, and done all at once; none if one is unclear."""
    operations = [_operation(node) for node in written]
    if not operations or None in operations:
        return []
    in_turn, at_once = Matrix(matrix), Matrix(matrix)
    for operation in filter(None, operations):
        if not all(
            0 < int(row[1]) <= matrix.rows for row in (*operation, *names_in(*operation.values()))
        ):
            return []
        for result, source in ((in_turn, in_turn.copy()), (at_once, matrix)):
            for target, form in operation.items():
                rows = (a * source[int(row[1]) - 1, :] for row, a in form.items())
                result[int(target[1]) - 1, :] = sum(rows, 0 * source[0, :])
    return [ImmutableMatrix(in_turn), ImmutableMatrix(at_once)]


def _operation(node: Node) -> dict[str, Form] | None:
    """Each row that changes, with the combination that it becomes."""
    sides, relations = (
        (node.operands, node.relations) if isinstance(node, tree.Chain) else ((node,), ())
    )
    values = [side and Evaluator().attempt(side) for side in sides]
    forms = [None if value is None or is_matrix(value) else form_of(value) for value in values]
    if len(forms) > 2 or not all(form and all(map(_ROW.fullmatch, form)) for form in forms):
        return None
    first, last = (dict(form or {}) for form in (forms[0], forms[-1]))
    if not relations:  # R_2 - 3R_1 changes the row that comes first
        named = next(part for part in node.walk() if isinstance(part, tree.Named))
        return {names_under(named).pop(): first}
    if relations[0] == "<=>":
        return {next(iter(first)): last, next(iter(last)): first}
    is_target = [list(form.values()) == [1] for form in (first, last)]
    if is_target[0] == is_target[1]:
        return None
    return {next(iter(first)): last} if is_target[0] else {next(iter(last)): first}
