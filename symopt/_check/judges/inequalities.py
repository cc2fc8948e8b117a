"""A linear inequality in one unknown, solved step by step."""

from fractions import Fraction

from symopt._check.desk import Claim, Desk
from symopt._check.maths.forms import ONE, ZERO, form_of, names_in
from symopt._check.script import Mood
from symopt._check.state import Both
from symopt._check.wording import shown
from symopt._model.problem import Constraint
from symopt._read.operations import is_matrix

_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
Solved = tuple[str, str, Fraction]  # x, <=, 3


def judge(desk: Desk, claim: Claim) -> bool:
    left, right, steps = claim.left.own, claim.right.own, desk.exercise.steps
    if claim.relation not in _TURNED or left is None or right is None:
        return False
    if is_matrix(left) or is_matrix(right) or not (left - right).free_symbols:
        return False
    desk.exercise.has_inequality = True
    written = Constraint(left, claim.relation, right)  # type: ignore[arg-type]
    before, steps.inequality = steps.inequality, Both(written, written)
    now = _solved(written)
    if not (before and now and len(claim.statement.sides) <= 3):
        return False
    solved = Both(*map(_solved, before))
    if not (solved.true and solved.own) or solved.own[0] != now[0]:
        return False
    is_linked = claim.statement.link in ("=>", "<=>")
    is_step = is_linked or (
        claim.mood is not Mood.SUPPOSED
        and desk.heard("solve|inequality")
        and not desk.exercise.problem
    )
    if desk.confirm(claim.extent, "inequality", Both(solved.true == now, solved.own == now)):
        steps.inequality = Both(before.true, written)
    elif (
        is_step
        and not (before.own.lhs.is_Symbol or before.own.rhs.is_Symbol)
        and not claim.statement.is_listed
    ):
        x, relation, bound = solved.own
        is_close = now[1] == relation and (
            abs(now[2] - bound) < Fraction(1, 100) or desk.heard("integer|whole|round")
        )
        if not is_close and not claim.sentence.says(r"system|both|second|other|also"):
            should = f"{x} {relation} {shown(bound)}"
            is_unturned = now == (x, _TURNED[relation], bound)
            slip = " Dividing by a negative number reverses the inequality." if is_unturned else ""
            desk.wrong(claim.extent, "inequality", should, f"The line before gives {should}.{slip}")
            steps.inequality = Both(before.true, written)
    return True


def _solved(inequality: Constraint) -> Solved | None:
    form = form_of(inequality.lhs - inequality.rhs)
    if not form or len(names := names_in(form)) != 1:
        return None
    slope = form[names[0]]
    relation = inequality.relation if slope > 0 else _TURNED[inequality.relation]
    return names[0], relation, -form.get(ONE, ZERO) / slope
