"""Links of a chain that have to hold whatever the unknowns are: arithmetic, algebra, derivatives.

`2 + 3 = 6` and `∇f = ...` are such links; `2x = 6` is not, and goes on to the other judges.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import S

from symopt._algebra.matrices.minors import determinant
from symopt._check.compare import ORDERINGS, Comparison, allowance, compare, ordering_holds
from symopt._check.derivatives import as_derivative, directions, subject_of
from symopt._check.desk import Claim, Desk, Side
from symopt._check.evaluate import Evaluator, shaped_like
from symopt._check.judges import reductions
from symopt._check.judges.intent import (
    computes,
    doubt_about,
    is_bare,
    is_being_defined,
    is_closed,
    is_meant_as_identity,
)
from symopt._check.names import name_of, names_under
from symopt._check.script import Extent, Mood, Sentence, Statement, extent_of
from symopt._check.state import Both
from symopt._check.wording import difference_between, shown, shown_with_decimal
from symopt._read import tree
from symopt._read.operations import Value, is_matrix
from symopt._read.tree import Named

_EQUAL = ("=", "≈", ":=")


def judge(
    desk: Desk, sentence: Sentence, statement: Statement, sides: Sequence[Side]
) -> list[Claim]:
    """Judge the identities, and give back the links that are something else."""
    runs, relations, extents = [[sides[0]]], [], []
    for relation, side, extent in _links(desk, statement, sides):
        run = runs[-1]
        link = Claim(sentence, statement, run[-1], relation, side, side, extent)
        if reductions.judge_link(desk, link) or _judge_link(desk, link, run):
            run.append(side)
        else:
            runs.append([side])
            relations.append(relation)
            extents.append(extent)
    for run in runs:
        _remember(desk, run)
    return [
        Claim(sentence, statement, replace(a[0], own=a[-1].own), relation, b[0], b[-1], extent)
        for a, relation, b, extent in zip(runs, relations, runs[1:], extents, strict=False)
    ]


def _links(
    desk: Desk, statement: Statement, sides: Sequence[Side]
) -> Iterator[tuple[str, Side, Extent]]:
    """Each side after the first. One in the middle that has no value is stepped over."""
    whole = extent_of(statement.text)
    is_one_line = desk.line_at(whole[0]) == desk.line_at(whole[1] - 1)
    relations = statement.relations
    for k, side in enumerate(sides[1:]):
        if (
            side.fault
            and not isinstance(side.node, tree.Dots)
            and k + 1 < len(relations)
            and {*relations[k : k + 2]} <= {*_EQUAL}
        ):
            continue
        start, end = extent_of(side.node.text)
        is_first_row = k == 0 and desk.line_at(whole[0]) == desk.line_at(start)
        yield (
            relations[k],
            side,
            whole if is_one_line else (whole[0] if is_first_row else start, end),
        )


def _judge_link(desk: Desk, link: Claim, run: Sequence[Side]) -> bool:
    """Whether the link is one of equal values, be it right or wrong."""
    a, b = link.left, link.right
    if a.true is None or a.own is None or b.true is None or b.own is None:
        return False
    if link.relation in ORDERINGS:
        _judge_ordering(desk, link)
        return False
    if link.relation not in ("=", "≈") or (len(run) == 1 and is_being_defined(desk, a, link)):
        return False
    kind = _kind(a, b)
    truly = _agreement(desk, link, a.true, b.true)
    by_own = truly if (a.own, b.own) == (a.true, b.true) else _agreement(desk, link, a.own, b.own)
    if truly or by_own or _holds_otherwise(desk, link):
        if (is_bare(a.node) and is_bare(b.node)) or _may_not_commute(a, b):
            return True
        is_sound = run[0].true == a.true or bool(_agreement(desk, link, run[0].true, b.true))
        desk.confirm(link.extent, kind, Both(is_sound and (bool(truly) or not by_own), True))
        return True
    if not is_meant_as_identity(desk, link):
        return False
    if doubt := doubt_about(desk, link, by_own):
        desk.unchecked(link.extent, kind, doubt)
        return True
    is_decimal = any(getattr(part, "places", 0) for part in b.node.walk())
    should = (shown_with_decimal if is_decimal else shown)(_as_written(a.own, b.own))
    desk.wrong(link.extent, kind, should, difference_between(a.own, b.own, by_own))
    return True


def _as_written(value: Value, written: Value) -> Value:
    return value.expand() if is_matrix(value) or value.is_polynomial() else value


def _agreement(desk: Desk, link: Claim, left: Value, right: Value) -> Comparison:
    if not (exactly := compare(left, right)).differs:
        return exactly
    evaluate = Evaluator(names=desk.names.own)
    is_loose = (
        not is_matrix(left) and right.is_Integer and abs(right) >= 100 and not left.is_Integer
    )
    allowed = [allowance(link.right.node, evaluate, link.relation == "≈")]
    allowed += [allowance(link.left.node, evaluate), S.Half if is_loose else S.Zero]
    if (
        not is_matrix(left)
        and left.is_number
        and names_under(link.left.node) & desk.exercise.rounded
    ):
        allowed.append(abs(left) / 50 + S(1) / 100)
    elif is_matrix(left) and names_under(link.left.node) & desk.exercise.rounded:
        allowed.append(left.applyfunc(lambda entry: abs(entry) / 50 + S(1) / 20))
    return compare(left, right, allowed)


def _holds_otherwise(desk: Desk, link: Claim) -> bool:
    """Whether another reasonable reading makes it right."""
    a, b = link.left, link.right
    if is_matrix(a.own) and a.own.is_square and not is_matrix(b.own) and b.own.free_symbols:
        return bool(compare(determinant(a.own), b.own))  # the bars of a determinant are left out
    if not any(isinstance(n, tree.Quotient | tree.Call) for s in (a, b) for n in s.node.walk()):
        return False
    strict, loose = (Evaluator(names=desk.names.own, is_loose=flag) for flag in (False, True))
    pairs = [(loose, loose), (strict, loose), (loose, strict)]
    readings = {(p.attempt(a.node), q.attempt(b.node)) for p, q in pairs} - {(a.own, b.own)}
    return any(
        x is not None and y is not None and _agreement(desk, link, x, y) for x, y in readings
    )


def _may_not_commute(a: Side, b: Side) -> bool:
    """AB = BA holds for numbers, which is no reason to tick it."""
    return sum(x.name[0].isupper() for x in a.true.free_symbols | b.true.free_symbols) > 1


def _kind(a: Side, b: Side) -> str:
    if any(as_derivative(part) or getattr(part, "primes", 0) for part in a.node.walk()):
        return "derivative"
    is_det = any(
        isinstance(part, tree.Matrix) or getattr(part, "function", "") == "det"
        for part in a.node.walk()
    )
    if is_det or is_matrix(a.own) or is_matrix(b.own):
        return "matrix"
    return "algebra" if a.own.free_symbols or b.own.free_symbols else "arithmetic"


def _judge_ordering(desk: Desk, link: Claim) -> None:
    a, b = link.left, link.right
    if is_matrix(a.own) or is_matrix(b.own) or not (is_closed(desk, a) and is_closed(desk, b)):
        return
    holds = Both(
        *(ordering_holds(x, link.relation, y) for x, y in ((a.true, b.true), (a.own, b.own)))
    )
    if desk.confirm(link.extent, "arithmetic", Both(bool(holds.true), bool(holds.own))):
        return
    is_close = _agreement(desk, link, a.own, b.own) and a.own != b.own
    is_asserted = link.mood is not Mood.SUPPOSED or link.sentence.says(r"satisf|holds|ok\b|✓")
    has_names = names_under(a.node) | names_under(b.node)
    if (
        holds.own is False
        and is_asserted
        and not (link.sentence.has_denial or is_close or has_names - desk.exercise.fresh)
    ):
        relation = "=" if a.own == b.own else "<" if ordering_holds(a.own, "<", b.own) else ">"
        should = f"{shown(a.own)} {relation} {shown(b.own)}"
        desk.wrong(link.extent, "arithmetic", should, f"In fact {should}.")


def _remember(desk: Desk, run: Sequence[Side]) -> None:
    """From here on the author works with their own value of what the run worked out."""
    first, value = run[0], run[-1].own
    if len(run) == 1 or value is None or not names_under(first.node):
        return
    own = desk.names.own
    is_sound = bool(compare(first.true, value))
    written = as_derivative(first.node)
    name, arguments = subject_of(written) if written else ("", None)
    is_general = not arguments or all(map(name_of, arguments.items))
    known = own.values.keys() | own.functions.keys()
    is_named = names_under(first.node) & known or computes(desk, first.node)
    head = first.node.head if isinstance(first.node, tree.Apply) else first.node
    if isinstance(head, Named) and (key := Evaluator(names=own).as_derivative(head)):
        is_general = head is first.node or all(map(name_of, first.node.children()[-1].children()))
        if not is_sound and is_general and value.free_symbols and not is_matrix(value):
            own.derivatives[key] = value
            return
    if written and name in own.functions and is_general:
        among = directions(written, own.functions[name].variables)
        keys = (
            [written.by]
            if written.by
            else [(x,) for x in among]
            if written.order == 1
            else [(x, y) for x in among for y in among]
        )
        parts = list(value) if is_matrix(value) else [value]
        if not is_sound and len(keys) == len(parts):
            own.derivatives.update(
                {(name, key): part for key, part in zip(keys, parts, strict=True)}
            )
    elif is_named and not (first.true.free_symbols and is_sound):
        desk.exercise.worked_out.add(first.node)
        if not is_sound:
            shaped = shaped_like(value, first.true) if is_matrix(first.true) else None
            own.results[first.node] = value if shaped is None else shaped
    if (
        not isinstance(first.node, tree.Sum | Named)
        and is_matrix(first.true)
        and is_matrix(value)
        and first.true.shape == value.shape
    ):
        desk.exercise.show(Both(first.true, value))
