"""A linear equation beside a program: a slack named, a variable split, a row copied out."""

import re

from symopt._check.desk import Claim, Desk
from symopt._check.judges.cuts import judge_source_row
from symopt._check.judges.restatements import (
    differing,
)
from symopt._check.maths.forms import (
    ONE,
    Form,
    form_of,
    names_in,
    plus,
    ratio,
    scaled,
    without,
)
from symopt._check.maths.programs import Program, read_as_limit
from symopt._check.script import Mood
from symopt._check.state import Both, LinearWork
from symopt._check.wording import shown_relation
from symopt._read.operations import is_matrix


def judge_equation(desk: Desk, claim: Claim) -> bool:
    work, left, right = desk.exercise.linear, claim.left.own, claim.right.own
    if (
        not work
        or claim.relation != "="
        or left is None
        or right is None
        or is_matrix(left)
        or is_matrix(right)
    ):
        return False
    form, program = form_of(left - right), work.program.true
    if not form or len(names_in(form)) < 2:
        return False
    new = [x for x in names_in(form) if x not in program.names]
    old = [x for x in names_in(form) if x in program.names]
    if len(new) == 1 and (new[0] == program.name or re.fullmatch("[zZP]|zeta", new[0])):
        return _judge_objective_row(desk, work, claim, form, new[0])
    if new and len(old) == 1 and _is_change(work, form, old[0]):
        solved = scaled(without(form, old), -1 / form[old[0]])
        work.program = Both(*(p.rewritten({old[0]: solved}) for p in work.program))
        return True
    if new:
        return bool(old) and not work.tableaux and _judge_slack(desk, work, claim, form)
    return judge_source_row(desk, work, claim, form)


def note_stray(desk: Desk, claim: Claim) -> bool:
    """A relation in a program's variables that is given, not derived, may be a constraint."""
    work, sides = desk.exercise.linear, (claim.left.own, claim.right.own)
    if work and not (
        work.tableaux
        or work.has_optimum
        or claim.mood is Mood.DERIVED
        or any(v is None or is_matrix(v) for v in sides)
    ):
        form = form_of(claim.left.own - claim.right.own) or {}
        names = set(names_in(form))
        is_row = len(names) > 1 or (ONE in form and not claim.is_equation)
        is_known = any(
            ratio(form, limit.form) for limit in work.stated.limits
        ) or claim.left.name == (work.stated.name or "z")
        work.is_partial |= (
            bool(is_row and names & set(work.stated.variables))
            and not is_known
            and not desk.exercise.dual
        )
    return False


def _is_change(work: LinearWork, form: Form, x: str) -> bool:
    """y = u - v, y' = -y or x = x' + 2, rather than a bound with its slack."""
    program = work.program.true
    is_unit = all(abs(a) == 1 for name, a in form.items() if name)
    return (
        x in program.variables
        and is_unit
        and not work.tableaux
        and (
            ONE not in form
            or (
                x not in program.signs
                and len(form) == 3
                and not any(set(c.form) == {x, ONE} for c in program.limits)
            )
            or _is_shift(program, form, x)
        )
    )


def _is_shift(program: Program, form: Form, x: str) -> bool:
    new = [y for y in names_in(form) if y != x]
    return (
        len(new) == 1
        and new[0][0] == x[0]
        and (new[0].endswith("'") or "bar" in new[0] or "hat" in new[0] or "tilde" in new[0])
    )


def _judge_slack(desk: Desk, work: LinearWork, claim: Claim, form: Form) -> bool:
    program = work.program.true
    extras = [x for x in names_in(form) if x not in program.names]
    unnamed = [i for i in range(len(program.limits)) if i not in program.equations]
    reading = read_as_limit(form, program, unnamed)
    if not reading or (
        (again := read_as_limit(form, program, program.equations)) and again.misses < reading.misses
    ):
        reading = read_as_limit(form, program, program.equations)
    if not reading or len(reading.artificials) > 1 or reading.misses > min(2, reading.matches - 1):
        return False
    if not reading.misses:
        desk.right(claim.extent, "standard form")
    elif (
        work.is_varied
        or not (
            desk.heard("slack\\b|slacks|surplus|artificial|standard form", 300)
            or re.fullmatch(r"[sxew]\d", extras[0])
        )
        or (
            set(program.variables) & set(program.limits[reading.index].form) - set(form)
            and reading.artificials
        )
    ):
        return False
    else:
        reason = differing(form, reading.expected, "the problem as it was stated", is_row=True)
        desk.wrong(claim.extent, "standard form", shown_relation(reading.expected, "="), reason)
    true = program.naming(reading.index, reading.expected, reading.artificials)
    own = work.program.own.naming(reading.index, form, reading.artificials)
    work.program = Both(true, own)
    work.equations = own.span.forms if own != true else []
    return True


def _judge_objective_row(desk: Desk, work: LinearWork, claim: Claim, form: Form, name: str) -> bool:
    """z = 5 x1 + 4 x2, perhaps with some variables written in terms of others."""
    value = scaled(without(form, [name]), -1 / form[name])
    holds = [
        any(plus(value, p.objective, sign) in p.span for sign in (-1, 1)) for p in work.program
    ]
    return desk.confirm(claim.extent, "standard form", Both(*holds))
