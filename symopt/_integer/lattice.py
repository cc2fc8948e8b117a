"""Directions in which to branch where branching on the variables does not end.

A region can be long and thin, even unbounded, and slant between the integer points. Branching on
one variable then only shaves off its end. But the integer forms that are bounded on the region
make a lattice, and branching on a basis of that lattice must end. Wherever all of the basis takes
integer values, the region is so wide in the other directions that it holds an integer point.
Reducing the basis by LLL, for a norm that measures the region's width, puts the thinnest first.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any

from flint import fmpq_mat, fmpz_mat

from symopt._integer.relaxation import Form, Relaxation, combined, costs_of, value_of
from symopt._integer.search import Directions, Incumbent
from symopt._linear.exact import solve_exactly
from symopt._linear.pivoting import primal_simplex
from symopt._linear.standard_form import ONE, ZERO
from symopt._model.certificates.integer import common_step
from symopt._model.linear import LinearProgram, Row
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget

_THINNEST = Fraction(1, 2**20)  # the width given to an equation


@dataclass(frozen=True)
class Shape:
    """The width of a region across each constraint that has one, and a ray that leaves the rest."""

    widths: tuple[tuple[Form, Fraction], ...]
    ray: Form


def shape_of(program: LinearProgram, budget: Budget) -> Shape:
    """The program must be feasible."""
    answer = solve_exactly(
        replace(program, columns=tuple(replace(x, cost=ZERO) for x in program.columns)), budget
    )
    form, tableau = answer.form, answer.tableau
    bounded = (j for j, x in enumerate(program.columns) if (x.lower, x.upper) != (None, None))
    widths, rays = [], []
    for normal in (*(row.coefficients for row in program.rows), *({j: ONE} for j in bounded)):
        normal = combined((1 / common_step(normal.values()), normal))
        ends = []
        for sign in (1, -1):
            costs, _ = form.substituted(combined((sign, normal)))
            start = tableau.with_costs([costs.get(j, ZERO) for j in range(tableau.width)])
            run = primal_simplex(start, budget, "dantzig")
            if run.status is Status.OPTIMAL:
                ends.append(run.tableau.value)
            else:
                direction = form.direction(run.tableau.direction(run.witness))
                rays.append((1, dict(enumerate(direction.values()))))
        if len(ends) == 2:
            widths.append((normal, -sum(ends, ZERO)))
    return Shape(tuple(widths), combined(*rays))


def thin_directions(
    program: LinearProgram, incumbent: Incumbent | None, budget: Budget
) -> Directions:
    """For the part of a feasible program's region that is no worse than the incumbent."""
    region = program
    if incumbent:
        most = incumbent.value - program.sense.sign * program.constant
        region = replace(program, rows=(*program.rows, Row("", costs_of(program), upper=most)))
    shape = shape_of(region, budget)
    bounded, others = _basis(program, shape)
    return Directions(bounded, _Completion(bounded, others, shape.ray))


def _basis(program: LinearProgram, shape: Shape) -> tuple[tuple[Form, ...], tuple[Form, ...]]:
    """A basis of all integer forms: the bounded ones, thinnest first, and the others."""
    n = len(program.columns)
    integers = [j for j, x in enumerate(program.columns) if x.integer]
    normals = _matrix([normal for normal, _ in shape.widths], n)
    kernel, nullity = normals.nullspace()
    lines = [{j: int(kernel[j, k]) for j in range(n)} for k in range(nullity)]
    along = [int(line[j]) for j in integers for line in [*lines, dict.fromkeys(integers, 0)]]
    echelon, change = fmpz_mat(len(integers), nullity + 1, along).hnf(transform=True)
    forms = [dict(zip(integers, row, strict=True)) for row in change.tolist()]
    rank = echelon.rank()
    bounded, others = _matrix(forms[rank:], n), _matrix(forms[:rank], n)
    if bounded.nrows():
        # The region is roughly the ellipsoid of `gram`, across which a form's width is its norm
        # under the inverse. Adding the lines makes `gram` regular and changes no bounded form's.
        scales = (int(1 / max(width, _THINNEST) * 2**60) + 1 for _, width in shape.widths)
        scaled = [combined((k, a)) for k, (a, _) in zip(scales, shape.widths, strict=True)]
        axes = _matrix([*scaled, *lines], n)
        gram = fmpq_mat(axes.transpose() * axes)
        norms, _ = (bounded * gram.solve(fmpq_mat(bounded.transpose()))).numer_denom()
        _, change = norms.lll(transform=True, rep="gram", gram="exact")
        bounded = change * bounded
    return tuple(_forms(bounded)), tuple(_forms(others))


def _matrix(forms: Sequence[Mapping[int, Any]], n: int) -> Any:
    return fmpz_mat(len(forms), n, [int(form.get(j, 0)) for form in forms for j in range(n)])


def _forms(matrix: Any) -> Iterator[Form]:
    for row in matrix.tolist():
        sign = 1 if next(a for a in row if a) > 0 else -1
        yield {j: Fraction(sign * int(a)) for j, a in enumerate(row) if a}


@dataclass(frozen=True)
class _Completion:
    """Go far enough along the ray, and round the unbounded forms."""

    bounded: tuple[Form, ...]
    others: tuple[Form, ...]
    ray: Form

    def __call__(self, relaxation: Relaxation, budget: Budget) -> Mapping[str, Fraction]:
        program, values = relaxation.base.program, relaxation.answer.values
        for doublings in count():
            budget.check()
            far = [x + (2**doublings - 1) * self.ray.get(j, ZERO) for j, x in enumerate(values)]
            levels = ((f, Fraction(round(value_of(f, far)))) for f in (*self.bounded, *self.others))
            fixed = tuple(Row("", form, level, level) for form, level in levels)
            answer = solve_exactly(replace(program, rows=(*program.rows, *fixed)), budget)
            if answer.status is Status.OPTIMAL and answer.objective == relaxation.answer.objective:
                break
        return answer.point
