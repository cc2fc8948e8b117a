"""A list of questions may pose several problems, or give f or A several meanings.

An answer shows which one it is about.
"""

from dataclasses import replace

from sympy import ImmutableMatrix

from symopt._check.compare import compare
from symopt._check.desk import Desk
from symopt._check.evaluate import Evaluator
from symopt._check.names import Function, Names, names_under, stem_of
from symopt._check.script import Statement
from symopt._check.state import Both, Exercise, Rivals

_MOST_MEANINGS = 12


def note(desk: Desk, name: str, meaning: Function | ImmutableMatrix) -> None:
    """A definition. It adds to the list if nothing has been worked out since the last one."""
    rivals = desk.rivals.get(name)
    earlier = rivals.meanings if rivals and rivals.judged == desk.judged else []
    if meaning in earlier or name in desk.exercise.changed:
        earlier = []
    desk.rivals[name] = Rivals([*earlier, meaning][-_MOST_MEANINGS:], desk.judged)


def at_break(desk: Desk) -> None:
    """The next item may be about any one of them."""
    for name, rivals in desk.rivals.items():
        if len(rivals.meanings) > 1 and (rivals.is_chosen or rivals.judged == desk.judged):
            rivals.is_chosen, rivals.judged = False, desk.judged
            for names in desk.names:
                names.forget(name)
            desk.exercise.function, desk.exercise.matrices = "", []


def choose(desk: Desk, statement: Statement) -> None:
    """Take up the one meaning with which the statement's first link holds."""
    if len(statement.sides) < 2 or not (left := statement.sides[0]).children():
        return
    for name in sorted(desk.rivals.keys() & map(stem_of, names_under(left))):
        rivals = desk.rivals[name]
        if len(rivals.meanings) < 2 or rivals.is_chosen:
            continue
        fitting = [m for m in rivals.meanings if _holds(statement, _with(desk.names.true, name, m))]
        if len(fitting) == 1:
            desk.names = Both(*(_with(names, name, fitting[0]) for names in desk.names))
            desk.begin_equations()
            rivals.is_chosen, desk.exercise.lagrange, desk.exercise.mistake = True, None, None
            desk.exercise.fresh.add(name)
            if isinstance(fitting[0], Function):
                desk.exercise.function = name
            else:
                desk.exercise.show(Both(fitting[0], fitting[0]))


def other_problems(desk: Desk) -> list[Exercise]:
    """Those that were posed in one list with the problem in hand."""
    others = [exercise for exercise in desk.listed if exercise is not desk.exercise]
    return others if len(others) < len(desk.listed) or not desk.exercise.problem else []


def _with(names: Names, name: str, meaning: Function | ImmutableMatrix) -> Names:
    names = replace(names, values=dict(names.values), functions=dict(names.functions))
    names.forget(name)
    if isinstance(meaning, Function):
        names.functions[name] = meaning
    else:
        names.values[name] = meaning
    return names


def _holds(statement: Statement, names: Names) -> bool:
    left, right = map(Evaluator(names=names).attempt, statement.sides[:2])
    return left is not None and right is not None and bool(compare(left, right))
