"""Strict inequalities: what the answer for the closure says about the problem itself.

The *margin* of a point is the least amount, up to 1, by which it satisfies the strict rows. A
point of the closure is feasible exactly when its margin is positive, and an LP finds the largest.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._linear.exact import Answer, solve_exactly
from symopt._linear.notation import agree, at, names_of
from symopt._linear.rows import is_active
from symopt._linear.standard_form import ONE, ZERO
from symopt._linear.steps.proofs import proof_of
from symopt._model.blocks import Block, say
from symopt._model.certificates.linear import DualBound, Farkas, Ray, Unattained
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.names import unused
from symopt._model.outcomes import Solution, Status
from symopt._model.steps import Detail, Section, Step
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Closure(Step):
    """The strict inequalities are set aside."""

    count: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "Points on the boundary of the strict {} are not feasible. We first solve the problem "
            "with them allowed, and then see what leaving them out changes.",
            agree(self.count, "inequality", "inequalities"),
        )


@dataclass(frozen=True)
class Strictness(Step):
    """The status once the strict inequalities count again, and a feasible point if any."""

    status: Status
    point: Mapping[str, Fraction]

    def explain(self, detail: Detail) -> Iterator[Block]:
        template = {
            Status.INFEASIBLE: "No point of the enlarged region satisfies every strict inequality "
            "strictly, so the problem as stated is infeasible.",
            Status.UNBOUNDED: "The point {} satisfies the inequalities as stated. Starting the ray "
            "there shows that the problem itself is unbounded.",
            Status.OPTIMAL: "The point {} has this value and satisfies the inequalities as stated, "
            "so it is optimal.",
            Status.UNATTAINED: "The problem is feasible, as {} shows. But every point with this "
            "best value breaks a strict inequality, so the value is not attained.",
        }[self.status]
        yield say(template, at(self.point))


def reopened(closed: Solution, answer: Answer, strict: frozenset[int], budget: Budget) -> Solution:
    """The solution of the problem with strict rows, from that of its closure."""
    program = answer.form.program
    status, point, certificate = _settled(answer, strict, budget)
    steps = (Closure(len(strict)), *closed.steps)
    if answer.status is not Status.INFEASIBLE:
        steps += (Section("The strict inequalities"), Strictness(status, point))
    return Solution(
        status,
        answer.objective if status in (Status.OPTIMAL, Status.UNATTAINED) else None,
        point if status is Status.OPTIMAL else None,
        steps,
        certificate,
        proof_of(program, certificate, strict),
    )


def _settled(
    answer: Answer, strict: frozenset[int], budget: Budget
) -> tuple[Status, Mapping[str, Fraction], DualBound | Farkas | Ray | Unattained]:
    program = answer.form.program
    if answer.status is Status.INFEASIBLE:
        return answer.status, {}, answer.certificate
    inside, multipliers = _widest_margin(program, strict, budget)
    if inside is None:
        return Status.INFEASIBLE, {}, Farkas(multipliers)
    if answer.status is Status.UNBOUNDED:
        return answer.status, inside, Ray(inside, answer.direction)
    if not any(is_active(program.rows[i], answer.values) for i in strict):
        return answer.status, answer.point, answer.certificate
    sign, last = program.sense.sign, len(program.rows)
    costs = {j: sign * x.cost for j, x in enumerate(program.columns) if x.cost}
    as_good = Row("", costs, upper=sign * (answer.objective - program.constant))
    face = replace(program, rows=(*program.rows, as_good))
    best, multipliers = _widest_margin(face, strict, budget)
    if best is not None:
        return answer.status, best, answer.certificate
    # These multipliers prove `weight` times the bound, strictly; the answer's prove it once.
    weight = -multipliers.pop(last, ZERO)
    sums = {i: multipliers.get(i, ZERO) + answer.multipliers.get(i, ZERO) for i in range(last)}
    proving = {i: y / (1 + weight) for i, y in sums.items() if y}
    return Status.UNATTAINED, inside, Unattained(proving, inside, answer.point)


def _widest_margin(
    program: LinearProgram, strict: frozenset[int], budget: Budget
) -> tuple[dict[str, Fraction] | None, dict[int, Fraction]]:
    """A point of positive margin; or None, and multipliers that prove that there is none."""
    names, n = names_of(program), len(program.columns)
    columns = (
        *(replace(x, cost=ZERO) for x in program.columns),
        Column(unused("t", names), ONE, upper=ONE),
    )
    rows = tuple(
        replace(row, coefficients={**row.coefficients, n: ONE if row.lower is None else -ONE})
        if i in strict
        else row
        for i, row in enumerate(program.rows)
    )
    widest = solve_exactly(LinearProgram(Sense.MAXIMIZE, columns, rows), budget)
    point = {name: widest.point[name] for name in names} if widest.objective > 0 else None
    return point, dict(widest.multipliers)
