"""From the tokens of a row to its statements."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from symopt._read import tree
from symopt._read.clauses import (
    before_ranges,
    conditions,
    parts_of,
    with_listed_values,
    with_ranges,
)
from symopt._read.formula import parse_tokens
from symopt._read.propositions import is_proposition, read_proposition
from symopt._read.remarks import has_relation, leading_label, without_remarks
from symopt._read.statements import Branch, Choice, Domain, Fact, Statement, is_simple
from symopt._read.text import Text
from symopt._read.tokens import Token, find, is_bracketed, split, text_of, trimmed
from symopt._read.tree import Chain, Items, Named, Node, has_names, items_of
from symopt._read.vocabulary import DOMAINS


@dataclass
class RowReader:
    """Reads the rows of one problem, in order."""

    notes: list[str]
    doubts: list[Text] = field(default_factory=list)  # labels that would be factors if variables
    _subjects: list[Node] = field(default_factory=list)  # of the rows of bounds just before

    def read(self, tokens: Sequence[Token]) -> list[Statement]:
        label, tokens = leading_label(tokens)
        labels: list[Text] = []
        tokens = without_remarks(with_listed_values(tokens), self.notes, self.doubts, labels)
        statements = self._statements(tokens, label) if tokens else []
        if not label and len(labels) == len(statements) == 1 and not is_simple(statements[0]):
            name = Named(
                labels[0], " ".join(str(labels[0]).replace("\\", "").split()), literal=True
            )
            return [replace(statements[0], label=name)]
        return statements

    def _statements(self, tokens: list[Token], label: Named | None) -> list[Statement]:
        text, penalty = text_of(tokens), None
        if (at := find(tokens, lambda token: token.means("penalty"))) is not None:
            cost, ranges = before_ranges(tokens[at + 1 :])
            if not cost:
                raise tokens[at].text.error("the penalty is missing", "Write, say, penalty 5.")
            penalty, tokens = parse_tokens(cost), [*tokens[:at], *ranges]
        body, ranges_of_all = before_ranges(tokens)
        if is_proposition(body):
            return [Statement(text, (read_proposition(body),), conditions(ranges_of_all), label)]
        if find(body, lambda token: token.means("or", "either")) is not None:
            return [Statement(text, (self._choice(body),), conditions(ranges_of_all), label)]
        return [
            Statement(text, tuple(self._facts(parts, text)), tuple(ranges), label, penalty)
            for parts, ranges in with_ranges(list(parts_of(tokens)), label)
        ]

    def _choice(self, tokens: list[Token]) -> Choice:
        listed = tokens[1:] if tokens[0].means("either") else tokens
        branches = []
        for part in map(trimmed, split(listed, lambda token: token.means("or"))):
            text = text_of(part or tokens)
            if not is_bracketed(part) and find(part, lambda t: t.kind == "COMMA") is not None:
                raise text.error("it is not clear where this alternative ends", "Put it in [ ].")
            column = any(token.kind == "CELL" for token in part)  # which starts with its Boolean
            while is_bracketed(part):
                part = [t._replace(kind="COMMA") if t.kind == "CELL" else t for t in part[1:-1]]
            label, part = leading_label(part)
            first, *others = split(part, lambda token: token.kind == "COMMA")
            if column and not label and first and others and not has_relation(first):
                label, part = _as_label(parse_tokens(first)), part[len(first) + 1 :]
            if not (part or label):
                raise text.error("an alternative is missing here")
            branches.append(Branch(text, label, tuple(self.read(part))))
        if len(branches) < 2:
            raise tokens[0].text.error("'either' needs an 'or'")
        return Choice(text_of(tokens), tuple(branches))

    def facts_in(self, nodes: Sequence[Node], text: Text) -> list[Fact]:
        """The facts among the conditions of a set, {x : x >= 0, ...}."""
        return self._facts(list(nodes), text)

    def _facts(self, parts: list[Node | Token], text: Text) -> list[Fact]:
        """Commas both make lists and separate facts: x, y >= 0, z free."""
        facts: list[Fact] = []
        listed: list[Node] = []
        leading: list[Token] = []  # the words of `integer x, y`
        for position, part in enumerate(parts):
            if (
                isinstance(part, Chain)
                and part.operands[0] is None
                and part.relations == ("in",)
                and not (listed or facts)
            ):
                facts.append(Domain(part.text, (), "in", part.operands[1]))
            elif isinstance(part, Chain):
                facts.append(self._relation(listed, part, facts))
                listed = []
            elif isinstance(part, Node):
                listed.append(part)
            elif part.value not in DOMAINS:
                continue
            elif not facts and not listed and any(isinstance(p, Node) for p in parts[position:]):
                leading.append(part)
            else:
                subjects = listed or self._subjects_of(part, facts, parts[position - 1])
                facts.append(Domain(part.text, tuple(subjects), part.value))
                listed = []
        if listed and facts and isinstance(facts[-1], Chain):
            *others, last = facts[-1].operands
            assert last
            facts[-1] = replace(facts[-1], operands=(*others, _list([last, *listed])))
        elif listed and not leading:
            hint = "A constraint needs <=, >= or =."
            raise listed[0].text.error(f"{text.quoted()} is not a constraint", hint)
        subjects = [name for fact in facts for name in _lone_names(fact)] or listed
        facts += [Domain(word.text, tuple(subjects), word.value) for word in leading]
        if all(isinstance(fact, Chain) and is_simple(fact) for fact in facts):
            self._subjects += subjects
        else:
            self._subjects = []
        return facts

    def _relation(self, listed: list[Node], chain: Chain, facts: list[Fact]) -> Chain:
        first, *rest = chain.operands
        names = [*listed, *items_of(first)]
        if not names and facts and (chain.relations == ("in",) or is_simple(facts[-1])):
            names = _lone_names(facts[-1])
        if not names:
            raise chain.text.error("the left side of this relation is missing")
        before = facts[-1] if facts else None
        if isinstance(before, Chain) and _brackets_a_list(before, names, chain):
            facts.pop()
            middle = _list([*items_of(before.operands[1]), *names])
            text = before.text.through(chain.text)
            self.notes.append(f"In {text.quoted()}, both bounds apply to every variable listed.")
            return Chain(
                text, (before.operands[0], middle, *rest), before.relations + chain.relations
            )
        return Chain(names[0].text.through(chain.text), (_list(names), *rest), chain.relations)

    def _subjects_of(self, word: Token, facts: list[Fact], before: Node | Token) -> list[Node]:
        """What a word such as `integer` speaks of when no name stands before it."""
        if not facts:
            if self._subjects and isinstance(before, Token) and before.value == "and":
                return self._noted(word, self._subjects)
            self.notes.append(f"The word {word.text.quoted()} is applied to every variable.")
            return []
        subjects = [name for fact in facts for name in _lone_names(fact)]
        if not _lone_names(facts[-1]):
            hint = f"Name them, as in: x, y {word.value}."
            raise word.text.error(f"it is not clear which variables are {word.value}", hint)
        if isinstance(facts[-1], Domain) or len(facts) == 1:
            return _lone_names(facts[-1])
        bases = {name.base for name in subjects if isinstance(name, Named)}
        if (
            any(isinstance(fact, Domain) for fact in facts)
            or word.value == "free"
            or (isinstance(before, Node) and len(bases) > 1)
        ):
            subjects = _lone_names(facts[-1])
        return self._noted(word, subjects)

    def _noted(self, word: Token, subjects: list[Node]) -> list[Node]:
        listed = ", ".join(str(name.text) for name in subjects)
        self.notes.append(f"The word {word.text.quoted()} is applied to {listed}.")
        return subjects


def _as_label(node: Node) -> Named:
    if not isinstance(node, Named):
        raise node.text.error("the name of an alternative is expected here")
    return node


def _list(nodes: Sequence[Node]) -> Node:
    return (
        nodes[0] if len(nodes) == 1 else Items(nodes[0].text.through(nodes[-1].text), tuple(nodes))
    )


def _lone_names(fact: Fact) -> list[Node]:
    """The variables that a fact bounds, if it does no more than that."""
    if isinstance(fact, Domain):
        return list(fact.subjects)
    if not isinstance(fact, Chain):
        return []
    sides = [items_of(side) for side in fact.operands]
    lone = (side for side in sides if all(isinstance(n, Named | tree.Dots) for n in side))
    if len(sides) == 3 and all(isinstance(n, Named | tree.Dots) for n in sides[1]):
        return list(sides[1])
    return list(next(lone, ()))


def _brackets_a_list(before: Chain, names: list[Node], after: Chain) -> bool:
    """Whether the two are the halves of 0 <= x, y <= 1."""
    if len(before.relations) != 1 or len(after.relations) != 1:
        return False
    low, middle = before.operands
    directions = {relation[0] for relation in before.relations + after.relations}
    between = middle.text.buffer.string[middle.text.end : names[0].text.start] if middle else ""
    return (
        directions in ({"<"}, {">"})
        and isinstance(middle, Named)
        and all(isinstance(name, Named | tree.Dots) and name != middle for name in names)
        and not has_names(low)
        and not has_names(after.operands[1])
        and not any(mark in between for mark in ("quad", "&", ";", "$", "and"))
    )
