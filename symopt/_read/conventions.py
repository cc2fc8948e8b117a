"""What a problem leaves unsaid: which names are data, vectors, indices or parameters."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sympy import S, Symbol

from symopt._model.names import Name, natural_order, symbol
from symopt._model.problem import Problem
from symopt._read import tree
from symopt._read.facts import Facts
from symopt._read.objectives import Goal
from symopt._read.operations import is_matrix
from symopt._read.ranges import index_letters, members, values_in
from symopt._read.scope import Function, Scope
from symopt._read.statements import Domain, Statement
from symopt._read.tree import Apply, Chain, Group, Named, Node, is_bare, items_of

_INDICES = frozenset("ijklt")
_RUN_OF_NAMES = re.compile(r"(?:[A-Za-z][0-9]*){2,4}")


def names_in(nodes: Iterable[Node]) -> Iterator[Named]:
    """The names that stand in formulas, and not those in their subscripts."""
    pending = list(nodes)[::-1]
    while pending:
        if isinstance(node := pending.pop(), Named):
            yield node
        else:
            pending += node.children()[::-1]


# Data


def is_array(node: Node | None) -> bool:
    """Whether it is written as a vector or a matrix, perhaps transposed or scaled."""
    if isinstance(node, tree.Transpose):
        return is_array(node.operand)
    if isinstance(node, tree.Product):
        return is_array(node.factors[-1]) and not any(names_in(node.factors[:-1]))
    listed = isinstance(node, Group) and node.opening in "([" and len(node.items) > 1
    return listed or isinstance(node, tree.Matrix)


def define(subject: Node | None, meaning: Node, scope: Scope) -> bool:
    """Record `A = [...]`, `I = {...}` or `f(x) = ...`. False for any other equation."""
    if isinstance(subject, Apply) and all(
        isinstance(a, Named | tree.Dots) for a in subject.group.items
    ):
        name, arguments = scope.spelling(subject.head), subject.group.items
        if name in scope.functions:
            return False
        listed = not any(isinstance(argument, tree.Dots) for argument in arguments)
        parameters = tuple(scope.spelling(a) for a in arguments if isinstance(a, Named) and listed)
        scope.functions[name] = Function(parameters or ("x",), meaning)
        return True
    transposed = isinstance(subject, tree.Transpose)
    subject = subject.operand if isinstance(subject, tree.Transpose) else subject
    if not isinstance(subject, Named) or scope.defines(name := scope.spelling(subject)):
        return False
    if isinstance(meaning, Group) and meaning.opening == "{":
        scope.sets[name] = tuple(members((meaning,), scope))
    elif is_array(meaning):
        value = scope.value(meaning)
        scope.values[name] = (
            value.T if transposed and is_matrix(value) and value.cols > 1 else value
        )
    else:
        return False
    return True


def without_definitions(statements: Sequence[Statement], scope: Scope) -> list[Statement]:
    """The statements, less those that give data or only name a side: g(x) := x - 1 <= 0."""
    kept = []
    for statement in statements:
        facts = []
        for fact in statement.facts:
            if (
                isinstance(fact, Chain)
                and fact.relations[0] in ("=", ":=")
                and not statement.ranges
            ):
                subject, meaning, *_ = fact.operands
                used = (
                    not isinstance(subject, Apply)
                    or len(fact.relations) > 1
                    or any(names_in([meaning or fact]))
                )
                if meaning and used and define(subject, meaning, scope):
                    fact = replace(fact, operands=fact.operands[1:], relations=fact.relations[1:])
            if not isinstance(fact, Chain) or fact.relations:
                facts.append(fact)
        if facts:
            kept.append(replace(statement, facts=tuple(facts)))
    return kept


def settle_euler(nodes: Sequence[Node], scope: Scope) -> None:
    """e is Euler's number if it is raised to a variable power, or is only ever raised to a power."""
    uses = [
        name for name in names_in(nodes) if name.base == "e" and is_bare(name) and not name.literal
    ]
    if not uses or scope.defines("e"):
        return
    powers = [
        n for node in nodes for n in node.walk() if isinstance(n, tree.Power) and n.base == uses[0]
    ]
    alphabet = any(name.base == "d" and is_bare(name) for name in names_in(nodes))
    if any(any(names_in([power.exponent])) for power in powers):
        if len(uses) > len(powers):
            if any(_is_simple(node) and uses[0] in names_in([node]) for node in nodes):
                hint = "Write exp(...) for the exponential."
                raise uses[0].text.error("e is used as a variable and as Euler's number", hint)
            scope.values["e"] = S.Exp1
    elif len(uses) > len(powers) or alphabet:
        scope.values["e"] = scope.variable("e", uses[0].text)
        if not alphabet:
            scope.notes.append("e is read as a variable. For Euler's number, write exp(1).")


