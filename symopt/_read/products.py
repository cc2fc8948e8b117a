"""The value of a product, in which a name may be a function, a factor or a vector of variables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Expr, ImmutableMatrix

from symopt._model.errors import InputError
from symopt._read import operations, tree
from symopt._read.definedness import defined, real
from symopt._read.operations import (
    AbstractError,
    Value,
    is_matrix,
    is_vector,
)
from symopt._read.tree import Apply, Named, Node, Number, is_bare

if TYPE_CHECKING:
    from symopt._read.scope import Scope

_FUNCTION_LETTERS = ("f", "g", "h", "F", "G", "H", "L", "phi", "varphi", "Phi")


def unapplied(node: Node, scope: "Scope") -> tuple[Named, Node] | None:
    """x and (y + 1)^2, if the node is x(y + 1)^2 and x is no function."""
    if isinstance(node, Apply) and scope.spelling(node.head) not in scope.functions:
        _check_not_a_call(node, scope)
        return node.head, node.group
    if isinstance(node, tree.Power) and (parts := unapplied(node.base, scope)):
        return parts[0], replace(node, base=parts[1])
    if isinstance(node, tree.Transpose) and (parts := unapplied(node.operand, scope)):
        return parts[0], replace(node, operand=parts[1])
    return None


def _check_not_a_call(node: Apply, scope: "Scope") -> None:
    head, items = node.head, node.group.items
    if scope.lookup(head) is not None or head.literal:
        return
    touching = head.text.end == node.group.text.start
    word = touching and len(head.base) > 1 and str(head.text).startswith(head.base)
    lone = len(items) == 1 and isinstance(items[0], Named | Number)
    index = lone and touching and is_bare(head) and isinstance(items[0], Number)
    if (
        len(items) != 1
        or (lone and head.base in _FUNCTION_LETTERS)
        or index
        or (word and head.base not in ("pi", "lambda", "mu", "nu", "alpha", "beta", "theta"))
    ):
        name = str(head.text)
        raise AbstractError(
            f"{head.text.quoted()} is not a known function",
            head.text.place,
            f"Define it, or write {name}*(...) for a product.",
        )


def _factors(node: Node, scope: "Scope") -> Iterator[tuple[str, Node]]:
    listed = [("", node)]
    if isinstance(node, tree.Product):
        listed = list(zip(node.operators, node.factors, strict=True))
    for operator, factor in listed:
        if parts := unapplied(factor, scope):
            yield from ((operator, parts[0]), ("", parts[1]))
        else:
            yield operator, factor


def _check_juxtaposition(factors: list[tuple[str, Node]], scope: "Scope") -> None:
    for k in range(1, len(factors)):
        (before, left), (operator, right) = factors[k - 1], factors[k]
        if operator:
            continue
        both = left.text.through(right.text)
        number = right.base if isinstance(right, tree.Power) else right
        if isinstance(number, Number) and not number.bold and isinstance(left, Number | Named):
            raise right.text.error("a sign or an operator is missing before this number")
        if isinstance(left, Number) and _is_proper_fraction(right) and not left.places:
            hint = "Write it with + or with a multiplication sign."
            raise both.error(f"{both.quoted()} may be a mixed number or a product", hint)
        if before == "/":
            if not (isinstance(left, Number) and isinstance(factors[k - 2][1], Number)):
                hint = "Put brackets round the denominator, or round the fraction."
                raise both.error("it is not clear where this denominator ends", hint)
            if left.text.end == right.text.start:
                whole = factors[k - 2][1].text.through(right.text).quoted()
                scope.notes.append(f"In {whole}, the fraction is read as a coefficient.")


def _is_proper_fraction(node: Node) -> bool:
    match node:
        case tree.Quotient(numerator=Number(value=p, places=0), denominator=Number(value=q)):
            return p < q
    return False


def product(node: Node, scope: "Scope") -> Value:
    factors = list(_factors(node, scope))
    _check_juxtaposition(factors, scope)
    scalars: list[Expr] = []
    matrix: ImmutableMatrix | None = None
    for k, (operator, factor) in enumerate(factors):
        following = factors[k + 1][1] if k + 1 < len(factors) else None
        if k + 1 < len(factors) and factors[k + 1][0] == "⊙" and matrix is None and following:
            value = _factor(factor, _matrix_or_none(following, scope), None, scope)
        elif operator == "/":
            value = reciprocal(factor, scope)
        else:
            value = _factor(factor, matrix, following, scope)
        if operator == "⊙":
            if matrix is None or not is_matrix(value):
                raise factor.text.error("⊙ stands between two vectors or matrices")
            left, right = operations.alike(matrix, value, node.text)
            value, matrix = left.multiply_elementwise(right), None
        elif is_matrix(value) and matrix is not None:
            value, matrix = operations.multiply(matrix, value, node.text), None
        if is_matrix(value):
            matrix = value
        else:
            scalars.append(value)
    scalar = real(operations.product(scalars, node.text), node)
    return scalar if matrix is None else matrix * scalar


def _matrix_or_none(node: Node, scope: "Scope") -> ImmutableMatrix | None:
    value = None if is_unknown(node, scope) else scope.value(node)
    return value if is_matrix(value) else None


def _factor(
    node: Node, left: ImmutableMatrix | None, following: Node | None, scope: "Scope"
) -> Value:
    """One factor. A vector of variables or of ones takes its size from its neighbour."""
    operand = node.operand if isinstance(node, tree.Transpose) else node
    ones = isinstance(operand, Number) and (operand.bold or operand is not node)
    size = None
    if operand is not node and following and (ones or is_unknown(operand, scope)):
        right = as_vector(following, scope)
        size = (len(right) if is_vector(right) else right.rows) if is_matrix(right) else None
        if (
            not ones
            and not is_vector(right)
            and isinstance(operand, Named)
            and operand.base in "abcd"
        ):
            size = None
    elif left is not None and (ones or is_unknown(operand, scope)):
        size = len(left) if is_vector(left) else left.cols
    if size is None:
        return scope.value(node)
    if isinstance(operand, Named):
        if operand.base in "abcd" and (operand is not node or operand.bold):
            raise no_data(operand)
        vector = scope.declare_vector(operand, size)
    else:
        vector = ImmutableMatrix([scope.scalar(operand)] * size)
    return vector if operand is node else vector.T


def no_data(node: Node) -> InputError:
    return AbstractError(
        f"{node.text.quoted()} is used as a vector or a matrix, but its entries are not given",
        node.text.place,
        "Give the data beside the problem, as in c = (3, 2).",
    )


def is_unknown(node: Node, scope: "Scope") -> bool:
    """Whether it is a name that could yet turn out to be a vector of variables."""
    return (
        scope.infers_vectors
        and isinstance(node, Named)
        and not (node.subscripts or node.literal or node.base == "pi")
        and scope.lookup(node) is None
    )


def as_vector(node: Node, scope: "Scope") -> Value:
    if isinstance(node, Named) and is_unknown(node, scope) and scope.family(node):
        return scope.declare_vector(node, scope.dimensions.get(scope.spelling(node)))
    return scope.value(node)


def reciprocal(node: Node, scope: "Scope") -> Expr:
    if (value := scope.scalar(node)) == 0:
        raise node.text.error("this is a division by zero")
    return defined(1 / value, node, scope)
