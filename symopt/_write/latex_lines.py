"""Inline and displayed maths as LaTeX that stays on the page."""

from collections.abc import Sequence
from functools import partial

from symopt._model.blocks import Cell, Sentence
from symopt._write import breaking
from symopt._write.displays import Line
from symopt._write.latex_maths import escape, latex
from symopt._write.layout import NEGATIVE, Atom, Box, Role, is_tall, items, role, sequence
from symopt._write.typeset import Typesetter
from symopt._write.widths import width

inline_width = partial(width, display=False)
_SIGNS = (Role.OPERATOR, Role.RELATION)


def shrunk(content: str) -> str:
    """Scaled down to the width of the line, if TeX finds it wider: the last resort."""
    return rf"\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{{content}}}"


def prose(cell: Cell, typeset: Typesetter, room: float) -> str:
    """Words and inline maths, which may break at the end of a line of that width."""
    parts = cell.parts if isinstance(cell, Sentence) else (cell,)
    return "".join(inline(typeset.inline(part), room) for part in parts).replace("$$", "")


def inline(box: Box, room: float) -> str:
    if isinstance(box, Atom) and box.role is Role.WORDS:
        return escape(box.text, breakable=True)
    if inline_width(box) <= room / 3:
        return f"${latex(box)}$" if box else ""
    pieces = breaking.chunks(box, room, inline_width)
    if all(inline_width(piece) <= room for piece in pieces):
        return f"${_breakable(pieces)}$"
    alone = (f"${{}}{latex(piece)}$" for piece in pieces)
    return " ".join(
        shrunk(t) if inline_width(p) > room else t for p, t in zip(pieces, alone, strict=True)
    )


def _breakable(pieces: Sequence[Box]) -> str:
    """TeX ends a line after an operator by itself; elsewhere it must be told that it may."""
    runs = [pieces[0]]
    for piece in pieces[1:]:
        if role(items(piece)[0]) in _SIGNS:
            runs[-1] = sequence(runs[-1], piece)
        else:
            runs.append(piece)
    return r" \allowbreak ".join(map(latex, runs))


def environment(lines: Sequence[Line], inner: bool, numbered: bool = False) -> str:
    """An amsmath environment; an `inner` one goes inside another formula."""
    pairs = (len(lines[0].cells) + 1) // 2
    rows = [_row(line, pairs) for line in lines]
    if len(rows) == 1 and pairs == 1:
        note = rf" \qquad {latex(lines[0].note)}" if lines[0].note else ""
        row = latex(sequence(*lines[0].cells)) + note
        if inner:
            return row
        return f"\\begin{{equation}}\n{row}\n\\end{{equation}}" if numbered else f"\\[\n{row}\n\\]"
    if numbered and not inner:
        rows = [row + r" \notag" * line.continued for row, line in zip(rows, lines, strict=True)]
    pairs += any(line.note for line in lines)
    name = (
        ("aligned" if inner else "align") + "at" * (pairs > 1) + "*" * (not inner and not numbered)
    )
    tall = [any(map(is_tall, line.cells)) for line in lines]
    ends = [r" \\[2pt]" if inner and tall[i] else r" \\" for i in range(len(rows) - 1)]
    body = "\n".join(row + end for row, end in zip(rows, [*ends, ""], strict=True))
    return f"\\begin{{{name}}}{f'{{{pairs}}}' * (pairs > 1)}\n{body}\n\\end{{{name}}}"


def _row(line: Line, pairs: int) -> str:
    cells = [_cell(cell, flush_left=bool(j % 2)) for j, cell in enumerate(line.cells)]
    cells += [""] * (2 * pairs - len(cells))
    if line.note:
        cells += ["", rf"\qquad {latex(line.note)}"]
    row = " & ".join(cells).rstrip("& ").strip()
    return "{}" + row if row.startswith(("[", "*")) else row


def _cell(cell: Box, flush_left: bool) -> str:
    """Braces tell TeX that a leading minus is no subtraction, and that a last sign is one."""
    text = latex(cell)
    if flush_left and items(cell)[:1] == (NEGATIVE,):
        text = "{-}" + text[1:]
    return text + " {}" if cell and flush_left and role(items(cell)[-1]) in _SIGNS else text
