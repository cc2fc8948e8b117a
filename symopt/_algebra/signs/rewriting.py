"""Rewritings that are right on a domain, because of signs that hold there."""

from typing import TYPE_CHECKING

import sympy
from sympy import Expr, Mul, S

from symopt._algebra.normal import factored
from symopt._algebra.signs.proof import Effort, Proof

if TYPE_CHECKING:
    from symopt._algebra.signs.domain import Domain


class Branches:
    """Replaces each abs, max and min by its branch, if only one applies on the domain."""

    def __init__(self, domain: "Domain", effort: Effort) -> None:
        self.domain, self.effort = domain, effort
        self.proofs: list[Proof] = []

    def without_kinks(self, expression: Expr) -> Expr:
        """A square under a root comes out as an abs first, so that no kink stays hidden."""
        if expression.is_Atom or expression.is_number:
            return expression
        arguments = [self.without_kinks(argument) for argument in expression.args]
        if isinstance(expression, sympy.Abs):
            return self._size(arguments[0])
        if isinstance(expression, sympy.Max | sympy.Min):
            arguments = self._contenders(arguments, 1 if isinstance(expression, sympy.Max) else -1)
        if expression.is_Pow and expression.exp.is_Rational and expression.exp.q == 2:
            factors = Mul.make_args(factored(arguments[0]))
            squares, rest = sympy.sift(factors, _is_square, binary=True)
            if squares and Mul(*rest).is_number and Mul(*rest).is_positive:
                sizes = [self._size(square.base) ** (square.exp / 2) for square in squares]
                return Mul(*rest) ** expression.exp * Mul(*sizes) ** expression.exp.p
        return expression if tuple(arguments) == expression.args else expression.func(*arguments)

    def _size(self, inside: Expr) -> Expr:
        if known := self.domain.signed(inside, self.effort, strict=False):
            self.proofs.append(known[1])
            return known[0] * inside
        return sympy.Abs(inside, evaluate=bool(inside.is_polynomial()))

    def _contenders(self, arguments: list[Expr], way: int) -> list[Expr]:
        """The arguments without those that another always beats."""
        kept = list(dict.fromkeys(arguments))
        for a in list(kept):
            attempts = (self.domain.nonnegative(way * (b - a), self.effort) for b in kept if b != a)
            if proof := next(filter(None, attempts), None):
                self.proofs.append(proof)
                kept.remove(a)
        return kept


def _is_square(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_even and not factor.is_number)


def split(domain: "Domain", expression: Expr) -> Expr:
    """log(u v) as log u + log v, and (u v)^p as u^p v^p, where the factors keep their signs."""
    if expression.is_Atom or expression.is_number:
        return expression
    arguments = tuple(split(domain, argument) for argument in expression.args)
    expression = expression if arguments == expression.args else expression.func(*arguments)
    is_log = isinstance(expression, sympy.log)
    if not is_log and not (expression.is_Pow and not expression.exp.is_Integer):
        return expression
    powers = []
    for factor in Mul.make_args(factored(expression.args[0])):
        is_power = factor.is_Pow or (is_log and isinstance(factor, sympy.exp))
        base, power = (factor.base, factor.exp) if is_power else (factor, S.One)
        if not (known := domain.signed(base, Effort.ALGEBRA, strict=is_log)):
            return expression
        powers.append((known[0] * base, power))
    if is_log:
        return sympy.Add(*(power * sympy.log(base) for base, power in powers))
    return Mul(*(base ** (power * expression.exp) for base, power in powers))
