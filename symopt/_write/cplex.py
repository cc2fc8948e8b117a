"""A problem as a file in CPLEX's LP format, exactly."""

import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from symopt._model.linear import Column, LinearProgram, Row
from symopt._model.problem import Problem
from symopt._write.solver_files import (
    decimal,
    decimal_program,
    legal_names,
    one_line,
    one_sided,
    renamings,
    row_names,
)

_WIDTH = 79
# A name that some reader would take for a keyword or a number.
_MISTAKABLE = re.compile(
    r"[0-9.(),]|inf|nan|$|(?:(?:min|max)(?:imi[sz]e|imum)?|subject|such|s\.t\.?|st\.?|bounds?|free"
    r"|gen(?:erals?)?|integers?|bin(?:ary|aries)?|semis?|sos|pwl(?:obj)?|lazy|user|end)$",
    re.IGNORECASE,
)


def write_lp(problem: Problem) -> str:
    """The text of the file. Raises `InputError` if the format cannot hold the problem exactly."""
    linear, remarks = decimal_program(problem, "an LP file")
    rows = [part for row in linear.rows for part in one_sided(row)]
    *labels, objective = legal_names(row_names(problem, rows), _legal)
    names = legal_names([column.name for column in linear.columns], _legal)
    columns = dict(zip(names, linear.columns, strict=True))

    costs = _terms(_costs(linear), names)
    if linear.constant:
        costs.append(f"{'-' if linear.constant < 0 else '+'} {decimal(abs(linear.constant))}")
    sections = {
        linear.sense.title(): _wrapped([f"{objective}:", *costs]),
        "Subject To": [
            line
            for label, row in zip(labels, rows, strict=True)
            for line in _wrapped([f"{label}:", *_terms(row.coefficients, names), _side(row)])
        ],
        "Bounds": [f" {bound}" for item in columns.items() for bound in _bounds(*item)],
        "General": _wrapped(name for name, column in columns.items() if column.integer),
    }
    comments = (problem.title, *remarks, *renamings(linear.columns, names))
    lines = [f"\\ {one_line(comment)}" for comment in comments if comment]
    for heading, body in sections.items():
        if body or heading == "Subject To":
            lines += [heading, *body]
    return "\n".join([*lines, "End", ""])


def _legal(name: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_!#$%&(),.?@'{}~]", "_", name)
    return "_" + name if _MISTAKABLE.match(name) else name


def _costs(linear: LinearProgram) -> dict[int, Fraction]:
    """Readers number variables as they meet them, so zeros are written if the order needs it."""
    every = {j: column.cost for j, column in enumerate(linear.columns)}
    nonzero = {j: cost for j, cost in every.items() if cost}
    met = [*nonzero, *(j for row in linear.rows if one_sided(row) for j in row.coefficients)]
    return nonzero if list(dict.fromkeys(met)) == list(every) else every


def _terms(coefficients: Mapping[int, Fraction], names: list[str]) -> list[str]:
    terms = []
    for j, a in (coefficients or {0: Fraction(0)}).items():
        size = "" if abs(a) == 1 else f"{decimal(abs(a))} "
        terms.append(f"{'-' if a < 0 else '+'} {size}{names[j]}")
    return [terms[0].removeprefix("+ "), *terms[1:]]


def _side(row: Row) -> str:
    if row.lower is not None:
        return f"{'>=' if row.upper is None else '='} {decimal(row.lower)}"
    assert row.upper is not None
    return f"<= {decimal(row.upper)}"


def _bounds(name: str, column: Column) -> Iterator[str]:
    lower, upper = column.lower, column.upper
    if lower == upper:
        yield f"{name} free" if lower is None else f"{name} = {decimal(lower)}"
    elif upper is not None:
        yield f"{'-inf' if lower is None else decimal(lower)} <= {name} <= {decimal(upper)}"
    elif lower:
        yield f"{name} >= {decimal(lower)}"


def _wrapped(pieces: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for piece in pieces:
        if lines and len(lines[-1]) + len(piece) < _WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"   {piece}" if lines else f" {piece}")
    return lines
