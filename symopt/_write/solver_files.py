"""What the writers of MPS and LP files share. Both formats hold only decimals and plain names."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from symopt._model.errors import InputError
from symopt._model.linear import Column, LinearProgram, Row
from symopt._model.numbers import spell_rational
from symopt._model.problem import Problem

_INFINITE = 10**20  # solvers read a side of this size as no side at all
_LONGEST_NAME = 200
_WIDEST_PLAIN = 12  # the width of a number in a fixed MPS file


def decimal_program(problem: Problem, form: str) -> tuple[LinearProgram, list[str]]:
    """The same problem in finite decimals, with a remark on each change that this took.

    A row is multiplied by what its denominators need, and a bound such as 1/3 becomes a row.
    """
    if (linear := problem.linear) is None:
        raise InputError(
            f"{form} holds only a linear or integer program with rational data, one objective"
            " and no strict inequality",
            hint="Write this problem as a .opt file.",
        )
    if (factor := _factor([linear.constant, *(column.cost for column in linear.columns)])) > 1:
        raise InputError(
            f"{form} holds only decimals, and a coefficient of the objective has no exact one",
            hint=f"Multiply the objective by {spell_rational(factor)}, or write a .opt file.",
        )
    columns, rows, remarks = [], [], []
    for j, column in enumerate(linear.columns):
        if _factor([column.lower, column.upper]) > 1:
            rows.append(Row(f"{column.name}_bounds", {j: Fraction(1)}, column.lower, column.upper))
            remarks.append(f"The bounds of {column.name} are written as a row.")
            column = replace(column, lower=None, upper=None)
        columns.append(column)
    rows = [*linear.rows, *rows]
    for i, row in enumerate(rows):
        if (factor := _factor([row.lower, row.upper, *row.coefficients.values()])) > 1:
            rows[i] = _scaled(row, factor)
            remarks.append(f"Row {row.name or i + 1} is multiplied by {spell_rational(factor)}.")
    parts: list[Row | Column] = [*rows, *columns]
    if any(x and abs(x) >= _INFINITE for part in parts for x in (part.lower, part.upper)):
        raise InputError(
            f"in {form}, a bound or a right side of 1e20 or more would be read as infinite",
            hint="Rescale the problem, or write it as a .opt file.",
        )
    return replace(linear, columns=tuple(columns), rows=tuple(rows)), remarks


def one_sided(row: Row) -> list[Row]:
    """The row as an equation, or as one inequality for each side that it has."""
    if row.lower is not None and row.upper is not None and row.lower != row.upper:
        return [replace(row, upper=None), replace(row, lower=None)]
    return [] if row.lower is None and row.upper is None else [row]


def legal_names(names: list[str], legal: Callable[[str], str]) -> list[str]:
    """Distinct names that the format allows. One that is already so stays as it is."""
    reserved = {name for name in names if legal(name[:_LONGEST_NAME]) == name}
    chosen: dict[str, None] = {}
    copies: dict[str, int] = {}
    for name in names:
        candidate = stem = legal(name[:_LONGEST_NAME])
        while candidate in chosen or (candidate != name and candidate in reserved):
            copies[stem] = copies.get(stem, 1) + 1
            candidate = f"{stem}_{copies[stem]}"
        chosen[candidate] = None
    return list(chosen)


def row_names(problem: Problem, rows: Iterable[Row]) -> list[str]:
    """A name for each row, and last, one for the objective."""
    names = [row.name or f"c{i}" for i, row in enumerate(rows, 1)]
    return [*names, problem.objective_name or "obj"]


def renamings(columns: Iterable[Column], names: list[str]) -> Iterator[str]:
    for column, name in zip(columns, names, strict=True):
        if column.name != name:
            yield f"{name} stands for {column.name}."


def one_line(text: str) -> str:
    """Text that cannot break out of a comment."""
    return "".join(c if c.isprintable() and c != "\\" else " " for c in text).strip()


def decimal(value: Fraction) -> str:
    """The exact decimal of a number that has one.

    >>> [decimal(Fraction(n, d)) for n, d in [(-5, 4), (300, 1), (3, 10**15)]]
    ['-1.25', '300', '3e-15']
    """
    places = value.denominator.bit_length() - 1  # at least its powers of 2 and of 5
    sign, digits, _ = Decimal(value.numerator * 10**places // value.denominator).as_tuple()
    kept = len(bytes(digits).rstrip(b"\0")) or 1
    number = Decimal((sign, digits[:kept], len(digits) - kept - places))
    plain = f"{number:f}"
    return plain if len(plain) <= _WIDEST_PLAIN else min(plain, f"{number:e}", key=len)


def _factor(values: Iterable[Fraction | None]) -> int:
    """The least whole number whose product with each value is a finite decimal."""
    common = math.lcm(*(value.denominator for value in values if value is not None))
    return common // math.gcd(common, 10 ** common.bit_length())


def _scaled(row: Row, factor: int) -> Row:
    lower, upper = (None if side is None else side * factor for side in (row.lower, row.upper))
    return Row(row.name, {j: a * factor for j, a in row.coefficients.items()}, lower, upper)
