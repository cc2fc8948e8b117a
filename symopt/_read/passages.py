"""Where each problem of a document starts and ends.

A problem starts at an objective. It takes the rest of its display, and then each formula that the
prose ties to it. What looks like a constraint and is left out gets a note.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from symopt._model.errors import InputError
from symopt._model.keywords import folded
from symopt._read.lines import Line, Link, bounds, line_of, states
from symopt._read.objectives import sense_position
from symopt._read.propositions import is_proposition
from symopt._read.remarks import leading_label
from symopt._read.rows import continues
from symopt._read.text import Text
from symopt._read.tokens import Token, find, outside_brackets, text_of, trimmed
from symopt._read.vocabulary import (
    ADDING_WORDS,
    COMPARING_WORDS,
    DOMAINS,
    EVERY_VARIABLE,
    EXTREMES,
    FILLERS,
    OF_WORDS,
    POSITIVE_WORDS,
    is_condition_word,
)

_LONGEST_LINK = 14  # words between two formulas of one problem
_LONGEST_LEAD = 8  # words between "maximize" and the objective
_NAME_PARTS = ("NAME", "QUOTED", "SCRIPT", "NUMBER", "OPEN", "CLOSE", "COMMA", "DOTS", "MARK")


@dataclass
class Passage:
    """The rows of one problem."""

    first: int  # positions among the document's lines
    last: int
    rows: list[list[Token]]
    in_prose: bool  # whether its sense is a word of the prose
    notes: list[str] = field(default_factory=list)
    asides: set[int] = field(default_factory=set)  # the rows that follow "where" or "with"

    @property
    def has_constraints(self) -> bool:
        return any(states(row) and not is_objective(row) for row in reversed(self.rows)) or any(
            map(bounds, self.rows[:1])
        )


def is_objective(tokens: Sequence[Token]) -> bool:
    if not any(token.means("min", "max", "minimize", "maximize") for token in tokens):
        return False
    try:
        return sense_position(leading_label(tokens)[1]) is not None
    except InputError:
        return False


def passages(lines: Sequence[Line]) -> Iterator[Passage]:
    position = free = 0  # the lines from `free` on belong to no earlier problem
    while position < len(lines) - 1:
        line = lines[position]
        sense = None if is_objective(line.tokens) else _sense_in_prose(line)
        if sense or is_objective(line.tokens):
            row = [sense, *line.tokens] if sense else list(line.tokens)
            passage = Passage(position, position, [row], sense is not None, list(line.notes))
            _Gatherer(passage, lines).gather()
            _look_back(passage, lines, free)
            yield from _side_by_side(passage, lines) or [passage]
            position, free = passage.last, passage.last + 1
        position += 1


def _sense_in_prose(line: Line) -> Token | None:
    """The `maximize` of "maximize the profit $3x + 2y$"."""
    if not any(re.search("(?i)m[ií]n|m[aá]x|least|greatest", str(s.text)) for s in line.prose):
        return None
    head = line.tokens[: find(line.tokens, lambda t: t.kind == "COMMA" or t.means("subject to"))]
    if bounds(head) or not trimmed(head):
        return None
    count, following = 0, ""
    for word in reversed(line.link.tokens):
        if word.kind == "WORDS" and following in OF_WORDS and folded(word.value) in EXTREMES:
            return word._replace(kind="KEY", value=EXTREMES[folded(word.value)])
        following = word.value
        if word.means("minimize", "maximize"):
            return word if count == 0 or len(word.text) > len("max.") else None
        count += word.kind in ("WORDS", "KEY")
        if word.kind in ("STOP", "HEADING") or word.means("subject to") or count > _LONGEST_LEAD:
            break
    return None


def _look_back(passage: Passage, lines: Sequence[Line], free: int) -> None:
    """Constraints may come first: in the objective's display, or after "subject to" or "let"."""
    start = first = passage.first
    letters = _letters(passage.rows[0])
    while start > free and _leads_to(lines[start - 1], lines[start], start == first):
        start -= 1
    found = [line for line in lines[start:first] if _constrains(line.tokens, letters)]
    if not found:
        return
    shown = lines[first].display is not None and lines[start].display == lines[first].display
    link, own = lines[start].link, lines[first].link
    said = link.introduces or lines[start].tokens[0].means("subject to")
    given = link.gives and not own.has("BREAK", "ITEM")
    bare = not passage.has_constraints
    if (bare and (shown or said or given)) or (given and not own.has("STOP") and not own.others):
        passage.rows += [list(line.tokens) for line in found]
        passage.notes += [note for line in found for note in line.notes]
        passage.first = start
    elif shown or bare:
        passage.notes.append(_left_out(found[0].text.through(found[-1].text)))


