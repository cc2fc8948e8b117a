"""The exact outcome of a linear program, with as much of the work as possible left to HiGHS.

Its basis is nearly always exactly optimal. If not, it is refined, and exact pivots do the rest.
A program that seems infeasible or unbounded is settled through another that has an optimum.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import fmpq

from symopt._large import highs
from symopt._large.highs import Status
from symopt._large.pivots import Outcome, Verdict, hopeless_row, pivot_to_the_end
from symopt._large.program import ONE, ZERO, Program
from symopt._large.refinement import Refiner
from symopt._large.scaling import Units, is_badly_scaled
from symopt._large.vertex import Basis, Vertex, slack_basis
from symopt._runtime.budget import Budget

_REFINEMENTS = 10
_QUICK_TO_PIVOT = 100  # rows
_WORTH_PRESOLVING = 600  # rows
_SETTLED = (Status.kOptimal, Status.kInfeasible, Status.kUnbounded)
_ATTEMPTS: tuple[dict[str, object], ...] = (
    {"simplex_scale_strategy": 4},  # by the largest entries, which is quicker
    {"presolve": "on", **highs.USUAL_TOLERANCES},
    {"presolve": "off", **highs.USUAL_TOLERANCES},
    {"solver": "ipm"},
)


def solve_lp(program: Program, budget: Budget) -> Outcome:
    if program.bounds_cross:
        return Outcome(Verdict.INFEASIBLE)
    if is_badly_scaled(program):
        units = Units.suiting(program)
        return units.recover(_solve(units.rewrite(program), budget), program.n)
    return _solve(program, budget)


def _solve(program: Program, budget: Budget) -> Outcome:
    solver = _guide(program, budget)
    if solver.getModelStatus() == Status.kUnbounded and (outcome := _by_ray(program, budget)):
        return outcome
    value = solver.getObjectiveValue() if solver.getModelStatus() == Status.kOptimal else None
    return replace(solve_from(program, solver, budget), guide_value=value)


def solve_from(program: Program, solver: Any, budget: Budget) -> Outcome:
    """Go on from wherever HiGHS has got to with this program."""
    vertex, solver = _polished(program, solver, budget)
    if vertex.violations and solver.getModelStatus() != Status.kOptimal:
        return _by_dual_ray(vertex, solver) or _by_least_violation(program, budget)
    return pivot_to_the_end(vertex, budget)


def _guide(program: Program, budget: Budget) -> Any:
    """HiGHS, after the first attempt that it thinks has settled the program."""
    presolve = "on" if len(program.rows) > _WORTH_PRESOLVING else "off"
    for options in _ATTEMPTS:
        solver = highs.load(program, (), **{"presolve": presolve} | options)
        if highs.run(solver, budget) in _SETTLED:
            break
    return solver


def _polished(program: Program, solver: Any, budget: Budget) -> tuple[Vertex, Any]:
    """The best vertex that refining the solver's own leads to, and the last solver."""
    vertex = _vertex(program, highs.get_basis(solver, program), budget)
    best = vertex = vertex or Vertex(program, slack_basis(program), budget)
    refiner = Refiner(budget)
    # In a small program, a pivot or two are quicker than asking HiGHS again.
    tolerated = 2 if len(program.rows) <= _QUICK_TO_PIVOT else 0
    for _ in range(_REFINEMENTS):
        if solver.getModelStatus() == Status.kInfeasible:
            return vertex, solver
        if _flaws(vertex) <= tolerated:
            break
        solver = refiner.solve_around(vertex)
        basis = highs.get_basis(solver, program)
        if basis == vertex.basis or not (refined := _vertex(program, basis, budget)):
            break
        vertex, best = refined, min(best, refined, key=_flaws)
    return best, solver


def _flaws(vertex: Vertex) -> int:
    return len(vertex.violations) + len(vertex.faults)


def _vertex(program: Program, basis: Basis | None, budget: Budget) -> Vertex | None:
    with suppress(ZeroDivisionError):
        return None if basis is None else Vertex(program, basis, budget)
    return None


def _optimum(program: Program, budget: Budget) -> Outcome:
    """Solve a program that is known to have an optimum."""
    return pivot_to_the_end(_polished(program, _guide(program, budget), budget)[0], budget)


def _by_ray(program: Program, budget: Budget) -> Outcome | None:
    """The outcome, if some direction improves and is never blocked. Then any point will do."""
    lower, upper = (
        [ZERO if x is not None else unit if j < program.n else None for j, x in enumerate(sides)]
        for sides, unit in ((program.lower, -ONE), (program.upper, ONE))
    )
    steepest = _optimum(replace(program, lower=lower, upper=upper), budget)
    if not program.value(steepest.point):
        return None
    costless = replace(program, costs=[ZERO] * program.n)
    start = solve_from(costless, _guide(costless, budget), budget)
    if start.verdict is Verdict.INFEASIBLE:
        return start
    direction = {j: rate for j, rate in enumerate(steepest.point) if rate}
    return Outcome(Verdict.UNBOUNDED, start.point, {}, direction, start.pivots + steepest.pivots)


def _by_dual_ray(vertex: Vertex, solver: Any) -> Outcome | None:
    """HiGHS's proof of infeasibility is a row of its last tableau. Find that row, and check it."""
    if solver.getModelStatus() != Status.kInfeasible or not solver.getBasis().valid:
        return None
    ray = enumerate(highs.dual_ray(solver).tolist())
    form = vertex.program.equation({i: fmpq(*y.as_integer_ratio()) for i, y in ray if y})
    return hopeless_row(vertex, max(vertex.violations, key=lambda j: abs(form.get(j, ZERO))))


def _by_least_violation(program: Program, budget: Budget) -> Outcome:
    """If the rows must be stretched, the multipliers prove it. If not, we have a feasible basis."""
    elastic, owners = _elastic(program)
    least = _optimum(elastic, budget)
    if elastic.value(least.point):
        return Outcome(Verdict.INFEASIBLE, multipliers=least.multipliers, pivots=least.pivots)
    assert least.vertex
    feasible = Vertex(program, _without_elastics(least.vertex, program, owners), budget)
    solver = Refiner(budget).solve_around(feasible)
    return pivot_to_the_end(_polished(program, solver, budget)[0], budget)


def _elastic(program: Program) -> tuple[Program, list[int]]:
    """The program of least total violation, and the row that each new column stretches."""
    n, rows = program.n, [dict(row) for row in program.rows]
    owners: list[int] = []
    for i, row in enumerate(rows, n):
        for side, entry in ((program.lower[i], ONE), (program.upper[i], -ONE)):
            if side is not None:
                row[n + len(owners)] = entry
                owners.append(i)
    lower = [*program.lower[:n], *[ZERO] * len(owners), *program.lower[n:]]
    upper = [*program.upper[:n], *[None] * len(owners), *program.upper[n:]]
    return Program([ZERO] * n + [ONE] * len(owners), rows, lower, upper), owners


def _without_elastics(vertex: Vertex, program: Program, owners: list[int]) -> Basis:
    """The same basis for the program itself: a basic elastic column makes its row basic."""
    n, added = program.n, len(owners)
    basis = {j: x for j, x in vertex.basis.items() if j < n}
    basis |= {j - added: x for j, x in vertex.basis.items() if j >= n + added}
    for j, owner in enumerate(owners, n):
        if j not in vertex.basis:
            del basis[owner]
    return basis
