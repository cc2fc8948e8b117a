"""The gradient and the Hessian as steps, for any derivation that needs them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from symopt._calculus.rules import gradient, hessian
from symopt._model.blocks import Block, Equation, display, say
from symopt._model.maths import Frac, Maths, formula
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step

_F, _H = symbol("f"), symbol("H")
_WIDEST_MATRIX = 90  # letters in a row, above which a Hessian is listed entry by entry


@dataclass(frozen=True)
class Gradient(Step):
    variables: tuple[Symbol, ...]
    vector: ImmutableMatrix
    name: Maths = _F  # of the function

    @classmethod
    def of(cls, function: Expr, variables: Sequence[Symbol], name: Maths = _F) -> "Gradient":
        return cls(tuple(variables), gradient(function, variables), name)

    def explain(self, detail: Detail) -> Iterator[Block]:
        if len(self.variables) == 1:
            yield say("The derivative is")
            left = formula("{}'({})", self.name, self.variables[0])
            yield display(Equation(left, "=", self.vector[0]), numbered=True)
        else:
            yield say("The gradient is")
            yield display(Equation(formula("∇{}", self.name), "=", self.vector), numbered=True)


@dataclass(frozen=True)
class Hessian(Step):
    variables: tuple[Symbol, ...]
    matrix: ImmutableMatrix
    name: Maths = _F  # of the function
    letter: Maths = _H  # by which later steps call the matrix

    @classmethod
    def of(
        cls, function: Expr, variables: Sequence[Symbol], name: Maths = _F, letter: Maths = _H
    ) -> "Hessian":
        return cls(tuple(variables), hessian(function, variables), name, letter)

    def explain(self, detail: Detail) -> Iterator[Block]:
        n, left = len(self.variables), formula("{} = ∇^2 {}", self.letter, self.name)
        if n == 1:
            yield say("The second derivative is")
            left = formula("{} = {}''({})", self.letter, self.name, self.variables[0])
            yield display(Equation(left, "=", self.matrix[0]), numbered=True)
        elif is_wide(self.matrix):
            yield say("The Hessian {} is symmetric, with the entries", left)
            yield display(
                *(
                    Equation(partial(self.name, x, y), "=", self.matrix[i, j])
                    for i, x in enumerate(self.variables)
                    for j, y in enumerate(self.variables[i:], i)
                )
            )
        else:
            constant = self.matrix.free_symbols.isdisjoint(self.variables)
            yield say("The Hessian is the same at every point:" if constant else "The Hessian is")
            yield display(Equation(left, "=", self.matrix), numbered=True)


def partial(name: Maths, *variables: Symbol) -> Frac:
    """The symbol of a first or second partial derivative."""
    if len(variables) == 1:
        return Frac(formula("∂{}", name), formula("∂{}", *variables))
    below = "∂{}^2" if variables[0] == variables[1] else "∂{}∂{}"
    return Frac(formula("∂^2 {}", name), formula(below, *variables))


def is_wide(matrix: ImmutableMatrix) -> bool:
    """Whether its formulas, side by side, would run off the page."""
    if matrix.cols == 1 or all(entry.is_Atom for entry in matrix):
        return False
    return sum(max(map(_width, matrix[:, j])) + 2 for j in range(matrix.cols)) > _WIDEST_MATRIX


def _width(entry: Expr) -> int:
    fractions = map(sympy.fraction, sympy.Add.make_args(entry))
    return sum(max(len(str(part).replace("*", "")) for part in pair) + 2 for pair in fractions)
