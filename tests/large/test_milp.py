import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from flint import fmpq

import symopt
from symopt._large import cuts, milp
from symopt._large.incumbent import Incumbent
from symopt._large.program import Program, fraction
from symopt._large.search import Search
from symopt._large.splits import split_cut
from symopt._model.certificates.integer import Cut
from symopt._model.errors import OutOfTimeError
from symopt._model.linear import Column
from symopt._model.problem import SparseProblem
from symopt._runtime.budget import Budget
from symopt._verify.highs_check import cross_check
from symopt._verify.tree import check_tree
from tests.large.programs import check, program, random_program, rescaled, row, solved


@pytest.fixture(params=["guided", "no incumbent", "no cuts"])
def hindrance(request, monkeypatch):
    """Small programs reach the tree only if the earlier phases are kept from settling them."""
    if request.param != "guided":
        monkeypatch.setattr(Incumbent, "ask_highs", lambda *_: None)
    if request.param == "no cuts":
        monkeypatch.setattr(cuts, "_ROUNDS", 0)


def brute_force(linear):
    def holds(r, x):
        value = sum(a * x[j] for j, a in r.coefficients.items())
        return (r.lower is None or value >= r.lower) and (r.upper is None or value <= r.upper)

    ranges = [range(math.ceil(c.lower), math.floor(c.upper) + 1) for c in linear.columns]
    values = [
        linear.constant + sum(c.cost * v for c, v in zip(linear.columns, x, strict=True))
        for x in product(*ranges)
        if all(holds(r, x) for r in linear.rows)
    ]
    return min(values, key=lambda value: linear.sense.sign * value, default=None)


