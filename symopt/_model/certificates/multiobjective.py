"""Certificates of problems with several objectives.

Such a problem has no single optimum, so each certificate says which problem with one objective it
answers. The functions here define those problems from the problem as it was stated.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from sympy import Add, Expr

from symopt._model.certificates import Certificate
from symopt._model.certificates.linear import Farkas, Ray
from symopt._model.linear import LinearProgram, Sense
from symopt._model.numbers import Value
from symopt._model.problem import Constraint, Objective, Problem, Relation


@dataclass(frozen=True)
class WeightedSum(Certificate):
    """The claim, with its objective value, is about `weighted_problem`."""

    weights: tuple[Expr, ...]
    inner: Certificate


@dataclass(frozen=True)
class EpsilonConstraint(Certificate):
    """The claim is about `limited_problem`, whose objective is the first."""

    limits: tuple[Expr, ...]
    inner: Certificate


@dataclass(frozen=True)
class Stage:
    """The answer to one `stage_problem`."""

    objective: Expr | None
    point: Mapping[str, Value] | None
    certificate: Certificate


@dataclass(frozen=True)
class Lexicographic(Certificate):
    """Each objective in turn is optimal among the optima of those before it.

    Stages stop early only at one that has no optimum, whose status is then the claim's. The
    claim's point is that of the last stage, and its objective value is that of the first.
    """

    stages: tuple[Stage, ...]


@dataclass(frozen=True)
class Front(Certificate):
    """The Pareto front of two linear objectives, each taken as one to minimise.

    It runs through the values of `points`, along which the first objective rises and the second
    falls. It may arrive along the ray `before` and leave along the ray `after`.

    The front has one more side than it has points. Each side has multipliers, as in `linear`,
    which prove that no feasible value lies below it, for the weights that `side_weights` gives.
    """

    problem: Problem
    points: tuple[tuple[Fraction, ...], ...]
    multipliers: tuple[Mapping[int, Fraction], ...]
    before: tuple[Fraction, ...] | None = None
    after: tuple[Fraction, ...] | None = None


@dataclass(frozen=True)
class EmptyFront(Certificate):
    """No point is feasible; or along a ray one objective improves and the other is no worse."""

    problem: Problem
    reason: Farkas | Ray


def weighted_problem(problem: Problem, weights: Sequence[Expr]) -> Problem:
    """The weighted sum, in the first objective's sense: one of the other sense is subtracted."""
    terms = (
        weight * objective.sense.sign * problem.sense.sign * objective.expression
        for weight, objective in zip(weights, problem.objectives, strict=True)
    )
    return alone(problem, Objective(problem.sense, Add(*terms)))


def limited_problem(problem: Problem, limits: Sequence[Expr]) -> Problem:
    """The first objective, with each of the others at least as good as its limit."""
    others = zip(problem.further_objectives, limits, strict=True)
    return alone(problem, problem.objectives[0], [_as_good(*pair) for pair in others])


def stage_problem(problem: Problem, best: Sequence[Expr]) -> Problem:
    """The next objective, with those before it at least as good as their best values."""
    earlier = zip(problem.objectives, best, strict=False)
    return alone(problem, problem.objectives[len(best)], [_as_good(*pair) for pair in earlier])


def alone(problem: Problem, objective: Objective, more: Sequence[Constraint] = ()) -> Problem:
    return problem.replace(
        sense=objective.sense,
        objective=objective.expression,
        objective_name=objective.name,
        further_objectives=(),
        constraints=(*problem.constraints, *more),
    )


def linear_pair(problem: Problem) -> tuple[LinearProgram, LinearProgram] | None:
    """A program for each objective, if there are two and both are continuous and linear."""
    programs = [alone(problem, objective).linear for objective in problem.objectives]
    if len(programs) != 2 or programs[0] is None or programs[1] is None or problem.integers:
        return None
    return programs[0], programs[1]


def side_weights(
    values: Sequence[Sequence[Fraction]],
    before: Sequence[Fraction] | None,
    after: Sequence[Fraction] | None,
) -> list[tuple[Fraction, Fraction]]:
    """Normals to the sides of a front, from its values and the changes of value along its rays.

    An end with no ray has the side of one objective alone.
    """
    zero, one = Fraction(0), Fraction(1)
    between = [(p[1] - q[1], q[0] - p[0]) for p, q in pairwise(values)]
    first = (one, zero) if before is None else (before[1], -before[0])
    return [first, *between, (zero, one) if after is None else (-after[1], after[0])]


def _as_good(objective: Objective, value: Expr) -> Constraint:
    relation: Relation = "<=" if objective.sense is Sense.MINIMIZE else ">="
    return Constraint(objective.expression, relation, value)
