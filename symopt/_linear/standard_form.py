"""A linear program as: minimise constant + c x so that A x = b and x >= 0; and the way back.

A *variable* is one of the program's own; a *column* is one of the standard form's.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Literal, TypeAlias

from symopt._model.linear import Column, LinearProgram, Row
from symopt._model.names import Name, unused

Naming: TypeAlias = Literal["s", "numbered"]

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Substitution:
    """variable = offset + sum(sign * column): one part, or two for a free variable."""

    parts: tuple[tuple[int, int], ...]  # (column, sign)
    offset: Fraction = ZERO
    row: int | None = None  # the program's row that stated this bound, and is now needless


@dataclass(frozen=True)
class Equality:
    """A row of A x = b. It is `sign` times one side of the program's row `source`."""

    coefficients: Mapping[int, Fraction]  # by column, the slack's too
    rhs: Fraction
    sign: int
    source: int | None  # None for the upper bound of a variable
    slack: int | None  # its column


@dataclass(frozen=True)
class StandardForm:
    program: LinearProgram
    substitutions: tuple[Substitution, ...]  # by variable
    names: tuple[str, ...]  # by column: the variables' parts, then the slacks
    costs: tuple[Fraction, ...]
    constant: Fraction
    rows: tuple[Equality, ...] = ()
    naming: Naming = "s"

    def direction(self, columns: Sequence[Fraction]) -> dict[str, Fraction]:
        """How the variables move when the columns move by these amounts."""
        return {
            variable.name: sum((sign * columns[j] for j, sign in substitution.parts), ZERO)
            for variable, substitution in zip(self.program.columns, self.substitutions, strict=True)
        }

    def point(self, columns: Sequence[Fraction]) -> dict[str, Fraction]:
        """The variables' values, from the columns'."""
        moves = zip(self.direction(columns).items(), self.substitutions, strict=True)
        return {name: move + substitution.offset for (name, move), substitution in moves}

    def columns_at(self, values: Sequence[Fraction]) -> list[Fraction]:
        """The columns' values, from the variables'. A broken inequality gives a negative one."""
        columns = [ZERO] * len(self.names)
        for value, substitution in zip(values, self.substitutions, strict=True):
            for j, sign in substitution.parts:
                part = sign * (value - substitution.offset)
                columns[j] = max(part, ZERO) if len(substitution.parts) > 1 else part
        for row in self.rows:
            if row.slack is not None:
                used = sum(a * columns[j] for j, a in row.coefficients.items())
                columns[row.slack] = (row.rhs - used) / row.coefficients[row.slack]
        return columns

    def multipliers(
        self, duals: Sequence[Fraction], reduced_costs: Sequence[Fraction]
    ) -> dict[int, Fraction]:
        """A certificate's multipliers on the program's rows, from y and c - y A >= 0."""
        found = [ZERO] * len(self.program.rows)
        for row, y in zip(self.rows, duals, strict=False):
            if row.source is not None and y:
                found[row.source] += row.sign * y
        for variable, substitution in enumerate(self.substitutions):
            if (i := substitution.row) is not None:
                j, sign = substitution.parts[0]
                found[i] = sign * reduced_costs[j] / self.program.rows[i].coefficients[variable]
        return {i: y for i, y in enumerate(found) if y}

    def substituted(
        self, coefficients: Mapping[int, Fraction]
    ) -> tuple[dict[int, Fraction], Fraction]:
        """A combination of the variables as one of the columns, and a constant."""
        by_column, constant = {}, ZERO
        for variable, a in coefficients.items():
            substitution = self.substitutions[variable]
            if substitution.offset:
                constant += a * substitution.offset
            for j, sign in substitution.parts:
                by_column[j] = a if sign > 0 else -a
        return by_column, constant

    def fresh_names(self, letter: str) -> Iterator[str]:
        """Unused names for more columns: s3, s4, ..., or numbered on from the variables."""
        variables = [column.name for column in self.program.columns]
        return _fresh_names(letter, self.naming, variables, {*self.names, *variables})

    def with_row(self, row: Row, slack: str = "") -> "StandardForm":
        """The form of the program with one more one-sided row. Its slack has coefficient 1."""
        ((side, direction),) = _sides(row.lower, row.upper)
        coefficients, constant = self.substituted(row.coefficients)
        source, column = len(self.program.rows), len(self.names)
        added = _equality(coefficients, side - constant, direction, source, column, direction)
        return replace(
            self,
            program=replace(self.program, rows=(*self.program.rows, row)),
            names=(*self.names, slack or next(self.fresh_names("s"))),
            costs=(*self.costs, ZERO),
            rows=(*self.rows, added),
        )


