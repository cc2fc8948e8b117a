"""A problem that is stated after another: its standard form, its dual, or a copy of it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from sympy import Add, Expr

from symopt._check.desk import Claim, Desk
from symopt._check.judges.cuts import judge_source_row
from symopt._check.judges.lagrangian import nearest
from symopt._check.judges.tableaux import judge_dictionary
from symopt._check.maths.tableaux import Line
from symopt._check.reading.posed import label_of
from symopt._check.maths.changes import guessed_changes, paired
from symopt._check.maths.forms import ONE, Form, differences, form_of, names_in, plus, ratio, scaled, without
from symopt._check.maths.programs import Limit, Program, Reading, dual_of, read_as_limit
from symopt._check.names import Function
from symopt._check.script import Mood, Posed, extent_of
from symopt._check.state import Both, LinearWork, Steps
from symopt._check.wording import shown, shown_entry, shown_form, shown_limit, shown_relation
from symopt._model.names import natural_order
from symopt._model.problem import Problem
from symopt._read.operations import is_matrix
from symopt._read.text import Text

_RESTATING = r"standard|canonical|slack|surplus|equival|rewrit|restat|recall|relax|same|becomes|convert|transform|auxiliary|artificial|phase|form\b|flip"
VARYING = r"sensitiv|what if|instead|is (changed|replaced|increased|decreased|reduced|raised)|chang\w+ (to|from|in)|chang(e|ing) the (right|coef|cost|obj|rhs)|modif|perturb|new (constraint|objective|variable)|variant|suppose"
_ANOTHER = r"consider|another|next|second|example|counter"
_FREE = r"free|unrestricted|urs\b|mathbb\W*R|\\R\b"
_MOST_ROWS = 30


@dataclass(frozen=True)
class Written:
    """A linear problem, with the place of each of its limits and signs."""

    program: Program
    objective: Text
    limits: tuple[Text, ...]
    signs: dict[str, Text]


def written_of(posed: Posed) -> Written | None:
    problem = posed.problem
    if not problem or not problem.linear or len(problem.constraints) > 3 * _MOST_ROWS:
        return None
    places = posed.constraints or (posed.text,) * len(problem.constraints)
    pairs = list(zip(problem.constraints, places, strict=True))
    rows = [(Limit(form_of(c.function) or {}, c.is_equality), text) for c, text in pairs if not c.sign]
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


def judge(desk: Desk, posed: Posed) -> None:
    exercise, written = desk.exercise, written_of(posed)
    if not posed.problem:
        if posed.is_unread:
            desk.unchecked(posed.text, "problem", "the problem could not be read")
        if exercise.linear and not re.search(_RESTATING + "|dual", posed.intro):
            exercise.linear.is_varied = True
        return
    if posed.is_by_name and exercise.linear and re.search(_RESTATING, posed.intro):
        return  # its data are judged where they stand
    if posed is desk.copy and desk.assigned:
        begin(desk, Posed(posed.text, desk.assigned))
        if _judge_assigned(desk, desk.assigned, posed):
            return
        desk.wrong(posed.text, "restatement", " ".join(str(desk.assigned).split()), "This is not the problem that was set.")
    elif written and exercise.linear and exercise.linear.is_posed and len(written.limits) <= _MOST_ROWS:
        if any(judge(desk, exercise.linear, written, posed) for judge in (_judge_dual, _judge_as_dictionary, _judge_restatement)):
            return
    elif exercise.problem and not written and _judge_copy(desk, exercise.problem, posed):
        return
    begin(desk, posed)


def begin(desk: Desk, posed: Posed) -> None:
    """Take up a new problem. Functions and points that were defined for it are kept."""
    old, problem, written = desk.exercise, posed.problem, written_of(posed)
    desk.begin_exercise()
    new = desk.exercise
    new.fresh, new.problem = old.fresh, problem
    new.words = old.words[-200:]
    if not old.problem:
        new.values, new.units, new.points = old.values, old.units, old.points
    if written:
        program = written.program
        if not program.signs and not re.search(_FREE, str(posed.text)):  # often left unsaid
            program = replace(program, signs=dict.fromkeys(program.variables, 1))
        new.linear = LinearWork.of(program)
        new.linear.has_signs = program is written.program
    elif problem:
        new.function = problem.objective_name or "f"
        new.fresh.add(new.function)
        for names in desk.names:
            names.forget(new.function)
            names.functions[new.function] = Function(problem.variables, problem.objective)
            names.bare |= {new.function} - {x.name for x in problem.variables}


def _judge_copy(desk: Desk, problem: Problem, posed: Posed, is_assigned: bool = False) -> bool:
    """A nonlinear problem, said again with its constraints turned round."""
    copy = posed.problem
    if not copy or copy.variables != problem.variables or len(copy.constraints) != len(problem.constraints):
        return False
    functions = [c.function for c in problem.constraints]
    goal = problem.objective * problem.sense.sign * copy.sense.sign
    pairs = [(copy.objective, goal)]
    for c in copy.constraints:
        if not (match := nearest(c.function, functions)):
            return False
        is_turned = not c.is_equality and (match[1] / functions[match[0]]).is_negative
        pairs.append((c.function, -match[1] if is_turned else match[1]))
    faults = [(written - true).expand() != 0 for written, true in pairs]
    if any(faults) and not is_assigned and (sum(faults) > 1 or not _is_restating(posed.intro)):
        return False
    places = (posed.objective or posed.text, *(posed.constraints or (posed.text,) * len(functions)))
    relations = ["", *(" = 0" if c.is_equality else " <= 0" for c in copy.constraints)]
    for (_, true), is_fault, place, relation in zip(pairs, faults, places, relations, strict=True):
        if is_fault:
            desk.wrong(place, "restatement", shown(true) + relation, "It differs from the problem as it was stated.")
        else:
            desk.right(place, "restatement")
    if any(faults):
        desk.exercise.problem = copy
    return True


def _is_restating(intro: str) -> bool:
    return bool(re.search(_RESTATING, intro)) and not re.search(f"{VARYING}|{_ANOTHER}", intro)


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


def _match(written: Program, expected: Program) -> Match:
    readings = paired(written.limits, expected)
    extras = {x for r in readings if r for x in r.artificials} | expected.artificials
    if written.objective and set(written.objective) <= extras:
        return Match(expected, readings, None, 0)
    objective = scaled(expected.objective, expected.sense.sign * written.sense.sign)
    stated = without(written.objective, extras)
    if ONE not in stated:
        objective = without(objective, [ONE])
    is_same = (ratio(stated, objective) or 0) > 0 or plus(stated, objective, -1) in expected.span
    misses = 0 if is_same else 1 if stated == scaled(objective, -1) else len(differences(stated, objective))
    return Match(expected, readings, objective, misses)


def _judge_as_dictionary(desk: Desk, work: LinearWork, written: Written, posed: Posed) -> bool:
    """A later dictionary may be set as a problem: max 21 + x - s3 subject to s1 = 2 - x + s3, ..."""
    copy, program = written.program, work.program.true
    labels = [label_of(text) for text in written.limits]
    is_pivoted = set(labels) & set(program.variables) or set(copy.objective) & set(program.added)
    if not (all(labels) and is_pivoted and len(labels) >= len(program.limits)):
        return False
    rows = []
    for label, limit, text in zip(labels, copy.limits, written.limits, strict=True):
        if not limit.is_equality or label not in limit.form:
            return False
        rows.append(_line(scaled(limit.form, 1 / limit.form[label]), text, label))
    return judge_dictionary(desk, work, rows, [_line(scaled(copy.objective, -1), written.objective)], posed.intro)


def _line(form: Form, text: Text, label: str = "") -> Line:
    places = max(map(len, re.findall(r"\.([0-9]+)", str(text))), default=0)
    return Line(form, extent_of(text), label, units=dict.fromkeys(form, Fraction(1, 10**places)) if places else {})


def _judge_restatement(desk: Desk, work: LinearWork, written: Written, posed: Posed, is_assigned: bool = False) -> bool:
    program, copy = work.program.true, written.program
    changes = [{}, *guessed_changes(program, copy.variables)]
    candidates = [program.rewritten(change) for change in changes]
    candidates = [p for p in candidates if len(set(p.variables) - set(copy.variables)) <= (not p.limits or is_assigned)]
    if not candidates:
        return False
    match = min((_match(copy, p) for p in candidates[::-1]), key=lambda m: m.misses)
    found = [r for r in match.readings if r]
    has_slacks = bool(set(copy.variables) - set(match.expected.variables))
    sound = sum(not r.misses for r in found) + (not match.objective_misses)
    is_whole = len({r.index for r in found}) == len(program.limits) or len(found) == len(copy.limits)
    is_meant = is_assigned or (has_slacks and not re.search(f"{VARYING}|{_ANOTHER}", posed.intro)) or _is_restating(posed.intro)
    is_near = match.misses <= max(4, len(found) + 1) and match.objective_misses <= 2 and 3 * sound >= len(found) + 1
    is_faulty = match.objective_misses or any(r.misses for r in found)
    if not found or not is_whole or (is_faulty and not (is_meant and is_near)):
        return False
    if len(found) < len(copy.limits) and not program.integers or (len(found) < len(program.limits) and not is_meant):
        return False
    kind = "standard form" if has_slacks else "restatement"
    _report(desk, written, match, kind, "the problem as it was stated")
    true = match.expected
    for reading, limit in zip(match.readings, copy.limits, strict=True):
        if reading and limit.is_equality and set(names_in(reading.expected)) - set(true.variables):
            true = true.naming(reading.index, reading.expected, reading.artificials)
    work.new_bounds += [c for r, c in zip(match.readings, copy.limits, strict=True) if not r and len(names_in(c.form)) == 1]
    work.bounds += work.new_bounds
    work.is_turned = work.is_turned or (match.objective is not None and copy.sense is not program.sense)
    own = copy if match.objective is not None else replace(copy, objective=program.objective, sense=program.sense)
    own = replace(own, artificials=true.artificials, integers=true.integers)
    work.program = Both(true, own if is_faulty or set(own.objective) & true.artificials else true)
    work.equations = [c.form for c in copy.limits if c.is_equality] if is_faulty else []
    return True


def _report(desk: Desk, written: Written, match: Match, kind: str, source: str) -> None:
    copy = written.program
    if match.objective is None or not match.objective_misses:
        desk.right(written.objective, kind)
    else:
        is_unturned = scaled(match.objective, -1) == copy.objective
        reason = "Turning max into min, or min into max, reverses every sign." if is_unturned else _differing(copy.objective, match.objective, source)
        desk.wrong(written.objective, kind, f"{copy.sense} {shown_form(match.objective)}", reason)
    for reading, limit, place in zip(match.readings, copy.limits, written.limits, strict=True):
        if reading is None:
            desk.unchecked(place, kind, f"no such row is in {source}")
        elif not reading.misses:
            desk.right(place, kind)
        else:
            true = match.expected.limits[reading.index]
            is_loosened = limit.is_equality and not true.is_equality and reading.expected == true.form
            if is_loosened:
                desk.wrong(place, kind, shown_limit(true), f"By {source}, this is an inequality: as an equation it needs a slack.")
            else:
                reason = _differing(limit.form, reading.expected, source, is_row=True)
                desk.wrong(place, kind, shown_limit(Limit(reading.expected, limit.is_equality)), reason)
    for x, place in written.signs.items():
        if match.expected.signs.get(x, 1 if x not in match.expected.variables else None) == copy.signs[x]:
            desk.right(place, kind)


def _differing(form: Form, expected: Form, source: str, is_row: bool = False) -> str:
    if is_row and form == scaled(expected, -1):
        return f"By {source}, the inequality points the other way."
    turn = -1 if is_row and all(a < 0 for x, a in expected.items() if x) else 1
    said = []
    for x in differences(form, expected)[:3]:
        sign = turn * (-1 if is_row and not x else 1)
        what = f"the coefficient of {x}" if x else "the right-hand side" if is_row else "the constant"
        said.append(f"{what} is {shown_entry(sign * expected.get(x, Fraction(0)))}, not {shown_entry(sign * form.get(x, Fraction(0)))}")
    return f"By {source}, {'; '.join(said)}."


def judge_against_assigned(desk: Desk, stated: Sequence[Posed]) -> None:
    """Of the author's problems, the one most like the assigned one is taken for its copy."""
    if assigned := desk.assigned:
        terms = _terms(assigned)
        readable = {posed: len(terms & _terms(posed.problem)) for posed in stated if posed.problem}
        desk.copy = max(readable, key=readable.__getitem__, default=None)
        take_up_assigned(desk)


