"""Numbers as boxes: integers of any length, fractions, and decimals."""

import math
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from sympy import Expr

from symopt._model.numbers import Enclosure, Value, spell_rational, to_fraction
from symopt._write.layout import (
    DOT,
    ELLIPSIS,
    NEGATIVE,
    SPACE,
    Atom,
    Box,
    Role,
    Scripted,
    Stacked,
    sequence,
    words,
)

_LONGEST = 60  # digits that fit on a line
_KEPT = 12
_PLAIN_EXPONENTS = range(-5, 12)


def integer(value: int) -> Box:
    """The digits. Of a number that no line holds, the middle ones are left out, saying so."""
    if value < 0:
        return sequence(NEGATIVE, integer(-value))
    digits = spell_rational(value)
    if len(digits) <= _LONGEST:
        return Atom(digits, Role.NUMBER)
    first, last = Atom(digits[:_KEPT], Role.NUMBER), Atom(digits[-_KEPT:], Role.NUMBER)
    return sequence(first, ELLIPSIS, last, SPACE, words(f"({len(digits)} digits)"))


def fraction(value: Fraction) -> Box:
    if value.denominator == 1:
        return integer(value.numerator)
    size = Stacked(integer(abs(value.numerator)), integer(value.denominator))
    return sequence(NEGATIVE, size) if value < 0 else size


def terminates(value: Fraction, places: int = 8) -> bool:
    """Whether the value is a decimal with no more than so many places."""
    return bool(10**places % value.denominator == 0)


def exact_decimal(value: Fraction) -> Box:
    """A value that `terminates`, with all its digits."""
    digits = len(spell_rational(value.numerator)) + 8
    return _decimal(Context(digits).divide(value.numerator, value.denominator), plain=True)


def rounded(value: Value | float, digits: int = 6) -> Box | None:
    """So many significant digits, without trailing zeros; None unless it is a real number."""
    number = _to_decimal(value, digits, ROUND_HALF_EVEN)
    return None if number is None else _decimal(number.normalize(Context(digits)))


def leading_digits(value: Expr, digits: int = 7) -> Box | None:
    """The start of the decimal expansion, and dots: unlike a rounded value, it may follow `=`."""
    number = _to_decimal(value, digits, ROUND_DOWN)
    return None if number is None else _decimal(number, ELLIPSIS)


def known_digits(enclosure: Enclosure, most: int = 10) -> int:
    """How many significant digits an enclosure fixes."""
    width, size = enclosure.upper - enclosure.lower, abs(enclosure.midpoint)
    return next((n for n in range(most, 1, -1) if width * 10**n <= size), 1)


def _to_decimal(value: Value | float, digits: int, rounding: str) -> Decimal | None:
    context = Context(digits, rounding)
    if isinstance(value, float):
        return context.create_decimal(value) if math.isfinite(value) else None
    if isinstance(value, Enclosure):
        value = Fraction(0) if value.lower <= 0 <= value.upper else value.midpoint
    if (rational := to_fraction(value)) is not None:
        return context.divide(rational.numerator, rational.denominator)
    number = value.evalf(digits + 12, chop=1e-300) if isinstance(value, Expr) else None
    if number is None or not (number.is_Float or number.is_zero):
        return None
    return context.create_decimal(str(number))


def _decimal(number: Decimal, *after: Box, plain: bool = False) -> Box:
    if number < 0:
        return sequence(NEGATIVE, _decimal(number.copy_abs(), *after, plain=plain))
    exponent = number.adjusted()
    cut_short = after and exponent >= len(number.as_tuple().digits) - 1
    if plain or not number or (exponent in _PLAIN_EXPONENTS and not cut_short):
        return sequence(Atom(f"{number.copy_abs():f}", Role.NUMBER), *after)
    mantissa = Atom(f"{number:e}".partition("e")[0], Role.NUMBER)
    power = Scripted(Atom("10", Role.NUMBER), above=integer(exponent))
    return sequence(mantissa, *after, DOT, power)
