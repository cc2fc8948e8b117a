"""In plain text every word starts out as a name. These are the words that are something else."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from symopt._model.keywords import folded
from symopt._read.lexer import lex
from symopt._read.remarks import has_relation
from symopt._read.tokens import Token, find, text_of
from symopt._read.vocabulary import (
    DOMAINS,
    FILLERS,
    RESTRICTING_WORDS,
    SHORT_WORDS,
    is_condition_word,
)

_DOUBTFUL = "|".join([*SHORT_WORDS, *RESTRICTING_WORDS])
_AS_NAME = re.compile(
    rf"(?i)[-+*/][ \t]*[0-9.]*\b({_DOUBTFUL})\b|\b({_DOUBTFUL})[ \t]*[<>=≤≥*^)]|\b(st|sa)[ \t]*,"
    rf"|(?<![\w^])[0-9]+[ \t]*({_DOUBTFUL})[ \t]*\+"
)
_LINKING_WORDS = ("that", "following", "to", "of", "subject")
_PRODUCT = re.compile(r"(?!.*(.).*\1)[xyz]{2,3}|(?:[xyz][0-9]+){2,}")
_INDEXED = re.compile(r"([A-Za-z])(i|j|ij)")


def short_names(text: str) -> set[str]:
    """Those of st, int, over and the like that a text plainly uses as variables.

    >>> short_names("max x + st"), short_names("max x st -x <= 1")
    ({'st'}, set())
    """
    return {match[match.lastindex or 0] for match in _AS_NAME.finditer(text)}


def with_keywords(line: Sequence[Token], names: set[str]) -> list[Token]:
    """A line with its short keywords, other than `names`, and with its phrases made keywords."""
    found = list(line)
    for k, token in enumerate(line):
        word = _word(token)
        if word.lower() in SHORT_WORDS and word not in names and _stands_free(line, k):
            found[k] = token._replace(kind="KEY", value=SHORT_WORDS[word.lower()])
    return list(_with_phrases(_with_fillers(found), names))


def _with_fillers(line: list[Token]) -> list[Token]:
    """The words round the domain of `x, y must be integer numbers` are no names."""
    for k in (k for k, token in enumerate(line) if token.means(*DOMAINS)):
        start, end = k, k + 1
        while start > 1 and _is_filler(line[start - 1]) and line[start - 2].ends_operand:
            start -= 1
        while k and end < len(line) and _is_filler(line[end]):
            end += 1
        for at in (*range(start, k), *range(k + 1, end if end == len(line) else 0)):
            line[at] = line[at]._replace(kind="WORDS")
    return line


def _is_filler(token: Token) -> bool:
    return len(word := folded(_word(token))) > 1 and word in FILLERS


def _word(token: Token) -> str:
    """A name as it was typed. That of `that` is two tokens: a hat and a t."""
    return str(token.text) if token.kind in ("NAME", "ACCENT") else ""


def _stands_free(line: Sequence[Token], k: int) -> bool:
    """Whether a short word stands where its keyword would."""
    before, after = line[max(0, k - 2) : k], line[k + 1 : k + 2]
    if after and after[0].kind in ("SCRIPT", "MARK", "RELATION", "TIMES"):
        return False
    if SHORT_WORDS[line[k].value.lower()] not in DOMAINS:
        return not before or before[-1].ends_operand or before[-1].kind in ("COMMA", "STOP")
    if not before:
        return bool(after) and after[0].kind in ("NAME", "QUOTED")
    coefficient = before[-1].kind == "NUMBER" and before[0].kind not in ("SCRIPT", "RELATION")
    ends = not after or after[0].kind in ("COMMA", "STOP", "SUCH", "KEY")
    return ends and not coefficient and before[-1].kind not in ("SIGN", "TIMES", "RELATION")


def _with_phrases(line: list[Token], names: set[str]) -> Iterator[Token]:
    """On an objective's line, "given that" or "subject to the following constraints" is one word,
    and the words of "minimize the cost 3x" are a label."""
    sense = find(line, lambda token: token.means("min", "max", "minimize", "maximize"))
    position = 0
    while position < len(line):
        token, end = line[position], position + 1
        restricts = (
            sense is not None
            and position > sense + 1
            and folded(_word(token)) in RESTRICTING_WORDS
            and token.value not in names
            and (line[position - 1].ends_operand or line[position - 1].kind == "COMMA")
        )
        if restricts or token.means("subject to"):
            while end < len(line) and _is_linking(line, end):
                end += 1
            if (
                restricts
                and line[end:]
                and line[end].kind == "OPEN"
                and not has_relation(line[end:])
            ):
                yield token._replace(kind="KEY", value="subject to")
                token = token._replace(kind="RELATION", value="in")  # on [0, 2]
            elif end == len(line) or line[end].kind not in ("RELATION", "TIMES", "SCRIPT"):
                token = Token("KEY", "subject to", text_of(line[position:end]))
        yield token
        if position == sense:
            while end < len(line) and len(_word(line[end])) > 2:
                end += 1
            if end > position + 1 and line[end:] and line[end].kind == "NUMBER":
                words = text_of(line[position + 1 : end])
                yield from (Token("QUOTED", str(words), words), Token("SUCH", ":", words))
            else:
                end = position + 1
        position = end


def _is_linking(line: Sequence[Token], k: int) -> bool:
    word, after = folded(_word(line[k])), line[k + 1 : k + 2]
    if after and after[0].kind in ("RELATION", "TIMES", "SCRIPT", "SIGN", "COMMA"):
        return line[k].means("subject to")
    wordy = len(word) > 2 and (word in FILLERS or is_condition_word(word))
    return wordy or word in _LINKING_WORDS or line[k].means("subject to")


def with_spellings(
    rows: Sequence[list[Token]], declared: set[str], notes: list[str]
) -> list[list[Token]]:
    """What only the whole problem shows: xy is a product unless it is declared or bounded, the xj
    of `xj >= 0` is x_j, and the y of `x >= 0 y enteros` is Spanish."""
    stated = {t.value for row in rows for k, t in enumerate(row) if _is_listed(row, k)}
    used = {str(token.text) for row in rows if not _lists_names(row) for token in row}
    families = {a.value for row in rows for a, b in pairwise(row) if b.means("_")}
    conjunctions = {"y", "e"} - {
        token.value for row in rows for k, token in enumerate(row) if not _joins(row, k)
    }
    respelled: list[list[Token]] = []
    for row in rows:
        respelled.append(found := [])
        for k, token in enumerate(row):
            word = str(token.text) if token.kind == "NAME" and not _is_script(row, k) else ""
            word = "" if word in declared else word
            indexed = _INDEXED.fullmatch(word)
            if _PRODUCT.fullmatch(word) and word not in stated and not _is_marked(row, k):
                found += lex(token.text)
                notes.append(f"{word} is read as a product. For one name, write it in quotes.")
            elif indexed and indexed[1] in families and word not in used:
                found += lex(token.text.standing_for(f"{indexed[1]}_{{{indexed[2]}}}"))
            elif word in conjunctions:
                found.append(token._replace(kind="KEY", value="and"))
            else:
                found.append(token)
    return respelled


def _lists_names(row: Sequence[Token]) -> bool:
    """Whether a row does no arithmetic: it declares names, bounds them or gives their domains."""
    arithmetic = any(
        (second.kind in ("SIGN", "TIMES") and first.ends_operand)
        or (first.kind == "NUMBER" and second.kind == "NAME")
        for first, second in pairwise(row)
    )
    return not arithmetic and not any(t.means("min", "max", "minimize", "maximize") for t in row)


def _is_listed(row: Sequence[Token], k: int) -> bool:
    """Whether a name has a sign or a domain of its own."""
    if row[k].kind != "NAME" or (k and not row[k - 1].means(",", ";", "subject to", *DOMAINS)):
        return False
    after = row[k + 1 : k + 3]
    signed = [token.value for token in after] == [">=", "0"]
    return signed or not after or after[0].means(",", "in", *DOMAINS)


def _is_script(row: Sequence[Token], k: int) -> bool:
    return k > 0 and row[k - 1].means("_")


def _is_marked(row: Sequence[Token], k: int) -> bool:
    """Whether a name has an index, or is a label."""
    return bool(row[k + 1 : k + 2]) and row[k + 1].means("_", "[", ":")


def _joins(row: Sequence[Token], k: int) -> bool:
    """Whether a token stands between the end of a bound and the start of something else."""
    kinds = [token.kind for token in row[max(0, k - 2) : k + 2]]
    return kinds[:3] == ["RELATION", "NUMBER", "NAME"] and kinds[3:] in (["NAME"], ["KEY"])
