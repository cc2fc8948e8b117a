"""Arithmetic on entries, which may be rational, irrational or symbolic."""

from collections.abc import Iterable

import sympy
from sympy import Expr, ImmutableMatrix, MatrixBase, Pow, S

from symopt._algebra.zero import is_zero, sign


def tidy(entry: Expr) -> Expr:
    """The same value in lowest terms, so that entries do not swell and most zeros show.

    >>> tidy(1 / (1 + sympy.sqrt(2)))
    -1 + sqrt(2)
    """
    if entry.is_Atom:
        return entry
    roots = any(not power.exp.is_Integer for power in entry.atoms(Pow)) or entry.has(sympy.I)
    if entry.is_number and roots:
        return sympy.expand(sympy.radsimp(sympy.cancel(entry)))
    entry = sympy.cancel(entry)
    if entry.has(sympy.sin) and entry.has(sympy.cos):
        entry = min(entry, sympy.trigsimp(entry), key=sympy.count_ops)
    return entry if entry.is_Add or entry.is_polynomial() else sympy.factor(entry)


def tidied(matrix: MatrixBase) -> ImmutableMatrix:
    return ImmutableMatrix(matrix.applyfunc(tidy))


def is_rational(matrix: MatrixBase) -> bool:
    return all(entry.is_Rational for entry in matrix)


def vanishes(entry: Expr) -> bool:
    """Whether the entry is proved to be zero, whatever values its symbols take."""
    return is_zero(entry) is True


def entry_sign(entry: Expr) -> int | None:
    """-1, 0 or 1 if the entry is proved to have that sign whatever values its symbols take."""
    if entry.is_number:
        return sign(entry)
    if vanishes(entry):
        return 0
    return 1 if entry.is_positive else -1 if entry.is_negative else None


def is_symmetric(matrix: MatrixBase) -> bool:
    return matrix.is_square and all(map(vanishes, matrix - matrix.T))


def quadratic_form(matrix: MatrixBase, vector: MatrixBase) -> Expr:
    """The number v^T A v."""
    return tidy((vector.T * matrix * vector)[0])


def primitive(vector: Iterable[Expr]) -> ImmutableMatrix:
    """A multiple of the vector without rational denominators or a common whole factor.

    >>> list(primitive([S.Half, S(-3) / 4]))
    [2, -3]
    """
    entries = list(vector)
    contents = [entry.as_content_primitive()[0] for entry in entries if entry != 0]
    scale = sympy.gcd_list(contents) if contents else S.One
    return ImmutableMatrix([tidy(entry / scale) for entry in entries])
