"""Small integer programs for tests, and two independent ways to solve them."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from random import Random

import highspy
from sympy import Add, Rational

from symopt._model.linear import LinearProgram, Sense
from symopt._model.names import symbol
from symopt._model.outcomes import Status
from symopt._model.problem import Constraint, Problem

REACH = 3  # a boxed problem has every variable between -REACH and REACH


def random_problem(seed: int, boxed: bool = True, mixed: bool = False, size: int = 3) -> Problem:
    """With fractional data, equations, ties, and variables that are free, shifted or negative."""
    random = Random(seed)
    variables = tuple(symbol(f"x{j + 1}") for j in range(random.randint(2, size)))
    inside = {x: Rational(random.randint(0, 6), 3) for x in variables}

    def expression():
        numbers = [0, 1, -1, 2, -2, 3, -3, 4, 5, 7, Rational(1, 2), Rational(-4, 3)]
        return Add(*(random.choice(numbers) * x for x in variables))

    constraints = []
    for _ in range(random.randint(1, size + 1)):
        left, relation = expression(), random.choice(["<=", "<=", "<=", ">=", ">=", "="])
        room = random.choice([0, 1, 2, 5, Rational(1, 2)]) * {"<": 1, ">": -1, "=": 0}[relation[0]]
        side = left.xreplace(inside) + room
        constraints.append(Constraint(left, relation, random.choice([side, side // 1])))
    for x in variables:
        lower = random.choice([0, 0, 0, -2, Rational(-5, 2), None])
        if lower is not None:
            constraints.append(Constraint(x, ">=", Rational(lower)))
        elif boxed:
            constraints.append(Constraint(-2 * x, "<=", Rational(2 * REACH + 1)))
        if boxed or random.random() < 0.2:
            constraints.append(Constraint(x, "<=", Rational(REACH)))
    integers = (variables[0], *(x for x in variables[1:] if not mixed or random.random() < 0.4))
    objective = expression() + random.choice([0, 0, Rational(7, 2)])
    return Problem(random.choice(list(Sense)), objective, tuple(constraints), variables, integers)


def integer_points(program: LinearProgram) -> Iterator[tuple[int, ...]]:
    """Every feasible point of a boxed program in integers."""
    ranges = [
        [v for v in range(-REACH, REACH + 1) if _between(v, x.lower, x.upper)]
        for x in program.columns
    ]
    for point in product(*ranges):
        lefts = ((sum(a * point[j] for j, a in r.coefficients.items()), r) for r in program.rows)
        if all(_between(left, row.lower, row.upper) for left, row in lefts):
            yield point


def _between(value: Fraction | int, lower: Fraction | None, upper: Fraction | None) -> bool:
    return (lower is None or lower <= value) and (upper is None or value <= upper)


def brute_force(program: LinearProgram) -> Fraction | None:
    values = [
        program.constant + sum(x.cost * v for x, v in zip(program.columns, point, strict=True))
        for point in integer_points(program)
    ]
    return (min if program.sense is Sense.MINIMIZE else max)(values, default=None)


def highs(program: LinearProgram, reach: int = 1000) -> tuple[Status, float | None]:
    """Within a large box, since HiGHS need not end outside one. A problem whose optimum moves
    when the box grows is unbounded."""
    near, far = (_boxed_optimum(program, size) for size in (reach, 2 * reach))
    if near is None:
        return Status.INFEASIBLE, None
    return (Status.OPTIMAL, near) if abs(near - far) < 1e-3 else (Status.UNBOUNDED, None)


def _boxed_optimum(program: LinearProgram, reach: int) -> float | None:
    solver, infinity = highspy.Highs(), highspy.kHighsInf
    for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("presolve", "off")):
        solver.setOptionValue(option, value)
    for j, x in enumerate(program.columns):
        solver.addVar(*_floats(x.lower, x.upper, reach))
        solver.changeColCost(j, float(program.sense.sign * x.cost))
        if x.integer:
            solver.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for row in program.rows:
        values = [float(a) for a in row.coefficients.values()]
        sides = _floats(row.lower, row.upper, infinity)
        solver.addRow(*sides, len(values), [*row.coefficients], values)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return program.sense.sign * solver.getObjectiveValue() + program.constant


def _floats(lower: Fraction | None, upper: Fraction | None, far: float) -> tuple[float, float]:
    return -far if lower is None else float(lower), far if upper is None else float(upper)
