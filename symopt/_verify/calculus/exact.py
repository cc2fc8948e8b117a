"""The exact checks. Each shows that a difference is zero wherever the provisos hold."""

import math
from collections.abc import Iterable
from typing import Any

import sympy
from sympy import Add, Expr, ImmutableMatrix, Mul, S, Symbol

from symopt._algebra.conditions import Condition, defined_where, smooth_where
from symopt._algebra.matrices.entries import doubtful_factors, entry_sign, tidy, vanishes
from symopt._algebra.zero import is_zero, sign
from symopt._model.certificates import Certificate
from symopt._model.certificates import calculus as kinds
from symopt._model.certificates.matrix import Vector
from symopt._model.errors import RejectedError
from symopt._verify.matrix.basics import column_of, matrix_of, require


def proved_values(certificate: Certificate) -> dict[str, object]:
    checks: dict[type, Any] = {
        kinds.Derivative: _derivative,
        kinds.Slope: _slope,
        kinds.Taylor: _taylor,
        kinds.Quadratic: _quadratic,
        kinds.Affine: _affine,
        kinds.NotAffine: _not_affine,
    }
    setting: kinds.Setting = certificate.setting  # type: ignore[attr-defined]
    _check_setting(setting, isinstance(certificate, kinds.Derivative | kinds.Slope | kinds.Taylor))
    provisos = ({"expression": p.expression, "relation": p.relation} for p in setting.provisos)
    return {
        **checks[type(certificate)](certificate, setting),
        "variables": tuple(x.name for x in setting.variables),
        "valid_where": tuple(provisos),
    }


def differentiate(f: Expr, x: Symbol) -> Expr:
    """The derivative away from kinks."""
    if not f.has(x) or isinstance(f, sympy.sign | sympy.floor | sympy.ceiling):
        return S.Zero
    if f == x:
        return S.One
    if isinstance(f, sympy.Max | sympy.Min):
        a, b = f.args[0], f.func(*f.args[1:], evaluate=False)
        da, db = differentiate(a, x), differentiate(b, x)
        return (
            da + db + sympy.sign(a - b) * (da - db if isinstance(f, sympy.Max) else db - da)
        ) / 2
    inner = [differentiate(argument, x) for argument in f.args]
    if f.is_Add:
        return Add(*inner)
    if f.is_Mul:
        return Add(*(Mul(*f.args[:k], d, *f.args[k + 1 :]) for k, d in enumerate(inner)))
    if f.is_Pow:
        by_exponent = f * sympy.log(f.base) * inner[1] if f.exp.has(x) else 0
        return f.exp * f.base ** (f.exp - 1) * inner[0] + by_exponent
    return (f / f.args[0] if isinstance(f, sympy.Abs) else f.fdiff()) * inner[0]


def _by_absolute_values(f: Expr) -> Expr:
    a, b = f.args[0], f.func(*f.args[1:])
    gap = sympy.Abs(a - b, evaluate=False)
    return (a + b + (gap if isinstance(f, sympy.Max) else -gap)) / 2


def _require_zero(differences: Iterable[Expr], otherwise: str) -> None:
    require(all(vanishes(d) or _vanishes_off_kinks(d) for d in differences), otherwise)


def _vanishes_off_kinks(difference: Expr) -> bool:
    """With each |u| written s u, it must vanish for s = 1 and for s = -1."""
    kinked = difference.atoms(sympy.Abs, sympy.sign, sympy.Max, sympy.Min)
    if not kinked:
        return vanishes(difference)
    part = min(kinked, key=lambda p: (sympy.count_ops(p), sympy.default_sort_key(p)))
    if isinstance(part, sympy.Max | sympy.Min):
        return _vanishes_off_kinks(difference.xreplace({part: _by_absolute_values(part)}))
    u = part.args[0]
    sides = []
    for s in (1, -1):
        swaps = {
            other: (s * u if isinstance(other, sympy.Abs) else s * flip)
            for other in kinked
            for flip in (1, -1)
            if isinstance(other, sympy.Abs | sympy.sign) and vanishes(other.args[0] - flip * u)
        }
        sides.append(difference.xreplace(swaps))
    return all(map(_vanishes_off_kinks, sides))


def _check_setting(setting: kinds.Setting, smooth: bool) -> None:
    variables, functions = setting.variables, setting.functions
    require(functions and variables and len(set(variables)) == len(variables), "nothing to check")
    stated = [Condition(p.expression, p.relation) for p in setting.provisos]
    needs = smooth_where(*functions) if smooth else defined_where(*functions)
    if unstated := [condition for condition in needs if condition not in stated]:
        from symopt._algebra.signs.domain import Domain
        from symopt._algebra.signs.proof import Effort

        for condition in unstated:
            known = Domain([*stated, *unstated[: unstated.index(condition)]])
            require(known.prove(condition, Effort.ALGEBRA), "a condition is missing")
    if setting.point is not None:
        _require_inside(setting, setting.point, needs)


