"""Turns what users give, as text or as Python objects, into what each `Kind` of argument is."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from sympy import Expr, ImmutableMatrix, MatrixBase

from symopt._api.catalog import suggestion
from symopt._api.loading import as_problem, names_a_file
from symopt._model.adoption import adopt_constraints, adopt_expression, adopt_name
from symopt._model.catalog import Entry, Kind, Option
from symopt._model.errors import InputError
from symopt._model.problem import Constraint, Problem


def converted(value: Any, kind: Kind, on: tuple[Constraint, ...] = ()) -> Any:
    """`on` is the domain of a function, which may exclude points where it is not defined."""
    if kind is Kind.PROBLEM:
        return as_problem(value)
    if kind in (Kind.FUNCTION, Kind.FUNCTIONS) and (
        isinstance(value, Problem) or names_a_file(value)
    ):
        value = as_problem(value).objective
    if isinstance(value, str) and kind in _READERS:
        from symopt._read import values

        return getattr(values, _READERS[kind])(value, **({"on": on} if on else {}))
    return _ADOPTERS[kind](value)


def converted_options(given: Mapping[str, Any], known: Mapping[str, Option]) -> dict[str, Any]:
    """Options that are None count as not given."""
    options = {}
    for name, value in given.items():
        if name not in known:
            raise InputError(f"there is no option {name!r} here", hint=suggestion(name, known))
        if value is not None:
            options[name] = converted(value, known[name].kind)
    return options


def options_for(entry: Entry, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that the entry takes, which must be all that it needs."""
    for option in entry.options:
        if option.required and option.name not in options:
            raise InputError(f"{entry.name} needs the option {flag(option.name)}", hint=option.help)
        value = options.get(option.name)
        if option.choices and value is not None and value not in option.choices:
            message = f"{value!r} is not a choice of {flag(option.name)} for {entry.name}"
            raise InputError(message, hint=suggestion(value, option.choices))
    return {o.name: options[o.name] for o in entry.options if o.name in options}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def checked_time_limit(seconds: float | None) -> float | None:
    if seconds is not None and not (isinstance(seconds, int | float) and seconds > 0):
        raise InputError(f"the time limit is a positive number of seconds, not {seconds!r}")
    return seconds


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable | MatrixBase) else [value]


def _entry(value: Any) -> Expr:
    return converted(value, Kind.FUNCTION)


def _matrix(value: Any) -> ImmutableMatrix:
    given = value.tolist() if isinstance(value, MatrixBase) else _listed(value)
    rows = [[row] if isinstance(row, str) else _listed(row) for row in given]
    if len({len(row) for row in rows}) != 1 or not rows[0]:
        raise InputError("a matrix needs rows that are all of one length")
    return ImmutableMatrix([[_entry(entry) for entry in row] for row in rows])


def _constraints(value: Any) -> tuple[Constraint, ...]:
    groups = (
        converted(item, Kind.CONSTRAINTS) if isinstance(item, str) else adopt_constraints(item)
        for item in _listed(value)
    )
    return tuple(constraint for group in groups for constraint in group)


def _point(value: Any) -> dict[str, Expr]:
    if not isinstance(value, Mapping):
        raise InputError("a point names its coordinates", hint='Write {"x1": 1} or "x1=1".')
    return {adopt_name(name): _entry(coordinate) for name, coordinate in value.items()}


def _pairs(value: Any) -> tuple[tuple[str, str], ...]:
    given = [pair.split(":") for pair in value.split(",")] if isinstance(value, str) else value
    pairs = [_listed(pair) for pair in given]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"{value!r} is not a list of pairs", hint="Write x1:s2,x2:s1.")
    return tuple((adopt_name(str(a).strip()), adopt_name(str(b).strip())) for a, b in pairs)


def _count(value: Any) -> int:
    if not (str(value).isascii() and str(value).isdigit()):
        raise InputError(f"{value!r} is not a count")
    return int(value)


_READERS = {
    Kind.FUNCTION: "read_function",
    Kind.FUNCTIONS: "read_functions",
    Kind.MATRIX: "read_matrix",
    Kind.CONSTRAINTS: "read_constraints",
    Kind.POINT: "read_point",
    Kind.NUMBERS: "read_numbers",
    Kind.NUMBER: "read_number",
    Kind.NAMES: "read_names",
}
_ADOPTERS: dict[Kind, Callable[[Any], Any]] = {
    Kind.FUNCTION: adopt_expression,
    Kind.FUNCTIONS: lambda value: tuple(map(_entry, _listed(value))),
    Kind.MATRIX: _matrix,
    Kind.CONSTRAINTS: _constraints,
    Kind.POINT: _point,
    Kind.NUMBERS: lambda value: tuple(map(_entry, _listed(value))),
    Kind.NUMBER: adopt_expression,
    Kind.NAMES: lambda value: tuple(map(adopt_name, _listed(value))),
    Kind.PAIRS: _pairs,
    Kind.COUNT: _count,
    Kind.CHOICE: str,
    Kind.FLAG: bool,
}
