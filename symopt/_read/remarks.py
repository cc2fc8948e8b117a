"""Telling a row's mathematics from the labels and remarks around it."""

import re
from collections.abc import Sequence
from typing import Literal

from symopt._model.keywords import folded
from symopt._read.formula import parse_tokens
from symopt._read.text import Text
from symopt._read.tokens import Token, closing, find, outside_brackets, text_of, trimmed
from symopt._read.tree import Apply, Named
from symopt._read.vocabulary import DOMAINS, EVERY_VARIABLE, FILLERS, MULTIPLIERS

_LABEL = re.compile(
    r"[(\[]\s*(?:(?P<number>[0-9]+[a-d]?)|[A-Za-z]+[0-9]*|\\?[A-Za-z]+_\{?\w+\}?|\\[a-z]+)\s*[)\]]"
)
_WORDS = re.compile(r"(?:[\w .-]|\\_){1,30}")
_OPERATORS = ("SIGN", "TIMES", "RELATION", "SCRIPT")
_HEADS = ("minimize", "maximize", "subject to")
_SIGN_WORDS = {">=": "nonnegative", "<=": "nonpositive"}


def space_between(first: Token, second: Token) -> str:
    """What was typed between two tokens and then dropped."""
    if first.text.buffer is not second.text.buffer:
        return ""
    typed = first.text.buffer.string[first.text.end : second.text.start]
    return typed.replace("\\left", "").strip("{}")


def has_relation(tokens: Sequence[Token]) -> bool:
    return find(tokens, lambda token: token.kind == "RELATION") is not None


def _solid(tokens: Sequence[Token]) -> list[Token]:
    return [token for token in tokens if token.kind != "GAP"]


def words_as_names(tokens: Sequence[Token], known: set[str]) -> list[Token]:
    r"""A lone word is a name if it stands next to an operator, as in 3x + \text{cost}, or if it is
    `known` to do so elsewhere. Words found to be names are added to `known`."""
    found = list(tokens)
    solid = [k for k, token in enumerate(tokens) if token.kind != "GAP"]
    kinds = ["", *(tokens[k].kind for k in solid), ""]
    remark_end = -1
    for before, k, after in zip(kinds, solid, kinds[2:], strict=False):
        token = tokens[k]
        if token.means("(") and k > remark_end and _opens_a_remark(tokens, k):
            remark_end = closing(tokens, k)
        if token.kind != "WORDS" or k < remark_end or "WORDS" in (before, after):
            continue
        if folded(token.value) in EVERY_VARIABLE or not token.value[0].isalpha():
            continue
        unit = before == "NUMBER" and token.text.buffer.string[token.text.start - 1] == " "
        label = after == "SIGN" and (
            tokens[k + 1].kind == "GAP" or (unit and has_relation(tokens[:k]))
        )
        if before in _OPERATORS or (after in _OPERATORS and not label) or token.value in known:
            known.add(token.value)
            found[k] = token._replace(kind="NAME" if token.value.isalpha() else "QUOTED")
    return found


def _opens_a_remark(tokens: Sequence[Token], position: int) -> bool:
    r"""Whether a bracket follows a wide space, or is itself part of a \text."""
    following = tokens[position + 1 : position + 2]
    in_text = following and following[0].text.start == tokens[position].text.end
    set_off = (
        position > 1 and tokens[position - 1].kind == "GAP" and has_relation(tokens[:position])
    )
    return bool((in_text and following[0].kind == "WORDS") or set_off)


# Before the mathematics


