"""Strict inequalities: a value may be approached and not reached."""

import pytest

from symopt._linear.simplex import simplex
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget
from tests.linear.programs import checked, lp, random_problem


@pytest.mark.parametrize(
    ("problem", "status", "value"),
    [
        (lp("minimize x", "x > 0"), Status.UNATTAINED, 0),
        (lp("maximize x + 1", "3 > x", "x >= 0"), Status.UNATTAINED, 4),
        (lp("minimize x", "x >= 1", "x > 0"), Status.OPTIMAL, 1),
        (lp("maximize x + y", "x + y <= 1", "x > 0", "y > 0"), Status.OPTIMAL, 1),
        (lp("minimize x + y", "x >= 0", "y >= 0", "x - y < 0"), Status.UNATTAINED, 0),
        (lp("minimize x", "x > 1", "x <= 1"), Status.INFEASIBLE, None),
        (lp("minimize y", "x > 0", "x < 0", "y <= 0"), Status.INFEASIBLE, None),
        (lp("maximize x", "x > 0"), Status.UNBOUNDED, None),
    ],
)
def test_each_outcome_is_proved(problem, status, value):
    solution = checked(problem, simplex(problem, Budget()))
    assert (solution.status, solution.objective) == (status, value)


def test_random_problems_are_proved_and_their_optima_satisfy_the_strict_rows():
    seen = set()
    for seed in range(120):
        problem = random_problem(seed, strict=True)
        solution = checked(problem, simplex(problem, Budget()))
        seen.add(solution.status)
        if solution.point:
            point = {x: solution.point[x.name] for x in problem.variables}
            assert all(c.function.subs(point) < 0 for c in problem.constraints if c.is_strict)
    assert len(seen) == 4
