"""The search for an argument that nothing feasible does better, each with the step that tells it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from itertools import product
from math import inf
from typing import ParamSpec

from flint import arb_mat
from sympy import Expr

from symopt._algebra.conditions import Condition
from symopt._algebra.programs import attainment, levels
from symopt._algebra.programs.basins import cholesky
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
    """Term by term before all at once, and with as few of the constraints as will do."""
    program = best.program
    variants = [
        c for c in best.variants() if c.is_kkt and not _bends_down(c, program.lagrangian, True)
    ]
    domain = levels.convex_domain(program) if variants else ()
    failed = set()
    for is_whole, coupled, candidate in product((False, True), (False, True), variants):
        if is_whole:
            whole = levels.lagrangian_at(program, candidate.point)
            terms = None if whole is None else [(program.fresh("phi"), whole)]
        else:
            found = levels.curved_terms(program, candidate.point)
            terms = found and [(notation.name(k, f != program.functions[k]), f) for k, f in found]
        if terms is None or any(_bends_down(candidate, f, coupled) for _, f in terms):
            continue
        parts, certificates = [], []
        for name, function in terms:
            home = levels.home_of(function, program, domain, coupled)
            if (function, home) in failed or not (
                finding := prove_convex(function, *home, patience(budget), name=name)
            ):
                failed.add((function, home))
                break
            is_strict = finding.strict and home[0] == program.variables
            parts.append(told.ConvexPart(name, function, home[1], finding.steps, is_strict))
            certificates.append(finding.certificate)
        else:
            if is_whole:
                argument = ConvexLagrangian((), certificates[0], coupled)
            else:
                argument = ConvexLagrangian(tuple(certificates), None, coupled)
            return Proof(argument, told.ByConvexity(notation, tuple(parts), is_whole), candidate)
    return None


def _bends_down(candidate: Candidate, function: Expr, along_equalities: bool) -> bool:
    """Whether it is plainly not convex at the point, or not even along the affine equalities."""
    program, point = candidate.program, candidate.point
    if program.parameters or not program.variables:
        return False
    hessian = arb_mat(
        [[point.ball(entry).mid() for entry in row] for row in program.hessian(function)]
    )
    size = sum(abs(float(entry)) for entry in hessian.entries())
    for h in filter(program.is_affine, program.equalities if along_equalities else ()):
        normal = arb_mat([[point.ball(entry).mid() for entry in program.gradient(h)]])
        hessian += normal.transpose() * normal * (1e7 * size)
    rows = [[float(entry) for entry in row] for row in hessian.tolist()]
    for i, row in enumerate(rows):
        row[i] += 1e-6 * size
    return size > 0 and cholesky(rows) is None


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
    program: Program,
    level: Number,
    notation: Notation,
    budget: Budget,
    effort: Effort,
    or_at: bool = False,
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
        step = told.ByEnumeration.of(
            notation, region, value, argument, growing, 0 if known else len(found)
        )
        return Proof(argument, step)
    return None


def _attainments(region: Region, budget: Budget | None) -> Iterator[tuple[Enumeration, list[int]]]:
    growing = attainment.growing_functions(region)
    if growing is not None and attainment.is_closed(region):
        yield Enumeration("growth" if growing else "bounds"), growing
    for radius in _RADII if budget else ():
        if budget and attainment.is_closed(region, radius):
            time = patience(budget)
            if budget.within(time.remaining + 0.2).attempt(
                attainment.lies_within, region, radius, time
            ):
                yield Enumeration("z3", radius), []


@_unless_too_hard
def by_subdivision(
    program: Program,
    level: Number | None,
    notation: Notation,
    work: float,
    points: Sequence[Candidate] = (),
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
    step = told.BySubdivision(
        notation, outcome.boxes, tuple(map(tuple, search.cleared)), level is None
    )
    return Proof(argument, step, points[0] if points else None)
