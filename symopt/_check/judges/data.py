"""The data of a linear program in matrix form: A, b, c, a basis, reduced costs, shadow prices."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from sympy import ImmutableMatrix

from symopt._check.compare import allowance, compare
from symopt._check.desk import Claim, Desk
from symopt._check.evaluate import Evaluator, shaped_like
from symopt._check.maths.forms import (
    ONE,
    ZERO,
    Form,
    Span,
    form_of,
    names_in,
    plus,
    ratio,
)
from symopt._check.maths.programs import Limit, Program
from symopt._check.names import name_of
from symopt._check.script import Mood, Sentence, Statement
from symopt._check.state import Both, LinearWork
from symopt._check.wording import difference_between, shown, shown_point
from symopt._model.linear import Sense
from symopt._model.names import natural_order
from symopt._model.numbers import to_sympy
from symopt._read import tree
from symopt._read.operations import entries, is_matrix

_SLACKNESS = r"slackness|with equality|tight|binding|room to spare"


def _with_slacks(program: Program) -> Program:
    """Slacks that the author has not named are numbered on from the variables."""
    for i, limit in enumerate(program.limits):
        if not limit.is_equality and i not in program.equations:
            slack = f"x{len(program.names) + 1}"
            slack += "'" * (slack in program.names)
            program = program.naming(i, plus(limit.form, {slack: Fraction(1)}))
    return program


def _rows(program: Program) -> list[Form]:
    return [program.equations.get(i, limit.form) for i, limit in enumerate(program.limits)]


def _columns(program: Program) -> list[str]:
    return list(dict.fromkeys([*program.variables, *program.added]))


def _matrix(rows: Sequence[Form], columns: Sequence[str]) -> ImmutableMatrix:
    return ImmutableMatrix([[to_sympy(row.get(x, ZERO)) for x in columns] for row in rows])


def _readings(
    work: LinearWork, program: Program, name: str, written: ImmutableMatrix
) -> Iterator[ImmutableMatrix]:
    """What the name may stand for. Any row may have been multiplied by -1, and so may the costs."""
    full = _with_slacks(program)
    rows, everything = _rows(full), _columns(full)
    stated = _with_slacks(work.program.true)
    in_order = [*sorted(stated.variables, key=natural_order), *stated.added]
    both: list[Sequence[str]] = [program.variables, everything, in_order]
    orders: dict[str, list[Sequence[str]]] = {"A": both, "c": both, "b": [[ONE]]}
    if work.basis and set(work.basis) <= set(everything):
        nonbasic = [x for x in everything if x not in work.basis]
        orders |= {key: [work.basis] for key in ("B", "A_B", "c_B")}
        orders |= {key: [nonbasic] for key in ("N", "A_N", "c_N")}
    for columns in orders.get(name, ()):
        if name[0] == "c":
            yield from (sign * _matrix([full.objective], columns) for sign in (1, -1))
        elif (
            like := shaped_like(
                written, matrix := _matrix(rows, columns) * (-1 if name == "b" else 1)
            )
        ) is not None:
            pairs = [(matrix[i, :], like[i, :]) for i in range(matrix.rows)]
            yield ImmutableMatrix([_turned_like(row, model) for row, model in pairs])


def _turned_like(row: ImmutableMatrix, model: ImmutableMatrix) -> ImmutableMatrix:
    return min((row, -row), key=lambda turned: sum(a != 0 for a in turned - model))


def judge(desk: Desk, claim: Claim, name: str) -> ImmutableMatrix | None:
    """Judge `A = ...` beside a linear program, and give back what it ought to be."""
    work, written = desk.exercise.linear, claim.result.own
    if not work or not work.is_posed or written.free_symbols or claim.right is not claim.result:
        return None
    found = Both(
        *(
            [
                m
                for r in _readings(work, p, name, written)
                if (m := shaped_like(r, written)) is not None
            ]
            for p in work.program
        )
    )
    if not found.true and not found.own:
        return None
    if desk.confirm(claim.extent, "data", Both(written in found.true, written in found.own)):
        return None
    expected = min((*found.own, *found.true), key=lambda m: len(compare(m, written).cells))
    comparison = compare(expected, written)
    is_reordered = sorted(written) == sorted(expected)
    if (
        len(comparison.cells) > max(1, len(written) // 4)
        or work.is_varied
        or (is_reordered and len(comparison.cells) > 1)
    ):
        return None
    desk.wrong(
        claim.extent,
        "data",
        shown(expected),
        "By the problem: " + difference_between(expected, written, comparison),
    )
    return expected


def note_basis(desk: Desk, claim: Claim) -> bool:
    """B = {3, 4}, or {x3, x4}."""
    work, node = desk.exercise.linear, claim.right.node
    head = next((part for part in claim.left.node.walk() if isinstance(part, tree.Named)), None)
    if not (
        work
        and head
        and head.base in "BJI"
        and isinstance(node, tree.Group)
        and node.opening == "{"
    ):
        return False
    program = _with_slacks(work.program.true)
    order = _columns(program)
    numbers = [int(item.value) for item in node.items if isinstance(item, tree.Number)]
    names = [order[k - 1] for k in numbers if 0 < k <= len(order)] or [
        name_of(item) for item in node.items
    ]
    work.basis = (
        tuple(names) if len(names) == len(program.limits) and set(names) <= set(order) else ()
    )
    work.worked_out = set()
    return False


def note_listed_basis(desk: Desk, sentence: Sentence, statement: Statement) -> None:
    """The basis {x3, x1}."""
    work = desk.exercise.linear
    if (
        work
        and len(statement.sides) == 1
        and re.search(r"basis( is)?\W*$", sentence.before(statement))
    ):
        names = tuple(map(name_of, getattr(statement.sides[0], "items", ())))
        program = _with_slacks(work.program.true)
        if len(names) == len(program.limits) and set(names) <= program.names:
            work.basis, work.worked_out = names, set()


def imply_data(desk: Desk, name: str, matrix: ImmutableMatrix) -> None:
    """A matrix B or N of the problem's own columns says what b, c_B, c_N and A_j stand for."""
    work = desk.exercise.linear
    if name not in ("B", "A_B", "N", "A_N") or not work or not work.is_posed:
        return
    costs, program = f"c_{name[-1]}", _with_slacks(work.program.true)
    for names in desk.names if costs in work.implied else ():
        names.forget(costs)
    rows, order = _rows(program), _columns(program)
    hosts = [[x for x in order if _matrix(rows, [x]) == matrix[:, j]] for j in range(matrix.cols)]
    if work.is_varied or work.is_turned or any(len(found) != 1 for found in hosts):
        return
    data = {"b": -_matrix(rows, [ONE])}
    data |= {f"A{x[1:]}": _matrix(rows, [x]) for x in order if re.fullmatch(r"x\d", x)}
    if program.sense is Sense.MINIMIZE or not desk.heard("minim"):
        data[costs] = _matrix([program.objective], [x for (x,) in hosts]).T
    new = data.keys() - desk.names.true.values.keys() - program.names
    for key, names in product(new, desk.names):
        names.values[key] = data[key]
    for group in (work.implied, desk.exercise.fresh, desk.exercise.recent):
        group.update(new)


