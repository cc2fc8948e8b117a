"""Gomory cuts: their source rows, their arithmetic, and whether they are valid at all."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import floor

from symopt._check.desk import Claim, Desk
from symopt._check.grids import last_place
from symopt._check.maths.forms import (
    ONE,
    ZERO,
    Form,
    Span,
    differences,
    form_of,
    names_in,
    nearest_multiple,
    plus,
    scaled,
    substituted,
    without,
)
from symopt._check.maths.programs import Limit, Program
from symopt._check.maths.tableaux import Tableau
from symopt._check.script import Extent
from symopt._check.state import Both, LinearWork
from symopt._check.wording import shown_limit, shown_point, shown_relation
from symopt._model.linear import Sense
from symopt._model.outcomes import Status
from symopt._read.operations import is_matrix

_CUTTING = r"\bcut|gomory|fractional part|chv"
_BRANCHING = r"branch|node|subproblem|b&b"


def fractional_cut(row: Form) -> Limit:
    """From the row a x = b, the cut frac(a) x >= frac(b).

    >>> cut = fractional_cut({"x": Fraction(1), "s": Fraction(-1, 4), ONE: Fraction(-5, 2)})
    >>> shown_limit(cut)
    '3/4 s >= 1/2'
    """
    return Limit(scaled({x: -(a % 1) if x else -a % 1 for x, a in row.items()}, 1))


def rounded_cut(row: Form) -> Limit:
    """The same cut as floor(a) x <= floor(b)."""
    return Limit(scaled({x: Fraction(floor(a) if x else -floor(-a)) for x, a in row.items()}, 1))


def mixed_cut(row: Form, integers: frozenset[str]) -> Limit:
    """Gomory's mixed-integer cut."""
    f = -row.get(ONE, ZERO) % 1
    whole = {x: min(a % 1, f * (1 - a % 1) / (1 - f)) for x, a in row.items() if x in integers}
    real = {x: max(a, -a * f / (1 - f)) for x, a in row.items() if x and x not in integers}
    return Limit(plus({ONE: f}, whole | real, -1))


def in_variables(limit: Limit, program: Program) -> Limit:
    """The limit without slacks, so that two that say the same look the same."""
    form = substituted(without(limit.form, program.artificials), program.slacks)
    equalities = Span([c.form for c in program.limits if c.is_equality], program.variables[::-1])
    return Limit(equalities.reduced(form), limit.is_equality)


def _as_integer(desk: Desk, work: LinearWork) -> Program:
    program = work.program.true
    return program if program.integers else replace(program, integers=frozenset(program.variables))


def _source_rows(work: LinearWork, world: int) -> list[Form]:
    """The rows that a cut may come from, the one that the author named first."""
    rows = [row.form for pair in work.tableaux[-1:] for row in pair[world].rows]
    rows += [row.form for pair in work.tableaux[-1:] for row in pair[world].objectives]
    named = [work.source_row[world]] if work.source_row else []
    return [row for row in (*named, *rows) if row.get(ONE, ZERO) % 1]


def judge_source_row(desk: Desk, work: LinearWork, claim: Claim, form: Form) -> bool:
    """An equation in the program's own names, which may be a row of its tableau."""
    program = work.program.true
    holds = Both(form in program.span, form in Span(work.equations))
    if desk.confirm(claim.extent, "tableau", holds):
        basis = work.tableau.basis if work.tableau else ()
        basic = next((x for x in form if x in basis), None) or next(
            (x for x in names_in(form) if abs(form[x]) == 1), None
        )
        row = scaled(form, 1 / form[basic]) if basic else form
        work.source_row = Both(row if holds.true else {}, row)
        return True
    rows = [row.form for row in work.tableau.rows] if work.tableau else []
    near = [
        m
        for row in rows
        if len(differences(form, m := nearest_multiple(form, row))) == 1 and len(form) > 3
    ]
    if (
        near
        and not work.is_varied
        and not last_place(claim.left.node)
        and not last_place(claim.right.node)
    ):
        desk.wrong(
            claim.extent,
            "tableau",
            shown_relation(near[0], "="),
            "It is not the row that the tableau has.",
        )
        work.source_row = Both(near[0], form)
        return True
    return False


def limit_in(claim: Claim, program: Program) -> Limit | None:
    left, right = claim.left.own, claim.right.own
    if (
        claim.relation not in ("<=", ">=")
        or left is None
        or right is None
        or is_matrix(left)
        or is_matrix(right)
    ):
        return None
    form = form_of(left - right if claim.relation == "<=" else right - left)
    return Limit(form) if form and names_in(form) and set(names_in(form)) <= program.names else None


def _limit_with_slack(claim: Claim, work: LinearWork) -> Limit | None:
    """A cut that is written as an equation, with a slack of its own."""
    left, right = claim.left.own, claim.right.own
    if claim.relation != "=" or not work.tableaux or not claim.sentence.says(_CUTTING):
        return None
    if left is None or right is None or is_matrix(left) or is_matrix(right):
        return None
    form = form_of(left - right) or {}
    new = [x for x in names_in(form) if x not in work.program.true.names]
    if len(new) != 1 or len(names_in(form)) < 3 or new[0][0] in "zZ":
        return None
    return Limit(scaled(without(form, new), 1 / form[new[0]]))


