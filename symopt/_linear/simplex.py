"""The two-phase simplex method, written with tableaux or as the revised method."""

from typing import Any

from symopt._linear.bases import require_feasible
from symopt._linear.exact import answer_of
from symopt._linear.phases import Phases, two_phase
from symopt._linear.pivoting import Run
from symopt._linear.standard_form import ONE, ZERO
from symopt._linear.steps.form import Artificials, DependentRows, ObjectiveRestored
from symopt._linear.steps.pivots import EndOfSearch, last_step
from symopt._linear.steps.revised import LastBasis, System
from symopt._linear.tableau import Tableau
from symopt._linear.work import Work
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Section
from symopt._runtime.budget import Budget


def simplex(problem: Problem, budget: Budget, **options: Any) -> Solution:
    """The options are those of `Work.begin`."""
    return _solve(Work.begin(problem, "the simplex method", **options), budget, revised=False)


def revised_simplex(problem: Problem, budget: Budget, **options: Any) -> Solution:
    return _solve(Work.begin(problem, "the simplex method", **options), budget, revised=True)


def _solve(work: Work, budget: Budget, revised: bool) -> Solution:
    if work.start:
        require_feasible(work.start)
    phases = two_phase(work.form, budget, work.rule, work.script, work.start)
    write_phases(work, phases, revised)
    return work.conclude(answer_of(work.form, phases.last), budget)


def write_phases(work: Work, phases: Phases, revised: bool = False) -> None:
    first, layout = Tableau.of(work.form), work.layout
    auxiliary = System(first, (ZERO,) * first.real_width + (ONE,) * first.artificials)
    system = System(first, work.form.costs) if revised else None
    if phases.first:
        work.steps += [Section("Phase 1"), Artificials(first, layout, revised)]
        work.record(phases.first, layout.auxiliary, auxiliary if revised else None)
    else:
        work.steps.append(
            Section("The revised simplex method" if revised else "The simplex method")
        )
        work.first_basis(work.start or first)
    if removal := phases.removal:
        work.record(Run(removal.moves, removal.last, Status.OPTIMAL), layout.auxiliary, system)
        work.steps.append(EndOfSearch(removal.last, layout.auxiliary, shown=not revised))
        if rows := removal.dependent_rows:
            work.steps.append(
                DependentRows(tuple(first.names[removal.last.basis[i]] for i in rows))
            )
        restored = removal.tableau.with_costs(work.form.costs, work.form.constant)
        work.steps += [Section("Phase 2"), ObjectiveRestored(restored, layout, shown=not revised)]
    if phases.second:
        work.record(phases.second, layout, system)
    else:
        layout, system = layout.auxiliary, auxiliary if revised else None
    run = phases.last
    work.steps.append(LastBasis.of(run, layout, system) if system else last_step(run, layout))
