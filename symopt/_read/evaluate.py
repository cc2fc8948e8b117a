"""The value of each kind of node. Callers go through `Scope.value`."""

from typing import TYPE_CHECKING

from sympy import Rational, S

from symopt._read import operations, tree
from symopt._read.calls import call, group
from symopt._read.definedness import raised, real
from symopt._read.ellipses import filled
from symopt._read.operations import (
    Value,
    is_matrix,
    is_vector,
)
from symopt._read.products import as_vector, is_unknown, no_data, product, reciprocal, unapplied
from symopt._read.tree import Apply, Call, Group, Named, Node, Number, is_bare

if TYPE_CHECKING:
    from symopt._read.scope import Scope

_CONSTANTS = {"pi": S.Pi, "e": S.Exp1, "infinity": S.Infinity}
_NO_VALUE = {
    tree.Chain: "a value is needed here, not a relation",
    tree.Items: "one value is needed here, not a list",
    tree.Such: "a value is needed here, not a condition",
    tree.Dots: "the pattern of these dots is not clear",
    tree.NumberSet: "a value is needed here, not a set",
}


def evaluate(node: Node, scope: "Scope") -> Value:
    match node:
        case Number(value=value):
            return Rational(value.numerator, value.denominator)
        case Named():
            return _name(node, scope)
        case tree.Constant(name=name):
            return _CONSTANTS[name]
        case tree.Sum():
            return _sum(node, scope)
        case Apply() if (name := scope.spelling(node.head)) in scope.functions:
            return scope.apply(scope.functions[name], node)
        case tree.Product() | Apply():
            return product(node, scope)
        case tree.Power() | tree.Transpose() if unapplied(node, scope):
            return product(node, scope)
        case tree.Quotient():
            top, bottom = scope.value(node.numerator), reciprocal(node.denominator, scope)
            return top * bottom
        case tree.Power():
            return _power(node, scope)
        case tree.Transpose():
            return _transpose(node, scope)
    return _compound(node, scope)


def _compound(node: Node, scope: "Scope") -> Value:
    match node:
        case Group():
            return group(node, scope)
        case Call():
            return call(node, scope)
        case tree.Matrix():
            if not all(all(row) for row in node.rows):
                raise node.text.error("this matrix has an empty cell", "Write 0 in it.")
            rows = [[scope.value(cell) for cell in row if cell] for row in node.rows]
            return operations.grid(rows, node.text)
        case tree.Subscripted(operand=Group(opening="‖", items=(inside,)), subscripts=(order,)):
            return operations.norm(as_vector(inside, scope), scope.scalar(order), node.text)
        case tree.Subscripted():
            if not is_matrix(whole := scope.value(node.operand)):
                raise node.text.error("a subscript belongs on a name or a vector")
            return scope.entry(whole, node)
    raise node.text.error(_NO_VALUE[type(node)])


def _name(node: Named, scope: "Scope") -> Value:
    if (value := scope.lookup(node)) is not None:
        return value
    name = scope.spelling(node)
    if name == "pi" and not node.literal and not node.bold:
        return S.Pi
    if name in scope.functions:
        return scope.call(scope.functions[name], {}, node)
    if scope.dimensions.get(name, 0) > 1:
        return scope.declare_vector(node, scope.dimensions[name])
    if node.bold and not node.subscripts and scope.infers_vectors:
        if not scope.family(node):
            raise no_data(node)
        return scope.declare_vector(node)
    return scope.variable(name, node.text)


def _sum(node: tree.Sum, scope: "Scope") -> Value:
    signs, terms = node.signs, list(node.terms)
    if any(isinstance(term, tree.Dots) for term in terms):
        if set(signs) != {"+"}:
            raise node.text.error("the signs of the terms that these dots leave out are not clear")
        terms = filled(terms, scope.whole)
        signs = ("+",) * len(terms)
    if not set(signs) <= {"+", "-"}:
        raise node.text.error("a formula with ± has two values")
    values = [
        scope.value(term) if sign == "+" else -scope.value(term)
        for sign, term in zip(signs, terms, strict=True)
    ]
    if any(map(is_matrix, values)) and any(is_unknown(term, scope) for term in terms):
        size = len(next(filter(is_matrix, values)))  # the s of Ax + s
        for term in terms:
            if isinstance(term, Named) and is_unknown(term, scope):
                scope.declare_vector(term, size)
        return _sum(node, scope)
    return real(operations.add(values, node.text), node, infinite=True)


def _power(node: tree.Power, scope: "Scope") -> Value:
    base = node.base
    euler = isinstance(base, Named) and is_bare(base) and base.base == "e" and not base.literal
    value = (
        S.Exp1 if euler and not (scope.e_is_variable or scope.defines("e")) else scope.value(base)
    )
    if is_matrix(value) and str(node.exponent.text) == "t" and not scope.defines("t"):
        return value.T
    return raised(value, scope.value(node.exponent), node, scope)


def _transpose(node: tree.Transpose, scope: "Scope") -> Value:
    value = as_vector(node.operand, scope)
    if isinstance(node.operand, Group) and len(node.operand.items) > 1 and is_vector(value):
        return value  # (1, 2)^T is a column, as (1, 2) is taken to be
    if is_matrix(value):
        return value.T
    if "T" in scope.values and "\\" not in str(node.text)[len(node.operand.text) :]:
        return raised(value, scope.values["T"], node, scope)
    raise no_data(node.operand)
