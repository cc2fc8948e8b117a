"""A linear program in FLINT's rationals, which are ten times as fast as `Fraction`.

    minimise c x   so that   r = A x   and   lower <= (x, r) <= upper

The n columns x are the variables 0 to n - 1, and the m rows r are the variables n to n + m - 1.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from numbers import Rational
from typing import NamedTuple, TypeAlias, cast

from flint import fmpq

from symopt._large.floating import Entries
from symopt._model.linear import Column, LinearProgram, Row

Sparse: TypeAlias = dict[int, fmpq]
Box: TypeAlias = Mapping[int, tuple[int | None, int | None]]  # bounds of integer columns
ZERO, ONE = fmpq(0), fmpq(1)


@dataclass(frozen=True)
class Program:
    costs: list[fmpq]
    rows: list[Sparse]
    lower: list[fmpq | None]  # of every variable; None where there is no bound
    upper: list[fmpq | None]

    @classmethod
    def of(cls, linear: LinearProgram) -> "Program":
        """The relaxation, as one to minimise and without its constant."""
        parts: list[Column | Row] = [*linear.columns, *linear.rows]
        every: list[Fraction | None] = [column.cost for column in linear.columns]
        every += [part.lower for part in parts] + [part.upper for part in parts]
        for row in linear.rows:
            every += row.coefficients.values()
        # The readers share one object among equal numbers, and hashing a Fraction is slow.
        keys = [*map(id, every)]
        distinct = dict(zip(keys, every, strict=True)).items()
        converted = {key: a if a is None else fmpq(*a.as_integer_ratio()) for key, a in distinct}
        exact = map(converted.__getitem__, keys)
        sizes = len(linear.columns), len(parts), len(parts)
        costs, lower, upper = ([*islice(exact, size)] for size in sizes)
        rows = [dict(zip(row.coefficients, exact, strict=False)) for row in linear.rows]
        return cls(
            costs if linear.sense.sign > 0 else [c and -c for c in costs], rows, lower, upper
        )

    @property
    def n(self) -> int:
        return len(self.costs)

    @cached_property
    def entries(self) -> Entries:
        return Entries.of(self.rows)

    @property
    def bounds_cross(self) -> bool:
        return any(
            lower is not None and upper is not None and lower is not upper and lower > upper
            for lower, upper in zip(self.lower, self.upper, strict=True)
        )

    def side(self, variable: int, prefer_upper: bool = False) -> fmpq:
        """A value at which the variable can rest: a bound, or 0 if it has none."""
        lower, upper = self.lower[variable], self.upper[variable]
        if upper is not None and (prefer_upper or lower is None):
            return upper
        return ZERO if lower is None else lower

    def value(self, point: Iterable[fmpq]) -> fmpq:
        """The objective at a point, which may go on to the rows' values."""
        return sum((c * x for c, x in zip(self.costs, point, strict=False) if c and x), ZERO)

    def within(self, box: Box) -> "Program":
        """The program with further bounds on some columns."""
        lower, upper = list(self.lower), list(self.upper)
        for j, (low, high) in box.items():
            if low is not None and ((old := lower[j]) is None or low > old):
                lower[j] = fmpq(low)
            if high is not None and ((old := upper[j]) is None or high < old):
                upper[j] = fmpq(high)
        return replace(self, lower=lower, upper=upper)

    def combine(self, multipliers: Sparse) -> Sparse:
        """The sum of multiples of the rows A_i, by column."""
        total: Sparse = {}
        for i, y in multipliers.items():
            for j, a in self.rows[i].items():
                total[j] = total[j] + y * a if j in total else y * a
        return total

    def equation(self, multipliers: Sparse) -> Sparse:
        """The form of the variables that is 0 because r = A x."""
        form = {j: a for j, a in self.combine(multipliers).items() if a}
        return form | {self.n + i: -y for i, y in multipliers.items() if y}

    def least(self, form: Sparse) -> fmpq | None:
        """The least value of a form of the variables within their bounds; None if it has none."""
        total = ZERO
        for j, a in form.items():
            if a:
                if (side := self.lower[j] if a > ZERO else self.upper[j]) is None:
                    return None
                total += a * side
        return total


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` trusts another Rational to be reduced, and so spares a long gcd."""

    numerator: int
    denominator: int


_NOTHING = Fraction(0)
_LONG = 2**100


def fraction(value: fmpq) -> Fraction:
    if not value:
        return _NOTHING
    p, q = int(value.p), int(value.q)
    return Fraction(p, q) if q < _LONG else Fraction(cast(Rational, _LowestTerms(p, q)))
