"""The best integer point known. Floating point suggests it, and exact arithmetic completes it."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq

from symopt._large import highs
from symopt._large.lp import solve_lp
from symopt._large.pivots import Verdict
from symopt._large.program import ZERO, Program
from symopt._runtime.budget import Budget

_HIGHS_NODES = 3_000
_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, **highs.USUAL_TOLERANCES}


class Incumbent:
    def __init__(self, program: Program, integers: Sequence[int], budget: Budget) -> None:
        self._program, self._integers, self._budget = program, integers, budget
        self._tried: set[tuple[int, ...]] = set()
        self.point: list[fmpq] | None = None
        self.value: fmpq | None = None
        self.guide_value: float | None = None  # HiGHS's own optimum
        paying = {j for j, cost in enumerate(program.costs) if cost}
        self.step = reduce(fmpq.gcd, program.costs, ZERO) if paying <= set(integers) else ZERO
        """Every integer point's value is a multiple of this, unless it is 0."""

    def is_no_worse_than(self, bound: fmpq) -> bool:
        """Whether nothing better can lie where this bound holds."""
        return self.value is not None and self.rounded_up(bound) >= self.value

    def rounded_up(self, bound: fmpq) -> fmpq:
        return (bound / self.step).ceil() * self.step if self.step else bound

    def ask_highs(self, seconds: float) -> None:
        """Its best point usually comes early, so a long search is only for want of any."""
        budget = self._budget.within(seconds)
        for nodes in (_HIGHS_NODES, 2**31 - 1):
            solver = highs.load(self._program, self._integers, **_OPTIONS, mip_max_nodes=nodes)
            try:
                status = highs.run(solver, budget)
            finally:  # Ctrl-C is felt only once HiGHS returns, and its point is worth keeping
                if (found := solver.getSolution()).value_valid:
                    self.complete(found.col_value)
            if status == highs.Status.kOptimal:
                self.guide_value = solver.getObjectiveValue()
            if self.point or status != highs.Status.kSolutionLimit or budget.expired:
                return

    def complete(self, guess: Sequence[float]) -> None:
        """Round the integer columns, and find the best values of the others."""
        rounded = tuple(round(guess[j]) for j in self._integers)
        if rounded not in self._tried:
            self._tried.add(rounded)
            box = {j: (x, x) for j, x in zip(self._integers, rounded, strict=True)}
            outcome = solve_lp(self._program.within(box), self._budget)
            if outcome.verdict is Verdict.OPTIMAL:
                self.consider(outcome.point)

    def consider(self, point: list[fmpq]) -> None:
        """Keep a feasible integer point if it is the best so far."""
        value = self._program.value(point)
        if self.value is None or value < self.value:
            self.point, self.value = point, value
