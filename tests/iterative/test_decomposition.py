import random
from itertools import product

import pytest

from symopt._model.errors import InputError
from tests.iterative.running import iterate
from tests.matrices.checking import written

both = pytest.mark.parametrize("method", ["outer-approximation", "benders"])


@both
@pytest.mark.parametrize("seed", range(2))
def test_the_bounds_close_on_the_optimum_found_by_brute_force(method, seed):
    draw = random.Random(seed)
    target, sizes, costs = (
        draw.randint(4, 9),
        draw.sample(range(1, 6), 3),
        draw.sample(range(1, 9), 3),
    )
    room, cost = (" + ".join(f"{a} y{k}" for k, a in enumerate(w)) for w in (sizes, costs))
    text = f"minimize (x - {target})^2 + {cost} subject to 2 <= x <= {room}, y0, y1, y2 binary"
    values = {}
    for y in product((0, 1), repeat=3):
        most, paid = (sum(a * b for a, b in zip(w, y, strict=True)) for w in (sizes, costs))
        values[y] = max(0, target - most) ** 2 + paid if most >= 2 else None
    best = min(value for value in values.values() if value is not None)
    solution = iterate(method, text, start="y0=0,y1=0,y2=0")
    for done in solution.details["iterates"]:
        assert done["subproblem"] == values[tuple(done["integers"].values())]
        assert done["master"] is None or done["master"] <= best
    assert done["best"] == done["master"] == solution.objective == best
    assert solution.details["convex"] is True


def test_benders_on_an_milp_gives_the_cut_of_the_dual():
    text = "minimize 3 x + 2 y subject to x + y >= 7/2, x >= 0, 0 <= y <= 5, y integer"
    solution = iterate("benders", text, start="y=0")
    assert "η ≥ 21/2 − y" in written(solution)
    assert (2 * solution.objective, solution.details["reached_optimum"]) == (15, True)


@both
def test_a_maximum_is_bounded_from_above(method):
    solution = iterate(method, "maximize x + n subject to x^2 + n^2 <= 13, n integer", start="n=0")
    assert (solution.objective, solution.details["reached_optimum"]) == (5, True)
    assert all(it["master"] is None or it["master"] >= 4.999 for it in solution.details["iterates"])


@both
def test_irrational_cuts_along_a_free_direction(method):
    text = "minimize exp(x + z) + 2 y subject to x + z >= 1 - y, y binary"
    details = iterate(method, text, start="y=1").details
    assert (details["ending"], details["reached_optimum"]) == ("converged", True)


@both
def test_a_subproblem_without_multipliers_is_excluded(method):
    solution = iterate(method, "minimize x + 3 y subject to x^2 <= y, y binary", start="y=0")
    assert (solution.objective, solution.details["reached_optimum"]) == (0, True)
    assert "so we exclude them" in written(solution)


@both
def test_an_infeasible_problem_exhausts_the_master(method):
    solution = iterate(method, "minimize x subject to x^2 + (2 y - 1)^2 <= 1/2, y binary")
    assert (solution.status, solution.details["ending"]) == ("infeasible", "master infeasible")


@both
def test_without_convexity_it_can_stop_at_a_worse_point_and_says_so(method):
    text = "minimize x^2 - (n - 1)^2 subject to 0 <= n <= 4, n integer"
    solution = iterate(method, text, start="n=0")
    assert (solution.objective, solution.details["reached_optimum"]) == (-9, False)
    assert "only a heuristic" in written(solution)
    assert "did not arrive there: its best value is −1" in written(solution)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("minimize x^2", {}, "needs integer variables"),
        ("minimize abs(x - y) subject to y binary", {}, "smooth"),
        ("minimize x^2 + y subject to y binary", {"start": "y=1/2"}, "start at an integer"),
        ("minimize x^2 + y subject to y binary", {"start": "y=2"}, "break a linear constraint"),
    ],
)
def test_what_does_not_suit_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        iterate("benders", text, **options)


def test_the_master_keeps_to_the_domain_of_the_functions():
    text = "minimize x - log(n) subject to x >= n/2, 0 <= n <= 4, n integer"
    assert iterate("benders", text).details["reached_optimum"] is True
