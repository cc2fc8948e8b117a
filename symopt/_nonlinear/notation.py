"""How a program is shown: f is the objective as stated, and the Lagrangian has either sign.

=========  ==========================  ==========================
sense      plus                        minus
=========  ==========================  ==========================
minimise   f + λ g + ν h,  g <= 0      f - λ g - ν h,  g >= 0
maximise   -f + λ g + ν h,  g <= 0     f - λ g - ν h,  g <= 0
=========  ==========================  ==========================

In each, λ >= 0. Internally there is only the first.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from symopt._algebra.programs.program import Program
from symopt._model.blocks import Sentence, series
from symopt._model.maths import Approx, Maths, Rounded, formula, row
from symopt._model.numbers import Enclosure, Value

_LONGEST_IN_A_CELL, _LONGEST_IN_A_LINE = 26, 70  # letters


@dataclass(frozen=True)
class Notation:
    program: Program
    way: int = 1  # -1 if the stated objective is maximised
    is_minus: bool = False

    @property
    def f(self) -> Symbol:
        return self.program.fresh("f")

    @property
    def L(self) -> Symbol:
        return self.program.fresh("L")

    @property
    def flip(self) -> int:
        """The Lagrangian that is shown is this times the internal one."""
        return self.way if self.is_minus else 1

    @property
    def constraint_sign(self) -> int:
        """An inequality, and the multiplier of an equality, are shown times this."""
        return -self.way if self.is_minus else 1

    def word(self, if_minimised: str, if_maximised: str) -> str:
        return if_minimised if self.way > 0 else if_maximised

    @property
    def optimum(self) -> str:
        return self.word("minimum", "maximum")

    def stated(self, value: Value) -> Value:
        """A value of the objective that is minimised, as one of the stated objective."""
        if isinstance(value, Enclosure):
            return value if self.way > 0 else Enclosure(-value.upper, -value.lower)
        return self.way * value

    def constraint(self, i: int) -> Symbol:
        """g1, g2, ..., h1, ..., numbered as the multipliers are."""
        count = len(self.program.inequalities)
        letter, number, total = (
            ("g", i, count) if i < count else ("h", i - count, len(self.program.equalities))
        )
        is_numbered = total > 1 or self.program.fresh(letter).name != letter
        return self.program.fresh(f"{letter}{number + 1}" if is_numbered else letter)

    def constraints(self, numbers: Iterable[int]) -> Sentence:
        return series(map(self.constraint, numbers))

    def function(self, i: int) -> Expr:
        """The constraint's function as it is shown."""
        is_inequality = i < len(self.program.inequalities)
        return self.program.constraints[i] * (self.constraint_sign if is_inequality else 1)

    def requirement(self, i: int, function: Maths) -> Maths:
        """`function ≤ 0`, with the relation that this constraint is shown with."""
        program, signs = self.program, "≤<" if self.constraint_sign > 0 else "≥>"
        is_equality = i in program.equality_numbers
        relation = "=" if is_equality else signs[program.constraints[i] in program.strict]
        return formula("{} " + relation + " 0", function)

    def multiplier(self, i: int) -> Expr:
        """The multiplier that is shown, in terms of the internal one; and the other way round."""
        is_inequality = i < len(self.program.inequalities)
        return self.program.multipliers[i] * (1 if is_inequality else self.constraint_sign)

    def name(self, position: int, negated: bool = False) -> Maths:
        """Of an internal function, by its position in `functions`, or of its negative."""
        if position == 0:
            letter, sign = self.f, self.way
        else:
            is_inequality = position <= len(self.program.inequalities)
            letter, sign = (
                self.constraint(position - 1),
                self.constraint_sign if is_inequality else 1,
            )
        return formula("−{}", letter) if (sign < 0) != negated else letter

    @property
    def best(self) -> Maths:
        """The value at our point."""
        return formula("{}^*", self.f)


def brief(value: Value, longest: int = _LONGEST_IN_A_CELL) -> Maths:
    """The value if it is short to write, and otherwise its decimal."""
    if not isinstance(value, Enclosure):
        if isinstance(value, Expr) and value.free_symbols:
            return value
        if (
            not (isinstance(value, Expr) and value.has(sympy.CRootOf))
            and len(str(value)) <= longest
        ):
            return value
    return Rounded(value)


def in_full(value: Value) -> Maths:
    """For a line of its own: exact with its decimal, unless that is too long to read."""
    short = brief(value, _LONGEST_IN_A_LINE)
    return short if isinstance(short, Rounded) else Approx(value)


def place(values: Sequence[Value]) -> Maths:
    """A point, without brackets if it has one coordinate."""
    items = _coordinates(values)
    return items[0] if len(items) == 1 else row(items)


def placed(variables: Sequence[Symbol], values: Sequence[Value]) -> Maths:
    """`(x, y) = (1, 2)`, or with ≈ if any coordinate is rounded."""
    is_rounded = any(isinstance(item, Rounded) for item in _coordinates(values))
    return formula("{} ≈ {}" if is_rounded else "{} = {}", place(variables), place(values))


def _coordinates(values: Sequence[Value]) -> list[Maths]:
    return [brief(value, max(6, 2 * _LONGEST_IN_A_CELL // max(2, len(values)))) for value in values]
