"""Determinants, minors and the coefficients of the characteristic polynomial."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from sympy import Expr, MatrixBase, S
from sympy.polys.matrices import DomainMatrix

from symopt._algebra.matrices.entries import is_rational, tidy
from symopt._algebra.matrices.ldl import Definiteness


@dataclass(frozen=True)
class Minor:
    """The determinant of what lies in these rows and in the same columns, counted from 0."""

    rows: tuple[int, ...]
    value: Expr


def determinant(matrix: MatrixBase) -> Expr:
    """The determinant. Symbols are never divided by, so it holds for all their values."""
    if not matrix.rows:
        return S.One
    if is_rational(matrix):
        exact = DomainMatrix.from_Matrix(matrix)
        return exact.domain.to_sympy(exact.det())
    return minor_sums(matrix)[-1]


def minor_sums(matrix: MatrixBase) -> tuple[Expr, ...]:
    """For k = 0, ..., n, the sum of the principal minors of order k.

    It is the coefficient of (-λ)^(n-k) in det(A - λI).
    """
    exact = DomainMatrix.from_Matrix(matrix, composite=True)
    coefficients = map(exact.domain.to_sympy, exact.charpoly())
    return tuple(tidy((-1) ** k * c) for k, c in enumerate(coefficients))


def principal_minor(matrix: MatrixBase, rows: Sequence[int]) -> Minor:
    return Minor(tuple(rows), determinant(matrix.extract(list(rows), list(rows))))


def leading_minors(matrix: MatrixBase) -> tuple[Minor, ...]:
    """Those of the top left corners, from the smallest up."""
    return tuple(principal_minor(matrix, range(k + 1)) for k in range(matrix.rows))


def principal_minors(matrix: MatrixBase) -> Iterator[Minor]:
    """All 2^n - 1 of them, from the smallest up, each computed when it is asked for."""
    for order in range(1, matrix.rows + 1):
        for rows in combinations(range(matrix.rows), order):
            yield principal_minor(matrix, rows)


def definiteness_by_minors(signs: Sequence[tuple[int, int]]) -> Definiteness:
    """From the order and the sign of every principal minor of a symmetric matrix."""
    singular = any(sign == 0 for _, sign in signs)
    if all(sign >= 0 for _, sign in signs):
        return Definiteness.of((1, 0) if singular else (1,))
    if all((-1) ** order * sign >= 0 for order, sign in signs):
        return Definiteness.of((-1, 0) if singular else (-1,))
    return Definiteness.INDEFINITE
