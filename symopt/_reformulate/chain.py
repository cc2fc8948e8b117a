"""Rewrites a problem until it is plain, and linear if it can be; solves that; and comes back."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal, TypeAlias

from symopt._algebra.conditions import defined_where
from symopt._model.errors import InputError, OutOfTimeError
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Constraint, Problem
from symopt._reformulate import elimination, kinks, logic, ratios, soft, strict
from symopt._reformulate.big_m import big_m
from symopt._reformulate.cases import Part, Solve, Solved, leaves, number_of_parts, solve_part
from symopt._reformulate.disjunctions import selectors_of
from symopt._reformulate.hull import hull
from symopt._reformulate.region import facts_of
from symopt._reformulate.rewrite import Names, Rewrite, is_piecewise_affine
from symopt._reformulate.steps import written_up
from symopt._reformulate.way_back import Chain, answer
from symopt._runtime.budget import Budget

Way: TypeAlias = Literal["hull", "big-m", "cases"]

_FEW_CASES = 64


def applies(problem: Problem) -> bool:
    """Whether the problem is not plain, or is not yet the LP or MILP that it can become."""
    if not problem.is_plain:
        return True
    if problem.linear is not None or problem.parameters or not _can_be_linear(problem):
        return False
    is_strict = any(constraint.is_strict for constraint in problem.constraints)
    return problem.classification in ("NLP", "MINLP") or bool(is_strict and problem.integers)


def _can_be_linear(problem: Problem) -> bool:
    def is_fine(c: Constraint) -> bool:
        return is_piecewise_affine(c.function) and not defined_where(c.lhs, c.rhs)

    inside = (c for d in problem.disjunctions for a in d.alternatives for c in a.constraints)
    return (
        is_piecewise_affine(problem.objective)
        and all(is_fine(c) or ratios.denominator_of(c) is not None for c in problem.constraints)
        and all(map(is_fine, inside))
    )


def solve_reformulated(
    problem: Problem,
    budget: Budget,
    solve: Solve,
    *,
    disjunctions: Way | None = None,
    eliminate: Sequence[str] = (),
) -> Solution:
    chain = reformulated(problem, Names(problem), budget, disjunctions, eliminate)
    if chain.last is problem and not applies(problem):
        return solve(problem, budget)
    by_choice = disjunctions == "cases" or (not disjunctions and _is_better_by_cases(chain.last))

    solved: list[Solved] = []

    def conclude(cases: Sequence[Solved], is_complete: bool) -> Solution:
        solution, best = answer(chain, cases, is_complete)
        steps, proof = written_up(chain, cases, best, solution, by_choice)
        details = {"rewritten": chain.last} if chain.rewrites else {}
        guide = best.solution.guided_by if best else ""
        return replace(solution, steps=steps, proof=proof, details=details, guided_by=guide)

    def solve_offering(part: Part) -> Solved:
        def offer(inner: Solution) -> None:
            budget.offer(conclude([*solved, Solved(part, inner)], not chain.last.disjunctions))

        return solve_part(part, replace(budget, offer=offer), solve)

    with suppress(OutOfTimeError):
        for leaf in leaves(chain.last, solve_offering):
            solved.append(leaf)
            if leaf.solution.status is Status.UNBOUNDED:
                break
        else:
            return conclude(solved, is_complete=True)
    return conclude(solved, is_complete=False)


def reformulated(
    problem: Problem,
    names: Names,
    budget: Budget,
    way: Way | None = None,
    eliminate: Sequence[str] = (),
) -> Chain:
    """Plain, but for any disjunctions that are to be solved case by case."""
    _require_fit(problem)
    chain = Chain(problem).then(soft.soften(problem, names))
    for name in eliminate:
        chain = chain.then(elimination.eliminate(chain.last, name))
    chain = chain.then(logic.translate(chain.last))
    if _can_be_linear(chain.last):
        while rewrite := _towards_linear(chain.last, names, budget):
            budget.check()
            chain = chain.then(rewrite)
    chain = chain.then(strict.tighten(chain.last))
    if way == "cases" or (way is None and _is_better_by_cases(chain.last)):
        return chain
    own = {selectors_of(disjunction) for disjunction in problem.disjunctions}
    first = facts_of(chain.last)

    def attempts(last: Problem) -> Iterator[Rewrite | None]:
        """The constraints of one disjunction may supply the bounds that another lacks."""
        for facts in dict.fromkeys((first, facts_of(last))):
            for each in last.disjunctions:
                if way != "big-m" and selectors_of(each) in own:
                    yield hull(last, each, facts, names, budget)
                yield big_m(last, each, facts, budget)

    while rewrite := next(filter(None, attempts(chain.last)), None):
        chain = chain.then(rewrite)
    return chain


def _is_better_by_cases(problem: Problem) -> bool:
    """Binaries pay only where they leave a MILP, which has nothing nonlinear or strict."""
    is_strict = any(constraint.is_strict for constraint in problem.every_constraint())
    return number_of_parts(problem) <= _FEW_CASES and (is_strict or not _can_be_linear(problem))


def _towards_linear(problem: Problem, names: Names, budget: Budget) -> Rewrite | None:
    return (
        kinks.unfold(problem)
        or ratios.clear_ratios(problem, names, budget)
        or strict.tighten(problem)
        or kinks.replace_kinks(problem, names)
    )


def _require_fit(problem: Problem) -> None:
    if problem.parameters:
        raise InputError(
            "a problem with symbolic parameters cannot be reformulated", hint="Give them values."
        )
    if problem.further_objectives:
        raise InputError("a reformulation takes one objective, and this problem has several")
    for names in map(selectors_of, problem.disjunctions):
        if len(set(names)) < len(names):
            raise InputError("the alternatives of a disjunction need different names")
