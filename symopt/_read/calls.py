"""The value of brackets, of known functions, and of sums over an index."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, ImmutableMatrix, Rational, S

from symopt._model.errors import InputError
from symopt._read import operations, tree
from symopt._read.definedness import defined, raised, real
from symopt._read.ellipses import filled
from symopt._read.operations import (
    ELEMENTARY,
    Value,
    collapsed,
    entries,
    is_matrix,
    is_vector,
)
from symopt._read.products import as_vector, reciprocal, unapplied
from symopt._read.ranges import bindings
from symopt._read.tree import Apply, Call, Group, Node, items_of

if TYPE_CHECKING:
    from symopt._read.scope import Scope

_MOST_COMPARED = 8  # sympy compares every pair of the arguments of a maximum
_BRACKET_FUNCTIONS = {"|": "abs", "⌊": "floor", "⌈": "ceiling"}
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan"}


def _listed(nodes: tuple[Node, ...], scope: "Scope") -> list[Value]:
    """The values of a list, in which there may be dots and `for` clauses."""
    values: list[Value] = []
    for node in filled(nodes, scope.whole):
        if isinstance(node, tree.Such):
            for _ in bindings(node.conditions, node.body, scope):
                values += [scope.value(item) for item in items_of(node.body)]
        else:
            values.append(scope.value(node))
    return values


def group(node: Group, scope: "Scope") -> Value:
    if not node.items:
        raise node.text.error("these brackets are empty")
    if node.opening == "⟨" and len(node.items) == 2:
        return scope.value(
            tree.Product(
                node.text, ("", "*"), (tree.Transpose(node.text, node.items[0]), node.items[1])
            )
        )
    if len(node.items) > 1 or isinstance(node.items[0], tree.Such):
        if node.opening + node.closing not in ("()", "[]"):
            raise node.text.error("one value is needed here, not a list")
        values = _listed(node.items, scope)
        nested = all(isinstance(item, Group) and item.opening in "([" for item in node.items)
        if nested and any(map(is_matrix, values)):
            return operations.grid([entries(value) for value in values], node.text)
        return operations.grid([[value] for value in values], node.text)
    (inside,) = node.items
    if node.opening == "|" and isinstance(inside, Group) and inside.opening == "|":
        return scope.value(replace(inside, opening="‖"))
    if node.opening == "‖":
        return operations.norm(as_vector(inside, scope), S(2), node.text)
    value = scope.value(inside)
    if node.opening == "|" and is_matrix(value) and not is_vector(value):
        return operations.of_matrix("det", value, node.text)
    if function := _BRACKET_FUNCTIONS.get(node.opening):
        return _elementwise(function, value, node, scope)
    if node.opening == "[" and isinstance(inside, Group) and inside.opening == "[":
        return value.T if is_vector(value) else value  # [[1, 2]] is a row
    return value


def _elementwise(function: str, value: Value, node: Node, scope: "Scope") -> Value:
    for entry in entries(value):
        real(entry, node)
        if function not in ("abs", "log", "sqrt") and entry.is_number and not entry.is_Rational:
            _check_moderate(entry, node)
    try:
        apply = ELEMENTARY[function]
        if function == "cbrt" and not is_matrix(value):
            return raised(value, Rational(1, 3), node, scope)
        return defined(value.applyfunc(apply) if is_matrix(value) else apply(value), node, scope)
    except InputError as error:
        raise (error if error.place else node.text.error(error.message)) from None


def _check_moderate(number: Expr, node: Node) -> None:
    """sympy evaluates numbers to learn their signs, and exp(exp(exp(9))) would never finish."""
    if abs(number.evalf(5)) > 10**300:
        raise node.text.error("this number is too large to work with exactly")


def call(node: Call, scope: "Scope") -> Value:
    function = node.function
    if function in ("nabla", "partial"):
        raise node.text.error("derivatives are not read here", "Write the derivative out.")
    if function in ("sum", "prod", "max", "min"):
        return _reduction(node, scope)
    if function == "diag" and len(node.arguments) > 1:
        return operations.of_matrix(
            "diag", ImmutableMatrix(_listed(node.arguments, scope)), node.text
        )
    argument, *more = node.arguments
    below = node.below or (more.pop() if more and function in ("log", "norm") else None)
    if more or (below and function not in ("log", "norm")):
        raise node.text.error(f"{function} takes one argument")
    if function == "norm":
        order = scope.scalar(below) if below else S(2)
        return operations.norm(as_vector(argument, scope), order, node.text)
    if isinstance(argument, Apply) and unapplied(argument, scope) and _is_loose(node):
        raise node.text.error(f"it is not clear where the argument of {function} ends")
    value, above = scope.value(argument), node.above and scope.scalar(node.above)
    if function == "sqrt" and above is not None:
        degree = reciprocal(node.above, scope)  # type: ignore[arg-type]
        return raised(value, degree, node, scope)
    if above == -1 and function in _INVERSES:
        function, above = _INVERSES[function], None
    if function in ELEMENTARY:
        value = _elementwise(function, value, node, scope)
    else:
        value = operations.of_matrix(function, value, node.text)
    if below:
        value *= reciprocal(Call(below.text, "log", (below,)), scope)
    return value if above is None else raised(value, above, node, scope)


def _is_loose(node: Call) -> bool:
    """Whether the argument has no brackets of its own."""
    return node.arguments[-1].text.end == node.text.end


def _reduction(node: Call, scope: "Scope") -> Value:
    """A sum, a product, a maximum or a minimum, of a list or over an index."""
    if node.below:
        conditions = items_of(node.below)
        if node.above:
            conditions = (conditions[0], tree.Dots(node.text), node.above, *conditions[1:])
        body = (
            node.arguments[0] if len(node.arguments) == 1 else tree.Items(node.text, node.arguments)
        )
        values = _listed((tree.Such(node.text, body, conditions),), scope)
    elif node.above:
        raise node.text.error("this has an upper limit but no lower one")
    elif len(node.arguments) == 1 and not isinstance(node.arguments[0], tree.Such):
        values = entries(as_vector(node.arguments[0], scope))
        if len(values) == 1:
            hint = "Give it an index and a range, or several arguments."
            raise node.text.error(f"it is not clear what this {node.function} runs over", hint)
    else:
        values = _listed(node.arguments, scope)
    if node.function == "sum":
        return real(operations.add(values, node.text), node)
    scalars = [real(entry, node) for value in values for entry in entries(collapsed(value))]
    if node.function == "prod":
        return operations.product(scalars, node.text)
    if not scalars:
        raise node.text.error(f"this {node.function} has no values")
    extreme = sympy.Max if node.function == "max" else sympy.Min
    if all(scalar.is_Rational for scalar in scalars):
        return (max if node.function == "max" else min)(scalars)
    return extreme(*scalars, evaluate=len(scalars) <= _MOST_COMPARED)
