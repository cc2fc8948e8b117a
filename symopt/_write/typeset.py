"""Sets any `Maths` of the model as boxes."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

import sympy
from sympy import Basic, Expr, MatrixBase

from symopt._model.blocks import Sentence
from symopt._model.maths import (
    Approx,
    Combination,
    Factor,
    Formula,
    Frac,
    Grid,
    Marked,
    Maths,
    Rounded,
)
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, Value, to_fraction, to_sympy
from symopt._model.problem import Constraint
from symopt._write import numerals
from symopt._write.expressions import ExpressionSetter, as_factor, product, signed_sum
from symopt._write.layout import (
    COMMA,
    GAP,
    NEGATIVE,
    NOTHING,
    SPACE,
    Array,
    Box,
    Fenced,
    Framed,
    Stacked,
    items,
    relation,
    sequence,
    words,
)
from symopt._write.templates import set_template

_LONGEST_POLYNOMIAL = 90  # characters; a longer one tells the reader nothing


class Typesetter(ExpressionSetter):
    def __call__(self, value: Maths | Sentence) -> Box:
        match value:
            case str():
                return words(value)
            case Formula(pieces, holes):
                return set_template(pieces, [self(hole) for hole in holes])
            case Sentence(parts):
                return sequence(*map(self.inline, parts))
            case Frac(numerator, denominator):
                return Stacked(self(numerator), self(denominator))
            case Combination(terms):
                return signed_sum(self.term(a, item) for a, item in terms if a != 0)
            case Factor(factor):
                return as_factor(self(factor))
            case Marked(marked):
                return Framed(self(marked))
            case Grid(rows, brackets, rule_before):
                return Array(self._cells(rows), brackets, rule_before)
            case MatrixBase():
                return Array(self._cells(value.tolist()))
            case Constraint(lhs, sign, rhs):
                return sequence(self(lhs), relation(sign), self(rhs))
        return self._number(value)

    def inline(self, value: Maths) -> Box:
        """Within a sentence, a comma needs no gap after it."""
        boxes = items(self(value))
        pairs = pairwise((NOTHING, *boxes))
        return sequence(*(SPACE if pair == (COMMA, GAP) else pair[1] for pair in pairs))

    def _number(self, value: object) -> Box:
        match value:
            case int() | Fraction():
                return self.rational(Fraction(value))
            case float():
                return numerals.rounded(value, 10) or self.expression(sympy.Float(value))
            case Enclosure():
                return numerals.rounded(value, numerals.known_digits(value)) or NOTHING
            case Rounded(number, digits):
                return numerals.rounded(number, digits) or self(number)
            case Approx(number):
                return sequence(self(number), self._gloss(number))
            case Basic():
                return self.expression(value)
        raise TypeError(f"{value!r} is not maths")

    def _cells(self, rows: Iterable[Iterable[Maths]]) -> tuple[tuple[Box, ...], ...]:
        return tuple(tuple(map(self, cells)) for cells in rows)

    def term(self, coefficient: Fraction | int | Expr, item: Maths | None) -> Box:
        """Coefficient times item, with the sign in front and no factor of 1."""
        if item is None:
            return self(coefficient)
        factor = to_sympy(coefficient)
        negative = not factor.is_Add and factor.could_extract_minus_sign()
        size = -factor if negative else factor
        factors = [self(item)] if size == 1 else [self(size), self(item)]
        return sequence(NEGATIVE if negative else NOTHING, product(map(as_factor, factors)))

    def _gloss(self, value: Value) -> Box:
        """What helps to read an exact value: its decimal, or the polynomial that defines it."""
        if (rational := to_fraction(value)) is not None:
            short = rational.denominator < 7 and abs(rational.numerator) < 20
            if short or (rational.denominator == 1 and abs(rational) < 10**15):
                return NOTHING
            if numerals.terminates(rational, 4) and abs(rational) < 10**8:
                return sequence(relation("="), numerals.exact_decimal(rational))
        elif not isinstance(value, Expr) or value.has(sympy.Float):
            return NOTHING
        elif value.has(sympy.CRootOf):
            return self._defining_polynomial(value)
        decimal = numerals.rounded(value)
        return sequence(relation("≈"), decimal) if decimal else NOTHING

    def _defining_polynomial(self, value: Expr) -> Box:
        scale, root = value.as_coeff_Mul()
        if not isinstance(root, sympy.CRootOf):
            return NOTHING
        t = symbol("t")
        polynomial = sympy.Poly(root.poly.as_expr(t / scale), t).clear_denoms()[1].primitive()[1]
        if len(str(polynomial.as_expr())) > _LONGEST_POLYNOMIAL:
            kind = words(f"a root of a polynomial of degree {polynomial.degree()}")
            return sequence(GAP, Fenced(kind))
        positive = polynomial if polynomial.LC() > 0 else -polynomial
        return sequence(GAP, Fenced(sequence(words("a root of "), self(positive.as_expr()))))
