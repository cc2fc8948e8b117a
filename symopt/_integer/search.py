"""Branch and bound, one subproblem at a time. Values are those of the objective as minimised."""

import heapq
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from math import floor
from typing import Literal, TypeAlias

from symopt._integer.cuts import CutKind, fractional_part
from symopt._integer.planes import Round, SourceRow, cut_round
from symopt._integer.relaxation import Form, Relaxation, combined, value_of
from symopt._linear.standard_form import ONE
from symopt._model.certificates.integer import Cut, Leaf, Node, Split
from symopt._runtime.budget import Budget

NodeOrder: TypeAlias = Literal["best-bound", "depth-first", "breadth-first"]
Branching: TypeAlias = Literal["most-fractional", "first"]

MOST_KEPT = 60  # later subproblems do not keep their tableaux


@dataclass(frozen=True)
class Strategy:
    node_order: NodeOrder = "best-bound"
    branching: Branching = "most-fractional"
    first_branch: Literal["down", "up"] = "down"
    preferred: tuple[int, ...] = ()  # variables to branch on before any other
    rounds: int = 0  # of cuts, in each subproblem
    source_row: SourceRow = "largest-fraction"
    cut: CutKind | None = None


@dataclass(frozen=True)
class Incumbent:
    value: Fraction
    point: Mapping[str, Fraction]


@dataclass(frozen=True)
class Directions:
    """Integer forms to branch on instead of the variables, and the way to an integer point of the
    same value from a solution at which they are all integers."""

    forms: tuple[Form, ...]
    completed: Callable[[Relaxation, Budget], Mapping[str, Fraction]]


@dataclass(frozen=True)
class Branch:
    form: Form
    floor: Fraction
    up: bool

    @property
    def inequality(self) -> Cut:
        if self.up:
            return Cut(self.form, self.floor + 1)
        return Cut(combined((-1, self.form)), -self.floor)

    @property
    def split(self) -> Split:
        is_variable = list(self.form.values()) == [1]
        return Split(next(iter(self.form)) if is_variable else self.form, self.floor)


class Fate(StrEnum):
    OPEN = "open"
    BRANCHED = "branched"
    INCUMBENT = "incumbent"  # gave the best integer point so far
    INFEASIBLE = "infeasible"
    BOUNDED = "bounded"  # its own bound is no better than the incumbent
    SKIPPED = "skipped"  # nor was its parent's, so it was never solved


@dataclass(eq=False)
class Subproblem:
    """A node of the tree. Until it is solved, its bound and its leaf are its parent's."""

    bound: Fraction
    leaf: Leaf
    branch: Branch | None = None
    parent: int | None = None
    depth: int = 0
    fate: Fate = Fate.OPEN
    number: int | None = None  # in the order of the visits
    value: Fraction | None = None  # of its relaxation, after any cuts
    point: Mapping[str, Fraction] = field(default_factory=dict)
    incumbent: Incumbent | None = None  # once it has been visited
    cuts: tuple[Node, ...] = ()
    children: tuple["Subproblem", ...] = ()  # down, then up
    relaxation: Relaxation | None = None  # before any cuts
    rounds: tuple[Round, ...] = ()

    @property
    def last_relaxation(self) -> Relaxation | None:
        return self.rounds[-1].after if self.rounds else self.relaxation


