"""Documents as Markdown that GitHub renders.

Maths goes in `math` fences and between $` and `$, the forms in which Markdown leaves its
backslashes and underscores alone.
"""

import base64
import re
from collections.abc import Iterator, Sequence
from itertools import count

from symopt._model.blocks import (
    Block,
    Boxed,
    Cell,
    Document,
    Equations,
    Figure,
    Heading,
    Items,
    Sentence,
    Statement,
    Table,
    Tree,
)
from symopt._write.displays import Line, boxed_lines, equation_lines, fitted, with_numbers
from symopt._write.figures import svg
from symopt._write.figures.plots import plot_scene
from symopt._write.figures.trees import outline
from symopt._write.latex_lines import environment
from symopt._write.latex_maths import latex
from symopt._write.layout import Atom, Box, Role
from symopt._write.paragraphs import Paragraph, is_prose, paragraphs
from symopt._write.plain_maths import plain, printable
from symopt._write.statements import statement_lines
from symopt._write.typeset import Typesetter
from symopt._write.widths import width

_ROOM = 44.0  # ems
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>$</span>"}
# MathJax runs no commands inside \text, and the signs that LaTeX needs them for are harmless there.
_TEXT_COMMANDS = {
    r"\textbackslash{}": "⧵", r"\textasciicircum{}": "^", r"\textasciitilde{}": "~",
    r"\textless{}": "＜", r"\textgreater{}": "＞", r"\textbar{}": "∣", "`": "‘",
}  # fmt: skip


def draw_markdown(document: Document) -> str:
    page = _Page(Typesetter(document.order))
    parts = [f"# {escape(document.title)}"] * bool(document.title)
    parts += [escape(document.author)] * bool(document.author)
    parts += [part for block in paragraphs(document.blocks) for part in page.block(block)]
    return "\n\n".join(parts) + "\n"


def escape(text: str) -> str:
    r"""Words that Markdown shows as they are.

    >>> print(escape("*a* <b> [c](d)"))
    \*a\* &lt;b&gt; \[c\](d)
    """
    escaped = re.sub(r"[\\`*_\[\]#|~@]|^[-+=]|:(?=//)|(?<=www)\.", r"\\\g<0>", printable(text))
    return re.sub("[&<>$]", lambda match: _ENTITIES[match[0]], escaped)


def _for_mathjax(source: str) -> str:
    for command, sign in _TEXT_COMMANDS.items():
        source = source.replace(command, sign)
    return re.sub(r"\\operatorname(\{\w+\})", r"\\mathop{\\mathrm\1}", source)  # GitHub bans it


def _fenced(source: str) -> str:
    return f"```math\n{_for_mathjax(source)}\n```"


def _inline(box: Box) -> str:
    if isinstance(box, Atom) and box.role is Role.WORDS:
        return escape(box.text)
    source = _for_mathjax(latex(box)).replace(r"\|", r"\Vert ").replace("|", r"\vert ")
    return f"$`{source.strip()}`$" if box else ""


class _Page:
    def __init__(self, typeset: Typesetter) -> None:
        self.typeset = typeset
        self.numbers = count(1)

    def block(self, block: Block | Paragraph) -> Iterator[str]:
        match block:
            case Paragraph(lead, sentences):
                bold = [f"**{self.prose(lead)}**"] if lead else []
                yield " ".join([*bold, *map(self.prose, sentences)])
            case Heading(text, level):
                yield f"{'##' if level else '#'} {self.prose(text)}"
            case Equations(rows, numbered) if rows:
                yield self.display(
                    fitted(equation_lines(block, self.typeset), _ROOM, width), numbered
                )
            case Statement(problem):
                yield self.display(statement_lines(problem, _ROOM, width))
            case Items(items):
                yield "\n".join(f"- {self.prose(item)}" for item in items)
            case Table(header, rows) if header or rows:
                yield "\n".join(f"| {' | '.join(cells)} |" for cells in self.table(block))
            case Tree():
                nodes = outline(block, self.typeset)
                yield "\n".join(f"{'  ' * depth}- {_inline(node)}" for depth, node in nodes)
            case Figure(plot, caption):
                picture = svg.svg(
                    plot_scene(plot, self.typeset, svg.measure), plain(self.typeset(caption))
                )
                data = base64.b64encode(picture.encode()).decode()
                yield f"![Figure](data:image/svg+xml;base64,{data})"
                yield self.prose(caption)
            case Boxed():
                body = " \\\\\n".join(map(latex, boxed_lines(block, self.typeset, _ROOM, width)))
                yield _fenced(f"\\boxed{{\\begin{{gathered}}\n{body}\n\\end{{gathered}}}}")

    def prose(self, cell: Cell) -> str:
        parts = cell.parts if isinstance(cell, Sentence) else (cell,)
        return "".join(_inline(self.typeset.inline(part)) for part in parts).replace("`$$`", " ")

    def display(self, lines: Sequence[Line], numbered: bool = False) -> str:
        lines = with_numbers(lines, self.numbers) if numbered else lines
        return _fenced(environment(lines, inner=True))

    def table(self, table: Table) -> Iterator[list[str]]:
        columns = len(table.header or table.rows[0])
        yield [self.prose(cell) for cell in table.header] or [""] * columns
        yield [":--" if is_prose(table, j) else "--:" for j in range(columns)]
        yield from ([self.prose(cell) for cell in cells] for cells in table.rows)
