"""Documents for the terminal. Figures are left out."""

from collections.abc import Iterator, Sequence
from itertools import count, zip_longest

from symopt._model.blocks import (
    Block,
    Boxed,
    Cell,
    Document,
    Equations,
    Heading,
    Items,
    Sentence,
    Statement,
    Table,
    Tree,
)
from symopt._write.displays import Line, boxed_lines, equation_lines, fitted, with_numbers
from symopt._write.layout import Box, Role, role
from symopt._write.paragraphs import Paragraph, column_groups, is_prose, paragraphs
from symopt._write.plain_maths import (
    columns_of,
    padded,
    plain,
    plain_rows,
    printable,
    side_by_side,
)
from symopt._write.statements import statement_lines
from symopt._write.typeset import Typesetter

_INDENT = "    "
_TIE = "\0"  # a space at which no line ends; `printable` lets none through from users
_NARROWEST_PROSE = 24
_NUMBER = 8  # columns beside a numbered equation


def draw_text(document: Document, width: int = 88) -> str:
    page = _Page(Typesetter(document.order), width)
    parts = [list(page.block(block)) for block in paragraphs(document.blocks)]
    if document.title:
        title = printable(document.title)
        byline = [printable(document.author)] if document.author else []
        parts.insert(0, [title, "═" * min(columns_of(title), width), *byline])
    return "\n\n".join("\n".join(line.rstrip() for line in part) for part in parts if part) + "\n"


def _measure(box: Box) -> int:
    return columns_of(plain_rows(box)[0])


def _wrapped(text: str, width: int) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and columns_of(f"{lines[-1]} {word}") > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return [line.replace(_TIE, " ") for line in lines]


class _Page:
    def __init__(self, typeset: Typesetter, width: int) -> None:
        self.typeset = typeset
        self.width = width
        self.numbers = count(1)
        self.room = width - len(_INDENT)

    def block(self, block: Block | Paragraph) -> Iterator[str]:
        match block:
            case Paragraph(lead, sentences):
                parts = [lead, *sentences] if lead else sentences
                yield from _wrapped(" ".join(map(self.tied, parts)), self.width)
            case Heading(text):
                heading = self.cell(text)
                yield from (heading, "─" * min(columns_of(heading), self.width))
            case Equations(_, numbered):
                room = self.room - _NUMBER * numbered
                lines = fitted(equation_lines(block, self.typeset), room, _measure)
                yield from self.display(with_numbers(lines, self.numbers) if numbered else lines)
            case Statement(problem):
                yield from self.display(statement_lines(problem, self.room, _measure))
            case Items(items):
                for item in items:
                    first, *rest = _wrapped(self.tied(item), self.room)
                    yield from (f"  • {first}", *(_INDENT + line for line in rest))
            case Table():
                yield from self.table(block)
            case Tree():
                yield from (_INDENT + line for line in self.tree(block))
            case Boxed():
                yield from self.boxed(block)

    def cell(self, cell: Cell) -> str:
        return plain(self.typeset(cell)).strip()

    def tied(self, cell: Cell) -> str:
        """The text, in which short formulas hold together."""
        parts = cell.parts if isinstance(cell, Sentence) else (cell,)
        texts = ((box, plain(box)) for box in map(self.typeset.inline, parts))
        return "".join(
            text if role(box) is Role.WORDS or len(text) > 30 else text.strip().replace(" ", _TIE)
            for box, text in texts
        )

    def display(self, lines: Sequence[Line]) -> Iterator[str]:
        rows = [[plain_rows(cell) for cell in line.cells] for line in lines]
        widths = [max(columns_of(c[0]) for c in column) for column in zip(*rows, strict=True)]
        tall = any(len(cell) > 1 for cells in rows for cell in cells)
        for position, (line, cells) in enumerate(zip(lines, rows, strict=True)):
            blocks = [[padded(t, widths[j], j % 2 == 0) for t in c] for j, c in enumerate(cells)]
            if tall and position:
                yield ""
            note = [_INDENT + plain(line.note)]
            yield from (_INDENT + text for text in side_by_side([*blocks, note]))

    def table(self, table: Table) -> Iterator[str]:
        rows = [table.header, *table.rows] if table.header else table.rows
        columns = [[self.tied(cell) for cell in column] for column in zip(*rows, strict=True)]
        widths = [max(map(columns_of, column)) for column in columns]
        prose = [is_prose(table, j) for j in range(len(columns))]
        while sum(widths) + 3 * len(widths) > self.room:
            widest = max(range(len(widths)), key=widths.__getitem__)
            if widths[widest] <= _NARROWEST_PROSE:
                break
            widths[widest] -= 1
        cells = [[_wrapped(text, w) for text in c] for c, w in zip(columns, widths, strict=True)]
        widths = [max(columns_of(line) for cell in column for line in cell) for column in cells]
        ruled = {i + bool(table.header) for i in (0, *table.rules_before_rows)} - {0}
        for number, group in enumerate(column_groups(table, [w + 3 for w in widths], self.room)):
            gaps = ["", *(" │ " if j in table.rules_before_columns else "   " for j in group[1:])]
            rule = "".join(gap + " " * widths[j] for gap, j in zip(gaps, group, strict=True))
            yield from [""] * bool(number)
            for i in range(len(rows)):
                if i in ruled:
                    yield _INDENT + rule.replace(" ", "─").replace("│", "┼")
                for texts in zip_longest(*(cells[j][i] for j in group), fillvalue=""):
                    parts = zip(gaps, texts, group, strict=True)
                    yield _INDENT + "".join(
                        g + padded(t, widths[j], not prose[j]) for g, t, j in parts
                    )

    def tree(self, tree: Tree) -> Iterator[str]:
        edge = self.cell(tree.edge)
        label = "; ".join(map(self.cell, tree.lines)) + " ★" * (tree.emphasis == "best")
        yield f"{edge}:  {label}" if edge else label
        for position, child in enumerate(tree.children, 1):
            corner, below = ("└─ ", "   ") if position == len(tree.children) else ("├─ ", "│  ")
            first, *rest = self.tree(child)
            yield from (corner + first, *(below + line for line in rest))

    def boxed(self, block: Boxed) -> Iterator[str]:
        parts = boxed_lines(block, self.typeset, self.room - 4, _measure)
        lines = [line.rstrip() for part in parts for line in plain_rows(part)]
        width = max(map(columns_of, lines), default=0)
        yield f"{_INDENT}┌{'─' * (width + 2)}┐"
        yield from (f"{_INDENT}│ {padded(line, width)} │" for line in lines)
        yield f"{_INDENT}└{'─' * (width + 2)}┘"
