"""A row of a problem, cut into what it states: relations, domains, ranges, choices and logic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from symopt._read import tree
from symopt._read.formula import parse_tokens
from symopt._read.propositions import Proposition, is_proposition, read_proposition
from symopt._read.ranges import index_letters
from symopt._read.remarks import has_relation, leading_label, space_between, without_remarks
from symopt._read.text import Text
from symopt._read.tokens import Token, find, is_bracketed, outside_brackets, split, text_of, trimmed
from symopt._read.tree import Chain, Items, Named, Node, has_names, is_bare, items_of, names_in
from symopt._read.vocabulary import DOMAINS


@dataclass(frozen=True)
class Domain(Node):
    """`x, y integer`. With no subjects it speaks of every variable."""

    subjects: tuple[Node, ...]
    word: str


@dataclass(frozen=True)
class Branch(Node):
    label: Named | None
    statements: "tuple[Statement, ...]"


@dataclass(frozen=True)
class Choice(Node):
    """`either ... or ...`."""

    branches: tuple[Branch, ...]


Fact: TypeAlias = Chain | Domain | Choice | Proposition


@dataclass(frozen=True)
class Statement(Node):
    """Facts that hold for every value of the indices in `ranges`."""

    facts: tuple[Fact, ...]
    ranges: tuple[Node, ...] = ()
    label: Named | None = None
    penalty: Node | None = None
    aside: bool = False  # after "where"


@dataclass
class RowReader:
    """Reads the rows of one problem, in order."""

    notes: list[str]
    doubts: list[Text] = field(default_factory=list)  # labels that would be factors if variables
    _subjects: list[Node] = field(default_factory=list)  # those of the row before

    def read(self, tokens: Sequence[Token]) -> list[Statement]:
        label, tokens = leading_label(tokens)
        labels: list[Text] = []
        tokens = without_remarks(_with_listed_values(tokens), self.notes, self.doubts, labels)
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
            cost, *ranges = _before_ranges(tokens[at + 1 :])
            if not cost:
                raise tokens[at].text.error("the penalty is missing", "Write, say, penalty 5.")
            penalty, tokens = parse_tokens(cost), [*tokens[:at], *ranges[0]]
        body, ranges_of_all = _before_ranges(tokens)
        if is_proposition(body):
            return [Statement(text, (read_proposition(body),), _conditions(ranges_of_all), label)]
        if find(body, lambda token: token.means("or", "either")) is not None:
            return [Statement(text, (self._choice(body),), _conditions(ranges_of_all), label)]
        return [
            Statement(text, tuple(self._facts(parts, text)), tuple(ranges), label, penalty)
            for parts, ranges in _with_ranges(list(_parts(tokens)), label)
        ]

    def _choice(self, tokens: list[Token]) -> Choice:
        listed = tokens[1:] if tokens[0].means("either") else tokens
        branches = []
        for part in map(trimmed, split(listed, lambda token: token.means("or"))):
            text = text_of(part or tokens)
            if not is_bracketed(part) and find(part, lambda t: t.kind == "COMMA") is not None:
                raise text.error("it is not clear where this alternative ends", "Put it in [ ].")
            while is_bracketed(part):
                part = [t._replace(kind="COMMA") if t.kind == "CELL" else t for t in part[1:-1]]
            label, part = leading_label(part)
            first, *others = split(part, lambda token: token.kind == "COMMA")
            if label is None and text.buffer.string.startswith("\\", text.start) and others:
                if first and not has_relation(first):  # a column that starts with its Boolean
                    label, part = _as_label(parse_tokens(first)), part[len(first) + 1 :]
            if not (part or label):
                raise text.error("an alternative is missing here")
            branches.append(Branch(text, label, tuple(self.read(part))))
        if len(branches) < 2:
            raise tokens[0].text.error("'either' needs an 'or'")
        return Choice(text_of(tokens), tuple(branches))

    def _facts(self, parts: list[Node | Token], text: Text) -> list[Fact]:
        """Commas both make lists and separate facts: x, y >= 0, z free."""
        facts: list[Fact] = []
        listed: list[Node] = []
        leading: list[Token] = []  # the words of `integer x, y`
        for position, part in enumerate(parts):
            if isinstance(part, Chain):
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
        self._subjects = subjects
        return facts

    def _relation(self, listed: list[Node], chain: Chain, facts: list[Fact]) -> Chain:
        first, *rest = chain.operands
        names = [*listed, *items_of(first)]
        if not names and facts and chain.relations == ("in",):  # x >= 0, in Z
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
                return self._subjects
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


def is_simple(node: Node) -> bool:
    """Whether a statement or a fact only bounds variables or gives their domains."""
    if isinstance(node, Statement):
        return all(map(is_simple, node.facts))
    if not isinstance(node, Chain):
        return isinstance(node, Domain)
    sides = node.operands[: -1 if node.relations[-1] == "in" else None]
    named = [side for side in sides if has_names(side)]
    return len(named) == 1 and all(isinstance(n, Named | tree.Dots) for n in items_of(named[0]))


def subjects_of(statement: Statement) -> Iterator[Named]:
    """The names that its simple facts speak of."""
    for fact in filter(is_simple, statement.facts):
        membership = isinstance(fact, Chain) and fact.relations[-1] == "in"
        yield from names_in(fact.children()[: -1 if membership else None])


def bounded_names(statements: Sequence[Statement]) -> Iterator[Named]:
    """The names that have a bound or a domain of their own, and so are variables."""
    for statement in statements:
        facts = (f for f in statement.facts if not isinstance(f, Chain) or f.relations != ("=",))
        yield from subjects_of(replace(statement, facts=tuple(facts)))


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


def _with_listed_values(tokens: Sequence[Token]) -> list[Token]:
    """`x = 0 or 1` is the list x = 0, 1."""
    found = list(tokens)
    for k, token in enumerate(tokens[1:-1], 1):
        between_numbers = tokens[k - 1].kind == tokens[k + 1].kind == "NUMBER"
        after = tokens[k + 2].kind if k + 2 < len(tokens) else "STOP"
        if (
            token.means("or")
            and between_numbers
            and after in ("STOP", "COMMA", "GAP", "SUCH", "KEY")
        ):
            found[k] = token._replace(kind="COMMA", value=",")
    return found


def _before_ranges(tokens: Sequence[Token]) -> tuple[list[Token], list[Token]]:
    at = find(tokens, lambda token: token.means("for"))
    return trimmed(tokens[:at]), [] if at is None else list(tokens[at:])


def _conditions(tokens: Sequence[Token]) -> tuple[Node, ...]:
    return tuple(part for part in _parts(tokens) if isinstance(part, Node))


def _is_separator(token: Token) -> bool:
    return token.kind in ("COMMA", "STOP", "SUCH") or token.means(
        "and", "where", "subject to", *DOMAINS
    )


def clauses(tokens: Sequence[Token], objective: bool = False) -> Iterator[list[Token] | Token]:
    """Runs of mathematics, and the separators between them. A wide space separates only where a
    new relation must begin. The first run of an `objective` needs no relation of its own."""
    top = [(k, token) for k, token in outside_brackets(tokens) if token.kind != "GAP"]
    ahead = [False] * (len(top) + 1)  # whether a relation comes before the next separator
    for n in reversed(range(len(top))):
        token = top[n][1]
        passes = not _is_separator(token) or token.kind == "COMMA"
        ahead[n] = token.kind == "RELATION" or token.means(*DOMAINS) or (passes and ahead[n + 1])
    start, related, named = 0, objective, False
    for n, (k, token) in enumerate(top):
        last, earlier = top[n - 1][1], top[max(0, n - 2)][1]
        complete = (related and named) or (earlier.kind == "COMMA" and last.kind == "NUMBER")
        ended = complete and k > start and ahead[n] and _is_break(tokens, k, last, earlier)
        if _is_separator(token) or ended:
            if run := trimmed(tokens[start:k]):
                yield run
            yield Token("COMMA", ",", token.text) if ended else token
            start, related, named = k + (not ended), False, False
        related = related or token.kind == "RELATION"
        named = named or token.kind in ("NAME", "QUOTED", "CLOSE", "END")
    if run := trimmed(tokens[start:]):
        yield run


def _is_break(tokens: Sequence[Token], k: int, last: Token, earlier: Token) -> bool:
    """Whether the space before this token ends a relation."""
    token, gap = tokens[k], tokens[k - 1].kind == "GAP"
    if not last.ends_operand or not (token.starts_operand or token.kind == "SIGN"):
        return False
    space = space_between(last, token)
    if "quad" in space or "hspace" in space:
        return gap
    if token.kind == "SIGN":
        return False
    bound = last.kind in ("NUMBER", "SET") and earlier.kind == "RELATION"
    if gap:  # the edge of a cell
        return bound or last.kind != "NUMBER" or space.count("&") > 1 or earlier.kind == "SCRIPT"
    marked = any(mark in space for mark in ("\\;", "\\ ", "~", "\\text", "  ", "\t", "\n"))
    return bound and bool(space) and (marked or last.value == "0" or token.kind == "NUMBER")


def _parts(tokens: Sequence[Token]) -> Iterator[Node | Token]:
    for clause in clauses(tokens):
        if isinstance(clause, Token):
            yield clause
        else:
            yield from items_of(parse_tokens(clause))


def _with_ranges(
    parts: list[Node | Token], label: Named | None
) -> Iterator[tuple[list[Node | Token], list[Node]]]:
    """Facts with the ranges that follow them, or that follow a `for all` before them."""
    letters = {letter for part in parts if isinstance(part, Node) for letter in index_letters(part)}
    letters |= index_letters(label) if label else set()
    facts: list[Node | Token] = []
    ranges: list[Node] = []
    marker, ranging = "", False
    for part in parts:
        if isinstance(part, Token):
            if part.means("if") and not ranges:
                hint = "Write it as alternatives: either [...] or [...]."
                raise part.text.error("a constraint cannot have a condition", hint)
            if part.means("for", "if") or (part.means(":") and not facts):
                marker, ranging = part.value, not part.means(":")
            elif part.means(":") and not ranging:
                raise part.text.error("a colon cannot stand here")
            elif part.value in DOMAINS or not ranging:
                facts.append(part)
            continue
        was_ranging, ranging = ranging, _is_range(part, letters, marker if ranging else None)
        if ranging:
            if marker == "for" and isinstance(part, Chain) and not _is_used(part, parts, letters):
                raise part.text.error("this index is used by no constraint of its row")
            ranges.append(part)
            continue
        if was_ranging and any(isinstance(fact, Node) for fact in facts):
            yield facts, ranges
            facts, ranges, marker = [], [], ""
        facts.append(part)
    if facts:
        yield facts, ranges
    elif ranges:
        raise ranges[0].text.error("this range belongs to no constraint")


def _is_used(clause: Chain, parts: list[Node | Token], letters: set[str]) -> bool:
    others = [part for part in parts if isinstance(part, Node) and part is not clause]
    used = letters | {name.base for name in names_in(others)}
    return any(name.base in used for name in names_in([clause]))


def _is_range(node: Node, letters: set[str], marker: str | None) -> bool:
    """`marker` is None unless a range, or a word that announces one, came just before."""
    subscripted = any(isinstance(part, Named) and part.subscripts for part in node.walk())
    if not isinstance(node, Chain):
        bare = isinstance(node, Named) and is_bare(node) and node.base in letters
        return bare or (marker is not None and (not subscripted or marker == "if"))
    first = node.operands[0]
    if marker == "if" or (
        marker == "for" and is_bare(first) and node.relations in (("=",), ("in",))
    ):
        return not isinstance(node.operands[-1], tree.NumberSet)
    index = any(isinstance(n, Named) and is_bare(n) and n.base in letters for n in node.operands)
    plain = marker is not None or len(node.relations) > 1 or node.relations[0] in ("=", "in", "!=")
    return index and plain and not subscripted
