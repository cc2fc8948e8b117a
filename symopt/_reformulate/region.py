"""The greatest value of an expression under some constraints, with the sum that proves it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from sympy import Add, Expr, S

from symopt._algebra.conditions import Condition
from symopt._algebra.intervals import Box, span
from symopt._algebra.signs.bounds import bounding_box, bounds_in
from symopt._linear.exact import Answer, answer_of, solve_exactly
from symopt._linear.pivoting import primal_simplex
from symopt._linear.standard_form import ZERO
from symopt._model.certificates.reformulation import Multiple
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Status
from symopt._model.problem import Constraint, Problem
from symopt._reformulate.rewrite import at, linear_terms
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Extent:
    value: Fraction | None  # None if the region is empty
    proof: tuple[Multiple, ...]
    point: Mapping[str, Fraction] = field(default_factory=dict)


def facts_of(problem: Problem) -> tuple[Constraint, ...]:
    """The constraints that always hold, with the bounds of the binaries."""
    sides = ((">=", S.Zero), ("<=", S.One))
    bounds = (Constraint(y, *side) for y in problem.binaries for side in sides)  # type: ignore[arg-type]
    return *problem.constraints, *bounds


class Region:
    """An LP bounds the affine part of an expression, and interval arithmetic the rest."""

    def __init__(
        self, facts: Iterable[Constraint], budget: Budget, values: Mapping[Expr, Expr] | None = None
    ) -> None:
        self.facts, self.budget, self.values = tuple(facts), budget, values or {}
        found = ((c, linear_terms(c.function.xreplace(self.values))) for c in self.facts)
        self._affine = [(c, terms) for c, terms in found if terms is not None]
        variables = {x for _, terms in self._affine for x in terms} - {S.One}
        self._positions = {x: j for j, x in enumerate(sorted(variables, key=lambda x: x.name))}

    @cached_property
    def box(self) -> Box:
        conditions = (Condition.of(at(fact, self.values)) for fact in self.facts)
        return bounding_box(list(bounds_in(conditions)))

    @cached_property
    def _start(self) -> Answer:
        rows = []
        for fact, terms in self._affine:
            side = -terms.get(S.One, ZERO)
            coefficients = {self._positions[x]: a for x, a in terms.items() if x is not S.One}
            rows.append(Row("", coefficients, side if fact.is_equality else None, side))
        columns = tuple(Column(x.name) for x in self._positions)
        return solve_exactly(LinearProgram(Sense.MINIMIZE, columns, tuple(rows)), self.budget)

    def greatest(self, expression: Expr) -> Extent | None:
        """None if no finite bound is found."""
        if self._start.status is Status.INFEASIBLE:
            return Extent(None, self._proof(self._start))
        parts = Add.make_args(expression.xreplace(self.values))
        curved = Add(*(part for part in parts if linear_terms(part) is None))
        terms = linear_terms(Add(*parts) - curved) or {}
        rest = terms.pop(S.One, ZERO) + (span(curved, self.box).upper if curved != 0 else ZERO)
        if not (isinstance(rest, Fraction) and terms.keys() <= self._positions.keys()):
            return None
        form, tableau = self._start.form, self._start.tableau
        costs, constant = form.substituted({self._positions[x]: -a for x, a in terms.items()})
        start = tableau.with_costs([costs.get(j, ZERO) for j in range(tableau.width)], constant)
        answer = answer_of(form, primal_simplex(start, self.budget, "dantzig"))
        if answer.status is Status.UNBOUNDED:
            return None
        cited = [Multiple(S.Zero, fact) for fact in self.facts] if curved != 0 else []
        return Extent(rest - answer.objective, (*cited, *self._proof(answer)), answer.point)

    def _proof(self, answer: Answer) -> tuple[Multiple, ...]:
        used = answer.multipliers.items()
        return tuple(Multiple(to_sympy(-y), self._affine[i][0]) for i, y in used)
