"""The tableau that a student pivots in a notebook."""

import pytest
from sympy import Rational

from symopt._linear.by_hand import Tableau
from symopt._model.errors import InputError
from tests.linear.programs import DIET, UNBOUNDED, WORKSHOP


def test_each_pivot_returns_the_next_tableau_and_leaves_the_last_alone():
    first = Tableau(WORKSHOP)
    last = first.pivot("x1", "s1").pivot(WORKSHOP.variables[1], "s_2")
    assert (first.basis, first.objective) == (("s1", "s2", "s3"), 0)
    assert (last.basis, last.objective) == (("x1", "x2", "s3"), 21)
    assert last.point == {"x1": 3, "x2": Rational(3, 2)}
    assert "is optimal" in " ".join(str(last).split())


def test_an_illegal_pivot_is_explained():
    with pytest.raises(InputError, match="The least ratio is 4, so s1 must leave"):
        Tableau(WORKSHOP).pivot("x1", "s2")


def test_an_infeasible_start_takes_dual_pivots():
    first = Tableau(DIET)
    assert "not feasible" in " ".join(str(first).split())
    assert first.pivot("x2", "s2").pivot("x1", "s1").objective == 9
    with pytest.raises(InputError, match="x2 must enter"):
        first.pivot("x1", "s2")


def test_it_starts_from_any_basis():
    assert "unbounded" in str(Tableau(UNBOUNDED, ["x1", "s2"]))


def test_it_displays_itself_in_a_notebook():
    assert "<table" in Tableau(WORKSHOP)._repr_html_()
