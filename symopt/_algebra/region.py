"""A convex set in some variables, and the sets that arguments about convexity derive from it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import sympy
from sympy import Dummy, Expr, S, Symbol

from symopt._algebra.conditions import (
    Condition,
    conditions_of,
    defined_where,
    has_kinks,
    smooth_where,
)
from symopt._algebra.curvature import is_affine, midpoint, occurring, slope
from symopt._algebra.signs.bounds import eliminate_equalities, follows_linearly
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort, Proof
from symopt._algebra.signs.solved import Alternatives, real_roots, solved
from symopt._model.numbers import to_sympy
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Region:
    """The points where the walls and the facts hold. Other symbols are parameters.

    The expression of a wall is concave on the region (affine, for an equality). So if one point
    obeys every wall strictly, then such points form a convex set that is dense in the region.
    """

    variables: tuple[Symbol, ...]
    walls: tuple[Condition, ...] = ()
    facts: tuple[Condition, ...] = ()
    budget: Budget = field(default=Budget(), compare=False)
    patience: float = field(default=1.0, compare=False)

    @classmethod
    def of(
        cls, variables: Sequence[Symbol], conditions: Sequence[Condition], budget: Budget
    ) -> "Region":
        """Any set, convex or not, with its affine conditions as the walls."""
        linear = cls(tuple(variables), budget=budget).linear_part(conditions)
        return linear.holding(facts=[c for c in conditions if c not in linear.walls])

    @cached_property
    def domain(self) -> Domain:
        return Domain((*self.walls, *self.facts), self.budget, self.patience)

    @cached_property
    def given(self) -> Domain:
        """What is known of the parameters."""
        fixed = [c for c in (*self.walls, *self.facts) if self.is_constant(c.expression)]
        return Domain(fixed, self.budget, self.patience)

    @property
    def limits(self) -> tuple[Condition, ...]:
        """The conditions on the variables."""
        return tuple(c for c in self.domain.conditions if not self.is_constant(c.expression))

    @property
    def is_open(self) -> bool:
        return all(condition.relation in (">", "!=") for condition in self.limits)

    def is_constant(self, expression: Expr) -> bool:
        return bool(expression.free_symbols.isdisjoint(self.variables))

    def holding(self, walls: Iterable[Condition] = (), facts: Iterable[Condition] = ()) -> "Region":
        """The part of the region where these hold too."""
        return self._with(self.variables, (*self.walls, *walls), (*self.facts, *facts))

    def elsewhere(self, variables: Sequence[Symbol], walls: Iterable[Condition]) -> "Region":
        """A region in other variables, with the same parameters."""
        return self._with(variables, walls, self.given.conditions)

    def linear_part(self, conditions: Iterable[Condition]) -> "Region":
        """The part that those of the conditions which are affine or constant cut out."""
        every = list(conditions)
        fixed = [c for c in every if self.is_constant(c.expression)]
        flat = [c for c in every if c.relation != "!=" and is_affine(c.expression, self.variables)]
        return self.holding([c for c in flat if c not in fixed], fixed)

    @cached_property
    def interior(self) -> "Region":
        """Where every wall holds strictly."""
        walls = [wall.opened() for wall in self.walls]
        implied = Domain((*walls, *self.given.conditions), self.budget)
        facts = [c for c in self.facts if self.is_constant(c.expression) or c not in self.walls]
        sharper = (c.opened() if implied.prove(c.opened(), Effort.ALGEBRA) else c for c in facts)
        return self._with(self.variables, walls, sharper)

    def approach(self, t: Symbol) -> Domain:
        """The parameters, and a new variable t that runs down from 1 towards 0."""
        return self.given.where(Condition(t, ">"), Condition(1 - t))

    def keeps_strictness(self, function: Expr) -> bool:
        """Whether strict convexity inside carries over to the boundary: if the terms separate."""
        terms = sympy.Add.make_args(function)
        return self.interior.is_open and all(len(occurring(t, self.variables)) < 2 for t in terms)

    def between(self, form: Expr, marks: Sequence[Expr]) -> list["Region"]:
        """The closed parts into which increasing values of an affine form cut the region."""
        lows = [[], *([Condition(form - mark)] for mark in marks)]
        highs = [*([Condition(mark - form)] for mark in marks), []]
        return [self.holding([*low, *high]) for low, high in zip(lows, highs, strict=True)]

    def bends_up(
        self, form: Expr, mark: Expr, left: Expr, right: Expr, effort: Effort
    ) -> tuple[Proof, ...] | None:
        """Proofs that the gradient jumps the way the form grows, as the form passes the mark."""
        on_crease = eliminate_equalities([Condition(form - mark, "=")], self.variables)
        if not on_crease:
            return None
        (pivot,), change = on_crease, right - left
        jump = slope(change, pivot) / slope(form, pivot)
        along = (slope(change, x) - jump * slope(form, x) for x in self.variables if x != pivot)
        goals = [*smooth_where(left, right), Condition(jump), *(Condition(e, "=") for e in along)]
        crease = self.given.where(*(limit.at(on_crease) for limit in self.limits))
        return crease.prove_all((goal.at(on_crease) for goal in goals), effort)

    def solved_within(self, conditions: Sequence[Condition]) -> Alternatives:
        """Where the conditions hold. Intervals of one variable are cut to the region."""
        is_line = len(self.variables) == 1 and all(
            real_roots(c.expression, *self.variables) is not None
            for c in (*conditions, *self.limits)
        )
        return solved([*conditions, *self.limits] if is_line else conditions)

    @cached_property
    def elimination(self) -> dict[Symbol, Expr]:
        """Variables in terms of the others, by the equalities, even those made of inequalities."""
        flat = [c for c in self.walls if is_affine(c.expression, self.variables)]
        loose = not self.domain.samples(self.variables)
        equalities = [
            Condition(c.expression, "=")
            for c in flat
            if c.relation == "=" or (loose and follows_linearly(Condition(-c.expression), flat, {}))
        ]
        return eliminate_equalities(equalities, self.variables)

    @property
    def constant_forms(self) -> list[Expr]:
        """Affine forms that are zero on the region."""
        return [x - value for x, value in self.elimination.items()]

    def round_points(self) -> Iterator[dict[Symbol, Expr]]:
        """A few plain points that are well inside, as far as the equalities allow."""
        flat = self.flattened if self.elimination else self
        for sample in flat.domain.samples(flat.variables):
            own = {x: to_sympy(sample[x]) for x in flat.variables}
            yield {x: self.elimination.get(x, x).xreplace(own) for x in self.variables}

    @cached_property
    def flattened(self) -> "Region":
        """The same set, in the variables that the elimination leaves."""

        def moved(conditions: Iterable[Condition]) -> list[Condition]:
            every = [c.at(self.elimination) for c in conditions]
            return [c for c in every if not Domain().prove(c, Effort.ALGEBRA) or _is_needed(c)]

        variables = [x for x in self.variables if x not in self.elimination]
        return self._with(variables, moved(self.walls), moved(self.facts))

    @cached_property
    def cone(self) -> "Region":
        """The larger set that only the linear, homogeneous walls cut out."""
        origin = dict.fromkeys(self.variables, S.Zero)
        flat = [c for c in self.walls if is_affine(c.expression, self.variables)]
        return self.elsewhere(self.variables, [c for c in flat if c.at(origin).expression == 0])

    def section(self, x: Symbol) -> "Region":
        """The slice at x = 1 of a region whose limits are all walls."""
        walls = [wall.at({x: S.One}) for wall in self.walls]
        varying = [wall for wall in walls if not wall.expression.is_number]
        return self.elsewhere([y for y in self.variables if y != x], varying)

    @cached_property
    def pairs(self) -> tuple[Domain, dict[Symbol, Expr], dict[Symbol, Expr], dict[Symbol, Expr]]:
        """The domain of all pairs of points; then the first, the second, and their midpoint."""
        first, second = ({x: Dummy(x.name + k, real=True) for x in self.variables} for k in "12")
        both = [c.at(end) for end in (first, second) for c in self.domain.conditions]
        return Domain(both, self.budget, self.patience), first, second, midpoint(first, second)

    def contains(
        self, point: Mapping[Symbol, Expr], effort: Effort, given: Domain | None = None
    ) -> tuple[Proof, ...] | None:
        """Proofs that the point lies in the region, whatever the parameters are."""
        if not all(x in point and self.is_constant(point[x]) for x in self.variables):
            return None
        needs = [
            *defined_where(*point.values()),
            *(c.at(point) for c in conditions_of(self.limits)),
        ]
        return (given or self.given).prove_all(needs, effort)

    def rising(
        self, function: Expr, x: Symbol, way: int, effort: Effort
    ) -> tuple[Proof, ...] | None:
        """Proofs that way * function never falls as x grows, on a box where it is continuous."""
        if not function.has_free(x):
            return ()
        if inner := self._passes_on_growth(function, x, way):
            found = [self.rising(part, x, direction, effort) for part, direction in inner]
            if None not in found:
                return tuple(proof for proofs in found for proof in proofs or ())
        if has_kinks(function):
            return None
        own = [wall.opened() if wall.expression.has_free(x) else wall for wall in self.walls]
        goals = [*smooth_where(function), Condition(way * slope(function, x))]
        if proofs := self._with(self.variables, own, self.facts).domain.prove_all(goals, effort):
            return proofs
        is_solid = len(self.variables) > 1 and self.domain.samples(self.variables)
        has_parameters = not self.domain.variables <= set(self.variables)
        return (
            self.interior.domain.prove_all(goals, effort)
            if is_solid and not has_parameters
            else None
        )

    def _passes_on_growth(self, function: Expr, x: Symbol, way: int) -> list[tuple[Expr, int]]:
        """Parts whose growth, each in its own direction, makes way * function grow."""
        if isinstance(function, sympy.Add | sympy.Max | sympy.Min):
            return [(part, way) for part in function.args]
        if function.is_Mul and function.args[0].is_Rational:
            multiple, rest = function.as_coeff_Mul()
            return [(rest, way if multiple > 0 else -way)]
        is_power = function.is_Pow and function.exp.is_number and function.exp.is_positive
        if is_power and self.domain.nonnegative(function.base, Effort.ALGEBRA):
            return [(function.base, way)]
        return [(function.args[0], way)] if isinstance(function, sympy.exp | sympy.log) else []

    def _with(
        self, variables: Iterable[Symbol], walls: Iterable[Condition], facts: Iterable[Condition]
    ) -> "Region":
        distinct = tuple(dict.fromkeys(walls)), tuple(dict.fromkeys(facts))
        return Region(tuple(variables), *distinct, self.budget, self.patience)


def _is_needed(condition: Condition) -> bool:
    """A condition that holds wherever it is defined still says that it is defined."""
    return len(conditions_of([condition])) > 1
