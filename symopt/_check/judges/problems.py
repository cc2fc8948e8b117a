"""A stated problem: is it a new one, or another form of the one in hand?"""

import re
from collections.abc import Sequence
from dataclasses import replace

from sympy import Add, Expr

from symopt._check.desk import Desk
from symopt._check.judges.duals import judge_dual
from symopt._check.judges.lagrangian import nearest
from symopt._check.judges.restatements import (
    MOST_ROWS,
    RESTATING,
    is_restating,
    judge_as_dictionary,
    judge_restatement,
    written_of,
)
from symopt._check.names import Function
from symopt._check.script import Posed
from symopt._check.state import LinearWork
from symopt._check.wording import shown
from symopt._model.problem import Problem
from symopt._read.text import Text

_MOST_LISTED = 8
_FREE = r"free|unrestricted|urs\b|mathbb\W*R|\\R\b"


def judge(desk: Desk, posed: Posed) -> None:
    exercise, written = desk.exercise, written_of(posed)
    if not posed.problem:
        if posed.is_unread:
            desk.unchecked(posed.text, "problem", "the problem could not be read")
        if exercise.linear and not re.search(RESTATING + "|dual", posed.intro):
            exercise.linear.is_varied = True
        return
    is_mention = not posed.problem.constraints or re.search(RESTATING, posed.intro)
    if posed.is_by_name and exercise.problem and is_mention:
        return  # its data are judged where they stand
    if posed is desk.copy and desk.assigned:
        begin(desk, Posed(posed.text, desk.assigned))
        if _judge_assigned(desk, desk.assigned, posed):
            return
        desk.wrong(
            posed.text,
            "restatement",
            " ".join(str(desk.assigned).split()),
            "This is not the problem that was set.",
        )
    elif (
        written
        and exercise.linear
        and exercise.linear.is_posed
        and len(written.limits) <= MOST_ROWS
    ):
        if any(
            judge(desk, exercise.linear, written, posed)
            for judge in (judge_dual, judge_as_dictionary, judge_restatement)
        ):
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
    earlier = desk.listed if desk.posed_at == desk.judged else []
    desk.listed, desk.posed_at = [*earlier[-_MOST_LISTED:], new], desk.judged
    if not old.problem:
        new.values, new.units, new.points = old.values, old.units, old.points
    if written:
        program = written.program
        if not program.signs and not re.search(_FREE, str(posed.text)):  # often left unsaid
            program = replace(program, signs=dict.fromkeys(program.variables, 1))
        new.linear = LinearWork.of(program)
        new.linear.untouched_at = desk.judged
        new.linear.has_signs = program is written.program
    elif problem:
        new.function = problem.objective_name or "f"
        new.fresh.add(new.function)
        for names in desk.names:
            names.forget(new.function)
            names.functions[new.function] = Function(problem.variables, problem.objective)
            names.bare |= {new.function} - {x.name for x in problem.variables}
            names.functions |= {g: Function(problem.variables, e) for g, e in posed.definitions}
        new.fresh |= {g for g, _ in posed.definitions}


def _judge_copy(desk: Desk, problem: Problem, posed: Posed, is_assigned: bool = False) -> bool:
    """A nonlinear problem, said again with its constraints turned round."""
    copy = posed.problem
    if (
        not copy
        or copy.variables != problem.variables
        or len(copy.constraints) != len(problem.constraints)
    ):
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
    if any(faults) and not is_assigned and (sum(faults) > 1 or not is_restating(posed.intro)):
        return False
    places = (posed.objective or posed.text, *(posed.constraints or (posed.text,) * len(functions)))
    relations = ["", *(" = 0" if c.is_equality else " <= 0" for c in copy.constraints)]
    for (_, true), is_fault, place, relation in zip(pairs, faults, places, relations, strict=True):
        if is_fault:
            desk.wrong(
                place,
                "restatement",
                shown(true) + relation,
                "It differs from the problem as it was stated.",
            )
        else:
            desk.right(place, "restatement")
    if any(faults):
        desk.exercise.problem = copy
    return True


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
        return judge_restatement(desk, work, written, posed, is_assigned=True)
    return _judge_copy(desk, assigned, posed, is_assigned=True)
