"""Reasons why a closed program has a minimiser: the points that are good enough are compact."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, inf, isfinite

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr, Poly, Rational, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.matrices.ldl import Definiteness, ldl
from symopt._algebra.programs import floats
from symopt._algebra.programs.boxes import Guard, Region
from symopt._algebra.roots import real_roots
from symopt._algebra.smt import decide
from symopt._runtime.budget import Budget


def is_closed(region: Region, radius: float = inf) -> bool:
    """Whether no point of the region comes near the edge of an open domain, as 0 is for 1/x."""
    if region.box is None:
        return True
    program = region.program
    guard = Guard(program, [c for c in program.domain if c.relation != ">="])
    return guard.holds([floats.meet(span, (-radius, radius)) for span in region.box])


def growing_functions(region: Region) -> list[int] | None:
    """Positions in `functions` of those whose behaviour far out bounds the variables that the box
    does not; None if some stay unbounded."""
    program, used = region.program, []
    spans = zip(program.variables, region.box or (), strict=False)
    loose = [x for x, (lower, upper) in spans if not isfinite(upper - lower)]
    while loose:
        for k, function in enumerate(program.functions):
            own = [x for x in loose if function.has(x)]
            is_limited = k or isfinite(region.allowed[0][1])
            is_equality = k > len(program.inequalities)
            forms = [function, -function] if is_equality else [function]
            forms += [function**2] if is_equality and len(own) == 1 else []
            grows = own and is_limited and any(_is_coercive(region, form, own) for form in forms)
            if grows or (own and not k and region.allowed[0][1] < 0 and _decays(region, own)):
                used.append(k)
                loose = [x for x in loose if x not in own]
                break
        else:
            return None
    return used


def lies_within(region: Region, radius: int, budget: Budget) -> bool:
    """Whether z3 shows that no coordinate reaches the radius."""
    program, cutoff = region.program, region.allowed[0][1]
    far = [Condition(way * x - radius) for x in program.variables for way in (1, -1)]
    level = [Condition(Rational(cutoff) - program.objective)] if isfinite(cutoff) else []
    return decide([*program.conditions, *level, far], budget).possible is False


def _decays(region: Region, variables: Sequence[Symbol]) -> bool:
    """Whether f tends to 0 with these variables: each term is p exp(-q), and q is coercive."""
    program = region.program
    for term in sympy.Add.make_args(program.objective):
        exponentials, others = sympy.sift(
            sympy.Mul.make_args(term), lambda f: isinstance(f, sympy.exp), binary=True
        )
        exponent = sympy.Add(*(factor.exp for factor in exponentials))
        if not (
            sympy.Mul(*others).is_polynomial(*program.variables)
            and _is_coercive(region, -exponent, variables)
        ):
            return False
    return True


def _is_coercive(region: Region, function: Expr, variables: Sequence[Symbol]) -> bool:
    """Whether it tends to infinity with these variables, while the others stay bounded.

    A variable that is bounded on one side is its bound plus or minus a square.
    """
    if not function.is_polynomial(*region.program.variables):
        return False
    spans = zip(region.program.variables, region.box or (), strict=False)
    squares = {
        x: floor(lower) + x**2 if isfinite(lower) else ceil(upper) - x**2
        for x, (lower, upper) in spans
        if x in variables and (isfinite(lower) or isfinite(upper))
    }
    return any(_grows(form, variables) for form in {function, function.xreplace(squares)})


def _grows(function: Expr, variables: Sequence[Symbol]) -> bool:
    """Whether a polynomial tends to infinity in every direction.

    Give x the weight 1/d if x^d is its highest pure power. It is enough that no term weighs more
    than 1, and that the terms of weight 1 are positive away from the origin.
    """
    terms = Poly(function, *variables).terms()
    degrees = [
        max((m[j] for m, _ in terms if m[j] == sum(m)), default=0) for j in range(len(variables))
    ]
    if any(d == 0 or d % 2 for d in degrees):
        return False
    weights = [sum(map(Fraction, m, degrees)) for m, _ in terms]
    leading = {m: a for (m, a), weight in zip(terms, weights, strict=True) if weight == 1}
    if max(weights) > 1 or not all(a.is_Rational for a in leading.values()):
        return False
    if any(a < 0 for m, a in leading.items() if max(m) == sum(m)):
        return False
    if all(a > 0 and not any(k % 2 for k in m) for m, a in leading.items()):
        return True
    form = Poly.from_dict(leading, *variables)
    if set(degrees) == {2}:
        factors = ldl(sympy.hessian(form.as_expr(), variables))
        return factors is not None and factors.verdict is Definiteness.POSITIVE_DEFINITE
    return len(variables) == 2 and not any(_has_real_root(form.eval(side)) for side in (1, -1))


def _has_real_root(polynomial: Poly) -> bool:
    coefficients = [fmpq(int(a.p), int(a.q)) for a in reversed(polynomial.all_coeffs())]
    return bool(real_roots(fmpq_poly(coefficients)))
