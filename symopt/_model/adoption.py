"""Takes over numbers and sympy objects that users made themselves."""

import math
import numbers
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy
from sympy import Basic, Expr, S, Symbol

from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.names import Name, natural_order, symbol
from symopt._model.numbers import to_sympy
from symopt._model.problem import Constraint, Problem, Relation
from symopt._model.spelling import is_spellable

_RELATIONS: dict[str, Relation] = {"<=": "<=", ">=": ">=", "==": "=", "<": "<", ">": ">"}
_SIGNS: dict[str, Relation] = {
    "positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=",
}  # fmt: skip


def adopt_rational(value: Any, binary: bool = False) -> Fraction:
    """A float is the shortest decimal that rounds to it or, if `binary`, its exact value.

    >>> adopt_rational(0.1), adopt_rational(0.1, binary=True)
    (Fraction(1, 10), Fraction(3602879701896397, 36028797018963968))
    """
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not isinstance(value, numbers.Real | Decimal | sympy.Float) or not math.isfinite(value):
        raise InputError(f"{str(value)[:60]!r} is not a finite number")
    if isinstance(value, sympy.Float) and value._prec <= 53:
        value = float(value)
    return Fraction(float(value)) if binary else Fraction(Decimal(str(value)))


def adopt_name(variable: Symbol | str) -> str:
    r"""Our spelling of a name.

    >>> adopt_name("x_{1}"), adopt_name("\\lambda_2")
    ('x1', 'lambda2')
    """
    given = variable if isinstance(variable, str) else variable.name
    name = Name.parse(re.sub(r"[\\{}]", "", given))
    return str(name) if name else given


def adopt_expression(value: Any) -> Expr:
    """The expression in our symbols, with exact numbers."""
    if not isinstance(value, Basic):
        if callable(value):
            raise InputError("a Python function is not a formula", hint="Give text or sympy.")
        return to_sympy(adopt_rational(value))
    if not isinstance(value, Expr) or value.is_Matrix:
        raise InputError(f"{str(value)[:60]} is not a function")
    ours = {x: symbol(adopt_name(x)) for x in _distinct(value.atoms(Symbol))}
    ours |= {number: to_sympy(adopt_rational(number)) for number in value.atoms(sympy.Float)}
    adopted = value.xreplace(ours).doit()
    if not is_spellable(adopted) or adopted.has(S.ImaginaryUnit, S.Infinity, S.NegativeInfinity):
        raise InputError(
            f"{str(value)[:60]} is not a real function that symopt knows",
            hint="Use arithmetic, powers, exp, log, trigonometric functions, Abs, Max and Min.",
        )
    return adopted


def adopt_constraints(given: Any) -> Iterator[Constraint]:
    """From a sympy relation, an `And`, or any nesting of lists of these."""
    if isinstance(given, Constraint):
        yield given
    elif isinstance(given, sympy.And):
        yield from adopt_constraints(given.args)
    elif isinstance(given, sympy.Rel) and given.rel_op in _RELATIONS:
        sides = adopt_expression(given.lhs), adopt_expression(given.rhs)
        yield Constraint(sides[0], _RELATIONS[given.rel_op], sides[1])
    elif given is S.false:
        yield Constraint(S.Zero, ">=", S.One)
    elif isinstance(given, Iterable) and not isinstance(given, str):
        for item in given:
            yield from adopt_constraints(item)
    elif given is not S.true:
        raise InputError(
            f"{str(given)[:60]!r} is not a constraint",
            hint="Use <=, >=, <, > or sympy.Eq(lhs, rhs). For text, use symopt.parse.",
        )


def assumed_signs(symbols: Iterable[Symbol]) -> Iterator[Constraint]:
    """What the symbols were declared to be. sympy has already simplified with it."""
    for x in sorted(symbols, key=lambda x: natural_order(x.name)):
        if sign := next((s for word, s in _SIGNS.items() if getattr(x, f"is_{word}")), None):
            yield Constraint(symbol(adopt_name(x)), sign, S.Zero)


def adopt_problem(
    sense: Sense,
    objective: Any,
    subject_to: Any,
    integer: Iterable[Symbol],
    binary: Iterable[Symbol],
    parameters: Iterable[Symbol],
) -> Problem:
    relations = [subject_to] if isinstance(subject_to, Basic | str | bool) else list(subject_to)
    binaries, given = set(binary), set(parameters)
    integers = set(integer) | binaries
    parts = [part for part in sympy.flatten([objective, *relations]) if isinstance(part, Basic)]
    theirs = _distinct(integers.union(given, *(part.free_symbols for part in parts)))
    integers |= {x for x in theirs - given if x.is_integer}
    stated = [*adopt_constraints(relations), *assumed_signs(theirs)]

    def ours(symbols: set[Symbol]) -> tuple[Symbol, ...]:
        return tuple(map(symbol, sorted(map(adopt_name, symbols), key=natural_order)))

    def is_assumption(constraint: Constraint) -> bool:
        symbols = constraint.lhs.free_symbols | constraint.rhs.free_symbols
        return bool(symbols) and symbols <= set(ours(given))

    if not theirs - given:
        raise InputError("the problem has no variables")
    return Problem(
        sense,
        adopt_expression(objective),
        tuple(constraint for constraint in stated if not is_assumption(constraint)),
        ours(theirs - given),
        ours(integers),
        ours(binaries),
        ours(given),
        tuple(filter(is_assumption, stated)),
    )


def _distinct(symbols: set[Any]) -> set[Symbol]:
    names: set[str] = set()
    for x in symbols:
        if not isinstance(x, Symbol):
            raise InputError(f"{str(x)[:60]!r} is not a sympy Symbol")
        if (name := adopt_name(x)) in names:
            raise InputError(f"two different symbols are both called {name}")
        names.add(name)
    return symbols
