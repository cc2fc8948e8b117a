"""Every method agrees with HiGHS and with the others, and honours its options."""

from fractions import Fraction as F
from itertools import combinations

import pytest
from sympy import Integer, Matrix, Rational

from symopt._linear.bases import slack_basis
from symopt._linear.basic_solutions import basic_solutions, every_basic_solution
from symopt._linear.big_m import big_m
from symopt._linear.catalog import METHODS
from symopt._linear.dual_simplex import dual_simplex
from symopt._linear.exact import solve_exactly
from symopt._linear.simplex import revised_simplex, simplex
from symopt._linear.standard_form import standard_form
from symopt._linear.steps.pivots import Pivot
from symopt._model.errors import InputError, OutOfTimeError
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget
from tests.linear.programs import (
    DIET,
    INFEASIBLE,
    UNBOUNDED,
    WORKSHOP,
    checked,
    highs,
    lp,
    random_problem,
    words,
)

CYCLING = lp(
    "minimize -3/4 x1 + 20 x2 - 1/2 x3 + 6 x4",
    "1/4 x1 - 8 x2 - x3 + 9 x4 <= 0",
    "1/2 x1 - 12 x2 - 1/2 x3 + 3 x4 <= 0",
    "x3 <= 1",
    "x1, x2, x3, x4 >= 0",
)
TRANSPORT = lp(
    "minimize 4 a + 6 b + 5 c + 3 d",
    "a + b = 3",
    "c + d = 2",
    "a + c = 1",
    "b + d = 4",
    "a, b, c, d >= 0",
)


def exchanges(solution):
    return [f"{s.entering}:{s.leaving}" for s in solution.steps if isinstance(s, Pivot)]


def test_all_methods_agree_with_highs_on_random_problems():
    seen = set()
    for seed in range(90):
        problem = random_problem(seed)
        status, value = highs(problem.linear)
        quiet = solve_exactly(problem.linear, Budget())
        assert quiet.status is status, seed
        assert value is None or quiet.objective == pytest.approx(value), seed
        wishes = {
            "rule": ("bland", "dantzig")[seed % 2],
            "sense": ("minimize", "maximize")[seed % 3 == 0],
            "dictionary": seed % 5 == 0,
        }
        for entry in METHODS:
            options = {o.name: wishes[o.name] for o in entry.options if o.name in wishes}
            solution = checked(problem, entry.load()(problem, Budget(), **options))
            assert solution.status is status, (seed, entry.name)
            assert value is None or solution.objective == quiet.objective, (seed, entry.name)
        seen.add(status)
    assert seen == {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}


def test_bland_takes_the_first_improving_column_and_dantzig_the_steepest():
    problem = lp("maximize x1 + 3 x2", "x1 + x2 <= 4", "x1, x2 >= 0")
    assert exchanges(simplex(problem, Budget())) == ["x1:s1", "x2:x1"]
    assert exchanges(simplex(problem, Budget(), rule="dantzig")) == ["x2:s1"]


def test_cycling_is_noticed_shown_and_escaped():
    solution = checked(CYCLING, simplex(CYCLING, Budget(), rule="dantzig"))
    assert solution.objective == F(-5, 4)
    assert "the basis that we had 6 pivots ago" in words(solution.steps)
    assert "cycling" not in words(simplex(CYCLING, Budget()).steps)


@pytest.mark.parametrize("entry", METHODS, ids=lambda entry: entry.name)
def test_dependent_equations_are_harmless(entry):
    assert checked(TRANSPORT, entry.load()(TRANSPORT, Budget())).objective == 22


def test_a_pivot_gives_its_reasons_operations_and_point():
    text = words(simplex(WORKSHOP, Budget()).steps)
    for part in ("first negative reduced cost", "ratio test", "row operations", "(4, 0)", "unique"):
        assert part in text


def test_other_optima_are_mentioned_only_when_one_is_found():
    edge = lp("maximize x + y", "x + y <= 1", "x, y >= 0")
    assert "not unique" in words(simplex(edge, Budget()).steps)
    split = lp("minimize x + y", "x + 2 y >= 1", "2 x + y >= 1")
    assert "the optimum is unique" in words(simplex(split, Budget()).steps)


def test_the_run_starts_from_a_given_basis_or_vertex():
    from_basis = simplex(WORKSHOP, Budget(), basis=("x1", "s_2", "s3"))
    from_vertex = simplex(WORKSHOP, Budget(), start={"x1": Integer(4), "x2": Integer(0)})
    assert exchanges(from_basis) == exchanges(from_vertex) == ["x2:s2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"basis": ("x1", "x2")}, "has 3 different variables"),
        ({"basis": ("x1", "s1", "s2")}, "linearly dependent"),
        ({"basis": ("x1", "s1", "s3")}, "not feasible: it gives s1 = -12"),
        ({"basis": ("x1", "s1", "q")}, "no variable q"),
        ({"start": {"x1": Integer(1), "x2": Integer(1)}}, "not a vertex"),
        ({"start": {"x1": Integer(9), "x2": Integer(0)}}, "not feasible"),
        ({"start": {"x1": Integer(0)}}, "no value for x2"),
        ({"pivots": [("x1", "s2")]}, "its ratio is 6, and so long a step makes s1 negative"),
        ({"pivots": [("x1", "s3")]}, "the pivot entry is 0"),
        ({"pivots": [("s1", "x1")]}, "already basic"),
        ({"pivots": [("x1", "x2")]}, "not basic"),
        ({"pivots": [("x1", "s1"), ("s1", "x1")]}, "makes the objective worse"),
    ],
)
def test_illegal_choices_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        simplex(WORKSHOP, Budget(), **options)


