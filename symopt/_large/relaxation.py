"""The relaxation of an integer program in floating point, and safe bounds from its duals.

Any multipliers of the rows prove some bound (Neumaier and Shcherbina), so HiGHS's are rounded to
integers over a power of two and used as they are. Here the bound is worked out in floating point,
less a margin for rounding; the checker works it out again exactly.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from symopt._large import highs
from symopt._large.floating import Floats, floats
from symopt._large.highs import Status
from symopt._large.program import ONE, Box, Program
from symopt._model.certificates.integer import Leaf
from symopt._runtime.budget import Budget

_GRID = 2**38  # multipliers are whole multiples of its inverse
_ROUNDING = 1e-13  # the relative error allowed for in a sum of products
_TOLERANCE = 1e-9
_LEAN = 1e-8
_PROBING_PIVOTS = 40
_ORDINARY = (1e-60, 1e18)


class Estimate(NamedTuple):
    value: float  # infinite if the relaxation seems infeasible
    point: Floats
    duals: Floats  # a Farkas ray if it seems infeasible


class Relaxation:
    """Values are those of the objective times `unit`, which brings the costs near to 1,000."""

    def __init__(self, program: Program, budget: Budget) -> None:
        self.program, self.budget = program, budget
        largest = max(map(abs, program.costs)) or ONE
        self.unit = fmpq(2) ** (10 - largest.p.bit_length() + largest.q.bit_length())
        self.solver = highs.load(
            program,
            presolve="off",
            primal_feasibility_tolerance=_TOLERANCE,
            dual_feasibility_tolerance=_TOLERANCE,
        )
        self._costs = floats(c * self.unit for c in program.costs)
        self._lower, self._upper = floats(program.lower, -math.inf), floats(program.upper, math.inf)
        self._row_of, self._column_of, self._entries = program.entries
        self._box: Box = {}
        self._in_box = self._lower.copy(), self._upper.copy()
        self.is_faithful = self._floats_are_faithful()
        # A column with one bound needs a reduced cost of the right sign, rounded or not. So HiGHS
        # is given a cost that leans the other way.
        n = program.n
        self._lean = _LEAN * (np.isinf(self._lower[:n]) * 1.0 - np.isinf(self._upper[:n]))
        self._set_costs()

    def solve(self, box: Box) -> Estimate | None:
        """HiGHS's answer within the box, if it has one."""
        status = self._run(box)
        if status == Status.kOptimal:
            found = self.solver.getSolution()
            value = self.solver.getObjectiveValue()
            return Estimate(value, np.array(found.col_value), np.array(found.row_dual))
        if status == Status.kInfeasible:
            return Estimate(math.inf, np.empty(0), highs.dual_ray(self.solver))
        if self._lean.any() and status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            self._lean *= 0
            self._set_costs()
            return self.solve(box)
        return None

    def probe(self, box: Box) -> float:
        """About the value within the box, after a few pivots; nan if HiGHS fails."""
        highs.configure(self.solver, simplex_iteration_limit=_PROBING_PIVOTS)
        status = self._run(box)
        highs.configure(self.solver, simplex_iteration_limit=highs.most_pivots(self.program))
        if status in (Status.kOptimal, Status.kIterationLimit):
            return float(self.solver.getObjectiveValue())
        return math.inf if status == Status.kInfeasible else math.nan

    def activities(self, point: Floats) -> Floats:
        """The values of all the variables: the columns, and then the rows."""
        terms = self._entries * point[self._column_of]
        return np.concatenate([point, np.bincount(self._row_of, terms, len(self.program.rows))])

    def combine(self, y: Floats) -> Floats:
        """The sum of multiples of the rows, by column."""
        terms = self._entries * y[self._row_of]
        return np.bincount(self._column_of, terms, self.program.n).astype(float)

    def rounded(self, duals: Floats) -> Floats:
        """The duals on the grid, without those whose row has no side for their sign."""
        n = self.program.n
        y: Floats = np.rint(np.where(abs(duals) < 1e30, duals, 0.0) * _GRID) / _GRID
        y[np.isinf(np.where(y > 0, self._lower[n:], self._upper[n:]))] = 0
        return y

    def bound(self, y: Floats, box: Box, weight: int = 1) -> float:
        """A number no greater than the bound that rounded multipliers prove. It may be -inf."""
        if not self.is_faithful:
            return -math.inf
        n, costs = self.program.n, weight * self._costs
        self._enter(box)
        lower, upper = self._in_box
        terms = self._entries * y[self._row_of]
        form = np.concatenate([costs - np.bincount(self._column_of, terms, n), y])
        sizes = np.concatenate([abs(costs) + np.bincount(self._column_of, abs(terms), n), abs(y)])
        used = np.flatnonzero(sizes)
        form, error = form[used], _ROUNDING * sizes[used]
        # A coefficient that may have either sign may take either bound.
        low = np.where(form > -error, lower[used], 0.0)
        high = np.where(form < error, upper[used], 0.0)
        if math.isinf(margin := error @ (abs(low) + abs(high))):
            return -math.inf
        return float(form @ np.where(form > 0, low, high) - margin)

    def leaf(self, y: Floats, numbers: Sequence[int], weight: int = 1) -> Leaf:
        """Rounded multipliers as a leaf, in the smallest integers, by the rows' numbers."""
        rows = np.flatnonzero(y)
        scale, total = int(self.unit.q), weight * _GRID * int(self.unit.p)
        whole = [int(value) * scale for value in (y[rows] * _GRID).tolist()]
        common = math.gcd(total, *whole) or 1
        pairs = zip(rows.tolist(), whole, strict=True)
        return Leaf({numbers[i]: value // common for i, value in pairs}, total // common)

    def _run(self, box: Box) -> object:
        self._enter(box)
        return highs.run(self.solver, self.budget)

    def _enter(self, box: Box) -> None:
        """Change those bounds that differ from the last box's. A huge one is left off."""
        lower, upper = self._in_box
        for j in () if box is self._box else sorted(dict(self._box.items() ^ box.items())):
            low, high = box.get(j, (None, None))
            lower[j] = self._lower[j] if low is None or abs(low) > _ORDINARY[1] else low
            upper[j] = self._upper[j] if high is None or abs(high) > _ORDINARY[1] else high
            self.solver.changeColBounds(j, lower[j], upper[j])
        self._box = box

    def _set_costs(self) -> None:
        columns = np.arange(self.program.n, dtype=np.int32)
        self.solver.changeColsCost(len(columns), columns, self._costs + self._lean)

    def _floats_are_faithful(self) -> bool:
        """Whether each number has a float with all the usual digits, and HiGHS got that one."""
        program = self.program
        exact = sum(map(bool, (*program.costs, *program.lower, *program.upper)))
        sizes = abs(np.concatenate([self._costs, self._lower, self._upper, self._entries]))
        ordinary = np.count_nonzero((sizes > _ORDINARY[0]) & (sizes < _ORDINARY[1]))
        return bool(ordinary == exact + len(self._entries))
