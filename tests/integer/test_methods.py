from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

import pytest

from symopt._integer import solving
from symopt._integer.methods import branch_and_bound, branch_and_cut, gomory
from symopt._integer.root import solve_root
from symopt._integer.thin import turns
from symopt._model.errors import InputError, OutOfTimeError
from symopt._model.outcomes import Status
from symopt._model.steps import Detail
from symopt._runtime.budget import Budget
from tests.integer.programs import brute_force, highs, random_problem
from tests.linear.programs import checked, lp, words

METHODS = [
    (branch_and_bound, {}),
    (branch_and_bound, {"node_order": "depth-first", "first_branch": "up"}),
    (branch_and_bound, {"node_order": "breadth-first", "branching": "first"}),
    (gomory, {}),
    (gomory, {"source_row": "lexicographic", "dictionary": True}),
    (gomory, {"source_row": "first", "cut": "mixed-integer", "rounds": 3}),
    (gomory, {"source_row": "all", "rounds": 2}),
    (branch_and_cut, {}),
]
SMALL = lp("max 5x1 + 4x2", "2x1 + 3x2 <= 13", "7x1 + 4x2 <= 30", "x1, x2 >= 0", "x1, x2 integer")
COURSE = lp("min x1 - 2x2", "-4x1 + 6x2 <= 5", "x1 + x2 <= 5", "x1, x2 >= 0", "x1, x2 integer")


def solved(method, problem, **options):
    return checked(problem, method(problem, Budget(), **options))


def some_methods(seed):
    return METHODS[seed % 3 :: 3]


@pytest.mark.parametrize("seed", range(24))
def test_methods_agree_with_brute_force(seed):
    problem = random_problem(seed)
    best = brute_force(problem.linear)
    for method, options in some_methods(seed):
        solution = solved(method, problem, **options)
        assert solution.objective == best
        assert solution.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)


@pytest.mark.parametrize("seed", range(30, 54))
def test_methods_agree_with_highs_on_mixed_and_unbounded_problems(seed, monkeypatch):
    monkeypatch.setattr(solving, "PATIENCE", 20)
    problem = random_problem(seed, boxed=False, mixed=seed % 2 == 0)
    status, value = highs(problem.linear, reach=60)
    for method, options in some_methods(seed):
        solution = solved(method, problem, **options)
        assert (solution.status, solution.objective) == (status, pytest.approx(value, abs=1e-5))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_search_in_thin_directions_agrees_with_the_usual_one(seed):
    problem = random_problem(seed, boxed=seed % 3 == 0, mixed=seed % 2 == 0)
    usual = branch_and_bound(problem, Budget())
    root = solve_root(problem, problem.linear, Budget(), for_cuts=False)
    start = root.relaxation.without_objective() if root.is_unbounded else root.relaxation
    if start.is_infeasible:
        assert usual.status is Status.INFEASIBLE
        return
    *_, search = turns(start, None, Budget())
    assert (search.incumbent is None) == (usual.status is Status.INFEASIBLE)
    if usual.status is Status.OPTIMAL:
        assert problem.sense.sign * search.incumbent.value == usual.objective


@pytest.mark.parametrize(
    ("rows", "status", "value"),
    [
        (("max x + y", "1 <= 5x - 5y <= 4", "x, y >= 0"), "infeasible", None),
        (("max x + y", "1000003x - 1000000y = 1"), "unbounded", None),
        (("min x", "1000003x - 1000000y = 1", "x >= 0"), "optimal", 666667),
        (("min t", "t >= 3x - 3y - 1", "t >= 1 - 3x + 3y"), "optimal", 1),
        (("max x - y + u", "2x - 2y + u <= 1.5", "0 <= u <= 0.3"), "optimal", Fraction(3, 10)),
        (("min x + y", "x - y + u/1000000000 = 1/2", "0 <= u <= 1"), "infeasible", None),
    ],
)
@pytest.mark.parametrize("method", [branch_and_bound, gomory, branch_and_cut])
def test_regions_on_which_branching_on_variables_would_not_end(
    method, rows, status, value, monkeypatch
):
    monkeypatch.setattr(solving, "PATIENCE", 5)
    solution = solved(method, lp(*rows, "x, y integer"))
    assert (solution.status, solution.objective) == (status, value)


