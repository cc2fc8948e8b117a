"""Is this zero, and what is the sign of this number? The answer is proved, or it is None.

A number that is not zero shows itself in ball arithmetic. That one is zero follows from its normal
form or, if it is algebraic, from being closer to zero than any other of its degree and height.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

import sympy
from flint import arb, ctx, fmpz
from sympy import Add, Expr, Mul, S

from symopt._algebra.balls import Point, ball, to_ball
from symopt._algebra.conditions import Condition, defined_where, subexpressions
from symopt._algebra.normal import NoNormalFormError, Ring, factored
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._model.problem import Constraint

_MOST_BITS = 1 << 18
_LARGEST_LOG_MULTIPLE = 1000
_SAMPLES = 24


def sign(number: Value | int) -> int | None:
    """-1, 0 or 1; None if that is not decided, or it is not a real number.

    >>> sign(sympy.sqrt(5 + 2 * sympy.sqrt(6)) - sympy.sqrt(2) - sympy.sqrt(3))
    0
    >>> sign(sympy.exp(sympy.pi) - sympy.pi**sympy.E), sign(sympy.I)
    (1, None)
    """
    if isinstance(number, Enclosure):
        lower, upper = sign(number.lower), sign(number.upper)
        return lower if lower == upper else None
    if isinstance(number, Fraction | int):
        return (number > 0) - (number < 0)
    return sign(int(number.p)) if number.is_Rational else _sign(number)


def is_zero(expression: Expr | Fraction | int) -> bool | None:
    """Whether it is zero at every real point where it is defined.

    >>> x = sympy.Symbol("x", real=True)
    >>> is_zero(sympy.sin(2 * x) - 2 * sympy.sin(x) * sympy.cos(x)), is_zero(abs(x) - x)
    (True, False)
    """
    expression = to_sympy(expression)
    if expression.is_Rational:
        return bool(expression == 0)
    if expression.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, sympy.Float):
        return None
    if expression.is_number and (found := sign(expression)) is not None:
        return found == 0
    if any(_ball_sign(expression, point, 128) for point in _samples(expression)):
        return False
    if not _is_complex(expression):
        return True if _vanishes(expression) else None
    if factored(expression) == 0:
        return True
    parts = [sign(part) for part in expression.as_real_imag()] if expression.is_number else [None]
    return False if any(parts) else True if parts == [0, 0] else None


def sign_at(expression: Expr, point: Point) -> int | None:
    """The sign at a point, or throughout a box of enclosures. None if it may be undefined."""
    if (found := _ball_sign(expression, point, 128)) is not None:
        return found
    exact = {x: to_sympy(v) for x, v in point.items() if not isinstance(v, Enclosure)}
    if not expression.free_symbols <= exact.keys():
        return _ball_sign(expression, point, 1024)
    if not is_defined_at(expression, point):
        return None
    return sign(expression.xreplace(exact))


def is_defined_at(expression: Expr, point: Point) -> bool | None:
    """Whether the expression is a real number there."""
    for condition in defined_where(expression):
        found = sign_at(condition.expression, point)
        if found is None or not condition.allows(found):
            return None if found is None else False
    return True


def holds_at(conditions: Iterable[Constraint | Condition], point: Point) -> bool | None:
    """Whether all of them hold. One that is undefined at the point does not."""
    verdict: bool | None = True
    for given in conditions:
        condition = Condition.of(given)
        sides = (given.lhs, given.rhs) if isinstance(given, Constraint) else (given.expression,)
        defined = [is_defined_at(side, point) for side in sides]
        found = sign_at(condition.expression, point) if all(defined) else None
        if False in defined or (found is not None and not condition.allows(found)):
            return False
        verdict = None if found is None else verdict
    return verdict


@lru_cache(maxsize=4096)
def _sign(number: Expr) -> int | None:
    if not number.is_number or _is_complex(number):
        return None
    if (found := _ball_sign(number, {}, 128)) is not None:
        return found
    if not is_defined_at(number, {}):
        return None
    if (settled := _settled(number)) != number:
        return sign(settled)
    if _vanishes(number):
        return 0
    attempts = (_ball_sign(number, {}, bits) for bits in (512, 4096, 32768))
    return next((s for s in attempts if s is not None), None) or _algebraic_sign(number)


def _ball_sign(expression: Expr, point: Point, bits: int) -> int | None:
    with ctx.workprec(bits):
        value = ball(expression, {x: to_ball(v) for x, v in point.items()})
        if not value.is_finite():
            return None
        return 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None


def _is_complex(expression: Expr) -> bool:
    roots = expression.atoms(sympy.CRootOf)
    return expression.has(S.ImaginaryUnit) or not all(root.is_real for root in roots)


def _samples(expression: Expr) -> Iterator[Point]:
    variables = sorted(expression.free_symbols, key=str)
    draw = random.Random(0)
    for attempt in range(_SAMPLES if variables else 0):
        size = (2000, 300, 50_000)[attempt % 3]
        least = 1 if attempt % 2 else -size
        yield {x: Fraction(draw.randint(least, size), 997) for x in variables}


def _settled(number: Expr) -> Expr:
    """The number with 0 or 1 for an argument that equals it in disguise, where balls fail."""
    for part in subexpressions(number):
        is_root = part.is_Pow and not part.exp.is_Integer
        if (is_root or isinstance(part, sympy.Function)) and not part.args[0].is_Rational:
            for plain in (S.Zero, S.One, S.NegativeOne):
                if sign(part.args[0] - plain) == 0:
                    return number.xreplace({part: part.func(plain, *part.args[1:])})
    return number


def _vanishes(expression: Expr) -> bool:
    """Whether one of a few rewritings shows the expression to be zero."""
    for rewrite in (None, _with_plain_arguments, _with_logs_split, with_angles_split):
        expression = rewrite(expression) if rewrite else expression
        try:
            ring = Ring(expression)
            numerator = ring.expression(ring.reduced(ring.quotient(expression)[0])[0])
        except NoNormalFormError:
            continue
        if numerator == 0 or _coefficients_vanish(numerator) or _logs_cancel(numerator):
            return True
    return False


def _with_plain_arguments(expression: Expr) -> Expr:
    """Equal arguments are written alike, and exp(W(a)) becomes a / W(a)."""
    if expression.is_Atom or isinstance(expression, sympy.CRootOf):
        return expression
    arguments = [_with_plain_arguments(argument) for argument in expression.args]
    if expression.is_Pow and not expression.exp.is_Integer:
        return factored(arguments[0]) ** sympy.expand_mul(factored(arguments[1]))
    if isinstance(expression, sympy.exp):
        return Mul(*map(_exp, Add.make_args(sympy.expand_mul(factored(arguments[0])))))
    if isinstance(expression, sympy.Function):
        arguments = [factored(argument) for argument in arguments]
    return expression.func(*arguments)


def _exp(term: Expr) -> Expr:
    multiple, rest = term.as_coeff_Mul()
    if isinstance(rest, sympy.LambertW) and rest.is_number:
        return (rest.args[0] / rest) ** multiple
    return sympy.exp(term)


def _with_logs_split(expression: Expr) -> Expr:
    """log(u v) = log|u| + log|v| wherever the left side is defined; a^u = exp(u log a)."""
    powers = expression.replace(
        lambda part: part.is_Pow and not part.exp.is_Rational and part.base.is_Rational,
        lambda part: Mul(
            *map(sympy.exp, Add.make_args(sympy.expand_mul(part.exp * _log_of_size(part.base))))
        ),
    )
    return powers.replace(sympy.log, _log_of_size)


def _log_of_size(u: Expr) -> Expr:
    if u.is_Rational and max(abs(u.p), u.q) < 10**30:
        primes = [*fmpz(abs(u.p)).factor(), *((p, -k) for p, k in fmpz(u.q).factor())]
        return Add(*(int(k) * sympy.log(int(p)) for p, k in primes))
    if u.is_Mul:
        return Add(*map(_log_of_size, u.args))
    if u.is_Pow or isinstance(u, sympy.exp):
        return u.exp * _log_of_size(u.base)
    if isinstance(u, sympy.LambertW) and u.is_number:
        return _log_of_size(u.args[0]) - u
    if u.is_number and (direction := sign(u)):
        return sympy.log(direction * u)
    return sympy.log(sympy.Abs(u))


def with_angles_split(expression: Expr) -> Expr:
    """By the addition formulas, unless a multiple is large."""
    waves = expression.atoms(sympy.sin, sympy.cos, sympy.tan)
    multiples = (t.as_coeff_Mul()[0] for wave in waves for t in Add.make_args(wave.args[0]))
    if any(abs(multiple) > 24 for multiple in multiples):
        return expression
    return expression.xreplace({wave: sympy.expand_trig(wave) for wave in waves})


def _by_transcendental_part(polynomial: Expr) -> dict[Expr, Expr]:
    """The algebraic coefficient of each product of other factors."""
    groups: dict[Expr, list[Expr]] = defaultdict(list)
    for term in Add.make_args(polynomial):
        algebraic, other = sympy.sift(Mul.make_args(term), _is_algebraic, binary=True)
        groups[Mul(*other)].append(Mul(*algebraic))
    return {key: Add(*terms) for key, terms in groups.items()}


def _coefficients_vanish(polynomial: Expr) -> bool:
    return all(_algebraic_sign(c) == 0 for c in _by_transcendental_part(polynomial).values())


def _logs_cancel(polynomial: Expr) -> bool:
    """A sum of rational multiples of logarithms is zero if the product behind it is 1."""
    product = S.One
    for key, multiple in _by_transcendental_part(polynomial).items():
        if not (isinstance(key, sympy.log) and multiple.is_Rational):
            return False
        if max(abs(multiple.p), multiple.q) > _LARGEST_LOG_MULTIPLE:
            return False
        product *= key.args[0] ** multiple
    return _algebraic_sign(product - 1) == 0


def _is_algebraic(number: Expr) -> bool:
    return _height(number) < math.inf


def _algebraic_sign(number: Expr) -> int | None:
    """By Liouville's inequality: if a is not 0, then |a| >= 2^(-degree * height)."""
    if not _is_algebraic(number):
        return None
    if (found := _ball_sign(number, {}, 128)) is not None:
        return found
    degree = math.prod(_degree(part) for part in subexpressions(number))
    if degree > _MOST_BITS:
        return None
    gap = bits = math.ceil(degree * _height(number)) + 8
    while (bits := 2 * bits + 64) < _MOST_BITS:
        with ctx.workprec(bits):
            value = ball(number)
            if value > 0 or value < 0:
                return 1 if value > 0 else -1
            if abs(value) < arb(2) ** -gap:
                return 0
    return None


def _degree(part: Expr) -> int:
    """A bound on the degree of this part over a field that holds its arguments."""
    if isinstance(part, sympy.CRootOf):
        return int(part.poly.degree())
    if isinstance(part, sympy.sin | sympy.cos):
        return 2 * int((part.args[0] / S.Pi).q)
    return int(part.exp.q) if part.is_Pow else 1


@lru_cache(maxsize=4096)
def _height(number: Expr) -> float:
    """A bound on the absolute logarithmic height, in bits; infinite unless plainly algebraic."""
    if number.is_Rational:
        return int(max(abs(number.p), number.q)).bit_length()
    if isinstance(number, sympy.CRootOf):
        length = sum(abs(int(c)) for c in number.poly.all_coeffs())
        return length.bit_length() / int(number.poly.degree())
    if isinstance(number, sympy.sin | sympy.cos):
        return 2 if (number.args[0] / S.Pi).is_Rational else math.inf
    if number.is_Pow and number.exp.is_Rational:
        return abs(float(number.exp)) * _height(number.base)
    if isinstance(number, Add | Mul | sympy.Abs | sympy.Max | sympy.Min):
        return sum(map(_height, number.args)) + (len(number.args) if number.is_Add else 0)
    return math.inf
