"""Points at which the sign of an expression can be proved, and the numbers found there."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import sympy
from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly
from sympy import Add, Expr, S, Symbol

from symopt._algebra import zero
from symopt._algebra.balls import ball, to_ball, to_enclosure
from symopt._algebra.conditions import Condition
from symopt._algebra.fields import THETA, Field, NotInFieldError, in_theta
from symopt._algebra.normal import factored
from symopt._algebra.roots import Root
from symopt._algebra.signs.domain import Domain
from symopt._algebra.systems import TooHardError
from symopt._model.numbers import Enclosure, Value, to_fraction, to_sympy
from symopt._model.problem import Constraint

Number: TypeAlias = Root | Expr | Enclosure

BITS = 256
_LARGEST_DEGREE = 16


class Point:
    """Values of the variables, and perhaps of the multipliers."""

    def ball(self, expression: Expr) -> arb:
        raise NotImplementedError

    def sign(self, expression: Expr) -> int | None:
        """Of an expression that is defined here; None if it is not decided."""
        raise NotImplementedError

    def number(self, expression: Expr) -> Number:
        raise NotImplementedError

    def value(self, expression: Expr) -> Value:
        """The number as it is given to the user."""
        return shown(self.number(expression))

    def has_value(self, expression: Expr, value: Value) -> bool:
        """Whether the value is that of the expression, or an enclosure of it."""
        bounds = to_enclosure(self.ball(expression)) if isinstance(value, Enclosure) else None
        return bool(bounds and is_shown_by(bounds, value)) or is_shown_by(
            self.number(expression), value
        )

    def decimal(self, expression: Expr) -> float:
        return float(self.ball(expression).mid())

    def holds(self, conditions: Iterable[Condition]) -> bool | None:
        """Whether all of them do. Each may rely on the earlier ones for being defined."""
        for condition in conditions:
            if (found := self.sign(condition.expression)) is None:
                return None
            if not condition.allows(found):
                return False
        return True


@dataclass(frozen=True)
class ExactPoint(Point):
    """Values are expressions in θ if there is a field, and may have parameters in them."""

    values: Mapping[Symbol, Expr]
    field: Field | None = None
    assumptions: tuple[Constraint, ...] = ()

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for points that were found in the same way."""
        return (self.field and self.field.generator, *self.values.values())

    @property
    def is_unwieldy(self) -> bool:
        """Its degree is so high that enclosures serve the reader better than exact values."""
        return self.field is not None and self.field.generator.degree > _LARGEST_DEGREE

    def extended(self, more: Mapping[Symbol, Expr]) -> "ExactPoint":
        return replace(self, values={**self.values, **more})

    def at(self, expression: Expr) -> Expr:
        """The value, in lowest terms as far as that is cheap."""
        value = expression.xreplace(self.values)
        if value.is_Atom:
            return value
        if self.field:
            with suppress(NotInFieldError):
                return in_theta(self.field.element(value))
        return _neat(value)

    def ball(self, expression: Expr) -> arb:
        with ctx.workprec(BITS):
            return ball(expression, self._balls)

    def sign(self, expression: Expr) -> int | None:
        value = expression.xreplace(self.values)
        if value.free_symbols - {THETA}:
            return self._domain.sign(value)
        if self.field is None or not value.has(THETA):
            return zero.sign(value)
        with suppress(NotInFieldError):
            return self.field.sign(self.field.element(value))
        if (bounds := self.ball(expression)).is_finite() and not bounds.contains(0):
            return 1 if bounds > 0 else -1
        return zero.sign(self._without_theta(value))

    def holds(self, conditions: Iterable[Condition]) -> bool | None:
        """With parameters: True if always, False if one never holds, and otherwise None."""
        if not self.is_parametric:
            return super().holds(conditions)
        verdict: bool | None = True
        for condition in conditions:
            here = Condition(self.at(condition.expression), condition.relation)
            if here.expression.has(S.NaN, S.ComplexInfinity):
                return False
            if not self._domain.prove(here):
                if self._domain.prove(here.negated()):
                    return False
                verdict = None
        return verdict

    def number(self, expression: Expr) -> Number:
        value = expression.xreplace(self.values)
        if self.field is None:
            return _neat(value)
        with suppress(NotInFieldError):
            return self.field.root(self.field.element(value))
        return _neat(self._without_theta(value))

    def value(self, expression: Expr) -> Value:
        """In radicals if the coordinates are, though its own polynomial may not show it."""
        if self.is_unwieldy and not self.at(expression).is_Rational:
            return to_enclosure(self.ball(expression)) or self.at(expression)
        value = shown(self.number(expression))
        if self.field and (not isinstance(value, Expr) or value.has(sympy.CRootOf)):
            parts = {x: shown(self.number(x)) for x in expression.free_symbols & self.values.keys()}
            if all(isinstance(v, Expr) and not v.has(sympy.CRootOf) for v in parts.values()):
                return _neat(expression.xreplace(parts | {THETA: self._without_theta(THETA)}))
        return value

    def simplified(self) -> "ExactPoint":
        """The same point, with a coordinate as θ if one will do."""
        if self.field is None or self.is_unwieldy:
            return self
        elements = list(map(self.field.element, [*self.values.values(), *self.field.radicals]))
        root, elements = self.field.rebased(elements)
        values = dict(zip(self.values, elements, strict=False))
        return algebraic_point(root, values, elements[len(values) :])

    @cached_property
    def is_parametric(self) -> bool:
        symbols = {x for value in self.values.values() for x in value.free_symbols}
        return bool(self.assumptions or symbols - {THETA})

    @cached_property
    def _domain(self) -> Domain:
        return Domain(self.assumptions)

    @cached_property
    def _balls(self) -> dict[Symbol, arb]:
        theta, bits = {}, BITS
        if self.field:
            numbers = (a for value in self.values.values() for a in value.atoms(sympy.Rational))
            bits += 1 << max((int(a.p).bit_length() for a in numbers), default=0).bit_length()
            theta = {THETA: self.field.generator.ball(2 * bits)}
        with ctx.workprec(2 * bits):
            return theta | {x: ball(value, theta) for x, value in self.values.items()}

    def _without_theta(self, value: Expr) -> Expr:
        assert self.field
        return value.xreplace({THETA: exact(self.field.generator)})


