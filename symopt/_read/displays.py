"""A display cut into rows and cells, however its environments are nested."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symopt._model.errors import InputError
from symopt._read import limits
from symopt._read.tex import Cursor
from symopt._read.text import Text

# Environments that only lay rows out, with the number of arguments that each takes.
LAYOUTS = {
    "equation": 0, "displaymath": 0, "math": 0, "align": 0, "aligned": 0, "flalign": 0,
    "gather": 0, "gathered": 0, "split": 0, "multline": 0, "multlined": 0, "eqnarray": 0,
    "cases": 0, "dcases": 0, "rcases": 0, "subequations": 0, "matrix": 0, "dmath": 0,
    "alignat": 1, "alignedat": 1, "xalignat": 1, "array": 1, "tabular": 1, "IEEEeqnarray": 1,
    "numcases": 0, "subnumcases": 0, "empheq": 1, "NiceArray": 1,
}  # fmt: skip
OPTIDEF = re.compile(r"(?:arg)?(mini|maxi)[e*!]?")
_MARK = re.compile(
    r"(?P<row>\\\\\*?(?:\s*\[\s*-?[0-9.]+\s*\\?[a-z]+\s*\])?|\\(?:cr|newline|tabularnewline)\b)"
    r"|(?P<brace>\\(?:left|[bB]igg?l?)\s*(?:\\\{|\\lbrace|\.|(?P<bar>[\[|]))\s*)?"
    r"\\begin\s*\{(?P<environment>[^{}]*)\}"
    r"|\\(?P<rows>displaylines|eqalign|systeme\*?(?:\[[^\]]*\])?|shortstack|(?:short)?intertext)\s*(?=\{)"
    r"|(?P<group>(?:\\(?:boxed|fbox|textcolor\{\w+\})\s*)?\{)|\\.|(?P<cell>&)",
    re.S,
)
_CLOSING_BRACE = re.compile(r"\s*\\(?:right|[bB]igg?r?)\s*(?:\\\}|\\rbrace|\.)")
_BEFORE_A_VALUE = re.compile(
    r"(?:[(\[=+]|(?<!middle)(?<![bB]ig)\||\\[lr]?[vV]ert|\\lbrack|\\cdot)[\s&]*(?:\\[,;!][\s&]*)*\Z"
)
_STARTS_A_PROBLEM = re.compile(r"(?i)m(?:in|ax)")
_FRAMED_PROBLEM = re.compile(r"(?i)[\s&]*\\(?:[a-z]+\{\s*)?m(?:in|ax)[a-z]*\W*?&")
_RULES = re.compile(
    r"(?:\s|\\(?:hline|toprule|midrule|bottomrule|hdashline|c(?:mid)?(?:line|rule)\{[^{}]*\}))*"
)


@dataclass(frozen=True)
class Row:
    text: Text
    cells: tuple[Text, ...]
    ruled: bool = False  # whether a horizontal rule comes before it


def rows_of(text: Text, depth: int = 0) -> Iterator[Row]:
    r"""The rows that are not blank. A matrix stays whole, inside its row.

    >>> text = Text.of(r"\max x \begin{cases} x & \le 1 \\ x \ge 0 \end{cases}")
    >>> [[str(cell) for cell in row.cells] for row in rows_of(text)]
    [['\\max x'], ['x', '\\le 1'], ['x \\ge 0']]
    """
    if depth > limits.NESTING:
        raise text.error(f"environments are nested more than {limits.NESTING} deep")
    cursor, cuts = Cursor(text), [-1]
    while match := cursor.find(_MARK):
        if match["cell"]:
            cuts.append(match.start())
            continue
        try:
            inner = _inner(match, cursor)
        except limits.LimitError:
            raise
        except InputError:  # an unclosed brace; the lexer will report it, in this row alone
            cursor.position = match.end()
            continue
        if match["row"] or inner is not None:
            yield from _row(text, cuts, match.start())
            cuts = [cursor.position - 1]
        if inner is not None:
            yield from rows_of(inner, depth + 1)
    yield from _row(text, cuts, len(text))


def _inner(match: re.Match[str], cursor: Cursor) -> Text | None:
    """Move past a group or an environment. Returns its content if that holds rows."""
    if match["rows"]:
        start, content = match.start(), cursor.argument()
        return (
            cursor.since(start)[:0].rebuilt(_as_words(content))
            if "intertext" in match["rows"]
            else content
        )
    if match["group"]:
        cursor.position -= 1
        content = cursor.argument()
        begun = re.search(r"\\begin\s*\{([A-Za-z]+)", str(content))
        wrapper = not re.search(
            r"(?:[}_^]|\\[a-z]+)\Z", cursor.string[max(0, match.start() - 30) : match.start()]
        )
        return content if begun and begun[1] in LAYOUTS and wrapper else None
    if not match["environment"] or (body := cursor.body(match["environment"])) is None:
        return None
    name = match["environment"].rstrip("*")
    before = cursor.string[max(0, match.start() - 60) : match.start()]
    is_value = _BEFORE_A_VALUE.search(before) and not _STARTS_A_PROBLEM.search(str(body[:200]))
    framed = name.endswith("matrix") and _FRAMED_PROBLEM.match(str(body[:200]))
    if not (name in LAYOUTS or framed) or (
        is_value and name in ("array", "matrix", "cases", "dcases")
    ):
        return None
    if match["bar"] and not cursor.sees(r"\s*\\right\s*\."):
        return None  # a matrix, a determinant or an alternative
    cursor.take(_CLOSING_BRACE)
    return without_arguments(name, body)


def _as_words(content: Text) -> list[Text]:
    return [content.standing_for("\\text{"), content, content.standing_for("}")]


def without_arguments(environment: str, body: Text) -> Text:
    """An environment's content, past its position and its column specification."""
    cursor = Cursor(body)
    cursor.take(r"\s*\[[tcb]\]" if environment != "empheq" else r"\s*\[[^\]]*\]")
    for _ in range(LAYOUTS.get(environment.rstrip("*"), 0)):
        if cursor.sees(r"\s*\{"):
            cursor.argument()
    return body[cursor.position :]


def _row(text: Text, cuts: list[int], end: int) -> Iterator[Row]:
    rules = _RULES.match(text.buffer.string, text.start + cuts[0] + 1, text.start + end)
    assert rules
    starts = [rules.end() - text.start, *(cut + 1 for cut in cuts[1:])]
    cells = tuple(text[a:b].strip() for a, b in zip(starts, [*cuts[1:], end], strict=True))
    if any(map(len, cells)):
        yield Row(text[starts[0] : end].strip(), cells, "\\" in rules[0])


def from_optidef(environment: str, body: Text) -> Text:
    """A problem of the optidef package as ordinary rows."""
    cursor = Cursor(body)
    cursor.take(r"(?:\s*(?:\|[a-z]*\||\[[0-9]*\]|<[a-z]*>))*")
    over, objective, *_ = (cursor.argument() for _ in range(4))
    sense = "\\min" if "mini" in environment else "\\max"
    parts = [objective.standing_for(sense + ("_{" if len(over.strip()) else "{")), over]
    parts += [objective.standing_for("} "), objective]
    while match := cursor.take(r"\s*\\(addConstraint|breakObjective)"):
        call = cursor.since(match.start(1))
        parts.append(call.standing_for(" \\\\ " if match[1] == "addConstraint" else " "))
        for glue in ("", " ", " \\quad "):
            if cursor.sees(r"\s*\{"):
                parts += [call.standing_for(glue), cursor.argument()]
    return body.rebuilt([*parts, body[cursor.position :]])
