"""The values that a piecewise-affine function of integers can take."""

from collections.abc import Set
from dataclasses import dataclass
from fractions import Fraction

from sympy import Abs, Expr, Max, Min, S, Symbol

from symopt._model.certificates.integer import common_step
from symopt._model.numbers import to_fraction
from symopt._model.problem import affine_terms


@dataclass(frozen=True)
class Grid:
    """The numbers offset + k step, for every integer k."""

    offset: Fraction
    step: Fraction

    def at_most(self, limit: Fraction) -> Fraction:
        """The greatest of them that is not above the limit."""
        return limit - (limit - self.offset) % self.step

    def below(self, limit: Fraction) -> Fraction:
        return limit - ((limit - self.offset) % self.step or self.step)

    def above(self, limit: Fraction) -> Fraction:
        return self.at_most(limit) + self.step


def grid_of(expression: Expr, integers: Set[Symbol]) -> Grid | None:
    """A grid that holds its value at every integer point, if one is evident.

    >>> x = Symbol("x", real=True)
    >>> grid_of(6 * x + 4 * Abs(x - S.Half) + 1, {x})
    Grid(offset=Fraction(1, 1), step=Fraction(2, 1))
    """
    if not expression.free_symbols <= integers:
        return None
    terms = affine_terms(expression, frozenset(expression.atoms(Symbol, Abs, Max, Min)))
    if terms is None or (offset := to_fraction(terms.pop(S.One, S.Zero))) is None:
        return None
    steps = []
    for term, coefficient in terms.items():
        grids = [grid_of(argument, integers) for argument in term.args]
        if None in grids or (a := to_fraction(coefficient)) is None:
            return None
        steps.append(a * common_step([n for g in grids if g for n in (g.offset, g.step)]))
    return Grid(offset, common_step(steps))
