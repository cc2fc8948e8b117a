"""The cases of the KKT conditions, and how a point was found without them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from sympy import Symbol

from symopt._algebra.conditions import Condition
from symopt._convexity.steps.wording import shown
from symopt._model.blocks import Block, Cell, Sentence, Table, counted, say, series
from symopt._model.maths import equals, joined
from symopt._model.numbers import Value
from symopt._model.steps import Detail, Step
from symopt._nonlinear.notation import Notation, brief, place

Verdict: TypeAlias = Literal[
    "no solution", "none found", "unsolved", "continuum", "infeasible", "undefined", "negative",
    "no multipliers", "kkt", "conditional", "irregular", "not smooth",
]  # fmt: skip

KEPT: tuple[Verdict, ...] = ("kkt", "conditional", "irregular", "not smooth", "continuum")
_MOST_ROWS = 24
_REASONS: dict[Verdict, str] = {
    "no solution": "no real solution",
    "none found": "no solution found",
    "unsolved": "not solved",
    "continuum": "possibly a continuum of points",
    "undefined": "rejected: outside the domain",
    "no multipliers": "rejected: no multipliers",
    "kkt": "KKT point",
    "irregular": "kept: no qualification holds",
    "not smooth": "kept: no derivative here",
}


@dataclass(frozen=True)
class Case:
    """One solution for one active set, or the lack of any. Multipliers and f are as shown."""

    active: tuple[int, ...]
    verdict: Verdict
    point: tuple[Value, ...] | None = None
    multipliers: Mapping[Symbol, Value] = field(default_factory=dict)
    value: Value | None = None
    culprit: int | None = None  # the constraint that is broken, or whose multiplier is negative
    conditions: tuple[Condition, ...] = ()  # on the parameters


@dataclass(frozen=True)
class Cases(Step):
    notation: Notation
    cases: tuple[Case, ...]
    is_exhaustive: bool  # every solution of every case is listed
    sets: int  # the active sets that were worked through
    omitted: int = 0  # solutions that are worse or infeasible, and have no record

    def explain(self, detail: Detail) -> Iterator[Block]:
        program = self.notation.program
        yield from self._introduction()
        is_long = len(self.cases) > _MOST_ROWS and detail < Detail.FULL
        cases = [
            c for c in self.cases if c.verdict in KEPT or not (is_long or detail is Detail.BRIEF)
        ]
        cases = cases if detail is Detail.FULL else cases[:_MOST_ROWS]
        if all(case.verdict == "no solution" for case in self.cases):
            yield say("There is no real solution{}.", " in any case" * bool(program.inequalities))
        elif not program.constraints and all(case.verdict == "kkt" for case in self.cases):
            points = series(place(case.point or ()) for case in cases)
            yield say(
                "The real {} {}.", "solution is" if len(cases) == 1 else "solutions are", points
            )
        elif cases:
            yield self._table(cases)
        if left_out := len(self.cases) - len(cases) + self.omitted:
            yield say(
                "The table leaves out {}, which give nothing better.", counted(left_out, "row")
            )
        if self.is_exhaustive and self.sets < 2 ** len(program.inequalities):
            yield say(
                "Larger active sets add nothing: the constraints of a smaller one already leave no "
                "point, or only points that we have examined."
            )
        if not self.is_exhaustive:
            yield say("It is not proved that these are all the solutions.")

    def _introduction(self) -> Iterator[Sentence]:
        notation, program = self.notation, self.notation.program
        if program.inequalities:
            yield say(
                "By complementary slackness, each inequality is active or has a zero multiplier. "
                "For each set of active inequalities we solve the equations that remain, and then "
                "test the other inequalities and the signs of the multipliers."
            )
        else:
            is_one = len(program.variables) == 1 and not program.equalities
            yield say("We solve {} exactly.", "this equation" if is_one else "these equations")
        if any(case.verdict in ("irregular", "not smooth") for case in self.cases):
            yield say(
                "A {} may also lie where a derivative is missing{}, so such points are kept.",
                notation.optimum,
                " or the gradients of the active constraints are dependent"
                * bool(program.constraints),
            )

    def _table(self, cases: list[Case]) -> Table:
        notation, program = self.notation, self.notation.program
        has_sets = bool(program.inequalities)
        has_multipliers = any(case.multipliers for case in cases) and len(program.variables) <= 4
        kept = (has_sets, True, has_multipliers, True, True)
        header: tuple[Cell, ...] = (
            "Active",
            place(program.variables),
            "Multipliers",
            notation.f,
            "Outcome",
        )
        rows = [
            (
                self._active(case),
                "" if case.point is None else place(case.point),
                say(
                    ", ".join(["{}"] * len(case.multipliers)),
                    *(equals(y, brief(v, 14)) for y, v in case.multipliers.items()),
                ),
                "" if case.value is None else brief(case.value, 18),
                self._outcome(case),
            )
            for case in cases
        ]
        header, *body = (
            tuple(c for c, keep in zip(r, kept, strict=True) if keep) for r in (header, *rows)
        )
        return Table(header, tuple(body), (1,) if has_sets else ())

    def _active(self, case: Case) -> Cell:
        names = list(map(self.notation.constraint, case.active))
        return say("{}", joined(names)) if names else "none"

    def _outcome(self, case: Case) -> Cell:
        notation = self.notation
        if case.verdict == "conditional":
            return say("KKT point if {}", series(shown(case.conditions)))
        if case.verdict == "kkt" and not notation.program.constraints:
            return "stationary point"
        if case.culprit is None:
            return _REASONS[case.verdict]
        if case.verdict == "negative":
            return say("rejected: ${} < 0$", notation.program.multipliers[case.culprit])
        return say("rejected: breaks {}", notation.constraint(case.culprit))


@dataclass(frozen=True)
class NumericalSearch(Step):
    notation: Notation
    active: tuple[int, ...]
    outcome: Literal["exact", "enclosed", "feasible"]

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        yield say("We let a numerical search from several starting points suggest where to look.")
        if self.outcome == "feasible":
            yield say("Its best point, rounded, is feasible, as exact substitution confirms.")
            return
        if program.inequalities:
            names = notation.constraints(self.active) if self.active else say("no inequality")
            yield say("It ends with {} active, which leaves a system of equations.", names)
        if self.outcome == "exact":
            yield say("We find its solution in closed form, and confirm it by exact substitution.")
        else:
            yield say(
                "No closed form was found. Newton's method gives 45 digits, and Krawczyk's "
                "interval test proves that exactly one solution lies in a tiny box around them."
            )
