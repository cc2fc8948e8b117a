import pytest
from sympy import ImmutableMatrix, Rational, cos, eye, log, sin, sqrt

from symopt._matrices.elimination import row_reduce
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._runtime.budget import Budget
from tests.matrices.checking import checked, derive, random_matrix, run, written

a, b, c, d = map(symbol, "abcd")


@pytest.mark.parametrize("seed", range(6))
def test_the_named_row_operations_lead_to_sympys_echelon_form(seed):
    matrix = random_matrix(seed, 2 + seed % 3, 2 + seed % 4, rank=1 + seed % 3)
    work = matrix.as_mutable()
    for step in row_reduce(matrix, Budget()).steps:
        if step.swapped_with is not None:
            work.row_swap(step.row, step.swapped_with)
        work[step.row, :] *= step.scale
        for i, multiple in step.multiples:
            work[i, :] += multiple * work[step.row, :]
        assert work == step.result
    assert work == matrix.rref()[0] == run("rref", matrix)["rref"]
    assert len(run("null-space", matrix)["null_space"]) == len(matrix.nullspace())
    assert list(run("basis", matrix)["basis"]) == matrix.columnspace()


@pytest.mark.parametrize("by", ["cofactors", "elimination"])
@pytest.mark.parametrize("seed", range(4))
def test_determinants_and_inverses_are_sympys(seed, by):
    matrix = random_matrix(seed, 1 + seed % 4, 1 + seed % 4)
    assert run("det", matrix, by=by)["determinant"] == matrix.det()
    assert run("inverse", matrix, by=by)["inverse"] == (matrix.inv() if matrix.det() else None)


def test_a_disguised_zero_is_no_pivot():
    assert run("rank", [[log(6) - log(2) - log(3), 0], [0, 1]])["rank"] == 1
    assert run("rank", [[sqrt(2), sqrt(6)], [1, sqrt(3)]])["rank"] == 1
    assert run("inverse", [[1 + sqrt(2), 1], [1, sqrt(2) - 1]])["verdict"] == "singular"


def test_the_zero_matrix_has_rank_zero():
    assert run("basis", [[0, 0], [0, 0]])["basis"] == ()
    assert len(run("null-space", [[0, 0]])["null_space"]) == 2


def test_a_symbolic_inverse_needs_only_its_determinant():
    derivation = derive("inverse", [[a, b], [c, d]], by="elimination")
    assert checked(derivation)["assumed_nonzero"] == (a * d - b * c,)
    assert "does not depend on that" in written(derivation)


def test_a_rotation_is_inverted_by_its_transpose():
    rotation = ImmutableMatrix([[cos(a), -sin(a)], [sin(a), cos(a)]])
    values = run("inverse", rotation)
    assert (values["inverse"], values["assumed_nonzero"]) == (rotation.T, ())


def test_each_value_that_spoils_a_pivot_is_a_case():
    values = run("linear-system", [[a, 1], [1, a]], rhs=[1, 1])
    assert values["solution"] == ImmutableMatrix([1 / (a + 1)] * 2)
    cases = {case["at"]["a"]: case["verdict"] for case in values["special_cases"]}
    assert cases == {-1: "no solution", 1: "infinitely many solutions"}


def test_a_value_at_which_an_entry_is_undefined_is_no_case():
    values = run("rank", [[1 / (a - 1), 1], [1, (a - 1) ** 3]])
    assert [case["at"]["a"] for case in values["special_cases"]] == [0, 2]


def test_systems_with_one_many_and_no_solutions():
    assert list(run("linear-system", [[2, 1], [1, 3]], rhs=[1, 0])["solution"]) == [
        Rational(3, 5),
        Rational(-1, 5),
    ]
    assert len(run("linear-system", [[1, 2, 3]], rhs=[6])["directions"]) == 2
    assert run("linear-system", [[1, 1], [2, 2]], rhs=[1, 3])["verdict"] == "no solution"
    with pytest.raises(InputError, match="3 entries, but 2"):
        derive("linear-system", eye(2), rhs=[1, 2, 3])


def test_span_and_independence():
    columns = [[1, 0, 1], [0, 1, 1], [1, 1, 2]]
    assert run("span", columns, vector=[2, 3, 5])["solution"] is not None
    assert run("span", columns, vector=[2, 3, 6])["solution"] is None
    assert len(run("span", columns)["basis"]) == 2
    assert run("independence", columns)["independent"] is False
    assert run("independence", eye(2))["independent"] is True
