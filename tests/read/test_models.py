"""The indexed models of the book mean what their comments say. SciPy solves them as read."""

from fractions import Fraction
from itertools import permutations

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from symopt._read.problems import load

HOURS = [[9, 2, 7], [6, 4, 3], [5, 8, 4]]


def side(value, missing):
    return missing if value is None else float(value)


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("flux-balance", 20),
        ("oil-blending", Fraction(475000, 27)),
        ("oil-blending-over-time", Fraction(2021500, 27)),
        ("two-scenarios", min(3 * c + 0.6 * 80 + 0.4 * (2 * c + 8 * (100 - c)) for c in (40, 100))),
        (
            "assignment",
            min(sum(HOURS[i][j] for i, j in enumerate(p)) for p in permutations(range(3))),
        ),
        ("knapsack", 22 + 12 + 8),
    ],
)
def test_optimal_values(root, name, best):
    linear = load(root / "derivations" / "models" / f"{name}.opt").linear
    columns, sign, inf = linear.columns, linear.sense.sign, float("inf")
    rows = [
        LinearConstraint(
            [float(row.coefficients.get(j, 0)) for j in range(len(columns))],
            side(row.lower, -inf),
            side(row.upper, inf),
        )
        for row in linear.rows
    ]
    found = milp(
        [float(sign * column.cost) for column in columns],
        constraints=rows,
        integrality=[column.integer for column in columns],
        bounds=Bounds(
            [side(c.lower, -inf) for c in columns], [side(c.upper, inf) for c in columns]
        ),
    )
    assert sign * found.fun + float(linear.constant) == pytest.approx(float(best))
