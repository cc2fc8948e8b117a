"""The exact outcome of a linear program, with as much of the work as possible left to HiGHS.

Its basis is nearly always exactly optimal. If not, the errors are magnified until HiGHS can see
them (iterative refinement, after Gleixner, Steffy and Wolter), and exact pivots do the rest.
"""

from contextlib import suppress

from flint import fmpq

from symopt._large import highs
from symopt._large.pivots import Outcome, Verdict, pivot_to_the_end
from symopt._large.program import ONE, ZERO, Program
from symopt._large.vertex import Basis, Vertex, slack_basis
from symopt._runtime.budget import Budget

_REFINEMENTS = 8
_FAR = fmpq(10**9)  # after magnifying, a bound or a cost beyond this plays no part
_SETTLED = (highs.Status.kOptimal, highs.Status.kInfeasible, highs.Status.kUnbounded)
_ATTEMPTS: tuple[dict[str, object], ...] = (
    {"presolve": "off"},
    {"primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7},
    {"solver": "ipm"},
)


def solve_lp(program: Program, budget: Budget) -> Outcome:
    if program.bounds_cross:
        return Outcome(Verdict.INFEASIBLE)
    basis, status = _guess(program, budget)
    if status != highs.Status.kInfeasible:
        return solve_from(program, basis, budget)
    elastic, owners = _elastic(program)
    least = solve_from(elastic, _guess(elastic, budget)[0], budget)
    if elastic.value(least.point):
        return Outcome(Verdict.INFEASIBLE, multipliers=least.multipliers, pivots=least.pivots)
    assert least.vertex
    return solve_from(program, _without_elastics(least.vertex, program, owners), budget)


def solve_from(program: Program, basis: Basis | None, budget: Budget) -> Outcome:
    """Go on from a basis, which may be singular or missing."""
    vertex = _vertex(program, basis, budget) or Vertex(program, slack_basis(program), budget)
    for _ in range(_REFINEMENTS):
        if _is_nearly_optimal(vertex) or not (refined := _refined(vertex, budget)):
            break
        vertex = refined
    return pivot_to_the_end(vertex, budget)


def _is_nearly_optimal(vertex: Vertex) -> bool:
    """Whether a pivot or two should do, which is quicker than asking HiGHS again."""
    return len(vertex.violations) + len(vertex.faults) <= 2


def _guess(program: Program, budget: Budget) -> tuple[Basis | None, object]:
    for options in _ATTEMPTS:
        solver = highs.load(program, **options)  # type: ignore[arg-type]
        if (status := highs.run(solver, budget)) in _SETTLED:
            break
    return highs.get_basis(solver, program), status


def _vertex(program: Program, basis: Basis | None, budget: Budget) -> Vertex | None:
    with suppress(ZeroDivisionError):
        return None if basis is None else Vertex(program, basis, budget)
    return None


def _refined(vertex: Vertex, budget: Budget) -> Vertex | None:
    """The basis that HiGHS finds with the vertex as the origin and its errors magnified to 1."""
    program, (reduced, scale) = vertex.program, vertex.reduced_costs
    values = vertex.basis | vertex.values
    primal_error = max(map(abs, vertex.violations.values()), default=ONE)
    dual_error = max((abs(reduced[j]) for j in vertex.faults), default=scale)

    def magnified(sides: list[fmpq | None]) -> list[fmpq | None]:
        gaps = (x if x is None else (x - values[j]) / primal_error for j, x in enumerate(sides))
        near = [None if gap is None or abs(gap) > _FAR else gap for gap in gaps]
        return near + [ZERO] * len(program.rows)

    costs = [max(-_FAR, min(reduced.get(j, ZERO) / dual_error, _FAR)) for j in range(len(values))]
    rows = [row | {i: -ONE} for i, row in enumerate(program.rows, program.n)]
    solver = highs.load(
        Program(costs, rows, magnified(program.lower), magnified(program.upper)),
        primal_feasibility_tolerance=1e-7,
        dual_feasibility_tolerance=1e-7,
    )
    highs.set_basis(solver, program, vertex.basis)
    highs.run(solver, budget)
    basis = highs.get_basis(solver, program)
    return None if basis == vertex.basis else _vertex(program, basis, budget)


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
