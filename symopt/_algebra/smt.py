"""The bridge to z3, which decides statements about polynomials over the reals.

Terms are built directly, never from text. Roots, quotients, abs, max and min are translated
exactly. Any other part, such as exp(u), becomes a new variable that obeys a few true inequalities:
then "impossible" is still proved, but a point that z3 finds is only a candidate.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

import sympy
from sympy import Expr, Rational, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.intervals import Box, span
from symopt._algebra.normal import NoNormalFormError, Ring
from symopt._model.names import symbol
from symopt._model.problem import Constraint
from symopt._runtime.budget import Budget

Term: TypeAlias = Any  # z3.ExprRef
Clause: TypeAlias = Constraint | Condition | Sequence[Constraint | Condition]

_LARGEST_ROOT = 24
_LARGEST_POWER = 200
_LONGEST_WAIT = 3600.0


@dataclass(frozen=True)
class Answer:
    """`possible` is None if z3 gave up, or if its point need not satisfy the real statement."""

    possible: bool | None
    point: Mapping[Symbol, Expr] | None = None


def decide(
    clauses: Iterable[Clause],
    budget: Budget,
    integers: Iterable[Symbol] = (),
    box: Box | None = None,
) -> Answer:
    """Is there a point where every expression is defined and every clause holds?

    A clause that is a sequence holds if one of its members does. The box, if given, must hold
    every such point; it sharpens the bounds on exp, log and their kin. z3 answers quickly or
    hardly ever, so pass something like `budget.within(2)`.

    >>> x = symbol("x")
    >>> decide([Condition(x - sympy.exp(x))], Budget.of(10))
    Answer(possible=False, point=None)
    >>> decide([Condition(x**2 - 2, "="), Condition(x)], Budget.of(10))
    Answer(possible=True, point={x: sqrt(2)})
    """
    if budget.expired:
        return Answer(None)
    import z3

    groups = [[*map(Condition.of, c if isinstance(c, Sequence) else [c])] for c in clauses]
    whole = frozenset(integers)
    translator = _Translator([c.expression for group in groups for c in group], whole, box or {})
    context = translator.context
    goals = [z3.Or(*map(translator.condition, group), context) for group in groups]
    solver = z3.Solver(ctx=context) if whole else z3.SolverFor("QF_NRA", ctx=context)
    solver.set("timeout", max(1, int(1000 * min(budget.remaining, _LONGEST_WAIT))))
    solver.add(*goals, *translator.facts)
    outcome = solver.check()
    if outcome != z3.sat:
        return Answer(False if outcome == z3.unsat else None)
    model = solver.model()
    point = {x: _number(model.eval(v, True)) for x, v in translator.variables.items()}
    return Answer(True if translator.is_exact else None, point)


def _number(value: Term) -> Expr:
    import z3

    if z3.is_int_value(value):
        return Rational(value.as_long())
    if z3.is_rational_value(value):
        return Rational(value.numerator_as_long(), value.denominator_as_long())
    polynomial = sympy.Poly([_number(c) for c in reversed(value.poly())], symbol("x"))
    return polynomial.sqf_part().real_roots()[value.index() - 1]


def _short(bound: Fraction, rounding: Any) -> Fraction:
    """The bound, weakened if need be to a few digits: long numbers slow z3 down."""
    return bound if bound.denominator <= 10**6 else Fraction(rounding(bound * 10**6), 10**6)


class _Translator:
    """Expressions to terms, with the facts that tie each new variable to its meaning."""

    def __init__(self, expressions: list[Expr], integers: frozenset[Symbol], box: Box) -> None:
        import z3

        self.z3, self.context = z3, z3.Context()
        self.facts: list[Term] = []
        self.is_exact = True
        self.box = box
        symbols = sorted({x for e in expressions for x in e.free_symbols}, key=str)
        self.variables = {
            x: (z3.Int if x in integers else z3.Real)(j, self.context)
            for j, x in enumerate(symbols)
        }
        self.known = {x: z3.ToReal(v) if x in integers else v for x, v in self.variables.items()}
        try:
            self.ring: Ring | None = Ring(*expressions)
        except NoNormalFormError:
            self.ring = None

    def condition(self, condition: Condition) -> Term:
        term = self.term(condition.expression)
        return {">": term > 0, ">=": term >= 0, "=": term == 0, "!=": term != 0}[condition.relation]

    def term(self, part: Expr) -> Term:
        if part not in self.known:
            self.known[part] = self._translated(part)
        return self.known[part]

    def _rational(self, number: Fraction) -> Term:
        return self.z3.RatVal(number.numerator, number.denominator, self.context)

    def _fresh(self) -> Term:
        return self.z3.FreshReal("t", self.context)

    def _translated(self, part: Expr) -> Term:
        z3 = self.z3
        if part.is_Rational:
            return self._rational(Fraction(int(part.p), int(part.q)))
        if part.is_Add or part.is_Mul:
            return (z3.Sum if part.is_Add else z3.Product)(*map(self.term, part.args))
        if part.is_Pow and part.exp.is_Rational:
            return self._power(part)
        if isinstance(part, sympy.Abs):
            return z3.Abs(self.term(part.args[0]))
        if isinstance(part, sympy.Max | sympy.Min):
            way = 1 if isinstance(part, sympy.Max) else -1
            return reduce(lambda a, b: z3.If(way * (a - b) >= 0, a, b), map(self.term, part.args))
        if isinstance(part, sympy.CRootOf) and part.is_real:
            return self._root(part)
        return self._rewritten(part)

    def _power(self, part: Expr) -> Term:
        p, q = int(part.exp.p), int(part.exp.q)
        if q > _LARGEST_ROOT or abs(p) > _LARGEST_POWER:
            return self._opaque(part)
        if p == 1:
            root = self._fresh()
            self.facts += [root >= 0, self.z3.Product([root] * q) == self.term(part.base)]
            return root
        root = self.term(sympy.Pow(part.base, Rational(1, q), evaluate=q == 1))
        if p > 0:
            return self.z3.Product([root] * p)
        self.facts.append(root != 0)
        return 1 / self.z3.Product([root] * -p)

    def _root(self, part: Expr) -> Term:
        root, bounds = self._fresh(), span(part)
        polynomial = reduce(lambda p, c: p * root + self.term(c), part.poly.all_coeffs(), 0)
        assert isinstance(bounds.lower, Fraction)
        assert isinstance(bounds.upper, Fraction)
        lower, upper = self._rational(bounds.lower), self._rational(bounds.upper)
        self.facts += [polynomial == 0, lower <= root, root <= upper]
        self.is_exact &= part.poly.count_roots(bounds.lower, bounds.upper) == 1
        return root

    def _rewritten(self, part: Expr) -> Term:
        """In terms of the generators, so that exp(2 x) is known to be the square of exp(x)."""
        try:
            top, bottom = self.ring.quotient(part) if self.ring else (None, None)
        except NoNormalFormError:
            top = None
        if self.ring is None or top is None or (len(top) == 1 and part in self.ring.generators):
            return self._opaque(part)
        self.is_exact = False
        denominator = self._polynomial(self.ring, bottom)
        self.facts.append(denominator != 0)
        return self._polynomial(self.ring, top) / denominator

    def _polynomial(self, ring: Ring, polynomial: Any) -> Term:
        terms = [self.term(S.Zero)]
        for powers, c in polynomial.terms():
            pairs = zip(ring.generators, powers, strict=False)
            factors = [self.term(g) for g, k in pairs for _ in range(int(k))]
            terms.append(self.z3.Product(self._rational(Fraction(int(c.p), int(c.q))), *factors))
        return self.z3.Sum(terms)

    def _opaque(self, part: Expr) -> Term:
        self.is_exact = False
        v = self.known[part] = self._fresh()
        bounds = span(part, self.box)
        if isinstance(bounds.lower, Fraction) and abs(bounds.lower) < 10**30:
            self.facts.append(v >= self._rational(_short(bounds.lower, math.floor)))
        if isinstance(bounds.upper, Fraction) and abs(bounds.upper) < 10**30:
            self.facts.append(v <= self._rational(_short(bounds.upper, math.ceil)))
        if isinstance(part, sympy.exp) or (part.is_Pow and not part.exp.is_number):
            self.facts.append(v > 0)
        if isinstance(part, sympy.cos):
            sine = self.term(sympy.sin(part.args[0]))
            self.facts.append(v * v + sine * sine == 1)
        if not part.is_number:
            self.facts += self._tangents(part, v)
        return v

    def _tangents(self, part: Expr, v: Term) -> list[Term]:
        """Classical inequalities between a function and its argument."""
        z3 = self.z3
        if not isinstance(part, sympy.exp | sympy.log | sympy.sin | sympy.cos):
            return []
        u = self.term(part.args[0])
        if isinstance(part, sympy.exp):
            return [z3.If(u == 0, v == 1, z3.And(v > 1 + u, v * (1 - u) < 1))]
        if isinstance(part, sympy.log):
            return [u > 0, z3.If(u == 1, v == 0, z3.And(v < u - 1, u * v > u - 1))]
        if isinstance(part, sympy.sin):
            return [z3.If(u == 0, v == 0, v * v < u * u)]
        return [2 * v >= 2 - u * u]
