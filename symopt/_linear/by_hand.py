"""A tableau for a student to pivot, one exchange at a time."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Literal

from sympy import Expr, Symbol

from symopt._linear.bases import slack_basis, tableau_of_basis
from symopt._linear.layout import Layout
from symopt._linear.legality import any_pivot, dual_pivot, primal_pivot
from symopt._linear.notation import at
from symopt._linear.pivoting import improving_columns
from symopt._linear.ratios import ratios
from symopt._linear.standard_form import standard_form
from symopt._linear.subject import linear_program
from symopt._linear.tableau import Tableau as Numbers
from symopt._model.blocks import Block, Document, say
from symopt._model.display import Displayed
from symopt._model.errors import InputError
from symopt._model.numbers import to_sympy
from symopt._model.problem import Problem


class Tableau(Displayed):
    """The simplex tableau of a linear program in standard form. It displays itself.

    It starts from `basis`, a list of names, or else from the slack variables. There are no
    artificial variables, so the first tableau may be infeasible.
    """

    def __init__(
        self,
        problem: Problem,
        basis: Sequence[str | Symbol] | None = None,
        *,
        objective_row: Literal["bottom", "top"] = "bottom",
        dictionary: bool = False,
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError("a tableau is made from a Problem", hint="Use symopt.parse(text).")
        if objective_row not in ("bottom", "top"):
            raise InputError('objective_row is "bottom" or "top"')
        self._form = standard_form(linear_program(problem, "a tableau"))
        self._layout = replace(
            Layout.of(problem), objective_row=objective_row, dictionary=dictionary
        )
        if basis is None:
            first = Numbers.of(self._form)
            first = slack_basis(self._form).tableau if first.artificials else first
            basis = [first.names[j] for j in first.basis]
        names = basis.replace(",", " ").split() if isinstance(basis, str) else map(str, basis)
        self._numbers = tableau_of_basis(self._form, list(names))

    @property
    def basis(self) -> tuple[str, ...]:
        """The basic variable of each row."""
        return tuple(self._numbers.names[j] for j in self._numbers.basis)

    @property
    def point(self) -> dict[str, Expr]:
        """The basic solution, in the problem's own variables."""
        point = self._form.point(self._numbers.values)
        return {name: to_sympy(value) for name, value in point.items()}

    @property
    def objective(self) -> Expr:
        """The value there of the objective as it was stated."""
        return to_sympy(self._layout.stated.sign * self._numbers.value)

    def pivot(self, entering: str | Symbol, leaving: str | Symbol) -> "Tableau":
        """The next tableau. An illegal pivot raises `InputError`, which says why it is illegal.

        A feasible tableau takes the pivots of the simplex method, a dual feasible one those of
        the dual simplex method, and one that is neither takes any nonzero entry.
        """
        numbers = self._numbers
        find = dual_pivot if numbers.is_dual_feasible else any_pivot
        position = (primal_pivot if numbers.is_feasible else find)(
            numbers, str(entering), str(leaving)
        )
        following = copy(self)
        following._numbers = numbers.pivot(*position)
        return following

    def _document(self) -> Document:
        return Document(tuple(self._blocks()))

    def _blocks(self) -> Iterator[Block]:
        numbers = self._numbers
        yield self._layout.show(numbers)
        if not numbers.is_feasible:
            state = "is not feasible"
        elif numbers.is_dual_feasible:
            state = "is optimal"
        elif all(ratios(numbers, j) for j in improving_columns(numbers)):
            state = "is feasible, but a pivot may still improve it"
        else:
            state = "is feasible, and the problem is unbounded"
        point = at(self._form.point(numbers.values))
        yield say("The point {}, with {}, {}.", point, self._layout.value(numbers), state)

    def __repr__(self) -> str:
        return str(self)
