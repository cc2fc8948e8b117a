"""The search for a proof of convexity: tactics are tried in turn, on a function and its pieces."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from sympy import Expr

from symopt._algebra.balls import ball, to_ball
from symopt._algebra.conditions import Condition, defined_where
from symopt._algebra.curvature import is_affine
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort, Proof
from symopt._convexity.finding import Found
from symopt._convexity.tactics import compositions, hessians, kinks, shapes, sums
from symopt._model.certificates.convexity import Affine
from symopt._model.maths import Maths

Tactic: TypeAlias = Callable[["Search", Expr, int], Found | None]

_TACTICS: tuple[Tactic, ...] = (
    shapes.by_needed_elimination,
    sums.by_simplifying,
    hessians.by_short_hessian,
    sums.by_terms,
    shapes.by_maximum,
    shapes.by_norm,
    compositions.by_composition,
    hessians.by_hessian,
    kinks.by_slopes,
    sums.by_rewriting,
    shapes.by_gauge,
    shapes.by_perspective,
    shapes.by_elimination,
    shapes.by_midpoints,
)
_DEEPEST = 14


class Search:
    """Looks for proofs on one region, and remembers what it has tried.

    With a `name`, the function is the subject of the write-up and its working is shown in full.
    `where` is what the steps must say of the region, when that is not the reader's own domain.
    """

    def __init__(
        self,
        region: Region,
        effort: Effort,
        name: Maths | None = None,
        where: tuple[Condition, ...] = (),
        parent: "Search | None" = None,
    ) -> None:
        self.effort, self.name, self.where = effort, name, where
        self._regions: dict[Region, Region] = parent._regions if parent else {}
        self._results: dict[object, Found | None] = parent._results if parent else {}
        self._trail: list[Expr] = parent._trail if parent else []
        self.region = self._regions.setdefault(region, region)  # with the signs it has proved

    @cached_property
    def parts(self) -> "Search":
        """The search for the pieces of a function."""
        return Search(self.region, self.effort, None, self.where, self) if self.name else self

    def on(self, region: Region, where: Iterable[Condition] | None = None) -> "Search":
        """The same search on another region; for a piece, if the steps must say where that is."""
        if where is None:
            return Search(region, self.effort, self.name, self.where, self)
        return Search(region, self.effort, None, tuple(where), self)

    def find(self, function: Expr, way: int) -> Found | None:
        """A proof that way * function is convex. The function must be defined on the region."""
        if is_affine(function, self.region.variables):
            return Found(function, way, Affine())
        key = function, way, self.region, self.name
        if key not in self._results and len(self._trail) < _DEEPEST:
            self._results[key] = None  # so that a circular argument fails
            self._trail.append(function)
            if not self.is_refuted(function, way):
                live = (tactic for tactic in _TACTICS if not self.region.budget.expired)
                attempts = (tactic(self, function, way) for tactic in live)
                self._results[key] = next(filter(None, attempts), None)
            self._trail.pop()
        return self._results.get(key)

    def piece(self, function: Expr, way: int) -> Found | None:
        """The same for a new expression, which must first be shown to be defined."""
        proofs = self.prove(defined_where(function))
        found = None if proofs is None else self.find(function, way)
        return found and replace(found, proofs=(*(proofs or ()), *found.proofs))

    def prove(self, goals: Iterable[Condition]) -> tuple[Proof, ...] | None:
        return self.region.domain.prove_all(goals, self.effort)

    def equal(self, first: Expr, second: Expr) -> tuple[Proof, ...] | None:
        return self.prove([Condition(first - second, "=")])

    def is_refuted(self, function: Expr, way: int) -> bool:
        """Whether a chord between sample points lies on the wrong side: a quick way to give up."""
        symbols, variables = function.free_symbols, self.region.variables
        for a, b in pairwise(self.region.domain.samples([*symbols, *variables])):
            if all(a[x] == b[x] for x in a.keys() - variables):
                ends = [{x: to_ball(point[x]) for x in symbols} for point in (a, b)]
                middle = {x: (ends[0][x] + ends[1][x]) / 2 for x in symbols}
                if way * (sum(ball(function, e) for e in ends) - 2 * ball(function, middle)) < 0:
                    return True
        return False
