"""The simplex tableau, in integers. With B the basis and y = c_B B^-1, it holds

    B^-1 A    B^-1 b    B^-1
    c - y A   -z        -y

The last block is never shown. It records which combination of the starting rows each row is, and
so gives the multipliers of every certificate.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd, lcm

from symopt._linear.standard_form import ONE, ZERO, Equality, StandardForm


@dataclass(frozen=True, slots=True)
class Line:
    """A row of rationals over one positive denominator: far faster than a list of fractions."""

    numerators: tuple[int, ...]
    denominator: int

    @classmethod
    def of(cls, entries: Mapping[int, Fraction], length: int) -> "Line":
        denominator = lcm(*(entry.denominator for entry in entries.values()))
        numerators = [0] * length
        for j, entry in entries.items():
            numerators[j] = entry.numerator * (denominator // entry.denominator)
        return cls(tuple(numerators), denominator)

    def __getitem__(self, j: int) -> Fraction:
        top = self.numerators[j]
        return Fraction(top, self.denominator) if top else ZERO

    def normalised(self, j: int) -> "Line":
        """The multiple whose entry j is 1."""
        common = gcd(*self.numerators) * (1 if self.numerators[j] > 0 else -1)
        return Line(tuple([a // common for a in self.numerators]), self.numerators[j] // common)

    def cleared(self, j: int, unit: "Line") -> "Line":
        """Less the multiple of `unit`, whose entry j is 1, that makes entry j zero."""
        if not (factor := self.numerators[j]):
            return self
        scale = unit.denominator
        tops = [a * scale - factor * b for a, b in zip(self.numerators, unit.numerators)]  # noqa: B905
        bottom = self.denominator * scale
        if (common := gcd(bottom, *tops)) > 1:
            tops = [top // common for top in tops]
        return Line(tuple(tops), bottom // common)


@dataclass(frozen=True)
class Tableau:
    """Rows and columns are given by position. Column `width` of a line is its right-hand side."""

    names: tuple[str, ...]
    basis: tuple[int, ...]  # the basic column of each row
    rows: tuple[Line, ...]
    costs: Line
    artificials: int = 0  # how many of the last columns are artificial
    penalty: Line | None = None  # in the big-M method, the costs' multiples of M

    @classmethod
    def of(cls, form: StandardForm) -> "Tableau":
        """The first tableau. A row that has no unit column gets an artificial one."""
        units = _unit_columns(form.rows)
        lacking = [i for i in range(len(form.rows)) if i not in units]
        names = (*form.names, *(n for _, n in zip(lacking, form.fresh_names("a"), strict=False)))
        units |= {i: j for j, i in enumerate(lacking, len(form.names))}
        n, m = len(names), len(form.rows)
        rows = tuple(
            Line.of({**row.coefficients, units[i]: ONE, n: row.rhs, n + 1 + i: ONE}, n + 1 + m)
            for i, row in enumerate(form.rows)
        )
        basis = tuple(units[i] for i in range(m))
        blank = cls(names, basis, rows, Line.of({}, n + 1 + m), len(lacking))
        return blank.with_costs(form.costs, form.constant)

    @property
    def width(self) -> int:
        return len(self.names)

    @property
    def real_width(self) -> int:
        """The number of columns that are not artificial."""
        return len(self.names) - self.artificials

    @property
    def nonbasic(self) -> list[int]:
        basic = set(self.basis)
        return [j for j in range(self.width) if j not in basic]

    @property
    def value(self) -> Fraction:
        """Of the objective that is minimised."""
        return -self.costs[self.width]

    @property
    def values(self) -> list[Fraction]:
        """The basic solution, by column."""
        values = [ZERO] * self.width
        for j, row in zip(self.basis, self.rows, strict=True):
            values[j] = row[self.width]
        return values

    @property
    def is_feasible(self) -> bool:
        return all(row.numerators[self.width] >= 0 for row in self.rows)

    @property
    def is_dual_feasible(self) -> bool:
        return all(cost >= 0 for cost in self.costs.numerators[: self.width])

    def rhs(self, i: int) -> Fraction:
        return self.rows[i][self.width]

    def entries(self, line: Line) -> list[Fraction]:
        """The part of a line that lies under the columns."""
        return [line[j] for j in range(self.width)]

    def weights(self, line: Line) -> list[Fraction]:
        """How much of each starting row, and then of each added row, has gone into a line."""
        return [line[j] for j in range(self.width + 1, len(line.numerators))]

    def direction(self, entering: int) -> list[Fraction]:
        """The basic direction of a nonbasic column: how each column moves as it grows by 1."""
        direction = [ZERO] * self.width
        direction[entering] = ONE
        for j, row in zip(self.basis, self.rows, strict=True):
            direction[j] = -row[entering]
        return direction

    def pivot(self, row: int, column: int) -> "Tableau":
        """Make the column basic in the row. The entry there must not be zero."""
        unit = self.rows[row].normalised(column)
        rows = (unit if i == row else old.cleared(column, unit) for i, old in enumerate(self.rows))
        return Tableau(
            self.names,
            (*self.basis[:row], column, *self.basis[row + 1 :]),
            tuple(rows),
            self.costs.cleared(column, unit),
            self.artificials,
            self.penalty and self.penalty.cleared(column, unit),
        )

    def priced(self, costs: Sequence[Fraction], constant: Fraction = ZERO) -> Line:
        """The objective row for these costs, of which those left out at the end are zero."""
        return self._in_basis({**dict(enumerate(costs)), self.width: -constant})

    def with_costs(self, costs: Sequence[Fraction], constant: Fraction = ZERO) -> "Tableau":
        return replace(self, costs=self.priced(costs, constant))

    def with_row(
        self, coefficients: Mapping[int, Fraction], rhs: Fraction, slack: str
    ) -> "Tableau":
        """Add coefficients * x <= rhs as the last row, with a new last column as its slack.

        Basic columns are eliminated from it. There must be no artificial columns.
        """
        n = self.width

        def widened(line: Line) -> Line:
            return Line((*line.numerators[:n], 0, *line.numerators[n:], 0), line.denominator)

        rows = tuple(map(widened, self.rows))
        wider = Tableau((*self.names, slack), self.basis, rows, widened(self.costs))
        last = len(wider.costs.numerators) - 1
        added = wider._in_basis({**coefficients, n: ONE, n + 1: rhs, last: ONE})
        return replace(wider, basis=(*self.basis, n), rows=(*rows, added))

    def without_row(self, i: int) -> "Tableau":
        basis, rows = self.basis[:i] + self.basis[i + 1 :], self.rows[:i] + self.rows[i + 1 :]
        return replace(self, basis=basis, rows=rows)

    def without_artificials(self) -> "Tableau":
        """Drop the artificial columns, none of which may be basic."""
        start, end = self.real_width, self.width

        def narrowed(line: Line) -> Line:
            return Line(line.numerators[:start] + line.numerators[end:], line.denominator)

        rows = tuple(map(narrowed, self.rows))
        return Tableau(self.names[:start], self.basis, rows, narrowed(self.costs))

    def _in_basis(self, entries: Mapping[int, Fraction]) -> Line:
        line = Line.of(entries, len(self.costs.numerators))
        for j, row in zip(self.basis, self.rows, strict=True):
            line = line.cleared(j, row)
        return line


def _unit_columns(rows: Iterable[Equality]) -> dict[int, int]:
    """For each row that has one, the last column that is 1 there and 0 elsewhere."""
    owners: dict[int, int | None] = {}
    for i, row in enumerate(rows):
        for j, a in row.coefficients.items():
            owners[j] = i if a == 1 and j not in owners else None
    return {i: j for j, i in sorted(owners.items()) if i is not None}
