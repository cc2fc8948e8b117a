"""The data and the functions that a document defines near a problem."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from symopt._model.errors import InputError
from symopt._model.keywords import folded
from symopt._read import tree
from symopt._read.clauses import clauses
from symopt._read.definitions import VARIABLE_LETTERS, define, give, is_array, is_set
from symopt._read.draft import Draft
from symopt._read.formula import parse_tokens
from symopt._read.lines import Line
from symopt._read.passages import Passage
from symopt._read.remarks import without_remarks
from symopt._read.statements import bounded_names
from symopt._read.tokens import Token, find
from symopt._read.tree import Apply, Chain, Named, Node, has_names, names_in
from symopt._read.vocabulary import GIVING_WORDS

_LONGEST_SUBJECT = 20  # tokens
_MOST_TRIED = 40  # equations for one letter, on either side of a problem
_FAR = 200  # lines, beyond which the prose is not looked at
_CLOSE = 12  # lines, within which a single number may be given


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
        if not isinstance(chain, Chain) or not set(chain.relations) <= {"=", ":="}:
            return None
        subject, *values = (side for side in chain.operands if side)
        return subject, ([side for side in values if is_array(side)] or values or [chain])[-1]

    @property
    def name(self) -> Node | None:
        return self.sides and _stem(self.sides[0])


def _stem(node: Node) -> Node:
    """The name that an equation's left side defines."""
    if isinstance(node, Apply):
        return node.head
    return node.operand if isinstance(node, tree.Transpose) else node


class Nearby:
    """Every equation of a document, by the letter with which it starts."""

    def __init__(self, lines: Sequence[Line], passages: Sequence[Passage]) -> None:
        self.lines, self.passages = lines, passages

    def supply(self, draft: Draft, passage: Passage) -> None:
        """Define in the draft's scope what its problem uses and does not itself define."""
        _Supplier(self, draft, passage).supply(
            [*(g.formula for g in draft.goals), *draft.statements]
        )

    @cached_property
    def _equations(self) -> dict[str, list[_Equation]]:
        found: dict[str, list[_Equation]] = {}
        for position, line in enumerate(self.lines):
            for clause in _clauses(line.tokens):
                equals = find(clause[:_LONGEST_SUBJECT], lambda token: token.means("=", ":="))
                letter = next((token.value for token in clause[:3] if token.kind == "NAME"), None)
                if equals and letter:
                    found.setdefault(letter, []).append(_Equation(position, clause))
        return found

    @cached_property
    def _exercises(self) -> list[int]:
        return [position for position, line in enumerate(self.lines) if line.starts_exercise]

    @cached_property
    def _lasts(self) -> dict[int, int]:
        """The last line of each problem, by its first."""
        return {passage.first: passage.last for passage in self.passages if passage.has_constraints}

    @cached_property
    def _walls(self) -> list[int]:
        """The positions at which a new section or a new problem starts."""
        headings = {position for position, line in enumerate(self.lines) if line.has_heading}
        return sorted({0, *headings, *self._exercises, *self._lasts, len(self.lines)})

    def around(self, letter: str, passage: Passage) -> tuple[list[_Equation], list[_Equation]]:
        """The equations in the problem's own stretch of text, best first, and those further up
        that are no other exercise's."""
        equations, walls = self._equations.get(letter, []), self._walls
        start = self._start(passage)
        end = walls[bisect_left(walls, passage.last + 1)]
        a, b, c = (
            bisect_left(equations, position, key=lambda equation: equation.position)
            for position in (passage.first, passage.last + 1, end)
        )
        before, after = equations[max(0, a - _MOST_TRIED) : a][::-1], equations[b:c][:_MOST_TRIED]
        exercise = self._exercise(passage.first)
        own = [equation for equation in before if equation.position >= start]
        far = [e for e in before[len(own) :] if self._exercise(e.position) in (0, exercise)]
        link = self.lines[passage.last + 1].link
        apart = bool(own) and self.crosses(own[0].position, passage, "BREAK", "ITEM")
        leads_on = link.has("BREAK", "ITEM") or any(word in GIVING_WORDS for word in link.others)
        attached = link.says("where") or (apart and not leads_on)
        return [*after, *own] if attached else [*own, *after], far

    def _start(self, passage: Passage) -> int:
        """Where a problem's stretch starts: at a heading, or past the sentence of the last one."""
        if self.lines[passage.first].has_heading or self.lines[passage.first].starts_exercise:
            return passage.first
        start = self._walls[max(0, bisect_left(self._walls, passage.first) - 1)]
        if start == passage.first or start not in self._lasts:
            return start
        start = self._lasts[start] + 1
        while start < passage.first and not self.lines[start].link.starts_afresh:
            start += 1
        return start

    def _exercise(self, position: int) -> int:
        """The number of exercises that have started by this line."""
        return bisect_right(self._exercises, position)

    def crosses(self, position: int, passage: Passage, *kinds: str) -> bool:
        """Whether, say, an ITEM starts between an earlier line and the problem."""
        between = self.lines[max(position + 1, passage.first - _FAR) : passage.first + 1]
        return any(line.link.has(*kinds) for line in between)

    def is_given(self, position: int, passage: Passage) -> bool:
        """Whether a word such as "let" leads up to a formula shortly before the problem, or one
        such as "with" ties it to the problem's own sentence."""
        after = position > passage.last
        first = passage.last + 1 if after else max(0, position - _CLOSE)
        if abs(position - (passage.last if after else passage.first)) > _CLOSE:
            return False
        given = False
        if any(token.kind == "MATRIX" for token in self.lines[position].tokens):
            return True  # it stands among other data
        for word in (
            word for line in self.lines[first : position + 1] for word in line.link.tokens
        ):
            if word.kind in ("STOP", "HEADING") and after:
                return False
            leads = word.means("where") or folded(word.value) in GIVING_WORDS
            given = leads or (given and word.kind not in ("STOP", "HEADING"))
        return given


