"""One self-contained page: the work typeset, with each finding marked where it stands."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from html import unescape
from importlib.resources import files
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from symopt._check.reading import tables
from symopt._check.reading.parts import MARKUP, document_of
from symopt._check.reading.plain import PlainMaths, with_plain_maths
from symopt._check.report import Finding, Report
from symopt._check.script import extent_of
from symopt._check.writing.plain import place_of, summary
from symopt._read import document as spans
from symopt._read.text import Text
from symopt._write.html import escape, page

_SIGNS = {"wrong": "✗", "carried": "↳", "unchecked": "?", "right": "✓"}  # the gravest first
_ELEMENTS = re.compile(
    "m(row|i|n|o|text|space|frac|sqrt|root|style|sub|sup|subsup|under|over|underover|table|tr|td"
    "|enclose|phantom)"
)
_ATTRIBUTES = ("stretchy", "fence", "form", "mathvariant", "notation", "linethickness", "accent")
_UNSEEN = (
    r"\\(?:label|tag\*?|hspace\*?|cline|color|cellcolor|textcolor)\{[^{}]*\}"
    r"|\\multicolumn\{\d+\}\{[^{}]*\}|\\(?:nonumber|notag|hline)\b"
)
_LONGEST_FORMULA = 5000


def as_page(reports: Sequence[Report], fragment: bool = False) -> str:
    body = "\n".join(_Sheet(report).html() for report in reports)
    style = files(__package__).joinpath("marks.css").read_text(encoding="utf-8")
    return page(body, reports[0].file if len(reports) == 1 else "Checked work", style, fragment)


def typeset(text: Text, display: bool = False) -> str:
    """MathML, rebuilt from a few known elements; or the source, if it cannot be set."""
    latex = str(text.without(_UNSEEN)).strip()
    if not latex:
        return ""
    try:
        inside = (
            "".join(map(_element, convert_to_element(latex)))
            if len(latex) < _LONGEST_FORMULA
            else ""
        )
    except Exception:  # the converter has many kinds of failure, and they all mean the same here
        inside = ""
    style = ' displaystyle="true"' * display
    return f"<math{style}>{inside}</math>" if inside else f"<code>{escape(latex)}</code>"


def _element(element: Element) -> str:
    tag = element.tag if _ELEMENTS.fullmatch(element.tag) else "mrow"
    kept = {
        name: value
        for name, value in element.attrib.items()
        if name in _ATTRIBUTES and value.replace("-", "").isalnum()
    }
    if tag == "mspace":
        kept = {"width": "1em" if element.get("width", "").startswith(("1", "2")) else "0.2em"}
    attributes = "".join(f' {name}="{value}"' for name, value in kept.items())
    text = escape(unescape(element.text or "").replace("\xa0", " ")).replace(" ", "&nbsp;")
    return f"<{tag}{attributes}>{text}{''.join(map(_element, element))}</{tag}>"


class _Sheet:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.starts = [finding._span[0] for finding in report.findings]
        self.unsaid: list[Finding] = []  # marked, but their notes are still to come
        self.said: set[tuple[int, int]] = set()

    def html(self) -> str:
        report = self.report
        key = " ".join(f'<span class="{v}">{sign} {v}</span>' for v, sign in _SIGNS.items())
        head = f'<h1>{escape(report.file)}</h1>\n<p class="summary">{escape(summary(report))}</p>'
        if not report._text.strip():
            return head
        rest = self._blocks(document_of(report._text, report.file).spans)
        body = "\n".join(rest)
        self.unsaid = [f for f in report.findings if f._span not in self.said]
        return (
            f'{head}\n<p class="key">{key}</p>\n<div class="work">\n{body}\n{self._notes()}</div>'
        )

    def _verdict(self, text: Text) -> str:
        """The gravest verdict on this stretch; "" if there is none."""
        start, end = extent_of(text)
        stop = bisect_left(self.starts, end)
        found = [f for f in self.report.findings[max(0, stop - 60) : stop] if f._span[1] > start]
        self.unsaid += [f for f in found if f._span not in self.said]
        self.said |= {f._span for f in found}
        return next((v for v in _SIGNS if any(f.verdict == v for f in found)), "")

    def _notes(self) -> str:
        notes, self.unsaid = [f for f in self.unsaid if f.verdict in ("wrong", "unchecked")], []
        return "".join(
            f'<p class="note {f.verdict}"><b>{_SIGNS[f.verdict]} {place_of(f).capitalize()}.</b> '
            + escape(f.reason)
            + (f" It should be <code>{escape(f.should)}</code>." if f.should else "")
            + "</p>"
            for f in notes
        )

    def _blocks(self, found: Sequence[spans.Span]) -> Iterator[str]:
        tag, run, end = "p", "", 0
        for span in (fine for coarse in found for fine in with_plain_maths(coarse)):
            is_inline = (
                isinstance(span, spans.Prose)
                or (isinstance(span, spans.Maths) and not span.display)
                or getattr(span, "language", "") == "inline"
            )
            if is_inline:
                gap = span.text.buffer.string[end : span.text.start]
                run += " " * bool(re.search(r"\s", gap)) + self._inline(span)
                end = span.text.end
                continue
            if run.strip():
                yield f"<{tag}>{run}</{tag}>{self._notes()}"
            tag, run = (
                "h2" if isinstance(span, spans.Heading) else "p",
                "• " * isinstance(span, spans.Item),
            )
            if isinstance(span, spans.Maths | spans.Table):
                yield self._table(span) + self._notes()
            elif isinstance(span, spans.Code | spans.Broken):
                lines = "\n".join(escape(line.expandtabs()) for line in str(span.text).split("\n"))
                yield f'<pre class="{self._verdict(span.text)}">{lines}</pre>{self._notes()}'
        if run.strip():
            yield f"<{tag}>{run}</{tag}>{self._notes()}"

    def _inline(self, span: spans.Span) -> str:
        if isinstance(span, spans.Prose):
            content = escape(re.sub(r"\s+", " ", MARKUP.sub("", str(span.text).replace("~", " "))))
        else:
            content = self._formula(span, span.text)
        verdict = self._verdict(span.text) if content.strip(" .,;") else ""
        return f'<span class="{verdict}">{content}</span>' if verdict else content

    def _formula(self, span: spans.Span, text: Text, display: bool = False) -> str:
        if isinstance(span, spans.Table):
            parts = text.split(r"(?<!\\)\$")
            return "".join(
                typeset(p)
                if k % 2
                else escape(MARKUP.sub("", str(p)) if re.search(r"[\\*]", str(p)) else str(p))
                for k, p in enumerate(parts)
            )
        return (
            escape(str(text))
            if isinstance(span, PlainMaths | spans.Code)
            else typeset(text, display)
        )

    def _table(self, span: spans.Maths | spans.Table) -> str:
        """Displays are set as tables too, so that each row can have its own mark."""
        rows = [row.cells for row in span.rows]
        is_grid = isinstance(span, spans.Table) or tables.is_table(span.rows)
        if (
            not is_grid
            and len(matrices := tables.matrices_in(span.rows)) == 1
            and "=" not in str(span.text)
        ):
            rows, is_grid = [tuple(cell.text for cell in row) for row in matrices[0]], True
        width, lines = max(map(len, rows), default=0), []
        for cells in rows:
            verdict = self._verdict(cells[0].through(cells[-1])) if cells else ""
            shown = [self._formula(span, cell, not is_grid) for cell in cells] + [""] * (
                width - len(cells)
            )
            sign = f'<td class="sign">{_SIGNS.get(verdict, "")}</td>'
            lines.append(
                f'<tr class="{verdict}">{"".join(f"<td>{cell}</td>" for cell in shown)}{sign}</tr>'
            )
        kind = "grid" if is_grid else "rows"
        return f'<div class="wide"><table class="{kind}">{"".join(lines)}</table></div>'
