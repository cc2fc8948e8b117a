"""Proofs of signs on a domain, and the enclosures and z3 questions beneath them."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from sympy import Max, Min, Rational, atan, exp, log, pi, sin, sqrt, tan

from symopt._algebra.balls import enclose
from symopt._algebra.conditions import Condition
from symopt._algebra.intervals import Interval, span
from symopt._algebra.normal import expanded, factored
from symopt._algebra.numeric import numeric_function
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort
from symopt._algebra.smt import decide
from symopt._algebra.zero import holds_at, sign_at
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure
from symopt._runtime.budget import Budget
from tests.algebra.random_expressions import random_expression

x, y, z = map(symbol, "xyz")


def domain(*facts):
    """A relation of sympy's stands for a constraint."""
    return Domain(Condition(f.gts - f.lts, ">" if "=" not in f.rel_op else ">=") for f in facts)


@pytest.mark.parametrize(
    ("expression", "facts"),
    [
        (sin(x + y), [x >= 0, y >= 0, x + y <= pi]),
        (tan(x), [x >= 0, x < pi / 2]),
        (x * y - 1, [y > 0, x > 1 / y]),
        (x**2 - x * y + y**2, []),
        (x**4 - x + 1, []),
        (x**3 - y**3, [x >= y, y >= 0]),
        (log(x) * log(y) - 1, [x >= 3, y >= 3]),
        (Max(x, y) - Min(x, y), []),
        (x**4 * y**2 + x**2 * y**4 + 1 - 3 * x**2 * y**2, []),
        (exp(x) - 1 - x - x**2 / 2, [x >= 0]),
        ((x + 1) * log(x) - 2 * (x - 1), [x > 1]),
        ((exp(x) - 1) ** 2 - x**2 * exp(x), []),
        (x - atan(x), [x >= 0]),
        (x * exp(x) + exp(-1), []),
        (exp(-1) - log(x) / x, [x > 0]),
        (exp(x) - 2 * x, []),
        (2 - log(x + y), [x + y <= exp(2)]),
        (z - sqrt(x**2 + y**2), [z >= 0, z**2 >= x**2 + y**2]),
        (sin(x) ** 2 + sin(y) ** 2 - 1, [x >= pi / 4, x <= pi / 2, y >= pi / 4, y <= 3 * pi / 4]),
    ],
    ids=str,
)
def test_an_inequality_is_proved_and_its_reverse_is_not(expression, facts):
    where = domain(*facts)
    assert where.nonnegative(expression)
    assert not where.nonnegative(-expression)


@pytest.mark.parametrize(
    ("goal", "facts"),
    [
        (Condition(sin(x)), [x >= 0, x <= Rational(31416, 10000)]),
        (Condition((3 * x - 7) ** 2, ">"), []),
        (Condition(x**2 - Rational(1, 10**30)), [x > 0]),
        (Condition(exp(x) - 1 - x, ">"), []),
        (Condition(1 - x / 10**20), [x > 0]),
        (Condition(sqrt(x), ">"), []),
    ],
    ids=str,
)
def test_what_fails_only_narrowly_is_not_proved(goal, facts):
    assert not domain(*facts).prove(goal)


def test_a_proof_says_when_it_rests_on_z3():
    assert domain().nonnegative(x**2 - x * y + y**2).trusted == ()
    assert domain().nonnegative(x**4 + y**4 + 2 - 4 * x * y).trusted == ("z3",)


def test_the_domain_decides_kinks_and_definition():
    right = domain(x >= 0)
    assert right.simplify(abs(x) + Max(x, -1) + sqrt(x**2 + 2 * x + 1)) == 3 * x + 1
    assert right.unproved_definition(sqrt(x)) is None
    assert right.unproved_smoothness(sqrt(x)) == Condition(x, ">")


def test_z3_gives_exact_points_and_owns_up_to_abstraction():
    cubic = [Condition(x**3 - 3 * x + 1, "="), Condition(x - 1), Condition(y - sqrt(x), "=")]
    answer = decide(cubic, Budget.of(20))
    assert answer.possible
    assert holds_at(cubic, answer.point)
    assert decide([Condition(exp(x) - 3, "=")], Budget.of(20)).possible is None
    between = [Condition(x, ">"), Condition(1 - x, ">")]
    assert decide(between, Budget.of(20), integers=[x]).possible is False


def test_names_are_no_part_of_what_z3_sees():
    odd = symbol("x) (assert false")
    assert decide([Condition(odd - x, ">")], Budget.of(20)).possible is True


@pytest.mark.parametrize("seed", range(30))
def test_enclosures_normal_forms_and_proofs_agree_with_values_at_points(seed):
    draw = random.Random(seed)
    expression = random_expression(draw, [x, y], depth=3)
    lows = {v: Fraction(draw.randint(-6, 6), 2) for v in (x, y)}
    box = {v: Interval(low, low + draw.randint(1, 4)) for v, low in lows.items()}
    facts = [f for v, i in box.items() for f in (v >= i.lower, v <= i.upper)]
    known = domain(*facts).signed(expression, Effort.ALGEBRA, strict=False)
    bounds = span(expression, box)
    for _ in range(6):
        point = {v: i.lower + (i.upper - i.lower) * draw.randint(0, 8) / 8 for v, i in box.items()}
        if not (value := enclose(expression, point)):
            continue
        with mpmath.workdps(50):
            at = [mpmath.mpf(float(c)) for c in point.values()]
            reference = numeric_function([expression], [x, y], "mpmath")(*at)[0]
        assert float(value) == pytest.approx(float(reference), abs=1e-9)
        assert bounds.lower <= value.upper
        assert value.lower <= bounds.upper
        assert not known or sign_at(known[0] * expression, point) != -1
        for form in (factored(expression), expanded(expression)):
            assert sign_at(sympy.Add(form, -expression, evaluate=False), point) in (0, None)


def test_a_power_of_a_box_around_zero_is_enclosed():
    around = {x: Enclosure(Fraction(-1, 10**9), Fraction(1, 10**9))}
    for power in (2, 3, 6):
        bounds = enclose(x**power + 1, around)
        assert bounds.lower <= 1 <= bounds.upper < 1 + Fraction(1, 10**12)
