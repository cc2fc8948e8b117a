"""Questions about one point: its active constraints, whether it is extreme, where it can move."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from sympy import Expr

from symopt._algebra.zero import is_defined_at, sign_at
from symopt._linear.generators import kernel
from symopt._linear.notation import agree
from symopt._linear.region import Picture, marked, xy
from symopt._linear.rows import is_active, longest_step, moved
from symopt._linear.standard_form import ONE
from symopt._linear.steps.frame import Conclusion, FeasibleSet
from symopt._linear.subject import in_order, linear_program, plain, rational, values_given
from symopt._model.blocks import Block, Figure, Table, counted, say, series
from symopt._model.certificates.polyhedra import (
    ActiveSet,
    Direction,
    ExtremePoint,
    Vector,
    constraints_only,
    rows_of,
)
from symopt._model.errors import InputError
from symopt._model.figures import Arrow
from symopt._model.linear import LinearProgram
from symopt._model.maths import Approx, Maths, formula, row
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Derivation
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step
from symopt._runtime.budget import Budget

State = Literal["active", "inactive", "violated"]


@dataclass(frozen=True)
class Activity(Step):
    """The state of each constraint at a point."""

    problem: Problem
    point: tuple[Expr, ...]
    states: tuple[State, ...]

    @classmethod
    def of(cls, problem: Problem, values: Sequence[Expr | Fraction]) -> "Activity":
        point = dict(zip(problem.variables, map(to_sympy, values), strict=True))
        states: list[State] = []
        for number, constraint in enumerate(problem.constraints, 1):
            defined = all(is_defined_at(side, point) for side in (constraint.lhs, constraint.rhs))
            if not defined or (sign := sign_at(constraint.function, point)) is None:
                raise InputError(f"constraint {number} has no value that can be decided there")
            broken = sign != 0 if constraint.is_equality else sign >= (not constraint.is_strict)
            states.append("violated" if broken else "inactive" if sign else "active")
        return cls(problem, tuple(point.values()), tuple(states))

    def numbers(self, state: State) -> tuple[int, ...]:
        return tuple(k for k, found in enumerate(self.states, 1) if found == state)

    def explain(self, detail: Detail) -> Iterator[Block]:
        point = dict(zip(self.problem.variables, self.point, strict=True))
        where = formula("{} = {}", row(point), row(self.point))
        if not self.states:
            yield say("The point is {}.", where)
            return
        yield say("We evaluate both sides at {}. A constraint is active if they are equal.", where)
        rows = (
            (f"({k})", Approx(c.lhs.xreplace(point)), Approx(c.rhs.xreplace(point)), state)
            for k, (c, state) in enumerate(
                zip(self.problem.constraints, self.states, strict=True), 1
            )
        )
        yield Table(("Constraint", "Left side", "Right side", "State"), tuple(rows), (1, 3))


def active_constraints(problem: Problem, budget: Budget, at: Mapping[str, Expr]) -> Derivation:
    """The constraints may be nonlinear, and the point irrational."""
    problem = plain(problem)
    if not constraints_only(problem).is_plain or problem.integers or problem.parameters:
        raise InputError("active constraints are found for plain constraints on real variables")
    names = [x.name for x in problem.variables]
    activity = Activity.of(problem, in_order(names, at))
    found = {state: activity.numbers(state) for state in ("active", "inactive", "violated")}
    lines = [f"Active constraints: {', '.join(map(str, found['active'])) or 'none'}"]
    if found["violated"]:
        lines.append(_infeasible(activity))
    return Derivation(
        "Active constraints",
        (FeasibleSet(problem), activity, Conclusion(tuple(lines))),
        {"problem": problem, "point": dict(zip(names, activity.point, strict=True)), **found},
        ActiveSet(problem, activity.point),
        problem.variables,
    )


@dataclass(frozen=True)
class ActiveRank(Step):
    """The rank of the active constraints; if it is short, two points whose midpoint this is."""

    rank: int
    variables: int
    direction: Vector = ()
    ends: tuple[Vector, ...] = ()

    def explain(self, detail: Detail) -> Iterator[Block]:
        template = "The active constraints have rank {}, and there {} {}."
        n = self.variables
        yield say(template, self.rank, agree(n, "is", "are"), counted(n, "variable"))
        if self.ends:
            yield say(
                "So there is a direction, {}, along which none of them changes. A short step "
                "either way keeps the others too: the point is midway between the feasible "
                "points {}.",
                row(self.direction),
                series(map(row, self.ends)),
            )
        else:
            yield say(
                "So no other point makes all of them active. If the point lay between two feasible "
                "points, both would have to, so it does not."
            )


def extreme_point(problem: Problem, budget: Budget, at: Mapping[str, Expr]) -> Derivation:
    problem = plain(problem)
    program = linear_program(constraints_only(problem), "the test for an extreme point")
    point, rows = tuple(values_given(program, at)), rows_of(program)
    activity, n = Activity.of(problem, point), len(point)
    steps: list[Step] = [FeasibleSet(problem), activity]
    if activity.numbers("violated"):
        verdict, words = "infeasible", _infeasible(activity)
    else:
        free = kernel((r for r in rows if is_active(r, point)), n, budget)
        verdict, ends = "not extreme" if free else "extreme", []
        if free:
            ways = (free[0], tuple(-d for d in free[0]))
            step = min(longest_step(rows, point, way) or ONE for way in ways)
            ends = [moved(point, way, step) for way in ways]
        steps.append(ActiveRank(n - len(free), n, free[0] if free else (), tuple(ends)))
        words = f"The point is {'not ' * bool(free)}an extreme point."
    return Derivation(
        "Is the point extreme?",
        (*steps, Sketch(program, point), Conclusion((words,))),
        {"problem": problem, "point": _named(problem, point), "verdict": verdict},
        ExtremePoint(problem, point),
        problem.variables,
    )


@dataclass(frozen=True)
class Rates(Step):
    """How fast each constraint changes along a direction, and the step that it allows."""

    direction: Vector
    rates: tuple[Expr, ...]  # of the left side less the right
    limits: tuple[Expr | None, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "Along $d = {}$, the left side of a constraint less its right side changes at a "
            "constant rate. An inactive constraint allows some step in any direction; an active "
            "one allows none if the rate works against it.",
            row(self.direction),
        )
        rows = (
            (f"({k})", rate, formula("∞") if limit is None else limit)
            for k, (rate, limit) in enumerate(zip(self.rates, self.limits, strict=True), 1)
        )
        if self.rates:
            yield Table(("Constraint", "Rate", "Longest step"), tuple(rows), (1,))


def feasible_direction(
    problem: Problem, budget: Budget, at: Mapping[str, Expr], direction: Sequence[Expr]
) -> Derivation:
    problem = plain(problem)
    program = linear_program(constraints_only(problem), "the test for a feasible direction")
    point = tuple(values_given(program, at))
    d = tuple(rational(value, "each component of the direction") for value in direction)
    if len(d) != len(point):
        names = ", ".join(x.name for x in problem.variables)
        raise InputError(f"the direction needs one number for each of {names}")
    activity = Activity.of(problem, point)
    if violated := activity.numbers("violated"):
        raise InputError(f"the point breaks constraint {violated[0]}, so no direction is feasible")
    step = longest_step(rows_of(program), point, d)
    answer: tuple[Maths, ...] = ("The direction is not feasible.",)
    if step != 0:
        steps = formula("α ≥ 0") if step is None else formula("0 ≤ α ≤ {}", step)
        answer = ("The direction is feasible.", formula('x + α d  "is feasible for"  {}', steps))
    values = {"point": _named(problem, point), "direction": _named(problem, d), "step": step}
    return Derivation(
        "Is the direction feasible?",
        (
            FeasibleSet(problem),
            activity,
            _rates(problem, point, d),
            Sketch(program, point, d),
            Conclusion(answer),
        ),
        {"problem": problem, "verdict": "infeasible" if step == 0 else "feasible", **values},
        Direction(problem, point, d),
        problem.variables,
    )


@dataclass(frozen=True)
class Sketch(Step):
    """The point in the feasible region, if there are two variables."""

    program: LinearProgram
    point: Vector
    direction: Vector = ()

    def explain(self, detail: Detail) -> Iterator[Block]:
        ahead = [moved(self.point, self.direction)] if any(self.direction) else []
        if detail > Detail.BRIEF and (picture := Picture.of(self.program, [self.point, *ahead])):
            arrows = [Arrow(xy(self.point), xy(end), formula("d")) for end in ahead]
            plot = picture.plot(
                *picture.region(), *picture.boundaries(), *arrows, marked(self.point)
            )
            yield Figure(
                plot, say("The point{} and the feasible region.", ", the direction" * len(ahead))
            )


def _rates(problem: Problem, point: Vector, direction: Vector) -> Rates:
    here, there = (
        dict(zip(problem.variables, map(to_sympy, values), strict=True))
        for values in (point, moved(point, direction))
    )
    rates, limits = [], []
    for constraint in problem.constraints:
        g, difference = constraint.function, constraint.lhs - constraint.rhs
        growth = g.xreplace(there) - g.xreplace(here)
        blocks = growth != 0 if constraint.is_equality else growth > 0
        rates.append(difference.xreplace(there) - difference.xreplace(here))
        limits.append(-g.xreplace(here) / growth if blocks else None)
    return Rates(direction, tuple(rates), tuple(limits))


def _named(problem: Problem, vector: Vector) -> dict[str, Fraction]:
    return {x.name: value for x, value in zip(problem.variables, vector, strict=True)}


def _infeasible(activity: Activity) -> str:
    violated = activity.numbers("violated")
    noun = agree(len(violated), "constraint", "constraints")
    return f"The point is not feasible: it breaks {noun} {', '.join(map(str, violated))}."
