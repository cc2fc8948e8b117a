"""A disjunction by big-M: each constraint is loosened by M unless its alternative is chosen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from sympy import Expr, S

from symopt._algebra.chords import holds_on
from symopt._algebra.conditions import defined_where
from symopt._algebra.grids import grid_of
from symopt._model.blocks import Block, Heading, Table, say, series
from symopt._model.certificates.reformulation import Lemma, Multiple
from symopt._model.maths import Combination, Maths, formula
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.problem import Constraint, Disjunction, Problem
from symopt._model.steps import Detail
from symopt._reformulate.disjunctions import region_in, selectors_of, without
from symopt._reformulate.region import Region
from symopt._reformulate.rewrite import REVERSED, Rewrite, linear_terms, rounded_up
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Loosened:
    """One inequality of an alternative, and the most by which another alternative breaks it."""

    selector: str
    inequality: Constraint
    big: Fraction

    @property
    def excess(self) -> Expr:
        """What is added to the right side if the alternative is not chosen."""
        return to_sympy(self.big if self.inequality.relation == "<=" else -self.big)

    @property
    def constraint(self) -> Constraint:
        old, y = self.inequality, symbol(self.selector)
        return Constraint(old.lhs + self.excess * y, old.relation, old.rhs + self.excess, old.name)

    @property
    def shown(self) -> Maths:
        old, unless = self.inequality, formula("(1 - {})", symbol(self.selector))
        own = () if old.rhs == 0 else ((1, old.rhs),)
        template = "{} ≤ {}" if old.relation == "<=" else "{} ≥ {}"
        return formula(template, old.lhs, Combination((*own, (self.excess, unless))))


@dataclass(frozen=True)
class BigM(Rewrite):
    disjunction: Disjunction
    rows: tuple[Loosened, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        selectors = [symbol(y) for y in selectors_of(self.disjunction)]
        is_linear = all(linear_terms(row.inequality.function) is not None for row in self.rows)
        yield Heading(say("Big-M for {}", series(selectors)), 2)
        yield say(
            "Exactly one of these binaries is 1. Where one is 0, we loosen each inequality of its "
            "alternative by $M$: the most by which it can be broken in another alternative. {}",
            "A linear program over each of them gives the least such value."
            if is_linear
            else "Interval arithmetic bounds that for the nonlinear ones.",
        )
        rows = tuple((symbol(r.selector), r.inequality, r.big, r.shown) for r in self.rows)
        if rows:
            yield Table(("Binary", "Inequality", formula("M"), "Becomes"), rows, (1,))
        if any(row.big < 0 for row in self.rows):
            yield say(
                "A negative $M$ means that the other alternatives satisfy it with room to spare."
            )


def big_m(
    problem: Problem, disjunction: Disjunction, facts: Sequence[Constraint], budget: Budget
) -> BigM | None:
    """None if a constraint is strict, or has no finite M."""
    names = selectors_of(disjunction)
    regions = {a.name: region_in(disjunction, a, facts, budget) for a in disjunction.alternatives}
    rows, lemmas = [], []
    for alternative in disjunction.alternatives:
        others = {y: region for y, region in regions.items() if y != alternative.name}
        for stated in alternative.constraints:
            for inequality, factor in _inequalities(stated):
                if stated.is_strict or (found := _least_m(problem, inequality, others)) is None:
                    return None
                big, proofs = found
                proofs[alternative.name] = (Multiple(factor, stated),)
                rows.append(Loosened(alternative.name, inequality, big))
                lemmas.append(Lemma(rows[-1].constraint, tuple(proofs[y] for y in names), names))
    after = without(problem, disjunction, [row.constraint for row in rows])
    return BigM(after, tuple(lemmas), disjunction, tuple(rows))


def _inequalities(stated: Constraint) -> Iterator[tuple[Constraint, Expr]]:
    """With any number on the right, and with the multiple of the stated constraint that it is."""
    for relation in ("<=", ">=") if stated.is_equality else (stated.relation,):
        found = replace(stated, relation=relation)
        if stated.lhs.is_number:
            found = Constraint(stated.rhs, REVERSED[relation], stated.lhs, stated.name)
        yield found, S.NegativeOne if stated.is_equality and relation == ">=" else S.One


def _least_m(
    problem: Problem, inequality: Constraint, others: dict[str, Region]
) -> tuple[Fraction, dict[str, tuple[Multiple, ...]]] | None:
    g, needs = inequality.function, defined_where(inequality.lhs, inequality.rhs)
    values, proofs = [], {}
    for name, region in others.items():
        if (extent := region.greatest(g)) is None:
            return None
        proofs[name] = extent.proof
        if extent.value is not None:
            if not all(holds_on(need.at(region.values), region.box) for need in needs):
                return None
            values.append(extent.value)
            proofs[name] = (*(Multiple(S.Zero, c) for c in region.facts if needs), *extent.proof)
    big = max(values, default=Fraction(0))
    if values and (grid := grid_of(g, set(problem.integers))):
        big = grid.at_most(big)
    return big if linear_terms(g) is not None else rounded_up(big), proofs
