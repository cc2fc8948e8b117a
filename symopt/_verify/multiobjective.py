"""Checks answers to problems with several objectives, by those of the problems that define them."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from sympy import Expr

from symopt._algebra.conditions import defined_where
from symopt._algebra.zero import is_defined_at
from symopt._model.certificates import Certificate
from symopt._model.certificates.linear import Farkas
from symopt._model.certificates.multiobjective import (
    EmptyFront,
    EpsilonConstraint,
    Front,
    Lexicographic,
    WeightedSum,
    limited_problem,
    linear_pair,
    side_weights,
    stage_problem,
    weighted_problem,
)
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._model.outcomes import Claim, Established, Status
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from symopt._verify.linear import (
    check_feasible,
    check_infeasible,
    check_recession,
    lower_bound,
    named,
    objective_value,
    values_of,
)

Programs = tuple[LinearProgram, LinearProgram]


def check(certificate: Certificate, claim: Claim, budget: Budget) -> Established:
    problem, count = claim.problem, len(claim.problem.objectives)
    if any(constraint.penalty is not None for constraint in problem.every_constraint()):
        raise RejectedError("a penalty belongs to no one of several objectives")
    _check_domains(claim)
    match certificate:
        case WeightedSum(weights, inner) if len(weights) == count:
            if not all(w.is_Rational and w >= 0 for w in weights) or not any(weights):
                raise RejectedError("the weights must be nonnegative, and not all zero")
            single = weighted_problem(problem, weights)
        case EpsilonConstraint(limits, inner) if len(limits) == count - 1:
            if not all(limit.is_number and limit.is_real for limit in limits):
                raise RejectedError("the limits must be real numbers")
            single = limited_problem(problem, limits)
        case Lexicographic(stages) if 0 < len(stages) <= count:
            return _check_stages(certificate, claim, budget)
        case _:
            raise RejectedError(f"this certificate does not fit a problem with {count} objectives")
    return check_claim(replace(claim, problem=single), inner, budget)


def _check_domains(claim: Claim) -> None:
    """Leaving an objective out lets in the points where it is not defined. Bounds survive that,
    but a point must be checked, and a sequence of points cannot be."""
    expressions = [objective.expression for objective in claim.problem.objectives]
    if not defined_where(*expressions):
        return
    if claim.status in (Status.UNBOUNDED, Status.UNATTAINED):
        raise RejectedError("the points that show this may be ones where an objective is undefined")
    if claim.point is not None:
        point = {symbol(name): value for name, value in claim.point.items()}
        if not all(is_defined_at(expression, point) for expression in expressions):
            raise RejectedError("an objective is not defined at the point")


def _check_stages(certificate: Lexicographic, claim: Claim, budget: Budget) -> Established:
    *earlier, last = certificate.stages
    complete = len(certificate.stages) == len(claim.problem.objectives)
    possible = {Status.UNBOUNDED, Status.UNATTAINED}
    possible |= {Status.OPTIMAL} if complete else set()
    possible |= set() if earlier else {Status.INFEASIBLE}
    if claim.status not in possible or claim.bound is not None:
        raise RejectedError(f"these stages do not prove the status {claim.status}")
    if claim.objective is not None and _exact(claim.objective) != certificate.stages[0].objective:
        raise RejectedError("the objective is not that of the first stage")
    statuses = [*[Status.OPTIMAL] * len(earlier), claim.status]
    best, trusted = list[Expr](), dict[str, None]()
    for stage, status in zip((*earlier, replace(last, point=claim.point)), statuses, strict=True):
        single = Claim(stage_problem(claim.problem, best), status, stage.objective, stage.point)
        trusted |= dict.fromkeys(check_claim(single, stage.certificate, budget).trusted)
        best.append(stage.objective)
    return Established(tuple(trusted))


def _exact(value: Value) -> Value:
    return value if isinstance(value, Enclosure) else to_sympy(value)


def establish(certificate: Certificate, budget: Budget) -> Established:
    if not isinstance(certificate, Front | EmptyFront):
        raise RejectedError(f"{certificate.kind} is not a certificate of a Pareto front")
    if (programs := linear_pair(certificate.problem)) is None:
        raise RejectedError("the problem is not linear with two objectives")
    if isinstance(certificate, Front):
        values = _front(programs, certificate)
    else:
        _check_empty(programs, certificate)
        values = {"front": (), "points": (), "rays": ()}
    return Established(values={"problem": certificate.problem, **values})


def _front(programs: Programs, front: Front) -> dict[str, object]:
    """The chain is attained, and every feasible value is on or above each of its sides."""
    program, points = programs[0], front.points
    by_name = tuple(named(program, point) for point in points)
    for point in points:
        check_feasible(program, point)
    values = [_image(programs, point) for point in points]
    if not points or any(p[0] >= q[0] or p[1] <= q[1] for p, q in pairwise(values)):
        raise RejectedError("the points do not trade one objective against the other in order")
    ends = [None if ray is None else _change(programs, ray) for ray in (front.before, front.after)]
    if any(end and not end[k] < 0 < end[1 - k] for k, end in enumerate(ends)):
        raise RejectedError("a ray does not trade one objective against the other")
    weights = side_weights(values, *ends)
    if len(weights) != len(front.multipliers):
        raise RejectedError("each side of the front needs its multipliers")
    for (u, v), multipliers, point in zip(
        weights, front.multipliers, (points[0], *points), strict=True
    ):
        u, v = u * programs[0].sense.sign, v * programs[1].sense.sign
        pairs = zip(programs[0].columns, programs[1].columns, strict=True)
        costs = [u * first.cost + v * second.cost for first, second in pairs]
        attained = sum(cost * x for cost, x in zip(costs, point, strict=True))
        if lower_bound(program, multipliers, costs=costs) != attained:
            raise RejectedError("a side of the front is not proved to be a bound")
    return {
        "front": tuple(_as_stated(programs, value) for value in values),
        "points": by_name,
        "rays": tuple(_as_stated(programs, end) for end in ends if end),
    }


def _check_empty(programs: Programs, certificate: EmptyFront) -> None:
    program, reason = programs[0], certificate.reason
    if isinstance(reason, Farkas):
        check_infeasible(program, reason.multipliers)
        return
    change = _change(programs, values_of(program, reason.direction, sparse=True))
    if max(change) > 0 or min(change) == 0:
        raise RejectedError("the ray does not lead to points that are better")


def _image(programs: Programs, point: Sequence[Fraction]) -> list[Fraction]:
    return [program.sense.sign * objective_value(program, point) for program in programs]


def _change(programs: Programs, ray: Sequence[Fraction]) -> list[Fraction]:
    named(programs[0], ray)
    check_recession(programs[0], ray)
    return [p.sense.sign * (objective_value(p, ray) - p.constant) for p in programs]


def _as_stated(programs: Programs, value: Sequence[Fraction]) -> tuple[Fraction, ...]:
    return tuple(p.sense.sign * x for p, x in zip(programs, value, strict=True))
