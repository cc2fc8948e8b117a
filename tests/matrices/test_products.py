import numpy as np
import pytest
from sympy import ImmutableMatrix, Rational, cos, pi, sin, sqrt

from symopt._model.errors import InputError
from symopt._model.names import symbol
from tests.matrices.checking import derive, run, written

a = symbol("a")


def test_products_and_transposes():
    assert run("product", [[1, 2], [3, a]], times=[1, -1])["product"] == ImmutableMatrix(
        [-1, 3 - a]
    )
    assert run("transpose", [[1, 2, 3]])["transpose"] == ImmutableMatrix([1, 2, 3])
    with pytest.raises(InputError, match="2 by 1 matrix cannot be multiplied by a 2 by 1"):
        derive("product", [1, 2], times=[1, 2])


def test_dot_products_take_rows_or_columns():
    assert run("dot", [[1, 2, 3]], vector=[4, 5, -6])["dot_product"] == -4
    assert "orthogonal" in written(derive("dot", [1, 2], vector=[2, -1]))
    with pytest.raises(InputError, match="a vector is needed"):
        derive("dot", [[1, 2], [3, 4]], vector=[1, 2])


def test_angles():
    assert run("angle", [1, 0, 1], vector=[0, 1, 1])["angle"] == pi / 3
    assert run("angle", [1, 2], vector=[-2, -4])["angle"] == pi
    assert run("angle", [1, a], vector=[1, 0])["cosine"] == 1 / sqrt(a**2 + 1)
    with pytest.raises(InputError, match="zero vector"):
        derive("angle", [0, 0], vector=[1, 2])


@pytest.mark.parametrize(
    ("rows", "order", "value"),
    [
        ([3, -4], None, 5),
        ([[3, -4]], "1", 7),
        ([3, -4], "inf", 4),
        ([a, 0], None, abs(a)),
        ([a, a - 1], "1", abs(a) + abs(a - 1)),
        ([[1, -2], [3, 4]], None, sqrt(30)),
        ([[1, -2], [3, 4]], "1", 6),
        ([[1, -2], [3, 4]], "inf", 7),
        ([[1, 1], [0, 1]], "2", Rational(1, 2) + sqrt(5) / 2),
    ],
)
def test_norms(rows, order, value):
    assert run("norm", rows, order=order)["norm"] == value


def test_a_spectral_norm_without_radicals():
    rows = [[1, 2, 0], [0, 3, 1], [1, 0, 5]]
    assert float(run("norm", rows, order="2")["norm"]) == pytest.approx(np.linalg.norm(rows, 2))


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([[cos(a), -sin(a)], [sin(a), cos(a)]], "orthonormal"),
        ([[1, 1], [1, -1], [0, 3]], "orthogonal"),
        ([[1, 1], [0, 1]], "not orthogonal"),
        ([[1, a], [0, 1]], "unknown"),
    ],
)
def test_orthogonality(rows, verdict):
    assert run("orthogonality", rows)["verdict"] == verdict
