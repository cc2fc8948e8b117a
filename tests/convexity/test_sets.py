"""Sets given by constraints, and whole problems."""

import pytest

from symopt._convexity.problems import convex_problem
from symopt._convexity.sets import convex_set
from symopt._read.problems import parse
from symopt._read.values import read_constraints
from symopt._runtime.budget import Budget
from tests.convexity.asking import checked, text


@pytest.mark.parametrize(
    ("constraints", "verdict"),
    [
        ("x + y <= 1, x >= 0", "convex"),
        ("x^2 + y^2 <= 4, y >= exp(x)", "convex"),
        ("x*y >= 1, x >= 0", "convex"),
        ("x^2 + y^2 <= z^2, z >= 0", "convex"),
        ("log(x + y) <= 1", "convex"),
        ("x^3 <= 8", "convex"),
        ("x*y >= 1", "not convex"),
        ("x^2 + y^2 = 3", "not convex"),
        ("y >= sin(x)", "not convex"),
        ("(x - 3.7)^2 + y^2 >= 0.01", "not convex"),
    ],
)
def test_sets(constraints, verdict):
    derivation = convex_set(read_constraints(constraints), Budget())
    assert checked(derivation).values["verdict"] == verdict
    assert f"The set is {verdict}." in text(derivation)


@pytest.mark.parametrize(
    ("source", "spoilers"),
    [
        ("minimize x + y\nsubject to\nx + 2*y >= 1", ()),
        ("maximize log(x) + sqrt(y)\nsubject to\nx^2 + y^2 <= 1\nx + y = 1", ()),
        ("minimize x^3\nsubject to\nx >= 0", ()),
        ("maximize x^2\nsubject to\n0 <= x <= 1", ("objective",)),
        ("minimize x\nsubject to\nx >= 0\nx^2 + y^2 = 1", ("constraint 2",)),
        ("minimize x^2\nsubject to\nx >= 0\nx integer", ("integrality",)),
    ],
)
def test_problems(source, spoilers):
    values = checked(convex_problem(parse(source), Budget())).values
    assert values["spoiled_by"] == spoilers
    assert values["verdict"] == ("not convex" if spoilers else "convex")


def test_a_convex_feasible_set_is_pointed_out_when_only_its_form_is_at_fault():
    derivation = convex_problem(parse("minimize x + y\nsubject to\nx*y >= 1\nx >= 1/2"), Budget())
    assert checked(derivation).values["spoiled_by"] == ("constraint 1",)
    assert "only in how the constraints are written" in text(derivation)
