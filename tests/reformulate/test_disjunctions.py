from fractions import Fraction
from itertools import product
from random import Random

import pytest
from sympy import Integer, S

from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.names import symbol
from symopt._model.problem import Problem
from symopt._reformulate.big_m import BigM
from symopt._reformulate.derivations import reformulation, relaxations
from symopt._reformulate.shadows import Shadows
from symopt._runtime.budget import Budget
from tests.linear.programs import established, lp, words
from tests.reformulate.problems import is_true, random_logic, value_at

RANGES = lp("max P", "either [5 <= P <= 10] or [20 <= P <= 30]")


def constants(problem):
    steps = reformulation(problem, Budget(), disjunctions="big-m").steps
    return [row.big for step in steps if isinstance(step, BigM) for row in step.rows]


def test_the_hull_of_two_ranges_is_the_courses():
    derivation = reformulation(RANGES, Budget())
    assert len(established(derivation)["rewritten"].constraints) == 6
    for line in ("P = P⁽¹⁾ + P⁽²⁾", "P⁽¹⁾ ≥ 5y₁", "P⁽¹⁾ ≤ 10y₁", "P⁽²⁾ ≤ 30y₂", "y₁ + y₂ = 1"):
        assert line in words(derivation.steps)


def test_each_m_is_the_most_by_which_another_alternative_breaks_the_constraint():
    assert constants(RANGES) == [-15, 20, 15, -20]


def test_m_is_rounded_down_where_the_variables_are_integers():
    rows = "max x", "0 <= 2x <= 9", "either [x <= 1] or [x >= 3]"
    assert constants(lp(*rows)) == [Fraction(7, 2), 3]
    assert constants(lp(*rows, "x integer")) == [3, 3]


def test_a_nonlinear_constraint_gets_its_m_from_the_bounds():
    problem = lp("max x", "1 <= x <= 4", "either [x^2 <= 2] or [log(x) >= 1]")
    assert established(reformulation(problem, Budget()))["rewritten"].is_plain
    assert constants(problem) == [14, 1]


def test_an_unbounded_alternative_has_no_m():
    with pytest.raises(InputError, match="bounded"):
        reformulation(lp("max x", "either [x <= 1] or [x >= 3]"), Budget())


def test_the_hull_is_tight_where_big_m_is_not():
    corners = ((1, 5), (3, 2), (7, 1))
    squares = (f"[{x} <= x <= {x + 1}, {y} <= y <= {y + 1}]" for x, y in corners)
    derivation = relaxations(lp("max 2x + 3y", "either " + " or ".join(squares)), Budget())
    found = established(derivation)["relaxations"]
    assert (found["hull"]["bound"], found["big_m"]["bound"]) == (22, 24)
    (figure,) = (step for step in derivation.steps if isinstance(step, Shadows))
    assert set(figure.hull) <= {corner for piece in figure.pieces for corner in piece}


@pytest.mark.parametrize("seed", range(40))
def test_a_proposition_and_its_constraints_hold_at_the_same_points(seed):
    logic, binaries = random_logic(Random(seed), "abcd"), tuple(map(symbol, "abcd"))
    problem = Problem(Sense.MINIMIZE, S.Zero, (), binaries, binaries, binaries, logic=(logic,))
    rewritten = established(reformulation(problem, Budget()))["rewritten"]
    for values in product(map(Integer, (0, 1)), repeat=4):
        point = dict(zip(binaries, values, strict=True))
        assert (value_at(rewritten, point) is not None) == is_true(logic, point)
