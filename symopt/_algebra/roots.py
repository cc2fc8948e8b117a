"""Real algebraic numbers, each a numbered real root of an irreducible integer polynomial."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy
from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly
from sympy import Expr, Rational

from symopt._model.spelling import ROOT_VARIABLE

_LARGEST_SPELLED_DEGREE = 12  # beyond these, a decimal says more than the polynomial does
_LARGEST_SPELLED_BITS = 600


def precisions() -> Iterator[int]:
    """Numbers of bits, without end: for questions that enough precision is sure to settle."""
    bits = 128
    while True:
        yield bits
        bits *= 2


@dataclass(frozen=True)
class Root:
    """Equal numbers are equal records.

    >>> [root.expression() for root in real_roots(fmpq_poly([0, -2, 0, 1]))]
    [0, -sqrt(2), sqrt(2)]
    """

    coefficients: tuple[int, ...]  # from the constant up, coprime, the last one positive
    index: int = 0  # among the real roots, from the least

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def polynomial(self) -> fmpq_poly:
        return fmpq_poly(list(self.coefficients))

    def ball(self, bits: int = 128) -> arb:
        return _balls(self.coefficients, bits)[self.index]

    def expression(self) -> Expr | None:
        """In radicals where that is easy, else as a `CRootOf`; None if too long to be of use."""
        if (radicals := self._in_radicals()) is not None:
            return radicals
        bits = max(abs(a).bit_length() for a in self.coefficients)
        if self.degree > _LARGEST_SPELLED_DEGREE or bits > _LARGEST_SPELLED_BITS:
            return None
        return self.root_of()

    def root_of(self) -> Expr:
        return sympy.CRootOf(sympy.Poly(self.coefficients[::-1], ROOT_VARIABLE), self.index)

    def _in_radicals(self) -> Expr | None:
        """Shifted to the mean of its roots, the polynomial may be linear or quadratic in x^k."""
        mean = fmpq(-self.coefficients[-2], self.degree * self.coefficients[-1])
        if self.degree == 1:
            return rational(mean)
        deflated, k = self.polynomial(fmpq_poly([mean, 1])).deflation()
        if deflated.degree() > 2:
            return None
        powers = [root._in_radicals() for root in real_roots(deflated)]  # ascending
        if k % 2:
            offsets = [sympy.real_root(power, k) for power in powers]
        else:
            signs = [root.sign() for root in real_roots(deflated)]
            positive = [sympy.root(p, k) for p, sign in zip(powers, signs, strict=True) if sign > 0]
            offsets = [-offset for offset in reversed(positive)] + positive
        offset = offsets[self.index]
        return rational(mean) + (sympy.sqrtdenest(offset) if self.degree == 4 else offset)

    def sign(self) -> int:
        return self.compare(Root((0, 1)))

    def compare(self, other: "Root") -> int:
        """-1, 0 or 1, as this number is less than, equal to or greater than the other."""
        if self == other:
            return 0
        pairs = ((self.ball(bits), other.ball(bits)) for bits in precisions())
        return next(1 if a > b else -1 for a, b in pairs if not a.overlaps(b))


def rational(number: fmpq) -> Expr:
    return Rational(int(number.p), int(number.q))


def real_roots(polynomial: fmpq_poly) -> list[Root]:
    """The distinct real roots of a nonzero polynomial, factor by factor."""
    factors = [tuple(map(int, factor.coeffs())) for factor, _ in polynomial.numer().factor()[1]]
    factors.sort(key=lambda factor: (len(factor), factor))
    return [Root(factor, i) for factor in factors for i in range(len(_balls(factor, 128)))]


@lru_cache(maxsize=2048)
def _balls(coefficients: tuple[int, ...], bits: int) -> tuple[arb, ...]:
    """Disjoint balls around the real roots, ascending. Arb gives those no imaginary part at all."""
    with ctx.workprec(bits):
        roots = fmpz_poly(list(coefficients)).complex_roots()
        return tuple(sorted((z.real for z, _ in roots if z.imag.is_zero()), key=arb.mid))
