"""Verdicts on functions. The expected ones are model-labelled, from the second derivatives."""

import random

import pytest
from sympy import Rational, S

from symopt._algebra.conditions import Condition
from symopt._algebra.curvature import chord_side
from symopt._algebra.zero import holds_at, is_defined_at
from symopt._convexity.decide import prove_convex
from symopt._convexity.function import convexity
from symopt._model.blocks import Figure
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.problem import Constraint
from symopt._model.steps import Detail, explain_all
from symopt._runtime.budget import Budget
from symopt._verify.convexity import check_convex, cross_check
from tests.algebra.random_expressions import random_expression
from tests.convexity.asking import ask, checked, text

x, y = symbol("x"), symbol("y")


@pytest.mark.parametrize(
    ("function", "on", "verdict", "strict"),
    [
        ("3*x^2 - 2*x*y + y^2", "", "convex", True),
        ("(x - 2*y)^2 + z", "", "convex", False),
        ("x^4 + y^4", "-1 <= x <= 1", "convex", True),
        ("(x + 1)^6 + (x - y)^2", "", "convex", True),
        ("x^2 + abs(x - y) + y^2", "", "convex", True),
        ("sqrt(x^2 + x*y + y^2 + 4)", "", "convex", True),
        ("(x^4 + y^4)^(1/4)", "", "convex", False),
        ("log(exp(2*x + y) + exp(x^2) + 3)", "", "convex", None),
        ("x^0.3*y^0.4", "x >= 0, y >= 0", "concave", False),
        ("x^0.3*y^0.4", "x > 0, y > 0", "concave", True),
        ("x*y/(x + y)", "x > 0, y > 0", "concave", False),
        ("sqrt(4 - x^2 - y^2)", "", "concave", True),
        ("abs(x^2 - 1) + x^2", "", "convex", False),
        ("max(x, y) + log(1 + exp(-abs(x - y)))", "", "convex", None),
        ("(x^4 + x^2*y^2 + y^4)^(1/4)", "", "convex", False),
        ("x/(exp(x) - 1)", "x > 0", "convex", True),
        ("x*y", "x + y = 3", "concave", True),
        ("x*y", "x <= y, y <= x", "convex", True),
        ("x^2 + y", "x = 1", "affine", False),
        ("max(x, 0) - abs(x)/2", "", "affine", False),
        ("log(x*y^2) - 2*log(y) - log(x) + y", "x > 0, y > 0", "affine", False),
    ],
)
def test_proofs(function, on, verdict, strict):
    found = checked(ask(function, on)).values
    assert found["verdict"] == verdict
    assert strict is None or found["strict"] is strict


@pytest.mark.parametrize(
    ("function", "on"),
    [
        ("x^2 + 2*x*y + 0.99999999999999999999*y^2", ""),
        ("x^2*log(x)", "x >= 0.22"),
        ("exp(x) - x^2/10^30", ""),
        ("x^2 + y^2 + exp(-10^6*((x - 2.3)^2 + (y + 1.7)^2))/1000", ""),
        ("x^2 + y^2 - abs(x - y - 1234.5)/10^6", ""),
        ("x^2 - y^2", "0 <= x + 2*y <= 0.00001"),
        ("abs(x) + abs(y) - abs(x + y)/2", ""),
        ("1/x", ""),
    ],
)
def test_well_hidden_counterexamples(function, on):
    assert checked(ask(function, on)).values["verdict"] == "neither"


def test_the_write_up_leads_with_the_eigenvalues():
    derivation = ask("x1^2 + x2^2 + x3^2 + 2*x1*x2")
    words = text(derivation)
    places = [words.index(w) for w in ("gradient", "Hessian", "characteristic", "eigenvalues")]
    assert places == sorted(places)
    assert derivation.values["eigenvalues"] == (0, 2, 4)
    second_opinion = cross_check(derivation.certificate)
    assert second_opinion.agrees
    assert second_opinion.value == pytest.approx((0, 2, 4), abs=1e-12)


def test_a_refutation_has_a_figure_and_says_where_the_hessian_is_semidefinite():
    derivation = ask("x^4 - 6*x^2")
    assert any(isinstance(block, Figure) for block in explain_all(derivation.steps, Detail.NORMAL))
    left, right = (Constraint(x, "<=", S(-1)),), (Constraint(x, ">=", S(1)),)
    assert checked(derivation).values["semidefinite_where"] == (left, right)


def test_z3_is_named_only_when_the_proof_rests_on_it():
    assert checked(ask("x^4 + x^2")).trusted == ()
    derivation = ask("x^2 + y^2 + abs(x*y)")
    assert checked(derivation).trusted == ("z3",)
    assert "z3" in text(derivation)


def test_a_value_too_small_to_enclose_closely_is_not_given_false_digits():
    assert "f(0) ≈ 0 " in text(ask("x^2 + exp(-10^8*(x - 3)^2)"))


def test_the_natural_domain_is_stated():
    assert "defined only where x > 0" in text(ask("x*log(x)", "x >= 0"))


@pytest.mark.parametrize(
    ("on", "parameters", "complaint"),
    [("x > 1, x < 0", (), "empty"), ("x^2 >= 1", (), "not a convex set"), ("", ("a",), "'a'")],
)
def test_bad_questions_are_refused(on, parameters, complaint):
    with pytest.raises(InputError, match=complaint):
        ask("x^2", on, parameters)


def test_with_no_time_nothing_is_claimed():
    derivation = convexity(x**4 + y**4, Budget.of(0))
    assert checked(derivation).values["verdict"] == "unknown"
    assert "time limit" in text(derivation)


def test_a_proof_for_another_method_covers_the_domain_and_the_definition():
    disc = [Condition(1 - x**2 - y**2)]
    finding = prove_convex(1 / (2 - x**2 - y**2), [x, y], disc, Budget(), name=None)
    claim = (1 / (2 - x**2 - y**2), [x, y], disc, Budget())
    assert check_convex(finding.certificate, *claim) == (finding.strict, finding.trusted)
    assert prove_convex(x**2, [x], [Condition(x**2 - 1)], Budget()) is None
    assert prove_convex(1 / x, [x], [Condition(x)], Budget()) is None


@pytest.mark.parametrize("seed", range(15))
def test_no_random_exact_chord_contradicts_a_verdict(seed):
    draw = random.Random(seed)
    variables = draw.choice([[x], [x, y]])
    f = random_expression(draw, variables, depth=2)
    lows = {v: Rational(draw.randint(-2, 4), 2) for v in variables}
    on = [Constraint(v, r, low + k) for v, low in lows.items() for r, k in ((">=", 0), ("<=", 2))]
    try:
        derivation = convexity(f, Budget(), on)
    except InputError:
        assert not all(is_defined_at(f, {v: low + k for v, low in lows.items()}) for k in (0, 1, 2))
        return
    values = checked(derivation).values
    assert all(text(derivation, detail) for detail in Detail)
    barred = {"convex": {-1}, "concave": {1}, "affine": {-1, 1}}.get(values["verdict"], set())
    barred |= {0} if values["strict"] else set()
    for _ in range(15):
        a, b = (
            {v: low + Rational(draw.randint(0, 16), 8) for v, low in lows.items()} for _ in "ab"
        )
        if barred and a != b and all(holds_at(on, p) and is_defined_at(f, p) for p in (a, b)):
            assert chord_side(f, a, b) not in barred