def knapsack(seed, items, rows):
    rng = random.Random(seed)
    weights = [[rng.randint(100, 999) for _ in range(items)] for _ in range(rows)]
    costs = [-sum(column) - rng.randint(0, 200) for column in zip(*weights, strict=True)]
    return program(costs, *(row(w, upper=sum(w) // 2) for w in weights), upper=1, integer=True)


def lot_sizing(demands, setup):
    """Columns by period: amount made, stock kept, and whether the machine is set up."""
    linear = program([0, "1.1", setup] * len(demands))
    columns = tuple(
        replace(c, upper=Fraction(1), integer=True) if j % 3 == 2 else c
        for j, c in enumerate(linear.columns)
    )
    rows = []
    for t, demand in enumerate(demands):
        stock = [0] * (3 * t - 2) + [1, 0] if t else []
        rows += [row([*stock, 1, -1], demand, demand), row([0] * 3 * t + [1, 0, -999], upper=0)]
    return replace(linear, columns=columns, rows=tuple(rows))


def test_pure_programs_agree_with_brute_force(hindrance):
    for seed in range(60):
        linear = random_program(seed, 4, integers=1, boxed=True)
        assert solved(linear).objective == brute_force(linear)


def test_mixed_programs_agree_with_highs(hindrance):
    statuses = set()
    for seed in range(60):
        linear = random_program(seed, 7, integers=0.6)
        solution = solved(linear)
        assert cross_check(linear, replace(solution, guided_by=""), Budget()).agrees
        statuses.add(solution.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("span", [9, 400])
def test_scaling_beyond_floating_point_changes_no_answer(span):
    for seed in range(30):
        linear = random_program(seed, 5, integers=0.6, boxed=True)
        assert solved(rescaled(linear, seed, span)).objective == solved(linear).objective


def test_a_knapsack_agrees_with_dynamic_programming(hindrance):
    linear = knapsack(0, 16, 1)
    (limit,) = linear.rows
    best = {0: 0}
    for j, weight in limit.coefficients.items():
        for used, value in [*best.items()]:
            if (total := used + int(weight)) <= limit.upper:
                best[total] = min(best.get(total, 0), value + int(linear.columns[j].cost))
    assert solved(linear).objective == min(best.values())


def test_cuts_shrink_the_tree_of_a_fixed_charge_problem(monkeypatch):
    linear = lot_sizing([30, 70, 20, 90, 40, 10, 80, 50, 60, 30], 120)
    with_cuts = solved(linear)
    monkeypatch.setattr(cuts, "_ROUNDS", 0)
    without = solved(linear)
    assert with_cuts.objective == without.objective
    assert 5 * with_cuts.steps[1].nodes < without.steps[1].nodes


def test_parity_is_settled_without_branching():
    solution = solved(program([1] * 41, row([2] * 41, 41, 41), upper=1, integer=True))
    assert (solution.status, solution.steps[1].nodes) == ("infeasible", 1)


def test_an_unbounded_relaxation_without_integer_points_is_infeasible():
    linear = program([-1, 0], row([2, -2], 1, 1), lower=None, integer=True)
    assert solved(linear).status == "infeasible"


def test_a_point_that_is_whole_only_within_tolerance_is_not_accepted():
    linear = program([1], row([10**9, -1], lower=0), upper=1, integer=True)
    linear = replace(linear, columns=(*linear.columns, Column("y", lower=Fraction(1, 100))))
    assert solved(linear).point["x0"] == 1


def test_the_cut_of_any_sum_of_rows_comes_with_its_proof():
    rng, proved = random.Random(0), 0
    for seed in range(200):
        linear = random_program(seed, integers=0.6, boxed=seed % 2 == 0)
        exact, rows = Program.of(linear), range(len(linear.rows))
        grid = rng.choice([7, 2**60])  # the second makes cuts that must be rounded
        form = exact.equation({i: fmpq(rng.randint(-grid, grid), grid) for i in rows})
        integers = {j for j, column in enumerate(linear.columns) if column.integer}
        if cut := split_cut(exact, form, {j for j in form if rng.random() < 0.5}, integers):
            goal, *nodes = cut.proof({i: i for i in rows}, len(rows))
            assert goal == Cut({j: fraction(a) for j, a in cut.coefficients.items()}, goal.lower)
            check_tree(linear, goal, nodes, Budget())
            proved += 1
    assert proved > 50


@pytest.mark.parametrize("nodes", [0, 1, 12])
def test_a_search_that_is_stopped_gives_its_incumbent_and_a_proved_bound(monkeypatch, nodes):
    linear, advance, offers, lines = knapsack(1, 13, 3), Search.advance, [], []
    monkeypatch.setattr(cuts, "_ROUNDS", 1)
    optimum = solved(linear).objective

    def stopping(search):
        if search.nodes == nodes:
            raise OutOfTimeError
        advance(search)

    monkeypatch.setattr(Search, "advance", stopping)
    monkeypatch.setattr(milp, "_FIRST_REPORT", -1.0)  # report after every node
    solution = solved(linear, Budget(offer=offers.append, progress=lines.append))
    assert solution.status == "unknown"
    assert solution.steps[0].relaxed_value <= solution.bound < optimum <= solution.objective
    assert all(check(linear, offer).bound <= optimum for offer in offers)
    assert bool(lines) == (nodes > 1)


@pytest.mark.parametrize(("owner", "name"), [(Incumbent, "ask_highs"), (Search, "advance")])
def test_ctrl_c_keeps_the_incumbent(monkeypatch, owner, name):
    work = getattr(owner, name)

    def interrupted(*arguments):
        work(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(owner, name, interrupted)
    monkeypatch.setattr(cuts, "_ROUNDS", 0)
    result = symopt.solve(SparseProblem(knapsack(1, 8, 2)), "certified")
    assert result.status == "unknown"
    assert result.bound < result.objective


def test_a_tree_survives_saving(tmp_path):
    result = symopt.solve(SparseProblem(knapsack(2, 14, 2)), "certified")
    result.save(tmp_path / "result.json")
    assert symopt.verify(tmp_path / "result.json")
    assert "multiples of the constraints show" in " ".join(result.render().split())
