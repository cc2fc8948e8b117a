"""Checks the certificates of linear programs, in integers over common denominators.

Costs and bounds on values are those of the problem as one to minimise, unless said otherwise.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import TypeAlias

from symopt._model.certificates import Certificate
from symopt._model.certificates.linear import DualBound, Farkas, Ray, Unattained, closure
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram, Row
from symopt._model.numbers import Value, spell_rational, to_fraction
from symopt._model.outcomes import Claim, Established, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget

Sides: TypeAlias = tuple[Fraction | None, Fraction | None]
Point: TypeAlias = Mapping[str, Value]

_ZERO = Fraction(0)


def check(certificate: Certificate, claim: Claim, budget: Budget) -> Established:
    program, strict = program_of(claim.problem)
    match certificate, claim.status:
        case DualBound(multipliers), Status.OPTIMAL | Status.UNKNOWN:
            _check_bound(program, strict, multipliers, claim)
        case Farkas(multipliers), Status.INFEASIBLE:
            check_infeasible(program, multipliers, strict=strict)
        case Ray(start, direction), Status.UNBOUNDED if claim.bound is None:
            check_feasible(program, values_of(program, start), strict=strict)
            check_improving_ray(program, values_of(program, direction, sparse=True))
        case Unattained() as unattained, Status.UNATTAINED if not program.has_integers:
            _check_unattained(program, strict, unattained, claim)
        case _:
            raise RejectedError(f"a certificate of kind {certificate.kind} does not prove this")
    return Established()


def program_of(problem: Problem) -> tuple[LinearProgram, frozenset[int]]:
    """The problem's closure and its strict rows."""
    if (found := closure(problem)) is None:
        raise RejectedError("the problem is not a linear program with rational data")
    return found


def continuous_program(problem: Problem) -> LinearProgram:
    program, strict = program_of(problem)
    if strict or program.has_integers:
        raise RejectedError("the problem has a strict inequality or an integer variable")
    return program


def named(program: LinearProgram, values: Sequence[Fraction]) -> dict[str, Fraction]:
    """The point by name, if it has the right length."""
    if len(values) != len(program.columns):
        raise RejectedError("a point must have one value for each variable")
    return {column.name: x for column, x in zip(program.columns, values, strict=True)}


def values_of(program: LinearProgram, point: Point, sparse: bool = False) -> list[Fraction]:
    """The point by position. Only a sparse one may leave out its zeros."""
    names = [column.name for column in program.columns]
    if strangers := point.keys() - set(names):
        raise RejectedError(f"{min(strangers)[:60]!r} is not a variable of the problem")
    if not sparse and (missing := [name for name in names if name not in point]):
        raise RejectedError(f"the point gives no value for {missing[0]}")
    return [_rational(point.get(name, _ZERO), f"the value of {name}") for name in names]


def objective_value(program: LinearProgram, values: Sequence[Fraction]) -> Fraction:
    """The objective at the point, in the problem's own sense and with its constant."""
    return program.constant + _dot(zip((c.cost for c in program.columns), values, strict=True))


def check_feasible(
    program: LinearProgram,
    values: Sequence[Fraction],
    bounds: Sequence[Sides] | None = None,
    strict: Collection[int] = (),
) -> None:
    """The point satisfies every row, bound and integrality. `bounds` replace the columns' own."""
    for column, x, sides in zip(program.columns, values, _bounds(program, bounds), strict=True):
        if not _between(*x.as_integer_ratio(), *sides):
            raise RejectedError(f"{column.name} = {_short(x)} is outside its bounds")
        if column.integer and x.denominator != 1:
            raise RejectedError(f"{column.name} = {_short(x)} is not an integer")
    for i, (row, (top, bottom)) in enumerate(_activities(program, values)):
        if not _between(top, bottom, row.lower, row.upper, i in strict):
            shown = _short(Fraction(top, bottom))
            raise RejectedError(f"the point breaks {_called(row, i)}, whose left side is {shown}")


