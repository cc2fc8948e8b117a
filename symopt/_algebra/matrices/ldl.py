"""Definiteness of a symmetric matrix, by writing it as L D L^T.

L is invertible and D is diagonal, so x^T A x = sum(d_k (l_k^T x)^2) over the columns l_k of L.
By Sylvester's law of inertia, the pivots d_k have the same signs as the eigenvalues.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import combinations, combinations_with_replacement
from typing import TypeAlias

from sympy import Expr, ImmutableMatrix, Matrix, MatrixBase, S, eye, zeros

from symopt._algebra.matrices.entries import entry_sign, primitive, tidied, tidy

SignTest: TypeAlias = Callable[[Expr], int | None]


class Definiteness(StrEnum):
    """The strongest word that applies. The zero matrix is called positive semidefinite."""

    POSITIVE_DEFINITE = "positive definite"
    POSITIVE_SEMIDEFINITE = "positive semidefinite"
    NEGATIVE_DEFINITE = "negative definite"
    NEGATIVE_SEMIDEFINITE = "negative semidefinite"
    INDEFINITE = "indefinite"

    @classmethod
    def of(cls, signs: tuple[int, ...]) -> "Definiteness":
        """From the signs of the eigenvalues, or of the pivots."""
        if -1 not in signs:
            return cls.POSITIVE_SEMIDEFINITE if 0 in signs else cls.POSITIVE_DEFINITE
        if 1 not in signs:
            return cls.NEGATIVE_SEMIDEFINITE if 0 in signs else cls.NEGATIVE_DEFINITE
        return cls.INDEFINITE


@dataclass(frozen=True)
class LDL:
    """matrix = lower * diag(pivots) * lower^T.

    Up to the order of its rows, `lower` is unit lower triangular, except that a zero diagonal is
    got past with two columns at once, from 4uv = (u + v)^2 - (u - v)^2.
    """

    matrix: ImmutableMatrix
    lower: ImmutableMatrix
    pivots: tuple[Expr, ...]
    signs: tuple[int, ...]

    @property
    def verdict(self) -> Definiteness:
        return Definiteness.of(self.signs)

    def witness(self, sign: int) -> ImmutableMatrix | None:
        """A simple nonzero v for which v^T A v has this sign; None if no pivot has it.

        For the sign 0, A v is the zero vector.
        """
        if sign not in self.signs:
            return None
        for value, vector in self._simple_values() if sign else ():
            if entry_sign(tidy(value)) == sign:
                return ImmutableMatrix(vector)
        unit = eye(len(self.signs))[:, self.signs.index(sign)]
        vector = primitive(self.lower.T.LUsolve(unit, iszerofunc=_is_zero))
        first = next(entry for entry in vector if entry != 0)
        return -vector if first.could_extract_minus_sign() else vector

    def _simple_values(self) -> Iterator[tuple[Expr, Matrix]]:
        A, unit = self.matrix, eye(self.matrix.rows)
        for i in range(A.rows):
            yield A[i, i], unit[:, i]
        for i, j in combinations(range(A.rows), 2):
            for s in (1, -1):
                yield A[i, i] + A[j, j] + 2 * s * A[i, j], unit[:, i] + s * unit[:, j]


def ldl(matrix: MatrixBase, sign: SignTest = entry_sign) -> LDL | None:
    """Factor a symmetric matrix. None if it runs out of pivots whose sign can be proved.

    >>> factors = ldl(Matrix([[1, 2], [2, 1]]))
    >>> factors.pivots, factors.verdict.value, list(factors.witness(-1))
    ((1, -3), 'indefinite', [1, -1])
    """
    rest, left = Matrix(tidied(matrix)), list(range(matrix.rows))
    squares: list[tuple[Expr, int, Matrix]] = []
    while left:
        if (found := _next_squares(rest, left, sign)) is None:
            return None
        rows, taken = found
        left = [i for i in left if i not in rows]
        before, rest = rest, zeros(matrix.rows)
        for i, j in combinations_with_replacement(left, 2):
            removed = sum(pivot * column[i] * column[j] for pivot, _, column in taken)
            rest[i, j] = rest[j, i] = tidy(before[i, j] - removed)
        squares += taken
    return LDL(
        ImmutableMatrix(matrix),
        tidied(Matrix.hstack(*(column for _, _, column in squares))),
        tuple(pivot for pivot, _, _ in squares),
        tuple(pivot_sign for _, pivot_sign, _ in squares),
    )


def _next_squares(
    rest: Matrix, left: list[int], sign: SignTest
) -> tuple[list[int], list[tuple[Expr, int, Matrix]]] | None:
    """The rows to clear next, and the squares (pivot, its sign, column) that clear them."""
    diagonal = {}
    for i in left:
        diagonal[i] = sign(rest[i, i])
        if pivot_sign := diagonal[i]:
            return [i], [(rest[i, i], pivot_sign, tidied(rest[:, i] / rest[i, i]))]
    empty = [i for i in left if diagonal[i] == 0]
    decided = len(empty) == len(left)
    for i, j in combinations(empty, 2):
        if pair_sign := sign(b := rest[i, j]):
            u, v = rest[:, j] / b, rest[:, i] / b
            return [i, j], [(b / 2, pair_sign, u + v), (-b / 2, -pair_sign, u - v)]
        decided = decided and pair_sign == 0
    return (left, [(S.Zero, 0, eye(rest.rows)[:, i]) for i in left]) if decided else None


def _is_zero(entry: Expr) -> bool:
    return entry_sign(entry) == 0
