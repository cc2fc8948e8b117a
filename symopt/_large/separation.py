"""Finds sums of rows whose cuts remove the relaxation's point.

They are rows of the tableau, as in Gomory's method, and short sums of the problem's own rows in
which continuous columns cancel (mixed-integer rounding, after Marchand and Wolsey).
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq

from symopt._large.floating import Floats, floats
from symopt._large.highs import basic_variables
from symopt._large.program import ONE, ZERO, Sparse
from symopt._large.relaxation import Relaxation
from symopt._large.splits import SplitCut, split_cut

_TABLEAU_ROWS = 100
_GOMORY_CUTS = 12
_STARTING_ROWS = 400
_LONGEST_SUM = 5
_MOST_DIVISORS = 6
_MOST_FLIPS = 10
_LONGEST_BITS = 200
_LEAST_DEPTH = 1e-4
_SMALL = 1e-6
_GRID = 2**44
_PLAUSIBLE = 10**5  # the largest denominator that floats can be trusted to show

_Term = tuple[float, float, bool]  # a and t, as `splits` has them, and whether t is an integer


def longest_cut(columns: int) -> int:
    """A cut with more terms than this slows each node by more than it saves."""
    return 100 + columns // 5


class Separator:
    """Looks for cuts at one point. The first `own_rows` rows are the problem's, not cuts."""

    def __init__(
        self, relaxation: Relaxation, point: Floats, integers: Collection[int], own_rows: int
    ) -> None:
        self.relaxation, self.integers, self.own_rows = relaxation, integers, own_rows
        self.program = program = relaxation.program
        values = relaxation.activities(point)
        self.values: list[float] = values.tolist()
        above = values - floats(program.lower, -math.inf)
        below = floats(program.upper, math.inf) - values
        # How far each variable is above its lower bound, below its upper one, and from the nearer.
        self.above: list[float] = above.tolist()
        self.below: list[float] = below.tolist()
        self.room: list[float] = np.minimum(above, below).tolist()
        self.near_upper = set(np.flatnonzero(below < above).tolist())
        self._signs = np.where(below < above, -1.0, 1.0) * (above + below > 0)  # 0 if fixed
        self._distances = np.nan_to_num(np.minimum(above, below), posinf=0.0)
        self._is_integer = np.isin(np.arange(len(values)), [*integers])
        self.rows_of: dict[int, list[int]] = defaultdict(list)  # of each continuous column
        self.switches: dict[int, int] = {}  # the nearest row that bounds one by an integer column
        for i in sorted(range(own_rows), key=lambda i: self.room[program.n + i]):
            self._index(i, program.rows[i])

    def _index(self, i: int, row: Sparse) -> None:
        continuous = [j for j in row if j not in self.integers]
        for j in continuous:
            if len(continuous) > 1 or len(row) != 2:
                self.rows_of[j].append(i)
            elif self.room[self.program.n + i] / abs(float(row[j])) <= self.room[j] + _SMALL:
                self.switches.setdefault(j, i)

    def gomory_cuts(self) -> Iterator[SplitCut]:
        """Only those that look deepest in floating point are worked out exactly."""
        solver = self.relaxation.solver
        distances = [
            (abs(self.values[j] % 1 - 0.5), position)
            for position, j in enumerate(basic_variables(solver))
            if j in self.integers and 0.01 < self.values[j] % 1 < 0.99
        ]
        rows = [solver.getBasisInverseRow(k)[1] for _, k in sorted(distances)[:_TABLEAU_ROWS]]
        promises = sorted(((self._promise(y), k) for k, y in enumerate(rows)), reverse=True)
        for y in (rows[k] for promise, k in promises[:_GOMORY_CUTS] if promise > 0):
            form = self.program.equation(_rational(y))
            if cut := split_cut(self.program, form, self.near_upper, self.integers):
                yield cut

    def _promise(self, y: Floats) -> float:
        """The depth of the cut from these multipliers, less for a dense one; 0 if too dense."""
        n, combine = self.program.n, self.relaxation.combine
        a = self._signs * np.concatenate([combine(y), -y])
        f = a @ self._distances % 1
        if not 0.01 < f < 0.99:
            return 0.0
        excess = a - np.ceil(a - f) * self._is_integer
        g = self._signs * np.maximum(excess / f, excess / (f - 1))
        cut = g[:n] + combine(g[n:])
        size = np.count_nonzero(abs(cut) > 1e-9)
        return float(1 / np.linalg.norm(cut) / size**0.25) if 0 < size <= longest_cut(n) else 0.0

    def rounding_cuts(self) -> Iterator[SplitCut]:
        program, n = self.program, self.program.n
        starts = [
            i
            for i in range(self.own_rows)
            if any(self.room[j] > _SMALL for j in program.rows[i])
            and (len(program.rows[i]) > 2 or i not in self.switches.values())
        ]
        for start in sorted(starts, key=lambda i: self.room[n + i] > _SMALL)[:_STARTING_ROWS]:
            form = program.equation({start: ONE})
            for _ in range(_LONGEST_SUM):
                if cut := self._best_rounding(self._with_switches(form)):
                    yield cut
                    break
                if not self._extend(form):
                    break

    def _cancel(self, form: Sparse, j: int, i: int) -> None:
        """Add the multiple of row i that removes column j."""
        for k, a in self.program.equation({i: -form[j] / self.program.rows[i][j]}).items():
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
        if not loose or max(a.height_bits() for a in form.values()) > _LONGEST_BITS:
            return None
        from_upper = self.near_upper & form.keys()
        terms = {j: self._term(j, a, j in from_upper) for j, a in form.items()}
        divisors = [*dict.fromkeys(abs(form[j]) for j in loose)][:_MOST_DIVISORS]
        every = [*terms.values()]
        best = max(divisors, key=lambda d: _depth(every, float(d)))
        depth, divisor = max((_depth(every, float(best / k)), best / k) for k in (1, 2, 4, 8))
        for j in loose[:_MOST_FLIPS]:
            if math.isfinite(self.above[j] + self.below[j]):
                trial = terms | {j: self._term(j, form[j], j not in from_upper)}
                if (other := _depth([*trial.values()], float(divisor))) > depth:
                    depth, terms, from_upper = other, trial, from_upper ^ {j}
        if depth < _LEAST_DEPTH:
            return None
        divided = {j: a / divisor for j, a in form.items()}
        return split_cut(self.program, divided, from_upper, self.integers)

    def _term(self, j: int, a: fmpq, from_upper: bool) -> _Term:
        if self.above[j] + self.below[j] < 1e-12:
            return 0.0, 0.0, False
        t = self.below[j] if from_upper else self.above[j]
        t = t if math.isfinite(t) else self.values[j]
        return float(-a if from_upper else a), t, j in self.integers


def _rational(y: Floats) -> Sparse:
    """The multipliers over the small denominator that they seem to have, or else on a fine grid."""
    denominator = 1
    while denominator <= _PLAUSIBLE:
        errors = abs(y * denominator - np.rint(y * denominator))
        if errors.max() < 1e-11 * denominator:
            break
        further = Fraction(errors.max()).limit_denominator(_PLAUSIBLE).denominator
        denominator *= further if further > 1 else _GRID
    else:
        denominator = _GRID
    used = np.flatnonzero(abs(y) > 1e-11).tolist()
    return {i: fmpq(round(y[i] * denominator), denominator) for i in used}


def _depth(terms: list[_Term], divisor: float) -> float:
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
