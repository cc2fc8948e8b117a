"""Finds arguments that nothing feasible does better, each with the step that tells it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, wraps
from itertools import product
from math import inf
from typing import ParamSpec, TypeVar

from flint import arb_mat
from sympy import Expr, Symbol

from symopt._algebra.balls import ball
from symopt._algebra.conditions import Condition
from symopt._algebra.programs import attainment, levels
from symopt._algebra.programs.basins import cholesky
from symopt._algebra.programs.boxes import Region
from symopt._algebra.programs.critical import Stratum, strata
from symopt._algebra.programs.ends import none_below, open_ends
from symopt._algebra.programs.geometric import is_geometric
from symopt._algebra.programs.points import Number, shown
from symopt._algebra.programs.products import in_logarithms
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort
from symopt._algebra.smt import Answer, decide
from symopt._algebra.systems import Allowance, TooHardError
from symopt._convexity.decide import prove_convex
from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import (
    Argument,
    ConvexInLogarithms,
    ConvexLagrangian,
    Decision,
    Enumeration,
    FirstDerivative,
    Inequality,
    LogConcave,
    Subdivision,
)
from symopt._model.maths import Maths
from symopt._model.problem import Constraint
from symopt._model.steps import Step
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.steps.inequalities import (
    ByConvexity,
    ByDecision,
    ByInequality,
    ByLogarithms,
    ByLogConcavity,
    BySlopes,
    ConvexPart,
)
from symopt._nonlinear.steps.searches import ByEnumeration, ByLimits, BySubdivision
from symopt._runtime.budget import Budget

P = ParamSpec("P")
T = TypeVar("T")

_MOST_PROBES = 32
_RADII = (100, 10**6)
_PATIENCE = 2.5  # seconds for one question to z3 or the convexity prover
_GRACE = 0.3
_SHARE = 4  # of the time that is left, so that the checker can ask again


@dataclass(frozen=True)
class Proof:
    argument: Argument
    step: Step
    candidate: Candidate | None = None  # with the multipliers that the argument needs


def patience(budget: Budget) -> Budget:
    return Budget.of(min(_PATIENCE, budget.remaining / _SHARE))


def isolated(budget: Budget, question: Callable[..., T], *args: object) -> T | None:
    """`question(*args, budget)` in a process of its own, since z3 does not always keep to time."""
    import z3  # noqa: F401  (once here, rather than in every process)

    seconds = patience(budget).remaining
    return budget.within(seconds + _GRACE).attempt(_timed, question, args, seconds)


def _timed(question: Callable[..., T], args: tuple[object, ...], seconds: float) -> T:
    return question(*args, Budget.of(seconds))


def ask_z3(conditions: Sequence[Condition], budget: Budget) -> Answer:
    return isolated(budget, decide, conditions) or Answer(None)


def _unless_too_hard(prover: Callable[P, Proof | None]) -> Callable[P, Proof | None]:
    @wraps(prover)
    def tried(*args: P.args, **kwargs: P.kwargs) -> Proof | None:
        try:
            return prover(*args, **kwargs)
        except TooHardError:
            return None

    return tried


def by_convexity(best: Candidate, notation: Notation, budget: Budget) -> Proof | None:
    found = _convex_parts(best.program, best, notation, budget, (False, True))
    if found is None:
        return None
    argument, parts, candidate = found
    return Proof(argument, ByConvexity(notation, parts, argument.whole is not None), candidate)


def by_log_concavity(best: Candidate, notation: Notation, budget: Budget) -> Proof | None:
    logarithmic = in_logarithms(best.program, best.point) if best.is_kkt else None
    found = logarithmic and _convex_parts(logarithmic, best, notation, budget, (False,))
    if not logarithmic or not found:
        return None
    argument, parts, candidate = found
    step = ByLogConcavity(notation, logarithmic.objective, parts)
    return Proof(LogConcave(argument), step, candidate)


def _convex_parts(
    program: Program, best: Candidate, notation: Notation, budget: Budget, wholes: Sequence[bool]
) -> tuple[ConvexLagrangian, tuple[ConvexPart, ...], Candidate] | None:
    """Term by term before all at once, and with as few of the constraints as will do."""
    variants = [c for c in best.variants() if c.is_kkt]
    domain = levels.convex_domain(program) if variants else ()

    @cache
    def part(name: Maths, function: Expr, coupled: bool) -> tuple[ConvexPart, Certificate] | None:
        variables, home = levels.home_of(function, program, domain, coupled)
        if _bends_down(best, function, variables, home):
            return None
        if not (finding := prove_convex(function, variables, home, patience(budget), name=None)):
            return None
        is_strict = finding.strict and variables == program.variables
        return ConvexPart(name, function, home, finding.steps, is_strict), finding.certificate

    def name_of(k: int, function: Expr) -> Maths:
        if k == 0 and function != best.program.objective:
            return program.fresh("phi")
        return notation.name(k, function != program.functions[k])

    for is_whole, coupled, candidate in product(wholes, (False, True), variants):
        if is_whole:
            whole = levels.lagrangian_at(program, candidate.point)
            terms = None if whole in (None, program.objective) else [(program.fresh("phi"), whole)]
        else:
            found = levels.curved_terms(program, candidate.point)
            named = [(name_of(k, f), f) for k, f in found or ()]
            terms = None if found is None else named
        if terms is not None and all(part(*term, coupled) for term in terms):
            proved = list(filter(None, (part(*term, coupled) for term in terms)))
            certificates = tuple(certificate for _, certificate in proved)
            argument = (
                ConvexLagrangian((), certificates[0], coupled)
                if is_whole
                else ConvexLagrangian(certificates, None, coupled)
            )
            return argument, tuple(shown for shown, _ in proved), candidate
    return None


def _bends_down(
    best: Candidate, function: Expr, variables: Sequence[Symbol], home: Sequence[Constraint]
) -> bool:
    """Whether it is plainly not convex at the point, or a little way from it along an axis.

    That is far cheaper than to let the prover fail.
    """
    program = replace(best.program, variables=tuple(variables))
    if program.parameters:
        return False
    centre = {x: best.point.ball(x).mid() for x in variables}
    normals = [program.gradient(c.function) for c in home if c.is_equality]
    moved = [
        centre | {x: centre[x] * factor} for factor in (0, -1) for x in variables if not normals
    ]
    for at in [centre, *moved[:_MOST_PROBES]]:
        if at is not centre and any(not ball(c.function, at) <= 0 for c in home):
            continue
        hessian = arb_mat(
            [[ball(entry, at).mid() for entry in row] for row in program.hessian(function)]
        )
        size = sum(abs(float(entry)) for entry in hessian.entries())
        for normal in (arb_mat([[ball(entry).mid() for entry in row]]) for row in normals):
            hessian += normal.transpose() * normal * (1e7 * size)
        rows = [
            [float(entry) + 1e-6 * size * (i == j) for j, entry in enumerate(row)]
            for i, row in enumerate(hessian.tolist())
        ]
        if 0 < size < inf and cholesky(rows) is None:
            return True
    return False


@_unless_too_hard
def by_logarithms(best: Candidate, notation: Notation) -> Proof | None:
    program = best.program
    box = None if program.parameters else levels.region_below(program, best.number).box
    for candidate in best.variants():
        if candidate.is_kkt and is_geometric(program, candidate.point, box):
            used = [i for i, y in enumerate(program.multipliers) if candidate.point.sign(y) != 0]
            return Proof(ConvexInLogarithms(), ByLogarithms(notation, tuple(used)), candidate)
    return None


def by_slopes(best: Candidate, notation: Notation, budget: Budget) -> Proof | None:
    if levels.slope_signs(best.program, best.point, patience(budget)) is None:
        return None
    return Proof(
        FirstDerivative(), BySlopes(notation, best.point.value(*best.program.variables)), best
    )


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
    proof = Domain(levels.facts(program), patience(budget)).prove(lower.negated(), effort)
    return Proof(Inequality(), ByInequality(notation, proof, program.objective)) if proof else None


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
    return Proof(Decision(), ByDecision(notation, lower)), answer


@_unless_too_hard
def by_enumeration(
    relaxed: Program,
    level: Number | None,
    notation: Notation,
    known: list[Stratum] | None,
    work: float = 0.0,
    budget: Budget | None = None,
) -> Proof | None:
    """From known strata, or else with so much work. With a budget, z3 may bound the region."""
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
        step = ByEnumeration.of(
            notation, region, value, argument, growing, 0 if known else len(found)
        )
        return Proof(argument, step)
    return None


def by_limits(
    closed: Program,
    level: Number,
    notation: Notation,
    known: list[Stratum] | None,
    or_at: bool = False,
) -> Proof | None:
    if (
        len(closed.variables) != 1
        or not known
        or not levels.none_lower(closed, known, level, or_at)
    ):
        return None
    if (ends := open_ends(closed)) is None or not none_below(ends, level):
        return None
    return Proof(Enumeration("limits"), ByLimits(notation, closed.objective, tuple(ends), or_at))


def _attainments(region: Region, budget: Budget | None) -> Iterator[tuple[Enumeration, list[int]]]:
    growing = attainment.growing_functions(region)
    if growing is not None and attainment.is_closed(region):
        yield Enumeration("growth" if growing else "bounds"), growing
    for radius in _RADII:
        is_worth_asking = budget and attainment.is_closed(region, radius)
        if budget and is_worth_asking and isolated(budget, attainment.lies_within, region, radius):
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
    step = BySubdivision(notation, outcome.boxes, tuple(map(tuple, search.cleared)), level is None)
    return Proof(argument, step, points[0] if points else None)
