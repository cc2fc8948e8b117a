"""What the iterations ask of a problem, and where they start."""

from collections.abc import Iterator, Mapping, Sequence

from sympy import Expr, Rational, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.programs.program import Program
from symopt._algebra.signs.bounds import candidate_points
from symopt._algebra.zero import holds_at
from symopt._model.errors import InputError
from symopt._model.numbers import to_sympy
from symopt._model.problem import Problem
from symopt._nonlinear.setting import Setting

_TRIES = 60


def program_of(
    problem: Problem, start: Mapping[str, Expr] | None
) -> tuple[Program, dict[Symbol, Expr]]:
    """The problem in the course's form, and the coordinates that the user gave."""
    given = dict(Setting.of(problem, start=start).start)
    if problem.parameters:
        hint = "Give the parameters values, or use the method kkt."
        raise InputError("an iteration needs numbers, but the problem has parameters", hint=hint)
    if not problem.variables:
        raise InputError("the problem has no variables to iterate on")
    return Program.of(problem), given


def require_continuous(problem: Problem, method: str) -> None:
    if problem.integers:
        hint = "Use outer-approximation, benders, or the default method."
        raise InputError(f"{method} is for continuous variables", hint=hint)


def starting_point(
    program: Program,
    given: Mapping[Symbol, Expr],
    needed: Sequence[Condition],
    wanted: Sequence[Condition] = (),
) -> tuple[Expr, ...]:
    """The given coordinates, and round values for the others, that meet the conditions."""
    points = [{**point, **given} for point in _round_points(program, len(given))]
    for conditions in ((*needed, *wanted), needed):
        if point := next((p for p in points if holds_at(conditions, p)), None):
            return tuple(point[x] for x in program.variables)
    if len(given) < len(program.variables):
        hint = "Give one with --start."
        raise InputError("no starting point was found at which the functions are smooth", hint=hint)
    raise InputError("the starting point is not inside the domain where the functions are smooth")


def _round_points(program: Program, given: int) -> Iterator[dict[Symbol, Expr]]:
    """Ones, or the middle of the bounds; then other plain values."""
    ends: dict[tuple[Symbol, int], Expr] = {}
    for x, way, value in filter(None, map(program.as_bound, program.inequalities)):
        ends[x, way] = way * max(way * value, way * ends.get((x, way), value))

    def inside(x: Symbol, value: Expr) -> Expr:
        low, high = ends.get((x, 1)), ends.get((x, -1))
        if (low is None or low < value) and (high is None or value < high):
            return value
        if low is not None and high is not None:
            return (low + high) / 2
        return ends[x, -1] - 1 if low is None else low + 1

    for value in (S.One, S.Half, S.Zero, S(2), Rational(1, 10), S.NegativeOne, S(10)):
        yield {x: inside(x, value) for x in program.variables}
        if given == len(program.variables):
            return
    for _, point in zip(range(_TRIES), candidate_points(list(program.variables), {}), strict=False):
        yield {x: inside(x, to_sympy(value)) for x, value in point.items()}
