"""Checks statements about feasible sets: vertices, active constraints, directions and hulls."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm

from flint import fmpz_mat

from symopt._algebra.zero import sign_at
from symopt._model.certificates import Certificate
from symopt._model.certificates.duality import with_signs_only
from symopt._model.certificates.polyhedra import (
    ActiveSet,
    Alternative,
    Combination,
    Direction,
    EmptySet,
    ExtremePoint,
    Generators,
    OptimalFace,
    Vector,
    Vertices,
    constraints_only,
    rows_of,
    tight_rows,
)
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram, Row
from symopt._model.outcomes import Established
from symopt._runtime.budget import Budget
from symopt._verify.linear import (
    check_feasible,
    check_infeasible,
    continuous_program,
    is_feasible,
    lower_bound,
    named,
)

_ZERO = Fraction(0)


def establish(certificate: Certificate, budget: Budget) -> Established:
    match certificate:
        case Alternative():
            return Established(values=_alternative(certificate))
        case Combination():
            return Established(values=_combination(certificate))
        case ActiveSet(problem):
            values = _active_set(certificate)
        case OptimalFace(problem):
            values = _optimal_face(
                with_signs_only(continuous_program(problem)), certificate, budget
            )
        case Vertices(problem) | EmptySet(problem) | ExtremePoint(problem) | Direction(problem):
            values = _of_region(continuous_program(constraints_only(problem)), certificate, budget)
        case _:
            raise RejectedError(f"{certificate.kind} is not a certificate about a polyhedron")
    return Established(values={"problem": problem, **values})


def _of_region(
    program: LinearProgram,
    certificate: Vertices | EmptySet | ExtremePoint | Direction,
    budget: Budget,
) -> dict[str, object]:
    rows = rows_of(program)
    if isinstance(certificate, Vertices):
        return _generated(program, rows, certificate.generators, budget)
    if isinstance(certificate, EmptySet):
        check_infeasible(program, certificate.multipliers)
        return {"vertices": (), "rays": (), "lines": (), "points": ()}
    point = certificate.point
    values: dict[str, object] = {"point": named(program, point)}
    if isinstance(certificate, Direction):
        values["direction"] = named(program, certificate.direction)
        check_feasible(program, point)
        step = _longest_step(rows, point, certificate.direction)
        return values | {"verdict": "infeasible" if step == 0 else "feasible", "step": step}
    if not is_feasible(program, point):
        return values | {"verdict": "infeasible"}
    free = _kernel(_active(rows, point), len(point))
    return values | {"verdict": "not extreme" if free else "extreme"}


def _optimal_face(program: LinearProgram, face: OptimalFace, budget: Budget) -> dict[str, object]:
    value = program.sense.sign * lower_bound(program, face.multipliers)
    found = face.generators
    values = _generated(program, tight_rows(program, face.multipliers), found, budget)
    unique = len(found.points) == 1 and not found.rays and not found.lines
    verdict = "unique" if unique else "not unique"
    return values | {"status": "optimal", "objective": value, "verdict": verdict}


def _generated(
    program: LinearProgram, rows: list[Row], found: Generators, budget: Budget
) -> dict[str, object]:
    """The graph of a polyhedron is connected, and each extreme ray is one of its edges."""
    n = len(program.columns)
    points, rays, lines = (
        tuple(named(program, vector) for vector in vectors)
        for vectors in (found.points, found.rays, found.lines)
    )
    across = [Row("", dict(enumerate(line)), _ZERO, _ZERO) for line in found.lines]
    inside = not any(_left(row, line) for row in rows for line in found.lines)
    if not inside or len(_kernel(across, n)) != n - len(across):
        raise RejectedError("the lines are not independent directions along which the set is level")
    rows, listed, unbounded = [*rows, *across], set(found.points), set[Vector]()
    if not listed or len(listed) < len(found.points):
        raise RejectedError("the points are missing or repeated")
    for point in found.points:
        if not all(_holds(row, point) for row in rows) or _kernel(_active(rows, point), n):
            raise RejectedError("a listed point is not a vertex")
        for edge, step in _edges(rows, point, budget):
            if step is None:
                unbounded.add(_unit(edge))
            elif tuple(x + step * d for x, d in zip(point, edge, strict=True)) not in listed:
                raise RejectedError("an edge leads to a vertex that is not listed")
    if sorted(map(_unit, found.rays)) != sorted(unbounded):
        raise RejectedError("the listed rays are not those of the unbounded edges")
    return {"vertices": () if lines else points, "rays": rays, "lines": lines, "points": points}


def _edges(
    rows: Sequence[Row], vertex: Vector, budget: Budget
) -> Iterator[tuple[Vector, Fraction | None]]:
    """Each direction that keeps n - 1 independent rows active and is feasible, with its length."""
    n, active = len(vertex), _active(rows, vertex)
    equalities = [row for row in active if row.lower == row.upper]
    inequalities = [row for row in active if row.lower != row.upper]
    if not (freedom := len(_kernel(equalities, n))):
        return
    for kept in combinations(inequalities, freedom - 1):
        budget.check()
        if len(kernel := _kernel([*equalities, *kept], n)) == 1:
            for edge in (kernel[0], tuple(-d for d in kernel[0])):
                if (step := _longest_step(rows, vertex, edge)) != 0:
                    yield edge, step


def _active_set(certificate: ActiveSet) -> dict[str, object]:
    problem = certificate.problem
    if len(certificate.point) != len(problem.variables):
        raise RejectedError("the point must have one value for each variable")
    point = dict(zip(problem.variables, certificate.point, strict=True))
    found: dict[str, tuple[int, ...]] = {"active": (), "inactive": (), "violated": ()}
    for number, constraint in enumerate(problem.constraints, 1):
        if (sign := sign_at(constraint.function, point)) is None:
            raise RejectedError(f"constraint {number} cannot be decided at the point")
        if sign == 0:
            found["violated" if constraint.is_strict else "active"] += (number,)
        else:
            found["violated" if sign > 0 or constraint.is_equality else "inactive"] += (number,)
    return {"point": {x.name: value for x, value in point.items()}, **found}


def _alternative(certificate: Alternative) -> dict[str, object]:
    rows, rhs, vector = certificate.matrix, certificate.rhs, certificate.vector
    if len(rows) != len(rhs) or len({len(row) for row in rows}) != 1:
        raise RejectedError("the matrix and the right-hand side do not fit")
    if certificate.solvable:
        holds = all(x >= 0 for x in vector) and tuple(_dot(row, vector) for row in rows) == rhs
    else:
        columns = zip(*rows, strict=True)
        holds = all(_dot(column, vector) >= 0 for column in columns) and _dot(rhs, vector) < 0
    if not holds:
        raise RejectedError("the vector does not satisfy its side of the alternative")
    verdict, name = ("feasible", "x") if certificate.solvable else ("infeasible", "y")
    return {"matrix": rows, "rhs": rhs, "verdict": verdict, name: vector}


def _combination(certificate: Combination) -> dict[str, object]:
    points, point, vector = certificate.points, certificate.point, certificate.vector
    if {len(other) for other in points} != {len(point)}:
        raise RejectedError("the points differ in length")
    if certificate.inside:
        combined = tuple(_dot(values, vector) for values in zip(*points, strict=True))
        holds = all(weight >= 0 for weight in vector) and sum(vector) == 1 and combined == point
    else:
        holds = all(_dot(other, vector) < _dot(point, vector) for other in points)
    if not holds:
        raise RejectedError("the vector does not show where the point lies")
    verdict, name = ("inside", "weights") if certificate.inside else ("outside", "normal")
    return {"points": points, "point": point, "verdict": verdict, name: vector}


def _dot(first: Sequence[Fraction], second: Sequence[Fraction]) -> Fraction:
    if len(first) != len(second):
        raise RejectedError("a vector has the wrong length")
    return sum((a * b for a, b in zip(first, second, strict=True)), _ZERO)


def _left(row: Row, vector: Vector) -> Fraction:
    return sum((a * vector[j] for j, a in row.coefficients.items() if vector[j]), _ZERO)


def _holds(row: Row, point: Vector) -> bool:
    left = _left(row, point)
    return (row.lower is None or row.lower <= left) and (row.upper is None or left <= row.upper)


def _active(rows: Sequence[Row], point: Vector) -> list[Row]:
    return [row for row in rows if _left(row, point) in (row.lower, row.upper)]


def _longest_step(rows: Sequence[Row], point: Vector, direction: Vector) -> Fraction | None:
    steps = []
    for row in rows:
        rate = _left(row, direction)
        if rate and (side := row.upper if rate > 0 else row.lower) is not None:
            steps.append((side - _left(row, point)) / rate)
    return min(steps, default=None)


def _kernel(rows: Sequence[Row], n: int) -> list[Vector]:
    """A basis of the directions along which no row changes."""
    matrix = fmpz_mat(len(rows) + 1, n)
    for i, row in enumerate(rows):
        scale = lcm(*(a.denominator for a in row.coefficients.values()))
        for j, a in row.coefficients.items():
            matrix[i, j] = a.numerator * (scale // a.denominator)
    basis, nullity = matrix.nullspace()
    return [tuple(Fraction(int(basis[j, k])) for j in range(n)) for k in range(nullity)]


def _unit(direction: Vector) -> Vector:
    size = max(map(abs, direction), default=_ZERO) or 1
    return tuple(d / size for d in direction)
