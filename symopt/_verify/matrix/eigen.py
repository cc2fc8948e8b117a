"""Eigenvalues and eigenvectors, one factor of the characteristic polynomial at a time."""

import math

import sympy
from sympy import Add, CRootOf, Expr, ImmutableMatrix, Matrix, Poly, Symbol, eye

from symopt._algebra.matrices.entries import tidied, vanishes
from symopt._algebra.zero import is_zero
from symopt._model.certificates.matrix import Eigen, Eigenspace
from symopt._verify.matrix.basics import (
    characteristic_coefficients,
    column_of,
    rank_of,
    require,
    require_zero,
    square_of,
)


def eigen(certificate: Eigen) -> dict[str, object]:
    A, λ, spaces = square_of(certificate.matrix), certificate.variable, certificate.factors
    require(not A.has(λ), "the polynomial's variable is in the matrix")
    monic = Add(*(c * λ**k for k, c in enumerate(reversed(characteristic_coefficients(A)))))
    stated = certificate.polynomial
    require_zero([stated - (-1) ** A.rows * monic], "this is not the characteristic polynomial")
    if not spaces:
        return {"characteristic_polynomial": stated}
    factors = [(_polynomial(space.polynomial, λ, A.rows), space.multiplicity) for space in spaces]
    degrees = [q.degree() * times for q, times in factors]
    require(min(degrees) > 0 and sum(degrees) == A.rows, "the factors have the wrong degrees")
    whole = math.prod((q.as_expr() / q.LC()) ** times for q, times in factors)
    _require_same(whole, monic, λ, "the factors do not make up the characteristic polynomial")
    spanning = []
    for space, (q, _) in zip(spaces, factors, strict=True):
        _check_roots(q, space.roots)
        spanning += _check_vectors(A, q, space) if space.vectors else []
    if spanning:
        require(rank_of(Matrix.hstack(*spanning)) == len(spanning), "the vectors are dependent")
    decided = not A.free_symbols and all(space.vectors for space in spaces)
    listed = [root for space in spaces for root in space.roots for _ in range(space.multiplicity)]
    return {
        "characteristic_polynomial": stated,
        "eigenvalues": tuple(listed) if len(listed) == A.rows else None,
        "eigenspaces": tuple(
            {
                "polynomial": space.polynomial,
                "eigenvalues": space.roots,
                "multiplicity": space.multiplicity,
                "vectors": tuple(map(ImmutableMatrix, space.vectors)),
            }
            for space in spaces
        ),
        "diagonalizable": len(spanning) == A.rows if decided else None,
    }


def _polynomial(expression: Expr, λ: Symbol, most: int) -> Poly:
    small = all(
        abs(p.exp) <= most for p in expression.atoms(sympy.Pow) if p.has(λ) and p.exp.is_number
    )
    require(small and expression.is_polynomial(λ), "a polynomial in the eigenvalue is expected")
    return Poly(expression, λ)


def _require_same(left: Expr, right: Expr, λ: Symbol, otherwise: str) -> None:
    require_zero(Poly(left - right, λ).all_coeffs(), otherwise)


def _check_roots(q: Poly, roots: tuple[Expr, ...]) -> None:
    require(not vanishes(q.LC()), "a factor has no leading term")
    if q.degree() > 1 and not q.free_symbols_in_domain:
        require(is_zero(q.discriminant()) is False, "a factor has a repeated root")
    if any(root.has(CRootOf) for root in roots) and (q.domain.is_ZZ or q.domain.is_QQ):
        named = tuple(CRootOf(q, k) for k in range(q.degree()))
        require(roots == named, "these are not the roots of their factor")
    elif roots:
        require(len(roots) == q.degree(), "a factor has the wrong number of roots")
        whole = q.LC() * math.prod(q.gen - root for root in roots)
        _require_same(whole, q.as_expr(), q.gen, "these are not the roots of their factor")


def _check_vectors(A: ImmutableMatrix, q: Poly, space: Eigenspace) -> list[Matrix]:
    """The vectors' coefficients, which span the same space as their values at the roots of q."""
    λ, n, coefficients = q.gen, A.rows, []
    for listed in space.vectors:
        entries = [_polynomial(entry, λ, q.degree() - 1) for entry in column_of(listed, n)]
        require(all(p.degree() < q.degree() for p in entries), "a vector's degree is too high")
        layers = [Matrix([p.nth(k) for p in entries]) for k in range(q.degree())]
        # (A - λI) v must be q(λ) times a constant vector, which its top coefficient gives away.
        for k, layer in enumerate(layers):
            lower = layers[k - 1] if k else 0 * layer
            remainder = A * layer - lower + layers[-1] * q.nth(k) / q.LC()
            require_zero(remainder, "a vector is not an eigenvector")
        coefficients += layers
    at_matrix = 0 * eye(n)
    for coefficient in q.all_coeffs():
        at_matrix = tidied(A * at_matrix + coefficient * eye(n))
    require(len(coefficients) == n - rank_of(at_matrix), "the eigenvectors are not a basis")
    return coefficients
