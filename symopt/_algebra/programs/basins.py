"""A box around a KKT point x* in which no feasible point is lower: a second-order test with reach.

For a feasible x, f(x) >= L(x) + sum(ρ_i c_i(x)^2) / 2 over the active constraints, where ρ_i is
free for an equality and at most 2 λ_i / |g_i(x)| for an inequality. By Taylor's theorem the right
side is f(x*) + d^T (H + sum(ρ_i a_i a_i^T)) d / 2, with d = x - x*, H a Hessian of L and a_i a
gradient of c_i at points of the box. So it is enough that every such matrix is positive definite.
"""

from math import inf, isfinite, sqrt

from flint import arb, arb_mat, ctx

from symopt._algebra.programs import floats
from symopt._algebra.programs.boxes import Guard
from symopt._algebra.programs.points import Point
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.tape import Box, Tape

_PENALTIES = (1.0, 30.0, 0.03, 1e3, 1e6)  # relative to the size of H over that of a_i a_i^T
_SMALLEST_RADIUS = 1e-12


class Basin:
    def __init__(self, program: Program, point: Point) -> None:
        """For a KKT point with multipliers. Raises `TooHardError` as a `Tape` does."""
        used = [
            i
            for i, y in enumerate(program.multipliers)
            if i in program.equality_numbers or point.sign(y) == 1
        ]
        self.centre = [floats.around(point.ball(x)) for x in program.variables]
        self.multipliers = [floats.around(point.ball(y)) for y in program.multipliers]
        self.limits = [
            inf if i in program.equality_numbers else self.multipliers[i][0] for i in used
        ]
        constraints = [program.constraints[i] for i in used]
        entries = [entry for row in program.hessian(program.lagrangian) for entry in row]
        entries += [entry for c in constraints for entry in (c, *program.gradient(c))]
        self.tape = Tape(program.variables + program.multipliers, entries)
        self.guard = Guard(program, program.smoothness)

    @property
    def is_strict_minimum(self) -> bool:
        return self.clears(self._box(_SMALLEST_RADIUS))

    def widest(self, within: Box) -> Box | None:
        """A box that passes, as wide as a few tries can make it."""
        if not self.is_strict_minimum:
            return None
        radius = 64.0
        while radius > _SMALLEST_RADIUS:
            clipped = map(floats.meet, self._box(radius), within)
            box = list(map(floats.hull, clipped, self.centre))
            if self.clears(box):
                return box
            radius /= 2
        return None

    def clears(self, box: Box) -> bool:
        """For a box that holds the point."""
        n = len(box)
        with ctx.workprec(64):
            bounds = self.tape.bounds(box + self.multipliers) if self.guard.holds(box) else None
            if not bounds or not all(isfinite(end) for span in bounds for end in span):
                return False
            hessian = arb_mat(n, n, list(map(floats.as_ball, bounds[: n * n])))
            scale = max(floats.size(span)[1] for span in bounds[: n * n]) or 1.0
            rows = [bounds[k : k + n + 1] for k in range(n * n, len(bounds), n + 1)]
            for penalty in _PENALTIES if rows else (0.0,):
                terms = []
                for (value, *gradient), limit in zip(rows, self.limits, strict=True):
                    length = sum(floats.times(span, span)[1] for span in gradient) or 1.0
                    rho = min(penalty * scale / length, 1.99 * limit / (floats.size(value)[1] or 1))
                    terms.append((rho, arb_mat(1, n, list(map(floats.as_ball, gradient)))))
                if _is_positive_definite(hessian, terms):
                    return True
        return False

    def _box(self, radius: float) -> Box:
        reaches = [radius * max(1.0, abs(lower)) for lower, _ in self.centre]
        return [floats.plus(c, (-r, r)) for c, r in zip(self.centre, reaches, strict=True)]


def _is_positive_definite(hessian: arb_mat, terms: list[tuple[float, arb_mat]]) -> bool:
    """In a basis in which the middle matrix is about the identity, the diagonal must dominate."""
    n = hessian.nrows()
    middle = sum((a.mid().transpose() * a.mid() * rho for rho, a in terms), hessian.mid())
    if (lower := cholesky([[float(entry) for entry in row] for row in middle.tolist()])) is None:
        return False
    try:
        basis = arb_mat(lower).inv().mid().transpose()
    except ZeroDivisionError:
        return False
    matrix = basis.transpose() * hessian * basis
    for rho, a in terms:
        matrix += (a * basis).transpose() * (a * basis) * rho
    rows = matrix.tolist()
    return all(
        rows[i][i] > sum((abs(rows[i][j]) for j in range(n) if j != i), arb(0)) for i in range(n)
    )


def cholesky(matrix: list[list[float]]) -> list[list[float]] | None:
    """In floats, so it proves nothing. None if the matrix does not seem positive definite."""
    lower = [[0.0] * len(matrix) for _ in matrix]
    for i, row in enumerate(matrix):
        for j in range(i + 1):
            rest = row[j] - sum(lower[i][k] * lower[j][k] for k in range(j))
            if i == j and not 0 < rest < inf:
                return None
            lower[i][j] = sqrt(rest) if i == j else rest / lower[j][j]
    return lower
