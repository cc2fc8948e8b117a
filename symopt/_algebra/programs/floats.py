"""Interval arithmetic on pairs of floats, rounded outwards, for searches through many boxes.

Sums and products rest on IEEE rounding, and every other function on Arb, never on the C library.
Ends may be infinite. An interval whose lower end is above its upper one is empty.
"""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, floor, inf, isfinite, nextafter
from typing import TypeAlias

from flint import arb, fmpq

Span: TypeAlias = tuple[float, float]

ALL: Span = (-inf, inf)
POSITIVE: Span = (0.0, inf)
EMPTY: Span = (inf, -inf)


def around(value: arb) -> Span:
    if not value.is_finite():
        return ALL
    if value.is_exact() and value == float(value):
        return float(value), float(value)
    lower, upper = nextafter(float(value.lower()), -inf), nextafter(float(value.upper()), inf)
    return max(lower, 0.0) if value > 0 else lower, min(upper, 0.0) if value < 0 else upper


def above(value: Fraction) -> float:
    return around(arb(fmpq(value.numerator, value.denominator)))[1]


def as_ball(a: Span) -> arb:
    return arb(a[0]).union(arb(a[1]))


def meet(a: Span, b: Span) -> Span:
    return max(a[0], b[0]), min(a[1], b[1])


def hull(a: Span, b: Span) -> Span:
    if a[0] > a[1] or b[0] > b[1]:
        return b if a[0] > a[1] else a
    return min(a[0], b[0]), max(a[1], b[1])


def negative(a: Span) -> Span:
    return -a[1], -a[0]


def plus(a: Span, b: Span) -> Span:
    """A sum of floats that comes out as zero is exactly zero."""
    lower, upper = a[0] + b[0], a[1] + b[1]
    return lower and nextafter(lower, -inf), upper and nextafter(upper, inf)


def minus(a: Span, b: Span) -> Span:
    lower, upper = a[0] - b[1], a[1] - b[0]
    return lower and nextafter(lower, -inf), upper and nextafter(upper, inf)


def times(a: Span, b: Span) -> Span:
    if a[0] >= 0 and b[0] >= 0:
        lower = a[0] * b[0]
        return lower and nextafter(lower, -inf), a[1] and b[1] and nextafter(a[1] * b[1], inf)
    if a[1] <= 0 and a[0] < 0:
        return negative(times(negative(a), b))
    if b[1] <= 0 and b[0] < 0:
        return negative(times(a, negative(b)))
    ends = [x and y and x * y for x in a for y in b]
    return nextafter(min(ends), -inf), nextafter(max(ends), inf)


def inverse(a: Span) -> Span:
    if a[0] < 0 < a[1]:
        return ALL
    if a[0] < 0:
        return negative(inverse(negative(a)))
    if not a[1]:
        return EMPTY
    return max(0.0, nextafter(1 / a[1], -inf)), nextafter(1 / a[0], inf) if a[0] else inf


def factor(product: Span, other: Span, known: Span) -> Span:
    """The x in `known` for which x * other can lie in `product`."""
    if other[0] <= 0 <= other[1] and product[0] <= 0 <= product[1]:
        return known
    found = EMPTY
    for side in ((other[0], min(other[1], 0.0)), (max(other[0], 0.0), other[1])):
        if side[0] <= side[1] and (side[0] or side[1]):
            found = hull(found, meet(known, times(product, inverse(side))))
    return found


def size(a: Span) -> Span:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


def with_size(sizes: Span, known: Span) -> Span:
    """The x in `known` for which |x| lies in `sizes`."""
    return hull(meet(known, sizes), meet(known, negative(sizes)))


def increasing(function: Callable[[arb], arb], a: Span, values: Span = ALL) -> Span:
    lower = around(function(arb(a[0])))[0] if isfinite(a[0]) else -inf
    upper = around(function(arb(a[1])))[1] if isfinite(a[1]) else inf
    return meet((lower, upper), values)


def exp(a: Span) -> Span:
    return increasing(arb.exp, (min(a[0], 700.0), max(a[1], -800.0)), POSITIVE)


def log(a: Span) -> Span:
    return EMPTY if a[1] <= 0 else increasing(arb.log, a)


def power(a: Span, p: int, q: int = 1) -> Span:
    """a^(p/q), with p positive. A root is taken of the part that is not negative."""
    if q > 1:
        if a[1] < 0:
            return EMPTY
        exponent = arb(fmpq(p, q))
        return increasing(lambda x: x**exponent if x > 0 else arb(0), a, POSITIVE)
    if p % 2 and a[0] < 0:
        return -power((0.0, -a[0]), p)[1], _odd_power_above(a[1], p)
    result = base = size(a)
    for bit in f"{p:b}"[1:]:
        result = times(times(result, result), base) if bit == "1" else times(result, result)
    return result


def _odd_power_above(x: float, p: int) -> float:
    return power((0.0, x), p)[1] if x >= 0 else -power((-x, inf), p)[0]


def base_of(result: Span, p: int, q: int, known: Span) -> Span:
    """The x in `known` for which x^(p/q) lies in `result`."""
    sizes = power(meet(result, POSITIVE), q, p) if result[1] >= 0 else EMPTY
    if q > 1:
        return meet(known, sizes)
    if p % 2 == 0:
        return with_size(sizes, known)
    below = negative(power(negative(result), 1, p)) if result[0] < 0 else EMPTY
    return meet(known, hull(sizes, below))


def wave(a: Span, is_sine: bool) -> Span:
    """The values at the two ends, and at any crest or trough that may lie between them."""
    if not -1e9 < a[0] <= a[1] < min(1e9, a[0] + 7):
        return -1.0, 1.0
    ends = [arb(a[0]), arb(a[1])]
    lower, upper = hull(*(around(end.sin() if is_sine else end.cos()) for end in ends))
    first, last = (around(end / arb.pi() - arb(is_sine) / 2) for end in ends)
    for half_turns in range(ceil(first[0]), floor(last[1]) + 1):
        lower, upper = (-1.0, upper) if half_turns % 2 else (lower, 1.0)
    return max(lower, -1.0), min(upper, 1.0)
