"""A bound comes from the relaxations; a point or a curve is tried in the stated problem."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from sympy import Expr, S, Symbol

from symopt._algebra.conditions import Condition, conditions_of, defined_where
from symopt._algebra.programs.curves import Path, T, is_whole_polynomial
from symopt._algebra.zero import holds_at, sign
from symopt._model.certificates import Certificate
from symopt._model.certificates import reformulation as records
from symopt._model.certificates.nonlinear import Curve
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._model.outcomes import Claim, Established, Status
from symopt._model.problem import Constraint, Problem
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from symopt._verify.reformulation import definitions, lemmas
from symopt._verify.reformulation.knowledge import Knowledge, require

_RULES: Mapping[type, Callable[..., None]] = {
    records.Violations: definitions.violations,
    records.Definitions: definitions.definitions,
    records.SignCases: definitions.sign_cases,
    records.Copies: definitions.copies,
    records.Elimination: definitions.elimination,
    records.Interpolation: definitions.interpolation,
    records.Lemma: lemmas.lemma,
}


def check(certificate: Certificate, claim: Claim, budget: Budget) -> Established:
    problem, status = claim.problem, claim.status
    if not isinstance(certificate, records.Rewritten) or status is Status.LOCAL:
        raise RejectedError(f"a certificate of kind {certificate.kind} does not prove this")
    known = _inferred(problem, certificate.inferences, budget)
    trusted = []
    if status in (Status.UNBOUNDED, Status.UNATTAINED):
        trusted += _check_curve(claim, certificate.curve)
    elif claim.point is not None or claim.objective is not None:
        _check_point(claim)
    is_bounded = status in (Status.OPTIMAL, Status.UNATTAINED, Status.INFEASIBLE)
    if is_bounded or claim.bound is not None:
        trusted += _check_cases(known, certificate, budget)
        for case in certificate.cases:
            _check_no_better(case, claim)
    return Established(tuple(sorted(set(trusted))))


def establish(certificate: Certificate, budget: Budget) -> Established:
    if isinstance(certificate, records.Relaxation):
        known = _inferred(certificate.problem, certificate.inferences, budget)
        _check_relaxation(known, certificate.rewritten, ())
        values = {"problem": certificate.problem, "rewritten": certificate.rewritten}
        return Established(values=values)
    if not isinstance(certificate, records.Comparison):
        raise RejectedError(f"a certificate of kind {certificate.kind} proves no derivation")
    trusted, found = list[str](), {}
    for name, each in certificate.relaxations.items():
        require(not each.split, "a relaxation to be compared has one case")
        trusted += _check_cases(
            _inferred(certificate.problem, each.inferences, budget), each, budget
        )
        found[name] = {"status": str(each.cases[0].status), "bound": each.cases[0].objective}
    return Established(
        tuple(sorted(set(trusted))), {"problem": certificate.problem, "relaxations": found}
    )


def _inferred(
    problem: Problem, inferences: Sequence[records.Inference], budget: Budget
) -> Knowledge:
    known = Knowledge(problem)
    for position, inference in enumerate(inferences):
        budget.check()
        try:
            if isinstance(inference, records.Consequence):
                lemmas.consequence(known, inference, budget)
            else:
                _RULES[type(inference)](known, inference)
        except RejectedError as error:
            raise RejectedError(f"inference {position} of the rewriting: {error}") from None
    return known


def _check_cases(known: Knowledge, certificate: records.Rewritten, budget: Budget) -> Iterator[str]:
    split = certificate.split
    require(set(split) <= known.disjunctions, "the cases are those of no disjunction")
    pending: list[tuple[str, ...]] = [()]
    for case in certificate.cases:
        while pending and len(pending[-1]) < min(len(case.chosen), len(split)):
            start = pending.pop()
            pending += [(*start, y) for y in reversed(split[len(start)])]
        require(pending and pending.pop() == case.chosen, "a case is out of its place")
        _check_relaxation(known, case.problem, list(zip(split, case.chosen, strict=False)))
        yield from check_claim(case.claim, case.certificate, budget).trusted
    require(not pending, "a case is missing")


def _check_relaxation(
    known: Knowledge, problem: Problem, chosen: Sequence[tuple[tuple[str, ...], str]]
) -> None:
    """Everything that the problem asks of a point is known to hold, in the chosen alternatives."""
    require(not known.soft, "the soft constraints have been left out")
    require(problem.is_plain and not problem.parameters, "the rewritten problem is not plain")
    is_same = problem.sense is known.problem.sense and problem.objective - known.objective == 0
    is_defined = set(defined_where(problem.objective)) <= set(defined_where(known.objective))
    require(is_same and is_defined, "the rewritten problem has another objective")
    require(set(problem.integers) <= known.integers, "a variable need not be an integer")
    require(set(problem.binaries) <= known.binaries, "a variable need not be binary")
    used = problem.objective.free_symbols.union(
        *(c.function.free_symbols for c in problem.constraints)
    )
    require(used <= set(problem.variables), "the rewritten problem leaves out a variable")
    settings = {
        Constraint(symbol(y), "=", S.One if y == name else S.Zero)
        for names, name in chosen
        for y in names
    }
    for number, constraint in enumerate(problem.constraints, 1):
        is_known = constraint in settings or known.knows(constraint, (y for _, y in chosen))
        require(is_known, f"constraint {number} of the rewritten problem has not been derived")


def _check_no_better(case: records.Case, claim: Claim) -> None:
    if case.status is Status.INFEASIBLE:
        return
    require(claim.status is not Status.INFEASIBLE, "a case is not shown to be infeasible")
    sense = claim.problem.sense.sign
    proved = case.objective if case.status in (Status.OPTIMAL, Status.UNATTAINED) else case.bound
    if isinstance(proved, Enclosure):
        proved = proved.lower if sense > 0 else proved.upper

    def margin(claimed: Value | None) -> int | None:
        return sign(sense * (_exact(proved) - _exact(claimed)))

    require(claim.bound is None or margin(claim.bound) in (0, 1), "the bound is not proved")
    if claim.status in (Status.OPTIMAL, Status.UNATTAINED):
        may_tie = claim.status is Status.OPTIMAL or case.status is Status.UNATTAINED
        require(margin(claim.objective) in ((0, 1) if may_tie else (1,)), "a case may do better")


def _exact(value: Value | None) -> Expr:
    if value is None or isinstance(value, Enclosure) or not to_sympy(value).is_number:
        raise RejectedError("a value is missing, or is not an exact number")
    return to_sympy(value)


def _coordinates(problem: Problem, values: Mapping[str, Expr]) -> dict[Symbol, Expr]:
    names = {x.name for x in problem.variables}
    require(values.keys() == names, "the variables are not those of the problem")
    return {x: values[x.name] for x in problem.variables}


def _feasibility(problem: Problem, point: Mapping[Symbol, Expr]) -> tuple[Condition, ...]:
    """What must still hold at the point, once its binaries are seen to be in order."""
    require(all(point[y] in (0, 1) for y in problem.binaries), "a binary is neither 0 nor 1")
    truths = {y.name: bool(point[y] == 1) for y in problem.binaries}
    require(all(lemmas.truth(p, truths) for p in problem.logic), "a proposition is false")
    constraints = [c for c in problem.constraints if c.penalty is None]
    for disjunction in problem.disjunctions:
        chosen = [each for each in disjunction.alternatives if truths[each.name]]
        require(len(chosen) == 1, "a disjunction does not have exactly one alternative chosen")
        constraints += chosen[0].constraints
    sides = [side for c in problem.constraints for side in (c.lhs, c.rhs)]
    return *defined_where(problem.objective, *sides), *conditions_of(constraints)


def _check_point(claim: Claim) -> None:
    problem = claim.problem
    point = _coordinates(problem, {name: _exact(v) for name, v in (claim.point or {}).items()})
    require(all(sign(v) is not None for v in point.values()), "a value is not a real number")
    require(all(point[x].is_Integer for x in problem.integers), "an integer variable is not one")
    require(holds_at(_feasibility(problem, point), point), "the point is not shown to be feasible")
    value = records.penalised(problem).xreplace(point)
    require(
        sign(value - _exact(claim.objective)) == 0, "the objective is not its value at the point"
    )


def _check_curve(claim: Claim, curve: Curve | None) -> list[str]:
    if curve is None:
        raise RejectedError("the certificate has no curve")
    problem, t = claim.problem, symbol(curve.parameter)
    point = _coordinates(problem, {x: e.xreplace({t: T}) for x, e in curve.coordinates.items()})
    require(all(e.free_symbols <= {T} for e in point.values()), "the curve has two parameters")
    is_whole = all(is_whole_polynomial(point[x], T) for x in problem.integers)
    require(is_whole, "the curve leaves the integers")
    path = Path(point)
    require(path.holds(_feasibility(problem, point)), "the curve is not shown to be feasible")
    limit = path.limit(records.penalised(problem))
    if claim.status is Status.UNBOUNDED:
        require(limit == -problem.sense.sign * S.Infinity, "the objective is bounded on the curve")
        require(claim.bound is None, "an unbounded problem has no bound")
    else:
        is_limit = limit is not None and sign(limit - _exact(claim.objective)) == 0
        require(is_limit, "the value is not the limit along the curve")
    return ["sympy.gruntz"] * path.uses_sympy
