import random
from dataclasses import replace

import pytest
import sympy
from sympy import E, ImmutableMatrix, Max, Rational, S, cos, exp, log, pi, sin, sqrt, tan

from symopt._calculus.catalog import DERIVATIONS
from symopt._model.errors import InputError, RejectedError
from symopt._model.names import symbol
from symopt._model.steps import Detail
from symopt._runtime.budget import Budget
from symopt._verify.checker import cross_check_derivation, establish
from tests.matrices.checking import checked, written

a, b, x, y, z = map(symbol, "abxyz")


def derive(name, subject, **options):
    entry = next(entry for entry in DERIVATIONS if entry.name == name)
    return entry.load()(subject, Budget(), **options)


def run(name, subject, **options):
    derivation = derive(name, subject, **options)
    assert all(written(derivation, detail) for detail in Detail)
    return checked(derivation)


def point(**values):
    return {name: sympy.Add(value) for name, value in values.items()}


def random_function(draw, depth):
    if not depth:
        return draw.choice([x, y, x + 1, 2 * y - x, x * y])
    u, v = random_function(draw, depth - 1), random_function(draw, draw.randrange(depth))
    return draw.choice(
        [
            u + v,
            u * v,
            u / (v + 3),
            u**3,
            exp(u),
            log(u + 2),
            sqrt(u + 2),
            sin(u),
            abs(u),
            Max(u, v),
        ]
    )


@pytest.mark.parametrize(
    "function",
    [
        100 * (y - x**2) ** 2 + (1 - x) ** 2,
        log(exp(x) + exp(y)),
        sqrt(x**2 + y**2),
        x**y,
        (2 * x**2 + 2 * y**2) ** Rational(2, 3),
        2**x * y ** Rational(1, 3),
        x * log(x / y),
        tan(x * y) + cos(x) ** 2,
        sqrt(abs(x)) * y,
        abs(log(x)),
        Max(x, y**2, 0),
        y * sqrt(Max(2, x + 1) + 2),
        *(x**2 + random_function(random.Random(seed), 2) for seed in range(4)),
    ],
    ids=str,
)
def test_the_hessian_is_confirmed_by_other_rules_and_by_finite_differences(function):
    derivation = derive("hessian", function)
    assert checked(derivation)["hessian"].is_symmetric()
    assert cross_check_derivation(derivation.certificate).agrees


def test_signs_are_absorbed_into_absolute_values():
    assert run("hessian", abs(x - y) ** 3)["hessian"][0, 0] == 6 * abs(x - y)


def test_a_gradient_at_a_point():
    values = run("gradient", x * exp(x * y), at=point(x=1, y=1))
    assert values["at_point"] == ImmutableMatrix([2 * E, E])


def test_the_variables_can_be_chosen_and_ordered():
    values = run("gradient", a * x**2 + y, variables=("y", "x"))
    assert values["gradient"] == ImmutableMatrix([1, 2 * a * x])


def test_the_rules_that_were_used_are_named():
    assert "chain and product rules" in written(derive("gradient", x * exp(x * y)))


def test_a_jacobian_has_a_row_for_each_function():
    values = run("jacobian", (x * cos(y), x * sin(y), z), at=point(x=2, y=pi, z=0))
    assert values["at_point"] == ImmutableMatrix([[-1, 0, 0], [0, -2, 0], [0, 0, 1]])


def test_only_conditions_that_can_fail_are_stated():
    assert run("gradient", log(x**2 + 1))["valid_where"] == ()
    assert run("gradient", log(x) / x)["valid_where"] == ({"expression": x, "relation": ">"},)


@pytest.mark.parametrize(
    ("function", "at", "message"),
    [
        (abs(x), point(x=0), "do not apply"),
        (sqrt(x), point(x=0), "do not apply"),
        (log(x), point(x=-1), "not defined"),
        (x * y, point(x=1), "no value for y"),
        (x, point(x=1, z=1), "z is not a variable"),
        (x * y, point(x=y, y=1), "in terms of the variables"),
        (S(3), None, "no variable"),
        (sqrt(x) * log(-x), None, "no point"),
    ],
)
def test_points_without_a_derivative_are_refused(function, at, message):
    with pytest.raises(InputError, match=message):
        derive("gradient", function, at=at)


