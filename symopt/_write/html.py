"""Documents as a self-contained HTML page: MathML and SVG, with no script and no download."""

import html
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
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
from symopt._write import breaking
from symopt._write.displays import Line, boxed_lines, equation_lines, fitted, with_numbers
from symopt._write.figures import svg
from symopt._write.figures.plots import plot_scene
from symopt._write.figures.trees import outline, tree_scene
from symopt._write.layout import Atom, Box, Role
from symopt._write.mathml import mathml
from symopt._write.paragraphs import Paragraph, is_prose, paragraphs
from symopt._write.plain_maths import plain, printable
from symopt._write.statements import statement_lines
from symopt._write.typeset import Typesetter
from symopt._write.widths import width

_ROOM = 44.0  # ems
_LONGEST_UNBROKEN = 12.0
_CLASSES = "symopt tex2jax_ignore mathjax_ignore"  # a notebook must not take words for maths
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
</head>
<body>
{content}</body>
</html>
"""


def draw_html(document: Document, fragment: bool = False) -> str:
    drawer = _Page(Typesetter(document.order))
    parts = [f"<h1>{escape(document.title)}</h1>"] * bool(document.title)
    parts += [f'<p class="author">{escape(document.author)}</p>'] * bool(document.author)
    parts += [part for block in paragraphs(document.blocks) for part in drawer.block(block)]
    return page("\n".join(parts), document.title, fragment=fragment)


def page(body: str, title: str, style: str = "", fragment: bool = False) -> str:
    """The markup with our style sheet and any more. The style reaches nothing outside it."""
    content = f'<style>\n{_style()}{style}</style>\n<div class="{_CLASSES}">\n{body}\n</div>\n'
    return content if fragment else _PAGE.format(title=escape(title or "symopt"), content=content)


def escape(text: str) -> str:
    return html.escape(printable(text))


def inline(box: Box) -> str:
    """Browsers do not break a formula, so a long one is given in pieces."""
    if isinstance(box, Atom) and box.role is Role.WORDS:
        return escape(box.text)
    if width(box) <= _LONGEST_UNBROKEN:
        return mathml(box)
    return "<wbr>".join(map(mathml, breaking.chunks(box, _ROOM / 2, width)))


@cache
def _style() -> str:
    return files(__package__).joinpath("page.css").read_text(encoding="utf-8")


def _wide(content: str) -> str:
    return f'<div class="wide">{content}</div>'


def _classes(**wanted: bool) -> str:
    names = " ".join(name for name, is_wanted in wanted.items() if is_wanted)
    return f' class="{names}"' if names else ""


class _Page:
    def __init__(self, typeset: Typesetter) -> None:
        self.typeset = typeset
        self.numbers = count(1)

    def block(self, block: Block | Paragraph) -> Iterator[str]:
        match block:
            case Paragraph(lead, sentences):
                bold = [f"<b>{self.prose(lead)}</b>"] if lead else []
                yield f"<p>{' '.join([*bold, *map(self.prose, sentences)])}</p>"
            case Heading(text, level):
                yield f"<h{level + 2}>{self.prose(text)}</h{level + 2}>"
            case Equations(_, numbered):
                yield self.display(
                    fitted(equation_lines(block, self.typeset), _ROOM, width), numbered
                )
            case Statement(problem):
                yield self.display(statement_lines(problem, _ROOM, width))
            case Items(items):
                yield f"<ul>{''.join(f'<li>{self.prose(item)}</li>' for item in items)}</ul>"
            case Table():
                yield _wide(f'<table class="data">\n{"".join(self.rows(block))}</table>')
            case Tree():
                yield self.tree(block)
            case Figure(plot, caption):
                picture = svg.svg(
                    plot_scene(plot, self.typeset, svg.measure), plain(self.typeset(caption))
                )
                yield f"<figure>{picture}<figcaption>{self.prose(caption)}</figcaption></figure>"
            case Boxed():
                lines = boxed_lines(block, self.typeset, _ROOM - 3, width)
                body = "".join(f"<div>{mathml(line, display=True)}</div>" for line in lines)
                yield _wide(f'<div class="answer">{body}</div>')

    def prose(self, cell: Cell) -> str:
        parts = cell.parts if isinstance(cell, Sentence) else (cell,)
        return "".join(inline(self.typeset.inline(part)) for part in parts)

    def display(self, lines: Sequence[Line], numbered: bool = False) -> str:
        rows = []
        for line in with_numbers(lines, self.numbers) if numbered else lines:
            cells = [f"<td>{mathml(cell, display=True)}</td>" for cell in line.cells]
            cells.append(f'<td class="note">{inline(line.note)}</td>' if line.note else "<td></td>")
            rows.append(f"<tr>{''.join(cells)}</tr>\n")
        return _wide(f'<table class="aligned" role="presentation">\n{"".join(rows)}</table>')

    def rows(self, table: Table) -> Iterator[str]:
        columns = len(table.header or (table.rows[0] if table.rows else ()))
        kinds = [
            _classes(words=is_prose(table, j), ruled=j in table.rules_before_columns)
            for j in range(columns)
        ]

        def row(tag: str, cells: Sequence[Cell], ruled: bool) -> str:
            texts = (f"<{tag}{kinds[j]}>{self.prose(cell)}</{tag}>" for j, cell in enumerate(cells))
            return f"<tr{_classes(ruled=ruled)}>{''.join(texts)}</tr>\n"

        if table.header:
            yield row("th", table.header, ruled=False)
        for i, cells in enumerate(table.rows):
            yield row("td", cells, i in table.rules_before_rows or (i == 0 and bool(table.header)))

    def tree(self, tree: Tree) -> str:
        if scene := tree_scene(tree, self.typeset, svg.measure):
            return f"<figure>{svg.svg(scene, 'The tree')}</figure>"
        nodes = outline(tree, self.typeset)
        items = (
            f'<li style="margin-left: {min(depth, 24)}em">{inline(node)}</li>'
            for depth, node in nodes
        )
        return f'<ul class="outline">{"".join(items)}</ul>'
