"""The search for an argument that nothing feasible does better, each with the step that tells it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from collections.abc import Callable
from math import inf
from typing import ParamSpec

from flint import arb_mat
from sympy import Expr

from symopt._algebra.conditions import Condition
from symopt._algebra.programs import attainment, levels
from symopt._algebra.programs.boxes import Region
from symopt._algebra.programs.critical import Stratum, strata
from symopt._algebra.programs.geometric import is_geometric
from symopt._algebra.programs.points import Number, shown
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort
from symopt._algebra.smt import Answer, decide
from symopt._algebra.systems import Allowance, TooHardError
from symopt._convexity.decide import prove_convex
from symopt._model.certificates.nonlinear import (
    Argument,
    ConvexInLogarithms,
    ConvexLagrangian,
    Decision,
    Enumeration,
    Inequality,
    Subdivision,
)
from symopt._model.maths import formula
from symopt._model.names import symbol
from symopt._model.steps import Step
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.steps import proofs as told
from symopt._runtime.budget import Budget

P = ParamSpec("P")

_RADII = (100, 10**6)
_PATIENCE = 1.5  # seconds for one question to z3 or the convexity prover
_SHARE = 4  # of the time that is left, so that the checker can ask again


@dataclass(frozen=True)
class Proof:
    argument: Argument
    step: Step
    candidate: Candidate | None = None  # with the multipliers that the argument needs


def patience(budget: Budget) -> Budget:
    return Budget.of(min(_PATIENCE, budget.remaining / _SHARE))


def ask_z3(conditions: Sequence[Condition | list[Condition]], budget: Budget) -> Answer:
    """In a process of its own, since z3 does not always keep to its time."""
    import z3  # noqa: F401  (once here, rather than in every process)

    time = patience(budget)
    return budget.within(time.remaining + 0.2).attempt(decide, conditions, time) or Answer(None)


def _unless_too_hard(prover: Callable[P, Proof | None]) -> Callable[P, Proof | None]:
    @wraps(prover)
    def tried(*args: P.args, **kwargs: P.kwargs) -> Proof | None:
        try:
            return prover(*args, **kwargs)
        except TooHardError:
            return None

    return tried


def by_convexity(best: Candidate, notation: Notation, budget: Budget) -> Proof | None:
    program = best.program
    variants = [c for c in best.variants() if c.is_kkt and not _curves_down(c, program.lagrangian)]
    if not variants:
        return None
    domain = levels.convex_domain(program)

    def proved(function: Expr, name: object) -> object:
        return prove_convex(function, program.variables, domain, patience(budget), name=name)

    for candidate in variants:
        terms = levels.curved_terms(program, candidate.point)
        if terms is None or any(_curves_down(candidate, function) for _, function in terms):
            continue
        parts = []
        for k, function in terms:
            name = notation.name(k, negated=function != program.functions[k])
            if not (finding := proved(function, name)):
                break
            parts.append((name, function, finding))
        else:
            argument = ConvexLagrangian(tuple(finding.certificate for _, _, finding in parts))
            return Proof(argument, told.ByConvexity.of(notation, parts, domain), candidate)
    for candidate in variants:
        whole = levels.lagrangian_at(program, candidate.point)
        if whole is not None and whole != program.objective:
            name = formula("{}", symbol("phi"))
            if finding := proved(whole, name):
                step = told.ByConvexity.of(notation, [(name, whole, finding)], domain, is_whole=True)
                return Proof(ConvexLagrangian(whole=finding.certificate), step, candidate)
    return None


def _curves_down(candidate: Candidate, function: Expr) -> bool:
    """Whether it plainly bends the wrong way at the point, along the affine equalities."""
    program, point = candidate.program, candidate.point
    if program.parameters or not program.variables:
        return False
    hessian = arb_mat([[point.ball(entry).mid() for entry in row] for row in program.hessian(function)])
    size = sum(abs(float(entry)) for entry in hessian.entries())
    for h in filter(program.is_affine, program.equalities):
        normal = arb_mat([[point.ball(entry).mid() for entry in program.gradient(h)]])
        hessian += normal.transpose() * normal * (1e9 * size)
    rows = [[float(entry) for entry in row] for row in hessian.tolist()]
    for i, row in enumerate(rows):
        row[i] += 1e-5 * size
        if row[i] <= 0:
            return size > 0
        for below in rows[i + 1 :]:
            factor = below[i] / row[i]
            below[:] = [a - factor * b for a, b in zip(below, row, strict=True)]
    return False


@_unless_too_hard
def by_logarithms(best: Candidate, notation: Notation) -> Proof | None:
    program = best.program
    box = None if program.parameters else levels.region_below(program, best.number).box
    for candidate in best.variants():
        if candidate.is_kkt and is_geometric(program, candidate.point, box):
            used = [i for i, y in enumerate(program.multipliers) if candidate.point.sign(y) != 0]
            return Proof(ConvexInLogarithms(), told.ByLogarithms(notation, tuple(used)), candidate)
    return None


def by_inequality(
    program: Program, level: Number, notation: Notation, budget: Budget, effort: Effort, or_at: bool = False
) -> Proof | None:
    if (lower := levels.below(program, level, or_at)) is None:
        return None
    given = [*program.assumptions, *program.conditions]
    proof = Domain(given, patience(budget)).prove(lower.negated(), effort)
    return proof and Proof(Inequality(), told.ByInequality(notation, proof, program.objective))


def by_decision(
    program: Program, level: Number | None, notation: Notation, budget: Budget, or_at: bool = False
) -> tuple[Proof | None, Answer]:
    """With z3's answer, which may hold a better point."""
    lower = None if level is None else levels.below(program, level, or_at)
    if level is not None and lower is None:
        return None, Answer(None)
    given = [*map(Condition.of, program.assumptions), *program.conditions]
    answer = ask_z3([*given, *filter(None, [lower])], budget)
    if answer.possible is not False:
        return None, answer
    return Proof(Decision(), told.ByDecision(notation, lower)), answer


