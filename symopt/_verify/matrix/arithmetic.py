"""Products, norms, determinants and inverses: each is worked out again, or multiplied back."""

from itertools import combinations

import sympy
from sympy import Add, Dummy, Expr, ImmutableMatrix, Poly, eye

from symopt._algebra.matrices.entries import doubtful_factors, entry_sign, vanishes
from symopt._algebra.zero import is_zero, sign
from symopt._model.certificates import matrix as kinds
from symopt._verify.matrix.basics import (
    characteristic_coefficients,
    column_of,
    determinant_of,
    matrix_of,
    require,
    require_zero,
    square_of,
)


def transpose(certificate: kinds.Transpose) -> dict[str, object]:
    return {"transpose": matrix_of(certificate.matrix).T}


def product(certificate: kinds.Product) -> dict[str, object]:
    A, B = matrix_of(certificate.matrix), matrix_of(certificate.times)
    require(A.cols == B.rows, "the factors do not fit together")
    claimed = matrix_of(certificate.product, (A.rows, B.cols))
    require_zero(A * B - claimed, "this is not the product")
    return {"product": claimed}


def dot_product(certificate: kinds.DotProduct) -> dict[str, object]:
    u, v = column_of(certificate.left), column_of(certificate.right, len(certificate.left))
    require_zero([u.dot(v) - certificate.value], "this is not the dot product")
    return {"dot_product": certificate.value}


def angle(certificate: kinds.Angle) -> dict[str, object]:
    u, v = column_of(certificate.left), column_of(certificate.right, len(certificate.left))
    lengths = sympy.sqrt(u.dot(u)) * sympy.sqrt(v.dot(v))
    require(is_zero(lengths) is False, "the zero vector makes no angle")
    require_zero([u.dot(v) - certificate.cosine * lengths], "this is not the cosine")
    return {"cosine": certificate.cosine, "angle": sympy.acos(certificate.cosine)}


def norm(certificate: kinds.Norm) -> dict[str, object]:
    A, order, value = matrix_of(certificate.matrix), certificate.order, certificate.value
    if order in ("1", "inf"):
        lines = (A if order == "inf" else A.T).tolist()
        largest = sympy.Max(*(Add(*map(abs, line)) for line in lines))
        require_zero([value - largest], "this is not the largest sum of absolute values")
    elif order == "frobenius" or A.cols == 1:
        length = sympy.sqrt(Add(*(a**2 for a in A)))
        same = vanishes(value**2 - length**2) and value.is_nonnegative
        require(same or vanishes(value - length), "this is not the root of the sum of squares")
    else:
        require(sign(value) in (0, 1), "a norm is never negative")
        require(_is_largest_eigenvalue(value**2, A.T * A), "this is not the largest singular value")
    return {"norm": value, "order": order}


def gram(certificate: kinds.Gram) -> dict[str, object]:
    A = matrix_of(certificate.matrix)
    products = matrix_of(certificate.products, (A.cols, A.cols))
    require_zero(A.T * A - products, "these are not the dot products of the columns")
    signs = {entry_sign(products[pair]) for pair in combinations(range(A.cols), 2)}
    if signs & {1, -1}:
        verdict = "not orthogonal"
    elif None in signs:
        verdict = "unknown"
    else:
        verdict = "orthonormal" if all(map(vanishes, products - eye(A.cols))) else "orthogonal"
    return {"verdict": verdict, "gram": products}


def determinant(certificate: kinds.Determinant) -> dict[str, object]:
    A = square_of(certificate.matrix)
    require_zero([determinant_of(A) - certificate.value], "this is not the determinant")
    return {"determinant": certificate.value}


def inverse(certificate: kinds.Inverse) -> dict[str, object]:
    A, value = square_of(certificate.matrix), certificate.determinant
    claimed = matrix_of(certificate.inverse, A.shape)
    require_zero(A * claimed - eye(A.rows), "the matrix times this inverse is not the identity")
    return determinant(kinds.Determinant(certificate.matrix, value)) | {
        "verdict": "invertible",
        "inverse": claimed,
        "assumed_nonzero": doubtful_factors(value),
    }


def singular(certificate: kinds.Singular) -> dict[str, object]:
    A = square_of(certificate.matrix)
    vector = column_of(certificate.vector, A.rows)
    require(any(is_zero(entry) is False for entry in vector), "the null vector is zero")
    require_zero([*(A * vector), determinant_of(A)], "the matrix does not send this vector to zero")
    zero = sympy.S.Zero
    return {"verdict": "singular", "inverse": None, "determinant": zero, "null_vector": vector}


def _is_largest_eigenvalue(value: Expr, symmetric: ImmutableMatrix) -> bool:
    """A root at which no derivative is negative has, by Taylor's formula, none above it."""
    p = Poly(characteristic_coefficients(symmetric), λ := Dummy())
    signs = [sign(p.as_expr().diff(λ, k).xreplace({λ: value})) for k in range(p.degree())]
    return signs[0] == 0 and set(signs) <= {0, 1}
