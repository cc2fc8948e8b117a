"""A linear problem written again: its standard form, a relaxation, a plain copy."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._check.desk import Desk
from symopt._check.judges.dictionaries import VALUE_NAME, judge_dictionary
from symopt._check.maths.changes import guessed_changes, paired
from symopt._check.maths.forms import (
    ONE,
    Form,
    differences,
    form_of,
    names_in,
    plus,
    ratio,
    scaled,
    without,
)
from symopt._check.maths.programs import Limit, Program, Reading
from symopt._check.maths.tableaux import Line
from symopt._check.reading.posed import label_of
from symopt._check.script import Posed, extent_of
from symopt._check.state import Both, LinearWork
from symopt._check.wording import shown_entry, shown_form, shown_limit
from symopt._read.text import Text

RESTATING = (
    r"standard|canonical|slack|surplus|equival|rewrit|restat|recall|relax|same|becomes|convert"
    r"|transform|auxiliary|artificial|phase|form\b|flip"
)
VARYING = (
    r"sensitiv|what if|instead|is (changed|replaced|increased|decreased|reduced|raised)"
    r"|chang\w+ (to|from|in)|chang(e|ing) the (right|coef|cost|obj|rhs)|modif|perturb"
    r"|new (constraint|objective|variable)|variant|suppose"
    r"|(right.hand side|rhs|capacity|price|profit|coefficient)[a-z §]*"
    r" (grow|rise|fall|drop)s? (to|by)"
)
_ANOTHER = r"consider|another|next|second|example|counter"
MOST_ROWS = 30


@dataclass(frozen=True)
class Written:
    """A linear problem, with the place of each of its limits and signs."""

    program: Program
    objective: Text
    limits: tuple[Text, ...]
    signs: dict[str, Text]


def written_of(posed: Posed) -> Written | None:
    problem = posed.problem
    if not problem or not problem.linear or len(problem.constraints) > 3 * MOST_ROWS:
        return None
    places = posed.constraints or (posed.text,) * len(problem.constraints)
    pairs = list(zip(problem.constraints, places, strict=True))
    rows = [
        (Limit(form_of(c.function) or {}, c.is_equality), text) for c, text in pairs if not c.sign
    ]
    binaries = frozenset(x.name for x in problem.binaries)
    program = Program(
        problem.sense,
        form_of(problem.objective) or {},
        tuple(limit for limit, _ in rows),
        tuple(x.name for x in problem.variables),
        {c.sign[0].name: c.sign[1] for c, _ in pairs if c.sign} | dict.fromkeys(binaries, 1),
        frozenset(x.name for x in problem.integers),
        binaries,
        problem.objective_name,
    )
    signs = {c.sign[0].name: text for c, text in pairs if c.sign}
    return Written(program, posed.objective or posed.text, tuple(text for _, text in rows), signs)


def is_restating(intro: str) -> bool:
    return bool(re.search(RESTATING, intro)) and not re.search(f"{VARYING}|{_ANOTHER}", intro)


@dataclass(frozen=True)
class Match:
    """A written problem laid beside the one that it ought to be."""

    expected: Program
    readings: Sequence[Reading | None]
    objective: Form | None  # as it ought to be; None for the objective of a phase 1
    objective_misses: int

    @property
    def misses(self) -> int:
        return self.objective_misses + sum(3 if r is None else r.misses for r in self.readings)


def matched(written: Program, expected: Program) -> Match:
    readings = paired(written.limits, expected)
    extras = {x for r in readings if r for x in r.artificials} | expected.artificials
    if written.objective and set(written.objective) <= extras:
        return Match(expected, readings, None, 0)
    objective = scaled(expected.objective, expected.sense.sign * written.sense.sign)
    stated = without(written.objective, extras)
    if ONE not in stated:
        objective = without(objective, [ONE])
    is_same = (ratio(stated, objective) or 0) > 0 or plus(stated, objective, -1) in expected.span
    misses = (
        0
        if is_same
        else 1
        if stated == scaled(objective, -1)
        else len(differences(stated, objective))
    )
    return Match(expected, readings, objective, misses)


def judge_as_dictionary(desk: Desk, work: LinearWork, written: Written, posed: Posed) -> bool:
    """A dictionary set as a problem: max 21 + x - s3 subject to s1 = 2 - x + s3, ..."""
    copy, program = written.program, work.program.true
    labels = [label_of(text) for text in written.limits]
    values = [x for x in labels if x not in program.names and VALUE_NAME.fullmatch(x)]
    is_pivoted = set(labels) & set(program.variables) or set(copy.objective) & set(program.added)
    is_auxiliary = copy.objective and not set(copy.objective) & program.names
    if not (all(labels) and (is_pivoted or is_auxiliary or values)):
        return False
    rows, objectives = [], []
    for label, limit, text in zip(labels, copy.limits, written.limits, strict=True):
        if not limit.is_equality or label not in limit.form:
            return False
        form = scaled(limit.form, 1 / limit.form[label])
        if label in values:
            objectives.append(_line(without(form, [label]), text))
        else:
            rows.append(_line(form, text, label))
    objectives = objectives or [_line(scaled(copy.objective, -1), written.objective)]
    is_whole = len(rows) >= len(program.limits)
    return is_whole and judge_dictionary(desk, work, rows, objectives, posed.intro)


def _line(form: Form, text: Text, label: str = "") -> Line:
    places = max(map(len, re.findall(r"\.([0-9]+)", str(text))), default=0)
    return Line(
        form,
        extent_of(text),
        label,
        units=dict.fromkeys(form, Fraction(1, 10**places)) if places else {},
    )


def judge_restatement(
    desk: Desk, work: LinearWork, written: Written, posed: Posed, is_assigned: bool = False
) -> bool:
    program, copy = work.program.true, written.program
    changes = [{}, *guessed_changes(program, copy.variables)]
    candidates = [program.rewritten(change) for change in changes]
    candidates = [
        p
        for p in candidates
        if len(set(p.variables) - set(copy.variables)) <= (not p.limits or is_assigned)
    ]
    if not candidates:
        return False
    match = min((matched(copy, p) for p in candidates[::-1]), key=lambda m: m.misses)
    found = [r for r in match.readings if r]
    has_slacks = bool(set(copy.variables) - set(match.expected.variables))
    sound = sum(not r.misses for r in found) + (not match.objective_misses)
    is_whole = len({r.index for r in found}) == len(program.limits) or len(found) == len(
        copy.limits
    )
    is_copy = work.untouched_at == desk.judged and match.misses == 1 and sound > 1
    is_meant = (
        is_assigned
        or ((has_slacks or is_copy) and not re.search(f"{VARYING}|{_ANOTHER}", posed.intro))
        or is_restating(posed.intro)
    )
    is_near = (
        match.misses <= max(3, len(found) + 1)
        and match.objective_misses <= 2
        and 3 * sound >= len(found) + 1
    )
    is_faulty = match.objective_misses or any(r.misses for r in found)
    if not found or not is_whole or (is_faulty and not (is_meant and is_near)):
        return False
    if (len(found) < len(copy.limits) and not program.integers) or (
        len(found) < len(program.limits) and not is_meant
    ):
        return False
    kind = "standard form" if has_slacks else "restatement"
    report_rows(desk, written, match, kind, "the problem as it was stated")
    true = match.expected
    for reading, limit in zip(match.readings, copy.limits, strict=True):
        if reading and limit.is_equality and set(names_in(reading.expected)) - set(true.variables):
            true = true.naming(reading.index, reading.expected, reading.artificials)
    work.new_bounds += [
        c
        for r, c in zip(match.readings, copy.limits, strict=True)
        if not r and len(names_in(c.form)) == 1
    ]
    work.bounds += work.new_bounds
    work.is_turned = work.is_turned or (
        match.objective is not None and copy.sense is not program.sense
    )
    own = (
        copy
        if match.objective is not None
        else replace(copy, objective=program.objective, sense=program.sense)
    )
    own = replace(own, artificials=true.artificials, integers=true.integers)
    work.program = Both(true, own if is_faulty or set(own.objective) & true.artificials else true)
    work.equations = [c.form for c in copy.limits if c.is_equality] if is_faulty else []
    return True


def report_rows(desk: Desk, written: Written, match: Match, kind: str, source: str) -> None:
    copy = written.program
    if match.objective is None or not match.objective_misses:
        desk.right(written.objective, kind)
    else:
        is_unturned = scaled(match.objective, -1) == copy.objective
        reason = (
            "Turning max into min, or min into max, reverses every sign."
            if is_unturned
            else differing(copy.objective, match.objective, source)
        )
        desk.wrong(written.objective, kind, f"{copy.sense} {shown_form(match.objective)}", reason)
    for reading, limit, place in zip(match.readings, copy.limits, written.limits, strict=True):
        if reading is None:
            desk.unchecked(place, kind, f"no such row is in {source}")
        elif not reading.misses:
            desk.right(place, kind)
        else:
            true = match.expected.limits[reading.index]
            is_loosened = (
                limit.is_equality and not true.is_equality and reading.expected == true.form
            )
            if is_loosened:
                desk.wrong(
                    place,
                    kind,
                    shown_limit(true),
                    f"By {source}, this is an inequality: as an equation it needs a slack.",
                )
            else:
                reason = differing(limit.form, reading.expected, source, is_row=True)
                desk.wrong(
                    place, kind, shown_limit(Limit(reading.expected, limit.is_equality)), reason
                )
    for x, place in written.signs.items():
        if (
            match.expected.signs.get(x, 1 if x not in match.expected.variables else None)
            == copy.signs[x]
        ):
            desk.right(place, kind)


def differing(form: Form, expected: Form, source: str, is_row: bool = False) -> str:
    if is_row and form == scaled(expected, -1):
        return f"By {source}, the inequality points the other way."
    turn = -1 if is_row and all(a < 0 for x, a in expected.items() if x) else 1
    said = []
    for x in differences(form, expected)[:3]:
        sign = turn * (-1 if is_row and not x else 1)
        what = (
            f"the coefficient of {x}" if x else "the right-hand side" if is_row else "the constant"
        )
        said.append(
            f"{what} is {shown_entry(sign * expected.get(x, Fraction(0)))}, "
            f"not {shown_entry(sign * form.get(x, Fraction(0)))}"
        )
    return f"By {source}, {'; '.join(said)}."
