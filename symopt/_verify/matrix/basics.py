"""Reading matrices out of a certificate, and comparing them."""

from collections.abc import Iterable

from sympy import Expr, ImmutableMatrix, MatrixBase, S
from sympy.polys.matrices import DomainMatrix

from symopt._algebra.matrices.entries import has_full_rank_somewhere, is_rational, tidy, vanishes
from symopt._model.certificates.matrix import Rows, Vector
from symopt._model.errors import RejectedError


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise RejectedError(otherwise)


def matrix_of(rows: Rows, shape: tuple[int, int] | None = None) -> ImmutableMatrix:
    require(rows and rows[0] and len(set(map(len, rows))) == 1, "a matrix is empty or ragged")
    require(shape in (None, (len(rows), len(rows[0]))), "a matrix has the wrong shape")
    return ImmutableMatrix(rows)


def square_of(rows: Rows) -> ImmutableMatrix:
    return matrix_of(rows, (len(rows), len(rows)))


def column_of(vector: Vector, length: int | None = None) -> ImmutableMatrix:
    return matrix_of(tuple((entry,) for entry in vector), None if length is None else (length, 1))


def require_zero(differences: Iterable[Expr], otherwise: str) -> None:
    require(all(map(vanishes, differences)), otherwise)


def characteristic_coefficients(matrix: MatrixBase) -> list[Expr]:
    """Of det(λI - A), from the highest power down."""
    exact = DomainMatrix.from_Matrix(matrix, composite=True)
    return [exact.domain.to_sympy(c) for c in exact.charpoly()]


def determinant_of(matrix: MatrixBase) -> Expr:
    return (-1) ** matrix.rows * characteristic_coefficients(matrix)[-1] if matrix.rows else S.One


def rank_of(matrix: MatrixBase) -> int:
    """For general values of any symbols."""
    if is_rational(matrix):
        return int(DomainMatrix.from_Matrix(matrix).rank())
    if has_full_rank_somewhere(matrix):
        return int(min(matrix.shape))
    rows, rank = [[tidy(entry) for entry in row] for row in matrix.tolist()], 0
    for j in range(matrix.cols):
        if pivot := next((row for row in rows if row[j] != 0), None):
            rank += 1
            rows = [
                [tidy(a - row[j] / pivot[j] * b) for a, b in zip(row, pivot, strict=True)]
                for row in rows
                if row is not pivot
            ]
    return rank
