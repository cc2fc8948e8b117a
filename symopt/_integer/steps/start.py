"""How every method begins and ends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symopt._integer.relaxation import row_factor
from symopt._linear.notation import agree, at, combination, listed, names_of
from symopt._model.blocks import Block, Equation, display, say
from symopt._model.linear import LinearProgram, Row, Sense
from symopt._model.maths import Maths, formula, row
from symopt._model.steps import Detail, Step, explain_all

_MOST_LISTED = 8


@dataclass(frozen=True)
class Relaxed(Step):
    program: LinearProgram

    def explain(self, detail: Detail) -> Iterator[Block]:
        names = [x.name for x in self.program.columns if x.integer]
        if not names:
            yield say("No variable has to be an integer, so the problem is its own relaxation.")
            return
        binary = all(x.lower == 0 and x.upper == 1 for x in self.program.columns if x.integer)
        yield say(
            "We first let {} take {}. This gives a linear program, the relaxation. It allows "
            "every point that the problem does, so its optimal value is {} bound.",
            listed(names) if len(names) <= _MOST_LISTED else "the integer variables",
            "any value from 0 to 1" if binary else "fractional values",
            "a lower" if self.program.sense is Sense.MINIMIZE else "an upper",
        )


@dataclass(frozen=True)
class Scaled(Step):
    """Rows were multiplied, and bounds rounded, so that the slacks are integers."""

    stated: LinearProgram
    program: LinearProgram

    def explain(self, detail: Detail) -> Iterator[Block]:
        pairs = zip(self.stated.rows, self.program.rows, strict=True)
        changed = [(row_factor(self.stated, old), new) for old, new in pairs if old != new]
        if changed:
            yield say(
                "A cut relies on the slacks being integers, which takes integer data. So we clear "
                "the fractions from {}:",
                agree(len(changed), "one constraint", "these constraints"),
            )
            yield display(*(self._shown(new, factor) for factor, new in changed))
        if self.stated.columns != self.program.columns:
            yield say("We round the bounds of the integer variables inwards.")

    def _shown(self, new: Row, factor: int) -> Equation:
        left: Maths = combination(new.coefficients, names_of(self.program))
        note = say("multiplied by {}", factor)
        if new.upper is None:
            return Equation(left, "≥", new.lower or 0, note)
        left = left if new.lower is None else formula("{} ≤ {}", new.lower, left)
        return Equation(left, "≤", new.upper, note)


@dataclass(frozen=True)
class InFullDetail(Step):
    """Working that only the fullest write-up shows."""

    steps: tuple[Step, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.FULL:
            yield from explain_all(self.steps, detail)


@dataclass(frozen=True)
class UnboundedRelaxation(Step):
    start: Mapping[str, Fraction]
    direction: Mapping[str, Fraction]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "The relaxation is unbounded: from {}, the objective improves for ever in the "
            "direction {}. Whole steps in that direction lead from one integer point to another, "
            "so the problem is unbounded too, unless it has no integer point at all. We set the "
            "objective aside and look for one.",
            at(self.start),
            row(self.direction.values()),
        )


@dataclass(frozen=True)
class WholeSteps(Step):
    """A ray from an integer point passes through integer points for ever."""

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("At each whole value of the parameter, the integer variables are integers.")
