import pytest
import sympy

from symopt._algebra.programs.program import Program
from symopt._iterative.central_path import Barrier
from symopt._model.blocks import Figure
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.steps import Detail, explain_all
from symopt._read.problems import parse
from tests.iterative.running import iterate, points
from tests.matrices.checking import written

t, mu = symbol("t"), symbol("mu")


def test_the_kkt_matrix_is_the_hessian_of_the_lagrangian():
    text = "minimize x^2 y subject to x y = 2, x^2 + y^2 <= 9, x >= 1"
    barrier = Barrier(Program.of(parse(text)))
    x, y, s1, s2, v, w1, w2 = barrier.unknowns
    L = t * x**2 * y - mu * (sympy.log(s1) + sympy.log(s2)) + v * (x * y - 2)
    L += w1 * (9 - x**2 - y**2 - s1) + w2 * (x - 1 - s2)
    assert all(
        (L.diff(z) - g).expand() == 0
        for z, g in zip(barrier.unknowns, barrier.gradient, strict=True)
    )
    assert (barrier.matrix - sympy.hessian(L, barrier.unknowns)).expand().is_zero_matrix


def test_new_symbols_keep_clear_of_the_problems_own():
    barrier = Barrier(Program.of(parse("minimize t^2 + s^2 + w subject to s + t >= 1, w >= 0")))
    assert len({*barrier.unknowns, barrier.t}) == len(barrier.unknowns) + 1


def test_the_centres_lie_on_the_closed_form_of_the_path():
    solution = iterate("barrier", "minimize x + 2 y subject to x >= 1, y >= 0", mu=4)
    assert solution.details["central_path"] == {"x": 1 + 4 / t, "y": 2 / t}
    for k, centre in enumerate(points(solution)):
        assert centre == pytest.approx([1 + 4 / 4**k, 2 / 4**k])


def test_of_two_roots_the_path_is_the_feasible_one():
    path = iterate("barrier", "minimize x^2 subject to x <= -1").details["central_path"]
    assert sympy.limit(path["x"], t, sympy.oo) == -1
    assert path["x"].subs(t, 1) < -1


@pytest.mark.parametrize(
    ("text", "slacks", "options"),
    [
        ("maximize 3 x + 2 y subject to x + y <= 4, x + 3 y <= 7, x <= 3, x, y >= 0", 5, {}),
        ("minimize x + y subject to x^2 + y^2 <= 2", 1, {"start": "x=3,y=0"}),
        ("minimize x^2 + y^2 + z^2 subject to x + y + z = 3, 0 <= x <= 1/2", 2, {"digits": 20}),
    ],
)
def test_each_centre_of_a_convex_problem_is_within_the_gap(text, slacks, options):
    solution = iterate("barrier", text, **options)
    assert solution.details["reached_optimum"] is True
    for centre in solution.details["iterates"]:
        assert (
            0 < abs(centre["objective"] - solution.objective) <= slacks * 10 / centre["t"] * 1.001
        )


def test_the_path_is_drawn():
    for text in ("minimize x subject to x >= 1", "minimize x + y subject to x, y >= 0"):
        blocks = explain_all(iterate("barrier", text).steps, Detail.NORMAL)
        assert sum(isinstance(block, Figure) for block in blocks) == 1


def test_equalities_alone_take_one_inner_loop_which_may_find_the_maximum():
    text = "minimize x + y subject to x^2 + y^2 = 2"
    assert points(iterate("barrier", text, start="x=-2,y=-1")) == [pytest.approx([-1, -1])]
    solution = iterate("barrier", text, start="x=2,y=1")
    assert (solution.objective, solution.details["reached_optimum"]) == (-2, False)
    assert "went to another point" in written(solution)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("minimize x subject to x >= 2, x <= 1", "infeasible"),
        ("minimize x subject to x <= 1", "unbounded"),
        ("minimize x subject to x >= 1, x <= 1", "optimal"),
    ],
)
def test_without_a_central_path_the_iteration_fails_and_the_answer_stands(text, status):
    solution = iterate("barrier", text)
    assert solution.status == status
    assert solution.details["ending"] != "converged"


def test_mu_must_make_t_grow():
    with pytest.raises(InputError, match="mu must be a number above 1"):
        iterate("barrier", "minimize x subject to x >= 0", mu=1)