def _terms(problem: Problem) -> set[Expr]:
    sums = (problem.objective, *(c.function for c in problem.constraints if not c.sign))
    return {sign * term for total in sums for term in Add.make_args(total) for sign in (1, -1)}


def take_up_assigned(desk: Desk) -> None:
    """Work that never states its problem is work on the assigned one."""
    if desk.assigned and not desk.copy:
        begin(desk, Posed(Text.of(""), desk.assigned))


def _judge_assigned(desk: Desk, assigned: Problem, posed: Posed) -> bool:
    """The author's copy of the problem that was set."""
    written, work = written_of(posed), desk.exercise.linear
    if written and work:
        return _judge_restatement(desk, work, written, posed, is_assigned=True)
    return _judge_copy(desk, assigned, posed, is_assigned=True)


def _judge_dual(desk: Desk, work: LinearWork, written: Written, posed: Posed) -> bool:
    copy = written.program
    is_called_dual = desk.heard(r"\bdual\b", 150) or "dual" in posed.intro
    names = sorted(copy.variables, key=natural_order)
    if set(names) & set(work.stated.variables) or len(names) > 6:
        return False
    unsigned = [] if work.has_signs else [replace(work.stated, signs={})]
    primals = [p for p in (work.stated, work.program.true, *unsigned) if len(p.limits) == len(names)]
    matches = [(_match(copy, dual), dual) for primal in primals for dual in _duals(primal, names)]
    if not matches:
        return False
    match, dual = min(matches, key=lambda pair: (pair[0].misses + _sign_faults(copy, pair[1]), pair[0].misses))
    if match.misses and not (is_called_dual and len(copy.limits) == len(dual.limits) and copy.limits):
        return False
    in_order = [r or _forced(c, dual, k) for k, (r, c) in enumerate(zip(match.readings, copy.limits, strict=True))]
    sound = sum(bool(r and not r.misses) for r in in_order) + (not match.objective_misses)
    if not sound and match.objective_misses > 1 and copy.objective != dual.objective:
        return False
    _report(desk, written, replace(match, readings=in_order), "dual", "the dual of the problem")
    if copy.sense is not dual.sense and copy.objective == dual.objective:
        desk.withdraw(written.objective)
        desk.wrong(written.objective, "dual", f"{dual.sense} {shown_form(dual.objective)}", f"The dual of a problem to {work.stated.sense} is one to {dual.sense}.")
    for reading, limit, place in zip(in_order, copy.limits, written.limits, strict=True):
        if reading and not reading.misses and limit.is_equality != dual.limits[reading.index].is_equality and work.has_signs:
            why = "has no sign, so its row is an equality" if not limit.is_equality else "has a sign, so its row is an inequality"
            desk.wrong(place, "dual", shown_limit(dual.limits[reading.index]), f"{work.stated.variables[reading.index]} {why}.")
    for y, place in written.signs.items():
        if dual.signs.get(y) != copy.signs[y]:
            should = {1: f"{y} >= 0", -1: f"{y} <= 0", None: f"{y} free"}[dual.signs.get(y)]
            desk.wrong(place, "dual", should, f"The row that {y} belongs to gives {should}.")
    own = replace(copy, signs=dual.signs | dict(copy.signs))
    desk.exercise.dual = LinearWork(replace(dual, name=copy.name), Both(replace(dual, name=copy.name), own))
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


