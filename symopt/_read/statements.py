"""What the rows of a problem state: relations, domains, ranges, choices and logic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from symopt._read import tree
from symopt._read.propositions import Proposition
from symopt._read.tree import Chain, Named, Node, has_names, items_of, names_in


@dataclass(frozen=True)
class Domain(Node):
    """`x, y integer`. With no subjects it speaks of every variable."""

    subjects: tuple[Node, ...]
    word: str
    within: Node | None = None  # the set, if the word is `in`: "minimize f on [0, 2]"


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
