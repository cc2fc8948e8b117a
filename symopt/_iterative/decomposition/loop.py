"""The alternation between subproblem and master, which the two methods share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from sympy import Expr, Symbol

from symopt._algebra.programs.program import Program
from symopt._iterative.decomposition.cuts import (
    Cut,
    Number,
    Subproblem,
    affine_rows,
    benders_cuts,
    exclusion,
    tangents,
)
from symopt._iterative.decomposition.master import Master, Proposal, is_close
from symopt._model.errors import InputError
from symopt._model.numbers import to_fraction
from symopt._model.outcomes import Status
from symopt._runtime.budget import Budget


class Ending(StrEnum):
    CONVERGED = "converged"
    EXHAUSTED = "master infeasible"
    ITERATION_LIMIT = "iteration limit"
    TIME_LIMIT = "time limit"
    STALLED = "stalled"
    NO_OPTIMUM = "subproblem without optimum"


@dataclass(frozen=True)
class Round:
    """Values are those of the objective as one to minimise."""

    number: int
    integers: Mapping[Symbol, Expr]
    status: Status  # of the subproblem
    point: tuple[tuple[Symbol, Number], ...]  # its continuous variables
    value: Number | None  # its minimum, or its least violation if it is infeasible
    multipliers: tuple[tuple[Expr, Number], ...]  # those that are not zero, by constraint
    cuts: tuple[Cut, ...]
    excluded: Cut | None  # the integer cut, if the other cuts led back to old integers
    upper: Number | None
    lower: Number | None
    proposal: Mapping[Symbol, Expr] | None
    ending: Ending | None


class Alternation:
    def __init__(self, program: Program, integers: tuple[Symbol, ...], is_benders: bool) -> None:
        self.program, self.integers, self.is_benders = program, integers, is_benders
        variables = integers if is_benders else program.variables
        self.master = Master(variables, integers, program.fresh("eta"))
        self.cuts = affine_rows(program, variables, integers)
        self.best: Number | None = None
        self.tried: list[Mapping[Symbol, Expr]] = []
        self.are_binary = all({-y, y - 1} <= set(program.inequalities) for y in integers)

    def start(self, given: Mapping[Symbol, Expr], budget: Budget) -> dict[Symbol, Expr] | None:
        """The given integers, and any others that the linear constraints allow; None if none do."""
        known = {y: to_fraction(given[y]) for y in self.integers if y in given}
        pins = []
        for y, value in known.items():
            if value is None or value.denominator != 1:
                raise InputError(f"{y.name} is an integer variable, so it must start at an integer")
            pins.append(Cut(Number(-value), ((y, Number(Fraction(1))),), "equality"))
        proposal = self.master.solve([*self.cuts, *pins], None, budget)
        if proposal is None and known:
            if len(known) < len(self.integers) or not self._meets_integer_rows(pins, budget):
                raise InputError("the starting values of the integers break a linear constraint")
            return {y: given[y] for y in self.integers}
        return proposal.integers if proposal else None

    def rounds(self, integers: Mapping[Symbol, Expr], budget: Budget) -> Iterator[Round]:
        """Up to one that has an ending. Raises `OutOfTimeError` when the time is up."""
        while True:
            yield (done := self._round(integers, budget))
            if done.ending or done.proposal is None:
                return
            integers = done.proposal

    def _meets_integer_rows(self, pins: list[Cut], budget: Budget) -> bool:
        rows = affine_rows(self.program, self.integers, self.integers)
        return self.master.solve([*rows, *pins], None, budget) is not None

    def _round(self, integers: Mapping[Symbol, Expr], budget: Budget) -> Round:
        self.tried.append(integers)
        found = Subproblem.solve(self.program, integers, budget.within(budget.remaining / 2))
        budget.check()
        place = found.place
        value = place.number(found.whole.objective) if place else None
        is_feasible = found.status is not Status.INFEASIBLE
        if value and is_feasible and (self.best is None or value.value < self.best.value):
            self.best = value
        made = (benders_cuts if self.is_benders else tangents)(self.program, found)
        new = tuple(cut for cut in dict.fromkeys(made) if cut not in self.cuts)
        self.cuts += new
        is_stuck = is_feasible and place is None
        proposal, excluded, ending = (
            (None, None, Ending.NO_OPTIMUM) if is_stuck else self._next(budget)
        )
        bound = proposal.bound if proposal else None
        continuous = (x for x in self.program.variables if x not in integers)
        return Round(
            len(self.tried),
            integers,
            found.status,
            tuple((x, place.number(x)) for x in continuous) if place else (),
            value,
            self._multipliers(found),
            new,
            excluded,
            self.best,
            None if bound is None else Number(bound, all(cut.is_exact for cut in self.cuts)),
            proposal.integers if proposal else None,
            ending,
        )

    def _next(self, budget: Budget) -> tuple[Proposal | None, Cut | None, Ending | None]:
        excluded = None
        while proposal := self.master.solve(
            self.cuts, self.best.value if self.best else None, budget
        ):
            if self._has_met(proposal.bound):
                return proposal, excluded, Ending.CONVERGED
            if proposal.integers not in self.tried:
                return proposal, excluded, None
            if not self.are_binary:
                return proposal, excluded, Ending.STALLED
            self.cuts.append(excluded := exclusion(proposal.integers))
        return None, excluded, Ending.EXHAUSTED

    def _has_met(self, bound: Fraction | None) -> bool:
        if bound is None or self.best is None:
            return False
        is_exact = self.best.is_exact and all(cut.is_exact for cut in self.cuts)
        return bound >= self.best.value or (not is_exact and is_close(self.best.value, bound))

    def _multipliers(self, found: Subproblem) -> tuple[tuple[Expr, Number], ...]:
        if not (self.is_benders and found.place and found.weights):
            return ()
        pairs = zip(found.whole.constraints, map(found.place.number, found.weights), strict=True)
        return tuple((g, weight) for g, weight in pairs if weight.value and g.has(*self.integers))
