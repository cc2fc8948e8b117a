"""What is known of one smooth program, with its certificate and the steps of its proof."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import inf, isfinite

from symopt._algebra.programs import floats, levels
from symopt._algebra.programs.basins import Basin
from symopt._algebra.programs.boxes import Region, Search
from symopt._algebra.programs.critical import Stratum
from symopt._algebra.programs.curves import T
from symopt._algebra.programs.kinks import first_kink
from symopt._algebra.programs.points import Number, compare, enclosure
from symopt._algebra.systems import TooHardError
from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import (
    Curve,
    Incumbent,
    Infeasible,
    IntervalBound,
    LocalOptimum,
    Optimum,
    TightBound,
    Unattained,
    Unbounded,
)
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Status
from symopt._model.steps import Step
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.escapes import Escape
from symopt._nonlinear.explorer import Explorer
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.proofs import Proof
from symopt._nonlinear.second_order import curvature
from symopt._nonlinear.steps.searches import AlongCurve, ByTightBound, Unproved

_BOUND_DIGITS = 7


@dataclass(frozen=True)
class Outcome:
    """In terms of the objective that is minimised."""

    status: Status
    certificate: Certificate
    proof: tuple[Step, ...] = ()
    value: Number | None = None
    best: Candidate | None = None
    bound: Fraction | None = None
    strata: list[Stratum] | None = None  # if every active set was worked through
    was_searched: bool = False  # the best point came from a numerical search


def optimal(best: Candidate, proof: Proof) -> Outcome:
    best = proof.candidate or best
    certificate = Optimum(best.site, proof.argument)
    return Outcome(Status.OPTIMAL, certificate, (proof.step,), best.number, best)


def infeasible(proof: Proof) -> Outcome:
    return Outcome(Status.INFEASIBLE, Infeasible(proof.argument), (proof.step,))


def escaping(escape: Escape, notation: Notation, proof: Proof | None = None) -> Outcome:
    """Unbounded, or with a proof that the limit is never reached, unattained."""
    program, path = notation.program, escape.path
    t = program.fresh("t")
    coordinates = {x: value.xreplace({T: t}) for x, value in path.coordinates.items()}
    objective = path.along(program.objective).xreplace({T: t})
    step = AlongCurve(
        notation, t, coordinates, objective, escape.limit, path.skips_waves(program.functions)
    )
    curve = Curve(t.name, {x.name: value for x, value in coordinates.items()})
    if proof is None:
        return Outcome(Status.UNBOUNDED, Unbounded(curve), (step,))
    certificate = Unattained(curve, proof.argument)
    return Outcome(Status.UNATTAINED, certificate, (step, proof.step), escape.limit)


def bounded(found: Explorer, notation: Notation, work: float) -> Outcome:
    """As `unproved`, unless the bound meets the value of the best point."""
    outcome = unproved(found, notation, work)
    best, bound, record = outcome.best, outcome.bound, outcome.certificate
    assert isinstance(record, Incumbent | LocalOptimum)
    if best and record.bound and bound is not None and compare(to_sympy(bound), best.number) == 0:
        step = ByTightBound(notation, record.bound.boxes, bound)
        return optimal(best, Proof(TightBound(record.bound), step))
    return outcome


def unproved(found: Explorer, notation: Notation, work: float = 0.0) -> Outcome:
    """Local for a KKT point that may be a local minimum, and else unknown. Work buys a bound."""
    program, best = found.program, found.best
    local = best if best and best.is_kkt and first_kink(program) is None else None
    is_strict = False
    with suppress(TooHardError):
        is_strict = local is not None and Basin(program, local.point).is_strict_minimum
    if local and not is_strict and curvature(local, found.budget).is_minimum is False:
        local = None
    search, bound = None, None
    with suppress(TooHardError):
        search, bound = _interval_bound(found, local, work) if work else (None, None)
    certificate: Certificate = Incumbent(best.site if best else None, search)
    certificate = LocalOptimum(local.site, is_strict, search) if local else certificate
    status = Status.LOCAL if local else Status.UNKNOWN
    step = Unproved(notation, status, is_strict, search, bound, found.limit)
    return Outcome(status, certificate, (step,), best.number if best else None, best, bound)


def _interval_bound(
    found: Explorer, local: Candidate | None, work: float
) -> tuple[IntervalBound | None, Fraction | None]:
    program, best = found.program, found.best
    cutoff = floats.above(enclosure(best.number).upper) if best else inf
    search = Search(Region(program, cutoff), levels.weights(program, local.point) if local else [])
    boxes = max(1, int(work / search.cost))
    if not isfinite(least := min(search.run(boxes).bound, cutoff)):
        return None, None
    step = Fraction(10) ** (len(str(int(abs(least)))) - _BOUND_DIGITS)
    rounded = Fraction(least) // step * step
    return IntervalBound(boxes, Fraction(cutoff) if isfinite(cutoff) else None), rounded
