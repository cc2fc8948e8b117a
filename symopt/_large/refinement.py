"""Iterative refinement, after Gleixner, Steffy and Wolter.

A basis that HiGHS accepts may be wrong by less than its tolerances. Move the origin to the exact
vertex and magnify those errors to 1, and HiGHS can see them and pivot them away.
"""

from typing import Any

from flint import fmpq

from symopt._large import highs
from symopt._large.program import ONE, ZERO, Program, Sparse
from symopt._large.vertex import Vertex
from symopt._runtime.budget import Budget

_FAR = fmpq(10**9)  # after magnifying, a bound or a cost is cut down to this


class Refiner:
    """Keeps up the magnification of a kind of error that is gone, lest it come back."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._primal_error = self._dual_error = ONE

    def solve_around(self, vertex: Vertex) -> Any:
        """HiGHS, after solving the magnified program. Its columns are all of our variables."""
        program, (reduced, scale) = vertex.program, vertex.reduced_costs
        faults = (abs(reduced[j]) / scale for j in vertex.faults)
        self._dual_error = max(faults, default=self._dual_error)
        self._primal_error = max(map(abs, vertex.violations.values()), default=self._primal_error)
        values, unit = vertex.basis | vertex.values, self._dual_error * scale
        shifted = Program(
            [_near(reduced.get(j, ZERO) / unit) for j in range(len(values))],
            [row | {i: -ONE} for i, row in enumerate(program.rows, program.n)],
            self._magnified(program.lower, values) + [ZERO] * len(program.rows),
            self._magnified(program.upper, values) + [ZERO] * len(program.rows),
        )
        solver = highs.load(shifted, (), **highs.USUAL_TOLERANCES)
        highs.set_basis(solver, program, vertex.basis)
        highs.run(solver, self._budget)
        return solver

    def _magnified(self, sides: list[fmpq | None], values: Sparse) -> list[fmpq | None]:
        error = self._primal_error
        return [x if x is None else _near((x - values[j]) / error) for j, x in enumerate(sides)]


def _near(value: fmpq) -> fmpq:
    return max(-_FAR, min(value, _FAR))
