"""Sets sympy expressions as a person writes them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Mul, S, Symbol

from symopt._model.names import GREEK, Name, natural_order
from symopt._model.numbers import to_fraction
from symopt._write import numerals
from symopt._write.layout import (
    COMMA,
    DOT,
    GAP,
    MINUS,
    NEGATIVE,
    NOTHING,
    PLUS,
    SPACE,
    TIMES,
    Accented,
    Array,
    Atom,
    Box,
    Fenced,
    Radical,
    Role,
    Scripted,
    Stacked,
    is_compound,
    is_tall,
    items,
    relation,
    role,
    separated,
    sequence,
    words,
)

_CONSTANTS: dict[Basic, Box] = {
    S.Pi: Atom("π", Role.NAME),
    S.ImaginaryUnit: Atom("i", Role.FUNCTION),
    S.Infinity: Atom("∞", Role.SIGN),
    S.NegativeInfinity: sequence(NEGATIVE, Atom("∞", Role.SIGN)),
    S.NaN: words("undefined"),
    S.ComplexInfinity: words("undefined"),
    S.Reals: Atom("ℝ", Role.SIGN),
    S.EmptySet: Atom("∅", Role.SIGN),
    S.true: words("true"),
    S.false: words("false"),
}
_FENCES = {sympy.Abs: "||", sympy.floor: "⌊⌋", sympy.ceiling: "⌈⌉"}
_CONNECTIVES = {
    sympy.And: (SPACE, words("and"), SPACE),
    sympy.Or: (SPACE, words("or"), SPACE),
    sympy.Union: (Atom("∪", Role.OPERATOR),),
}
_RENAMED = {
    "Max": "max", "Min": "min", "asin": "arcsin", "acos": "arccos", "atan": "arctan",
    "LambertW": "W", "re": "Re", "im": "Im",
}  # fmt: skip
_ONE = numerals.integer(1)


def set_name(spelling: str) -> Box:
    """A variable's name with its decorations."""
    if (name := Name.parse(spelling)) is None:
        return words(spelling)
    base: Box = _letters(name.base)
    if name.accent:
        base = Accented(base, name.accent)
    below = separated(map(_letters, name.subscripts), COMMA)
    above = sequence(_superscript(name.superscript), *[Atom("′", Role.SIGN)] * name.primes)
    return Scripted(base, below, above) if below or above else base


def _letters(text: str) -> Atom:
    return Atom(GREEK.get(text, text), Role.NUMBER if text.isdigit() else Role.NAME)


def _superscript(text: str) -> Box:
    if text.startswith("("):
        return Fenced(_letters(text[1:-1]))
    if text.isalnum():
        return _letters(text)
    return sequence(*(Atom(sign.replace("-", "−"), Role.SIGN) for sign in text))


def signed_sum(terms: Iterable[Box]) -> Box:
    """The terms added up; a negative one is subtracted."""
    boxes: list[Box] = []
    for term in terms:
        first, *rest = items(term)
        boxes += [term] if not boxes else [MINUS, *rest] if first == NEGATIVE else [PLUS, term]
    return sequence(*boxes) if boxes else numerals.integer(0)


def product(factors: Iterable[Box]) -> Box:
    """The factors side by side, with a dot where two numbers would run together."""
    boxes: list[Box] = []
    for factor in factors:
        first = items(factor)[0]
        first = first.base if isinstance(first, Scripted) else first
        digits = role(first) is Role.NUMBER or isinstance(first, Stacked)
        boxes += [DOT if digits else TIMES, factor] if boxes else [factor]
    return sequence(*boxes) if boxes else _ONE


def as_factor(box: Box) -> Box:
    return Fenced(box) if is_compound(box) else box


