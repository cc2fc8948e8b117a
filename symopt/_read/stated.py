"""The problems that a document states."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from symopt._model.errors import InputError
from symopt._model.keywords import folded
from symopt._model.problem import Problem
from symopt._read.document import Code, Document, Maths
from symopt._read.draft import Draft
from symopt._read.lines import PLAIN_LANGUAGES, Line, is_part, lines_of
from symopt._read.nearby import Nearby
from symopt._read.numerals import check_commas
from symopt._read.operations import AbstractError
from symopt._read.opt import read_opt
from symopt._read.passages import Passage, passages
from symopt._read.text import Text
from symopt._read.tokens import text_of
from symopt._read.vocabulary import POSITIVE_WORDS
from symopt._read.wordings import runs_as_names, words_as_names

_PLAIN_START = re.compile(
    r"(?im)^[ \t*]*(?:m(?:in|ax)(?:imi[sz][ea]r?|imiere)?)\b[ \t:.*]*(?![=,])"
)
_EMPHASIS = re.compile(
    r"(?<![\w)*])\*\*[^\s*][^\n*]*\*\*|<su[bp]>[^<\n]{1,20}</su[bp]>|</?(?:br|b|i|em|strong|p) ?/?>"
)
_LATEX_START = re.compile(r"(?i)\\m(?:in|ax)|\\[a-z]+\s*\{\s*m(?:in|ax)")


@dataclass(frozen=True)
class Stated:
    """A problem where it stands. `rows` are its objective's text and then its constraints'."""

    text: Text
    rows: tuple[Text, ...]
    _read: Callable[[], Problem]
    constrained: bool = True
    passing: bool = False  # a mention with no constraints, such as "we minimize $z$"

    @cached_property
    def outcome(self) -> Problem | InputError:
        try:
            return self._read()
        except InputError as error:
            return error
        except RecursionError:
            return self.text.error("this problem is nested too deeply")

    def problem(self) -> Problem:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome


def all_stated(document: Document) -> list[Stated]:
    """Everything that reads like a problem, in order."""
    found = _typeset(document)
    for span in document.spans:
        plain = isinstance(span, Code) and span.language in PLAIN_LANGUAGES and not is_part(span)
        if plain and _PLAIN_START.search(str(span.text)):
            found.append(Stated(span.text.strip(), (), partial(read_opt, span.text)))
    found.sort(key=lambda stated: stated.text.buffer.origins[stated.text.start])
    return found or _undelimited(document)


def stated_problems(document: Document) -> list[Stated]:
    """In order. Mentions and general forms such as min f(x) count only if there is nothing else."""
    if not (found := all_stated(document)):
        return []
    concrete = [stated for stated in found if len(found) == 1 or _is_concrete(stated)]
    firm = [stated for stated in concrete if not stated.passing]
    return firm or concrete or [next((s for s in found if not s.passing), found[0])]


def _is_concrete(stated: Stated) -> bool:
    if isinstance(outcome := stated.outcome, InputError):
        return stated.constrained and not isinstance(outcome, AbstractError)
    return stated.constrained or not outcome.objective.is_Symbol


def _typeset(document: Document) -> list[Stated]:
    lines = lines_of(document)
    found = list(passages(lines))
    nearby = Nearby(lines, found)
    return [
        Stated(
            _start_of(passage, lines).through(lines[passage.last].text),
            tuple(text_of(row) for row in passage.rows if row),
            partial(_problem, passage, nearby, document),
            passage.has_constraints,
            not passage.has_constraints
            and (passage.in_prose or lines[passage.first].display is None),
        )
        for passage in found
    ]


def _start_of(passage: Passage, lines: Sequence[Line]) -> Text:
    objective, first = text_of(passage.rows[0]), lines[passage.first].text
    return first if first.buffer is objective.buffer and first.end <= objective.start else objective


def _problem(passage: Passage, nearby: Nearby, document: Document) -> Problem:
    draft = Draft(list(passage.notes), typeset=True)
    prose = (
        span for line in nearby.lines[passage.first + 1 : passage.last + 2] for span in line.prose
    )
    if any(re.search(r"\\(input|include|subfile)\b", str(span.text[:200])) for span in prose):
        draft.notes += document.notes
    rows = runs_as_names(passage.rows)
    for row in rows:
        for token in row:
            if token.fault:
                raise token.fault
        words_as_names(row, draft.word_names)
    check_commas([token for row in passage.rows for token in row])
    for position, row in enumerate(rows):
        draft.add(row, aside=position in passage.asides)
    nearby.supply(draft, passage)
    problem = draft.problem()
    return problem.replace(notes=(*problem.notes, *_unmet(problem, passage, nearby.lines)))


def _unmet(problem: Problem, passage: Passage, lines: Sequence[Line]) -> Iterator[str]:
    """A note if the words around a problem give a domain that none of its variables has."""
    words = [*lines[passage.first].link.last_sentence.tokens]
    words += (t for line in lines[passage.first + 1 : passage.last + 1] for t in line.link.tokens)
    after = lines[passage.last + 1].link.first_sentence
    if not after.starts_afresh:
        words += after.tokens
    signed = any(len(c.function.free_symbols) == 1 for c in problem.constraints)
    for word in words:
        sign = "negativ" in word.value or folded(word.value) in POSITIVE_WORDS
        if (sign and not signed) or (word.means("integer", "binary") and not problem.integers):
            line = word.text.place.line
            yield f"The word {word.text.quoted()}, on line {line}, is not read as a constraint."
            return


def _undelimited(document: Document) -> list[Stated]:
    """A problem pasted without dollar signs: rows of LaTeX, or plain text."""
    text = document.text
    if _LATEX_START.search(str(text)):
        if any(isinstance(span, Maths) and not span.display for span in document.spans):
            return []
        parts = [text] if "\\\\" in str(text) else text.lines()
        return _typeset(Document(text, tuple(Maths(part, True) for part in parts), document.notes))
    text = text.replaced(_EMPHASIS, _as_plain)
    plain = _PLAIN_START.search(str(text))
    return [Stated(text.strip(), (), partial(read_opt, text))] if plain else []


def _as_plain(markup: str) -> str:
    if markup.startswith("<su"):
        return f"{'_' if markup[3] == 'b' else '^'}{{{markup[5:-6]}}}"
    return markup.strip("*`") if markup[0] in "*`" else "\n" * markup.startswith("<br")
