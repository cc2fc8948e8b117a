import random
from fractions import Fraction

import pytest
import sympy
from flint import arb, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly_vec

from symopt._algebra.balls import ball
from symopt._algebra.fields import THETA, Field
from symopt._algebra.krawczyk import enclosed
from symopt._algebra.programs.tape import Tape
from symopt._algebra.roots import real_roots
from symopt._algebra.systems import Allowance, Ideal, TooHardError
from symopt._model.names import symbol

RING = fmpq_mpoly_ctx.get(("v", 3), "degrevlex")
X, Y, Z = RING.gens()
x, y = symbol("x"), symbol("y")


def solutions(equations, positions=(0, 1, 2)):
    zeros = Ideal(equations, positions, Allowance()).zeros()
    points = (tuple(float(Field(t).ball(c, 64)) for c in point) for t, point in zeros)
    return sorted(tuple(round(c, 9) for c in point) for point in points)


@pytest.mark.parametrize("seed", range(10))
def test_the_basis_is_a_groebner_basis_of_the_equations(seed):
    draw = random.Random(seed)
    monomials = [X, Y, Z, X * Y, X * Z, Y * Y, X * X * Y, Z**2, X**0]
    equations = [sum(draw.randint(1, 4) * m for m in draw.sample(monomials, 3)) for _ in range(3)]
    ideal = Ideal(equations, (0, 1, 2), Allowance())
    assert fmpz_mpoly_vec(ideal.basis, ideal.ring).is_groebner()
    given = [ideal.ring.from_dict({(*m, 0): a.p for m, a in p.terms()}) for p in equations]
    naive = fmpz_mpoly_vec(given, ideal.ring).buchberger_naive().autoreduction()
    assert {p.monomial(0) for p in ideal.basis} == {p.monomial(0) for p in naive}
    for point in solutions(equations) if ideal.is_finite else ():
        for equation in equations:
            terms = (
                float(a) * point[0] ** int(i) * point[1] ** int(j) * point[2] ** int(k)
                for (i, j, k), a in equation.terms()
            )
            assert sum(terms) == pytest.approx(0, abs=1e-4)


def test_multiple_and_complex_solutions():
    found = solutions([(X - 1) ** 2 * (X**2 + 1), (Y**2 - X * 4) ** 2, Z - X * Y])
    assert found == [(1, -2, -2), (1, 2, 2)]


def test_a_function_takes_few_values_on_a_continuum():
    circles = Ideal([(X**2 + Y**2 - 1) * (X**2 + Y**2 - 4)], (0, 1), Allowance())
    assert not circles.is_finite
    assert {root.expression() for root in circles.values((X**2 + Y**2) / 3)} == {
        sympy.S(1) / 3,
        sympy.S(4) / 3,
    }
    assert circles.values(X) is None


def test_work_is_limited():
    with pytest.raises(TooHardError):
        Ideal([X**3 + Y * Z - 1, Y**3 + X * Z - 2, X * Y * Z - 3], (0, 1, 2), Allowance(100))


@pytest.mark.parametrize(
    "coefficients",
    [
        [-5, 0, 0, 1],
        [5, 0, 0, 1],
        [1, 0, -10, 0, 1],
        [-1, -1, 0, 0, 0, 1],
        [1, -3, 1],
        [-3, 3, -3, 1],
        [-1, 0, 0, -1, 0, 0, 1],
    ],
)
def test_a_root_is_spelled_as_the_number_that_it_is(coefficients):
    roots = real_roots(fmpq_poly(coefficients))
    assert roots
    assert all(ball(root.expression()).overlaps(root.ball()) for root in roots)


def test_signs_in_a_field_are_exact():
    field = Field(real_roots(fmpq_poly([-2, 0, 1]))[1])
    assert field.element(1 / (1 + THETA) - THETA + 1) == 0
    assert field.sign(field.element((THETA - 1) ** 200)) == 1
    assert field.root(field.element(THETA + 1)).coefficients == (-1, -2, 1)


def test_krawczyk_proves_only_a_simple_zero_at_the_centre():
    assert enclosed([x**2 - y, y - 4], [x, y], [Fraction(2), Fraction(4)])[x].contains(2)
    assert (
        enclosed([x**2 - y, y - 4], [x, y], [Fraction(2) + Fraction(1, 10**20), Fraction(4)])
        is None
    )
    assert enclosed([x**2 + sympy.S(10) ** -90], [x], [Fraction(0)]) is None


@pytest.mark.parametrize("seed", range(40))
def test_narrowing_a_box_loses_no_point(seed):
    draw = random.Random(seed)
    outer = [
        sympy.exp,
        sympy.log,
        sympy.sin,
        sympy.tan,
        sympy.sqrt,
        abs,
        lambda u: u**3,
        lambda u: 1 / u,
        lambda u: u**-2,
        lambda u: sympy.Max(u, y),
    ]
    inner = [x, y, x * y, x - y, x**2 - 1, x / y]
    function = draw.choice(outer)(draw.choice(inner)) * draw.choice(inner) - draw.choice(outer)(y)
    tape = Tape([x, y], [function])
    for _ in range(25):
        at = [draw.choice([0.0, 1.0, draw.uniform(-3, 3), draw.uniform(-900, 900)]) for _ in "xy"]
        value = ball(function, {x: arb(at[0]), y: arb(at[1])})
        if value.is_finite() and abs(value) < 1e300:
            widths = [0.0, 0.5, 7.0, float("inf")]
            box = [(c - draw.choice(widths), c + draw.choice(widths)) for c in at]
            slack = 1e-9 * (1 + abs(float(value))) + 2 * float(value.rad())
            narrowed, _ = tape.narrowed(box, [(float(value) - slack, float(value) + slack)])
            assert all(lower <= c <= upper for c, (lower, upper) in zip(at, narrowed, strict=True))
