"""Exact arithmetic on expressions in one algebraic number, θ."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, cmp_to_key

import sympy
from flint import arb, arb_poly, ctx, fmpq, fmpq_mat, fmpq_poly
from sympy import Add, Expr

from symopt._algebra.roots import Root, precisions, rational, real_roots
from symopt._model.names import symbol

THETA = symbol("θ#")  # a name that no problem can have

_LARGEST_POWER = 1000


class NotInFieldError(Exception):
    """The expression is not plainly a rational function of θ, or it divides by zero."""


@dataclass(frozen=True)
class Field:
    """The rational functions of θ. An element is a polynomial of lower degree than θ's own."""

    generator: Root
    radicals: tuple[Expr, ...] = ()  # elements to try wherever a root has to be taken

    @cached_property
    def modulus(self) -> fmpq_poly:
        return self.generator.polynomial

    @cached_property
    def _known(self) -> dict[Expr, fmpq_poly]:
        return {THETA: fmpq_poly([0, 1]) % self.modulus}

    def element(self, expression: Expr) -> fmpq_poly:
        if expression.is_Rational:
            return fmpq_poly([fmpq(int(expression.p), int(expression.q))])
        if expression not in self._known:
            self._known[expression] = self._computed(expression)
        return self._known[expression]

    def sign(self, element: fmpq_poly) -> int:
        if element.degree() < 1:
            return int(element[0] > 0) - int(element[0] < 0)
        balls = (self.ball(element, bits) for bits in precisions())
        return next(1 if ball > 0 else -1 for ball in balls if not ball.contains(0))

    def ball(self, element: fmpq_poly, bits: int) -> arb:
        """Around the element, with enough further bits to make up for cancellation."""
        bits += 1 << (int(element.numer().height_bits()) + 8 * element.degree()).bit_length()
        with ctx.workprec(bits):
            return arb_poly(element)(self.generator.ball(bits))

    def root(self, element: fmpq_poly) -> Root:
        """The element as a root of its own polynomial."""
        shifts = [element.left_shift(k) % self.modulus for k in range(self.generator.degree)]
        roots = real_roots(self._matrix(shifts).charpoly())
        for bits in precisions():
            roots = [root for root in roots if root.ball(bits).overlaps(self.ball(element, bits))]
            if len(roots) == 1:
                break
        return roots[0]

    def rebased(self, elements: Sequence[fmpq_poly]) -> tuple[Root, list[fmpq_poly]]:
        """The elements in terms of the simplest of them that can serve as θ, if one can."""
        degree = self.generator.degree
        options = [(r, e) for e in elements if (r := self.root(e)).degree == degree]
        if not options:
            return self.generator, list(elements)
        root, new = min(options, key=lambda option: sum(map(abs, option[0].coefficients)))
        powers = [self._power(new, k) for k in range(degree)]
        solved = self._matrix(powers).solve(self._matrix(elements))
        return root, list(map(fmpq_poly, solved.transpose().tolist()))

    def _compare(self, a: fmpq_poly, b: fmpq_poly) -> int:
        return self.sign(a - b)

    def _matrix(self, columns: Sequence[fmpq_poly]) -> fmpq_mat:
        return fmpq_mat([[column[k] for column in columns] for k in range(self.generator.degree)])

    def _computed(self, expression: Expr) -> fmpq_poly:
        parts = expression.args
        if expression.is_Add:
            return sum(map(self.element, parts), fmpq_poly())
        if expression.is_Mul:
            product = fmpq_poly([1])
            for part in parts:
                product = product * self.element(part) % self.modulus
            return product
        if expression.is_Pow and expression.exp.is_Rational:
            root = self._radical(self.element(expression.base), int(expression.exp.q))
            return self._power(root, int(expression.exp.p))
        if isinstance(expression, sympy.Abs):
            return self.element(parts[0]) * self.sign(self.element(parts[0]))
        if isinstance(expression, sympy.Max | sympy.Min):
            pick = max if isinstance(expression, sympy.Max) else min
            return pick(map(self.element, parts), key=cmp_to_key(self._compare))
        raise NotInFieldError

    def _radical(self, base: fmpq_poly, degree: int) -> fmpq_poly:
        if degree == 1:
            return base
        for radical in map(self.element, self.radicals):
            if self.sign(radical) >= 0 and self._power(radical, degree) == base:
                return radical
        raise NotInFieldError

    def _power(self, base: fmpq_poly, exponent: int) -> fmpq_poly:
        if abs(exponent) > _LARGEST_POWER or (exponent < 0 and base == 0):
            raise NotInFieldError
        if exponent < 0:
            base = base.xgcd(self.modulus)[1]
        power = fmpq_poly([1])
        for bit in f"{abs(exponent):b}":
            power = power * power * (base if bit == "1" else 1) % self.modulus
        return power


def in_theta(element: fmpq_poly) -> Expr:
    return Add(*(rational(a) * THETA**k for k, a in enumerate(element.coeffs()) if a))
