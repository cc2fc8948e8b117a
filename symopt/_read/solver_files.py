"""What the readers of MPS and LP files share: exact decimals, and a program under construction."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.problem import Problem, SparseProblem

Side: TypeAlias = Fraction | float  # a float is always an infinity

MOST_DIGITS = 2_000
LARGEST_EXPONENT = 1_000
ZERO, ONE = Fraction(0), Fraction(1)

_NAMES_IN_A_NOTE = 3
_INFINITE_TO_HIGHS, _INFINITE_TO_ALL = 10**20, 10**30
_DECIMAL = re.compile(r"([-+]?(?=\.?[0-9])[0-9]*)(?:\.([0-9]*))?(?:[eEdD]([-+]?[0-9]+))?")
_INFINITY = re.compile(r"[-+]?inf(?:inity)?", re.IGNORECASE)


class NotANumberError(Exception):
    """The arguments are the text and what is wrong with it. The reader adds the place."""


class Decimals(dict[str, Fraction]):
    """The exact value of each decimal, worked out once: a file repeats most of its numbers.

    >>> Decimals()["-.15D+1"]
    Fraction(-3, 2)
    """

    def __missing__(self, text: str) -> Fraction:
        if len(text) > MOST_DIGITS:
            raise NotANumberError(text, f"a number may have at most {MOST_DIGITS:,} digits")
        if not (match := _DECIMAL.fullmatch(text)):
            raise NotANumberError(text, f"expected a number such as 2.5 or 1e-3, not {quote(text)}")
        whole, decimals, exponent = match.groups("")
        digits, places = int(whole + decimals), len(decimals)
        if exponent and abs(int(exponent)) > LARGEST_EXPONENT:
            raise NotANumberError(text, f"an exponent may be at most {LARGEST_EXPONENT:,} in size")
        if exponent:
            places -= int(exponent)
        value = Fraction(digits, 10**places) if places > 0 else Fraction(digits * 10**-places)
        self[text] = value = value if digits else ZERO  # one object, which is quick to test for
        return value


@dataclass(slots=True)
class DraftColumn:
    """A bound is None until the file gives it."""

    position: int
    cost: Fraction = ZERO
    lower: Side | None = None
    upper: Side | None = None
    integer: bool = False


@dataclass
class Draft:
    """A program as far as it has been read, with the doubts met on the way."""

    sense: Sense = Sense.MINIMIZE
    title: str = ""
    constant: Fraction = ZERO
    columns: dict[str, DraftColumn] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    decimals: Decimals = field(default_factory=Decimals)
    doubts: dict[str, dict[str, None]] = field(default_factory=dict)  # whom each one concerns

    def column(self, name: str) -> DraftColumn:
        """The column of that name, which is added if it is new."""
        if name not in self.columns:
            self.columns[name] = DraftColumn(len(self.columns))
        return self.columns[name]

    def warn(self, doubt: str, subject: str) -> None:
        """Record a choice. The `{}` in `doubt` will name its subjects, so that it is said once."""
        self.doubts.setdefault(doubt, {})[subject] = None

    def side(self, text: str, owner: str) -> Side:
        """A bound or a right side. Solvers write a very large number for infinity."""
        if text not in self.decimals and is_infinity(text):
            return -math.inf if text[0] == "-" else math.inf
        value = self.decimals[text]
        size = abs(value.numerator) // value.denominator
        if size < _INFINITE_TO_HIGHS:
            return value
        if size < _INFINITE_TO_ALL:
            self.warn("A limit of 1e20 or more on {} is read as infinite, as HiGHS does.", owner)
        return math.inf if value > 0 else -math.inf

    def problem(self) -> Problem:
        columns = tuple(self._finished(name, column) for name, column in self.columns.items())
        linear = LinearProgram(self.sense, columns, tuple(self.rows), self.constant)
        notes = tuple(doubt.format(_listed([*names])) for doubt, names in self.doubts.items())
        return SparseProblem(linear, self.title, notes)

    def _finished(self, name: str, column: DraftColumn) -> Column:
        lower, upper = ZERO if column.lower is None else finite(column.lower), finite(column.upper)
        if column.lower is None and upper is not None and upper.numerator < 0:
            self.warn(
                "The upper bound of {} is negative and no lower bound is given. It stays 0, as in"
                " HiGHS, so no point is feasible; some solvers would drop it.",
                name,
            )
        return Column(name, column.cost, lower, upper, column.integer)


def is_infinity(text: str) -> bool:
    return _INFINITY.fullmatch(text) is not None


def finite(side: Side | None) -> Fraction | None:
    """The side as the model holds it."""
    return None if isinstance(side, float) else side


def is_unreachable(lower: Side | None, upper: Side | None) -> bool:
    """Whether these ask for a value of at least +infinity or at most -infinity."""
    too_high = isinstance(lower, float) and lower > 0
    return too_high or (isinstance(upper, float) and upper < 0)


def split_lines(text: str) -> list[str]:
    """The lines as an editor counts them, which `str.splitlines` does not."""
    return (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).split("\n")


def quote(text: str) -> str:
    """Some of the user's text, fit for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _listed(names: list[str]) -> str:
    shown = [name[:40] for name in names[:_NAMES_IN_A_NOTE]]
    if len(names) > len(shown):
        shown.append(f"{len(names) - len(shown):,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