def judge(desk: Desk, claim: Claim) -> bool:
    """An inequality beside an integer program: a cut, or the bound of a branch."""
    work = desk.exercise.linear
    if not work or not (
        limit := limit_in(claim, work.program.true) or _limit_with_slack(claim, work)
    ):
        return False
    is_cutting, is_branching = desk.heard(_CUTTING), desk.heard(_BRANCHING)
    if not (work.program.true.integers or is_cutting or is_branching):
        return False
    program = _as_integer(desk, work)
    is_bound = len(names_in(limit.form)) == 1 and names_in(limit.form)[0] in program.variables
    is_sign = is_bound and ONE not in limit.form and min(limit.form.values()) < 0
    if is_sign or (any(limit.is_same(c) for c in work.stated.limits) and not is_bound):
        return True
    if is_bound and (not is_cutting or (is_branching and not claim.sentence.says(_CUTTING))):
        work.bounds.append(limit)
        work.new_bounds = [
            *(work.new_bounds if work.bounds_sentence is claim.sentence else ()),
            limit,
        ]
        work.bounds_sentence = claim.sentence
        _judge_branch(desk, work, claim, limit)
        return True
    if is_bound and claim.sentence.says(r"\b(either|or)\b"):
        return True
    if not is_cutting or work.bounds or (not work.is_posed and not work.tableaux):
        return False
    is_rounded = any(
        last_place(side.node) <= Fraction(1, 100) and last_place(side.node)
        for side in (claim.left, claim.right)
    )
    is_asserted = not re.search(
        r"\b(not|invalid|wrong|if|would|whether|violat\w+)\b|\?", claim.sentence.words
    )
    _judge_cut(
        desk,
        work,
        claim.extent,
        limit,
        is_asserted and not (is_rounded and work.drift),
        claim.statement.link != ""
        or claim.sentence.says("original|substitut|terms of|equival|that is|i\\.e"),
    )
    return True


def _judge_branch(desk: Desk, work: LinearWork, claim: Claim, bound: Limit) -> None:
    """The two sides of a branch leave out no integer between them."""
    program = _as_integer(desk, work)
    sides = [side for node in work.nodes for side in program.branches_at(node.point)]
    is_split = [any(map(each.is_same, sides)) for each in work.bounds]
    if is_split[-1]:
        desk.right(claim.extent, "node")
    else:
        work.stray_bound = claim.extent
    is_pair = sides and is_split.count(False) == 1 and not all(is_split[-2:])
    (x,) = names_in(bound.form)
    edges = {
        b.form[x] > 0: -b.form.get(ONE, ZERO) / b.form[x]
        for b in (work.bounds[-2:] if is_pair else work.new_bounds)
        if x in b.form
    }
    is_gap = len(edges) == 2 and edges[False] - edges[True] > 1
    if is_gap and (is_pair or claim.sentence.says("branch")):
        reason = f"The branches leave out {x} = {floor(edges[True]) + 1}."
        where = work.stray_bound if is_pair else claim.extent
        desk.wrong(where, "node", f"{x} <= k and {x} >= k + 1", reason)


def _judge_cut(
    desk: Desk,
    work: LinearWork,
    extent: Extent,
    limit: Limit,
    is_asserted: bool,
    is_rewritten: bool,
) -> None:
    program = _as_integer(desk, work)
    plain = in_variables(limit, program)
    sources = Both(_source_rows(work, 0), _source_rows(work, 1))
    whole = program.integers | program.slacks.keys()

    def comes_from(rows: list[Form]) -> bool:
        cuts = [
            cut
            for row in rows
            for cut in (
                fractional_cut(row),
                rounded_cut(row),
                mixed_cut(row, program.integers),
                mixed_cut(row, frozenset(whole)),
            )
        ]
        return any(limit.is_same(cut) or plain.is_same(in_variables(cut, program)) for cut in cuts)

    earlier = next(
        (cut for cut in work.cuts[::-1] if plain.is_same(in_variables(cut.own, program))), None
    )
    witness = _cut_off(desk, work, program, plain)
    is_carried = (earlier and earlier.true != earlier.own) or (
        comes_from(sources.own) and not comes_from(sources.true)
    )
    expected = (
        _nearest_cut(limit, sources.own) if not comes_from(sources.own) and not earlier else None
    )
    if not expected and is_rewritten and not earlier and work.cuts:
        last = in_variables(work.cuts[-1].own, program)
        multiple = Limit(nearest_multiple(plain.form, last.form))
        is_tightened = (
            differences(plain.form, multiple.form) == [ONE]
            and not witness
            and plain.form.get(ONE, ZERO) > multiple.form.get(ONE, ZERO)
        )
        expected = (
            last
            if (witness or len(differences(plain.form, multiple.form)) <= 1 < len(plain.form) - 1)
            and not is_tightened
            and not comes_from(sources.own)
            else None
        )
    true = limit
    if is_carried and desk.exercise.mistake:
        desk.carried(extent, "cut")
        true = earlier.true if earlier else Limit({})
    elif not witness and not (
        expected and is_asserted and program.integers >= set(program.variables)
    ):
        if witness is None and not comes_from(sources.true):
            desk.unchecked(extent, "cut", "the integer program could not be solved in passing")
        else:
            desk.right(extent, "cut")
    elif not is_asserted:
        return
    else:
        reason = (
            f"It cuts off the feasible integer point {shown_point(witness)}."
            if witness
            else "It is valid, but it is not the cut that follows from the line before."
        )
        desk.wrong(
            extent,
            "cut",
            shown_limit(expected) if expected else None,
            f"{reason} {_slip(limit, sources.own, program)}".strip(),
        )
        true = expected or Limit({})
    work.cuts.append(Both(true, limit))


