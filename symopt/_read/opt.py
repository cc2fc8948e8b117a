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
from symopt._read.remarks import leading_label
from symopt._read.rows import continues
from symopt._read.text import Text
from symopt._read.tokens import Token, find, text_of, trimmed
from symopt._read.vocabulary import DOMAINS

_CODE = re.compile(r'(?:"(?:[^"\\]|\\.)*"|(?!#|//|(?<!\S)%).)*')  # a line up to its comment
_RULE = re.compile(r"\s*(?:[-=_*~]{3,}|(?i:end|bounds):?)\s*")
_BULLET = re.compile(r"\s*[•▪◦]")
_DECLARATION = re.compile(r"""\s*([A-Za-z]+)(?::\s*|\s+)(?=[\w"]|-[0-9])""")
_SHAPES = {"set": r"\w+\s*:?=", "table": r"[A-Za-z]\w*\s*(\[[^\]]*\])?\s*:?\s*$"}
# Words that are keywords only at the start of a line.
_OPENER = re.compile(r"\s*(?:(?i:(st))(?:\s*:|\s*$|\s+(?=[\w(]))|(int|bin)\s+(?=[A-Za-z]))")
_OPENERS = {"st": "subject to", "int": "integer", "bin": "binary"}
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
    statements = list(_statements(text, draft.notes))
    start = _title_length(statements)
    title = _comment_title(text) or (str(text_of(statements[0].tokens)) if start else "")
    tokens = [token for statement in statements[start:] for token in statement.tokens]
    check_exponents(tokens)
    check_commas(tokens)
    for statement in statements[start:]:
        if statement.keyword == "table":
            declarations.declare_table(trimmed(statement.tokens, "SUCH"), statement.rows, draft)
        elif statement.keyword:
            _DECLARERS[statement.keyword](trimmed(statement.tokens), draft)
        else:
            draft.add(statement.tokens)
    if not draft.goals:
        where = text_of(statements[0].tokens) if statements else text
        raise where.error("there is no objective", "Start with a line such as: minimize 2 x + y")
    return draft.problem(title)


def _statements(text: Text, notes: list[str]) -> Iterator[_Statement]:
    current = _Statement("", [])
    for whole in text.lines():
        code = _CODE.match(str(whole))
        line = whole[: code.end() if code else 0]
        if current.keyword == "table" and _is_in_table(line, whole, current):
            current.rows += [line] if re.search(r"\w", str(line)) else []
            continue
        keyword, rest = _declaration(line) if current.depth <= 0 else ("", line)
        tokens = [] if _RULE.fullmatch(str(line)) else _tokens(rest, notes)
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


def _tokens(line: Text, notes: list[str]) -> list[Token]:
    if bullet := _BULLET.match(str(line)):
        line = line[bullet.end() :]
    if not (word := _OPENER.match(str(line))):
        return lex(line, True, notes)
    opener = Token("KEY", _OPENERS[(word[1] or word[2]).lower()], line[: word.end()].strip())
    return [opener, *lex(line[word.end() :], True, notes)]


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
