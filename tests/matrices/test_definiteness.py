import numpy as np
import pytest
import sympy
from sympy import ImmutableMatrix, Rational, diag, exp, pi, sqrt

from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.problem import Constraint
from tests.matrices.checking import checked, derive, random_matrix, run, written

a, b = symbol("a"), symbol("b")
TINY = Rational(1, 10**30)


@pytest.mark.parametrize("by", [None, "eigenvalues", "minors", "ldl"])
@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([[2, -1], [-1, 2]], "positive definite"),
        ([[2, 2, 0], [2, 2, 0], [0, 0, 2]], "positive semidefinite"),
        ([[0, 0], [0, -1]], "negative semidefinite"),
        ([[-3, 1, 1], [1, -4, 0], [1, 0, -7]], "negative definite"),
        ([[0, 3], [3, 0]], "indefinite"),
        ([[0, 0, 0], [0, 1, 3], [0, 3, 1]], "indefinite"),
        ([[1, 1 + TINY], [1 + TINY, 1]], "indefinite"),
        ([[sqrt(2), 1], [1, 1 / sqrt(2)]], "positive semidefinite"),
        ([[pi, 3], [3, exp(1)]], "indefinite"),
        ([[a**2 + 1, a], [a, 1]], "positive definite"),
        ([[0]], "positive semidefinite"),
    ],
)
def test_each_argument_reaches_the_verdict(rows, verdict, by):
    derivation = derive("definiteness", rows, by=by)
    assert checked(derivation)["verdict"] == verdict
    assert f"so A is {verdict}." in written(derivation)


@pytest.mark.parametrize("seed", range(16))
def test_the_inertia_is_that_of_the_eigenvalues(seed):
    n = 2 + seed % 6
    half = random_matrix(seed, n, n, rank=1 + seed % n)
    matrix = half * diag(*[(-1) ** (k * seed // 3) for k in range(n)]) * half.T
    if seed % 4 == 0:
        matrix -= diag(*matrix.diagonal())
    values = checked(derive("definiteness", matrix, by="minors"))
    eigenvalues = np.linalg.eigvalsh(np.array(matrix, dtype=float))
    assert values["inertia"]["positive"] == sum(eigenvalues > 1e-9)
    assert values["inertia"]["negative"] == sum(eigenvalues < -1e-9)
    if witnesses := values["witnesses"]:
        up, down = witnesses["positive"], witnesses["negative"]
        assert (up.T * matrix * up)[0] > 0 > (down.T * matrix * down)[0]


def test_a_matrix_that_is_not_symmetric_is_judged_by_its_quadratic_form():
    derivation = derive("definiteness", [[1, 10], [0, 1]])
    assert checked(derivation)["verdict"] == "indefinite"
    assert "not symmetric" in written(derivation)


def test_many_principal_minors_are_summed():
    assert "63 principal minors" in written(derive("definiteness", sympy.ones(6), by="minors"))


def test_one_symbol_gets_a_verdict_for_each_range():
    derivation = derive("definiteness", [[2, a], [a, 2]])
    values = checked(derivation)
    assert values["verdict"] == "conditional"
    assert {"from": -2, "to": 2, "verdict": "positive definite"} in values["ranges"]
    assert {"from": 2, "to": 2, "verdict": "positive semidefinite"} in values["ranges"]
    assert {"from": 2, "to": None, "verdict": "indefinite"} in values["ranges"]
    assert "2 < a < 2" in written(derivation)


def test_two_symbols_get_conditions():
    assert "exactly when a > 0 and a" in written(derive("definiteness", [[a, 1], [1, b]]))


def test_a_pivot_that_can_vanish_leaves_the_matrix_semidefinite():
    assert run("definiteness", [[a**2, a], [a, 1]])["verdict"] == "positive semidefinite"
    assert run("definiteness", [[-(a**2), 0], [0, -1]])["verdict"] == "negative semidefinite"


def test_assumptions_decide_signs():
    on = (Constraint(a, ">", sympy.Integer(1)),)
    assert run("definiteness", [[a, 1], [1, a]], on=on)["verdict"] == "positive definite"
    with pytest.raises(InputError, match="no values"):
        derive("definiteness", [[a]], on=(*on, Constraint(a, "<", sympy.Integer(0))))


def test_entries_must_be_real_and_the_matrix_square():
    with pytest.raises(InputError, match="row 1, column 2 is not a real"):
        derive("definiteness", ImmutableMatrix([[1, sqrt(-1)], [1, 1]]))
    with pytest.raises(InputError, match="1 by 2"):
        derive("definiteness", [[1, 2]])


def test_a_minor_that_is_always_negative_shows_indefiniteness():
    assert run("definiteness", [[a, 1], [1, -a]])["verdict"] == "indefinite"


def test_no_ranges_are_given_where_an_entry_may_be_undefined():
    assert "ranges" not in run("definiteness", [[1, sqrt(a)], [sqrt(a), 1]])
