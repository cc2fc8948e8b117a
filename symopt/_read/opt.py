"""Plain text: the .opt format, and what is pasted from a page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from symopt._model.errors import InputError
from symopt._model.keywords import DECLARATIONS
from symopt._model.problem import Problem
from symopt._read import declarations
from symopt._read.draft import Draft
from symopt._read.lexer import lex
from symopt._read.numerals import check_commas, check_exponents
from symopt._read.objectives import sense_position
from symopt._read.plain import short_names, with_keywords, with_spellings
from symopt._read.remarks import leading_label
from symopt._read.rows import continues
from symopt._read.text import Text
from symopt._read.tokens import Token, find, text_of, trimmed
from symopt._read.vocabulary import DOMAINS

_CODE = re.compile(r'(?:"(?:[^"\\]|\\.)*"|(?!#|//|(?<!\S)%).)*')  # a line up to its comment
_RULE = re.compile(r"\s*(?:[-=_*~]{3,}|(?i:end|bounds):?)\s*")
_BLOCK_COMMENT = re.compile(r'"[^"\n]*"|#[^\n]*|/\*.*?(?:\*/|\Z)', re.S)
_LEGEND = re.compile(  # Let x = number of chairs
    r"(?i)\s*(?:let |where )?\s*[a-z]\w* *(?:=|:|be|is) *(?:the )?"
    r"(?:number|amount|quantity|units) of [^=<>≤≥]*"
)
_BULLET = re.compile(r"\s*[•▪◦]")
_DECLARATION = re.compile(r"""\s*([A-Za-z]+)(?::\s*|\s+)(?=[\w"]|-[0-9])""")
_SHAPES = {"set": r"\w+\s*:?=", "table": r"[A-Za-z]\w*\s*(\[[^\]]*\])?\s*:?\s*$"}
_DASH = re.compile(r"(?m)^[ \t]*[-*][ \t]+")
_DASHED_BOUND = re.compile(
    r"(?m)^[ \t]*(?:\*[ \t]|-[ \t]+(?:-|0[ \t]*[<≤]"
    r"|[A-Za-z]\w*(?:, ?\w+)*[ \t]*(?:>=|≥)[ \t]*0\.?$))"
)
_DECLARERS = {
    "set": declarations.declare_set,
    "param": declarations.declare_parameters,
    "var": declarations.declare_variables,
    "assume": declarations.assume,
}


@dataclass
class _Statement:
    """A line, with those that continue it."""

    keyword: str  # of a declaration
    tokens: list[Token]
    rows: list[Text] = field(default_factory=list)  # of a table
    depth: int = 0  # of the brackets that are open

    def extend(self, tokens: list[Token]) -> None:
        self.tokens += tokens
        self.depth += sum((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens)


def read_opt(text: Text) -> Problem:
    """The problem in a plain text."""
    draft = Draft()
    text = text.replaced(_BLOCK_COMMENT, lambda part: " " if part.startswith("/") else None)
    statements = list(_statements(_without_dashes(text, draft.notes), draft.notes))
    start = _title_length(statements)
    title = _comment_title(text) or (str(text_of(statements[0].tokens)) if start else "")
    tokens = [token for statement in statements[start:] for token in statement.tokens]
    check_exponents(tokens)
    check_commas(tokens)
    declared = {str(token.text) for s in statements if s.keyword for token in s.tokens}
    declared |= {word for s in statements for row in s.rows for word in str(row).split()}
    rows = with_spellings([s.tokens for s in statements[start:]], declared, draft.notes)
    for statement, row in zip(statements[start:], rows, strict=True):
        if statement.keyword == "table":
            declarations.declare_table(trimmed(row, "SUCH"), statement.rows, draft)
        elif statement.keyword and not trimmed(row):
            raise row[0].text.error("a name is expected here")
        elif statement.keyword:
            _DECLARERS[statement.keyword](trimmed(row), draft)
        else:
            draft.add(row)
    if not draft.goals:
        where = text_of(statements[0].tokens) if statements else text
        raise where.error("there is no objective", "Start with a line such as: minimize 2 x + y")
    return draft.problem(title)


def _without_dashes(text: Text, notes: list[str]) -> Text:
    """The dashes of a list look like minus signs. They are none if every constraint has one, and
    one stands where a minus would not, as in `- x >= 0`."""
    relations = [line for line in str(text).split("\n") if re.search("[<>≤≥]", line)]
    if not relations or not all(map(_DASH.match, relations)):
        return text
    if not _DASHED_BOUND.search(str(text)):
        if len(relations) > 1:
            notes.append("The dashes that start the constraints are read as minus signs.")
        return text
    notes.append("The marks that start the lines are read as those of a list, and not as signs.")
    return text.without(_DASH.pattern)


def _statements(text: Text, notes: list[str]) -> Iterator[_Statement]:
    current, names = _Statement("", []), short_names(str(text))
    for whole in text.lines():
        code = _CODE.match(str(whole))
        line = whole[: code.end() if code else 0]
        if current.keyword == "table" and _is_in_table(line, whole, current):
            current.rows += [line] if re.search(r"\w", str(line)) else []
            continue
        keyword, rest = _declaration(line) if current.depth <= 0 else ("", line)
        silent = _RULE.fullmatch(str(line)) or _LEGEND.fullmatch(str(line))
        tokens = [] if silent else _tokens(rest, names, notes)
        if tokens[1:] and _opens_a_block(tokens):
            tokens = [token for token in tokens if not token.means("{")]
        goes_on = current.depth > 0 or continues(current.tokens, tokens)
        if current.keyword == "table" or (trimmed(tokens) and (keyword or not goes_on)):
            yield from [current] if current.tokens else []
            current = _Statement(keyword, [])
        current.extend(tokens if trimmed(tokens) else [])
    yield from [current] if current.tokens else []


def _declaration(line: Text) -> tuple[str, Text]:
    """The keyword that starts a declaration, if any, and the rest of the line."""
    match = _DECLARATION.match(str(line))
    if not match or not (keyword := DECLARATIONS.get(match[1].lower())):
        return "", line
    rest = line[match.end() :]
    shape = r"[^=]{0,40}=" if match[1].lower() == "let" else _SHAPES.get(keyword, "")
    return (keyword, rest) if re.match(shape, str(rest)) else ("", line)


def _opens_a_block(tokens: Sequence[Token]) -> bool:
    """Whether the line's only brace follows "subject to", and so holds the constraints."""
    braces = [k for k, token in enumerate(tokens) if token.means("{", "}")]
    before = trimmed(tokens[: braces[0]], "SUCH") if len(braces) == 1 else []
    return bool(before) and before[-1].means("subject to")


def _tokens(line: Text, names: set[str], notes: list[str]) -> list[Token]:
    if bullet := _BULLET.match(str(line)):
        line = line[bullet.end() :]
    return with_keywords(lex(line, True, notes), names)


def _is_in_table(line: Text, whole: Text, table: _Statement) -> bool:
    """A table runs to a blank line, or to a line that starts with a keyword."""
    if not str(line).strip():
        return bool(str(whole).strip()) or not table.rows
    return not (_declaration(line)[0] or re.match(r"(?i)\s*m(in|ax)imi[sz]e\b", str(line)))


def _comment_title(text: Text) -> str:
    first = re.match(r"\s*#+[ \t]*(.*)", str(text[:1000]))
    return first[1].strip() if first and not first[1].startswith("symopt ") else ""


def _title_length(statements: Sequence[_Statement]) -> int:
    """How many of the first lines are only words."""
    for k, statement in enumerate(statements):
        tokens = statement.tokens
        relation = find(tokens, lambda t: t.kind == "RELATION" and str(t.text) != "in")
        if statement.keyword or relation is not None or (k and tokens[-1].means(*DOMAINS)):
            return k
        if _is_objective(statement) and not _is_motto(tokens, statements[k + 1 :]):
            return k
    return len(statements)


def _is_motto(tokens: Sequence[Token], later: Sequence[_Statement]) -> bool:
    """Whether "Maximize profit" is a title: a real objective follows, and profit is no variable."""
    names = {token.value for token in tokens if token.kind == "NAME"}
    if not names or min(map(len, names)) < 3 or any(token.kind == "SIGN" for token in tokens):
        return False
    used = any(token.value in names for statement in later for token in statement.tokens)
    return not used and any(map(_is_objective, later))


def _is_objective(statement: _Statement) -> bool:
    try:
        return sense_position(leading_label(statement.tokens)[1]) is not None
    except InputError:
        return False