def judge_revised(desk: Desk, claim: Claim) -> bool:
    """A reduced cost or the basic values, for a basis that is given as a set."""
    work, value = desk.exercise.linear, claim.result.own
    if (
        not (work and work.basis and claim.is_equation)
        or value is None
        or value.free_symbols
        or work.tableaux
    ):
        return False
    program, name = _with_slacks(work.program.true), claim.left.name
    span = Span(_rows(program), work.basis)
    if span.solved.keys() != set(work.basis):
        return False
    order = _columns(program)
    costs = span.reduced(program.objective)
    if name == "x_B":
        found = [_matrix([span.solved[x] for x in work.basis], [ONE]) * -1]
    elif name in ("cbar", "cbar_N"):
        found = [
            sign * _matrix([costs], [x for x in order if name == "cbar" or x not in work.basis])
            for sign in (1, -1)
        ]
    elif (index := re.fullmatch(r"cbar(\d\d?)", name)) and 0 < int(index[1]) <= len(order):
        found = [sign * to_sympy(costs.get(order[int(index[1]) - 1], ZERO)) for sign in (1, -1)]
    else:
        return False
    found = [f for f in found if len(entries(f)) == len(entries(value))]
    allowed = [allowance(claim.result.node, Evaluator(names=desk.names.own), loosely=False)]
    is_reordered = any(sorted(entries(f)) == sorted(entries(value)) for f in found)
    is_whole = any(
        all(
            abs(a - b) < 1 and (abs(a) > 20 or a == b)
            for a, b in zip(entries(f), entries(value), strict=True)
        )
        for f in found
    )
    if is_reordered or is_whole or any(compare(f, value, allowed) for f in found):
        desk.right(claim.extent, "basis")
    elif found and name not in work.worked_out and not work.is_varied:
        expected = min(found, key=lambda f: len(compare(f, value).cells))
        desk.blame(
            claim.extent,
            "basis",
            shown(expected),
            f"That is what the basis {', '.join(work.basis)} gives.",
        )
    work.worked_out.add(name)
    return False


def judge_slackness(desk: Desk, claim: Claim) -> bool:
    """An equation that complementary slackness is said to give: it must hold at some optimum."""
    exercise, left, right = desk.exercise, claim.left.own, claim.right.own
    if not (
        exercise.linear and exercise.dual and claim.relation == "=" and desk.heard(_SLACKNESS, 300)
    ):
        return False
    form = (
        None
        if left is None or right is None or is_matrix(left) or is_matrix(right)
        else form_of(left - right)
    )
    for work, other in ((exercise.dual, exercise.linear), (exercise.linear, exercise.dual)):
        is_row = form and (len(names_in(form)) > 1 or ONE not in form)
        if not (form and is_row and set(names_in(form)) <= set(work.stated.variables)):
            continue
        optima = [
            [p.optimum(desk.budget) for p in (q, q.limited([Limit(form, True)]))]
            for q in (work.stated, work.program.own)
            if set(names_in(form)) <= set(q.variables)
        ]
        holds = [bool(tight.point) and tight.value == best.value for best, tight in optima]
        is_copied = any(ratio(form, c.form) for c in work.program.own.limits) and not any(
            ratio(form, c.form) for c in work.stated.limits
        )
        if not desk.confirm(claim.extent, "dual", Both(holds[0], holds[-1] or is_copied)):
            is_premise = (
                not exercise.steps.has_step
                and other.has_optimum
                and claim.mood is not Mood.SUPPOSED
            )
            if (
                is_premise
                and optima[0][0].point
                and not claim.sentence.has_denial
                and len(claim.statement.sides) == 2
            ):
                reason = (
                    f"It holds at no optimal solution, such as {shown_point(optima[0][0].point)}."
                )
                desk.blame(claim.extent, "dual", None, reason)
    return False  # it is also one of the equations to be solved
