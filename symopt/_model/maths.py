"""Mathematics to be shown, in no particular format.

Numbers, sympy expressions, matrices and constraints are maths as they stand. The few nodes here
say what those cannot: an unevaluated fraction, a fixed order of terms, a decimal beside a value.

`formula` joins them with a template, written as one would on a whiteboard:

    formula("c̄_{} = c_{} - c_B^T B^(-1) A_{}", j, j, j)
    formula("∇f({point}) = {gradient}", point=row(x), gradient=column(g))
    formula('{} ∈ ℤ  "for all" i', x)

Signs and Greek letters are Unicode. `_` and `^` take one character, one hole, or a group in round
brackets, which are dropped. Words go in double quotes, two spaces make a gap, and braces are
doubled. det, log, max and their kin are set upright.

A `str` is always plain words, and is escaped: to show a variable, pass its symbol.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import count
from string import Formatter
from typing import Literal, TypeAlias

from sympy import Expr, MatrixBase

from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, Value
from symopt._model.problem import Constraint


@dataclass(frozen=True)
class Formula:
    """Pieces of a template, with one hole between each two."""

    pieces: tuple[str, ...]
    holes: "tuple[Maths, ...]" = ()


@dataclass(frozen=True)
class Frac:
    """A fraction that is not worked out, as in a ratio test."""

    numerator: "Maths"
    denominator: "Maths"


@dataclass(frozen=True)
class Combination:
    """Coefficient times item, summed in exactly this order, with signs as a person writes them.

    An item of None makes a constant term. Terms whose coefficient is zero are left out.
    """

    terms: "tuple[tuple[Fraction | int | Expr, Maths | None], ...]"


@dataclass(frozen=True)
class Factor:
    """The value in brackets if it is negative or a sum, so that it can stand in a product."""

    value: "Maths"


@dataclass(frozen=True)
class Approx:
    """An exact value, followed by its decimal when that helps the reader."""

    value: Value


@dataclass(frozen=True)
class Rounded:
    """A value shown only as a decimal, to so many significant digits."""

    value: Value | float
    digits: int = 6


@dataclass(frozen=True)
class Grid:
    """A matrix or a column of any maths."""

    rows: "tuple[tuple[Maths, ...], ...]"
    brackets: Literal["[]", "||"] = "[]"
    rule_before: int | None = None  # the column where an augmented matrix is divided


@dataclass(frozen=True)
class Marked:
    """Singled out, like a pivot, in a way that survives greyscale."""

    value: "Maths"


Maths: TypeAlias = (
    Expr | MatrixBase | Constraint | Fraction | Enclosure | int | float | str
    | Formula | Frac | Combination | Factor | Approx | Rounded | Grid | Marked
)  # fmt: skip


def formula(template: str, /, *holes: Maths, **named: Maths) -> Formula:
    """Fill a template; the module's docstring gives its notation."""
    pieces, keys = _split(template)
    return Formula(pieces, tuple(holes[k] if isinstance(k, int) else named[k] for k in keys))


@cache
def _split(template: str) -> tuple[tuple[str, ...], tuple[int | str, ...]]:
    pieces, position = [""], count()
    keys: list[int | str] = []
    for literal, key, _, _ in Formatter().parse(template):
        pieces[-1] += literal
        if key is not None:
            keys.append(int(key) if key.isdigit() else key or next(position))
            pieces.append("")
    return tuple(pieces), tuple(keys)


def joined(items: Iterable[Maths], separator: str = ", ") -> Formula:
    """The items with a piece of template between them: `a, b, c` or `a = b = c`."""
    holes = tuple(items)
    return Formula(("", *[separator] * (len(holes) - 1), "") if holes else ("",), holes)


def row(items: Iterable[Maths]) -> Formula:
    """A point or a short vector on one line: `(a, b, c)`."""
    return formula("({})", joined(items))


def column(items: Iterable[Maths]) -> Grid:
    return Grid(tuple((item,) for item in items))


def assignments(values: Mapping[str, Maths] | Mapping[Expr, Maths]) -> Formula:
    """`x = 1,  y = 2`, from variables or their names."""
    named = ((symbol(x) if isinstance(x, str) else x, value) for x, value in values.items())
    return joined((equals(x, value) for x, value in named), ",  ")


def equals(left: Maths, value: Maths) -> Formula:
    """`left = value`, or `left ≈ value` when the value can only be shown as a decimal."""
    shown = value.value if isinstance(value, Approx) else value
    inexact = isinstance(shown, Enclosure | Rounded | float)
    return formula("{} ≈ {}" if inexact else "{} = {}", left, value)
