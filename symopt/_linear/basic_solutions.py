"""Solving by enumeration: every choice of basic columns, and the best of the feasible ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb
from typing import Any

from symopt._linear.bases import slack_basis, tableau_of_basis
from symopt._linear.dual_simplex import inconsistency
from symopt._linear.exact import Answer, answer_of, solve_exactly
from symopt._linear.layout import Layout
from symopt._linear.notation import agree, at, listed
from symopt._linear.pivoting import primal_simplex
from symopt._linear.region import Picture, marked
from symopt._linear.standard_form import ZERO, StandardForm
from symopt._linear.steps.form import Inconsistent, Independent
from symopt._linear.tableau import Line, Tableau
from symopt._linear.work import Work
from symopt._model.blocks import Block, Cell, Figure, Table, counted, say
from symopt._model.errors import InputError
from symopt._model.maths import joined
from symopt._model.names import symbol
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Section, Step
from symopt._runtime.budget import Budget

_MOST_BASES, _MOST_ROWS, _MOST_DOTS = 50_000, 40, 16


@dataclass(frozen=True, slots=True)
class BasicSolution:
    basis: tuple[int, ...]
    ratios: tuple[tuple[int, int], ...]
    """The basic columns and then the objective that is minimised, each over a positive integer.
    Most are never shown, and reducing them all would double the time."""

    @property
    def value(self) -> Fraction:
        return Fraction(*self.ratios[-1])

    @property
    def is_feasible(self) -> bool:
        return all(top >= 0 for top, _ in self.ratios[:-1])

    @property
    def is_degenerate(self) -> bool:
        return not all(top for top, _ in self.ratios[:-1])

    def columns(self, width: int) -> list[Fraction]:
        by_column = {j: Fraction(*ratio) for j, ratio in zip(self.basis, self.ratios, strict=False)}
        return [by_column.get(j, ZERO) for j in range(width)]


@dataclass(frozen=True)
class Enumeration(Step):
    form: StandardForm
    size: int  # of a basis
    solutions: tuple[BasicSolution, ...]
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        width, feasible = len(self.form.names), [s for s in self.solutions if s.is_feasible]
        choices = comb(width, self.size)
        yield say(
            "A basic solution picks {} of the {}, sets the rest to 0 and solves the equations. {}.",
            self.size,
            counted(width, "variable"),
            f"There {agree(choices, 'is', 'are')} {counted(choices, 'way')} to pick",
        )
        if singular := choices - len(self.solutions):
            template = "In {} of them the columns are linearly dependent, which gives no basis."
            yield say(template, singular)
        yield say(
            "A basic solution is feasible if no variable is negative, and degenerate if a basic "
            "variable is 0. Here {} feasible.",
            f"{len(feasible) or 'none'} {'are' if len(feasible) > 1 else 'is'}",
        )
        shown = list(self.solutions)
        if detail < Detail.FULL and (len(shown) > _MOST_ROWS or detail is Detail.BRIEF):
            shown = sorted(feasible, key=lambda solution: solution.value)[:_MOST_ROWS]
            which = "the feasible ones" if len(shown) == len(feasible) else "the best of them"
            if shown:
                yield say("We list only {}; full detail shows every basis.", which)
        if shown:
            header = ("Basis", *map(symbol, self.form.names), symbol(self.layout.objective), "Kind")
            yield Table(header, tuple(map(self._row, shown)), (1, width + 1))
        if detail > Detail.BRIEF:
            yield from self._figure()

    def _row(self, solution: BasicSolution) -> tuple[Cell, ...]:
        names = self.form.names
        kind = "feasible" if solution.is_feasible else "infeasible"
        return (
            joined(symbol(names[j]) for j in solution.basis),
            *solution.columns(len(names)),
            self.layout.stated.sign * solution.value if solution.is_feasible else "",
            kind + ", degenerate" * solution.is_degenerate,
        )

    def _figure(self) -> Iterator[Block]:
        form = self.form
        if len(form.program.columns) != 2:
            return
        points = {
            tuple(form.point(s.columns(len(form.names))).values()): s.is_feasible
            for s in sorted(self.solutions, key=lambda solution: solution.is_feasible)
        }
        if len(points) <= _MOST_DOTS and (picture := Picture.of(form.program, points)):
            dots = [marked(p, "plain" if feasible else "hollow") for p, feasible in points.items()]
            caption = say("The basic solutions. The solid ones are feasible.")
            yield Figure(picture.plot(*picture.region(), *picture.boundaries(), *dots), caption)


@dataclass(frozen=True)
class BestBasis(Step):
    """What the table of basic solutions settles."""

    status: Status
    basis: tuple[str, ...] = ()
    point: tuple[tuple[str, Fraction], ...] = ()

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.status is Status.INFEASIBLE:
            yield say(
                "A feasible problem in standard form has a basic feasible solution, so this one is "
                "infeasible."
            )
            return
        basis = say(", from the basis {}", listed(self.basis)) if self.basis else ""
        yield say("The best feasible one is {}{}.", at(dict(self.point)), basis)
        ending = "The proof below shows that it is not."
        if self.status is Status.UNBOUNDED:
            ending = "Here it is, as the ray in the proof below shows."
        yield say("It is optimal unless the problem is unbounded. {}", ending)


def basic_solutions(problem: Problem, budget: Budget, **options: Any) -> Solution:
    """The options are those of `Work.begin`."""
    work = Work.begin(problem, "the enumeration of basic solutions", **options)
    form, removal = work.form, slack_basis(work.form)
    work.steps.append(Section("Basic solutions"))
    if answer := inconsistency(form, removal):
        work.steps.append(Inconsistent())
        return work.conclude(answer, budget, pivoted=False)
    size = len(removal.tableau.rows)
    if (choices := comb(len(form.names), size)) > _MOST_BASES:
        hint = "Use --method simplex, which visits few of them."
        raise InputError(f"there are {choices:,} bases, too many to list", hint=hint)
    if removal.dependent_rows:
        work.steps.append(Independent(len(form.rows), size))
    solutions = tuple(every_basic_solution(removal.tableau, budget))
    work.steps.append(Enumeration(form, size, solutions, work.layout))
    return work.conclude(_best(work, solutions, budget), budget, pivoted=False)


def _best(work: Work, solutions: tuple[BasicSolution, ...], budget: Budget) -> Answer:
    form = work.form
    best = min((s for s in solutions if s.is_feasible), key=lambda s: s.value, default=None)
    if best is None:
        work.steps.append(BestBasis(Status.INFEASIBLE))
        return solve_exactly(form.program, budget)
    # From the best vertex, pivots stay where they are until they find multipliers or a ray.
    basis = tuple(form.names[j] for j in best.basis)
    answer = answer_of(form, primal_simplex(tableau_of_basis(form, basis), budget))
    work.steps.append(BestBasis(answer.status, basis, tuple(answer.point.items())))
    return answer


def every_basic_solution(tableau: Tableau, budget: Budget) -> Iterator[BasicSolution]:
    """In the order of their bases. Bases that begin alike share their first eliminations."""
    n, m = tableau.width, len(tableau.rows)

    def extend(basis: tuple[int, ...], lines: list[Line]) -> Iterator[BasicSolution]:
        """The first len(basis) lines are solved for those columns; the last is the objective."""
        budget.check()
        k = len(basis)
        for j in range(basis[-1] + 1 if basis else 0, n - (m - k) + 1):
            if (i := next((i for i in range(k, m) if lines[i].numerators[j]), None)) is None:
                continue
            if k + 1 == m:
                yield _completed((*basis, j), lines, n)
                continue
            unit = lines[i].normalised(j)
            others = [line.cleared(j, unit) for r, line in enumerate(lines) if r != i]
            yield from extend((*basis, j), [*others[:k], unit, *others[k:]])

    if m == 0:
        yield BasicSolution((), (tableau.value.as_integer_ratio(),))
        return
    every = (*tableau.rows, tableau.costs)
    yield from extend((), [replace(line, numerators=line.numerators[: n + 1]) for line in every])


def _completed(basis: tuple[int, ...], lines: list[Line], n: int) -> BasicSolution:
    """The last elimination, made in the right-hand sides only."""
    *solved, last, costs = lines
    j = basis[-1]
    top, bottom = last.numerators[n], last.numerators[j]
    if bottom < 0:
        top, bottom = -top, -bottom
    *values, (corner, scale) = [
        (line.numerators[n] * bottom - line.numerators[j] * top, line.denominator * bottom)
        for line in (*solved, costs)
    ]
    return BasicSolution(basis, (*values, (top, bottom), (-corner, scale)))
