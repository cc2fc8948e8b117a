"""A disjunction by its convex hull: each alternative constrains its own copy of the variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import Add, S, Symbol

from symopt._model.blocks import Block, Equation, Heading, display, say, series
from symopt._model.certificates.reformulation import Copies, Lemma, Multiple
from symopt._model.maths import joined
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.problem import Alternative, Constraint, Disjunction, Problem
from symopt._model.steps import Detail
from symopt._reformulate.disjunctions import region_in, selectors_of, without
from symopt._reformulate.region import Region
from symopt._reformulate.rewrite import Names, Rewrite, sum_of, variables_first
from symopt._runtime.budget import Budget

Derived = tuple[Constraint, tuple[Multiple, ...]]  # with its proof where its alternative is chosen


@dataclass(frozen=True)
class Hull(Rewrite):
    disjunction: Disjunction
    sums: tuple[Constraint, ...]
    scaled: tuple[tuple[Constraint, ...], ...]  # by alternative
    bounds: tuple[tuple[Constraint, ...], ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        selectors = [symbol(y) for y in selectors_of(self.disjunction)]
        yield Heading(say("Convex hull for {}", series(selectors)), 2)
        yield say(
            "Exactly one of these binaries is 1. We split {} of the disjunction into one copy for "
            "each alternative:",
            "the variable" if len(self.sums) == 1 else "each variable",
        )
        yield from _listed([[each] for each in self.sums])
        yield say("An alternative constrains its own copies, with each constant times its binary:")
        yield from _listed(self.scaled)
        if any(self.bounds):
            yield say("The bounds of the variables are multiplied in the same way:")
            yield from _listed(self.bounds)
        yield say(
            "So the copies of the chosen alternative equal the variables, and the rest are 0."
        )


def _listed(groups: Sequence[Sequence[Constraint]]) -> Iterator[Block]:
    if rows := [Equation(joined(group, ",  ")) for group in groups if group]:
        yield display(*rows)


def hull(
    problem: Problem,
    disjunction: Disjunction,
    facts: Sequence[Constraint],
    names: Names,
    budget: Budget,
) -> Hull | None:
    """None unless the alternatives are affine, have nothing strict, and are bounded."""
    stated = [c for alternative in disjunction.alternatives for c in alternative.constraints]
    if any(c.is_strict or variables_first(c) is None for c in stated):
        return None
    used = set().union(*(c.function.free_symbols for c in stated))
    variables = [x for x in problem.variables if x in used]
    whole = Region(facts, budget)
    limits = [_limits(disjunction, a, variables, whole) for a in disjunction.alternatives]
    if any(found is None for found in limits):
        return None
    selectors = selectors_of(disjunction)
    copies: dict[Symbol, tuple[Symbol, Symbol]] = {}
    scaled, bounds = list[tuple[Constraint, ...]](), list[tuple[Constraint, ...]]()
    lemmas = []
    for alternative, found in zip(disjunction.alternatives, limits, strict=True):
        y, number = symbol(alternative.name), names.next_copy()
        own = {x: names.raised(x, f"({number})") for x in variables}
        copies |= {copy: (x, y) for x, copy in own.items()}
        given = [(c, (Multiple(S.One, c),)) for c in alternative.constraints]
        for shown, derived in ((scaled, given), (bounds, found or [])):
            shown.append(tuple(_scaled(c, own, y) for c, _ in derived))
            for new, (_, proof) in zip(shown[-1], derived, strict=True):
                sums = tuple(proof if name == y.name else () for name in selectors)
                lemmas.append(Lemma(new, sums, selectors))
    totals = [
        Constraint(x, "=", Add(*(c for c, (v, _) in copies.items() if v == x))) for x in variables
    ]
    lemmas = [*(Lemma(total, ((),) * len(selectors), selectors) for total in totals), *lemmas]
    after = without(problem, disjunction, [lemma.constraint for lemma in lemmas], list(copies))
    products = Copies({copy.name: (x.name, y.name) for copy, (x, y) in copies.items()})
    return Hull(
        after, (products, *lemmas), disjunction, tuple(totals), tuple(scaled), tuple(bounds)
    )


def _scaled(constraint: Constraint, copies: dict[Symbol, Symbol], y: Symbol) -> Constraint:
    parts = variables_first(constraint)
    assert parts is not None
    terms, relation, side = parts
    if constraint.is_equality and constraint.lhs.is_number:  # keep the sign of its function
        return Constraint(to_sympy(side) * y, "=", sum_of(terms).xreplace(copies), constraint.name)
    return Constraint(sum_of(terms).xreplace(copies), relation, to_sympy(side) * y, constraint.name)


def _limits(
    disjunction: Disjunction, alternative: Alternative, variables: Sequence[Symbol], whole: Region
) -> list[Derived] | None:
    """The bounds that the alternative needs besides its own constraints; None if one is missing."""
    alone = Region(alternative.constraints, whole.budget)
    both = region_in(disjunction, alternative, whole.facts, whole.budget)
    found: list[Derived] = []
    for x in variables:
        for sign, relation in ((-1, ">="), (1, "<=")):
            own, outer = alone.greatest(sign * x), whole.greatest(sign * x)
            if own and own.value is not None and not (outer and (outer.value or 0) < own.value):
                continue
            if (extent := outer or both.greatest(sign * x)) is None:
                return None
            side = to_sympy(sign * (extent.value or 0))
            found.append((Constraint(x, relation, side), extent.proof))  # type: ignore[arg-type]
    return found
