import itertools
import math
import random
import subprocess
import sys

import pytest
from sympy import E, LambertW, Rational, S, exp, log, pi, sqrt

from symopt._algebra.zero import is_zero
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure
from symopt._model.outcomes import Status
from symopt._model.steps import Detail
from symopt._nonlinear import methods
from symopt._runtime.budget import Budget
from tests.nonlinear.problems import problem, solved, words

OPTIMA = [
    ("minimize (x-4)^2 + (y-1)^2; x + y <= 2", Rational(9, 2), "convex_lagrangian"),
    ("maximize x + 2y; x^2 + y^2 = 3", sqrt(15), "convex_lagrangian"),
    ("minimize x*y; x^2 + x*y + y^2 <= 3", -3, "convex_lagrangian"),
    ("minimize exp(x) + x^2/2", LambertW(1) + LambertW(1) ** 2 / 2, "convex_lagrangian"),
    ("minimize x*log(x) + y*log(y); x + y = 1", -log(2), "convex_lagrangian"),
    ("minimize abs(x - 1) + abs(y + 2) + x^2", Rational(3, 4), "convex_lagrangian"),
    ("maximize min(x, y); x^2 + 2y^2 <= 3", 1, "convex_lagrangian"),
    ("minimize sqrt(2) x + pi y; x + y >= 1; x, y >= 0", sqrt(2), "convex_lagrangian"),
    ("minimize x^4 + y^4 - 4 x y", -2, "enumeration"),
    ("minimize (x + 1)^2 + y^2; y^2 <= x^3", 1, "enumeration"),
    ("minimize 3 sqrt(x) + sqrt(y); x + y >= 4; x, y >= 0", 2, "enumeration"),
    ("maximize (x^2 + 2y^2) exp(-x^2 - y^2)", 2 / E, "enumeration"),
    ("minimize x exp(x)", -exp(-1), "enumeration"),
    ("maximize x y z; x y + y z + x z = 12; x, y, z >= 0", 8, "convex_in_logarithms"),
    ("maximize x y z exp(-x - 2y - 3z); x, y, z >= 0", exp(-3) / 6, "log_concave"),
    ("minimize sin(x) + cos(y)", -2, "inequality"),
    ("maximize log(x)/x", exp(-1), "first_derivative"),
    ("minimize cos(x) + x/2; 0 <= x <= 10", 5 * pi / 12 - sqrt(3) / 2, "subdivision"),
    ("minimize x^4 y^2 + x^2 y^4 - 12 x^2 y^2", -64, "decision"),
]


@pytest.mark.parametrize(("text", "value", "argument"), OPTIMA)
def test_an_optimum_is_exact_and_has_its_argument(text, value, argument):
    solution = solved(text)
    assert solution.status is Status.OPTIMAL
    assert is_zero(solution.objective - value)
    assert solution.details["argument"] == argument
    assert "global" in words(solution.proof)


@pytest.mark.parametrize(
    ("text", "status", "value"),
    [
        ("minimize x^2 + y^2 (1 + x)^3", Status.UNBOUNDED, None),
        ("maximize x y z; x + y + z = 6", Status.UNBOUNDED, None),
        ("minimize log(x); x <= 1", Status.UNBOUNDED, None),
        ("maximize x^2 + y; x - y <= 3; x, y integer", Status.UNBOUNDED, None),
        ("minimize x + cos(pi x) y^2; x >= 0; x, y integer", Status.UNBOUNDED, None),
        ("minimize (x y - 2)^2 + y^2", Status.UNATTAINED, 0),
        ("maximize x - sqrt(x^2 + 1)", Status.UNATTAINED, 0),
        ("minimize x^2 + y^2; x + y > 1", Status.UNATTAINED, S.Half),
        ("minimize x; x^2 + y^2 <= 1; x y >= 1", Status.INFEASIBLE, None),
        ("minimize x; exp(x) + exp(y) <= 1; x + y >= -1", Status.INFEASIBLE, None),
        ("minimize x^2; x^2 = 2; x integer", Status.INFEASIBLE, None),
    ],
)
def test_problems_without_an_optimum(text, status, value):
    solution = solved(text)
    assert (solution.status, solution.objective) == (status, value)
    assert words(solution.steps + solution.proof, Detail.FULL)


def test_a_root_without_a_closed_form_is_enclosed():
    solution = solved("minimize x^2 + cos(x) + x")
    x = solution.point["x"]
    assert isinstance(x, Enclosure)
    assert x.upper - x.lower < 1e-30
    assert 2 * float(x) - math.sin(float(x)) + 1 == pytest.approx(0, abs=1e-14)


def test_without_a_global_argument_the_answer_is_local_with_a_bound():
    solution = solved("minimize sin(x) sin(2x)")
    assert (solution.status, solution.details["local"]) == (Status.LOCAL, "local optimum")
    assert float(solution.objective) == pytest.approx(-4 / 27**0.5)
    assert -1.001 < solution.bound <= float(solution.objective)