@pytest.mark.parametrize(
    ("direction", "slope", "descent"),
    [((-1, 0), -2, True), ((1, 1), 6, False), ((2, -1), 0, False)],
)
def test_the_descent_test(direction, slope, descent):
    along = tuple(map(sympy.Integer, direction))
    values = run("directional-derivative", x**2 + y**2, at=point(x=1, y=2), direction=along)
    assert (values["directional_derivative"], values["descent"]) == (slope, descent)


def test_without_a_point_the_directional_derivative_is_a_formula():
    values = run("directional-derivative", x * y, direction=(S.One, a))
    assert (values["directional_derivative"], values["descent"]) == (y + a * x, None)


def test_taylor_polynomials_are_sympys_series():
    function = exp(x) / (2 - x)
    for order in (1, 2):
        series = sympy.series(function, x, 1, order + 1).removeO()
        assert run("taylor", function, at=point(x=1), order=order)["polynomial"] == series.expand()
    assert run("taylor", exp(x) * cos(y), at=point(x=0, y=0))["polynomial"] == (
        1 + x + x**2 / 2 - y**2 / 2
    )


def test_taylor_about_a_symbolic_or_a_general_point():
    assert run("taylor", log(x), at={"x": a}, order=1)["polynomial"] == log(a) + (x - a) / a
    xbar, ybar = symbol("xbar"), symbol("ybar")
    assert run("taylor", x * y, order=1)["polynomial"].expand() == x * ybar + y * xbar - xbar * ybar
    assert "exact" in written(derive("taylor", x * y))


def test_a_quadratic_form():
    values = run("quadratic-form", (x - 2 * y) ** 2 + a * y + 7, variables=("x", "y"))
    assert values["matrix"] == ImmutableMatrix([[2, -4], [-4, 8]])
    assert (list(values["linear"]), values["constant"]) == ([0, a], 7)
    for other in (x**2 * y, exp(x), 1 / x):
        with pytest.raises(InputError, match="degree 2"):
            derive("quadratic-form", other)


@pytest.mark.parametrize(
    ("functions", "verdict"),
    [
        ((2 * x - y, y), "linear"),
        (((x + 1) ** 2 - x**2 - 1,), "linear"),
        ((x + y + 1,), "affine"),
        ((x, x * y), "neither"),
        ((abs(x),), "neither"),
        ((x**2 - y**2,), "neither"),
        ((log(x - 50),), "neither"),
        ((Max(x, -1000),), "neither"),
    ],
)
def test_linearity(functions, verdict):
    assert run("linearity", functions)["verdict"] == verdict


def test_linearity_says_what_it_needs_of_the_constants():
    assert "linear only if b = 0" in written(derive("linearity", (a * x + b,), variables=("x",)))
    assert run("linearity", (a * x**2,), variables=("x",))["assumed_nonzero"] == (a,)


@pytest.mark.parametrize(
    ("name", "subject", "options"),
    [
        ("gradient", x * log(y), {}),
        ("hessian", abs(x) * y, {}),
        ("jacobian", (x * y,), {}),
        ("directional-derivative", x * y, {"direction": (S.One, S.One)}),
        ("taylor", exp(x * y), {"at": point(x=1, y=1)}),
        ("quadratic-form", x * y, {}),
        ("linearity", (x + y,), {}),
    ],
)
def test_a_certificate_proves_nothing_of_another_function(name, subject, options):
    certificate = derive(name, subject, **options).certificate
    other = replace(certificate.setting, functions=(certificate.setting.functions[0] + x**2,))
    with pytest.raises(RejectedError):
        establish(replace(certificate, setting=other), Budget())
    assert cross_check_derivation(replace(certificate, setting=other)).agrees is False


def test_a_certificate_cannot_hide_a_kink():
    certificate = derive("gradient", abs(x), at=point(x=1)).certificate
    for change in ({"provisos": ()}, {"point": (S.Zero,)}):
        with pytest.raises(RejectedError):
            establish(
                replace(certificate, setting=replace(certificate.setting, **change)), Budget()
            )
