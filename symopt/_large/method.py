"""The certified method: from a problem to a `Solution`, in the problem's own names and sense."""

from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from symopt._large.lp import solve_lp
from symopt._large.milp import Standing, solve_milp
from symopt._large.pivots import Outcome, Verdict
from symopt._large.program import ZERO, Program, fraction
from symopt._large.search import exact_leaf
from symopt._large.size import is_large
from symopt._large.steps import CertificateSummary, GuidedSearch, GuidedSolve, TreeSummary
from symopt._large.tightening import round_integer_bounds
from symopt._linear.steps.proofs import proof_of
from symopt._model.certificates.integer import ProofTree
from symopt._model.certificates.linear import DualBound, Farkas, Ray
from symopt._model.errors import InputError
from symopt._model.linear import LinearProgram
from symopt._model.numbers import to_float
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget
from symopt._runtime.garbage import collection_paused

_TIME_TO_CHECK = 3.0  # seconds kept back for checking a bound, at most
_SHARE_TO_CHECK = 0.15


def certified(problem: Problem, budget: Budget) -> Solution:
    if (linear := problem.linear) is None or not linear.columns:
        raise InputError(
            "the certified method needs a linear or integer program with rational coefficients,"
            " one objective and no strict inequality",
            hint="`symopt solve` without --method chooses a method that suits the problem.",
        )
    return (_solve_integer if linear.has_integers else _solve_linear)(linear, budget)


@collection_paused()
def _solve_linear(linear: LinearProgram, budget: Budget) -> Solution:
    program = Program.of(linear)
    outcome = solve_lp(program, budget)
    step = _first_step(linear, outcome)
    solution = Solution(step.status, steps=(step,), guided_by="HiGHS")
    multipliers = {i: fraction(y) for i, y in outcome.multipliers.items()}
    certificate: DualBound | Farkas | Ray = Farkas(multipliers)
    if outcome.verdict is Verdict.OPTIMAL:
        solution = _with_point(solution, linear, program, outcome.point)
        certificate = DualBound(multipliers)
    elif outcome.verdict is Verdict.UNBOUNDED:
        certificate = Ray(_named(linear, outcome.point), _direction(linear, outcome))
    summary = CertificateSummary(step.status, len(outcome.direction or multipliers))
    proof = (summary,) if is_large(linear) else proof_of(linear, certificate)
    guide_value = _guide_value(linear, outcome.guide_value)
    return replace(solution, certificate=certificate, proof=proof, guide_value=guide_value)


def _solve_integer(linear: LinearProgram, budget: Budget) -> Solution:
    integers = [j for j, column in enumerate(linear.columns) if column.integer]
    program = round_integer_bounds(Program.of(linear), integers)
    root = relaxed = solve_lp(program, budget)
    first = replace(_first_step(linear, root), is_relaxation=True)
    if root.verdict is Verdict.OPTIMAL:
        first = replace(first, relaxed_value=_value(linear, program.value(root.point)))
    elif root.verdict is Verdict.UNBOUNDED:  # then so is the problem, if it has any integer point
        program = replace(program, costs=[ZERO] * program.n)
        root = solve_lp(program, budget)

    def described(standing: Standing) -> Solution:
        solution = _integer_solution(linear, program, standing, first)
        if relaxed.verdict is Verdict.UNBOUNDED:
            return _along_ray(linear, solution, relaxed)
        return solution

    if root.verdict is Verdict.INFEASIBLE:
        return described(Standing((exact_leaf(root, range(len(linear.rows))),), None))
    kept_back = min(_TIME_TO_CHECK, _SHARE_TO_CHECK * budget.remaining)
    searching = budget.within(budget.remaining - kept_back)
    for standing in solve_milp(program, integers, root, searching):
        solution = described(standing)
        if standing.bound is not None and not searching.expired:
            budget.offer(solution)
            if standing.nodes > 1:
                budget.progress(_progress(solution, standing.nodes))
    return solution


def _integer_solution(
    linear: LinearProgram, program: Program, standing: Standing, first: GuidedSolve
) -> Solution:
    finished, has_point = standing.bound is None, standing.point is not None
    status = Status.UNKNOWN if not finished else Status.OPTIMAL if has_point else Status.INFEASIBLE
    search = GuidedSearch(standing.bounds, standing.cuts, standing.nodes, has_point, finished)
    solution = Solution(
        status,
        steps=(first, search),
        certificate=ProofTree(standing.proof),
        proof=(TreeSummary(status, standing.leaves),),
        bound=None if standing.bound is None else _value(linear, standing.bound),
        guided_by="HiGHS",
        guide_value=_guide_value(linear, standing.guide_value),
    )
    if standing.point is None:
        return solution
    return _with_point(solution, linear, program, standing.point)


def _along_ray(linear: LinearProgram, found: Solution, relaxed: Outcome) -> Solution:
    """The answer for an unbounded relaxation, after the search for any integer point."""
    if found.status is Status.INFEASIBLE:
        return found
    if found.point is None:
        return Solution(Status.UNKNOWN, steps=found.steps, guided_by=found.guided_by)
    direction = _direction(linear, relaxed)
    return Solution(
        Status.UNBOUNDED,
        steps=found.steps,
        certificate=Ray(found.point, direction),  # type: ignore[arg-type]
        proof=(CertificateSummary(Status.UNBOUNDED, len(direction)),),
        guided_by=found.guided_by,
    )


def _first_step(linear: LinearProgram, outcome: Outcome) -> GuidedSolve:
    nonzeros = sum(len(row.coefficients) for row in linear.rows)
    status = Status[outcome.verdict.name]
    return GuidedSolve(len(linear.rows), len(linear.columns), nonzeros, status, outcome.pivots)


def _with_point(
    solution: Solution, linear: LinearProgram, program: Program, point: list[fmpq]
) -> Solution:
    objective = _value(linear, program.value(point))
    return replace(solution, objective=objective, point=_named(linear, point))


def _value(linear: LinearProgram, value: fmpq) -> Fraction:
    """A value of the program's objective as one of the problem's."""
    return linear.sense.sign * fraction(value) + linear.constant


def _guide_value(linear: LinearProgram, value: float | None) -> float | None:
    constant = to_float(linear.constant)
    return None if value is None or constant is None else linear.sense.sign * value + constant


def _named(linear: LinearProgram, point: list[fmpq]) -> dict[str, Fraction]:
    return {column.name: fraction(x) for column, x in zip(linear.columns, point, strict=True)}


def _direction(linear: LinearProgram, outcome: Outcome) -> dict[str, Fraction]:
    return {linear.columns[j].name: fraction(d) for j, d in sorted(outcome.direction.items())}


def _progress(solution: Solution, nodes: int) -> str:
    figures = {"best": solution.objective, "bound": solution.bound}
    known = {name: None if x is None else to_float(x) for name, x in figures.items()}
    shown = [f"{name} {x:.8g}" for name, x in known.items() if x is not None]
    return ", ".join([f"{nodes:,} nodes", *shown])
