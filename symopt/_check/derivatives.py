"""Derivatives in the notations that people use: ∇f, ∇²f(1, 2), ∂L/∂x, d/dx (...)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Expr, ImmutableMatrix, Symbol

from symopt._calculus.rules import by_the_rules, variables_of
from symopt._check.names import Function, Names, name_of, names_under, stem_of
from symopt._model.names import GREEK, symbol
from symopt._read import tree
from symopt._read.operations import Value, collapsed, is_matrix
from symopt._read.tree import Named, Node

if TYPE_CHECKING:
    from symopt._check.evaluate import Evaluator

_HIGHEST_ORDER = 6


@dataclass(frozen=True)
class Derivative:
    """As written. Without `by` it is a gradient or, of order 2, a Hessian."""

    of: Node
    order: int = 1
    by: tuple[Symbol, ...] = ()
    along: Node | None = None  # the x of ∇_x
    is_transposed: bool = False


def differentiate(names: Names, name: str, by: Sequence[Symbol]) -> Expr:
    """Of a named function, going on from any derivative that the author has written."""
    if not by:
        return names.functions[name].body
    if (name, tuple(by)) in names.derivatives:
        return names.derivatives[name, tuple(by)]
    return by_the_rules(differentiate(names, name, by[:-1]), by[-1])


def derivatives_of(names: Names, name: str, order: int, among: Sequence[Symbol]) -> ImmutableMatrix:
    """The gradient or the Hessian."""
    if order == 1:
        return ImmutableMatrix([differentiate(names, name, [x]) for x in among])
    return ImmutableMatrix([[differentiate(names, name, [x, y]) for y in among] for x in among])


def as_derivative(node: Node) -> Derivative | None:
    """The derivative that the node denotes, if it is one and no more."""
    match node:
        case tree.Call(function="nabla", arguments=(operand,)):
            inner = operand.operand if isinstance(operand, tree.Transpose) else operand
            order = 2 if node.above and str(node.above.text).strip("{} ") == "2" else 1
            return Derivative(inner, order, (), node.below, inner is not operand)
        case tree.Call(function="partial", arguments=(operand,), below=Named() as x):
            return Derivative(operand, by=(symbol(name_of(x)),))
        case tree.Quotient() if by := _differentials(node.denominator):
            top = _after_d(_factors(node.numerator))
            return Derivative(top, by=by) if top else None
        case tree.Product(factors=(tree.Quotient() as first, *rest)) if rest:
            by = _differentials(first.denominator)
            if by and _is_d(first.numerator):
                return Derivative(_joined(rest, node.operators[1:]), by=by)
            if (alone := as_derivative(first)) and isinstance(alone.of, Named) and len(rest) == 1:
                at = rest[0]
                if isinstance(at, tree.Group) and len(at.items) > 1:
                    return Derivative(tree.Apply(node.text, alone.of, at), by=alone.by)
        case tree.Product() if node.operators.count("/") == 1:
            cut = node.operators.index("/")
            by = _differentials(_joined(node.factors[cut:], node.operators[cut:]))
            top = _after_d(node.factors[:cut])
            return Derivative(top, by=by) if by and top else None
    return None


def _factors(node: Node) -> tuple[Node, ...]:
    return node.factors if isinstance(node, tree.Product) and not any(node.operators) else (node,)


def _joined(factors: Sequence[Node], operators: Sequence[str]) -> Node:
    text = factors[0].text.through(factors[-1].text)
    return (
        factors[0]
        if len(factors) == 1
        else tree.Product(text, ("", *operators[1:]), tuple(factors))
    )


def _is_d(node: Node) -> bool:
    node = node.base if isinstance(node, tree.Power) else node
    if isinstance(node, tree.Call):
        return node.function == "partial" and not node.arguments
    return isinstance(node, Named) and name_of(node) == "d"


def _after_d(factors: Sequence[Node]) -> Node | None:
    match factors:
        case (tree.Call(function="partial", arguments=(operand,)),):
            return operand
        case (tree.Apply(head=head, group=group),) if _is_d(head):
            return group
        case (d, operand) if _is_d(d):
            return operand
    return None


def _differentials(node: Node) -> tuple[Symbol, ...]:
    """The variables of ∂x ∂y or dx², each as often as its order; none for anything else."""
    factors, found = list(_factors(node)), list[Symbol]()
    while factors:
        taken = 2 if _is_d(factors[0]) else 1
        match _after_d(factors[:taken]):
            case Named() as x:
                found.append(symbol(name_of(x)))
            case tree.Power(base=Named() as x, exponent=tree.Number(value=n)) if (
                n <= _HIGHEST_ORDER
            ):
                found += [symbol(name_of(x))] * int(n)
            case _:
                return ()
        factors = factors[taken:]
    return tuple(found)


def subject_of(written: Derivative) -> tuple[str, tree.Group | None]:
    """The name of the function, and any arguments at which the derivative is taken."""
    if isinstance(written.of, tree.Apply):
        return name_of(written.of.head), written.of.group
    return name_of(written.of), None


def directions(written: Derivative, variables: Sequence[Symbol]) -> tuple[Symbol, ...]:
    """The variables along which a gradient is taken."""
    if written.along is None:
        return tuple(variables)
    stems = names_under(written.along)
    if written.order == 2 and stems == {"x"}:  # all but the multipliers
        stems = {stem for x in variables if (stem := stem_of(x.name)) not in GREEK}
    chosen = tuple(x for x in variables if {x.name, stem_of(x.name)} & stems)
    if not chosen:
        raise written.along.text.error("the variables of this gradient are not known")
    return chosen


def derivative_in(node: Node, evaluate: "Evaluator") -> Value | None:
    """The node's value if it is a derivative, and None if it is not."""
    if (written := as_derivative(node)) is None:
        return None
    names, (name, arguments) = evaluate.names, subject_of(written)
    if name not in names.functions:
        body = evaluate.value(written.of)
        if is_matrix(body) or isinstance(body, Symbol):
            raise node.text.error(f"the function {written.of.text.quoted()} is not given")
        names, name = Names(functions={"": Function(variables_of(body), body)}), ""
        arguments = None
    function = names.functions[name]
    if not written.by:
        among = directions(written, function.variables)
        value = derivatives_of(names, name, written.order, among)
        value = collapsed(value.T if written.is_transposed else value)
    elif set(written.by) <= function.body.free_symbols | set(function.variables):
        value = differentiate(names, name, written.by)
    else:
        raise node.text.error("the function does not have this variable")
    return evaluate.at(function.variables, value, arguments) if arguments else value
