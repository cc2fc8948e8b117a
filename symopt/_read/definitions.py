"""Equations that give data or name a formula, and so are no constraints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import S

from symopt._read import tree
from symopt._read.operations import is_matrix
from symopt._read.ranges import members
from symopt._read.row_reader import RowReader
from symopt._read.scope import Function, Scope
from symopt._read.statements import Domain, Fact, Statement, bounded_names
from symopt._read.tree import Apply, Chain, Group, Named, Node, has_names, is_bare, names_in

VARIABLE_LETTERS = ("x", "y", "z")


def is_array(node: Node | None) -> bool:
    """Whether it is written as a vector or a matrix, perhaps transposed or scaled."""
    if isinstance(node, tree.Transpose):
        return is_array(node.operand)
    if isinstance(node, tree.Product):
        return is_array(node.factors[-1]) and not any(names_in(node.factors[:-1]))
    if isinstance(node, tree.Sum):
        return len(node.terms) == 1 and is_array(node.terms[0])
    listed = isinstance(node, Group) and node.opening in ("(", "[") and len(node.items) > 1
    return listed or isinstance(node, tree.Matrix)


def is_set(node: Node) -> bool:
    return isinstance(node, Group) and node.opening == "{"


def _region(node: Node | None) -> tree.Such | None:
    """The inside of {x : ...}."""
    match node:
        case Group(opening="{", items=(tree.Such() as such,)):
            return such
    return None


def define(subject: Node | None, meaning: Node, scope: Scope) -> bool:
    """Record `A = [...]`, `I = {...}` or `f(x) = ...`. False for any other equation."""
    if isinstance(subject, Apply):
        return _define_function(subject, meaning, scope)
    transposed = isinstance(subject, tree.Transpose)
    subject = subject.operand if isinstance(subject, tree.Transpose) else subject
    if not isinstance(subject, Named) or scope.defines(name := scope.spelling(subject)):
        return False
    if region := _region(meaning):
        scope.regions[name] = region
    elif is_set(meaning):
        scope.sets[name] = tuple(members((meaning,), scope))
    elif is_array(meaning):
        value = scope.value(meaning)
        turned = transposed and is_matrix(value) and value.cols > 1
        scope.values[name] = value.T if turned else value
    return scope.defines(name)


def _define_function(subject: Apply, meaning: Node, scope: Scope) -> bool:
    name, arguments = scope.spelling(subject.head), subject.group.items
    listed = [argument for argument in arguments if isinstance(argument, Named)]
    dotted = any(isinstance(argument, tree.Dots) for argument in arguments)
    if name in scope.functions or not listed or len(listed) + dotted < len(arguments):
        return False
    parameters = (listed[0].base,) if dotted else tuple(map(scope.spelling, listed))
    scope.functions[name] = Function(parameters, meaning)
    return True


def give(name: Named, meaning: Node, scope: Scope) -> None:
    """Let a name stand for a number or a formula."""
    if not scope.defines(spelling := scope.spelling(name)):
        scope.values[spelling] = scope.value(meaning)
        scope.register(spelling)
        scope.notes.append(f"{spelling} is given: it stands for {meaning.text.quoted()}.")


def without_definitions(statements: Sequence[Statement], scope: Scope) -> Iterator[Statement]:
    """The statements, less what gives data or only names a side, as in g(x) := x - 1 <= 0."""
    aside = any(statement.aside for statement in statements)
    variables = set(bounded_names(statements)) if aside else set()
    rests = [
        [fact if row.ranges else _rest_of(fact, row.aside, variables, scope) for fact in row.facts]
        for row in statements
    ]
    for statement, facts in zip(statements, rests, strict=True):
        if kept := tuple(part for fact in facts for part in _spelled_out(fact, scope)):
            yield replace(statement, facts=kept)


def _spelled_out(fact: Fact, scope: Scope) -> list[Fact]:
    """x in {x : g <= 0} as g <= 0. Of a definition, nothing is left."""
    if isinstance(fact, Domain) and fact.within:
        subject, where = None, fact.within
    elif isinstance(fact, Chain) and fact.relations == ("in",) and fact.operands[1]:
        subject, where = fact.operands[0], fact.operands[1]
    else:
        return [fact] if not isinstance(fact, Chain) or fact.relations else []
    region = (
        scope.regions.get(scope.spelling(where)) if isinstance(where, Named) else _region(where)
    )
    if region is None:
        return [fact]
    stated = isinstance(region.body, Chain)
    if subject and subject != (region.body.children()[0] if stated else region.body):
        raise where.text.error("this set is stated in other letters than the problem's")
    conditions = (region.body, *region.conditions) if stated else region.conditions
    return RowReader(scope.notes).facts_in(conditions, region.text)


def _rest_of(fact: Fact, aside: bool, variables: set[Named], scope: Scope) -> Fact:
    """After "where", even a = 3 gives data, unless a is plainly a variable."""
    if not isinstance(fact, Chain) or fact.relations[0] not in ("=", ":="):
        return fact
    subject, meaning, *more = fact.operands
    assert meaning
    if isinstance(subject, Apply):
        named = subject.head.base not in VARIABLE_LETTERS and (aside or bool(more))
        defined = named and has_names(meaning) and define(subject, meaning, scope)
    elif not (defined := define(subject, meaning, scope)) and isinstance(subject, Named):
        number = not has_names(meaning) and not isinstance(meaning, tree.Items) and not more
        data = subject not in variables and subject.base not in VARIABLE_LETTERS
        if defined := aside and number and data:
            give(subject, meaning, scope)
    return (
        replace(fact, operands=fact.operands[1:], relations=fact.relations[1:]) if defined else fact
    )


def settle_euler(nodes: Sequence[Node], scope: Scope) -> None:
    """e is Euler's number if it has a variable exponent, or if it never stands without one."""
    bare = [name for name in names_in(nodes) if is_bare(name) and not name.literal]
    uses = [name for name in bare if name.base == "e"]
    if not uses or scope.defines("e"):
        return
    parts = (part for node in nodes for part in node.walk())
    powers = [part for part in parts if isinstance(part, tree.Power) and part.base == uses[0]]
    alphabet = any(name.base == "d" for name in bare)
    if any(has_names(power.exponent) for power in powers):
        if uses[0] in bounded_names([node for node in nodes if isinstance(node, Statement)]):
            hint = "Write exp(...) for the exponential."
            raise uses[0].text.error("e is used as a variable and as Euler's number", hint)
        scope.values["e"] = S.Exp1
    elif len(uses) > len(powers) or alphabet:
        scope.e_is_variable = True
        if not alphabet:
            scope.notes.append("e is read as a variable. For Euler's number, write exp(1).")
