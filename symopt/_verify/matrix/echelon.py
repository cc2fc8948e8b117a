"""Reduced row echelon forms, and the bases and solutions that are read from them."""

from collections.abc import Callable, Mapping
from typing import Any

from sympy import ImmutableMatrix, eye

from symopt._algebra.matrices.entries import doubtful_factors, entry_sign, vanishes
from symopt._model.certificates import Certificate
from symopt._model.certificates import matrix as kinds
from symopt._verify.matrix.basics import column_of, determinant_of, matrix_of, require, require_zero


def echelon(certificate: kinds.Echelon) -> dict[str, Any]:
    A = matrix_of(certificate.matrix)
    R, rows = matrix_of(certificate.reduced, A.shape), list(certificate.rows)
    starts = (next((j for j, a in enumerate(row) if a != 0), None) for row in certificate.reduced)
    pivots = [j for j in starts if j is not None]
    rank, every = len(pivots), list(range(A.rows))
    is_reduced = pivots == sorted(set(pivots)) and R.extract(every, pivots) == eye(A.rows, rank)
    require(is_reduced, "the result is not in reduced row echelon form")
    require_zero(A.extract(every, pivots) * R[:rank, :] - A, "the rows span a different space")
    require(len(rows) == rank and set(rows) <= set(every), "the minor needs a row for each pivot")
    require_zero([determinant_of(A.extract(rows, pivots)) - certificate.minor], "wrong minor")
    require(not vanishes(certificate.minor), "the pivot columns are not shown to be independent")
    return {
        "rref": R,
        "rank": rank,
        "pivot_columns": tuple(j + 1 for j in pivots),
        "assumed_nonzero": doubtful_factors(certificate.minor),
    }


def basis(certificate: kinds.Basis) -> dict[str, Any]:
    values, A = echelon(certificate.echelon), matrix_of(certificate.echelon.matrix)
    return values | {"basis": tuple(A[:, j - 1] for j in values["pivot_columns"])}


def null_space(certificate: kinds.NullSpace) -> dict[str, Any]:
    values, A = echelon(certificate.echelon), matrix_of(certificate.echelon.matrix)
    vectors = _null_basis(A, values["pivot_columns"], certificate.vectors)
    return values | {"null_space": vectors, "independent": not vectors}


def linear_system(certificate: kinds.LinearSystem) -> dict[str, Any]:
    values, both = echelon(certificate.echelon), matrix_of(certificate.echelon.matrix)
    if both.cols in values["pivot_columns"]:
        return values | {"verdict": "no solution", "solution": None, "directions": ()}
    A, b = both[:, :-1], both[:, -1]
    solution = column_of(certificate.solution or (), A.cols)
    require_zero(A * solution - b, "this is not a solution")
    directions = _null_basis(A, values["pivot_columns"], certificate.directions)
    verdict = "infinitely many solutions" if directions else "one solution"
    return values | {"verdict": verdict, "solution": solution, "directions": directions}


CHECKS: Mapping[type, Callable[[Any], dict[str, Any]]] = {
    kinds.Echelon: echelon,
    kinds.Basis: basis,
    kinds.NullSpace: null_space,
    kinds.LinearSystem: linear_system,
}


def cases(certificate: kinds.Cases) -> dict[str, Any]:
    kind, a = type(certificate.general), certificate.parameter
    require(kind in CHECKS, "only a row reduction has special cases")
    general, special = CHECKS[kind](certificate.general), []
    for case in certificate.special:
        require(type(case.certificate) is kind, "a special case answers another question")
        there = matrix_of(echelon_in(certificate.general).matrix).xreplace({a: case.value})
        stated = matrix_of(echelon_in(case.certificate).matrix, there.shape)
        require_zero(there - stated, "a special case is about another matrix")
        special.append({"at": {a.name: case.value}, **CHECKS[kind](case.certificate)})
    return general | {"special_cases": tuple(special)}


def echelon_in(certificate: Certificate) -> kinds.Echelon:
    if isinstance(certificate, kinds.Basis | kinds.NullSpace | kinds.LinearSystem):
        return certificate.echelon
    assert isinstance(certificate, kinds.Echelon)
    return certificate


def _null_basis(
    A: ImmutableMatrix, pivot_columns: tuple[int, ...], listed: tuple[kinds.Vector, ...]
) -> tuple[ImmutableMatrix, ...]:
    free = [j for j in range(A.cols) if j + 1 not in pivot_columns]
    require(len(listed) == len(free), "there must be one null vector for each free variable")
    vectors = tuple(column_of(vector, A.cols) for vector in listed)
    for own, vector in zip(free, vectors, strict=True):
        require_zero(A * vector, "a vector is not in the null space")
        apart = entry_sign(vector[own]) and all(vector[j] == 0 for j in free if j != own)
        require(apart, "the null vectors are not shown to be independent")
    return vectors
