"""The assertions pass on right answers, and say what is off about wrong ones."""

import numpy as np
import pytest
from scipy.optimize import linprog, rosen_der, rosen_hess

import symopt
from symopt.testing import (
    assert_equal,
    assert_gradient,
    assert_hessian,
    assert_jacobian,
    assert_optimal,
)

EDGE = "maximize x + y subject to x + y <= 4, x, y >= 0"
ROSENBROCK = "100 (x2 - x1^2)^2 + (1 - x1)^2"


def test_scipys_answer_is_optimal():
    arrays = {"c": [-0.3, -0.1], "A_ub": [[0.7, 0.1], [0.2, 0.9]], "b_ub": [1, 1]}
    assert_optimal(symopt.Problem.from_arrays(**arrays), linprog(**arrays))


def test_any_optimal_point_passes():
    assert_optimal(EDGE, {"x": 1.5, "y": 2.5000000001}, 4.0)


@pytest.mark.parametrize(
    ("problem", "arguments", "message"),
    [
        (EDGE, ([1, 2],), "objective there is 3, which is 1 from 4"),
        (EDGE, ([5, -1],), "y ≥ 0 is broken by 1"),
        (EDGE, ([2, 2], 4.1), "reported value is 4.1"),
        (EDGE, ([2, float("nan")],), "not a finite number"),
        (EDGE, ([4],), "has 1 coordinates"),
        (EDGE + ", x, y integer", ([1.5, 2.5],), "x = 1.5 is not an integer"),
        ("minimize x/10^9 subject to x >= 1", ([50],), "objective there"),
        ("minimize x - log(x)", ([-1],), "not defined"),
        ("minimize x subject to x <= 0", ([0],), "unbounded"),
    ],
)
def test_a_wrong_answer_is_explained(problem, arguments, message):
    with pytest.raises(AssertionError, match=message):
        assert_optimal(problem, *arguments)


def test_right_derivatives_pass():
    assert_gradient(rosen_der, ROSENBROCK)
    assert_hessian(rosen_hess, ROSENBROCK)
    assert_gradient(lambda v: 1 + np.log(v), "x log(x)")
    assert_jacobian(lambda v: [[v[1], v[0]], [0, 1], [1, 0]], "x y, x, y", "y, x")


@pytest.mark.parametrize(
    ("assertion", "function", "subject", "message"),
    [
        (assert_gradient, lambda v: rosen_der(v) * [1, -1], ROSENBROCK, r"entry \[1\] is"),
        (assert_gradient, lambda v: [1.0], "abs(x)", r"entry \[0\] is 1"),
        (assert_gradient, lambda v: 0 * v, "x^2/10^12", r"entry \[0\]"),
        (assert_gradient, lambda v: [np.nan], "x^2", "is nan"),
        (assert_hessian, lambda v: rosen_hess(v).ravel(), ROSENBROCK, "shape"),
        (assert_jacobian, lambda v: [[1, 3], [2, 4]], "x + 2 y, 3 x + 4 y", r"entry \[0, 1\]"),
    ],
)
def test_a_wrong_derivative_is_explained(assertion, function, subject, message):
    with pytest.raises(AssertionError, match=message):
        assertion(function, subject)


def test_equal_expressions():
    assert_equal("(x + y)^2", r"x^2 + 2xy + y^2")
    with pytest.raises(AssertionError, match="differ: at x = "):
        assert_equal("sqrt(x^2)", "x")
