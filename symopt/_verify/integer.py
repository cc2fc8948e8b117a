"""Checks answers to mixed-integer linear programs."""

from collections.abc import Mapping
from fractions import Fraction

from symopt._model.certificates import Certificate
from symopt._model.certificates.integer import Cut, Incumbent, IntegerRay, ProofTree
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram
from symopt._model.numbers import Value, to_fraction
from symopt._model.outcomes import Claim, Established, Status
from symopt._runtime.budget import Budget
from symopt._verify.tree import ABSURD, check_tree


def check(certificate: Certificate, claim: Claim, budget: Budget) -> Established:
    if (lp := claim.problem.linear) is None:
        raise RejectedError("this certificate is for a linear problem with rational data")
    _check_incumbent(lp, claim)
    match certificate, claim.status, claim.bound:
        case ProofTree(nodes), Status.INFEASIBLE, _:
            check_tree(lp, ABSURD, nodes, budget)
        case ProofTree(nodes), Status.OPTIMAL, bound:
            if bound is not None and _rational(bound) != _rational(claim.objective):
                raise RejectedError("the bound is not the optimal value")
            check_tree(lp, _no_better_than(lp, claim.objective), nodes, budget)
        case ProofTree(nodes), Status.UNKNOWN, bound if bound is not None:
            check_tree(lp, _no_better_than(lp, bound), nodes, budget)
        case IntegerRay(start, direction), Status.UNBOUNDED, None:
            _check_ray(lp, start, direction)
        case Incumbent(), Status.UNKNOWN, None:
            pass
        case _:
            raise RejectedError(f"a {certificate.kind} does not prove this claim of {claim.status}")
    return Established()


def _rational(value: Value | None) -> Fraction:
    if value is None or (rational := to_fraction(value)) is None:
        raise RejectedError("a value is missing or is not a rational number")
    return rational


def _no_better_than(lp: LinearProgram, value: Value | None) -> Cut:
    sign = lp.sense.sign
    costs = {j: sign * column.cost for j, column in enumerate(lp.columns) if column.cost}
    return Cut(costs, sign * (_rational(value) - lp.constant))


def _vector(lp: LinearProgram, values: Mapping[str, Value]) -> list[Fraction]:
    if values.keys() != {column.name for column in lp.columns}:
        raise RejectedError("the variables are not those of the problem")
    vector = [_rational(values[column.name]) for column in lp.columns]
    for column, value in zip(lp.columns, vector, strict=True):
        if column.integer and value.denominator != 1:
            raise RejectedError(f"{column.name} is not an integer")
    return vector


def _within(lp: LinearProgram, x: list[Fraction], scale: int) -> Fraction:
    sides = [(c.name, x[j], c.lower, c.upper) for j, c in enumerate(lp.columns)]
    for i, row in enumerate(lp.rows):
        value = sum((a * x[j] for j, a in row.coefficients.items()), Fraction(0))
        sides.append((f"row {i + 1}", value, row.lower, row.upper))
    for name, value, low, high in sides:
        if (low is not None and value < scale * low) or (high is not None and value > scale * high):
            raise RejectedError(f"{name} is outside its limits")
    return sum((c.cost * v for c, v in zip(lp.columns, x, strict=True)), scale * lp.constant)


def _check_incumbent(lp: LinearProgram, claim: Claim) -> None:
    if claim.point is None and claim.objective is None:
        return
    if _within(lp, _vector(lp, claim.point or {}), 1) != _rational(claim.objective):
        raise RejectedError("the objective is not its value at the point")


def _check_ray(
    lp: LinearProgram, start: Mapping[str, Fraction], direction: Mapping[str, Fraction]
) -> None:
    _within(lp, _vector(lp, start), 1)
    if lp.sense.sign * _within(lp, _vector(lp, direction), 0) >= 0:
        raise RejectedError("the objective does not improve along the ray")