# Vectors and indices


def _is_simple(node: Node) -> bool:
    """Whether a statement only bounds variables or gives their domains."""
    if isinstance(node, Statement):
        return all(map(_is_simple, node.facts))
    if not isinstance(node, Chain):
        return isinstance(node, Domain)
    sides = [side for side in node.operands[: -1 if node.relations[-1] == "in" else None] if side]
    named = [side for side in sides if any(names_in([side]))]
    return len(named) == 1 and all(isinstance(n, Named | tree.Dots) for n in items_of(named[0]))


def _subjects(statement: Statement) -> Iterator[Named]:
    for fact in statement.facts:
        if _is_simple(fact):
            membership = isinstance(fact, Chain) and fact.relations[-1] == "in"
            yield from names_in(fact.children()[: -1 if membership else None])


def bounded_names(statements: Sequence[Statement]) -> Iterator[Named]:
    """The names that have a bound or a domain of their own, and so are variables."""
    for statement in statements:
        facts = [f for f in statement.facts if not isinstance(f, Chain) or f.relations != ("=",)]
        yield from _subjects(replace(statement, facts=tuple(facts)))


def declare_dimensions(statements: Sequence[Statement], scope: Scope) -> None:
    """x in R^3 makes x a vector, unless the problem speaks of x1, x2 and x3 or of x alone."""
    for statement in statements:
        for fact in statement.facts:
            if not isinstance(fact, Chain) or fact.relations[-1] != "in":
                continue
            where = fact.operands[-1]
            size = where.dimension if isinstance(where, tree.NumberSet) else None
            size = where.exponent if isinstance(where, tree.Power) else size
            subjects = items_of(fact.operands[-2])
            if (
                size is None
                or len(subjects) != 1
                or any(not scope.defines(n.base) for n in names_in([size]))
            ):
                continue
            if (
                isinstance(name := subjects[0], Named)
                and not name.subscripts
                and scope.lookup(name) is None
            ):
                if isinstance(size, tree.Product):
                    raise size.text.error("a matrix of variables needs its entries written out")
                scope.dimensions[scope.spelling(name)] = scope.whole(size)


def _open_letters(statement: Statement) -> set[str]:
    """Letters in subscripts that look like indices, and that no range or sum binds."""
    binders = [*statement.ranges]
    for node in statement.walk():
        if isinstance(node, tree.Such):
            binders += node.conditions
        elif isinstance(node, tree.Call) and node.below:
            binders.append(node.below)
    bound = {name.base for name in names_in(binders)}
    return (index_letters(tree.Items(statement.text, statement.facts)) & _INDICES) - bound


def waiting_rows(goals: Sequence[Goal], statements: Sequence[Statement]) -> set[int]:
    """The positions of the rows whose meaning depends on which variables the others have."""
    in_objective = (
        index_letters(tree.Items(goals[0].text, tuple(g.formula for g in goals)))
        if goals
        else set()
    )
    summed = any(isinstance(n, tree.Call) and n.below for goal in goals for n in goal.walk())
    return {
        k
        for k, statement in enumerate(statements)
        if any(_subjects(statement))
        or any(isinstance(fact, Domain) for fact in statement.facts)
        or any(
            not isinstance(condition, Chain)
            for condition in statement.ranges[-1:]
            if isinstance(condition, Named)
        )
        or _open_letters(statement) - (set() if summed else in_objective)
    }


def forget_vectors(scope: Scope) -> bool:
    """Drop the scalars that turned out to be vectors. True if there were any."""
    mistaken = [x for x in scope.seen if is_matrix(scope.values.get(x.name))]
    for x in mistaken:
        del scope.seen[x]
    if mistaken:
        scope.conditions.clear()
    return bool(mistaken)


def declare_families(statements: Sequence[Statement], waiting: set[int], scope: Scope) -> None:
    """A name that is only ever bounded, while its namesakes have subscripts, stands for them all."""
    late = [statements[k] for k in sorted(waiting)]
    subjects = [name for statement in late for name in _subjects(statement)]
    for name in names_in(
        fact for statement in late for fact in statement.facts if not _is_simple(fact)
    ):
        if not index_letters(name) and name.subscripts and scope.lookup(name) is None:
            scope.variable(scope.spelling(name), name.text)
    for name in subjects:
        if name.subscripts or name.literal or scope.lookup(name) is not None:
            continue
        spelling = scope.spelling(name)
        if symbol(spelling) not in scope.seen and (
            scope.family(name) or spelling in scope.dimensions
        ):
            scope.declare_vector(name, scope.dimensions.get(spelling))
        elif spelling in scope.dimensions and scope.dimensions[spelling] > 1:
            raise name.text.error(f"{spelling} is a vector here, but a number elsewhere")


