"""Pivots and bases that the user picks by name: find them, or explain why they will not do."""

from collections.abc import Sequence

from symopt._linear.ratios import dual_ratios, least, ratios
from symopt._linear.tableau import Tableau
from symopt._model.errors import InputError
from symopt._model.names import Name
from symopt._model.numbers import spell_rational as spell


def column_named(names: Sequence[str], name: str) -> int:
    """The position of a name, however its subscript is spelled: s_1 is s1."""
    if name in names:
        return names.index(name)
    parts = Name.parse(name)
    for j, known in enumerate(names):
        if parts is not None and Name.parse(known) == parts:
            return j
    raise InputError(f"there is no variable {name} here", hint=f"There are: {', '.join(names)}.")


def any_pivot(tableau: Tableau, entering: str, leaving: str) -> tuple[int, int]:
    """The row and column of an exchange that gives a basis, whether feasible or not."""
    column, basic = column_named(tableau.names, entering), column_named(tableau.names, leaving)
    basis = f"The basis is {_named(tableau, tableau.basis)}; name the entering variable first."
    if column in tableau.basis:
        raise InputError(f"{entering} cannot enter: it is already basic", hint=basis)
    if basic not in tableau.basis:
        raise InputError(f"{leaving} cannot leave: it is not basic", hint=basis)
    row = tableau.basis.index(basic)
    if not tableau.rows[row][column]:
        raise InputError(f"{entering} cannot replace {leaving}: the pivot entry is 0")
    return row, column


def primal_pivot(tableau: Tableau, entering: str, leaving: str) -> tuple[int, int]:
    """A pivot that keeps the tableau feasible and makes the objective no worse."""
    row, column = any_pivot(tableau, entering, leaving)
    lines = [line for line in (tableau.penalty, tableau.costs) if line]
    signs = [next((line[j] for line in lines if line[j]), 0) for j in range(tableau.width)]
    if signs[column] > 0:
        better = _named(tableau, [j for j, sign in enumerate(signs) if sign < 0])
        raise InputError(
            f"{entering} cannot enter: increasing it makes the objective worse",
            hint=f"These improve it: {better}." if better else "This tableau is already optimal.",
        )
    found = ratios(tableau, column)
    if row in (rows := least(found)):
        return row, column
    hint = f"Nothing limits {entering}, so no variable leaves."
    if rows:
        winners = _named(tableau, [tableau.basis[i] for i in rows], " or ")
        hint = f"The least ratio is {spell(found[rows[0]])}, so {winners} must leave."
    if row in found:
        blocking = tableau.names[tableau.basis[rows[0]]]
        fault = f"its ratio is {spell(found[row])}, and so long a step makes {blocking} negative"
    else:
        fault = f"its entry {spell(tableau.rows[row][column])} under {entering} is not positive"
    raise InputError(f"{leaving} cannot leave when {entering} enters: {fault}", hint=hint)


def dual_pivot(tableau: Tableau, entering: str, leaving: str) -> tuple[int, int]:
    """A pivot that mends a negative basic variable and keeps the reduced costs nonnegative."""
    row, column = any_pivot(tableau, entering, leaving)
    if tableau.rhs(row) >= 0:
        negative = [j for i, j in enumerate(tableau.basis) if tableau.rhs(i) < 0]
        raise InputError(
            f"{leaving} cannot leave in the dual simplex method: it is not negative",
            hint=f"These are negative: {_named(tableau, negative)}.",
        )
    found = dual_ratios(tableau, row)
    if column in (columns := least(found)):
        return row, column
    hint = f"The row of {leaving} has no negative entry, so the problem is infeasible."
    if columns:
        winners = _named(tableau, columns, " or ")
        hint = f"The least ratio is {spell(found[columns[0]])}, so {winners} must enter."
    if column in found:
        spoilt = tableau.names[columns[0]]
        fault = f"its ratio is {spell(found[column])}, which spoils the reduced cost of {spoilt}"
    else:
        fault = f"its entry {spell(tableau.rows[row][column])} in that row is not negative"
    raise InputError(f"{entering} cannot enter when {leaving} leaves: {fault}", hint=hint)


def _named(tableau: Tableau, columns: Sequence[int], separator: str = ", ") -> str:
    return separator.join(tableau.names[j] for j in columns)
