"""Numbers: rationals, exact expressions, and enclosures of what has no closed form."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from sympy import CRootOf, Expr, Rational

from symopt._model.errors import InputError

LARGEST_POWER_BITS = 100_000
LARGEST_EXPONENT = 10_000


@dataclass(frozen=True)
class Enclosure:
    """A real number that is proved to lie between two rationals."""

    lower: Fraction
    upper: Fraction

    @property
    def midpoint(self) -> Fraction:
        return (self.lower + self.upper) / 2

    def __float__(self) -> float:
        return float(self.midpoint)


Value: TypeAlias = Fraction | Expr | Enclosure


def to_sympy(value: Fraction | int | Expr) -> Expr:
    """A rational as a sympy number; an expression as it is."""
    if isinstance(value, Fraction | int):
        return Rational(value.numerator, value.denominator)
    return value


def to_fraction(value: Value | int) -> Fraction | None:
    """The value as a Fraction, or None unless it is a rational number."""
    if isinstance(value, Fraction | int):
        return Fraction(value) if isinstance(value, int) else value
    return Fraction(int(value.p), int(value.q)) if isinstance(value, Rational) else None


def to_float(value: Value | int) -> float | None:
    """The nearest float; None for what is symbolic, complex or beyond the range of floats."""
    try:
        if isinstance(value, Expr) and not value.is_Rational:
            if not all(root.is_real for root in value.atoms(CRootOf)):
                return None  # sympy takes seconds to place a complex root
            value = value.evalf(20, chop=1e-300)
        nearest = float(value)
    except (OverflowError, TypeError):
        return None
    return nearest if math.isfinite(nearest) else None


def spell_rational(value: Fraction | int) -> str:
    """`p/q` or `p`, of any length: `str` refuses integers of more than 4,300 digits."""
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def read_rational(text: str) -> Fraction | None:
    """The inverse of `spell_rational`; None for any other text."""
    if not (match := re.fullmatch(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?", text)):
        return None
    return Fraction(int(Decimal(match[1])), int(Decimal(match[2] or 1)))


def checked_power(base: Expr, exponent: Expr) -> Expr:
    """`base**exponent`, refused where sympy would compute a number of unreasonable size."""
    for term in (exponent, exponent.as_coeff_Add()[0]):
        if not term.is_Rational or base in (0, 1, -1):
            continue
        size = abs(term.p) // term.q
        bits = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(Rational)), default=0)
        if size * bits > LARGEST_POWER_BITS or (size > LARGEST_EXPONENT and not base.is_Rational):
            raise InputError("this power is too large to work with exactly")
    return base**exponent
