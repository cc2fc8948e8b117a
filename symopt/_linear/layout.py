"""How a course writes a tableau. No choice here changes a pivot."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from symopt._linear.notation import combination
from symopt._linear.tableau import Tableau
from symopt._model.blocks import Block, Cell, Equation, Equations, Table
from symopt._model.linear import Sense
from symopt._model.maths import Combination, Marked, Maths, formula
from symopt._model.names import symbol, unused
from symopt._model.problem import Problem


@dataclass(frozen=True)
class Layout:
    """Minimising -z and maximising z give the same tableau, so `sense` shows only in the words,
    in the standard form and in dictionaries."""

    objective: str = "z"  # the name of the objective as the user stated it
    stated: Sense = Sense.MINIMIZE
    sense: Sense = Sense.MINIMIZE  # of the standard form
    objective_row: Literal["top", "bottom"] = "bottom"
    dictionary: bool = False
    spare: str = "w"  # the name for the objective of phase 1
    big: str = "M"

    @classmethod
    def of(cls, problem: Problem) -> "Layout":
        """The course's layout, with names that the problem does not use."""
        taken = {variable.name for variable in problem.variables}
        objective = unused(problem.objective_name or "z", taken)
        spare, big = (unused(name, {*taken, objective}) for name in "wM")
        return cls(objective, problem.sense, spare=spare, big=big)

    @property
    def auxiliary(self) -> "Layout":
        """For phase 1."""
        return replace(self, objective=self.spare, stated=Sense.MINIMIZE)

    @property
    def noun(self) -> str:
        """What is read to choose the entering variable."""
        if self.dictionary:
            return "objective coefficient"
        return "reduced cost" if self.sense is Sense.MINIMIZE else "objective-row entry"

    @property
    def improving(self) -> str:
        return "negative" if self._sign > 0 else "positive"

    @property
    def worsening(self) -> str:
        return "positive" if self._sign > 0 else "negative"

    @property
    def container(self) -> str:
        return "dictionary" if self.dictionary else "tableau"

    @property
    def goal(self) -> Maths:
        """What the standard form optimises: z or -z."""
        return self._signed(self.stated.sign * self.sense.sign)

    def cost(self, tableau: Tableau, j: int) -> Maths:
        """Entry j of the objective row, as it is shown."""
        return self._entry(tableau, j, self._sign)

    def value(self, tableau: Tableau) -> Maths:
        """`z = 5`, for the objective as it was stated."""
        value = self._entry(tableau, tableau.width, -self.stated.sign)
        return formula("{} = {}", symbol(self.objective), value)

    def row_name(self, i: int | None) -> Maths:
        """For row operations. None is the objective row."""
        return formula("R_{}", symbol(self.objective) if i is None else i + 1)

    def show(
        self,
        tableau: Tableau,
        marked: tuple[int, int] | None = None,
        row_ratios: Mapping[int, Fraction] | None = None,
        column_ratios: Mapping[int, Fraction] | None = None,
    ) -> Block:
        """The tableau, with the entry at `marked` singled out and any ratios beside it."""
        if self.dictionary:
            return self._dictionary(tableau)
        n = tableau.width
        rows: list[list[Cell]] = [
            [symbol(tableau.names[basic]), *(line[j] for j in range(n + 1))]
            for basic, line in zip(tableau.basis, tableau.rows, strict=True)
        ]
        if marked:
            rows[marked[0]][1 + marked[1]] = Marked(tableau.rows[marked[0]][marked[1]])
        header: list[Cell] = ["Basis", *map(symbol, tableau.names), "RHS"]
        costs: list[Cell] = [self._signed(-self.stated.sign)]
        costs += [self.cost(tableau, j) for j in range(n + 1)]
        if row_ratios:
            header.append("Ratio")
            costs.append("")
            rows = [[*cells, row_ratios.get(i, "")] for i, cells in enumerate(rows)]
        on_top = self.objective_row == "top"
        rules = [1 if on_top else len(rows)] if rows else []
        rows.insert(0 if on_top else len(rows), costs)
        if column_ratios:
            rules.append(len(rows))
            rows.append(["Ratio", *(column_ratios.get(j, "") for j in range(n + 1))])
        columns = (1, n + 1, n + 2) if row_ratios else (1, n + 1)
        return Table(tuple(header), tuple(map(tuple, rows)), columns, tuple(rules))

    @property
    def _sign(self) -> int:
        return self.sense.sign if self.dictionary else 1

    def _signed(self, sign: int) -> Maths:
        return Combination(((sign, symbol(self.objective)),))

    def _entry(self, tableau: Tableau, j: int, sign: int) -> Maths:
        plain = sign * tableau.costs[j]
        if not (tableau.penalty and tableau.penalty[j]):
            return plain
        terms = ((plain, None), (sign * tableau.penalty[j], symbol(self.big)))
        return Combination(terms[::-1] if plain < 0 < terms[1][0] else terms)

    def _dictionary(self, tableau: Tableau) -> Equations:
        names, nonbasic, sign = tableau.names, tableau.nonbasic, self.sense.sign
        rows = []
        for basic, line in zip(tableau.basis, tableau.rows, strict=True):
            terms = {j: -line[j] for j in nonbasic}
            right = combination(terms, names, line[tableau.width], constant_first=True)
            rows.append(Equation(symbol(names[basic]), "=", right))
        costs = {j: sign * tableau.costs[j] for j in nonbasic}
        objective = combination(costs, names, sign * tableau.value, constant_first=True)
        if (penalty := tableau.penalty) and any(penalty.numerators[: tableau.width + 1]):
            terms = {j: penalty[j] for j in nonbasic}
            total = combination(terms, names, -penalty[tableau.width], constant_first=True)
            template = "{} + {}({})" if sign > 0 else "{} - {}({})"
            objective = formula(template, objective, symbol(self.big), total)
        rows.insert(
            0 if self.objective_row == "top" else len(rows), Equation(self.goal, "=", objective)
        )
        return Equations(tuple(rows))
