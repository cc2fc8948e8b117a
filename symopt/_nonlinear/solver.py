"""Solves one smooth program, by turns looking for a better answer and for a proof of the best.

Both go from the cheapest and most readable to the dearest. Work is counted in nominal
microseconds, so that the same input takes the same route on every machine.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from sympy import Expr, Symbol

from symopt._algebra.programs import levels
from symopt._algebra.programs.critical import Stratum
from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.proof import Effort
from symopt._algebra.systems import TooHardError
from symopt._model.certificates.nonlinear import LeastViolation, Optimum
from symopt._nonlinear import escapes, outcomes, proofs
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.cases import strata_of
from symopt._nonlinear.explorer import FEW_STARTS, MANY_STARTS, Explorer
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.outcomes import Outcome
from symopt._nonlinear.proofs import Proof
from symopt._nonlinear.steps.searches import ByViolation
from symopt._runtime.budget import Budget

_LITTLE_WORK, _SOME_WORK, _MUCH_WORK = 3e4, 3e5, 1.2e6
_ROUNDS = 3  # of the dearer proofs, since z3 may come back with a better point


class Solver:
    def __init__(
        self,
        notation: Notation,
        budget: Budget,
        start: Mapping[Symbol, Expr] | None = None,
        is_thorough: bool = True,
        report: Callable[[Outcome], None] | None = None,
    ) -> None:
        """Unless thorough, it keeps to what is cheap. `report` hears what is known so far."""
        self.program, self.notation, self.budget = notation.program, notation, budget
        self.is_thorough, self.report = is_thorough, report
        self.found = Explorer(self.program, budget, start or {})
        self._tried: list[object] = []  # the points and limits for which cheap proofs have failed

    def solve(self) -> Outcome:
        outcome = None
        for _ in self._explorations():
            with suppress(TooHardError):
                outcome = self._settled()
            if outcome or self.budget.expired:
                break
        with suppress(TooHardError):
            outcome = outcome or self._by_effort()
        work = _SOME_WORK if self.is_thorough and not self.budget.expired else 0.0
        outcome = outcome or outcomes.bounded(self.found, self.notation, work)
        return replace(outcome, strata=self.strata, was_searched=self.found.was_searched)

    @cached_property
    def relaxed(self) -> Program:
        return self.program.relaxed()

    @cached_property
    def strata(self) -> list[Stratum] | None:
        return strata_of(self.program, 1.5 * _SOME_WORK if self.is_thorough else 2 * _LITTLE_WORK)

    def _explorations(self) -> Iterator[None]:
        """Pauses wherever there may be something new to prove."""
        found = self.found
        found.visit(self.strata or ())
        if not self.program.variables:
            found.try_point({})
        yield
        if not self.program.variables:
            return
        if self.strata is None:  # most such problems have an optimum, which spares us the curves
            found.search(FEW_STARTS)
            yield
        if not found.is_confined:
            found.follow_simple_curves()
            yield
        if self.strata is not None:
            found.search(FEW_STARTS)
            yield
        if self.is_thorough:
            is_small = len(self.program.variables) < 5
            found.search(MANY_STARTS, for_ties=is_small and self.strata is None)
            yield
            if self.program.strict:
                self._explore_the_edge()
                yield

    def _settled(self) -> Outcome | None:
        """By the cheap proofs, each tried once for each best point or limit."""
        found, notation = self.found, self.notation
        best, limit = found.best, found.limit
        subject = limit if limit is not None else best
        if any(subject is tried for tried in self._tried):
            return None
        self._tried.append(subject)
        if found.escape and limit is not None:
            if limit.is_infinite:
                return outcomes.escaping(found.escape, notation)
            proof = self._first(self._strict_proofs(limit))
            return outcomes.escaping(found.escape, notation, proof) if proof else None
        if best is None:
            proof = self._first(self._infeasibility_proofs())
            return outcomes.infeasible(proof) if proof else None
        if best.may_be_optimal and (proof := self._first(self._cheap_proofs(best))):
            return outcomes.optimal(best, proof)
        if self.report:
            self.report(outcomes.unproved(found, notation))
        return None

    def _by_effort(self) -> Outcome | None:
        found = self.found
        is_empty = not (found.best or found.escape)
        if is_empty and (proof := self._first(self._dearer_infeasibility_proofs())):
            return outcomes.infeasible(proof)
        for _ in range(_ROUNDS if self.is_thorough else 0):
            best = found.best
            if outcome := self._settled():
                return outcome
            if best and found.limit is None and (proof := self._first(self._dearer_proofs(best))):
                return outcomes.optimal(best, proof)
            if found.best is best:
                break
        if self.is_thorough and not self.budget.expired and not found.is_confined:
            found.follow(
                proofs.isolated(self.budget, escapes.polynomial_curves, self.program) or ()
            )
        return self._settled()

    def _first(self, attempts: Iterable[Proof | None]) -> Proof | None:
        for proof in attempts:
            if proof or self.budget.expired:
                return proof
        return None

    def _cheap_proofs(self, best: Candidate) -> Iterator[Proof | None]:
        relaxed, notation, budget = self.relaxed, self.notation, self.budget
        yield proofs.by_convexity(best, notation, budget)
        level = best.point.number(relaxed.objective)
        if self.strata:
            yield proofs.by_enumeration(relaxed, level, notation, self.strata)
        yield proofs.by_logarithms(best, notation)
        yield proofs.by_limits(relaxed, level, notation, self.strata)
        yield proofs.by_inequality(relaxed, level, notation, budget, Effort.ALGEBRA)

    def _dearer_proofs(self, best: Candidate) -> Iterator[Proof | None]:
        """They stop short if z3 finds a better point."""
        program, relaxed, notation, budget = self.program, self.relaxed, self.notation, self.budget
        level, ties = best.point.number(relaxed.objective), self.found.ties
        yield proofs.by_enumeration(relaxed, level, notation, self.strata, _SOME_WORK)
        yield proofs.by_slopes(best, notation, budget)
        yield proofs.by_log_concavity(best, notation, budget)
        if ties:
            yield proofs.by_subdivision(program, best.number, notation, _SOME_WORK, ties)
        proof, answer = proofs.by_decision(relaxed, level, notation, budget)
        yield proof
        if answer.point:
            self.found.search(1, answer.point)
        if answer.possible or self.found.best is not best:
            return
        if self.strata and levels.none_lower(relaxed, self.strata, level):
            yield proofs.by_enumeration(relaxed, level, notation, self.strata, budget=budget)
        if not all(function.is_rational_function() for function in relaxed.functions):
            yield proofs.by_inequality(relaxed, level, notation, budget, Effort.FULL)
        if ties:
            yield proofs.by_subdivision(program, best.number, notation, _MUCH_WORK, ties)
        if self.strata is None:
            yield proofs.by_enumeration(relaxed, level, notation, None, _MUCH_WORK)

    def _strict_proofs(self, limit: Expr) -> Iterator[Proof | None]:
        """That no feasible point reaches the limit."""
        program, notation, budget = self.program, self.notation, self.budget
        yield proofs.by_inequality(program, limit, notation, budget, Effort.ALGEBRA, or_at=True)
        if self.relaxed == program.closure():
            yield proofs.by_limits(self.relaxed, limit, notation, self.strata, or_at=True)
        yield proofs.by_decision(program, limit, notation, budget, or_at=True)[0]
        yield proofs.by_inequality(program, limit, notation, budget, Effort.FULL, or_at=True)

    def _infeasibility_proofs(self) -> Iterator[Proof | None]:
        if self.strata:
            yield proofs.by_enumeration(self.relaxed, None, self.notation, self.strata)
        yield proofs.by_subdivision(self.program, None, self.notation, _LITTLE_WORK)

    def _dearer_infeasibility_proofs(self) -> Iterator[Proof | None]:
        if self.program.constraints:
            yield self._by_violation()
        if self.is_thorough:
            proof, answer = proofs.by_decision(self.program, None, self.notation, self.budget)
            yield proof
            if answer.point:
                self.found.try_point(answer.point)
                self.found.search(1, answer.point)
            if self.found.best is None:
                yield proofs.by_subdivision(self.program, None, self.notation, _MUCH_WORK)

    def _by_violation(self) -> Proof | None:
        relaxed = self.program.violation()
        least = Explorer(relaxed, self.budget)
        least.search(FEW_STARTS)
        if least.best is None or least.best.point.sign(relaxed.objective) != 1:
            return None
        if not (proof := proofs.by_convexity(least.best, Notation(relaxed), self.budget)):
            return None
        best = proof.candidate or least.best
        step = ByViolation(relaxed.objective, best.point.value(relaxed.objective))
        return Proof(LeastViolation(Optimum(best.site, proof.argument)), step)

    def _explore_the_edge(self) -> None:
        """With strict inequalities, the infimum may lie on the edge that they leave out."""
        program, found = self.program, self.found
        closed = replace(self.notation, program=program.closure())
        edge = Solver(closed, self.budget.within(self.budget.remaining / 2)).solve().best
        if edge is None or not isinstance(edge.point, ExactPoint):
            return
        if edge.point.holds(program.conditions):
            found.consider(Candidate.exact(program, edge.point))
            return
        tie = levels.below(program, edge.number, or_equal=True)
        answer = proofs.ask_z3([*program.conditions, *filter(None, [tie])], self.budget)
        if answer.possible and answer.point:
            found.try_point(answer.point)
            return
        inside = proofs.ask_z3(program.conditions, self.budget).point
        found.try_point(inside or {})
        found.follow(escapes.approaches(program, edge.point, inside or {}))
