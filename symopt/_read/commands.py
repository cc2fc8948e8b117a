r"""What the lexer does with TeX's commands, and with the words inside \text."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from symopt._model.keywords import FUNCTIONS, keyword_at
from symopt._read import vocabulary as words
from symopt._read.tex import COMMAND, LENGTH, Cursor
from symopt._read.text import Text
from symopt._read.tokens import Token

if TYPE_CHECKING:
    from symopt._read.lexer import Lexer

_UNREAD = "|".join(re.escape(name) for name, count in words.DROPPED_ARGUMENTS.items() if count == 1)
_BETWEEN_WORDS = rf"(?:[\s~*_{{}}]|(?:{_UNREAD})\{{[^{{}}]*\}}|{COMMAND})*"
_ONLY_MATHS = r"(?:[-+=<>≤≥−0-9.,/_^{}\s]|[A-Za-z](?![A-Za-z.]))+"


def lex_words(text: Text) -> list[Token]:
    """Running text as keywords, other words and punctuation."""
    tokens, cursor = [], Cursor(text)
    while cursor.take(_BETWEEN_WORDS) and not cursor.at_end:
        start = cursor.position
        if found := keyword_at(cursor.string, start, in_text=True):
            kind, (value, cursor.position) = "KEY", found
        elif word := cursor.take(r"[^\W_]+(?:(?:\\_|[-.'’])[^\W_]+)*"):
            kind, value = "WORDS", word[0].replace("\\", "")
        else:
            cursor.position += 1
            sign = cursor.string[start]
            kind, value = words.SIGNS[sign] if sign in ",;.:()" else ("WORDS", sign)
        tokens.append(Token(kind, value, cursor.since(start)))
    return tokens


def read_command(lexer: "Lexer", name: str, cursor: Cursor, start: int) -> None:
    if name + "*" in words.COMMANDS or name + "*" in words.DROPPED_ARGUMENTS:
        cursor.take(r"\*")
    text = cursor.since(start)
    if name in words.DROPPED_ARGUMENTS:
        cursor.option()
        for _ in range(words.DROPPED_ARGUMENTS[name]):
            cursor.argument()
        if name == "\\hspace":
            lexer.emit("GAP", "", text)
    elif name == "\\overline" and (span := cursor.take(r"\{\s*(\w+)\s*,\s*(\w+)\s*\}")):
        lexer.read(text.standing_for(f"{span[1]}, ..., {span[2]}"))  # a range, in some countries
    elif name in words.ACCENTS:
        lexer.emit("ACCENT", words.ACCENTS[name], text)
        lexer.argument(cursor)
    elif name not in words.COMMANDS:
        lexer.emit("UNKNOWN", f"the command {text.quoted()[1:-1]} is not known", text)
    elif role := _ROLES.get(words.COMMANDS[name]):
        role(lexer, cursor, text)


def read_text(lexer: "Lexer", content: Text, bold: bool = False) -> None:
    """Words inside a formula, which may hold formulas again."""
    string = str(content)
    spoken = (
        string != string.strip()
        and string.strip()[:1].isalpha()
        and not re.search("[<>=≤≥]", string)
    )
    if re.fullmatch(r"\s*0\s*(?:--?|/)\s*1\s*", string):
        lexer.keyword("binary", content)
    elif re.fullmatch(_ONLY_MATHS, string) and not spoken:
        lexer.read(content, bold)
    elif function := FUNCTIONS.get(re.sub(r"^arg|\\[,; ]|[\s~]", "", string.lower())):
        lexer.emit("FUNCTION", function, content)
    else:
        parts = content.without(r"\\[hv]?phantom\{[^{}]*\}").split(r"(?<!\\)\$|\\[()]")
        for position, part in enumerate(parts):
            if position % 2:
                lexer.read(part, bold)
            else:
                _read_words(lexer, part)


def _read_words(lexer: "Lexer", text: Text) -> None:
    for token in lex_words(text):
        if token.kind != "KEY":
            lexer.emit(token.kind, token.value, token.text)
            continue
        lexer.keyword(token.value, token.text)
        if token.value == "for" and re.fullmatch(
            _ONLY_MATHS, str(rest := text[token.text.end - text.start :])
        ):
            lexer.read(rest)  # \text{for i = 1, 2}
            return


def _fraction(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    lexer.emit("FRACTION", "", command)
    lexer.argument(cursor)
    lexer.argument(cursor)


def _root(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    lexer.emit("FUNCTION", "sqrt", command)
    if (degree := cursor.option()) is not None:
        lexer.emit("SCRIPT", "^", command)
        lexer.group(degree)
        lexer.function_end = len(lexer.tokens)


def _bold(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    content = cursor.argument()
    if re.fullmatch(r"[A-Za-z. ]{3,}:?", str(content)):
        read_text(lexer, content, bold=True)
    else:
        lexer.read(content, bold=True)


def _transparent(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    lexer.read(cursor.argument())


def _overlay(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    r"""What a slide shows from some step on stays. \only<2>{...} may be replaced by another."""
    if not cursor.take(r"\s*<[0-9+]+->") and cursor.sees(r"\s*<"):
        lexer.emit("UNKNOWN", "what only some slides show cannot be read", command)


def _brace(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    lexer.read(cursor.argument())
    if cursor.take(r"\s*[_^]") and str(cursor.argument()) in words.COMMANDS:
        cursor.argument()


def _stack(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    """What is set under min is its subscript. What is set over = is only a comment."""
    script = cursor.argument()
    lexer.read(cursor.argument())
    if lexer.tokens and lexer.tokens[-1].kind in ("FUNCTION", "KEY"):
        lexer.emit("SCRIPT", "_" if str(command) == "\\underset" else "^", command)
        lexer.group(script, pair=("_", ""))


def _size(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    r"""\left and \bigl say that a bar opens. Other brackets need no help."""
    if cursor.take(r"\s*\."):
        return
    name = str(command)
    kind = "CLOSE" if name == "\\right" else {"t": "OPEN", "l": "OPEN", "r": "CLOSE"}.get(name[-1])
    if (kind or name == "\\middle") and (bar := cursor.take(r"\s*(\\?\||\\[vV]ert\b)")):
        lexer.emit(
            kind or "SUCH", words.BARS[bar[1]] if kind else ":", command.through(cursor.since(0))
        )


def _set(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    letter = cursor.argument().strip()
    if str(letter) in ("R", "Z", "N", "B", "Q"):
        lexer.emit("SET", str(letter), command.through(cursor.since(0)))
    else:
        lexer.read(letter, bold=True)


def _word(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    content = cursor.argument()
    word = re.sub(r"\\([_#$%&{}])", r"\1", str(content))
    phrase = " " in word and "tt" not in str(command)
    if not word or "\\" in word or keyword_at(word, 0) or phrase or re.search("[-+=^]", word):
        read_text(lexer, content)
    else:
        lexer.emit("NAME" if word.isalpha() else "QUOTED", word, command.through(cursor.since(0)))


def _text(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    content, upright = cursor.argument(), str(command) == "\\mathrm"
    if upright and str(content) == "e":
        lexer.emit("CONSTANT", "e", command.through(cursor.since(0)))
    elif upright and re.search(r"(?<!\\)[_^=]|\\[lg]e", str(content)):
        lexer.read(content)
    else:
        read_text(lexer, content, bold=str(command) == "\\textbf")


def _arrow(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    cursor.option()
    cursor.argument()
    lexer.emit("RELATION", "->", command.through(cursor.since(0)))


def _length(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    cursor.take(LENGTH)


def _environment(lexer: "Lexer", cursor: Cursor, command: Text) -> None:
    name = str(cursor.argument())
    opening, body = command.through(cursor.since(0)), cursor.body(name)
    if body is None or name.rstrip("*") not in words.MATRICES:
        fault = "is never ended" if body is None else "cannot stand inside a formula"
        lexer.emit("UNKNOWN", f"{opening.quoted()[1:-1]} {fault}", opening)
        return
    inner, bars, end = Cursor(body), words.MATRICES[name.rstrip("*")], cursor.since(0)[-1:]
    if name == "array" or name.endswith("*"):
        inner.option()
    if name == "array":
        inner.argument()
    if bars:
        lexer.emit("OPEN", bars, opening)
    lexer.emit("MATRIX", name, opening)
    lexer.read(body[inner.position :])
    lexer.emit("END", name, end)
    if bars:
        lexer.emit("CLOSE", bars, end)


_ROLES: dict[str, Callable[["Lexer", Cursor, Text], None]] = {
    "fraction": _fraction, "root": _root, "bold": _bold, "transparent": _transparent,
    "brace": _brace, "stack": _stack, "size": _size, "set": _set, "word": _word, "text": _text,
    "overlay": _overlay, "arrow": _arrow, "length": _length, "environment": _environment,
}  # fmt: skip
