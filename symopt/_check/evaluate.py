"""The value of a formula in a piece of homework, where less is declared than in a problem."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy
from sympy import Expr, ImmutableMatrix, S, Symbol, eye

from symopt._check.derivatives import derivative_in, differentiate
from symopt._check.names import Function, Names, name_of, names_under, stem_of
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._read import operations, tree
from symopt._read.operations import Value, entries, is_matrix, is_vector
from symopt._read.scope import Scope
from symopt._read.tree import Named, Node

IDENTITY = symbol("I")  # of whatever size its neighbours need


@dataclass
class Evaluator(Scope):
    """The last three fields choose among the readings that a formula may reasonably have."""

    names: Names = field(default_factory=Names)
    sign: int = 1  # of each ±
    is_loose: bool = False  # 2½ is a product, 2½x a mixed number, and log has base 10
    nudged: tree.Number | None = None  # a decimal to move by half a unit in its last place

    def attempt(self, node: Node) -> Value | None:
        """The value, or None if there is none."""
        try:
            return self.value(node)
        except InputError:
            return None

    def lookup(self, node: Named) -> Value | None:
        """x1 stays a variable even when x has been given as a point."""
        if tree.is_bare(node) and node.base in self.indices:
            return super().lookup(node)
        name = self.spelling(node)
        if name in self.names.values:
            return self.names.values[name]
        if (function := self.function(node)) is None:
            return None
        is_derivative = name not in self.names.functions
        return function.body if is_derivative or name in self.names.bare else None

    def function(self, node: Named) -> Function | None:
        """What the name stands for, if that is a function or one of its derivatives: f', f_xy."""
        functions = self.names.functions
        if (name := name_of(node)) in functions:
            return functions[name]
        if not (derivative := self.as_derivative(node)):
            return None
        return Function(functions[derivative[0]].variables, differentiate(self.names, *derivative))

    def as_derivative(self, node: Named) -> tuple[str, tuple[Symbol, ...]] | None:
        """For f' or f_xy, the function and the variables by which it is differentiated."""
        functions = self.names.functions
        if node.primes and (parent := name_of(replace(node, primes=0))) in functions:
            variables = functions[parent].variables
            by = variables * node.primes if len(variables) == 1 else ()
        elif node.subscripts and (parent := name_of(replace(node, subscripts=()))) in functions:
            variables = functions[parent].variables
            parts = [getattr(part, "factors", (part,)) for part in node.subscripts]
            by = tuple(symbol(name_of(x)) for part in parts for x in part)
        else:
            return None
        return (parent, by) if by and set(by) <= set(variables) else None

    def value(self, node: Node) -> Value:
        if self.names.results and node in self.names.results:
            return self.names.results[node]
        if (found := derivative_in(node, self)) is not None:
            return found
        if (found := self._special(node)) is None:
            found = super().value(node)
        if found.has(S.Infinity, S.NegativeInfinity):
            raise node.text.error("there is no arithmetic with infinity")
        return found

    def _special(self, node: Node) -> Value | None:
        match node:
            case tree.Number() if node is self.nudged:
                return to_sympy(node.value + Fraction(1, 2 * 10**node.places))
            case tree.Matrix() if self.names.values and self._is_all_letters(node):
                return replace(self, names=Names()).value(node)
            case tree.Items():
                return self.value(tree.Group(node.text, "(", node.items, ")"))
            case tree.Sum():
                return self._sum(node)
            case tree.Product():
                return self._product(node)
            case tree.Apply(head=head) if function := self.function(head):
                return self.at(function.variables, function.body, node.group)
            case tree.Apply(head=head, group=tree.Group(items=(Named(),))) if head.base.isupper():
                raise node.text.error(f"the function {head.text.quoted()} is not given")
            case tree.Power(base=tree.Apply(head=head)) if self.function(head):
                return operations.power(self.value(node.base), self.value(node.exponent), node.text)
            case tree.Power(exponent=Named(base="t")) if is_matrix(base := self.value(node.base)):
                return base.T
            case tree.Power(base=Named(base="x" | "y" | "d" | "p" | "lambda")) if self._is_iterate(
                node
            ):
                raise node.text.error(f"{node.text.quoted()} may be an iterate or a power")
            case tree.Group(opening="{", items=(inside,)) if (x := self.scalar(inside)).is_number:
                return x - sympy.floor(x)
            case tree.Call(function="exp" | "log" | "sqrt" | "sin" | "cos", arguments=(x,)) if (
                is_matrix(self.value(x))
            ):
                raise node.text.error("functions of a matrix are not worked out")
            case tree.Call(function="log", below=None) if self.is_loose and "log" in str(node.text):
                return super().value(replace(node, function="log10"))
        return None

    def _is_iterate(self, node: tree.Power) -> bool:
        index = str(node.exponent.text).strip("{} ")
        return index in ("0", "1") or (
            "k" in names_under(node.exponent) and "k" not in self.indices
        )

    def _is_all_letters(self, node: tree.Matrix) -> bool:
        """Whether its a, b, c are entries, whatever vectors have those names."""
        cells = [
            [name_of(p) for p in cell.walk() if isinstance(p, Named)] for cell in node.children()
        ]
        names = {name for cell in cells for name in cell}
        return (
            all(cells)
            and bool(names & self.names.values.keys())
            and len(names - self.names.values.keys()) > 2
        )

    def _sum(self, node: tree.Sum) -> Value:
        factors = {"+": 1, "-": -1, "±": self.sign, "∓": -self.sign}
        terms = [factors[s] * self.value(t) for s, t in zip(node.signs, node.terms, strict=True)]
        if (model := next(filter(is_matrix, terms), None)) is not None:
            terms = [term if (full := shaped_like(term, model)) is None else full for term in terms]
        return operations.add(terms, node.text)

    def _product(self, node: tree.Product) -> Value | None:
        match node:
            case tree.Product(
                operators=("", "", *_), factors=(tree.Number(), tree.Quotient() as part, *rest)
            ) if all(isinstance(n, tree.Number) for n in part.children()):
                whole, fraction = self.value(node.factors[0]), self.value(part)
                is_mixed = (0 < fraction < 1 and whole.is_Integer and not rest) != self.is_loose
                first = whole + fraction if is_mixed else whole * fraction
                if not rest:
                    return first
                others = tree.Product(node.text, ("", *node.operators[2:]), (_one(node), *rest))
                return first * self.value(others)
        value = super().value(replace(node, factors=tuple(map(self._whole, node.factors))))
        if not any(is_matrix(part) for part in (value, *self._named_values(node))):
            return value
        seen_matrix = False
        for operator, factor in zip(node.operators, node.factors, strict=True):
            if isinstance(factor, Named) and self.lookup(factor) is None and factor.base != "I":
                if (seen_matrix and operator != "/") or factor.base[0].isupper() or factor.bold:
                    raise factor.text.error(f"{factor.text.quoted()} is not given in numbers")
            else:
                seen_matrix = seen_matrix or not isinstance(factor, tree.Number | tree.Quotient)
        return value.xreplace({IDENTITY: S.One})

    def _whole(self, factor: Node) -> Node:
        """f(2) in brackets, so that a product does not take it for two factors."""
        call = factor.base if isinstance(factor, tree.Power) else factor
        is_call = isinstance(call, tree.Apply) and self.function(call.head)
        return tree.Group(factor.text, "(", (factor,), ")") if is_call else factor

    def _named_values(self, node: tree.Product) -> list[Value | None]:
        return [self.lookup(factor) for factor in node.factors if isinstance(factor, Named)]

    def at(self, variables: Sequence[Symbol], body: Value, arguments: tree.Group) -> Value:
        """The body with these arguments. The x of f(x) stands for x1, x2, ... themselves."""
        stems = {stem_of(x.name) for x in variables}
        names = [name_of(item) for item in arguments.items]
        if all(names) and set(names) - {x.name for x in variables} and set(names) <= stems:
            return body
        values = [entry for item in arguments.items for entry in entries(self.value(item))]
        if len(values) != len(variables):
            if all(isinstance(value, Symbol) for value in values) and stems & set(names):
                return body
            raise arguments.text.error(f"the function takes {len(variables)} arguments")
        for power in body.atoms(
            sympy.Pow, sympy.exp
        ):  # refuse what is too large before sympy tries
            base, exponent = (
                e.xreplace(dict(zip(variables, values, strict=True))) for e in power.as_base_exp()
            )
            operations.power(base, exponent, arguments.text)
        result = body.xreplace(dict(zip(variables, values, strict=True)))
        if result.has(S.NaN, S.ComplexInfinity):
            raise arguments.text.error("the function is not defined there")
        return result


def _one(beside: Node) -> Node:
    return tree.Group(beside.text, "(", (tree.Number(beside.text, Fraction(1)),), ")")


def shaped_like(value: Value, model: ImmutableMatrix) -> ImmutableMatrix | None:
    """The value in the model's shape, where 0, a multiple of I or a turned vector can be that."""
    if is_matrix(value):
        turned = value.T if is_vector(value) else value
        return next((m for m in (value, turned) if m.shape == model.shape), None)
    if value == 0:
        return model * 0
    multiple = value.coeff(IDENTITY)
    if model.is_square and multiple != 0 and value.xreplace({IDENTITY: 0}) == 0:
        return ImmutableMatrix(multiple * eye(model.rows))
    return None


def may_be_matrix(value: Expr) -> bool:
    """Whether it has a capital in it: the name of a matrix, for all we know."""
    return any(x.name[0].isupper() for x in value.free_symbols)
