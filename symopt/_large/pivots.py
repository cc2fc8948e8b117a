"""Exact simplex pivots from any basis, for when floating point has done all that it can.

The dual simplex method makes the basis feasible, under costs that are shifted to suit it. The
primal method then makes it optimal. Both turn to Bland's rule while they stall, so neither cycles.
"""

from dataclasses import dataclass, field
from enum import Enum, auto

from flint import fmpq

from symopt._large.program import ONE, ZERO, Sparse
from symopt._large.vertex import Vertex
from symopt._runtime.budget import Budget

_PATIENCE = 20  # pivots without progress before Bland's rule takes over


class Verdict(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()


@dataclass(frozen=True)
class Outcome:
    """The multipliers, by row, prove optimality or infeasibility. The direction is by column."""

    verdict: Verdict
    point: list[fmpq] = field(default_factory=list)
    multipliers: Sparse = field(default_factory=dict)
    direction: Sparse = field(default_factory=dict)
    pivots: int = 0
    vertex: Vertex | None = None
    guide_value: float | None = None  # HiGHS's own optimum


def pivot_to_the_end(vertex: Vertex, budget: Budget) -> Outcome:
    walk = _Walk(vertex, budget)
    if vertex.is_optimal:
        return walk.optimum()
    return walk.reach_feasibility() or walk.improve()


def hopeless_row(vertex: Vertex, basic: int, pivots: int = 0) -> Outcome | None:
    """The proof of infeasibility, if nothing can move this variable back towards its bounds."""
    sign = ONE if vertex.violations[basic] < 0 else -ONE
    form, scale = vertex.express({basic: sign})
    if vertex.improving(form):
        return None
    multipliers = _of_rows(form | {basic: -sign * scale}, scale, vertex.program.n)
    return Outcome(Verdict.INFEASIBLE, multipliers=multipliers, pivots=pivots)


class _Walk:
    def __init__(self, vertex: Vertex, budget: Budget) -> None:
        self.vertex, self.program, self.budget = vertex, vertex.program, budget
        self.pivots = self.stalled = 0

    def reach_feasibility(self) -> Outcome | None:
        """The proof of infeasibility, or None once the vertex is feasible."""
        costs = self._costs_that_suit() if self.vertex.violations else {}
        while violations := self.vertex.violations:
            leaving = self._choose(violations)
            form, _ = self.vertex.express({leaving: ONE if violations[leaving] < 0 else -ONE})
            if not (candidates := self.vertex.improving(form)):
                return hopeless_row(self.vertex, leaving, self.pivots)
            reduced, _ = self.vertex.express(costs)
            ratio, entering = min((abs(reduced.get(j, ZERO) / form[j]), j) for j in candidates)
            self._exchange(entering, leaving, violations[leaving] < 0, ratio)
        return None

    def improve(self) -> Outcome:
        while not self.vertex.is_optimal:
            reduced, _ = self.vertex.reduced_costs
            entering = self._choose({j: reduced[j] for j in self.vertex.faults})
            rates = self.vertex.edge(entering) | {entering: ONE}
            if reduced[entering] > 0:
                rates = {j: -rate for j, rate in rates.items()}
            if not (ratios := self._ratios(rates)):
                direction = {j: rate for j, rate in rates.items() if j < self.program.n}
                point = self.vertex.point()
                return Outcome(Verdict.UNBOUNDED, point, direction=direction, pivots=self.pivots)
            ratio, leaving = min(ratios)
            self._exchange(entering, leaving, rates[leaving] > 0, ratio)
        return self.optimum()

    def optimum(self) -> Outcome:
        vertex = self.vertex
        multipliers = _of_rows(*vertex.reduced_costs, self.program.n)
        return Outcome(Verdict.OPTIMAL, vertex.point(), multipliers, {}, self.pivots, vertex)

    def _costs_that_suit(self) -> Sparse:
        """The costs, shifted so that no reduced cost improves: each that did is turned round."""
        costs = dict(enumerate(self.program.costs))
        reduced, scale = self.vertex.reduced_costs
        for j in self.vertex.faults:
            is_free = self.program.lower[j] is None and self.program.upper[j] is None
            costs[j] = costs.get(j, ZERO) - (1 if is_free else 2) * reduced[j] / scale
        return costs

    def _choose(self, amounts: Sparse) -> int:
        if self.stalled > _PATIENCE:
            return min(amounts)
        return max(amounts, key=lambda j: abs(amounts[j]))

    def _ratios(self, rates: Sparse) -> list[tuple[fmpq, int]]:
        """The step at which each variable meets a bound."""
        values = self.vertex.basis | self.vertex.values
        lower, upper = self.program.lower, self.program.upper
        sides = ((j, rate, upper[j] if rate > 0 else lower[j]) for j, rate in rates.items())
        return [((side - values[j]) / rate, j) for j, rate, side in sides if side is not None]

    def _exchange(self, entering: int, leaving: int, at_upper: bool, progress: fmpq) -> None:
        """A variable that enters and leaves at once goes to its other bound."""
        self.budget.check()
        basis = dict(self.vertex.basis)
        del basis[entering]
        basis[leaving] = self.program.side(leaving, at_upper)
        self.vertex = Vertex(self.program, basis, self.budget)
        self.pivots += 1
        self.stalled = 0 if progress else self.stalled + 1
        if self.pivots % 50 == 0:
            self.budget.progress(f"{self.pivots:,} exact pivots")


def _of_rows(form: Sparse, scale: fmpq, n: int) -> Sparse:
    return {i - n: form[i] / scale for i in sorted(form) if i >= n}
