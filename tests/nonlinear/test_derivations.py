import pytest
from sympy import Rational, S

import symopt
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._nonlinear import derivations
from symopt._nonlinear.duality import lagrange_dual
from symopt._read.values import read_function
from symopt._runtime.budget import Budget
from symopt._verify.checker import establish
from tests.nonlinear.problems import problem, saved, words


def checked(derivation):
    """The values, once those that the certificate proves are found among them."""
    proved = establish(saved(derivation.certificate), Budget()).values
    assert {name: derivation.values[name] for name in proved} == proved
    assert words(derivation.steps)
    return derivation.values


@pytest.mark.parametrize(
    ("function", "natures"),
    [
        ("x^3 + y^3 - 3 x y", {(1, 1): "strict local minimum", (0, 0): "saddle point"}),
        ("x^3 - 3 x y^2", {(0, 0): "saddle point"}),
        ("(y - x^2)(y - 2x^2)", {(0, 0): "saddle point"}),  # least at 0 along every line
        ("x^2 + y^4", {(0, 0): "local minimum"}),
        ("-x^4 - y^4", {(0, 0): "local maximum"}),
        ("x exp(-x)", {(1,): "strict local maximum"}),
    ],
)
def test_stationary_points_are_classified(function, natures):
    values = checked(derivations.stationary_points(read_function(function), Budget()))
    assert {tuple(c["point"].values()): c["nature"] for c in values["candidates"]} == natures
    assert values["complete"]


@pytest.mark.parametrize(
    ("objective", "nature"),
    [("x^2 + 4 x y + y^2", "strict local minimum"), ("x^2 - 4 x y + y^2", "no local minimum")],
)
def test_the_second_order_test_is_on_the_cone_and_not_its_span(objective, nature):
    values = checked(derivations.kkt(problem(f"minimize {objective}; x, y >= 0"), Budget()))
    assert [c["nature"] for c in values["candidates"]] == [nature]


def test_a_cusp_is_a_candidate_but_no_kkt_point():
    values = derivations.kkt(problem("minimize x; y^2 <= x^3"), Budget()).values
    assert values["kkt_points"] == ()
    assert [c["qualification"] for c in values["candidates"]] == ["none"]


def test_kkt_points_come_with_their_conditions_on_the_parameters():
    values = derivations.kkt(problem("param a; minimize (x - a)^2; 0 <= x <= 1"), Budget()).values
    assert [case["point"]["x"] for case in values["conditional"]] == [symbol("a"), 0, 1]


@pytest.mark.parametrize(
    ("at", "verdict", "fails"),
    [
        ((2, 0), "optimal", None),
        ((-2, 0), "not optimal", None),  # a KKT point, and a local maximum
        ((1, 1), "not optimal", "stationarity"),
        ((3, 0), "infeasible", "primal feasibility"),
    ],
)
def test_is_this_point_optimal(at, verdict, fails):
    stated = problem("maximize x^2 + x - y^2; x^2 + y^2 <= 4")
    point = dict(zip("xy", map(S, at), strict=True))
    values = checked(derivations.optimality(stated, Budget(), point))
    assert (values["verdict"], values["fails"]) == (verdict, fails)


def test_a_negative_multiplier_is_named():
    derivation = derivations.optimality(problem("minimize x^2; x <= 4"), Budget(), {"x": S(4)})
    assert checked(derivation)["fails"] == "dual feasibility"
    assert "λ = −8" in words(derivation.steps)


def test_a_point_needs_every_coordinate():
    with pytest.raises(InputError, match="no value for y"):
        derivations.optimality(problem("minimize x^2 + y^2"), Budget(), {"x": S(0)})


@pytest.mark.parametrize(
    ("text", "primal", "gap"),
    [
        ("minimize x^2 + y^2; x + y >= 1", S.Half, 0),
        ("maximize x + y; x^2 + y^2 <= 2", 2, 0),
        ("minimize x + y^2; x >= 1", 1, 0),
        ("minimize x log(x); x >= 1", 0, 0),
        ("minimize -x^2; x^2 <= 4; 0 <= x <= 1", -1, 3),
        ("minimize x^2 - x; x^2 = 1; x <= 0", 2, 1),
    ],
)
def test_the_duality_gap(text, primal, gap):
    values = checked(lagrange_dual(problem(text), Budget()))
    assert (values["primal_value"], values["gap"]) == (primal, gap)


def test_the_dual_function_in_closed_form():
    y = symbol("lambda")
    values = lagrange_dual(problem("minimize x^2; x >= 1"), Budget()).values
    assert values["dual"].objective.expand() == y - Rational(1, 4) * y**2
    assert not lagrange_dual(problem("minimize -x^2; 0 <= x <= 1"), Budget()).values["finite"]


def test_a_saved_derivation_is_verified():
    result = symopt.derive("optimality", problem("minimize x^2; x >= 1"), at="x=1")
    assert result.verdict == "optimal"
    assert symopt.verify(result)