@_unless_too_hard
def by_enumeration(
    relaxed: Program,
    level: Number | None,
    notation: Notation,
    known: list[Stratum] | None,
    work: float = 0.0,
    budget: Budget | None = None,
) -> Proof | None:
    """From the strata if they are known, and otherwise with so much work. With a budget, z3 may help."""
    region = levels.region_below(relaxed, level)
    if known is not None and not levels.none_lower(relaxed, known, level):
        if not work or not region.inactive():
            return None
        known = None
    for argument, growing in _attainments(region, budget):
        found = known or strata(relaxed, Allowance(work), skipped=region.inactive())
        if known is None and not levels.none_lower(relaxed, found, level):
            return None
        value = None if level is None else shown(level)
        step = told.ByEnumeration.of(notation, region, value, argument, growing, 0 if known else len(found))
        return Proof(argument, step)
    return None


def _attainments(region: Region, budget: Budget | None) -> Iterator[tuple[Enumeration, list[int]]]:
    growing = attainment.growing_functions(region)
    if growing is not None and attainment.is_closed(region):
        yield Enumeration("growth" if growing else "bounds"), growing
    for radius in _RADII if budget else ():
        if budget and attainment.is_closed(region, radius):
            time = patience(budget)
            if budget.within(time.remaining + 0.2).attempt(attainment.lies_within, region, radius, time):
                yield Enumeration("z3", radius), []


@_unless_too_hard
def by_subdivision(
    program: Program, level: Number | None, notation: Notation, work: float, points: Sequence[Candidate] = ()
) -> Proof | None:
    """`points` are KKT points at the level; without them, nothing may be at the level either."""
    region = levels.region_below(program, level)
    search = levels.search_around(region, [candidate.point for candidate in points])
    if len(search.cleared) < len(points):
        return None
    outcome = search.run(int(work / search.cost))
    if outcome.bound < inf:
        return None
    argument = Subdivision(outcome.boxes, tuple(candidate.site for candidate in points[1:]))
    step = told.BySubdivision(notation, outcome.boxes, tuple(map(tuple, search.cleared)), level is None)
    return Proof(argument, step, points[0] if points else None)
