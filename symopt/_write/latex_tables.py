"""Tables as LaTeX. Wide ones wrap or are split, and long ones go on over the page."""

from collections.abc import Iterator, Sequence

from symopt._model.blocks import Cell, Table
from symopt._write import breaking
from symopt._write.latex_lines import inline_width, prose
from symopt._write.latex_maths import latex
from symopt._write.layout import Array, Box, walk
from symopt._write.paragraphs import column_groups, is_prose
from symopt._write.typeset import Typesetter

_PADDING = 1.1  # ems around each column
_NARROWEST_WRAPPED = 7.0
_MOST_ROWS_ON_A_PAGE = 18


def latex_table(table: Table, typeset: Typesetter, room: float) -> Iterator[str]:
    rows = [table.header, *table.rows] if table.header else list(table.rows)
    columns = [[typeset(cell) for cell in column] for column in zip(*rows, strict=True)]
    natural = [max(map(inline_width, column)) for column in columns]
    least = natural
    if sum(natural) + _PADDING * len(natural) > room:
        least = [min(w, _least_width(c, room)) for c, w in zip(columns, natural, strict=True)]
    for group in column_groups(table, [w + _PADDING for w in least], room):
        widths = _shared([natural[j] for j in group], [least[j] for j in group], room)
        wraps = {j: w for j, w in zip(group, widths, strict=True) if w < natural[j]}
        words = bool(wraps) or any(is_prose(table, j) for j in group)
        lines = sum(
            max([1, *(inline_width(columns[j][i]) // w + 1 for j, w in wraps.items())])
            for i in range(len(rows))
        )
        long = lines > _MOST_ROWS_ON_A_PAGE

        def cell(
            i: int, j: int, plain: bool = not (words or long), wraps: dict[int, float] = wraps
        ) -> str:
            return _cell(rows[i][j], typeset, plain, wraps.get(j))

        body = [" & ".join(cell(i, j) for j in group) for i in range(len(rows))]
        specification = "".join(_column(table, j, group, wraps.get(j)) for j in group)
        tall = any(
            isinstance(part, Array) for j in group for box in columns[j] for part in walk(box)
        )
        name = "longtable" if long else "tabular" if words else "array"
        yield _framed(name, specification, _ruled(table, body, name, tall))


def _least_width(column: Sequence[Box], room: float) -> float:
    pieces = (p for box in column for p in breaking.chunks(box, _NARROWEST_WRAPPED, inline_width))
    return min(max([_NARROWEST_WRAPPED, *(inline_width(p) + 0.1 for p in pieces)]), room / 2)


def _shared(natural: list[float], least: list[float], room: float) -> list[float]:
    """Every column gets what it must have; the room left over goes to the narrowest first."""
    widths = list(least)
    spare = room - sum(least) - _PADDING * len(least)
    wanting = sorted(
        (n - w, j) for j, (n, w) in enumerate(zip(natural, least, strict=True)) if n > w
    )
    for position, (want, j) in enumerate(wanting):
        share = max(0.0, spare / (len(wanting) - position))
        widths[j] = natural[j] if want <= share else least[j] + share
        spare -= min(want, share)
    return widths


def _cell(cell: Cell, typeset: Typesetter, in_maths: bool, wrap: float | None) -> str:
    text = latex(typeset(cell)) if in_maths else prose(cell, typeset, wrap or float("inf"))
    return "{}" + text if text.startswith(("[", "*")) else text


def _column(table: Table, j: int, group: list[int], wrap: float | None) -> str:
    rule = "|" if j in table.rules_before_columns and j != group[0] else ""
    if wrap:
        return rf"{rule}>{{\raggedright\arraybackslash}}p{{{wrap:.1f}em}}"
    return rule + ("l" if is_prose(table, j) else "r")


def _ruled(table: Table, body: list[str], name: str, tall: bool) -> str:
    ruled = {i + bool(table.header) for i in (0, *table.rules_before_rows)} - {0}
    lines = []
    for i, row in enumerate(body):
        if i in ruled:
            repeated = name == "longtable" and table.header and i == 1
            lines.append(r"\hline \endhead" if repeated else r"\hline")
        lines.append(row + (r" \\[1ex]" if tall else r" \\") * (i + 1 < len(body)))
    return "\n".join(lines)


def _framed(name: str, specification: str, body: str) -> str:
    table = f"\\begin{{{name}}}{{{specification}}}\n{body}\n\\end{{{name}}}"
    stretch = r"\renewcommand{\arraystretch}{1.3}"
    if name == "array":
        return f"\\[\n{stretch}\n{table}\n\\]"
    if name == "longtable":
        return f"{{{stretch}\n{table}}}"
    return f"\\begin{{center}}{stretch}\n{table}\n\\end{{center}}"
