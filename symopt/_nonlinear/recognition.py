"""Guesses at the exact numbers behind many digits, by lattice reduction, to be tested after."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import sympy
from flint import arb, ctx, fmpq, fmpq_poly, fmpz_mat
from sympy import Expr, Rational, Symbol

from symopt._algebra.programs.points import ExactPoint, algebraic_point
from symopt._algebra.roots import Root, real_roots

_DEGREES = (1, 2, 4, 8)  # a polynomial of a lower degree shows up as a factor


def simplest_near(value: float, tolerance: float) -> Fraction:
    """The fraction with about the least denominator within a relative tolerance.

    >>> simplest_near(0.33334, 1e-4), simplest_near(2e-7, 1e-6)
    (Fraction(1, 3), Fraction(0, 1))
    """
    slack = tolerance * max(1.0, abs(value))
    tries = (Fraction(value).limit_denominator(4**k) for k in range(40))
    return next((near for near in tries if abs(near - value) <= slack), Fraction(value))


def relation(numbers: Sequence[arb], bits: int) -> list[int] | None:
    """Integers that combine the numbers to zero, if there are any too small to be chance."""
    with ctx.workprec(bits + 64):
        size = max(1.0, *(abs(float(number)) for number in numbers))
        if not math.isfinite(size):
            return None
        bits -= 32 + math.ceil(math.log2(size))
        if bits < 64:
            return None
        scaled = [(number.mid() * arb(2) ** bits).mid().floor().unique_fmpz() for number in numbers]
    n = len(numbers)
    lattice = fmpz_mat([[*(int(i == j) for j in range(n)), scaled[i]] for i in range(n)])
    shortest = [int(a) for a in lattice.lll().tolist()[0]]
    return shortest[:-1] if n * max(a.bit_length() for a in shortest) < 0.75 * bits else None


def algebraic(value: arb, bits: int, largest_degree: int = _DEGREES[-1]) -> Root | None:
    for degree in (d for d in _DEGREES if d <= largest_degree):
        with ctx.workprec(bits + 64):
            if found := relation([value**k for k in range(degree + 1)], bits):
                roots = real_roots(fmpq_poly(found))
                near = (r for r in roots if abs(r.ball(256) - value) < 2.0**-150 * (1 + abs(value)))
                return next(near, None)
    return None


def in_one_field(
    values: Mapping[Symbol, arb], radicals: Sequence[arb], bits: int
) -> ExactPoint | None:
    """The point, if its coordinates and these roots are polynomials in one algebraic number."""
    numbers = [*values.values(), *radicals]
    theta, generator = arb(0), Root((0, 1))
    for weight, number in enumerate(numbers):
        if _element(number, theta, generator.degree, bits) is None:
            with ctx.workprec(bits + 64):
                theta = theta * (weight + 1) + number
            if (larger := algebraic(theta, bits)) is None:
                return None
            generator = larger
    elements = [_element(number, theta, generator.degree, bits) for number in numbers]
    if any(element is None for element in elements):
        return None
    return algebraic_point(
        generator, dict(zip(values, elements, strict=False)), elements[len(values) :]
    )


def _element(number: arb, theta: arb, degree: int, bits: int) -> fmpq_poly | None:
    with ctx.workprec(bits + 64):
        found = relation([number, *(theta**k for k in range(degree))], bits)
    return fmpq_poly([fmpq(-a, found[0]) for a in found[1:]]) if found and found[0] else None


def closed_form(value: arb, bits: int) -> Expr | None:
    """A root of low degree, a + b π, or an angle whose tangent is a root of low degree."""
    if root := algebraic(value, bits, largest_degree=4):
        return root.expression()
    with ctx.workprec(bits + 64):
        found = relation([value, arb(1), arb.pi()], bits)
    if found and found[0]:
        return -Rational(found[1], found[0]) - Rational(found[2], found[0]) * sympy.pi
    with ctx.workprec(bits + 64):
        tangent = value.tan()
    root = algebraic(tangent, bits - 64, largest_degree=2) if abs(tangent) < 1e6 else None
    if root is None or (slope := root.expression()) is None:
        return None
    half_turns = round((float(value) - math.atan(float(tangent))) / math.pi)
    return sympy.atan(slope) + half_turns * sympy.pi