def judge_equation(desk: Desk, claim: Claim) -> bool:
    """A linear equation beside a program: a slack is named, a variable split, or a row copied out."""
    work, left, right = desk.exercise.linear, claim.left.own, claim.right.own
    if not work or claim.relation != "=" or left is None or right is None or is_matrix(left) or is_matrix(right):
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
    """A relation among a program's variables that is given, not derived, may be one more constraint."""
    work, sides = desk.exercise.linear, (claim.left.own, claim.right.own)
    if work and not (work.tableaux or work.has_optimum or claim.mood is Mood.DERIVED or any(v is None or is_matrix(v) for v in sides)):
        form = form_of(claim.left.own - claim.right.own) or {}
        names = set(names_in(form))
        is_row = len(names) > 1 or (ONE in form and not claim.is_equation)
        is_known = any(ratio(form, limit.form) for limit in work.stated.limits) or claim.left.name == work.stated.name
        work.is_partial |= bool(is_row and names & set(work.stated.variables)) and not is_known and not desk.exercise.dual
    return False


def _is_change(work: LinearWork, form: Form, x: str) -> bool:
    """y = u - v, y' = -y or x = x' + 2, rather than a bound with its slack."""
    program = work.program.true
    is_unit = all(abs(a) == 1 for name, a in form.items() if name)
    return x in program.variables and is_unit and not work.tableaux and (ONE not in form or (x not in program.signs and len(form) == 3 and not any(set(c.form) == {x, ONE} for c in program.limits) ) or _is_shift(program, form, x))


