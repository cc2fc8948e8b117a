"""The cases of a program with parameters, exp or log, as far as sympy can solve them.

Nothing here is complete: that sympy finds no solution proves nothing.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, product
from math import lcm

import sympy
from sympy import Expr, S, Symbol

from symopt._algebra.conditions import defined_where
from symopt._algebra.programs.critical import Stratum
from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort
from symopt._algebra.zero import is_zero
from symopt._runtime.budget import Budget

_MOST_CASES = 32
_PATIENCE = 5.0  # seconds for one case


def symbolic_strata(program: Program, budget: Budget) -> list[Stratum] | None:
    """None if there are too many active sets to try."""
    numbers = range(len(program.inequalities))
    freedom = max(0, len(program.variables) - len(program.equalities))
    if len(numbers) > _MOST_CASES:
        return None
    sets = [s for size in range(min(freedom, 4) + 1) for s in combinations(numbers, size)]
    if len(sets) > _MOST_CASES:
        return None
    found = []
    for active in sets:
        solutions = budget.within(_PATIENCE).attempt(_solutions, program, active)
        points = tuple(ExactPoint(values, None, program.assumptions) for values in solutions or ())
        found.append(Stratum(active, points, (), False, solutions is not None))
    return found


def _solutions(program: Program, active: tuple[int, ...]) -> list[dict[Symbol, Expr]] | None:
    """Of the Lagrange equations, each confirmed by substitution. None if sympy gives up."""
    equations, unknowns = program.system(program.with_equalities(active))
    known = Domain([*program.assumptions, *program.smoothness])
    idle = [g for i, g in enumerate(program.inequalities) if i not in active]
    positive = {
        x: sympy.Dummy(x.name, positive=True)
        for x in (*program.variables, *program.parameters)
        if known.positive(x, Effort.GLANCE) or -x in idle  # x = 0 is another case
    }
    powers = {x: u ** _root_degree(program, x) for x, u in positive.items()}
    back = {u: x for x, u in positive.items() if x in program.parameters}
    lifted = [equation.xreplace(powers) for equation in equations]
    with suppress(NotImplementedError, ValueError, TypeError, sympy.BasePolynomialError):
        found = []
        for solution in _solved(lifted, [positive.get(x, x) for x in unknowns]):
            if any(u.is_Dummy and value.is_positive is False for u, value in solution.items()):
                continue
            solution |= {
                u: S.One for x, u in positive.items() if x in unknowns and u not in solution
            }
            solved = [x for x in unknowns if positive.get(x, x) in solution]
            values = {x: powers.get(x, x).xreplace(solution).xreplace(solution) for x in solved}
            values |= {x: _simplest(values[x]) for x in program.variables if x in values}
            values = {x: value.xreplace(back) for x, value in values.items()}
            free = dict.fromkeys([x for x in unknowns if x not in values], S.Zero)
            values = {x: v.xreplace(free) for x, v in values.items()} | free
            if _is_solution(program, equations, values):
                found.append({x: values[x] for x in program.variables})
        return [values for k, values in enumerate(found) if values not in found[:k]]
    return None


def _root_degree(program: Program, x: Symbol) -> int:
    """With u to this power for a variable x, no root of x is left."""
    roots = (p for f in program.functions for p in f.atoms(sympy.Pow) if p.base == x)
    return lcm(*(p.exp.q for p in roots if p.exp.is_Rational and x in program.variables))


def _solved(equations: list[Expr], unknowns: list[Symbol]) -> Iterator[dict[Symbol, Expr]]:
    """The multipliers first, since they come linearly. That leaves sympy far less to do."""
    equations = [e for e in map(_numerator, equations) if e != 0]
    if any(not e.has(*unknowns) for e in equations):
        return
    if not equations:
        yield {}
        return
    for x, equation in product(reversed(unknowns), sorted(equations, key=sympy.count_ops)):
        slope = equation.diff(x)
        if not slope.has(x) and (slope.is_nonzero or (slope != 0 and not slope.has(*unknowns))):
            value = -equation.xreplace({x: S.Zero}) / slope
            rest = [e.xreplace({x: value}) for e in equations if e is not equation]
            for solution in _solved(rest, [y for y in unknowns if y != x]):
                yield solution | {x: value.xreplace(solution)}
            return
    wanted = [x for x in unknowns if any(e.has(x) for e in equations)]
    yield from sympy.solve(equations, wanted, dict=True, check=False)


def _numerator(equation: Expr) -> Expr:
    """Without the factors that cannot vanish."""
    if equation.has(S.NaN, S.ComplexInfinity):
        return S.One
    split = sympy.expand(
        equation, power_exp=True, power_base=False, mul=False, multinomial=False, log=False
    )
    top = sympy.factor_terms(sympy.fraction(sympy.together(split))[0])
    return sympy.Mul(*(factor for factor in sympy.Mul.make_args(top) if not factor.is_nonzero))


def _simplest(value: Expr) -> Expr:
    plain = value if value.is_rational_function() else sympy.simplify(value)
    return min(sympy.factor(plain), value, key=sympy.count_ops)


def _is_solution(program: Program, equations: tuple[Expr, ...], values: dict[Symbol, Expr]) -> bool:
    if any(
        v.has(sympy.I, S.NaN, S.ComplexInfinity, S.Infinity, sympy.Piecewise, sympy.Float)
        for v in values.values()
    ):
        return False
    point = ExactPoint(values, None, program.assumptions)
    if point.holds([*defined_where(*values.values()), *program.smoothness]) is False:
        return False
    return all(
        is_zero(equation.xreplace(values)) or point.sign(equation) == 0 for equation in equations
    )
