"""One run of a method, from the root to a `Solution` that can be asked for at any moment."""

import time
from fractions import Fraction

from symopt._integer.planes import Round
from symopt._integer.root import Root
from symopt._integer.search import MOST_KEPT, Incumbent, Search, Strategy
from symopt._integer.steps.cuts import CuttingEnds, round_steps
from symopt._integer.steps.pictures import Lattice
from symopt._integer.steps.proofs import tree_proof
from symopt._integer.steps.start import InFullDetail, Relaxed, UnboundedRelaxation, WholeSteps
from symopt._integer.steps.tree import search_steps
from symopt._linear.steps.proofs import ImprovingRay
from symopt._model.certificates.integer import ProofTree, common_step
from symopt._model.certificates.linear import Ray
from symopt._model.outcomes import Solution, Status
from symopt._model.steps import Section, Step
from symopt._runtime.budget import Budget

PATIENCE = 200  # nodes, before a search in other directions starts; more for many variables
_SHARE = 0.85  # of the time; the rest is left for checking the tree
_FIRST_OFFER = 0.25  # seconds


class Solving:
    """If the relaxation is unbounded, the problem is either unbounded or infeasible, because its
    data are rational. The search is then for any integer point, with no objective."""

    def __init__(self, root: Root, budget: Budget, shows_tableaux: bool) -> None:
        self.root, self.program, self.shows_tableaux = root, root.relaxation.stated, shows_tableaux
        self.budget = budget.within(_SHARE * budget.remaining)
        self.start = root.relaxation.without_objective() if root.is_unbounded else root.relaxation
        self.rounds: list[Round] = []
        self.ending: CuttingEnds | None = None
        self.search = Search(self.start, Strategy())
        self._found: Incumbent | None = None  # by the search in other directions
        self._offer, self._next_offer = budget.offer, time.monotonic() + _FIRST_OFFER

    def add(self, found: Round) -> None:
        self.rounds.append(found)
        self.start = found.after
        self.search = Search(self.start, Strategy())
        self._report()

    def stop_cutting(self, at_limit: bool) -> None:
        self.ending = CuttingEnds(self.start, self.root.layout, len(self.rounds), at_limit)

    def branch(self, strategy: Strategy) -> None:
        """Search until the problem is settled, or raise `OutOfTimeError`."""
        self.search = search = Search(self.start, strategy)
        patience = max(PATIENCE, len(self.program.columns) ** 3 // 50)
        while not search.is_finished and len(search.visited) < patience:
            search.step(self.budget)
            self._report()
        if not search.is_finished:
            self._race()

    def _race(self) -> None:
        """Go on in turns with a search in thin directions. The first to finish is kept."""
        from symopt._integer.thin import turns

        for turn in turns(self.start, self.search.incumbent, self.budget):
            if isinstance(turn, Search):
                self.search = turn
                return
            self._found = turn
            self.search.step(self.budget)
            if self.search.is_finished:
                return
            self._report()

    def _report(self) -> None:
        """Offer what there is, seldom enough that offering takes little of the time."""
        if (began := time.monotonic()) >= self._next_offer and not self.search.is_finished:
            self._offer(self.solution())
            self.budget.progress(f"{len(self.search.visited):,} nodes, {self.cuts:,} cuts")
            self._next_offer = began + max(1.0, 10 * (time.monotonic() - began))

    def solution(self) -> Solution:
        search, program, sign = self.search, self.program, self.program.sense.sign
        known = [each for each in (search.incumbent, self._found) if each]
        best = min(known, key=lambda each: each.value, default=None)
        details = {"nodes": len(search.visited), "cuts": self.cuts}
        if self.root.is_unbounded and best:
            ray = Ray(best.point, self._whole_direction())
            proof = ImprovingRay(program, ray.start, ray.direction), WholeSteps()
            steps = self._steps(None)
            return Solution(Status.UNBOUNDED, None, None, steps, ray, proof, details=details)
        status = Status.OPTIMAL if best else Status.INFEASIBLE
        status = status if search.is_finished else Status.UNKNOWN
        steps = self._steps(best)
        if status is Status.UNKNOWN and self.root.is_unbounded:
            return Solution(status, steps=steps, details=details)
        bound = None if search.bound is None or search.is_finished else sign * search.bound
        if status is Status.UNKNOWN and self.start.is_infeasible:
            status, bound = Status.INFEASIBLE, None
        nodes = (*(node for each in self.rounds for node in each.nodes), *search.nodes())
        return Solution(
            status,
            sign * best.value if best else None,
            best.point if best else None,
            steps,
            ProofTree(nodes),
            tree_proof(search, self.root.layout, self.cuts > 0),
            bound,
            details,
        )

    @property
    def cuts(self) -> int:
        return sum(len(each.cuts) for each in self.rounds) + self.search.cuts

    def _whole_direction(self) -> dict[str, Fraction]:
        direction = self.root.relaxation.answer.direction
        step = common_step(direction.values())
        return {name: move / step for name, move in direction.items()}

    def _steps(self, best: Incumbent | None) -> tuple[Step, ...]:
        root, search, layout = self.root, self.search, self.root.layout
        title = "Branch and cut" if search.strategy.rounds else "Branch and bound"
        steps: list[Step] = [Section("The relaxation" if self.shows_tableaux else title)]
        steps.append(Relaxed(self.program))
        steps += root.steps if self.shows_tableaux else [InFullDetail(root.steps)]
        if root.is_unbounded:
            steps.append(UnboundedRelaxation(root.relaxation.answer.point, self._whole_direction()))
        if self.rounds:
            steps += [Section("Cutting planes"), *round_steps(self.rounds, layout, root.pivots + 1)]
        steps += [self.ending] if self.ending else []
        if not self.shows_tableaux:
            steps += search_steps(search, layout)
        elif self.ending and not self.start.is_infeasible and self.start.fractional:
            steps += [Section("Branch and bound"), *search_steps(search, layout)]
        if len(self.program.columns) == 2:
            steps.append(self._picture(best))
        return tuple(steps)

    def _picture(self, best: Incumbent | None) -> Lattice:
        search = self.search
        rounds = [*self.rounds, *search.root.rounds]
        points = [each.before.answer.point for each in rounds]
        points += [node.point for node in search.visited if node.children]
        cuts = tuple(cut.inequality for each in rounds for cut in each.cuts)
        is_whole = search.is_finished and 1 < len(search.visited) <= MOST_KEPT
        return Lattice(
            self.program,
            cuts,
            tuple((*cuts, *region) for region in search.regions()) if is_whole else (),
            tuple(tuple(point.values()) for point in points),
            tuple(best.point.values()) if best else None,
        )
