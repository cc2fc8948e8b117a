"""What names stand for, and the way from a tree to sympy."""

from dataclasses import dataclass, field, replace

from sympy import Expr, ImmutableMatrix, Integer, Symbol

from symopt._algebra.conditions import Condition
from symopt._model.names import Name, natural_order, symbol
from symopt._read import limits, tree
from symopt._read.ellipses import filled
from symopt._read.evaluate import evaluate
from symopt._read.limits import LimitError
from symopt._read.operations import Value, collapsed, entries, is_matrix, is_vector
from symopt._read.ranges import Member, pieces
from symopt._read.text import Text
from symopt._read.tree import Named, Node, is_bare


@dataclass(frozen=True)
class Function:
    """f(x, y) = body. With one parameter x, the body may speak of x_1, x_2, ..."""

    parameters: tuple[str, ...]
    body: Node


@dataclass
class Scope:
    """Definitions going in, and what evaluation has met coming out.

    To give more nodes a meaning, override `value`: every subexpression passes through it.

    >>> from symopt._read.formula import parse_formula
    >>> Scope({"a": Integer(3)}).value(parse_formula("2ax_1"))
    6*x1
    """

    values: dict[str, Value] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)
    sets: dict[str, tuple[Member, ...]] = field(default_factory=dict)
    indices: dict[str, Member] = field(default_factory=dict)
    closed: set[str] = field(default_factory=set)  # tables and declared families: no new entries
    regions: dict[str, tree.Such] = field(default_factory=dict)  # X = {x : x >= 0}
    e_is_variable: bool = False
    dimensions: dict[str, int] = field(default_factory=dict)  # from x in R^3
    infers_vectors: bool = False  # whether the x of Ax becomes x1, x2, ...

    seen: dict[Symbol, Text] = field(default_factory=dict)  # each symbol, and where it first stood
    conditions: dict[Condition, Text] = field(default_factory=dict)  # for all to be defined
    odd_roots: dict[Expr, Node] = field(default_factory=dict)  # by what stands under them
    notes: list[str] = field(default_factory=list)

    guesses: set[str] = field(default_factory=set)  # vectors and ranges inferred from known names

    repeats: int = 1  # how often the enclosing ranges run
    steps: int = 0
    calls: int = 0
    _families: dict[Name, dict[Name, list[str | int]]] = field(default_factory=dict)  # sort keys

    def value(self, node: Node) -> Value:
        """An expression or a matrix. Raises `InputError` for a node that has no value."""
        return evaluate(node, self)

    def scalar(self, node: Node) -> Expr:
        if is_matrix(value := collapsed(self.value(node))):
            raise node.text.error("a single value is needed here, not a vector or a matrix")
        return value

    def whole(self, node: Node) -> int:
        if not isinstance(value := self.member(node), int):
            hint = f"Give {value} a value." if isinstance(node, Named) else None
            raise node.text.error(f"{node.text.quoted()} should be a whole number", hint)
        return value

    def member(self, node: Node, any_number: bool = False) -> Member:
        """The value of an index: a whole number or a label."""
        if isinstance(node, Named):
            if is_bare(node) and node.base in self.indices and not node.literal:
                return self.indices[node.base]
            name = self.spelling(node)
            labels = (label for members in self.sets.values() for label in members)
            if node.literal or name in labels or self.lookup(node) is None:
                return name
        if (value := self.scalar(node)).is_Integer:
            return int(value)
        if any_number and value.is_number:
            return str(value)
        raise node.text.error(f"{node.text.quoted()} should be a whole number")

    def defines(self, name: str) -> bool:
        return (
            name in self.indices or name in self.values or name in self.sets or name in self.regions
        )

    def count_step(self, node: Node) -> None:
        self.steps += 1
        if self.steps > limits.STEPS:
            raise LimitError(f"the input expands to over {limits.STEPS:,} terms", node.text.place)

    # Names

    def spelling(self, node: Named) -> str:
        """The name in the spelling of `symopt._model.names`, with the indices' values put in."""
        if is_bare(node):
            return node.base
        subscripts = tuple(part for script in node.subscripts for part in self._subscript(script))
        above = node.superscript
        above = f"({self.indices[above[1:-1]]})" if above[1:-1] in self.indices else above
        return str(Name(node.base, node.accent, subscripts, above, node.primes))

    def _subscript(self, node: Node) -> list[str]:
        """x_{ij} is x12 for i = 1 and j = 2, and x_1_12 for j = 12."""
        parts = [self._piece(piece) for piece in pieces(node)]
        indexed = any(isinstance(p, Named) and p.base in self.indices for p in pieces(node))
        return parts if indexed and any(len(part) > 1 for part in parts) else ["".join(parts)]

    def _piece(self, node: Node) -> str:
        if isinstance(node, tree.Number) and str(node.text).isdigit() and not node.places:
            typed = str(node.text)
            return typed if typed[0] == "0" and int(typed) == node.value else str(node.value)
        if isinstance(node, Named) and is_bare(node) and node.base not in self.indices:
            value = self.values.get(node.base)
            sized = value is not None and not is_matrix(value) and value.is_Integer
            return str(self.member(node)) if sized and node.base in "nmNMTK" else node.base
        names = [part for part in node.walk() if isinstance(part, Named)]
        if not isinstance(node, Named) and not all(self.defines(name.base) for name in names):
            return "".join(str(node.text).split())  # x_{k+1}
        return str(self.member(node))

    def lookup(self, node: Named) -> Value | None:
        """What the name is defined as: a value, or an entry of a vector or a matrix."""
        if is_bare(node) and node.base in self.indices and not node.literal:
            if isinstance(index := self.indices[node.base], str):
                raise node.text.error(f"{node.base} is the label {index} here, and not a number")
            return Integer(index)
        name = self.spelling(node)
        if name in self.values:
            value = self.values[name]  # a bold x may have a plain x among its entries
            return (
                None
                if not node.bold and is_matrix(value) and symbol(name) in value.flat()
                else value
            )
        if node.primes == 1 and is_matrix(whole := self.values.get(name[:-1])):
            return whole.T  # type: ignore[union-attr]
        if not node.subscripts:
            return None
        family = self.spelling(replace(node, subscripts=()))
        whole = self.values.get(family)
        if whole is None and len(node.base) == 1:  # a_{ij} is an entry of A
            whole = self.values.get(family.upper())
            positions = self._positions(node, 2) if is_matrix(whole) else []
            whole = whole if len(positions) == 2 and "".join(positions).isdigit() else None
        if is_matrix(whole):
            return self.entry(whole, node)
        apart = tuple(piece for script in node.subscripts for piece in pieces(script))
        if family in self.closed and apart != node.subscripts:
            return self.lookup(replace(node, subscripts=apart))
        if family in self.closed and symbol(name) not in self.seen:
            raise node.text.error(f"{family} has no entry {', '.join(self._positions(node, 0))}")
        return None

    def _positions(self, node: Named | tree.Subscripted, count: int) -> list[str]:
        positions = [self._piece(piece) for script in node.subscripts for piece in pieces(script)]
        return list(positions[0]) if count == 2 and len(positions) == 1 else positions

    def entry(self, matrix: ImmutableMatrix, node: Named | tree.Subscripted) -> Expr:
        shape = (len(matrix),) if is_vector(matrix) else matrix.shape
        positions = self._positions(node, len(shape))
        if len(positions) != len(shape) or not all(
            position.isdigit() and len(position) < 9 and 1 <= int(position) <= size
            for position, size in zip(positions, shape, strict=True)
        ):
            raise node.text.error(
                f"there is no entry {', '.join(positions)} in {node.text.quoted()}"
            )
        where = tuple(int(position) - 1 for position in positions)
        return matrix[where if len(where) == 2 else where[0]]

    def variable(self, name: str, text: Text) -> Symbol:
        found = symbol(name)
        if found not in self.seen:
            self.seen[found] = text
            self.register(name)
        return found

    def register(self, name: str) -> None:
        """Make an indexed name known, so that an index without a range can run over it."""
        if (parts := Name.parse(name)) and parts.subscripts:
            self._families.setdefault(replace(parts, subscripts=()), {})[parts] = natural_order(
                name
            )

    def family(self, node: Named) -> list[Name]:
        """The known names that are this one with some subscript, in their natural order."""
        found = self._families.get(Name(node.base, node.accent, (), node.superscript, node.primes))
        return sorted(found, key=found.__getitem__) if found else []

    def declare_vector(self, node: Named, size: int | None = None) -> ImmutableMatrix:
        """Let x stand for x1, x2, ...: so many, or else those that are known."""
        if size is not None and size > limits.INDEX_VALUES:
            raise node.text.error(f"this vector has more than {limits.INDEX_VALUES:,} entries")
        known = [name for name in self.family(node) if symbol(name) in self.seen]
        stem = Name(node.base, node.accent, (), node.superscript, node.primes)
        if size is not None and len(known) != size:
            known = [replace(stem, subscripts=(str(k),)) for k in range(1, size + 1)]
        vector = ImmutableMatrix([self.variable(str(name), node.text) for name in known])
        self.values[str(stem)] = vector
        self.guesses |= {str(stem)} if size is None else set()
        return vector

    def forget_guesses(self) -> bool:
        """Drop what was inferred from the names known so far, and the scalars that turned out to
        be vectors. True if there was any such thing."""
        mistaken = [x for x in self.seen if is_matrix(self.values.get(x.name))]
        for x in mistaken:
            if x not in self.values[x.name].free_symbols:
                del self.seen[x]
        guesses, self.guesses, self.steps = self.guesses, set(), 0
        for name in guesses:
            self.values.pop(name, None)
        if mistaken or guesses:
            self.conditions.clear()
            self.odd_roots.clear()
        return bool(mistaken or guesses)

    # Functions

    def apply(self, function: Function, node: tree.Apply) -> Value:
        """f(x) for f's own x, or for its x_1, x_2, ..., leaves the body as it is."""
        items, parameters = node.group.items, function.parameters
        names = [self.spelling(i) for i in items if isinstance(i, Named) and self.lookup(i) is None]
        if len(names) == len(items) == 1 and (len(parameters) > 1 or (*names,) == parameters):
            return self.call(function, {}, node)
        arguments = [self.value(item) for item in filled(items, self.whole)]
        if len(parameters) == 1 < len(arguments):
            arguments = [ImmutableMatrix([entry for a in arguments for entry in entries(a)])]
        elif len(arguments) == 1 < len(parameters):
            arguments = entries(arguments[0])
        indexed = {name.base for name in tree.names_in([function.body]) if name.subscripts}
        if len(arguments) != len(parameters) or any(
            parameter in indexed and not is_matrix(argument)
            for parameter, argument in zip(parameters, arguments, strict=True)
        ):
            raise node.text.error("these arguments do not fit the function's definition")
        return self.call(function, dict(zip(parameters, arguments, strict=True)), node)

    def call(self, function: Function, given: dict[str, Value], node: Node) -> Value:
        self.count_step(node)
        self.calls += 1
        outer = {name: self.values.get(name) for name in given}
        self.values.update(given)
        try:
            if self.calls > limits.NESTING // 5:
                raise node.text.error("this function is defined by way of itself")
            return self.value(function.body)
        finally:
            self.calls -= 1
            for name, value in outer.items():
                if value is None:
                    del self.values[name]
                else:
                    self.values[name] = value
