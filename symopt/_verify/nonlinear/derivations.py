"""Checks what the derivations claim: KKT points, the verdict on a point, and the dual."""

from dataclasses import replace

from sympy import Expr

from symopt._algebra.conditions import defined_where
from symopt._algebra.programs.duals import Dual, gap_between
from symopt._algebra.programs.nodes import Node
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.verdicts import verdict_on
from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import Answered, KKTPoints, LagrangeDual, PointVerdict
from symopt._model.errors import RejectedError
from symopt._model.numbers import Enclosure, to_sympy
from symopt._model.outcomes import Claim, Established, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from symopt._verify.nonlinear.arguments import Judge, require


def establish(certificate: Certificate, budget: Budget) -> Established:
    judge = Judge(budget)
    match certificate:
        case KKTPoints(problem, sites):
            program = Node.root(problem).program
            points = [judge.kkt_point(program, site) for site in sites]
            places = tuple({x.name: point.value(x) for x in problem.variables} for point in points)
            values: dict[str, object] = {"kkt_points": places}
        case PointVerdict(problem, at, answer):
            require(at.keys() == {x.name for x in problem.variables}, "the point lacks a variable")
            require(problem.is_plain, "the verdict is for one objective and hard constraints")
            if answer is not None:
                _check(judge, problem, answer)
            values = {"at": dict(at), "verdict": verdict_on(problem, at, answer)}
        case LagrangeDual():
            problem, values = certificate.problem, _dual(judge, certificate)
        case _:
            raise RejectedError(f"a certificate of kind {certificate.kind} is no derivation")
    return Established(tuple(sorted(judge.trusted)), {"problem": problem, **values})


def _check(judge: Judge, problem: Problem, answer: Answered) -> None:
    claim = Claim(problem, answer.status, answer.objective, answer.point)
    judge.trusted.update(check_claim(claim, answer.certificate, judge.budget).trusted)


def _dual(judge: Judge, certificate: LagrangeDual) -> dict[str, object]:
    problem, further = certificate.problem, certificate.conditions
    program, way = replace(Program.of(problem), letters=certificate.letters), problem.sense.sign
    dual, least = Dual(program), certificate.inner.objective
    names = [*program.multipliers, *program.variables, *program.parameters]
    require(len(set(names)) == len(names), "two multipliers have one name")
    known = set(program.multipliers + program.parameters)
    require(
        all(c.function.free_symbols <= known for c in further), "a condition has a variable in it"
    )
    require(
        set(program.domain) <= set(defined_where(dual.rest)), "the Lagrangian has another domain"
    )
    if (
        certificate.inner.status is not Status.OPTIMAL
        or least is None
        or isinstance(least, Enclosure)
    ):
        raise RejectedError("the Lagrangian is not minimised")
    _check(judge, dual.inner(further), certificate.inner)
    outer = dual.outer(to_sympy(least), further, way)
    found: list[Expr | None] = []
    for part, answer in ((problem, certificate.primal), (outer, certificate.dual)):
        if answer is not None:
            _check(judge, part, answer)
        found.append(answer.optimal_value if answer else None)
    is_whole = dual.is_quadratic and not further
    p, d = found
    gap = None if p is None or d is None else gap_between(p, d, way, is_whole)
    return {"dual": outer, "primal_value": p, "dual_value": d, "gap": gap}
