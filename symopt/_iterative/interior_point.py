"""The method `barrier`: options in, a written-up interior-point iteration out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import mpmath
import sympy
from sympy import Expr, Integer

from symopt._algebra.conditions import Condition
from symopt._iterative.arithmetic import (
    DIGITS,
    Ending,
    Formulas,
    Limits,
    Real,
    Vector,
    decimal,
    follow,
    moved,
    norm,
    real,
    require_above,
)
from symopt._iterative.barrier_steps import (
    BarrierProblem,
    CentralPath,
    Centre,
    Centres,
    FirstCentring,
    NewtonSystem,
    Schedule,
)
from symopt._iterative.central_path import Barrier, Centring, Centrings
from symopt._iterative.comparison import Comparison, after, combined, optimum_of
from symopt._iterative.figures import Path
from symopt._iterative.path_formula import closed_form
from symopt._iterative.tables import Stop
from symopt._iterative.task import program_of, require_continuous, starting_point
from symopt._model.blocks import say
from symopt._model.errors import InputError
from symopt._model.figures import XY
from symopt._model.maths import Rounded, formula
from symopt._model.outcomes import Solution
from symopt._model.problem import Problem
from symopt._model.steps import Section, Step
from symopt._nonlinear.methods import kkt
from symopt._nonlinear.notation import Notation
from symopt._runtime.budget import Budget

_SHARE = 0.4  # of the time; the rest is for the exact answer
_MU = Integer(10)
_DRAWN_CENTRINGS, _POINTS_BETWEEN = 4, 6


def barrier(
    problem: Problem,
    budget: Budget,
    *,
    start: Mapping[str, Expr] | None = None,
    iterations: int = 100,
    tolerance: Expr | None = None,
    digits: int | None = None,
    mu: Expr = _MU,
) -> Solution:
    require_continuous(problem, "the barrier method")
    if not problem.constraints:
        raise InputError("the barrier method needs constraints", hint="Use the method newton.")
    require_above(mu, 1, "mu")
    require_above(Integer(iterations), 0, "the number of iterations")
    program, given = program_of(problem, start)
    precision = DIGITS if digits is None else digits
    gap = Integer(10) ** -(min(precision, 1000) // 5) if tolerance is None else tolerance
    limits, form = Limits(precision, gap, iterations), Barrier(program)
    inside = [Condition(room, ">") for room in form.rooms]
    point = starting_point(program, given, program.smoothness, inside)
    schedule = Schedule(form, mu, limits, point, len(given) == len(point))
    working = budget.within(_SHARE * budget.remaining)
    with mpmath.workdps(limits.digits):
        run = _Run.of(Notation(program, problem.sense.sign), schedule, working)
        early = run.steps(digits or 12, None)
    exact = after(early, partial(kkt, problem, start=start), budget)
    with mpmath.workdps(limits.digits):
        x, converged = run.point(run.centrings[-1]), run.ending is Ending.CONVERGED
        bound = len(form.slacks) * real(mu) / run.centrings[-1].t
        allowance = (lambda _: bound) if converged else None
        comparison = Comparison.of(problem, exact, x, run.value(x), allowance)
        guess = "a KKT point too" if converged else ""
        comparison = replace(comparison, guess=guess if exact.point else "")
        target = optimum_of(exact) if comparison.agreement == "same point" else None
        steps = (*run.steps(digits or 12, target), run.picture(exact), comparison)
        details = run.details() | {"reached_optimum": comparison.reached}
    return combined(exact, "kkt", steps, details)


@dataclass(frozen=True)
class _Run:
    notation: Notation
    schedule: Schedule
    method: Centrings
    objective: Formulas
    centrings: list[Centring]
    ending: Ending
    path: tuple[Expr, ...] | None

    @classmethod
    def of(cls, notation: Notation, schedule: Schedule, budget: Budget) -> "_Run":
        form, limits = schedule.barrier, schedule.limits
        method = Centrings(form, real(schedule.mu), budget)
        weight, tolerance = len(form.slacks) * method.mu, real(limits.tolerance)
        centrings, ending = follow(
            method.from_point(method.start(schedule.start)),
            lambda c: not c.failure and weight / c.t <= tolerance * (1 + mpmath.sqrt(mpmath.eps)),
            limits.iterations - 1,
            budget,
        )
        path = closed_form(form, schedule.mu, [c for c in centrings if not c.failure], budget)
        objective = Formulas([form.program.objective], form.program.variables)
        return cls(
            notation, schedule, method, objective, centrings, centrings[-1].failure or ending, path
        )

    def point(self, centring: Centring) -> Vector:
        return centring.steps[-1].unknowns[: len(self.schedule.start)]

    def value(self, point: Vector) -> Real:
        """Of the objective that is minimised."""
        if (values := self.objective(point)) is None:
            raise InputError("the objective is too large to evaluate", hint="Try another start.")
        return values[0]

    def steps(self, digits: int, target: Vector | None) -> list[Step]:
        form, way, first = self.schedule.barrier, self.notation.way, self.centrings[0]
        points = [self.point(centring) for centring in self.centrings]
        centres = (
            Centre(
                decimal(centring.t),
                tuple(map(decimal, x)),
                decimal(way * self.value(x)),
                len(centring.steps) - 1,
                None if target is None else decimal(norm(moved(x, -1, target))),
                centring.failure is None,
            )
            for centring, x in zip(self.centrings, points, strict=True)
        )
        moves = tuple(
            (tuple(map(decimal, s.unknowns)), s.length and decimal(s.length), decimal(s.residual))
            for s in first.steps
        )
        failed = self.ending in (Ending.SINGULAR, Ending.STALLED, Ending.LEFT_DOMAIN)
        advice = say(
            "That happens when the constraints leave no interior or are dependent, when the "
            "barrier problem has no minimum, or from a poor start."
        )
        last = tuple(zip(form.program.variables, map(decimal, points[-1]), strict=True))
        count = sum(len(centring.steps) - 1 for centring in self.centrings)
        return [
            Section("The barrier problem"),
            BarrierProblem(form, way),
            NewtonSystem(form),
            CentralPath(form, self.schedule.mu, self.path),
            Section("The iteration"),
            self.schedule,
            FirstCentring(form, moves),
            Centres(self.schedule, self.notation.f, tuple(centres)),
            Stop(self.ending, count, "Newton step", last, digits, advice if failed else None),
        ]

    def picture(self, exact: Solution) -> Path:
        form, way = self.schedule.barrier, self.notation.way
        centres = [centring for centring in self.centrings if not centring.failure]
        optimum, count = optimum_of(exact), len(self.schedule.start)

        def place(x: Vector) -> XY:
            return float(x[0]), float(x[1] if count > 1 else way * self.value(x))

        logs, softened = self.schedule.mu * sympy.Add(*map(sympy.log, form.rooms)), []
        for t in (decimal(centring.t) for centring in centres[:3] if count == 1):
            label = formula("{} = {}", form.t, Rounded(t, 3))
            softened.append((way * (form.program.objective - logs / t), label))
        what = "the central path" if count > 1 else "the centres and (dashed) the barrier added"
        return Path(
            self.notation,
            tuple(place(self.point(centring)) for centring in centres),
            None
            if optimum is None
            else (
                float(optimum[0]),
                float(optimum[1] if count > 1 else real(exact.objective or 0)),
            ),
            what,
            tuple(map(place, self._between(centres))) if count == 2 else (),
            tuple(softened),
        )

    def _between(self, centres: Sequence[Centring]) -> list[Vector]:
        """The path at more values of t than the iteration visits, to draw it as a curve."""
        points = []
        for k, centring in enumerate(centres):
            points.append(self.point(centring))
            for _ in range(
                _POINTS_BETWEEN - 1 if k < min(_DRAWN_CENTRINGS, len(centres) - 1) else 0
            ):
                t = centring.t * mpmath.root(self.method.mu, _POINTS_BETWEEN)
                centring = self.method.centre(centring.steps[-1].unknowns, t)
                points += [] if centring.failure else [self.point(centring)]
        return points

    def details(self) -> dict[str, object]:
        names = [x.name for x in self.notation.program.variables]
        iterates = (
            {
                "t": decimal(centring.t),
                "point": dict(zip(names, map(decimal, self.point(centring)), strict=True)),
                "objective": decimal(self.notation.way * self.value(self.point(centring))),
            }
            for centring in self.centrings
        )
        path = self.path and dict(zip(names, self.path, strict=True))
        return {"ending": self.ending.value, "iterates": tuple(iterates), "central_path": path}
