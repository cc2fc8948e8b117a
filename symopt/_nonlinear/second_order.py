"""The second-order test on the critical cone, and what can be done when it is silent."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, TypeAlias

from sympy import Add, Expr, ImmutableMatrix, Mul, S

from symopt._algebra.conditions import Condition
from symopt._algebra.matrices.ldl import Definiteness, ldl
from symopt._algebra.programs.basins import Basin
from symopt._algebra.programs.curves import Path, T
from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.smt import Clause, decide
from symopt._algebra.systems import TooHardError
from symopt._model.names import symbol
from symopt._model.numbers import Value
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.multipliers import Echelon, Vector
from symopt._runtime.budget import Budget

Matrix: TypeAlias = tuple[tuple[Value, ...], ...]

_LARGEST_EXACT, _LARGEST_PROBED = 6, 3  # numbers of variables
_STEPS = (S.Zero, 1 / T, -1 / T, 1 / T**2, -1 / T**2, 2 / T**2, 1 / (2 * T**2), 3 / (2 * T**2))
_MOST_CURVES = 150
_RADII = (S.One / 10, S.One / 1000)
_PATIENCE = 0.3  # seconds for z3


@dataclass(frozen=True)
class Curvature:
    """Of the objective that is minimised. None stands for "not decided"."""

    is_minimum: bool | None = None
    is_maximum: bool | None = None  # decided only where no inequality is active
    by: Literal["corner", "hessian", "cone", "intervals", "curves", "z3", "nothing"] = "nothing"
    hessian: Matrix = ()  # of L
    basis: Matrix = ()  # its rows span the directions that keep the weighted constraints active
    reduced: Matrix = ()
    definiteness: Definiteness | None = None
    weak: tuple[int, ...] = ()  # active inequalities whose multiplier is zero
    curves: tuple[tuple[Vector, int], ...] = ()  # steps in `T`, with the sign of the change in f


def curvature(candidate: Candidate, budget: Budget) -> Curvature:
    """At a KKT point."""
    program, point = candidate.program, candidate.point
    size = len(program.variables)
    if not isinstance(point, ExactPoint) or point.is_unwieldy or size > _LARGEST_EXACT:
        with suppress(TooHardError):
            if Basin(program, point).is_strict_minimum:
                return Curvature(True, by="intervals")
        return Curvature()
    found = _by_hessian(candidate, point, budget)
    is_open = found.is_minimum is None or not (
        found.is_minimum or candidate.active or found.is_maximum is not None
    )
    can_probe = not (point.field or program.parameters) and size <= _LARGEST_PROBED
    return _probed(candidate, point, found, budget) if is_open and can_probe else found


def _by_hessian(candidate: Candidate, point: ExactPoint, budget: Budget) -> Curvature:
    program = candidate.program
    signs = {i: point.sign(program.multipliers[i]) for i in candidate.active}
    weak = tuple(i for i in candidate.active if not signs[i])
    held = [i for i in program.with_equalities(candidate.active) if i not in weak]
    gradients = [program.gradient(program.constraints[i]) for i in held]
    echelon = Echelon.of(point, gradients, len(program.variables))
    if not echelon.is_decided or None in signs.values():
        return Curvature()
    if not (basis := echelon.null_space()):
        return Curvature(True, by="corner")
    hessian = [[point.at(entry) for entry in row] for row in program.hessian(program.lagrangian)]
    reduced = [[point.at(_form(u, hessian, v)) for v in basis] for u in basis]
    if (factors := ldl(ImmutableMatrix(reduced), point.sign)) is None:
        return Curvature()
    H, Z, R = (tuple(tuple(map(point.value, row)) for row in m) for m in (hessian, basis, reduced))
    is_regular = candidate.qualification in ("linear", "LICQ")

    def is_extreme(way: int) -> bool | None:
        """With one weak constraint, a direction or its opposite still lies in the cone."""
        if set(factors.signs) == {way}:
            return True
        return False if -way in factors.signs and is_regular and len(weak) < 2 else None

    is_maximum = None if candidate.active else is_extreme(-1)
    found = Curvature(is_extreme(1), is_maximum, "hessian", H, Z, R, factors.verdict, weak)
    if found.is_minimum is not None or len(weak) < 2 or point.field or program.parameters:
        return found
    d = [symbol(f"d{j}") for j in range(len(basis))]
    normals = (program.gradient(program.inequalities[i]) for i in weak)
    cone = [Condition(-_dot([point.at(_dot(a, u)) for u in basis], d)) for a in normals]
    form, nonzero = _form(d, reduced, d), [Condition(x, "!=") for x in d]
    if _is_possible([*cone, Condition(-form), nonzero], budget) is False:
        return replace(found, is_minimum=True, by="cone")
    if is_regular and _is_possible([*cone, Condition(-form, ">")], budget):
        return replace(found, is_minimum=False, by="cone")
    return found


def _probed(candidate: Candidate, point: ExactPoint, found: Curvature, budget: Budget) -> Curvature:
    """Curves out of the point along which f falls or rises; failing one, z3 on a small box."""
    program = candidate.program
    change = program.objective - point.at(program.objective)
    # For each direction of change: is it proved never to happen nearby?
    never = {-1: found.is_minimum} | ({} if candidate.active else {1: found.is_maximum})
    by, curves = found.by, []
    for way in [way for way, verdict in never.items() if verdict is None]:
        if (steps := _curve(candidate, point, way * change)) is not None:
            never[way], by = False, "curves" if by != "z3" else by
            curves.append((steps, way))
            continue
        for radius in _RADII:
            offsets = [x - point.values[x] for x in program.variables]
            box = [Condition(radius + side * offset) for offset in offsets for side in (1, -1)]
            clauses = [*program.conditions, *box, Condition(way * change, ">")]
            if _is_possible(clauses, budget) is False:
                never[way], by = True, "z3"
                break
    return replace(
        found, is_minimum=never[-1], is_maximum=never.get(1), by=by, curves=tuple(curves)
    )


def _curve(candidate: Candidate, point: ExactPoint, gain: Expr) -> Vector | None:
    """Steps from the point, shrinking with `T`, that stay feasible and make the gain positive."""
    program = candidate.program
    moves = product(_STEPS, repeat=len(program.variables))
    most = _MOST_CURVES if all(f.is_rational_function() for f in program.functions) else 12
    for steps in sorted(moves, key=lambda move: sum(map(_STEPS.index, move)))[1:most]:
        curve = {
            x: point.values[x] + step for x, step in zip(program.variables, steps, strict=True)
        }
        near = ExactPoint({x: value.xreplace({T: S(1000)}) for x, value in curve.items()})
        is_promising = near.ball(gain) > 0 and not any(
            near.ball(g) > 0 for g in program.constraints
        )
        if is_promising and Path(curve).holds([*program.conditions, Condition(gain, ">")]):
            return steps
    return None


def _is_possible(clauses: Sequence[Clause], budget: Budget) -> bool | None:
    return decide(clauses, budget.within(_PATIENCE)).possible


def _dot(u: Sequence[Expr], v: Sequence[Expr]) -> Expr:
    return Add(*map(Mul, u, v))


def _form(u: Sequence[Expr], matrix: Sequence[Sequence[Expr]], v: Sequence[Expr]) -> Expr:
    return _dot(u, [_dot(row, v) for row in matrix])
