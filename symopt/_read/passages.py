"""Where each problem of a document starts and ends."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from symopt._model.errors import InputError
from symopt._model.keywords import folded
from symopt._read import document as spans
from symopt._read.displays import Row
from symopt._read.lexer import lex, lex_words
from symopt._read.objectives import sense_position
from symopt._read.remarks import has_relation, leading_label
from symopt._read.rows import continues
from symopt._read.text import Text
from symopt._read.tokens import Token, closing, find, text_of, trimmed
from symopt._read.vocabulary import CONDITION_WORDS, DOMAINS, FILLERS

_REFERENCES = r"\\(?:label|eqref|ref|cite|footnote|[hv]space\*?|color|textcolor)\{[^{}]*\}|</?[a-z]+[^<>]*>|\\\\\[[^\]]*\]"
_LONGEST_LINK = 14  # words between two formulas of one problem


@dataclass
class Line:
    """A row of mathematics, with the prose that leads up to it."""

    tokens: list[Token]
    text: Text
    display: int | None  # which display it is in; None inside a sentence
    prose: list[spans.Span]
    notes: list[str] = field(default_factory=list)
    row: Row | None = None

    @property
    def words(self) -> list[Token]:
        """The prose as tokens. Anything that ends a paragraph is a BREAK, a HEADING or an ITEM."""
        found: list[Token] = []
        for span in self.prose:
            if isinstance(span, spans.Prose):
                found += lex_words(span.text.without(_REFERENCES))
            else:
                kind = {spans.Heading: "HEADING", spans.Item: "ITEM"}.get(type(span), "BREAK")
                found.append(Token(kind, "", span.text))
        return _without_asides(found)

    @property
    def has_heading(self) -> bool:
        return any(isinstance(span, spans.Heading) for span in self.prose)


@dataclass
class Passage:
    """The rows of one problem."""

    first: int  # positions among the document's lines
    last: int
    rows: list[list[Token]]
    in_prose: bool  # whether its sense is a word of the prose
    notes: list[str] = field(default_factory=list)
    asides: list[int] = field(default_factory=list)  # the rows that follow "where" or "with"

    @property
    def has_constraints(self) -> bool:
        return len(self.rows) > 1 and any(map(_states, self.rows[1:])) or _bounds(self.rows[0])


def lines_of(document: spans.Document) -> list[Line]:
    """The last line has no mathematics: it carries the closing prose."""
    lines, prose = [], list[spans.Span]()
    for number, span in enumerate(document.spans):
        if isinstance(span, spans.Broken):
            lines.append(Line(_broken(span), span.text, number, prose))
        elif (
            isinstance(span, spans.Code)
            and span.language == "inline"
            and re.search(r"[-+<>=]", str(span.text))
        ):
            lines.append(_line(span.text, None, prose, plain=True))
        elif isinstance(span, spans.Maths | spans.Table) and span.rows:
            display = (
                number
                if isinstance(span, spans.Table) or span.display or len(span.rows) > 1
                else None
            )
            for row in span.rows:
                lines.append(_line(row.text, display, prose, row=row))
                prose = []
        else:
            prose.append(span)
            continue
        prose = []
    return [*lines, Line([], document.text[len(document.text) :], None, prose)]


def _line(
    text: Text,
    display: int | None,
    prose: list[spans.Span],
    plain: bool = False,
    row: Row | None = None,
) -> Line:
    line = Line([], text, display, prose, row=row)
    try:
        if row and "|" in str(text) and "&" not in str(text) and len(row.cells) > 1:
            for cell in row.cells:  # of a Markdown table
                line.tokens += [*lex(cell, plain, line.notes), Token("GAP", "&", cell)]
        else:
            line.tokens = lex(text, plain, line.notes)
    except InputError as error:
        line.tokens = _failed(text, error)
    return line


def _broken(span: spans.Broken) -> list[Token]:
    return _failed(span.text, span.error)


def _failed(text: Text, error: InputError) -> list[Token]:
    """A row that cannot be read still starts or continues a problem, which then is refused."""
    sense = re.search(r"(?i)m(in|ax)", str(text[:120]))
    fault = [Token("FAULT", "", text, fault=error)]
    return [Token("KEY", f"m{sense[1].lower()}imize", text), *fault] if sense else fault


def _without_asides(words: list[Token]) -> list[Token]:
    """Prose without what it has in brackets, such as an equation's number."""
    kept, position = [], 0
    while position < len(words):
        end = closing(words[position : position + 60]) + position
        inside = words[position + 1 : end]
        if (
            words[position].kind == "OPEN"
            and end < len(words)
            and not (inside and all(t.means(*DOMAINS) for t in inside))
        ):
            position = end
        elif words[position].kind not in ("OPEN", "CLOSE") and words[position].value not in (
            "-",
            ">",
            "|",
        ):
            kept.append(words[position])
        position += 1
    return kept


