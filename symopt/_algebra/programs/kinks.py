"""Exact rewritings that rid a program of abs, max and min."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import sympy
from sympy import Add, Expr, Symbol

from symopt._algebra.conditions import subexpressions
from symopt._algebra.programs.program import Program

_MOST_COPIES = 8  # of one constraint; beyond that, new variables are cheaper


def first_kink(program: Program) -> Expr | None:
    """An abs, max or min that has no other inside it."""
    return next(_kinks(*program.functions), None)


def pieces(program: Program) -> tuple[Program, ...]:
    """One program for each formula that the first kink can take, on the region where it does."""
    kink = first_kink(program)
    assert kink is not None
    way, options = _options(kink)
    return tuple(
        program.restricted(*(way * (b - a) for b in options if b != a)).substituted({kink: a})
        for a in options
    )


def smoothed(program: Program) -> Program:
    """Without the kinks that point upwards, where no cases are needed.

    r + max(a, b) <= 0 is the pair r + a <= 0, r + b <= 0. In the objective, a new variable t
    takes the place of max(a, b), with a <= t and b <= t. The optimal value stays as it is.
    """
    if first_kink(program) is None:
        return program
    variables = list(program.variables)
    names = (program.fresh(f"t{k}") for k in count(1))
    pending = [(g, g in program.strict) for g in program.inequalities]

    def capped(function: Expr) -> Expr:
        for term, weight, options in _upward(function):
            t: Symbol = next(names)
            variables.append(t)
            pending.extend((option - t, False) for option in options)
            function += weight * t - term
        return function

    objective = capped(program.objective)
    inequalities, strict = [], set()
    for g, is_strict in pending:  # which grows as we go
        upward = _upward(g)
        if not upward:
            inequalities.append(g)
            strict |= {g} if is_strict else set()
        elif 2 ** len(upward) > _MOST_COPIES:
            pending.append((capped(g), is_strict))
        else:
            term, weight, options = upward[0]
            pending.extend((g - term + weight * option, is_strict) for option in options)
    return replace(
        program,
        variables=tuple(variables),
        objective=objective,
        inequalities=tuple(dict.fromkeys(inequalities)),
        strict=frozenset(strict),
    )


def _kinks(*functions: Expr) -> Iterator[Expr]:
    for part in subexpressions(*functions):
        if isinstance(part, sympy.Abs | sympy.Max | sympy.Min) and not part.is_number:
            yield part


def _options(kink: Expr) -> tuple[int, tuple[Expr, ...]]:
    """1 if it is the greatest of some expressions and -1 if the least, with those expressions."""
    if isinstance(kink, sympy.Abs):
        return 1, (kink.args[0], -kink.args[0])
    return 1 if isinstance(kink, sympy.Max) else -1, kink.args


def _upward(function: Expr) -> list[tuple[Expr, Expr, tuple[Expr, ...]]]:
    """The terms that are a positive weight times the greatest of some options."""
    found = []
    for term in Add.make_args(function):
        factor, kink = term.as_coeff_Mul()
        if isinstance(kink, sympy.Abs | sympy.Max | sympy.Min) and not kink.is_number:
            way, options = _options(kink)
            if way * factor > 0:
                found.append((term, way * factor, tuple(way * option for option in options)))
    return found
