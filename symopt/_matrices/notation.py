"""How matrices, and the arithmetic on their entries, are written in a derivation."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from sympy import Expr, MatrixBase, Symbol

from symopt._model.maths import Combination, Factor, Formula, Grid, Maths, formula, joined, row
from symopt._model.names import symbol, unused

Rows: TypeAlias = Sequence[Sequence[Maths]]


def letter(choices: str, *matrices: MatrixBase | Expr, stems: bool = True) -> Symbol:
    """The first of these letters that is not the name, or the stem of a name, in the matrices."""
    taken = {x.name for matrix in matrices for x in matrix.free_symbols}
    taken |= {name.rstrip("0123456789") for name in taken if stems}
    return symbol(next((c for c in choices if c not in taken), unused(choices[0], taken)))


def numbered(stem: Symbol, count: int) -> tuple[Symbol, ...]:
    return tuple(symbol(f"{stem.name}{k + 1}") for k in range(count))


def bars(rows: Rows) -> Grid:
    """A determinant that is not worked out."""
    return Grid(tuple(map(tuple, rows)), "||")


def augmented(matrix: MatrixBase, rule_before: int | None) -> Grid:
    return Grid(tuple(map(tuple, matrix.tolist())), rule_before=rule_before)


def inline(vector: MatrixBase) -> Formula:
    """A column, lying down so that it fits in a sentence."""
    return formula("{}^T", row(vector))


def product(factors: Iterable[Maths]) -> Formula:
    return joined(map(Factor, factors), "·")


def sum_of_products(left: Iterable[Expr], right: Iterable[Expr]) -> Formula:
    return joined(map(product, zip(left, right, strict=True)), " + ")


def cross_products(rows: Rows) -> Formula:
    """The ad - bc of a 2 by 2 determinant."""
    (a, b), (c, d) = rows
    return formula("{} − {}", product((a, d)), product((b, c)))


def without(rows: Rows, i: int, j: int) -> Rows:
    return [[*line[:j], *line[j + 1 :]] for k, line in enumerate(rows) if k != i]


def emptiest_line(rows: Rows) -> tuple[str, list[tuple[int, int]]]:
    """The row or column with the most zeros, in words, and the places of its other entries."""
    span = range(len(rows))
    lines = [(f"row {i + 1}", [(i, j) for j in span if rows[i][j] != 0]) for i in span]
    lines += [(f"column {j + 1}", [(i, j) for i in span if rows[i][j] != 0]) for j in span]
    return min(lines, key=lambda line: len(line[1]))


def cofactor_sum(rows: Rows, places: Sequence[tuple[int, int]], minors: Iterable[Maths]) -> Maths:
    """The entries at these places times their minors, with the signs of the chessboard."""
    terms = zip(places, minors, strict=True)
    signed = [((-1) ** (i + j), formula("{}·{}", Factor(rows[i][j]), m)) for (i, j), m in terms]
    return Combination(tuple(signed)) if signed else 0