def with_open_ranges(statement: Statement, scope: Scope) -> Statement:
    """The statement with `for all i` added, if its x_i is no variable but x_1 and x_2 are."""
    names = [name for name in names_in(statement.facts) if name.subscripts]
    added = []
    for letter in sorted(_open_letters(statement)):
        carriers = [name for name in names if letter in index_letters(name)]
        if scope.defines(letter) or any(symbol(scope.spelling(n)) in scope.seen for n in carriers):
            continue
        values = [value for name in carriers for value in values_in(name, letter, scope)]
        if values and (
            all(isinstance(v, int) for v in values) or (letter in "ij" and _is_simple(statement))
        ):
            added.append(Named(carriers[0].text, letter))
    return replace(statement, ranges=(*statement.ranges, *added))


# The variables


def parameters(goals: Sequence[Goal], facts: Facts, stated: Sequence[Symbol]) -> list[Symbol]:
    """With `min_x`, the letters a, b, c and their like are given, unless they are bounded."""
    over = {token.value for goal in goals for token in goal.over if token.kind == "NAME"}
    if not over:
        return []
    bounded = set(facts.bounded)
    for constraint in facts.constraints:
        if len(symbols := constraint.function.free_symbols) == 1:
            bounded |= symbols
    others = [x for x in facts.scope.seen if _base(x) not in over and x not in stated]
    given = [x for x in others if x not in bounded and _base(x) not in tuple("stuvwxyz")]
    if given:
        listed = ", ".join(x.name for x in given)
        facts.scope.notes.append(
            f"Not being under min or max, these are read as parameters: {listed}."
        )
    return given


def _base(variable: Symbol) -> str:
    parts = Name.parse(variable.name)
    return str(parts.base if parts else variable.name)


def ordered(variables: Sequence[Symbol], declared: Sequence[Symbol] = ()) -> list[Symbol]:
    """Those declared first. Then each letter's by subscript, the letters as they first appeared,
    but x, y and z in that order."""
    first = dict.fromkeys(declared)
    rest = [x for x in variables if x not in first]
    bases = list(dict.fromkeys(map(_base, rest)))
    usual = iter(sorted(base for base in bases if base in ("x", "y", "z")))
    rank = {next(usual) if base in ("x", "y", "z") else base: k for k, base in enumerate(bases)}
    return [*first, *sorted(rest, key=lambda x: (rank[_base(x)], _subscript_order(x)))]


def _subscript_order(variable: Symbol) -> list[str | int]:
    """Numbers go by size. Labels keep the order in which they came."""
    parts = Name.parse(variable.name)
    numbered = not parts or all(subscript.isdigit() for subscript in parts.subscripts)
    return natural_order(variable.name) if numbered else ["\uffff"]


def check_names(problem: Problem, scope: Scope, declared: set[Symbol]) -> None:
    """Refuse, or remark on, names that may not mean what they were read as."""
    names = {x.name for x in (*problem.variables, *problem.parameters)}
    bounded = declared | {side for c in problem.constraints if c.sign for side in (c.lhs, c.rhs)}
    for x in problem.variables:
        text, parts = scope.seen[x], Name.parse(x.name)
        factors = re.findall("[A-Za-z][0-9]*", x.name) if _RUN_OF_NAMES.fullmatch(x.name) else []
        if factors and set(factors) <= names and x not in bounded and str(text) == x.name:
            hint = f'Write {"*".join(factors)} for a product, or "{x.name}" in quotes for a name.'
            raise text.error(f"{x.name} may be one name or a product", hint)
        if parts and len(parts.subscripts) > 1:
            twin = str(replace(parts, subscripts=("".join(parts.subscripts),)))
            if (
                twin in names
                and str(replace(parts, subscripts=parts.subscripts[:1])) not in names
                and '"' not in str(text)
            ):
                raise text.error(f"this is also written {twin}", "Spell it one way throughout.")
    if {"A", "x", "b"} <= names and not declared >= {symbol("A"), symbol("b")} - set(
        problem.parameters
    ):
        if any(c.lhs == symbol("A") * symbol("x") for c in problem.constraints):
            raise scope.seen[symbol("A")].error("the matrix A is not given", "Give its entries.")
