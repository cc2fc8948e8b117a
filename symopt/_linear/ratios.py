"""The ratio tests, which keep a tableau feasible (or its reduced costs nonnegative) in a pivot."""

from collections.abc import Mapping
from fractions import Fraction

from symopt._linear.tableau import Tableau


def ratios(tableau: Tableau, column: int) -> dict[int, Fraction]:
    """By row: how far the column can grow before that row's basic variable reaches zero."""
    tops = (row.numerators for row in tableau.rows)
    n = tableau.width
    return {i: Fraction(top[n], top[column]) for i, top in enumerate(tops) if top[column] > 0}


def dual_ratios(tableau: Tableau, row: int) -> dict[int, Fraction]:
    """By column with a negative entry in the row: its reduced cost over the size of that entry."""
    line, costs = tableau.rows[row], tableau.costs
    return {
        j: Fraction(costs.numerators[j] * line.denominator, -top * costs.denominator)
        for j, top in enumerate(line.numerators[: tableau.width])
        if top < 0
    }


def least(by_position: Mapping[int, Fraction]) -> list[int]:
    """The positions that tie for the least ratio."""
    smallest = min(by_position.values(), default=None)
    return [position for position, ratio in by_position.items() if ratio == smallest]
