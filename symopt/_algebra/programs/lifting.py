"""Algebraic functions as polynomials, with a new variable for each root and each reciprocal."""

import math
from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr, Symbol

from symopt._algebra.conditions import subexpressions
from symopt._algebra.systems import TooHardError
from symopt._model.names import symbol

_LARGEST_DEGREE = 60
_MOST_TERMS = 200_000  # before like ones are gathered


class Lifting:
    """u^q = b with u >= 0 stands for b^(1/q), and w b = 1 for 1/b."""

    def __init__(self, variables: Sequence[Symbol], functions: Sequence[Expr]) -> None:
        self.variables = list(variables)
        self.equations: list[Expr] = []
        self.radicals: dict[Symbol, Expr] = {}  # what each u stands for
        self._new: dict[tuple[Expr, int], Symbol] = {}
        self._degrees: dict[Expr, int] = {}  # one root of each base serves all its powers
        for part in subexpressions(*functions):
            if part.is_Pow and part.exp.is_Rational:
                self._degrees[part.base] = math.lcm(self._degrees.get(part.base, 1), part.exp.q)

    def lifted(self, function: Expr) -> Expr:
        """In the new variables. What is not algebraic stays, with its arguments lifted."""
        if function.is_Atom or not function.args or function.is_Poly:
            return function
        if not (function.is_Pow and function.exp.is_Rational):
            return function.func(*map(self.lifted, function.args))
        base, exponent = self.lifted(function.base), function.exp
        if not exponent.is_Integer:
            q = self._degrees.get(function.base, exponent.q)
            base, exponent = self._variable(base, q), exponent * q
            self.radicals[base] = function.base ** (function.exp / exponent)
        return base**exponent if exponent > 0 else self._variable(base, -1) ** -exponent

    def _variable(self, base: Expr, degree: int) -> Symbol:
        if (base, degree) not in self._new:
            u = self._new[base, degree] = symbol(f"u#{len(self._new)}")
            self.variables.append(u)
            self.equations.append(u * base - 1 if degree < 0 else u**degree - base)
        return self._new[base, degree]

    def polynomial(self, function: Expr) -> fmpq_mpoly:
        """A lifted function, once all are lifted. Raises `TooHardError` unless it is algebraic."""
        ring = fmpq_mpoly_ctx.get(("v", max(1, len(self.variables))), "degrevlex")
        if function.is_Rational:
            return ring.constant(fmpq(int(function.p), int(function.q)))
        if function in self.variables:
            return ring.gen(self.variables.index(function))
        if function.is_Add:
            return sum(map(self.polynomial, function.args))
        if function.is_Mul:
            factors = list(map(self.polynomial, function.args))
        elif function.is_Pow and function.exp.is_Integer and 0 < function.exp <= _LARGEST_DEGREE:
            factors = [self.polynomial(function.base)] * int(function.exp)
        else:
            raise TooHardError
        product = ring.constant(1)
        for factor in factors:
            if len(product) * len(factor) > _MOST_TERMS or product.total_degree() > _LARGEST_DEGREE:
                raise TooHardError
            product *= factor
        return product
