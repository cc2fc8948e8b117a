"""The primal and the dual simplex method on a tableau: which pivots are made, and why."""

from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from symopt._linear.legality import dual_pivot, primal_pivot
from symopt._linear.ratios import dual_ratios, least, ratios
from symopt._linear.tableau import Tableau
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget

Rule: TypeAlias = Literal["bland", "dantzig"]
Reason: TypeAlias = Literal["bland", "dantzig", "chosen", "artificial"]
Script: TypeAlias = deque[tuple[str, str]]
"""The user's pivots, as names (entering, leaving). A run takes from it those that it makes."""


@dataclass(frozen=True)
class Move:
    """One pivot, and the rule that picked it."""

    before: Tableau
    after: Tableau
    row: int
    column: int
    reason: Reason
    cycle: int = 0  # if this pivot brings back an earlier basis, how many pivots ago that was


@dataclass(frozen=True)
class Run:
    """The pivots from one tableau to a last one, which shows the status."""

    moves: tuple[Move, ...]
    tableau: Tableau
    status: Status
    witness: int = -1  # the column that nothing blocks, or the row that nothing satisfies
    dual: bool = False


@dataclass(frozen=True)
class _Stop:
    status: Status
    witness: int = -1


def primal_simplex(
    tableau: Tableau,
    budget: Budget,
    rule: Rule = "bland",
    script: Script | None = None,
    floor: Fraction | None = None,
) -> Run:
    """Pivot from a feasible tableau until it is optimal, at a known `floor`, or unbounded."""
    return _run(tableau, budget, rule, script, dual=False, floor=floor)


def dual_simplex(
    tableau: Tableau, budget: Budget, rule: Rule = "bland", script: Script | None = None
) -> Run:
    """Pivot from a tableau with no negative reduced cost until it is optimal or infeasible."""
    return _run(tableau, budget, rule, script, dual=True)


def _run(
    tableau: Tableau,
    budget: Budget,
    rule: Rule,
    script: Script | None,
    dual: bool,
    floor: Fraction | None = None,
) -> Run:
    """Dantzig's rule may cycle. When it does, Bland's takes over until the objective moves."""
    choose = _dual_choice if dual else _primal_choice
    moves: list[Move] = []
    current, seen = rule, {frozenset(tableau.basis): 0}
    while floor is None or tableau.value > floor:
        budget.check()
        reason: Reason = current
        if script and not (dual and tableau.is_feasible):
            reason = "chosen"
            row, column = (dual_pivot if dual else primal_pivot)(tableau, *script.popleft())
        elif isinstance(choice := choose(tableau, current), _Stop):
            return Run(tuple(moves), tableau, choice.status, choice.witness, dual)
        else:
            row, column = choice
        after, cycle = tableau.pivot(row, column), 0
        stalled = tableau.costs[column] == 0 if dual else tableau.rhs(row) == 0
        if not stalled or reason == "chosen":
            current, seen = rule, {}
        elif current == "dantzig" and frozenset(after.basis) in seen:
            current, cycle = "bland", len(moves) + 1 - seen[frozenset(after.basis)]
        moves.append(Move(tableau, after, row, column, reason, cycle))
        tableau, seen[frozenset(after.basis)] = after, len(moves)
    return Run(tuple(moves), tableau, Status.OPTIMAL, dual=dual)


def improving_columns(tableau: Tableau) -> list[int]:
    """Those with a negative reduced cost. A negative multiple of M goes before any other."""
    columns = range(tableau.width)
    costs, penalty = tableau.costs.numerators, tableau.penalty
    if penalty is None:
        return [j for j in columns if costs[j] < 0]
    urgent = [j for j in columns if penalty.numerators[j] < 0]
    if urgent or penalty.numerators[tableau.width]:
        return urgent
    return [j for j in columns if costs[j] < 0 and not penalty.numerators[j]]


def _primal_choice(tableau: Tableau, rule: Rule) -> tuple[int, int] | _Stop:
    if not (columns := improving_columns(tableau)):
        return _Stop(Status.OPTIMAL)
    column = columns[0]
    if rule == "dantzig":
        lines = [line.numerators for line in (tableau.penalty, tableau.costs) if line]
        column = min(columns, key=lambda j: [line[j] for line in lines])
    if not (rows := least(ratios(tableau, column))):
        return _Stop(Status.UNBOUNDED, column)
    return min(rows, key=tableau.basis.__getitem__) if rule == "bland" else rows[0], column


def _dual_choice(tableau: Tableau, rule: Rule) -> tuple[int, int] | _Stop:
    rows = [i for i, row in enumerate(tableau.rows) if row.numerators[tableau.width] < 0]
    if not rows:
        return _Stop(Status.OPTIMAL)
    row = min(rows, key=tableau.basis.__getitem__ if rule == "bland" else tableau.rhs)
    columns = least(dual_ratios(tableau, row))
    return (row, columns[0]) if columns else _Stop(Status.INFEASIBLE, row)
