"""Tables of iterates, and the sentence on how an iteration ended."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import Expr, Symbol

from symopt._iterative.arithmetic import Ending
from symopt._model.blocks import Block, Cell, Sentence, Table, counted, display, say
from symopt._model.maths import Maths, Rounded, assignments, formula
from symopt._model.steps import Detail, Step

MOST_COORDINATES = 4  # that get a column of their own
_TINY = 1e-3
_KEPT = {Detail.BRIEF: (3, 1), Detail.NORMAL: (12, 3)}  # rows at the top and at the bottom

_ENDINGS = {
    Ending.CONVERGED: "After {steps} the stopping test is met",
    Ending.ITERATION_LIMIT: "The iteration has not converged in the {steps} allowed",
    Ending.TIME_LIMIT: "The iteration has not converged when its time runs out, after {steps}",
    Ending.SINGULAR: "The iteration breaks down after {steps}, because its matrix is singular",
    Ending.LEFT_DOMAIN: "The iteration breaks down after {steps}: the next would leave the set "
    "where the functions are defined and smooth",
    Ending.DIVERGED: "The iteration diverges: after {steps}, the iterates grow without bound",
    Ending.STALLED: "The iteration has not converged, but after {steps} it makes no more progress",
}


@dataclass(frozen=True)
class Stop(Step):
    ending: Ending
    count: int
    noun: str
    point: tuple[tuple[Symbol, Expr], ...]  # the last iterate
    digits: int
    advice: Sentence | None = None

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(_ENDINGS[self.ending] + ".", steps=counted(self.count, self.noun))
        if self.advice:
            yield self.advice
        yield say("The last iterate is")
        values = {x: Rounded(value, self.digits) for x, value in self.point}
        if len(values) * self.digits <= 48:
            yield display(assignments(values))
        else:
            yield display(*(assignments({x: value}) for x, value in values.items()))


def table(header: Sequence[Cell], rows: Sequence[Sequence[Cell]], detail: Detail) -> Table:
    """With the middle of a long one left out."""
    kept = list(map(tuple, rows))
    top, bottom = _KEPT.get(detail, (len(kept), 0))
    if len(kept) > top + bottom + 1:
        kept[top:-bottom] = [(formula("⋮"),) * len(header)]
    return Table(tuple(header), tuple(kept), (1,))


def cell(value: Expr | None, digits: int = 6) -> Maths:
    """A tiny number takes a power of ten, and gives up some digits to make room for it."""
    return "" if value is None else Rounded(value, digits if abs(value) > _TINY else 3)