def _leads_to(line: Line, following: Line, last: bool) -> bool:
    """Whether a formula belongs with those that lead up to an objective."""
    link = following.link
    joined = all(map(is_condition_word, link.others))
    near = len(link.others) <= _LONGEST_LEAD if last else joined and not link.has("STOP")
    return states(line.tokens) and not _is_working(line.tokens) and near and not link.has("HEADING")


def _letters(tokens: Sequence[Token]) -> set[str]:
    return {token.value for token in tokens if token.kind == "NAME"}


def _constrains(tokens: Sequence[Token], letters: set[str]) -> bool:
    """Whether a formula restricts some of these letters, rather than define or evaluate one."""
    if not _letters(tokens) & letters or any(t.means("->", "subset", "≈", "!=") for t in tokens):
        return False
    left = tokens[: find(tokens, lambda token: token.kind == "RELATION")]
    powers = any(token.means("^", "^^") for token in left)
    names = [token for _, token in outside_brackets(left) if token.kind == "NAME"]
    return bounds(tokens) or len(names) > 1 or (powers and bool(names))


def _left_out(text: Text) -> str:
    return f"{text.quoted()}, on line {text.place.line}, is not read as part of the problem."


class _Gatherer:
    """Adds to a passage the lines that belong to it."""

    def __init__(self, passage: Passage, lines: Sequence[Line]) -> None:
        self.passage, self.lines = passage, lines
        self.names: list[Token] = []  # of "$x$ and $y$ are integers", until that is said
        self.aside = False  # after "where"
        self.captioned = False  # the last constraint had a caption, such as "Labour:"
        self.listed = False  # the constraints are the items of a list

    def gather(self) -> None:
        for position in range(self.passage.first + 1, len(self.lines)):
            line, previous = self.lines[position], self.lines[position - 1]
            within = line.display is not None and line.display == previous.display
            link = Link() if within else self._after_domains(line.link, position)
            if self._starts_another(line, link, within):
                return
            if not within and not self._is_tied(line, link, previous):
                self._remark_on(line, link)
                return
            if not self._take(line, link, position):
                return
            if not within:
                self.captioned = link.is_caption or (self.captioned and not link.others)

    def _after_domains(self, link: Link, position: int) -> Link:
        """Read "and all variables are integers", and return the words that are left."""
        if self.names:
            link = Link(tuple(map(_as_sign, link.tokens)))
        clause = _domain_clause(link.tokens)
        if not (words := [word for word in clause if word.means(*DOMAINS)]):
            return link
        if self.names or _speaks_of_all(clause):
            self.passage.rows.append([*self.names, *words])
        else:
            self.passage.rows.append([Token("KEY", "and", words[0].text), *words])
        self.names, self.passage.last = [], position - 1
        return Link(link.tokens[len(clause) :])

    def _starts_another(self, line: Line, link: Link, within: bool) -> bool:
        passage, tokens = self.passage, trimmed(line.tokens)
        if len(tokens) == 1 and tokens[0].means("=>", "<=>", "->"):
            return True
        if not is_objective(tokens) or (not link.others and continues(passage.rows[-1], tokens)):
            return False
        if within:  # a second objective, or a constraint such as max_i x_i <= 3
            return passage.has_constraints and not (
                tokens[0].kind == "FUNCTION" and bounds(tokens[-4:])
            )
        return passage.has_constraints or line.display is None or bool(link.tokens)

    def _is_tied(self, line: Line, link: Link, previous: Line) -> bool:
        """Whether the prose makes the next formula a part of the problem."""
        tokens, bare = trimmed(line.tokens), not self.passage.has_constraints
        self.listed = self.listed or (bare and link.has("ITEM"))
        if not tokens or _is_working(tokens) or link.says("minimize", "maximize"):
            return False
        if len(link.others) > _LONGEST_LINK:
            return False
        if link.has("HEADING") or (link.has("ITEM") and not self.listed):
            return bare and link.announces
        if (bare and tokens[0].means("subject to")) or (self.listed and link.has("ITEM")):
            return states(tokens) or tokens[0].means("subject to")
        if bare and link.restricts and not _is_value(tokens):
            return True
        if self.captioned and link.is_caption and bounds(tokens):
            return True
        if link.says("if"):
            return False
        if not link.others:
            stopped = link.has("STOP") or _ends_sentence(previous.tokens)
            return self._follows_directly(line, link, previous, stopped)
        return self._is_announced(line, link, previous, bare)

    def _is_announced(self, line: Line, link: Link, previous: Line, bare: bool) -> bool:
        """With other words between, which must then speak of constraints."""
        tokens, conditions = line.tokens, list(map(is_condition_word, link.others))
        if bounds(tokens) and (all(conditions) or (bare and any(conditions) and line.display)):
            return True
        stopped = link.has("STOP") or _ends_sentence(previous.tokens)
        if link.adds and not bare:  # an equation in a new sentence is rather the solution's
            return bounds(tokens) or not states(tokens) or not (stopped or link.starts_afresh)
        if not bare and (stopped or link.starts_afresh):
            return False
        if link.introduces or not states(tokens):
            return link.announces or (link.says("where", "and") and not link.has("STOP"))
        joined = link.tokens[0].means("where") or link.tokens[-1].means("and")
        labelled = len(link.others) == 1 and link.tokens[0].kind == "COMMA" and not bare
        return bounds(tokens) and (link.announces or ((joined or labelled) and not stopped))

    def _follows_directly(self, line: Line, link: Link, previous: Line, stopped: bool) -> bool:
        """With no other words between. After a display that holds the whole problem, an equation is
        the start of the solution."""
        tokens = trimmed(line.tokens)
        if link.says("subject to") or tokens[0].means(
            "subject to", "where", "parameters", "assuming"
        ):
            return True
        if link.says("where"):
            return bounds(tokens) or all(
                str(t.text).islower() for t in link.tokens if t.kind == "KEY"
            )
        if stopped:
            return bounds(tokens) and not any(t.kind in ("SIGN", "FRACTION") for t in tokens)
        if line.display is None or link.has("KEY") or bounds(tokens):
            return True
        goes_on = states(tokens) or continues(self.passage.rows[-1], tokens)
        return goes_on and (previous.alone or not self.passage.has_constraints)

    def _take(self, line: Line, link: Link, position: int) -> bool:
        passage, tokens = self.passage, line.tokens
        if link.says("where", "subject to"):
            self.aside = not link.says("subject to")
        if _speaks_of_all(link.tokens) and tokens and tokens[0].kind == "RELATION":
            tokens = [*(word for word in link.tokens if word.kind == "WORDS"), *tokens]
        if link.restricts and not passage.has_constraints and _is_set(tokens):
            tokens = [Token("RELATION", "in", line.text[:0]), *tokens]
            passage.rows.append(tokens)
            passage.last = position
            return True
        word = next((w for w in reversed(link.tokens) if w.kind in ("KEY", "WORDS")), None)
        if word and word.means("for", "or") and not self.names:
            passage.rows[-1] += [
                word._replace(kind="SUCH" if word.value == "for" else "KEY"),
                *tokens,
            ]
        elif not self.names and not link.others and continues(passage.rows[-1], tokens):
            passage.rows[-1] += [Token("GAP", "&", line.text[:0]), *tokens]
        elif line.display is None and not states(tokens) and not is_objective(tokens):
            self.names += [*tokens, Token("COMMA", ",", line.text)]
            return all(token.kind in (*_NAME_PARTS, "KEY", "STOP") for token in tokens)
        else:
            same_list = all(w.kind == "COMMA" or w.means("and") for w in link.tokens)
            passage.asides |= {len(passage.rows)} if self.aside else set()
            passage.rows.append([*(self.names if same_list else []), *tokens])
        self.names, passage.last = [], position
        passage.notes += line.notes
        return True

    def _remark_on(self, line: Line, link: Link) -> None:
        """What looks like a constraint, just after the problem, is not dropped in silence."""
        words = trimmed(link.tokens, "BREAK")
        end = find(words, lambda token: token.kind in ("HEADING", "ITEM", "STOP"))
        near, tokens = Link(tuple(words[:end])), trimmed(line.tokens)
        bare = not self.passage.has_constraints
        if len(near.others) > _LONGEST_LINK:
            return
        said = [word for word in near.tokens if word.kind in ("WORDS", "KEY")]
        domain = near.says("integer", "binary", "nonnegative")
        if said and (
            (domain and (self.names or _speaks_of_all(said)))
            or (self.names and any(folded(word.value) in COMPARING_WORDS for word in said))
            or any(word.value in ("<", "≤", "≥") for word in said)
        ):
            text = text_of(said)
        elif (
            (end is None or (bounds(tokens) and link.announces and not link.has("HEADING")))
            and states(tokens)
            and (bounds(tokens) or not link.starts_afresh or not near.others or bare)
            and tokens[0].kind != "RELATION"
            and not _is_working(tokens)
        ):
            text = line.text
        else:
            return
        self.passage.notes.append(_left_out(text))


