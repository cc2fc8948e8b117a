"""Is a floating-point answer the optimum?"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from sympy import Expr

from symopt._api.loading import ProblemLike
from symopt._api.results import Result
from symopt._api.solving import solve
from symopt._model.adoption import adopt_expression
from symopt._model.blocks import say
from symopt._model.errors import InputError
from symopt._model.maths import Approx, Rounded, assignments
from symopt._testing.points import faults, objectives_at, told, unit, values_of

_MOST_SHOWN = 12


def assert_optimal(
    problem: ProblemLike | Result,
    point: Any,
    objective: float | None = None,
    *,
    tolerance: float = 1e-6,
    time_limit: float | None = 60,
) -> None:
    """Assert that the point is feasible, and that its value is that of the exact optimum.

    Any optimal point passes, not only the one that symopt finds. `point` is a sequence in the
    order of the variables, a mapping, or SciPy's result. `objective` is the value that your code
    reports, if that is to be checked too. The tolerance is relative, but absolute near 0.
    """
    __tracebackhide__ = True
    result = problem if isinstance(problem, Result) else solve(problem, time_limit=time_limit)
    if result.problem.parameters:
        raise InputError("a problem with symbolic parameters has no numerical optimum")
    if result.status != "optimal" or result.point is None:
        raise AssertionError(f"there is no proved optimum to compare with: it is {result.status}")
    if hasattr(point, "x") and hasattr(point, "fun"):
        point, objective = point.x, point.fun if objective is None else objective
    if point is None:
        raise AssertionError(f"no point was given, but the optimum is {result.objective}")
    try:
        found = list(islice(_faults(result, point, objective, tolerance), _MOST_SHOWN))
    except InputError as error:  # NaN, or the wrong length: faults of the code under test
        found = [error.message]
    if found:
        shown = dict(islice(result.point.items(), _MOST_SHOWN))
        more = ", ..." * (len(shown) < len(result.point))
        best = told(say("An exact optimum is {}{}", assignments(shown), more))
        lines = [f"not optimal within {tolerance:g}:", *(f"  - {fault}" for fault in found), best]
        raise AssertionError("\n".join(lines))


def _faults(result: Result, point: Any, reported: float | None, tolerance: float) -> Iterator[str]:
    problem = result.problem
    values = values_of(problem.variables, point)
    yield from faults(problem, values, tolerance)
    optimal = objectives_at(problem, values_of(problem.variables, result.point))
    sizes = (unit(objective.expression) for objective in problem.objectives)
    allowed = [
        tolerance * max(size, abs(best or 0)) for size, best in zip(sizes, optimal, strict=True)
    ]
    for value, best, most in zip(objectives_at(problem, values), optimal, allowed, strict=True):
        yield from _gap("the objective there", value, best, most)
    if reported is not None:
        yield from _gap("the reported value", adopt_expression(reported), optimal[0], allowed[0])


def _gap(name: str, value: Expr | None, best: Expr, allowed: Expr) -> Iterator[str]:
    if value is None:
        yield f"{name} is not defined"
    elif abs(value - best) > allowed:
        off = Rounded(abs(value - best), 3)
        yield told(
            say("{} is {}, which is {} from {}", name, Rounded(value, 12), off, Approx(best))
        )