def _cut_off(
    desk: Desk, work: LinearWork, program: Program, cut: Limit
) -> dict[str, Fraction] | None:
    """A feasible integer point that breaks the cut; empty if there is none, None if unknown."""
    base = (
        _as_integer(desk, replace(work, program=Both(work.earlier[0], work.earlier[0])))
        if work.earlier
        else program
    )
    found = replace(base, sense=Sense.MAXIMIZE, objective=cut.form).optimum(desk.budget)
    if found.status is Status.UNKNOWN:
        return None
    return dict(found.point) if found.value > 0 else {}


def _nearest_cut(limit: Limit, rows: list[Form]) -> Limit | None:
    """The cut that the author was after, if theirs is written in the same variables."""
    cuts = [cut for row in rows for cut in (fractional_cut(row), rounded_cut(row))]
    near = [
        (len(differences(limit.form, cut.form)), k)
        for k, cut in enumerate(cuts)
        if len(cut.form) > 2 or set(cut.form) == set(limit.form)
    ]
    misses, k = min(near, default=(9, 0))
    return cuts[k] if misses <= 1 and len(limit.form) > 2 else None


def _slip(limit: Limit, rows: list[Form], program: Program) -> str:
    for row in rows:
        truncated = {x: -(abs(a) % 1) if x else abs(a) % 1 for x, a in row.items()}
        toward_zero = {x: Fraction(int(a)) for x, a in row.items()}
        if any(
            Limit(scaled(form, 1)).is_same(limit) for form in (truncated, toward_zero)
        ) and not limit.is_same(fractional_cut(row)):
            return (
                "The floor of a negative number lies below it: the fractional part of -1/4 is 3/4."
            )
    loose = [
        x for x, form in program.slacks.items() if any(a.denominator > 1 for a in form.values())
    ]
    if loose and any(limit.is_same(f(row)) for row in rows for f in (fractional_cut, rounded_cut)):
        return (
            f"The slack {loose[0]} need not be an integer, since its row has fractions. Scale "
            "that row first."
        )
    return ""


def pending_limits(work: LinearWork, tableau: Tableau) -> list[Limit]:
    """What a new row of the tableau may be: a cut or a bound, at any scale it has had."""
    program = work.program.true
    limits = [cut.own for cut in work.cuts[::-1]] + work.bounds[::-1]
    limits += [fractional_cut(row) for row in _source_rows(work, 1)]
    limits += list(_new_rows(program, tableau))
    plain = [
        Limit(substituted(without(c.form, program.artificials), program.slacks))
        for c in limits
        if set(names_in(c.form)) <= program.names
    ]
    return [c for k, c in enumerate(plain) if c not in plain[:k] and c not in program.limits]


def _new_rows(program: Program, tableau: Tableau) -> Iterator[Limit]:
    """A row that alone holds a new slack says which inequality that slack belongs to."""
    for x in tableau.columns:
        holders = [row.form for row in tableau.rows if x in row.form]
        if x not in program.names and len(holders) == 1:
            yield Limit(scaled(without(holders[0], [x]), 1 / holders[0][x]))


def judge_added_row(desk: Desk, work: LinearWork, program: Program, tableau: Tableau) -> None:
    """A row that comes into the tableau unannounced is judged as a cut."""
    old = work.program.true
    announced = [in_variables(c, old) for c in (*(cut.own for cut in work.cuts), *work.bounds)]
    for index in range(len(old.limits), len(program.limits)):
        limit = in_variables(program.limits[index], old)
        rows = [
            row
            for row in tableau.rows
            if set(row.form) & set(program.equations.get(index, ())) - old.names
        ]
        faulty = [
            c for c in work.cuts if c.true != c.own and limit.is_same(in_variables(c.own, old))
        ]
        if faulty:
            for row in rows:
                desk.carried(row.span, "cut")
        elif (
            len(rows) == 1
            and not any(map(limit.is_same, announced))
            and desk.heard(_CUTTING)
            and not desk.heard(_BRANCHING)
        ):
            written = next(iter(_new_rows(old, replace(tableau, rows=(rows[0],)))), limit)
            _judge_cut(desk, work, rows[0].span, written, not work.drift, bool(work.cuts))
