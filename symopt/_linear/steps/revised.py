"""The revised simplex method's view of a basis: B, its inverse, and only the costs it needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from symopt._linear.layout import Layout
from symopt._linear.notation import listed, matrix
from symopt._linear.pivoting import Run
from symopt._linear.ratios import least, ratios
from symopt._linear.steps.pivots import Pivot, minimum
from symopt._linear.tableau import Tableau
from symopt._model.blocks import Block, Equation, Heading, display, say
from symopt._model.maths import Factor, Frac, Maths, column, formula, joined, row
from symopt._model.names import symbol
from symopt._model.outcomes import Status
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class System:
    """The data of a phase. The rows of the very first tableau are A and b."""

    first: Tableau
    costs: tuple[Fraction, ...]  # to minimise

    def matrices(self, tableau: Tableau) -> tuple[list[list[Fraction]], list[list[Fraction]]]:
        """B and its inverse."""
        kept = self._kept(tableau)
        basis = [[self.first.rows[k][j] for j in tableau.basis] for k in kept]
        return basis, [[weights[k] for k in kept] for weights in map(tableau.weights, tableau.rows)]

    def basis_blocks(self, tableau: Tableau, layout: Layout) -> Iterator[Block]:
        if not tableau.basis:
            return
        kept, sign = self._kept(tableau), layout.sense.sign
        basis, inverse = map(matrix, self.matrices(tableau))
        values = column(tableau.rhs(i) for i in range(len(kept)))
        prices = row(-sign * tableau.weights(tableau.costs)[k] for k in kept)
        costs = row(sign * self.costs[j] for j in tableau.basis)
        yield say("The basis consists of {}:", listed(tableau.names[j] for j in tableau.basis))
        if len(kept) <= 3:
            three = [formula("B = {}", basis), formula("B^(-1) = {}", inverse)]
            yield display(joined([*three, formula("x_B = B^(-1) b = {}", values)], ",  "))
        else:
            yield display(
                Equation(formula("B"), "=", basis),
                Equation(formula("B^(-1)"), "=", inverse),
                Equation(formula("x_B = B^(-1) b"), "=", row(v[0] for v in values.rows)),
            )
        yield say("With $c_B = {}$, the multipliers are $y^T = c_B^T B^(-1) = {}$.", costs, prices)

    def reduced_costs(
        self, tableau: Tableau, columns: Sequence[int], layout: Layout, detail: Detail
    ) -> Block:
        sign, rows = layout.sense.sign, []
        for j in columns:
            x, cost, reduced = symbol(tableau.names[j]), self.costs[j], tableau.costs[j]
            product: Maths = Factor(sign * (cost - reduced))
            if detail is Detail.FULL and (kept := self._kept(tableau)):
                prices = row(-sign * tableau.weights(tableau.costs)[k] for k in kept)
                product = formula("{} · {}", prices, row(self.first.rows[k][j] for k in kept))
            right = formula(
                "c_{0} - y^T A_{0} = {1} - {2} = {3}", x, sign * cost, product, sign * reduced
            )
            rows.append(Equation(formula("c̄_{}", x), "=", right))
        return display(*rows)

    def _kept(self, tableau: Tableau) -> list[int]:
        """The equations still in use: a dependent one has gone into no row that is left."""
        used = zip(*(tableau.weights(line) for line in tableau.rows), strict=True)
        return [k for k, weights in enumerate(used) if any(weights)]


def _improving(layout: Layout) -> str:
    return "negative" if layout.sense.sign > 0 else "positive"


def _direction(tableau: Tableau, j: int) -> Maths:
    components = row(-line[j] for line in tableau.rows)
    return formula("d_B = -B^(-1) A_{} = {}", symbol(tableau.names[j]), components)


@dataclass(frozen=True)
class RevisedPivot(Pivot):
    system: System

    def _choice(self, detail: Detail) -> Iterator[Block]:
        move, layout = self.move, self.layout
        tableau, found = move.before, ratios(move.before, move.column)
        if move.reason == "artificial":
            yield self._exchange()
            return
        yield from self.system.basis_blocks(tableau, layout)
        columns, opening, why = {
            "bland": (
                [j for j in tableau.nonbasic if j <= move.column],
                f"We compute reduced costs until one is {_improving(layout)}:",
                "So",
            ),
            "dantzig": (tableau.nonbasic, "The reduced costs are", "By Dantzig's rule"),
            "chosen": ([move.column], "The reduced cost of the requested variable is", "So"),
        }[move.reason]
        yield say(opening)
        yield self.system.reduced_costs(tableau, columns, layout, detail)
        direction = _direction(tableau, move.column)
        yield say("{} {} enters, along the basic direction {}.", why, self.entering, direction)
        worked = [Frac(tableau.rhs(i), tableau.rows[i][move.column]) for i in found]
        yield say(
            "The basic variables that fall allow the step length $α = {}$, {}.",
            minimum(worked, found[move.row]),
            self._who_leaves(least(found)),
        )

    def _working(self, detail: Detail) -> Iterator[Block]:
        yield from ()


@dataclass(frozen=True)
class LastBasis(Step):
    """The basis at which a phase of the revised method stops."""

    tableau: Tableau
    status: Status
    column: int  # that nothing blocks, if unbounded
    layout: Layout
    system: System

    @classmethod
    def of(cls, run: Run, layout: Layout, system: System) -> "LastBasis":
        return cls(run.tableau, run.status, run.witness, layout, system)

    def explain(self, detail: Detail) -> Iterator[Block]:
        tableau, layout = self.tableau, self.layout
        unbounded = self.status is Status.UNBOUNDED
        if detail > Detail.BRIEF:
            yield Heading("Final basis", 2)
            yield from self.system.basis_blocks(tableau, layout)
            if columns := [self.column] if unbounded else tableau.nonbasic:
                yield say("The reduced cost is" if len(columns) == 1 else "The reduced costs are")
                yield self.system.reduced_costs(tableau, columns, layout, detail)
        if unbounded:
            yield say(
                "So {} improves the objective, and no component of {} is negative. The step has "
                "no limit, and the problem is unbounded.",
                symbol(tableau.names[self.column]),
                _direction(tableau, self.column) if tableau.rows else "its direction",
            )
            return
        template = "No reduced cost is {}, so the basis is optimal, with {}."
        yield say(template, _improving(layout), layout.value(tableau))
        if self.status is Status.INFEASIBLE:
            yield say("As that is not 0, the problem is infeasible.")
