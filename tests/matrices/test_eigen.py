import numpy as np
import pytest
from sympy import CRootOf, I, ImmutableMatrix, cos, diag, pi, sin, sqrt

from symopt._model.names import symbol
from tests.matrices.checking import checked, derive, random_matrix, run, written

a, b, c = symbol("a"), symbol("b"), symbol("c")
NO_RADICALS = ImmutableMatrix([[0, 0, 1], [1, 0, 1], [0, 1, 0]])


def test_the_example_of_the_course():
    values = run("eigen", [[13, -4], [-4, 7]])
    assert values["eigenvalues"] == (5, 15)
    assert [list(space["vectors"][0]) for space in values["eigenspaces"]] == [[1, 2], [-2, 1]]


@pytest.mark.parametrize(
    ("rows", "eigenvalues", "diagonalizable"),
    [
        ([[7]], (7,), True),
        ([[2, 1], [0, 2]], (2, 2), False),
        ([[2, 1, 1], [1, 2, 1], [1, 1, 2]], (1, 1, 4), True),
        ([[1, -2], [2, 1]], (1 - 2 * I, 1 + 2 * I), True),
        ([[1, 1], [1, -1]], (-sqrt(2), sqrt(2)), True),
        ([[sqrt(2), 0], [0, -sqrt(2)]], (-sqrt(2), sqrt(2)), True),
        ([[0, -1, 1, 0], [1, 0, 0, 1], [0, 0, 0, -1], [0, 0, 1, 0]], (-I, -I, I, I), False),
        ([[pi, 1], [1, pi]], (pi - 1, pi + 1), True),
    ],
)
def test_repeated_complex_and_irrational_eigenvalues(rows, eigenvalues, diagonalizable):
    values = run("eigen", rows)
    assert (values["eigenvalues"], values["diagonalizable"]) == (eigenvalues, diagonalizable)


def test_eigenvalues_without_radicals_are_exact_roots_with_polynomial_eigenvectors():
    values = run("eigen", NO_RADICALS)
    assert all(isinstance(root, CRootOf) for root in values["eigenvalues"])
    (vector,) = values["eigenspaces"][0]["vectors"]
    root = values["eigenvalues"][0].evalf(30)
    at_root = vector.subs(symbol("lambda"), root)
    assert (NO_RADICALS * at_root - root * at_root).norm() < 1e-25 < at_root.norm()


def test_a_repeated_factor_without_radicals_gets_a_whole_basis():
    (space,) = run("eigen", diag(NO_RADICALS, NO_RADICALS))["eigenspaces"]
    assert (space["multiplicity"], len(space["vectors"])) == (2, 2)


@pytest.mark.parametrize(
    "rows",
    [
        [[a, b], [b, a]],
        [[a, b], [b, c]],
        [[a, 1], [0, b]],
        [[cos(a), -sin(a)], [sin(a), cos(a)]],
        [[symbol("lambda"), 1], [1, 0]],
        [[a, 1, 0], [1, 0, 1], [0, 1, 2]],
        [[sqrt(2), 1], [1, sqrt(3)]],
        [[sqrt(2), 1, 0], [1, 0, 1], [0, 1, 5]],
        [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 2], [0, 0, 2, 0]],
    ],
)
def test_symbolic_and_irrational_matrices_get_checked_eigenvectors(rows):
    assert all(space["vectors"] for space in run("eigen", rows)["eigenspaces"])


@pytest.mark.parametrize("seed", range(6))
def test_the_eigenvalues_are_numpys(seed):
    matrix = random_matrix(seed, 2 + seed % 3, 2 + seed % 3)
    values = checked(derive("eigen", matrix))
    ours = [
        complex(root.eval_approx(12) if isinstance(root, CRootOf) else root.n(12))
        for root in values["eigenvalues"]
    ]
    assert np.allclose(np.poly(ours), np.poly(np.array(matrix, dtype=float)), atol=1e-6)


def test_the_characteristic_polynomial_is_the_determinant_of_a_less_lambda():
    λ, derivation = symbol("lambda"), derive("characteristic-polynomial", NO_RADICALS)
    assert checked(derivation)["characteristic_polynomial"] == -(λ**3) + λ + 1
    assert "Expanding along" in written(derivation)
