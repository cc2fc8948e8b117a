"""What the reformulations of a disjunction share."""

from collections.abc import Iterable, Sequence

from sympy import Add, Expr, S, Symbol

from symopt._model.names import symbol
from symopt._model.problem import Alternative, Constraint, Disjunction, Problem
from symopt._reformulate.region import Region
from symopt._reformulate.rewrite import extended
from symopt._runtime.budget import Budget


def selectors_of(disjunction: Disjunction) -> tuple[str, ...]:
    return tuple(alternative.name for alternative in disjunction.alternatives)


def choosing(disjunction: Disjunction, chosen: Alternative) -> dict[Expr, Expr]:
    """The values of its binaries."""
    return {symbol(y): S.One if y == chosen.name else S.Zero for y in selectors_of(disjunction)}


def region_in(
    disjunction: Disjunction, chosen: Alternative, facts: Iterable[Constraint], budget: Budget
) -> Region:
    return Region((*facts, *chosen.constraints), budget, choosing(disjunction, chosen))


def without(
    problem: Problem,
    disjunction: Disjunction,
    constraints: Sequence[Constraint],
    variables: Sequence[Symbol] = (),
) -> Problem:
    """With these constraints, and that one binary is 1, in place of the disjunction."""
    one = Constraint(Add(*map(symbol, selectors_of(disjunction))), "=", S.One)
    others = tuple(each for each in problem.disjunctions if each is not disjunction)
    return extended(problem.replace(disjunctions=others), (*constraints, one), variables)
