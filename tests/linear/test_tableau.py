"""The standard form and the tableau, as other methods build on them."""

from dataclasses import replace
from fractions import Fraction as F
from random import Random

from symopt._linear.exact import answer_of, solve_exactly
from symopt._linear.pivoting import dual_simplex
from symopt._linear.standard_form import standard_form
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.outcomes import Claim, Status
from symopt._model.problem import SparseProblem
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from tests.linear.programs import highs, lp, random_problem


def assert_proved(program, answer):
    optimal = answer.status is Status.OPTIMAL
    facts = (answer.objective, answer.point) if optimal else ()
    check_claim(Claim(SparseProblem(program), answer.status, *facts), answer.certificate, Budget())


def test_only_variables_without_any_bound_are_split():
    problem = lp("minimize a + b + c + d", "a >= 0", "b <= 0", "2 c >= -3", "c >= -5", "a + d = 1")
    form = standard_form(problem.linear)
    assert form.names == ("a", "b'", "c'", "d^+", "d^-", "s1")
    point = {"a": 1, "b": -2, "c": F(3, 2), "d": -1}
    assert form.point([F(1), F(2), F(3), F(4), F(5), F(0)]) == point
    assert all(row.rhs >= 0 for row in form.rows)


def test_an_integer_variable_is_not_shifted_by_a_fraction():
    form = standard_form(lp("minimize x", "2 x >= 1", "x integer").linear)
    assert form.substitutions[0].offset == 0


def test_ranged_rows_and_bounded_columns_agree_with_highs():
    for seed in range(80):
        random = Random(seed)

        def sides(random=random):
            lower = random.randint(-4, 2)
            both = (F(lower), F(lower + random.randint(0, 6)))
            return [side if random.random() < 0.7 else None for side in both]

        columns = tuple(Column(f"c{j}", F(random.randint(-3, 3)), *sides()) for j in range(3))
        rows = tuple(
            Row("", {j: F(a) for j in range(3) if (a := random.randint(-2, 2))}, *sides())
            for _ in range(3)
        )
        program = LinearProgram(random.choice(list(Sense)), columns, rows)
        answer = solve_exactly(program, Budget())
        assert answer.status is highs(program)[0], seed
        assert_proved(program, answer)


def test_crossed_bounds_are_infeasible():
    program = LinearProgram(Sense.MINIMIZE, (Column("x", F(1), F(2), F(1)),), ())
    answer = solve_exactly(program, Budget())
    assert answer.status is Status.INFEASIBLE
    assert_proved(program, answer)


def test_a_row_added_to_an_optimal_tableau_gives_the_answer_of_solving_afresh():
    for seed in range(80):
        program = random_problem(seed).linear
        if (first := solve_exactly(program, Budget())).status is not Status.OPTIMAL:
            continue
        cut = Row("", {0: F(2)}, upper=2 * first.values[0] - 1)
        form = first.form.with_row(cut)
        tableau = first.tableau.with_row(form.rows[-1].coefficients, form.rows[-1].rhs, "t")
        warm = answer_of(form, dual_simplex(tableau, Budget()))
        cold = solve_exactly(replace(program, rows=(*program.rows, cut)), Budget())
        assert (warm.status, warm.objective) == (cold.status, cold.objective), seed
        assert_proved(form.program, warm)
