"""The methods `newton` and `steepest-descent`: options in, a written-up iteration out."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import mpmath
from sympy import Expr, ImmutableMatrix, Integer, S

from symopt._algebra.conditions import Condition
from symopt._calculus.derivatives import Gradient, Hessian
from symopt._iterative import descent
from symopt._iterative.arithmetic import (
    DIGITS,
    Ending,
    Limits,
    StuckError,
    decimal,
    follow,
    moved,
    norm,
    real,
    require_above,
)
from symopt._iterative.comparison import Comparison, after, combined, optimum_of
from symopt._iterative.descent import Iterate, Objective
from symopt._iterative.descent_steps import FirstStep, Iterates, Recipe, Row
from symopt._iterative.figures import Path
from symopt._iterative.tables import Stop
from symopt._iterative.task import program_of, require_continuous, starting_point
from symopt._model.blocks import say
from symopt._model.errors import InputError
from symopt._model.figures import XY
from symopt._model.outcomes import Solution
from symopt._model.problem import Problem
from symopt._model.steps import Section, Step
from symopt._nonlinear.methods import kkt
from symopt._nonlinear.notation import Notation
from symopt._runtime.budget import Budget

_SHARE = 0.4  # of the time; the rest is for the exact answer


def newton(problem: Problem, budget: Budget, **options: Any) -> Solution:
    """With full steps, unless a line search is asked for."""
    return _iterated(problem, budget, True, **options)


def steepest_descent(problem: Problem, budget: Budget, **options: Any) -> Solution:
    """With an exact line search, unless another rule is asked for."""
    return _iterated(problem, budget, False, **options)


def _iterated(
    problem: Problem,
    budget: Budget,
    is_newton: bool,
    *,
    start: Mapping[str, Expr] | None = None,
    iterations: int | None = None,
    tolerance: Expr | None = None,
    digits: int | None = None,
    line_search: Literal["exact", "backtracking"] | None = None,
    step_size: Expr | None = None,
) -> Solution:
    method = "Newton's method" if is_newton else "steepest descent"
    require_continuous(problem, method)
    if not all(constraint.is_strict for constraint in problem.constraints):
        raise InputError(
            f"{method} is for a problem without constraints", hint="Use the method barrier."
        )
    if step_size is not None:
        require_above(step_size, 0, "the step size")
        if line_search == "exact":
            raise InputError("an exact line search chooses the step size itself")
    program, given = program_of(problem, start)
    precision = DIGITS if digits is None else digits
    places = min(precision, 1000) // 3
    limits = Limits(
        precision,
        Integer(10) ** -(places if is_newton else min(places, 6))
        if tolerance is None
        else tolerance,
        (50 if is_newton else 500) if iterations is None else iterations,
    )
    domain = (*program.smoothness, *(Condition(-g, ">") for g in program.inequalities))
    recipe = Recipe(
        Notation(program, problem.sense.sign),
        is_newton,
        line_search or ("fixed" if is_newton or step_size is not None else "exact"),
        step_size or S.One,
        limits,
        starting_point(program, given, domain),
        len(given) == len(program.variables),
    )
    with mpmath.workdps(limits.digits):
        run = _Run.of(problem, recipe, domain, budget.within(_SHARE * budget.remaining))
        shown = digits or 12
        early = run.steps(shown, None)
    exact = after(early, partial(kkt, problem, start=start), budget)
    with mpmath.workdps(limits.digits):
        last, converged = run.iterates[-1], run.ending is Ending.CONVERGED
        allowance = partial(operator.mul, norm(last.gradient)) if converged else None
        comparison = Comparison.of(problem, exact, last.point, last.value, allowance)
        comparison = replace(comparison, guess=run.kind_of_point() if converged else "")
        target = None if converged and comparison.agreement == "elsewhere" else optimum_of(exact)
        steps = (
            *run.steps(shown, target),
            run.picture(exact),
            comparison,
        )
        details = run.details() | {"reached_optimum": comparison.reached}
    return combined(exact, "kkt", steps, details)


@dataclass(frozen=True)
class _Run:
    recipe: Recipe
    slope: Gradient  # of the objective as stated
    curvature: Hessian
    f: Objective  # to be minimised
    iterates: list[Iterate]
    ending: Ending

    @classmethod
    def of(
        cls, problem: Problem, recipe: Recipe, domain: tuple[Condition, ...], budget: Budget
    ) -> "_Run":
        notation, x, way = recipe.notation, problem.variables, problem.sense.sign
        slope = Gradient.of(problem.objective, x, notation.f)
        curvature = Hessian.of(problem.objective, x, notation.f, notation.program.fresh("H"))
        f = Objective(
            way * problem.objective, way * slope.vector, way * curvature.matrix, x, domain
        )
        size, tolerance = real(recipe.step_size), real(recipe.limits.tolerance)
        lengths = {
            "fixed": descent.fixed(size),
            "backtracking": descent.backtracking(size),
            "exact": descent.exact,
        }
        direction = descent.newton if recipe.line_search == "fixed" else descent.downhill_newton
        iterates, ending = follow(
            descent.descend(
                f,
                [real(value) for value in recipe.start],
                direction if recipe.is_newton else descent.steepest,
                lengths[recipe.line_search],
            ),
            lambda iterate: norm(iterate.gradient) <= tolerance,
            recipe.limits.iterations,
            budget,
        )
        if not iterates:
            raise InputError("the objective is too large to evaluate at the starting point")
        return cls(recipe, slope, curvature, f, iterates, ending)

    def steps(self, digits: int, target: list[Any] | None) -> list[Step]:
        recipe, iterates, notation = self.recipe, self.iterates, self.recipe.notation
        title = (
            "Newton's method"
            if recipe.is_newton
            else notation.word("Steepest descent", "Steepest ascent")
        )
        rows = (
            Row(
                tuple(map(decimal, here.point)),
                decimal(notation.way * here.value),
                decimal(norm(here.gradient)),
                None if following is None else decimal(following.length),
                None if target is None else decimal(norm(moved(here.point, -1, target))),
                following is not None and following.is_shifted,
            )
            for here, following in zip(iterates, [*iterates[1:], None], strict=True)
        )
        helps = recipe.line_search == "fixed" and self.ending in (
            Ending.SINGULAR,
            Ending.LEFT_DOMAIN,
            Ending.DIVERGED,
        )
        advice = say("A line search, or another starting point, may mend that.") if helps else None
        point = tuple(
            zip(notation.program.variables, map(decimal, iterates[-1].point), strict=True)
        )
        return [
            Section(title),
            self.slope,
            *[self.curvature] * recipe.is_newton,
            recipe,
            *self._first_step(),
            Iterates(recipe, tuple(rows)),
            Stop(self.ending, len(iterates) - 1, "step", point, digits, advice),
        ]

    def _first_step(self) -> list[Step]:
        """In exact arithmetic as far as the numbers are rational, as it would be done by hand."""
        if len(self.iterates) < 2 or (first := self.iterates[1]).is_shifted:
            return []
        recipe, way = self.recipe, self.recipe.notation.way
        at = dict(zip(self.slope.variables, recipe.start, strict=True))
        g, H = self.slope.vector.xreplace(at), self.curvature.matrix.xreplace(at)
        if all(entry.is_Rational for entry in (*g, *H)) and (not recipe.is_newton or H.det()):
            d = -H.LUsolve(g) if recipe.is_newton else -way * g
        else:
            g, H, d = (
                g.evalf(DIGITS),
                H.evalf(DIGITS),
                ImmutableMatrix([*map(decimal, first.direction or ())]),
            )
        if recipe.line_search != "exact":
            alpha = recipe.step_size / 2 ** int(
                mpmath.nint(mpmath.log(real(recipe.step_size) / first.length, 2))
            )
        elif not self.curvature.matrix.free_symbols:
            alpha = -g.dot(d) / d.dot(H * d)
        else:
            alpha = decimal(first.length)
        return [FirstStep(recipe, g, H, ImmutableMatrix(d), alpha)]

    def kind_of_point(self) -> str:
        """What the last iterate seems to be, from the eigenvalues of its Hessian."""
        try:
            values = mpmath.eigsy(
                mpmath.matrix(self.f.hessian(self.iterates[-1].point)), eigvals_only=True
            )
        except StuckError:
            return ""
        floor = mpmath.root(real(self.recipe.limits.tolerance), 3)
        up, down = sum(v > floor for v in values), sum(v < -floor for v in values)
        way = self.recipe.notation.way
        if up and down:
            return "a saddle point"
        if len(values) in (up, down):
            return f"a local {'minimum' if bool(up) == (way > 0) else 'maximum'}"
        return "part of a nearly flat region"

    def picture(self, exact: Solution) -> Path:
        def place(point: list[Any], value: Any) -> XY:
            first, second = (*point, value)[:2]
            return float(first), float(second)

        notation, optimum = self.recipe.notation, optimum_of(exact)
        points = tuple(place(i.point, notation.way * i.value) for i in self.iterates)
        best = None if optimum is None else place(optimum, real(exact.objective or 0))
        return Path(notation, points, best, "the iterates")

    def details(self) -> dict[str, object]:
        notation = self.recipe.notation
        names = [x.name for x in notation.program.variables]
        iterates = (
            {
                "point": dict(zip(names, map(decimal, iterate.point), strict=True)),
                "objective": decimal(notation.way * iterate.value),
            }
            for iterate in self.iterates
        )
        return {"ending": self.ending.value, "iterates": tuple(iterates)}
