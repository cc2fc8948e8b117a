"""Every cut of one tableau."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from symopt._integer.cuts import CutKind, tableau_cuts
from symopt._integer.root import integer_program, solve_root
from symopt._integer.steps.cuts import CutDerived, source_of
from symopt._integer.steps.pictures import Lattice
from symopt._integer.steps.start import Relaxed
from symopt._linear.notation import at
from symopt._model.blocks import Block, Boxed, Heading, Statement, say
from symopt._model.certificates.integer import ProvedCut, ValidCuts
from symopt._model.errors import InputError
from symopt._model.outcomes import Derivation, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Step
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Stated(Step):
    problem: Problem

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Statement(self.problem)


@dataclass(frozen=True)
class AllCuts(Step):
    cuts: tuple[CutDerived, ...]
    is_fractional: bool

    def explain(self, detail: Detail) -> Iterator[Block]:
        for number, step in enumerate(self.cuts if detail > Detail.BRIEF else (), 1):
            yield Heading(f"Cut {number}", 2)
            source = source_of(step.cut, step.relaxation)
            yield say("The value ${} = {}$ is fractional, and its row is", source, step.cut.value)
            yield from step.explain(detail)
        if self.cuts:
            point = at(self.cuts[0].relaxation.answer.point)
            yield say("Each cut removes {}, and no integer point.", point)
        elif self.is_fractional:
            yield say("Each fractional row has a nonbasic free variable, which allows no cut.")
        else:
            yield say("Every integer variable is an integer here, so there is nothing to cut off.")
        yield Boxed(tuple(step.inequality for step in self.cuts) or ("no cut",))


def gomory_cuts(
    problem: Problem, budget: Budget, *, cut: CutKind | None = None, **options: Any
) -> Derivation:
    program = integer_program(problem, "a Gomory cut", cut)
    if not program.has_integers:
        raise InputError("a Gomory cut needs an integer variable, and this problem has none")
    root = solve_root(problem, program, budget, for_cuts=True, **options)
    relaxation = root.relaxation
    if (status := relaxation.run.status) is not Status.OPTIMAL:
        message = f"the relaxation is {status}, so it has no optimal tableau to cut from"
        raise InputError(message, hint="`symopt solve --method gomory` settles the problem.")
    cuts, point = tableau_cuts(relaxation, cut), relaxation.answer.point
    kinds = [each.kind for each in cuts]
    derived = (CutDerived(c, relaxation, c.kind not in kinds[:k]) for k, c in enumerate(cuts))
    steps = [Stated(problem), Relaxed(program), *root.summary]
    if len(program.columns) == 2:
        inequalities = tuple(each.inequality for each in cuts)
        steps.append(Lattice(program, inequalities, visited=(relaxation.answer.values,)))
    steps.append(AllCuts(tuple(derived), bool(relaxation.fractional)))
    proved = (ProvedCut(each.inequality, each.proof(relaxation.next_number)) for each in cuts)
    stated = tuple(each.inequality.constraint(program) for each in cuts)
    values = {"problem": problem, "point": point, "cuts": stated}
    certificate = ValidCuts(problem, point, tuple(proved))
    return Derivation("Gomory cuts", tuple(steps), values, certificate, problem.variables)
