from itertools import pairwise

import numpy as np
import pytest
import sympy

from symopt._model.errors import InputError
from symopt._model.steps import Detail
from tests.iterative.running import iterate, points
from tests.matrices.checking import written

VALLEY = "minimize x^2 + 5 y^2"
BANANA = "minimize 100 (y - x^2)^2 + (1 - x)^2"


def test_newton_solves_a_quadratic_in_one_step():
    solution = iterate("newton", "maximize 2 x - x^2 - (y - x)^2", start="x=7,y=-3")
    assert points(solution) == [[7, -3], [1, 1]]
    assert (solution.status, solution.objective) == ("optimal", 1)
    assert solution.details["reached_optimum"] is True


def test_newton_takes_the_steps_of_the_hand_calculation():
    solution = iterate("newton", "minimize x^3/3 - 2 x subject to x > 0", start="x=1")
    assert points(solution)[:4] == [[1], [3 / 2], [17 / 12], [577 / 408]]
    assert "3/2" in written(solution)


def test_the_precision_can_be_chosen():
    options = {"start": "x=1", "digits": 120, "tolerance": "10^(-100)"}
    solution = iterate("newton", "minimize x^3/3 - 2 x subject to x > 0", **options)
    last = solution.details["iterates"][-1]["point"]["x"]
    assert abs(last - sympy.sqrt(2)).evalf(130) < sympy.Float("1e-100")


def test_an_exact_line_search_zigzags_at_right_angles_and_at_the_known_rate():
    solution = iterate("steepest-descent", VALLEY, start="x=5,y=1")
    path = np.array(points(solution))
    assert np.allclose(path[:, 0], 5 * (2 / 3) ** np.arange(len(path)))
    assert all(abs(u @ v) < 1e-12 for u, v in pairwise(np.diff(path, axis=0)))
    assert "α = 1/6" in written(solution)


def test_a_fixed_step_size():
    solution = iterate("steepest-descent", VALLEY, start="x=5,y=1", step_size="1/10", iterations=2)
    assert points(solution) == [[5, 1], [4, pytest.approx(0)], [3.2, pytest.approx(0)]]
    assert "has not converged in the 2 steps" in written(solution)
    assert (solution.status, solution.details["reached_optimum"]) == ("optimal", False)


@pytest.mark.parametrize("line_search", ["exact", "backtracking"])
@pytest.mark.parametrize("method", ["newton", "steepest-descent"])
def test_with_a_line_search_every_step_improves(method, line_search):
    solution = iterate(method, BANANA, start="x=0,y=1", line_search=line_search, iterations=30)
    values = [it["objective"] for it in solution.details["iterates"]]
    assert all(after < before for before, after in pairwise(values))
    assert solution.details["reached_optimum"] is (method == "newton")


def test_a_line_search_stays_in_the_domain():
    text = "minimize x - log(x)"
    assert iterate("newton", text, start="x=3").details["ending"] == "left the domain"
    for line_search in ("exact", "backtracking"):
        assert iterate("newton", text, start="x=3", line_search=line_search).details[
            "reached_optimum"
        ]


@pytest.mark.parametrize(
    ("text", "start", "ending", "words"),
    [
        (
            "minimize x^4 - 3 x^2 + x",
            "x=2",
            "converged",
            "which seems to be a local min",
        ),
        ("minimize x^4 - 2 x^2 + y^2", "x=1/10,y=1", "converged", "seems to be a saddle point"),
        ("minimize x y", "x=1,y=2", "converged", "unbounded, so there was no optimum"),
        ("minimize sqrt(1 + x^2)", "x=2", "diverged", "did not converge"),
        ("minimize (x + y)^2", "x=1,y=1", "singular matrix", "its matrix is singular"),
    ],
)
def test_a_failure_is_said_plainly(text, start, ending, words):
    solution = iterate("newton", text, start=start)
    assert (solution.details["ending"], solution.details["reached_optimum"]) == (ending, False)
    assert words in written(solution)
    assert len(written(solution, Detail.BRIEF)) < len(written(solution, Detail.FULL))


def test_steepest_descent_notices_a_ray_without_a_minimum():
    assert iterate("steepest-descent", "minimize x + y").details["ending"] == "diverged"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("minimize x^2 subject to x >= 1", {}, "without constraints"),
        ("minimize x^2 subject to x integer", {}, "continuous"),
        ("minimize x - log(x)", {"start": "x=-1"}, "not inside the domain"),
        ("minimize x^2", {"start": "y=1"}, "no variable y"),
        ("minimize x^2", {"digits": 2}, "precision"),
        ("minimize x^2", {"tolerance": 0}, "tolerance"),
        ("minimize x^2", {"step_size": -1}, "step size"),
        ("minimize x^2", {"step_size": 1, "line_search": "exact"}, "chooses the step size"),
    ],
)
def test_what_does_not_suit_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        iterate("newton", text, **options)


def test_a_loose_tolerance_is_not_taken_for_another_optimum():
    solution = iterate("steepest-descent", VALLEY, start="x=5,y=1", tolerance=1)
    assert solution.details["reached_optimum"] is True
    assert "as good as its tolerance can tell" in written(solution)
