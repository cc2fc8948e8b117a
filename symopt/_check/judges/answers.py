"""The points and values that a sentence gives for a linear or integer program."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from symopt._check.desk import Claim, Desk, Side
from symopt._check.grids import last_place
from symopt._check.maths.forms import ONE, ZERO, Form, plus, value_at
from symopt._check.maths.programs import Limit
from symopt._check.names import name_of, names_under, stem_of, unstarred
from symopt._check.script import Extent, Sentence, Statement, extent_of
from symopt._check.state import LinearWork
from symopt._model.numbers import to_fraction
from symopt._read import tree
from symopt._read.operations import entries, is_matrix, is_vector

_VALUE_NAME = re.compile(r"[zZfPJwW](_?[A-Za-z0-9]*)|zeta|obj|v|OPT|UB|LB")
_VALUE_WORDS = re.compile(
    r"\b(value|bound|objective|cost|profit|optimum|maximum|minimum)( is| of| equals|[ :=])*$"
)
ANOTHER_PROBLEM = (
    r"\b(without|drop\w*|remov\w+|ignor\w+|omit\w*|delet\w+)(?! (the )?(integ|artif|slack))"
    r"( \w+){0,3} (constraint|restriction|bound|limit|§)"
    r"|\b(one more|an extra|an additional|one less|one fewer|a unit more) (?!pivot|iter|step|cut)"
)
BRANCHING = r"branch|node|subproblem|b&b"


@dataclass
class Answer:
    """A point, a value or both, as one sentence gives them."""

    point: dict[str, Fraction] = field(default_factory=dict)
    units: dict[str, Fraction] = field(default_factory=dict)  # how far each may be rounded
    extent: Extent | None = None
    value: Fraction | None = None
    value_extent: Extent | None = None
    value_name: str = ""
    is_starred: bool = False

    def add(self, extent: Extent, names: Sequence[str], side: Side) -> None:
        nodes = [n for n in side.node.children() if n] if len(names) > 1 else [side.node]
        for k, (x, value) in enumerate(zip(names, entries(side.own), strict=True)):
            self.point[x] = to_fraction(value) or ZERO
            self.units[x] = _rounding(
                nodes[k] if len(nodes) == len(names) else side.node, self.point[x]
            )
        self.extent = (self.extent or extent)[0], extent[1]

    def slack(self, form: Form) -> Fraction:
        return sum((abs(a) * self.units.get(x, ZERO) for x, a in form.items() if x), ZERO)

    def is_at(self, point: Mapping[str, Fraction]) -> bool:
        return all(x in point and abs(point[x] - a) <= self.units[x] for x, a in self.point.items())

    def keeps(self, limit: Limit) -> bool:
        excess = value_at(limit.form, self.point)
        return (abs(excess) if limit.is_equality else excess) <= self.slack(limit.form)


def _rounding(node: tree.Node, value: Fraction) -> Fraction:
    unit = last_place(node)
    return ZERO if value.denominator in (1, 2, 4) else unit / 2 if unit == Fraction(1, 10) else unit


def answers_in(
    desk: Desk,
    work: LinearWork,
    sentence: Sentence,
    claims: Sequence[Claim],
    lone: Sequence[tuple[Statement, Side]],
) -> Iterator[Answer]:
    program, answer = work.program.true, Answer()
    known = program.names | set(work.stated.variables)
    given: list[tuple[Extent, Statement, tree.Node | None, Side]] = [
        (c.extent, c.statement, c.left.node, c.result) for c in claims if c.is_equation
    ]
    given += [
        (extent_of(s.text), s, None, side)
        for s, side in lone
        if not (is_matrix(side.own) and names_under(s.sides[0]))
    ]
    for extent, statement, left, side in sorted(given, key=lambda entry: entry[0]):
        if side.own is None or not all(entry.is_Rational for entry in entries(side.own)):
            continue
        if is_matrix(side.own) and not is_vector(side.own):
            continue
        names = _coordinates(work, left, len(entries(side.own)))
        if names and set(names) <= known:
            if set(names) & answer.point.keys():
                yield from _completed(desk, work, sentence, answer, is_followed=True)
                answer = Answer()
            answer.add(extent, names, side)
            answer.is_starred |= left is not None and "*" in name_of(left)
        elif len(entries(side.own)) == 1 and _is_value(desk, work, sentence, statement, left):
            if answer.value is not None:
                yield from _completed(desk, work, sentence, answer)
                answer = Answer()
            first = next((c.right for c in claims if c.extent == extent), side)
            answer.value, answer.value_extent = (
                to_fraction(first.own if first.own.is_Rational else side.own),
                extent,
            )
            answer.units[ONE] = max(
                last_place(first.node), last_place(side.node) if first is side else ZERO
            )
            answer.value_name = unstarred(name_of(left))
            answer.is_starred |= "*" in name_of(left)
    yield from _completed(desk, work, sentence, answer)


def _completed(
    desk: Desk, work: LinearWork, sentence: Sentence, answer: Answer, is_followed: bool = False
) -> Iterator[Answer]:
    """In a tree, values for some of the variables fix them, and are no solution."""
    is_whole = answer.point.keys() >= set(work.stated.variables) or answer.point.keys() >= set(
        work.program.true.variables
    )
    is_fixing = (
        work.stated.binaries
        and desk.heard(BRANCHING)
        and all(a in (0, 1) for a in answer.point.values())
    )
    if (
        answer.point
        and is_fixing
        and (not is_whole or is_followed or "infeasible" in sentence.words)
    ):
        work.new_bounds = [
            Limit(plus({x: Fraction(1)}, {ONE: -a}), True) for x, a in answer.point.items()
        ]
        work.bounds += work.new_bounds
        work.bounds_sentence = sentence
        answer = replace(answer, point={}, extent=None)
    if answer.point or answer.value is not None:
        yield answer


def _coordinates(work: LinearWork, left: tree.Node | None, size: int) -> Sequence[str]:
    program = work.program.true
    left = left.operand if isinstance(left, tree.Transpose) else left
    if listed := getattr(left, "items", None):
        return [unstarred(name_of(item)) for item in listed] if len(listed) == size else ()
    name = unstarred(name_of(left))
    if size == 1:
        return [name] if name else ()
    if left is not None and name not in {stem_of(x) for x in work.stated.variables}:
        return ()
    orders = (
        work.stated.variables,
        program.variables,
        work.tableau.columns if work.tableau and not work.tableau.is_dictionary else (),
        (*program.variables, *program.added),
    )
    return next((order for order in orders if len(order) == size), ())


def _is_value(
    desk: Desk, work: LinearWork, sentence: Sentence, statement: Statement, left: tree.Node | None
) -> bool:
    is_dual = work is desk.exercise.dual
    if left is None:
        is_cut_short = re.match(r" ?(§|%|million|thousand|k\b)", sentence.after(statement))
        return (
            bool(_VALUE_WORDS.search(sentence.before(statement)))
            and not is_cut_short
            and is_dual == bool(re.search(r"\bdual\b(?!.*primal)", sentence.before(statement)))
            and not sentence.says(
                "reduced|shadow|marginal"
                if sentence.is_row
                else "reduced|shadow|marginal|(upper|lower) bound"
            )
        )
    name = unstarred(
        name_of(left.head if isinstance(left, tree.Apply) and left.head.base == "f" else left)
    )
    other = desk.exercise.linear if is_dual else desk.exercise.dual
    if name and name == work.stated.name:
        return True
    if (
        not _VALUE_NAME.fullmatch(name)
        or name in work.program.true.names
        or (other and (name == other.stated.name or name in other.stated.variables))
    ):
        return False
    return (
        name[0] in "wW"
        if is_dual
        else name[0] not in "wWv" or not (other or work.program.true.artificials or name != name[0])
    )
