"""MPS files, free or fixed. Where solvers disagree we follow HiGHS, and say so in a note."""

import math
import re
from collections.abc import Callable
from fractions import Fraction

from symopt._model.errors import InputError, Place
from symopt._model.linear import Row, Sense
from symopt._model.problem import Problem
from symopt._read.solver_files import (
    ONE,
    ZERO,
    Draft,
    NotANumberError,
    Side,
    finite,
    is_unreachable,
    quote,
    split_lines,
)
from symopt._runtime.garbage import collection_paused

_FIXED_LINE = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) {11}")  # then anything
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))
_TABLES = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_SENSES = {
    word: sense
    for sense in Sense
    for word in (sense[:3], sense, sense.replace("z", "s"), sense[:5] + "um")
}
_UNSUPPORTED = {
    section: what
    for what, sections in {
        "quadratic terms": "QUADOBJ QMATRIX QSECTION QCMATRIX",
        "cones": "CSECTION",
        "special ordered sets": "SOS SETS",
        "indicator constraints": "INDICATORS",
        "lazy constraints and cuts": "LAZYCONS USERCUTS DELAYEDROWS MODELCUTS",
        "general constraints": "GENCONS PWLOBJ PWLNAM PWLCON",
    }.items()
    for section in sections.split()
}
_BOUNDS_WITH_VALUE = {"LO", "UP", "FX", "LI", "UI"}
_BOUNDS_WITHOUT_VALUE: dict[str, tuple[Side | None, Side | None]] = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (ZERO, ONE),
}
_REPEATED = "The file gives {} twice. The first value is kept, as in HiGHS."


@collection_paused()
def read_mps(text: str, name: str = "<text>") -> Problem:
    """The problem in an MPS file. Only names with spaces in them need the fixed columns."""
    lines = split_lines(text)
    readers = _Reader(lines, name, fixed=False), _Reader(lines, name, fixed=True)
    failures = []
    for reader in readers:
        try:
            return reader.read()
        except InputError as error:
            failures.append((reader.number, error))
    raise max(failures, key=lambda failure: failure[0])[1]  # the reading that got further


