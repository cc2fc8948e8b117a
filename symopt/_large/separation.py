"""Finds sums of rows whose cuts remove the relaxation's point.

They are rows of the tableau, as in Gomory's method, and short sums of the problem's own rows in
which continuous columns cancel (mixed-integer rounding, after Marchand and Wolsey).
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np
from flint import fmpq

from symopt._large.highs import Floats, floats
from symopt._large.program import ONE, ZERO, Sparse
from symopt._large.relaxation import Relaxation
from symopt._large.splits import SplitCut, equation, split_cut

_TABLEAU_ROWS = 40
_STARTING_ROWS = 400
_LONGEST_SUM = 5
_MOST_DIVISORS = 6
_SMALL = 1e-6
_GRID = 2**44

_Terms = list[tuple[float, float, bool]]  # a, t, and whether t is an integer


class Separator:
    """Looks for cuts at one point. The first `own_rows` rows are the problem's, not cuts."""

    def __init__(
        self, relaxation: Relaxation, point: Floats, integers: Collection[int], own_rows: int
    ) -> None:
        self.relaxation, self.integers, self.own_rows = relaxation, integers, own_rows
        self.program = program = relaxation.program
        values = relaxation.activities(point)
        self.values: list[float] = values.tolist()
        above, below = (
            values - floats(program.lower, -math.inf),
            floats(program.upper, math.inf) - values,
        )
        self.above: list[float] = above.tolist()
        self.below: list[float] = below.tolist()
        self.room: list[float] = np.minimum(above, below).tolist()
        self.near_upper = set(np.flatnonzero(below < above).tolist())
        self.rows_of: dict[int, list[int]] = defaultdict(list)  # of each continuous column
        self.switches: dict[int, int] = {}  # the nearest row that bounds one by an integer column
        for i in sorted(range(own_rows), key=lambda i: self.room[program.n + i]):
            continuous = [j for j in program.rows[i] if j not in integers]
            for j in continuous:
                if len(continuous) > 1 or len(program.rows[i]) != 2:
                    self.rows_of[j].append(i)
                elif (
                    self.room[program.n + i]
                    <= (self.room[j] + _SMALL) * abs(program.rows[i][j]).__float__()
                ):
                    self.switches.setdefault(j, i)

    def gomory_cuts(self) -> Iterator[SplitCut]:
        solver = self.relaxation.solver
        basics = solver.getBasicVariables()[1].tolist()
        distances = [
            (abs(self.values[j] % 1 - 0.5), position)
            for position, j in enumerate(basics)
            if j in self.integers and 0.01 < self.values[j] % 1 < 0.99
        ]
        for _, position in sorted(distances)[:_TABLEAU_ROWS]:
            row = solver.getBasisInverseRow(position)[1]
            used = np.flatnonzero((abs(row) > 1e-11) & np.isfinite(row)).tolist()
            form = equation(self.program, {i: fmpq(round(row[i] * _GRID), _GRID) for i in used})
            if cut := split_cut(self.program, form, self.near_upper, self.integers):
                yield cut

    def rounding_cuts(self) -> Iterator[SplitCut]:
        program, n = self.program, self.program.n
        starts = [
            i
            for i in range(self.own_rows)
            if any(self.room[j] > _SMALL for j in program.rows[i])
            and (len(program.rows[i]) > 2 or i not in self.switches.values())
        ]
        for start in sorted(starts, key=lambda i: self.room[n + i] > _SMALL)[:_STARTING_ROWS]:
            form = equation(program, {start: ONE})
            for _ in range(_LONGEST_SUM):
                if cut := self._best_rounding(self._with_switches(form)):
                    yield cut
                    break
                if not self._extend(form):
                    break

    def _cancel(self, form: Sparse, j: int, i: int) -> None:
        """Add the multiple of row i that removes column j."""
        for k, a in equation(self.program, {i: -form[j] / self.program.rows[i][j]}).items():
            form[k] = form.get(k, ZERO) + a
            if not form[k]:
                del form[k]

    def _with_switches(self, form: Sparse) -> Sparse:
        """The form with continuous columns measured from bounds like x <= 10 y."""
        form = dict(form)
        for j in [j for j in form if j in self.switches]:
            self._cancel(form, j, self.switches[j])
        return form

    def _extend(self, form: Sparse) -> bool:
        """Cancel the continuous column that is furthest from its bounds, if a new row can."""
        n = self.program.n
        rooms = [
            (self.room[n + self.switches[j] if j in self.switches else j], j)
            for j in form
            if j in self.rows_of
        ]
        for room, j in sorted(rooms, reverse=True):
            unused = (i for i in self.rows_of[j] if n + i not in form)
            if room > _SMALL and (i := next(unused, None)) is not None:
                self._cancel(form, j, i)
                return True
        return False

    def _best_rounding(self, form: Sparse) -> SplitCut | None:
        """Try dividing by the coefficients of loose integers, then measuring those from above."""
        loose = [j for j in form if j in self.integers and self.room[j] > _SMALL]
        if not loose or max(a.height_bits() for a in form.values()) > 200:
            return None
        from_upper = self.near_upper & form.keys()
        terms = {j: self._term(j, a, j in from_upper) for j, a in form.items()}
        divisors = [*dict.fromkeys(abs(form[j]) for j in loose)][:_MOST_DIVISORS]
        active = [*terms.values()]
        depth, divisor = max((_depth(active, float(d)), d) for d in divisors)
        depth, divisor = max(
            [
                (depth, divisor),
                *((_depth(active, float(divisor / k)), divisor / k) for k in (2, 4, 8)),
            ]
        )
        for j in loose[:10]:
            if math.isfinite(self.above[j] + self.below[j]):
                trial = terms | {j: self._term(j, form[j], j not in from_upper)}
                if (other := _depth([*trial.values()], float(divisor))) > depth:
                    depth, terms, from_upper = other, trial, from_upper ^ {j}
        if depth < 1e-4:
            return None
        divided = {j: a / divisor for j, a in form.items()}
        return split_cut(self.program, divided, from_upper, self.integers)

    def _term(self, j: int, a: fmpq, from_upper: bool) -> tuple[float, float, bool]:
        if self.above[j] + self.below[j] < 1e-12:
            return 0.0, 0.0, False
        t = self.below[j] if from_upper else self.above[j]
        return (
            float(-a if from_upper else a),
            t if t < math.inf else self.values[j],
            j in self.integers,
        )


def _depth(terms: _Terms, divisor: float) -> float:
    """About how far the point lies beyond the cut of the equation over this divisor."""
    f = sum(a * t for a, t, _ in terms) / divisor % 1
    if not 0.01 < f < 0.99:
        return -1.0
    violation, norm = 1.0, 1e-12
    for a, t, integer in terms:
        a /= divisor
        excess = a - math.ceil(a - f) if integer else a
        g = excess / f if excess > 0 else excess / (f - 1)
        violation -= g * t
        norm += g * g
    return violation / math.sqrt(norm)
