from fractions import Fraction

import pytest
from sympy import Abs, Rational, exp, log, sin, sqrt

from symopt._algebra.balls import enclose
from symopt._algebra.chords import chord_error
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.outcomes import Status
from symopt._reformulate.approximation import piecewise_linear
from symopt._runtime.budget import Budget
from tests.linear.programs import checked, lp
from tests.reformulate.problems import solve_linear

x = symbol("x")


def approximated(*rows, **options):
    problem = lp(*rows)
    return checked(problem, piecewise_linear(problem, Budget(), solve_linear, **options))


@pytest.mark.parametrize(
    "function", [x**3, sqrt(x), sin(5 * x), exp(-(x**2)), Abs(x - 1), sqrt(x**2 - 2 * x + 1)]
)
def test_the_error_bound_holds_at_every_sample(function):
    bounds = chord_error(function, x, (Fraction(0), Fraction(1)), (Fraction(3), Fraction(-2)))
    for k in range(61):
        at = Fraction(k, 20)
        value = enclose((function - 1 + x).subs(x, Rational(k, 20)), {x: at})
        assert bounds.lower <= value.upper
        assert value.lower <= bounds.upper


@pytest.mark.parametrize("function", [log(x), 1 / (x - 1), sqrt(x - 2)])
def test_there_is_no_bound_where_the_function_may_be_undefined(function):
    assert not chord_error(function, x, (Fraction(0),) * 2, (Fraction(3),) * 2).is_bounded


def test_the_true_optimum_lies_between_the_bound_and_the_point():
    errors = []
    for pieces in (2, 4):
        solution = approximated("min x^2 - 3x", "0 <= x <= 4", pieces=pieces)
        assert solution.bound <= Fraction(-9, 4) <= solution.objective
        errors.append(solution.details["error_bound"])
    assert errors == [1, Fraction(1, 4)]


def test_even_an_exact_answer_is_called_approximate():
    solution = approximated("max x^2", "0 <= x <= 2", breakpoints=(Rational(1, 2),))
    assert (solution.status, solution.objective, solution.bound) == (Status.UNKNOWN, 4, 4)
    assert solution.details["approximate"] is True


def test_a_point_that_breaks_a_constraint_is_not_given_as_feasible():
    solution = approximated("min x", "x^2 >= 2", "0 <= x <= 2", pieces=2)
    assert solution.point is None
    assert solution.details["approximate_point"] == {"x": Fraction(4, 3)}
    assert solution.bound**2 <= 2


def test_infeasibility_is_claimed_only_with_the_errors_allowed():
    assert approximated("min x", "x^2 <= -2", "-1 <= x <= 1", pieces=1).status is Status.INFEASIBLE
    assert approximated("min x", "x^2 <= 1/2", "-1 <= x <= 1", pieces=1).status is Status.UNKNOWN


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (("min x^2", "x >= 0"), {}, "upper bound"),
        (("min x*y", "0 <= x, y <= 1"), {}, "one variable"),
        (("min log(x)", "0 <= x <= 1"), {}, "undefined"),
        (("min x", "x >= 0"), {}, "no term"),
        (("min x^2", "0 <= x <= 1"), {"pieces": 0}, "from 1"),
    ],
)
def test_what_cannot_be_approximated_is_refused(rows, options, message):
    with pytest.raises(InputError, match=message):
        approximated(*rows, **options)
