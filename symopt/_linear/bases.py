"""The tableau of a basis or of a vertex that the user gives."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from symopt._linear.legality import column_named
from symopt._linear.phases import Removal, remove_artificials
from symopt._linear.standard_form import StandardForm
from symopt._linear.tableau import Tableau
from symopt._model.errors import InputError
from symopt._model.numbers import spell_rational


def brought_in(tableau: Tableau, columns: Sequence[int]) -> Tableau | None:
    """A tableau in which these columns are basic; None if they are linearly dependent."""
    for j in columns:
        if j not in tableau.basis:
            rows = zip(tableau.basis, tableau.rows, strict=True)
            free = [i for i, (b, row) in enumerate(rows) if b not in columns and row.numerators[j]]
            if not free:
                return None
            tableau = tableau.pivot(free[0], j)
    return tableau


def slack_basis(form: StandardForm) -> Removal:
    """Every slack is basic, and so is some variable for each equation, whatever their signs."""
    tableau = Tableau.of(form)
    for i, row in enumerate(form.rows):
        if row.slack is not None and tableau.basis[i] != row.slack:
            tableau = tableau.pivot(i, row.slack)
    return remove_artificials(tableau)


def tableau_of_basis(form: StandardForm, basis: Sequence[str]) -> Tableau:
    """Its rows are in the order of the names. It need not be feasible."""
    columns = [column_named(form.names, name) for name in basis]
    removal = remove_artificials(Tableau.of(form))
    if any(removal.last.rhs(i) for i in removal.dependent_rows):
        raise InputError("the equations contradict one another, so there is no basis")
    size = len(removal.tableau.rows)
    if len(set(columns)) != size or len(columns) != size:
        raise InputError(
            f"a basis of this problem has {size} different variables",
            hint=f"Choose them from: {', '.join(form.names)}.",
        )
    if (tableau := brought_in(removal.tableau, columns)) is None:
        raise InputError(f"{', '.join(basis)} is not a basis: the columns are linearly dependent")
    rows = tuple(tableau.rows[tableau.basis.index(j)] for j in columns)
    return replace(tableau, basis=tuple(columns), rows=rows)


def tableau_of_vertex(form: StandardForm, values: Sequence[Fraction]) -> Tableau:
    columns = form.columns_at(values)
    sides = ((sum(a * columns[j] for j, a in r.coefficients.items()), r.rhs) for r in form.rows)
    if min(columns, default=0) < 0 or any(left != right for left, right in sides):
        raise InputError("the starting point is not feasible")
    support = [j for j, value in enumerate(columns) if value]
    if (tableau := brought_in(remove_artificials(Tableau.of(form)).tableau, support)) is None:
        raise InputError("the starting point is not a vertex, where the simplex method must start")
    return tableau


def require_feasible(tableau: Tableau) -> None:
    for i, j in enumerate(tableau.basis):
        if tableau.rhs(i) < 0:
            value = spell_rational(tableau.rhs(i))
            raise InputError(
                f"this basis is not feasible: it gives {tableau.names[j]} = {value}",
                hint="Choose another, or use --method dual-simplex, which can start from it.",
            )
