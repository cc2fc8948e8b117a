"""A document as rows of mathematics, each with the prose that leads up to it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from symopt._model.errors import InputError
from symopt._model.keywords import folded
from symopt._read.commands import lex_words
from symopt._read.displays import Row
from symopt._read.document import (
    Break,
    Broken,
    Code,
    Document,
    Heading,
    Item,
    Maths,
    Prose,
    Span,
    Table,
    is_inline,
)
from symopt._read.lexer import lex
from symopt._read.loose import with_loose_maths
from symopt._read.text import Text
from symopt._read.tokens import Token, closing
from symopt._read.vocabulary import (
    ADDING_WORDS,
    DOMAINS,
    FILLERS,
    GIVING_WORDS,
    RESTRICTING_WORDS,
    STEP_WORDS,
    is_condition_word,
)

_MARKUP = (
    r"</?[a-z]+[^<>]{0,200}>|&[a-z]+;|\.{2,}|\\\\\[[^\]]{0,20}\]"
    r"|\\(?:cite|caption|emph(?=\{\s*\}))\{[^{}]*\}"
)
PLAIN_LANGUAGES = ("", "text", "txt", "opt", "plain", "symopt")
_LONE_OBJECTIVE = re.compile(r"(?i)\s*m(?:in|ax)[a-z]*\b[^\n<>≤≥]*\s*")
_BOUNDS = ("<=", ">=", "<", ">", "⪯", "⪰", "in", "subject to", *DOMAINS)
_LOGIC = ("or", "exactly one", "at most one", "at least one", "implies", "iff", "not")
_EXERCISE_WORD = r"exerc[ií]\w+|ejercicio|problema?|problème|question|questão|aufgabe|task"
_EXERCISE = re.compile(
    rf"(?im)^(?:[ \t*_{{]|\\[a-z]+)*(?:{_EXERCISE_WORD})[ ~#]*[0-9]"
    rf"|\\begin\{{(?:{_EXERCISE_WORD})\*?\}}"
)
_LONGEST_RESTRICTION = 4  # words
_LONGEST_ASIDE = 60  # tokens


@dataclass(frozen=True)
class Link:
    """The words between two formulas. What ends a paragraph is a BREAK, a HEADING or an ITEM."""

    tokens: tuple[Token, ...] = ()

    def has(self, *kinds: str) -> bool:
        return any(token.kind in kinds for token in self.tokens)

    def says(self, *meanings: str) -> bool:
        return any(token.kind == "KEY" and token.value in meanings for token in self.tokens)

    @property
    def others(self) -> list[str]:
        """The words that are neither keywords nor fillers."""
        words = (folded(token.value) for token in self.tokens if token.kind == "WORDS")
        return [word for word in words if word not in FILLERS]

    @property
    def last_sentence(self) -> "Link":
        stops = [k for k, token in enumerate(self.tokens) if token.kind == "STOP"]
        return Link(self.tokens[stops[-1] + 1 :]) if stops else self

    @property
    def first_sentence(self) -> "Link":
        ends = (k for k, t in enumerate(self.tokens) if t.kind in ("STOP", "HEADING", "ITEM"))
        return Link(self.tokens[: next(ends, None)])

    @property
    def announces(self) -> bool:
        """Whether it says that constraints follow."""
        sentence = self.last_sentence
        return sentence.says("subject to") or any(map(is_condition_word, sentence.others))

    @property
    def introduces(self) -> bool:
        """Whether it ends by saying so, and so vouches even for an equation."""
        sentence = self.last_sentence
        return sentence.says("subject to") or any(map(is_condition_word, sentence.others[-1:]))

    @property
    def restricts(self) -> bool:
        """Whether it goes on with "on the line", "given that" or the like."""
        words = [token for token in self.tokens if token.kind in ("WORDS", "KEY")]
        opens = bool(words) and (
            folded(words[0].value) in RESTRICTING_WORDS or words[0].means("if")
        )
        return opens and len(self.others) <= _LONGEST_RESTRICTION and not self.starts_afresh

    @property
    def is_caption(self) -> bool:
        """Whether it is a few words such as "Labour:" or "The demand constraint is"."""
        words, tokens = self.last_sentence.others, self.last_sentence.tokens
        colon = any(token.means(":") for token in tokens[-2:])
        brief = 0 < len(words) <= _LONGEST_RESTRICTION and len(words) == len(self.others)
        return brief and (colon or is_condition_word(words[-1])) and not set(words) & STEP_WORDS

    @property
    def gives(self) -> bool:
        """Whether its last sentence starts with "let", "if", "for" or the like."""
        first = next((t for t in self.last_sentence.tokens if t.kind in ("WORDS", "KEY")), None)
        return first is not None and (
            first.means("if", "for") or folded(first.value) in GIVING_WORDS
        )

    @property
    def adds(self) -> bool:
        """Whether it says no more than "In addition, we require"."""
        words = self.others
        return (
            not self.has("HEADING", "ITEM")
            and all(word in ADDING_WORDS or is_condition_word(word) for word in words)
            and any(word in ADDING_WORDS for word in words)
        )

    @property
    def starts_afresh(self) -> bool:
        """Whether a new sentence starts in it."""
        first = self.tokens[0] if self.tokens else None
        return self.has("STOP", "BREAK") or bool(first and str(first.text)[:1].isupper())


@dataclass
class Line:
    tokens: list[Token]
    text: Text
    display: int | None = None  # which display it is in; None inside a sentence
    prose: Sequence[Span] = ()
    row: Row | None = None
    alone: bool = True  # whether it is its display's only row
    notes: list[str] = field(default_factory=list)

    @cached_property
    def link(self) -> Link:
        found: list[Token] = []
        for span in self.prose:
            if isinstance(span, Prose):
                found += lex_words(span.text.without(_MARKUP))
            else:
                kind = {Heading: "HEADING", Item: "ITEM"}.get(type(span), "BREAK")
                found.append(Token(kind, "", span.text))
        return Link(tuple(_without_asides(found)))

    @cached_property
    def starts_exercise(self) -> bool:
        """Whether the prose before it has a heading, or a paragraph, such as "Problem 2"."""
        titles = (span for span in self.prose if isinstance(span, Heading | Prose))
        return any(_EXERCISE.search(str(span.text[-2000:])) for span in titles)

    @property
    def has_heading(self) -> bool:
        return any(isinstance(span, Heading) for span in self.prose)


def _without_asides(words: list[Token]) -> Iterator[Token]:
    """Prose without what it has in brackets, such as an equation's number."""
    position = 0
    while position < len(words):
        word = words[position]
        if word.kind == "OPEN":
            end = position + closing(words[position : position + _LONGEST_ASIDE])
            domain = all(token.means(*DOMAINS) for token in words[position + 1 : end])
            position = end if end < len(words) and not domain else position
        elif word.kind != "CLOSE" and (word.kind != "WORDS" or re.match(r"[\w≤≥<]", word.value)):
            yield word
        position += 1


