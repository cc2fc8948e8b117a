"""A LaTeX or Markdown document, or a notebook, as one list of spans in reading order."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from symopt._model.errors import InputError
from symopt._read.displays import LAYOUTS, OPTIDEF, Row, from_optidef, rows_of, without_arguments
from symopt._read.macros import Expander, without_comments
from symopt._read.tex import Cursor
from symopt._read.text import Text


@dataclass(frozen=True)
class Span:
    text: Text


@dataclass(frozen=True)
class Prose(Span):
    """Running text between formulas, within one paragraph. It may still hold markup."""


@dataclass(frozen=True)
class Break(Span):
    """The end of a paragraph."""


@dataclass(frozen=True)
class Heading(Span):
    """A section's title or the start of an exercise. The title's own spans follow, then a Break."""

    level: int


@dataclass(frozen=True)
class Item(Span):
    """The mark that starts a list's item. `depth` counts from 1."""

    depth: int


@dataclass(frozen=True)
class Maths(Span):
    """The inside of a formula, inline or displayed."""

    display: bool

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(rows_of(self.text))


def is_inline(span: Span | None) -> bool:
    """Whether it is one formula within a sentence."""
    return isinstance(span, Maths) and not span.display and len(span.rows) == 1


@dataclass(frozen=True)
class Table(Span):
    """A tabular, a Markdown table, or lines with tabs. Cells keep their dollar signs."""

    rows: tuple[Row, ...]


@dataclass(frozen=True)
class Code(Span):
    """Verbatim text."""

    language: str = ""


@dataclass(frozen=True)
class Broken(Span):
    """A formula or an environment that never ends. Reading goes on at the next paragraph."""

    error: InputError


@dataclass(frozen=True)
class Document:
    """The spans are slices of `text`, in which macros are expanded, so `span.text.start` orders
    them. (An optidef problem is rewritten, and has a text of its own.)"""

    text: Text
    spans: tuple[Span, ...]
    notes: tuple[str, ...] = ()


_LEVELS = {
    "part": 0,
    "chapter": 0,
    "section": 1,
    "subsection": 2,
    "subsubsection": 3,
    "paragraph": 4,
}
_EXERCISES = re.compile(r"(?i)exerc|ejerc|problem|question|aufgabe|example|task|frame|prob$")
_LISTS = ("enumerate", "itemize", "description", "parts", "questions", "compactenum")
_TABLES = {"tabular": 1, "longtable": 1, "tabularx": 2, "tabular*": 2}
_CODE = ("verbatim", "lstlisting", "minted", "Verbatim", "alltt")
_PICTURES = ("tikzpicture", "picture", "pspicture", "forest", "axis")
_SHARED = (
    r"(?P<maths>\$\$|\$|\\\\?\[|\\\\?\()|\\begin\s*\{(?P<begin>[^{}]*)\}|\\end\s*\{(?P<end>[^{}]*)\}"
    rf"|\\(?P<section>{'|'.join(_LEVELS)})\*?\s*(?=[\[{{])|(?P<item>\\(?:item|question|part)\b)"
    r"|(?P<blank>\n[ \t]*(?=\n)|\\par\b)"
)
_LATEX_MARK = re.compile(rf"\\\\|{_SHARED}|\\verb(?P<bar>\W)[^\n]*?(?P=bar)|\\.", re.S)
_MARKDOWN_MARK = re.compile(
    r"(?m)^[ \t]*(?:(?P<fence>```+|~~~+)[ \t]*(?P<language>[^\n`]*)$"
    r"|(?P<hashes>#{1,6})[ \t]+(?P<title>[^\n]*)"
    r"|(?P<table>(?:[^\n]*\|[^\n]*\n[ \t]*\|?[ \t]*:?-+:?[ \t]*\|[-:| \t]*|\|[^\n]*\|[ \t]*)"
    r"(?:\n[^\n]*\|[^\n]*)+)"
    r"|(?P<bullet>[-*+]|[0-9]{1,3}[.)])[ \t]+)"
    r"|^(?P<tabs>(?:(?!\$\$(?![^\n\t]*\$\$))(?=[^\n]*\S\t)"
    r"[^\n\t]*\t[^\n\t]*\t[^\n]*(?:\n|\Z)){2,})"
    rf"|(?P<ticks>\$`|`)(?P<code>[^`\n]+)`\$?|{_SHARED}|\\[^\n]"
)
_CLOSERS = {"$$": r"\$\$", "$": r"\$", "\\[": r"\\\]", "\\(": r"\\\)"}
_CLOSERS |= {"\\\\[": r"\\\\\]", "\\\\(": r"\\\\\)"}
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&amp;": "&", "&nbsp;": " ", "&le;": "≤", "&ge;": "≥"}


