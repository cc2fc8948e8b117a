"""Problems from sympy objects and from arrays."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.optimize import Bounds, linprog
from scipy.sparse import csr_array

import symopt
from symopt import InputError, Problem


def test_sympy_expressions_with_floats_and_subscripts():
    x, y = sympy.symbols("x_{1} y")
    problem = Problem.maximize(0.1 * x + y, [sympy.Eq(x + y, 3), (x >= 1) & (y >= 0)])
    result = symopt.solve(problem)
    assert (result.objective, result.point[x], result.point["x1"]) == (sympy.Rational(21, 10), 1, 1)


def test_assumptions_on_symbols_become_constraints():
    n = sympy.Symbol("n", integer=True, nonnegative=True)
    assert symopt.solve(Problem.minimize(n, [n >= 0])).objective == 0
    assert symopt.solve(Problem.maximize(n, [2 * n <= 7])).objective == 3


@pytest.mark.parametrize(
    "build",
    [
        lambda x: Problem.minimize(x, [x == 1]),
        lambda x: Problem.minimize(x, ["x >= 1"]),
        lambda x: Problem.minimize("x", [x >= 1]),
        lambda x: Problem.minimize(sympy.Function("f")(x)),
        lambda x: Problem.minimize(x + sympy.Symbol("x", real=True)),
        lambda x: Problem.minimize(x, [sympy.Ne(x, 1)]),
        lambda x: Problem.from_arrays([1, 2], [[1, 2, 3]], [1]),
        lambda x: Problem.from_arrays([1, 2], [[1, 2]]),
        lambda x: Problem.from_arrays([1, float("nan")]),
        lambda x: Problem.from_arrays([1], integrality=2),
    ],
)
def test_what_cannot_be_taken_is_refused(build):
    with pytest.raises(InputError):
        build(sympy.Symbol("x"))


def test_floats_are_decimals_unless_asked_otherwise():
    assert symopt.solve(
        Problem.from_arrays([np.float32(0.1)], bounds=(1, 2))
    ).objective == Fraction(1, 10)
    exact = symopt.solve(Problem.from_arrays([0.1], bounds=Bounds(1, 2), floats="binary")).objective
    assert exact == Fraction(0.1)


@pytest.mark.parametrize("seed", range(12))
def test_arrays_mean_what_they_mean_to_linprog(seed):
    generator = random.Random(seed)

    def numbers(*shape):
        return np.array([generator.randint(-9, 9) / 2 for _ in range(np.prod(shape))]).reshape(
            shape
        )

    arrays = {
        "c": numbers(3),
        "A_ub": generator.choice([csr_array, np.asarray, np.ndarray.tolist])(numbers(2, 3)),
        "b_ub": numbers(2) + 4,
        "A_eq": numbers(1, 3),
        "b_eq": [0],
        "bounds": generator.choice([(0, 5), [(-2, 3), (-np.inf, 4), (0, 6)], [(-1, 1)]]),
        "integrality": generator.choice([None, 1, [1, 0, 0]]),
    }
    result, theirs = symopt.solve(Problem.from_arrays(**arrays)), linprog(**arrays)
    assert result.status == {0: "optimal", 2: "infeasible", 3: "unbounded"}[theirs.status]
    assert not theirs.success or float(result.objective) == pytest.approx(theirs.fun)
