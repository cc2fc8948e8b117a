"""mpmath's second opinion: finite differences, at the given point or else at a sample one."""

import random
from collections.abc import Sequence
from typing import Any

import mpmath
from sympy import Expr, Rational, Symbol

from symopt._algebra.conditions import smooth_where
from symopt._algebra.numeric import numeric_function
from symopt._algebra.zero import holds_at
from symopt._model.certificates import Certificate
from symopt._model.certificates import calculus as kinds
from symopt._model.outcomes import CrossCheck

_DIGITS, _TOLERANCE, _TRIES = 30, 1e-9, 60


def second_opinion(certificate: Certificate) -> CrossCheck | None:
    if isinstance(certificate, kinds.NotAffine):
        return None
    setting: kinds.Setting = certificate.setting  # type: ignore[attr-defined]
    quantity, claims = _claims(certificate, setting)
    along = certificate.direction if isinstance(certificate, kinds.Slope) else ()
    if (found := _sample(setting, [*(value for _, _, value in claims), *along])) is None:
        return CrossCheck("mpmath", None, status="failed", quantity=quantity)
    samples, values = found
    constants = {x: value for x, value in values.items() if x not in setting.variables}
    try:
        with mpmath.workdps(_DIGITS):
            point = [_number(values[x]) for x in setting.variables]
            functions = [f.xreplace(constants) for f in setting.functions]
            theirs = [
                _difference(functions[k], setting.variables, point, by) for k, by, _ in claims
            ]
            ours = [float(_number(value.xreplace(values))) for _, _, value in claims]
            if along:
                weights = [_number(entry.xreplace(values)) for entry in along]
                theirs, ours = [float(mpmath.fdot(theirs, weights))], ours[:1]
    except (ArithmeticError, TypeError, ValueError):
        return CrossCheck("mpmath", None, status="failed", quantity=quantity)
    difference = max(abs(a - b) for a, b in zip(theirs, ours, strict=True))
    if not mpmath.isfinite(difference):
        return CrossCheck("mpmath", None, status="failed", quantity=quantity)
    where = ", ".join(f"{x.name} = {float(value):g}" for x, value in samples.items())
    return CrossCheck(
        "mpmath",
        difference <= _TOLERANCE * max(1.0, *map(abs, ours)),
        theirs[0] if len(theirs) == 1 else tuple(theirs),
        difference,
        quantity=quantity + (f" at {where}" if where else ""),
        exact=ours[0] if len(ours) == 1 else tuple(ours),
    )


Claim = tuple[int, tuple[int, ...], Expr]  # a function, the variables it is derived by, the result


def _claims(certificate: Certificate, setting: kinds.Setting) -> tuple[str, list[Claim]]:
    x, n = setting.variables, len(setting.variables)
    firsts = [(j,) for j in range(n)]
    seconds = [(i, j) for i in range(n) for j in range(i, n)]
    match certificate:
        case kinds.Derivative(which="gradient", formulas=rows):
            return "the gradient", [(0, (j,), row[0]) for j, row in enumerate(rows)]
        case kinds.Derivative(which="jacobian", formulas=rows) | kinds.Affine(matrix=rows):
            claims = [(k, (j,), row[j]) for k, row in enumerate(rows) for j in range(n)]
            return "the Jacobian", list(claims)
        case kinds.Derivative(formulas=rows) | kinds.Quadratic(matrix=rows):
            return "the second derivatives", [(0, (i, j), rows[i][j]) for i, j in seconds]
        case kinds.Slope(value=value):
            return "the directional derivative", [(0, by, value) for by in firsts]
    assert isinstance(certificate, kinds.Taylor)
    T, orders = certificate.polynomial, [(), *firsts, *(seconds if certificate.order == 2 else ())]
    expected: list[Claim] = [(0, by, T.diff(*(x[j] for j in by)) if by else T) for by in orders]
    return "the value and the derivatives", expected


def _sample(
    setting: kinds.Setting, more: Sequence[Expr]
) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]] | None:
    """Values where the functions are smooth: of the symbols that had none, and then of all."""
    given = dict(zip(setting.variables, setting.point or (), strict=False))
    expressions = (*setting.functions, *setting.variables, *given.values(), *more)
    symbols = sorted(set().union(*(e.free_symbols for e in expressions)) - given.keys(), key=str)
    draw, needs = random.Random(0), smooth_where(*setting.functions)
    for attempt in range(_TRIES):
        reach = (9, 40, 2000)[3 * attempt // _TRIES]
        samples = {
            x: Rational(draw.randint(-reach if attempt % 2 else 1, reach), 10) for x in symbols
        }
        values = samples | {x: value.xreplace(samples) for x, value in given.items()}
        if holds_at(needs, values):
            return samples, values
    return None


def _number(value: Expr) -> Any:
    return mpmath.mpf(value.evalf(2 * _DIGITS))


def _difference(
    function: Expr, variables: Sequence[Symbol], point: list[Any], by: tuple[int, ...]
) -> float:
    evaluate = numeric_function([function], variables, "mpmath")
    orders = [by.count(j) for j in range(len(variables))]
    return float(mpmath.diff(lambda *x: evaluate(*x)[0], point, orders))
