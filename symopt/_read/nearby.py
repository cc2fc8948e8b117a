"""The data and the functions that a document defines near a problem."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from symopt._model.errors import InputError
from symopt._model.keywords import folded
from symopt._read import tree
from symopt._read.conventions import bounded_names, define, is_array, names_in
from symopt._read.draft import Draft
from symopt._read.formula import parse_tokens
from symopt._read.passages import Line, Passage
from symopt._read.remarks import without_remarks
from symopt._read.statements import clauses
from symopt._read.tokens import Token, find
from symopt._read.tree import Apply, Chain, Named, Node
from symopt._read.vocabulary import GIVING_WORDS

_VARIABLES = ("x", "y", "z")
_LONGEST_SUBJECT = 20  # tokens
_MOST_TRIED = 40  # equations for one name, nearest first


@dataclass
class _Equation:
    position: int
    tokens: list[Token]

    @cached_property
    def sides(self) -> tuple[Node, Node] | None:
        try:
            chain = parse_tokens(self.tokens)
        except InputError:
            return None
        if isinstance(chain, Chain) and chain.operands[0] and set(chain.relations) <= {"=", ":="}:
            arrays = [side for side in chain.operands[1:] if side and is_array(side)]
            return chain.operands[0], (arrays or chain.operands)[-1] or chain
        return None


class Nearby:
    """Every equation outside the problems, by the letter with which it starts."""

    def __init__(self, lines: Sequence[Line], passages: Sequence[Passage]) -> None:
        self.lines, self.passages = lines, passages

    @cached_property
    def _equations(self) -> dict[str, list[_Equation]]:
        found: dict[str, list[_Equation]] = {}
        for position, line in enumerate(self.lines):
            if not any(token.means("=", ":=") for token in line.tokens):
                continue
            for clause in _clauses(line.tokens):
                equals = find(clause[:_LONGEST_SUBJECT], lambda token: token.kind == "RELATION")
                letter = next((token.value for token in clause[:3] if token.kind == "NAME"), None)
                if equals and letter:
                    found.setdefault(letter, []).append(_Equation(position, clause))
        return found

    @cached_property
    def _walls(self) -> list[int]:
        """The positions at which a new section or a new problem starts."""
        headings = {position for position, line in enumerate(self.lines) if line.has_heading}
        return sorted(headings | {p.first for p in self.passages if p.has_constraints})

    def supply(self, draft: Draft, passage: Passage) -> None:
        """Define in the draft's scope what its problem uses and does not itself define."""
        nodes = [*(goal.formula for goal in draft.goals), *draft.statements]
        over = {token.value for goal in draft.goals for token in goal.over[:1]}
        fixed = {_stem(name) for name in bounded_names(draft.statements)}
        fixed |= {_stem(goal.name) for goal in draft.goals if goal.name}
        _Supplier(self, draft, passage, fixed, over).supply(nodes)

    def candidates(self, letter: str, passage: Passage) -> list[tuple[_Equation, bool]]:
        """The equations, best first, and whether each is in the problem's own stretch of text."""
        equations = self._equations.get(letter, [])
        wall = bisect_left(self._walls, passage.first)
        after_wall = bisect_left(self._walls, passage.last + 1)
        start = self._walls[wall - 1] if wall else 0
        start = passage.first if self.lines[passage.first].has_heading else start
        end = self._walls[after_wall] if after_wall < len(self._walls) else len(self.lines)
        a, b, c = (
            bisect_left(equations, at, key=lambda e: e.position)
            for at in (passage.first, passage.last + 1, end)
        )
        before, after = equations[max(0, a - _MOST_TRIED) : a][::-1], equations[b:c][:_MOST_TRIED]
        own = [equation for equation in before if equation.position >= start]
        attached = any(word.means("where") for word in self.lines[passage.last + 1].words[:3])
        near = [*after, *own] if attached else [*own, *after]
        return [(e, True) for e in near] + [(e, False) for e in before[len(own) :]]

    def is_given(self, position: int) -> bool:
        """Whether a word such as "let" leads up to a formula, perhaps by way of other formulas."""
        for line in reversed(self.lines[max(0, position - 8) : position + 1]):
            for word in reversed(line.words):
                if word.kind in ("STOP", "HEADING"):
                    return False
                if word.means("where") or folded(word.value) in GIVING_WORDS:
                    return True
        return False


