"""The lines of a .opt file that declare sets, parameters and variables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from sympy import Expr, ImmutableMatrix

from symopt._model.names import Name
from symopt._read import tree
from symopt._read.definitions import define
from symopt._read.draft import Draft
from symopt._read.formula import parse_formula, parse_tokens
from symopt._read.operations import entries, is_matrix
from symopt._read.ranges import Member, bindings, check_count, members
from symopt._read.scope import Scope
from symopt._read.statements import Domain, Fact, Statement
from symopt._read.text import Text
from symopt._read.tokens import Token, find, trimmed
from symopt._read.tree import Apply, Chain, Named, Node, items_of, names_in


def declare_set(tokens: Sequence[Token], draft: Draft) -> None:
    """`set Oils = {veg, nut}` or `set Months = 1..4`."""
    name, *rest = items_of(parse_tokens(tokens))
    if not (
        isinstance(name, Chain) and name.relations == ("=",) and isinstance(name.operands[0], Named)
    ):
        raise name.text.error("a set needs a name and members", "Write, say, set Months = 1..4.")
    listed = members((*items_of(name.operands[1]), *rest), draft.scope)
    if len(set(listed)) < len(listed):
        raise name.text.error("this set lists a member twice")
    draft.scope.sets[_fresh(name.operands[0], draft.scope)] = tuple(listed)


def declare_parameters(tokens: Sequence[Token], draft: Draft) -> None:
    """`param a = 2, c[Oils] = [3, 4]` gives values. `param a, b > 0` leaves them symbolic."""
    scope = draft.scope
    equals = find(tokens, lambda token: token.kind == "RELATION")
    if equals is None or not tokens[equals].means("=", ":="):
        for subject in _subjects(tokens):
            draft.parameters += [
                scope.variable(name, subject.text) for name in _entries(subject, scope)
            ]
        if equals is not None:
            assume(tokens, draft)
        return
    node = parse_tokens(tokens)
    conditions = node.conditions if isinstance(node, tree.Such) else ()
    for item in items_of(node.body if isinstance(node, tree.Such) else node):
        if not (
            isinstance(item, Chain) and len(item.operands) == 2 and item.relations[0][-1] == "="
        ):
            raise item.text.error("a name, = and a value are expected here")
        target, meaning = item.operands
        assert meaning
        for _ in bindings(conditions, item, scope):
            _assign(target or item, meaning, draft)


def _assign(subject: Node, meaning: Node, draft: Draft) -> None:
    scope = draft.scope
    if isinstance(subject, Apply) and define(subject, meaning, scope):
        return
    if not isinstance(subject, Named):
        raise subject.text.error("the name of a parameter is expected here")
    value, sets = scope.value(meaning), _sets_of(subject, scope)
    if unknown := [x for x in value.free_symbols if x not in draft.parameters]:
        first = min(unknown, key=str)
        hint = f"Declare it above: param {first} = ..., or param {first} to leave it symbolic."
        raise scope.seen[first].error(f"{first} has no value here", hint)
    if sets is None:
        scope.values[_fresh(subject, scope)] = value
        return
    names = list(_entries(subject, scope))
    shape = tuple(map(len, sets))
    if is_matrix(value) and (
        len(value) != len(names)
        or (len(shape) == 2 and 1 not in value.shape and value.shape != shape)
    ):
        sizes = " by ".join(map(str, shape))
        raise meaning.text.error(f"{subject.text.quoted()} needs {sizes} values, not {len(value)}")
    scope.values.update(
        zip(names, entries(value) if is_matrix(value) else [value] * len(names), strict=True)
    )


def assume(tokens: Sequence[Token], draft: Draft) -> None:
    """`assume a > b`."""
    draft.assume([_over_sets(statement, draft.scope) for statement in draft.reader.read(tokens)])


def declare_variables(tokens: Sequence[Token], draft: Draft) -> None:
    """`var buy[Oils, Months], y >= 0`: the variables, their order, and perhaps their domain."""
    scope = draft.scope
    for subject in _subjects(tokens):
        draft.declared += [scope.variable(name, subject.text) for name in _entries(subject, scope)]
    if find(tokens, lambda token: token.kind in ("RELATION", "KEY")) is not None:
        draft.statements += [
            _over_sets(statement, scope) for statement in draft.reader.read(tokens)
        ]


def _subjects(tokens: Sequence[Token]) -> list[Named]:
    """The names that a declaration lists, between its bounds if it has two."""
    end = find(tokens, lambda token: token.kind in ("KEY", "SUCH"))
    if not (listed := trimmed(tokens[:end])):
        raise tokens[0].text.error("a name is expected here")
    found: list[Named] = []
    for item in items_of(parse_tokens(listed)):
        if found and isinstance(item, Chain) and item.operands[0] is None:
            continue  # the second bound of `x >= 0, <= 4`
        sides = item.operands if isinstance(item, Chain) else (item,)
        subject = next(
            (
                side
                for side in (sides[1:2] if len(sides) == 3 else sides)
                if isinstance(side, Named)
            ),
            None,
        )
        if subject is None:
            raise item.text.error("a name is expected here")
        found.append(subject)
    return found


def _sets_of(name: Named, scope: Scope) -> list[tuple[Member, ...]] | None:
    """The sets of cost[Oils, Months] or x[1..3]; None for a name that is a single one."""
    scripts, sets = list(name.subscripts), []
    while scripts:
        if len(scripts) > 2 and isinstance(scripts[1], tree.Dots):
            sets.append(tuple(members(scripts[:3], scope)))
            del scripts[:3]
        elif isinstance(script := scripts.pop(0), Named) and scope.spelling(script) in scope.sets:
            sets.append(scope.sets[scope.spelling(script)])
        else:
            return None
    return sets or None


def _entries(name: Named, scope: Scope) -> Iterator[str]:
    """Every name of a family, which is then closed to others."""
    if (sets := _sets_of(name, scope)) is None:
        yield _fresh(name, scope)
        return
    count = 1
    for listed in sets:
        count *= len(listed)
    check_count(count, name, scope)
    scope.closed.add(_fresh(replace(name, subscripts=()), scope))
    for key in product(*sets):
        entry = str(
            Name(name.base, name.accent, tuple(map(str, key)), name.superscript, name.primes)
        )
        scope.register(entry)
        yield entry


def _over_sets(statement: Statement, scope: Scope) -> Statement:
    """With x[Oils] replaced by the list of its entries."""

    def spread(node: Node | None) -> Node | None:
        items: list[Node] = []
        for item in items_of(node):
            sets = _sets_of(item, scope) if isinstance(item, Named) else None
            if sets is None or not isinstance(item, Named):
                items.append(item)
                continue
            for key in product(*sets):
                scripts = tuple(Named(item.text, str(member), literal=True) for member in key)
                items.append(replace(item, subscripts=scripts))
        return node and (items[0] if len(items) == 1 else tree.Items(node.text, tuple(items)))

    def spread_fact(fact: Fact) -> Fact:
        if isinstance(fact, Chain):
            return replace(fact, operands=tuple(map(spread, fact.operands)))
        if isinstance(fact, Domain):
            return replace(fact, subjects=items_of(spread(tree.Items(fact.text, fact.subjects))))
        return fact

    return replace(statement, facts=tuple(map(spread_fact, statement.facts)))


def _fresh(name: Named, scope: Scope) -> str:
    spelling = scope.spelling(name)
    if spelling in scope.values or spelling in scope.sets or spelling in scope.closed:
        raise name.text.error(f"{spelling} is already defined")
    return spelling


def declare_table(heading: Sequence[Token], lines: Sequence[Text], draft: Draft) -> None:
    """A table, whose first line names the columns and whose rows start with their labels.

    `table price[Months, Oils]` is one parameter. `table Items` has a parameter in each column.
    Either defines its sets, if they are new.
    """
    scope, name = draft.scope, parse_tokens(heading)
    if not isinstance(name, Named) or len(name.subscripts) not in (0, 2) or len(lines) < 2:
        hint = "Write 'table Items' or 'table cost[Rows, Columns]', then headings, then rows."
        raise name.text.error("this is not a table", hint)
    columns, *rows = ([cell for cell in line.split(r"[\s|;]+|,\s") if str(cell)] for line in lines)
    columns = columns[1:] if len(columns) == len(rows[0]) else columns  # a heading over the labels
    for row in rows:
        if len(row) != len(columns) + 1:
            raise row[0].error(f"this row needs a label and {len(columns)} values")
    labels = [scope.member(parse_formula(row[0], plain=True)) for row in rows]
    heads = [parse_formula(column, plain=True) for column in columns]
    values = ImmutableMatrix([[_cell(cell, draft) for cell in row[1:]] for row in rows])
    if name.subscripts:
        keys = [scope.member(head) for head in heads]
        for script, listed in zip(name.subscripts, (labels, keys), strict=True):
            _match_set(script, listed, scope)
        _store(replace(name, subscripts=()), list(product(labels, keys)), list(values), scope)
        return
    _match_set(name, labels, scope)
    for k, head in enumerate(heads):
        if not isinstance(head, Named) or head.subscripts:
            raise head.text.error("a column's heading is the name of a parameter, without digits")
        _store(head, [(label,) for label in labels], list(values[:, k]), scope)


def _cell(text: Text, draft: Draft) -> Expr:
    node = parse_formula(text, plain=True, notes=draft.notes)
    for name in names_in([node]):
        if draft.scope.lookup(name) is None and draft.scope.value(name) not in draft.parameters:
            raise name.text.error(f"{name.text.quoted()} has no value here")
    return draft.scope.scalar(node)


def _match_set(name: Node, listed: list[Member], scope: Scope) -> None:
    if not isinstance(name, Named):
        raise name.text.error("the name of a set is expected here")
    known = scope.sets.setdefault(scope.spelling(name), tuple(listed))
    if len(set(listed)) < len(listed) or set(known) != set(listed):
        raise name.text.error(f"the table must list each member of {name.text.quoted()} once")


def _store(
    name: Named, keys: Sequence[tuple[Member, ...]], values: list[Expr], scope: Scope
) -> None:
    scope.closed.add(_fresh(name, scope))
    for key, value in zip(keys, values, strict=True):
        entry = str(Name(name.base, name.accent, tuple(map(str, key))))
        scope.values[entry] = value
        scope.register(entry)