class Search:
    """Starts from a relaxation that is solved and is not unbounded."""

    def __init__(
        self,
        start: Relaxation,
        strategy: Strategy,
        incumbent: Incumbent | None = None,
        directions: Directions | None = None,
    ) -> None:
        self.strategy, self.directions = strategy, directions
        self.program = start.base.program
        self.given = self.incumbent = incumbent
        self.root = Subproblem(start.bound, start.leaf)
        self.visited: list[Subproblem] = []
        self.cuts = 0
        self._open = [((Fraction(0), 0), 0, self.root, start)]

    @property
    def is_finished(self) -> bool:
        return not self._open

    @property
    def bound(self) -> Fraction | None:
        """No integer point is below it. None once there is shown to be none at all."""
        bounds = [node.bound for _, _, node, _ in self._open]
        return min([*bounds, self.incumbent.value] if self.incumbent else bounds, default=None)

    def nodes(self) -> Iterator[Node]:
        """The proof of `bound`."""
        pending = [self.root]
        while pending:
            node = pending.pop()
            yield from node.cuts
            branch = node.children[0].branch if node.children else None
            yield branch.split if branch else node.leaf
            pending += reversed(node.children)

    def regions(self) -> Iterator[tuple[Cut, ...]]:
        """For each leaf, the branches and the cuts on the way to it."""
        pending: list[tuple[Subproblem, tuple[Cut, ...]]] = [(self.root, ())]
        while pending:
            node, path = pending.pop()
            path += (node.branch.inequality,) if node.branch else ()
            path += tuple(cut.inequality for each in node.rounds for cut in each.cuts)
            pending += [(child, path) for child in node.children]
            if not node.children:
                yield path

    def step(self, budget: Budget) -> None:
        """Visit the next subproblem. If time runs out in the middle, nothing has changed."""
        budget.check()
        _, _, node, relaxation = self._open[0]
        if node.branch and self._is_beaten(node.bound):
            self._close(node, Fate.SKIPPED)
            return
        first = relaxation = _restricted(relaxation, node.branch, budget)
        rounds = tuple(self._rounds(relaxation, budget))
        relaxation = rounds[-1].after if rounds else relaxation
        form = None
        if relaxation.is_infeasible:
            fate = Fate.INFEASIBLE
        elif self._is_beaten(relaxation.bound):
            fate = Fate.BOUNDED
        elif form := self._fractional_form(relaxation):
            fate = Fate.BRANCHED
        else:
            fate, point = Fate.INCUMBENT, relaxation.answer.point
            if self.directions and relaxation.fractional:
                point = self.directions.completed(relaxation, budget)
            self.incumbent = Incumbent(relaxation.tableau.value, point)
        node.leaf, node.cuts = relaxation.leaf, tuple(n for r in rounds for n in r.nodes)
        if fate is not Fate.INFEASIBLE:
            node.bound, node.value = relaxation.bound, relaxation.tableau.value
            node.point = relaxation.answer.point
        if len(self.visited) < MOST_KEPT:
            node.relaxation, node.rounds = first, rounds
        self.cuts += sum(len(each.cuts) for each in rounds)
        self._close(node, fate)
        if form:
            self._branch(node, form, relaxation)

    def _close(self, node: Subproblem, fate: Fate) -> None:
        heapq.heappop(self._open)
        node.fate, node.number, node.incumbent = fate, len(self.visited), self.incumbent
        self.visited.append(node)

    def _is_beaten(self, bound: Fraction) -> bool:
        return self.incumbent is not None and bound >= self.incumbent.value

    def _rounds(self, relaxation: Relaxation, budget: Budget) -> Iterator[Round]:
        for _ in range(self.strategy.rounds):
            if self._is_beaten(relaxation.bound):
                return
            found = cut_round(relaxation, self.strategy.source_row, self.strategy.cut, budget)
            if found is None:
                return
            yield found
            relaxation = found.after

    def _fractional_form(self, relaxation: Relaxation) -> Form | None:
        values, fractional = relaxation.answer.values, relaxation.fractional
        if self.directions:
            forms = self.directions.forms
            return next((form for form in forms if fractional_part(value_of(form, values))), None)
        if self.strategy.branching == "most-fractional":
            fractional.sort(key=lambda j: abs(2 * fractional_part(values[j]) - 1))
        preferred = [j for j in self.strategy.preferred if j in fractional]
        return {(preferred or fractional)[0]: ONE} if fractional else None

    def _branch(self, node: Subproblem, form: Form, relaxation: Relaxation) -> None:
        below = Fraction(floor(value_of(form, relaxation.answer.values)))
        node.children = tuple(
            Subproblem(node.bound, node.leaf, Branch(form, below, up), node.number, node.depth + 1)
            for up in (False, True)
        )
        age, value = len(self.visited), relaxation.tableau.value
        rank = {
            "best-bound": (value, age),
            "depth-first": (Fraction(0), -age),
            "breadth-first": (Fraction(0), age),
        }[self.strategy.node_order]
        children: Sequence[Subproblem] = node.children
        if self.strategy.first_branch == "up":
            children = children[::-1]
        for position, child in enumerate(children):
            heapq.heappush(self._open, (rank, position, child, relaxation))


def _restricted(parent: Relaxation, branch: Branch | None, budget: Budget) -> Relaxation:
    """Solved with the branch added. Dropping overtaken branches keeps deep tableaux small."""
    if branch is None:
        return parent
    branches = [added for added in parent.added if not added.is_cut]
    for earlier in branches[:-1]:
        if earlier.row.coefficients == branches[-1].row.coefficients:
            parent = parent.without(earlier)
    numbered = not isinstance(branch.split.on, int)
    return parent.with_row(branch.inequality, is_cut=False, numbered=numbered).resolved(budget)
