"""Checks tests of optimality and ranges, by the rules of `_verify.linear`."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from symopt._model.certificates import Certificate
from symopt._model.certificates.duality import (
    NoOptimum,
    PointTest,
    Price,
    Ranges,
    Reach,
    cost_program,
    multiplier_program,
    rhs_of,
    rhs_program,
    with_signs_only,
)
from symopt._model.certificates.linear import Ray
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram
from symopt._model.outcomes import Claim, Established, Status
from symopt._model.problem import SparseProblem
from symopt._runtime.budget import Budget
from symopt._verify.linear import (
    check,
    check_feasible,
    continuous_program,
    is_feasible,
    lower_bound,
    named,
    objective_value,
)

_WAYS = (-1, 1)


def establish(certificate: Certificate, budget: Budget) -> Established:
    if not isinstance(certificate, NoOptimum | PointTest | Ranges):
        raise RejectedError(f"{certificate.kind} is not a certificate about duality")
    program = with_signs_only(continuous_program(certificate.problem))
    values: dict[str, object]
    match certificate:
        case NoOptimum(reason=reason):
            status = Status.UNBOUNDED if isinstance(reason, Ray) else Status.INFEASIBLE
            check(reason, Claim(SparseProblem(program), status), budget)
            values = {"status": status.value}
        case PointTest():
            values = _point_test(program, certificate)
        case Ranges():
            values = _ranges(program, certificate, budget)
    return Established(values={"problem": certificate.problem, **values})


def _point_test(program: LinearProgram, test: PointTest) -> dict[str, object]:
    values: dict[str, object] = {"point": named(program, test.point)}
    if test.multipliers is not None:
        _check_optimal(program, test.point, test.multipliers)
        return values | {"verdict": "optimal", "dual_point": _dual(program, test.multipliers)}
    if not is_feasible(program, test.point):
        return values | {"verdict": "infeasible"}
    values["better_point"] = named(program, better := test.better or ())
    check_feasible(program, better)
    gain = objective_value(program, test.point) - objective_value(program, better)
    if program.sense.sign * gain <= 0:
        raise RejectedError("the other point is no better")
    return values | {"verdict": "not optimal"}


def _ranges(program: LinearProgram, ranges: Ranges, budget: Budget) -> dict[str, object]:
    point, sense = named(program, ranges.point), program.sense
    value = _check_optimal(program, ranges.point, ranges.multipliers)
    if (len(ranges.costs), len(ranges.sides)) != (len(program.columns), len(program.rows)):
        raise RejectedError("there must be one range for each cost and each right-hand side")
    multipliers = multiplier_program(program, ranges.point)
    costs = {
        x.name: tuple(
            _moved(x.cost, way, _reach(cost_program(multipliers, sense, j, way), reach, budget))
            for way, reach in zip(_WAYS, pair, strict=True)
        )
        for j, (x, pair) in enumerate(zip(program.columns, ranges.costs, strict=True))
    }
    sides = [
        [_price(program, ranges.point, i, *move, budget) for move in zip(_WAYS, pair, strict=True)]
        for i, pair in enumerate(ranges.sides)
    ]
    return {
        "status": Status.OPTIMAL.value,
        "objective": value,
        "point": point,
        "shadow_prices": tuple(tuple(price for price, _ in pair) for pair in sides),
        "rhs_ranges": tuple(tuple(end for _, end in pair) for pair in sides),
        "cost_ranges": costs,
    }


def _price(
    program: LinearProgram,
    point: Sequence[Fraction],
    i: int,
    way: int,
    price: Price,
    budget: Budget,
) -> tuple[Fraction | None, Fraction | None]:
    """The shadow price of row i on one side, and the right-hand side at which it ends."""
    rate = None
    if price.multipliers is not None:
        _check_optimal(program, point, price.multipliers)
        rate = price.multipliers.get(i, Fraction(0))
    moving = rhs_program(program, i, way, objective_value(program, point), rate)
    change = _reach(moving, price.reach, budget)
    if (change == 0) != (rate is None):
        raise RejectedError(f"the shadow price of row {i + 1} does not fit its range")
    end = _moved(rhs_of(program.rows[i]), way, change)
    return None if rate is None else program.sense.sign * rate, end


def _reach(program: LinearProgram, reach: Reach, budget: Budget) -> Fraction | None:
    problem, change = SparseProblem(program), reach.change
    optimal = Claim(problem, Status.OPTIMAL, change, reach.point)
    check(reach.proof, Claim(problem, Status.UNBOUNDED) if change is None else optimal, budget)
    return change


def _moved(number: Fraction, way: int, change: Fraction | None) -> Fraction | None:
    return None if change is None else number + way * change


def _check_optimal(
    program: LinearProgram, point: Sequence[Fraction], multipliers: Mapping[int, Fraction]
) -> Fraction:
    check_feasible(program, point)
    value = objective_value(program, point)
    if program.sense.sign * lower_bound(program, multipliers) != value:
        raise RejectedError("the multipliers do not prove the point optimal")
    return value


def _dual(program: LinearProgram, multipliers: Mapping[int, Fraction]) -> tuple[Fraction, ...]:
    sign = program.sense.sign
    return tuple(sign * multipliers.get(i, Fraction(0)) for i in range(len(program.rows)))
