"""A linear program's exact answer with its certificate, and no derivation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from symopt._linear.phases import two_phase
from symopt._linear.pivoting import Run
from symopt._linear.standard_form import StandardForm, standard_form
from symopt._linear.tableau import Line, Tableau
from symopt._model.certificates.linear import DualBound, Farkas, Ray
from symopt._model.linear import LinearProgram
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Answer:
    """In the program's own variables and sense. What a status does not have is zero or empty."""

    status: Status
    form: StandardForm
    tableau: Tableau  # the last one
    objective: Fraction = Fraction(0)
    point: Mapping[str, Fraction] = field(default_factory=dict)  # optimal, or where a ray starts
    direction: Mapping[str, Fraction] = field(default_factory=dict)
    multipliers: Mapping[int, Fraction] = field(default_factory=dict)

    @property
    def values(self) -> list[Fraction]:
        """The point, by position."""
        return list(self.point.values())

    @property
    def certificate(self) -> DualBound | Farkas | Ray:
        if self.status is Status.UNBOUNDED:
            return Ray(self.point, self.direction)
        return (DualBound if self.status is Status.OPTIMAL else Farkas)(self.multipliers)


def solve_exactly(program: LinearProgram, budget: Budget) -> Answer:
    """Optimal, infeasible or unbounded. Integrality is ignored. May raise `OutOfTimeError`."""
    form = standard_form(program)
    return answer_of(form, two_phase(form, budget, "dantzig").last)


def answer_of(form: StandardForm, run: Run) -> Answer:
    """Read the answer off the last tableau of a run."""
    tableau = run.tableau
    if run.status is Status.INFEASIBLE:
        line = tableau.rows[run.witness] if run.dual else tableau.costs
        return Answer(run.status, form, tableau, multipliers=multipliers_of(form, tableau, line))
    point = form.point(tableau.values)
    if run.status is Status.UNBOUNDED:
        direction = form.direction(tableau.direction(run.witness))
        return Answer(run.status, form, tableau, point=point, direction=direction)
    objective = form.program.sense.sign * tableau.value
    multipliers = multipliers_of(form, tableau, tableau.costs)
    return Answer(run.status, form, tableau, objective, point, multipliers=multipliers)


def multipliers_of(form: StandardForm, tableau: Tableau, line: Line) -> dict[int, Fraction]:
    """The multipliers that a line with no negative entry stands for.

    The objective row proves a bound. A row with a negative right-hand side proves infeasibility.
    """
    return form.multipliers([-w for w in tableau.weights(line)], tableau.entries(line))