def standard_form(program: LinearProgram, naming: Naming = "s") -> StandardForm:
    """The standard form, with b >= 0. A variable is split only if nothing bounds it."""
    substitutions, names = _substitutions(program)
    form = StandardForm(program, substitutions, names, (), ZERO, naming=naming)
    slack_names, slacks, rows = form.fresh_names("s"), list[str](), []
    for source, row in _remaining_rows(program, substitutions):
        coefficients, constant = form.substituted(row.coefficients)
        for side, direction in _sides(row.lower, row.upper):
            rhs, column = side - constant, len(names) + len(slacks)
            sign = -1 if rhs < 0 or (rhs == 0 and direction < 0) else 1
            rows.append(_equality(coefficients, rhs, direction, source, column, sign))
            if direction:
                slacks.append(next(slack_names))
    sense = program.sense.sign
    costs, constant = form.substituted({j: sense * x.cost for j, x in enumerate(program.columns)})
    return replace(
        form,
        names=(*names, *slacks),
        costs=tuple(costs.get(j, ZERO) for j in range(len(names) + len(slacks))),
        constant=constant + sense * program.constant,
        rows=tuple(rows),
    )


def _equality(
    coefficients: Mapping[int, Fraction],
    rhs: Fraction,
    direction: int,
    source: int | None,
    column: int,
    sign: int,
) -> Equality:
    terms = {**coefficients, column: Fraction(direction)} if direction else coefficients
    signed = terms if sign > 0 else {j: -a for j, a in terms.items()}
    return Equality(signed, sign * rhs, sign, source, column if direction else None)


def _sides(lower: Fraction | None, upper: Fraction | None) -> list[tuple[Fraction, int]]:
    """Each side of a row, with the coefficient of the slack that it needs."""
    if lower is not None and lower == upper:
        return [(lower, 0)]
    return [(side, direction) for side, direction in ((lower, -1), (upper, 1)) if side is not None]


def _remaining_rows(
    program: LinearProgram, substitutions: Sequence[Substitution]
) -> Iterator[tuple[int | None, Row]]:
    absorbed = {substitution.row for substitution in substitutions}
    yield from ((i, row) for i, row in enumerate(program.rows) if i not in absorbed)
    for j, variable in enumerate(program.columns):
        if variable.lower is not None and variable.upper is not None:
            yield None, Row("", {j: ONE}, upper=variable.upper)


def _substitutions(program: LinearProgram) -> tuple[tuple[Substitution, ...], tuple[str, ...]]:
    lone_rows: dict[int, list[int]] = {}
    for i, row in enumerate(program.rows):
        if len(row.coefficients) == 1 and (row.lower is None) != (row.upper is None):
            lone_rows.setdefault(next(iter(row.coefficients)), []).append(i)
    taken = {variable.name for variable in program.columns}
    substitutions, names = [], list[str]()
    for j, variable in enumerate(program.columns):
        first, name = len(names), variable.name
        bound = _bound(variable, {i: program.rows[i] for i in lone_rows.get(j, ())})
        if bound is None:
            substitutions.append(Substitution(((first, 1), (first + 1, -1))))
            names += [unused(_raised(name, sign), taken) for sign in "+-"]
        else:
            sign, offset, source = bound
            substitutions.append(Substitution(((first, sign),), offset, source))
            names.append(name if sign > 0 and not offset else unused(name, taken))
        taken.update(names[first:])
    return tuple(substitutions), tuple(names)


def _bound(variable: Column, rows: Mapping[int, Row]) -> tuple[int, Fraction, int | None] | None:
    """The bound to measure the variable from: 1 if lower or -1 if upper, its value, and its row."""
    if variable.lower is not None:
        return 1, variable.lower, None
    if variable.upper is not None:
        return -1, variable.upper, None
    stated = []
    for i, row in rows.items():
        ((side, direction),), (a,) = _sides(row.lower, row.upper), row.coefficients.values()
        if not variable.integer or (side / a).denominator == 1:  # its column must be integer too
            stated.append((1 if direction * a < 0 else -1, side / a, i))
    return max(stated, key=lambda bound: (bound[0], bound[0] * bound[1]), default=None)


def _raised(name: str, sign: str) -> str:
    parts = Name.parse(name)
    return str(replace(parts, superscript=sign)) if parts and not parts.superscript else name + sign


def _fresh_names(
    letter: str, naming: Naming, variables: Sequence[str], taken: Collection[str]
) -> Iterator[str]:
    first = 1
    if naming == "numbered":
        last = Name.parse(variables[-1]) if variables else None
        letter, first = last.base if last and last.subscripts else "x", len(variables) + 1
    names = (f"{letter}{number}" for number in count(first))
    return (name for name in names if unused(name, taken) == name)
