"""The first relaxation, which every method of integer programming starts from."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Literal

from symopt._integer.cuts import CutKind
from symopt._integer.relaxation import Relaxation, with_integer_slacks
from symopt._integer.steps.start import InFullDetail, Scaled
from symopt._linear.layout import Layout
from symopt._linear.phases import two_phase
from symopt._linear.pivoting import Rule
from symopt._linear.simplex import write_phases
from symopt._linear.standard_form import Naming, standard_form
from symopt._linear.steps.form import Standardised
from symopt._linear.work import Work
from symopt._model.errors import InputError
from symopt._model.linear import LinearProgram
from symopt._model.outcomes import Status
from symopt._model.problem import Problem
from symopt._model.steps import Step
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Root:
    relaxation: Relaxation
    layout: Layout
    steps: tuple[Step, ...]  # from the standard form to the last tableau
    pivots: int

    @property
    def summary(self) -> tuple[Step, ...]:
        """The standard form and the last tableau, with the pivots only in full detail."""
        after = 1 + next(k for k, step in enumerate(self.steps) if isinstance(step, Standardised))
        return *self.steps[:after], InFullDetail(self.steps[after:-1]), self.steps[-1]

    @property
    def is_unbounded(self) -> bool:
        return self.relaxation.run.status is Status.UNBOUNDED


def integer_program(problem: Problem, what: str, cut: CutKind | None = None) -> LinearProgram:
    """The problem as data. `what` names the method in a refusal."""
    if (program := problem.linear) is None:
        raise InputError(
            f"{what} needs one linear objective and plain linear constraints, with rational data",
            hint="`symopt solve` without --method chooses a method that suits the problem.",
        )
    continuous = [x.name for x in program.columns if not x.integer]
    if cut == "fractional" and continuous:
        raise InputError(
            f"a fractional cut is valid only if every variable is an integer, and {continuous[0]} "
            "is not",
            hint="Use --cut mixed-integer, or leave out --cut.",
        )
    return program


def solve_root(
    problem: Problem,
    program: LinearProgram,
    budget: Budget,
    *,
    for_cuts: bool,
    rule: Rule = "bland",
    slacks: Naming = "s",
    objective_row: Literal["top", "bottom"] = "bottom",
    dictionary: bool = False,
) -> Root:
    form = standard_form(with_integer_slacks(program) if for_cuts else program, slacks)
    layout = replace(Layout.of(problem), objective_row=objective_row, dictionary=dictionary)
    steps: list[Step] = [Scaled(program, form.program)] if form.program != program else []
    work = Work(
        form, frozenset(), layout, rule, deque(), None, [*steps, Standardised(form, layout)]
    )
    phases = two_phase(form, budget, rule)
    write_phases(work, phases)
    if phases.last.status is Status.UNBOUNDED:
        work.steps.pop()  # it would call the problem unbounded, which does not follow yet
    return Root(Relaxation(program, form, phases.last), layout, tuple(work.steps), work.pivots)
