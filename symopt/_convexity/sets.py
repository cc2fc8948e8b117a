"""`symopt derive convex-set`: do these constraints describe a convex set?"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

from sympy import S

from symopt._algebra.conditions import conditions_of
from symopt._algebra.curvature import midpoint
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort
from symopt._algebra.smt import decide
from symopt._algebra.zero import holds_at
from symopt._calculus.rules import variables_of
from symopt._convexity.chords import Terrain, Vector, between, intricacy, rounded
from symopt._convexity.figures import set_figure
from symopt._convexity.hunt import Hunt
from symopt._convexity.regions import ConvexRegion, convex_region
from symopt._convexity.steps import sets as shown
from symopt._convexity.steps.links import chained
from symopt._model.certificates.convexity import Chord, SetVerdict
from symopt._model.outcomes import Derivation
from symopt._model.problem import Constraint
from symopt._model.steps import Step
from symopt._runtime.budget import Budget

_MOST_POINTS = 70


def convex_set(constraints: Sequence[Constraint], budget: Budget) -> Derivation:
    variables = variables_of(*(side for c in constraints for side in (c.lhs, c.rhs)))
    conditions = conditions_of(constraints)

    def outcome(
        steps: Sequence[Step], home: ConvexRegion | None, chord: Chord | None
    ) -> Derivation:
        certificate = SetVerdict(variables, tuple(constraints), home and home.certificate, chord)
        values = certificate.values()
        question = shown.SetQuestion(variables, tuple(constraints))
        every = (question, *steps, shown.SetAnswer(str(values["verdict"])))
        return Derivation("Convexity of a set", every, values, certificate, variables)

    budget.offer(outcome((), None, None))
    region = Region.of(variables, conditions, budget)
    for effort in (Effort.ALGEBRA, Effort.FULL):
        if home := convex_region(variables, conditions, budget, effort):
            return outcome(tuple(domain_steps(home, "set")), home, None)
        if effort is Effort.ALGEBRA and (chord := gap_in(region)):
            middle = midpoint(*chord.ends(variables))
            broken = next(c for c in constraints if holds_at([c], middle) is False)
            step = shown.Gap(chord, tuple(middle.values()), broken)
            return outcome((step, *set_figure(variables, chord, conditions)), None, chord)
    return outcome((), None, None)


def domain_steps(home: ConvexRegion, noun: str = "domain") -> Iterator[Step]:
    """Why the set is convex."""
    region = home.region
    for wall in home.walls:
        yield shown.WallForm(wall.source, wall.form, wall.found.is_affine)
        if not wall.found.is_affine:
            yield from chained(wall.found.steps)
    if region.walls or home.certificate.midpoints:
        is_curved = not all(wall.found.is_affine for wall in home.walls)
        by_z3 = any(proof.trusted for proof in home.proofs)
        yield shown.Intersection(
            noun, is_curved, bool(home.walls), home.certificate.midpoints, by_z3
        )


def gap_in(region: Region) -> Chord | None:
    """Two points of a set whose midpoint is outside it."""
    conditions, variables = region.domain.conditions, region.variables
    if not region.domain.variables <= set(variables) or not region.flattened.variables:
        return None
    terrain = Terrain(S.Zero, region)
    for points in _candidates(terrain):
        pairs = sorted(combinations(points, 2), key=lambda pair: sum(map(intricacy, pair)))
        for a, b in islice((p for p in pairs if terrain.value(between(*p)[0]) is None), 20):
            chord = Chord(*(tuple(terrain.lifted(end).values()) for end in sorted((a, b))))
            if _leaves(chord, region):
                return chord
    both, first, second, middle = region.pairs
    for condition in (c for c in conditions if c not in region.walls):
        clauses = [condition.at(middle).negated(), *both.conditions]
        if point := decide(clauses, region.budget.within(region.patience)).point:
            chord = Chord(
                *(tuple(point.get(end[x], S.Zero) for x in variables) for end in (first, second))
            )
            if _leaves(chord, region):
                return chord
    return None


def _leaves(chord: Chord, region: Region) -> bool:
    conditions, (first, second) = region.domain.conditions, chord.ends(region.variables)
    inside = holds_at(conditions, first) and holds_at(conditions, second)
    return bool(inside) and holds_at(conditions, midpoint(first, second)) is False


def _candidates(terrain: Terrain) -> Iterator[list[Vector]]:
    """Round points; then points far and wide; then points just inside the boundary."""
    yield terrain.centres[:_MOST_POINTS]
    wide = Hunt(terrain).points()
    yield wide[:: len(wide) // _MOST_POINTS + 1]
    edge = []
    for centre in terrain.centres[:8]:
        for direction in terrain.directions[:8]:
            edge += [_last_inside(terrain, centre, [way * d for d in direction]) for way in (1, -1)]
    rounder = (rounded(point, digits) for point in edge for digits in (2, 5))
    yield [p for p in dict.fromkeys(rounder) if terrain.value(p) is not None][: 2 * _MOST_POINTS]


def _last_inside(terrain: Terrain, start: Vector, direction: Sequence[float]) -> list[float]:
    near, far = 0.0, 20.0
    for _ in range(14):
        t = (near + far) / 2
        inside = terrain.value(c + t * d for c, d in zip(start, direction, strict=True)) is not None
        near, far = (t, far) if inside else (near, t)
    return [c + near * d for c, d in zip(start, direction, strict=True)]
