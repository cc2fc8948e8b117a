"""Shadow prices, and how far each cost and each right-hand side can move.

The textbook ranges are those over which one optimal *basis* stays optimal. Under degeneracy they
depend on that basis and are too narrow, and a shadow price may hold on one side only. So the ranges
given here are those of the optimal *point* and of the *price*, each found by a linear program.
"""

from dataclasses import replace
from fractions import Fraction

from symopt._linear.exact import Answer, answer_of, solve_exactly
from symopt._linear.layout import Layout
from symopt._linear.no_optimum import no_optimum
from symopt._linear.notation import names_of
from symopt._linear.phases import two_phase
from symopt._linear.standard_form import ONE, ZERO, standard_form
from symopt._linear.steps.form import Standardised
from symopt._linear.steps.frame import Stated
from symopt._linear.steps.ranges import CostRanges, OptimalBasis, Pair, RhsRanges, Summary
from symopt._linear.subject import linear_program, plain
from symopt._model.certificates.duality import (
    Price,
    Ranges,
    Reach,
    cost_program,
    multiplier_program,
    rhs_of,
    rhs_program,
    with_signs_only,
)
from symopt._model.certificates.linear import Farkas
from symopt._model.linear import LinearProgram
from symopt._model.outcomes import Derivation, Status
from symopt._model.problem import Problem
from symopt._model.steps import Section
from symopt._runtime.budget import Budget

_TITLE = "Sensitivity analysis"


def sensitivity(problem: Problem, budget: Budget) -> Derivation:
    problem = plain(problem)
    program = with_signs_only(linear_program(problem, "sensitivity analysis"))
    form, layout = standard_form(program), Layout.of(problem)
    answer = answer_of(form, two_phase(form, budget).last)
    if answer.status is not Status.OPTIMAL:
        return no_optimum(_TITLE, problem, answer)
    face = multiplier_program(program, answer.values)

    def reach(j: int, way: int) -> Reach:
        budget.progress(f"ranging cost {j + 1} of {len(program.columns)}")
        return _reach(cost_program(face, program.sense, j, way), budget)

    costs = tuple((reach(j, -1), reach(j, 1)) for j in range(len(program.columns)))
    sides = tuple(
        (_price(answer, face, i, -1, budget), _price(answer, face, i, 1, budget))
        for i in range(len(program.rows))
    )
    cost_ranges = tuple(
        _range(x.cost, *pair) for x, pair in zip(program.columns, costs, strict=True)
    )
    rhs_ranges = tuple(
        _range(rhs_of(row), down.reach, up.reach)
        for row, (down, up) in zip(program.rows, sides, strict=True)
    )
    prices = tuple(
        (_rate(program, i, down), _rate(program, i, up)) for i, (down, up) in enumerate(sides)
    )
    steps = (
        Stated(problem),
        Section("The optimal tableau"),
        Standardised(form, layout),
        OptimalBasis(answer.tableau, answer.point, layout),
        Section("Right-hand sides"),
        RhsRanges(answer, prices, rhs_ranges, layout),
        Section("Costs"),
        CostRanges(answer, cost_ranges),
        Summary(program, prices, rhs_ranges, cost_ranges),
    )
    values = {
        "problem": problem,
        "status": answer.status.value,
        "objective": answer.objective,
        "point": answer.point,
        "shadow_prices": prices,
        "rhs_ranges": rhs_ranges,
        "cost_ranges": dict(zip(names_of(program), cost_ranges, strict=True)),
    }
    certificate = Ranges(problem, tuple(answer.values), answer.multipliers, costs, sides)
    return Derivation(_TITLE, steps, values, certificate, problem.variables)


def _reach(program: LinearProgram, budget: Budget) -> Reach:
    answer = solve_exactly(program, budget)
    proof = answer.certificate
    assert not isinstance(proof, Farkas)  # a change of zero is feasible
    return Reach(answer.point if answer.status is Status.OPTIMAL else {}, proof)


def _price(answer: Answer, face: LinearProgram, i: int, way: int, budget: Budget) -> Price:
    """The basis's multipliers, if they hold this way; otherwise the steepest optimal ones."""
    program = answer.form.program
    budget.progress(f"ranging right-hand side {i + 1} of {len(program.rows)}")

    def reach(multiplier: Fraction | None) -> Reach:
        return _reach(rhs_program(program, i, way, answer.objective, multiplier), budget)

    if (first := reach(answer.multipliers.get(i, ZERO))).change != 0:
        return Price(answer.multipliers, first)
    columns = (replace(y, cost=way * ONE if y.name == str(i) else ZERO) for y in face.columns)
    steepest = solve_exactly(replace(face, columns=tuple(columns)), budget)
    if steepest.status is Status.UNBOUNDED:
        return Price(None, reach(None))
    found = {int(k): y for k, y in steepest.point.items() if y and int(k) < len(program.rows)}
    return Price(found, reach(found.get(i, ZERO)))


def _range(number: Fraction, down: Reach, up: Reach) -> Pair:
    lower = None if down.change is None else number - down.change
    return lower, None if up.change is None else number + up.change


def _rate(program: LinearProgram, i: int, price: Price) -> Fraction | None:
    if price.multipliers is None:
        return None
    return program.sense.sign * price.multipliers.get(i, ZERO)
