"""Conditions on symbolic parameters."""

import pytest
from sympy import Rational

from symopt._algebra.zero import holds_at
from symopt._convexity.function import convexity
from symopt._model.names import symbol
from symopt._read.values import read_constraints, read_function
from symopt._runtime.budget import Budget
from tests.convexity.asking import ask, checked, text

a = symbol("a")


@pytest.mark.parametrize(
    ("function", "on", "ends"),
    [
        ("x^2 + a*x*y + y^2", "", [-2, 2]),
        ("x^a", "x > 0", [0, 1]),
        ("x^3 + a*x^2", "x > 1", [-3]),
        ("exp(x) + a*x^2", "", [0]),
        ("x^4 + a*x^3 + 6*x^2", "", [4]),
    ],
)
def test_the_conditions_agree_with_the_verdicts_at_and_beside_their_ends(function, on, ends):
    values = checked(ask(function, on, ["a"])).values
    assert values["verdict"] == "conditional"
    for value in (end + Rational(k, 4) for end in ends for k in (-1, 0, 1)):
        f, domain = read_function(function).subs(a, value), read_constraints(on) if on else ()
        verdict = convexity(f, Budget(), domain).values["verdict"]
        for shape in ("convex", "concave"):
            is_met = any(holds_at(part, {a: value}) for part in values[f"{shape}_when"])
            assert is_met == (verdict in (shape, "affine"))


def test_several_parameters():
    derivation = ask("x^a*y^b", "x > 0, y > 0, a > 0, b > 0", ["a", "b"])
    assert checked(derivation).values["convex_when"] == ()
    assert "concave exactly when a + b ≤ 1" in text(derivation)


def test_a_verdict_that_holds_for_every_value_needs_no_condition():
    assert checked(ask("a*x^2 + exp(a*x)", "a > 0", ["a"])).values["verdict"] == "convex"
    assert checked(ask("x*y + a*x^2", "", ["a"])).values["verdict"] == "neither"