def test_an_odd_sum_of_even_terms_is_refuted_without_trying_every_point(monkeypatch):
    monkeypatch.setattr(solving, "PATIENCE", 5)
    names = [f"x{j}" for j in range(1, 12)]
    problem = lp(
        "min x1", " + ".join(f"2{x}" for x in names) + " = 11", f"{', '.join(names)} binary"
    )
    solution = solved(branch_and_bound, problem)
    assert (solution.status, solution.details["nodes"]) == (Status.INFEASIBLE, 3)


def test_the_choices_decide_the_tree():
    def text(**options):
        return words(solved(branch_and_bound, SMALL, **options).steps)

    assert "Node 1. This is node 0 with x₂ ≤ 2" in text()
    assert "Node 1. This is node 0 with x₂ ≥ 3" in text(first_branch="up")
    assert "Node 1. This is node 0 with x₁ ≤ 2" in text(branching="first")
    assert "Node 1. This is node 0 with x₁ ≤ 2" in text(branch_on=("x1",))
    assert "Node 2. This is node 0" in text(node_order="breadth-first")
    assert "Node 2. This is node 1" in text(node_order="depth-first")


def test_a_cut_is_shown_in_both_forms_and_in_the_original_variables():
    text = words(solved(gomory, COURSE).steps)
    assert "x₂ + (1/10)s₁ + (2/5)s₂ = 5/2" in text
    assert "(1/10)s₁ + (2/5)s₂ ≥ 1/2" in text
    assert "in the original variables is x₂ ≤ 2" in text
    assert "in the original variables is −3x₁ + 5x₂ ≤ 4" in text


def test_rows_with_fractions_are_scaled_before_cutting():
    problem = lp("max x + y", "x/2 + y/3 <= 7/4", "y <= 2.5", "x, y >= 0", "x, y integer")
    solution = solved(gomory, problem, cut="fractional")
    assert solution.objective == 4
    assert "6x + 4y ≤ 21" in words(solution.steps)


def test_full_detail_shows_the_pivots_at_each_node():
    steps = solved(branch_and_bound, SMALL).steps
    assert "Pivot" not in words(steps)
    assert "We add it as a row" in words(steps, Detail.FULL)


@dataclass(frozen=True)
class Counted(Budget):
    """Runs out after a number of looks at the clock."""

    looks: count = field(default_factory=count)
    allowed: int = 0

    def check(self):
        if next(self.looks) >= self.allowed:
            raise OutOfTimeError


@pytest.mark.parametrize("method", [branch_and_bound, gomory, branch_and_cut])
def test_whenever_time_runs_out_the_bound_and_the_incumbent_are_proved(method):
    stopped = [checked(SMALL, method(SMALL, Counted(allowed=k))) for k in range(3, 18)]
    unknown = [solution for solution in stopped if solution.status is Status.UNKNOWN]
    assert unknown
    assert all((solution.objective or 0) <= 23 <= solution.bound for solution in unknown)


def test_what_has_been_found_is_offered(monkeypatch):
    monkeypatch.setattr(solving, "_FIRST_OFFER", 0)
    offers = []
    branch_and_bound(SMALL, Budget(offer=lambda solution: offers.append(checked(SMALL, solution))))
    assert (offers[0].status, offers[0].bound) == (Status.UNKNOWN, 24)


@pytest.mark.parametrize(
    ("method", "rows", "options", "message"),
    [
        (gomory, ("max x^2", "x <= 1"), {}, "linear"),
        (gomory, ("max x + y", "x + y <= 1"), {"cut": "fractional"}, "y is not"),
        (branch_and_bound, ("max x + y", "x + y <= 1"), {"branch_on": ("y",)}, "not an integer"),
        (branch_and_bound, ("max x", "x <= 1"), {"branch_on": ("q",)}, "no variable q"),
    ],
)
def test_what_does_not_suit_is_refused(method, rows, options, message):
    with pytest.raises(InputError, match=message):
        method(lp(*rows, "x integer"), Budget(), **options)
