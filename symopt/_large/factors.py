"""Exact solutions of a sparse square system, and of its transpose.

Elimination in Markowitz's order keeps the matrix sparse while its numbers are short. Once they
grow long, the block that is left goes to FLINT's dense p-adic solver. The block's solution has one
long denominator, which is kept apart, so that substituting back needs no long gcds.
"""

from collections import defaultdict
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from symopt._large.program import ONE, ZERO, Sparse
from symopt._runtime.budget import Budget

_LONGEST_BITS = 300
_SMALLEST_BLOCK = 8
_LARGEST_BLOCK = 1_500  # beyond this, a dense matrix takes too much memory


# Its row, column and entry, the rest of its row, and the multiples taken from each other row.
_Pivot: TypeAlias = tuple[int, int, fmpq, Sparse, list[tuple[int, fmpq]]]


class Factors:
    """Rows and columns go by any labels. The given rows are used up.

    A singular matrix raises `ZeroDivisionError`, here or in the first solution.
    """

    def __init__(self, rows: dict[int, Sparse], budget: Budget) -> None:
        self._rows = rows
        self._columns: dict[int, set[int]] = defaultdict(set)
        for i, row in rows.items():
            for j in row:
                self._columns[j].add(i)
        if len(self._columns) != len(rows):
            raise ZeroDivisionError("the matrix is singular")
        self._pivots: list[_Pivot] = []
        self._eliminate(budget)
        entries = [row.get(j, ZERO) for row in rows.values() for j in self._columns]
        self._block = fmpq_mat(len(rows), len(rows), entries)

    def solve(self, b: Sparse) -> tuple[Sparse, fmpq]:
        """The nonzeros of x and a scale s > 0, with A x = s b. The given b is used up."""
        for i, _, _, _, multiples in self._pivots:
            if multiples and (t := b.get(i)):
                for other, multiple in multiples:
                    b[other] = b.get(other, ZERO) - multiple * t
        x, scale = _solve_block(self._block, [b.get(i, ZERO) for i in self._rows], [*self._columns])
        for i, j, entry, rest, _ in reversed(self._pivots):
            t = b[i] * scale if i in b else ZERO
            for other, a in rest.items():
                if other in x:
                    t -= a * x[other]
            if t:
                x[j] = t / entry
        return x, scale

    def solve_transposed(self, c: Sparse) -> tuple[Sparse, fmpq]:
        """The nonzeros of y and a scale s > 0, with y A = s c. The given c is used up."""
        partial = {}
        for i, j, entry, rest, _ in self._pivots:
            if t := c.get(j):
                partial[i] = t = t / entry
                for other, a in rest.items():
                    c[other] = c.get(other, ZERO) - a * t
        right = [c.get(j, ZERO) for j in self._columns]
        y, scale = _solve_block(self._block.transpose(), right, [*self._rows])
        for i, _, _, _, multiples in reversed(self._pivots):
            t = partial[i] * scale if i in partial else ZERO
            for other, multiple in multiples:
                if other in y:
                    t -= multiple * y[other]
            if t:
                y[i] = t
        return y, scale

    def _eliminate(self, budget: Budget) -> None:
        """Pivot on entries that are alone in their column or row first: they cause no fill."""
        rows, columns = self._rows, self._columns
        lone_columns = [j for j, column in columns.items() if len(column) == 1]
        lone_rows = [i for i, row in rows.items() if len(row) == 1]
        while rows:
            if lone_columns:
                if len(columns.get(j := lone_columns.pop(), ())) != 1:
                    continue
                (i,) = columns[j]
            elif lone_rows:
                if len(rows.get(i := lone_rows.pop(), ())) != 1:
                    continue
                (j,) = rows[i]
            else:
                budget.check()
                i, j = self._least_fill()
                is_long = rows[i][j].height_bits() > _LONGEST_BITS
                if is_long and _SMALLEST_BLOCK <= len(rows) <= _LARGEST_BLOCK:
                    return
            self._pivot(i, j, lone_rows, lone_columns)

    def _least_fill(self) -> tuple[int, int]:
        """The better of the pivots that the shortest column and the shortest row offer."""
        rows, columns = self._rows, self._columns
        height, j = min(zip(map(len, columns.values()), columns, strict=True))
        if not height:
            raise ZeroDivisionError("the matrix is singular")
        width, i = min((len(rows[i]), i) for i in columns[j])
        if (fill := (height - 1) * (width - 1)) <= 2:
            return i, j
        width, short = min(zip(map(len, rows.values()), rows, strict=True))
        if not width:
            raise ZeroDivisionError("the matrix is singular")
        height, k = min((len(columns[k]), k) for k in rows[short])
        return (short, k) if (height - 1) * (width - 1) < fill else (i, j)

    def _pivot(self, i: int, j: int, lone_rows: list[int], lone_columns: list[int]) -> None:
        rows, columns = self._rows, self._columns
        rest, others = rows.pop(i), columns.pop(j)
        entry = rest.pop(j)
        others.remove(i)
        multiples = []
        for other in others:
            row = rows[other]
            multiple = row.pop(j) / entry
            multiples.append((other, multiple))
            for k, a in rest.items():
                if k not in row:
                    row[k] = -multiple * a
                    columns[k].add(other)
                elif difference := row[k] - multiple * a:
                    row[k] = difference
                else:
                    del row[k]
                    columns[k].remove(other)
            if len(row) == 1:
                lone_rows.append(other)
        for k in rest:
            column = columns[k]
            column.remove(i)
            if len(column) == 1:
                lone_columns.append(k)
        self._pivots.append((i, j, entry, rest, multiples))


def _solve_block(block: fmpq_mat, right: list[fmpq], labels: list[int]) -> tuple[Sparse, fmpq]:
    if not right:
        return {}, ONE
    solution = block.solve(fmpq_mat(len(right), 1, right), algorithm="dixon")
    whole, denominator = solution.numer_denom()
    values = zip(labels, whole.entries(), strict=True)
    return {label: fmpq(value) for label, value in values if value}, fmpq(denominator)
