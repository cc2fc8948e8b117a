"""Sensitivity as it is worked from the optimal tableau, beside the ranges that were proved."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from symopt._linear.exact import Answer
from symopt._linear.layout import Layout
from symopt._linear.notation import agree, at, combination, interval, names_of
from symopt._linear.rows import left_side
from symopt._linear.standard_form import ZERO
from symopt._linear.tableau import Tableau
from symopt._model.blocks import Block, Boxed, Cell, Items, Sentence, Table, say, series
from symopt._model.certificates.duality import rhs_of
from symopt._model.linear import LinearProgram
from symopt._model.maths import Maths, formula
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step

Pair: TypeAlias = tuple[Fraction | None, Fraction | None]
Condition: TypeAlias = tuple[Fraction, Fraction]  # value + rate * δ >= 0

_MOST_WORKED = 12


@dataclass(frozen=True)
class OptimalBasis(Step):
    tableau: Tableau
    point: Mapping[str, Fraction]
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        value = self.layout.value(self.tableau)
        yield say("The simplex method ends at {}, with {}.", at(self.point), value)
        if detail > Detail.BRIEF:
            yield self.layout.show(self.tableau)


@dataclass(frozen=True)
class RhsRanges(Step):
    answer: Answer
    prices: tuple[Pair, ...]  # for a fall and for a rise; None where that is infeasible
    ranges: tuple[Pair, ...]
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        rows = self.answer.form.program.rows
        if not rows:
            yield say("There are no constraints other than signs.")
            return
        sign, multipliers = self.layout.stated.sign, self.answer.multipliers
        yield say(
            "The shadow price of a constraint is the rate at which the optimal {} changes with "
            "its right-hand side. This basis gives the prices $c_B^T B^(-1)$, which for the "
            "problem as stated are {}.",
            symbol(self.layout.objective),
            series(sign * multipliers.get(i, ZERO) for i in range(len(rows))),
        )
        yield say(
            "If $b_i$ grows by $δ$, the basic variables change by $δ$ times the matching column "
            "of $B^(-1)$, and the basis stays optimal while they stay nonnegative."
        )
        movable = [i for i, pair in enumerate(self.prices) if pair != (None, None)]
        conditions = {i: self._conditions(i) for i in movable}
        if _worked(detail, len(movable)):
            yield Items(tuple(_solved(_side(i), rhs_of(rows[i]), conditions[i]) for i in movable))
        narrow = [
            i for i in movable if _basis_range(rhs_of(rows[i]), conditions[i]) != self.ranges[i]
        ]
        if narrow:
            yield say(
                "The optimum is degenerate or not unique, so one basis does not tell the whole "
                "story for {}: past the end of its range, other optimal bases take over. The table "
                "allows for all of them.",
                series(map(_side, narrow)),
            )
        yield from self._table()

    def _conditions(self, i: int) -> list[Condition]:
        form, tableau = self.answer.form, self.answer.tableau
        free = {j for how in form.substitutions if len(how.parts) > 1 for j, _ in how.parts}
        lines = [line for j, line in zip(tableau.basis, tableau.rows, strict=True) if j not in free]
        for variable, how in enumerate(form.substitutions):
            if how.row == i:  # the bound from which a column is measured moves
                (j, sign), a = how.parts[0], form.program.rows[i].coefficients[variable]
                return [(line[tableau.width], -sign * line[j] / a) for line in lines]
        k = next(k for k, equality in enumerate(form.rows) if equality.source == i)
        return [
            (line[tableau.width], form.rows[k].sign * tableau.weights(line)[k]) for line in lines
        ]

    def _table(self) -> Iterator[Block]:
        rows, point = self.answer.form.program.rows, self.answer.values
        kinked = any(down != up or down is None for down, up in self.prices)
        if kinked:
            yield say(
                "Here a fall and a rise can have different prices. Each holds from the present "
                "value to its end of the range; “infeasible” means that any such change leaves no "
                "feasible point."
            )
        prices = ("Price of a fall", "Price of a rise") if kinked else ("Shadow price",)
        cells: list[tuple[Cell, ...]] = [
            (
                r.name or str(i + 1),
                rhs_of(r),
                abs(rhs_of(r) - left_side(r, point)),
                *("infeasible" if y is None else y for y in self.prices[i][: len(prices)]),
                interval(*self.ranges[i]),
            )
            for i, r in enumerate(rows)
        ]
        yield Table(("Constraint", formula("b_i"), "Slack", *prices, "Range"), tuple(cells), (1,))


@dataclass(frozen=True)
class CostRanges(Step):
    answer: Answer
    ranges: tuple[Pair, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        answer, program = self.answer, self.answer.form.program
        yield say(
            "If the cost of a variable grows by $δ$, the point stays feasible and only the "
            "objective row changes. The basis stays optimal while that row stays nonnegative."
        )
        found = [
            (_cost(x.name), x.cost, self._conditions(j)) for j, x in enumerate(program.columns)
        ]
        if _worked(detail, len(found)):
            yield Items(tuple(_solved(*each) for each in found))
        narrow = [
            name
            for (name, cost, conditions), proved in zip(found, self.ranges, strict=True)
            if _basis_range(cost, conditions) != proved
        ]
        if narrow:
            yield say(
                "The vertex is degenerate, so it has other bases, and for {} they keep it optimal "
                "over {}. The table allows for all of them.",
                series(narrow),
                agree(len(narrow), "a wider range", "wider ranges"),
            )
        reduced = [x.cost for x in program.columns]
        for i, y in answer.multipliers.items():
            for j, a in program.rows[i].coefficients.items():
                reduced[j] -= program.sense.sign * y * a
        rows = (
            (symbol(x.name), answer.point[x.name], x.cost, cost, interval(*proved))
            for x, cost, proved in zip(program.columns, reduced, self.ranges, strict=True)
        )
        yield Table(("Variable", "Value", "Cost", "Reduced cost", "Range"), tuple(rows), (1,))

    def _conditions(self, variable: int) -> list[Condition]:
        form, tableau = self.answer.form, self.answer.tableau
        change, _ = form.substituted({variable: Fraction(form.program.sense.sign)})
        rates = tableau.priced([change.get(j, ZERO) for j in range(tableau.width)])
        return [(tableau.costs[j], rates[j]) for j in tableau.nonbasic]


@dataclass(frozen=True)
class Summary(Step):
    program: LinearProgram
    prices: tuple[Pair, ...]
    rhs_ranges: tuple[Pair, ...]
    cost_ranges: tuple[Pair, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("Each range is for a change in that one number, with the others as they are.")
        if len(self.prices) + len(self.cost_ranges) > _MOST_WORKED:
            yield Boxed(("The shadow prices and the ranges are those of the two tables.",))
            return
        lines = [self._price(i) for i in range(len(self.prices))]
        for name, (lower, upper) in zip(names_of(self.program), self.cost_ranges, strict=True):
            template = '"the point stays optimal for"  {} ∈ {}'
            lines.append(formula(template, _cost(name), interval(lower, upper)))
        yield Boxed(tuple(lines))

    def _price(self, i: int) -> Maths:
        (down, up), (lower, upper) = self.prices[i], self.rhs_ranges[i]
        b = rhs_of(self.program.rows[i])
        pieces = [(down, lower, upper)] if down == up else [(down, lower, b), (up, b, upper)]
        shown = [
            formula('{}  "for"  {} ∈ {}', price, _side(i), interval(start, end))
            for price, start, end in pieces
            if price is not None
        ]
        if not shown:
            return formula('{}  "cannot change alone"', _side(i))
        return formula('"shadow price"  ' + ",  ".join(["{}"] * len(shown)), *shown)


def _side(i: int) -> Maths:
    return formula("b_{}", i + 1)


def _cost(name: str) -> Maths:
    return formula("c({})", symbol(name))


def _worked(detail: Detail, count: int) -> bool:
    return count > 0 and (
        detail is Detail.FULL or (detail is Detail.NORMAL and count <= _MOST_WORKED)
    )


def _basis_range(number: Fraction, conditions: Iterable[Condition]) -> Pair:
    ends = [(rate, number - value / rate) for value, rate in conditions if rate]
    lower = max((end for rate, end in ends if rate > 0), default=None)
    return lower, min((end for rate, end in ends if rate < 0), default=None)


def _solved(name: Maths, number: Fraction, conditions: Sequence[Condition]) -> Sentence:
    shown = [
        formula("{} ≥ 0", combination([rate], ["delta"], value, constant_first=True))
        for value, rate in dict.fromkeys(conditions)
        if rate
    ]
    if not shown:
        return say("For {}, nothing limits $δ$.", name)
    template = "For {} we need {}, so $δ ∈ {}$ and ${} ∈ {}$."
    change, whole = (interval(*_basis_range(start, conditions)) for start in (ZERO, number))
    return say(template, name, series(shown), change, name, whole)
