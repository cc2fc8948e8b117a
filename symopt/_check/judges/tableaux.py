"""Tableaux and dictionaries, row by row."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, permutations

from symopt._check.desk import Desk
from symopt._check.grids import tableaux_in
from symopt._check.judges.cuts import judge_added_row, pending_limits
from symopt._check.judges.pivots import judge_ratio_column, judge_waiting, note_next
from symopt._check.judges.rivals import other_problems
from symopt._check.maths.changes import guessed_changes
from symopt._check.maths.forms import (
    ONE,
    ZERO,
    Form,
    Span,
    scaled,
    without,
)
from symopt._check.maths.programs import Limit, Program
from symopt._check.maths.tableaux import Goal, Line, Mark, Marker, Tableau, goals_of, namings
from symopt._check.script import Cell, Grid, Sentence
from symopt._check.state import Both, LinearWork
from symopt._check.wording import shown_entry, shown_form
from symopt._model.linear import Sense

_FINAL = r"\b(optimal|final|solved)\b(?!.*phase)"
_ANOTHER = r"consider|given|another|example"
_MOST_READINGS = 300


@dataclass(frozen=True)
class Marking:
    """One reading of a tableau, marked against the truth and against the author's own rows."""

    tableau: Tableau
    program: Program
    rows: tuple[Both[Mark], ...]
    objectives: tuple[Both[Mark], ...]

    @property
    def merit(self) -> tuple[int, int, int]:
        marks = (*self.rows, *self.objectives)
        misses = [min(len(mark.true.misses), len(mark.own.misses)) for mark in marks]
        has_rank = len(self.program.span.solved) == len(self.rows)
        return has_rank, -sum(misses), -sum(len(mark.true.misses) for mark in marks)

    def is_recognised(self, is_expected: bool) -> bool:
        """Whether enough of it agrees for it to be this program's tableau at all."""
        cells = [x for x in (*self.tableau.columns, ONE) if x not in self.tableau.basis]
        best = [min(mark, key=lambda m: len(m.misses)) for mark in self.rows]
        agreed = sum(x in m.line.form and x not in m.misses for m in best for x in cells)
        missed = sum(len(m.misses) for m in best)
        return agreed > 0 and agreed >= (missed / 2 if is_expected else 2 * missed)


def judge_grid(desk: Desk, grid: Grid) -> bool:
    """Whether there is a tableau in it."""
    found = [_judge_table(desk, table, grid.intro) for table in grid.tables]
    return any(found)


def _judge_table(desk: Desk, table: Sequence[Sequence[Cell]], intro: str) -> bool:
    exercise = desk.exercise
    for other in other_problems(desk):
        if other.linear and _is_flawless(other.linear, table):
            exercise = desk.exercise = other
    for work in filter(None, (exercise.linear or desk.earlier_linear, exercise.dual)):
        if judge_readings(desk, work, list(tableaux_in(table, work.program.true)), intro):
            exercise.linear = exercise.linear or work
            return True
    readings = [t for t in tableaux_in(table, None) if all(t.basis)]
    if readings and desk.heard("simplex|tableau|pivot|basi[sc]"):
        _adopt(desk, readings[0])
        return True
    return False


def _is_flawless(work: LinearWork, table: Sequence[Sequence[Cell]]) -> bool:
    markings = _markings(work, tableaux_in(table, work.program.true), is_final=False)
    return any(marking.merit == (True, 0, 0) for marking in markings)


def _markings(work: LinearWork, readings: Iterable[Tableau], is_final: bool) -> Iterator[Marking]:
    pairs = ((t, program) for t in readings for program in _programs(work, t))
    return (_marked(work, *pair, is_final) for pair in islice(pairs, _MOST_READINGS))


def judge_readings(desk: Desk, work: LinearWork, readings: Sequence[Tableau], intro: str) -> bool:
    is_final = re.search(_FINAL, intro) is not None
    best: Marking | None = None
    for marking in _markings(work, readings, is_final):
        if best is None or marking.merit > best.merit:
            best = marking
        if best.merit[:2] == (True, 0):
            break
    if best is None or not best.is_recognised(work.is_current and not re.search(_ANOTHER, intro)):
        return False
    is_foreign = work not in (desk.exercise.linear, desk.exercise.dual) or (
        re.search(_ANOTHER, intro) and work.tableaux
    )
    if (is_foreign or not best.merit[0]) and any(
        mark.true.misses and mark.own.misses for mark in best.rows
    ):
        return False
    _report(desk, work, best)
    return True


def _programs(work: LinearWork, tableau: Tableau) -> Iterator[Program]:
    """What the columns may stand for: slacks, parts of a free variable, the slacks of new cuts."""
    program = work.program.true
    if not set(program.variables) <= set(tableau.columns):
        for change in guessed_changes(program, tableau.columns):
            yield from namings(program.rewritten(change), tableau)
        if not work.tableaux:
            return
    for base in (program, *work.earlier[::-1]):
        extra = len(tableau.rows) - len(base.limits)
        if extra <= 0 or base.binaries:
            yield from namings(base, tableau)
        for limits in (
            islice(permutations(pending_limits(work, tableau), extra), 24) if extra > 0 else ()
        ):
            yield from namings(base.limited(limits), tableau)


