"""A normal form: an expression as a quotient of polynomials in a few generators.

The generators are the variables and the parts that are not rational in them, such as exp(x) or
sqrt(x + 1). Numerators are reduced by what is known of the generators (sqrt(u)^2 = u,
cos^2 = 1 - sin^2, the polynomial of a root). Every result equals the expression wherever the
expression is defined. The arithmetic is FLINT's.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import sympy
from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational, S

from symopt._algebra.conditions import subexpressions

Polynomial: TypeAlias = Any  # flint.fmpq_mpoly
Quotient: TypeAlias = tuple[Polynomial, Polynomial]

_LARGEST_MULTIPLE = 24  # exp(k x) is a power of exp(x) up to this k
_MOST_PRODUCTS = 1_000_000
_MOST_TERMS = 3000
_LARGEST_FACTORED_DEGREE = 120


class NoNormalFormError(ArithmeticError):
    """The polynomials would be too large, or the expression divides by zero."""


@lru_cache(maxsize=4096)
def factored(expression: Expr) -> Expr:
    """The expression over one denominator, cancelled and factored; itself if that is too large.

    >>> x = sympy.Symbol("x", real=True)
    >>> factored(1 / x + 1 / (1 - x) - 4)
    -(2*x - 1)**2/(x*(x - 1))
    >>> factored(sympy.sin(x) ** 2 + sympy.cos(x) ** 2 + x)
    x + 1
    """
    if expression.is_Atom:
        return expression
    try:
        ring = Ring(expression)
        numerator, denominator = ring.quotient(expression)
        factors = [*ring.factors(numerator), *(1 / f for f in ring.factors(denominator))]
    except NoNormalFormError:
        return expression
    product = Mul(*factors)
    return expression if product.has(S.NaN, S.ComplexInfinity) else product


@lru_cache(maxsize=4096)
def expanded(expression: Expr) -> Expr:
    """The reduced numerator over the denominator, both multiplied out."""
    try:
        ring = Ring(expression)
        numerator, denominator = ring.quotient(expression)
        top, extra = ring.reduced(numerator)
        return ring.expression(top) / ring.expression(denominator * extra)
    except NoNormalFormError:
        return expression


class Ring:
    """Polynomials in the generators of some expressions."""

    def __init__(self, *expressions: Expr) -> None:
        parts = list(subexpressions(*expressions))
        parts += [sympy.sin(part.args[0]) for part in parts if isinstance(part, sympy.cos)]
        rewritten = [other for part in parts if (other := _rewritten(part)) is not None]
        parts = list(subexpressions(*parts, *rewritten))
        self._units = _units([part for part in parts if _is_exponential(part)])
        found: dict[Expr, None] = {}
        for part in parts:
            if _is_exponential(part):
                bases = (base for base, _ in self._powers(part))
                found |= {b: None for b in bases if b is S.Exp1 or b != _base(part)}
            elif not (part.is_Rational or part.is_Add or part.is_Mul or part.is_Pow):
                found |= {part: None} if _rewritten(part) is None else {}
        self.generators = sorted(found, key=sympy.default_sort_key)
        self._inner_first = list(found)
        self._context = fmpq_mpoly_ctx.get(("g", len(found) or 1), "lex")
        self._one = self._context.constant(1)
        pairs = zip(self.generators, self._context.gens(), strict=False)
        self._known = {g: (polynomial, self._one) for g, polynomial in pairs}

    def quotient(self, part: Expr) -> Quotient:
        """A numerator and a denominator with no common factor."""
        if part not in self._known:
            self._known[part] = self._converted(part)
        return self._known[part]

    def expression(self, polynomial: Polynomial) -> Expr:
        if len(polynomial) > _MOST_TERMS:
            raise NoNormalFormError
        terms = []
        for powers, c in polynomial.terms():
            factors = [g ** int(k) for g, k in zip(self.generators, powers, strict=False) if k]
            terms.append(Mul(Rational(int(c.p), int(c.q)), *factors))
        return Add(*terms)

    def factors(self, polynomial: Polynomial) -> list[Expr]:
        """Expressions whose product is the polynomial, each as reduced and as small as it goes."""
        found = []
        for factor, times in self._split(polynomial):
            top, bottom = (factor, self._one) if len(factor) == 1 else self.reduced(factor)
            pieces = [(factor, 1)] if top == factor else self._split(top)
            pieces += [(piece, -k) for piece, k in self._split(bottom)]
            found += [self.expression(piece) ** (k * times) for piece, k in pieces]
        return found

    def reduced(self, polynomial: Polynomial) -> Quotient:
        """An equal quotient in which no generator has a power that its own equation can lower."""
        denominator = self._one
        for generator in reversed(self._inner_first):
            if not (equation := _equation(generator)):
                continue
            degree, value = equation
            j = self.generators.index(generator)
            if isinstance(generator, sympy.CRootOf):
                g = self._context.gen(j)
                polynomial %= sum(int(c) * g**k for k, c in enumerate(reversed(value)))
            elif polynomial.degrees()[j] >= degree:
                polynomial, extra = self._lowered(polynomial, j, degree, self.quotient(value))
                denominator *= extra
        return polynomial, denominator

    def _lowered(self, polynomial: Polynomial, j: int, degree: int, value: Quotient) -> Quotient:
        """Put the value for generator j to that degree."""
        layers: dict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
        for powers, coefficient in polynomial.terms():
            times, left = divmod(int(powers[j]), degree)
            layers[times][(*powers[:j], left, *powers[j + 1 :])] = coefficient
        top, bottom, most = *value, max(layers)
        terms = (
            _times(self._context.from_dict(layer), _raised(top, k) * _raised(bottom, most - k))
            for k, layer in layers.items()
        )
        return sum(terms), _raised(bottom, most)

    def _split(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        if polynomial.is_constant():
            return [(polynomial, 1)]
        if len(polynomial) > _MOST_TERMS or max(polynomial.degrees()) > _LARGEST_FACTORED_DEGREE:
            common = polynomial.term_content()
            return [(common, 1), (polynomial / common, 1)]
        constant, factors = polynomial.factor()
        return [(self._one * constant, 1), *((factor, int(k)) for factor, k in factors)]

    def _converted(self, part: Expr) -> Quotient:
        if part.is_Rational:
            return self._one * fmpq(int(part.p), int(part.q)), self._one
        if part.is_Add or part.is_Mul:
            return reduce(_sum if part.is_Add else _product, map(self.quotient, part.args))
        if (rewritten := _rewritten(part)) is not None:
            return self.quotient(rewritten)
        if not _is_exponential(part) and not part.is_Pow:
            raise NoNormalFormError
        powers = self._powers(part) if _is_exponential(part) else [(part.base, int(part.exp))]
        return reduce(_product, (_power(self.quotient(base), k) for base, k in powers))

    def _powers(self, part: Expr) -> list[tuple[Expr, int]]:
        """An exponential as a product of whole powers of its base and of generators."""
        base, powers = _base(part), []
        if part.is_Pow and part.exp.is_Add and part.exp.is_number and not base.is_number:
            return [(part, 1)]  # x^(pi - 1) is defined at 0, and x^pi / x is not
        for term, multiple in _exponent_terms(part):
            if term == 1 and base is not S.Exp1:
                whole = math.floor(multiple)
                powers += [(base, whole)] if whole else []
                multiple -= whole
            if multiple:
                unit = self._units[base, term] or abs(multiple)
                generator = base ** (Rational(unit.numerator, unit.denominator) * term)
                if not _is_exponential(generator) or _base(generator) != base:
                    return [(part, 1)]  # sympy has rewritten the generator into something else
                powers.append((generator, int(multiple / unit)))
        return powers


def _is_exponential(part: Expr) -> bool:
    return (
        part is S.Exp1 or isinstance(part, sympy.exp) or (part.is_Pow and not part.exp.is_Integer)
    )


def _base(exponential: Expr) -> Expr:
    return exponential.base if exponential.is_Pow else S.Exp1


def _exponent_terms(exponential: Expr) -> list[tuple[Expr, Fraction]]:
    exponent = S.One if exponential is S.Exp1 else exponential.exp
    pairs = (term.as_coeff_Mul(rational=True) for term in Add.make_args(exponent))
    return [(term, Fraction(int(c.p), int(c.q))) for c, term in pairs]


def _units(exponentials: list[Expr]) -> dict[tuple[Expr, Expr], Fraction | None]:
    """For each base and term of an exponent, a number of which all its multiples are multiples."""
    multiples: dict[tuple[Expr, Expr], list[Fraction]] = defaultdict(list)
    for part in exponentials:
        for term, multiple in _exponent_terms(part):
            is_root = term == 1 and _base(part) is not S.Exp1
            multiples[_base(part), term] += [multiple % 1, Fraction(1)] if is_root else [multiple]
    units: dict[tuple[Expr, Expr], Fraction | None] = {}
    for key, found in multiples.items():
        top = math.gcd(*(multiple.numerator for multiple in found))
        unit = Fraction(top, math.lcm(*(multiple.denominator for multiple in found)))
        units[key] = unit if max(map(abs, found)) <= _LARGEST_MULTIPLE * unit else None
    return units


def _rewritten(part: Expr) -> Expr | None:
    """The function in terms of exp, sin and cos, if it is a quotient of those."""
    if not isinstance(part, sympy.Function) or len(part.args) != 1:
        return None
    u = part.args[0]
    if isinstance(part, sympy.sinh | sympy.cosh | sympy.tanh):
        odd, even = sympy.exp(u) - sympy.exp(-u), sympy.exp(u) + sympy.exp(-u)
        return {sympy.sinh: odd / 2, sympy.cosh: even / 2, sympy.tanh: odd / even}[part.func]
    if isinstance(part, sympy.tan | sympy.cot | sympy.sec | sympy.csc):
        top = {sympy.tan: sympy.sin(u), sympy.cot: sympy.cos(u)}.get(part.func, S.One)
        return top / (sympy.cos(u) if isinstance(part, sympy.tan | sympy.sec) else sympy.sin(u))
    return None


def _equation(generator: Expr) -> tuple[int, Any] | None:
    """A power of the generator and its value; for a root, the coefficients of its polynomial."""
    if isinstance(generator, sympy.CRootOf):
        return generator.poly.degree(), generator.poly.all_coeffs()
    if generator is S.ImaginaryUnit:
        return 2, S.NegativeOne
    if generator.is_Pow and generator.exp.is_Rational and generator.exp.p == 1:
        return int(generator.exp.q), generator.base
    if isinstance(generator, sympy.cos):
        return 2, 1 - sympy.sin(generator.args[0]) ** 2
    if isinstance(generator, sympy.Abs) and not generator.has(S.ImaginaryUnit, sympy.CRootOf):
        return 2, generator.args[0] ** 2
    return None


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) * len(b) > _MOST_PRODUCTS:
        raise NoNormalFormError
    return a * b


def _raised(polynomial: Polynomial, k: int) -> Polynomial:
    if k < 2 or polynomial.is_zero():
        return polynomial**k
    if len(polynomial) > 1 and k > 4 * _LARGEST_FACTORED_DEGREE:
        raise NoNormalFormError
    half = _raised(polynomial, k // 2)
    return _times(_times(half, half), polynomial ** (k % 2))


def _cancelled(numerator: Polynomial, denominator: Polynomial) -> Quotient:
    common = numerator.gcd(denominator)
    return numerator / common, denominator / common


def _sum(a: Quotient, b: Quotient) -> Quotient:
    if a[1] == b[1]:
        return _cancelled(a[0] + b[0], a[1])
    left, right = _cancelled(a[1], b[1])
    return _cancelled(_times(a[0], right) + _times(b[0], left), _times(a[1], right))


def _product(a: Quotient, b: Quotient) -> Quotient:
    return _cancelled(_times(a[0], b[0]), _times(a[1], b[1]))


def _power(a: Quotient, k: int) -> Quotient:
    top, bottom = a if k >= 0 else a[::-1]
    if bottom.is_zero():
        raise NoNormalFormError
    return _raised(top, abs(k)), _raised(bottom, abs(k))
