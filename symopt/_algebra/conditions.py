"""The conditions under which an expression is a real number, and under which it is smooth."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

import sympy
from sympy import Expr, S, Symbol

from symopt._model.errors import InputError
from symopt._model.maths import Formula, formula
from symopt._model.problem import Constraint, Relation

Comparison: TypeAlias = Literal[">", ">=", "=", "!="]

_ALLOWED_SIGNS = {">": (1,), ">=": (0, 1), "=": (0,), "!=": (-1, 1)}
_REVERSED: dict[str, Relation] = {">": "<", ">=": "<=", "=": "="}
_SMOOTH_EVERYWHERE = (
    sympy.Add, sympy.Mul, sympy.exp, sympy.sin, sympy.cos, sympy.atan,
    sympy.sinh, sympy.cosh, sympy.tanh, sympy.asinh,
)  # fmt: skip
_NOT_REAL = (S.ImaginaryUnit, S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity)


@dataclass(frozen=True)
class Condition:
    """The statement `expression relation 0`."""

    expression: Expr
    relation: Comparison = ">="

    @classmethod
    def of(cls, constraint: "Constraint | Condition") -> "Condition":
        if isinstance(constraint, Condition):
            return constraint
        if constraint.is_equality:
            return cls(constraint.function, "=")
        return cls(-constraint.function, ">" if constraint.is_strict else ">=")

    def allows(self, sign: int) -> bool:
        """Whether it holds when the expression has that sign."""
        return sign in _ALLOWED_SIGNS[self.relation]

    def negated(self) -> "Condition":
        if self.relation in ("=", "!="):
            return Condition(self.expression, "!=" if self.relation == "=" else "=")
        return Condition(-self.expression, ">=" if self.relation == ">" else ">")

    def at(self, values: Mapping[Expr, Expr]) -> "Condition":
        return Condition(self.expression.xreplace(values), self.relation)

    def opened(self) -> "Condition":
        """The strict form of an inequality."""
        return Condition(self.expression, ">") if self.relation == ">=" else self

    def constraint(self) -> Constraint:
        """As a person writes it, with the negative terms on the other side."""
        if self.relation == "!=":
            return Constraint(self.expression**2, ">", S.Zero)
        terms = sympy.Add.make_args(self.expression)
        right = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
        left = self.expression + right
        if right == 0 and left.is_Add:
            right, left = -left.as_coeff_Add()[0], left.as_coeff_Add()[1]
        if not left.is_number or right.is_number:
            return Constraint(left, self.relation, right)
        return Constraint(right, _REVERSED[self.relation], left)

    def shown(self) -> Constraint | Formula:
        if self.relation != "!=":
            return self.constraint()
        equality = self.negated().constraint()
        return formula("{} ≠ {}", equality.lhs, equality.rhs)


def subexpressions(*expressions: Expr) -> Iterator[Expr]:
    """Each distinct part once, inner ones first. A `CRootOf` is a number and has no parts."""
    seen: set[Expr] = set()

    def walk(part: Expr) -> Iterator[Expr]:
        if part not in seen:
            seen.add(part)
            for argument in () if isinstance(part, sympy.CRootOf) else part.args:
                yield from walk(argument)
            yield part

    for expression in expressions:
        yield from walk(expression)


def defined_where(*expressions: Expr) -> tuple[Condition, ...]:
    """The expressions are real numbers exactly where all of these hold.

    Inner conditions come first, so each makes sense where the earlier ones hold. A fractional
    power needs a base that is not negative, and a variable power a positive one.

    >>> x = sympy.Symbol("x", real=True)
    >>> [(c.expression, c.relation) for c in defined_where(sympy.sqrt(sympy.log(x)) / (x - 2))]
    [(x - 2, '!='), (x, '>'), (log(x), '>=')]
    """
    return _collected(expressions, smooth=False)


def smooth_where(*expressions: Expr) -> tuple[Condition, ...]:
    """Around a point where all of these hold, the expressions are real analytic."""
    return _collected(expressions, smooth=True)


def conditions_of(constraints: Iterable[Constraint | Condition]) -> tuple[Condition, ...]:
    """All that the constraints say: each is defined, and holds."""
    found: list[Condition] = []
    for given in constraints:
        sides = (given.lhs, given.rhs) if isinstance(given, Constraint) else (given.expression,)
        found += [*defined_where(*sides), Condition.of(given)]
    return tuple(dict.fromkeys(found))


def has_kinks(expression: Expr) -> bool:
    return any(kinks(part) and not part.is_number for part in subexpressions(expression))


def is_continuous(expression: Expr) -> bool:
    """Whether it is continuous on the set where it is defined."""
    return not expression.has(sympy.sign, sympy.floor, sympy.ceiling)


def _collected(expressions: tuple[Expr, ...], smooth: bool) -> tuple[Condition, ...]:
    found = []
    for part in subexpressions(*expressions):
        for condition in _needs(part):
            found.append(condition.opened() if smooth and not part.is_number else condition)
        if smooth and not part.is_number:
            found += [Condition(kink, "!=") for kink in kinks(part)]
    return tuple(c for c in dict.fromkeys(found) if not _is_plainly_true(c))


def _is_plainly_true(condition: Condition) -> bool:
    value = condition.expression
    return bool(value.is_Rational) and condition.allows(int(sympy.sign(value)))


def kinks(part: Expr) -> list[Expr]:
    """The expressions at whose zeros this one function changes from one formula to another."""
    if isinstance(part, sympy.Abs | sympy.sign):
        return [part.args[0]]
    if isinstance(part, sympy.Max | sympy.Min):
        return [a - b for a, b in combinations(part.args, 2)]
    if isinstance(part, sympy.floor | sympy.ceiling):
        return [sympy.sin(S.Pi * part.args[0])]
    return []


def _needs(part: Expr) -> list[Condition]:
    """What this one operation asks of its arguments."""
    if part in _NOT_REAL or (isinstance(part, sympy.CRootOf) and not part.is_real):
        return [Condition(S.NegativeOne)]
    if part.is_Atom or isinstance(part, (*_SMOOTH_EVERYWHERE, sympy.CRootOf)) or kinks(part):
        return []
    u = part.args[0]
    if part.is_Pow:
        return _power_needs(u, part.exp)
    if isinstance(part, sympy.LambertW):
        lower_branch = [Condition(-u, ">")] if len(part.args) > 1 else []
        return [Condition(u + sympy.exp(-1)), *lower_branch]
    match part:
        case sympy.log():
            return [Condition(u, ">")]
        case sympy.tan() | sympy.sec():
            return [Condition(sympy.cos(u), "!=")]
        case sympy.cot() | sympy.csc():
            return [Condition(sympy.sin(u), "!=")]
        case sympy.asin() | sympy.acos() | sympy.atanh():
            relation: Comparison = ">" if isinstance(part, sympy.atanh) else ">="
            return [Condition(1 + u, relation), Condition(1 - u, relation)]
        case sympy.acosh():
            return [Condition(u - 1)]
    raise InputError(f"the function {type(part).__name__} is not supported")


def _power_needs(base: Expr, exponent: Expr) -> list[Condition]:
    if exponent.is_Integer:
        return [Condition(base, "!=")] if exponent < 0 else []
    return [Condition(base, ">=" if exponent.is_number and exponent.is_positive else ">")]


def refuse_jumps(functions: Iterable[Expr], variables: tuple[Symbol, ...]) -> None:
    """No finite list of conditions keeps a floor or a ceiling away from its jumps."""
    if any(part.has(*variables) for f in functions for part in f.atoms(sympy.floor, sympy.ceiling)):
        raise InputError(
            "floor and ceil of a variable jump, and this needs derivatives",
            hint="In a problem, write floor(u) as an integer n with n <= u < n + 1.",
        )