def read_document(content: str, name: str, kind: str, folder: Path | None = None) -> Document:
    r"""`kind` is tex, markdown or notebook. \input reads only in and below `folder`.

    >>> spans = read_document("Let $x = 1$.", "a.md", "markdown").spans
    >>> [(type(span).__name__, str(span.text)) for span in spans]
    [('Prose', 'Let '), ('Maths', 'x = 1'), ('Prose', '.')]
    """
    text, expander = Text.of(content, name), Expander(folder if kind == "tex" else None)
    if kind == "tex":
        text = expander.expanded(without_comments(text))
        if begin := re.search(r"\\begin\s*\{document\}", str(text)):
            text = text[begin.end() :].split(r"\\end\s*\{document\}")[0]
    else:
        text = expander.expanded(
            _without_markup(_markdown_cells(text) if kind == "notebook" else text)
        )
    spans = tuple(_Scanner(text, markdown=kind != "tex").spans())
    return Document(text, spans, tuple(expander.notes))


def _without_markup(text: Text) -> Text:
    """Markdown without HTML's comments and entities, and without the marks of quotations."""
    text = text.without(r"(?s)<!--.*?(?:-->|\Z)").without(r"(?m)^(?:[ \t]*>(?!=))+ ?")
    return text.replaced(re.compile("|".join(_ENTITIES)), _ENTITIES.__getitem__)


def _markdown_cells(text: Text) -> Text:
    """A notebook's Markdown cells, each character placed where it stands in the JSON."""
    try:
        cells = json.loads(str(text))["cells"]
        kinds = [cell["cell_type"] for cell in cells if "source" in cell]
    except json.JSONDecodeError as error:
        raise text[error.pos :].error(f"this is not a notebook: {error.msg.lower()}") from None
    except (KeyError, TypeError, RecursionError, ValueError):
        raise text.error("this is not a notebook: it has no list of cells") from None
    sources: list[list[Text]] = []
    path: list[str] = []  # the keys of the open objects and arrays
    key = ""
    for match in re.finditer(r'"((?:[^"\\]+|\\.)*+)"(\s*:)?|[\[\]{}]', str(text)):
        if match[2]:
            key = match[1]
            sources += [[]] if [*path, key] == ["", "cells", "", "source"] else []
            continue
        if match[0] in "[{":
            path.append(key)
        elif match[0] in "]}":
            path.pop()
        elif [part for part in (*path, key) if part] == ["cells", "source"] and sources:
            sources[-1].append(_unescaped(text[match.start(1) : match.end(1)]))
        key = ""
    parts: list[Text] = []
    for kind, source in zip(kinds, sources, strict=False):
        if kind == "markdown" and source:
            parts += [*source, source[-1][len(source[-1]) :].standing_for("\n\n")]
    return text.rebuilt(parts)


def _unescaped(string: Text) -> Text:
    escapes = re.compile(r"(?:\\u[0-9a-fA-F]{4})+|\\.")
    return string.replaced(escapes, lambda escape: json.loads(f'"{escape}"').replace("\r", ""))