def lines_of(document: Document) -> list[Line]:
    """The last line has no mathematics: it carries the closing prose."""
    lines: list[Line] = []
    prose: list[Span] = []
    typeset = not all(isinstance(span, Prose | Break | Heading | Item) for span in document.spans)
    for number, span in enumerate(with_loose_maths(document.spans) if typeset else document.spans):
        found = _lines_in(span, number)
        named = any(token.kind == "NAME" for line in found for token in line.tokens)
        before = str(prose[-1].text[-80:]) if prose else ""
        if found and not named and before.rfind("(") > before.rfind(")"):
            continue  # the $\le$ of "flour ($\le$ 40 kg)"
        if found:
            found[0].prose, prose = prose, []
            lines += found
        else:
            prose.append(span)
    return [*lines, Line([], document.text[len(document.text) :], None, prose)]


def _lines_in(span: Span, number: int) -> list[Line]:
    if isinstance(span, Broken):
        return [Line(_failed(span.text, span.error), span.text, number)]
    if isinstance(span, Code) and span.language == "inline":
        return [line_of(span.text, plain=True)] if re.search("[-+<>=]", str(span.text)) else []
    if isinstance(span, Code) and is_part(span):
        rows = (row for row in span.text.lines() if str(row).strip())
        return [replace(line_of(row, plain=True), display=number) for row in rows]
    if not isinstance(span, Maths | Table):
        return []
    lines = [line_of(row.text, row) for row in span.rows]
    for line in lines:
        line.display, line.alone = None if is_inline(span) else number, len(lines) == 1
    return lines


def is_part(block: Code) -> bool:
    """Whether a block of plain text holds only an objective, or only constraints."""
    if block.language not in PLAIN_LANGUAGES:
        return False
    if _LONE_OBJECTIVE.fullmatch(string := str(block.text)):
        return True
    rows = [row for row in string.split("\n") if row.strip()]
    compare = all(re.search("[=<>≤≥]", row) for row in rows) and re.search("[<>]=|[≤≥]", string)
    return bool(compare) and not re.search(r"(?i)\bm(?:in|ax)", string)


def line_of(text: Text, row: Row | None = None, plain: bool = False) -> Line:
    line = Line([], text, row=row)
    try:
        if row and len(row.cells) > 1 and "&" not in str(text):  # of a Markdown table
            for cell in row.cells:
                line.tokens += [*lex(cell, plain, line.notes), Token("GAP", "&", cell)]
        else:
            line.tokens = lex(text, plain, line.notes)
    except InputError as error:
        line.tokens = _failed(text, error)
    return line


def _failed(text: Text, error: InputError) -> list[Token]:
    """A row that cannot be read still starts or continues a problem, which is then refused."""
    sense = re.search(r"(?i)(?<![a-z])m(in|ax)", str(text[:120]))
    fault = [Token("FAULT", "", text, fault=error)]
    return [Token("KEY", f"m{sense[1].lower()}imize", text), *fault] if sense else fault


def bounds(tokens: Sequence[Token]) -> bool:
    """Whether a row has an inequality or a domain."""
    return any(token.means(*_BOUNDS) for token in tokens)


def states(tokens: Sequence[Token]) -> bool:
    """Whether a row has anything that makes a constraint."""
    return any(t.kind in ("RELATION", "FAULT") or t.means(*DOMAINS, *_LOGIC) for t in tokens)
