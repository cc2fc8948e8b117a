"""The central path as a formula in t, where it has a short one."""

from collections.abc import Sequence

import mpmath
import sympy
from sympy import Expr, Symbol

from symopt._algebra.matrices.entries import shortest, vanishes
from symopt._iterative.arithmetic import Formulas, Vector, moved, norm
from symopt._iterative.central_path import Barrier, Centring
from symopt._runtime.budget import Budget

_MOST_UNKNOWNS = 6
_LONGEST_FORMULA = 45  # operations
_PATIENCE = 2.0  # seconds


def closed_form(
    barrier: Barrier, mu: Expr, centres: Sequence[Centring], budget: Budget
) -> tuple[Expr, ...] | None:
    """x(t), if a short formula solves the equations identically and passes through the centres."""
    program, t = barrier.program, barrier.t
    if (
        not (centres and barrier.slacks)
        or len(program.variables) + len(program.equalities) > _MOST_UNKNOWNS
    ):
        return None
    equations = [equation.xreplace({barrier.mu: mu}) for equation in barrier.path_equations]
    unknowns = (*program.variables, *barrier.multipliers[0])
    first = dict(zip(barrier.unknowns, centres[0].steps[-1].unknowns, strict=True))
    at_first = [equation.xreplace({t: sympy.S.One}) for equation in equations]
    if _is_hopeless(at_first, unknowns, [first[z] for z in unknowns]):
        return None
    for solution in budget.within(_PATIENCE).attempt(_solutions, equations, unknowns, t) or ():
        path = tuple(solution[x] for x in program.variables)
        at = Formulas(path, [t])
        fits = (
            (x := at([c.t]))
            and norm(moved(x, -1, c.steps[-1].unknowns[: len(x)])) < 1e-3 * (1 + norm(x)) / c.t
            for c in centres[:3]
        )
        if all(fits) and all(vanishes(equation.xreplace(solution)) for equation in equations):
            return path
    return None


def _solutions(
    equations: list[Expr], unknowns: tuple[Symbol, ...], t: Symbol
) -> list[dict[Symbol, Expr]]:
    positive = sympy.Dummy(positive=True)
    plain = {x: sympy.Dummy() for x in unknowns}  # sympy is slow to test roots for being real
    numerators = [
        sympy.numer(sympy.together(e)).xreplace({t: positive, **plain}) for e in equations
    ]
    try:
        found = sympy.solve(
            numerators,
            list(plain.values()),
            dict=True,
            check=False,
            simplify=False,
            cubics=False,
            quartics=False,
        )
    except (NotImplementedError, sympy.PolynomialError):
        return []
    whole = [{x: s[y] for x, y in plain.items()} for s in found if len(s) == len(plain)]
    short = [s for s in whole if sum(map(sympy.count_ops, s.values())) < 8 * _LONGEST_FORMULA]
    neat = [{x: _neat(value).xreplace({positive: t}) for x, value in s.items()} for s in short]
    return [
        s for s in neat
        if all(v.free_symbols <= {t} and sympy.count_ops(v) <= _LONGEST_FORMULA for v in s.values())
    ]  # fmt: skip


def _neat(value: Expr) -> Expr:
    return min(sympy.expand(value), shortest(value), key=sympy.count_ops)


def _is_hopeless(equations: list[Expr], unknowns: tuple[Symbol, ...], near: Vector) -> bool:
    """A short formula needs square roots at most, so one centre with more spares us the search."""
    if any(not e.is_rational_function() or e.has(sympy.NumberSymbol) for e in equations):
        return False
    with mpmath.workdps(60):
        residuals = Formulas(equations, unknowns)
        try:
            centre = mpmath.findroot(lambda *z: residuals(list(z)), near, solver="mdnewton")
        except (ArithmeticError, TypeError, ValueError):
            return True
        values = (value for value in centre if abs(value) > 1e-30)
        return not all(
            mpmath.findpoly(v, 2, maxcoeff=10**10, tol=1e-45, maxsteps=500) for v in values
        )
