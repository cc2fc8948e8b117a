"""The dual simplex method: keep the reduced costs optimal, and pivot towards feasibility."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from symopt._linear.bases import slack_basis
from symopt._linear.exact import Answer, answer_of, multipliers_of
from symopt._linear.layout import Layout
from symopt._linear.notation import combination, listed
from symopt._linear.phases import Removal
from symopt._linear.pivoting import dual_simplex as dual_run
from symopt._linear.pivoting import primal_simplex
from symopt._linear.standard_form import ONE, StandardForm
from symopt._linear.steps.form import Inconsistent, Independent, ObjectiveRestored
from symopt._linear.steps.pivots import last_step
from symopt._linear.tableau import Tableau
from symopt._linear.work import Work
from symopt._model.blocks import Block, say
from symopt._model.names import symbol
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Section, Step
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class DualStart(Step):
    """The first basis, and what it lacks."""

    tableau: Tableau
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        tableau, layout = self.tableau, self.layout
        if basis := [tableau.names[j] for j in tableau.basis]:
            template = "We solve the equations for {}, whether or not that makes them negative."
            yield say(template, listed(basis))
        if tableau.is_dual_feasible:
            template = "No {} is {}, so the basis is dual feasible, as the method requires."
            yield say(template, layout.noun, layout.improving)
            return
        template = "The method needs a basis with no {} {}, and this is not one."
        yield say(template, layout.improving, layout.noun)
        if tableau.is_feasible:
            yield say("It is feasible, however, so primal pivots are all that is needed.")


@dataclass(frozen=True)
class StandIn(Step):
    """An objective for which the first basis is dual feasible."""

    tableau: Tableau
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "Feasibility does not depend on the objective, so for now we minimize ${} = {}$, for "
            "which the basis is dual feasible.",
            symbol(self.layout.objective),
            combination(self.tableau.entries(self.tableau.costs), self.tableau.names),
        )


def dual_simplex(problem: Problem, budget: Budget, **options: Any) -> Solution:
    """The options are those of `Work.begin`."""
    work = Work.begin(problem, "the dual simplex method", **options)
    form, layout, removal = work.form, work.layout, slack_basis(work.form)
    work.steps.append(Section("The dual simplex method"))
    if answer := inconsistency(form, removal):
        work.steps.append(Inconsistent())
        return work.conclude(answer, budget)
    if removal.dependent_rows:
        work.steps.append(Independent(len(form.rows), len(removal.tableau.rows)))
    tableau = work.start or removal.tableau
    work.steps.append(DualStart(tableau, layout))
    if not tableau.is_dual_feasible and not tableau.is_feasible:
        costs = [ONE if cost < 0 else cost for cost in tableau.entries(tableau.costs)]
        tableau = tableau.with_costs(costs)
        work.steps.append(StandIn(tableau, layout.auxiliary))
        run = dual_run(tableau, budget, work.rule, work.script)
        work.record(run, layout.auxiliary)
        if run.status is Status.INFEASIBLE:
            work.steps.append(last_step(run, layout.auxiliary))
            return work.conclude(answer_of(form, run), budget)
        tableau = run.tableau.with_costs(form.costs, form.constant)
        restored = ObjectiveRestored(tableau, layout, after_artificials=False)
        work.steps += [Section("Back to the true objective"), restored]
    method = dual_run if tableau.is_dual_feasible else primal_simplex
    run = method(tableau, budget, work.rule, work.script)
    work.record(run, layout)
    work.steps.append(last_step(run, layout))
    return work.conclude(answer_of(form, run), budget)


def inconsistency(form: StandardForm, removal: Removal) -> Answer | None:
    """The answer, if the equations have no solution even with negative variables."""
    tableau = removal.last
    for i in removal.dependent_rows:
        if rhs := tableau.rhs(i):
            weights = multipliers_of(form, tableau, tableau.rows[i])
            multipliers = {k: y if rhs < 0 else -y for k, y in weights.items()}
            return Answer(Status.INFEASIBLE, form, tableau, multipliers=multipliers)
    return None