def leading_label(tokens: Sequence[Token]) -> tuple[Named | None, list[Token]]:
    """The name before a colon, if any, and the row without it or a number such as (P) or 1."""
    tokens = _without_numbering(trimmed(tokens))
    colon = find(tokens, lambda token: token.kind in ("SUCH", "RELATION"))
    if not colon or not tokens[colon].means(":"):
        return None, tokens
    head, rest = trimmed(tokens[:colon]), trimmed(tokens[colon + 1 :])
    if not head or any(token.means(*_HEADS, "either") for token in head):
        return None, tokens
    if all(token.kind in ("WORDS", "KEY", "NUMBER") for token in head) or _is_phrase(head):
        return Named(text_of(head), " ".join(str(token.text) for token in head), literal=True), rest
    if head[0].kind not in ("NAME", "QUOTED", "ACCENT") or find(head, lambda t: t.kind == "SIGN"):
        return None, tokens
    name = parse_tokens(head)
    name = name.head if isinstance(name, Apply) else name
    return name if isinstance(name, Named) else Named(name.text, str(name.text), literal=True), rest


def _without_numbering(tokens: list[Token]) -> list[Token]:
    if len(tokens) > 2 and tokens[0].kind in ("NUMBER", "NAME") and tokens[1].means(")", "."):
        return trimmed(tokens[2:])
    if not tokens or not tokens[0].means("(", "[") or (end := closing(tokens)) == len(tokens):
        return tokens
    rest = tokens[end + 1 :]
    label = _LABEL.fullmatch(str(text_of(tokens[: end + 1])))
    apart = not rest or rest[0].kind in ("GAP", "KEY", "SUCH") or rest[0].means("max", "min")
    numbered = label and label["number"] and rest and space_between(tokens[end], rest[0])
    if _is_wordy(tokens[1:end]) or (label and apart) or (numbered and rest[0].kind != "RELATION"):
        rest = trimmed(rest)
        return trimmed(rest[1:]) if rest and rest[0].means(":") else rest
    return tokens


def _is_phrase(tokens: Sequence[Token]) -> bool:
    """Several words of plain text, such as `max hours`."""
    wordy = all(token.kind in ("NAME", "FUNCTION", "KEY", "NUMBER") for token in tokens)
    spaced = all(map(space_between, tokens, tokens[1:]))
    return (
        wordy
        and spaced
        and len(tokens) > 1
        and any(len(t.value) > 2 and t.kind != "NUMBER" for t in tokens)
    )


def _is_wordy(tokens: Sequence[Token]) -> bool:
    return any(
        (token.kind == "WORDS" and folded(token.value) not in FILLERS) or token.means(*_HEADS)
        for token in tokens
    )


# After it


def without_remarks(
    tokens: Sequence[Token], notes: list[str], doubts: list[Text], labels: list[Text] | None = None
) -> list[Token]:
    """The row without its labels and remarks.

    A name in brackets that only a space sets off goes into `doubts`: it may be a factor.
    A few plain words in brackets go into `labels`.
    """
    kept: list[Token] = []
    position = 0
    while position < len(tokens):
        token, end = tokens[position], closing(tokens, position) + 1
        if sign := _sign_of_all(tokens, position):
            kept.append(sign)
            end = (
                position
                + 1
                + next(k for k, t in enumerate(tokens[position:]) if t.kind == "NUMBER")
            )
        elif token.kind == "WORDS":
            end = _after_words(tokens, position, kept, notes)
        elif token.kind == "OPEN" and token.value in ("(", "[") and _ends_row(tokens, end):
            role = _role(kept, tokens[position:end], doubts)
            if role == "clause":
                inside = without_remarks(tokens[position + 1 : end - 1], notes, doubts)
                kept += [Token("COMMA", ",", token.text), *inside]
            elif role == "factor":
                kept += tokens[position:end]
            elif labels is not None and end - position > 2:
                words = text_of(tokens[position + 1 : end - 1])
                wordy = tokens[position + 1].kind in ("WORDS", "KEY") or _is_phrase(
                    tokens[position + 1 : end - 1]
                )
                labels += [words] if wordy and _WORDS.fullmatch(str(words)) else []
        else:
            kept += tokens[position:end]
        position = end
    return trimmed(kept)


