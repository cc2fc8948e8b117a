"""Solving, saving and rechecking through the public names."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

import symopt
from symopt._api import catalog, routing
from symopt._linear import simplex
from symopt._verify import highs_check

LP = "maximize 5 x + 4 y\nsubject to\n6 x + 4 y <= 24\nx + 2 y <= 6\nx, y >= 0"


@pytest.fixture(scope="module")
def result():
    return symopt.solve(LP)


def test_every_public_name_loads():
    assert all(getattr(symopt, name) for name in symopt.__all__)


def test_values_are_exact_sympy_numbers(result):
    assert (result.status, result.objective) == ("optimal", 21)
    assert result.point[sympy.Symbol("y")] is sympy.Rational(3, 2)
    assert result.cross_check["agrees"]
    assert result.warnings == ()


def test_a_result_is_rechecked_in_every_form(result, tmp_path):
    result.save(tmp_path / "r.json")
    forms = [result, result.to_dict(), result.render("json"), tmp_path / "r.json"]
    assert all(map(symopt.verify, forms))


@pytest.mark.parametrize(
    "forge",
    [
        lambda data: data["objective"].update(exact="22", approx=22.0),
        lambda data: data["objective"].update(approx=22.0),
        lambda data: data["point"].update(x={"exact": "4", "approx": 4.0}),
        lambda data: data["point"].pop("x"),
        lambda data: data["problem"]["constraints"][0].update(rhs="25"),
        lambda data: data["problem"].update(sense="minimize"),
        lambda data: data.update(status="infeasible", objective=None, point=None),
        lambda data: data.update(certificate=None),
        lambda data: data["certificate"].update(kind="os.system"),
        lambda data: data.update(bound={"exact": "20", "approx": 20.0}),
    ],
)
def test_a_forged_result_is_rejected(result, forge):
    data = result.to_dict()
    forge(data)
    with pytest.raises(symopt.RejectedError):
        symopt.verify(data)


def test_saved_text_is_never_evaluated(result, tmp_path):
    data = result.to_dict()
    data["problem"]["objective"] = f"open({str(tmp_path / 'made')!r}, 'w')"
    with pytest.raises(symopt.InputError):
        symopt.verify(data)
    assert not (tmp_path / "made").exists()


def test_a_forged_verdict_is_rejected():
    data = symopt.matrix("definiteness", [[1, 2], [2, 1]]).to_dict()
    assert symopt.verify(data)
    with pytest.raises(symopt.RejectedError):
        symopt.verify(data | {"verdict": "positive definite"})


def test_a_method_that_is_wrong_yields_unknown(monkeypatch):
    name = catalog.METHODS["simplex"].target.partition(":")[2]
    honest = getattr(simplex, name)
    monkeypatch.setattr(simplex, name, lambda *a: replace(honest(*a), objective=Fraction(22)))
    result = symopt.solve(LP)
    assert (result.status, result.objective, result.point) == ("unknown", None, None)
    assert "rejected" in result.warnings[0]


def test_a_disagreement_is_reported(monkeypatch):
    monkeypatch.setattr(highs_check, "_solve", lambda *_: ("optimal", 20.0))
    result = symopt.solve(LP)
    assert result.status == "optimal"
    assert "disagrees" in result.warnings[0]
    assert "DISAGREE" in str(result)
    assert json.loads(result.render("json"))["cross_check"]["agrees"] is False


def test_levels_of_detail_grow(result):
    lengths = [len(result.render(detail=level)) for level in ("brief", "normal", "full")]
    assert lengths[0] < lengths[1] < lengths[2]


def test_markdown_figures_are_saved_beside_it(result, tmp_path):
    result.save(tmp_path / "my solution.md")
    assert "(my%20solution-figure-1.svg)" in (tmp_path / "my solution.md").read_text("utf-8")
    assert (tmp_path / "my solution-figure-1.svg").read_text("utf-8").startswith("<svg")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "simplx"}, "Did you mean simplex"),
        ({"rul": "bland"}, "Did you mean rule"),
        ({"rule": "best"}, "not a choice"),
        ({"time_limit": -1}, "positive"),
    ],
)
def test_bad_options_say_what_to_type(options, message):
    with pytest.raises(symopt.InputError, match=message):
        symopt.solve(LP, **options)


def test_an_option_that_has_no_effect_is_mentioned():
    assert "no effect" in symopt.solve("minimize x^2", rule="bland").warnings[0]


def test_an_unbounded_problem_without_signs_mentions_the_option():
    text = "minimize x + y subject to x + 2 y >= 2"
    assert "--nonnegative" in str(symopt.solve(text))
    assert symopt.solve(symopt.parse(text, nonnegative=True)).objective == 1


def test_a_small_milp_with_a_huge_tree_is_handed_over(monkeypatch):
    monkeypatch.setattr(routing, "_TRIAL", 0)
    weights = [[41, 50, 49, 59, 55, 57, 60, 47, 53, 43]]
    knapsack = symopt.Problem.from_arrays(
        [-w for w in weights[0]], weights, [170], None, None, (0, 1), 1
    )
    result = symopt.solve(knapsack)
    assert (result.objective, result.to_dict()["method"]) == (-170, "certified")
    assert symopt.solve(knapsack, "branch-and-bound").to_dict()["method"] == "branch-and-bound"


@pytest.mark.parametrize("jump", ["floor(x)", "ceil(2 x)"])
@pytest.mark.parametrize("name", ["solve", "newton", "gradient", "stationary-points"])
def test_a_jump_is_refused_where_derivatives_are_needed(jump, name):
    calls = {
        "solve": lambda f: symopt.solve(f"minimize {f}"),
        "newton": lambda f: symopt.solve(f"minimize {f}", method="newton"),
    }
    with pytest.raises(symopt.InputError, match="jump"):
        calls.get(name, lambda f: symopt.derive(name, f))(f"{jump} + x^2")
