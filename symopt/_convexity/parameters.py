"""For which values of its parameters is a function convex?

The principal minors at a few points give conditions that are necessary. If the function can be
proved convex under them, they are the whole answer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product

from sympy import Expr, S, Symbol

from symopt._algebra import curvature
from symopt._algebra.conditions import Condition, defined_where, has_kinks, smooth_where
from symopt._algebra.normal import factored
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort
from symopt._algebra.signs.solved import Alternatives, solved
from symopt._convexity.decide import Inquiry
from symopt._convexity.search import Search
from symopt._convexity.sets import domain_steps
from symopt._convexity.steps.links import chained
from symopt._convexity.steps.parameters import Necessity, Test, When
from symopt._convexity.tactics.hessians import derivative_steps, hessian_letter, points_of
from symopt._model.certificates.convexity import Criterion, ParameterVerdict, Probe
from symopt._model.outcomes import Derivation
from symopt._model.problem import Constraint
from symopt._model.steps import Step

_MOST_VARIABLES = 5
_MOST_POINTS = 30


@dataclass(frozen=True)
class _Answer:
    criterion: Criterion
    when: Alternatives
    steps: tuple[Step, ...]


def with_parameters(
    inquiry: Inquiry, name: Symbol, on: tuple[Constraint, ...]
) -> Derivation | None:
    """The conditions for convexity and for concavity; None if neither is found."""
    f, home = inquiry.function, inquiry.home
    if not home or has_kinks(f) or not 0 < len(home.region.variables) <= _MOST_VARIABLES:
        return None
    region, inner = home.region, home.region.interior
    inside, _ = next(points_of(inner), (None, ()))
    if inside is None or not inner.is_open or inner.domain.unproved_smoothness(f):
        return None
    answers = [_answer(f, way, region) for way in (1, -1)]
    criteria = (answer and answer.criterion for answer in answers)
    certificate = ParameterVerdict(
        f, region.variables, on, home.certificate, tuple(inside.values()), *criteria
    )
    when = [answer and answer.when for answer in answers]
    steps = (
        *domain_steps(home),
        *derivative_steps(f, region.variables, name),
        *(step for answer in answers if answer for step in answer.steps),
        When(name, *when),
    )
    return Derivation("", steps, certificate.values(*when), certificate) if any(answers) else None


def _answer(f: Expr, way: int, region: Region) -> _Answer | None:
    given, probes = region.given, {}
    for probe, value in _probes(way * f, region):
        probes.setdefault(given.cleared(Condition(value)), (probe, value))
    absurd = [c for c in probes if given.prove(c.negated(), Effort.ALGEBRA)]
    kept = absurd[:1] or _essential(list(probes), region)
    constraints = tuple(condition.constraint() for condition in kept)
    claimed = [Condition.of(constraint) for constraint in constraints]
    when = () if absurd else solved([*claimed, *given.conditions])
    found = None
    if when and not given.where(*claimed).emptiness():
        searches = (Search(region.holding(facts=claimed), e) for e in (Effort.ALGEBRA, Effort.FULL))
        if not (found := next(filter(None, (search.find(f, way) for search in searches)), None)):
            return None
    tests = tuple(Test(probes[c][0], probes[c][1]) for c in kept)
    is_constant = region.is_constant(curvature.second_derivatives(f, region.variables))
    when = when if found else ()
    step = Necessity(hessian_letter(f), way, region.variables, is_constant, tests, when)
    criterion = Criterion(constraints, tuple(test.probe for test in tests), found and found.rule)
    return _Answer(
        criterion, when, (step, *(chained(found.steps) if found and not is_constant else ()))
    )


def _essential(conditions: list[Condition], region: Region) -> list[Condition]:
    """Those that do not follow from the others. For one parameter, intervals tell that quickly."""
    given = region.given
    kept = [c for c in conditions if not given.prove(c, Effort.ALGEBRA)]
    whole = solved([*kept, *given.conditions])
    for condition in reversed(kept):
        others = [other for other in kept if other != condition]
        kept = others if solved([*others, *given.conditions]) == whole else kept
    return given.essential(kept, Effort.FULL)


def _probes(f: Expr, region: Region) -> Iterator[tuple[Probe, Expr]]:
    """Minors at points, each with a value that cannot be negative if f is convex."""
    H, inside = curvature.second_derivatives(f, region.variables), region.interior.domain
    points = list(islice(_points(region), _MOST_POINTS))
    for is_scaled, rows in product((False, True), curvature.principal_rows(H.rows)):
        if (minor := factored(curvature.minor(H, rows))) == 0:
            continue
        scale = (
            factored(inside.cleared(Condition(minor)).expression / minor) if is_scaled else S.One
        )
        if inside.prove_all([*defined_where(scale), Condition(scale, ">")], Effort.ALGEBRA) is None:
            continue
        tested = factored(scale * curvature.minor(H, rows))
        for point in points[:1] if region.is_constant(tested) else points:
            smooth = (condition.at(point) for condition in smooth_where(tested))
            if region.given.prove_all(smooth, Effort.ALGEBRA) is not None:
                yield Probe(rows, tuple(point.values()), scale), tested.xreplace(point)


def _points(region: Region) -> Iterator[dict[Symbol, Expr]]:
    """Where curvature is often least: corners, the origin, diagonals, crests; then any points."""
    ends = {x: [b.value for b in region.domain.bounds if b.variable == x] for x in region.variables}
    plain = [S.Zero, S.One, S.NegativeOne]
    choices = [[*dict.fromkeys([*ends[x], *plain])] for x in region.variables]
    for values in islice(product(*choices), 10 * _MOST_POINTS):
        point = dict(zip(region.variables, values, strict=True))
        if region.closure.contains(point, Effort.ALGEBRA) is not None:
            yield point
    for value in (S.Half, S.Pi / 2, S.Pi, -S.Pi / 2):
        point = dict.fromkeys(region.variables, value)
        if region.closure.contains(point, Effort.ALGEBRA) is not None:
            yield point
    yield from islice((point for point, _ in points_of(region)), 4)
