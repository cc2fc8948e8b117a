"""Displayed maths as aligned lines that fit a width. Every format draws these the same way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from symopt._model.blocks import Boxed, Equations
from symopt._model.maths import formula
from symopt._write import breaking
from symopt._write.breaking import Measure
from symopt._write.layout import (
    GAP,
    NOTHING,
    Array,
    Atom,
    Box,
    Role,
    Scripted,
    items,
    relation,
    role,
    sequence,
    walk,
    words,
)
from symopt._write.numerals import integer
from symopt._write.typeset import Typesetter

_MOST_SHRINKING = 1.3  # a matrix wider than this many lines has its long entries set apart


@dataclass(frozen=True)
class Line:
    """Cells are set flush right and flush left by turns, as in LaTeX's alignat."""

    cells: tuple[Box, ...]
    note: Box = NOTHING
    continued: bool = False  # the next line goes on with the same equation


def equation_lines(block: Equations, typeset: Typesetter) -> list[Line]:
    """Rows align on their relations. A row without one is set flush left, past the alignment."""
    lines = []
    for row, following in zip_longest(block.rows, block.rows[1:]):
        left, right = typeset(row.left), typeset(formula(row.relation + "{}", row.right))
        cells = (left, right) if row.relation else (NOTHING, sequence(left, right))
        goes_on = following is not None and isinstance(following.left, str) and not following.left
        lines.append(Line(cells, typeset(row.note), goes_on))
    return lines


def with_numbers(lines: Sequence[Line], numbers: Iterator[int]) -> list[Line]:
    """Each equation with the next number after its note, for formats that do not count."""

    def noted(line: Line) -> Line:
        number = words(f"({next(numbers)})")
        return replace(line, note=sequence(line.note, GAP, number) if line.note else number)

    return [line if line.continued else noted(line) for line in lines]


def boxed_lines(block: Boxed, typeset: Typesetter, room: float, measure: Measure) -> list[Box]:
    lines = [Line((NOTHING, typeset(line))) for line in block.lines]
    boxes = (sequence(*line.cells) for line in _abbreviated(lines, room, measure))
    return [part for box in boxes for part in breaking.lines(box, room, measure)]


def total_width(lines: Sequence[Line], measure: Measure) -> float:
    rows = [
        (*line.cells, sequence(GAP, GAP, line.note) if line.note else NOTHING) for line in lines
    ]
    return sum(max(map(measure, column)) for column in zip(*rows, strict=True))


def fitted(lines: Sequence[Line], room: float, measure: Measure) -> list[Line]:
    """Lines of two cells, broken to fit the room as far as breaking can do that."""
    if not lines or total_width(lines, measure) <= room:
        return list(lines)
    lines = list(_abbreviated(lines, room, measure))
    notes = total_width([Line((), line.note) for line in lines], measure)
    if total_width(lines, measure) > room and notes > room / 3:
        lines, notes = [part for line in lines for part in _note_below(line)], 0
    if total_width(lines, measure) <= room:
        return lines
    room -= notes
    indent = max(measure(line.cells[0]) for line in lines)
    if indent > room / 3:
        lines = [replace(line, cells=(NOTHING, sequence(*line.cells))) for line in lines]
        indent = 0
    return [part for line in lines for part in _broken(line, room - indent, measure)]


def _note_below(line: Line) -> Iterator[Line]:
    if line.note:
        yield Line(line.cells, continued=True)
    yield Line((NOTHING, sequence(GAP, line.note)), NOTHING, line.continued) if line.note else line


def _broken(line: Line, room: float, measure: Measure) -> Iterator[Line]:
    left, right = line.cells
    fits = measure(right) <= room
    first, *rest = [right] if fits else breaking.lines(right, room - measure(GAP), measure)
    yield Line((left, first), continued=True) if rest else line
    for position, part in enumerate(rest, 1):
        indented = part if role(items(part)[0]) is Role.RELATION else sequence(GAP, part)
        last = position == len(rest)
        yield Line((NOTHING, indented), line.note if last else NOTHING, not last or line.continued)


def _abbreviated(lines: Sequence[Line], room: float, measure: Measure) -> Iterator[Line]:
    """Give names to the long entries of matrices that are far too wide, and list them below."""
    used = {box for line in lines for cell in line.cells for box in walk(cell)}
    letter = next((a for c in "στωζ" if (a := Atom(c, Role.NAME)) not in used), words("entry"))
    names: dict[Box, Box] = {}

    def shortened(box: Box) -> Box:
        if not isinstance(box, Array) or measure(box) <= _MOST_SHRINKING * room:
            return box
        longest = max(0.8 * room / len(box.rows[0]), room / 8)
        for cell in (cell for cells in box.rows for cell in cells if measure(cell) > longest):
            names.setdefault(cell, Scripted(letter, integer(len(names) + 1)))
        return replace(box, rows=tuple(tuple(names.get(c, c) for c in cells) for cells in box.rows))

    for line in lines:
        yield replace(line, cells=tuple(sequence(*map(shortened, items(c))) for c in line.cells))
    for position, (entry, name) in enumerate(names.items()):
        lead = NOTHING if position else sequence(words("where"), GAP)
        yield Line((sequence(lead, name), sequence(relation("="), entry)))
