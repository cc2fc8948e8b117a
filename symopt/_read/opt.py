"""Plain text: the .opt format, and what is pasted from a page."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from symopt._model.errors import InputError
from symopt._model.problem import Problem
from symopt._read import declarations
from symopt._read.draft import Draft
from symopt._read.lexer import lex
from symopt._read.numerals import check_commas
from symopt._read.objectives import sense_position
from symopt._read.remarks import has_relation, leading_label
from symopt._read.rows import continues
from symopt._read.text import Text
from symopt._read.tokens import Token, text_of, trimmed
from symopt._read.vocabulary import DOMAINS

_CODE = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^#/%]|/(?!/)|(?<=[0-9])%)*')
_DECLARATION = re.compile(
    r"\s*(set|param(?:eter)?s?|var(?:iable)?s?|assume|table|let)(?::|\s)\s*(?=[^-+*/=<>^,≤≥\s]|-[0-9])",
    re.I,
)
_SHORT_HEADING = re.compile(
    r"\s*(?:st|ST|St)(?:\s*:|\s*$|\s+(?=[\w(]))|\s*(?:end|END|End|bounds|Bounds|BOUNDS):?\s*$"
)
_SHORT_DOMAIN = re.compile(r"\s*(int|bin)\s+(?=[A-Za-z])")
_DECLARERS = {
    "set": declarations.declare_set,
    "par": declarations.declare_parameters,
    "let": declarations.declare_parameters,
    "var": declarations.declare_variables,
    "ass": declarations.assume,
}


@dataclass
class _Line:
    """A statement, with the lines that continue it."""

    keyword: str  # the first three letters of a declaration's, or nothing
    tokens: list[Token]
    rows: list[Text] = field(default_factory=list)  # of a table


def read_opt(text: Text) -> Problem:
    """The problem in a plain text."""
    draft = Draft()
    lines = list(_statements(text, draft.notes))
    title = _comment_title(text)
    start = next((k for k, line in enumerate(lines) if not _is_title(line)), len(lines))
    if start:
        title = title or str(text_of(lines[0].tokens))
    tokens = [token for line in lines[start:] for token in line.tokens]
    _check_exponents(tokens)
    check_commas(tokens)
    for line in lines[start:]:
        if line.keyword == "tab":
            declarations.declare_table(line.tokens, line.rows, draft)
        elif line.keyword:
            _DECLARERS[line.keyword](line.tokens, draft)
        else:
            draft.add(line.tokens)
    if not draft.goals:
        where = text_of(lines[0].tokens) if lines else text
        raise where.error("there is no objective", "Start with a line such as: minimize 2 x + y")
    return draft.problem(title)


def _comment_title(text: Text) -> str:
    first = re.match(r"\s*#+[ \t]*(.*)", str(text[:1000]))
    return first[1].strip() if first and not first[1].startswith("symopt ") else ""


def _statements(text: Text, notes: list[str]) -> Iterator[_Line]:
    current: _Line | None = None
    depth = 0
    for whole in text.lines():
        line = whole[: _CODE.match(str(whole)).end()]  # type: ignore[union-attr]
        string = str(line)
        if current and current.keyword == "tab" and _is_table_row(string, str(whole), current):
            current.rows += [line] if re.search(r"\w", string) else []
            continue
        declared = _DECLARATION.match(string) if depth <= 0 else None
        if (
            declared
            and declared[1].lower() in ("table", "set")
            and not re.search(r"^\s*\w+\s+\w+\s*(=|\[|:?\s*$)", string)
        ):
            declared = None
        tokens = _tokens(line[declared.end() :] if declared else line, notes)
        if (
            current
            and current.keyword != "tab"
            and tokens
            and not declared
            and (depth > 0 or continues(current.tokens, tokens))
        ):
            current.tokens += tokens
        elif trimmed(tokens) or (current and current.keyword == "tab"):
            yield from [current] if current else []
            current, depth = None, 0
            if trimmed(tokens):
                keyword = declared[1].lower()[:3] if declared else ""
                current = _Line(keyword, trimmed(tokens, "SUCH") if keyword == "tab" else tokens)
        depth += sum((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens)
    yield from [current] if current else []


def _tokens(line: Text, notes: list[str]) -> list[Token]:
    if heading := _SHORT_HEADING.match(str(line)):
        return [Token("KEY", "subject to", line), *lex(line[heading.end() :], True, notes)]
    if word := _SHORT_DOMAIN.match(str(line)):
        domain = "integer" if word[1] == "int" else "binary"
        return [Token("KEY", domain, line), *lex(line[word.end() :], True, notes)]
    return lex(line.without(r"^\s*[•·▪◦]") if "•" in str(line[:20]) else line, True, notes)


def _is_table_row(code: str, whole: str, table: _Line) -> bool:
    """A table runs to a blank line, or to a line that starts with a keyword."""
    if not code.strip():
        return bool(whole.strip()) or not table.rows
    return not (
        _DECLARATION.match(code) or re.match(r"\s*(m(in|ax)imi[sz]e|subject)\b", code, re.I)
    )


def _is_title(line: _Line) -> bool:
    """Whether a line above the problem is only words."""
    tokens = line.tokens
    if line.keyword:
        return False
    try:
        row = leading_label(tokens)[1]
    except InputError:
        row = tokens
    stated = has_relation(tokens) or any(token.means(*DOMAINS) for token in tokens[-1:])
    return not stated and sense_position(row) is None


def _check_exponents(tokens: list[Token]) -> None:
    """2e1 is twenty, unless e1 is a variable."""
    names = {
        token.value + (after.value if script.means("_") else "")
        for token, script, after in zip(
            tokens, [*tokens[1:], *tokens[:1]], [*tokens[2:], *tokens[:2]], strict=False
        )
        if token.kind == "NAME" and token.value in "eE" and not script.means("^^")
    }
    for token in tokens if names else ():
        match = re.fullmatch(r"([0-9.]+)([eE](?:[0-9]+|(?=[-+])))[-+0-9]*", token.value)
        if token.kind == "NUMBER" and match and match[2] in names:
            hint = f"Write {match[1]}*{match[2]} for a product, or write the number out."
            raise token.text.error(
                f"{token.value} may be a number or hold the variable {match[2]}", hint
            )
