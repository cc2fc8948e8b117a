"""The order in which a problem's rows are given their meaning.

Rows explain one another: `Ax = b` makes the objective's x a vector, and the x_3 of the last row is
part of an earlier sum over all i. So if anything was inferred, everything is read a second time.
Rows such as `x >= 0` come last of all. The constraints keep the order in which they were written.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, expand

from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.names import symbol
from symopt._model.problem import Objective
from symopt._read import families, tree
from symopt._read.definitions import define
from symopt._read.facts import Facts
from symopt._read.objectives import Goal
from symopt._read.operations import collapsed, entries, is_matrix
from symopt._read.scope import Scope
from symopt._read.statements import Statement, is_simple
from symopt._read.tree import Apply, Named, Node, names_in


def meaning_of(
    goals: Sequence[Goal], statements: Sequence[Statement], scope: Scope
) -> tuple[list[Objective], Facts]:
    rows = [replace(row, facts=(fact,)) for row in statements for fact in row.facts]
    families.declare_dimensions(rows, scope)
    waits = list(map(families.must_wait, rows))
    early = [k for k in range(len(rows)) if not waits[k]]
    notes, done, objectives = len(scope.notes), dict[int, Facts](), list[list[Objective]]()
    for goal in goals:
        with suppress(InputError):
            objectives.append(_objectives(goal, rows, scope))
    for k in early:
        with suppress(InputError):
            done[k] = _facts(rows[k], scope)
    if scope.forget_guesses() or len(objectives) + len(done) < len(goals) + len(early):
        del scope.notes[notes:]
        objectives = [_objectives(goal, rows, scope) for goal in goals]
        done = {k: _facts(rows[k], scope) for k in early}
    late = [k for k in range(len(rows)) if waits[k]]
    for k in (k for k in late if not is_simple(rows[k])):
        done[k] = _facts(families.with_open_ranges(rows[k], scope), scope)
    families.declare_families([rows[k] for k in late], scope)
    for k in (k for k in late if k not in done):
        done[k] = _facts(families.with_open_ranges(rows[k], scope), scope)
    whole = Facts(scope)
    for k in range(len(rows)):
        whole.include(done[k])
    return [objective for listed in objectives for objective in listed], whole


def _facts(statement: Statement, scope: Scope) -> Facts:
    facts = Facts(scope)
    facts.add(statement)
    return facts


def _objectives(goal: Goal, rows: Sequence[Statement], scope: Scope) -> list[Objective]:
    """One objective, or one for each entry of (f1, f2)."""
    formula = _as_tuple(goal.formula, scope)
    value = collapsed(scope.value(formula))
    if is_matrix(value) and not (isinstance(formula, tree.Group) and len(formula.items) > 1):
        raise formula.text.error("the objective is a vector or a matrix, and not a number")
    if any(entry.is_infinite for entry in entries(value)):
        raise formula.text.error("the objective is infinite")
    for side in goal.restated:
        if is_matrix(value) or expand(scope.scalar(side) - value, multinomial=False) != 0:
            hint = "State the objective once, and start the constraints on a new line."
            raise side.text.error("the two sides of this objective are not the same", hint)
    sense = goal.sense
    if goal.negated:
        sense, value = Sense.MAXIMIZE if sense is Sense.MINIMIZE else Sense.MINIMIZE, -value
        scope.notes.append(f"The negated problem is read as: {sense} the negated objective.")
    if is_matrix(value):
        return [Objective(sense, entry) for entry in entries(value)]
    return [Objective(sense, value, _name(goal, value, rows, scope))]


def _as_tuple(formula: Node, scope: Scope) -> Node:
    """Angle brackets list objectives, unless they are an inner product with known data."""
    if not isinstance(formula, tree.Group) or formula.opening != "⟨":
        return formula
    data = any(
        isinstance(i, Named) and (i.bold or is_matrix(scope.lookup(i))) for i in formula.items
    )
    inner = data or all(map(tree.is_bare, formula.items))
    return formula if inner else replace(formula, opening="(", closing=")")


def _name(goal: Goal, value: Expr, rows: Sequence[Statement], scope: Scope) -> str:
    """The objective's name, which the constraints may then use."""
    if isinstance(goal.name, Apply):
        define(goal.name, goal.formula, scope)
        return scope.spelling(goal.name.head)
    if goal.name is None:
        return ""
    name = scope.spelling(goal.name)
    if goal.name.literal:
        return name
    if symbol(name) in value.free_symbols:
        return ""
    if goal.name in names_in(fact for row in rows for fact in row.facts):
        if symbol(name) in scope.seen:
            raise goal.name.text.error(f"{name} names both the objective and a variable")
        scope.values[name] = value
        scope.notes.append(f"In the constraints, {name} stands for the objective.")
    return name
