"""Gaussian elimination, with every row operation recorded."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import sympy
from sympy import Expr, ImmutableMatrix, Matrix, MatrixBase, S

from symopt._algebra.matrices.entries import doubtful_factors, tidied, tidy
from symopt._algebra.matrices.minors import determinant
from symopt._matrices.frame import are_not_zero
from symopt._model.blocks import Block, Sentence, display, say, series
from symopt._model.certificates.matrix import Echelon, rows_of
from symopt._model.maths import Combination, Grid, Marked, Maths, formula
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class ColumnCleared(Step):
    """The row operations for one pivot, in the order of these fields, and what they leave."""

    repeats: ClassVar[str] = "column"

    row: int
    column: int
    swapped_with: int | None
    assumed_nonzero: tuple[Expr, ...]
    scale: Expr
    multiples: tuple[tuple[int, Expr], ...]  # of the pivot row, added to other rows
    result: ImmutableMatrix
    rule_before: int | None

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.BRIEF:
            return
        here = _row(self.row)
        actions: list[Sentence] = []
        if self.swapped_with is not None:
            actions.append(say("swap ${} ↔ {}$", here, _row(self.swapped_with)))
        if self.scale != 1:
            scaled = Combination(((self.scale, here),))
            actions.append(say("make the pivot 1 by ${} ← {}$", here, scaled))
        if self.multiples:
            sums = (
                formula("{} ← {}", _row(i), Combination(((1, _row(i)), (multiple, here))))
                for i, multiple in self.multiples
            )
            actions.append(say("clear the other entries by {}", series(sums)))
        proviso = say(", assuming {},", are_not_zero(self.assumed_nonzero))
        yield say(
            "In column {}{} {}:",
            str(self.column + 1),
            proviso if self.assumed_nonzero else ",",
            say(", then ".join(["{}"] * len(actions)), *actions),
        )
        cells: list[list[Maths]] = self.result.tolist()
        cells[self.row][self.column] = Marked(cells[self.row][self.column])
        yield display(Grid(tuple(map(tuple, cells)), rule_before=self.rule_before))


@dataclass(frozen=True)
class Reduction:
    matrix: ImmutableMatrix
    result: ImmutableMatrix
    steps: tuple[ColumnCleared, ...]  # of the columns that needed any work
    pivots: tuple[int, ...]  # the columns that have one
    sources: tuple[int, ...]  # the rows of `matrix` in which they were found

    @property
    def rank(self) -> int:
        return len(self.pivots)

    def free(self, columns: int | None = None) -> tuple[int, ...]:
        """Those of the first so many columns that have no pivot."""
        return tuple(j for j in range(columns or self.matrix.cols) if j not in self.pivots)

    def null_vectors(self, columns: int | None = None) -> tuple[ImmutableMatrix, ...]:
        """Set each free variable to 1 in turn, and the other free variables to 0."""
        vectors = []
        for j in self.free(columns):
            entries = {p: tidy(-self.result[i, j]) for i, p in enumerate(self.pivots)} | {j: S.One}
            span = range(columns or self.matrix.cols)
            vectors.append(ImmutableMatrix([entries.get(k, S.Zero) for k in span]))
        return tuple(vectors)

    def certificate(self) -> Echelon:
        minor = determinant(self.matrix.extract(list(self.sources), list(self.pivots)))
        return Echelon(rows_of(self.matrix), rows_of(self.result), self.sources, minor)

    def needless_assumptions(self, needed: tuple[Expr, ...]) -> tuple[Step, ...]:
        """A remark on the pivots that the working divides by, though its result does not."""
        assumed = dict.fromkeys(f for step in self.steps for f in step.assumed_nonzero)
        needless = tuple(f for f in assumed if f not in needed and -f not in needed)
        remark = say(
            "The working assumed {}, but the result does not depend on that: other pivots would "
            "lead to the same formula.",
            are_not_zero(needless),
        )
        return (Remark(remark),) if needless else ()


def row_reduce(
    matrix: MatrixBase, budget: Budget, *, rule_before: int | None = None, fully: bool = True
) -> Reduction:
    """Reduce to the reduced row echelon form, or only as far as a triangle, with no scaling.

    >>> row_reduce(Matrix([[0, 2, 4], [1, 1, 1]]), Budget()).result.tolist()
    [[1, 0, -1], [0, 1, 2]]
    """
    work, sources = Matrix(tidied(matrix)), list(range(matrix.rows))
    steps: list[ColumnCleared] = []
    pivots: list[int] = []
    for j in range(work.cols):
        budget.check()
        r = len(pivots)
        if not (candidates := [i for i in range(r, work.rows) if work[i, j] != 0]):
            continue
        pivots.append(j)
        chosen = min(
            (_awkwardness(work[i, j]), i > r, -[*work[i, :]].count(0), i) for i in candidates
        )[-1]
        work.row_swap(r, chosen)
        sources[r], sources[chosen] = sources[chosen], sources[r]
        pivot = work[r, j]
        scale = tidy(1 / pivot) if fully else S.One
        work[r, :] = tidied(scale * work[r, :])
        others = [i for i in range(0 if fully else r, work.rows) if i != r and work[i, j] != 0]
        multiples = tuple((i, tidy(-work[i, j] / work[r, j])) for i in others)
        for i, multiple in multiples:
            work[i, :] = tidied(work[i, :] + multiple * work[r, :])
        if chosen != r or scale != 1 or multiples:
            swap = None if chosen == r else chosen
            assumed = doubtful_factors(pivot) if fully or multiples else ()
            done = ImmutableMatrix(work)
            steps.append(ColumnCleared(r, j, swap, assumed, scale, multiples, done, rule_before))
    return Reduction(
        ImmutableMatrix(matrix),
        ImmutableMatrix(work),
        tuple(steps),
        tuple(pivots),
        tuple(sources[: len(pivots)]),
    )


def _awkwardness(entry: Expr) -> tuple[int, ...]:
    """The best pivot cannot be zero, and brings in no fractions."""
    if entry.is_Rational:
        return 0, abs(entry) != 1
    return 1 + len(doubtful_factors(entry)), sympy.count_ops(entry)


def _row(i: int) -> Maths:
    return formula("R_{}", i + 1)