def _sign_of_all(tokens: Sequence[Token], position: int) -> Token | None:
    """`all variables >= 0` is the word nonnegative."""
    word = tokens[position]
    if word.kind in ("WORDS", "NAME") and folded(word.value) in EVERY_VARIABLE:
        near = _solid(tokens[position : position + 12])
        rest = [
            t
            for t in near
            if t.kind not in ("WORDS", "NAME")
            or len(t.value) == 1
            or folded(t.value) not in FILLERS
        ]
        if len(rest) > 1 and rest[0].means(*_SIGN_WORDS) and rest[1].means("0"):
            return Token("KEY", _SIGN_WORDS[rest[0].value], word.text.through(rest[1].text))
    return None


def _ends_row(tokens: Sequence[Token], position: int) -> bool:
    following = _solid(tokens[position : position + 20])
    if not following or following[0].kind in ("COMMA", "STOP", "KEY", "WORDS"):
        return True
    return following[0].means("(", "for") and bool(
        space_between(tokens[position - 1], following[0])
    )


def _role(
    before: Sequence[Token], group: Sequence[Token], doubts: list[Text]
) -> Literal["label", "clause", "factor"]:
    """What a bracket that ends a row is. A clause is such as (i = 1, 2) or (integer)."""
    inside, text = group[1:-1], text_of(group)
    if _is_wordy(inside):
        return "label"
    last = _solid(before[-20:])[-1:]
    if not last or not (
        last[0].ends_operand or last[0].kind in ("COMMA", "STOP") or last[0].means(*DOMAINS)
    ):
        return "factor"
    if has_relation(inside) or any(token.means("for", *DOMAINS) for token in inside):
        return "clause"
    if not before[-1].ends_operand:
        arithmetic = any(token.kind in ("SIGN", "TIMES", "FRACTION") for token in inside)
        return "factor" if arithmetic else "label"
    label = _LABEL.fullmatch(str(text))
    if not space_between(before[-1], group[0]) or not (label or _is_phrase(inside)):
        return "factor"
    doubts += [text] if label and not label["number"] else []
    return "label"


def _after_words(
    tokens: Sequence[Token], start: int, before: Sequence[Token], notes: list[str]
) -> int:
    """Past a filler, a label in words that starts a row, or a remark."""
    if folded(tokens[start].value) in FILLERS:
        return start + 1
    if before:
        return _after_remark(tokens, start, before, notes)
    end = next((k for k in range(start, len(tokens)) if tokens[k].kind != "WORDS"), len(tokens))
    if end < len(tokens) and tokens[end].kind in ("SIGN", "TIMES", "SCRIPT"):
        raise _misplaced(tokens[end - 1])
    return end


def _after_remark(
    tokens: Sequence[Token], start: int, before: Sequence[Token], notes: list[str]
) -> int:
    """A remark runs to the next comma or conjunction that has mathematics after it."""
    rest = tokens[start:]
    stops = (
        k
        for k, token in outside_brackets(rest)
        if (token.kind == "COMMA" or token.means("and", "for", "subject to", "penalty"))
        and (following := trimmed(rest[k + 1 : k + 6]))
        and following[0].kind != "WORDS"
    )
    remark = rest[: next(stops, len(rest))]
    maths = any(t.kind != "OPEN" and (t.starts_operand or t.kind in _OPERATORS) for t in remark)
    apart = before[-1].kind in ("GAP", "COMMA", "STOP", "KEY")
    unfinished = any(token.kind in _OPERATORS for token in _solid(before[-20:])[-1:])
    in_words = (
        before[0].kind == "KEY" and not before[0].means(*DOMAINS) and not has_relation(before)
    )
    qualifies = before[-1].kind == "NAME" and before[-1].value in ("i", "j", "k")  # i odd
    if (
        unfinished
        or in_words
        or qualifies
        or (maths and not apart)
        or folded(remark[0].value) in MULTIPLIERS
    ):
        raise _misplaced(remark[0])
    if has_relation(remark) or any(token.means("if", *DOMAINS) for token in remark):
        notes.append(f"The remark {text_of(remark).quoted()} is not read as a constraint.")
    return start + len(remark)


def _misplaced(word: Token) -> Exception:
    return word.text.error(
        f"the word {word.text.quoted()} cannot stand inside a formula",
        "Put a remark in brackets, at the end of its row.",
    )
