"""The methods `outer-approximation` and `benders`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.kinks import first_kink
from symopt._algebra.programs.program import Program
from symopt._convexity.decide import prove_convex
from symopt._integer.methods import branch_and_bound
from symopt._iterative.comparison import after, combined
from symopt._iterative.decomposition.cuts import Number
from symopt._iterative.decomposition.loop import Alternation, Ending, Round
from symopt._iterative.decomposition.steps import (
    Bounds,
    Confirmation,
    Convexity,
    Iteration,
    Letters,
    Plan,
)
from symopt._iterative.task import program_of
from symopt._model.errors import InputError, OutOfTimeError
from symopt._model.numbers import to_float, to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Section, Step
from symopt._nonlinear import methods as nonlinear
from symopt._runtime.budget import Budget

_SHARE = 0.45  # of the time; the rest is for the certificate
_CONVEXITY_PATIENCE = 3.0  # seconds for each function
_ITERATIONS = 60


def outer_approximation(
    problem: Problem,
    budget: Budget,
    *,
    start: Mapping[str, Expr] | None = None,
    iterations: int = _ITERATIONS,
) -> Solution:
    return _decomposed(problem, budget, False, start, iterations)


def benders(
    problem: Problem,
    budget: Budget,
    *,
    start: Mapping[str, Expr] | None = None,
    iterations: int = _ITERATIONS,
) -> Solution:
    return _decomposed(problem, budget, True, start, iterations)


def _decomposed(
    problem: Problem, budget: Budget, is_benders: bool, start: Mapping[str, Expr] | None, most: int
) -> Solution:
    title = "Generalized Benders decomposition" if is_benders else "Outer approximation"
    program, given = program_of(problem, start)
    if not problem.integers:
        raise InputError("this method needs integer variables", hint="Leave the method out.")
    if first_kink(program) is not None:
        hint = "Use the method nonlinear-branch-and-bound."
        raise InputError("tangents need smooth functions, without abs, max or min", hint=hint)
    if most < 1:
        raise InputError("the number of iterations must be a number above 0")
    working, way = budget.within(_SHARE * budget.remaining), problem.sense.sign
    loop, convexity = (
        Alternation(program, problem.integers, is_benders),
        _convexity(program, working),
    )
    rounds, ending = _rounds(loop, given, most, working)
    letters = Letters.of(problem, loop.master.eta)
    steps: list[Step] = [
        Section(title),
        Plan(is_benders, problem.integers, letters, way),
        convexity,
        *(Iteration(done, letters) for done in rounds),
        Bounds(tuple(rounds), ending, letters),
    ]
    exactly = branch_and_bound if problem.linear is not None else nonlinear.branch_and_bound
    exact = after(steps, partial(exactly, problem), budget)
    upper = rounds[-1].upper if rounds else None
    best = upper and Number(way * upper.value, upper.is_exact)
    agrees = _agrees(exact, best, ending)
    bare = replace(exact, steps=(), proof=(), certificate=None)
    details = {
        "ending": ending.value,
        "convex": convexity.is_proved or None,
        "iterates": tuple(_record(done, way) for done in rounds),
        "reached_optimum": None if exact.status is Status.UNKNOWN else agrees and best is not None,
    }
    method = "branch-and-bound" if problem.linear is not None else "nonlinear-branch-and-bound"
    return combined(exact, method, [*steps, Confirmation(bare, best, agrees)], details)


def _rounds(
    loop: Alternation, given: Mapping[Symbol, Expr], most: int, budget: Budget
) -> tuple[list[Round], Ending]:
    rounds: list[Round] = []
    try:
        if (first := loop.start(given, budget)) is None:
            return rounds, Ending.EXHAUSTED
        for _, done in zip(range(most), loop.rounds(first, budget), strict=False):
            rounds.append(done)
            budget.progress(f"iteration {done.number}")
    except OutOfTimeError:
        return rounds, Ending.TIME_LIMIT
    return rounds, rounds[-1].ending or Ending.ITERATION_LIMIT


def _convexity(program: Program, budget: Budget) -> Convexity:
    """Of each curved function, where it is defined and the affine constraints hold."""
    region = [Condition(-g) for g in program.inequalities if program.is_affine(g)]
    region += [Condition(h, "=") for h in program.equalities if program.is_affine(h)]

    def judged(function: Expr) -> tuple[Expr, tuple[Step, ...] | None]:
        time = budget.within(min(_CONVEXITY_PATIENCE, budget.remaining / 4))
        found = prove_convex(
            function, program.variables, [*region, *program.domain], time, name=None
        )
        return function, found.steps if found else None

    return Convexity(
        None if program.is_affine(program.objective) else judged(program.objective),
        tuple(judged(g) for g in program.inequalities if not program.is_affine(g)),
        tuple(h for h in program.equalities if not program.is_affine(h)),
    )


def _agrees(exact: Solution, best: Number | None, ending: Ending) -> bool:
    if best is None:
        return exact.status is Status.INFEASIBLE and ending is Ending.EXHAUSTED
    value = None if exact.point is None or exact.objective is None else to_float(exact.objective)
    return value is not None and abs(value - best.value) <= 1e-9 * (1 + abs(value))


def _record(done: Round, way: int) -> dict[str, object]:
    """For the JSON, in the problem's own sense."""

    def stated(number: Number | None) -> Expr | None:
        if number is None:
            return None
        value = to_sympy(way * number.value)
        return value if number.is_exact else value.evalf(15)

    return {
        "integers": {y.name: value for y, value in done.integers.items()},
        "subproblem": None if done.status is Status.INFEASIBLE else stated(done.value),
        "best": stated(done.upper),
        "master": stated(done.lower),
    }
