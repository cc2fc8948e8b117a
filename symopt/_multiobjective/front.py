"""The Pareto front of two linear objectives, by weighted sums chosen to find every corner.

Both objectives are taken as ones to minimise. A *value* is the pair of them at a point, and the
front is the lower left boundary of all values: a convex chain, perhaps with a ray at either end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from symopt._linear.exact import Answer, solve_exactly
from symopt._linear.notation import names_of
from symopt._linear.rows import dot, value_at
from symopt._linear.standard_form import ONE, ZERO
from symopt._linear.steps.frame import Conclusion, Stated
from symopt._linear.steps.proofs import Contradiction
from symopt._model.certificates.linear import Farkas, Ray
from symopt._model.certificates.multiobjective import EmptyFront, Front, linear_pair, side_weights
from symopt._model.certificates.polyhedra import Vector
from symopt._model.errors import InputError
from symopt._model.linear import LinearProgram, Row, Sense
from symopt._model.outcomes import Derivation, Status
from symopt._model.problem import Problem
from symopt._model.steps import Section, Step
from symopt._multiobjective.front_steps import Chain, EndlessGain, Sides, side
from symopt._multiobjective.steps import Objectives
from symopt._runtime.budget import Budget

Weights: TypeAlias = Sequence[Fraction]

_TITLE = "The Pareto front"
_ALONE = ((ONE, ZERO), (ZERO, ONE))


@dataclass(frozen=True)
class _Search:
    programs: tuple[LinearProgram, LinearProgram]
    budget: Budget

    def value(self, point: Vector) -> Vector:
        return tuple(p.sense.sign * value_at(p, point) for p in self.programs)

    def change(self, direction: Vector) -> Vector:
        return tuple(dot(self.costs(alone), direction) for alone in _ALONE)

    def costs(self, weights: Weights) -> list[Fraction]:
        signed = [w * p.sense.sign for w, p in zip(weights, self.programs, strict=True)]
        pairs = zip(self.programs[0].columns, self.programs[1].columns, strict=True)
        return [dot(signed, (first.cost, second.cost)) for first, second in pairs]

    def least(self, weights: Weights, *limits: Row) -> Answer:
        program = self.programs[0]
        costs = zip(program.columns, self.costs(weights), strict=True)
        columns = tuple(replace(x, cost=cost) for x, cost in costs)
        rows = (*program.rows, *limits)
        return solve_exactly(LinearProgram(Sense.MINIMIZE, columns, rows), self.budget)

    def as_good(self, weights: Weights, point: Sequence[Fraction]) -> Row:
        costs = self.costs(weights)
        return Row("", {j: cost for j, cost in enumerate(costs) if cost}, upper=dot(costs, point))

    def end(self, k: int) -> tuple[Vector, Vector | None]:
        """The last corner on the side where objective k is least, and any ray that leaves it."""
        weights: Weights = _ALONE[k]
        ray = None
        while (answer := self.least(weights)).status is Status.UNBOUNDED:
            ray = tuple(answer.direction.values())
            weights = [abs(change) for change in reversed(self.change(ray))]
        corner = self.least(_ALONE[1 - k], self.as_good(weights, answer.values))
        return tuple(corner.values), ray  # if that is unbounded, the front is one whole line

    def between(self, left: Vector, right: Vector) -> list[Vector]:
        """The corners from one to the other, both included."""
        done, pending = [left], [right] * (self.value(left) != self.value(right))
        while pending:
            weights = side_weights([self.value(done[-1]), self.value(pending[-1])], None, None)[1]
            answer = self.least(weights)
            if answer.objective < dot(self.costs(weights), done[-1]):
                pending.append(
                    tuple(self.least(_ALONE[0], self.as_good(weights, answer.values)).values)
                )
            else:
                done.append(pending.pop())
        return done


def pareto_front(problem: Problem, budget: Budget) -> Derivation:
    if (programs := linear_pair(problem)) is None:
        raise InputError(
            "the exact front needs two linear objectives, linear constraints that are not strict, "
            "and continuous variables",
            hint="`symopt solve --method epsilon-constraint` finds single points of any front.",
        )
    search, names = _Search(programs, budget), names_of(programs[0])
    if (feasible := search.least((ZERO, ZERO))).status is Status.INFEASIBLE:
        proof = Contradiction(programs[0], feasible.multipliers)
        return _empty(problem, Farkas(feasible.multipliers), proof)
    no_worse = (search.as_good(alone, feasible.values) for alone in _ALONE)
    if (gain := search.least((ONE, ONE), *no_worse)).status is Status.UNBOUNDED:
        rates = _stated(programs, search.change(tuple(gain.direction.values())))
        proof_of_gain = EndlessGain(problem, gain.direction, rates)
        return _empty(problem, Ray(gain.point, gain.direction), proof_of_gain)
    (left, before), (right, after) = search.end(0), search.end(1)
    ends = [ray and search.change(ray) for ray in (before, after)]
    one_line = ends[0] and ends[1] and ends[0][0] * ends[1][1] == ends[0][1] * ends[1][0]
    points = [left] if one_line else search.between(left, right)
    values = [search.value(point) for point in points]
    weights = side_weights(values, *ends)
    multipliers = tuple(search.least(each).multipliers for each in weights)
    stated = tuple(_stated(programs, value) for value in values)
    rays = tuple(_stated(programs, end) if end else None for end in ends)
    through = zip(weights, (stated[0], *stated), strict=True)
    sides = tuple(side(_stated(programs, each), value) for each, value in through)
    chain = Chain(problem, stated, tuple(points), rays, sides)
    steps = (
        Stated(problem),
        Objectives(problem),
        chain,
        Conclusion(chain.summary()),
        Section("Proof"),
        Sides(problem, sides),
    )
    fields = {
        "problem": problem,
        "front": stated,
        "points": tuple(dict(zip(names, point, strict=True)) for point in points),
        "rays": tuple(ray for ray in rays if ray),
    }
    certificate = Front(problem, tuple(points), multipliers, before, after)
    return Derivation(_TITLE, steps, fields, certificate, problem.variables)


def _stated(programs: Sequence[LinearProgram], pair: Sequence[Fraction]) -> Vector:
    return tuple(p.sense.sign * x for p, x in zip(programs, pair, strict=True))


def _empty(problem: Problem, reason: Farkas | Ray, proof: Step) -> Derivation:
    answer = Conclusion(("No point is Pareto optimal.",))
    steps = (Stated(problem), Objectives(problem), answer, Section("Proof"), proof)
    values = {"problem": problem, "front": (), "points": (), "rays": ()}
    return Derivation(_TITLE, steps, values, EmptyFront(problem, reason), problem.variables)
