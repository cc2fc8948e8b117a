"""The two-phase simplex method: find a feasible basis with artificial variables, then optimise."""

from dataclasses import dataclass, replace

from symopt._linear.legality import any_pivot, column_named
from symopt._linear.pivoting import Move, Rule, Run, Script, primal_simplex
from symopt._linear.standard_form import ONE, ZERO, StandardForm
from symopt._linear.tableau import Line, Tableau
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Removal:
    """How the artificial variables that were still basic left."""

    moves: tuple[Move, ...]
    last: Tableau  # after the moves. An artificial still basic here marks a dependent row.

    @property
    def dependent_rows(self) -> list[int]:
        return [i for i, j in enumerate(self.last.basis) if j >= self.last.real_width]

    @property
    def tableau(self) -> Tableau:
        """Without the dependent rows and the artificial columns."""
        tableau = self.last
        for i in reversed(self.dependent_rows):
            tableau = tableau.without_row(i)
        return tableau.without_artificials()


@dataclass(frozen=True)
class Phases:
    first: Run | None  # None if there was a feasible basis at hand
    removal: Removal | None
    second: Run | None  # None if the problem is infeasible

    @property
    def last(self) -> Run:
        """The run that settles the problem."""
        if self.second:
            return self.second
        assert self.first is not None
        return replace(self.first, status=Status.INFEASIBLE)


def two_phase(
    form: StandardForm,
    budget: Budget,
    rule: Rule = "bland",
    script: Script | None = None,
    start: Tableau | None = None,
) -> Phases:
    tableau = start or Tableau.of(form)
    first = removal = None
    if tableau.artificials:
        auxiliary = replace(tableau, costs=infeasibility(tableau))
        first = primal_simplex(auxiliary, budget, rule, script, floor=ZERO)
        if first.tableau.value > 0:
            return Phases(first, None, None)
        removal = remove_artificials(first.tableau, script)
        tableau = removal.tableau.with_costs(form.costs, form.constant)
    return Phases(first, removal, primal_simplex(tableau, budget, rule, script))


def infeasibility(tableau: Tableau) -> Line:
    """The objective row of the sum of the artificial variables."""
    return tableau.priced([ZERO] * tableau.real_width + [ONE] * tableau.artificials)


def remove_artificials(tableau: Tableau, script: Script | None = None) -> Removal:
    """Exchange each basic artificial variable for a real one: the user's choice, or the first."""
    moves, real = [], tableau.real_width

    def exchange(row: int, column: int) -> Tableau:
        moves.append(Move(tableau, tableau.pivot(row, column), row, column, "artificial"))
        return moves[-1].after

    while script and column_named(tableau.names, script[0][1]) >= real:
        tableau = exchange(*any_pivot(tableau, *script.popleft()))
    for i, basic in enumerate(tableau.basis):
        tops = tableau.rows[i].numerators
        if basic >= real and (j := next((j for j in range(real) if tops[j]), None)) is not None:
            tableau = exchange(i, j)
    return Removal(tuple(moves), tableau)
