"""Single things typed on the command line or passed as text: a function, a matrix, a point."""

import re
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from sympy import Expr, ImmutableMatrix

from symopt._model.errors import InputError
from symopt._model.problem import Constraint
from symopt._read import tree
from symopt._read.definedness import erased
from symopt._read.definitions import settle_euler
from symopt._read.ellipses import filled
from symopt._read.facts import Facts
from symopt._read.formula import parse_tokens
from symopt._read.lexer import lex
from symopt._read.operations import collapsed, entries, is_matrix
from symopt._read.row_reader import RowReader
from symopt._read.scope import Scope
from symopt._read.text import Text
from symopt._read.tokens import Token, trimmed
from symopt._read.tree import Apply, Chain, Named, Node, items_of

P = ParamSpec("P")
T = TypeVar("T")

_LATEX = re.compile(r"\\[A-Za-z(\[{]|[_^]\{|\$")
_DELIMITERS = r"^\s*(?:\$+|\\[(\[])|(?:\$+|\\[)\]])\s*$"
_RUN = re.compile(r"(?<![A-Za-z_\"])(?:(?:[A-Za-z][0-9]+){2,}|[u-z]{2,4})(?![\w\"\[])")


def _reader(read: Callable[Concatenate[list[Token], P], T]) -> Callable[Concatenate[str, P], T]:
    """A function of tokens as a function of text, which is LaTeX if it looks so."""

    @wraps(read)
    def of_text(string: str, /, *args: P.args, **kwargs: P.kwargs) -> T:
        text = Text.of(string, "<argument>")
        latex = _LATEX.search(re.sub(r'"[^"]*"', "", string)) is not None
        if not (tokens := trimmed(lex(text.without(_DELIMITERS), plain=not latex))):
            raise text.error("nothing is given here")
        try:
            return read(tokens, *args, **kwargs)
        except RecursionError:
            raise text.error("this is nested too deeply") from None

    return of_text


def _with_products(tokens: list[Token]) -> list[Token]:
    """In a formula on its own, xy and x1x2 are products. Other words are names."""
    found: list[Token] = []
    skip = 0
    for token in tokens:
        if skip:
            skip -= 1
            continue
        text = token.text
        if (
            token.kind == "NAME"
            and _RUN.fullmatch(str(text))
            and not (found and found[-1].means("_"))
        ):
            found += lex(text)
            skip = 2 * (token.value != str(text))
        else:
            found.append(token)
    return found


def _without_name(node: Node) -> Node:
    """The right side of f(x) = ... or A = ..."""
    if isinstance(node, Chain) and node.relations in (("=",), (":=",)):
        name, value = node.operands
        if value and isinstance(name, Named | Apply) and name not in [*value.walk()]:
            return value
    return node


def _expressions(nodes: Sequence[Node], on: Sequence[Constraint]) -> list[Expr]:
    scope = Scope()
    settle_euler(nodes, scope)
    values = [entry for node in nodes for entry in entries(collapsed(scope.value(node)))]
    if any(value.is_infinite for value in values):
        raise nodes[0].text.error("a finite value is needed here")
    _check_domain(scope, values, on)
    return values


def _check_domain(scope: Scope, values: Sequence[Expr], on: Sequence[Constraint]) -> None:
    for condition in erased(scope.conditions, values, on):
        text = scope.conditions[condition]
        raise text.error(
            f"simplifying would hide where {text.quoted()} is defined",
            "Write the simpler formula, and state its domain as a constraint.",
        )


@_reader
def read_function(tokens: list[Token], on: Sequence[Constraint] = ()) -> Expr:
    """One expression. `on` is its stated domain, which may be all that x^2/x needs.

    >>> read_function("f(x, y) = x^2 + 0.5xy")
    x**2 + x*y/2
    """
    node = _without_name(parse_tokens(_with_products(tokens)))
    values = _expressions([node], on)
    if len(values) != 1:
        raise node.text.error("one function is needed here, not several")
    return values[0]


@_reader
def read_functions(tokens: list[Token]) -> tuple[Expr, ...]:
    """Expressions in a list or a vector."""
    nodes = items_of(parse_tokens(_with_products(tokens)))
    return tuple(_expressions([_without_name(node) for node in nodes], ()))


