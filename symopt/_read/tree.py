"""A formula as it was written. Nothing is simplified, and every node knows its place."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from symopt._read.text import Text


@dataclass(frozen=True)
class Node:
    """Nodes are equal when they are written alike, wherever they stand."""

    text: Text = field(compare=False, repr=False)

    def children(self) -> tuple["Node", ...]:
        return self._children

    @cached_property
    def _children(self) -> tuple["Node", ...]:
        found, pending = [], list(self.parts().values())
        while pending:
            part = pending.pop()
            if isinstance(part, Node):
                found.append(part)
            elif isinstance(part, tuple):
                pending += part
        return tuple(found[::-1])

    def parts(self) -> dict[str, Any]:
        """Its fields, but for its place."""
        names: tuple[str, ...] = self.__match_args__
        return {name: getattr(self, name) for name in names[1:]}

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first."""
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.children()[::-1]


@dataclass(frozen=True)
class Number(Node):
    value: Fraction
    places: int = 0  # the digits typed after the decimal point
    bold: bool = False


@dataclass(frozen=True)
class Named(Node):
    """A letter or a word with its decorations, such as x_3^+ or x[i, t-1]."""

    base: str
    accent: str = ""
    subscripts: tuple[Node, ...] = ()
    superscript: str = ""
    primes: int = 0
    bold: bool = field(default=False, compare=False)
    literal: bool = False  # in quotes, so spelled exactly so


@dataclass(frozen=True)
class Constant(Node):
    name: str  # pi, e or infinity


@dataclass(frozen=True)
class Dots(Node):
    """An ellipsis."""


@dataclass(frozen=True)
class NumberSet(Node):
    letter: str  # R, Z, N, B or Q
    sign: str = ""  # >=, >, <= or <: how its members compare with zero
    dimension: Node | None = None


@dataclass(frozen=True)
class Sum(Node):
    """Terms, each after its sign: +, -, ± or ∓. A lone -x is a sum of one term."""

    signs: tuple[str, ...]
    terms: tuple[Node, ...]


@dataclass(frozen=True)
class Product(Node):
    """Factors, each after its operator: *, /, ⊙, or nothing (the first, and juxtaposition)."""

    operators: tuple[str, ...]
    factors: tuple[Node, ...]


@dataclass(frozen=True)
class Quotient(Node):
    """A built-up fraction."""

    numerator: Node
    denominator: Node


@dataclass(frozen=True)
class Power(Node):
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Transpose(Node):
    operand: Node


@dataclass(frozen=True)
class Subscripted(Node):
    """A subscript on something other than a name: an entry of (Ax), or the kind of a norm."""

    operand: Node
    subscripts: tuple[Node, ...]


@dataclass(frozen=True)
class Group(Node):
    """Brackets and the items between them: ( [ { | ‖ ⌊ ⌈ ⟨ and their partners."""

    opening: str
    items: tuple[Node, ...]
    closing: str


@dataclass(frozen=True)
class Call(Node):
    """A known function or operator: log, sqrt, max, det, sum, nabla, partial and so on.

    `below` and `above` hold its scripts: a logarithm's base, a sum's limits, a root's degree.
    Only `partial` and `nabla` may have no arguments.
    """

    function: str
    arguments: tuple[Node, ...]
    below: Node | None = None
    above: Node | None = None


@dataclass(frozen=True)
class Apply(Node):
    """A name before round brackets: f(x) if the name is a function's, and otherwise a product."""

    head: Named
    group: Group


@dataclass(frozen=True)
class Matrix(Node):
    """A grid. An empty cell is None. Between bars, a matrix sits inside a `Group`."""

    rows: tuple[tuple[Node | None, ...], ...]


@dataclass(frozen=True)
class Chain(Node):
    """Operands with relations between them. The first is None in a row such as `= 2x`.

    The relations are = := <= >= < > != ≈ ~ ⪯ ⪰ ≺ ≻ in notin subset -> <- => <=>.
    """

    operands: tuple[Node | None, ...]
    relations: tuple[str, ...]


@dataclass(frozen=True)
class Items(Node):
    """Two or more things with commas or semicolons between them."""

    items: tuple[Node, ...]


@dataclass(frozen=True)
class Such(Node):
    """Something qualified by `for`, `if`, a universal quantifier, a colon or a bar."""

    body: Node
    conditions: tuple[Node, ...]


def items_of(node: Node | None) -> tuple[Node, ...]:
    """The members of a list, or the node alone."""
    if node is None:
        return ()
    return node.items if isinstance(node, Items) else (node,)


def unbracketed(node: Node) -> Node:
    """The node without brackets that only group it."""
    while isinstance(node, Group) and node.opening in "([" and len(node.items) == 1:
        node = node.items[0]
    return node


def is_bare(node: Node | None) -> bool:
    """Whether it is a name with no decoration."""
    return isinstance(node, Named) and not (
        node.accent or node.subscripts or node.superscript or node.primes
    )


def names_in(nodes: Iterable[Node | None]) -> Iterator[Named]:
    """The names that stand in formulas, and not those in their subscripts."""
    pending = [node for node in nodes if node][::-1]
    while pending:
        if isinstance(node := pending.pop(), Named):
            yield node
        else:
            pending += node.children()[::-1]


def has_names(node: Node | None) -> bool:
    return any(names_in([node]))
