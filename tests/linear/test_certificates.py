"""The checkers reject a certificate or a claim with any one entry altered."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
from sympy import ImmutableMatrix, Integer

from symopt._linear.alternatives import convex_combination, farkas
from symopt._linear.rewriting import derive_dual, derive_standard_form
from symopt._linear.sensitivity import sensitivity
from symopt._linear.simplex import simplex
from symopt._linear.slackness import complementary_slackness
from symopt._linear.vertices import optima, vertices
from symopt._model.certificates.linear import DualBound, Farkas, Ray, Unattained
from symopt._model.certificates.polyhedra import Generators
from symopt._model.errors import RejectedError
from symopt._model.outcomes import Claim, Status
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim, establish
from tests.linear.programs import DIET, INFEASIBLE, UNBOUNDED, WORKSHOP, alterations, claim_of, lp

STRICT = lp("maximize 2 x + y", "x + y < 4", "x <= 3", "x, y >= 0")
EQUATIONS = lp("minimize x", "x + y = 1", "2 x + 2 y = 3")
FLAT_RAY = lp("minimize x", "x + y = 1")


def rejects(claim, certificate, message=None):
    with pytest.raises(RejectedError, match=message):
        check_claim(claim, certificate, Budget())


@pytest.mark.parametrize("problem", [WORKSHOP, DIET, EQUATIONS, FLAT_RAY])
def test_altered_certificates_are_rejected(problem):
    solution = simplex(problem, Budget())
    altered = list(alterations(solution.certificate))
    assert altered
    for certificate in altered:
        rejects(claim_of(problem, solution), certificate)


@pytest.mark.parametrize("problem", [WORKSHOP, INFEASIBLE, UNBOUNDED, STRICT])
def test_a_certificate_proves_only_its_own_claim(problem):
    solution = simplex(problem, Budget())
    claim = claim_of(problem, solution)
    point = {x.name: F(0) for x in problem.variables}
    others = [
        Claim(problem, Status.INFEASIBLE),
        Claim(problem, Status.UNBOUNDED),
        Claim(problem, Status.OPTIMAL, F(0), point),
        Claim(problem, Status.LOCAL, F(0), point),
        Claim(problem, Status.UNATTAINED, F(1)),
        replace(claim, bound=F(-1)),
    ]
    for other in others:
        if other != claim and not (claim.status is Status.INFEASIBLE and other.bound):
            rejects(other, solution.certificate)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"x1": F(3)}, "no value for x2"),
        ({"x1": F(3), "x2": F(3, 2), "x3": F(0)}, "not a variable"),
        ({"x1": F(21, 5), "x2": F(0)}, "breaks row 1"),
        ({"x1": F(5), "x2": F(-1)}, "outside its bounds"),
    ],
)
def test_the_point_must_be_feasible(point, message):
    rejects(
        Claim(WORKSHOP, Status.OPTIMAL, F(21), point),
        DualBound({0: F(-3, 4), 1: F(-1, 2)}),
        message,
    )


def test_multipliers_need_rows_and_signs():
    claim = Claim(INFEASIBLE, Status.INFEASIBLE)
    rejects(claim, Farkas({7: F(1)}), "no row")
    rejects(claim, Farkas({0: F(1)}), "wrong sign")
    rejects(claim, Farkas({}), "no contradiction")


def test_multipliers_prove_a_bound_for_an_unknown_status():
    certificate = DualBound({0: F(-1)})
    check_claim(Claim(WORKSHOP, Status.UNKNOWN, bound=F(24)), certificate, Budget())
    rejects(Claim(WORKSHOP, Status.UNKNOWN, bound=F(23)), certificate)


def test_strictness_counts():
    limit, inside, multipliers = (
        {"x": F(3), "y": F(1)},
        {"x": F(0), "y": F(0)},
        {0: F(-1), 1: F(-1)},
    )
    rejects(Claim(STRICT, Status.OPTIMAL, F(7), limit), DualBound(multipliers), "breaks row 1")
    rejects(Claim(STRICT, Status.UNATTAINED, F(7)), Unattained(multipliers, limit, limit))
    closed = lp("maximize 2 x + y", "x + y <= 4", "x <= 3", "x, y >= 0")
    unattained = Unattained(multipliers, inside, limit)
    rejects(Claim(closed, Status.UNATTAINED, F(7)), unattained, "may be attained")


def test_integers_count():
    problem = lp("maximize x", "2 y = 1", "y integer")
    rejects(
        Claim(problem, Status.UNBOUNDED), Ray({"x": F(0), "y": F(1, 2)}, {"x": F(1)}), "integer"
    )


@pytest.mark.parametrize(
    "derivation",
    [
        sensitivity(DIET, Budget()),
        vertices(WORKSHOP, Budget()),
        optima(DIET, Budget()),
        derive_dual(WORKSHOP, Budget()),
        derive_standard_form(lp("maximize x + y", "x >= 2", "x + y <= 5"), Budget()),
        complementary_slackness(DIET, Budget()),
        farkas(ImmutableMatrix([[1, 2], [3, 1]]), Budget(), [Integer(3), Integer(4)]),
        convex_combination(ImmutableMatrix([[1, 1], [4, 1], [1, 4]]), Budget(), [Integer(2)] * 2),
    ],
    ids=lambda derivation: derivation.title,
)
def test_altered_derivations_are_rejected_unless_they_prove_the_same(derivation):
    rejected = 0
    for certificate in alterations(derivation.certificate):
        try:
            assert establish(certificate, Budget()).values == derivation.values
        except RejectedError:
            rejected += 1
    assert rejected >= 4


def test_a_list_of_vertices_and_rays_must_be_complete():
    certificate = vertices(DIET, Budget()).certificate
    points, rays = certificate.generators.points, certificate.generators.rays
    for wrong in (
        Generators(points[1:], rays),
        Generators(points, rays[1:]),
        Generators(points, (*rays, (F(1), F(1)))),
        Generators((*points, (F(7), F(0))), rays),
        Generators(points, rays, ((F(1), F(0)),)),
        Generators(((F(1),),), rays),
        Generators(()),
    ):
        with pytest.raises(RejectedError):
            establish(replace(certificate, generators=wrong), Budget())
