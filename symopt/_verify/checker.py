"""Hands a certificate to the checker of its family.

The module `symopt._verify.F` checks family F. It has those of these functions that apply:

    check(certificate, claim, budget) -> Established     for the answer to a problem
    establish(certificate, budget) -> Established        for a derivation, with the values proved
    cross_check(certificate) -> CrossCheck | None        a derivation's floating-point check

`check` proves every part of the claim: status, objective, point and bound. Both it and
`establish` raise `RejectedError` otherwise.
"""

from importlib import import_module
from typing import Any

from symopt._model.certificates import Certificate
from symopt._model.errors import RejectedError
from symopt._model.outcomes import Claim, CrossCheck, Established, Status
from symopt._runtime.budget import Budget


def check_claim(claim: Claim, certificate: Certificate | None, budget: Budget) -> Established:
    """Prove the claim from the certificate alone, or raise `RejectedError`."""
    _check_shape(claim)
    if certificate is None:
        if claim != Claim(claim.problem, Status.UNKNOWN):
            raise RejectedError("the result has no certificate")
        return Established()
    established: Established = _family(certificate, "check")(certificate, claim, budget)
    return established


def establish(certificate: Certificate, budget: Budget) -> Established:
    """The values that a derivation's certificate proves."""
    established: Established = _family(certificate, "establish")(certificate, budget)
    return established


def cross_check_derivation(certificate: Certificate) -> CrossCheck | None:
    second_opinion = getattr(_module(certificate), "cross_check", None)
    return second_opinion(certificate) if second_opinion else None


def _check_shape(claim: Claim) -> None:
    """The status says which of a value and a point there must be."""
    if claim.status is Status.UNKNOWN:
        return
    has_point = claim.status in (Status.OPTIMAL, Status.LOCAL)
    has_value = has_point or claim.status is Status.UNATTAINED
    if (claim.objective is not None) != has_value or (claim.point is not None) != has_point:
        raise RejectedError(f"the objective and the point do not fit the status {claim.status}")


def _module(certificate: Certificate) -> Any:
    return import_module(f"symopt._verify.{certificate.family}")


def _family(certificate: Certificate, function: str) -> Any:
    if found := getattr(_module(certificate), function, None):
        return found
    raise RejectedError(f"a certificate of kind {certificate.kind} proves nothing of this sort")
