"""The derivations "kkt", "stationary-points" and "optimality"."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Expr

from symopt._algebra.programs.duals import constraints_of
from symopt._algebra.programs.kinks import first_kink
from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.verdicts import verdict_on
from symopt._calculus.rules import variables_of
from symopt._model.blocks import say
from symopt._model.certificates.nonlinear import Answered, KKTPoints, PointVerdict
from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.names import symbol
from symopt._model.outcomes import Derivation
from symopt._model.problem import Problem
from symopt._model.steps import Remark, Section, Step
from symopt._nonlinear import methods, write_up
from symopt._nonlinear.candidates import Candidate
from symopt._nonlinear.cases import worked_cases
from symopt._nonlinear.explorer import Explorer
from symopt._nonlinear.figure import Contours
from symopt._nonlinear.setting import Setting, by_variable
from symopt._nonlinear.steps.analysis import Comparison, Examination
from symopt._nonlinear.steps.cases import Case
from symopt._nonlinear.steps.conditions import KKTSystem
from symopt._nonlinear.steps.verdicts import FailedCondition, Findings, Stated, Verdict
from symopt._runtime.budget import Budget


def kkt(
    problem: Problem, budget: Budget, convention: str = "plus", multipliers: tuple[str, ...] = ()
) -> Derivation:
    """The conditions, their solutions and the nature of each; no claim about the global optimum."""
    if problem.integers:
        raise InputError("the KKT conditions are for continuous variables")
    setting = Setting.of(problem, convention, multipliers)
    stated = [Section("The problem"), Stated(problem), *setting.preamble]
    return _conditions(setting, stated, "The KKT conditions", budget)


def stationary_points(
    function: Expr, budget: Budget, variables: tuple[str, ...] = ()
) -> Derivation:
    symbols = variables_of(function)
    if strangers := [name for name in variables if symbol(name) not in symbols]:
        raise InputError(f"the function has no variable {strangers[0]}")
    chosen = tuple(map(symbol, dict.fromkeys(variables))) or symbols
    if not chosen:
        raise InputError("a constant has no variables to be stationary in")
    problem = Problem(
        Sense.MINIMIZE,
        function,
        (),
        chosen,
        parameters=tuple(x for x in symbols if x not in chosen),
    )
    if first_kink(Program.of(problem)) is not None:
        raise InputError(
            "abs, max and min have no derivative at their kinks",
            hint="Minimise the function with `symopt solve`.",
        )
    return _conditions(Setting.of(problem), [], "Stationary points", budget)


def _conditions(setting: Setting, stated: list[Step], title: str, budget: Budget) -> Derivation:
    problem, notation = setting.problem, setting.notation
    system = KKTSystem(notation)
    steps = [*stated, *write_up.conditions(notation)]
    values: dict[str, object] = {
        "problem": problem,
        "lagrangian": system.lagrangian,
        "stationarity": system.stationarity,
        "kkt_points": (),
        "candidates": (),
        "conditional": (),
        "complete": False,
    }
    unsolved = Remark(say("The conditions are not solved here."))
    budget.offer(
        system_only := Derivation(title, (*steps, unsolved), values, order=problem.variables)
    )
    if first_kink(setting.program) is not None:
        return system_only
    casework = worked_cases(notation, budget.within(budget.remaining / 2))
    candidates = casework.candidates() if casework else []
    is_complete = casework is not None and casework.is_complete
    table = casework.step() if casework else None
    steps += [write_up.cases_title(notation), table] if table else []
    conditional = tuple(
        case for case in (table.cases if table else ()) if case.verdict == "conditional"
    )
    if not is_complete and not problem.parameters:
        candidates += _searched(setting.program, candidates, budget)
    examinations = [write_up.examined(c, notation, budget) for c in candidates]
    if examinations:
        steps.append(Section("The candidates" if len(examinations) > 1 else "The candidate"))
        steps += [Comparison(tuple(examinations))] * (len(examinations) > 1)
        steps += [
            replace(e, number=k * (len(examinations) > 1)) for k, e in enumerate(examinations, 1)
        ]
        steps += filter(None, [Contours.of(candidates[0], notation, candidates[1:])])
    steps.append(
        Findings(
            notation,
            tuple(e for e in examinations if e.multipliers is not None),
            is_complete,
            conditional,
        )
    )
    described = tuple(_described(problem, e) for e in examinations)
    values |= {
        "kkt_points": tuple(
            d["point"] for d, c in zip(described, candidates, strict=True) if c.is_kkt
        ),
        "candidates": described,
        "conditional": tuple(_conditional(problem, case) for case in conditional),
        "complete": is_complete,
    }
    sites = tuple(c.site for c in candidates if c.is_kkt)
    return Derivation(
        title, tuple(steps), values, KKTPoints(problem, sites) if sites else None, problem.variables
    )


def _searched(program: Program, known: list[Candidate], budget: Budget) -> list[Candidate]:
    """The KKT points that a numerical search adds."""
    added: list[Candidate] = []
    for found in Explorer(program, budget.within(budget.remaining / 2)).local_minima():
        if found.is_kkt and not any(write_up.is_same_place(found, c) for c in known + added):
            added.append(found)
    return added


def _described(problem: Problem, found: Examination) -> dict[str, object]:
    return {
        "point": {x.name: value for x, value in zip(problem.variables, found.point, strict=False)},
        "objective": found.value,
        "active": tuple(found.notation.constraint(i).name for i in found.active),
        "multipliers": methods.by_name(found.multipliers),
        "qualification": found.qualification,
        "nature": found.nature,
    }


def _conditional(problem: Problem, case: Case) -> dict[str, object]:
    return {
        "point": {
            x.name: value for x, value in zip(problem.variables, case.point or (), strict=False)
        },
        "objective": case.value,
        "multipliers": methods.by_name(case.multipliers),
        "conditions": constraints_of(case.conditions),
        "nonzero": tuple(c.expression for c in case.conditions if c.relation == "!="),
    }


def optimality(
    problem: Problem,
    budget: Budget,
    at: Mapping[str, Expr],
    convention: str = "plus",
    multipliers: tuple[str, ...] = (),
) -> Derivation:
    """Is this point optimal? Its multipliers or the condition that fails, and then the verdict."""
    values = by_variable(problem, at)
    if missing := [x.name for x in problem.variables if x not in values]:
        raise InputError(f"the point has no value for {missing[0]}")
    if not all(v.free_symbols <= set(problem.parameters) for v in values.values()):
        raise InputError(
            "the coordinates of the point must be numbers or depend only on parameters"
        )
    setting = Setting.of(problem, convention, multipliers)
    program = replace(Program.of(problem), letters=setting.program.letters)
    notation = replace(setting.notation, program=program)
    point = ExactPoint(values, None, problem.assumptions)
    at = {x.name: value for x, value in values.items()}
    is_infeasible = verdict_on(problem, at, None) == "infeasible"
    candidate = None if is_infeasible else Candidate.exact(program, point)
    failure = FailedCondition.of(notation, point, candidate, problem.integers)
    steps: list[Step] = [Section("The problem"), Stated(problem)]
    steps += write_up.conditions(notation)[
        : 2 if problem.integers or first_kink(program) is not None else None
    ]
    steps.append(Section("The point"))
    examination = (
        write_up.examined(candidate, notation, budget)
        if candidate and not problem.integers
        else None
    )
    steps += filter(None, [examination, failure])
    answer = None
    proof: tuple[Step, ...] = ()
    if candidate:
        start = {x: v for x, v in values.items() if v.is_number}
        solution = methods.solve_quietly(
            replace(setting, start=start), budget.within(0.6 * budget.remaining)
        )
        answer = Answered(solution.status, solution.objective, solution.point, solution.certificate)
        proof = solution.proof
    verdict = verdict_on(problem, at, answer)
    steps += [Section("Answer"), Verdict(notation, verdict, answer)]
    is_same = answer is not None and answer.point == at
    if verdict == "optimal" or (verdict == "not optimal" and answer and answer.point is None):
        other = (
            []
            if is_same or verdict != "optimal"
            else [
                Remark(say("The argument is for the point just named, which has the same value."))
            ]
        )
        steps += [Section("Proof"), *other, *proof]
    described: dict[str, object] = {
        "problem": problem,
        "at": at,
        "verdict": verdict,
        "kkt_point": bool(candidate and candidate.is_kkt and examination),
        "multipliers": methods.by_name(examination.multipliers if examination else None),
        "fails": failure.condition if failure else None,
        "nature": examination.nature if examination else None,
    }
    certificate = None if verdict == "unknown" else PointVerdict(problem, at, answer)
    return Derivation(
        "Is this point optimal?", tuple(steps), described, certificate, problem.variables
    )