def is_feasible(program: LinearProgram, values: Sequence[Fraction]) -> bool:
    try:
        check_feasible(program, values)
    except RejectedError:
        return False
    return True


def check_recession(program: LinearProgram, direction: Sequence[Fraction]) -> None:
    """No row and no bound stops a feasible point from moving along the direction for ever."""
    for column, d in zip(program.columns, direction, strict=True):
        if (column.lower if d < 0 else column.upper) is not None and d:
            raise RejectedError(f"the ray leaves the bounds of {column.name}")
    for i, (row, (rate, _)) in enumerate(_activities(program, direction)):
        if (row.lower if rate < 0 else row.upper) is not None and rate:
            raise RejectedError(f"the ray breaks {_called(row, i)}")


def check_improving_ray(program: LinearProgram, direction: Sequence[Fraction]) -> None:
    """A multiple of a rational direction is whole, so this serves integer programs too."""
    check_recession(program, direction)
    if program.sense.sign * (objective_value(program, direction) - program.constant) >= 0:
        raise RejectedError("the objective does not improve along the ray")


def lower_bound(
    program: LinearProgram,
    multipliers: Mapping[int, Fraction],
    bounds: Sequence[Sides] | None = None,
    costs: Sequence[Fraction] | None = None,
) -> Fraction:
    """What the multipliers prove about sign * objective, constant included, or about costs * x.

    `bounds` replace the columns' own. A side that is needed and missing is a rejection.
    """
    constant, sign = _ZERO, 1
    if costs is None:
        sign = program.sense.sign
        costs, constant = [c.cost for c in program.columns], sign * program.constant
    if any(not 0 <= i < len(program.rows) for i in multipliers):
        raise RejectedError("a multiplier belongs to no row of the problem")
    used = [(i, program.rows[i]) for i, y in multipliers.items() if y]
    weights, common = _whole([multipliers[i] for i, _ in used])
    data, scale = _whole([*costs, *(a for _, row in used for a in row.coefficients.values())])
    # `left` and the weights in `taken` are scale * common times their true values.
    left, entries = [sign * c * common for c in data[: len(costs)]], iter(data[len(costs) :])
    taken: list[tuple[Fraction, int]] = []
    for (i, row), y in zip(used, weights, strict=True):
        if (side := row.lower if y > 0 else row.upper) is None:
            raise RejectedError(f"the multiplier of {_called(row, i)} has the wrong sign")
        taken.append((side, y * scale))
        for j in row.coefficients:
            left[j] -= y * next(entries)
    for column, rest, sides in zip(program.columns, left, _bounds(program, bounds), strict=True):
        if rest:
            if (side := sides[0] if rest > 0 else sides[1]) is None:
                raise RejectedError(f"the multipliers leave a term in {column.name} unbounded")
            taken.append((side, rest))
    top, bottom = _sum(taken)
    return constant + Fraction(top, bottom * scale * common)


def check_infeasible(
    program: LinearProgram,
    multipliers: Mapping[int, Fraction],
    bounds: Sequence[Sides] | None = None,
    strict: Collection[int] = (),
) -> None:
    """The multipliers combine the rows into a contradiction, unless two sides already cross."""
    every = [*_bounds(program, bounds), *((row.lower, row.upper) for row in program.rows)]
    if any(lower is not None and upper is not None and lower > upper for lower, upper in every):
        return
    bound = lower_bound(program, multipliers, bounds, [_ZERO] * len(program.columns))
    if bound < 0 or (bound == 0 and not any(multipliers.get(i) for i in strict)):
        raise RejectedError(f"the multipliers give 0 >= {_short(bound)}, which is no contradiction")


def _check_bound(
    program: LinearProgram,
    strict: Collection[int],
    multipliers: Mapping[int, Fraction],
    claim: Claim,
) -> None:
    proved = program.sense.sign * lower_bound(program, multipliers)
    _check_claimed_bound(program, proved, claim)
    if claim.point is None and claim.objective is None:
        return
    values = values_of(program, claim.point or {})
    check_feasible(program, values, strict=strict)
    value = objective_value(program, values)
    _check_equal(_rational(claim.objective, "the objective"), value, "the point has the value")
    if claim.status is Status.OPTIMAL:
        _check_equal(value, proved, "the multipliers give the bound")


