"""Deciding convexity: cheap chords, cheap proofs, then the costly ones of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition, conditions_of, defined_where
from symopt._algebra.curvature import fix_a_point
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort
from symopt._convexity.chords.hunt import Hunt
from symopt._convexity.chords.terrain import Terrain
from symopt._convexity.finding import Found
from symopt._convexity.regions import ConvexRegion, convex_region
from symopt._convexity.search import Search
from symopt._convexity.steps.links import chained
from symopt._convexity.tactics.shapes import by_elimination
from symopt._convexity.tactics.sums import by_terms
from symopt._model.certificates.convexity import Argument, Chord, Evidence
from symopt._model.maths import Maths
from symopt._model.names import symbol
from symopt._model.problem import Constraint
from symopt._model.steps import Step
from symopt._runtime.budget import Budget

_F = symbol("f")
_EFFORTS = (Effort.ALGEBRA, Effort.FULL)


@dataclass(frozen=True)
class Finding:
    """A proof that a function is convex, or concave, on a convex set.

    The steps give the argument, and leave it to the caller to state the function and the verdict.
    """

    certificate: Argument
    steps: tuple[Step, ...]
    strict: bool  # False means only that strictness is not proved
    trusted: tuple[str, ...]
    pinned: tuple[Expr, ...] = ()  # affine forms that are constant wherever the function is affine


def prove_convex(
    function: Expr,
    variables: Sequence[Symbol],
    constraints: Sequence[Constraint | Condition],
    budget: Budget,
    strict: bool = False,
    name: Maths | None = _F,
) -> Finding | None:
    """A proof that the constraints give a convex set on which the function is defined and convex.

    With `strict`, it tries harder to show that too. With no `name`, the working is kept short.

    >>> x = symbol("x")
    >>> prove_convex(x**3, [x], [Condition(x)], Budget()).strict
    True
    """
    conditions = conditions_of(constraints)
    for effort in _EFFORTS:
        home = convex_region(variables, conditions, budget, effort)
        if home and (finding := _proved(function, 1, home, effort, name, strict)):
            return finding
    return None


def _proved(
    f: Expr, way: int, home: ConvexRegion, effort: Effort, name: Maths | None, strict: bool
) -> Finding | None:
    region = home.region
    defined = region.domain.prove_all(defined_where(f), effort)
    if defined is None or not (found := Search(region, effort, name).find(f, way)):
        return None

    def is_strict(found: Found) -> bool:
        return fix_a_point([*found.pinned, *region.constant_forms], region.variables)

    if strict and not is_strict(found):
        search = Search(region, Effort.ALGEBRA, name)
        others = (tactic(search, f, way) for tactic in (by_terms, by_elimination))
        found = next((other for other in others if other and is_strict(other)), found)
    trusted = sorted(
        {name for proof in (*home.proofs, *defined, *found.proofs) for name in proof.trusted}
    )
    return Finding(
        Argument(found.rule, home.certificate),
        chained(found.steps),
        is_strict(found),
        tuple(trusted),
        tuple(dict.fromkeys([*found.pinned, *region.constant_forms])),
    )


class Inquiry:
    """Both sides of the question, for a function on the points of a set where it is defined.

    A way of 1 stands for convex and -1 for concave.
    """

    def __init__(
        self,
        function: Expr,
        variables: Sequence[Symbol],
        constraints: Sequence[Constraint],
        budget: Budget,
        name: Maths | None = _F,
    ) -> None:
        self.function, self.name, self.budget = function, name, budget
        self.conditions = tuple(
            dict.fromkeys([*conditions_of(constraints), *defined_where(function)])
        )
        self.region = Region.of(variables, self.conditions, budget)
        self.proofs: dict[int, Finding] = {}
        self.chords: dict[int, Chord] = {}
        self.level_chord: Chord | None = None

    @cached_property
    def plain_home(self) -> ConvexRegion | None:
        """The domain, if algebra alone proves it convex."""
        return convex_region(self.region.variables, self.conditions, self.budget, Effort.ALGEBRA)

    @cached_property
    def home(self) -> ConvexRegion | None:
        """The domain, if anything proves it convex."""
        variables = self.region.variables
        return self.plain_home or convex_region(
            variables, self.conditions, self.budget, Effort.FULL
        )

    @cached_property
    def hunt(self) -> Hunt | None:
        """Chords are drawn only if there are no parameters."""
        symbols = self.function.free_symbols | self.region.domain.variables
        is_numeric = symbols <= set(self.region.variables) and self.region.flattened.variables
        return Hunt(Terrain(self.function, self.region)) if is_numeric else None

    @property
    def evidence(self) -> Evidence:
        convex, concave = (
            self.proofs[w].certificate if w in self.proofs else None for w in (1, -1)
        )
        return Evidence(convex, concave, self.chords.get(1), self.chords.get(-1), self.level_chord)

    @property
    def strict(self) -> bool | None:
        if self.level_chord or len(self.proofs) == 2:
            return False
        return any(proof.strict for proof in self.proofs.values()) or None

    def settle(self, ways: Sequence[int], enough: Callable[[], bool] = lambda: False) -> None:
        """Prove or refute each way, as far as time allows or until that is enough."""
        stages: tuple[Callable[[int], None], ...] = (
            partial(self._refute, Hunt.plain),
            partial(self._prove, Effort.ALGEBRA),
            partial(self._refute, Hunt.hidden),
            partial(self._prove, Effort.FULL),
            partial(self._refute, Hunt.with_z3),
        )
        for stage, way in product(stages, ways):
            if way not in self.proofs | self.chords and not (self.budget.expired or enough()):
                stage(way)

    def settle_strictness(self) -> None:
        if self.proofs and self.strict is None and self.hunt:
            self.level_chord = self.hunt.level()

    def _prove(self, effort: Effort, way: int) -> None:
        home = self.home if effort is Effort.FULL else self.plain_home
        if home and (finding := _proved(self.function, way, home, effort, self.name, strict=True)):
            self.proofs[way] = finding

    def _refute(self, look: Callable[[Hunt, int], Chord | None], way: int) -> None:
        if self.hunt and (chord := look(self.hunt, -way)):
            self.chords[way] = chord
