"""A set given by constraints, and what can be proved on it."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TypeAlias

import sympy
from sympy import Expr, Mul, Symbol
from sympy.utilities.iterables import uniq

from symopt._algebra.balls import Ball, ball, to_ball
from symopt._algebra.conditions import Condition, defined_where, smooth_where
from symopt._algebra.normal import expanded, factored
from symopt._algebra.signs import algebraic, analytic, forms
from symopt._algebra.signs.bounds import bounding_box, bounds_in, candidate_points
from symopt._algebra.signs.inverses import undone
from symopt._algebra.signs.proof import Effort, Proof, Reason
from symopt._algebra.signs.rewriting import Branches, split
from symopt._algebra.smt import decide
from symopt._algebra.zero import is_zero, sign
from symopt._model.problem import Constraint
from symopt._runtime.budget import Budget

Rule: TypeAlias = Callable[["Domain", Condition, Effort], Proof | None]
Sample: TypeAlias = tuple[dict[Symbol, Fraction], dict[Symbol, Ball]]

_RULES: dict[Effort, tuple[Rule, ...]] = {
    Effort.GLANCE: (forms.by_facts, forms.by_form, forms.by_bounds),
    Effort.ALGEBRA: (
        forms.by_form,
        algebraic.by_factoring,
        algebraic.by_clearing_factors,
        algebraic.by_completing_the_square,
        algebraic.by_squaring,
        algebraic.by_undoing,
        algebraic.by_counting_roots,
        algebraic.by_coefficients,
    ),
    Effort.FULL: (
        forms.by_form,
        algebraic.by_factoring,
        analytic.by_subdivision,
        analytic.by_monotonicity,
        analytic.by_z3,
        analytic.by_tails,
        analytic.by_inverting,
    ),
}
_SAMPLES, _SAMPLE_TRIES = 20, 20  # the tries are for each variable, up to three


class Domain:
    """The real points where some constraints are defined and hold.

    A proof says that its condition holds at each such point *where its expression is defined*;
    `unproved_definition` tells whether that is all of them. No proof is not a refutation.

    >>> x = Symbol("x", real=True)
    >>> unit = Domain([Condition(x, ">"), Condition(1 - x, ">")])
    >>> unit.prove(Condition(1 / x + 1 / (1 - x) - 4)).detail
    -(2*x - 1)**2/(x*(x - 1))
    >>> unit.sign(sympy.log(x)), unit.sign(2 * x - 1)
    (-1, None)
    """

    def __init__(
        self,
        constraints: Iterable[Constraint | Condition] = (),
        budget: Budget | None = None,
        patience: float = 2.0,
        depth: int = 0,
    ) -> None:
        """`patience` is the seconds for one question to z3. `depth` counts nested derivatives."""
        self.conditions = tuple(dict.fromkeys(map(Condition.of, constraints)))
        self.budget, self.patience, self.depth = budget or Budget(), patience, depth
        self.bounds = tuple(bounds_in(self.conditions))
        self.box = bounding_box(self.bounds)
        self.facts = self.conditions
        self._proofs: dict[tuple[Condition, Effort], Proof | None] = {}
        self._samples: dict[frozenset[Symbol], list[Sample]] = {}
        if curved := [c for c in self.conditions if not _is_linear(c)]:
            plain = [part for fact in curved for part in undone(fact)]
            self.bounds = tuple(bounds_in(dict.fromkeys([*self.conditions, *plain])))
            self.box = bounding_box(self.bounds)
            cleared = [self._consequence(fact) for fact in curved]
            self.facts = tuple(dict.fromkeys([*self.conditions, *plain, *cleared]))
            self._proofs.clear()

    def where(self, *more: Constraint | Condition) -> "Domain":
        """The part of the domain where these hold too."""
        return Domain((*self.conditions, *more), self.budget, self.patience, self.depth)

    def other(self, conditions: Iterable[Condition]) -> "Domain":
        """Another domain, for an argument inside one about this domain."""
        return Domain(conditions, self.budget, self.patience, self.depth + 1)

    def prove(self, goal: Constraint | Condition, effort: Effort = Effort.FULL) -> Proof | None:
        condition = Condition.of(goal)
        key = condition, effort
        if key not in self._proofs:
            self._proofs[key] = None  # so that a circular argument fails
            easier = self.prove(condition, Effort(effort - 1)) if effort > Effort.GLANCE else None
            self._proofs[key] = easier or self._search(condition, effort)
        return self._proofs[key]

    def prove_all(
        self, goals: Iterable[Condition], effort: Effort = Effort.FULL
    ) -> tuple[Proof, ...] | None:
        proofs = []
        for goal in goals:
            if not (proof := self.prove(goal, effort)):
                return None
            proofs.append(proof)
        return tuple(proofs)

    def nonnegative(self, expression: Expr, effort: Effort = Effort.FULL) -> Proof | None:
        return self.prove(Condition(expression, ">="), effort)

    def positive(self, expression: Expr, effort: Effort = Effort.FULL) -> Proof | None:
        return self.prove(Condition(expression, ">"), effort)

    def sign(self, expression: Expr, effort: Effort = Effort.FULL) -> int | None:
        """1, -1 or 0 if the expression is positive, negative or zero throughout."""
        if found := self.signed(expression, effort, strict=True):
            return found[0]
        return 0 if self.prove(Condition(expression, "="), effort) else None

    def signed(self, expression: Expr, effort: Effort, strict: bool) -> tuple[int, Proof] | None:
        """A direction, 1 or -1, with a proof that direction * expression is > 0 or >= 0."""
        for level in Effort:
            for way in (1, -1) if level <= effort else ():
                if proof := self.prove(Condition(way * expression, ">" if strict else ">="), level):
                    return way, proof
        return None

    def unproved_definition(self, *expressions: Expr) -> Condition | None:
        """None if they are defined throughout; otherwise the first condition that is in doubt."""
        return next((c for c in defined_where(*expressions) if not self.prove(c)), None)

    def unproved_smoothness(self, *expressions: Expr) -> Condition | None:
        """None if they are smooth throughout; otherwise the first condition that is in doubt."""
        return next((c for c in smooth_where(*expressions) if not self.prove(c)), None)

    def emptiness(self) -> Proof | None:
        """A proof that the domain has no point: of the opposite of one of its own conditions."""
        goals = [condition.negated() for condition in self.conditions]
        if proof := next(filter(None, (self.prove(g, Effort.ALGEBRA) for g in goals)), None):
            return proof
        if not goals or self.samples():
            return None
        answer = decide(self.conditions, self.budget.within(self.patience), box=self.box)
        return Proof(goals[0], Reason.Z3) if answer.possible is False else None

    def implication(
        self, premises: Iterable[Condition], goals: Iterable[Condition], effort: Effort
    ) -> tuple[Proof, ...] | None:
        """Proofs that the goals hold wherever the premises do, which may be nowhere."""
        every = list(premises)
        if absurd := next(
            filter(None, (self.prove(c.negated(), Effort.ALGEBRA) for c in every)), None
        ):
            return (absurd,)
        return self.where(*every).prove_all(goals, effort)

    def equivalence(
        self, first: Sequence[Condition], second: Sequence[Condition], effort: Effort
    ) -> tuple[Proof, ...] | None:
        forth = self.implication(first, second, effort)
        back = None if forth is None else self.implication(second, first, effort)
        return None if forth is None or back is None else forth + back

    def essential(self, conditions: Iterable[Condition], effort: Effort) -> list[Condition]:
        """The conditions without those that follow from the others, the longest going first."""
        kept = list(dict.fromkeys(conditions))
        for condition in sorted(kept, key=lambda c: -sympy.count_ops(c.expression)):
            others = [other for other in kept if other != condition]
            kept = others if self.where(*others).prove(condition, effort) else kept
        return kept

    def simplify(self, expression: Expr) -> Expr:
        """An equal expression without the abs, max and min that the domain decides."""
        return self.resolved(expression, Effort.ALGEBRA)[0]

    def resolved(self, expression: Expr, effort: Effort) -> tuple[Expr, tuple[Proof, ...]]:
        """The same at any effort, with the proofs that decide the kinks."""
        branches = Branches(self, effort)
        return branches.without_kinks(expression), tuple(branches.proofs)

    def split(self, expression: Expr) -> Expr:
        """An equal expression with logarithms and roots of products taken factor by factor."""
        return split(self, expression)

    def cleared(self, condition: Condition, effort: Effort = Effort.ALGEBRA) -> Condition:
        """An equivalent condition, without the factors that keep one strict sign.

        The proofs of those signs never rest on z3.
        """
        rest = sympy.S.One
        for factor in Mul.make_args(factored(condition.expression)):
            base, power = factor.as_base_exp()
            known = self.signed(factor, min(effort, Effort.ALGEBRA), strict=True)
            is_odd = power.is_Integer and power.is_odd
            rest *= known[0] if known else base if is_odd else factor
        return Condition(expanded(rest).primitive()[1], condition.relation)

    def is_refuted(self, condition: Condition) -> bool:
        """Whether it fails at one of a few sample points: a quick way to give up."""
        for _, point in self._sampled(frozenset(condition.expression.free_symbols)):
            value = ball(condition.expression, point)
            found = 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None
            if found is not None and not condition.allows(found):
                return True
        return False

    def samples(self, variables: Iterable[Symbol] = ()) -> list[dict[Symbol, Fraction]]:
        """A few round points well inside the domain, the plainest first; perhaps none."""
        return [point for point, _ in self._sampled(frozenset(variables))]

    @cached_property
    def variables(self) -> frozenset[Symbol]:
        return frozenset(x for c in self.conditions for x in c.expression.free_symbols)

    def _sampled(self, wanted: frozenset[Symbol]) -> list[Sample]:
        variables = wanted | self.variables
        if variables not in self._samples:
            points = candidate_points(sorted(variables, key=str), self.box, self.bounds)
            tries = 1 + _SAMPLE_TRIES * min(len(variables), 3)
            distinct = uniq(tuple(point.items()) for point in islice(points, tries))
            pairs = ((dict(p), {x: to_ball(value) for x, value in p}) for p in distinct)
            inside = (pair for pair in pairs if self._contains(pair[1]))
            self._samples[variables] = list(islice(inside, _SAMPLES))
        return self._samples[variables]

    def _contains(self, point: dict[Symbol, Ball]) -> bool:
        values = ((c.relation, ball(c.expression, point)) for c in self.conditions)
        return all(r != "=" and (v > 0 or (r == "!=" and v < 0)) for r, v in values)

    def _search(self, goal: Condition, effort: Effort) -> Proof | None:
        expression = goal.expression
        if expression.is_number:
            found = sign(expression)
            return Proof(goal, Reason.NUMBER) if found is not None and goal.allows(found) else None
        if goal in self.facts:
            return Proof(goal, Reason.GIVEN)
        if effort > Effort.GLANCE and (self.budget.expired or self.is_refuted(goal)):
            return None
        if goal.relation == "=":
            return self._equality(goal, effort)
        if goal.relation == "!=":
            return forms.by_being_nonzero(self, goal, effort)
        return next(filter(None, (rule(self, goal, effort) for rule in _RULES[effort])), None)

    def _equality(self, goal: Condition, effort: Effort) -> Proof | None:
        if effort > Effort.GLANCE:
            plain, proofs = self.resolved(goal.expression, effort)
            if is_zero(plain) or is_zero(self.split(plain)):
                return Proof(goal, Reason.FORM, proofs)
        above = self.nonnegative(goal.expression, effort)
        below = above and self.nonnegative(-goal.expression, effort)
        return Proof(goal, Reason.FORM, (above, below)) if above and below else None

    def _consequence(self, fact: Condition) -> Condition:
        """The fact cleared of factors of known sign: x y > 1 from x > 1/y and y > 0."""
        if factored(fact.expression).as_coeff_Mul()[1].is_Add:
            return Condition(expanded(fact.expression), fact.relation)
        self.facts = tuple(other for other in self.conditions if other != fact)
        self._proofs.clear()
        return self.cleared(fact, Effort.GLANCE)


def _is_linear(fact: Condition) -> bool:
    return all(term.as_coeff_Mul()[1].is_Atom for term in sympy.Add.make_args(fact.expression))
