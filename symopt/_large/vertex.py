"""A basis of a program, with its point and reduced costs in exact arithmetic."""

from functools import cached_property
from typing import TypeAlias

from flint import fmpq

from symopt._large.factors import Factors
from symopt._large.program import ONE, ZERO, Program, Sparse
from symopt._runtime.budget import Budget

Basis: TypeAlias = dict[int, fmpq]
"""The n variables that are not basic, each with the value at which it rests."""


def slack_basis(program: Program) -> Basis:
    return {j: program.side(j, prefer_upper=c < 0) for j, c in enumerate(program.costs)}


class Vertex:
    """The nonbasic variables settle all the others. It need not be feasible.

    Raises `ZeroDivisionError` if the basis is singular.
    """

    def __init__(self, program: Program, basis: Basis, budget: Budget) -> None:
        self.program, self.basis = program, basis
        self._tight = {i: row for i, row in enumerate(program.rows, program.n) if i in basis}
        kernel = {
            i: {j: a for j, a in row.items() if j not in basis} for i, row in self._tight.items()
        }
        self._factors = Factors(kernel, budget)
        self.values = self._settle(basis)

    def edge(self, entering: int) -> Sparse:
        """How fast each basic variable moves as this nonbasic one grows."""
        return {j: rate for j, rate in self._settle({entering: ONE}).items() if rate}

    def point(self) -> list[fmpq]:
        every = self.basis | self.values
        return [every[j] for j in range(self.program.n)]

    @cached_property
    def violations(self) -> Sparse:
        """How far each basic variable must move to get within its bounds, unless that is 0."""
        lower, upper = self.program.lower, self.program.upper
        found = {}
        for j, value in self.values.items():
            if lower[j] is not None and value < lower[j]:
                found[j] = lower[j] - value
            elif upper[j] is not None and value > upper[j]:
                found[j] = upper[j] - value
        return found

    @cached_property
    def reduced_costs(self) -> tuple[Sparse, fmpq]:
        return self.express({j: c for j, c in enumerate(self.program.costs) if c})

    def improving(self, form: Sparse) -> list[int]:
        """The nonbasic variables that have room to move in the direction that lowers the form."""
        lower, upper, basis = self.program.lower, self.program.upper, self.basis
        return [j for j, d in form.items() if basis[j] != (lower if d > ZERO else upper)[j]]

    @cached_property
    def faults(self) -> list[int]:
        """The variables whose reduced costs improve."""
        return self.improving(self.reduced_costs[0])

    @property
    def is_optimal(self) -> bool:
        return not (self.violations or self.faults)

    def express(self, form: Sparse) -> tuple[Sparse, fmpq]:
        """A linear form of any variables in terms of the nonbasic ones, times a scale s > 0, and s.

        The coefficients of the rows are their multipliers.
        """
        basis, n = self.basis, self.program.n
        form = dict(form)
        for i in [i for i in form if i >= n and i not in basis]:
            weight = form.pop(i)
            for j, a in self.program.rows[i - n].items():
                form[j] = form.get(j, ZERO) + weight * a
        y, scale = self._factors.solve_transposed({j: c for j, c in form.items() if j not in basis})
        result = {j: c * scale for j, c in form.items() if j in basis}
        for i, multiplier in y.items():
            result[i] = result[i] + multiplier if i in result else multiplier
            for j, a in self._tight[i].items():
                if j in basis:
                    result[j] = result.get(j, ZERO) - multiplier * a
        return {j: d for j, d in result.items() if d}, scale

    def _settle(self, nonbasic: Sparse) -> Sparse:
        """The values of the basic variables, given the nonbasic ones (0 if left out)."""
        n, basis = self.program.n, self.basis
        given = {j: x for j, x in nonbasic.items() if j < n and x}
        right = {i: nonbasic[i] for i in self._tight if nonbasic.get(i)}
        if given:
            for i, row in self._tight.items():
                if shared := row.keys() & given.keys():
                    right[i] = right.get(i, ZERO) - sum([row[j] * given[j] for j in shared], ZERO)
        x, scale = self._factors.solve(right)
        x |= given if scale is ONE else {j: value * scale for j, value in given.items()}
        values = {j: x.get(j, ZERO) for j in range(n) if j not in basis}
        for i, row in enumerate(self.program.rows, n):
            if i not in basis:
                values[i] = sum([a * x[j] for j, a in row.items() if j in x], ZERO)
        return values if scale is ONE else {j: value / scale for j, value in values.items()}
