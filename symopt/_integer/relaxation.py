"""The LP relaxation at a node of the tree, kept optimal by the dual simplex method.

A *variable* is one of the program's own, and a *column* one of the tableau's. Branches and cuts are
stated in variables, and everything is minimised.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, lcm
from typing import TypeAlias

from symopt._linear.exact import Answer, answer_of, multipliers_of
from symopt._linear.pivoting import Run, dual_simplex
from symopt._linear.standard_form import ONE, ZERO, StandardForm
from symopt._linear.tableau import Line, Tableau
from symopt._model.certificates.integer import Cut, Leaf, common_step
from symopt._model.linear import Column, LinearProgram, Row
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget

Form: TypeAlias = Mapping[int, Fraction]  # coefficients by position, with no zeros


def combined(*multiples: tuple[Fraction | int, Form]) -> dict[int, Fraction]:
    """A sum of multiples of forms."""
    total: dict[int, Fraction] = {}
    for factor, form in multiples:
        for j, a in form.items():
            total[j] = total.get(j, ZERO) + factor * a
    return {j: a for j, a in sorted(total.items()) if a}


def value_of(form: Form, values: list[Fraction]) -> Fraction:
    return sum((a * values[j] for j, a in form.items()), ZERO)


def costs_of(program: LinearProgram) -> dict[int, Fraction]:
    """The objective as a form to minimise, without its constant."""
    return {j: program.sense.sign * x.cost for j, x in enumerate(program.columns) if x.cost}


def objective_step(program: LinearProgram) -> Fraction | None:
    """The spacing of the objective's values; None if a continuous variable has a cost."""
    costs = costs_of(program)
    return common_step(costs.values()) if all(program.columns[j].integer for j in costs) else None


def row_factor(program: LinearProgram, row: Row) -> int:
    """What an inequality in integer variables must be multiplied by for its slack to be one."""
    if row.lower == row.upper or not all(program.columns[j].integer for j in row.coefficients):
        return 1
    data = (*row.coefficients.values(), row.lower or ZERO, row.upper or ZERO)
    return lcm(*(number.denominator for number in data))


def with_integer_slacks(program: LinearProgram) -> LinearProgram:
    """The same integer points, with rows scaled by `row_factor` and bounds rounded inwards."""

    def scaled(row: Row) -> Row:
        k = row_factor(program, row)
        sides = (side and k * side for side in (row.lower, row.upper))
        return Row(row.name, combined((k, row.coefficients)), *sides)

    def rounded(x: Column) -> Column:
        lower, upper = x.lower and Fraction(ceil(x.lower)), x.upper and Fraction(floor(x.upper))
        return replace(x, lower=lower, upper=upper) if x.integer else x

    rows, columns = tuple(map(scaled, program.rows)), tuple(map(rounded, program.columns))
    return replace(program, rows=rows, columns=columns)


@dataclass(frozen=True)
class Added:
    """A branch or a cut in the tableau."""

    row: Row
    slack: str
    number: int | None  # its row in the certificate; None where that has only a column's bound
    is_cut: bool


