"""NumPy's second opinion on an operation. Any symbols are given sample values first."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr, Poly, Rational, Symbol

from symopt._algebra.matrices.spectrum import RootsOf
from symopt._model.certificates import Certificate
from symopt._model.certificates import matrix as kinds
from symopt._model.outcomes import CrossCheck
from symopt._verify.matrix.echelon import echelon_in

_TOLERANCE = 1e-9
_ROUNDING = float(np.finfo(float).eps)


@dataclass(frozen=True)
class _Comparison:
    quantity: str
    theirs: Any
    ours: Any
    noise: float = 0.0  # how far rounding alone may move theirs


def second_opinion(certificate: Certificate) -> CrossCheck | None:
    samples: dict[Symbol, Expr] = {}
    try:
        with np.errstate(all="raise", under="ignore"):
            found = _compare(certificate, _Floats(samples))
            if found is None:
                return None
            theirs, ours = np.ravel(found.theirs), np.ravel(found.ours)
            difference = float(np.abs(theirs - ours).max())
    except (ArithmeticError, TypeError, np.linalg.LinAlgError):
        return CrossCheck("NumPy", None, status="failed", quantity="the result")
    close = difference <= _TOLERANCE * max(1.0, float(np.abs(ours).max()))
    where = ", ".join(f"{x.name} = {float(value):g}" for x, value in samples.items())
    return CrossCheck(
        "NumPy",
        True if close else None if difference <= found.noise else False,
        _shown(theirs),
        difference,
        quantity=found.quantity + (f" at {where}" if where else ""),
        exact=_shown(ours),
    )


@dataclass(frozen=True)
class _Floats:
    """Turns exact values into floats, choosing a value for each symbol when it is first met."""

    samples: dict[Symbol, Expr]

    def fixed(self, value: Expr, keep: Symbol | None = None) -> Expr:
        for x in sorted(value.free_symbols - self.samples.keys() - {keep}, key=str):
            self.samples[x] = Rational(random.Random(len(self.samples)).randint(11, 199), 100)
        return value.xreplace(self.samples)

    def __call__(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return np.array([self(item) for item in value])
        number = float(value if value.is_Rational else self.fixed(value).evalf(20))
        if not np.isfinite(number):
            raise OverflowError
        return number


def _compare(certificate: Certificate, floats: _Floats) -> _Comparison | None:
    match certificate:
        case kinds.Product(left, right, product):
            return _Comparison("the product", floats(left) @ floats(right), floats(product))
        case kinds.DotProduct(left, right, value):
            return _Comparison("the dot product", floats(left) @ floats(right), floats(value))
        case kinds.Angle(left, right, cosine):
            u, v = (floats(w) / np.linalg.norm(floats(w)) for w in (left, right))
            return _Comparison("the cosine", u @ v, floats(cosine))
        case kinds.Norm(rows, order, value):
            which: Any = {"1": 1, "2": 2, "inf": np.inf, "frobenius": "fro"}[order]
            return _Comparison("the norm", np.linalg.norm(floats(rows), which), floats(value))
        case kinds.Gram(rows, products):
            return _Comparison("the dot products", floats(rows).T @ floats(rows), floats(products))
        case kinds.Determinant(rows, value):
            return _determinant(floats(rows), floats(value))
        case kinds.Singular(rows):
            return _determinant(floats(rows), 0.0)
        case kinds.Inverse(rows, inverse):
            A, ours = floats(rows), floats(inverse)
            noise = _blur(A) * np.linalg.norm(ours, 2) ** 2
            return _Comparison("the inverse", np.linalg.inv(A), ours, noise)
        case kinds.Eigen():
            return _eigenvalues(certificate, floats)
        case kinds.Congruence():
            return _inertia(certificate, floats)
        case kinds.PrincipalMinors(rows, minors):
            return _determinant((floats(rows) + floats(rows).T) / 2, floats(minors[-1]))
    return _row_reduction(certificate, floats)


def _blur(A: Any) -> float:
    """How far the matrix that NumPy in effect works on may be from this one."""
    return float(10 * max(A.shape) * _ROUNDING * np.linalg.norm(A, 2))


def _determinant(A: Any, ours: float) -> _Comparison:
    noise = _blur(A) * np.linalg.norm(A, 2) ** (len(A) - 1)
    return _Comparison("the determinant", np.linalg.det(A), ours, noise)


def _row_reduction(certificate: Certificate, floats: _Floats) -> _Comparison | None:
    general = certificate.general if isinstance(certificate, kinds.Cases) else certificate
    if isinstance(general, kinds.Transpose):
        return None
    echelon = echelon_in(general)
    A, rank = floats(echelon.matrix), len(echelon.rows)
    if isinstance(general, kinds.LinearSystem) and general.solution and not general.directions:
        theirs, ours = np.linalg.lstsq(A[:, :-1], A[:, -1])[0], floats(general.solution)
        noise = 100 * _ROUNDING * np.linalg.cond(A[:, :-1]) * np.linalg.norm(ours)
        return _Comparison("the solution", theirs, ours, noise)
    theirs = np.linalg.matrix_rank(A)  # too low, never too high, if the matrix is ill-conditioned
    which = " of the augmented matrix" if isinstance(general, kinds.LinearSystem) else ""
    return _Comparison("the rank" + which, theirs, rank, max(0, rank - theirs))


def _eigenvalues(certificate: kinds.Eigen, floats: _Floats) -> _Comparison:
    A, λ = floats(certificate.matrix), certificate.variable
    if not certificate.factors:
        ours = floats(tuple(Poly(floats.fixed(certificate.polynomial, λ), λ).all_coeffs()))
        noise = _blur(A) * (1 + np.linalg.norm(A, 2)) ** len(A)
        return _Comparison("the coefficients", (-1) ** len(A) * np.poly(A).real, ours, noise)
    ours = np.array([root for space in certificate.factors for root in _roots(space, λ, floats)])
    left, theirs = list(np.linalg.eigvals(A)), []
    for root in ours:
        theirs.append(left.pop(int(np.argmin(np.abs(np.array(left) - root)))))
    # A defective eigenvalue of multiplicity m moves by the m-th root of a perturbation.
    most = max(space.multiplicity for space in certificate.factors)
    noise = 1e3 * np.linalg.norm(A, 2) * _ROUNDING ** (1 / most)
    if np.abs(ours.imag).max() == 0:
        return _Comparison("the eigenvalues", np.real(theirs), ours.real, noise)
    first, second = (np.column_stack([np.real(z), np.imag(z)]) for z in (theirs, ours))
    return _Comparison("the real and imaginary parts of the eigenvalues", first, second, noise)


def _roots(space: kinds.Eigenspace, λ: Symbol, floats: _Floats) -> Iterator[complex]:
    q = Poly(floats.fixed(space.polynomial, λ), λ)
    roots = [-q.nth(0) / q.nth(1)] if q.degree() == 1 else RootsOf(q, 1, ()).decimals()
    yield from (complex(root.evalf(20)) for root in roots for _ in range(space.multiplicity))


def _inertia(certificate: kinds.Congruence, floats: _Floats) -> _Comparison | None:
    if certificate.assumptions:  # the sample values need not meet them
        return None
    A = floats(certificate.matrix)
    values = np.linalg.eigvalsh((A + A.T) / 2)
    signs = np.sort(np.sign(floats(certificate.pivots)))
    theirs = np.where(np.abs(values) <= _blur(A), 0, np.sign(values))
    too_small_to_tell = not np.any((theirs != signs) & (theirs != 0))
    return _Comparison("the signs of the eigenvalues", theirs, signs, float(too_small_to_tell))


def _shown(values: Any) -> float | tuple[float, ...]:
    return float(values[0]) if len(values) == 1 else tuple(map(float, values))
