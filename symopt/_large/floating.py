"""Exact numbers as arrays of floats."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LARGEST = 1e19  # HiGHS takes 1e20 for infinity


def floats(values: Iterable[fmpq | None], missing: float = 0.0) -> Floats:
    """The nearest floats within HiGHS's range."""
    every = list(values)
    try:
        nearest = np.fromiter(every, float, len(every))  # None becomes nan
    except OverflowError:
        limit = fmpq(int(_LARGEST))
        return floats((x and max(-limit, min(x, limit)) for x in every), missing)
    np.maximum(np.minimum(nearest, _LARGEST), -_LARGEST, out=nearest)
    nearest[np.isnan(nearest)] = missing
    return nearest


class Entries(NamedTuple):
    """The nonzeros of a matrix, row by row."""

    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats

    @classmethod
    def of(cls, rows: Sequence[Mapping[int, fmpq]]) -> "Entries":
        return cls(
            np.arange(len(rows), dtype=np.int32).repeat([*map(len, rows)]),
            np.fromiter(chain.from_iterable(rows), np.int32),
            floats(chain.from_iterable(row.values() for row in rows)),
        )
