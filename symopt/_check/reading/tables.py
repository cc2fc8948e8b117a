"""Tables, wherever they are typed: a tabular, Markdown, an array or a matrix."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from symopt._check.reading.statements import without_endless_decimals
from symopt._check.script import Cell
from symopt._model.errors import InputError
from symopt._read import tree
from symopt._read.displays import Row, rows_of, without_arguments
from symopt._read.formula import parse_formula
from symopt._read.tex import Cursor
from symopt._read.text import Text

Cells = tuple[tuple[Cell, ...], ...]

_DECORATION = (
    r"\$|\\[()]|\*\*|`|</?\w+>|\^\s*\{?(?:\*|\\ast|\\star)\}?\s*(?=\$?$)|(?<=[0-9])\*$|\\(?:up"
    r"|down|left|right)arrow|\\gets|\\to\b|[←→↑↓]"
)
_MARKUP = re.compile(
    r"\\(?:text\w*|math\w*|bf|rm|it|multicolumn\{\d+\}\{[^{}]*\}|(?:cell|row)?color\{[^{}]*\})"
    r"|[{}$]"
)
_NUMBER = re.compile(r"\W*(?:\\[a-z]+\W*)*[0-9]")
_MATRIX = re.compile(r"\\begin\s*\{(array|[bp]?matrix)\}")
_LEAST_COLUMNS = 3


def cells_of(rows: Sequence[Row]) -> Cells:
    return tuple(tuple(cell for text in row.cells for cell in _cells(text)) for row in rows)


def _cells(text: Text) -> Iterator[Cell]:
    """One cell, and a blank for each further column that it spans."""
    spanned = re.search(r"\\multicolumn\s*\{([0-9])\}", str(text))
    bare = text.without(_DECORATION).strip()
    yield Cell(text, _MARKUP.sub("", str(bare)).strip().lower(), _node(bare))
    yield from [Cell(text[:0], "")] * (int(spanned[1]) - 1 if spanned else 0)


def _node(text: Text) -> tree.Node | None:
    if re.fullmatch("[0-9]{1,9}", string := str(text)):
        return tree.Number(text, Fraction(int(string)))
    try:
        return parse_formula(without_endless_decimals(text)) if string else None
    except InputError:
        return None


def is_table(rows: Sequence[Row]) -> bool:
    """Whether the rows of a display are cells of numbers, rather than equations set in columns."""
    texts = [[str(cell) for cell in row.cells] for row in rows]
    if any(
        cell in ("+", "=") or cell.startswith(("=", "\\le ", "\\leq", "\\ge"))
        for row in texts
        for cell in row[:-1]
    ):
        return False
    numeric = sum(sum(bool(_NUMBER.match(cell)) for cell in row) >= _LEAST_COLUMNS for row in texts)
    return numeric >= 2 or (numeric == 1 and len(rows) > 1)


def matrices_in(rows: Sequence[Row]) -> list[Cells]:
    """The wide matrices of a display that has little else in it: each may be a tableau."""
    found = []
    for row in rows:
        cursor, rest, start = Cursor(row.text), "", 0
        while (match := cursor.find(_MATRIX)) and (body := cursor.body(match[1])) is not None:
            rest, start = rest + cursor.string[start : match.start()], cursor.position
            inner = list(rows_of(without_arguments(match[1], body)))
            if len(inner) < 2 or max(len(r.cells) for r in inner) <= _LEAST_COLUMNS:
                return []
            found.append(cells_of(inner))
        if re.search(r"[A-SU-Z]\S*\s*&?=|\\det", rest) and "arrow" not in rest:
            return []
    return found
