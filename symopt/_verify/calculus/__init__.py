"""Rechecks derivatives by differentiating again, with rules of its own."""

from symopt._model.certificates import Certificate
from symopt._model.outcomes import CrossCheck, Established
from symopt._runtime.budget import Budget
from symopt._verify.calculus.exact import proved_values


def establish(certificate: Certificate, budget: Budget) -> Established:
    return Established(values=proved_values(certificate))


def cross_check(certificate: Certificate) -> CrossCheck | None:
    from symopt._verify.calculus.mpmath_check import second_opinion

    return second_opinion(certificate)
