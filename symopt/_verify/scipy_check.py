"""SciPy's second opinion on a nonlinear problem. It sees the problem as stated, not our point."""

import math
import random
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np
from scipy.optimize import minimize
from sympy import Expr, Rational, Symbol

from symopt._algebra.numeric import numeric_function
from symopt._algebra.programs.nodes import Node
from symopt._algebra.programs.program import Program
from symopt._algebra.zero import holds_at
from symopt._model.numbers import to_float
from symopt._model.outcomes import CrossCheck, Solution, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget

_SOLVER = "SciPy (SLSQP)"
_STARTS = 6
_MOST_CHOICES = 64  # of the integer variables
_FEASIBLE = 1e-8
_AGREEMENT = 1e-6
_SENSITIVITY = 1e-2  # at a cusp, breaking a constraint by 1e-8 can gain its cube root
_SAMPLES = (2, 3, 5, 7, 1, 0.5, 0.25, -1, -2, 10, 100)
_RUNAWAY = -1e9


def cross_check(problem: Problem, solution: Solution, budget: Budget) -> CrossCheck:
    """A worse point is no disagreement, since the search is local. A better feasible one is."""
    if problem.parameters:
        return _at_sample_parameters(problem, solution, budget)
    way = problem.sense.sign
    ours = None if solution.objective is None else to_float(solution.objective)
    least, violation = math.inf, 0.0
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        for value, excess in _ends(problem, budget):
            is_past_a_pole = excess and value < _RUNAWAY * (1 + abs(ours or 0))
            if not is_past_a_pole or solution.status is Status.UNBOUNDED:
                least, violation = min((least, violation), (value, excess))
    if least == math.inf:
        agrees = True if solution.status is Status.INFEASIBLE else None
        return CrossCheck(_SOLVER, agrees, status="infeasible" if agrees else "failed")
    if solution.status is Status.UNBOUNDED and least < _RUNAWAY:
        return CrossCheck(_SOLVER, True, status="unbounded")
    if ours is None:
        is_counterexample = solution.status is Status.INFEASIBLE and violation == 0
        return CrossCheck(
            _SOLVER, False if is_counterexample else None, way * least, status="local"
        )
    gain = (way * ours - least) / (1 + abs(ours))
    is_claimed = solution.status in (Status.OPTIMAL, Status.UNATTAINED)
    is_better = gain > (_SENSITIVITY if violation else _AGREEMENT)
    verdict = True if abs(gain) <= _AGREEMENT else False if is_better and is_claimed else None
    return CrossCheck(_SOLVER, verdict, way * least, abs(way * least - ours), "local", exact=ours)


def _at_sample_parameters(problem: Problem, solution: Solution, budget: Budget) -> CrossCheck:
    """At the first few small numbers that meet the assumptions."""
    draw = random.Random(1)
    samples = ({p: Rational(draw.choice(_SAMPLES)) for p in problem.parameters} for _ in range(200))
    values = next((sample for sample in samples if holds_at(problem.assumptions, sample)), None)
    if values is None or not isinstance(solution.objective, Expr):
        return CrossCheck(_SOLVER, None, status="failed")
    constraints = tuple(
        replace(c, lhs=c.lhs.xreplace(values), rhs=c.rhs.xreplace(values))
        for c in problem.constraints
    )
    plain = problem.replace(
        objective=problem.objective.xreplace(values),
        constraints=constraints,
        parameters=(),
        assumptions=(),
    )
    found = cross_check(
        plain, replace(solution, objective=solution.objective.xreplace(values)), budget
    )
    settings = ", ".join(f"{p} = {value}" for p, value in values.items())
    return replace(found, quantity=f"the optimal value at {settings}")


