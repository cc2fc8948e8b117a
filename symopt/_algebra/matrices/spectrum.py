"""Exact eigenvalues: the characteristic polynomial, its irreducible factors, and their roots."""

from dataclasses import dataclass

import sympy
from sympy import Add, Expr, Float, I, MatrixBase, Poly, Symbol

from symopt._algebra.matrices.entries import tidy
from symopt._algebra.matrices.minors import minor_sums
from symopt._model.names import symbol, unused
from symopt._model.spelling import ROOT_VARIABLE

_DIGITS = 20


@dataclass(frozen=True)
class RootsOf:
    """An irreducible factor of the characteristic polynomial, with the eigenvalues it gives.

    The roots are in radicals where those are short, and `CRootOf` otherwise. There are none if
    neither is possible, as for most cubics with irrational or symbolic coefficients.
    """

    polynomial: Poly
    multiplicity: int
    roots: tuple[Expr, ...]

    @property
    def in_radicals(self) -> bool:
        return bool(self.roots) and not any(root.has(sympy.CRootOf) for root in self.roots)

    def decimals(self) -> tuple[Expr, ...]:
        """The roots in floating point, real ones first and in order; none if it has symbols."""
        if self.polynomial.free_symbols_in_domain:
            return ()
        if not (self.polynomial.domain.is_ZZ or self.polynomial.domain.is_QQ):
            return tuple(self.polynomial.nroots(_DIGITS, maxsteps=500))
        import flint

        whole = self.polynomial.clear_denoms()[1].all_coeffs()
        with flint.ctx.workdps(2 * _DIGITS):
            balls = flint.fmpz_poly([int(c) for c in reversed(whole)]).complex_roots()
            roots = [_decimal(ball.real) + I * _decimal(ball.imag) for ball, _ in balls]
        return tuple(sorted(roots, key=_position))


@dataclass(frozen=True)
class Spectrum:
    variable: Symbol  # λ, or λ' if the matrix has a λ of its own
    polynomial: Expr  # det(A - λI), expanded
    factors: tuple[RootsOf, ...]

    @property
    def in_radicals(self) -> bool:
        return all(factor.in_radicals for factor in self.factors)

    @property
    def eigenvalues(self) -> tuple[Expr, ...] | None:
        """Each as often as its multiplicity; None unless all can be named.

        Numbers in radicals come in increasing order, the real ones first.
        """
        if not all(factor.roots for factor in self.factors):
            return None
        roots = [r for f in self.factors for r in f.roots for _ in range(f.multiplicity)]
        numbers = self.in_radicals and all(root.is_number for root in roots)
        return tuple(sorted(roots, key=_position) if numbers else roots)


def spectrum(matrix: MatrixBase) -> Spectrum:
    """The eigenvalues of a square matrix.

    >>> spectrum(sympy.Matrix([[2, 1], [1, 1]])).eigenvalues
    (3/2 - sqrt(5)/2, sqrt(5)/2 + 3/2)
    """
    variable = symbol(unused("lambda", {x.name for x in matrix.free_symbols}))
    sums = minor_sums(matrix)
    polynomial = Add(*(c * (-variable) ** (matrix.rows - k) for k, c in enumerate(sums)))
    factors = [RootsOf(q, power, _roots(q)) for q, power in _factors(polynomial, variable)]
    return Spectrum(variable, polynomial, tuple(sorted(factors, key=_factor_order)))


def _factors(polynomial: Expr, variable: Symbol) -> list[tuple[Poly, int]]:
    numerator = sympy.expand(sympy.numer(sympy.together(polynomial)))
    exact = Poly(numerator, variable, extension=True)
    if exact.domain.is_EX:  # sympy factors nothing there, so take each oddity for a symbol
        pairs = sympy.factor_list(numerator)[1]
        return [(Poly(q, variable), int(power)) for q, power in pairs if q.has(variable)]
    pairs = exact.factor_list()[1]
    return [(Poly(q.as_expr(), variable), power) for q, power in pairs]


def _roots(q: Poly) -> tuple[Expr, ...]:
    if q.degree() == 1:
        return (tidy(-q.nth(0) / q.nth(1)),)
    if q.degree() == 2:
        return _quadratic_roots(*q.all_coeffs())
    if q.degree() == 4 and q.nth(1) == q.nth(3) == 0:
        squares = _quadratic_roots(q.nth(4), q.nth(2), q.nth(0))
        if all(square.is_number and square.is_real for square in squares):
            return tuple(
                sorted((s * sympy.sqrt(r) for r in squares for s in (-1, 1)), key=_position)
            )
    if q.domain.is_ZZ or q.domain.is_QQ:
        return tuple(
            sympy.CRootOf(Poly(q.all_coeffs(), ROOT_VARIABLE), k) for k in range(q.degree())
        )
    return ()


def _quadratic_roots(a: Expr, b: Expr, c: Expr) -> tuple[Expr, ...]:
    discriminant = tidy((b * b - 4 * a * c) / (4 * a * a))
    if discriminant.is_number:
        root = sympy.sqrtdenest(sympy.sqrt(discriminant))
    else:  # either sign of a square factor's root will do, since both roots are taken
        constant, pairs = sympy.factor_list(sympy.numer(discriminant) * sympy.denom(discriminant))
        outside = sympy.Mul(*(factor ** (power // 2) for factor, power in pairs))
        inside = sympy.Mul(*(factor ** (power % 2) for factor, power in pairs))
        root = outside * sympy.sqrt(sympy.sign(constant) * inside) * sympy.sqrt(abs(constant))
        root /= sympy.denom(discriminant)
    centre = tidy(-b / (2 * a))
    return centre - root, centre + root


def _decimal(ball: "sympy.Basic") -> Expr:
    return sympy.S.Zero if ball.contains(0) else Float(ball.mid().str(_DIGITS, radius=False))


def _position(number: Expr) -> tuple[bool, Expr, Expr]:
    real, imaginary = number.evalf(3 * _DIGITS).as_real_imag()
    return imaginary != 0, real, imaginary


def _factor_order(factor: RootsOf) -> tuple[object, ...]:
    if factor.in_radicals and factor.roots[0].is_number:
        return 0, _position(factor.roots[0])
    return 1, factor.polynomial.degree(), sympy.default_sort_key(factor.polynomial.as_expr())
