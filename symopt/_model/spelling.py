"""Expressions as text in sympy's spelling, and back again without evaluating the text.

This is how saved results hold expressions. People's own input is the business of `symopt._read`.
"""

import keyword
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import sympy
from sympy import Add, Expr, Integer, Mul, S
from sympy.printing.str import StrPrinter

from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.numbers import checked_power, spell_rational

ROOT_VARIABLE = symbol("x#")
"""The variable inside a CRootOf. It is nobody's name, so no substitution reaches it."""

_DEEPEST = 120
_LARGEST_ROOT_DEGREE = 500
_CONSTANTS = {"E": S.Exp1, "I": S.ImaginaryUnit, "pi": S.Pi, "oo": S.Infinity}
_TOKEN = re.compile(r"\s*(Symbol\('(?:[^'\\]|\\.)*'\)|[A-Za-z_]\w*|[0-9]+|\*\*|\S)", re.A | re.S)


def _root(polynomial: Expr, index: Expr) -> Expr:
    degrees = (power.exp for power in polynomial.atoms(sympy.Pow))
    if any(not degree.is_Integer or degree > _LARGEST_ROOT_DEGREE for degree in degrees):
        raise InputError("the polynomial of this root is too large")
    return sympy.CRootOf(polynomial.xreplace({symbol("x"): ROOT_VARIABLE}), index)


_FUNCTION_NAMES = """
    Abs LambertW Max Min acos acosh asin asinh atan atanh cbrt ceiling cos cosh cot csc exp floor
    im log re sec sign sin sinh sqrt tan tanh
"""
_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    name: getattr(sympy, name) for name in _FUNCTION_NAMES.split()
} | {"CRootOf": _root}


class _Speller(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, variable: Expr) -> str:
        name: str = variable.name
        reserved = name in _CONSTANTS or name in _FUNCTIONS or keyword.iskeyword(name)
        if name.isascii() and name.isidentifier() and not reserved:
            return name
        return "Symbol('{}')".format(re.sub(r"['\\]", r"\\\g<0>", name))

    def _print_Rational(self, number: Expr) -> str:
        return spell_rational(Fraction(int(number.p), int(number.q)))

    _print_Integer = _print_Rational

    def _print_ComplexRootOf(self, root: Expr) -> str:
        return f"CRootOf({self._print(root.poly.as_expr(symbol('x')))}, {root.index})"


def spell(expression: Expr | Fraction | int) -> str:
    """The expression in sympy's spelling.

    >>> spell(sympy.sqrt(20) * symbol("lambda"))
    "2*sqrt(5)*Symbol('lambda')"
    """
    if isinstance(expression, Fraction | int):
        return spell_rational(expression)
    return str(_Speller().doprint(expression))


def is_spellable(expression: Expr) -> bool:
    """Whether it is made only of what `unspell` reads."""
    return all(
        part.is_Symbol or part.is_Rational or part.is_Add or part.is_Mul or part.is_Pow
        or part in _CONSTANTS.values() or type(part).__name__ in (*_FUNCTIONS, "ComplexRootOf")
        for part in sympy.preorder_traversal(expression)
    ) and not expression.atoms(sympy.core.function.AppliedUndef)  # fmt: skip


def unspell(text: str) -> Expr:
    """The expression that `spell` wrote. Anything else is an `InputError`.

    >>> unspell("80*sqrt(5) + 1/2")
    1/2 + 80*sqrt(5)
    """
    reader = _Reader(_TOKEN.findall(text.strip())[::-1])
    try:
        expression = Mul(*reader.sum(depth=0))
        if reader.tokens or expression.has(S.NaN, S.ComplexInfinity):
            raise ValueError(text)
    except InputError:
        raise
    except (ValueError, TypeError, IndexError, NotImplementedError, sympy.BasePolynomialError):
        raise InputError(f"{text[:60]!r} is not an exact expression") from None
    return expression


class _Reader:
    """Recursive descent. Each rule gives a list of factors, multiplied as late as possible so
    that sympy does not distribute a number over a sum and change the expression's shape."""

    def __init__(self, tokens: list[str]) -> None:
        self.tokens = tokens  # the next one is last

    def take(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in choices else None

    def sum(self, depth: int) -> list[Expr]:
        terms = [self.product(depth)]
        while sign := self.take("+", "-"):
            terms.append([Integer(-1 if sign == "-" else 1), *self.product(depth)])
        return terms[0] if len(terms) == 1 else [Add(*(Mul(*term) for term in terms))]

    def product(self, depth: int) -> list[Expr]:
        factors = self.power(depth)
        while operator := self.take("*", "/"):
            more = self.power(depth)
            factors += more if operator == "*" else [1 / factor for factor in more]
        return factors

    def power(self, depth: int) -> list[Expr]:
        if depth > _DEEPEST:
            raise InputError("this expression is nested too deeply")
        if self.take("-"):
            return [S.NegativeOne, *self.power(depth + 1)]
        base = self.atom(depth + 1)
        if self.take("**"):
            return [checked_power(Mul(*base), Mul(*self.power(depth + 1)))]
        return base

    def atom(self, depth: int) -> list[Expr]:
        token = self.tokens.pop()
        if token == "(":
            return self.closed(self.sum(depth))
        if token.startswith("Symbol("):
            return [symbol(re.sub(r"\\(.)", r"\1", token[8:-2]))]
        if token in _FUNCTIONS and self.take("("):
            arguments = [Mul(*self.sum(depth))]
            while self.take(","):
                arguments.append(Mul(*self.sum(depth)))
            return self.closed([_FUNCTIONS[token](*arguments)])
        if token.isascii() and token.isdigit():
            return [Integer(int(Decimal(token)))]
        if not token.isidentifier():
            raise ValueError(token)
        return [_CONSTANTS.get(token) or symbol(token)]

    def closed(self, factors: list[Expr]) -> list[Expr]:
        if not self.take(")"):
            raise ValueError("unclosed bracket")
        return factors
