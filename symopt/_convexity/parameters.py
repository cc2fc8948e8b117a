"""For which values of its parameters is a function convex?

The principal minors at a few points, and in a few limits, give conditions that are necessary.
If the function can be proved convex under them, they are the whole answer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product
from typing import TypeAlias

import sympy
from sympy import Expr, ImmutableMatrix, Mul, S, Symbol

from symopt._algebra import curvature
from symopt._algebra.conditions import Condition, defined_where, has_kinks, smooth_where
from symopt._algebra.normal import factored
from symopt._algebra.region import Region
from symopt._algebra.signs.bounds import bounds_in
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort
from symopt._algebra.signs.solved import Alternatives, solved
from symopt._convexity.decide import Inquiry
from symopt._convexity.search import Search
from symopt._convexity.sets import domain_steps
from symopt._convexity.steps.links import chained
from symopt._convexity.steps.parameters import Necessity, Test, When
from symopt._convexity.tactics.hessians import derivative_steps, hessian_letter, points_of
from symopt._model.certificates.convexity import Criterion, ParameterVerdict, Probe
from symopt._model.names import symbol, unused
from symopt._model.outcomes import Derivation
from symopt._model.problem import Constraint
from symopt._model.steps import Step

_MOST_VARIABLES = 5
_MOST_POINTS = 30
_HIGHEST_POLE = 9

Point: TypeAlias = dict[Symbol, Expr]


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
    answers = [_answer(f, way, region, inside) for way in (1, -1)]
    criteria = (answer.criterion if answer else None for answer in answers)
    certificate = ParameterVerdict(
        f, region.variables, on, home.certificate, tuple(inside.values()), *criteria
    )
    when = [answer.when if answer else None for answer in answers]
    steps = (
        *domain_steps(home),
        *derivative_steps(f, region.variables, name),
        *(step for answer in answers if answer for step in answer.steps),
        When(name, *when),
    )
    return Derivation("", steps, certificate.values(*when), certificate) if any(answers) else None


def _answer(f: Expr, way: int, region: Region, inside: Point) -> _Answer | None:
    given, probes = region.given, dict[Condition, Test]()
    for test in _tests(way * f, region, inside):
        probes.setdefault(given.cleared(Condition(test.value)), test)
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
    tests = tuple(probes[c] for c in kept)
    is_constant = region.is_constant(curvature.second_derivatives(f, region.variables))
    when = when if found else ()
    step = Necessity(hessian_letter(f), way, region.variables, is_constant, tests, when)
    criterion = Criterion(
        constraints, tuple(test.probe for test in tests), found.rule if found else None
    )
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


def _tests(f: Expr, region: Region, inside: Point) -> Iterator[Test]:
    """Minors at points and in limits, each with a value that cannot be negative if f is convex."""
    H = curvature.second_derivatives(f, region.variables)
    t = symbol(unused("t", {x.name for x in (*f.free_symbols, *region.domain.variables)}))
    along, end = region.approach(t), {t: S.Zero}
    paths = [(inside, inside)] if region.is_constant(H) else _paths(H, region, inside, t)
    for target, path in paths:
        if region.budget.expired or region.interior.contains(path, Effort.ALGEBRA, along) is None:
            continue
        for rows in curvature.principal_rows(H.rows):
            minor = curvature.minor(H, rows).xreplace(path)
            for scale in _scales(factored(minor), t, along):
                tested = factored(scale * minor)
                smooth = region.given.prove_all(
                    (c.at(end) for c in smooth_where(tested)), Effort.ALGEBRA
                )
                if smooth is not None and (value := tested.xreplace(end)) != 0:
                    probe = Probe(rows, t, tuple(path.values()), scale)
                    yield Test(probe, tuple(target.values()), value)
                    break


def _scales(minor: Expr, t: Symbol, along: Domain) -> Iterator[Expr]:
    """1; and then what cancels the factors of known sign, which may vanish or blow up at t = 0."""
    yield S.One
    if minor.has(t):
        scale = factored(along.cleared(Condition(minor)).expression / minor)
        needs = [*defined_where(scale), Condition(scale, ">")]
        yield from [scale] if along.prove_all(needs, Effort.ALGEBRA) else []
        yield from (t**k for k in range(1, _HIGHEST_POLE))


def _paths(
    H: ImmutableMatrix, region: Region, inside: Point, t: Symbol
) -> Iterator[tuple[Point, Point]]:
    """Where curvature is often least, and a way there: corners, turning points, infinity."""
    variables, bounds = region.variables, region.domain.bounds
    ends = ([b.value for b in bounds if b.variable == x and b.value.is_number] for x in variables)
    choices = [[*dict.fromkeys([S.One, S.Zero, S.NegativeOne, *own])] for own in ends]
    crests = ([value] * len(variables) for value in (S.Half, S.Pi / 2, S.Pi, -S.Pi / 2))
    corners = islice(product(*choices), _MOST_POINTS)
    targets = [dict(zip(variables, values, strict=True)) for values in (*corners, *crests)]
    yield from ((target, target) for target in (*targets, inside))
    for j, x in enumerate(variables):
        factors = Mul.make_args(factored(H[j, j].diff(x)))
        for bound in bounds_in(Condition(factor) for factor in factors):
            if bound.variable == x:
                yield (turning := inside | {x: bound.value.xreplace(inside)}), turning
    for target in targets:
        if region.interior.contains(target, Effort.ALGEBRA) is None:
            yield target, {x: value + t * (inside[x] - value) for x, value in target.items()}
    for x, way, distance in product(variables, (1, -1), (1 / t - 1, -sympy.log(t))):
        yield inside | {x: way * S.Infinity}, inside | {x: inside[x] + way * distance}
