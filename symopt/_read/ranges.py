"""Index ranges: the values that i takes in `i = 1, ..., 4`, `i in Oils` or a bare `for all i`."""

import operator
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from symopt._model.names import Name, natural_order
from symopt._read import limits, tree
from symopt._read.ellipses import filled
from symopt._read.operations import AbstractError, is_matrix, is_vector
from symopt._read.tree import Chain, Dots, Group, Named, Node, is_bare, items_of

if TYPE_CHECKING:
    from symopt._read.scope import Scope

Member: TypeAlias = int | str
_TESTS = {
    "=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


def pieces(subscript: Node) -> tuple[Node, ...]:
    """The parts of a subscript that stand side by side: 1 and t in b_{1t}."""
    if isinstance(subscript, tree.Product) and not any(subscript.operators):
        return subscript.factors
    return (subscript,)


def index_letters(node: Node) -> set[str]:
    """The names that stand in subscripts."""
    return {
        part.base
        for name in node.walk()
        if isinstance(name, Named | tree.Subscripted)
        for subscript in name.subscripts
        for part in subscript.walk()
        if isinstance(part, Named) and not part.literal
    }


def members(nodes: Sequence[Node], scope: "Scope") -> list[Member]:
    """The members of a set: a list, the name of a set, or a list in braces."""
    if len(nodes) == 1:
        (node,) = nodes
        if isinstance(node, Named) and (name := scope.spelling(node)) in scope.sets:
            return list(scope.sets[name])
        if isinstance(node, Group) and node.opening == "[" and len(node.items) == 1:
            return members(
                (tree.Number(node.text, Fraction(1)), Dots(node.text), *node.items), scope
            )
        if isinstance(node, Group) and (node.opening == "{" or len(node.items) > 2):
            nodes = node.items
    if len(nodes) == 3 and isinstance(nodes[1], Dots):
        first, last = scope.whole(nodes[0]), scope.whole(nodes[2])
        check_count(last - first + 1, nodes[1], scope)
        return list(range(first, last + 1))
    return [scope.member(node) for node in filled(nodes, scope.whole)]


def check_count(count: int, node: Node, scope: "Scope") -> None:
    if count * scope.repeats > limits.INDEX_VALUES:
        raise node.text.error(f"the indices here take more than {limits.INDEX_VALUES:,} values")


def bindings(conditions: Sequence[Node], body: Node, scope: "Scope") -> Iterator[None]:
    """Give the indices each allowed combination of values in turn, and yield each time."""
    return _bound(_clauses(conditions), body, scope)


def _clauses(conditions: Sequence[Node]) -> list[tuple[list[Named], Chain | None, list[Node]]]:
    """Commas cut `i, j = 1, 2` into i, j = 1 and 2. Gather each range's names and its values."""
    clauses: list[tuple[list[Named], Chain | None, list[Node]]] = []
    names: list[Named] = []
    conditions = [
        piece for node in conditions for piece in (pieces(node) if _are_letters(node) else [node])
    ]
    for position, node in enumerate(conditions):
        listing = clauses and clauses[-1][1] and clauses[-1][1].relations[0] in ("=", "in")
        after_dots = position and isinstance(conditions[position - 1], Dots)
        more = any(isinstance(later, Chain) for later in conditions[position:])
        if isinstance(node, Chain):
            clauses.append((names, node, []))
            names = []
        elif isinstance(node, Named) and is_bare(node) and not after_dots and (more or not listing):
            names.append(node)
        elif listing:
            clauses[-1][2].append(node)
        else:
            raise node.text.error("this is no range of an index", "Write, say, i = 1, ..., 4.")
    ranged = {part.base for _, c, _ in clauses if c for part in c.walk() if isinstance(part, Named)}
    return clauses + [([name], None, []) for name in names if name.base not in ranged]


def _are_letters(node: Node) -> bool:
    """Whether it is the ij of a sum over i and j."""
    return all(isinstance(part, Named) and part.base in "ijk" for part in pieces(node))


def _bound(
    clauses: list[tuple[list[Named], Chain | None, list[Node]]], body: Node, scope: "Scope"
) -> Iterator[None]:
    if not clauses:
        yield
        return
    (names, chain, more), *rest = clauses
    unbound = [
        name
        for name in (*names, *(chain.operands if chain else ()))
        if isinstance(name, Named) and is_bare(name) and not scope.defines(name.base)
    ]
    if chain and not names and chain.relations[0] in ("=", "in"):
        subject = chain.operands[0]
        fresh = (
            isinstance(subject, Named) and is_bare(subject) and subject.base not in scope.indices
        )
        unbound = [subject] if fresh and isinstance(subject, Named) else []
    if not unbound:
        if not chain or _holds(chain, more, scope):
            yield from _bound(rest, body, scope)
        return
    index, values = unbound[0], _candidates(unbound[0], chain, more, body, scope)
    check_count(len(values), index, scope)
    again = [([name for name in names if name is not index], chain, more)] if chain else []
    if chain and not names and chain.relations[0] in ("=", "in"):
        again = []
    repeats, scope.repeats = scope.repeats, scope.repeats * max(1, len(values))
    try:
        for value in values:
            scope.count_step(index)
            scope.indices[index.base] = value
            yield from _bound(again + rest, body, scope)
    finally:
        scope.repeats = repeats
        scope.indices.pop(index.base, None)


def _candidates(
    index: Named, chain: Chain | None, more: list[Node], body: Node, scope: "Scope"
) -> list[Member]:
    if chain and chain.relations == ("=",) and chain.operands[1]:
        listed = (*items_of(chain.operands[1]), *more)
        if _is_open_ended(listed, scope):
            return inferred(index, body, scope)
        return members(listed, scope)
    if chain and chain.relations == ("in",) and (where := chain.operands[1]):
        if isinstance(where, Group) and _is_open_ended(where.items, scope):
            return inferred(index, body, scope)
        if isinstance(where, Named) and not more and scope.spelling(where) not in scope.sets:
            raise AbstractError(
                f"the set {where.text.quoted()} is not given",
                where.text.place,
                "List its members: I = {1, 2, 3}.",
            )
        return members((*items_of(where), *more), scope)
    if chain and len(chain.relations) > 1 and set(chain.relations) <= {"<", "<="}:
        first, last = chain.operands[0], chain.operands[-1]
        if first and last:
            return members((first, Dots(chain.text), last), scope)
    return inferred(index, body, scope)


def _is_open_ended(nodes: Sequence[Node], scope: "Scope") -> bool:
    """Whether it is 1, ..., n for an n that nothing defines."""
    if len(nodes) < 3 or not isinstance(nodes[-2], Dots) or str(nodes[0].text) != "1":
        return False
    last = nodes[-1]
    return isinstance(last, Named) and is_bare(last) and not scope.defines(last.base)


def _holds(chain: Chain, more: list[Node], scope: "Scope") -> bool:
    for left, relation, right in zip(
        chain.operands, chain.relations, chain.operands[1:], strict=False
    ):
        if left is None or right is None or relation not in (*_TESTS, "in", "notin"):
            raise chain.text.error("this is no condition on an index")
        if relation in ("in", "notin") or (relation == "=" and (more or len(items_of(right)) > 1)):
            inside = scope.member(left) in members((*items_of(right), *more), scope)
            holds = inside == (relation != "notin")
        elif relation in ("=", "!="):
            holds = _TESTS[relation](scope.member(left, True), scope.member(right, True))
        else:
            difference = scope.scalar(left) - scope.scalar(right)
            if not difference.is_comparable:
                raise chain.text.error("a condition on indices cannot depend on a variable")
            holds = bool(_TESTS[relation](difference, 0))
        if not holds:
            return False
    return True


def inferred(index: Named, body: Node, scope: "Scope") -> list[Member]:
    """The values for which the names that carry this index exist, as data or as variables."""
    if not any(isinstance(part, Named) and part.base == index.base for part in body.walk()):
        return [1]  # it is for another fact of the same row
    scope.guesses.add("for " + index.base)
    found: dict[Member, None] = {}
    for name in body.walk():
        if isinstance(name, Named):
            found |= dict.fromkeys(values_in(name, index.base, scope))
    found.pop(index.base, None)  # from an x_i that stood outside every range
    if not found:
        hint = f"Add {index.base} = 1, ..., 4."
        raise AbstractError(f"the range of {index.base} is not given", index.text.place, hint)
    values = sorted(found, key=lambda value: natural_order(str(value)))
    if not scope.indices:
        listed = ", ".join(
            map(str, values if len(values) < 8 else [*values[:2], "...", values[-1]])
        )
        scope.notes.append(f"The index {index.base} has no stated range. It is taken as {listed}.")
    return values


def values_in(name: Named, index: str, scope: "Scope") -> Iterator[Member]:
    """The values of the index that make this name one that is known."""
    parts = [piece for subscript in name.subscripts for piece in pieces(subscript)]
    letters = [part.base if isinstance(part, Named) and is_bare(part) else None for part in parts]
    if index not in letters:
        return
    data = scope.values.get(str(Name(name.base, name.accent)))
    if data is not None and is_matrix(data) and len(parts) == (1 if is_vector(data) else 2):
        yield from range(
            1, 1 + (len(data) if is_vector(data) else data.shape[letters.index(index)])
        )
        return
    for known in scope.family(name):
        subscripts = known.subscripts
        if len(subscripts) == 1 < len(parts):
            subscripts = tuple(subscripts[0])
        if len(subscripts) == len(parts) and all(
            letter or not isinstance(part, tree.Number) or str(part.value) == subscript
            for letter, part, subscript in zip(letters, parts, subscripts, strict=True)
        ):
            value = subscripts[letters.index(index)]
            yield int(value) if re.fullmatch("0|[1-9][0-9]{0,8}", value) else value
