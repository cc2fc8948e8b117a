"""What the lexer does after _ and ^: an index, a label, a mark or an exponent."""

import re
from typing import TYPE_CHECKING

from symopt._model.keywords import FUNCTIONS
from symopt._read import vocabulary as words
from symopt._read.tex import Cursor
from symopt._read.text import Text

if TYPE_CHECKING:
    from symopt._read.lexer import Lexer

_CALL = r"-?([a-z]+)\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_UPRIGHT = r"\\(?:text|math)[a-z]*\s*\{([A-Za-z0-9]+)\}"


def read_subscript(lexer: "Lexer", cursor: Cursor, sign: Text) -> None:
    """The bracket round a subscript is "_". In it, no run of letters is a keyword."""
    on_operator = bool(lexer.tokens) and lexer.tokens[-1].kind in ("FUNCTION", "KEY")
    lexer.emit("SCRIPT", "_", sign)
    cursor.take(r"\s*")
    start = cursor.position
    unbraced = r"[0-9]+(?=[A-Za-z]_[0-9])|[A-Za-z0-9]+" if lexer.plain else "[0-9]+"
    if (lexer.plain or not on_operator) and (run := cursor.take(unbraced)):
        lexer.emit("NUMBER" if run[0].isdigit() else "NAME", run[0], cursor.since(start))
    elif word := cursor.take(
        rf"{_UPRIGHT}|\{{\s*(?:{_UPRIGHT}|\\rm ([A-Za-z]+)|\\(max|min))\s*\}}"
    ):
        lexer.emit("QUOTED", word[word.lastindex or 0], cursor.since(start))
    elif run := cursor.take(r"\{([A-Za-z0-9]+)\}"):
        lexer.emit("OPEN", "_", cursor.since(start)[:1])
        for piece in re.finditer("[0-9]+|.", run[1]):
            text = cursor.since(run.start(1))[piece.start() : piece.end()]
            lexer.emit("NUMBER" if piece[0].isdigit() else "NAME", piece[0], text)
        lexer.emit("CLOSE", "", cursor.since(start)[-1:])
    else:
        lexer.group(cursor.argument(), cursor.since(start), ("_", ""))


def read_superscript(lexer: "Lexer", cursor: Cursor, sign: Text) -> None:
    """In plain text the sign is ^^, since a^b^c and 2^x_1 nest to the right."""
    cursor.take(r"\s*")
    start = cursor.position
    if lexer.plain and not cursor.sees(r"\{"):
        if marks := cursor.take(r"[-+]+(?![-+0-9.A-Za-z(])|\*+|T\b"):
            lexer.emit("MARK", marks[0], sign.through(cursor.since(start)))
        else:
            lexer.emit("SCRIPT", "^^", sign)
            if (call := cursor.sees(_CALL)) and call[1] in FUNCTIONS:  # 2^exp(x)
                cursor.position = call.end()
                lexer.group(cursor.since(start))
    elif not _is_limit(lexer) and cursor.take(r"[-−]?[0-9]+\.[0-9]+|[-−][0-9]+|[0-9]{2,}"):
        lexer.notes.append(
            f"The exponent {cursor.since(start)} has no braces; all of it is raised."
        )
        lexer.emit("SCRIPT", "^", sign)
        lexer.group(cursor.since(start))
    elif mark := _mark(lexer, cursor):
        lexer.emit("MARK", mark, sign.through(cursor.since(start)))
    else:
        cursor.position = start
        lexer.emit("SCRIPT", "^", sign)
        lexer.argument(cursor)


def _is_limit(lexer: "Lexer") -> bool:
    return lexer.function_end == len(lexer.tokens)


def _mark(lexer: "Lexer", cursor: Cursor) -> str | None:
    """A star, a transpose, the (2) of an iterate or a word in upright letters: no exponent."""
    braced, content = cursor.sees(r"\{"), str(cursor.argument())
    if content in words.COMMANDS and not braced:
        content += str(cursor.argument())
    content = re.sub(r"[\s{}]|\\[!,]", "", content)
    if content in words.SUPERSCRIPT_MARKS:
        return words.SUPERSCRIPT_MARKS[content]
    last = lexer.tokens[-1] if lexer.tokens else None
    scripted = any(token.means("_") for token in lexer.tokens[-2:]) or (last and last.means(""))
    if (
        not last
        or not (scripted or (last.kind == "NAME" and last.value != "e"))
        or _is_limit(lexer)
    ):
        return None
    if re.fullmatch(r"\((?:[0-9]+|[i-n])\)", content):
        return content
    word = re.fullmatch(r"\\(?:text(?:rm|it)?|mathrm|mathit|rm)([A-Za-z]\w*)|\\(max|min)", content)
    return word[1] or word[2] if word else None
