"""Solving: run the method, have its certificate checked, and ask for a second opinion."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from symopt._api import catalog
from symopt._api.answers import Answer
from symopt._api.arguments import checked_time_limit, converted_options, flag
from symopt._api.loading import ProblemLike, as_problem
from symopt._api.results import Result
from symopt._api.routing import Route
from symopt._model.certificates.linear import closure
from symopt._model.errors import RejectedError
from symopt._model.numbers import Value, to_fraction
from symopt._model.outcomes import Claim, CrossCheck, Solution, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget
from symopt._runtime.worker import run_limited
from symopt._verify.checker import check_claim

_CHECKING_GRACE = 1.2  # seconds past the limit; the worker itself is given a little longer
_LONGEST_CROSS_CHECK = 10.0


def solve(
    problem: ProblemLike,
    method: str | None = None,
    *,
    time_limit: float | None = None,
    **options: Any,
) -> Result:
    """Solve a problem exactly, with the steps and a certificate that has been checked.

    `problem` is a `Problem`, its text, or a path. `method` and the options are those of
    `symopt solve --help`, with underscores: `solve(p, "simplex", rule="dantzig")`. At the time
    limit, in seconds, or on Ctrl-C, the result holds what has been proved so far.
    """
    return solve_reporting(as_problem(problem), method, options, time_limit)


def solve_reporting(
    problem: Problem,
    method: str | None,
    options: dict[str, Any],
    time_limit: float | None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    wanted = catalog.look_up(method, catalog.METHODS, "method") if method else None
    route = Route(wanted, converted_options(options, catalog.solve_options()))
    first = route.next_entry(problem)
    first.load()  # here, so that the worker and this process do not each import it
    answer = run_limited(partial(_work, problem, route), checked_time_limit(time_limit), progress)
    if answer is None:
        warning = "The time limit passed before anything was proved."
        answer = Answer(Solution(Status.UNKNOWN), first.name, warnings=(warning,))
    return Result(problem, answer)


@dataclass
class _Gate:
    """Lets through only the solutions whose certificates hold."""

    problem: Problem
    route: Route
    budget: Budget
    passed: Answer | None = None

    def admit(self, solution: Solution) -> Answer:
        if self.passed is None or self.passed.solution is not solution:
            budget = Budget(self.budget.deadline + _CHECKING_GRACE)
            found = check_claim(_claim(self.problem, solution), solution.certificate, budget)
            self.passed = Answer(solution, self.method, found.trusted)
        return self.passed

    def offer(self, solution: Solution) -> None:
        try:
            answer = self.admit(solution)
        except RejectedError:
            return
        self.budget.offer(answer.warning("The work was stopped early; this is what it had proved."))

    @property
    def method(self) -> str:
        names = dict.fromkeys(entry.name for entry in self.route.taken)
        return ", ".join(names)


def _work(problem: Problem, route: Route, budget: Budget) -> Answer:
    gate = _Gate(problem, route, budget)
    solution = route.solve(problem, replace(budget, offer=gate.offer))
    try:
        answer = gate.admit(solution)
    except RejectedError as error:
        answer = (gate.passed or Answer(Solution(Status.UNKNOWN), gate.method)).warning(
            f"The method ended with the status {solution.status}, but that is not claimed, "
            f"because the checker rejected its certificate: {error}."
        )
    for name in route.unused_options():
        answer = answer.warning(f"The option {flag(name)} has no effect on {gate.method}.")
    if not answer.solution.guided_by:
        budget.offer(answer.warning("The floating-point check did not finish."))
    time = Budget.of(min(max(budget.remaining, 0.5), _LONGEST_CROSS_CHECK))
    return replace(answer, cross_check=_cross_check(problem, answer.solution, route, time))


def _claim(problem: Problem, solution: Solution) -> Claim:
    """Rationals become Fractions, as they do in a saved result: both get the same verdict."""

    def plain(value: Value) -> Value:
        return rational if (rational := to_fraction(value)) is not None else value

    objective, point, bound = solution.objective, solution.point, solution.bound
    return Claim(
        problem,
        solution.status,
        None if objective is None else plain(objective),
        None if point is None else {name: plain(value) for name, value in point.items()},
        None if bound is None else plain(bound),
    )


def _cross_check(problem: Problem, solution: Solution, route: Route, budget: Budget) -> CrossCheck:
    """No floating-point solver takes disjunctions and their like, so those are checked as
    they were rewritten."""
    if len(route.taken) == 1 or not route.solved:
        return _second_opinion(problem, solution, budget)
    outcome = solution.status, solution.objective
    deciding = (pair for pair in route.solved if (pair[1].status, pair[1].objective) == outcome)
    found = _second_opinion(*next(deciding, route.solved[-1]), budget)
    which = "single-objective" if problem.further_objectives else "rewritten"
    return replace(found, quantity=f"the optimal value of the {which} problem")


def _second_opinion(problem: Problem, solution: Solution, budget: Budget) -> CrossCheck:
    if closed := closure(problem):
        from symopt._verify import highs_check

        program, strict_rows = closed
        return highs_check.cross_check(program, solution, budget, closed=bool(strict_rows))
    from symopt._verify import scipy_check

    return scipy_check.cross_check(problem, solution, budget)
