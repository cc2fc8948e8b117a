"""Solves one smooth program: finds the best point that it can, then looks for a proof.

The routes are tried from the cheapest and most readable to the dearest. Work is counted in
nominal microseconds, so that the same input takes the same route on every machine.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import inf, isfinite
from typing import TYPE_CHECKING

from sympy import Expr, S, Symbol

from symopt._algebra.programs import floats, levels
from symopt._algebra.programs.attainment import is_closed
from symopt._algebra.programs.basins import Basin
from symopt._algebra.programs.boxes import Region, Search
from symopt._algebra.programs.critical import Stratum
from symopt._algebra.programs.curves import T
from symopt._algebra.programs.kinks import first_kink
from symopt._algebra.programs.points import ExactPoint, Number, compare, enclosure
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.proof import Effort
from symopt._algebra.systems import TooHardError
from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import (
    Curve,
    Incumbent,
    Infeasible,
    IntervalBound,
    LeastViolation,
    LocalOptimum,
    Optimum,
    Unattained,
    Unbounded,
)
from symopt._model.outcomes import Status
from symopt._model.steps import Step
from symopt._nonlinear import escapes, proofs
from symopt._nonlinear.candidates import Candidate, lowest
from symopt._nonlinear.cases import strata_of
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.proofs import Proof
from symopt._nonlinear.second_order import curvature
from symopt._nonlinear.steps import proofs as told
from symopt._runtime.budget import Budget

if TYPE_CHECKING:  # it loads SciPy, which most problems can do without
    from symopt._nonlinear.search import Landscape

_FIRST_WORK, _MOST_WORK = 4e5, 1.2e6
_BOUND_WORK = 2e5
_FEW_STARTS, _MANY_STARTS = 2, 16
_MOST_REFINED = 4
_MOST_TIES = 8


@dataclass(frozen=True)
class Outcome:
    """In terms of the objective that is minimised."""

    program: Program
    status: Status
    certificate: Certificate
    value: Number | None = None
    best: Candidate | None = None
    proof: tuple[Step, ...] = ()
    bound: Fraction | None = None
    strata: list[Stratum] | None = None  # if every active set was worked through
    was_searched: bool = False  # the best point came from a numerical search


@dataclass
class Solver:
    program: Program
    notation: Notation
    budget: Budget
    start: Mapping[Symbol, Expr] = field(default_factory=dict)
    is_thorough: bool = True  # if not, only the cheap routes are tried
    report: Callable[[Outcome], None] | None = None  # receives what is known so far

    best: Candidate | None = None
    ties: list[Candidate] = field(default_factory=list)
    was_searched: bool = False
    escape: escapes.Escape | None = None
    _is_tried: bool = False  # whether the cheap proofs have failed for this best point

    def solve(self) -> Outcome:
        for route in self._routes():
            if self.budget.expired:
                break
            if outcome := route():
                return outcome
        return self.unproved(_BOUND_WORK if self.is_thorough and not self.budget.expired else 0.0)

    def _routes(self) -> Iterator[Callable[[], Outcome | None]]:
        yield self._by_cases
        yield lambda: self._infeasible(work=2e4)
        yield self._by_simple_curves
        yield lambda: self._by_search(_FEW_STARTS)
        yield self._by_violation
        if self.is_thorough:
            yield lambda: self._by_search(_MANY_STARTS)
            yield self._by_closure
            yield self._by_dearer_proofs
            yield self._by_ray

    @cached_property
    def relaxed(self) -> Program:
        return self.program.relaxed()

    @cached_property
    def strata(self) -> list[Stratum] | None:
        return strata_of(self.program, _FIRST_WORK if self.is_thorough else _FIRST_WORK / 8)

    def _by_cases(self) -> Outcome | None:
        points = [p for stratum in self.strata or () for p in stratum.points]
        points += [] if self.program.variables else [ExactPoint({})]
        distinct = {p.key: p for p in points}.values()
        feasible = [p for p in distinct if p.holds(self.program.conditions)]
        for point in lowest(self.program, feasible)[:_MOST_TIES]:
            if self.best is None or not point.is_unwieldy:
                self.consider(Candidate.exact(self.program, point.simplified()))
        return self._by_cheap_proofs()

    def _by_search(self, starts: int) -> Outcome | None:
        from symopt._nonlinear.refinement import refined

        guesses = self._landscape.guesses(
            starts, self.budget.within(self.budget.remaining / 3), self.start
        )
        failures = 0
        for guess in guesses[:_MOST_TIES]:
            margin = 1e-7 * (1 + abs(guess.value))
            known = self.best.decimal if self.best else inf
            if guess.value > known + margin or failures == _MOST_REFINED or self.budget.expired:
                break
            is_wanted = starts > _FEW_STARTS and self.strata is None and len(guess.x) < 5
            is_new = not any(self._is_at(tie, guess.x) for tie in self.ties)
            if guess.value < known - margin or (is_new and (is_wanted or not self.ties)):
                before = self.best
                self.consider(refined(self.program, guess, self.budget))
                self.was_searched |= self.best is not before
                failures += self.best is before
        return self._by_cheap_proofs()

    def local_minima(self) -> Iterator[Candidate]:
        """Those that the multistart finds, the best first."""
        from symopt._nonlinear.refinement import refined

        guesses = self._landscape.guesses(_MANY_STARTS, self.budget, self.start)[:_MOST_REFINED]
        yield from filter(None, (refined(self.program, guess, self.budget) for guess in guesses))

    @cached_property
    def _landscape(self) -> "Landscape":
        from symopt._nonlinear.search import Landscape

        return Landscape(self.program)

    def _is_at(self, candidate: Candidate, x: tuple[float, ...]) -> bool:
        known = map(candidate.point.decimal, self.program.variables)
        return all(abs(a - b) <= 1e-3 * (1 + abs(a)) for a, b in zip(known, x, strict=True))

    def consider(self, candidate: Candidate | None) -> None:
        """Keep it if it is the best so far, or a KKT point that is as good."""
        if candidate is None:
            return
        order = compare(candidate.number, self.best.number) if self.best else -1
        if order == -1 or (order == 0 and candidate.is_kkt and not self.ties):
            self.best, self._is_tried = candidate, False
            self.ties = [candidate] if candidate.is_kkt else []
        elif order == 0 and candidate.is_kkt and all(t.site != candidate.site for t in self.ties):
            self.ties.append(candidate)

    def _by_cheap_proofs(self) -> Outcome | None:
        best, notation, budget = self.best, self.notation, self.budget
        if best is None or self._is_tried or not best.may_be_optimal or self._is_beaten:
            return None
        self._is_tried = True
        level = best.point.number(self.relaxed.objective)
        proof = (
            proofs.by_convexity(best, notation, budget)
            or (self.strata and proofs.by_enumeration(self.relaxed, level, notation, self.strata))
            or proofs.by_logarithms(best, notation)
            or proofs.by_limits(self.relaxed, level, notation, self.strata)
            or proofs.by_inequality(self.relaxed, level, notation, budget, Effort.ALGEBRA)
        )
        if not proof and self.report:
            self.report(self.unproved())
        return self._optimal(proof or None)

    @property
    def _is_beaten(self) -> bool:
        """Whether a curve leads below the best point."""
        if self.escape is None:
            return False
        return self.best is None or compare(self.escape.limit, self.best.number) == -1

    def _by_dearer_proofs(self) -> Outcome | None:
        if self._is_beaten:
            return self._unattained(self.escape)
        if self.best is None:
            return self._infeasible(work=_MOST_WORK, with_z3=True)
        for _ in range(3):  # z3 may come back with a better point
            best = self.best
            for proof in self._dearer_proofs(best):
                if proof or self.budget.expired or self.best is not best:
                    break
            if proof or self.best is best:
                return self._optimal(proof)
            if outcome := self._by_cheap_proofs():
                return outcome
        return None

    def _dearer_proofs(self, best: Candidate) -> Iterator[Proof | None]:
        program, relaxed, notation, budget = self.program, self.relaxed, self.notation, self.budget
        level = best.point.number(relaxed.objective)

        def subdivision(work: float) -> Proof | None:
            return (
                proofs.by_subdivision(program, best.number, notation, work, self.ties)
                if self.ties
                else None
            )

        yield proofs.by_enumeration(relaxed, level, notation, self.strata, _FIRST_WORK)
        yield proofs.by_slopes(best, notation, budget)
        yield subdivision(_BOUND_WORK)
        proof, answer = proofs.by_decision(relaxed, level, notation, budget)
        if answer.point and not proof:
            self._search_from(answer.point)
        yield proof
        if answer.possible:
            return
        if self.strata and levels.none_lower(relaxed, self.strata, level):
            yield proofs.by_enumeration(relaxed, level, notation, self.strata, budget=budget)
        if not all(function.is_rational_function() for function in relaxed.functions):
            yield proofs.by_inequality(relaxed, level, notation, budget, Effort.FULL)
        yield subdivision(_MOST_WORK)
        if self.strata is None:
            yield proofs.by_enumeration(relaxed, level, notation, None, _MOST_WORK)

    def _search_from(self, point: Mapping[Symbol, Expr]) -> None:
        from symopt._nonlinear.refinement import refined

        for guess in self._landscape.guesses(1, self.budget, point):
            if self.best is None or guess.value < self.best.decimal - 1e-7 * (1 + abs(guess.value)):
                self.consider(refined(self.program, guess, self.budget))
                self.was_searched = True

    def _by_simple_curves(self) -> Outcome | None:
        program, best = self.program, self.best
        with suppress(TooHardError):
            region = levels.region_below(program, best.number if best else None)
            if region.is_bounded and is_closed(region) and not program.strict:
                return None
        if self.strata is None and best is None and (outcome := self._by_search(_FEW_STARTS)):
            return outcome  # most such problems have an optimum, which spares us the curves
        best, anchor = self.best, {}
        if best and isinstance(best.point, ExactPoint) and not best.point.field:
            anchor = {x: best.point.values[x] for x in program.variables}
        curves = escapes.simple_curves(program, best.decimal if best else inf, anchor)
        return self._escaped(escapes.best_of(program, curves))

    def _by_ray(self) -> Outcome | None:
        time = proofs.patience(self.budget)
        with suppress(TooHardError):
            if levels.region_below(self.program, self.best and self.best.number).is_bounded:
                return None
        rays = self.budget.within(time.remaining + 0.2).attempt(escapes.ray, self.program, time)
        return self._escaped(escapes.best_of(self.program, rays or ()))

    def _escaped(self, escape: escapes.Escape | None) -> Outcome | None:
        if escape is None:
            return None
        if escape.limit is S.NegativeInfinity:
            curve, step = self._curve(escape)
            return self._outcome(Status.UNBOUNDED, Unbounded(curve), step)
        self.escape = escape
        return self._unattained(escape) if self._is_beaten else None

    def _by_closure(self) -> Outcome | None:
        """With strict inequalities, the infimum may lie on the edge that they leave out."""
        program = self.program
        if not program.strict:
            return None
        edge = Solver(
            program.closure(), self.notation, self.budget.within(self.budget.remaining / 2)
        ).solve()
        if edge.best is None or not isinstance(edge.best.point, ExactPoint):
            return None
        if edge.best.point.holds(program.conditions):
            self.consider(Candidate.exact(program, edge.best.point))
            return self._by_cheap_proofs()
        if edge.value is not None and (tie := levels.below(program, edge.value, or_equal=True)):
            found = proofs.ask_z3([*program.conditions, tie], self.budget)
            if found.possible and found.point:
                values = {x: found.point.get(x, S.Zero) for x in program.variables}
                self.consider(Candidate.exact(program, ExactPoint(values)))
                return self._by_cheap_proofs()
        inside = proofs.ask_z3(list(program.conditions), self.budget).point
        curves = escapes.approaches(program, edge.best.point, inside or {})
        return self._escaped(escapes.best_of(program, curves))

    def _unattained(self, escape: escapes.Escape | None) -> Outcome | None:
        if escape is None or escape.limit in self._failed_limits:
            return None
        self._failed_limits.append(limit := escape.limit)
        program, notation, budget = self.program, self.notation, self.budget
        proof = (
            proofs.by_inequality(program, limit, notation, budget, Effort.ALGEBRA, or_at=True)
            or (
                self.relaxed == program.closure()
                and proofs.by_limits(self.relaxed, limit, notation, self.strata, or_at=True)
            )
            or proofs.by_decision(program, limit, notation, budget, or_at=True)[0]
            or proofs.by_inequality(program, limit, notation, budget, Effort.FULL, or_at=True)
        )
        if not proof:
            return None
        curve, step = self._curve(escape)
        outcome = self._outcome(
            Status.UNATTAINED, Unattained(curve, proof.argument), step, proof.step
        )
        return replace(outcome, value=limit)

    @cached_property
    def _failed_limits(self) -> list[Expr]:
        return []

    def _curve(self, escape: escapes.Escape) -> tuple[Curve, Step]:
        t, path = self.program.fresh("t"), escape.path
        coordinates = {x: value.xreplace({T: t}) for x, value in path.coordinates.items()}
        objective = path.along(self.program.objective).xreplace({T: t})
        step = told.AlongCurve(self.notation, t, coordinates, objective, escape.limit)
        return Curve(t.name, {x.name: value for x, value in coordinates.items()}), step

    def _infeasible(self, work: float, with_z3: bool = False) -> Outcome | None:
        if self.best or self.escape:
            return None
        program, notation = self.program, self.notation
        proof = self.strata and proofs.by_enumeration(self.relaxed, None, notation, self.strata)
        proof = proof or proofs.by_subdivision(program, None, notation, min(work, 2e4))
        if not proof and with_z3:
            proof, answer = proofs.by_decision(program, None, notation, self.budget)
            if answer.possible and answer.point:
                values = {x: answer.point.get(x, S.Zero) for x in program.variables}
                self.consider(Candidate.exact(program, ExactPoint(values)))
                self._search_from(values)
                return self._by_cheap_proofs() or (self._by_dearer_proofs() if self.best else None)
            proof = proof or proofs.by_subdivision(program, None, notation, work)
        return (
            self._outcome(Status.INFEASIBLE, Infeasible(proof.argument), proof.step)
            if proof
            else None
        )

    def _by_violation(self) -> Outcome | None:
        if self.best or self.escape or not self.program.constraints:
            return None
        relaxed = self.program.violation()
        solver = Solver(relaxed, Notation(relaxed), self.budget, is_thorough=False)
        outcome = solver._by_search(_FEW_STARTS)
        if not (outcome and outcome.best and isinstance(outcome.certificate, Optimum)):
            return None
        if outcome.best.point.sign(relaxed.objective) != 1:
            return None
        step = told.ByViolation(relaxed.objective, outcome.best.point.value(relaxed.objective))
        return self._outcome(
            Status.INFEASIBLE, Infeasible(LeastViolation(outcome.certificate)), step
        )

    def _optimal(self, proof: Proof | None) -> Outcome | None:
        if proof is None or (best := proof.candidate or self.best) is None:
            return None
        outcome = self._outcome(Status.OPTIMAL, Optimum(best.site, proof.argument), proof.step)
        return replace(outcome, value=best.number, best=best)

    def _outcome(self, status: Status, certificate: Certificate, *proof: Step) -> Outcome:
        strata = vars(self).get("strata")
        return Outcome(
            self.program, status, certificate, None, None, proof, None, strata, self.was_searched
        )

    def unproved(self, work: float = 0.0) -> Outcome:
        """Local for a KKT point that may be a local minimum, else unknown. Work buys a bound."""
        best, program = self.best, self.program
        is_local = best and best.is_kkt and first_kink(program) is None
        is_strict = False
        with suppress(TooHardError):
            is_strict = bool(best and is_local and Basin(program, best.point).is_strict_minimum)
        if best and is_local and not is_strict and work:
            is_local = curvature(best, self.budget).is_minimum is not False
        search, bound = self._interval_bound(bool(is_local), work) if work else (None, None)
        if best and is_local:
            outcome = self._outcome(Status.LOCAL, LocalOptimum(best.site, is_strict, search))
        else:
            outcome = self._outcome(Status.UNKNOWN, Incumbent(best.site if best else None, search))
        limit = self.escape.limit if self.escape and self._is_beaten else None
        step = told.Unproved(self.notation, outcome.status, is_strict, search, bound, limit)
        return replace(outcome, value=best and best.number, best=best, bound=bound, proof=(step,))

    def _interval_bound(
        self, is_weighted: bool, work: float
    ) -> tuple[IntervalBound | None, Fraction | None]:
        best = self.best
        cutoff = floats.above(enclosure(best.number).upper) if best else inf
        weights = levels.weights(self.program, best.point) if best and is_weighted else []
        try:
            search = Search(Region(self.program, cutoff), weights)
        except TooHardError:
            return None, None
        boxes = max(1, int(work / search.cost))
        if not isfinite(least := min(search.run(boxes).bound, cutoff)):
            return None, None
        step = Fraction(10) ** (len(str(int(abs(least)))) - 7)
        return IntervalBound(boxes, Fraction(cutoff) if best else None), Fraction(
            least
        ) // step * step
