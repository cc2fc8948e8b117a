"""The ways in which a table may be read as a simplex tableau."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._check.evaluate import Evaluator
from symopt._check.maths.forms import ONE, ZERO, scaled
from symopt._check.maths.programs import Program
from symopt._check.maths.tableaux import BIG_M, Line, Tableau
from symopt._check.names import name_of, unstarred
from symopt._check.script import Cell, extent_of
from symopt._model.names import symbol
from symopt._model.numbers import to_fraction, to_sympy
from symopt._read import tree
from symopt._read.operations import is_matrix

_RIGHT_SIDE = re.compile(
    r"r\.?h\.?s\.?|(bar)?b(bar)?(_?i)?|beta|sol\w*|val\w*|const\w*|q\w*t\w*|ans\w*|right.*|ld|1|="
    r"|\*|x_?b|b\^?-1b"
)
_ASIDE = re.compile(
    r".*(ratio|theta|alpha|min|quot|test|check|/).*|c_?b\w*|c_?[ij]|row|eq\w*|iter\w*|op\w*|bv"
    r"|bas\w*|var\w*"
)
_VALUE_NAME = re.compile(r"[zZwWfFPpJ]'?|zeta|xi|eta|z0")
_OBJECTIVE_LABEL = re.compile(
    r"-?\(?([zwfpjr]'?\d?|zeta|xi|obj\w*|cost\w*|.*reduced.*|c|cbar\w*|barc\w*|[cz]_?j.*|delta.*"
    r"|m(in|ax).*|\*|(row|r_?)? ?\(?0\)?|phase.*)\)?"
)
_RATIO_ROW = re.compile(r"(min\W*)?ratio|theta|quot|θ")
_NUMBERED = re.compile(r"(row|r_?|eq\.?)? ?\(?\d+\)?")


@dataclass(frozen=True)
class Layout:
    """Which columns of the table hold what."""

    variables: dict[int, str]
    right_side: int
    label: int | None = None
    value: int | None = None  # the column of z itself
    ratio: int | None = None


def number_in(cell: Cell) -> Fraction | None:
    value = Evaluator().attempt(cell.node) if cell.node else None
    if value is None or is_matrix(value):
        return None
    return to_fraction(value.xreplace({symbol("M"): to_sympy(BIG_M)}))


def _key(cell: Cell) -> str:
    return re.sub(r"[\s{}$\\]", "", cell.words)


def tableaux_in(table: Sequence[Sequence[Cell]], program: Program | None) -> Iterator[Tableau]:
    rows = [row for row in table if any(cell.words for cell in row)]
    for position, header in enumerate(rows[:3]):
        if sum(bool(name_of(cell.node)) for cell in header) >= 2 and len(rows) > position + 1:
            body = rows[position + 1 :]
            width = max(map(len, body))
            blank = Cell(header[0].text[:0], "")
            heads = [(*header, *[blank] * width)[:width]]
            if len(header) < width:
                heads.append((blank, *heads[0][:-1]))
            for head in heads:
                if layout := _layout(head, body, program):
                    yield from _readings(layout, body, program)
            return
    if program and len(rows) > 1:
        for layout in _guessed_layouts(rows, program):
            for tableau in _readings(layout, rows, program):
                yield from (tableau, _as_dictionary(tableau))


def _as_dictionary(tableau: Tableau) -> Tableau:
    """The same numbers, read as 0 = b + a x rather than a x = b."""

    def turned(line: Line) -> Line:
        return replace(line, form={x: -a if x else a for x, a in line.form.items()})

    return replace(tableau, rows=tuple(map(turned, tableau.rows)))


def _layout(
    header: Sequence[Cell], body: Sequence[Sequence[Cell]], program: Program | None
) -> Layout | None:
    known = program.names if program else set()
    numeric = [
        j
        for j in range(len(header))
        if 2 * sum(j < len(row) and number_in(row[j]) is not None for row in body) >= len(body)
    ]
    variables, value, others = {}, None, []
    for j in numeric:
        name, key = name_of(header[j].node), _key(header[j])
        if name in known:
            variables[j] = name
        elif _VALUE_NAME.fullmatch(name or key.removeprefix("-")) or (
            name and program and name == program.name
        ):
            if sum(j < len(row) and bool(number_in(row[j])) for row in body) > 1 and name:
                variables[j] = name
            else:
                value = j
        elif _RIGHT_SIDE.fullmatch(key):
            others.append((0, j))
        elif not _ASIDE.fullmatch(key):
            if name:
                variables[j] = name
            else:
                others.append((1, j))
    if len(variables) < 2 or len(set(variables.values())) < len(variables):
        return None
    outside = [
        (rank, j < min(variables), j)
        for rank, j in others
        if not min(variables) < j < max(variables)
    ]
    if not outside:
        return None
    labels = [
        j
        for j in range(len(header))
        if j not in numeric and any(j < len(row) and row[j].words for row in body)
    ]
    labels.sort(key=lambda j: -sum(j < len(row) and bool(name_of(row[j].node)) for row in body))
    ratios = [j for j, cell in enumerate(header) if _RATIO_ROW.match(_key(cell))]
    ratio = next((j for j in ratios if j not in variables), None)
    return Layout(variables, min(outside)[2], labels[0] if labels else None, value, ratio)


def _guessed_layouts(rows: Sequence[Sequence[Cell]], program: Program) -> Iterator[Layout]:
    """With no heading, the columns are the variables and then the slacks."""
    width = len(rows[0])
    if any(len(row) != width for row in rows) or not 0 <= len(rows) - len(program.limits) <= 1:
        return
    label = next(
        (j for j in (0, width - 1) if all(number_in(row[j]) is None for row in rows)), None
    )
    places = [j for j in range(width) if j != label]
    unnamed = [
        i for i, c in enumerate(program.limits) if not c.is_equality and i not in program.equations
    ]
    labelled = [name_of(row[label].node) for row in rows] if label is not None else []
    stem = next(
        (x.rstrip("0123456789") for x in labelled if x[-1:].isdigit() and x not in program.names),
        "s",
    )
    first = len(program.variables) if any(x.startswith(stem) for x in program.variables) else 0
    names = [
        *program.variables,
        *program.added,
        *(f"{stem}{first + k + 1}" for k in range(len(unnamed))),
    ]
    for right_side, rest in ((places[-1], places[:-1]), (places[0], places[1:])):
        if any(
            number_in(row[right_side]) is None and row[right_side].words.isalpha() for row in rows
        ):
            continue
        if len(rest) == len(names):
            yield Layout(dict(zip(rest, names, strict=True)), right_side, label)
        elif len(rest) == len(names) + 1:
            for spare, others in ((rest[0], rest[1:]), (rest[-1], rest[:-1])):
                is_value = sum(bool(number_in(row[spare])) for row in rows) <= 1
                if is_value or (spare == 0 and _holds_indices(rows, len(names))):
                    columns = dict(zip(others, names, strict=True))
                    yield Layout(columns, right_side, label, spare if is_value else None)


def _holds_indices(rows: Sequence[Sequence[Cell]], columns: int) -> bool:
    """Whether each row starts with the number of its basic variable."""
    numbers = [number for row in rows if (number := number_in(row[0])) is not None]
    return len(set(numbers)) == len(numbers) and set(numbers) <= set(range(columns + 1))


def _readings(
    layout: Layout, body: Sequence[Sequence[Cell]], program: Program | None
) -> Iterator[Tableau]:
    columns = tuple(layout.variables.values())
    known = {*columns, *(program.names if program else ())}
    lines = [
        (line, _role(row, line, layout, known))
        for row in body
        if (line := _line(row, layout)) and not _RATIO_ROW.match(_key(row[0]))
    ]
    lines = [(line if role == "row" else replace(line, label=""), role) for line, role in lines]
    rows = [line for line, role in lines if role != "objective"]
    objectives = [line for line, role in lines if role == "objective"]
    unmarked = [line for line, role in lines if role == "unmarked"]
    if not rows:
        return
    if not objectives and unmarked and len(unmarked) < len(rows):
        rows, objectives = [line for line in rows if line not in unmarked], unmarked
    if objectives or not unmarked:
        yield from _with_basis(Tableau(columns, tuple(rows), tuple(objectives)))
        return
    if len(rows) > 1:
        yield Tableau(columns, tuple(rows[:-1]), (rows[-1],))
        yield Tableau(columns, tuple(rows[1:]), (rows[0],))
    if program and len(rows) > 2 and len(rows) == len(program.limits) + 2:
        yield Tableau(columns, tuple(rows[:-2]), tuple(rows[-2:]))
        yield Tableau(columns, tuple(rows[2:]), tuple(rows[:2]))
    yield Tableau(columns, tuple(rows))


def _with_basis(tableau: Tableau) -> Iterator[Tableau]:
    """A compact tableau leaves out the columns of its basic variables."""
    absent = [row.label for row in tableau.rows if row.label and row.label not in tableau.columns]
    if not absent:
        yield tableau
        return
    if len(set(absent)) < len(absent):
        return
    for sign in (
        (1, -1) if len(absent) == len(tableau.rows) else (1,)
    ):  # -1 reads it as a dictionary

        def turned(line: Line, sign: int = sign) -> Line:
            form = {x: a * sign if x else a for x, a in line.form.items()}
            return replace(
                line, form=form | ({line.label: Fraction(1)} if line.label in absent else {})
            )

        yield Tableau(
            (*tableau.columns, *absent),
            tuple(map(turned, tableau.rows)),
            tuple(map(turned, tableau.objectives)),
        )


def _line(row: Sequence[Cell], layout: Layout) -> Line | None:
    places = {**layout.variables, layout.right_side: ONE}
    cells = {name: row[j] for j, name in places.items() if j < len(row)}
    numbers = {
        name: number for name, cell in cells.items() if (number := number_in(cell)) is not None
    }
    if 2 * len(numbers) < len(layout.variables) and len(numbers) < 3:
        return None
    units = {name: unit for name, cell in cells.items() if (unit := last_place(cell.node))}
    form = scaled({name: a if name else -a for name, a in numbers.items()}, 1)
    written = [cell.text for cell in row if cell.words]
    extent = extent_of(written[0])[0], extent_of(written[-1])[1]
    label = (
        name_of(row[layout.label].node)
        if layout.label is not None and layout.label < len(row)
        else ""
    )
    label = unstarred(label) if unstarred(label) in layout.variables.values() else label
    scale = (
        abs(number_in(row[layout.value]) or Fraction(1))
        if layout.value is not None and layout.value < len(row)
        else 1
    )
    ratio = row[layout.ratio] if layout.ratio is not None and layout.ratio < len(row) else None
    if ratio and isinstance(ratio.node, tree.Chain):
        ratio = replace(ratio, node=ratio.node.operands[-1])
    blank = frozenset(places.values()) - numbers.keys()
    line = Line(form, extent, label, blank, units, Fraction(scale))
    if ratio and (number := number_in(ratio)):
        return replace(line, ratio=number, ratio_unit=last_place(ratio.node))
    return line


def last_place(node: tree.Node | None) -> Fraction:
    """The unit of the finest decimal in it; zero if it has none."""
    places = max(
        (part.places for part in (node.walk() if node else ()) if isinstance(part, tree.Number)),
        default=0,
    )
    return Fraction(1, 10**places) if places else ZERO


def _role(row: Sequence[Cell], line: Line, layout: Layout, known: set[str]) -> str:
    if layout.value is not None and layout.value < len(row) and number_in(row[layout.value]):
        return "objective"
    words = [
        _key(cell)
        for j, cell in enumerate(row)
        if cell.words and j not in layout.variables and number_in(cell) is None
    ]
    if line.label in known:
        return "row"
    if any(_OBJECTIVE_LABEL.fullmatch(key) for key in words) and not re.fullmatch(
        r"[rw]\d+", line.label
    ):
        return "objective"
    if (line.label[-1:].isdigit() and not line.label.startswith("R")) or (
        len(line.label) == 1 and line.label in "stuvxy"
    ):
        return "row"
    return (
        "unmarked"
        if not words or all(map(_NUMBERED.fullmatch, words)) or layout.value is not None
        else "objective"
    )
