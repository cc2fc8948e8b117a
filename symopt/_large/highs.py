"""HiGHS as a guide. Nothing that it says is believed."""

import math
from collections.abc import Collection, Iterable
from itertools import accumulate
from typing import Any

import highspy
import numpy as np

from symopt._large.floating import Floats, floats
from symopt._large.program import Program
from symopt._large.vertex import Basis
from symopt._runtime.budget import Budget

Status = highspy.HighsModelStatus

USUAL_TOLERANCES = {"primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7}

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e20,
}
_AT_LOWER, _BASIC, _AT_UPPER = 0, 1, 2


def load(program: Program, integers: Collection[int] = (), **options: object) -> Any:
    """A solver that holds the program, rounded."""
    highs = highspy._core._Highs()  # `Highs` adds callbacks and a modelling layer, at a cost
    configure(highs, **_OPTIONS | options)
    n, rows = program.n, program.rows
    if not integers:  # it has been seen to cycle
        configure(highs, simplex_iteration_limit=most_pivots(program))
    lower, upper = floats(program.lower, -math.inf), floats(program.upper, math.inf)
    starts = np.fromiter(accumulate(map(len, rows), initial=0), np.int32)
    _, columns, entries = program.entries
    kinds = np.zeros(n, dtype=np.int32)
    kinds[list(integers)] = 1
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(
        *(n, len(rows), len(entries), by_rows, minimise, 0.0, floats(program.costs)),
        *(lower[:n], upper[:n], lower[n:], upper[n:], starts, columns, entries, kinds),
    )
    return highs


def most_pivots(program: Program) -> int:
    return 1_000 + 20 * len(program.lower)


def configure(highs: Any, **options: object) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)


def run(highs: Any, budget: Budget) -> Any:
    """Solve, for no longer than the budget allows, and return the status."""
    budget.check()
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining)
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
        # The first use in a process fixes the number of threads, and may not have been ours.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus()


def get_basis(highs: Any, program: Program) -> Basis | None:
    """The solver's basis, if it has one. Its columns may include the program's rows."""
    found = highs.getBasis()
    if not found.valid:
        return None
    size = len(program.lower)
    states = [state.value for state in found.col_status + found.row_status]
    side = program.side
    basis = {j: side(j, s == _AT_UPPER) for j, s in enumerate(states[:size]) if s != _BASIC}
    for i, state in enumerate(states[size:], program.n):
        if state == _BASIC:  # the slack of r = A x does the work of r
            basis.pop(i, None)
    return basis if len(basis) == program.n else None


def basic_variables(highs: Any) -> list[int]:
    """In the order of the tableau's rows. Column j is j, and row i is -1 - i."""
    # Without nonzeros HiGHS builds no tableau, and asking for one crashes it.
    return list(highs.getBasicVariables()[1].tolist()) if highs.getNumNz() else []


def dual_ray(highs: Any) -> Floats:
    """Multipliers of the rows that HiGHS believes to show infeasibility; zeros if it has none."""
    ray = highs.getDualRay()[2] if highs.getNumNz() else np.zeros(highs.getNumRow())
    return np.nan_to_num(ray, posinf=0.0, neginf=0.0)


def set_basis(highs: Any, program: Program, basis: Basis) -> None:
    """Start a solver whose columns are all of the program's variables."""
    states = [
        _BASIC if j not in basis else _AT_UPPER if basis[j] == upper else _AT_LOWER
        for j, upper in enumerate(program.upper)
    ]
    start = highspy.HighsBasis()
    start.col_status = [highspy.HighsBasisStatus(state) for state in states]
    start.row_status = [highspy.HighsBasisStatus(_AT_LOWER)] * len(program.rows)
    highs.setBasis(start)


def carry_basis(old: Any, new: Any, kept_rows: Iterable[int]) -> None:
    """Start a solver that has some of the old one's rows, and then new ones, which are basic."""
    basis = old.getBasis()
    states = basis.row_status
    kept = [states[i] for i in kept_rows]
    basis.row_status = kept + [highspy.HighsBasisStatus(_BASIC)] * (new.getNumRow() - len(kept))
    new.setBasis(basis)
