"""The exact answer of a problem, kept in a file beside a test."""

import json
from pathlib import Path
from typing import Any

from sympy import Expr

from symopt._algebra.zero import is_zero
from symopt._api import saving
from symopt._api.results import Result
from symopt._api.verifying import parse_json
from symopt._model.errors import InputError, SymoptError
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._testing.points import faults, objectives_at
from symopt._write import files

FORMAT = 1
_UPDATE = "If that is intended, run pytest --symopt-update."
_EXACT, _ENCLOSED = 1e-45, 1e-9  # tolerances in testing the saved point


def snapshot_of(result: Result) -> dict[str, Any]:
    solution = result._answer.solution
    return {
        "format": FORMAT,
        "kind": "snapshot",
        "status": result.status,
        "objective": saving.number_json(solution.objective),
        "point": saving.value_json(solution.point),
    }


def compare(result: Result, path: Path, update: bool) -> None:
    """Fail unless the file holds this answer; or, to update, make it hold it."""
    __tracebackhide__ = True
    if result.status == "unknown":
        raise AssertionError("\n".join(["the problem was not solved", *result.warnings]))
    if not path.exists():
        change: str | None = f"there is no snapshot {path}"
    else:
        try:
            change = _change(result, parse_json(path.read_text("utf-8-sig"), str(path)))
        except (SymoptError, UnicodeError) as error:
            change = f"the snapshot {path} cannot be used: {error}"
    if change and update:
        path.parent.mkdir(parents=True, exist_ok=True)
        files.save(path, json.dumps(snapshot_of(result), indent=1) + "\n")
    elif change:
        raise AssertionError(f"{change}\n{_UPDATE}")


def _change(result: Result, saved: Any) -> str | None:
    """Another optimal point is no change, so long as the saved one is still optimal. Nor is a
    proof that a local answer is global."""
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError(f"it is not of format {FORMAT}")
    if (was := saved.get("status")) != result.status and (was, result.status) != (
        "local",
        "optimal",
    ):
        return f"the status was {was}, and is now {result.status}"
    if (now := result._answer.solution.objective) is None:
        return None
    before = saving.saved_number(saved.get("objective"), "the objective")
    if not _equal(before, now):
        return f"the objective was {_plain(before)}, and is now {_plain(now)}"
    if result.point is None or saved.get("point") == snapshot_of(result)["point"]:
        return None
    if not isinstance(saved.get("point"), dict) or saved["point"].keys() != result.point.keys():
        return f"the variables are now {', '.join(result.point)}"
    point = {symbol(name): saving.saved_number(v, name) for name, v in saved["point"].items()}
    tolerance = (
        _ENCLOSED if any(isinstance(v, Enclosure) for v in (now, *point.values())) else _EXACT
    )
    values = {x: _plain(value) for x, value in point.items()}
    if fault := next(faults(result.problem, values, tolerance), None):
        return f"the saved point is no longer feasible: {fault}"
    value = objectives_at(result.problem, values)[0]
    if value is None or abs(value - _plain(now)) > tolerance * max(1, abs(value)):
        return f"the saved point is no longer optimal; this one is: {result.point}"
    return None


def _plain(value: Value) -> Expr:
    return to_sympy(value.midpoint if isinstance(value, Enclosure) else value)


def _equal(before: Value, now: Value) -> bool:
    widths = [v.upper - v.lower for v in (before, now) if isinstance(v, Enclosure)]
    difference = _plain(before) - _plain(now)
    return bool(abs(difference) <= to_sympy(sum(widths)) / 2 if widths else is_zero(difference))
