"""The exact answer that follows an iteration, and how the iteration compares with it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from sympy import CRootOf, Expr

from symopt._iterative.arithmetic import Real, Vector, decimal, moved, norm, real
from symopt._model.blocks import Block, Heading, Sentence, say
from symopt._model.maths import Approx, Maths, Rounded, assignments, equals, formula
from symopt._model.numbers import Value
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step, explain_all
from symopt._runtime.budget import Budget

Agreement: TypeAlias = Literal["same point", "same value", "elsewhere", "nothing to reach"]

_NEAR, _LEVEL = 0.02, 1e-9  # relative gaps in the point and in the value that count as none
_MOST_LISTED = 8

_WITHOUT_OPTIMUM = {
    Status.INFEASIBLE: "The problem is infeasible, so there was no optimum to find.",
    Status.UNBOUNDED: "The problem is unbounded, so there was no optimum to find.",
    Status.UNATTAINED: "No point attains the best value, so there was no optimum to find.",
    Status.UNKNOWN: "That gives no optimum to compare the iterates with.",
}


@dataclass(frozen=True)
class Background(Step):
    """Steps of the exact method. They would swamp the iteration, so only full detail has them."""

    steps: tuple[Step, ...]
    instead: Sentence | None = None

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.FULL:
            yield from explain_all(self.steps, detail)
        elif self.instead:
            yield self.instead


@dataclass(frozen=True)
class Comparison(Step):
    exact: Solution
    converged: bool
    agreement: Agreement
    distance: Expr | None = None
    gap: Expr | None = None
    guess: str = ""  # what kind of point the iteration has found instead

    @classmethod
    def of(
        cls,
        problem: Problem,
        exact: Solution,
        point: Vector,
        value: Real,
        allowance: Callable[[Real], Real] | None,
    ) -> "Comparison":
        """The value is that of the objective as one to minimise.

        If the iteration converged, `allowance` takes the distance from the optimum, and gives the
        gap in value that the stopping test leaves open on a convex problem.
        """
        converged = allowance is not None
        bare = replace(exact, steps=(), proof=(), certificate=None)
        if exact.point is None or exact.objective is None:
            return cls(bare, converged, "nothing to reach")
        target, best = optimum_of(exact) or [], problem.sense.sign * real(exact.objective)
        distance, gap = norm(moved(point, -1, target)), value - best
        agreement: Agreement = "elsewhere"
        if allowance and abs(gap) <= 2 * allowance(distance) + _LEVEL * (1 + abs(best)):
            agreement = "same point" if distance <= _NEAR * (1 + norm(target)) else "same value"
        return cls(bare, converged, agreement, decimal(distance), decimal(abs(gap)))

    @property
    def reached(self) -> bool | None:
        """Whether the iteration converged to an optimum; None if no optimum is proved."""
        if self.exact.status in (Status.LOCAL, Status.UNKNOWN):
            return None
        return self.converged and self.agreement in ("same point", "same value")

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("Comparison with the exact answer")
        yield say("Iterates prove nothing, so we also solve the KKT conditions exactly.")
        if self.distance is None or self.gap is None:
            yield say(
                "{}", _WITHOUT_OPTIMUM.get(self.exact.status, _WITHOUT_OPTIMUM[Status.UNKNOWN])
            )
            if self.converged and self.guess:
                yield say("The point at which the iteration stopped seems to be {}.", self.guess)
            return
        yield found_by(self.exact)
        distance, gap = Rounded(self.distance, 2), Rounded(self.gap, 2)
        gaps = say("{} away, and its value differs by {}", distance, gap)
        if not self.converged:
            yield say("The iteration did not converge: its last iterate is {}.", gaps)
        elif self.agreement == "same point":
            yield say("The iteration agrees: its last iterate is {}.", gaps)
        elif self.agreement == "same value":
            yield say(
                "The iteration stopped at another point, which is as good as its tolerance can "
                "tell: it is {}.",
                gaps,
            )
        else:
            kind = self.guess and f", which seems to be {self.guess}"
            yield say("The iteration went to another point{}: it is {}.", kind, gaps)


def found_by(exact: Solution) -> Sentence:
    """What the exact method found, in a sentence."""
    assert exact.objective is not None
    point = {name: _briefly(value) for name, value in (exact.point or {}).items()}
    where = say(" at {}", assignments(point)) if len(point) <= _MOST_LISTED else ""
    noun = "the optimum" if exact.status is Status.OPTIMAL else "a point, not proved optimal, with"
    return say(
        "That gives {} {}{}.",
        noun,
        equals(formula("f"), _briefly(exact.objective)),
        where,
    )


def _briefly(value: Value) -> Maths:
    return Rounded(value) if isinstance(value, Expr) and value.has(CRootOf) else Approx(value)


def optimum_of(exact: Solution) -> Vector | None:
    return None if exact.point is None else [real(value) for value in exact.point.values()]


def after(steps: Sequence[Step], exactly: Callable[[Budget], Solution], budget: Budget) -> Solution:
    """Run the exact method. If time runs out in it, what is handed over still has these steps."""

    def offer(solution: Solution) -> None:
        budget.offer(replace(solution, steps=tuple(steps)))

    offer(Solution(Status.UNKNOWN))
    return exactly(replace(budget, offer=offer))


def combined(
    exact: Solution, method: str, steps: Sequence[Step], details: Mapping[str, object]
) -> Solution:
    """The exact answer with its certificate, after the steps of an iteration."""
    pointer = say("The argument is that of the method {}; full detail writes it out.", method)
    return replace(
        exact,
        steps=(*steps, Background(exact.steps)),
        proof=(Background(exact.proof, pointer),) if exact.proof else (),
        details={**exact.details, **details},
    )
