"""What a certificate proves about one program, which is the whole problem or a leaf of its tree."""

from dataclasses import dataclass

from sympy import Expr, S

from symopt._algebra.programs.basins import Basin
from symopt._algebra.programs.curves import Path, T
from symopt._algebra.programs.points import Number, Point
from symopt._algebra.programs.program import Program
from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import (
    Curve,
    Cutoff,
    Incumbent,
    Infeasible,
    LocalOptimum,
    Optimum,
    Unattained,
    Unbounded,
)
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Status
from symopt._verify.nonlinear.arguments import Judge, interval_bound, require


@dataclass(frozen=True)
class Proved:
    """In terms of the objective that is minimised."""

    status: Status
    value: Number | None = None
    point: Point | None = None
    path: Path | None = None
    lower: Number | None = None  # no feasible point is below it
    is_strict: bool = False  # nor at it


def prove(judge: Judge, program: Program, certificate: Certificate) -> Proved:
    match certificate:
        case Optimum():
            point = judge.minimiser(program, certificate)
            value = point.number(program.objective)
            return Proved(Status.OPTIMAL, value, point, lower=value)
        case LocalOptimum(site, strict, bound):
            point = judge.kkt_point(program, site)
            is_minimum = not strict or Basin(program, point).is_strict_minimum
            require(is_minimum, "the second-order test does not show a local optimum")
            lower = interval_bound(program, bound, point) if bound else None
            return Proved(Status.LOCAL, point.number(program.objective), point, lower=lower)
        case Incumbent(site, bound):
            lower = interval_bound(program, bound) if bound else None
            if site is None:
                return Proved(Status.UNKNOWN, lower=lower)
            point = judge.feasible_point(program, site)
            return Proved(Status.UNKNOWN, point.number(program.objective), point, lower=lower)
        case Infeasible(argument):
            judge.nothing_below(program, None, argument)
            return Proved(Status.INFEASIBLE)
        case Cutoff(level, argument):
            judge.nothing_below(program, to_sympy(level), argument, or_at=True)
            return Proved(Status.UNKNOWN, lower=to_sympy(level), is_strict=True)
        case Unbounded(curve):
            path, limit = _limit_along(judge, program, curve)
            require(limit is S.NegativeInfinity, "the objective is bounded along the curve")
            return Proved(Status.UNBOUNDED, path=path)
        case Unattained(curve, argument):
            path, limit = _limit_along(judge, program, curve)
            require(not limit.is_infinite, "the objective has no finite limit along the curve")
            judge.nothing_below(program, limit, argument, or_at=True)
            return Proved(Status.UNATTAINED, limit, path=path, lower=limit, is_strict=True)
    raise RejectedError(f"a certificate of kind {certificate.kind} is no answer to a problem")


def _limit_along(judge: Judge, program: Program, curve: Curve) -> tuple[Path, Expr]:
    names = {x.name for x in program.variables}
    require(curve.coordinates.keys() == names, "the curve does not have the problem's variables")
    t = symbol(curve.parameter)
    path = Path(
        {x: curve.coordinates[x.name].xreplace({t: T}) for x in program.variables}, is_whole=True
    )
    strangers = any(value.free_symbols - {T} for value in path.coordinates.values())
    require(
        not strangers and not program.parameters, "the curve depends on more than its parameter"
    )
    require(path.holds(program.conditions), "the curve is not shown to be feasible")
    if (limit := path.limit(program.objective)) is None:
        raise RejectedError("the limit of the objective along the curve is not found")
    judge.trusted.update(["sympy.gruntz"] if path.uses_sympy else [])
    return path, limit