class _Reader:
    """One pass over the lines. Each section has a method that takes the fields of one line."""

    def __init__(self, lines: list[str], file: str, fixed: bool) -> None:
        self.lines, self.file, self.fixed = lines, file, fixed
        self.number = 0  # of the line in hand
        self.draft = Draft()
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}  # this and the next three are by the row's name
        self.coefficients: dict[str, dict[int, Fraction]] = {}
        self.right_sides: dict[str, Side] = {}
        self.ranges: dict[str, Side] = {}
        self.first_sets: dict[str, str] = {}  # the set that each section began with
        self.between_markers = False
        self.last_column, self.position = "", 0
        self.section = ""
        self.sections: dict[str, Callable[[list[str]], None]] = {
            "": self._preamble,
            "NAME": self._preamble,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._right_side,
            "RANGES": self._range,
            "BOUNDS": self._bound,
            "ENDATA": self._epilogue,
        }

    def read(self) -> Problem:
        take: Callable[[list[str]], None] = self._preamble
        fixed = self.fixed
        try:
            for number, line in enumerate(self.lines, 1):
                self.number, fields = number, line.split()
                if len(fields) < 2 or line[0] != " ":
                    if not fields or self._is_comment(line):
                        continue
                    if self._starts_section(fields):
                        take = self.sections[self.section]
                        continue
                take(self._fields(line) if fixed or "$" in line else fields)
        except NotANumberError as error:
            text, message = error.args
            raise self._error(message, text) from None
        return self._finish()

    def _error(self, message: str, field: str = "", hint: str | None = None) -> InputError:
        """An error at a field of the line in hand, or at its start."""
        line = self.lines[self.number - 1]
        found = re.search(rf"(?<!\S){re.escape(field[:80])}(?!\S)", line) if field else None
        start = found.start() if found else max(line.find(field or line.strip()), 0)
        return InputError(message, Place(self.file, self.number, start + 1, line), hint)

    def _starts_section(self, fields: list[str]) -> bool:
        word, alone = fields[0].upper(), len(fields) == 1
        if word in _UNSUPPORTED:
            message = f"the section {word} holds {_UNSUPPORTED[word]}, which are not supported"
            raise self._error(message, hint="An MPS file may hold a linear or integer program.")
        if word == "NAME" and not self.section:
            self.draft.title = " ".join(fields[1:])
        elif word.startswith("OBJ") and word in self.sections and len(fields) == 2:
            self.sections[word](fields[1:])
        elif not (alone and word in self.sections):
            if alone and self.section in _TABLES:
                raise self._error(f"{quote(fields[0])} is neither a section nor a whole line")
            return False
        if self.section == "ENDATA":
            raise self._error("the file goes on after ENDATA", hint="Keep one problem in a file.")
        self.section = word
        return True

    def _fields(self, line: str) -> list[str]:
        """The fields, without any comment. In the fixed form, a blank column is the last one."""
        if not self.fixed or self.section not in _TABLES:
            fields = line.split()
            for k in range(2, len(fields)):
                is_name = fields[k] in self.kinds or fields[k] in self.draft.columns
                if fields[k][0] == "$" and not is_name:
                    return fields[:k]
            return fields
        for start in (14, 39) if "$" in line else ():
            if line[start : start + 1] == "$" and line[start : start + 8].strip() not in self.kinds:
                line = line[:start]
        if "'MARKER'" in line:
            return ["", *line.split()[-2:]]
        if not (match := _FIXED_LINE.match(line.ljust(72))):
            stray = "".join(line[start:end] + " " for start, end in _FIXED_GAPS).split()
            message = "this lies outside the columns of a fixed MPS file"
            raise self._error(message, stray[0] if stray else "")
        fields = [*map(str.strip, match.groups())]
        if self.section == "COLUMNS":
            fields[1] = fields[1] or self.last_column
        return [*filter(None, fields)]

    def _is_comment(self, line: str) -> bool:
        if line.upper().startswith("*SENSE:MAX"):  # all that PuLP writes of the sense
            doubt = "The comment on line {} asks to maximise, but only OBJSENSE sets the sense."
            self.draft.warn(doubt, self._at())
        return line[0] == "*"

    def _preamble(self, fields: list[str]) -> None:
        if self.section and (self.draft.title or len(fields) > 1):
            raise self._error("expected the section ROWS")
        if self.section:
            self.draft.title = fields[0]
        else:
            self.draft.warn("The text before the first section (line {}) is not read.", self._at())

    def _epilogue(self, fields: list[str]) -> None:
        if fields != ["\x1a"]:  # the end-of-file mark of DOS
            self.draft.warn("The text after ENDATA (line {}) is not read.", self._at())

    def _at(self) -> str:
        return str(self.number)

    def _sense(self, fields: list[str]) -> None:
        if len(fields) > 1 or fields[0].lower() not in _SENSES:
            raise self._error("expected MIN or MAX", fields[-1])
        self.draft.sense = _SENSES[fields[0].lower()]

    def _objective_name(self, fields: list[str]) -> None:
        self.objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2:
            raise self._error("expected a row's type and its name", fields[-1])
        kind, name = fields[0].upper(), fields[1]
        if kind not in ("N", "E", "L", "G"):
            raise self._error("the type of a row is N, E, L or G", fields[0])
        if name in self.kinds:
            raise self._error(f"there is already a row named {quote(name)}", name)
        self.kinds[name], self.coefficients[name] = kind, {}

    def _column(self, fields: list[str]) -> None:
        """Most of a file is read here."""
        if (count := len(fields)) not in (3, 5):
            raise self._error("expected a column, then one or two rows, each with a number")
        rows, decimals = self.coefficients, self.draft.decimals
        if fields[1] not in rows and fields[1].strip("'\"").upper() == "MARKER":
            self._marker(fields[2])
            return
        if fields[0] != self.last_column:
            self._start_column(fields[0])
        j = self.position
        for k in (1, 3) if count == 5 else (1,):
            if (row := rows.get(fields[k])) is None:
                raise self._unknown_row(fields[k])
            if j in row:
                self.draft.warn(_REPEATED, f"the entry of {fields[0]} in {fields[k]}")
            else:
                row[j] = decimals[fields[k + 1]]

    def _start_column(self, name: str) -> None:
        if name in self.draft.columns:
            self.draft.warn("The entries of {} are not together; they make one column.", name)
        column = self.draft.column(name)
        column.integer |= self.between_markers
        self.last_column, self.position = name, column.position

    def _marker(self, marker: str) -> None:
        word = marker.strip("'\"").upper()
        if word not in ("INTORG", "INTEND"):
            raise self._error("only the markers 'INTORG' and 'INTEND' are supported", marker)
        self.between_markers = word == "INTORG"

    def _unknown_row(self, name: str) -> InputError:
        return self._error(f"the section ROWS has no row named {quote(name)}", name)

    def _right_side(self, fields: list[str]) -> None:
        self._by_row(fields, self.right_sides, "the right side")

    def _range(self, fields: list[str]) -> None:
        self._by_row(fields, self.ranges, "the range")

    def _by_row(self, fields: list[str], values: dict[str, Side], what: str) -> None:
        if not 2 <= len(fields) <= 5:
            raise self._error("expected a set's name, then one or two rows, each with a number")
        if len(fields) == 2 and fields[1] in self.kinds and fields[0] not in self.kinds:
            raise self._error(f"{what} of {quote(fields[1])} is missing", fields[1])
        if len(fields) % 2:
            self._set(fields.pop(0))
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            if name not in self.kinds:
                raise self._unknown_row(name)
            kind = self.kinds[name]
            value = self.draft.decimals[text] if kind == "N" else self.draft.side(text, name)
            if name in values:
                self.draft.warn(_REPEATED, f"{what} of {name}")
            values.setdefault(name, value)
            if type(self.right_sides.get(name)) is float and (
                name in self.ranges or is_unreachable(*self._sides(name))
            ):
                raise self._error(f"the right side of {quote(name)} cannot be infinite", text)

    def _set(self, name: str) -> None:
        if self.first_sets.setdefault(self.section, name) != name:
            doubt = "Every set in {} is read, as in HiGHS; some solvers read only the first."
            self.draft.warn(doubt, self.section)

    def _bound(self, fields: list[str]) -> None:
        kind, name, lower, upper = self._bound_fields(fields)
        if name not in self.draft.columns:
            self.draft.warn("Only BOUNDS names {}, which is added as in HiGHS.", name)
        column = self.draft.column(name)
        if (lower is not None and column.lower is not None) or (
            upper is not None and column.upper is not None
        ):
            self.draft.warn(_REPEATED, f"a bound of {name}")
            return
        column.lower = column.lower if lower is None else lower
        column.upper = column.upper if upper is None else upper
        column.integer |= kind in ("BV", "LI", "UI")

    def _bound_fields(self, fields: list[str]) -> tuple[str, str, Side | None, Side | None]:
        """The type of a bound, its column, and the sides that it sets."""
        kind, rest = fields[0].upper(), fields[1:]
        if kind in _BOUNDS_WITHOUT_VALUE and 1 <= len(rest) <= 3:
            columns = self.draft.columns
            if len(rest) == 3 or (rest[0] in columns and rest[-1] not in columns):
                self.draft.side(rest.pop(), rest[-1])  # some writers add a number, to no effect
            lower, upper = _BOUNDS_WITHOUT_VALUE[kind]
        elif kind in _BOUNDS_WITH_VALUE and 2 <= len(rest) <= 3:
            value = self.draft.side(rest.pop(), rest[-1])
            lower = None if kind[0] == "U" else value
            upper = None if kind[0] == "L" else value
        elif kind in ("SC", "SI"):
            raise self._error("semi-continuous variables are not supported", fields[0])
        elif kind in _BOUNDS_WITH_VALUE or kind in _BOUNDS_WITHOUT_VALUE:
            raise self._error("expected a bound's type, a set's name, a column and a number")
        else:
            raise self._error("the type of a bound is LO, UP, FX, FR, MI, PL, BV, LI or UI")
        if is_unreachable(lower, upper):
            raise self._error(f"this bound of {quote(rest[-1])} cannot be infinite", fields[-1])
        if len(rest) == 2:
            self._set(rest[0])
        return kind, rest[-1], lower, upper

    def _sides(self, name: str) -> tuple[Side | None, Side | None]:
        kind, side = self.kinds[name], self.right_sides.get(name, ZERO)
        if (width := self.ranges.get(name)) is None:
            return None if kind == "L" else side, None if kind == "G" else side
        upwards = kind == "G" or (kind == "E" and width > 0)
        if isinstance(width, float):
            return (side, None) if upwards else (None, side)
        return (side, side + abs(width)) if upwards else (side - abs(width), side)

    def _finish(self) -> Problem:
        draft = self.draft
        while self.number > 1 and not self.lines[self.number - 1]:
            self.number -= 1
        if not self.section:
            raise self._error("this is not an MPS file: it has no section ROWS")
        if self.section != "ENDATA":
            raise self._error("the file ends without ENDATA", hint="It may have been cut short.")
        if not draft.columns:
            raise self._error("the file has no columns")
        self._take_objective([name for name, kind in self.kinds.items() if kind == "N"])
        has_zeros = any(value is ZERO for value in draft.decimals.values())
        for name, entries in self.coefficients.items():
            if self.kinds[name] != "N":
                kept = {j: a for j, a in entries.items() if a is not ZERO} if has_zeros else entries
                draft.rows.append(Row(name, kept, *map(finite, self._sides(name))))
        for name, column in draft.columns.items():
            if column.integer and column.lower is None and column.upper is None:
                column.upper = ONE
                doubt = "With no bounds given, integer {} is read as binary, as HiGHS does."
                draft.warn(doubt, name)
        return draft.problem()

    def _take_objective(self, free_rows: list[str]) -> None:
        draft = self.draft
        if self.objective is not None and self.objective not in free_rows:
            raise self._error(f"OBJNAME names {quote(self.objective)}, which is not an N row")
        for name in free_rows:
            if name in self.ranges:
                draft.warn("The range of {} has no effect on an N row.", name)
            if name != (self.objective or free_rows[0]):
                draft.warn("Only one N row is the objective; {} is left out.", name)
                continue
            costs = self.coefficients[name]
            for column in draft.columns.values():
                column.cost = costs.get(column.position, ZERO)
            if constant := finite(self.right_sides.get(name)):
                draft.constant = -constant
                doubt = "The right side of {} is minus the objective's constant, as in HiGHS."
                draft.warn(doubt + " Some solvers add it, and some drop it.", name)
