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
_NAME_PARTS = ("NAME", "QUOTED", "SCRIPT", "NUMBER", "OPEN", "CLOSE")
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


# Before the mathematics


def leading_label(tokens: Sequence[Token]) -> tuple[Named | None, list[Token]]:
    """The name before a colon, if any, and the row without it or a number such as (P) or 1."""
    tokens = without_numbering(trimmed(tokens))
    colon = find(tokens, lambda token: token.kind in ("SUCH", "RELATION"))
    if not colon or not tokens[colon].means(":"):
        return None, tokens
    head, rest = trimmed(tokens[:colon]), trimmed(tokens[colon + 1 :])
    if not head or any(token.means(*_HEADS, "either") for token in head):
        return None, tokens
    if all(token.kind in ("WORDS", "KEY", "NUMBER", "STOP") for token in head) or _is_phrase(head):
        return Named(text_of(head), " ".join(str(token.text) for token in head), literal=True), rest
    if head[0].kind not in ("NAME", "QUOTED", "ACCENT") or find(head, lambda t: t.kind == "SIGN"):
        return None, tokens
    name = parse_tokens(head)
    name = name.head if isinstance(name, Apply) else name
    return name if isinstance(name, Named) else Named(name.text, str(name.text), literal=True), rest


def without_numbering(tokens: list[Token]) -> list[Token]:
    for k, token in enumerate(tokens[:-1][:5]):  # 1. or a) or C4) or R_1 ->
        if k and (
            token.means(")")
            or (k in (1, 3) and token.kind == "STOP" and not _is_wordy(tokens[1:k]))
        ):
            return trimmed(tokens[k + 1 :])
        if (
            k > 1
            and token.means("->")
            and tokens[0].value in "RC"
            and has_relation(tokens[k + 1 :])
        ):
            return trimmed(tokens[k + 1 :])
        if token.kind not in ("NUMBER", "NAME", "SCRIPT", "WORDS"):
            break
    if (
        tokens[2:]
        and tokens[0].means("[")
        and tokens[1].means("min", "max")
        and tokens[2].means("]")
    ):
        return [tokens[1], *tokens[3:]]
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
        if found := _sign_of_all(tokens, position):
            kept.append(found[0])
            end = found[1]
        elif token.kind == "WORDS":
            end = _after_words(tokens, position, kept, notes)
        elif token.kind == "OPEN" and token.value in ("(", "[") and _ends_row(tokens, end):
            role, inside = _role(kept, tokens[position:end], doubts), tokens[position + 1 : end - 1]
            if role == "clause":
                kept += [Token("COMMA", ",", token.text), *without_remarks(inside, notes, doubts)]
            elif role == "factor":
                kept += tokens[position:end]
            else:
                kept = trimmed(kept[:-1]) if kept and kept[-1].kind == "DOTS" else kept
                if labels is not None and _is_plain_name(inside):
                    labels.append(text_of(inside))
        else:
            kept += tokens[position:end]
        position = end
    if (
        kept
        and tokens[-1].kind == "WORDS"
        and (kept := trimmed(kept))[1:]
        and kept[-1].means("<-", "->")
    ):
        kept.pop()  # it pointed at a remark
    return _without_margin(trimmed(kept), doubts)


def _is_plain_name(tokens: Sequence[Token]) -> bool:
    wordy = bool(tokens) and (tokens[0].kind in ("WORDS", "KEY") or _is_phrase(tokens))
    return wordy and _WORDS.fullmatch(str(text_of(tokens))) is not None


def _without_margin(tokens: list[Token], doubts: list[Text]) -> list[Token]:
    """Without a name that stands apart after the right side, such as the row's multiplier."""
    start = next((k for k in reversed(range(len(tokens))) if tokens[k].kind not in _NAME_PARTS), 0)
    name, before = tokens[start + 1 :], _solid(tokens[max(0, start - 20) : start])
    if not start or not _LABEL.fullmatch(f"({text_of(name)})" if name else "") or not before:
        return tokens
    mark, row = tokens[start], trimmed(tokens[:start])
    ranged = find(row, lambda token: token.kind in ("SUCH", "COMMA")) is not None
    if not before[-1].ends_operand or not has_relation(row) or name[0].kind == "NUMBER":
        return tokens
    if mark.means("<-") or (mark.means(":") and not ranged):
        return row
    if mark.kind != "GAP":
        return tokens
    doubts += [] if "quad" in space_between(before[-1], name[0]) else [text_of(name)]
    return row


def _sign_of_all(tokens: Sequence[Token], position: int) -> tuple[Token, int] | None:
    """`all variables >= 0` as the word nonnegative, and where it ends."""
    word = tokens[position]
    if word.kind not in ("WORDS", "NAME") or folded(word.value) not in EVERY_VARIABLE:
        return None
    for k in range(position, min(position + 8, len(tokens) - 1)):
        token = tokens[k]
        if token.means(*_SIGN_WORDS):
            end = k + 1 + (tokens[k + 1].kind == "GAP")
            if end < len(tokens) and tokens[end].means("0"):
                text = word.text.through(tokens[end].text)
                return Token("KEY", _SIGN_WORDS[token.value], text), end + 1
        if token.kind != "GAP" and (len(token.value) == 1 or folded(token.value) not in FILLERS):
            break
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
    if _is_wordy(inside) or (inside and all(token.means("*") for token in inside)):
        return "label"
    last = _solid(before[-20:])[-1:]
    if not last or not (
        last[0].ends_operand or last[0].kind in ("COMMA", "STOP") or last[0].means(*DOMAINS)
    ):
        return "factor"
    if has_relation(inside) or any(token.means("for", *DOMAINS) for token in inside):
        return "clause"
    if not before[-1].ends_operand or before[-1].kind == "DOTS":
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
    last = _solid(before[-20:])[-1:]
    unfinished = any(token.kind in _OPERATORS and not token.means("<-", "->") for token in last)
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
