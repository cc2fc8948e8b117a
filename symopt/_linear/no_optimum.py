"""The outcome of a question about the optimum of a problem that has none."""

from symopt._linear.exact import Answer
from symopt._linear.steps.frame import Conclusion, Stated
from symopt._linear.steps.proofs import proof_of
from symopt._model.certificates.duality import NoOptimum
from symopt._model.certificates.linear import DualBound
from symopt._model.outcomes import Derivation
from symopt._model.problem import Problem
from symopt._model.steps import Section


def no_optimum(title: str, problem: Problem, answer: Answer) -> Derivation:
    """The answer must be for `with_signs_only(problem.linear)`."""
    reason = answer.certificate
    assert not isinstance(reason, DualBound)
    steps = (
        Stated(problem),
        Conclusion((f"The problem is {answer.status.value}, so it has no optimum.",)),
        Section("Proof"),
        *proof_of(answer.form.program, reason),
    )
    values = {"problem": problem, "status": answer.status.value}
    return Derivation(title, steps, values, NoOptimum(problem, reason), problem.variables)