def _states(tokens: Sequence[Token]) -> bool:
    return any(
        t.kind in ("RELATION", "FAULT")
        or t.means(*DOMAINS, "or", "exactly one", "at most one", "implies")
        for t in tokens
    )


def _bounds(tokens: Sequence[Token]) -> bool:
    """Whether it has an inequality or a domain."""
    signs = ("<=", ">=", "<", ">", "⪯", "⪰", "in", "subject to", *DOMAINS)
    return any(token.means(*signs) for token in tokens)


def is_objective(tokens: Sequence[Token]) -> bool:
    if not any(token.means("min", "max", "minimize", "maximize") for token in tokens):
        return False
    try:
        return sense_position(leading_label(tokens)[1]) is not None
    except InputError:
        return False


def passages(lines: Sequence[Line]) -> Iterator[Passage]:
    position = 0
    while position < len(lines) - 1:
        line = lines[position]
        sense = None if is_objective(line.tokens) else _sense_in_prose(line)
        if sense is None and not is_objective(line.tokens):
            position += 1
            continue
        row = [sense, *line.tokens] if sense else list(line.tokens)
        passage = Passage(position, position, [row], sense is not None, list(line.notes))
        _extend(passage, lines)
        yield from _side_by_side(passage, lines) or [passage]
        position = passage.last + 1


def _sense_in_prose(line: Line) -> Token | None:
    """The `maximize` of "maximize the profit $3x + 2y$"."""
    if not any(
        re.search(r"(?i)m[ií]n|m[aá]x|least|greatest", str(span.text)) for span in line.prose
    ):
        return None
    head = line.tokens[: find(line.tokens, lambda t: t.kind == "COMMA" or t.means("subject to"))]
    if _bounds(head) or not trimmed(head):
        return None
    count = 0
    for word in reversed(line.words):
        if word.means("minimize", "maximize"):
            return word if count == 0 or len(word.text) > 4 else None
        count += word.kind in ("WORDS", "KEY")
        if word.kind in ("STOP", "HEADING") or word.means("subject to") or count > 8:
            return None
    return None


