from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import pytest

from symopt._integer.methods import branch_and_bound, branch_and_cut, gomory
from symopt._model.certificates.integer import Cut, Incumbent, Leaf, ProofTree, Split
from symopt._model.errors import RejectedError
from symopt._model.outcomes import Claim, Status
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from tests.integer.programs import random_problem
from tests.linear.programs import alterations, claim_of, lp

HALF = Fraction(1, 2)
LINE = lp("min x + y", "2x >= 3", "y >= 0", "x integer")
AT_TWO = Claim(LINE, Status.OPTIMAL, Fraction(2), {"x": Fraction(2), "y": Fraction(0)})


def check(claim, *nodes):
    return check_claim(claim, ProofTree(nodes), Budget())


@pytest.mark.parametrize(
    "nodes",
    [
        (Split(0, 1), Leaf({0: 1}, 0), Leaf({})),
        (Split({0: 1}, 1), Leaf({0: 1, 1: 2}, 0), Leaf({1: 1})),
        (Cut({0: 1}, 2), Leaf({0: 1}, 2), Leaf({1: 1})),
        (Cut({0: 2}, 3), Leaf({0: 1}), Leaf({})),
    ],
)
def test_each_rule_proves_what_it_should(nodes):
    assert check(AT_TWO, *nodes).trusted == ()


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ((), "ends before"),
        ((Leaf({0: HALF}),), "do not give"),  # y is continuous, so there is no rounding
        ((Split(0, 1), Leaf({0: 1}, 0)), "ends before"),
        ((Split(0, 1), Leaf({0: 1}, 0), Leaf({}), Leaf({})), "complete before"),
        ((Split(1, 0), Leaf({}), Leaf({})), "need not be an integer"),
        ((Split(-2, 0), Leaf({}), Leaf({})), "need not be an integer"),
        ((Split({0: HALF}, 0), Leaf({}), Leaf({})), "need not be an integer"),
        ((Split(0, HALF), Leaf({}), Leaf({})), "need not be an integer"),
        ((Cut({0: 1}, 2), Leaf({1: 1}), Leaf({1: 1})), "does not exist"),  # by itself
        ((Cut({0: 1}, 3), Leaf({0: HALF}), Leaf({1: 1})), "do not give"),
        ((Cut({2: 1}, 0), Leaf({}), Leaf({})), "out of range"),
        ((Cut({0: 0}, 0), Leaf({}), Leaf({})), "is zero"),
        ((Leaf({0: -1}),), "wrong sign"),
        ((Leaf({-1: 1}),), "does not exist"),
        ((Leaf({}, -1),), "negative"),
        ((Leaf({}, 0),), "no point is left"),
        ((Leaf({}),), "needs a bound"),
    ],
)
def test_faulty_trees_are_rejected(nodes, message):
    with pytest.raises(RejectedError, match=message):
        check(AT_TWO, *nodes)


def test_what_is_assumed_in_one_branch_is_not_in_the_next():
    claim = Claim(LINE, Status.INFEASIBLE)
    with pytest.raises(RejectedError, match="node 2"):
        check(claim, Split(0, 1), Leaf({0: 1}, 0), Leaf({0: 1}, 0))


def test_a_deep_tree_needs_no_recursion():
    problem = lp("min x", "x >= 0", "x integer")
    nodes = [node for k in range(5000) for node in (Split(0, k), Leaf({}))]
    assert check(Claim(problem, Status.UNKNOWN, bound=Fraction(0)), *nodes, Leaf({})).trusted == ()


def test_an_incumbent_proves_its_point_and_nothing_more():
    found = replace(AT_TWO, status=Status.UNKNOWN)
    check_claim(found, Incumbent(), Budget())
    fractional = replace(found, objective=3 * HALF, point={"x": 3 * HALF, "y": Fraction(0)})
    for claim in (
        AT_TWO,
        replace(found, bound=Fraction(0)),
        replace(found, objective=HALF),
        fractional,
    ):
        with pytest.raises(RejectedError):
            check_claim(claim, Incumbent(), Budget())


@pytest.mark.parametrize("method", [branch_and_bound, gomory])
def test_any_altered_number_is_rejected_where_the_proof_has_no_slack(method):
    problem = lp("max y", "y <= 3x - 1", "y <= 2 - 3x", "x integer")
    solution = method(problem, Budget())
    forged = list(alterations(solution.certificate))
    assert len(forged) >= 3
    for certificate in forged:
        with pytest.raises(RejectedError):
            check_claim(claim_of(problem, solution), certificate, Budget())


@pytest.mark.parametrize("seed", range(15))
def test_no_alteration_proves_a_false_claim(seed):
    problem = random_problem(seed, mixed=seed % 2 == 0)
    solution = branch_and_cut(problem, Budget())
    if solution.status is Status.INFEASIBLE:  # then the same tree must fail with no constraints
        loose = tuple(replace(c, rhs=c.lhs) if not c.sign else c for c in problem.constraints)
        claims = [Claim(problem.replace(constraints=loose), Status.INFEASIBLE)]
    else:
        too_good = solution.objective + problem.sense.sign * Fraction(1, 1000)
        claims = [Claim(problem, Status.INFEASIBLE), Claim(problem, Status.UNKNOWN, bound=too_good)]
    accepted = []
    for certificate in (solution.certificate, *alterations(solution.certificate)):
        for claim in claims:
            with suppress(RejectedError):
                accepted.append(check_claim(claim, certificate, Budget()))
    assert not accepted
