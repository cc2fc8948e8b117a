"""Zero testing and the signs of constants."""

from fractions import Fraction

import pytest
from sympy import CRootOf, E, I, LambertW, Rational, S, cos, exp, log, pi, sin, sinh, sqrt, tan

from symopt._algebra.conditions import Condition, defined_where, smooth_where
from symopt._algebra.zero import holds_at, is_defined_at, is_zero, sign, sign_at
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure
from symopt._model.problem import Constraint

x, y = symbol("x"), symbol("y")
third = Rational(1, 3)
quintic = CRootOf(x**5 - x - 1, 0)
cubic = [CRootOf(x**3 - 3 * x + 1, k) for k in range(3)]

DISGUISED_ZEROS = [
    sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
    (2 + sqrt(5)) ** third - (1 + sqrt(5)) / 2,
    quintic**7 - quintic**3 - quintic**2,
    sum(cubic),
    cubic[2] - 2 * cos(2 * pi / 9),
    log(6) - log(2) - log(3),
    log(3 + 2 * sqrt(2)) - 2 * log(1 + sqrt(2)),
    (E + 1) ** 2 - exp(2) - 2 * E - 1,
    pi * (sqrt(3 + 2 * sqrt(2)) - 1) - pi * sqrt(2),
    LambertW(1) * exp(LambertW(1)) - 1,
    LambertW(2) + log(LambertW(2)) - log(2),
    sin(1) ** 2 + cos(1) ** 2 - 1,
    sqrt(sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2)),
]


@pytest.mark.parametrize("zero", DISGUISED_ZEROS, ids=str)
def test_a_disguised_zero_is_told_from_its_neighbours(zero):
    tiny = Rational(1, 10**200)
    assert sign(zero) == 0
    if not zero.is_Pow:
        assert (sign(zero + tiny), sign(zero - tiny)) == (1, -1)


@pytest.mark.parametrize("number", [I, sqrt(1 - pi), log(1 - pi), 1 / DISGUISED_ZEROS[0], x, S.NaN])
def test_what_is_not_a_real_number_has_no_sign(number):
    assert sign(number) is None


def test_an_enclosure_has_a_sign_only_if_all_of_it_has():
    assert sign(Enclosure(Fraction(1), Fraction(2))) == 1
    assert sign(Enclosure(Fraction(0), Fraction(2))) is None


@pytest.mark.parametrize(
    "identity",
    [
        (x + y) ** 2 - x**2 - 2 * x * y - y**2,
        1 / x + 1 / y - (x + y) / (x * y),
        log(x * y) - log(x) - log(y),
        (exp(x) + exp(y)) ** 2 - exp(2 * x) - 2 * exp(x + y) - exp(2 * y),
        2 * sinh(x) - exp(x) + exp(-x),
        1 + tan(x) ** 2 - 1 / cos(x) ** 2,
        sqrt(x**2 + 1) - x**2 / sqrt(x**2 + 1) - 1 / sqrt(x**2 + 1),
        4**x - 2 ** (2 * x),
        (1 + I) ** 2 - 2 * I,
    ],
    ids=str,
)
def test_identities(identity):
    assert is_zero(identity) is True
    assert is_zero(identity + Rational(1, 10**6)) is False


def test_an_identity_for_positive_numbers_only_is_not_one():
    assert is_zero(sqrt(x**2 + 2 * x + 1) - x - 1) is False
    assert is_zero(sqrt((x + 10**9) ** 2 * y**2 + 0) - abs(y) * (x + 10**9)) is not True


def test_a_point_must_be_inside_every_function():
    assert is_defined_at(1 / (1 + 1 / x), {x: 0}) is False
    assert sign_at(sqrt(x) * sqrt(y), {x: -1, y: -1}) is None
    assert sign_at(sqrt(9 * x**2 - 1), {x: Fraction(1, 3)}) == 0
    assert holds_at([Constraint(log(x), "<=", log(x) + 1)], {x: -1}) is False
    assert holds_at([Constraint(x**2, "=", S(2)), Condition(x, ">")], {x: sqrt(2)}) is True


def test_smoothness_asks_more_than_definition():
    f = sqrt(x) + abs(y)
    assert defined_where(f) == (Condition(x, ">="),)
    assert set(smooth_where(f)) == {Condition(x, ">"), Condition(y, "!=")}
