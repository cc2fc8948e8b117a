"""Certificates of operations on matrices. Each holds its operands, so it stands alone.

A matrix is the tuple of its rows, and rows and columns count from 0. Where entries have symbols,
an equation holds for all values at which both of its sides are defined.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from sympy import Expr, MatrixBase, Symbol

from symopt._model.certificates import Certificate
from symopt._model.problem import Constraint

Vector: TypeAlias = tuple[Expr, ...]
Rows: TypeAlias = tuple[Vector, ...]
NormOrder: TypeAlias = Literal["1", "2", "inf", "frobenius"]


def rows_of(matrix: MatrixBase) -> Rows:
    return tuple(map(tuple, matrix.tolist()))


@dataclass(frozen=True)
class Transpose(Certificate):
    matrix: Rows


@dataclass(frozen=True)
class Product(Certificate):
    matrix: Rows
    times: Rows
    product: Rows


@dataclass(frozen=True)
class DotProduct(Certificate):
    left: Vector
    right: Vector
    value: Expr


@dataclass(frozen=True)
class Angle(Certificate):
    left: Vector
    right: Vector
    cosine: Expr


@dataclass(frozen=True)
class Norm(Certificate):
    """A vector is given as a column."""

    matrix: Rows
    order: NormOrder
    value: Expr


@dataclass(frozen=True)
class Gram(Certificate):
    """The dot products A^T A of the columns, which say whether they are orthogonal."""

    matrix: Rows
    products: Rows


@dataclass(frozen=True)
class Determinant(Certificate):
    matrix: Rows
    value: Expr


@dataclass(frozen=True)
class Inverse(Certificate):
    """The product of the two is the identity, wherever the determinant is not zero."""

    matrix: Rows
    inverse: Rows
    determinant: Expr


@dataclass(frozen=True)
class Singular(Certificate):
    """The matrix sends this nonzero vector to zero."""

    matrix: Rows
    vector: Vector


@dataclass(frozen=True)
class Echelon(Certificate):
    """`reduced` is the reduced row echelon form of `matrix`, wherever `minor` is not zero.

    With C the pivot columns of the matrix and R the nonzero rows of `reduced`, the matrix is C R.
    These `rows` of C have the determinant `minor`, so the columns of C are independent.
    """

    matrix: Rows
    reduced: Rows
    rows: tuple[int, ...]
    minor: Expr


@dataclass(frozen=True)
class Basis(Certificate):
    """The pivot columns are a basis of the span of the columns."""

    echelon: Echelon


@dataclass(frozen=True)
class NullSpace(Certificate):
    """One vector for each column without a pivot, which is zero at the other such columns."""

    echelon: Echelon
    vectors: tuple[Vector, ...]


@dataclass(frozen=True)
class LinearSystem(Certificate):
    """The solutions of A x = b, where the echelon form is that of [A b].

    They are `solution` plus any combination of `directions`, which are as in `NullSpace`.
    There is no solution if b has a pivot.
    """

    echelon: Echelon
    solution: Vector | None
    directions: tuple[Vector, ...]


@dataclass(frozen=True)
class SpecialCase:
    value: Expr
    certificate: Certificate


@dataclass(frozen=True)
class Cases(Certificate):
    """A result for general values of a parameter, and again for each value that it leaves out."""

    general: Certificate
    parameter: Symbol
    special: tuple[SpecialCase, ...]


@dataclass(frozen=True)
class Eigenspace:
    """A factor q(λ) of the characteristic polynomial, its roots, and their eigenvectors.

    The vectors are polynomials in λ, of lower degree than q, that make a basis of the eigenspace
    when λ is any root of q. Roots or vectors that were not found are left out altogether.
    """

    polynomial: Expr
    multiplicity: int
    roots: tuple[Expr, ...]
    vectors: tuple[Vector, ...] = ()


@dataclass(frozen=True)
class Eigen(Certificate):
    """det(A - λI) is `polynomial`, and up to a constant it is the product of the factors."""

    matrix: Rows
    variable: Symbol
    polynomial: Expr
    factors: tuple[Eigenspace, ...]


@dataclass(frozen=True)
class Congruence(Certificate):
    """(A + A^T) / 2 = L diag(pivots) L^T with L invertible, so the pivots give its inertia.

    x^T A x is positive at `positive` and negative at `negative`.
    """

    matrix: Rows
    lower: Rows
    pivots: Vector
    positive: Vector | None = None
    negative: Vector | None = None
    assumptions: tuple[Constraint, ...] = ()  # on the symbols


@dataclass(frozen=True)
class PrincipalMinors(Certificate):
    """All those of (A + A^T) / 2, by order and then by rows: definiteness in terms of symbols.

    Their signs prove the verdict for all values that meet the assumptions, or it is "conditional".
    If they are polynomials in one symbol, `breakpoints` may list all their real roots in order.
    """

    matrix: Rows
    minors: Vector
    verdict: str
    assumptions: tuple[Constraint, ...] = ()
    breakpoints: Vector | None = None
