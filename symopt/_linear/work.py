"""What the pivoting methods share: their options, the steps so far, and the closing Solution."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Literal

from sympy import Expr

from symopt._linear.bases import tableau_of_basis, tableau_of_vertex
from symopt._linear.exact import Answer
from symopt._linear.layout import Layout
from symopt._linear.pivoting import Rule, Run, Script
from symopt._linear.standard_form import Naming, StandardForm, standard_form
from symopt._linear.steps.form import FirstBasis, Standardised, WayBack
from symopt._linear.steps.pictures import Route
from symopt._linear.steps.pivots import Pivot, pivot_steps
from symopt._linear.steps.proofs import proof_of
from symopt._linear.steps.revised import RevisedPivot, System
from symopt._linear.steps.ties import ties
from symopt._linear.strict import reopened
from symopt._linear.subject import closed_program, values_given
from symopt._linear.tableau import Tableau
from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Section, Step
from symopt._runtime.budget import Budget


@dataclass
class Work:
    """One run of a method, as it is written down."""

    form: StandardForm
    strict: frozenset[int]
    layout: Layout
    rule: Rule
    script: Script
    start: Tableau | None  # that the user chose
    steps: list[Step]
    visited: list[Mapping[str, Fraction]] = field(default_factory=list)
    pivots: int = 0

    @classmethod
    def begin(
        cls,
        problem: Problem,
        method: str,
        *,
        rule: Rule = "bland",
        basis: Sequence[str] | None = None,
        start: Mapping[str, Expr] | None = None,
        pivots: Sequence[tuple[str, str]] = (),
        objective_row: Literal["top", "bottom"] = "bottom",
        sense: str = "minimize",
        dictionary: bool = False,
        slacks: Naming = "s",
    ) -> "Work":
        program, strict = closed_program(problem, method)
        form = standard_form(program, slacks)
        layout = replace(
            Layout.of(problem),
            sense=Sense(sense),
            objective_row=objective_row,
            dictionary=dictionary,
        )
        if basis is not None and start is not None:
            raise InputError("give a starting basis or a starting point, not both")
        tableau = None if basis is None else tableau_of_basis(form, basis)
        if start is not None:
            tableau = tableau_of_vertex(form, values_given(program, start))
        steps = [Section("Standard form"), Standardised(form, layout)]
        return cls(form, strict, layout, rule, deque(pivots), tableau, steps)

    def first_basis(self, tableau: Tableau) -> None:
        point = self.form.point(tableau.values)
        priced = any(self.form.costs[j] for j in tableau.basis)
        self.steps.append(FirstBasis(tableau, point, self.layout, self.start is not None, priced))

    def record(self, run: Run, layout: Layout, system: System | None = None) -> None:
        """Add the pivots of a run; with a system, as the revised method sees them."""
        revised = partial(RevisedPivot, system=system) if system else None
        steps = pivot_steps(run, self.form, layout, self.pivots + 1, revised)
        if not self.visited:
            first = run.moves[0].before if run.moves else run.tableau
            self.visited.append(self.form.point(first.values))
        self.visited += [step.point for step in steps if isinstance(step, Pivot)]
        self.pivots += len(run.moves)
        self.steps += steps

    def conclude(self, answer: Answer, budget: Budget, pivoted: bool = True) -> Solution:
        if self.script:
            entering, leaving = self.script[0]
            raise InputError(f"the method ends before the pivot {entering}:{leaving} can be made")
        program, tableau = self.form.program, answer.tableau
        optimal = answer.status is Status.OPTIMAL
        details: dict[str, object] = {"pivots": self.pivots} if pivoted else {}
        if optimal:
            self.steps.append(WayBack(self.form, answer.point))
            details["basis"] = tuple(tableau.names[j] for j in tableau.basis)
        if optimal and not self.strict:
            self.steps += ties(self.form, tableau, self.layout)
        value = answer.objective if optimal else None
        if len(program.columns) == 2 and pivoted and not self.strict:
            points = tuple(
                tuple(point.values()) for point in self.visited or [answer.point] if point
            )
            name, ray = self.layout.objective, tuple(answer.direction.values())
            self.steps.append(Route(program, answer.status, points, name, value, ray))
        solution = Solution(
            answer.status,
            value,
            answer.point if optimal else None,
            tuple(self.steps),
            answer.certificate,
            proof_of(program, answer.certificate),
            details=details,
        )
        return reopened(solution, answer, self.strict, budget) if self.strict else solution