def _extend(passage: Passage, lines: Sequence[Line]) -> None:
    """Add the lines that belong to the problem."""
    names: list[Token] = []  # of "$x$ and $y$ are integers", until the statement is complete
    aside = listed = False
    for position in range(passage.first + 1, len(lines)):
        line, previous = lines[position], lines[position - 1]
        within = line.display is not None and line.display == previous.display
        words = [] if within else line.words
        said = _domain_clause(words)
        if any(word.means(*DOMAINS) for word in said):
            _add_domains(passage, names, said)
            names, words, passage.last = [], words[len(said) :], position - 1
        if is_objective(line.tokens) and not continues(passage.rows[-1], line.tokens):
            heading = any(word.kind in ("WORDS", "HEADING", "ITEM") for word in words)
            if passage.has_constraints or (
                not within and (heading or len(passage.rows) > 1 or line.display is None)
            ):
                if not (within and _is_bounded_maximum(line.tokens)):
                    return
        elif not within:
            listed = listed or (
                not passage.has_constraints and any(w.kind == "ITEM" for w in words)
            )
            link = _link(words, line, previous, passage, listed)
            if link is None:
                return _remark_on_what_follows(passage, line, words)
            aside = link == "aside" or (aside and not any(w.means("subject to") for w in words))
            if link == "join" and not names:
                passage.rows[-1] += [
                    next(w for w in words if w.means("for", "or"))._replace(
                        kind="SUCH" if any(w.means("for") for w in words) else "KEY"
                    )
                ]
        tokens = line.tokens
        if (
            line.display is None
            and not _states(tokens)
            and not is_objective(tokens)
            and not continues(passage.rows[-1], tokens)
        ):
            names += [*tokens, Token("COMMA", ",", line.text)]
            continue
        if not names and continues(passage.rows[-1], tokens):
            passage.rows[-1] += [Token("GAP", "&", line.text[:0]), *tokens]
        else:
            passage.asides += [len(passage.rows)] if aside else []
            passage.rows.append(
                [
                    *(names if all(w.kind == "COMMA" or w.means("and") for w in words) else []),
                    *tokens,
                ]
            )
        names, passage.last = [], position
        passage.notes += line.notes
    return None


def _is_bounded_maximum(tokens: Sequence[Token]) -> bool:
    first = trimmed(tokens)[0]
    return first.kind == "FUNCTION" and _bounds(tokens[-4:])


def _domain_clause(words: Sequence[Token]) -> list[Token]:
    """The start of the prose, if it says no more than "and all variables are integers"."""
    clause: list[Token] = []
    for word in words:
        filler = word.kind == "WORDS" and folded(word.value) in FILLERS
        said = any(earlier.means(*DOMAINS) for earlier in clause)
        if word.kind in ("STOP", "BREAK") and said:
            return clause
        if not (
            filler
            or word.kind in ("COMMA", "STOP", "BREAK")
            or word.means("and", "where", "subject to", *DOMAINS)
        ):
            return clause if said and not clause[-1].means(*DOMAINS) else []
        clause.append(word)
    return clause if clause and not clause[-1].means("subject to") else []


def _add_domains(passage: Passage, names: list[Token], clause: list[Token]) -> None:
    words = [word for word in clause if word.means(*DOMAINS)]
    everything = any(
        word.kind == "WORDS"
        and len(word.value) > 2
        and folded(word.value)[:3] in ("all", "var", "bot", "tod", "tou")
        for word in clause
    )
    if names or everything:
        passage.rows.append([*names, *words])
    else:
        passage.rows[-1] += [Token("KEY", "and", words[0].text), *words]


def _link(
    words: Sequence[Token], line: Line, previous: Line, passage: Passage, listed: bool
) -> Literal["row", "aside", "join"] | None:
    """How the prose ties the next formula to the problem, if it does."""
    tokens = line.tokens
    if not tokens or any(t.means("nabla", "partial", "=>", "<=>") for t in tokens):
        return None
    others = [w for w in words if w.kind == "WORDS" and folded(w.value) not in FILLERS]
    keys = [w.value for w in words if w.kind == "KEY"]
    announced = "subject to" in keys or any(
        folded(w.value).rstrip("s") in CONDITION_WORDS for w in others
    )
    headed = bool(start := trimmed(tokens)) and start[0].means("subject to", "where")
    if len(others) > _LONGEST_LINK or {"minimize", "maximize", "if"} & set(keys):
        return None
    if any(w.kind == "HEADING" or (w.kind == "ITEM" and not listed) for w in words):
        return "row" if announced and not passage.has_constraints else None
    if not passage.has_constraints and (announced or headed or (listed and _states(tokens))):
        return "row"
    stopped = any(w.kind == "STOP" for w in words) or _ends_sentence(previous.tokens)
    if not others:
        if keys and keys[-1] in ("for", "or") and not stopped:
            return "join"
        if "where" in keys:
            lower = all(str(w.text).islower() for w in words if w.kind == "KEY")
            return "aside" if lower or _bounds(tokens) else None
        follows = (
            headed or "subject to" in keys or _is_next_row(line, previous, passage, bool(keys))
        )
        return "row" if follows and (not stopped or headed or _is_domain_row(tokens)) else None
    if listed and any(w.kind == "ITEM" for w in words) and _states(tokens):
        return "row"
    fresh = (
        stopped
        or (str(others[0].text)[0].isupper() and words[0].kind != "KEY")
        or words[0].kind == "BREAK"
    )
    if fresh or not (
        announced or keys[:1] == ["where"] or (keys[-1:] == ["and"] and words[-1].kind == "KEY")
    ):
        return None
    return "row" if _bounds(tokens) or announced or not _states(tokens) else None


