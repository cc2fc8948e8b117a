"""Complementary slackness: test a point for optimality, and find the dual solution from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from sympy import Expr

from symopt._linear.exact import Answer, solve_exactly
from symopt._linear.generators import generators
from symopt._linear.no_optimum import no_optimum
from symopt._linear.notation import at as located
from symopt._linear.notation import combination, constraint_of, names_of
from symopt._linear.rewriting import Dualised, dual_program
from symopt._linear.rows import holds, is_active, left_side, value_at
from symopt._linear.standard_form import ONE, ZERO
from symopt._linear.steps.frame import Conclusion, Stated
from symopt._linear.subject import linear_program, plain, values_given
from symopt._model.blocks import Block, Equation, display, say, series
from symopt._model.certificates.duality import PointTest, rhs_of, with_signs_only
from symopt._model.certificates.polyhedra import Vector, rows_of
from symopt._model.linear import LinearProgram, Row
from symopt._model.maths import formula, row
from symopt._model.names import symbol
from symopt._model.outcomes import Derivation, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Section, Step
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Breach(Step):
    """The point is not feasible."""

    program: LinearProgram
    point: Vector
    broken: Row

    def explain(self, detail: Detail) -> Iterator[Block]:
        names = names_of(self.program)
        yield say(
            "The point {} breaks {}, whose left side is {} there.",
            located(dict(zip(names, self.point, strict=True))),
            constraint_of(self.broken, names),
            left_side(self.broken, self.point),
        )


@dataclass(frozen=True)
class Conditions(Step):
    """What complementary slackness asks of a dual solution, given a feasible point."""

    primal: LinearProgram
    dual: LinearProgram
    point: Vector

    def explain(self, detail: Detail) -> Iterator[Block]:
        names, duals = names_of(self.primal), names_of(self.dual)
        yield say(
            "The point {} is feasible. It is optimal exactly when some feasible point of the dual "
            "is complementary to it: zero for each constraint that has slack, and tight in the "
            "dual constraint of each variable that is not zero.",
            located(dict(zip(names, self.point, strict=True))),
        )
        rows = [
            Equation(symbol(y), "=", 0, say("constraint {} has slack {}", i, abs(slack)))
            for i, (y, r) in enumerate(zip(duals, self.primal.rows, strict=True), 1)
            if (slack := rhs_of(r) - left_side(r, self.point))
        ]
        for x, value, r in zip(names, self.point, self.dual.rows, strict=True):
            if value or r.lower == r.upper:
                why = say("${} = {}$", symbol(x), value) if value else say("{} is free", symbol(x))
                rows.append(Equation(combination(r.coefficients, duals), "=", rhs_of(r), why))
        yield say("That means" if rows else "Here that asks nothing beyond feasibility.")
        if rows:
            yield display(*rows)


@dataclass(frozen=True)
class DualFound(Step):
    dual: LinearProgram
    solution: Vector
    unique: bool  # the equations alone fix it
    value: Fraction

    def explain(self, detail: Detail) -> Iterator[Block]:
        point = located(dict(zip(names_of(self.dual), self.solution, strict=True)))
        if not self.solution:
            yield say("The dual has no variables, and its constraints hold.")
        elif self.unique:
            yield say("The solution is {}, which also satisfies the rest of the dual.", point)
        else:
            yield say("Among the solutions, {} also satisfies the rest of the dual.", point)
        yield say("Both objectives have the value {}, so both points are optimal.", self.value)


@dataclass(frozen=True)
class NoDual(Step):
    """Why no complementary dual point is feasible, and a better point that confirms it."""

    dual: LinearProgram
    candidates: tuple[Vector, ...]  # none if the equations have no solution
    unique: bool
    better: Mapping[str, Fraction]
    values: tuple[Fraction, Fraction]  # at the point, and at the better one

    def explain(self, detail: Detail) -> Iterator[Block]:
        names = names_of(self.dual)
        if not self.candidates:
            yield say("These equations have no solution.")
        elif self.unique and names:
            y = self.candidates[0]
            broken = (constraint_of(r, names) for r in rows_of(self.dual) if not holds(r, y))
            point = located(dict(zip(names, y, strict=True)))
            yield say("The only solution is {}, which breaks {}.", point, series(broken))
        else:
            yield say("No solution of these satisfies the rest of the dual.")
        template = "Indeed, the objective is {} at the point, but {} at the feasible point {}."
        yield say(template, *self.values, located(self.better))


def complementary_slackness(
    problem: Problem, budget: Budget, at: Mapping[str, Expr] | None = None
) -> Derivation:
    """Without a point, the optimum that the simplex method finds is used."""
    problem, title = plain(problem), "Complementary slackness"
    primal = with_signs_only(linear_program(problem, "complementary slackness"))
    answer = solve_exactly(primal, budget)
    if at is None and answer.status is not Status.OPTIMAL:
        return no_optimum(title, problem, answer)
    point = tuple(answer.values if at is None else values_given(primal, at))
    test = PointTest(problem, point)
    values: dict[str, object]
    if broken := next((r for r in rows_of(primal) if not holds(r, point)), None):
        steps = [Breach(primal, point, broken), Conclusion(("The point is not feasible.",))]
        values = {"verdict": "infeasible"}
    else:
        steps, values, test = _tested(test, answer, budget)
    values = {
        "problem": problem,
        "point": dict(zip(names_of(primal), point, strict=True)),
        **values,
    }
    return Derivation(title, (Stated(problem), *steps), values, test, problem.variables)


def _tested(
    test: PointTest, answer: Answer, budget: Budget
) -> tuple[list[Step], dict[str, object], PointTest]:
    primal, point = answer.form.program, test.point
    dual, value = dual_program(primal), value_at(primal, point)
    equations = [
        *(
            Row("", {i: ONE}, ZERO, ZERO)
            for i, r in enumerate(primal.rows)
            if not is_active(r, point)
        ),
        *(
            Row("", r.coefficients, rhs_of(r), rhs_of(r))
            for x, r in zip(point, dual.rows, strict=True)
            if x or r.lower == r.upper
        ),
    ]
    solved = generators(equations, len(dual.columns), budget)
    steps: list[Step] = [Section("The dual"), Dualised(primal, dual)]
    steps += [Section("The conditions"), Conditions(primal, dual, point)]
    if answer.status is Status.OPTIMAL and value == answer.objective:
        y = tuple(
            primal.sense.sign * answer.multipliers.get(i, ZERO) for i in range(len(primal.rows))
        )
        lines = [formula("{} = {}", row(map(symbol, names_of(dual))), row(y))] if y else []
        steps += [
            DualFound(dual, y, not solved.lines, value),
            Conclusion(("The point is optimal.", *lines)),
        ]
        return (
            steps,
            {"verdict": "optimal", "dual_point": y},
            replace(test, multipliers=answer.multipliers),
        )
    better = answer.point
    if answer.status is Status.UNBOUNDED:
        better = {name: x + d for x, (name, d) in zip(point, answer.direction.items(), strict=True)}
    found = tuple(better.values())
    steps.append(
        NoDual(dual, solved.points, not solved.lines, better, (value, value_at(primal, found)))
    )
    steps.append(Conclusion(("The point is feasible, but not optimal.",)))
    return steps, {"verdict": "not optimal", "better_point": better}, replace(test, better=found)
