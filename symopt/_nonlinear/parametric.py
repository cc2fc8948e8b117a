"""Problems with symbolic parameters: an answer is optimal only if it is so for all their values."""

from symopt._algebra.signs.proof import Effort
from symopt._model.blocks import say
from symopt._model.certificates.nonlinear import Incumbent
from symopt._model.outcomes import Status
from symopt._model.steps import Remark
from symopt._nonlinear import proofs
from symopt._nonlinear.cases import Casework
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.outcomes import Outcome, optimal
from symopt._nonlinear.symbolic import symbolic_strata
from symopt._runtime.budget import Budget


def solve_parametric(notation: Notation, budget: Budget) -> tuple[Outcome, Casework | None]:
    program, relaxed = notation.program, notation.program.relaxed()
    strata = symbolic_strata(program, budget.within(0.7 * budget.remaining))
    casework = Casework(notation, strata, is_exhaustive=False) if strata else None
    for candidate in casework.candidates() if casework else ():
        level = candidate.point.number(relaxed.objective)
        proof = (
            proofs.by_convexity(candidate, notation, budget)
            or proofs.by_logarithms(candidate, notation)
            or proofs.by_slopes(candidate, notation, budget)
            or proofs.by_log_concavity(candidate, notation, budget)
            or proofs.by_inequality(relaxed, level, notation, budget, Effort.ALGEBRA)
            or proofs.by_decision(relaxed, level, notation, budget)[0]
        )
        if proof:
            return optimal(candidate, proof), casework
    remark = say(
        "No one point is proved to be optimal for all values of the parameters. "
        "Assumptions on them may single out a case."
    )
    return Outcome(Status.UNKNOWN, Incumbent(), (Remark(remark),)), casework
