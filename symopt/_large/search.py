"""Branch and bound, guided by floating point. Each pruned node keeps the multipliers that prove it.

A node that rounded multipliers cannot settle, such as one that ties with the incumbent, is solved
exactly.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from flint import fmpq

from symopt._large.branching import Pseudocosts
from symopt._large.cuts import Cuts
from symopt._large.floating import Floats, floats
from symopt._large.incumbent import Incumbent
from symopt._large.lp import solve_from
from symopt._large.pivots import Outcome, Verdict
from symopt._large.program import Box, fraction
from symopt._large.relaxation import Estimate, Relaxation
from symopt._model.certificates.integer import Leaf, Split
from symopt._runtime.budget import Budget

_WHOLE = 1e-6  # a value this near to an integer passes for one
_BEST_FIRST = 500  # nodes, before the search turns to finishing one subtree at a time
_LONGEST_DIVE = 1_000
_STORED_DUALS = 5_000_000  # numbers; later nodes make do with their ancestors'
_PARTIAL_LEAVES = 1_000


@dataclass(slots=True, eq=False)
class _Node:
    parent: "_Node | None"
    side: int  # of its parent's split: 0 below, 1 above
    value: float  # of its relaxation, or until that is solved, of its parent's
    duals: Floats | None  # its own or an ancestor's
    distance: float = 0.0  # by which the split moves its column
    split: tuple[int, int] | None = None  # a column and a floor
    children: "tuple[_Node, ...]" = ()
    leaf: Leaf | None = None

    def box(self) -> Box:
        sides: dict[int, tuple[int | None, int | None]] = {}
        node = self
        while node.parent and node.parent.split:  # the nearest split on a column is the tightest
            j, floor = node.parent.split
            low, high = sides.get(j, (None, None))
            if node.side and low is None:
                sides[j] = floor + 1, high
            elif not node.side and high is None:
                sides[j] = low, floor
            node = node.parent
        return sides


class Search:
    def __init__(
        self, cuts: Cuts, integers: Sequence[int], incumbent: Incumbent, budget: Budget
    ) -> None:
        self.nodes = self.multipliers = 0
        self._program, self._numbers = cuts.program, cuts.numbers
        self._integers, self._incumbent, self._budget = np.array(integers), incumbent, budget
        self._relaxation = Relaxation(cuts.program, budget)
        self._pseudocosts = Pseudocosts(self._relaxation)
        self._root = _Node(None, 0, -math.inf, None)
        self._stack = [self._root]
        self._waiting: list[tuple[float, int, _Node]] = []
        self._ticket = count()
        self._cutoff = cutoff(self._incumbent, self._relaxation)

    @property
    def open_nodes(self) -> int:
        return len(self._stack) + len(self._waiting)

    def advance(self) -> None:
        """Prune or split one node."""
        node = self._stack.pop() if self._stack else heapq.heappop(self._waiting)[2]
        self._settle(node)
        self.nodes += 1
        self.multipliers += len(node.leaf.multipliers) if node.leaf else 0
        children = sorted(node.children, key=lambda child: -child.distance)
        if self.nodes > _BEST_FIRST:  # depth first is quicker, since neighbours have like bases
            self._stack += children
            children = []
        if self.nodes % _LONGEST_DIVE == 0:  # but with unbounded integers, a dive may never end
            children, self._stack = self._stack, []
        for child in children:
            heapq.heappush(self._waiting, (child.value, next(self._ticket), child))

    def proof(self) -> Iterator[Leaf | Split]:
        """The finished tree."""
        return self._preorder({})

    def partial_proof(self) -> tuple[fmpq, list[Leaf | Split]] | None:
        """A bound, and the top of the tree as its proof, which is short however long the search."""
        relaxation = self._relaxation
        frontier = [(self._root.value, 0, self._root)]
        while frontier and frontier[0][2].children and len(frontier) < _PARTIAL_LEAVES:
            for child in heapq.heappop(frontier)[2].children:
                if child.leaf is None:
                    heapq.heappush(frontier, (child.value, next(self._ticket), child))
        leaves, least = {}, math.inf
        for _, _, node in frontier:
            if node.duals is None:
                return None
            y = relaxation.rounded(node.duals)
            leaves[node], least = self._leaf(y), min(least, relaxation.bound(y, node.box()))
        if not math.isfinite(least):
            return None
        return fmpq(*least.as_integer_ratio()) / relaxation.unit, list(self._preorder(leaves))

    def _preorder(self, leaves: dict[_Node, Leaf]) -> Iterator[Leaf | Split]:
        pending = [self._root]
        while pending:
            node = pending.pop()
            if leaf := leaves.get(node, node.leaf):
                yield leaf
            elif node.split:
                yield Split(*node.split)
                pending += reversed(node.children)

    def _settle(self, node: _Node) -> None:
        box = node.box()
        if (estimate := self._relaxation.solve(box)) is None:
            return self._settle_exactly(node, box)
        if node.parent and node.parent.split:
            gain = min(estimate.value, self._cutoff) - node.value
            self._pseudocosts.observe(node.parent.split[0], node.side, node.distance, gain)
        if math.isinf(estimate.value):
            node.leaf = self._infeasible_leaf(estimate.duals, box)
            return None if node.leaf else self._settle_exactly(node, box)
        node.value = estimate.value
        x = estimate.point[self._integers]
        fractional = self._integers[abs(x - np.rint(x)) > _WHOLE]
        if not len(fractional) and estimate.value < self._cutoff:
            self._incumbent.complete(estimate.point.tolist())
            self._cutoff = cutoff(self._incumbent, self._relaxation)
        if estimate.value >= self._cutoff - 1e-7 * (1 + abs(estimate.value)):
            node.leaf = self._bounding_leaf(estimate.duals, box)
        elif len(fractional):
            return self._branch(node, box, estimate, fractional)
        return None if node.leaf else self._settle_exactly(node, box)

    def _branch(self, node: _Node, box: Box, estimate: Estimate, fractional: np.ndarray) -> None:
        if self.nodes * len(estimate.duals) < _STORED_DUALS:
            node.duals = estimate.duals
        j = self._pseudocosts.choose(fractional, estimate, box, self._cutoff)
        x = float(estimate.point[j])
        self._split(node, j, math.floor(x), x % 1)

    def _split(self, node: _Node, j: int, floor: int, down: float) -> None:
        node.split = j, floor
        node.children = tuple(
            _Node(node, side, node.value, node.duals, abs(side - down)) for side in (0, 1)
        )

    def _bounding_leaf(self, duals: Floats, box: Box) -> Leaf | None:
        y = self._relaxation.rounded(duals)
        return self._leaf(y) if self._relaxation.bound(y, box) > self._cutoff else None

    def _infeasible_leaf(self, ray: Floats, box: Box) -> Leaf | None:
        y = self._relaxation.rounded(ray)
        if self._relaxation.bound(y, box, weight=0) > 0:
            return self._leaf(y, weight=0)
        # Rounding may have left a term in a column with no bound. The root's duals have room to
        # spare in such columns, and enough of the ray added to them passes any cutoff.
        if self._root.duals is not None and math.isfinite(gap := self._cutoff - self._root.value):
            for size in (1e-1, 1e1, 1e3):
                if leaf := self._bounding_leaf(self._root.duals + size * gap * ray, box):
                    return leaf
        return None

    def _leaf(self, y: Floats, weight: int = 1) -> Leaf:
        return self._relaxation.leaf(y, self._numbers, weight)

    def _settle_exactly(self, node: _Node, box: Box) -> None:
        program = self._program.within(box)
        if program.bounds_cross:
            node.leaf = Leaf({}, 0)
            return None
        outcome = solve_from(program, self._relaxation.solver, self._budget)
        if outcome.verdict is Verdict.OPTIMAL:
            point = outcome.point
            fractional = [j for j in self._integers.tolist() if point[j].q != 1]
            if not fractional:
                self._incumbent.consider(point)
                self._cutoff = cutoff(self._incumbent, self._relaxation)
            elif not self._incumbent.is_no_worse_than(program.value(point)):
                j = max(fractional, key=lambda j: abs(point[j] - point[j].round()))
                floor = point[j].floor()
                return self._split(node, j, int(floor), float(point[j] - floor))
        node.leaf = exact_leaf(outcome, self._numbers)
        return None


def cutoff(incumbent: Incumbent, relaxation: Relaxation) -> float:
    """A value of the relaxation that is surely enough to prune, allowing for its own rounding."""
    if incumbent.value is None:
        return math.inf
    value = float(floats([(incumbent.value - incumbent.step) * relaxation.unit])[0])
    step = float(incumbent.step * relaxation.unit)
    return value + max(abs(value) * 1e-15, step * 1e-4) if abs(value) < 1e18 else math.inf


def exact_leaf(outcome: Outcome, numbers: Sequence[int]) -> Leaf:
    """The leaf for a relaxation that is optimal or infeasible."""
    multipliers = {numbers[i]: fraction(y) for i, y in outcome.multipliers.items()}
    return Leaf(multipliers, int(outcome.verdict is Verdict.OPTIMAL))