def _ends_sentence(tokens: Sequence[Token]) -> bool:
    return next((token.kind == "STOP" for token in reversed(tokens) if token.kind != "GAP"), False)


def _is_domain_row(tokens: Sequence[Token]) -> bool:
    return _bounds(tokens) and not any(token.kind in ("SIGN", "FRACTION") for token in tokens)


def _is_next_row(line: Line, previous: Line, passage: Passage, joined: bool) -> bool:
    """Whether a formula that follows with no words between is one more constraint. After a display
    that holds a whole problem, equations are rather the start of its solution."""
    if line.display is None or joined or _bounds(line.tokens) or not passage.has_constraints:
        return True
    whole = (
        previous.display is not None
        and previous.row is not None
        and not previous.prose
        and passage.last > passage.first
        and previous.text.buffer.string[previous.text.start - 40 : previous.text.start].count(
            "\\\\"
        )
        > 0
    )
    return not whole and (_states(line.tokens) or continues(passage.rows[-1], line.tokens))


def _remark_on_what_follows(passage: Passage, line: Line, words: Sequence[Token]) -> None:
    """What looks like a constraint, and stands just after the problem, is not dropped in silence."""
    ends = [
        k
        for k, word in enumerate(words)
        if word.kind in ("HEADING", "ITEM") or (word.kind == "STOP" and k)
    ]
    near = words[: ends[0]] if ends else words
    doubtful = [word for word in near if word.means("integer", "binary", "nonnegative")]
    if doubtful and not any(token.means("in", *DOMAINS) for row in passage.rows for token in row):
        text = text_of([word for word in near if word.kind in ("WORDS", "KEY")])
    elif (
        not ends
        and len(near) < _LONGEST_LINK
        and (
            _bounds(line.tokens)
            or (has_relation(line.tokens) and not any(w.kind == "WORDS" for w in near))
        )
    ):
        text = line.text
    else:
        return
    passage.notes.append(
        f"{text.quoted()}, on line {text.place.line}, is not read as part of the problem."
    )


def _side_by_side(passage: Passage, lines: Sequence[Line]) -> list[Passage]:
    """A primal and its dual in neighbouring columns are two problems."""
    first = lines[passage.first]
    if (
        first.row is None
        or passage.in_prose
        or len(re.findall("(?i)m(?:in|ax)", str(first.text))) < 2
    ):
        return []
    starts = [
        k for k, cell in enumerate(first.row.cells) if is_objective(_line(cell, None, []).tokens)
    ]
    if len(starts) < 2:
        return []
    found = []
    for start, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True):
        parts = [
            _line(cells[0].through(cells[-1]), line.display, [])
            for line in lines[passage.first : passage.last + 1]
            if line.row and line.display == first.display and (cells := line.row.cells[start:end])
        ]
        column = Passage(0, 0, [parts[0].tokens], False)
        _extend(column, [*parts, lines[-1]][: len(parts)])
        column.first, column.last = passage.first, passage.last
        found.append(column)
    return found