def _marked(work: LinearWork, tableau: Tableau, program: Program, is_final: bool) -> Marking:
    equations = program.span.forms
    added = [
        form for i, form in program.equations.items() if work.program.true.equations.get(i) != form
    ]
    own_equations = [*work.equations, *added] if work.equations else equations
    if len(Span(own_equations).solved) != len(equations):
        own_equations = equations
    markers = Both(*(Marker(tableau, forms, work.drift) for forms in (equations, own_equations)))
    rows = tuple(Both(*(marker.row(i) for marker in markers)) for i in range(len(tableau.rows)))
    goals = list(_goals(work, program, tableau))
    own_goals = (
        [*work.goals, *goals, *goals_of(work.program.own)] if work.is_posed else work.goals or goals
    )
    objectives = tuple(
        Both(
            markers.true.objective(line, goals, is_final),
            markers.own.objective(line, own_goals, is_final),
        )
        for line in tableau.objectives
        if goals
    )
    return Marking(tableau, program, rows, objectives)


def _goals(work: LinearWork, program: Program, tableau: Tableau) -> Iterator[Goal]:
    """The convention of the last tableau comes first, and settles the sign in the corner."""
    last = work.convention
    goals = sorted(goals_of(program), key=lambda goal: goal != last)
    for goal in goals:
        is_turned = (
            last
            and work.has_corner
            and (goal.name, goal.form) == (last.name, last.form)
            and goal != last
        )
        if not is_turned and not (tableau.is_dictionary and goal.corner < 0):
            yield goal if work.is_posed else replace(goal, improving=None)
    if len(tableau.objectives) > 1:
        yield Goal("z_j", {}, None)


def _report(desk: Desk, work: LinearWork, marking: Marking) -> None:
    tableau, before = marking.tableau, work.tableau
    note_next(desk, work, tableau)
    kind = "dictionary" if tableau.is_dictionary else "tableau"
    is_grown = len(marking.program.limits) > len(work.program.true.limits) and bool(work.tableaux)
    written: list[Line] = []
    for k, mark in enumerate((*marking.rows, *marking.objectives)):
        line = mark.true.line
        if not desk.confirm(line.span, kind, Both(not mark.true.misses, not mark.own.misses)):
            if work.is_varied or work.has_gaps or _is_another_objective(work, marking, mark):
                desk.unchecked(line.span, kind, "the data may have been changed on purpose")
            else:
                nearer = min(mark.own, mark.true, key=lambda m: len(m.misses))
                desk.wrong(
                    line.span, kind, _shown_row(tableau, nearer, k), _explained(tableau, nearer)
                )
        elif k < len(tableau.rows) and line.label and tableau.basis[k] not in ("", line.label):
            basic = tableau.basis[k]
            desk.wrong(
                line.span,
                kind,
                f"the label {basic}",
                f"The unit column of this row is that of {basic}, not {line.label}.",
            )
        written.append(min(mark.true, mark.own, key=lambda m: len(m.misses)).filled)
    if is_grown:
        judge_added_row(desk, work, marking.program, tableau)
    own = replace(
        tableau,
        rows=tuple(written[: len(tableau.rows)]),
        objectives=tuple(written[len(tableau.rows) :]),
    )
    true = replace(
        tableau,
        rows=tuple(replace(m.true.line, form=m.true.expected) for m in marking.rows),
        objectives=tuple(replace(m.true.line, form=m.true.expected) for m in marking.objectives),
    )
    if before and not is_grown and desk.exercise.mistake is None:
        _judge_pivot_row(desk, before, own, work.told_in)
    _remember(work, marking, Both(true, own))
    judge_ratio_column(desk, work, own)
    desk.exercise.since_tableau = 0
    judge_waiting(desk)


def _is_another_objective(work: LinearWork, marking: Marking, mark: Both[Mark]) -> bool:
    """A first objective row, with artificial variables to price, that is like none we know."""
    misses = min(len(mark.true.misses), len(mark.own.misses))
    is_far = misses > 2 and 2 * misses > len(marking.tableau.columns) - len(marking.rows) + 1
    return (
        mark.true.goal is not None
        and is_far
        and not work.goals
        and bool(marking.program.artificials)
    )


def _judge_pivot_row(desk: Desk, before: Tableau, after: Tableau, told_in: Sentence | None) -> None:
    """A simplex pivot never turns a feasible tableau into an infeasible one."""
    entered = [x for x in after.basis if x not in before.basis]
    negative = [
        row for x, row in zip(after.basis, after.rows, strict=True) if after.point.get(x, ZERO) < 0
    ]
    if (
        len(entered) != 1
        or not negative
        or min(before.point.values()) < 0
        or entered[0] not in before.columns
        or set(before.columns) != set(after.columns)
    ):
        return
    ratios = before.ratios(entered[0])
    if ratios and not desk.heard(
        "infeasible|not feasible|wrong|dual simplex|instead|basic solutions", 400
    ):
        leaving = min(ratios, key=ratios.__getitem__)
        reason = (
            "A right-hand side has turned negative: the pivot is in the wrong row. The least "
            f"ratio is {shown_entry(ratios[leaving])}."
        )
        desk.wrong(
            told_in.text if told_in else negative[0].span,
            "pivot",
            f"a pivot in the row of {leaving}",
            reason,
        )