def _require_inside(setting: kinds.Setting, point: Vector, needs: Iterable[Condition]) -> None:
    require(not column_of(point, len(setting.variables)).has(*setting.variables), "no fixed point")
    for condition in needs:
        value = tidy(
            condition.expression.xreplace(dict(zip(setting.variables, point, strict=True)))
        )
        found = sign(value)
        holds = not value.is_number or (found is not None and condition.allows(found))
        require(holds, "the function is not regular at the point")


def _at(value: Any, setting: kinds.Setting) -> Any:
    return value.xreplace(dict(zip(setting.variables, setting.point or (), strict=False)))


def _jacobian(functions: Iterable[Expr], setting: kinds.Setting) -> ImmutableMatrix:
    return ImmutableMatrix([[differentiate(f, x) for x in setting.variables] for f in functions])


def _only(setting: kinds.Setting) -> Expr:
    require(len(setting.functions) == 1, "this is about one function")
    return setting.functions[0]


def _derivative(certificate: kinds.Derivative, setting: kinds.Setting) -> dict[str, object]:
    which = certificate.which
    true = _jacobian(setting.functions if which == "jacobian" else [_only(setting)], setting)
    true = (
        true.T if which == "gradient" else _jacobian(true, setting) if which == "hessian" else true
    )
    formulas, there = matrix_of(certificate.formulas, true.shape), None
    _require_zero(formulas - true, f"this is not the {which}")
    if setting.point is not None:
        there = matrix_of(certificate.at_point or (), true.shape)
        _require_zero(there - _at(true, setting), "these are not the values at the point")
    return {which: formulas, "at_point": there}


def _slope(certificate: kinds.Slope, setting: kinds.Setting) -> dict[str, object]:
    direction = column_of(certificate.direction, len(setting.variables))
    true = _at(_jacobian([_only(setting)], setting), setting) * direction
    _require_zero([true[0] - certificate.value], "this is not the directional derivative")
    found = entry_sign(certificate.value)
    descent = None if found is None else found < 0
    return {"directional_derivative": certificate.value, "descent": descent}


def _taylor(certificate: kinds.Taylor, setting: kinds.Setting) -> dict[str, object]:
    polynomial, order, x = certificate.polynomial, certificate.order, setting.variables
    require(setting.point is not None, "an expansion is about a point")
    require(_degree(polynomial, x) <= order, "the degree is too high")
    error = ImmutableMatrix([_only(setting) - polynomial])
    for k in range(order + 1):
        error = _jacobian(error, setting) if k else error
        _require_zero(_at(error, setting), f"the terms of order {k} are wrong")
    return {"polynomial": polynomial, "order": order}


def _degree(f: Expr, x: tuple[Symbol, ...]) -> float:
    """As it is written, with nothing multiplied out; infinite unless it is a polynomial."""
    if f in x or not f.has(*x):
        return int(f in x)
    if f.is_Pow and f.exp.is_Integer and f.exp > 0:
        return int(f.exp) * _degree(f.base, x)
    degrees = [_degree(argument, x) for argument in f.args]
    return max(degrees) if f.is_Add else sum(degrees) if f.is_Mul else math.inf


def _quadratic(certificate: kinds.Quadratic, setting: kinds.Setting) -> dict[str, object]:
    x, c = ImmutableMatrix(setting.variables), certificate.constant
    B, a = matrix_of(certificate.matrix, (len(x), len(x))), column_of(certificate.linear, len(x))
    require(not any(part.has(*x) for part in (B, a, c)), "a coefficient is not constant")
    _require_zero(B - B.T, "the matrix is not symmetric")
    form = (x.T * B * x / 2 + a.T * x)[0] + c
    require(vanishes(form - _only(setting)), "the form is not the function")
    return {"matrix": B, "linear": a, "constant": c}


def _affine(certificate: kinds.Affine, setting: kinds.Setting) -> dict[str, object]:
    x, f = ImmutableMatrix(setting.variables), ImmutableMatrix(setting.functions)
    A, b = matrix_of(certificate.matrix, (len(f), len(x))), column_of(certificate.offset, len(f))
    require(not (A.has(*x) or b.has(*x)), "a coefficient is not constant")
    require(all(map(vanishes, A * x + b - f)), "A x + b is not the function")
    return {"verdict": "linear" if all(map(vanishes, b)) else "affine", "matrix": A, "offset": b}


def _not_affine(certificate: kinds.NotAffine, setting: kinds.Setting) -> dict[str, object]:
    if not 0 <= certificate.function < len(setting.functions):
        raise RejectedError("there is no such function")
    f, heights = setting.functions[certificate.function], []
    p, q = (column_of(end, len(setting.variables)) for end in certificate.ends)
    for point in (p, q, (p + q) / 2):
        _require_inside(setting, tuple(point), defined_where(*setting.functions))
        heights.append(f.xreplace(dict(zip(setting.variables, point, strict=True))))
    gap = tidy(heights[0] + heights[1] - 2 * heights[2])
    require(is_zero(gap) is False, "the function is not shown to leave this chord")
    return {"verdict": "neither", "assumed_nonzero": doubtful_factors(gap)}
