"""A problem as an MPS file, exactly.

Fields stand in the fixed columns, and a long one pushes the rest along. So every file is free MPS,
and one whose names and numbers are short enough is fixed MPS too.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from symopt._model.linear import Column, Row, Sense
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

# Some readers take these for a section wherever they stand first on a line.
_RESERVED = {"NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION", "MARKER", "RHS", "RNG", "BND"}


def write_mps(problem: Problem) -> str:
    """The text of the file. Raises `InputError` if the format cannot hold the problem exactly."""
    linear, remarks = decimal_program(problem, "an MPS file")
    rows = [part for row in linear.rows for part in ([row] if _is_range(row) else one_sided(row))]
    *labels, objective = legal_names(row_names(problem, rows), _legal)
    names = legal_names([column.name for column in linear.columns], _legal)
    named_rows = dict(zip(labels, rows, strict=True))
    columns = dict(zip(names, linear.columns, strict=True))

    right_sides = {label: _right_side(row) for label, row in named_rows.items()}
    right_sides[objective] = -linear.constant
    sections = {
        "OBJSENSE": ["    MAX"] if linear.sense is Sense.MAXIMIZE else [],
        "ROWS": [_line("N", objective), *(_line(_kind(r), k) for k, r in named_rows.items())],
        "COLUMNS": list(_entries(columns, named_rows, objective)),
        "RHS": [_line("", "RHS", label, side) for label, side in right_sides.items() if side],
        "RANGES": [_line("", "RNG", k, _width(r)) for k, r in named_rows.items() if _is_range(r)],
        "BOUNDS": [line for name, column in columns.items() for line in _bounds(name, column)],
    }
    lines = [f"* {one_line(remark)}" for remark in (*remarks, *renamings(linear.columns, names))]
    lines.append(f"NAME          {one_line(problem.title)}".rstrip())
    for heading, body in sections.items():
        if body or heading == "RHS":
            lines += [heading, *body]
    return "\n".join([*lines, "ENDATA", ""])


def _legal(name: str) -> str:
    name = re.sub(r"[^!-~]|^[*$'\"]", "_", name) or "_"
    return name + "_" if name.upper() in _RESERVED else name


def _line(kind: str, first: str, second: str = "", value: Fraction | None = None) -> str:
    number = "" if value is None else decimal(value)
    return f" {kind:<2} {first:<8}  {second:<8}  {number:>12}".rstrip()


def _kind(row: Row) -> str:
    return "L" if row.lower is None else "E" if row.lower == row.upper else "G"


def _right_side(row: Row) -> Fraction | None:
    return row.upper if row.lower is None else row.lower


def _width(row: Row) -> Fraction:
    return Fraction(0) if row.lower is None or row.upper is None else row.upper - row.lower


def _is_range(row: Row) -> bool:
    return 0 < _width(row) < 10**20


def _entries(columns: dict[str, Column], rows: dict[str, Row], objective: str) -> Iterator[str]:
    entries = [{objective: column.cost} if column.cost else {} for column in columns.values()]
    for label, row in rows.items():
        for j, a in row.coefficients.items():
            entries[j][label] = a
    by_name = dict(zip(columns, entries, strict=True))
    for integer, names in groupby(columns, key=lambda name: columns[name].integer):
        if integer:
            yield "    MARKER    'MARKER'                 'INTORG'"
        for name in names:
            for label, a in (by_name[name] or {objective: Fraction(0)}).items():
                yield _line("", name, label, a)
        if integer:
            yield "    MARKER    'MARKER'                 'INTEND'"


def _bounds(name: str, column: Column) -> Iterator[str]:
    """Whatever solvers would fill in differently is spelled out."""
    lower, upper = column.lower, column.upper
    if lower == upper:
        yield _line("FR" if lower is None else "FX", "BND", name, lower)
        return
    if lower != 0 or (upper is not None and upper < 0):
        yield _line("MI" if lower is None else "LO", "BND", name, lower)
    if upper is not None or column.integer:
        yield _line("PL" if upper is None else "UP", "BND", name, upper)
