"""The master problem: minimise η subject to linear cuts, with some variables integer."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sympy import Expr, Symbol

from symopt._integer.methods import branch_and_bound
from symopt._iterative.decomposition.cuts import Cut
from symopt._model.errors import OutOfTimeError
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.numbers import to_fraction, to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import SparseProblem
from symopt._runtime.budget import Budget

TOLERANCE = Fraction(1, 10**7)  # relative; it applies only once a number has been rounded
_BOXES = (Fraction(10**5), Fraction(10**6))


@dataclass(frozen=True)
class Proposal:
    """The integers to try next, and the master's minimum; None if it has none."""

    integers: dict[Symbol, Expr]
    bound: Fraction | None


@dataclass(frozen=True)
class Master:
    variables: tuple[Symbol, ...]
    integers: tuple[Symbol, ...]
    eta: Symbol

    def solve(self, cuts: Sequence[Cut], best: Fraction | None, budget: Budget) -> Proposal | None:
        """None if it is infeasible. `best` is the least value that a subproblem has had."""
        found = self._solved(cuts, budget)
        if found.status is Status.UNBOUNDED and not all(cut.is_exact for cut in cuts):
            # Rounding can tilt a level edge. If that is all, a wider box gains next to nothing.
            near, far = (self._solved(cuts, budget, box=box) for box in _BOXES)
            a, b = _value(near), _value(far)
            found = near if a is not None and b is not None and is_close(a, b) else found
        bound = _value(found)
        if found.status is Status.UNBOUNDED:
            # Any point with η below the best value has integers that have not been tried.
            floor = Fraction(0) if best is None else best - max(abs(best), Fraction(1))
            found = self._solved(cuts, budget, floor=floor)
        if found.point is None:
            return None
        values = (to_fraction(found.point[y.name]) or 0 for y in self.integers)
        return Proposal(dict(zip(self.integers, map(to_sympy, values), strict=True)), bound)

    def _solved(
        self,
        cuts: Sequence[Cut],
        budget: Budget,
        box: Fraction | None = None,
        floor: Fraction | None = None,
    ) -> Solution:
        places = {x: j for j, x in enumerate(self.variables)}
        lower: dict[Symbol, Fraction] = {} if box is None else dict.fromkeys(places, -box)
        upper: dict[Symbol, Fraction] = {} if box is None else dict.fromkeys(places, box)
        rows = []
        for cut in cuts:
            terms, side = {places[x]: a.value for x, a in cut.coefficients}, -cut.constant.value
            if cut.kind == "inequality" and len(terms) == 1:
                ((x, a),) = cut.coefficients
                ends, tighter = (upper, min) if a.value > 0 else (lower, max)
                ends[x] = tighter(side / a.value, ends.get(x, side / a.value))
            else:
                terms |= {len(places): Fraction(-1)} if cut.kind == "objective" else {}
                rows.append(Row("", terms, side if cut.kind == "equality" else None, side))
        columns = [
            Column(x.name, Fraction(0), lower.get(x), upper.get(x), x in self.integers)
            for x in places
        ]
        columns.append(Column(self.eta.name, Fraction(1), floor))
        program = LinearProgram(Sense.MINIMIZE, tuple(columns), tuple(rows))
        found = branch_and_bound(SparseProblem(program), budget.within(budget.remaining))
        if found.status is Status.UNKNOWN:
            raise OutOfTimeError("the master problem was not solved in time")
        return found


def is_close(a: Fraction, b: Fraction) -> bool:
    return abs(a - b) <= TOLERANCE * (1 + abs(a))


def _value(solution: Solution) -> Fraction | None:
    return None if solution.objective is None else to_fraction(solution.objective)
