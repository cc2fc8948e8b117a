"""The real solutions of a few equations, kept as branches so that more can be added one by one.

A branch gives some unknowns in terms of the others, and keeps any equation that it could not
solve. Every real solution lies on some branch. So an equation that holds on all of them follows,
and one that fails throughout each of them is a contradiction.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

import sympy
from sympy import Expr, Mul, Poly, S, Symbol
from sympy.solvers.solveset import invert_real

from symopt._algebra.normal import expanded, factored
from symopt._algebra.zero import is_zero, sign
from symopt._model.names import natural_order

_MOST_BRANCHES = 200
_HIGHEST_DEGREE = 8
_MOST_OPERATIONS = 400


class Holds(Enum):
    ALWAYS = auto()
    SOMETIMES = auto()  # on one branch at least, as when one root of several is picked
    NEVER = auto()
    OPEN = auto()  # it says something new


@dataclass(frozen=True)
class Branch:
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    unsolved: tuple[Expr, ...] = ()

    def at(self, expression: Expr) -> Expr:
        return expression.xreplace(self.values)

    def holds(self, equation: Expr, tolerance: Expr = S.Zero) -> Holds:
        rest = self.at(equation)
        if _is_undefined(rest):
            return Holds.NEVER
        if not rest.is_number:
            rest = factored(rest)
        if rest.is_number:
            allowed = self.at(tolerance)
            zero = is_zero(rest) or (allowed.is_number and abs(rest.evalf(30)) < allowed.evalf(30))
            return Holds.ALWAYS if zero else Holds.OPEN if is_zero(rest) is None else Holds.NEVER
        if any(factored(rest / other).is_number for other in self.unsolved):
            return Holds.ALWAYS
        if tolerance != 0 and self.unsolved:
            return self._holds_nearly(rest, tolerance)
        return Holds.OPEN if next(self.adding(equation), None) else Holds.NEVER

    def _holds_nearly(self, equation: Expr, tolerance: Expr) -> Holds:
        """A decimal for a root that has no name is right if the sign changes across it."""
        (x, *others), (unsolved, *more) = equation.free_symbols, self.unsolved
        if others or more or unsolved.free_symbols != {x} or equation.diff(x) != 1:
            return Holds.OPEN
        signs = [sign(unsolved.xreplace({x: x - equation + k * tolerance})) for k in (-1, 1)]
        if None in signs:
            return Holds.OPEN
        return Holds.NEVER if signs[0] == signs[1] else Holds.ALWAYS

    def adding(self, equation: Expr) -> Iterator["Branch"]:
        rest = self.at(equation)
        if _is_undefined(rest):
            return
        if rest.is_number or sympy.count_ops(rest) > _MOST_OPERATIONS:
            if not rest.is_number or is_zero(rest) is not False:
                yield self if rest.is_number else Branch(self.values, (*self.unsolved, rest))
            return
        numerator = sympy.numer(factored(rest))
        if numerator == 0:
            yield self
        for factor in Mul.make_args(numerator):
            if not factor.is_number and not isinstance(factor, sympy.exp):
                base = factor.base if factor.is_Pow and factor.exp.is_number else factor
                yield from (b for b in self._solving(base) if not _is_undefined(b.at(equation)))

    def _solving(self, factor: Expr) -> Iterator["Branch"]:
        unknowns = sorted(factor.free_symbols, key=lambda x: natural_order(x.name))
        polynomials = [Poly(factor, x) for x in unknowns if factor.is_polynomial(x)]
        linear = sorted(
            (p for p in polynomials if p.degree() == 1), key=lambda p: not p.LC().is_number
        )
        if linear:
            (slope, offset), x = linear[0].all_coeffs(), linear[0].gen
            yield from self._setting(x, -offset / slope)
            for flat in self.adding(slope):
                yield from flat.adding(offset)
        elif len(unknowns) == 1 and (roots := _solutions(factor, unknowns[0])) is not None:
            for root in roots:
                yield from self._setting(unknowns[0], root)
        else:
            yield Branch(self.values, (*self.unsolved, factor))

    def _setting(self, x: Symbol, value: Expr) -> Iterator["Branch"]:
        values = {y: _tidy(v.xreplace({x: value})) for y, v in self.values.items()} | {x: value}
        if any(map(_is_undefined, values.values())):
            return
        branches = [Branch(values)]
        for equation in self.unsolved:
            branches = [new for branch in branches for new in branch.adding(equation)]
        yield from branches


@dataclass(frozen=True)
class System:
    """
    >>> x, y = sympy.symbols("x y", real=True)
    >>> system = System().adding(x * y - 6, x + y - 5)
    >>> system.holds(x - 2).name, system.holds(x - 1).name, system.values_of(x)
    ('SOMETIMES', 'NEVER', [2, 3])
    """

    equations: tuple[Expr, ...] = ()  # each says that it is zero
    branches: tuple[Branch, ...] = (Branch(),)

    @property
    def unknowns(self) -> set[Symbol]:
        return {x for equation in self.equations for x in equation.free_symbols}

    def adding(self, *equations: Expr) -> "System":
        """The system with more equations. One that would split it too finely is left out."""
        system = self
        for equation in equations:
            branches: list[Branch] = []
            for branch in system.branches:
                branches += [new for new in branch.adding(equation) if new not in branches]
            if len(branches) <= _MOST_BRANCHES:
                system = System((*system.equations, equation), tuple(branches))
        return system

    def holds(self, equation: Expr, tolerance: Expr = S.Zero) -> Holds:
        found = {branch.holds(equation, tolerance) for branch in self.branches}
        if len(found) == 1:
            return found.pop()
        return Holds.SOMETIMES if Holds.ALWAYS in found else Holds.OPEN

    def keeping(self, equation: Expr, tolerance: Expr = S.Zero) -> "System":
        """The solutions at which an equation holds that picks among them."""
        kept: list[Branch] = []
        for branch in self.branches:
            if (holds := branch.holds(equation, tolerance)) is Holds.ALWAYS:
                kept.append(branch)
            elif holds is Holds.OPEN and tolerance == 0:
                kept += branch.adding(equation)
        return System(self.equations, tuple(kept))

    def values_of(self, expression: Expr) -> list[Expr] | None:
        """Every value that the expression takes, if there are finitely many that can be named."""
        values = {_tidy(branch.at(expression)) for branch in self.branches}
        if not values or not all(value.is_number for value in values):
            return None
        return sorted(values, key=lambda value: value.evalf(30))

    def as_far_as_possible(self, equations: Iterable[Expr]) -> "System":
        """Add each equation in turn, unless it leaves no solution."""
        system = self
        for equation in equations:
            if (more := system.adding(equation)).branches:
                system = more
        return system


def _solutions(equation: Expr, x: Symbol) -> list[Expr] | None:
    """Of a polynomial, an equation with one square root, or one that can be undone step by step.

    >>> x = sympy.Symbol("x", real=True)
    >>> _solutions(sympy.sqrt(x + 7) - x - 1, x), _solutions(2**x - 3, x)
    ([2], [log(3)/log(2)])
    """
    if equation.is_polynomial(x) and (roots := real_roots(Poly(equation, x))) is not None:
        return roots
    radicals = [p for p in equation.atoms(sympy.Pow) if p.exp == S.Half and p.has(x)]
    if len(radicals) == 1:
        squared = expanded(equation * equation.xreplace({radicals[0]: -radicals[0]}))
        roots = real_roots(Poly(squared, x)) if squared.is_polynomial(x) else None
        return roots and [root for root in roots if is_zero(equation.xreplace({x: root}))]
    if equation.count(x) > 1 or equation.has(sympy.sin, sympy.cos, sympy.tan):
        return None
    left, values = invert_real(equation, 0, x)
    return list(values) if left == x and isinstance(values, sympy.FiniteSet) else None


def real_roots(polynomial: Poly) -> list[Expr] | None:
    """The distinct real roots, if they can be named."""
    if polynomial.degree() == 2:
        a, b, c = polynomial.all_coeffs()
        discriminant = expanded(b * b - 4 * a * c)
        signs = () if discriminant.is_negative else (-1, 1) if discriminant != 0 else (0,)
        return [_tidy((-b + s * sympy.sqrt(discriminant)) / (2 * a)) for s in signs]
    if polynomial.degree() > _HIGHEST_DEGREE or not all(a.is_Rational for a in polynomial.coeffs()):
        return None
    return list(dict.fromkeys(polynomial.real_roots()))


def _tidy(expression: Expr) -> Expr:
    return expression if expression.is_Atom or _is_undefined(expression) else expanded(expression)


def _is_undefined(expression: Expr) -> bool:
    return bool(expression.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit))
