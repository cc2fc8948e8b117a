"""The spans of a document, gathered into sentences, tables and problems."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from symopt._check.reading import tables
from symopt._check.reading.plain import PlainMaths, with_plain_maths
from symopt._check.reading.posed import posed_in
from symopt._check.reading.statements import Continuation, Piece, Words, joined, pieces_of
from symopt._check.script import SLOT, Break, Cell, Grid, Level, Part, Posed, Sentence, Statement
from symopt._read import document as spans
from symopt._read import tree
from symopt._read.displays import Row
from symopt._read.problems import format_of
from symopt._read.text import Text

MARKUP = re.compile(
    r"\\(?:[a-z]*ref|label|cite\w*|[hv]space|includegraphics|url|input|(?:text)?color"
    r"|set\w+)\*?(?:\[[^\]]*\])?(?:\{[^{}]*\})"
    rf"|\\[A-Za-z]+\*?|\\[^%]|</?[a-z]+[^<>\n]*>|[{{}}*_~#`{SLOT}\\]|={{3,}}|-{{3,}}"
)
_STOP = re.compile(
    r"(?<!\bi\.e)(?<!\be\.g)(?<!\bs\.t)(?<!\b[ei])(?<!\beq)(?<!\bvs)[.!?]+(?=[\s}*]|$)"
    r"|\\\\|\\newline"
)
_EXERCISE = re.compile(
    r"(?i)\W*(?:\\\w+\W*)*(?:(?:problem[ae]?|exerc\w+|ejercicio|aufgabe|question|task|example"
    r"|sheet|q|ex)\.?[ ~]*(?:[0-9]|[A-Z]\b|[IVX]+\b)"
    r"|[0-9]+(?:\.[0-9]+)+[ \t]+[A-Z][a-z]{2})"
)
_NUMBERED = re.compile(r"\s*(?:\\\w+\W*?|[*{ ])*(?:\(?[0-9]{1,2}[.)]|\(?[a-h]\)|\([ivx]+\))[}*\s]")
_EXERCISE_TITLE = re.compile(
    r"(?i)\\begin|exerc|ejerc|aufgabe|^\W*(another |second |next )?(problem|question|task"
    r"|example)\b(?! (statement|data|form))"
)


def document_of(content: str, name: str) -> spans.Document:
    r"""No \input is followed: a submission is not to quote other files into its report."""
    kind = format_of(content, name)
    return spans.read_document(content, name, kind if kind in ("tex", "notebook") else "markdown")


def parts_of(document: spans.Document) -> list[Part]:
    fine = replace(
        document,
        spans=tuple(_untagged(s) for span in document.spans for s in with_plain_maths(span)),
    )
    gatherer = _Gatherer()
    problems = posed_in(fine)
    starts = [posed.text.start for posed in problems]
    is_fresh = True  # at the start of a paragraph
    for span in fine.spans:
        if is_fresh and isinstance(span, spans.Prose | PlainMaths):
            gatherer.mark_opening(span.text.buffer.string[span.text.start : span.text.start + 80])
        is_fresh = isinstance(span, spans.Break) or (
            is_fresh and isinstance(span, spans.Prose) and not clean(span.text)
        )
        inside = problems[
            max(0, bisect_right(starts, span.text.start) - 1) : bisect_right(
                starts, span.text.end - 1
            )
        ]
        inside = [
            p for p in inside if p.text.end > span.text.start and p.text.buffer is span.text.buffer
        ]
        if inside:
            gatherer.add_around(span, inside)
        else:
            gatherer.add(span)
    gatherer.end_sentence()
    return _with_outros(gatherer.parts)


def _untagged(span: spans.Span) -> spans.Span:
    """A display without the number that was typed at its end: x + y (12)."""
    is_display = isinstance(span, spans.Maths) and span.display
    if is_display and (
        tag := re.search(r"(?<=[\w})])(?<!\\cdot)(?<!\\times)\s+\([0-9]+\)\s*$", str(span.text))
    ):
        return replace(span, text=span.text[: tag.start()])
    return span


def clean(text: Text) -> str:
    """Prose in lower case, without its markup."""
    return " ".join(MARKUP.sub(" ", str(text)).lower().split())


def sentence_of(
    pieces: Sequence[Words | Statement], intro: str = "", is_display: bool = False
) -> Sentence:
    words = " ".join(piece.words if isinstance(piece, Words) else SLOT for piece in pieces)
    statements = []
    for before, piece in zip([None, *pieces], pieces, strict=False):
        if isinstance(piece, Statement):
            ending = before.words if isinstance(before, Words) else ""
            if re.search(r"\bor$", ending):
                piece = replace(piece, link="or")
            elif re.search(r"(^|[^a-z])[+*/^]$|^-$", ending) and _takes_operand(piece, ending):
                piece = Statement(piece.text, fault="part of the formula stands outside it")
            statements.append(
                replace(piece, is_listed=True) if re.search(r"^,$|\band$", ending) else piece
            )
    text = pieces[0].text.through(pieces[-1].text)
    return Sentence(
        text, re.sub(r" (?=[,.;:?)])", "", words), tuple(statements), intro, is_display=is_display
    )


def _takes_operand(statement: Statement, ending: str) -> bool:
    """Whether the sign before it is arithmetic. In "P2 = P0 + x <= 3" it adds a bound."""
    is_bound = statement.relations in (("<=",), (">=",)) and isinstance(
        statement.sides[0], tree.Named
    )
    return bool(statement.relations) and not (is_bound and ending.endswith("+"))


def _with_outros(parts: list[Part]) -> list[Part]:
    following = [
        *(part.words[:200] if isinstance(part, Sentence) else "" for part in parts[1:]),
        "",
    ]
    pairs = zip(parts, following, strict=False)
    return [
        replace(part, outro=outro) if isinstance(part, Sentence) else part for part, outro in pairs
    ]


@dataclass
class _Gatherer:
    parts: list[Part] = field(default_factory=list)
    pieces: list[Words | Statement] = field(default_factory=list)  # of the open sentence
    is_display: bool = False
    is_paused: bool = False  # a paragraph has ended, but a continuation may still come
    intro: str = ""
    posed: Posed | None = None

    def mark_opening(self, opening: str) -> None:
        if _EXERCISE.match(opening) or re.match(
            r"\s*(\\(clear|new)page\s*)*\\(prob|exer|ques)\w*\{", opening
        ):
            self.add_break(Level.EXERCISE)
        elif _NUMBERED.match(opening):
            self.add_break(Level.ITEM)

    def add_break(self, level: Level, title: str = "") -> None:
        self.end_sentence()
        self.parts.append(Break(level, title))
        self.intro = self.intro if level is Level.ITEM and self.intro.endswith(":") else ""

    def end_sentence(self) -> None:
        if self.pieces:
            sentence = sentence_of(self.pieces, self.intro, self.is_display)
            self.parts.append(sentence)
            if re.search("[a-z]{2}", sentence.words) and not self.is_display:
                self.intro = (
                    "" if sentence.words.endswith((".", "?", "!")) else sentence.words[-300:]
                )
            elif not self.intro.endswith(":") or self.is_display:
                self.intro = ""
        self.pieces, self.is_display, self.is_paused = [], False, False

    def add_around(self, span: spans.Span, problems: Sequence[Posed]) -> None:
        """A span that overlaps stated problems: what lies outside them is read as usual."""
        first, last = problems[0].text, problems[-1].text
        if isinstance(span, spans.Prose):
            self.add(spans.Prose(span.text[: max(0, first.start - span.text.start)]))
        elif isinstance(span, spans.Maths):
            self._add_rows([row.text for row in span.rows if row.text.end <= first.start], span)
        for posed in problems:
            if posed is not self.posed:
                self.end_sentence()
                self.parts.append(replace(posed, intro=self.intro or self._last_words()))
                self.posed, self.intro = posed, ""
        if isinstance(span, spans.Prose):
            self.add(spans.Prose(span.text[last.end - span.text.start :]))
        elif isinstance(span, spans.Maths):
            self._add_rows([row.text for row in span.rows if row.text.start >= last.end], span)

    def _last_words(self) -> str:
        last = self.parts[-1] if self.parts else None
        return last.words if isinstance(last, Sentence) else ""

    def add(self, span: spans.Span) -> None:
        match span:
            case spans.Prose():
                self._add_prose(span.text)
            case spans.Heading():
                self.add_break(
                    Level.EXERCISE
                    if _EXERCISE_TITLE.search(str(span.text)) or _EXERCISE.match(str(span.text))
                    else Level.HEADING,
                    clean(span.text),
                )
            case spans.Item():
                self.add_break(Level.ITEM)
                if label := re.search(r"\[(.*)\]", str(span.text), re.S):
                    self._add_cell(span.text[label.start(1) : label.end(1)])
            case spans.Table():
                self._add_table(span.text, span.rows, is_maths=False)
            case spans.Maths() if tables.is_table(span.rows):
                self._add_table(span.text, span.rows, is_maths=True)
            case spans.Maths():
                self._add_maths(span)
            case spans.Broken():
                self._add_piece(Statement(span.text, fault=span.error.message), is_display=True)
            case _:
                self.is_paused = True

    def _add_prose(self, text: Text) -> None:
        ends = [match.end() for match in _STOP.finditer(str(text))]
        for start, end in zip([0, *ends], [*ends, None], strict=True):
            if (words := clean(text[start:end])) and (
                re.search(r"\w|\?", words)
                or (not (self.is_display or self.is_paused) and self.pieces)
            ):
                self._add_piece(Words(text[start:end].strip(), words), is_display=False)
            self.is_paused = self.is_paused or end is not None

    def _add_maths(self, span: spans.Maths) -> None:
        matrices = tables.matrices_in(span.rows)
        if not matrices:
            return self._add_rows([row.text for row in span.rows], span)
        pieces = [
            p for row in pieces_of([row.text for row in span.rows], span.display) for p in row
        ]
        if any(isinstance(piece, Continuation) for piece in pieces) and self.is_display:
            return self._add_rows([row.text for row in span.rows], span)
        self.end_sentence()
        alone = _Gatherer(intro=self.intro)
        alone._add_rows([row.text for row in span.rows], span)
        alone.end_sentence()
        sentences = tuple(part for part in alone.parts if isinstance(part, Sentence))
        self.parts.append(Grid(span.text, tuple(matrices), sentences, self.intro))
        self.intro = ""
        return None

    def _add_rows(self, rows: Sequence[Text], span: spans.Maths) -> None:
        is_display = span.display or len(rows) > 1
        above: list[Piece] | None = None
        for row in pieces_of(rows, span.display, isinstance(span, PlainMaths)):
            for k, piece in enumerate(row):
                if isinstance(piece, Continuation):
                    if k == 0 and self._continue(piece, above):
                        continue
                    piece = piece.statement
                self._add_piece(piece, is_display)
            above = row
        if (
            not is_display
            and str(span.text).rstrip().endswith(".")
            and not str(span.text).rstrip().endswith(("..", "right."))
        ):
            self.is_paused = True

    def _continue(self, piece: Continuation, above: list[Piece] | None) -> bool:
        """Join it to the statement that it goes on from, if that is beyond doubt."""
        places = [k for k, p in enumerate(self.pieces) if isinstance(p, Statement)]
        if above is None:
            chosen = places[-1:] if places and places[-1] == len(self.pieces) - 1 else []
        else:  # remarks may stand beside the row above
            start = (
                above[0].statement.text.start
                if isinstance(above[0], Continuation)
                else above[0].text.start
            )
            chosen = [k for k in places if self.pieces[k].text.end > start]
            chosen = [k for k in chosen if self.pieces[k].relations] or chosen  # type: ignore[union-attr]
        if (
            len(chosen) != 1
            or not isinstance(first := self.pieces[chosen[0]], Statement)
            or not first.sides
        ):
            return False
        self.pieces[chosen[0]] = joined(first, piece)
        return True

    def _add_piece(self, piece: Words | Statement, is_display: bool) -> None:
        if is_display != self.is_display or (self.is_paused and not is_display):
            self.end_sentence()
        self.pieces.append(piece)
        self.is_display, self.is_paused = is_display, False

    def _add_table(self, text: Text, rows: Sequence[Row], is_maths: bool) -> None:
        self.end_sentence()
        cells = tables.cells_of(rows)
        sentences = tuple(s for row in cells[1:] for s in _row_sentences(cells[0], row, is_maths))
        self.parts.append(Grid(text, (cells,), sentences, self.intro))
        self.intro = ""

    def _add_cell(self, text: Text) -> None:
        for piece in _cell_pieces(text, is_maths=False):
            self._add_piece(piece, is_display=False)


def _row_sentences(
    header: Sequence[Cell], row: Sequence[Cell], is_maths: bool
) -> Iterator[Sentence]:
    """A row of an ordinary table reads as a sentence, each cell after its column's heading."""
    pieces: list[Words | Statement] = []
    for head, cell in zip(header, row, strict=False):
        inside = list(_cell_pieces(cell.text, is_maths))
        is_value = (
            cell.node
            and not isinstance(cell.node, tree.Chain | tree.Named | tree.Items)
            and len(inside) == 1
        )
        if (
            is_value
            and cell.node
            and (
                isinstance(head.node, tree.Named)
                or (isinstance(head.node, tree.Group) and len(head.node.items) > 1)
            )
        ):
            pieces.append(Statement(cell.text, (head.node, cell.node), ("=",)))
        elif inside:
            heading = re.sub(r"[^a-z ]", "", head.words).replace("?", "")
            is_question = re.search("feasible|prune|optimal|integ", heading)
            pieces += [Words(cell.text[:0], "" if is_question else heading), *inside]
        pieces += [Words(cell.text[len(cell.text) :], ";")] * bool(inside)
    if pieces:
        yield replace(sentence_of(pieces), is_row=True)


def _cell_pieces(text: Text, is_maths: bool) -> Iterator[Words | Statement]:
    parts = [text[:0], text] if is_maths else text.split(r"(?<!\\)\$|\\[()]")
    found: Iterable[spans.Span] = (
        s
        for k, part in enumerate(parts)
        for s in ([spans.Maths(part, False)] if k % 2 else with_plain_maths(spans.Prose(part)))
    )
    for span in found:
        if isinstance(span, spans.Maths):
            for row in pieces_of([span.text], False, isinstance(span, PlainMaths)):
                yield from (p.statement if isinstance(p, Continuation) else p for p in row)
        elif words := clean(span.text):
            yield Words(span.text, words)
