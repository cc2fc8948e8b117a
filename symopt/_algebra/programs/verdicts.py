"""Whether a given point is optimal, in the light of an answer to the problem."""

from collections.abc import Mapping
from typing import Literal

from sympy import Expr

from symopt._algebra.conditions import defined_where
from symopt._algebra.programs.points import ExactPoint, compare
from symopt._algebra.programs.program import Program
from symopt._model.certificates.nonlinear import Answered
from symopt._model.numbers import Enclosure, to_sympy
from symopt._model.outcomes import Status
from symopt._model.problem import Problem


def verdict_on(
    problem: Problem, at: Mapping[str, Expr], answer: Answered | None
) -> Literal["optimal", "not optimal", "infeasible", "unknown"]:
    point = ExactPoint({x: at[x.name] for x in problem.variables}, None, problem.assumptions)
    is_feasible = point.holds([*defined_where(*at.values()), *Program.of(problem).conditions])
    are_whole = [at[x.name].is_integer for x in problem.integers]
    if is_feasible is False or False in are_whole:
        return "infeasible"
    if answer is None or not is_feasible or None in are_whole:
        return "unknown"
    if answer.status in (Status.UNBOUNDED, Status.UNATTAINED):
        return "not optimal"
    if (best := answer.objective) is None:
        return "unknown"
    if problem.parameters and isinstance(best, Expr):
        order = point.sign(problem.objective - best)
    else:
        value = best if isinstance(best, Enclosure) else to_sympy(best)
        order = compare(point.number(problem.objective), value)
    if order == problem.sense.sign:
        return "not optimal"
    return "optimal" if order == 0 and answer.status is Status.OPTIMAL else "unknown"