def test_the_users_pivots_come_first_and_the_rule_finishes():
    solution = checked(WORKSHOP, simplex(WORKSHOP, Budget(), pivots=[("x2", "s3")]))
    assert exchanges(solution) == ["x2:s3", "x1:s2", "s3:s1"]


def test_the_users_pivots_run_through_both_phases():
    pivots = [("x2", "a2"), ("s2", "a1"), ("x1", "s2")]
    assert exchanges(simplex(DIET, Budget(), pivots=pivots)) == [f"{a}:{b}" for a, b in pivots]


def test_a_pivot_that_is_never_reached_is_an_error():
    with pytest.raises(InputError, match="ends before the pivot x1:s1"):
        dual_simplex(DIET, Budget(), pivots=[("x2", "s2"), ("x1", "s1"), ("x1", "s1")])


def test_slacks_are_numbered_on_and_avoid_the_users_names():
    assert simplex(WORKSHOP, Budget(), slacks="numbered").details["basis"] == ("x1", "x2", "x5")
    clash = lp("maximize s1 + z", "s1 + z <= 1", "z <= 2", "s1, z >= 0")
    assert standard_form(clash.linear).names[2:] == ("s2", "s3")


def test_the_dual_simplex_method_needs_no_artificial_variables():
    assert exchanges(dual_simplex(DIET, Budget())) == ["x1:s1", "x2:s2"]
    assert exchanges(dual_simplex(DIET, Budget(), rule="dantzig")) == ["x2:s2", "x1:s1"]
    with pytest.raises(InputError, match="x2 cannot enter when s1 leaves"):
        dual_simplex(DIET, Budget(), pivots=[("x2", "s1")])


def test_no_number_could_stand_for_big_m():
    problem = lp("minimize 10^30 x", "x/10^30 + y/10^30 >= 1", "y <= 1", "x, y >= 0")
    assert checked(problem, big_m(problem, Budget())).objective == 10**30 * (10**30 - 1)


def test_big_m_does_not_call_an_infeasible_problem_unbounded():
    problem = lp("maximize x", "y + v >= 2", "y + v <= 1", "x, y, v >= 0")
    assert checked(problem, big_m(problem, Budget())).status is Status.INFEASIBLE


def test_the_revised_method_shows_true_inverses_even_after_dropping_a_row():
    for problem in (WORKSHOP, DIET, TRANSPORT):
        last = next(s for s in revised_simplex(problem, Budget()).steps if s.kind == "last_basis")
        basis, inverse = last.system.matrices(last.tableau)
        assert Matrix(basis) * Matrix(inverse) == Matrix.eye(len(basis))


def test_basic_solutions_are_those_of_every_nonsingular_choice_of_columns():
    for seed in range(25):
        form = standard_form(random_problem(seed, size=3).linear)
        removal = slack_basis(form)
        if removal.dependent_rows or not 0 < len(form.names) < 7 or not form.rows:
            continue
        columns = range(len(form.names))
        A = Matrix([[Rational(row.coefficients.get(j, 0)) for j in columns] for row in form.rows])
        b = Matrix([Rational(row.rhs) for row in form.rows])
        bases = [B for B in combinations(columns, A.rows) if A[:, list(B)].det()]
        found = list(every_basic_solution(removal.tableau, Budget()))
        assert [solution.basis for solution in found] == bases
        assert all(A * Matrix(solution.columns(len(columns))) == b for solution in found)


def test_basic_solutions_are_marked():
    problem = lp("minimize -x1 - 2 x2", "x1 + x2 <= 1", "x1 - x2 <= 1", "x1, x2 >= 0")
    text = words(basic_solutions(problem, Budget()).steps)
    assert (text.count("feasible, degenerate"), text.count("infeasible")) == (3, 1)


@pytest.mark.parametrize("problem", [WORKSHOP, DIET, INFEASIBLE, UNBOUNDED])
def test_two_variables_get_a_figure(problem):
    assert simplex(problem, Budget()).steps[-1].kind == "route"


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (lp("minimize x^2", "x >= 1"), "linear objective"),
        (lp("minimize sqrt(2) x", "x >= 1"), "rational coefficients"),
        (lp("minimize x", "x >= 1/2", "x integer"), "continuous variables"),
    ],
)
def test_other_classes_of_problem_are_refused(problem, message):
    with pytest.raises(InputError, match=message):
        simplex(problem, Budget())


def test_the_time_limit_is_kept():
    with pytest.raises(OutOfTimeError):
        simplex(WORKSHOP, Budget.of(0))
