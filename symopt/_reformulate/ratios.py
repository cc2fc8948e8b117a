"""A ratio constraint is multiplied by its denominator, once the sign of that is known."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from sympy import Add, Expr, Pow, S

from symopt._algebra.conditions import defined_where
from symopt._model.blocks import Block, Equation, Heading, display, say
from symopt._model.certificates.reformulation import Inference, Lemma, Multiple, SignCases
from symopt._model.numbers import to_sympy
from symopt._model.problem import Alternative, Constraint, Disjunction, Problem
from symopt._model.steps import Detail
from symopt._reformulate.region import Region, facts_of
from symopt._reformulate.rewrite import (
    REVERSED,
    Names,
    Rewrite,
    extended,
    is_piecewise_affine,
    linear_terms,
)
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Cleared(Rewrite):
    denominator: Expr
    ratios: tuple[Constraint, ...]
    sign: int | None  # None if the other constraints leave it open
    nearest: Fraction | None  # how near to zero they let it come

    def explain(self, detail: Detail) -> Iterator[Block]:
        d, sign = self.denominator, self.sign
        yield Heading("Ratios", 2)
        if sign is None:
            yield say(
                "To clear the denominator {} we need its sign, since a negative factor reverses an "
                "inequality. The other constraints allow either, so there are two alternatives:",
                d,
            )
            yield display(
                *(
                    Equation(old, "⇔", _cleared(old, d, way), say("if {}", _signed(d, way)))
                    for old in self.ratios
                    for way in (1, -1)
                )
            )
            return
        known = Constraint(d, ">=" if sign > 0 else "<=", to_sympy(self.nearest or 0))
        effect = "keeps the direction of" if sign > 0 else "reverses"
        if self.nearest == 0:
            template = "The other constraints give {}, and a denominator cannot be 0, so we add {}."
            yield say(template, known, _signed(d, sign))
        elif self.nearest is None:
            yield say(
                "The other constraints allow no point, so we may take it that {}.", _signed(d, sign)
            )
        else:
            yield say("The other constraints give {}.", known)
        yield say("So multiplying by {} {} an inequality:", d, effect)
        yield display(*(Equation(old, "⇔", _cleared(old, d, sign)) for old in self.ratios))


def denominator_of(constraint: Constraint) -> Expr | None:
    """Its one affine denominator, if multiplying by that leaves it piecewise affine."""
    sides = (constraint.lhs, constraint.rhs)
    bases = {p.base for side in sides for p in side.atoms(Pow) if p.exp == -1 and p.free_symbols}
    if len(bases) != 1 or linear_terms(d := bases.pop()) is None:
        return None
    cleared = _cleared(constraint, d, 1)
    is_plain = is_piecewise_affine(cleared.function) and not defined_where(cleared.lhs, cleared.rhs)
    return d if is_plain else None


def _signed(d: Expr, sign: int) -> Constraint:
    return Constraint(d, ">" if sign > 0 else "<", S.Zero)


def _cleared(ratio: Constraint, d: Expr, sign: int) -> Constraint:
    lhs, rhs = (Add(*(term * d for term in Add.make_args(side))) for side in (ratio.lhs, ratio.rhs))
    return Constraint(
        lhs, ratio.relation if sign > 0 else REVERSED[ratio.relation], rhs, ratio.name
    )


def _lemmas(ratios: tuple[Constraint, ...], d: Expr, sign: int, given: str = "") -> Iterator[Lemma]:
    for ratio in ratios:
        factor = d if ratio.is_equality else sign * d
        yield Lemma(_cleared(ratio, d, sign), ((Multiple(factor, ratio),),), given=given)


def clear_ratios(problem: Problem, names: Names, budget: Budget) -> Cleared | None:
    """Clears the first denominator, in every constraint that has it."""
    found = [(c, d) for c in problem.constraints if (d := denominator_of(c)) is not None]
    if not found:
        return None
    d = found[0][1]
    ratios = tuple(c for c, other in found if other == d)
    region = Region(facts_of(problem), budget)
    for sign in (1, -1):
        if (extent := region.greatest(-sign * d)) and (extent.value or 0) <= 0:
            proof = (*extent.proof, Multiple(S.Zero, ratios[0]))
            lemmas = Lemma(_signed(d, sign), (proof,)), *_lemmas(ratios, d, sign)
            kept = (_cleared(c, d, sign) if c in ratios else c for c in problem.constraints)
            nonzero = [_signed(d, sign)] if extent.value == 0 else []
            after = extended(problem.replace(constraints=tuple(kept)), nonzero)
            return Cleared(after, lemmas, d, ratios, sign, extent.value and -sign * extent.value)
    return _by_cases(problem, d, ratios, names)


def _by_cases(problem: Problem, d: Expr, ratios: tuple[Constraint, ...], names: Names) -> Cleared:
    selectors = {sign: names.numbered("y") for sign in (1, -1)}
    inferences: list[Inference] = [SignCases(d, (selectors[1].name, selectors[-1].name))]
    alternatives = []
    for sign, y in selectors.items():
        lemmas = list(_lemmas(ratios, d, sign, y.name))
        inferences += lemmas
        constraints = _signed(d, sign), *(lemma.constraint for lemma in lemmas)
        alternatives.append(Alternative(y.name, constraints))
    after = problem.replace(
        constraints=tuple(c for c in problem.constraints if c not in ratios),
        disjunctions=(*problem.disjunctions, Disjunction(tuple(alternatives))),
    )
    after = extended(after, binaries=list(selectors.values()))
    return Cleared(after, tuple(inferences), d, ratios, None, None)