@dataclass(frozen=True)
class Relaxation:
    stated: LinearProgram  # to whose rows the certificate refers
    base: StandardForm  # of that program, perhaps with integer slacks or with no objective
    run: Run  # the pivots that last solved it
    added: tuple[Added, ...] = ()
    numbered: tuple[str, ...] = ()  # the slacks of all the rows numbered so far, dropped or not

    @property
    def tableau(self) -> Tableau:
        return self.run.tableau

    @property
    def is_infeasible(self) -> bool:
        return self.run.status is Status.INFEASIBLE

    @cached_property
    def form(self) -> StandardForm:
        form = self.base
        for added in self.added:
            form = form.with_row(added.row, added.slack)
        return form

    @cached_property
    def answer(self) -> Answer:
        return answer_of(self.form, self.run)

    @property
    def fractional(self) -> list[int]:
        """The integer variables whose values are not."""
        pairs = enumerate(zip(self.stated.columns, self.answer.values, strict=True))
        return [j for j, (x, value) in pairs if x.integer and value.denominator != 1]

    @property
    def bound(self) -> Fraction:
        """The least value that an integer point can have here."""
        program = self.base.program
        if (step := objective_step(program)) is None:
            return self.tableau.value
        constant = program.sense.sign * program.constant
        return constant + step * ceil((self.tableau.value - constant) / step)

    @property
    def next_number(self) -> int:
        return len(self.stated.rows) + len(self.numbered)

    @cached_property
    def leaf(self) -> Leaf:
        """The proof of the bound, or of infeasibility."""
        return Leaf(self._renumbered(self.answer.multipliers), int(not self.is_infeasible))

    def multipliers_for(self, form: Form) -> dict[int, Fraction]:
        """The certificate's multipliers that bound a form which is least at this basis."""
        line = self.priced(self.base.substituted(form)[0])
        return self._renumbered(multipliers_of(self.form, self.tableau, line))

    def priced(self, by_column: Form) -> Line:
        return self.tableau.priced([by_column.get(j, ZERO) for j in range(self.tableau.width)])

    def without_objective(self) -> "Relaxation":
        """The same region, in which every point is optimal."""
        program = self.base.program
        columns = tuple(replace(x, cost=ZERO) for x in program.columns)
        program = replace(program, columns=columns, constant=ZERO)
        costs = (ZERO,) * len(self.base.costs)
        base = replace(self.base, program=program, costs=costs, constant=ZERO)
        return replace(self, base=base, run=Run((), self.tableau.with_costs(()), Status.OPTIMAL))

    def with_row(self, cut: Cut, *, is_cut: bool, numbered: bool = True) -> "Relaxation":
        """With one more inequality, whose slack is basic. It is yet to be `resolved`."""
        terms = {j: Fraction(a) for j, a in cut.coefficients.items()}
        row = Row("", terms, lower=Fraction(cut.lower))
        taken = {*self.tableau.names, *self.numbered}
        slack = next(name for name in self.base.fresh_names("s") if name not in taken)
        by_column, constant = self.base.substituted(terms)
        tableau = self.tableau.with_row(combined((-1, by_column)), constant - cut.lower, slack)
        return replace(
            self,
            run=Run((), tableau, Status.UNKNOWN),
            added=(*self.added, Added(row, slack, self.next_number if numbered else None, is_cut)),
            numbered=(*self.numbered, slack) if numbered else self.numbered,
        )

    def resolved(self, budget: Budget) -> "Relaxation":
        return replace(self, run=dual_simplex(self.tableau, budget, "dantzig"))

    def at(self, tableau: Tableau) -> "Relaxation":
        """At another optimal basis."""
        return replace(self, run=Run((), tableau, Status.OPTIMAL))

    def is_idle(self, added: Added) -> bool:
        """Whether its slack is basic, so that the optimum does not depend on it."""
        return self.tableau.names.index(added.slack) in self.tableau.basis

    def without(self, idle: Added) -> "Relaxation":
        position, j = self.added.index(idle), self.tableau.names.index(idle.slack)
        tableau = self.tableau.without_row(self.tableau.basis.index(j))
        weight = len(tableau.costs.numerators) - len(self.added) + position

        def narrowed(line: Line) -> Line:
            tops = line.numerators
            return Line(tops[:j] + tops[j + 1 : weight] + tops[weight + 1 :], line.denominator)

        tableau = Tableau(
            tableau.names[:j] + tableau.names[j + 1 :],
            tuple(basic - (basic > j) for basic in tableau.basis),
            tuple(map(narrowed, tableau.rows)),
            narrowed(tableau.costs),
        )
        return replace(self.at(tableau), added=self.added[:position] + self.added[position + 1 :])

    @cached_property
    def meanings(self) -> list[tuple[Form, Fraction]]:
        """Each column as a form in the variables plus a constant.

        The two parts of a free variable x are given as x/2 and -x/2, which is right for their
        difference: no other combination of them is a linear function of x.
        """
        meanings: list[tuple[Form, Fraction]] = []
        for variable, substitution in enumerate(self.base.substitutions):
            share = ONE / len(substitution.parts)
            for _, sign in substitution.parts:
                meanings.append(({variable: sign * share}, -sign * substitution.offset))
        for row in self.form.rows:
            if row.slack is not None:
                own = row.coefficients[row.slack]
                others = {j: -a / own for j, a in row.coefficients.items() if j != row.slack}
                form, constant = _expanded(others, meanings)
                meanings.append((form, constant + row.rhs / own))
        return meanings

    def in_variables(self, by_column: Form) -> tuple[Form, Fraction] | None:
        """A form in the columns as one in the variables, plus a constant, if it is linear there."""
        if any(by_column.get(j, ZERO) + by_column.get(k, ZERO) for j, k in self.free_pairs):
            return None
        return _expanded(by_column, self.meanings)

    @property
    def free_pairs(self) -> list[tuple[int, int]]:
        """The two columns of each free variable."""
        pairs = (each.parts for each in self.base.substitutions if len(each.parts) > 1)
        return [(plus, minus) for (plus, _), (minus, _) in pairs]

    @cached_property
    def integer_columns(self) -> frozenset[int]:
        """The columns that are integers at every integer point."""
        variables = self.stated.columns
        pairs = zip(variables, self.base.substitutions, strict=True)
        parts = {j for x, substitution in pairs if x.integer for j, _ in substitution.parts}
        return frozenset(parts).union(
            j
            for j, (form, constant) in enumerate(self.meanings)
            if constant.denominator == 1
            and all(variables[k].integer and a.denominator == 1 for k, a in form.items())
        )

    def _renumbered(self, multipliers: Form) -> dict[int, Fraction]:
        own, found = len(self.stated.rows), {}
        for i, y in multipliers.items():
            if i < own:
                row = self.stated.rows[i]
                is_scaled = self.base.program.rows[i] != row
                found[i] = y * row_factor(self.stated, row) if is_scaled else y
            elif (number := self.added[i - own].number) is not None:
                found[number] = y
        return found


def _expanded(by_column: Form, meanings: Sequence[tuple[Form, Fraction]]) -> tuple[Form, Fraction]:
    constant = sum((a * meanings[j][1] for j, a in by_column.items()), ZERO)
    return combined(*((a, meanings[j][0]) for j, a in by_column.items())), constant
