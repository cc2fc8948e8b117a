"""Boxes as Unicode text, on one line or with matrices drawn in rows."""

import unicodedata
from collections.abc import Mapping, Sequence

from symopt._model.names import ACCENTS
from symopt._write.layout import (
    TIMES,
    Accented,
    Array,
    Atom,
    Box,
    Fenced,
    Framed,
    Radical,
    Role,
    Row,
    Scripted,
    Stacked,
    items,
    role,
    sequence,
)
from symopt._write.signs import SUBSCRIPTS, SUPERSCRIPTS

_DIFFERENTIALS = (Atom("∂", Role.SIGN), Atom("∇", Role.SIGN))
_ROOTS = {2: "√", 3: "∛", 4: "∜"}
_TALL = {"[": "⎡⎢⎣", "]": "⎤⎥⎦", "|": "│││", "{": "⎧⎪⎩", "": "   "}
_SUPERSCRIPTS = SUPERSCRIPTS | {"⊤": "ᵀ"}


def printable(text: str) -> str:
    r"""The text without what a terminal would obey.

    >>> print(printable("a\x1b[2J"))
    a\x1b[2J
    """
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def columns_of(text: str) -> int:
    """How many columns of a terminal the text takes."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(bool(unicodedata.combining(letter)) for letter in text)


def padded(text: str, width: int, right: bool = False) -> str:
    space = " " * (width - columns_of(text))
    return space + text if right else text + space


def plain(box: Box) -> str:
    match box:
        case Atom(text, Role.OPERATOR | Role.RELATION) if text != "·":
            return f" {text} "
        case Atom(text, Role.COMMA):
            return f"{text} "
        case Atom(text):
            return printable(text)
        case Row(boxes):
            return "".join(_in_row(boxes, position) for position in range(len(boxes)))
        case Stacked(numerator, denominator):
            return f"{_grouped(numerator, Role.SPACE, Role.SIGN)}/{_grouped(denominator)}"
        case Scripted(base, below, above):
            return (
                plain(base) + _script("_", below, SUBSCRIPTS) + _script("^", above, _SUPERSCRIPTS)
            )
        case Accented(base, accent):
            return plain(base) + ACCENTS[accent]
        case Radical(body, index):
            return _ROOTS[index] + _grouped(body)
        case Fenced(body, left, right):
            return left + plain(body) + right
        case Array(rows, brackets):
            body_text = "; ".join(", ".join(map(plain, cells)) for cells in rows)
            return brackets[0] + body_text + (brackets[1:] or "}")
        case Framed(body):
            return f"[{plain(body)}]"


def _in_row(boxes: tuple[Box, ...], position: int) -> str:
    box, before = boxes[position], boxes[position - 1] if position else None
    after = boxes[position + 1] if position + 1 < len(boxes) else None
    if role(box) is Role.SPACE and isinstance(before, Scripted) and before.base in _DIFFERENTIALS:
        return "" if before.below == Row() else " "
    if box == TIMES and before and after:
        close = role(before) is Role.NUMBER or isinstance(before, Stacked | Fenced)
        return "" if close and role(after) is not Role.FUNCTION else " "
    if isinstance(box, Stacked) and (after == TIMES or before == Atom("/", Role.SIGN)):
        return f"({plain(box)})"
    if role(box) is Role.COMMA and after and role(after) is Role.SPACE:
        return plain(box).rstrip()
    return plain(box)


def _grouped(box: Box, *harmless: Role) -> str:
    """In brackets, unless it is one thing or is joined only by the harmless kinds of atom."""
    parts = items(box)
    joints = {Role.SPACE, Role.SIGN, Role.OPERATOR, Role.RELATION, Role.COMMA} - set(harmless)
    loose = len(parts) > 1 and any(role(p) in joints and p not in _DIFFERENTIALS for p in parts)
    return f"({plain(box)})" if loose or any(isinstance(p, Stacked) for p in parts) else plain(box)


def _script(mark: str, box: Box, small: Mapping[str, str]) -> str:
    text = plain(box).replace(" ", "")
    if all(letter in small for letter in text):
        return "".join(small[letter] for letter in text)
    return mark + (text if isinstance(box, Atom) else f"({plain(box)})")


def plain_rows(box: Box) -> list[str]:
    """Lines of one width, in which matrices stand upright and the rest is at half height."""
    blocks: list[list[str]] = []
    run: list[Box] = []
    for item in items(box):
        array = item.base if isinstance(item, Scripted) else item
        if not isinstance(array, Array) or len(array.rows) < 2:
            run.append(item)
            continue
        blocks += [[plain(sequence(*run))], _array_rows(array)]
        run = []
        if isinstance(item, Scripted):
            script = plain(Scripted(Row(), item.below, item.above))
            blocks.append([script, *[" " * columns_of(script)] * (len(array.rows) - 1)])
    return side_by_side([*blocks, [plain(sequence(*run))]])


def side_by_side(blocks: Sequence[Sequence[str]]) -> list[str]:
    """Blocks of lines, each of one width, centred on one another."""
    height = max(map(len, blocks))
    lines = [""] * height
    for block in blocks:
        top, blank = (height - len(block)) // 2, " " * columns_of(block[0])
        for i in range(height):
            lines[i] += block[i - top] if 0 <= i - top < len(block) else blank
    return lines


def _array_rows(array: Array) -> list[str]:
    cells = [[plain(cell) for cell in row] for row in array.rows]
    widths = [max(map(columns_of, column)) for column in zip(*cells, strict=True)]
    gaps = [" │ " if j == array.rule_before else "  " if j else "" for j in range(len(widths))]
    left, right = _TALL[array.brackets[0]], _TALL[array.brackets[1:]]
    lines = []
    for i, row in enumerate(cells):
        part = 0 if i == 0 else 2 if i == len(cells) - 1 else 1
        body = (gaps[j] + padded(row[j], widths[j], array.brackets != "{") for j in range(len(row)))
        lines.append(f"{left[part]} {''.join(body)} {right[part]}")
    return lines