@_reader
def read_matrix(tokens: list[Token]) -> ImmutableMatrix:
    """`[[1, 2], [3, 4]]`, `[1 2; 3 4]` or LaTeX. `[1, 2]` is a column."""
    node, scope = _without_name(parse_tokens(tokens)), Scope()
    value = scope.value(node)
    if not is_matrix(value) and not isinstance(node, tree.Group):
        raise node.text.error("a matrix is needed here", "Write, say, [[2, -1], [-1, 2]].")
    if any(entry.is_infinite for entry in entries(value)):
        raise node.text.error("the entries must be finite")
    _check_domain(scope, entries(value), ())
    return value if is_matrix(value) else ImmutableMatrix([[value]])


@_reader
def read_constraints(tokens: list[Token]) -> tuple[Constraint, ...]:
    """Equations and inequalities, as on one row of a problem."""
    scope = Scope()
    facts, statements = Facts(scope), RowReader([]).read(_with_products(tokens))
    settle_euler(statements, scope)
    for statement in statements:
        facts.add(statement)
    if facts.integers or facts.binaries or facts.disjunctions or facts.logic or not statements:
        raise tokens[0].text.error("only equations and inequalities can be given here")
    functions = [constraint.function for constraint in facts.constraints]
    lost = erased(scope.conditions, functions, facts.constraints)
    return (*facts.constraints, *(condition.constraint() for condition in lost))


def _commas_separate(read: Callable[[str], T]) -> Callable[[str], T]:
    """In a list of values, 1,200 is two of them."""

    @wraps(read)
    def of_text(string: str) -> T:
        return read(re.sub(r"(?<=[0-9]),(?=[0-9])", ", ", string))

    return of_text


@_commas_separate
@_reader
def read_point(tokens: list[Token]) -> dict[str, Expr]:
    """`x1=1, x2=5`, `(x, y) = (1, 5)` or `x = (1, 5)`, which gives x1 and x2."""
    scope, point = Scope(), dict[str, Expr]()
    for item in items_of(parse_tokens(tokens)):
        if not (isinstance(item, Chain) and set(item.relations) == {"="} and all(item.operands)):
            raise item.text.error(
                "a name, = and a value are expected here", "Write, say, x1=1,x2=5."
            )
        *subjects, value = (operand for operand in item.operands if operand)
        values = _expressions([value], ())
        for subject in subjects:
            names = _names(subject.items if isinstance(subject, tree.Group) else (subject,), scope)
            if len(names) == 1 < len(values):
                names = [f"{names[0]}{k + 1}" for k in range(len(values))]
            if len(names) != len(values) or set(names) & set(point):
                raise subject.text.error("each name needs exactly one value")
            point.update(zip(names, values, strict=True))
    return point


@_commas_separate
@_reader
def read_numbers(tokens: list[Token]) -> tuple[Expr, ...]:
    """Numbers in a list or a vector."""
    node = parse_tokens(tokens)
    values = _expressions(filled(items_of(node), Scope().whole), ())
    if not all(value.is_number for value in values):
        raise node.text.error("only numbers can be given here")
    return tuple(values)


@_reader
def read_number(tokens: list[Token]) -> Expr:
    """One number, such as `0.1`, `1/3` or `sqrt(2)`."""
    node = parse_tokens(tokens)
    if len(values := _expressions([node], ())) != 1 or not values[0].is_number:
        raise node.text.error("one number is needed here")
    return values[0]


def read_names(string: str) -> tuple[str, ...]:
    """Names with commas between them. One that is no formula's, as in an MPS file, is kept as is.

    >>> read_names("x_1, s2, R.09")
    ('x1', 's2', 'R.09')
    """
    try:
        return _read_names(string)
    except InputError:
        parts = [part.strip() for part in string.split(",")]
        if not all(re.fullmatch(r"\S+", part) for part in parts):
            raise
        return tuple(parts if len(parts) == 1 else (read_names(part)[0] for part in parts))


@_reader
def _read_names(tokens: list[Token]) -> tuple[str, ...]:
    node = parse_tokens(tokens)
    return tuple(_names(node.items if isinstance(node, tree.Group) else items_of(node), Scope()))


def _names(nodes: Sequence[Node], scope: Scope) -> list[str]:
    names = []
    for node in filled(nodes, scope.whole):
        if not isinstance(node, Named):
            raise node.text.error("a name is expected here")
        names.append(scope.spelling(node))
    return names
