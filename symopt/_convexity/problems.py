"""`symopt derive convex-problem`: is this problem convex and, if not, what spoils it?"""

from collections.abc import Iterator
from functools import partial

from symopt._algebra.conditions import conditions_of, defined_where
from symopt._algebra.curvature import is_affine
from symopt._algebra.signs.proof import Effort
from symopt._convexity.decide import Inquiry
from symopt._convexity.figures import chord_figure
from symopt._convexity.regions import ConvexRegion, convex_region
from symopt._convexity.sets import domain_steps
from symopt._convexity.steps import problems as shown
from symopt._convexity.steps.chords import Jensen
from symopt._convexity.steps.verdicts import Undecided
from symopt._matrices.notation import letter
from symopt._model.certificates.convexity import (
    PLAINLY_AFFINE,
    Evidence,
    ProblemVerdict,
    Requirement,
    hard_constraints,
    linear_constraints,
    requirements,
)
from symopt._model.outcomes import Derivation
from symopt._model.problem import Problem
from symopt._model.steps import Step
from symopt._runtime.budget import Budget

_RESCUE_SECONDS = 3
_WAYS = {"convex": (1,), "concave": (-1,), "affine": (1, -1)}


def convex_problem(problem: Problem, budget: Budget) -> Derivation:
    """By the course's definition, with each function judged where the linear constraints hold."""
    needs, objectives = requirements(problem), len(problem.objectives)
    symbols = (*problem.variables, *problem.parameters)
    parts, working = [Evidence()] * len(needs), list[Step]()

    def outcome(home: ConvexRegion | None = None) -> Derivation:
        certificate = ProblemVerdict(problem, tuple(parts), home.certificate if home else None)
        rescue = (shown.Rescue(), *domain_steps(home, "feasible set")) if home else ()
        steps = (shown.Definition(problem), *working, shown.Summary(certificate), *rescue)
        steps += (shown.ProblemAnswer(certificate),)
        return Derivation(
            "Convexity of a problem", steps, certificate.values(), certificate, problem.variables
        )

    for k, need in enumerate(needs):
        if is_affine(need.function, problem.variables) and not defined_where(need.function):
            parts[k] = PLAINLY_AFFINE
            continue
        budget.offer(outcome())
        name = letter(
            "fFp" if k < objectives else "hr" if need.shape == "affine" else "gGq", *symbols
        )
        share = budget.within(budget.remaining / min(2, len(needs) - k))
        inquiry = Inquiry(
            need.function, problem.variables, linear_constraints(problem), share, name
        )
        inquiry.settle(_WAYS[need.shape], partial(_is_settled, need, inquiry))
        parts[k] = inquiry.evidence
        working += [shown.Part(need, name), *_steps(need, inquiry)]
    constraints = zip(needs[objectives:], parts[objectives:], strict=True)
    is_spoiled = any(need.is_met(part) is False for need, part in constraints)
    if not is_spoiled or problem.integers or not problem.is_plain:
        return outcome()
    budget.offer(outcome())
    conditions = conditions_of(hard_constraints(problem))
    return outcome(
        convex_region(problem.variables, conditions, budget.within(_RESCUE_SECONDS), Effort.FULL)
    )


def _is_settled(need: Requirement, inquiry: Inquiry) -> bool:
    return need.is_met(inquiry.evidence) is not None


def _steps(need: Requirement, inquiry: Inquiry) -> Iterator[Step]:
    f, variables, name = inquiry.function, inquiry.region.variables, inquiry.name
    assert name is not None
    if need.is_met(inquiry.evidence):
        yield from next(iter(inquiry.proofs.values())).steps
    elif inquiry.chords:
        way, chord = next(iter(inquiry.chords.items()))
        yield Jensen.of(name, f, variables, chord, -way, way)
        yield from chord_figure(name, f, variables, chord, inquiry.conditions) if way > 0 else ()
    else:
        yield Undecided(inquiry.budget.expired, bool(inquiry.home))
