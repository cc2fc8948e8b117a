"""Rows that speak of all of x_1, x_2, ... at once: `x >= 0`, `x_i >= 0`, `x in R^3`."""

from collections.abc import Sequence
from dataclasses import replace

from symopt._model.names import symbol
from symopt._read import tree
from symopt._read.ranges import index_letters, pieces, values_in
from symopt._read.scope import Scope
from symopt._read.statements import Domain, Statement, is_simple, subjects_of
from symopt._read.tree import Chain, Named, Node, items_of, names_in

_INDICES = frozenset("ijklt")


def declare_dimensions(statements: Sequence[Statement], scope: Scope) -> None:
    """x in R^3 makes x a vector."""
    for fact in (fact for statement in statements for fact in statement.facts):
        match fact:
            case Chain(
                operands=(
                    *_,
                    Named(subscripts=()) as name,
                    tree.NumberSet(dimension=Node() as size) | tree.Power(exponent=size),
                ),
                relations=(*_, "in"),
            ) if scope.lookup(name) is None and all(
                scope.defines(n.base) for n in names_in([size])
            ):
                if isinstance(size, tree.Product):
                    raise size.text.error("a matrix of variables needs its entries written out")
                scope.dimensions[scope.spelling(name)] = scope.whole(size)


def open_letters(statement: Statement) -> set[str]:
    """Letters in subscripts that look like indices, and that no range or sum binds."""
    body = tree.Items(statement.text, statement.facts)
    if not (letters := index_letters(body) & _INDICES):
        return letters
    binders = [*statement.ranges]
    for node in body.walk():
        if isinstance(node, tree.Such):
            binders += node.conditions
        elif isinstance(node, tree.Call) and node.below:
            binders.append(node.below)
    return letters - {name.base for name in names_in(binders)}


def must_wait(statement: Statement) -> bool:
    """Whether its meaning depends on which variables the other rows have."""
    if not is_simple(statement):
        return bool(open_letters(statement))
    ranged = any(isinstance(condition, Chain) for condition in statement.ranges)
    return not ranged or bool(open_letters(statement))


def declare_families(statements: Sequence[Statement], scope: Scope) -> None:
    """A name that is only bounded, while its namesakes have subscripts, stands for them all."""
    for name in (name for statement in statements for name in subjects_of(statement)):
        if name.subscripts or name.literal or scope.lookup(name) is not None:
            continue
        spelling = scope.spelling(name)
        if symbol(spelling) in scope.seen:
            if scope.family(name):
                scope.notes.append(f"{spelling} is a variable apart from {scope.family(name)[0]}.")
        elif scope.family(name) or scope.dimensions.get(spelling, 0) > 1:
            scope.declare_vector(name, scope.dimensions.get(spelling))


def with_open_ranges(statement: Statement, scope: Scope) -> Statement:
    """If its x_i is no variable but x_1 and x_2 are, the statement for each of those."""
    names = [name for name in names_in(statement.facts) if name.subscripts]
    letters = {
        letter
        for letter in open_letters(statement)
        if not scope.defines(letter)
        and not any(
            letter in index_letters(name) and symbol(scope.spelling(name)) in scope.seen
            for name in names
        )
    }
    if not letters:
        return statement
    if (
        is_simple(statement)
        and not statement.ranges
        and (whole := _for_families(statement, letters, scope))
    ):
        return whole
    added = []
    labelled = index_letters(tree.Items(statement.text, statement.facts)) - _INDICES  # x_t + x_c
    for letter in sorted(letters):
        values = [value for name in names for value in values_in(name, letter, scope)]
        if values and (
            letter in "ij" or (not labelled and all(isinstance(v, int) for v in values))
        ):
            added.append(Named(statement.text, letter))
    return replace(statement, ranges=(*statement.ranges, *added))


def _for_families(statement: Statement, letters: set[str], scope: Scope) -> Statement | None:
    """x_{ij} >= 0 bounds each x that there is, even if not every pair of indices has one."""
    (fact,), subjects = statement.facts, list(subjects_of(statement))
    for name in subjects:
        parts = [part for script in name.subscripts for part in pieces(script)]
        indices = all(isinstance(part, Named) and part.base in letters for part in parts)
        known = [k for k in scope.family(name) if symbol(k) in scope.seen]
        numbered = all(subscript.isdigit() for k in known for subscript in k.subscripts)
        if not (parts and indices and known and (numbered or letters & set("ij"))) or len(
            set(parts)
        ) < len(parts):
            return None
    every = tuple(
        Named(name.text, str(known), literal=True)
        for name in subjects
        for known in scope.family(name)
        if symbol(known) in scope.seen
    )
    scope.notes += [
        f"{name.text.quoted()} has no range, and stands for every {name.base}." for name in subjects
    ]
    if isinstance(fact, Domain):
        return replace(statement, facts=(replace(fact, subjects=every),))
    assert isinstance(fact, Chain)
    sides = (
        tree.Items(side.text, every) if side and subjects[0] in items_of(side) else side
        for side in fact.operands
    )
    return replace(statement, facts=(replace(fact, operands=tuple(sides)),))
