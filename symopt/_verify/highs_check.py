"""HiGHS's opinion of a linear or mixed-integer program."""

import math
from fractions import Fraction
from typing import Literal

from symopt._model.linear import LinearProgram
from symopt._model.numbers import to_float
from symopt._model.outcomes import CrossCheck, Solution, Status
from symopt._runtime.budget import Budget

_SOLVER = "HiGHS"
_TOLERANCE = 1e-6  # relative; HiGHS's own tolerances are about this

Verdict = Literal["optimal", "infeasible", "unbounded", "failed"]


def cross_check(
    program: LinearProgram, solution: Solution, budget: Budget, closed: bool = False
) -> CrossCheck:
    """`closed` says that the program has <= where the problem has <, and so has more points."""
    ours = None if solution.objective is None else to_float(solution.objective)
    verdict: Verdict
    if solution.guided_by:
        value = solution.guide_value
        verdict = "failed" if value is None else "optimal"
    else:
        verdict, value = _solve(program, budget)
    difference = None if value is None or ours is None else abs(value - ours)
    agrees: bool | None
    if verdict == "failed" or solution.status is Status.UNKNOWN:
        agrees = None
    elif difference is not None and ours is not None:
        agrees = difference <= _TOLERANCE * max(1.0, abs(ours))
    else:
        agrees = verdict == solution.status.value
        if closed and not agrees and solution.status is Status.INFEASIBLE:
            agrees = None
    independent = not solution.guided_by
    return CrossCheck(
        _SOLVER, agrees, value, difference, verdict, exact=ours, independent=independent
    )


def _solve(program: LinearProgram, budget: Budget) -> tuple[Verdict, float | None]:
    try:
        status, value = _run(program, budget, with_costs=True)
        if status in ("kUnboundedOrInfeasible", "kInfeasible"):
            # Presolve says "infeasible" of some unbounded programs. Without costs it cannot.
            status, _ = _run(program, budget, with_costs=False)
            status = "kUnbounded" if status == "kOptimal" else status
    except OverflowError:  # data beyond the range of floats
        return "failed", None
    if status == "kOptimal":
        return "optimal", program.sense.sign * value + float(program.constant)
    verdicts: dict[str, Verdict] = {"kInfeasible": "infeasible", "kUnbounded": "unbounded"}
    return verdicts.get(status, "failed"), None


def _run(program: LinearProgram, budget: Budget, with_costs: bool) -> tuple[str, float]:
    import highspy

    def side(bound: Fraction | None, direction: int) -> float:
        return direction * math.inf if bound is None else float(bound)

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", min(budget.remaining, 1e6))
    statuses = []
    for j, column in enumerate(program.columns):
        cost = program.sense.sign * float(column.cost) if with_costs else 0.0
        statuses.append(
            highs.addCol(cost, side(column.lower, -1), side(column.upper, 1), 0, [], [])
        )
        if column.integer:
            highs.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for row in program.rows:
        values = [float(a) for a in row.coefficients.values()]
        sides = side(row.lower, -1), side(row.upper, 1)
        statuses.append(highs.addRow(*sides, len(values), list(row.coefficients), values))
    if highspy.HighsStatus.kError in statuses:
        return "kModelError", math.nan
    if highs.run() == highspy.HighsStatus.kError:
        highs.setOptionValue("threads", 0)  # a process keeps the count of its first run
        highs.run()
    return highs.getModelStatus().name, highs.getInfo().objective_function_value
