"""Documents as LaTeX for a stock pdflatex."""

from collections.abc import Iterator, Sequence

from symopt._model.blocks import (
    Block,
    Boxed,
    Cell,
    Document,
    Equations,
    Figure,
    Heading,
    Items,
    Statement,
    Table,
    Tree,
)
from symopt._write.displays import Line, boxed_lines, equation_lines, fitted, total_width
from symopt._write.figures.plots import plot_scene
from symopt._write.figures.scene import Scene
from symopt._write.figures.tikz import tikz
from symopt._write.figures.trees import outline, tree_scene
from symopt._write.latex_lines import environment, inline, inline_width, prose, shrunk
from symopt._write.latex_maths import escape, latex
from symopt._write.latex_tables import latex_table
from symopt._write.paragraphs import Paragraph, paragraphs
from symopt._write.statements import statement_lines
from symopt._write.typeset import Typesetter
from symopt._write.widths import width

_PAGE, _STRANGERS_PAGE = 40.5, 32.0  # ems: our own page, and that of LaTeX's plain article
_NUMBER = 3.0  # ems beside a numbered equation
_DEEPEST_INDENT = 12
_PACKAGES = {  # each with the text that shows it to be needed
    "amsmath": "",
    "amssymb": "",
    "array": r"\arraybackslash",
    "graphicx": r"\resizebox",
    "longtable": r"\begin{longtable}",
    "tikz": r"\begin{tikzpicture}",
}
_SETTINGS = r"""\usepackage[textwidth=16cm, vmargin=2.4cm]{geometry}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6ex plus 0.3ex}
\setlength{\emergencystretch}{20em}"""


def draw_latex(document: Document, fragment: bool = False) -> str:
    page = _Page(Typesetter(document.order), _STRANGERS_PAGE if fragment else _PAGE)
    parts = [part for block in paragraphs(document.blocks) for part in page.block(block)]
    body = "\n".join([*_title(document), *parts]).strip()
    packages = ", ".join(name for name, sign in _PACKAGES.items() if sign in body)
    if fragment:
        return f"% This needs \\usepackage{{{packages}}}\n{body}\n"
    preamble = f"\\documentclass[11pt]{{article}}\n\\usepackage{{{packages}}}\n{_SETTINGS}"
    return f"{preamble}\n\n\\begin{{document}}\n\n{body}\n\n\\end{{document}}\n"


def _title(document: Document) -> Iterator[str]:
    title, author = (escape(text, breakable=True) for text in (document.title, document.author))
    lines = [rf"{{\Large\bfseries {title}\par}}"] * bool(title)
    lines += [rf"\medskip {author}"] * bool(author)
    if lines:
        yield "\n".join([r"\begin{center}", *lines, r"\end{center}"])


class _Page:
    """A part that begins with a line end starts a paragraph; displays stay in the one before."""

    def __init__(self, typeset: Typesetter, room: float) -> None:
        self.typeset = typeset
        self.room = room

    def block(self, block: Block | Paragraph) -> Iterator[str]:
        match block:
            case Paragraph(lead, sentences):
                text = "\n".join(map(self.prose, sentences))
                yield (
                    f"\n\\paragraph{{\\boldmath {self.prose(lead)}}}\n{text or '~'}"
                    if lead
                    else f"\n{text}"
                )
            case Heading(text, level):
                yield f"\n\\{'subsection' if level else 'section'}*{{{self.prose(text)}}}"
            case Equations(_, numbered):
                room = self.room - _NUMBER * numbered
                lines = fitted(equation_lines(block, self.typeset), room, width)
                yield from self.display(lines, room, numbered)
            case Statement(problem):
                yield from self.display(statement_lines(problem, self.room, width), self.room)
            case Items(items) if items:
                texts = (rf"\item {prose(item, self.typeset, self.room - 3)}" for item in items)
                yield "\n".join([r"\begin{itemize}", *texts, r"\end{itemize}"])
            case Table(header, rows) if header or rows:
                yield from latex_table(block, self.typeset, self.room)
            case Tree():
                yield from self.tree(block)
            case Figure(plot, caption):
                scene = plot_scene(plot, self.typeset, inline_width)
                yield self.picture(scene, prose(caption, self.typeset, 0.8 * self.room))
            case Boxed():
                yield self.boxed(block)

    def prose(self, cell: Cell) -> str:
        return prose(cell, self.typeset, self.room)

    def display(self, lines: Sequence[Line], room: float, numbered: bool = False) -> Iterator[str]:
        if not lines:
            return
        if total_width(lines, width) <= room:
            yield environment(lines, inner=False, numbered=numbered)
            return
        wide = [total_width([line], width) > room / 2 for line in lines]
        if len(lines) > 1 and any(wide):  # one by one, so that pages can break between them
            for line in lines:
                yield from self.display([line], room)
            return
        yield self.formula(environment(lines, inner=True), too_wide=True)

    def formula(self, content: str, too_wide: bool) -> str:
        body = shrunk(f"$\\displaystyle {content}$") if too_wide else content
        return f"\\[\n{body}\n\\]"

    def boxed(self, block: Boxed) -> str:
        lines = boxed_lines(block, self.typeset, self.room - 2, width)
        body = " \\\\[2pt]\n".join(map(latex, lines))
        body = f"\\begin{{gathered}}\n{body}\n\\end{{gathered}}" if len(lines) > 1 else body
        too_wide = max(map(width, lines), default=0) > self.room - 2
        return self.formula(rf"\boxed{{\; {body} \;}}", too_wide)

    def tree(self, tree: Tree) -> Iterator[str]:
        if scene := tree_scene(tree, self.typeset, inline_width):
            yield self.picture(scene)
            return
        yield ""
        for depth, node in outline(tree, self.typeset):
            indent = min(depth, _DEEPEST_INDENT)
            text = inline(node, self.room - indent - 2)
            yield rf"{{\leftskip={indent}em \hangindent=2em $\bullet$ {text}\par}}"

    def picture(self, scene: Scene, caption: str = "") -> str:
        drawn = shrunk(tikz(scene)) if 0.85 * scene.frame.width > self.room else tikz(scene)
        lines = [r"\begin{center}\begin{minipage}{\linewidth}\centering\footnotesize", drawn]
        lines += [rf"\par\smallskip\parbox{{0.85\linewidth}}{{\centering {caption}}}"] * bool(
            caption
        )
        return "\n".join([*lines, r"\end{minipage}\end{center}"])
