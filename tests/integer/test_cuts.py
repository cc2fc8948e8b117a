from dataclasses import replace
from fractions import Fraction

import pytest

from symopt._integer.derivations import gomory_cuts
from symopt._integer.methods import gomory
from symopt._integer.planes import cut_round
from symopt._integer.root import solve_root
from symopt._model.certificates.integer import Cut, Split
from symopt._model.errors import InputError, RejectedError
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.names import symbol
from symopt._model.problem import Constraint, SparseProblem
from symopt._runtime.budget import Budget
from symopt._verify.checker import establish
from tests.integer.programs import integer_points, random_problem
from tests.linear.programs import checked, established, lp

COURSE = lp("min x1 - 2x2", "-4x1 + 6x2 <= 5", "x1 + x2 <= 5", "x1, x2 >= 0", "x1, x2 integer")


def satisfies(cut: Cut, point) -> bool:
    return sum(a * point[j] for j, a in cut.coefficients.items()) >= cut.lower


@pytest.mark.parametrize("seed", range(30))
def test_each_cut_removes_the_optimum_and_no_integer_point(seed):
    problem = random_problem(seed)
    points = list(integer_points(problem.linear))
    for kind in ("fractional", "mixed-integer"):
        relaxation = solve_root(problem, problem.linear, Budget(), for_cuts=True).relaxation
        for rule in ("all", "lexicographic"):
            if found := cut_round(relaxation, rule, kind, Budget()):
                for cut in found.cuts:
                    assert not satisfies(cut.inequality, found.before.answer.values)
                    assert all(satisfies(cut.inequality, point) for point in points)
                relaxation = found.after


@pytest.mark.parametrize("seed", range(200, 220))
def test_the_lexicographic_rule_needs_no_branching(seed):
    problem = random_problem(seed)
    solution = gomory(problem, Budget(), source_row="lexicographic", rounds=1000)
    assert not any(isinstance(node, Split) for node in solution.certificate.nodes)


def test_all_the_cuts_of_the_courses_tableau():
    x1, x2 = symbol("x1"), symbol("x2")
    cuts = established(gomory_cuts(COURSE, Budget()))["cuts"]
    assert cuts == (Constraint(x2, "<=", 2), Constraint(-3 * x1 + 6 * x2, "<=", 7))


def test_a_cut_that_is_too_deep_is_rejected():
    certificate = gomory_cuts(COURSE, Budget()).certificate
    first = certificate.cuts[0]
    deeper = replace(first, cut=replace(first.cut, lower=first.cut.lower + 1))
    with pytest.raises(RejectedError):
        establish(replace(certificate, cuts=(deeper,)), Budget())


def test_an_unbounded_relaxation_has_no_tableau_to_cut_from():
    with pytest.raises(InputError, match="unbounded"):
        gomory_cuts(lp("max x", "x >= 0", "x integer"), Budget())


def test_fractional_bounds_of_integer_columns_are_rounded_first():
    half = Fraction(1, 2)
    columns = tuple(Column(name, Fraction(1), -half, 7 * half, True) for name in "xy")
    row = Row("", {0: Fraction(2), 1: Fraction(3)}, half, 19 * half)
    problem = SparseProblem(LinearProgram(Sense.MAXIMIZE, columns, (row,)))
    assert checked(problem, gomory(problem, Budget())).objective == 4