def _is_working(tokens: Sequence[Token]) -> bool:
    """Whether a formula has a derivative, a deduction or an x*, and so belongs to a solution."""
    starred = any(token.kind == "MARK" and token.value == "*" for token in tokens[:6])
    deduces = any(t.means("=>", "<=>") for t in tokens) and not is_proposition(tokens)
    return starred or deduces or any(token.means("nabla", "partial", "≈") for token in tokens)


def _is_value(tokens: Sequence[Token]) -> bool:
    """Whether it only gives a point, as x = 4 and (x, y) = (0, 0) do."""
    at = find(tokens, lambda token: token.kind == "RELATION")
    if at is None or not tokens[at].means("="):
        return False
    named = any(token.kind == "NAME" for token in tokens[at:])
    return not named and all(token.kind in _NAME_PARTS for token in tokens[:at])


def _is_set(tokens: Sequence[Token]) -> bool:
    """An interval, a set of numbers, or a set in braces."""
    if not tokens or find(tokens, lambda token: token.kind == "RELATION") is not None:
        return False
    named = any(token.kind == "NAME" for token in tokens)
    return (
        tokens[0].kind == "SET" or tokens[0].means("{") or (tokens[0].kind == "OPEN" and not named)
    )


def _ends_sentence(tokens: Sequence[Token]) -> bool:
    return next((token.kind == "STOP" for token in reversed(tokens) if token.kind != "GAP"), False)


