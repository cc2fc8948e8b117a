from fractions import Fraction
from itertools import combinations

import pytest
from sympy import Rational, sqrt

import symopt
from symopt._model.errors import InputError
from symopt._model.outcomes import Status
from symopt._reformulate.chain import applies
from tests.linear.programs import lp, words
from tests.reformulate.problems import random_problem, solved, values_on_grid


@pytest.mark.parametrize("seed", range(15))
def test_integer_problems_agree_with_brute_force(seed):
    problem = random_problem(seed)
    solution = solved(problem, disjunctions=("hull", "big-m", "cases")[seed % 3])
    best = min(values_on_grid(problem), key=lambda value: problem.sense.sign * value, default=None)
    assert solution.objective == best
    assert solution.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)


@pytest.mark.parametrize("seed", range(103, 109))
def test_the_default_way_agrees_with_solving_each_case(seed):
    problem = random_problem(seed, integer=False, boxed=seed % 2 == 0)
    default, by_cases = solved(problem), solved(problem, disjunctions="cases")
    assert default.status is not Status.UNKNOWN
    assert (default.status, default.objective) == (by_cases.status, by_cases.objective)


@pytest.mark.parametrize(
    ("rows", "status", "value"),
    [
        (("min abs(x - 3) + 2 abs(y + 1)", "x + y >= 5"), "optimal", 3),
        (("max abs(x)", "-3 <= x <= 2"), "optimal", 3),
        (("max abs(x)", "x >= -5"), "unbounded", None),
        (("min x", "abs(x) >= 1", "x >= -1/2"), "optimal", 1),
        (("max x", "abs(abs(2x) - 3) = 1", "x <= 3/2"), "optimal", 1),
        (("max min(2x, y + 1) - max(x, y)", "x + y <= 4", "x, y >= 0"), "optimal", 1),
        (("min abs(x)", "x > 0"), "unattained", 0),
        (("min 3x + 2y", "x/(x + y) >= 0.3", "x + y >= 10", "x, y >= 0"), "optimal", 23),
        (("min 3x + 2y", "x/(x + y) >= 0.3", "x, y >= 0"), "unattained", 0),
        (("max x", "x/y >= 2", "-4 <= y <= -1"), "optimal", -2),
        (("max x", "x/y <= 2", "-3 <= y <= 4", "x <= 20"), "optimal", 20),
        (("max 3x + 2y", "x + y <= 4 penalty 2.5", "0 <= x, y <= 5"), "optimal", Fraction(25, 2)),
        (("max x + y", "2x + 2y < 8", "x, y > 0", "x, y integer"), "optimal", 3),
        (("max x + y", "abs(x) + abs(y - 1/2) < 5/2", "x, y integer"), "optimal", 2),
        (("max 2x + y", "2x < 7", "x + y > 1", "y <= 3", "x integer"), "optimal", 9),
        (("min x + y", "x, y >= 0", "either [x >= 5] or [y >= 3]"), "optimal", 3),
        (("max x + y", "x, y >= 0", "either [x <= 5] or [y <= 3]"), "unbounded", None),
        (("min x", "either [x > 5] or [x >= 7]"), "unattained", 5),
        (("min x", "either [x > 5] or [x >= 5]"), "optimal", 5),
        (("min x", "0 <= x <= 1", "either [x >= 2] or [x <= -1]"), "infeasible", None),
    ],
)
def test_known_answers(rows, status, value):
    solution = solved(lp(*rows))
    assert (solution.status, solution.objective) == (status, value)


def test_binaries_are_used_only_where_a_linear_program_would_be_wrong():
    def binaries(*rows):
        return solved(lp(*rows, "-2 <= x, y <= 3")).details["rewritten"].binaries

    assert not binaries("min abs(x) - min(x, y)", "abs(x) + abs(y) <= 3")
    assert len(binaries("min abs(y) - abs(x)")) == 2
    assert len(binaries("min x", "max(x, y, 1) = 2")) == 3


def test_many_unbounded_disjunctions_are_pruned():
    """Jobs on one machine, with no horizon. The shortest should go first."""
    lengths = (2, 3, 5, 7)
    orders = (
        f"either [t{i} + {lengths[i]} <= t{j}] or [t{j} + {lengths[j]} <= t{i}]"
        for i, j in combinations(range(4), 2)
    )
    solution = solved(lp("min t0 + t1 + t2 + t3", "t0, t1, t2, t3 >= 0", *orders))
    assert solution.objective == 0 + 2 + 5 + 10
    assert len(solution.certificate.cases) < 2**6


def test_the_write_up_says_how_a_soft_constraint_fares():
    solution = solved(lp("max 3x", "x <= 4 penalty 2", "x <= 5"))
    assert "The soft constraint x ≤ 4 is broken by 1." in words(solution.steps)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (("min x", "x >= 0"), False),
        (("min x", "x > 0"), False),
        (("min x", "x > 0", "x integer"), True),
        (("min abs(x)",), True),
        (("min abs(x^2 - 1)",), False),
        (("min x^2", "abs(x) <= 1"), False),
        (("min x", "x/y <= 1"), True),
        (("min x", "x/y + y <= 1"), False),
        (("min x^2", "x >= 1 penalty 1"), True),
    ],
)
def test_only_what_becomes_linear_or_is_not_plain_is_rewritten(rows, expected):
    assert applies(lp(*rows)) is expected


def test_elimination_comes_back_to_every_variable():
    result = symopt.solve(lp("min P", "P = 2x + 2y", "x*y = 9", "x, y >= 0"), eliminate="P,x")
    assert (result.status, result.point) == ("optimal", {"P": 12, "x": 3, "y": 3})


def test_nonlinear_problems_keep_their_exact_answers():
    soft = symopt.solve(lp("min x^2 + y^2", "x + y = 4 penalty 1"))
    discs = lp("max x + y", "either [x^2 + y^2 <= 1] or [(x - 4)^2 + y^2 <= 1]")
    assert (soft.status, soft.objective) == ("optimal", Rational(7, 2))
    assert symopt.solve(discs).objective == 4 + sqrt(2)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (("min x", "x >= 1 penalty -2"), {}, "negative"),
        (("min x + y", "x + y >= 1"), {"eliminate": ("x",)}, "no equation"),
        (("min x + y", "x*y = 0"), {"eliminate": ("x",)}, "no equation"),
        (("min x + y", "2x = y", "x, y integer"), {"eliminate": ("x",)}, "no longer be an integer"),
        (("min x + y", "x = y", "x, y binary"), {"eliminate": ("x",)}, "binary"),
        (("min x + 1/y", "y = 0"), {"eliminate": ("y",)}, "divide by zero"),
    ],
)
def test_what_cannot_be_rewritten_is_refused(rows, options, message):
    with pytest.raises(InputError, match=message):
        solved(lp(*rows), **options)
