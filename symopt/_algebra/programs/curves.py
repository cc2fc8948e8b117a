"""What holds along a curve x(t) for all large t. Limits beyond rational functions are sympy's."""

from collections.abc import Iterable, Mapping

import sympy
from sympy import Add, Dummy, Expr, Poly, S, Symbol

from symopt._algebra.conditions import Condition, defined_where, subexpressions
from symopt._algebra.intervals import span
from symopt._algebra.zero import is_zero, sign, sign_at

T = Dummy("t", positive=True)

_WHOLE = Dummy("n", positive=True, integer=True)
_FAR = 10**40  # a sign that sympy finds must also show here
WAVES = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)


class Path:
    """Coordinates as functions of `T`. If only whole values count, sin(2 π t) is 0."""

    def __init__(self, coordinates: Mapping[Symbol, Expr], is_whole: bool = False) -> None:
        self.coordinates, self.is_whole = coordinates, is_whole
        self.uses_sympy = False

    def holds(self, conditions: Iterable[Condition]) -> bool:
        """Whether the curve is real, and all of them are proved to hold, from some t on."""
        for condition in (*defined_where(*self.coordinates.values()), *conditions):
            found = self.sign(condition.expression)
            if found is None or not condition.allows(found):
                return False
        return True

    def fails(self, conditions: Iterable[Condition]) -> bool:
        """Whether one of them is proved to fail from some t on."""
        for condition in conditions:
            if (found := self.sign(condition.expression)) is None:
                return False
            if not condition.allows(found):
                return True
        return False

    def along(self, function: Expr) -> Expr:
        """The function of t, with each abs, max and min as it turns out in the end."""
        function = function.xreplace(self.coordinates)
        if self.is_whole and _oscillates(function):
            function = function.xreplace({T: _WHOLE}).xreplace({_WHOLE: T})
        for part in subexpressions(function):
            if isinstance(part, sympy.Abs) and (way := self.sign(part.args[0])) is not None:
                return self.along(function.xreplace({part: way * part.args[0]}))
            if isinstance(part, sympy.Max | sympy.Min):
                a, b, *others = part.args
                if (way := self.sign(a - b)) is not None:
                    kept = a if (way > 0) == isinstance(part, sympy.Max) else b
                    return self.along(function.xreplace({part: part.func(kept, *others)}))
        return function

    def skips_waves(self, functions: Iterable[Expr]) -> bool:
        """Whether it matters that only whole values count."""
        return any(self.along(f) != Path(self.coordinates).along(f) for f in functions)

    def sign(self, function: Expr) -> int | None:
        value = self.along(function)
        if not value.has(T):
            return sign(value)
        if (term := _leading_term(value)) is not None:
            return sign(term[0])
        if is_zero(value):
            return 0
        limit = self._limit(value)
        if limit == 0:
            limit = self._limit(1 / value)
        found = 1 if limit is S.Infinity else -1 if limit is S.NegativeInfinity else None
        found = found or (sign(limit) if limit else None)
        return found if found and sign_at(value, {T: _FAR}) in (found, None) else None

    def limit(self, function: Expr) -> Expr | None:
        """A real number, or an infinity; None if it is not found."""
        value = self.along(function)
        if (term := _leading_term(value)) is None:
            return self._limit(value)
        coefficient, degree = term
        if degree <= 0:
            return coefficient if degree == 0 else S.Zero
        return S.Infinity * sign(coefficient)

    def _limit(self, value: Expr) -> Expr | None:
        if value.free_symbols != {T}:
            return value if value.is_number else None
        waves = [term for term in Add.make_args(value) if _oscillates(term)]
        if waves:  # which sympy is not to be trusted with
            rest = self.limit(value - Add(*waves)) if span(Add(*waves)).is_bounded else None
            return rest if rest is not None and rest.is_infinite else None
        self.uses_sympy = True
        try:
            limit = sympy.gruntz(value, T, S.Infinity)
        except (NotImplementedError, ValueError, TypeError, sympy.PoleError, RecursionError):
            return None
        is_real = limit in (S.Infinity, S.NegativeInfinity) or sign(limit) is not None
        return limit if is_real else None


def _oscillates(term: Expr) -> bool:
    return any(wave.has(T) for wave in term.atoms(*WAVES))


def _leading_term(value: Expr) -> tuple[Expr, int] | None:
    """(c, k) if the value is a rational function that behaves as c t^k."""
    if (
        value.free_symbols - {T}
        or not value.is_rational_function(T)
        or value.has(S.NaN, S.ComplexInfinity)
    ):
        return None
    leading: list[tuple[Expr, int]] = []
    for part in sympy.fraction(sympy.together(value)):
        if not part.is_polynomial(T):
            return None
        terms = [(a, k) for (k,), a in Poly(part, T).terms() if sign(a) != 0]
        if not terms or sign(terms[0][0]) is None:
            return None if terms or leading else (S.Zero, 0)
        leading.append(terms[0])
    (a, m), (b, n) = leading
    return a / b, m - n


def is_whole_polynomial(value: Expr, t: Symbol) -> bool:
    """If it is, the coordinate is an integer whenever t is."""
    return bool(value.is_polynomial(t)) and all(a.is_Integer for a in Poly(value, t).coeffs())
