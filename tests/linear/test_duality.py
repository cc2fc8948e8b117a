"""The dual, complementary slackness and sensitivity, against solving again."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
from sympy import Integer, Matrix, Rational

from symopt._linear.exact import solve_exactly
from symopt._linear.rewriting import derive_dual, derive_standard_form
from symopt._linear.rows import value_at
from symopt._linear.sensitivity import sensitivity
from symopt._linear.slackness import complementary_slackness
from symopt._model.certificates.duality import rhs_of
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget
from tests.linear.programs import (
    DIET,
    INFEASIBLE,
    UNBOUNDED,
    WORKSHOP,
    established,
    lp,
    random_problem,
    words,
)

TINY = F(1, 10**6)


def solved(program):
    return solve_exactly(program, Budget())


def test_the_standard_form_has_the_same_value_and_maps_back():
    for seed in range(30):
        problem = random_problem(seed)
        values = established(derive_standard_form(problem, Budget(), sense=problem.sense.value))
        stated, standard = solved(problem.linear), solved(values["standard_form"].linear)
        assert (standard.status, standard.objective) == (stated.status, stated.objective)
        if stated.status is Status.OPTIMAL and values["b"]:
            assert values["A"] * Matrix(standard.values) == Matrix(values["b"])
            columns = dict(zip(values["standard_form"].variables, standard.values, strict=True))
            back = {x: values["substitutions"][x.name].subs(columns) for x in problem.variables}
            assert problem.objective.subs(back) == stated.objective


def test_the_dual_of_a_textbook_problem():
    expected = lp("maximize 4 y1 + 6 y2", "y1 + y2 <= 2", "y1 + 3 y2 <= 3", "y1, y2 >= 0")
    assert derive_dual(DIET, Budget()).values["dual"] == expected


def test_strong_duality_holds_on_random_problems():
    for seed in range(80):
        problem = random_problem(seed)
        primal = solved(problem.linear)
        dual = solved(established(derive_dual(problem, Budget()))["dual"].linear)
        assert (primal.status is Status.OPTIMAL) == (dual.status is Status.OPTIMAL)
        assert primal.objective == dual.objective
        assert primal.status is not Status.UNBOUNDED or dual.status is Status.INFEASIBLE


@pytest.mark.parametrize(
    ("point", "verdict", "said"),
    [
        ((3, Rational(3, 2)), "optimal", "(3/4, 1/2, 0)"),
        ((4, 0), "not optimal", "The only solution is"),
        ((1, 1), "not optimal", "no solution"),
        ((5, 0), "infeasible", "breaks"),
    ],
)
def test_complementary_slackness_judges_a_point(point, verdict, said):
    at = {"x1": Rational(point[0]), "x2": Rational(point[1])}
    derivation = complementary_slackness(WORKSHOP, Budget(), at)
    assert established(derivation)["verdict"] == verdict
    assert said in words(derivation.steps)


def test_no_point_of_an_unbounded_problem_is_optimal():
    at = {"x1": Integer(9), "x2": Integer(9)}
    assert established(complementary_slackness(UNBOUNDED, Budget(), at))["verdict"] == "not optimal"


@pytest.mark.parametrize("derive", [sensitivity, complementary_slackness])
def test_a_problem_without_an_optimum_says_so_with_proof(derive):
    assert established(derive(INFEASIBLE, Budget()))["status"] == "infeasible"
    assert established(derive(UNBOUNDED, Budget()))["status"] == "unbounded"


def test_textbook_ranges():
    derivation = sensitivity(WORKSHOP, Budget())
    values = established(derivation)
    assert values["shadow_prices"] == ((F(3, 4), F(3, 4)), (F(1, 2), F(1, 2)), (0, 0))
    assert values["rhs_ranges"] == ((20, 36), (4, F(20, 3)), (F(3, 2), None))
    assert values["cost_ranges"] == {"x1": (2, 6), "x2": (F(10, 3), 10)}
    assert "degenerate" not in words(derivation.steps)


def test_a_degenerate_vertex_has_two_prices():
    problem = lp("maximize 2 x + 3 y", "x <= 2", "y <= 2", "x + y <= 4", "x, y >= 0")
    values = established(sensitivity(problem, Budget()))
    assert values["shadow_prices"] == ((2, 0), (3, 1), (2, 0))
    assert values["cost_ranges"] == {"x": (0, None), "y": (0, None)}


def with_side(program, i, side):
    row = program.rows[i]
    moved = replace(row, **{k: side for k in ("lower", "upper") if getattr(row, k) is not None})
    return replace(program, rows=(*program.rows[:i], moved, *program.rows[i + 1 :]))


def with_cost(program, j, cost):
    columns = (replace(x, cost=cost) if k == j else x for k, x in enumerate(program.columns))
    return replace(program, columns=tuple(columns))


def test_ranges_hold_at_their_ends_and_fail_just_beyond():
    for seed in range(60):
        problem = random_problem(seed, size=3)
        program, values = problem.linear, established(sensitivity(problem, Budget()))
        if values["status"] != "optimal":
            continue
        point = list(values["point"].values())

        def gives(changed, value):
            answer = solved(changed)
            return answer.status is Status.OPTIMAL and answer.objective == value

        for side, way in enumerate((-1, 1)):
            for j, x in enumerate(program.columns):
                end = values["cost_ranges"][x.name][side]
                inside = with_cost(program, j, way / TINY if end is None else end)
                assert gives(inside, value_at(inside, point)), seed
                beyond = with_cost(program, j, (end or 0) + way * TINY)
                assert end is None or not gives(beyond, value_at(beyond, point)), seed
            for i, row in enumerate(program.rows):
                price, end = values["shadow_prices"][i][side], values["rhs_ranges"][i][side]
                if price is None:
                    changed = with_side(program, i, rhs_of(row) + way * TINY)
                    assert solved(changed).status is Status.INFEASIBLE, seed
                    continue
                tests = (
                    [(way / TINY, True)]
                    if end is None
                    else [(end, True), (end + way * TINY, False)]
                )
                for b, holds in tests:
                    predicted = values["objective"] + price * (b - rhs_of(row))
                    assert gives(with_side(program, i, b), predicted) is holds, seed


def test_the_working_gives_the_proved_ranges_unless_there_is_degeneracy():
    plain = 0
    for seed in range(150):
        derivation = sensitivity(random_problem(seed, size=3), Budget())
        if derivation.values["status"] != "optimal":
            continue
        tableau = next(step.tableau for step in derivation.steps if step.kind == "optimal_basis")
        split = any("^" in tableau.names[j] for j in tableau.basis)
        ties = sum(not tableau.costs[j] for j in tableau.nonbasic) > split
        if not ties and all(tableau.rhs(i) for i in range(len(tableau.rows))):
            plain += 1
            assert "degenerate" not in words(derivation.steps), seed
    assert plain > 10
