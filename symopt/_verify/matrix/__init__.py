"""Rechecks the operations on matrices, mostly by multiplying out."""

from collections.abc import Callable, Mapping
from typing import Any

from symopt._model.certificates import Certificate
from symopt._model.certificates import matrix as kinds
from symopt._model.errors import RejectedError
from symopt._model.outcomes import CrossCheck, Established
from symopt._runtime.budget import Budget
from symopt._verify.matrix import arithmetic, definiteness, echelon, eigen

_CHECKS: Mapping[type, Callable[[Any], Mapping[str, object]]] = {
    kinds.Transpose: arithmetic.transpose,
    kinds.Product: arithmetic.product,
    kinds.DotProduct: arithmetic.dot_product,
    kinds.Angle: arithmetic.angle,
    kinds.Norm: arithmetic.norm,
    kinds.Gram: arithmetic.gram,
    kinds.Determinant: arithmetic.determinant,
    kinds.Inverse: arithmetic.inverse,
    kinds.Singular: arithmetic.singular,
    kinds.Cases: echelon.cases,
    kinds.Eigen: eigen.eigen,
    **echelon.CHECKS,
}


def establish(certificate: Certificate, budget: Budget) -> Established:
    if isinstance(certificate, kinds.Congruence):
        return definiteness.congruence(certificate, budget)
    if isinstance(certificate, kinds.PrincipalMinors):
        return definiteness.principal_minors(certificate, budget)
    if type(certificate) not in _CHECKS:
        raise RejectedError(f"a certificate of kind {certificate.kind} proves nothing alone")
    return Established(values=_CHECKS[type(certificate)](certificate))


def cross_check(certificate: Certificate) -> CrossCheck | None:
    from symopt._verify.matrix.numpy_check import second_opinion

    return second_opinion(certificate)