def algebraic_point(
    root: Root, values: Mapping[Symbol, fmpq_poly], radicals: Sequence[fmpq_poly] = ()
) -> ExactPoint:
    is_rational = all(value.degree() < 1 for value in values.values())
    field = None if is_rational else Field(root, tuple(map(in_theta, radicals)))
    return ExactPoint({x: in_theta(value) for x, value in values.items()}, field)


@dataclass(frozen=True)
class EnclosedPoint(Point):
    """The only solution of the equations in a small box. See `krawczyk.enclosed`."""

    equations: tuple[Expr, ...]
    balls: Mapping[Symbol, arb]
    zeros: Mapping[Symbol, Expr]  # the multipliers of the constraints that play no part

    def ball(self, expression: Expr) -> arb:
        with ctx.workprec(BITS):
            return ball(expression.xreplace(self.zeros), self.balls)

    def sign(self, expression: Expr) -> int | None:
        bounds = self.ball(expression)
        if not bounds.is_finite():
            return None
        if not bounds.contains(0):
            return 1 if bounds > 0 else -1
        return 0 if self._follows(expression.xreplace(self.zeros)) else None

    def number(self, expression: Expr) -> Number:
        bounds = _enclosed(self.ball(expression))
        guess = to_sympy(bounds.midpoint.limit_denominator(10**12))
        is_rational = bounds.lower <= guess <= bounds.upper and self.sign(expression - guess) == 0
        return guess if is_rational else bounds

    def _follows(self, expression: Expr) -> bool:
        """Whether it is a rational combination of the equations, term by term."""
        if expression == 0 or expression in self.equations or -expression in self.equations:
            return True
        forms = [_terms(part) for part in (*self.equations, expression)]
        terms = list(dict.fromkeys(term for form in forms for term in form))
        rows = [[form.get(term, 0) for term in terms] for form in forms]
        return bool(fmpq_mat(rows).rank() == fmpq_mat(rows[:-1]).rank())


def _terms(expression: Expr) -> dict[Expr, fmpq]:
    pairs = (term.as_coeff_Mul(rational=True) for term in Add.make_args(expression))
    return {term: fmpq(int(a.p), int(a.q)) for a, term in pairs}


def _neat(value: Expr) -> Expr:
    """The shortest of a few equal forms."""
    if value.is_Atom or sympy.count_ops(value) > 200 or value.has(S.NaN, S.ComplexInfinity):
        return value
    if value.has(sympy.LambertW):
        value = sympy.expand(value, log=False).replace(sympy.exp, _exp)
    forms = [factored(value), value]
    if all(abs(p.exp) <= 8 for p in value.atoms(sympy.Pow) if p.exp.is_Rational):
        forms.insert(0, sympy.expand(forms[0], power_exp=False, log=False))
    return min(forms, key=sympy.count_ops)


def _exp(exponent: Expr) -> Expr:
    """exp(W(a)) is a / W(a)."""
    multiple, w = exponent.as_coeff_Mul()
    return (
        (w.args[0] / w) ** multiple
        if isinstance(w, sympy.LambertW) and w.is_number
        else sympy.exp(exponent)
    )


def exact(number: Root | Expr) -> Expr:
    """As an expression, however long."""
    if not isinstance(number, Root):
        return number
    found = number.expression()
    return number.root_of() if found is None else found


def shown(number: Number) -> Value:
    if not isinstance(number, Root):
        return number
    expression = number.expression()
    return enclosure(number) if expression is None else expression


def enclosure(number: Number) -> Enclosure:
    """Raises `TooHardError` if it has parameters, or is too large to write down."""
    with ctx.workprec(BITS):
        return _enclosed(_ball(number))


def _enclosed(value: arb) -> Enclosure:
    if (bounds := to_enclosure(value)) is None:
        raise TooHardError
    return bounds


def compare(a: Number, b: Number) -> int | None:
    """The sign of a - b; None if it is not decided. Enclosures that overlap never are."""
    if isinstance(a, Root) and isinstance(b, Root):
        return a.compare(b)
    with ctx.workprec(BITS):
        if (gap := _ball(a) - _ball(b)).is_finite() and not gap.contains(0):
            return 1 if gap > 0 else -1
    if isinstance(a, Enclosure) or isinstance(b, Enclosure):
        return None
    first, second = exact(a), exact(b)
    return 0 if first == second else zero.sign(first - second)


def is_shown_by(number: Number, value: Value) -> bool:
    """Whether the value is the number, or an enclosure of it."""
    if not isinstance(value, Enclosure):
        if isinstance(number, Expr) and number.free_symbols:
            return zero.is_zero(number - to_sympy(value)) is True
        return compare(number, to_sympy(value)) == 0
    if isinstance(number, Enclosure):
        return value.lower <= number.lower and number.upper <= value.upper
    below, above = (compare(to_sympy(end), number) for end in (value.lower, value.upper))
    return below in (-1, 0) and above in (0, 1)


def whole(number: Number) -> int | None:
    """The number, if it is an integer."""
    value = to_fraction(shown(number))
    return int(value) if value is not None and value.denominator == 1 else None


def _ball(number: Number) -> arb:
    return number.ball(BITS) if isinstance(number, Root) else to_ball(number)