def _ends(problem: Problem, budget: Budget) -> Iterator[tuple[float, float]]:
    """The value and the violation at each nearly feasible point where a search ends."""
    program, draw = Program.of(problem), random.Random(1)
    free = [x for x in program.variables if x not in problem.integers]
    function = numeric_function(program.functions, [*free, *problem.integers])
    limits = {x: [-math.inf, math.inf] for x in program.variables}
    for x, direction, value in filter(None, map(program.as_bound, program.inequalities)):
        side = direction < 0
        limits[x][side] = (min if side else max)(limits[x][side], to_float(value) or 0.0)
    choices = _choices(problem, program, limits, draw)
    for choice, attempt in product(
        choices, range(_STARTS if len(choices) == 1 else 1 + (len(choices) < 17))
    ):
        if not budget.expired:
            start = [_drawn(draw, limits[x], attempt) for x in free]
            _, value, violation = _descent(
                program, partial(_with_choice, function, choice), start, [limits[x] for x in free]
            )
            if violation <= _FEASIBLE:
                yield value, violation


def _with_choice(function: Callable[..., list[Any]], choice: tuple[int, ...], x: Any) -> list[Any]:
    return function(*x, *choice)


def _choices(
    problem: Problem, program: Program, limits: dict[Symbol, list[float]], draw: random.Random
) -> list[tuple[int, ...]]:
    """All values of the integer variables if they are few, and else those near the relaxation's."""
    node = Node(program, problem.integers, {})
    ranges = [node.limits(y) for y in problem.integers]
    if not math.prod(upper - lower + 1 for lower, upper in ranges) <= _MOST_CHOICES:
        function = numeric_function(program.functions, program.variables)
        bounds = [limits[x] for x in program.variables]
        end = _descent(
            program,
            partial(_with_choice, function, ()),
            [_drawn(draw, b, 0) for b in bounds],
            bounds,
        )[0]
        near = [
            float(np.clip(np.nan_to_num(end[program.variables.index(y)]), -1e9, 1e9))
            for y in problem.integers
        ]
        reach = 2 if len(near) <= 2 else 0
        ranges = [
            (max(a, math.floor(v) - reach), min(b, math.ceil(v) + reach))
            for (a, b), v in zip(ranges, near, strict=True)
        ]
    return list(islice(product(*(range(int(a), int(b) + 1) for a, b in ranges)), _MOST_CHOICES))


def _drawn(draw: random.Random, limits: list[float], attempt: int) -> float:
    lower, upper = limits
    nearest, reach = min(max(0.0, lower), upper), (2.0, 2.0, 5.0, 20.0)[attempt % 4]
    if attempt % 2 and upper - lower < 1e6:
        return draw.uniform(lower, upper)
    return draw.uniform(
        max(lower, nearest - reach) if attempt else min(max(lower, nearest), upper),
        min(upper, nearest + reach),
    )


def _descent(
    program: Program,
    function: Callable[[Any], list[Any]],
    start: Sequence[float],
    bounds: list[list[float]],
) -> tuple[Any, float, float]:
    """Where SLSQP ends, with derivatives by differences; the value there, and the violation."""
    count, known = len(program.inequalities), {}

    def values(x: Any) -> Any:
        if (key := x.tobytes()) not in known:
            try:
                known[key] = np.array(function(x.tolist()), dtype=float)
            except (ArithmeticError, ValueError, TypeError):  # outside the domain
                known[key] = np.full(len(program.functions), 1e20)
        return known[key]

    x = np.array(start, dtype=float)
    general = [i + 1 for i, g in enumerate(program.inequalities) if not program.as_bound(g)]
    constraints = [{"type": "ineq", "fun": lambda x: -values(x)[general]}] * bool(general)
    constraints += [{"type": "eq", "fun": lambda x: values(x)[count + 1 :]}] * bool(
        program.equalities
    )
    for _ in range(2 if bounds and all(a <= b for a, b in bounds) else 0):
        scale = max(1.0, min(abs(values(x)[0]), 1e12))
        options = {"ftol": 1e-13, "maxiter": 60}
        x = minimize(
            lambda x, s=scale: values(x)[0] / s,
            x,
            method="SLSQP",
            bounds=bounds,
            constraints=constraints,
            options=options,
        ).x
    found = values(x)
    if not np.isfinite(found).all() or found[0] == 1e20:
        return x, math.inf, math.inf
    strict = [
        1e-300
        for i, g in enumerate(program.inequalities)
        if g in program.strict and found[i + 1] > -1e-9
    ]
    return (
        x,
        float(found[0]),
        float(max([0.0, *strict, *found[1 : count + 1], *abs(found[count + 1 :])])),
    )
