"""Vertices, rays, single points, Farkas' alternative, and the pictures."""

from fractions import Fraction as F
from itertools import combinations
from random import Random

import pytest
from sympy import ImmutableMatrix, Integer, Matrix, Rational, sqrt

from symopt._linear.alternatives import convex_combination, farkas
from symopt._linear.points import active_constraints, extreme_point, feasible_direction
from symopt._linear.region import Picture
from symopt._linear.rows import holds, value_at
from symopt._linear.vertices import optima, vertices
from symopt._model.certificates.duality import rhs_of
from symopt._model.certificates.polyhedra import rows_of
from symopt._model.errors import InputError
from symopt._model.figures import Curve, Region
from symopt._runtime.budget import Budget
from tests.linear.programs import DIET, INFEASIBLE, WORKSHOP, established, lp, random_problem


def tuples(points):
    return {tuple(point.values()) for point in points}


def at(*values):
    return {f"x{j}": Rational(value) for j, value in enumerate(values, 1)}


def numbers(*values):
    return [Rational(value) for value in values]


def test_vertices_are_those_of_brute_force():
    for seed in range(50):
        problem = random_problem(seed, size=3)
        rows, n, expected = rows_of(problem.linear), len(problem.variables), set()
        for chosen in combinations(rows, n):
            A = Matrix([[Rational(row.coefficients.get(j, 0)) for j in range(n)] for row in chosen])
            if A.det():
                point = tuple(F(x.p, x.q) for x in A.LUsolve(Matrix([rhs_of(r) for r in chosen])))
                expected |= {point} if all(holds(row, point) for row in rows) else set()
        assert tuples(established(vertices(problem, Budget()))["vertices"]) == expected, seed


def test_an_unbounded_region_has_extreme_rays():
    values = established(vertices(DIET, Budget()))
    assert tuples(values["vertices"]) == {(0, 4), (3, 1), (6, 0)}
    assert tuples(values["rays"]) == {(1, 0), (0, 1)}


def test_a_strip_has_a_line_and_no_vertex():
    values = established(vertices(lp("minimize x^2 + y", "0 <= x - y <= 2"), Budget()))
    assert (values["vertices"], tuples(values["lines"])) == ((), {(1, 1)})
    assert tuples(values["points"]) == {(0, 0), (1, -1)}


def test_the_apex_of_a_pyramid_is_listed_once():
    sides = ["z + x <= 1", "z - x <= 1", "z + y <= 1", "z - y <= 1", "z >= 0"]
    assert len(established(vertices(lp("maximize z", *sides), Budget()))["vertices"]) == 5


@pytest.mark.parametrize(
    ("problem", "verdict", "count", "rays"),
    [
        (WORKSHOP, "unique", 1, 0),
        (lp("maximize x + y", "x + y <= 1", "x, y >= 0"), "not unique", 2, 0),
        (lp("minimize x", "x, y >= 0"), "not unique", 1, 1),
        (lp("minimize x - y", "x - y >= 1"), "not unique", 0, 0),
        (lp("maximize x + y", "x + y <= 1", "x + 2 y <= 1", "x, y >= 0"), "unique", 1, 0),
    ],
)
def test_uniqueness(problem, verdict, count, rays):
    values = established(optima(problem, Budget()))
    assert (values["verdict"], len(values["vertices"]), len(values["rays"])) == (
        verdict,
        count,
        rays,
    )


def test_the_optimal_vertices_are_the_vertices_with_the_optimal_value():
    for seed in range(80):
        problem = random_problem(seed, size=3)
        found = established(optima(problem, Budget()))
        if found["status"] == "optimal":
            every = tuples(vertices(problem, Budget()).values["vertices"])
            best = {v for v in every if value_at(problem.linear, v) == found["objective"]}
            assert tuples(found["vertices"]) == best, seed


def test_active_constraints_may_be_nonlinear_or_strict():
    problem = lp("minimize x1", "x1^2 + x2^2 <= 2", "x1 >= 0", "x2 > 0", "x1 + x2 = 1")
    values = established(active_constraints(problem, Budget(), {"x1": sqrt(2), "x2": Integer(0)}))
    assert (values["active"], values["inactive"], values["violated"]) == ((1,), (2,), (3, 4))


@pytest.mark.parametrize(
    ("point", "verdict"),
    [((2, 2), "extreme"), ((1, 2), "not extreme"), ((1, 1), "not extreme"), ((4, 1), "infeasible")],
)
def test_extreme_points(point, verdict):
    assert established(extreme_point(WORKSHOP, Budget(), at(*point)))["verdict"] == verdict


@pytest.mark.parametrize(
    ("problem", "point", "direction", "step"),
    [(WORKSHOP, (4, 0), (-1, 1), 2), (WORKSHOP, (4, 0), (0, 1), 0), (DIET, (3, 1), (1, 1), None)],
)
def test_a_feasible_direction_comes_with_its_longest_step(problem, point, direction, step):
    values = established(feasible_direction(problem, Budget(), at(*point), numbers(*direction)))
    assert (values["step"], values["verdict"] == "feasible") == (step, step != 0)


def test_a_direction_needs_a_feasible_point_and_the_right_length():
    with pytest.raises(InputError, match="breaks constraint 1"):
        feasible_direction(WORKSHOP, Budget(), at(5, 0), numbers(1, 1))
    with pytest.raises(InputError, match="one number for each of x1, x2"):
        feasible_direction(WORKSHOP, Budget(), at(0, 0), numbers(1))


def test_exactly_one_side_of_farkas_alternative_is_proved():
    verdicts = set()
    for seed in range(40):
        random = Random(seed)
        A = ImmutableMatrix(2, 3, [random.randint(-2, 2) for _ in range(6)])
        b = numbers(random.randint(-2, 2), random.randint(-2, 2))
        verdicts.add(established(farkas(A, Budget(), b))["verdict"])
    assert verdicts == {"feasible", "infeasible"}


@pytest.mark.parametrize(
    ("point", "verdict"), [((2, 1), "inside"), ((2, 0), "inside"), ((3, 2), "outside")]
)
def test_convex_combinations(point, verdict):
    triangle = ImmutableMatrix([[0, 0], [4, 0], [1, 3]])
    assert (
        established(convex_combination(triangle, Budget(), numbers(*point)))["verdict"] == verdict
    )


def test_a_picture_holds_the_whole_of_a_bounded_region():
    corners = Picture.of(WORKSHOP.linear).corners()
    assert set(corners) == {(0, 0), (4, 0), (3, F(3, 2)), (2, 2), (0, 2)}


def test_an_unbounded_region_runs_to_the_edge_of_its_picture():
    picture = Picture.of(DIET.linear)
    assert {(0, 4), (3, 1), (6, 0), picture.high} <= set(picture.corners())


def test_flat_and_empty_regions_are_drawn_as_what_they_are():
    segment = lp("minimize x", "x + y = 1", "x, y >= 0")
    kinds = [
        [type(shape) for shape in Picture.of(p.linear).region()]
        for p in (WORKSHOP, segment, INFEASIBLE)
    ]
    assert kinds == [[Region], [Curve], []]


def test_numbers_beyond_floats_get_no_picture():
    assert Picture.of(lp("maximize x", "x + y <= 10^400", "x, y >= 0").linear) is None
