"""Linear programs from arrays, with the arguments and defaults of `scipy.optimize.linprog`."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from symopt._model.adoption import adopt_rational
from symopt._model.errors import InputError
from symopt._model.linear import Column, LinearProgram, Row, Sense


def linear_program(
    c: Any,
    at_most: tuple[Any, Any],
    equal: tuple[Any, Any],
    bounds: Any,
    integrality: Any,
    floats: str,
) -> LinearProgram:
    if floats not in ("decimal", "binary"):
        raise InputError(f"floats is 'decimal' or 'binary', not {floats!r}")
    binary = floats == "binary"
    costs = [adopt_rational(cost, binary) for cost in _listed(c)]
    if not (n := len(costs)):
        raise InputError("c is empty, so the problem has no variables")
    kinds = _spread(0 if integrality is None else integrality, n, "integrality")
    if any(kind not in (0, 1) for kind in kinds):
        raise InputError("integrality is 0 or 1: semi-continuous variables are not supported")
    columns = tuple(
        Column(f"x{j + 1}", cost, _side(low, -1, binary), _side(high, 1, binary), bool(kinds[j]))
        for j, (cost, (low, high)) in enumerate(zip(costs, _bounds(bounds, n), strict=True))
    )
    rows = [Row("", a, None, b) for a, b in _rows(*at_most, n, "ub", binary)]
    rows += [Row("", a, b, b) for a, b in _rows(*equal, n, "eq", binary)]
    return LinearProgram(Sense.MINIMIZE, columns, tuple(rows))


def _is_array(value: Any) -> bool:
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def _listed(value: Any) -> list[Any]:
    return list(value) if _is_array(value) else [value]


def _spread(value: Any, n: int, name: str) -> list[Any]:
    """One value for each variable, from as many or from one for all."""
    values = _listed(value)
    if len(values) not in (1, n):
        raise InputError(f"{name} has {len(values)} entries, but c has {n}")
    return values * n if len(values) == 1 else values


def _bounds(bounds: Any, n: int) -> list[list[Any]]:
    if hasattr(bounds, "lb"):  # scipy.optimize.Bounds
        sides = _spread(bounds.lb, n, "bounds.lb"), _spread(bounds.ub, n, "bounds.ub")
        return [list(pair) for pair in zip(*sides, strict=True)]
    given = _listed(bounds) if bounds is not None and len(bounds) else [0, None]
    pairs = [_listed(p) for p in _spread(given if _is_array(given[0]) else [given], n, "bounds")]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("each bound is a pair (lower, upper)")
    return pairs


def _side(value: Any, direction: int, binary: bool) -> Fraction | None:
    absent = value is None or value == direction * math.inf or value != value
    return None if absent else adopt_rational(value, binary)


def _rows(
    matrix: Any, sides: Any, n: int, suffix: str, binary: bool
) -> Iterator[tuple[dict[int, Fraction], Fraction]]:
    if matrix is None and sides is None:
        return
    if matrix is None or sides is None:
        raise InputError(f"A_{suffix} and b_{suffix} go together")
    rows, right = list(_entries(matrix, n, suffix)), _listed(sides)
    if len(rows) != len(right):
        raise InputError(
            f"A_{suffix} has {len(rows)} rows, but b_{suffix} has {len(right)} entries"
        )
    for entries, b in zip(rows, right, strict=True):
        yield (
            {j: adopt_rational(a, binary) for j, a in entries if a != 0},
            adopt_rational(b, binary),
        )


def _entries(matrix: Any, n: int, suffix: str) -> Iterator[list[tuple[int, Any]]]:
    mismatch = InputError(f"each row of A_{suffix} needs {n} entries, as c has")
    if hasattr(matrix, "tocsr"):  # scipy.sparse
        sparse = matrix.tocsr(copy=True)
        sparse.sum_duplicates()
        if sparse.shape[1] != n:
            raise mismatch
        for start, end in zip(sparse.indptr, sparse.indptr[1:], strict=False):
            yield [(int(sparse.indices[k]), sparse.data[k]) for k in range(start, end)]
        return
    for row in (
        matrix if hasattr(matrix, "dtype") or not hasattr(matrix, "tolist") else matrix.tolist()
    ):
        if not _is_array(row) or len(row) != n:
            raise mismatch
        yield list(enumerate(row))
