import random
from dataclasses import replace
from fractions import Fraction

import highspy
import pytest

import symopt
from symopt._large import highs, lp
from symopt._large.program import Program
from symopt._large.size import is_large
from symopt._linear.exact import solve_exactly
from symopt._model.linear import Sense
from symopt._model.problem import SparseProblem
from symopt._runtime.budget import Budget
from tests.large.programs import program, random_program, rescaled, row, solved

TINY = Fraction(1, 10**30)


@pytest.fixture
def without_highs(monkeypatch):
    monkeypatch.setattr(highs, "run", lambda solver, budget: solver.getModelStatus())


def agrees_with_the_tableau(linear):
    found, expected = solved(linear), solve_exactly(linear, Budget())
    assert found.status == expected.status
    assert found.status != "optimal" or found.objective == expected.objective
    return found.status


def test_random_programs_agree_with_the_tableau():
    statuses = {agrees_with_the_tableau(random_program(seed, 8)) for seed in range(150)}
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_exact_pivots_need_no_help(without_highs):
    statuses = {agrees_with_the_tableau(random_program(seed, 8)) for seed in range(150)}
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("span", [12, 400])
def test_scaling_beyond_floating_point_changes_no_answer(span):
    for seed in range(60):
        linear = random_program(seed)
        plain, scaled = solved(linear), solved(rescaled(linear, seed, span))
        assert (scaled.status, scaled.objective) == (plain.status, plain.objective)


def test_new_units_let_highs_see_a_badly_scaled_program():
    rng = random.Random(0)
    rows = (row([rng.randint(1, 99) for _ in range(25)], upper=999) for _ in range(25))
    linear = program([-rng.randint(1, 99) for _ in range(25)], *rows)
    solution = solved(rescaled(linear, 0, 400))
    assert (solution.objective, solution.steps[0].exact_pivots) == (solved(linear).objective, 0)
    assert solution.guide_value == pytest.approx(solution.objective)


def test_beales_example_does_not_cycle(without_highs):
    beale = program(
        ["-3/4", 20, "-1/2", 6],
        row(["1/4", -8, -1, 9], upper=0),
        row(["1/2", -12, "-1/2", 3], upper=0),
        row([0, 0, 1], upper=1),
    )
    assert solved(beale).objective == Fraction(-5, 4)


def test_costs_that_differ_below_rounding_are_told_apart():
    for costs, best in (([1, 1 + TINY], "x0"), ([1 + TINY, 1], "x1")):
        assert solved(program(costs, row([1, 1], lower=1))).point[best] == 1


def test_infeasibility_and_unboundedness_below_rounding():
    assert (
        solved(program([1, 1], row([1, 1], 1 + TINY), row([1, 1], upper=1))).status == "infeasible"
    )
    assert solved(program([1, -1 - TINY], row([1, -1], lower=0))).status == "unbounded"


def test_what_only_seems_infeasible_or_unbounded_has_its_optimum():
    far = program([1, 0], row([1, -1], upper=0), row([1 + TINY, -1], lower=1))
    assert solved(far).objective == 1 / TINY
    assert solved(
        program([-1, 0], row([1, -1], upper=0), row([-1, 1 + TINY], upper=1))
    ).objective == (-1 / TINY)


def test_refinement_spares_the_exact_pivots(monkeypatch):
    """An assignment problem whose costs are all 1 in floating point."""
    rng, size = random.Random(0), 12
    costs = [1 + rng.randint(0, 999) * TINY for _ in range(size**2)]
    lines = [[k // size == i for k in range(size**2)] for i in range(size)]
    lines += [[k % size == i for k in range(size**2)] for i in range(size)]
    linear = program(costs, *(row(line, 1, 1) for line in lines))
    refined = solved(linear)
    monkeypatch.setattr(lp, "_REFINEMENTS", 0)
    pivoted = solved(linear)
    assert refined.objective == pivoted.objective
    assert refined.steps[0].exact_pivots <= 2 < pivoted.steps[0].exact_pivots


def test_a_singular_basis_is_set_aside(monkeypatch):
    linear = program([1, 2], row([1, 1], lower=1), row([2, 2], lower=1))
    monkeypatch.setattr(highs, "get_basis", lambda _, p: {2: p.lower[2], 3: p.lower[3]})
    assert solved(linear).objective == 1


def test_crossed_bounds_are_infeasible():
    assert solved(program([1], lower=0, upper=-1)).status == "infeasible"


def test_numbers_beyond_pythons_limit_on_printing_are_saved_and_verified(tmp_path):
    chain = (row([0] * j + [3**1000, -1], 0, 0) for j in range(10))
    linear = program([1] + [0] * 10, *chain, row([0] * 10 + [1], lower=1))
    result = symopt.solve(SparseProblem(linear), "certified")
    assert result.objective.q == 3**10_000
    result.save(tmp_path / "result.json")
    assert symopt.verify(tmp_path / "result.json")


def test_highs_value_is_shown_in_the_problems_own_sense():
    linear = replace(program([3], upper=2), sense=Sense.MAXIMIZE, constant=Fraction(1))
    solution = solved(linear)
    assert (solution.objective, solution.guided_by, solution.guide_value) == (7, "HiGHS", 7.0)


def test_solve_turns_to_it_above_classroom_size():
    small, large = (program([1] * n, *[row([1] * n, lower=1)] * n) for n in (8, 30))
    assert (is_large(small), is_large(large)) == (False, True)
    assert symopt.solve(SparseProblem(large)).steps[0].kind == "guided_solve"


def test_highs_still_guides_if_the_caller_has_set_it_up_with_other_threads():
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.load(Program.of(program([1])), (), threads=2).run()
        assert solved(program([1], row([2], lower=1))).guide_value == 0.5
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_a_worker_does_not_wait_for_the_threads_of_the_callers_highs():
    knapsack = (
        "maximize 5 x + 4 y subject to 6 x + 4 y <= 23, x + 2 y <= 6, x, y >= 0, x, y integer"
    )
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.load(Program.of(program([1])), (), threads=4).run()
        assert symopt.solve(knapsack, time_limit=10).cross_check["agrees"]
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_a_nonlinear_problem_is_refused():
    with pytest.raises(symopt.InputError, match="linear or integer program"):
        symopt.solve("minimize x^2", "certified")
