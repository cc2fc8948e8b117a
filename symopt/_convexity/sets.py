"""`symopt derive convex-set`: do these constraints describe a convex set?"""

from collections.abc import Iterator, Sequence

from symopt._algebra.conditions import conditions_of
from symopt._algebra.curvature import midpoint
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort
from symopt._algebra.zero import holds_at
from symopt._calculus.rules import variables_of
from symopt._convexity.chords.gaps import gap_in
from symopt._convexity.figures import set_figure
from symopt._convexity.regions import ConvexRegion, convex_region
from symopt._convexity.steps import sets as shown
from symopt._convexity.steps.links import chained
from symopt._model.certificates.convexity import Chord, SetVerdict
from symopt._model.outcomes import Derivation
from symopt._model.problem import Constraint
from symopt._model.steps import Step
from symopt._runtime.budget import Budget


def convex_set(constraints: Sequence[Constraint], budget: Budget) -> Derivation:
    variables = variables_of(*(side for c in constraints for side in (c.lhs, c.rhs)))
    conditions = conditions_of(constraints)

    def outcome(
        steps: Sequence[Step], home: ConvexRegion | None, chord: Chord | None
    ) -> Derivation:
        certificate = SetVerdict(
            variables, tuple(constraints), home.certificate if home else None, chord
        )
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
