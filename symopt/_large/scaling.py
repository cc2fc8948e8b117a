"""New units for a program whose numbers are too far apart for HiGHS's own scaling."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from symopt._large.floating import Floats
from symopt._large.pivots import Outcome
from symopt._large.program import Program, fraction
from symopt._model.numbers import to_float

_ORDINARY = (1e-7, 1e7)
_PASSES = 20


def is_badly_scaled(program: Program) -> bool:
    sizes = abs(program.entries.values)
    return bool(len(sizes) and (sizes.min() < _ORDINARY[0] or sizes.max() > _ORDINARY[1]))


@dataclass(frozen=True)
class Units:
    """A power of two for each variable, and one for the objective."""

    variables: list[fmpq]
    objective: fmpq

    @classmethod
    def suiting(cls, program: Program) -> "Units":
        """The geometric mean of each row and column becomes 1, as does the usual bound and cost."""
        n, m, (rows, columns, _) = program.n, len(program.rows), program.entries
        sizes = np.array([_log(a) for row in program.rows for a in row.values()])
        of_columns = np.zeros(n)
        for _ in range(_PASSES):
            of_rows = _means(sizes + of_columns[columns], rows, m)
            of_columns = _means(of_rows[rows] - sizes, columns, n)
        powers = np.concatenate([of_columns, of_rows])
        sides = (*enumerate(program.lower), *enumerate(program.upper))
        powers += np.median([_log(side) - powers[j] for j, side in sides if side] or [0])
        cost = np.median([_log(c) + powers[j] for j, c in enumerate(program.costs) if c] or [0])
        return cls([fmpq(2) ** round(power) for power in powers.tolist()], fmpq(2) ** round(cost))

    def rewrite(self, program: Program) -> Program:
        units = self.variables
        rows = enumerate(program.rows, program.n)
        return Program(
            [c * units[j] / self.objective for j, c in enumerate(program.costs)],
            [{j: a * units[j] / units[i] for j, a in row.items()} for i, row in rows],
            [side and side / units[j] for j, side in enumerate(program.lower)],
            [side and side / units[j] for j, side in enumerate(program.upper)],
        )

    def recover(self, outcome: Outcome, n: int) -> Outcome:
        units, multipliers, guide = self.variables, outcome.multipliers, outcome.guide_value
        return replace(
            outcome,
            point=[x * units[j] for j, x in enumerate(outcome.point)],
            multipliers={i: y * self.objective / units[n + i] for i, y in multipliers.items()},
            direction={j: rate * units[j] for j, rate in outcome.direction.items()},
            vertex=None,
            guide_value=guide and to_float(Fraction(guide) * fraction(self.objective)),
        )


def _log(value: fmpq) -> int:
    """The base-2 logarithm of the size, to within 1."""
    return int(value.p.bit_length() - value.q.bit_length())


def _means(values: Floats, groups: NDArray[np.int32], count: int) -> Floats:
    totals: Floats = np.bincount(groups, values, count).astype(float)
    return totals / np.maximum(np.bincount(groups, minlength=count), 1)
