"""Results as JSON data, and claims back from it. docs/json.md describes the format."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass
from enum import Enum
from fractions import Fraction
from typing import Any

from sympy import Basic, Expr, MatrixBase

from symopt._api.answers import Answer, DerivedAnswer
from symopt._model.blocks import Document
from symopt._model.codec import decode, encode
from symopt._model.errors import InputError, RejectedError
from symopt._model.linear import LinearProgram
from symopt._model.numbers import Enclosure, Value, read_rational, to_float
from symopt._model.outcomes import Claim, CrossCheck, Status
from symopt._model.problem import Problem, SparseProblem
from symopt._model.spelling import spell, unspell
from symopt._model.steps import Detail, Step

FORMAT = 1
_ROUNDING = 1e-12  # how far, relatively, a saved decimal may be from its exact value


def solution_json(problem: Problem, answer: Answer) -> dict[str, Any]:
    solution = answer.solution
    fields = {
        "format": FORMAT,
        "kind": "solve",
        "status": solution.status.value,
        "objective": number_json(solution.objective),
        "point": solution.point and {name: number_json(v) for name, v in solution.point.items()},
        "bound": number_json(solution.bound),
        "method": answer.method,
        "details": value_json(solution.details),
        "problem": problem_json(problem),
    }
    steps = _steps_json(
        solution.steps + solution.proof, () if _is_sparse(problem) else problem.variables
    )
    return fields | {"steps": steps} | _evidence_json(solution.certificate, answer)


def derivation_json(name: str, answer: DerivedAnswer) -> dict[str, Any]:
    derivation = answer.derivation
    fields = {"format": FORMAT, "kind": name, **value_json(derivation.values)}
    steps = _steps_json(derivation.steps, derivation.order)
    return fields | {"steps": steps} | _evidence_json(derivation.certificate, answer)


def _is_sparse(problem: Problem) -> bool:
    return isinstance(problem, SparseProblem)


def problem_json(problem: Problem) -> dict[str, Any]:
    stated = {"linear": encode(problem.linear)} if _is_sparse(problem) else encode(problem)
    return {
        "classification": problem.classification,
        "degrees_of_freedom": problem.degrees_of_freedom,
        **stated,
    }


def number_json(value: Value | int | None) -> dict[str, Any] | None:
    if value is None:
        return None
    if isinstance(value, Enclosure):
        ends = [spell(value.lower), spell(value.upper)]
        return {"exact": None, "approx": to_float(value), "enclosure": ends}
    inexact = isinstance(value, Expr) and value.is_Float
    return {"exact": None if inexact else spell(value), "approx": to_float(value)}


def value_json(value: Any) -> Any:
    """What methods put among their details and values."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, MatrixBase):
        return value_json(value.tolist())
    if isinstance(value, Fraction | Expr | Enclosure):
        return number_json(value)
    if isinstance(value, Problem):
        return problem_json(value)
    if isinstance(value, Mapping):
        return {str(key): value_json(item) for key, item in value.items()}
    if is_dataclass(value):
        return encode(value)
    return str(value) if isinstance(value, Basic) else [value_json(item) for item in value]


def _steps_json(steps: Iterable[Step], order: tuple[Any, ...]) -> list[dict[str, str]]:
    from symopt._write.text import draw_text

    documents = (
        (step.kind, Document(tuple(step.explain(Detail.NORMAL)), order=order)) for step in steps
    )
    return [{"kind": kind, "text": draw_text(document).rstrip()} for kind, document in documents]


def _evidence_json(certificate: object, answer: Answer | DerivedAnswer) -> dict[str, Any]:
    return {
        "certificate": encode(certificate),
        "trusted": list(answer.trusted),
        "cross_check": cross_check_json(answer.cross_check),
        "warnings": list(answer.warnings),
    }


def cross_check_json(cross_check: CrossCheck | None) -> Any:
    return cross_check and value_json(asdict(cross_check))


def saved_claim(data: Mapping[str, Any]) -> Claim:
    point = data.get("point")
    if not isinstance(point, dict | None):
        raise InputError("the point of a result maps names to numbers")
    objective, bound = data.get("objective"), data.get("bound")
    return Claim(
        saved_problem(data.get("problem")),
        decode(data.get("status"), Status, "the status"),
        None if objective is None else saved_number(objective, "the objective"),
        None if point is None else {x: saved_number(value, x) for x, value in point.items()},
        None if bound is None else saved_number(bound, "the bound"),
    )


def saved_problem(data: Any) -> Problem:
    if isinstance(data, dict) and "linear" in data:
        linear = decode(data["linear"], LinearProgram, "the problem")
        names = [column.name for column in linear.columns]
        sound = all(j < len(names) for row in linear.rows for j in row.coefficients)
        problem: Problem = SparseProblem(linear)
    else:
        problem = decode(data, Problem, "the problem")
        names = [x.name for x in problem.variables + problem.parameters]
        functions = [objective.expression for objective in problem.objectives]
        functions += [side for c in problem.every_constraint() for side in (c.lhs, c.rhs)]
        sound = {x.name for f in functions for x in f.free_symbols} <= set(names)
        sound &= set(problem.binaries) <= set(problem.integers) <= set(problem.variables)
    if not sound or len(set(names)) < len(names):
        raise InputError("the saved problem's variables do not match its formulas")
    return problem


def saved_number(data: Any, name: str) -> Value:
    """The exact value. A decimal beside it that says something else makes the result false."""
    value: Value
    if isinstance(data, dict) and isinstance(exact := data.get("exact"), str):
        value = rational if (rational := read_rational(exact)) is not None else unspell(exact)
    elif isinstance(data, dict) and "enclosure" in data:
        value = Enclosure(*decode(data["enclosure"], tuple[Fraction, Fraction], name))
    else:
        raise RejectedError(f"{name} has neither an exact value nor an enclosure")
    if not is_close(data.get("approx"), to_float(value)):
        raise RejectedError(f"the decimal given for {name} is not its exact value, rounded")
    return value


def is_close(saved: Any, nearest: float | None) -> bool:
    if nearest is None or not isinstance(saved, int | float) or abs(saved) > 1.7e308:
        return bool(saved == nearest)
    return math.isclose(saved, nearest, rel_tol=_ROUNDING)
