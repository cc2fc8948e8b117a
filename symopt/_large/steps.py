"""The short write-up of the certified method: how the answer was found, and what proves it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from symopt._model.blocks import Block, Heading, counted, say, series
from symopt._model.maths import Rounded
from symopt._model.outcomes import Status
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class GuidedSolve(Step):
    """A linear program, or the relaxation of an integer one, was solved from HiGHS's basis."""

    rows: int
    columns: int
    nonzeros: int
    status: Status
    exact_pivots: int
    relaxed_value: Fraction | None = None
    is_relaxation: bool = False

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("The certified method")
        yield say(
            "The {} has {}, {} and {}. HiGHS solves it in floating point, and we take from it "
            "only a basis, whose point and reduced costs we work out in rational arithmetic.",
            "relaxation" if self.is_relaxation else "program",
            counted(self.rows, "row"),
            counted(self.columns, "column"),
            counted(self.nonzeros, "nonzero coefficient"),
        )
        if self.exact_pivots:
            pivots = counted(self.exact_pivots, "exact pivot")
            yield say("That basis does not settle the matter, so we go on with {}.", pivots)
        if self.status is Status.INFEASIBLE:
            yield say("The constraints cannot all hold, however the variables are chosen.")
        elif self.status is Status.UNBOUNDED:
            yield say("The point is feasible, and no constraint blocks one improving edge from it.")
        else:
            yield say("The point is feasible and no reduced cost improves, so it is optimal.")
        if self.relaxed_value is not None:
            yield say("No integer point can beat its value, about {}.", Rounded(self.relaxed_value))


@dataclass(frozen=True)
class GuidedSearch(Step):
    tightened_bounds: int
    cuts: int
    nodes: int
    has_incumbent: bool
    finished: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("Integer points", 2)
        if self.has_incumbent:
            yield say("The best integer point found is checked exactly, and becomes the incumbent.")
        counts = ((self.tightened_bounds, "tighter bound"), (self.cuts, "mixed-integer cut"))
        if added := [counted(number, noun) for number, noun in counts if number]:
            yield say("We strengthen the relaxation with {}, each with a proof.", series(added))
        if self.nodes > 1:
            yield say(
                "Branch and bound then visits {}. Floating point chooses the branches, but a node "
                "is pruned only by multipliers that hold in exact arithmetic.",
                counted(self.nodes, "node"),
            )
        elif self.finished:
            yield say("No branching is needed.")
        if not self.finished:
            yield say("The search stopped before it was complete.")


@dataclass(frozen=True)
class CertificateSummary(Step):
    """What the certificate of a linear program holds, when it is too long to show."""

    status: Status
    size: int  # the rows with a multiplier, or the variables that move along the ray

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.status is Status.UNBOUNDED:
            yield say(
                "The certificate gives a feasible point and a direction in {}. Along it every "
                "constraint goes on holding, while the objective improves without bound.",
                counted(self.size, "variable"),
            )
            return
        yield say(
            "The certificate takes a rational multiple of {}. With the bounds on the variables, {}",
            counted(self.size, "row"),
            "these add up to a contradiction, so no point is feasible."
            if self.status is Status.INFEASIBLE
            else "these add up to a bound on the objective. Our point attains that bound.",
        )


@dataclass(frozen=True)
class TreeSummary(Step):
    status: Status
    leaves: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        shown = {
            Status.OPTIMAL: "no integer point does better than ours",
            Status.INFEASIBLE: "there is no integer point",
            Status.UNKNOWN: "no integer point does better than the bound",
        }[self.status]
        template = "The certificate gives multiples of the constraints that show that {0}."
        if self.leaves > 1:
            template = (
                "The certificate divides the integer points into {1}. In each, multiples of the "
                "constraints show that {0}."
            )
        yield say(template, shown, counted(self.leaves, "case"))