class ExpressionSetter:
    """Terms follow the order of the variables. With `decimals`, 7/20 is written 0.35."""

    def __init__(self, order: Sequence[Symbol] = (), decimals: bool = False) -> None:
        self.order = order
        self.decimals = decimals
        self._ranks = {variable: rank for rank, variable in enumerate(order)}
        self._e_is_taken = any(variable.name == "e" for variable in order)

    def rational(self, value: Fraction) -> Box:
        if self.decimals and value.denominator > 1 and numerals.terminates(value):
            return numerals.exact_decimal(value)
        return numerals.fraction(value)

    def expression(self, value: Basic) -> Box:
        if value.is_Symbol:
            return set_name(value.name)
        if (rational := to_fraction(value)) is not None:
            return self.rational(rational)
        if value.is_Float:
            return numerals.rounded(value, 10) or words(str(value))
        if value in _CONSTANTS:
            return _CONSTANTS[value]
        if value.is_number and value.has(sympy.CRootOf):
            return self._algebraic(value)
        if value.is_Add:
            return signed_sum(map(self._term, self._terms(value)))
        if value.is_Mul or (value.is_Pow and value.exp.is_Rational and value.exp < 0):
            return self._quotient(value)
        if value.is_Pow or value is S.Exp1 or isinstance(value, sympy.exp):
            return self._power(*value.as_base_exp())
        return self._statement(value) or self._function(value)

    def _term(self, term: Expr) -> Box:
        return Fenced(self.expression(term)) if term.is_Add else self.expression(term)

    def _terms(self, total: Expr) -> list[Expr]:
        terms = sorted(total.args, key=self._term_key)
        negative = [term.as_coeff_Mul()[0].is_negative for term in terms]
        alike = len({_degree(term) for term in terms}) == 1 and not total.is_number
        return terms[::-1] if negative == [True, False] and not alike else terms  # 1 - x

    def _term_key(self, term: Expr) -> tuple[Any, ...]:
        """Variables before multipliers and parameters, high degrees first, constants last."""
        symbols = term.free_symbols
        foreign = any(x not in self._ranks for x in symbols)
        factors = [f for f in Mul.make_args(term) if f.free_symbols]
        powers = sorted((self._first_symbol(f), -_degree(f)) for f in factors)
        rest = sympy.default_sort_key(term.as_coeff_Mul()[1])
        return not symbols, foreign, -_degree(term), powers, term.has(S.ImaginaryUnit), rest

    def _first_symbol(self, value: Expr) -> tuple[int, list[str | int]]:
        last = len(self._ranks)
        keys = ((self._ranks.get(x, last), natural_order(x.name)) for x in value.free_symbols)
        return min(keys, default=(-1, []))

    def _factor_key(self, factor: Expr) -> tuple[Any, ...]:
        """Numbers, then parameters, variables, sums and functions."""
        base = factor.base if factor.is_Pow else factor
        kind = 0 if base.is_Number else 1 if base.is_Atom else 2 if base.is_Add else 3
        known = bool(factor.free_symbols & self._ranks.keys())
        place = self._first_symbol(factor)
        return not factor.is_number, kind, known, place, sympy.default_sort_key(factor)

    def _quotient(self, value: Expr) -> Box:
        first, *factors = Mul.make_args(value)
        if (coefficient := to_fraction(first)) is None:
            coefficient, factors = Fraction(1), [first, *factors]
        above, below = [], []
        for factor in sorted(factors, key=self._factor_key):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self.expression(factor))
        size, sign = abs(coefficient), NEGATIVE if coefficient < 0 else NOTHING
        if below or (value.is_number and size.denominator > 1):
            top, bottom = Fraction(size.numerator), Fraction(size.denominator)
            return sequence(sign, Stacked(self._scaled(top, above), self._scaled(bottom, below)))
        body = self._scaled(size, above)
        return sequence(sign, as_factor(body) if sign else body)

    def _scaled(self, size: Fraction, factors: list[Box]) -> Box:
        factors = factors if size == 1 else [self.rational(size), *factors]
        return factors[0] if len(factors) == 1 else product(map(as_factor, factors))

    def _power(self, base: Expr, exponent: Expr) -> Box:
        if base is S.Exp1:
            power = self.expression(exponent)
            if self._e_is_taken or is_tall(power):
                return sequence(Atom("exp", Role.FUNCTION), Fenced(power))
            letter = Atom("e", Role.NAME)
            return letter if exponent == 1 else Scripted(letter, above=power)
        body = self.expression(base)
        if exponent == 1:
            return body
        if exponent.is_Rational and exponent.p == 1 and exponent.q <= 4:
            return Radical(body, int(exponent.q))
        power = self.expression(exponent)
        if isinstance(power, Stacked) and exponent.is_Rational:
            power = sequence(power.numerator, Atom("/", Role.SIGN), power.denominator)
        if base.is_Symbol and isinstance(body, Scripted) and not body.above:
            return Scripted(body.base, body.below, power)
        whole = isinstance(body, Atom | Accented | Fenced)
        return Scripted(body if whole else Fenced(body), above=power)

    def _algebraic(self, value: Expr) -> Box:
        """A number with no form in radicals is shown by its first digits."""
        if digits := numerals.leading_digits(value):
            return digits
        real, imaginary = value.evalf(20).as_real_imag()
        parts = [numerals.leading_digits(part) or NOTHING for part in (real, imaginary)]
        parts[1] = sequence(parts[1], TIMES, _CONSTANTS[S.ImaginaryUnit])
        return signed_sum(parts if real else parts[1:])

    def _statement(self, value: Basic) -> Box | None:
        """Relations, sets and case distinctions."""
        if value.is_Relational:
            left, right = map(self.expression, value.args)
            return sequence(left, relation(value.rel_op), right)
        if type(value) in _CONNECTIVES:
            parts = ((self.expression(a), type(a) in _CONNECTIVES) for a in value.args)
            boxes = (Fenced(box) if nested else box for box, nested in parts)
            return separated(boxes, *_CONNECTIVES[type(value)])
        if isinstance(value, sympy.Interval):
            ends = self._listed(value.args[:2])
            return Fenced(ends, "[("[bool(value.left_open)], "])"[bool(value.right_open)])
        if isinstance(value, sympy.FiniteSet):
            return Fenced(self._listed(value.args), "{", "}")
        if isinstance(value, sympy.Piecewise):
            return Array(tuple((self.expression(f), self._case(c)) for f, c in value.args), "{")
        return None

    def _case(self, condition: Basic) -> Box:
        if condition is S.true:
            return words("otherwise")
        return sequence(words("if"), GAP, self.expression(condition))

    def _function(self, value: Basic) -> Box:
        kind = type(value)
        if kind in _FENCES:
            left, right = _FENCES[kind][0], _FENCES[kind][1]
            return Fenced(self._listed(value.args), left, right)
        arguments = value.args
        if kind in (sympy.Max, sympy.Min):
            arguments = sorted(arguments, key=self._term_key)
        name = Atom(_RENAMED.get(kind.__name__, kind.__name__), Role.FUNCTION)
        return sequence(name, Fenced(self._listed(arguments))) if arguments else name

    def _listed(self, values: Iterable[Basic]) -> Box:
        return separated(map(self.expression, values), COMMA)


def _degree(value: Expr) -> Fraction:
    """The degree of a polynomial, stretched to any expression, for ordering terms only."""
    if value.is_Pow and (exponent := to_fraction(value.exp)) is not None:
        return _degree(value.base) * exponent
    if value.is_Mul:
        return sum(map(_degree, value.args), Fraction(0))
    if value.is_Add:
        return max(map(_degree, Add.make_args(value)))
    return Fraction(bool(value.free_symbols))
