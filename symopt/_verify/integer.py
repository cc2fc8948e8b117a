"""Checks answers to mixed-integer linear programs."""

from dataclasses import replace
from fractions import Fraction

from symopt._model.certificates import Certificate
from symopt._model.certificates.integer import Cut, Incumbent, ProofTree, ValidCuts
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram
from symopt._model.numbers import Value, to_fraction
from symopt._model.outcomes import Claim, Established, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget
from symopt._verify.linear import check_feasible, objective_value, values_of
from symopt._verify.tree import ABSURD, check_tree


def check(certificate: Certificate, claim: Claim, budget: Budget) -> Established:
    lp = _program(claim.problem)
    if claim.point is not None or claim.objective is not None:
        values = values_of(lp, claim.point or {})
        check_feasible(lp, values)
        if objective_value(lp, values) != _rational(claim.objective):
            raise RejectedError("the objective is not its value at the point")
    match certificate, claim.status, claim.bound:
        case ProofTree(nodes), Status.INFEASIBLE, _:
            check_tree(lp, ABSURD, nodes, budget)
        case ProofTree(nodes), Status.OPTIMAL, bound:
            if bound is not None and _rational(bound) != _rational(claim.objective):
                raise RejectedError("the bound is not the optimal value")
            check_tree(lp, _no_better_than(lp, claim.objective), nodes, budget)
        case ProofTree(nodes), Status.UNKNOWN, bound if bound is not None:
            check_tree(lp, _no_better_than(lp, bound), nodes, budget)
        case Incumbent(), Status.UNKNOWN, None:
            pass
        case _:
            raise RejectedError(f"a certificate of kind {certificate.kind} does not prove this")
    return Established()


def establish(certificate: Certificate, budget: Budget) -> Established:
    if not isinstance(certificate, ValidCuts):
        raise RejectedError(f"a certificate of kind {certificate.kind} proves no derivation")
    lp = _program(certificate.problem)
    values = values_of(lp, certificate.point)
    relaxed = tuple(replace(column, integer=False) for column in lp.columns)
    check_feasible(replace(lp, columns=relaxed), values)
    for number, proved in enumerate(certificate.cuts, 1):
        check_tree(lp, proved.cut, proved.nodes, budget)
        if sum(a * values[j] for j, a in proved.cut.coefficients.items()) >= proved.cut.lower:
            raise RejectedError(f"cut {number} does not remove the point")
    cuts = tuple(proved.cut.constraint(lp) for proved in certificate.cuts)
    found = {"problem": certificate.problem, "point": certificate.point, "cuts": cuts}
    return Established(values=found)


def _program(problem: Problem) -> LinearProgram:
    if problem.linear is None:
        raise RejectedError("the problem is not a linear program with rational data")
    return problem.linear


def _rational(value: Value | None) -> Fraction:
    if value is None or (rational := to_fraction(value)) is None:
        raise RejectedError("a value is missing or is not a rational number")
    return rational


def _no_better_than(lp: LinearProgram, value: Value | None) -> Cut:
    sign = lp.sense.sign
    costs = {j: sign * column.cost for j, column in enumerate(lp.columns) if column.cost}
    return Cut(costs, sign * (_rational(value) - lp.constant))
