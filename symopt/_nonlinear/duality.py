"""The Lagrange dual function, the dual problem and the gap, where they have a closed form."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr, ImmutableMatrix

from symopt._algebra.conditions import Condition, defined_where
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.programs.duals import Dual, constraints_of, gap_between
from symopt._algebra.programs.program import Program
from symopt._model.certificates.nonlinear import Answered, LagrangeDual
from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.outcomes import Derivation, Status
from symopt._model.problem import Constraint, Problem
from symopt._model.steps import Section, Step
from symopt._nonlinear.cases import simplest
from symopt._nonlinear.methods import solve_quietly
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.setting import Setting
from symopt._nonlinear.steps.conditions import KKTSystem, StandardForm
from symopt._nonlinear.steps.verdicts import DualFunction, DualityGap, Stated
from symopt._nonlinear.symbolic import symbolic_strata
from symopt._runtime.budget import Budget

_TITLE = "The Lagrange dual"


def lagrange_dual(
    problem: Problem, budget: Budget, multipliers: tuple[str, ...] = ()
) -> Derivation:
    letters = Setting.of(problem, multipliers=multipliers).program.letters
    program, way = replace(Program.of(problem), letters=letters), problem.sense.sign
    if problem.integers or not program.constraints:
        raise InputError("the Lagrange dual is for a continuous problem with constraints")
    dual, notation = Dual(program), Notation(program, way, is_minus=way < 0)
    steps: list[Step] = [
        Section("The problem"),
        Stated(problem),
        StandardForm(notation),
        Section("The dual function"),
    ]
    working = DualFunction(
        notation,
        KKTSystem(notation).written(by_name=False),
        tuple(way * slope for slope in dual.slopes.values() if slope != 0),
        ImmutableMatrix(way * dual.hessian) if dual.is_quadratic and dual.variables else None,
        {},
        None,
        dual.is_quadratic,
    )
    values: dict[str, object] = {"problem": problem} | dict.fromkeys(
        ["dual", "primal_value", "dual_value", "gap"]
    )
    if _is_hopeless(dual):
        return Derivation(
            _TITLE, (*steps, replace(working, is_hopeless=True)), values | {"finite": False}
        )
    for further in _regions(dual, budget):
        inner = _answered(dual.inner(further), budget)
        if inner.status is Status.OPTIMAL and (least := inner.optimal_value) is not None:
            break
    else:
        return Derivation(_TITLE, (*steps, working), values | {"verdict": "unknown"})
    outer = dual.outer(least, further, way)
    minimiser = {symbol(name): value for name, value in (inner.point or {}).items()}
    steps.append(replace(working, minimiser=minimiser, dual=outer))
    primal, best = _answered(problem, budget), _answered(outer, budget)
    p, d = primal.optimal_value, best.optimal_value
    gap = None if p is None or d is None else gap_between(p, d, way, dual.is_quadratic)
    steps += [Section("The duality gap"), DualityGap(p, d, gap)]
    values |= {"dual": outer, "primal_value": p, "dual_value": d, "gap": gap, "finite": True}
    answers = (None if answer.optimal_value is None else answer for answer in (primal, best))
    certificate = LagrangeDual(problem, letters, further, inner, *answers)
    return Derivation(_TITLE, tuple(steps), values, certificate, problem.variables)


def _answered(problem: Problem, budget: Budget) -> Answered:
    solution = solve_quietly(Setting.of(problem), budget.within(budget.remaining / 3))
    return Answered(solution.status, solution.objective, solution.point, solution.certificate)


def _is_hopeless(dual: Dual) -> bool:
    """Whether L has a slope, or a downward curvature, that no multiplier touches."""
    if any(slope.is_number and slope.is_nonzero for slope in dual.slopes.values()):
        return True
    is_constant = dual.is_quadratic and dual.variables and not dual.hessian.free_symbols
    factors = ldl(dual.hessian) if is_constant else None
    return factors is not None and -1 in factors.signs


def _regions(dual: Dual, budget: Budget) -> Iterator[tuple[Constraint, ...]]:
    """Conditions on the multipliers under which L may have a minimiser."""
    if any(c.function.is_number for c in dual.curvature):
        return
    if dual.is_quadratic or not dual.variables:
        yield ()
        return
    program = dual.program
    pairs = list(enumerate(zip(program.multipliers, program.constraints, strict=True)))
    curved = [(i, y) for i, (y, c) in pairs if not program.is_affine(c)]
    for way in (1, -1) if any(i in program.equality_numbers for i, _ in curved) else (1,):
        signs = [
            Condition(y * (way if i in program.equality_numbers else 1), ">") for i, y in curved
        ]
        inner = Program.of(dual.inner(constraints_of(signs)))
        for stratum in symbolic_strata(inner, budget.within(budget.remaining / 3)) or ():
            for point in stratum.points:
                needed = [
                    *defined_where(*point.values.values()),
                    *(Condition(point.at(c.expression), c.relation) for c in inner.smoothness),
                ]
                open_ = [_strict(simplest(inner, c)) for c in needed if not point.holds([c])]
                yield constraints_of([*signs, *open_])


def _strict(condition: Condition) -> Condition:
    expression: Expr = condition.expression
    return Condition(expression, ">" if condition.relation == ">=" else condition.relation)
