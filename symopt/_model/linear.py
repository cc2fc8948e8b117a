"""A linear or mixed-integer program as sparse rational data, free of sympy.

optimise  constant + sum(cost * x)
so that   row.lower <= sum(row.coefficients[j] * x[j]) <= row.upper   for every row
          column.lower <= x[j] <= column.upper                        for every column

A missing side is None.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction


class Sense(StrEnum):
    MINIMIZE = "minimize"
    MAXIMIZE = "maximize"

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to minimise."""
        return 1 if self is Sense.MINIMIZE else -1


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    cost: Fraction = Fraction(0)
    lower: Fraction | None = None
    upper: Fraction | None = None
    integer: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    name: str
    coefficients: Mapping[int, Fraction]  # by the column's position; no zeros
    lower: Fraction | None = None
    upper: Fraction | None = None


@dataclass(frozen=True)
class LinearProgram:
    sense: Sense
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    constant: Fraction = Fraction(0)

    @property
    def has_integers(self) -> bool:
        return any(column.integer for column in self.columns)
