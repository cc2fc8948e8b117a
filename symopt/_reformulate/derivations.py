"""A reformulation on its own, and the relaxations of the hull and of big-M side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from symopt._linear.exact import Answer, solve_exactly
from symopt._model.blocks import Block, Boxed, Sentence, Table, say
from symopt._model.certificates.reformulation import Case, Comparison, Relaxation, Rewritten
from symopt._model.errors import InputError
from symopt._model.maths import Approx, Maths, formula
from symopt._model.outcomes import Derivation, Status
from symopt._model.problem import Problem
from symopt._model.steps import Detail, Remark, Section, Step
from symopt._reformulate.chain import Way, reformulated
from symopt._reformulate.hull import Hull
from symopt._reformulate.region import facts_of
from symopt._reformulate.rewrite import Names, Restated
from symopt._reformulate.shadows import Shadows
from symopt._reformulate.way_back import Chain
from symopt._runtime.budget import Budget

_TITLES = {"hull": "Convex hull", "big-m": "Big-M"}


def reformulation(
    problem: Problem,
    budget: Budget,
    *,
    disjunctions: Way | None = None,
    eliminate: Sequence[str] = (),
) -> Derivation:
    chain = _plain_chain(problem, budget, disjunctions or "hull", eliminate)
    ending = Restated(chain.last) if chain.rewrites else Remark(say("There is nothing to rewrite."))
    steps = Restated(problem, ""), *chain.rewrites, ending
    certificate = Relaxation(problem, chain.inferences, chain.last)
    return Derivation(
        "Reformulation",
        steps,
        {"problem": problem, "rewritten": chain.last},
        certificate,
        chain.last.variables,
    )


def _plain_chain(
    problem: Problem, budget: Budget, way: Way | None, eliminate: Sequence[str] = ()
) -> Chain:
    chain = reformulated(problem, Names(problem), budget, way, eliminate)
    if chain.last.disjunctions:
        raise InputError(
            "binaries can stand for a choice only if its alternatives are bounded and not strict",
            hint="Bound the variables, or use `symopt solve`, which takes the cases one by one.",
        )
    return chain


@dataclass(frozen=True)
class Compared(Step):
    relaxations: Mapping[Way, tuple[Problem, Answer]]
    sense: int

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("We let the integer variables of each take fractional values, and solve the LPs.")
        rows = tuple(
            (_TITLES[way], len(problem.variables), len(problem.constraints), _outcome(answer))
            for way, (problem, answer) in self.relaxations.items()
        )
        yield Table(("Reformulation", "Variables", "Constraints", "Relaxation"), rows, (1,))
        yield self._verdict()
        yield Boxed(tuple(formula("{}  {}", f"{row[0]}:", row[-1]) for row in rows))

    def _verdict(self) -> Sentence:
        ranks = {Status.UNBOUNDED: -1, Status.OPTIMAL: 0, Status.INFEASIBLE: 1}
        hull, big_m = (
            (ranks[a.status], self.sense * a.objective) for _, a in self.relaxations.values()
        )
        if hull == big_m:
            return say("For this objective the two are equally strong, so the smaller will do.")
        if hull > big_m:
            return say(
                "The hull gives the tighter bound, at the price of its copies of the variables."
            )
        return say(
            "Big-M is tighter here: its constants use constraints that the hull does not copy."
        )


def _outcome(answer: Answer) -> Maths:
    return Approx(answer.objective) if answer.status is Status.OPTIMAL else str(answer.status)


def relaxations(problem: Problem, budget: Budget) -> Derivation:
    if not problem.disjunctions:
        raise InputError("the hull and big-M are for disjunctions, and this problem has none")
    steps: list[Step] = [Restated(problem, "")]
    found, certificates, values = {}, {}, {}
    ways: tuple[Way, ...] = ("hull", "big-m")
    for way in ways:
        chain = _plain_chain(problem, budget, way)
        relaxed = chain.last.replace(constraints=facts_of(chain.last), integers=(), binaries=())
        if relaxed.linear is None:
            raise InputError(
                "relaxations are compared only for linear problems with nothing strict"
            )
        if way == "hull" and sum(isinstance(r, Hull) for r in chain.rewrites) < len(
            problem.disjunctions
        ):
            raise InputError("the hull needs bounds on all the variables of a disjunction")
        answer = solve_exactly(relaxed.linear, budget)
        value, point = (
            (answer.objective, answer.point) if answer.status is Status.OPTIMAL else (None, None)
        )
        case = Case(relaxed, answer.status, value, point, None, answer.certificate)
        steps += [Section(_TITLES[way]), *chain.rewrites, Restated(chain.last)]
        key = way.replace("-", "_")
        found[way], certificates[key] = (chain.last, answer), Rewritten(chain.inferences, (case,))
        values[key] = {"status": str(answer.status), "bound": value}
    steps += [
        Section("The two relaxations"),
        *Shadows.of(problem, [p for p, _ in found.values()], budget),
    ]
    steps.append(Compared(found, problem.sense.sign))
    title, certificate = "Convex hull and big-M", Comparison(problem, certificates)
    return Derivation(
        title,
        tuple(steps),
        {"problem": problem, "relaxations": values},
        certificate,
        problem.variables,
    )