def _remember(work: LinearWork, marking: Marking, tableau: Both[Tableau]) -> None:
    if len(marking.program.limits) > len(work.program.true.limits):
        work.earlier.append(work.program.true)
    is_same = work.program.own == work.program.true
    work.program = Both(marking.program, marking.program if is_same else work.program.own)
    work.tableaux = [*work.tableaux[-1:], tableau]
    work.equations = [row.form for row in tableau.own.rows]
    marks = [min(mark.true, mark.own, key=lambda m: len(m.misses)) for mark in marking.objectives]
    pairs = [
        (mark.goal, line)
        for mark, line in zip(marks, tableau.own.objectives, strict=True)
        if mark.goal and mark.goal.name != "z_j"
    ]
    work.goals = [
        replace(
            goal, form={x: (a if x else a * goal.corner) / line.scale for x, a in line.form.items()}
        )
        for goal, line in pairs
    ]
    if pairs and not work.has_corner and not any(ONE in line.form for _, line in pairs):
        work.goals += [replace(goal, corner=-goal.corner) for goal in work.goals]
    if pairs:
        pairs.sort(key=lambda pair: pair[0].name != "phase 1")
        truth = next(
            m.true.goal for m in marking.objectives if m.true.line.span == pairs[0][1].span
        )
        work.rule = work.convention.improving if work.convention else None
        work.convention, work.costs = truth, pairs[0][1]
        work.has_corner = ONE in pairs[0][1].form and not any(m.misses for m in marks)
    else:
        work.costs = None
    if any(
        mark.true.is_rounded or mark.own.is_rounded for mark in (*marking.rows, *marking.objectives)
    ):
        largest = max(
            abs(a)
            for line in (*tableau.own.rows, *tableau.own.objectives)
            for a in line.form.values()
        )
        work.drift = max(work.drift, min(1 + largest / 2, Fraction(30)))
    work.entering = work.leaving = ""
    work.is_ahead, work.told_in, work.has_false_ratio = False, None, False
    work.source_row, work.is_current = None, True


def _adopt(desk: Desk, tableau: Tableau) -> None:
    """A tableau with no problem behind it is taken as given. Only its labels can be wrong."""
    for row, basic in zip(tableau.rows, tableau.basis, strict=True):
        if row.label not in ("", basic):
            desk.wrong(
                row.span,
                "tableau",
                f"the label {basic}",
                f"The unit column of this row is that of {basic}, not {row.label}.",
            )
        else:
            desk.unchecked(
                row.span,
                "tableau",
                "no problem was found that this tableau belongs to, so it is taken as given",
            )
    costs = tableau.objectives[-1].form if tableau.objectives else {}
    limits = tuple(Limit(row.form, is_equality=True) for row in tableau.rows)
    program = Program(
        Sense.MINIMIZE, costs, limits, tableau.columns, dict.fromkeys(tableau.columns, 1)
    )
    work = desk.exercise.linear = LinearWork.of(program)
    work.is_posed = False
    work.has_gaps = any(line.blank for line in tableau.rows)
    marking = _marked(work, tableau, program, is_final=False)
    _remember(work, marking, Both(tableau, tableau))
    work.drift = Fraction(10) * any(
        unit <= Fraction(1, 100) for row in tableau.rows for unit in row.units.values()
    )


def _shown_row(tableau: Tableau, mark: Mark, index: int) -> str:
    if not tableau.is_dictionary:
        cells = ", ".join(shown_entry(mark.expected.get(x, ZERO)) for x in tableau.columns)
        return f"{cells} | {shown_entry(-mark.expected.get(ONE, ZERO))}"
    name = tableau.rows[index].label if index < len(tableau.rows) else "the objective"
    return f"{name} = {shown_form(scaled(without(mark.expected, [name]), -1))}"


def _explained(tableau: Tableau, mark: Mark) -> str:
    def cell(form: Form, x: str) -> Fraction:
        return form.get(x, ZERO) * (-1 if tableau.is_dictionary or not x else 1)

    places = {ONE: "the constant" if tableau.is_dictionary else "the right-hand side"}
    noun = "the coefficient of" if tableau.is_dictionary else "the entry under"
    said = [
        f"{places.get(x, f'{noun} {x}')} is {shown_entry(cell(mark.expected, x))}, "
        f"not {shown_entry(cell(mark.line.form, x))}"
        for x in mark.misses[:3]
    ]
    text = "; ".join(said) + ("; and others differ too." if len(mark.misses) > 3 else ".")
    is_sign = all(mark.expected.get(x, ZERO) == -mark.line.form.get(x, ZERO) for x in mark.misses)
    return f"For this basis, {text}" + " The sign is reversed." * is_sign