def _speaks_of_all(words: Sequence[Token]) -> bool:
    return any(word.kind == "WORDS" and folded(word.value) in EVERY_VARIABLE for word in words)


def _as_sign(word: Token) -> Token:
    positive = word.kind == "WORDS" and folded(word.value) in POSITIVE_WORDS
    return word._replace(kind="KEY", value="positive") if positive else word


def _domain_clause(words: Sequence[Token]) -> list[Token]:
    """The start of the prose, as far as it says no more than "and all variables are integers"."""
    clause: list[Token] = []
    said = False
    for word in words:
        if word.kind in ("STOP", "BREAK") and said:
            break
        spelling = folded(word.value) if word.kind == "WORDS" else ""
        filler = spelling in FILLERS or spelling in ADDING_WORDS or is_condition_word(spelling)
        joining = word.kind in ("COMMA", "STOP", "BREAK") or word.means(
            "and", "where", "subject to"
        )
        if not (filler or joining or word.means(*DOMAINS)):
            return clause if said and not clause[-1].means(*DOMAINS) else []  # "integer program"
        clause.append(word)
        said = said or word.means(*DOMAINS)
    return clause


def _side_by_side(passage: Passage, lines: Sequence[Line]) -> list[Passage]:
    """A primal and its dual in neighbouring columns are two problems."""
    first = lines[passage.first]
    if (
        not is_objective(first.tokens)
        or first.row is None
        or len(re.findall("(?i)m(?:in|ax)", str(first.text))) < 2
    ):
        return []
    starts = [k for k, cell in enumerate(first.row.cells) if is_objective(line_of(cell).tokens)]
    rows = [
        line.row
        for line in lines[passage.first : passage.last + 1]
        if line.display == first.display
    ]
    columns = []
    for start, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True) if starts[1:] else ():
        parts = [row.cells[start:end] for row in rows if row]
        column = [line_of(cells[0].through(cells[-1])) for cells in parts if cells]
        for line in column:
            line.display = first.display
        columns.append(found := Passage(0, 0, [column[0].tokens], False))
        _Gatherer(found, column).gather()
        found.first, found.last = passage.first, passage.last
    return columns
