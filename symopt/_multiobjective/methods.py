"""Three ways to turn several objectives into problems with one, of any class."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from sympy import Expr, S, Symbol

from symopt._algebra.balls import enclose
from symopt._algebra.conditions import defined_where
from symopt._algebra.zero import is_defined_at
from symopt._model.blocks import counted, say
from symopt._model.certificates.multiobjective import (
    EpsilonConstraint,
    Lexicographic,
    Stage,
    WeightedSum,
    limited_problem,
    stage_problem,
    weighted_problem,
)
from symopt._model.errors import InputError
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Remark, Section, Step
from symopt._multiobjective.steps import (
    Limited,
    Objectives,
    Tradeoff,
    Turn,
    Weighted,
    objective_symbols,
)
from symopt._runtime.budget import Budget

Solve: TypeAlias = Callable[[Problem, Budget], Solution]


def weighted_sum(
    problem: Problem, budget: Budget, solve: Solve, weights: Sequence[Expr] | None = None
) -> Solution:
    count = _objective_count(problem)
    weights = (S.One,) * count if weights is None else tuple(weights)
    if len(weights) != count:
        raise InputError(f"there are {count} objectives, so --weights needs {count} numbers")
    if not all(weight.is_Rational and weight >= 0 for weight in weights) or not any(weights):
        raise InputError("the weights must be nonnegative rational numbers, and not all zero")
    single = weighted_problem(problem, weights)
    inner = solve(single, budget.within(math.inf))
    solution = replace(
        inner,
        steps=(Objectives(problem), Weighted(problem, weights, single), *inner.steps),
        certificate=inner.certificate and WeightedSum(weights, inner.certificate),
        details={"weights": weights},
    )
    return _concluded(problem, solution, "pareto" if all(weights) else "weak")


def epsilon_constraint(
    problem: Problem, budget: Budget, solve: Solve, epsilon: Sequence[Expr]
) -> Solution:
    others, limits = _objective_count(problem) - 1, tuple(epsilon)
    if len(limits) != others or not all(limit.is_number and limit.is_real for limit in limits):
        needed = counted(others, "real number")
        raise InputError(f"--epsilon needs {needed}: one for each objective after the first")
    single = limited_problem(problem, limits)
    inner = solve(single, budget.within(math.inf))
    steps = (Objectives(problem), Limited(problem, single), *inner.steps)
    if inner.status is Status.INFEASIBLE:
        caveat = "So no point meets the constraints together with these limits; looser ones may do."
        steps += (Remark(say(caveat)),)
    certificate = inner.certificate and EpsilonConstraint(limits, inner.certificate)
    solution = replace(inner, steps=steps, certificate=certificate, details={"epsilon": limits})
    return _concluded(problem, solution, "weak")


def lexicographic(problem: Problem, budget: Budget, solve: Solve) -> Solution:
    _objective_count(problem)
    steps: list[Step] = [Objectives(problem)]
    proof: list[Step] = []
    stages: list[Stage] = []
    for number, name in enumerate(objective_symbols(problem), 1):
        best = tuple(stage.objective for stage in stages)
        single = stage_problem(problem, best)
        inner = solve(single, budget.within(math.inf))
        steps += [Section(f"Objective {number}"), Turn(problem, best, single), *inner.steps]
        value = inner.objective
        undecided = inner.status in (Status.LOCAL, Status.UNKNOWN) or isinstance(value, Enclosure)
        # A later stage is infeasible only if its objective is undefined at the earlier optima.
        if undecided or inner.certificate is None or (best and inner.status is Status.INFEASIBLE):
            steps.append(Remark(say("The best {} is not known exactly, so we stop here.", name)))
            return Solution(Status.UNKNOWN, steps=tuple(steps))
        proof += [Remark(say("Take the problem for {}.", name)), *inner.proof]
        stages.append(
            Stage(None if value is None else to_sympy(value), inner.point, inner.certificate)
        )
        if inner.status is not Status.OPTIMAL:
            if best:
                template = "None of these points is best for {}: there is no lexicographic optimum."
                steps.append(Remark(say(template, name)))
            break
    stages[-1] = replace(stages[-1], point=None)  # the claim has it
    objective = None if inner.objective is None else stages[0].objective
    certificate = Lexicographic(tuple(stages))
    solution = Solution(
        inner.status, objective, inner.point, tuple(steps), certificate, tuple(proof)
    )
    return _concluded(problem, solution, "pareto")


def _objective_count(problem: Problem) -> int:
    if not problem.further_objectives:
        raise InputError(
            "this method is for several objectives, and the problem has one",
            hint="`symopt solve` without --method chooses a method that suits the problem.",
        )
    if any(constraint.penalty is not None for constraint in problem.every_constraint()):
        raise InputError(
            "with several objectives, it is not clear which of them a penalty adds to",
            hint="Write the amount of the violation as a variable, and put it in an objective.",
        )
    return len(problem.objectives)


def _concluded(
    problem: Problem, solution: Solution, efficiency: Literal["pareto", "weak"]
) -> Solution:
    """Add the value of every objective, or withdraw an answer at which one may have none."""
    expressions = [objective.expression for objective in problem.objectives]
    if solution.point is None:
        endless = solution.status in (Status.UNBOUNDED, Status.UNATTAINED)
        return _undefined(solution) if endless and defined_where(*expressions) else solution
    point = {x: solution.point[x.name] for x in problem.variables}
    found = [_value(expression, point) for expression in expressions]
    if len(values := tuple(value for value in found if value is not None)) < len(found):
        return _undefined(solution)
    tradeoff = Tradeoff(problem, values, efficiency if solution.status is Status.OPTIMAL else None)
    details = {**solution.details, "objectives": values}
    return replace(solution, steps=(*solution.steps, tradeoff), details=details)


def _undefined(solution: Solution) -> Solution:
    caveat = say(
        "But this may rest on points where an objective is not defined, so nothing is claimed. "
        "Constraints that keep every objective defined would settle it."
    )
    return Solution(Status.UNKNOWN, steps=(*solution.steps, Remark(caveat)))


def _value(expression: Expr, point: Mapping[Symbol, Value]) -> Value | None:
    exact = {x: to_sympy(value) for x, value in point.items() if not isinstance(value, Enclosure)}
    if len(exact) < len(point):
        return enclose(expression, point)
    return expression.xreplace(exact) if is_defined_at(expression, point) else None
