"""The value of each kind of node. Callers go through `Scope.value`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, ImmutableMatrix, Rational, S

from symopt._model.errors import InputError
from symopt._read import operations, tree
from symopt._algebra.conditions import defined_where
from symopt._read.ellipses import filled
from symopt._read.operations import (
    ELEMENTARY,
    AbstractError,
    Value,
    collapsed,
    entries,
    is_matrix,
    is_vector,
)
from symopt._read.ranges import bindings
from symopt._read.tree import Apply, Call, Group, Named, Node, Number, is_bare, items_of

if TYPE_CHECKING:
    from symopt._read.scope import Scope

_CONSTANTS = {"pi": S.Pi, "e": S.Exp1, "infinity": S.Infinity}
_BRACKET_FUNCTIONS = {"|": "abs", "⌊": "floor", "⌈": "ceiling"}
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan"}
_FUNCTION_LETTERS = ("f", "g", "h", "F", "G", "H", "L", "phi", "varphi", "Phi")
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
            return _product(node, scope)
        case tree.Power() | tree.Transpose() if _unapplied(node, scope):
            return _product(node, scope)
        case tree.Quotient():
            top, bottom = scope.value(node.numerator), _reciprocal(node.denominator, scope)
            return top * bottom
        case tree.Power():
            return _power(node, scope)
        case tree.Transpose():
            return _transpose(node, scope)
    return _compound(node, scope)


def _compound(node: Node, scope: "Scope") -> Value:
    match node:
        case Group():
            return _group(node, scope)
        case Call():
            return _call(node, scope)
        case tree.Matrix():
            if not all(all(row) for row in node.rows):
                raise node.text.error("this matrix has an empty cell", "Write 0 in it.")
            rows = [[scope.value(cell) for cell in row if cell] for row in node.rows]
            return operations.grid(rows, node.text)
        case tree.Subscripted(operand=Group(opening="‖", items=(inside,)), subscripts=(order,)):
            return operations.norm(_as_vector(inside, scope), scope.scalar(order), node.text)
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
            raise _no_data(node)
        return scope.declare_vector(node)
    return scope.variable(name, node.text)


def _no_data(node: Node) -> InputError:
    return AbstractError(
        f"{node.text.quoted()} is used as a vector or a matrix, but its entries are not given",
        node.text.place,
        "Give the data beside the problem, as in c = (3, 2).",
    )


def _is_unknown(node: Node, scope: "Scope") -> bool:
    """Whether it is a name that could yet turn out to be a vector of variables."""
    return (
        scope.infers_vectors
        and isinstance(node, Named)
        and not (node.subscripts or node.literal or node.base == "pi")
        and scope.lookup(node) is None
    )


def _as_vector(node: Node, scope: "Scope") -> Value:
    if isinstance(node, Named) and _is_unknown(node, scope) and scope.family(node):
        return scope.declare_vector(node, scope.dimensions.get(scope.spelling(node)))
    return scope.value(node)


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
    if any(map(is_matrix, values)) and any(_is_unknown(term, scope) for term in terms):
        size = len(next(filter(is_matrix, values)))  # the s of Ax + s
        for term in terms:
            if isinstance(term, Named) and _is_unknown(term, scope):
                scope.declare_vector(term, size)
        return _sum(node, scope)
    return _real(operations.add(values, node.text), node, infinite=True)


# Products


def _unapplied(node: Node, scope: "Scope") -> tuple[Named, Node] | None:
    """x and (y + 1)^2, if the node is x(y + 1)^2 and x is no function."""
    if isinstance(node, Apply) and scope.spelling(node.head) not in scope.functions:
        _check_not_a_call(node, scope)
        return node.head, node.group
    if isinstance(node, tree.Power) and (parts := _unapplied(node.base, scope)):
        return parts[0], replace(node, base=parts[1])
    if isinstance(node, tree.Transpose) and (parts := _unapplied(node.operand, scope)):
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
        if parts := _unapplied(factor, scope):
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


def _product(node: Node, scope: "Scope") -> Value:
    factors = list(_factors(node, scope))
    _check_juxtaposition(factors, scope)
    scalars: list[Expr] = []
    matrix: ImmutableMatrix | None = None
    for k, (operator, factor) in enumerate(factors):
        following = factors[k + 1][1] if k + 1 < len(factors) else None
        if k + 1 < len(factors) and factors[k + 1][0] == "⊙" and matrix is None and following:
            value = _factor(factor, _matrix_or_none(following, scope), None, scope)
        elif operator == "/":
            value = _reciprocal(factor, scope)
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
    scalar = _real(operations.product(scalars, node.text), node)
    return scalar if matrix is None else matrix * scalar


def _matrix_or_none(node: Node, scope: "Scope") -> ImmutableMatrix | None:
    value = None if _is_unknown(node, scope) else scope.value(node)
    return value if is_matrix(value) else None


def _factor(
    node: Node, left: ImmutableMatrix | None, following: Node | None, scope: "Scope"
) -> Value:
    """One factor. A vector of variables or of ones takes its size from its neighbour."""
    operand = node.operand if isinstance(node, tree.Transpose) else node
    ones = isinstance(operand, Number) and (operand.bold or operand is not node)
    size = None
    if operand is not node and following and (ones or _is_unknown(operand, scope)):
        right = _as_vector(following, scope)
        size = (len(right) if is_vector(right) else right.rows) if is_matrix(right) else None
        if (
            not ones
            and not is_vector(right)
            and isinstance(operand, Named)
            and operand.base in "abcd"
        ):
            size = None
    elif left is not None and (ones or _is_unknown(operand, scope)):
        size = len(left) if is_vector(left) else left.cols
    if size is None:
        return scope.value(node)
    if isinstance(operand, Named):
        if operand.base in "abcd" and (operand is not node or operand.bold):
            raise _no_data(operand)
        vector = scope.declare_vector(operand, size)
    else:
        vector = ImmutableMatrix([scope.scalar(operand)] * size)
    return vector if operand is node else vector.T


def _reciprocal(node: Node, scope: "Scope") -> Expr:
    if (value := scope.scalar(node)) == 0:
        raise node.text.error("this is a division by zero")
    return _defined(1 / value, node, scope)


def _defined(value: Value, node: Node, scope: "Scope") -> Value:
    """The result of an operation that is not defined everywhere, with its conditions on record."""
    for entry in entries(value):
        if entry.has(S.ImaginaryUnit) or (entry.is_number and entry.is_extended_real is False):
            raise node.text.error(f"{node.text.quoted()} is not a real number")
        for condition in defined_where(_real(entry, node)) if not entry.is_number else ():
            scope.conditions.setdefault(condition, node.text)
    return value


def _real(value: Value, node: Node, infinite: bool = False) -> Value:
    """Infinity may be a whole side of a relation, and no part of one."""
    if is_matrix(value) or value.is_Rational or (infinite and value in (S.Infinity, -S.Infinity)):
        return value
    if any(part in _NOT_FINITE for part in (value, *value.args)):
        raise node.text.error(f"{node.text.quoted()} is not a real number")
    return value


_NOT_FINITE = frozenset({S.NaN, S.Infinity, S.NegativeInfinity, S.ComplexInfinity})


def _power(node: tree.Power, scope: "Scope") -> Value:
    base = node.base
    euler = isinstance(base, Named) and is_bare(base) and base.base == "e" and not base.literal
    value = S.Exp1 if euler and not scope.defines("e") else scope.value(base)
    if is_matrix(value) and str(node.exponent.text) == "t" and not scope.defines("t"):
        return value.T
    return _defined(operations.power(value, scope.value(node.exponent), node.text), node, scope)


def _transpose(node: tree.Transpose, scope: "Scope") -> Value:
    value = _as_vector(node.operand, scope)
    if isinstance(node.operand, Group) and len(node.operand.items) > 1 and is_vector(value):
        return value  # (1, 2)^T is a column, as (1, 2) is taken to be
    if is_matrix(value):
        return value.T
    if "T" in scope.values and "\\" not in str(node.text)[len(node.operand.text) :]:
        return _defined(operations.power(value, scope.values["T"], node.text), node, scope)
    raise _no_data(node.operand)


# Brackets and functions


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


def _group(node: Group, scope: "Scope") -> Value:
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
            raise node.text.error(_NO_VALUE[tree.Items])
        values = _listed(node.items, scope)
        nested = all(isinstance(item, Group) and item.opening in "([" for item in node.items)
        if nested and any(map(is_matrix, values)):
            return operations.grid([entries(value) for value in values], node.text)
        return operations.grid([[value] for value in values], node.text)
    (inside,) = node.items
    if node.opening == "|" and isinstance(inside, Group) and inside.opening == "|":
        return scope.value(replace(inside, opening="‖"))
    if node.opening == "‖":
        return operations.norm(_as_vector(inside, scope), S(2), node.text)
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
        _real(entry, node)
        if function not in ("abs", "log", "sqrt") and entry.is_number and not entry.is_Rational:
            _check_moderate(entry, node)
    try:
        apply = ELEMENTARY[function]
        if function == "cbrt" and not is_matrix(value):
            return _defined(operations.power(value, Rational(1, 3), node.text), node, scope)
        return _defined(value.applyfunc(apply) if is_matrix(value) else apply(value), node, scope)
    except InputError as error:
        raise (error if error.place else node.text.error(error.message)) from None


def _check_moderate(number: Expr, node: Node) -> None:
    """sympy evaluates numbers to learn their signs, and exp(exp(exp(9))) would never finish."""
    if abs(number.evalf(5)) > 10**300:
        raise node.text.error("this number is too large to work with exactly")


def _call(node: Call, scope: "Scope") -> Value:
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
        return operations.norm(_as_vector(argument, scope), order, node.text)
    if isinstance(argument, Apply) and _unapplied(argument, scope) and _is_loose(node):
        raise node.text.error(f"it is not clear where the argument of {function} ends")
    value, above = scope.value(argument), node.above and scope.scalar(node.above)
    if function == "sqrt" and above is not None:
        degree = _reciprocal(node.above, scope)  # type: ignore[arg-type]
        return _defined(operations.power(value, degree, node.text), node, scope)
    if above == -1 and function in _INVERSES:
        function, above = _INVERSES[function], None
    if function in ELEMENTARY:
        value = _elementwise(function, value, node, scope)
    else:
        value = operations.of_matrix(function, value, node.text)
    if below:
        value *= _reciprocal(Call(below.text, "log", (below,)), scope)
    return (
        value if above is None else _defined(operations.power(value, above, node.text), node, scope)
    )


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
        values = entries(_as_vector(node.arguments[0], scope))
        if len(values) == 1:
            hint = "Give it an index and a range, or several arguments."
            raise node.text.error(f"it is not clear what this {node.function} runs over", hint)
    else:
        values = _listed(node.arguments, scope)
    if node.function == "sum":
        return _real(operations.add(values, node.text), node)
    scalars = [_real(entry, node) for value in values for entry in entries(collapsed(value))]
    if node.function == "prod":
        return operations.product(scalars, node.text)
    if not 0 < len(scalars) <= _MOST_ARGUMENTS:
        raise node.text.error(f"{node.function} takes from 1 to {_MOST_ARGUMENTS} values")
    return (sympy.Max if node.function == "max" else sympy.Min)(*scalars)


_MOST_ARGUMENTS = 100