def _check_unattained(
    program: LinearProgram, strict: Collection[int], certificate: Unattained, claim: Claim
) -> None:
    claimed = _rational(claim.objective, "the objective")
    proved = program.sense.sign * lower_bound(program, certificate.multipliers)
    _check_equal(claimed, proved, "the multipliers give the bound")
    _check_claimed_bound(program, proved, claim)
    if not any(certificate.multipliers.get(i) for i in strict):
        raise RejectedError("no strict inequality takes part in the bound, so it may be attained")
    check_feasible(program, values_of(program, certificate.start), strict=strict)
    limit = values_of(program, certificate.limit)
    check_feasible(program, limit)
    _check_equal(claimed, objective_value(program, limit), "the limit point has the value")


def _check_claimed_bound(program: LinearProgram, proved: Fraction, claim: Claim) -> None:
    if claim.bound is not None:
        claimed = _rational(claim.bound, "the bound")
        if program.sense.sign * (claimed - proved) > 0:
            _check_equal(claimed, proved, "the multipliers give the bound")


def _check_equal(claimed: Fraction, found: Fraction, what: str) -> None:
    if claimed != found:
        raise RejectedError(f"{_short(claimed)} is claimed, but {what} {_short(found)}")


def _rational(value: Value | None, what: str) -> Fraction:
    if value is None or (rational := to_fraction(value)) is None:
        raise RejectedError(f"{what} is not a rational number")
    return rational


def _bounds(program: LinearProgram, bounds: Sequence[Sides] | None) -> Sequence[Sides]:
    return [(c.lower, c.upper) for c in program.columns] if bounds is None else bounds


def _activities(
    program: LinearProgram, values: Sequence[Fraction]
) -> Iterable[tuple[Row, tuple[int, int]]]:
    """Each row with its left side, as a numerator and a positive denominator."""
    whole, common = _whole(values)
    for row in program.rows:
        top, bottom = _sum([(a, whole[j]) for j, a in row.coefficients.items() if whole[j]])
        yield row, (top, bottom * common)


def _between(
    top: int, bottom: int, lower: Fraction | None, upper: Fraction | None, strictly: bool = False
) -> bool:
    if lower is not None and top * lower.denominator - lower.numerator * bottom < strictly:
        return False
    return upper is None or upper.numerator * bottom - top * upper.denominator >= strictly


def _whole(numbers: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators over the least common denominator, and that denominator."""
    ratios = [number.as_integer_ratio() for number in numbers]
    denominators = {q for _, q in ratios}
    common = lcm(*denominators)
    factors = {q: common // q for q in denominators}
    return [p * factors[q] for p, q in ratios], common


def _sum(terms: Iterable[tuple[Fraction, int]]) -> tuple[int, int]:
    """The sum of small rationals times large integers. Reducing it would cost more than this."""
    top, bottom = 0, 1
    for a, x in terms:
        p, q = a.as_integer_ratio()
        if bottom % q:
            common = lcm(bottom, q)
            top, bottom = top * (common // bottom), common
        top += p * (bottom // q) * x
    return top, bottom


def _dot(pairs: Iterable[tuple[Fraction, Fraction]]) -> Fraction:
    terms = [(a, x) for a, x in pairs if a and x]
    whole, common = _whole([x for _, x in terms])
    top, bottom = _sum([(a, x) for (a, _), x in zip(terms, whole, strict=True)])
    return Fraction(top, bottom * common)


def _called(row: Row, i: int) -> str:
    return f"the constraint {row.name}" if row.name else f"row {i + 1}"


def _short(number: Fraction) -> str:
    text = spell_rational(number)
    return text if len(text) <= 60 else f"{text[:28]}...{text[-28:]}"
