"""The write-up around the solution of a rewritten problem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from symopt._integer.steps.start import InFullDetail
from symopt._model.blocks import Block, Cell, Table, counted, say, series
from symopt._model.certificates.nonlinear import Curve
from symopt._model.certificates.reformulation import Rewritten, violation
from symopt._model.maths import Approx, Maths, assignments, equals
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Section, Step
from symopt._reformulate.cases import Solved
from symopt._reformulate.elimination import Eliminated
from symopt._reformulate.rewrite import Restated
from symopt._reformulate.way_back import Chain

_MOST_ROWS = 32


@dataclass(frozen=True)
class Cases(Step):
    """Each way to choose the alternatives, and its outcome."""

    solved: tuple[Solved, ...]
    best: Solved | None
    was_chosen: bool  # rather than forced

    def explain(self, detail: Detail) -> Iterator[Block]:
        if not self.was_chosen:
            yield say(
                "Binaries can switch an alternative off only if it is bounded and has no strict "
                "inequality, and that fails here."
            )
        yield say("We solve one problem for each choice of the alternatives.")
        if not all(each.part.is_whole for each in self.solved):
            yield say("A partial choice is taken no further once it is infeasible, or beaten.")
        numbered = list(enumerate(self.solved, 1))
        if len(numbered) > _MOST_ROWS and detail < Detail.FULL:
            yield say("There are {}; full detail lists them.", counted(len(numbered), "case"))
            numbered = [(number, each) for number, each in numbered if each is self.best]
        rows = tuple(
            (number, series(symbol(a.name) for a in each.part.chosen), _outcome(each))
            for number, each in numbered
        )
        if rows:
            yield Table(("Case", "Chosen", "Outcome"), rows, (1,))
        for number, each in numbered:
            if each is self.best:
                yield say("Case {} decides the answer, so we work through that one.", number)


def _outcome(solved: Solved) -> Cell:
    solution = solved.solution
    if not solved.part.is_whole and solved.bound is not None:
        return say("no better than {}", Approx(solved.bound))
    if solution.objective is None:
        return str(solution.status)
    words = {Status.OPTIMAL: "optimum {}", Status.UNATTAINED: "{}, not attained"}
    return say(words.get(solution.status, "{}, not proved optimal"), Approx(solution.objective))


@dataclass(frozen=True)
class Recovered(Step):
    """What the answer means in the stated problem."""

    chain: Chain
    solution: Solution

    def explain(self, detail: Detail) -> Iterator[Block]:
        stated, found = self.chain.stated, self.solution.point or {}
        point = {symbol(name): to_sympy(value) for name, value in found.items()}
        if added := set(self.chain.last.variables) - set(stated.variables):
            yield say(
                "We drop the {} that we added.", "variables" if len(added) > 1 else "variable"
            )
        for rewrite in reversed(self.chain.rewrites):
            if isinstance(rewrite, Eliminated):
                x = rewrite.variable
                yield say("Then ${} = {} = {}$.", x, rewrite.value, point[x])
        for constraint in stated.constraints:
            if constraint.penalty is not None:
                amount = violation(constraint).xreplace(point).doit()
                outcome = say("is broken by {}", Approx(amount)) if amount != 0 else "holds"
                yield say("The soft constraint {} {}.", constraint, outcome)
        for disjunction in stated.disjunctions:
            for each in disjunction.alternatives:
                if point[symbol(each.name)] == 1 and each.constraints:
                    chosen: Maths = equals(symbol(each.name), 1)
                    yield say(
                        "As {}, the alternative with {} holds.", chosen, series(each.constraints)
                    )


@dataclass(frozen=True)
class CarriedOver(Step):
    """Why a proof about the rewritten problem is one about the stated problem."""

    cases: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        where = "the rewritten problem" if self.cases == 1 else "one of the cases"
        yield say(
            "Each feasible point of the stated problem gives a point of {} with the same value, so "
            "it is enough to settle {}.",
            where,
            "that" if self.cases == 1 else "them, as the certificate does",
        )


@dataclass(frozen=True)
class AlongCurve(Step):
    curve: Curve
    status: Status

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "In the stated problem, the point {} is feasible for every large whole {}, and its "
            "value {}.",
            assignments(self.curve.coordinates),
            symbol(self.curve.parameter),
            "improves without bound" if self.status is Status.UNBOUNDED else "tends to the bound",
        )


def rewriting_steps(chain: Chain) -> list[Step]:
    return (
        [Section("Reformulation"), *chain.rewrites, Restated(chain.last)] if chain.rewrites else []
    )


def written_up(
    chain: Chain, solved: Sequence[Solved], best: Solved | None, solution: Solution, by_choice: bool
) -> tuple[tuple[Step, ...], tuple[Step, ...]]:
    """The steps and the proof."""
    steps = rewriting_steps(chain)
    if chain.last.disjunctions:
        steps += [Section("Cases"), Cases(tuple(solved), best, by_choice)]
        for number, each in enumerate(solved, 1):
            working = (Restated(each.part.problem, f"Case {number} is"), *each.solution.steps)
            steps += working if each is best else [InFullDetail(working)]
    elif solved:
        best = solved[0]
        steps += [Closed(best.part.problem)] if _was_closed(chain.last, best) else []
        steps += best.solution.steps
    if solution.point and (chain.rewrites or chain.stated.disjunctions):
        steps += [Section("Back to the stated problem"), Recovered(chain, solution)]
    proof: list[Step] = []
    if isinstance(certificate := solution.certificate, Rewritten):
        if certificate.cases:
            proof += [CarriedOver(len(certificate.cases)), *(best.solution.proof if best else ())]
        if certificate.curve:
            proof.append(AlongCurve(certificate.curve, solution.status))
    return tuple(steps), tuple(proof)


@dataclass(frozen=True)
class Closed(Step):
    """The strict inequalities of a MILP were set aside, and turned out not to matter."""

    problem: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "We allow equality in the strict inequalities. That only adds points, and the answer "
            "will not be one of them."
        )


def _was_closed(problem: Problem, solved: Solved) -> bool:
    return solved.part.problem.constraints != problem.constraints
