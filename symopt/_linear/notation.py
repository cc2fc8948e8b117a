"""Sparse rational data as maths to be shown."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from symopt._model.blocks import Sentence, say, series
from symopt._model.linear import LinearProgram, Row
from symopt._model.maths import Combination, Grid, Maths, equals, formula, row
from symopt._model.names import symbol

_LONGEST_TUPLE = 6


def names_of(program: LinearProgram) -> list[str]:
    return [column.name for column in program.columns]


def combination(
    coefficients: Mapping[int, Fraction] | Sequence[Fraction],
    names: Sequence[str],
    constant: Fraction = Fraction(0),
    constant_first: bool = False,
) -> Maths:
    """sum(coefficient * name) + constant, in the order of the names."""
    pairs = coefficients.items() if isinstance(coefficients, Mapping) else enumerate(coefficients)
    terms = [(a, symbol(names[j])) for j, a in sorted(pairs) if a]
    if not terms:
        return constant
    return Combination(((constant, None), *terms) if constant_first else (*terms, (constant, None)))


def constraint_of(constraint: Row, names: Sequence[str]) -> Maths:
    left = combination(constraint.coefficients, names)
    lower, upper = constraint.lower, constraint.upper
    if lower is None:
        return left if upper is None else formula("{} ≤ {}", left, upper)
    if upper is None or lower == upper:
        return formula("{} ≥ {}" if upper is None else "{} = {}", left, lower)
    return formula("{} ≤ {} ≤ {}", lower, left, upper)


def objective_of(program: LinearProgram) -> Maths:
    return combination([x.cost for x in program.columns], names_of(program), program.constant)


def listed(names: Iterable[str]) -> Sentence:
    return series(map(symbol, names))


def at(point: Mapping[str, Fraction]) -> Sentence:
    """`(x, y) = (1, 0)`; or for many variables, those that are not zero."""
    if len(point) == 1:
        return series(equals(symbol(name), value) for name, value in point.items())
    if len(point) <= _LONGEST_TUPLE:
        return say("${} = {}$", row(map(symbol, point)), row(point.values()))
    nonzero = [equals(symbol(name), value) for name, value in point.items() if value]
    if not nonzero:
        return say("the origin")
    return say("{}{}", series(nonzero), " (the rest are 0)" if len(nonzero) < len(point) else "")


def matrix(rows: Iterable[Iterable[Maths]]) -> Grid:
    return Grid(tuple(tuple(entries) for entries in rows))


def interval(lower: Fraction | None, upper: Fraction | None) -> Maths:
    left = formula("(-∞") if lower is None else formula("[{}", lower)
    return formula("{}, {}", left, formula("∞)") if upper is None else formula("{}]", upper))


def agree(number: int, singular: str, plural: str) -> str:
    return singular if number == 1 else plural
