import random

import pytest
from flint import fmpq

from symopt._large.factors import Factors
from symopt._runtime.budget import Budget


def sparse_matrix(seed, size, density, digits):
    rng = random.Random(seed)

    def entry():
        return fmpq(rng.randint(1, 10**digits), rng.choice([1, -1, 7]))

    return {
        i: {100 + j: entry() for j in range(size) if i == j or rng.random() < density}
        for i in range(size)
    }


@pytest.mark.parametrize(
    ("size", "density", "digits", "needs_block"),
    [(1, 0, 3, False), (30, 0.04, 3, False), (12, 0.4, 3, False), (30, 0.5, 30, True)],
)
def test_both_systems_are_solved_exactly(size, density, digits, needs_block):
    rows = sparse_matrix(size, size, density, digits)
    factors = Factors({i: dict(row) for i, row in rows.items()}, Budget())

    x, scale = factors.solve({i: fmpq(i + 1, 3) for i in rows})
    assert (scale > 1) == needs_block
    for i, row in rows.items():
        assert sum(a * x.get(j, 0) for j, a in row.items()) == scale * fmpq(i + 1, 3)

    y, scale = factors.solve_transposed({100: fmpq(5)})
    for j in range(100, 100 + size):
        assert sum(y.get(i, 0) * row.get(j, 0) for i, row in rows.items()) == 5 * scale * (j == 100)


@pytest.mark.parametrize("digits", [2, 40])
def test_a_singular_matrix_is_noticed(digits):
    rows = sparse_matrix(0, 20, 0.6, digits)
    rows[19] = {j: a for j in range(100, 120) if (a := rows[0].get(j, 0) - rows[1].get(j, 0))}
    with pytest.raises(ZeroDivisionError):
        Factors(rows, Budget()).solve({0: fmpq(1)})
