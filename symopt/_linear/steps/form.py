"""Steps that set a problem up for pivoting, and bring the answer back."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symopt._linear.layout import Layout
from symopt._linear.notation import agree, at, combination, listed, names_of
from symopt._linear.standard_form import ZERO, StandardForm, Substitution
from symopt._linear.tableau import Tableau
from symopt._model.blocks import Block, Equation, Sentence, Statement, counted, display, say, series
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.maths import Maths, equals, formula
from symopt._model.names import symbol
from symopt._model.problem import SparseProblem
from symopt._model.steps import Detail, Step


def standard_program(form: StandardForm, sense: Sense = Sense.MINIMIZE) -> LinearProgram:
    """The standard form as a program in its own right."""
    costs = zip(form.names, form.costs, strict=True)
    columns = tuple(Column(name, sense.sign * cost, ZERO) for name, cost in costs)
    rows = tuple(Row("", row.coefficients, row.rhs, row.rhs) for row in form.rows)
    return LinearProgram(sense, columns, rows, sense.sign * form.constant)


def replacements(form: StandardForm) -> dict[str, Maths]:
    """Each variable that is not itself a column, in terms of the columns."""
    return {
        name: _replacement(form, substitution)
        for name, substitution in zip(names_of(form.program), form.substitutions, strict=True)
        if form.names[substitution.parts[0][0]] != name
    }


def _replacement(form: StandardForm, substitution: Substitution) -> Maths:
    parts = {j: Fraction(sign) for j, sign in substitution.parts}
    return combination(parts, form.names, substitution.offset, constant_first=True)


@dataclass(frozen=True)
class Standardised(Step):
    form: StandardForm
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        changes = [*self._objective(), *self._variables(), *self._rows()]
        if not changes:
            yield say(
                "The problem is already in standard form: equations in nonnegative variables."
            )
            return
        if detail > Detail.BRIEF:
            yield from changes
        yield say("The standard form is")
        yield Statement(SparseProblem(standard_program(self.form, self.layout.sense)))

    def _objective(self) -> Iterator[Sentence]:
        layout = self.layout
        if layout.sense is not layout.stated:
            template = "To {} the objective {} we {} {}."
            z = symbol(layout.objective)
            yield say(template, layout.stated.value, z, layout.sense.value, layout.goal)

    def _variables(self) -> Iterator[Sentence]:
        written = replacements(self.form)
        free, bounded, bounds = [], [], []
        for name, how in zip(names_of(self.form.program), self.form.substitutions, strict=True):
            if len(how.parts) == 2:
                free.append(name)
            elif name in written:
                bounded.append(name)
                template = "{} ≥ {}" if how.parts[0][1] > 0 else "{} ≤ {}"
                bounds.append(formula(template, symbol(name), how.offset))
        if bounded:
            yield say(
                "Since {}, we substitute {}, where {} nonnegative.",
                series(bounds),
                series(equals(symbol(name), written[name]) for name in bounded),
                agree(len(bounded), "the new variable is", "the new variables are"),
            )
        if free:
            yield say(
                "{} the difference of two nonnegative ones: {}.",
                agree(len(free), "The free variable becomes", "Each free variable becomes"),
                series(equals(symbol(name), written[name]) for name in free),
            )

    def _rows(self) -> Iterator[Sentence]:
        rows, names = self.form.rows, self.form.names
        for direction, template in (
            (1, "We add the slack {} {} to the left of the $≤$ {}."),
            (-1, "We subtract the surplus {} {} from the left of the $≥$ {}."),
        ):
            slacks = [
                names[row.slack]
                for row in rows
                if row.slack is not None and row.sign * row.coefficients[row.slack] == direction
            ]
            if slacks:
                plural = "s" * (len(slacks) > 1)
                yield say(template, f"variable{plural}", listed(slacks), f"constraint{plural}")
        for zero, purpose in ((False, "right-hand side positive"), (True, "surplus positive")):
            turned = [i + 1 for i, r in enumerate(rows) if r.sign < 0 and (r.rhs == 0) == zero]
            if turned:
                yield say(
                    "{} {} {} multiplied by $-1$ to make the {}{}.",
                    agree(len(turned), "Row", "Rows"),
                    series(turned),
                    agree(len(turned), "is", "are"),
                    "coefficient of the " if zero else "",
                    purpose,
                )


@dataclass(frozen=True)
class FirstBasis(Step):
    """A feasible basis that needs no phase 1: one at hand, or one that the user gave."""

    tableau: Tableau
    point: Mapping[str, Fraction]
    layout: Layout
    given: bool = False
    priced: bool = False  # some basic variable has a cost

    def explain(self, detail: Detail) -> Iterator[Block]:
        basis = [self.tableau.names[j] for j in self.tableau.basis]
        if not basis:
            yield say("There are no equations, so the basis is empty.")
        elif self.given:
            yield say("We start from the basis of {}, solving the equations for it.", listed(basis))
        else:
            template = "The {} of {} {} an identity matrix, which gives a first feasible basis."
            n = len(basis)
            yield say(
                template, agree(n, "column", "columns"), listed(basis), agree(n, "is", "form")
            )
        if self.priced and detail > Detail.BRIEF:
            yield say("The basic variables are eliminated from the objective.")
        yield say(
            "The first point is {}, with {}.", at(self.point), self.layout.value(self.tableau)
        )


@dataclass(frozen=True)
class Artificials(Step):
    """Artificial variables complete the first basis."""

    tableau: Tableau
    layout: Layout
    revised: bool = False

    def explain(self, detail: Detail) -> Iterator[Block]:
        tableau, layout = self.tableau, self.layout
        rows = [i for i, j in enumerate(tableau.basis) if j >= tableau.real_width]
        names = tableau.names[tableau.real_width :]
        yield say(
            "{} {} {} no variable that could start in the basis, so we add the artificial {} {}.",
            agree(len(rows), "Row", "Rows"),
            series(i + 1 for i in rows),
            agree(len(rows), "has", "have"),
            agree(len(rows), "variable", "variables"),
            listed(names),
        )
        total = combination([Fraction(1)] * len(names), names)
        if tableau.penalty:
            charge = formula("{}({})" if len(names) > 1 else "{} {}", symbol(layout.big), total)
            yield say(
                "To drive {} out we {} {}, where {} is larger than any number that we meet.",
                agree(len(names), "it", "them"),
                layout.sense.value,
                formula("{} + {}" if layout.sense.sign > 0 else "{} - {}", layout.goal, charge),
                symbol(layout.big),
            )
        else:
            yield say(
                "The problem is feasible exactly when ${} = {}$ can fall to 0, so we {}.",
                symbol(layout.spare),
                total,
                say("{} {} first", layout.sense.value, layout.auxiliary.goal),
            )
        if detail > Detail.BRIEF and not self.revised:
            yield say(
                "Using {} to eliminate {} from that objective gives the first objective row.",
                agree(len(rows), "that row", "those rows"),
                listed(names) if len(names) == 1 else "the artificial variables",
            )


@dataclass(frozen=True)
class DependentRows(Step):
    """Rows of the tableau that read 0 = 0 once the artificial variables are zero."""

    artificials: tuple[str, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        n = len(self.artificials)
        yield say(
            "The {} of {} {} zero under every other variable and on the right. {} from the other "
            "equations, so we drop {}.",
            agree(n, "row", "rows"),
            listed(self.artificials),
            agree(n, "is", "are"),
            agree(n, "Its equation follows", "Their equations follow"),
            agree(n, "it", "them"),
        )


@dataclass(frozen=True)
class Independent(Step):
    """Some equations follow from the others."""

    equations: int
    rank: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        template = "The equations have rank {}, so we drop {} that the others imply."
        yield say(template, self.rank, counted(self.equations - self.rank, "equation"))


@dataclass(frozen=True)
class Inconsistent(Step):
    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("Elimination shows that the equations have no solution, whatever the signs.")


@dataclass(frozen=True)
class ObjectiveRestored(Step):
    """The true objective, written in the nonbasic variables of a feasible basis."""

    tableau: Tableau
    layout: Layout
    after_artificials: bool = True
    shown: bool = True

    def explain(self, detail: Detail) -> Iterator[Block]:
        tableau, sign = self.tableau, self.layout.sense.sign
        opening = (
            "We drop the artificial variables and"
            if self.after_artificials
            else "The basis is now feasible, so we"
        )
        yield say("{} return to the true objective.", opening)
        if detail > Detail.BRIEF and self.shown:
            costs = [sign * cost for cost in tableau.entries(tableau.costs)]
            right = combination(costs, tableau.names, sign * tableau.value, constant_first=True)
            yield say("With the basic variables eliminated, it is")
            yield display(Equation(self.layout.goal, "=", right))


@dataclass(frozen=True)
class WayBack(Step):
    """The values of the variables that the standard form replaced."""

    form: StandardForm
    point: Mapping[str, Fraction]

    def explain(self, detail: Detail) -> Iterator[Block]:
        if (written := replacements(self.form)) and detail > Detail.BRIEF:
            values = (
                formula("{} = {} = {}", symbol(x), written[x], self.point[x]) for x in written
            )
            yield say("In the original variables, {}.", series(values))