def _is_shift(program: Program, form: Form, x: str) -> bool:
    new = [y for y in names_in(form) if y != x]
    return len(new) == 1 and new[0][0] == x[0] and (new[0].endswith("'") or "bar" in new[0] or "hat" in new[0] or "tilde" in new[0])


def _judge_slack(desk: Desk, work: LinearWork, claim: Claim, form: Form) -> bool:
    program = work.program.true
    extras = [x for x in names_in(form) if x not in program.names]
    unnamed = [i for i in range(len(program.limits)) if i not in program.equations]
    reading = read_as_limit(form, program, unnamed)
    if not reading or (again := read_as_limit(form, program, program.equations)) and again.misses < reading.misses:
        reading = read_as_limit(form, program, program.equations)
    if not reading or len(reading.artificials) > 1 or reading.misses > min(2, reading.matches - 1):
        return False
    if not reading.misses:
        desk.right(claim.extent, "standard form")
    elif work.is_varied or not (desk.heard(_RESTATING, 300) or re.fullmatch(r"[sxew]\d", extras[0])) or set(program.variables) & set(program.limits[reading.index].form) - set(form) and reading.artificials:
        return False
    else:
        reason = _differing(form, reading.expected, "the problem as it was stated", is_row=True)
        desk.wrong(claim.extent, "standard form", shown_relation(reading.expected, "="), reason)
    true = program.naming(reading.index, reading.expected, reading.artificials)
    own = work.program.own.naming(reading.index, form, reading.artificials)
    work.program = Both(true, own)
    work.equations = own.span.forms if own != true else []
    return True


def _judge_objective_row(desk: Desk, work: LinearWork, claim: Claim, form: Form, name: str) -> bool:
    """z = 5 x1 + 4 x2, perhaps with some variables written in terms of others."""
    value = scaled(without(form, [name]), -1 / form[name])
    holds = [any(plus(value, p.objective, sign) in p.span for sign in (-1, 1)) for p in work.program]
    return desk.confirm(claim.extent, "standard form", Both(*holds))