def _clauses(tokens: Sequence[Token]) -> Iterator[list[Token]]:
    if any(token.means("=", ":=") for token in tokens):
        with suppress(InputError):
            yield from (c for c in clauses(without_remarks(tokens, [], [])) if isinstance(c, list))


class _Supplier:
    def __init__(self, nearby: Nearby, draft: Draft, passage: Passage) -> None:
        self.nearby, self.passage, self.scope = nearby, passage, draft.scope
        statements, goals = draft.statements, draft.goals
        self.variables = set(bounded_names(statements))
        self.letters = {*VARIABLE_LETTERS, *(token.value for g in goals for token in g.over[:1])}
        self.letters |= {name.base for name in self.variables if name.subscripts}
        self.lone = {goal.formula for goal in goals} - set(names_in(statements))  # min P
        self.tried = {_stem(goal.name) for goal in goals if goal.name}
        self.tried |= {  # what the problem itself equates to something
            _stem(fact.operands[0])
            for fact in (fact for statement in statements for fact in statement.facts)
            if isinstance(fact, Chain)
            and fact.relations[0] in ("=", ":=")
            and fact.operands[0]
            and (isinstance(fact.operands[0], Named) or has_names(fact.operands[1]))
        }

    def supply(self, nodes: Sequence[Node]) -> None:
        parts = [part for node in nodes for part in node.walk()]
        applied = {part.head for part in parts if isinstance(part, Apply)}
        for name in (part for part in parts if isinstance(part, Named)):
            self._define(name, name in applied)
            if name.subscripts and name.base not in self.letters:
                with suppress(InputError):  # what merely shares its letter may be anything
                    self._define_entries(name)

    def _define_entries(self, name: Named) -> None:
        """For c_i: the vector c, the matrix C, or else c_1, c_2, ... one by one."""
        self._define(family := replace(name, subscripts=()), False, whole=True)
        if has_names(tree.Items(name.text, name.subscripts)):
            self._define(replace(family, base=name.base.upper()), False, whole=True)
            for equation in self.nearby.around(name.base, self.passage)[0]:
                if isinstance(entry := equation.name, Named) and entry.subscripts:
                    self._define(entry, False)

    def _define(self, name: Named, applied: bool, whole: bool = False) -> None:
        """What is defined further up, past a heading or a problem, counts only if it is unique."""
        if name in self.tried:
            return
        self.tried.add(name)
        near, far = (
            [e for e in listed if e.name == name and self._suits(name, e, applied, whole)]
            for listed in self.nearby.around(name.base, self.passage)
        )
        if not near and len({equation.sides for equation in far}) != 1:
            return
        chosen = (near or far)[0]
        subject, meaning = chosen.sides or (name, name)
        self.supply([meaning])
        if not define(subject, meaning, self.scope):
            give(name, meaning, self.scope)
        doubtful = not near or len({equation.sides for equation in near}) > 1
        if doubtful or self.nearby.crosses(chosen.position, self.passage, "ITEM"):
            line = subject.text.place.line
            self.scope.notes.append(f"{subject.text.quoted()} is taken from line {line}.")

    def _suits(self, name: Named, equation: _Equation, applied: bool, whole: bool) -> bool:
        """Whether an equation defines the name, rather than report a solution or a step."""
        subject, meaning = equation.sides or (name, name)
        variable = name.base in self.letters or name in self.variables
        if isinstance(subject, Apply):
            general = all(isinstance(a, Named | tree.Dots) for a in subject.group.items)
            general = general and not any(a.superscript for a in names_in([subject.group]))
            return general and has_names(meaning) and (applied or name in self.lone)
        if is_array(meaning):  # x = (x_1, x_2) is a definition, and x = (4, 3) an answer
            listed = list(names_in([meaning]))
            dotted = any(isinstance(part, tree.Dots) for part in meaning.walk())
            same = name.bold or (name not in listed and not getattr(_stem(subject), "bold", False))
            return not variable or (bool(listed) and same and not dotted)
        if whole or is_set(meaning):
            return is_set(meaning) and not whole
        if name in self.lone:
            return has_names(meaning) and name not in names_in([meaning])
        given = not variable and not has_names(meaning)
        return given and self.nearby.is_given(equation.position, self.passage)
