"""Several objectives: each method proves what it says, and the front matches brute force."""

from dataclasses import replace
from fractions import Fraction as F
from random import Random

import pytest
from sympy import Add, Integer, Rational, sqrt

from symopt._linear.simplex import simplex
from symopt._linear.vertices import vertices
from symopt._model.certificates.multiobjective import Lexicographic
from symopt._model.errors import InputError, RejectedError
from symopt._model.linear import Sense
from symopt._model.outcomes import Status
from symopt._model.problem import Objective
from symopt._multiobjective.front import pareto_front
from symopt._multiobjective.methods import epsilon_constraint, lexicographic, weighted_sum
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim, establish
from tests.linear.programs import alterations, checked, claim_of, established, lp, random_problem


def several(first: str, second: str, *constraints: str):
    """Both objectives are in x and y."""
    other = lp(second, "x + y = 0")
    problem = lp(first, *constraints)
    return problem.replace(further_objectives=(Objective(other.sense, other.objective),))


PENTAGON = ("x <= 3", "y <= 3", "x + y <= 5", "x, y >= 0")
TRADE = several("maximize x", "maximize y", *PENTAGON)


def test_lexicographic_breaks_the_tie_of_the_first_objective():
    solution = checked(TRADE, lexicographic(TRADE, Budget(), simplex))
    assert (solution.objective, solution.point) == (3, {"x": 3, "y": 2})
    assert solution.details["objectives"] == (3, 2)


@pytest.mark.parametrize(
    ("constraints", "status"),
    [
        (("x <= 1", "y >= 0"), Status.UNBOUNDED),
        (("x <= 1", "y < 2"), Status.UNATTAINED),
        (("x <= 1", "x >= 2", "y >= 0"), Status.INFEASIBLE),
    ],
)
def test_lexicographic_stops_at_an_objective_without_an_optimum(constraints, status):
    problem = several("maximize x", "maximize y", *constraints)
    assert checked(problem, lexicographic(problem, Budget(), simplex)).status is status


def test_the_first_stage_alone_proves_nothing_about_the_second():
    solution = lexicographic(TRADE, Budget(), simplex)
    claim = claim_of(TRADE, solution)
    for forged, certificate in (
        (claim, Lexicographic(solution.certificate.stages[:1])),
        (replace(claim, point={"x": F(3), "y": F(0)}), solution.certificate),
        (replace(claim, objective=F(2)), solution.certificate),
    ):
        with pytest.raises(RejectedError):
            check_claim(forged, certificate, Budget())


def test_an_objective_of_the_other_sense_is_subtracted_from_the_weighted_sum():
    problem = several("maximize x", "minimize -y", *PENTAGON)
    solution = checked(problem, weighted_sum(problem, Budget(), simplex, [Integer(1), Integer(2)]))
    assert (solution.objective, solution.details["objectives"]) == (8, (2, -3))


def test_epsilon_limits_the_later_objectives():
    solution = checked(TRADE, epsilon_constraint(TRADE, Budget(), simplex, [Rational(5, 2)]))
    assert solution.details["objectives"] == (F(5, 2), F(5, 2))
    beyond = epsilon_constraint(TRADE, Budget(), simplex, [Integer(4)])
    assert checked(TRADE, beyond).status is Status.INFEASIBLE


def test_nothing_is_claimed_where_a_later_objective_may_be_undefined():
    problem = several("minimize x", "minimize y", "y >= 0", "x <= 1")
    rooted = problem.replace(
        further_objectives=(Objective(Sense.MINIMIZE, sqrt(problem.objective)),)
    )
    assert lexicographic(rooted, Budget(), simplex).status is Status.UNKNOWN
    unbounded = lexicographic(problem, Budget(), simplex)
    with pytest.raises(RejectedError, match="undefined"):
        check_claim(claim_of(rooted, unbounded), unbounded.certificate, Budget())


@pytest.mark.parametrize("weights", [(1,), (1, -1), (0, 0)])
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        weighted_sum(TRADE, Budget(), simplex, [Integer(w) for w in weights])


@pytest.mark.parametrize(
    ("constraints", "front", "rays"),
    [
        (PENTAGON, ((3, 2), (2, 3)), ()),
        (("x <= 1", "y <= 2"), ((1, 2),), ()),
        (("x + y <= 2", "x <= 1"), ((1, 1),), ((-1, 1),)),
        (("x <= 1", "y >= 0"), (), ()),
        (("x + y <= -1", "x, y >= 0"), (), ()),
    ],
)
def test_fronts_of_every_shape(constraints, front, rays):
    values = established(pareto_front(several("maximize x", "maximize y", *constraints), Budget()))
    assert (values["front"], values["rays"]) == (front, rays)


def test_the_front_can_be_a_whole_line():
    values = established(pareto_front(several("maximize x", "maximize y", "x + y <= 1"), Budget()))
    assert set(values["rays"]) == {(1, -1), (-1, 1)}


def test_corners_of_random_fronts_are_values_of_vertices_that_no_vertex_beats():
    compared = 0
    for seed in range(120):
        problem, random = random_problem(seed), Random(seed)
        second = Add(*(random.randint(-3, 3) * x for x in problem.variables))
        problem = problem.replace(
            further_objectives=(Objective(random.choice(list(Sense)), second),)
        )
        front = established(pareto_front(problem, Budget()))["front"]
        signs = [objective.sense.sign for objective in problem.objectives]
        points = vertices(problem, Budget()).values["vertices"] if len(front) > 1 else ()
        images = [
            tuple(
                o.expression.subs({x: p[x.name] for x in problem.variables})
                for o in problem.objectives
            )
            for p in points
        ]
        for corner in front if images else ():
            compared += 1
            gains = [
                [s * (a - b) for s, a, b in zip(signs, corner, v, strict=True)] for v in images
            ]
            assert [gain for gain in gains if min(gain) >= 0 and max(gain) > 0] == [], seed
            assert corner in images, seed
    assert compared > 20


def test_an_altered_or_shortened_front_is_rejected():
    problem = several("maximize x + 1", "maximize y", "x <= 3", "y <= 3", "x + y <= 5")
    front = pareto_front(problem, Budget()).certificate
    short = replace(front, points=front.points[:1], multipliers=front.multipliers[::2])
    for certificate in (short, *alterations(front)):
        with pytest.raises(RejectedError):
            establish(certificate, Budget())
