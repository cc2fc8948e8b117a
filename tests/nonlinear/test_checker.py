"""A certificate that proves too little is rejected, whatever it says."""

from dataclasses import replace
from fractions import Fraction

import pytest
from sympy import I, S, sqrt

from symopt._model.certificates import nonlinear as c
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._model.outcomes import Claim, Solution, Status
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from symopt._verify.scipy_check import cross_check
from tests.nonlinear.problems import claim_of, problem, solved

t = symbol("t")
ARGUMENTS = [
    c.ConvexLagrangian(),
    c.ConvexInLogarithms(),
    c.LogConcave(c.ConvexLagrangian()),
    c.TightBound(c.IntervalBound(30)),
    c.TightBound(c.IntervalBound(30, Fraction(100))),
    c.Inequality(),
    c.FirstDerivative(),
    c.Enumeration("bounds"),
    c.Enumeration("growth"),
    c.Enumeration("limits"),
    c.Enumeration("z3", 100),
    c.Decision(),
    c.Subdivision(30),
]


def rejected(claim, certificate):
    with pytest.raises(RejectedError):
        check_claim(claim, certificate, Budget())


@pytest.mark.parametrize("argument", ARGUMENTS, ids=str)
@pytest.mark.parametrize(
    ("text", "x", "value", "multipliers"),
    [
        ("minimize 3x^4 + 4x^3 - 12x^2", 1, -5, ()),  # the minimum is at -2
        ("minimize x^3 - 3x", 1, -2, ()),  # unbounded
        ("minimize (1 + 2x^2)/(1 + x^4)", 0, 1, ()),  # lower far away
        ("minimize x + 1/x", 1, 2, ()),  # lower across the pole
        ("minimize -x^2; -2 <= x <= 1", 1, -1, (0, 2)),  # lower at the other end
        ("minimize sqrt(x + 1) + x^2/100; x^2 >= 0", 0, 1, (0,)),  # lower where f has no slope
    ],
)
def test_no_argument_makes_a_merely_local_minimum_global(text, x, value, multipliers, argument):
    site = c.ExactSite({"x": S(x)}, tuple(map(S, multipliers)))
    claim = Claim(problem(text), Status.OPTIMAL, S(value), {"x": S(x)})
    rejected(claim, c.Optimum(site, argument))


def test_a_bound_proves_only_the_value_that_it_meets():
    stated, argument = problem("minimize x; 0 <= x <= 1"), c.TightBound(c.IntervalBound(30))

    def at(x):
        claim = Claim(stated, Status.OPTIMAL, x, {"x": x})
        return claim, c.Optimum(c.ExactSite({"x": x}), argument)

    check_claim(*at(S.Zero), Budget())
    rejected(*at(S.One / 10**30))


@pytest.mark.parametrize("argument", ARGUMENTS, ids=str)
def test_no_argument_makes_a_single_feasible_point_vanish(argument):
    stated = problem("minimize x; x^2 + y^2 <= 2; x + y >= 2")
    rejected(Claim(stated, Status.INFEASIBLE), c.Infeasible(argument))


@pytest.mark.parametrize("argument", ARGUMENTS, ids=str)
def test_an_attained_infimum_is_not_unattained(argument):
    claim = Claim(problem("minimize x^2/(1 + x^4)"), Status.UNATTAINED, S.Zero)
    rejected(claim, c.Unattained(c.Curve("t", {"x": t}), argument))


@pytest.mark.parametrize(
    ("text", "curve"),
    [
        ("minimize -x^2; x <= 1000000", {"x": t}),
        ("minimize x^3 + sqrt(x)", {"x": -t}),
        ("minimize x^2", {"x": I * t}),
        ("minimize exp(x)", {"x": -t}),
        ("minimize -x^2; x integer", {"x": sqrt(2) * t}),
        ("minimize -x^2", {"y": t}),
    ],
)
def test_a_curve_must_be_real_feasible_and_unbounded(text, curve):
    rejected(Claim(problem(text), Status.UNBOUNDED), c.Unbounded(c.Curve("t", curve)))


@pytest.mark.parametrize(
    "site",
    [
        c.ExactSite({"x": S.One}),
        c.ExactSite({"x": S.One}, (S(2), S(2))),
        c.ExactSite({"x": S.One}, (S(-2),)),
        c.ExactSite({"x": t}, (S(2),)),
        c.ExactSite({"x": S.One}, (S(2),), (Fraction(1), Fraction(0), Fraction(1))),
        c.EnclosedSite((0,), (Fraction(1), Fraction(3))),
        c.EnclosedSite((5,), (Fraction(1), Fraction(2))),
        c.EnclosedSite((), (Fraction(0),)),
    ],
)
def test_a_site_must_be_a_kkt_point(site):
    claim = Claim(problem("minimize x^2; x >= 1"), Status.LOCAL, S.One, {"x": S.One})
    check_claim(claim, c.LocalOptimum(c.ExactSite({"x": S.One}, (S(2),)), True), Budget())
    rejected(claim, c.LocalOptimum(site))


def test_a_saddle_is_no_strict_local_optimum():
    claim = Claim(problem("minimize x^3"), Status.LOCAL, S.Zero, {"x": S.Zero})
    rejected(claim, c.LocalOptimum(c.ExactSite({"x": S.Zero}, ()), strict=True))


def test_every_part_of_a_claim_and_of_its_tree_is_checked():
    text = "minimize (x - 3/2)^2 + (y - x)^2 + x/10; 0 <= x <= 3; x integer"
    solution = solved(text)
    claim, tree = claim_of(problem(text), solution), solution.certificate
    rejected(replace(claim, objective=claim.objective + 1), tree)
    rejected(replace(claim, point={"x": S.One, "y": S.Zero}), tree)
    rejected(replace(claim, bound=Fraction(1)), tree)
    rejected(claim, replace(tree, nodes=tree.nodes[:-1]))
    rejected(claim, replace(tree, nodes=(*tree.nodes[:-1], c.Incumbent())))
    rejected(claim, replace(tree, nodes=(c.Branch("y", 1), *tree.nodes[1:])))
    worse = replace(claim, objective=Fraction(9, 20), point={"x": S(2), "y": S(2)})
    rejected(worse, replace(tree, best=2))


@pytest.mark.parametrize(("value", "agrees"), [(2, True), (3, False), (1, None)])
def test_scipy_disagrees_only_when_it_does_better(value, agrees):
    solution = Solution(Status.OPTIMAL, S(value))
    found = cross_check(problem("minimize x^2 + y^2; x + y >= 2"), solution, Budget())
    assert (found.agrees, found.value) == (agrees, pytest.approx(2))
