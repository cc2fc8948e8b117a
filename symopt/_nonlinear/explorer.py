"""Looks for the best of a smooth program: a point, or a curve that beats every point found."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from sympy import Expr, S, Symbol

from symopt._algebra.programs import levels
from symopt._algebra.programs.attainment import is_closed
from symopt._algebra.programs.critical import Stratum
from symopt._algebra.programs.points import ExactPoint, compare
from symopt._algebra.programs.program import Program
from symopt._algebra.systems import TooHardError
from symopt._nonlinear import escapes
from symopt._nonlinear.candidates import Candidate, lowest
from symopt._runtime.budget import Budget

if TYPE_CHECKING:  # these load SciPy, which most problems can do without
    from symopt._nonlinear.search import Guess, Landscape

FEW_STARTS, MANY_STARTS = 2, 16
_MOST_FAILURES = 4  # guesses that are refined to no avail
_MOST_TIES = 8


@dataclass
class Explorer:
    program: Program
    budget: Budget
    start: Mapping[Symbol, Expr] = field(default_factory=dict)

    best: Candidate | None = None
    ties: list[Candidate] = field(default_factory=list)  # KKT points with the best value
    escape: escapes.Escape | None = None
    was_searched: bool = False  # whether a numerical search found the best point

    @property
    def limit(self) -> Expr | None:
        """Of the objective along the best curve, if that is below the best point."""
        if self.escape is None:
            return None
        limit = self.escape.limit
        is_lower = limit.is_infinite or not self.best or compare(limit, self.best.number) == -1
        return limit if is_lower else None

    @property
    def is_confined(self) -> bool:
        """Whether the points that are as good as the best form a compact set: no curve can help."""
        with suppress(TooHardError):
            region = levels.region_below(self.program, self.best.number if self.best else None)
            return region.is_bounded and is_closed(region) and not self.program.strict
        return False

    def consider(self, candidate: Candidate | None) -> None:
        """Keep it if it is the best so far, or a KKT point that is as good."""
        if candidate is None:
            return
        order = compare(candidate.number, self.best.number) if self.best else -1
        if order == -1 or (order == 0 and candidate.is_kkt and not self.ties):
            self.best, self.ties = candidate, [candidate] * candidate.is_kkt
        elif order == 0 and candidate.is_kkt and all(t.site != candidate.site for t in self.ties):
            self.ties.append(candidate)

    def visit(self, strata: Iterable[Stratum]) -> None:
        points = {p.key: p for stratum in strata for p in stratum.points}.values()
        feasible = [p for p in points if p.holds(self.program.conditions)]
        for point in lowest(self.program, feasible)[:_MOST_TIES]:
            if self.best is None or not point.is_unwieldy:
                self.consider(Candidate.exact(self.program, point.simplified()))

    def try_point(self, values: Mapping[Symbol, Expr]) -> None:
        point = ExactPoint({x: values.get(x, S.Zero) for x in self.program.variables})
        self.consider(Candidate.exact(self.program, point))

    def search(
        self, starts: int, first: Mapping[Symbol, Expr] | None = None, for_ties: bool = False
    ) -> None:
        failures = 0
        for guess in self._guesses(starts, first or self.start)[:_MOST_TIES]:
            margin, known = 1e-7 * (1 + abs(guess.value)), self.best.decimal if self.best else inf
            if guess.value > known + margin or failures == _MOST_FAILURES or self.budget.expired:
                break
            is_new = not any(tie.is_near(guess.x) for tie in self.ties)
            if guess.value < known - margin or (is_new and (for_ties or not self.ties)):
                before = self.best
                self.consider(self._refined(guess))
                self.was_searched |= self.best is not before
                failures += self.best is before

    def local_minima(self) -> Iterator[Candidate]:
        """Those that the multistart finds, the best first."""
        guesses = self._guesses(MANY_STARTS, self.start)[:_MOST_FAILURES]
        yield from filter(None, map(self._refined, guesses))

    def follow(self, curves: Iterable[escapes.Chart]) -> None:
        found = escapes.best_of(self.program, curves)
        if found and found.beats(self.escape):
            self.escape = found

    def follow_simple_curves(self) -> None:
        best, anchor = self.best, {}
        if best and isinstance(best.point, ExactPoint) and not best.point.field:
            anchor = {x: best.point.values[x] for x in self.program.variables}
        self.follow(escapes.simple_curves(self.program, best.decimal if best else inf, anchor))

    @cached_property
    def _landscape(self) -> "Landscape":
        from symopt._nonlinear.search import Landscape

        return Landscape(self.program)

    def _guesses(self, starts: int, first: Mapping[Symbol, Expr]) -> "list[Guess]":
        return self._landscape.guesses(starts, self.budget.within(self.budget.remaining / 3), first)

    def _refined(self, guess: "Guess") -> Candidate | None:
        from symopt._nonlinear.refinement import refined

        return refined(self.program, guess, self.budget)