class _Scanner:
    def __init__(self, text: Text, markdown: bool, nested: bool = False) -> None:
        self.text, self.markdown, self.nested = text, markdown, nested
        self.cursor = Cursor(text)
        self.depth = 0  # of lists
        self.unended: set[str] = set()  # what has no end from here on, so is not sought again

    def spans(self) -> Iterator[Span]:
        start = 0
        while match := self.cursor.find(_MARKDOWN_MARK if self.markdown else _LATEX_MARK):
            try:
                found = self._at(match)
            except InputError as error:
                self.cursor.position = match.end()
                self.cursor.find(re.compile(r"(?=\n[ \t]*\n)|\Z"))
                found = [Broken(self.cursor.since(match.start()), error)]
            if found is not None:
                yield from self._prose(start, match.start())
                yield from found
                start = self.cursor.position
        yield from self._prose(start, len(self.text))

    def _prose(self, start: int, end: int) -> Iterator[Span]:
        if str(prose := self.text[start:end]).strip():
            yield Prose(prose)

    def _at(self, match: re.Match[str]) -> list[Span] | None:
        """The spans that a mark starts; None if it is only part of the prose."""
        mark = self.text[match.start() : match.end()]
        if match["maths"]:
            return self._formula(match["maths"], mark)
        if match["begin"]:
            return self._environment(match["begin"], mark)
        if match["end"]:
            self.depth -= match["end"] in _LISTS
            return (
                [Break(mark)] if match["end"] in _LISTS or _EXERCISES.search(match["end"]) else []
            )
        if match["section"]:
            self.cursor.option()
            return self._heading(self.cursor.argument(), _LEVELS[match["section"]])
        if match["item"]:
            self.cursor.option()
            return [Item(self.cursor.since(match.start()), max(1, self.depth))]
        if match["blank"]:
            return [Break(mark)]
        return self._markdown(match, mark) if self.markdown else None

    def _heading(self, title: Text, level: int) -> list[Span]:
        inside = [Prose(title)] if self.nested else _Scanner(title, False, nested=True).spans()
        return [Heading(title, level), *inside, Break(title[len(title) :])]

    def _formula(self, opener: str, mark: Text) -> list[Span] | None:
        cursor, display = self.cursor, opener[-1] == "[" or opener == "$$"
        start = cursor.position
        ends = re.compile(
            rf"(?P<end>{_CLOSERS[opener]})|\\text\w*\{{[^{{}}]*\}}|\\.|(?P<blank>\n[ \t]*\n)", re.S
        )
        blanks = 0
        while (match := cursor.find(ends)) and not match["end"]:
            blanks += bool(match["blank"])
            going_on = (
                display
                and blanks < 20
                and (
                    cursor.sees(r"\s*(?:\\|&|\$\$\s*\n)")
                    or "\\\\" in cursor.string[match.start() - 4 : match.start()]
                )
            )
            if match["blank"] and not going_on:
                break
        content = self.text[start : match.start()] if match and match["end"] else None
        if self.markdown and opener == "$" and _is_money(content, cursor, start):
            cursor.position = start
            return None
        if content is None:
            raise mark.error(
                f"this formula is never closed by its {opener.replace('[', ']').replace('(', ')')}"
            )
        return [self._maths(content, display)]

    def _maths(self, content: Text, display: bool) -> Span:
        if self.markdown and re.search(r"(?<![\\0-9])%", str(content)):
            content = without_comments(content)
        maths = Maths(content, display)
        maths.rows  # noqa: B018 - so that a fault in its structure is met here
        return maths

    def _environment(self, name: str, mark: Text) -> list[Span]:
        plain = name.rstrip("*")
        if name in _LISTS:
            self.depth += 1
            self.cursor.option()
            return []
        whole = plain in (*LAYOUTS, *_TABLES, *_CODE, *_PICTURES) or plain.endswith("matrix")
        if plain == "subequations" or not (whole or OPTIDEF.fullmatch(name)):
            self.cursor.option()
            return [Heading(mark, 5), Break(mark[len(mark) :])] if _EXERCISES.search(name) else []
        if name in self.unended or (body := self.cursor.body(name)) is None:
            self.unended.add(name)
            raise mark.error(f"\\begin{{{name}}} is never ended")
        if plain in _PICTURES:
            return [Break(mark)]
        if plain in _CODE:
            return [Code(body)]
        if name in _TABLES:
            inner = Cursor(body)
            inner.option()
            for _ in range(_TABLES[name]):
                inner.argument()
            return [Table(body, tuple(rows_of(body[inner.position :])))]
        if OPTIDEF.fullmatch(name):
            return [Maths(from_optidef(name, body), True)]
        inside = (
            without_arguments(name, body)
            if plain in LAYOUTS
            else self.cursor.since(mark.start - self.text.start)
        )
        return [self._maths(inside, name != "math")]

    def _markdown(self, match: re.Match[str], mark: Text) -> list[Span] | None:
        if match["fence"]:
            start = self.cursor.position
            end = self.cursor.find(re.compile(rf"(?m)^[ \t]*{match['fence']}[`~]*[ \t]*$|\Z"))
            body, language = (
                self.text[start : end.start() if end else None],
                match["language"].strip("{} "),
            )
            if language.lower() not in ("math", "latex", "tex", "katex") or self.nested:
                return [Code(body, language)]
            if re.search(r"\$|\\\[|\\documentclass", str(body)):
                return list(_Scanner(body, False, nested=True).spans())
            return [self._maths(body, True)]
        if match["hashes"]:
            return self._heading(
                self.text[match.start("title") : match.end()], len(match["hashes"])
            )
        if match["bullet"]:
            return [Item(mark, 1 + (len(match[0]) - len(match[0].lstrip())) // 2)]
        if match["ticks"]:
            code = self.text[match.start("code") : match.end("code")]
            return [Maths(code, False) if match["ticks"] == "$`" else Code(code, "inline")]
        if match["table"] or match["tabs"]:
            return [Table(mark, tuple(_table_rows(mark, r"(?<!\\)\|" if match["table"] else "\t")))]
        return None


def _is_money(content: Text | None, cursor: Cursor, start: int) -> bool:
    """In Markdown, `$5 and $6` is no formula."""
    if not cursor.string[start : start + 1].isdigit():
        return False
    if content is None:
        return True
    ragged = str(content)[-1:] in " \n(" or cursor.sees("[0-9]")
    return bool(ragged) and not re.search(r"[\\_^=<>]", str(content))


def _table_rows(table: Text, separator: str) -> Iterator[Row]:
    ruled = False
    for line in table.lines():
        if re.fullmatch(r"[-:| \t]*", str(line)):
            ruled = True
            continue
        cells = [cell.strip() for cell in line.split(separator)]
        if separator != "\t":
            cells = cells[not len(cells[0]) : len(cells) - (not len(cells[-1]))]
        yield Row(line.strip(), tuple(cells), ruled)
        ruled = False
