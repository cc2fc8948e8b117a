"""The dual of a linear problem, with either sign for each multiplier."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from symopt._check.desk import Desk
from symopt._check.judges.restatements import (
    Written,
    matched,
    report_rows,
)
from symopt._check.maths.forms import (
    differences,
)
from symopt._check.maths.programs import Limit, Program, Reading, dual_of
from symopt._check.script import Posed
from symopt._check.state import Both, LinearWork, Steps
from symopt._check.wording import shown_form, shown_limit
from symopt._model.names import natural_order


def judge_dual(desk: Desk, work: LinearWork, written: Written, posed: Posed) -> bool:
    copy = written.program
    is_called_dual = desk.heard(r"\bdual\b", 150) or "dual" in posed.intro
    names = sorted(copy.variables, key=natural_order)
    if set(names) & set(work.stated.variables) or len(names) > 6:
        return False
    unsigned = [] if work.has_signs else [replace(work.stated, signs={})]
    primals = [
        p for p in (work.stated, work.program.true, *unsigned) if len(p.limits) == len(names)
    ]
    matches = [(matched(copy, dual), dual) for primal in primals for dual in _duals(primal, names)]
    if not matches:
        return False
    match, dual = min(
        matches, key=lambda pair: (pair[0].misses + _sign_faults(copy, pair[1]), pair[0].misses)
    )
    if match.misses and not (
        is_called_dual and len(copy.limits) == len(dual.limits) and copy.limits
    ):
        return False
    in_order = [
        r or _forced(c, dual, k)
        for k, (r, c) in enumerate(zip(match.readings, copy.limits, strict=True))
    ]
    sound = sum(bool(r and not r.misses) for r in in_order) + (not match.objective_misses)
    if not sound and match.objective_misses > 1 and copy.objective != dual.objective:
        return False
    report_rows(desk, written, replace(match, readings=in_order), "dual", "the dual of the problem")
    if copy.sense is not dual.sense and copy.objective == dual.objective:
        desk.withdraw(written.objective)
        desk.wrong(
            written.objective,
            "dual",
            f"{dual.sense} {shown_form(dual.objective)}",
            f"The dual of a problem to {work.stated.sense} is one to {dual.sense}.",
        )
    for reading, limit, place in zip(in_order, copy.limits, written.limits, strict=True):
        if (
            reading
            and not reading.misses
            and limit.is_equality != dual.limits[reading.index].is_equality
            and work.has_signs
        ):
            why = (
                "has no sign, so its row is an equality"
                if not limit.is_equality
                else "has a sign, so its row is an inequality"
            )
            desk.wrong(
                place,
                "dual",
                shown_limit(dual.limits[reading.index]),
                f"{work.stated.variables[reading.index]} {why}.",
            )
    for y, place in written.signs.items():
        if dual.signs.get(y) != copy.signs[y]:
            should = {1: f"{y} >= 0", -1: f"{y} <= 0", None: f"{y} free"}[dual.signs.get(y)]
            desk.wrong(place, "dual", should, f"The row that {y} belongs to gives {should}.")
    own = replace(copy, signs={**dual.signs, **copy.signs})
    desk.exercise.dual = LinearWork(
        replace(dual, name=copy.name), Both(replace(dual, name=copy.name), own)
    )
    desk.exercise.steps = Steps()
    return True


def _duals(primal: Program, names: Sequence[str]) -> Iterator[Program]:
    """Each multiplier may be taken with either sign."""
    dual = dual_of(primal, names)
    for signs in product((1, -1), repeat=len(names)):
        change = {y: {y: Fraction(sign)} for y, sign in zip(names, signs, strict=True)}
        turned = {y: sign for y, sign in zip(names, signs, strict=True) if y in dual.signs}
        yield replace(dual.rewritten(change), signs=turned, variables=dual.variables)


def _sign_faults(copy: Program, dual: Program) -> int:
    return sum(dual.signs.get(y) != sign for y, sign in copy.signs.items())


def _forced(row: Limit, dual: Program, index: int) -> Reading | None:
    """A row that is like no other is taken for the one in its own position."""
    if index >= len(dual.limits):
        return None
    expected = dual.limits[index].form
    return Reading(index, expected, (), len(differences(row.form, expected)), 0)
