"""The big-M method. M stays a symbol: costs compare by their multiples of M, and then the rest."""

from dataclasses import replace
from typing import Any

from symopt._linear.exact import answer_of
from symopt._linear.phases import infeasibility
from symopt._linear.pivoting import Run, primal_simplex
from symopt._linear.standard_form import ONE, ZERO, StandardForm
from symopt._linear.steps.form import Artificials
from symopt._linear.steps.pivots import last_step
from symopt._linear.tableau import Tableau
from symopt._linear.work import Work
from symopt._model.blocks import say
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Remark, Section
from symopt._runtime.budget import Budget


def big_m(problem: Problem, budget: Budget, **options: Any) -> Solution:
    """The options are those of `Work.begin`."""
    work = Work.begin(problem, "the big-M method", **options)
    tableau = Tableau.of(work.form)
    work.steps.append(Section("The big-M method"))
    if tableau.artificials:
        tableau = replace(tableau, penalty=infeasibility(tableau))
        work.steps.append(Artificials(tableau, work.layout))
    else:
        work.steps.append(Remark(say("No artificial variable is needed, so M does not appear.")))
        work.first_basis(tableau)
    run = primal_simplex(tableau, budget, work.rule, work.script)
    if run.tableau.penalty and run.tableau.penalty[tableau.width]:
        run = replace(run, status=Status.INFEASIBLE)
    work.record(run, work.layout)
    work.steps.append(last_step(run, work.layout))
    if tableau.artificials and run.status is not Status.INFEASIBLE:
        feasible = "Every artificial variable is 0, so this holds for the problem itself."
        work.steps.append(Remark(say(feasible)))
    return work.conclude(answer_of(work.form, _without_symbol(work.form, run)), budget)


def _without_symbol(form: StandardForm, run: Run) -> Run:
    """The same run with a number for M, so that its objective row is a certificate."""
    tableau, penalty = run.tableau, run.tableau.penalty
    if penalty is None or run.status is Status.UNBOUNDED:
        return run
    costs = penalty
    if run.status is Status.OPTIMAL:
        needed = (-tableau.costs[j] / penalty[j] for j in range(tableau.width) if penalty[j])
        enough = max([ZERO, *needed]) // 1 + ONE
        costs = tableau.priced([*form.costs, *[enough] * tableau.artificials], form.constant)
    return replace(run, tableau=replace(tableau, costs=costs, penalty=None))