def test_a_concave_kink_is_split_into_pieces():
    solution = solved("minimize y^2 - abs(x) + x/4; x^2 + y^2 <= 4")
    assert (solution.objective, solution.point) == (Rational(-5, 2), {"x": -2, "y": 0})


@pytest.mark.parametrize("seed", range(6))
def test_integer_optima_agree_with_brute_force(seed):
    draw = random.Random(seed)
    a, b, c, d, e = (draw.randint(-4, 4) for _ in range(5))
    method = methods.enumeration if seed % 2 else methods.branch_and_bound
    solution = solved(
        f"minimize ({a}) x^2 + ({b}) x y + y^2 + ({c}) x + ({d}) y; x^2 + ({e}) y <= 6;"
        "-2 <= x <= 3; -2 <= y <= 2; x, y integer",
        method,
    )
    points = itertools.product(range(-2, 4), range(-2, 3))
    values = (
        a * x * x + b * x * y + y * y + c * x + d * y for x, y in points if x * x + e * y <= 6
    )
    assert (solution.status, solution.objective) == (Status.OPTIMAL, min(values))


@pytest.mark.parametrize("seed", range(6))
def test_no_point_of_a_grid_beats_a_proved_optimum(seed):
    draw = random.Random(seed)
    a, b, c, d = (draw.randint(-3, 3) for _ in range(4))
    solution = solved(
        f"minimize x^3 + ({a}) x y + ({b}) y^2 + ({c}) x; x^2 + y^2 <= 4; x + ({d}) y <= 1"
    )
    grid = itertools.product([k / 25 for k in range(-50, 51)], repeat=2)
    feasible = [(x, y) for x, y in grid if x * x + y * y <= 4 and x + d * y <= 1]
    least = min(x**3 + a * x * y + b * y * y + c * x for x, y in feasible)
    assert solution.status is Status.OPTIMAL
    assert least - 0.5 < float(solution.objective) <= least + 1e-12


def test_parameters_stay_symbolic():
    p, q, m = map(symbol, "pqm")
    solution = solved("param p, q, m > 0; maximize x y^2; p x + q y <= m; x, y >= 0")
    assert solution.point == {"x": m / (3 * p), "y": 2 * m / (3 * q)}


def test_an_answer_that_depends_on_the_parameters_is_not_claimed():
    solution = methods.branch_and_bound(problem("param a; minimize (x - a)^2; x >= 0"), Budget())
    assert (solution.status, solution.certificate) == (Status.UNKNOWN, None)
    assert "KKT point if a ≥ 0" in words(solution.steps)


@pytest.mark.parametrize(
    ("convention", "lagrangian"),
    [
        ("plus", "L = x² + y² + μ(1 − x) + λ(x + y − 1)"),
        ("minus", "L = x² + y² − μ(x − 1) − λ(x + y − 1)"),
    ],
)
def test_the_notation_is_the_users(convention, lagrangian):
    text = "minimize x^2 + y^2; x >= 1; x + y = 1"
    solution = solved(text, convention=convention, multipliers=("mu", "lambda"))
    assert lagrangian in words(solution.steps)
    assert solution.details["multipliers"] == {"mu": 2, "lambda": 0}


@pytest.mark.parametrize(("sense", "sign", "slope"), [("minimize", "", 2), ("maximize", "-", -2)])
def test_with_the_minus_convention_a_multiplier_is_a_shadow_price(sense, sign, slope):
    text = f"{sense} {sign}(x^2 + y^2); x + y = 2"
    assert solved(text, convention="minus").details["multipliers"] == {"nu": slope}
    assert solved(text).details["multipliers"] == {"nu": -2}


def test_the_write_up_gives_each_case_its_reason():
    solution = solved("minimize x1^2 - x2; x1 >= 1; x1 + x2^2 <= 26; x1 + x2 = 6")
    text = words(solution.steps)
    for phrase in ("rejected: breaks g₁", "rejected: λ₂ < 0", "MFCQ holds", "λ₁ = 3 − 9λ₂"):
        assert phrase in text
    assert any(step.kind == "contours" for step in solution.steps)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("minimize x^2; x integer", {}, "continuous"),
        ("minimize x^2", {"start": {"z": S.One}}, "no variable z"),
        ("minimize x^2; x >= 1", {"multipliers": ("mu1",)}, "one letter"),
    ],
)
def test_bad_input_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        methods.kkt(problem(text), Budget(), **options)


def test_a_polynomial_problem_needs_neither_scipy_nor_z3(root):
    code = (
        "import sys; from tests.nonlinear.problems import solved;"
        "solved('minimize x + y; x y = 4; x, y >= 0');"
        "assert not {'scipy', 'z3'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=root)
