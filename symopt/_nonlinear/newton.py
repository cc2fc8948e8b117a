"""Newton's method in high precision, to turn a few correct digits into hundreds."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from flint import arb, arb_mat, ctx
from sympy import Expr, Symbol

from symopt._algebra.balls import ball, to_ball
from symopt._algebra.programs.program import derivative

_MOST_STEPS = 12  # at the first precision, where convergence is in doubt
_FIRST_BITS = 256
_SINGULAR = 1e-6


def polished(
    equations: Sequence[Expr],
    start: Mapping[Symbol, arb],
    bits: int,
    fixed: Mapping[Symbol, Fraction],
) -> dict[Symbol, arb] | None:
    """A solution of a square system to about so many bits; None unless it converges fast."""
    unknowns = [x for x in start if x not in fixed]
    jacobian = [[derivative(f, x) for x in unknowns] for f in equations]
    point, precision = dict(start), _FIRST_BITS
    for _ in range(_MOST_STEPS + bits.bit_length()):
        with ctx.workprec(precision + 64):
            point |= {x: to_ball(value).mid() for x, value in fixed.items()}
            if not unknowns:
                return point
            matrix = arb_mat([[ball(entry, point).mid() for entry in row] for row in jacobian])
            residual = arb_mat([[ball(f, point).mid()] for f in equations])
            try:
                step = matrix.solve(residual, algorithm="approx").entries()
            except ZeroDivisionError:
                return None
            if not all(change.is_finite() for change in step):
                return None
            point |= {
                x: (point[x] - change).mid() for x, change in zip(unknowns, step, strict=True)
            }
            tolerance = arb(2) ** -(precision // 2)
            if all(
                abs(d) < tolerance * (1 + abs(point[x]))
                for x, d in zip(unknowns, step, strict=True)
            ):
                if precision >= bits:
                    return point
                precision = min(2 * precision - 64, bits)
    return None


def regular_part(
    equations: Sequence[Expr], point: Mapping[Symbol, arb]
) -> tuple[list[Expr], list[Symbol]]:
    """As many equations and unknowns as the Jacobian's rank, by elimination with full pivoting."""
    rows = {}
    for f in equations:
        row = {x: float(ball(derivative(f, x), point).mid() * (1 + abs(point[x]))) for x in point}
        size = max(1e-3, *map(abs, row.values()))
        rows[f] = {x: entry / size for x, entry in row.items()}
    kept, unknowns = [], []
    while rows:
        f, x = max(((f, x) for f in rows for x in point), key=lambda fx: abs(rows[fx[0]][fx[1]]))
        if not abs(rows[f][x]) > _SINGULAR:
            break
        pivot = rows.pop(f)
        for row in rows.values():
            factor = row[x] / pivot[x]
            row.update({y: row[y] - factor * pivot[y] for y in point})
        kept.append(f)
        unknowns.append(x)
    return kept, unknowns
