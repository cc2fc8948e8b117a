"""The methods: KKT for continuous problems, and branch and bound for those with integers."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Expr, Symbol

from symopt._algebra.programs.kinks import first_kink
from symopt._algebra.programs.nodes import Node
from symopt._algebra.programs.points import ExactPoint, shown
from symopt._model.blocks import say
from symopt._model.certificates.nonlinear import Incumbent, LocalOptimum, Optimum
from symopt._model.errors import InputError
from symopt._model.maths import assignments
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._model.steps import Remark, Section, Step
from symopt._nonlinear import write_up
from symopt._nonlinear.branching import Search, Twig
from symopt._nonlinear.cases import Casework
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.outcomes import Outcome
from symopt._nonlinear.parametric import solve_parametric
from symopt._nonlinear.setting import Setting
from symopt._nonlinear.solver import Solver
from symopt._nonlinear.steps.branching import ByTree, NonlinearTree, Subproblem
from symopt._nonlinear.symbolic import symbolic_strata
from symopt._runtime.budget import Budget

_SHARE = 0.7  # of the time; the rest is for the write-up and the checker
_SYMBOLIC_PATIENCE = 2.0
_HURRY = 3.0  # seconds; with fewer left, the answer is handed over before it is written up


def kkt(
    problem: Problem,
    budget: Budget,
    start: Mapping[str, Expr] | None = None,
    convention: str = "plus",
    multipliers: tuple[str, ...] = (),
) -> Solution:
    if problem.integers:
        raise InputError(
            "the KKT conditions are for continuous variables",
            hint="Use the method nonlinear-branch-and-bound.",
        )
    return _solved(Setting.of(problem, convention, multipliers, start), budget)


def branch_and_bound(
    problem: Problem,
    budget: Budget,
    start: Mapping[str, Expr] | None = None,
    convention: str = "plus",
    multipliers: tuple[str, ...] = (),
) -> Solution:
    return _solved(Setting.of(problem, convention, multipliers, start), budget)


def enumeration(problem: Problem, budget: Budget) -> Solution:
    """Every choice of the integer variables that interval arithmetic cannot rule out."""
    return _by_tree(Setting.of(problem), budget, relaxes=False)


def solve_nlp(
    problem: Problem, budget: Budget, start: Mapping[str, Expr] | None = None
) -> Solution:
    """The answer without a write-up, for other methods. Integrality is ignored.

    At a KKT point, `details["multipliers"]` has a value for each of `Program.multipliers`, in
    order: the inequalities as stated, the bounds of binaries, and then the equalities.
    """
    setting = Setting.of(problem, start=start)
    return solve_quietly(replace(setting, node=replace(setting.node, integers=())), budget)


def solve_quietly(setting: Setting, budget: Budget) -> Solution:
    """With the proof, but without the steps that lead to the answer."""
    if setting.node.integers or first_kink(setting.program) is not None:
        return _by_tree(setting, budget.within(budget.remaining))
    if setting.program.parameters:
        return _solution(setting, setting.node, solve_parametric(setting.notation, budget)[0])
    return _solution(
        setting,
        setting.node,
        Solver(setting.notation, budget, setting.start).solve(),
    )


def _solved(setting: Setting, budget: Budget) -> Solution:
    if setting.node.integers or first_kink(setting.program) is not None:
        return _by_tree(setting, budget)
    notation, working = setting.notation, budget.within(_SHARE * budget.remaining)

    def report(outcome: Outcome) -> None:
        steps = (*setting.preamble, *write_up.conditions(notation))
        budget.offer(replace(_solution(setting, setting.node, outcome), steps=steps))

    if setting.program.parameters:
        outcome, casework = solve_parametric(notation, working)
    else:
        outcome = Solver(notation, working, setting.start, report=report).solve()
        if budget.remaining < _HURRY:
            report(outcome)
        casework = _casework(outcome, notation, working)
    steps = (*setting.preamble, *write_up.steps_of(outcome, notation, casework, budget))
    return replace(_solution(setting, setting.node, outcome), steps=steps)


def _casework(outcome: Outcome, notation: Notation, budget: Budget) -> Casework | None:
    """Failing Groebner bases, sympy gets a try if the problem is small and the answer exact."""
    if outcome.strata is not None:
        return Casework(notation, outcome.strata)
    program = notation.program
    is_closed = outcome.best and isinstance(outcome.best.point, ExactPoint)
    if (
        not is_closed
        or program.is_algebraic
        or max(map(len, (program.variables, program.inequalities))) > 3
    ):
        return None
    strata = symbolic_strata(program, budget.within(min(_SYMBOLIC_PATIENCE, budget.remaining / 3)))
    if strata and all(stratum.is_complete for stratum in strata):
        return Casework(notation, strata, is_exhaustive=False)
    return None


def _solution(setting: Setting, node: Node, outcome: Outcome) -> Solution:
    problem, notation = setting.problem, replace(setting.notation, program=node.program)
    solution = Solution(
        outcome.status,
        None if outcome.value is None or outcome.best else notation.stated(shown(outcome.value)),
        certificate=None if outcome.certificate == Incumbent() else outcome.certificate,
        proof=outcome.proof,
        bound=None if outcome.bound is None else notation.way * outcome.bound,
    )
    if (best := outcome.best) is None:
        return solution
    details: dict[str, object] = {
        "kkt_point": best.is_kkt,
        "multipliers": by_name(write_up.multiplier_values(best, notation)),
        "active": tuple(notation.constraint(i).name for i in best.active),
    }
    if isinstance(outcome.certificate, LocalOptimum):
        details["local"] = "local optimum" if outcome.certificate.strict else "KKT point"
    if isinstance(outcome.certificate, Optimum):
        details["argument"] = outcome.certificate.argument.kind.partition(".")[2]
    return replace(
        solution,
        objective=best.point.value(problem.objective.xreplace(node.fixed)),
        point={x.name: best.point.value(x.xreplace(node.fixed)) for x in problem.variables},
        details=details,
    )


def by_name(values: Mapping[Symbol, object] | None) -> dict[str, object] | None:
    return None if values is None else {y.name: value for y, value in values.items()}


def _by_tree(setting: Setting, budget: Budget, relaxes: bool = True) -> Solution:
    if setting.program.parameters:
        raise InputError(
            "a problem with parameters cannot be split into cases",
            hint="Give the parameters values, or use `symopt derive kkt`.",
        )
    offers = iter(range(1 << 30))

    def report(search: Search) -> None:
        """Only the incumbent, and ever more seldom, since each offer is checked."""
        if next(offers).bit_count() <= 1:
            budget.offer(_incumbent(setting, search))

    working = budget.within(_SHARE * budget.remaining)
    search = Search(Twig(setting.node), setting.notation, working, setting.start, relaxes, report)
    search.run()
    status, best = search.status, search.best
    root = _subproblem(search.root, search, setting.node.integers or setting.problem.variables)
    shown_variables = setting.node.integers or setting.problem.variables
    tree = NonlinearTree(
        setting.notation,
        root,
        shown_variables,
        bool(setting.node.integers),
        first_kink(setting.program),
    )
    title = "Branch and bound" if setting.node.integers else "The pieces"
    steps: list[Step] = [*setting.preamble, Section(title), tree]
    leaves = sum(not twig.children for twig in search.root.walk())
    proof: list[Step] = [ByTree(status, leaves, best.number if best else None)]
    solution = Solution(status)
    if best and best.outcome and (best.outcome.best or status is not Status.UNKNOWN):
        solution = _solution(setting, best.node, best.outcome)
        if best.node.program.variables and status is not Status.UNKNOWN:
            notation = replace(setting.notation, program=best.node.program)
            fixed = say(", where {}", assignments(best.node.fixed)) if best.node.fixed else say("")
            steps.append(Remark(say("The rest is the working for node {}{}.", best.number, fixed)))
            casework = Casework(notation, best.outcome.strata) if best.outcome.strata else None
            steps += write_up.steps_of(best.outcome, notation, casework, budget)
            proof += [
                Remark(say("In node {} the argument is this.", best.number)),
                *best.outcome.proof,
            ]
    bound = search.bound if status is Status.UNKNOWN else None
    return replace(
        solution,
        status=status,
        steps=tuple(steps),
        proof=tuple(proof),
        certificate=search.certificate(),
        bound=None if bound is None else setting.notation.way * bound,
        details={"nodes": sum(twig.number > 0 for twig in search.root.walk())},
    )


def _incumbent(setting: Setting, search: Search) -> Solution:
    """The best point, with a tree that claims nothing about any other."""
    best, tree = search.best, search.certificate()
    assert best is not None
    assert best.outcome is not None
    assert best.outcome.best is not None
    records = (
        twig.record
        if twig.children
        else Incumbent(best.outcome.best.site if twig is best else None)
        for twig in search.root.walk()
    )
    found = _solution(setting, best.node, best.outcome)
    return Solution(
        Status.UNKNOWN,
        found.objective,
        found.point,
        certificate=replace(tree, nodes=tuple(records)),
    )


def _subproblem(twig: Twig, search: Search, variables: tuple[Symbol, ...]) -> Subproblem:
    outcome, fixed = twig.outcome, twig.node.fixed
    point = outcome.best.point if outcome and outcome.best else None
    value = outcome.value if outcome else None
    return Subproblem(
        twig.number,
        twig.edge,
        twig.fate,
        outcome.status if outcome else None,
        tuple(point.value(x.xreplace(fixed)) for x in variables) if point else None,
        None if value is None else search.notation.stated(shown(value)),
        twig is search.best,
        tuple(_subproblem(child, search, variables) for child in twig.children),
    )