def _clauses(tokens: Sequence[Token]) -> list[list[Token]]:
    try:
        return [c for c in clauses(without_remarks(tokens, [], [])) if isinstance(c, list)]
    except InputError:
        return []


def _stem(node: Node) -> Node:
    """The name that an equation's left side defines."""
    if isinstance(node, Apply):
        return node.head
    return node.operand if isinstance(node, tree.Transpose) else node


@dataclass
class _Supplier:
    nearby: Nearby
    draft: Draft
    passage: Passage
    fixed: set[Node]  # names that are surely variables, or are settled
    over: set[str]

    def __post_init__(self) -> None:
        self.tried: set[Node] = set()

    def supply(self, nodes: Sequence[Node]) -> None:
        parts = [part for node in nodes for part in node.walk()]
        applied = {part.head for part in parts if isinstance(part, Apply)}
        for name in (part for part in parts if isinstance(part, Named)):
            self._define(name, name in applied)
            if name.subscripts:
                self._define(family := replace(name, subscripts=()), False, entries=name)
                if (
                    len(name.base) == 1
                    and name.base.islower()
                    and not str(name.subscripts[0].text).isdigit()
                ):
                    self._define(replace(family, base=name.base.upper()), False, entries=name)
                if not str(name.subscripts[0].text).isdigit():
                    self._define_entries(family)

    def _define(self, name: Named, applied: bool, entries: Named | None = None) -> None:
        if name in self.tried:
            return
        self.tried.add(name)
        for equation, near in self.nearby.candidates(name.base, self.passage):
            if not equation.sides or _stem(equation.sides[0]) != name:
                continue
            subject, meaning = equation.sides
            if self._suits(name, subject, meaning, equation, near, applied, entries):
                self.supply([meaning])
                if not define(subject, meaning, self.draft.scope):
                    self.draft.give(name, meaning)
                if not near:
                    where = subject.text
                    self.draft.notes.append(
                        f"{where.quoted()} is taken from line {where.place.line}."
                    )
                return

    def _define_entries(self, family: Named) -> None:
        """c_1 = 3 and c_2 = 5, for a problem that speaks of c_i."""
        for equation, near in self.nearby.candidates(family.base, self.passage):
            if (
                near
                and equation.sides
                and isinstance(entry := equation.sides[0], Named)
                and entry.subscripts
            ):
                self._define(entry, False)

    def _suits(
        self,
        name: Named,
        subject: Node,
        meaning: Node,
        equation: _Equation,
        near: bool,
        applied: bool,
        entries: Named | None,
    ) -> bool:
        """Whether an equation defines the name, rather than report a solution or a step."""
        lone = any(goal.formula == name for goal in self.draft.goals) and not any(
            name in names_in([statement]) for statement in self.draft.statements
        )
        symbols = list(names_in([meaning]))
        if isinstance(subject, Apply):
            general = all(
                isinstance(a, Named | tree.Dots) and not getattr(a, "superscript", "")
                for a in subject.group.items
            )
            return general and bool(symbols) and (applied or lone) and name not in self.fixed
        variable = name.base in _VARIABLES or name.base in self.over or name in self.fixed
        variable = variable or (entries is not None and entries in self.fixed)
        if is_array(meaning):
            return (
                (bool(symbols) and near and not entries)
                if variable
                else (near or name.bold or name.base in "AQbc")
            )
        if isinstance(meaning, tree.Group) and meaning.opening == "{":
            return not isinstance(meaning.items[0], tree.Such) if meaning.items else False
        if lone:
            return near and bool(symbols) and name not in symbols
        return near and not variable and not symbols and self.nearby.is_given(equation.position)
