"""Gomory's cuts, each with the proof that it removes no integer point.

A source row says u + sum(a_j x_j) = b, where u is an integer, the x_j are the nonbasic columns and
b is not an integer. f_j and f are the fractional parts of a_j and b.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Literal, TypeAlias

from symopt._integer.relaxation import Form, Relaxation, combined
from symopt._linear.standard_form import ONE
from symopt._model.certificates.integer import Cut, Leaf, Node, Split

CutKind: TypeAlias = Literal["fractional", "mixed-integer"]


def fractional_part(value: Fraction) -> Fraction:
    """In [0, 1), for a negative value too.

    >>> fractional_part(Fraction(-1, 10))
    Fraction(9, 10)
    """
    return value - floor(value)


@dataclass(frozen=True)
class GomoryCut:
    """The cut sum(weights[j] * x_j) >= f. Forms are in the columns, but for `inequality`."""

    kind: CutKind
    source: Form  # u
    entries: Form  # a
    value: Fraction  # b
    weights: Form
    inequality: Cut
    leaves: tuple[Form, ...]  # multipliers: of the cut, or of the two sides of the split
    split: Split | None = None

    @property
    def fraction(self) -> Fraction:
        return fractional_part(self.value)

    def proof(self, free_row: int) -> tuple[Node, ...]:
        """The nodes that prove it, where `free_row` is the number that a side of a split takes."""
        if self.split is None:
            return (Leaf(self.leaves[0]),)
        (below, above), ratio = self.leaves, self.fraction / (1 - self.fraction)
        return self.split, Leaf({**below, free_row: ONE}), Leaf({**above, free_row: ratio})


def gomory_cut(relaxation: Relaxation, source: Form, kind: CutKind | None) -> GomoryCut | None:
    """The cut from an integer combination of integer columns. By default it is a fractional cut
    if the row has only integer columns.

    None if the value is an integer, or if the cut would not be linear in a free variable.
    """
    tableau, integers = relaxation.tableau, relaxation.integer_columns
    line = relaxation.priced(source)
    value = -line[tableau.width]
    entries = {j: -line[j] for j in tableau.nonbasic if line.numerators[j]}
    if not (f := fractional_part(value)):
        return None
    if kind != "mixed-integer":
        kind = "fractional" if entries.keys() <= integers else "mixed-integer"

    # Move an integer part of each a_j over to u, and call the remainders g_j. The new u is at most
    # floor(b), so that sum(g_j x_j) >= f, or it is above, so that sum(g_j x_j) <= f - 1.
    def integer_part(a: Fraction) -> Fraction:
        return Fraction(floor(a) if kind == "fractional" or fractional_part(a) <= f else ceil(a))

    moved = {j: integer_part(a) for j, a in entries.items() if j in integers}
    ratio = f / (1 - f)
    weights = {j: max(g, -ratio * g) for j, g in combined((1, entries), (-1, moved)).items()}
    left = relaxation.in_variables(weights)
    integer = relaxation.in_variables(combined((1, source), (1, moved)))
    if left is None or integer is None:
        return None
    (cut, cut_constant), (split, split_constant) = left, integer
    most = floor(value) - split_constant
    row = (kind, source, entries, value, weights)
    if kind == "fractional":  # no g_j is negative, so the side above is empty
        cut = combined((-1, split))
        return GomoryCut(*row, Cut(cut, -most), (relaxation.multipliers_for(cut),))
    rests = (combined((1, cut), (factor, split)) for factor in (ONE, -ratio))
    leaves = tuple(map(relaxation.multipliers_for, rests))
    return GomoryCut(*row, Cut(cut, f - cut_constant), leaves, Split(split, most))


def tableau_cuts(relaxation: Relaxation, kind: CutKind | None = None) -> list[GomoryCut]:
    """One cut for each row whose basic column should be an integer and is not, from the top."""
    sources = (j for j in relaxation.tableau.basis if j in relaxation.integer_columns)
    return [cut for j in sources if (cut := gomory_cut(relaxation, {j: ONE}, kind))]
