"""The second-order test on the critical cone, and what can be done when it is silent."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Literal

import sympy
from sympy import Add, Expr, ImmutableMatrix, S

from symopt._algebra.conditions import Condition
from symopt._algebra.matrices.ldl import Definiteness, ldl
from symopt._algebra.programs.basins import Basin
from symopt._algebra.programs.curves import Path, T
from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.smt import decide
from symopt._algebra.systems import TooHardError
from symopt._model.names import symbol
from symopt._model.numbers import Value
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.multipliers import Echelon, Vector
from symopt._runtime.budget import Budget

Matrix = tuple[tuple[Value, ...], ...]

_LARGEST_EXACT = 6  # variables
_LARGEST_PROBED = 3  # variables
_LARGEST_FIELD = 12
_STEPS = (S.Zero, 1 / T, -1 / T, 1 / T**2, -1 / T**2, 2 / T**2, 1 / (2 * T**2), 3 / (2 * T**2))
_MOST_CURVES = 150
_RADII = (S.One / 10, S.One / 1000)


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
    if isinstance(point, ExactPoint) and len(program.variables) <= _LARGEST_EXACT:
        if not point.field or point.field.generator.degree <= _LARGEST_FIELD:
            found = _by_hessian(candidate, point, budget)
            is_settled = found.is_minimum or (
                found.is_minimum is False and (candidate.active or found.is_maximum is not None)
            )
            return (
                found
                if is_settled
                or point.field
                or program.parameters
                or len(program.variables) > _LARGEST_PROBED
                else _beyond(candidate, point, found, budget)
            )
    with suppress(TooHardError):
        if Basin(program, point).is_strict_minimum:
            return Curvature(True, by="intervals")
    return Curvature()


def _by_hessian(candidate: Candidate, point: ExactPoint, budget: Budget) -> Curvature:
    program = candidate.program
    weak = tuple(i for i in candidate.active if point.sign(program.multipliers[i]) != 1)
    held = [i for i in (*candidate.active, *program.equality_numbers) if i not in weak]
    gradients = [program.gradient(program.constraints[i]) for i in held]
    echelon = Echelon.of(point, gradients, len(program.variables))
    if not echelon.is_decided or any(point.sign(program.multipliers[i]) is None for i in weak):
        return Curvature()
    if not (basis := echelon.null_space()):
        return Curvature(True, by="corner")
    hessian = [[point.at(entry) for entry in row] for row in program.hessian(program.lagrangian)]
    reduced = [[point.at(_dot(u, [_dot(row, v) for row in hessian])) for v in basis] for u in basis]
    factors = ldl(ImmutableMatrix(reduced), point.sign)
    matrices = (tuple(tuple(map(point.value, row)) for row in m) for m in (hessian, basis, reduced))
    found = Curvature(None, None, "hessian", *matrices, factors and factors.verdict, weak)
    if factors is None:
        return found
    signs, is_regular = set(factors.signs), candidate.qualification in ("linear", "LICQ")
    is_minimum = (
        True if signs == {1} else False if -1 in signs and is_regular and len(weak) < 2 else None
    )
    is_maximum = True if signs == {-1} else False if 1 in signs and is_regular else None
    found = replace(
        found, is_minimum=is_minimum, is_maximum=None if candidate.active else is_maximum
    )
    if is_minimum is not None or len(weak) < 2 or point.field or program.parameters:
        return found
    d = [symbol(f"d{j}") for j in range(len(basis))]
    form = _dot(d, [_dot(row, d) for row in reduced])
    slopes = (
        [point.at(_dot(program.gradient(program.inequalities[i]), u)) for u in basis] for i in weak
    )
    cone = [Condition(-_dot(slope, d)) for slope in slopes]
    if (
        decide(
            [*cone, Condition(-form), [Condition(x, "!=") for x in d]], budget.within(0.5)
        ).possible
        is False
    ):
        return replace(found, is_minimum=True, by="cone")
    if is_regular and decide([*cone, Condition(-form, ">")], budget.within(0.5)).possible:
        return replace(found, is_minimum=False, by="cone")
    return found


def _beyond(candidate: Candidate, point: ExactPoint, found: Curvature, budget: Budget) -> Curvature:
    """Curves out of the point along which f rises or falls; failing one, z3 on a small box."""
    program = candidate.program
    change = program.objective - point.at(program.objective)
    known = {-1: found.is_minimum, 1: False if candidate.active else found.is_maximum}
    curves = {}
    is_rational = all(function.is_rational_function() for function in program.functions)
    moves = sorted(
        islice(product(_STEPS, repeat=len(program.variables)), 5000),
        key=lambda m: sum(map(_STEPS.index, m)),
    )
    for steps in moves[1 : _MOST_CURVES if is_rational else 12]:
        near = ExactPoint(
            {
                x: point.values[x] + s.xreplace({T: S(1000)})
                for x, s in zip(program.variables, steps, strict=True)
            }
        )
        rough = near.ball(change)
        way = 1 if rough > 0 else -1 if rough < 0 else 0
        if way and known[way] is None and way not in curves:
            path = Path(
                {x: point.values[x] + s for x, s in zip(program.variables, steps, strict=True)}
            )
            if path.holds(program.conditions) and path.sign(change) == way:
                curves[way] = steps
    by = "curves" if curves else found.by
    known |= dict.fromkeys(curves, False)
    for way in [way for way, verdict in known.items() if verdict is None]:
        for radius in _RADII:
            box = [
                Condition(radius + s * (x - point.values[x]))
                for x in program.variables
                for s in (1, -1)
            ]
            clauses = [*program.conditions, *box, Condition(way * change, ">")]
            if decide(clauses, budget.within(0.3)).possible is False:
                known[way], by = True, "z3"
                break
    shown = tuple((steps, way) for way, steps in sorted(curves.items()))
    return replace(
        found,
        is_minimum=known[-1],
        is_maximum=None if candidate.active else known[1],
        by=by,
        curves=shown,
    )


def _dot(u: "list[Expr] | Vector", v: "list[Expr] | Vector") -> Expr:
    return Add(*map(sympy.Mul, u, v))
