"""A certificate that has been altered must be rejected."""

from dataclasses import replace

import pytest
from sympy import ImmutableMatrix, S

import symopt
from symopt._matrices.catalog import OPERATIONS
from symopt._model.certificates.matrix import Congruence, Echelon, rows_of
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._runtime.budget import Budget
from symopt._verify.checker import cross_check_derivation, establish
from tests.matrices.checking import derive

a = symbol("a")
SQUARE, SINGULAR = [[2, 1], [1, -3]], [[1, 2, 3], [2, 4, 6], [0, 0, 0]]


def exact(rows):
    return rows_of(ImmutableMatrix(rows))


def rejected(certificate):
    with pytest.raises(RejectedError):
        establish(certificate, Budget())


@pytest.mark.parametrize("other", [[[2, 1], [1, 3]], [[2, 1]], []])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in ("definiteness", "eigen", "det", "inverse", "rref")),
        ("characteristic-polynomial", {}),
        ("orthogonality", {}),
        ("product", {"times": [1, 1]}),
    ],
)
def test_it_proves_nothing_of_another_matrix(name, options, other):
    rejected(replace(derive(name, SQUARE, **options).certificate, matrix=exact(other)))


@pytest.mark.parametrize("order", ["1", "2", "inf", "frobenius"])
def test_a_norm_must_be_right(order):
    certificate = derive("norm", SQUARE, order=order).certificate
    rejected(replace(certificate, value=-certificate.value))
    rejected(replace(certificate, value=certificate.value + 1))


def test_the_smaller_singular_value_is_not_the_norm():
    rejected(replace(derive("norm", [[2, 0], [0, 1]], order="2").certificate, value=S.One))


def test_a_rank_cannot_be_overstated():
    rejected(Echelon(exact([[1, 1], [1, 1]]), exact([[1, 0], [0, 1]]), (0, 1), S.Zero))


def test_null_vectors_must_be_a_basis():
    certificate = derive("null-space", SINGULAR).certificate
    rejected(replace(certificate, vectors=certificate.vectors[:1]))
    rejected(replace(certificate, vectors=certificate.vectors[:1] * 2))


def test_a_solvable_system_cannot_be_called_unsolvable():
    rejected(replace(derive("linear-system", SQUARE, rhs=[1, 1]).certificate, solution=None))


def test_a_special_case_must_be_the_general_matrix_at_its_value():
    certificate = derive("rank", [[a, 1], [1, a]]).certificate
    rejected(replace(certificate, special=(replace(certificate.special[0], value=S(5)),)))


def test_eigenvectors_must_be_a_basis():
    certificate = derive("eigen", [[2, 0], [0, 2]]).certificate
    (space,) = certificate.factors
    for vectors in (space.vectors[:1], space.vectors[:1] * 2):
        rejected(replace(certificate, factors=(replace(space, vectors=vectors),)))


def test_a_singular_factor_proves_no_definiteness():
    rejected(Congruence(exact([[1, 0], [0, 0]]), exact([[1, 0], [0, 0]]), (S.One, S.One)))
    rejected(Congruence(exact([[a**2]]), exact([[a]]), (S.One,)))


def test_witnesses_must_have_their_signs():
    certificate = derive("definiteness", SQUARE).certificate
    rejected(replace(certificate, negative=certificate.positive))


def test_ranges_need_every_breakpoint():
    certificate = derive("definiteness", [[2, a], [a, 2]]).certificate
    rejected(replace(certificate, breakpoints=certificate.breakpoints[:1]))
    rejected(replace(certificate, verdict="positive semidefinite"))


def test_numpy_disagrees_with_a_wrong_value_and_abstains_where_it_cannot_tell():
    certificate = derive("det", SQUARE).certificate
    assert cross_check_derivation(certificate).agrees is True
    assert cross_check_derivation(replace(certificate, value=S(7))).agrees is False
    hilbert = ImmutableMatrix(14, 14, lambda i, j: S.One / (i + j + 1))
    assert cross_check_derivation(derive("definiteness", hilbert).certificate).agrees is None


def test_no_operation_shares_its_name_with_another_kind_of_saved_result():
    assert symopt.verify(symopt.matrix("linear-system", SQUARE, rhs=[1, 1]).to_dict())
    assert not {entry.name for entry in OPERATIONS} & {"solve", "sheet"}
