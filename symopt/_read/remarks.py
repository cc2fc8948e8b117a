"""Telling a row's mathematics from the labels and remarks around it."""

import re
from collections.abc import Sequence

from symopt._model.keywords import folded
from symopt._read.formula import parse_tokens
from symopt._read.tokens import Token, closing, find, outside_brackets, text_of, trimmed
from symopt._read.tree import Apply, Named
from symopt._read.vocabulary import DOMAINS, FILLERS, MULTIPLIERS

_LABEL = re.compile(
    r"[(\[]\s*(?:[0-9]+[a-z]?|[A-Za-z]+[0-9]*|\\?[A-Za-z]+_\{?\w+\}?|\\[a-z]+)\s*[)\]]"
)
_OPERATORS = ("SIGN", "TIMES", "RELATION", "SCRIPT")


def space_between(first: Token, second: Token) -> str:
    """What was typed between two tokens and then dropped."""
    if first.text.buffer is not second.text.buffer:
        return ""
    return first.text.buffer.string[first.text.end : second.text.start].strip("{}")


def has_relation(tokens: Sequence[Token]) -> bool:
    return find(tokens, lambda token: token.kind == "RELATION") is not None


def words_as_names(tokens: Sequence[Token], known: set[str]) -> list[Token]:
    r"""A lone word is a name if it stands next to an operator, as in 3x + \text{cost}, or if it is
    `known` to do so elsewhere. Words found to be names are added to `known`."""
    found = list(tokens)
    solid = [k for k, token in enumerate(tokens) if token.kind != "GAP"]
    kinds = ["", *(tokens[k].kind for k in solid), ""]
    for before, k, after in zip(kinds, solid, kinds[2:], strict=False):
        token = tokens[k]
        if token.kind != "WORDS" or "WORDS" in (before, after) or not token.value[0].isalpha():
            continue
        spaced = token.text.buffer.string[token.text.start - 1] == " " and before == "NUMBER"
        operand = before in _OPERATORS or (after in _OPERATORS and not spaced)
        if operand or token.value in known or (before, after) == ("OPEN", "COMMA"):
            known.add(token.value)
            found[k] = token._replace(kind="NAME" if token.value.isalpha() else "QUOTED")
    return found


def leading_label(tokens: Sequence[Token]) -> tuple[Named | None, list[Token]]:
    """The name before a colon, if any, and the row without it or a label such as (P) or 1."""
    tokens = trimmed(tokens)
    if tokens and tokens[0].means("(", "[") and (end := closing(tokens)) < len(tokens) - 1:
        inside, following = tokens[1:end], tokens[end + 1]
        apart = following.kind in ("GAP", "KEY", "SUCH") or following.means("max", "min")
        numbered = (
            len(inside) == 1 and following.starts_operand and space_between(tokens[end], following)
        )
        label = _LABEL.fullmatch(str(text_of(tokens[: end + 1])))
        if _is_wordy(inside) or (label and (apart or numbered)):
            tokens = (
                trimmed(tokens[end + 1 :], "SUCH")
                if following.means(":")
                else trimmed(tokens[end + 1 :])
            )
    if len(tokens) > 2 and tokens[0].kind in ("NUMBER", "NAME") and tokens[1].means(")", "."):
        tokens = trimmed(tokens[2:])
    colon = find(tokens, lambda token: token.kind in ("SUCH", "RELATION"))
    if not colon or not tokens[colon].means(":"):
        return None, tokens
    head, rest = trimmed(tokens[:colon]), trimmed(tokens[colon + 1 :])
    if not head or any(t.means("minimize", "maximize", "subject to", "either") for t in head):
        return None, tokens
    if all(t.kind in ("WORDS", "KEY", "NUMBER") for t in head) or _is_phrase(head):
        return Named(text_of(head), " ".join(str(t.text) for t in head), literal=True), rest
    if head[0].kind not in ("NAME", "QUOTED", "ACCENT") or find(head, lambda t: t.kind == "SIGN"):
        return None, tokens
    name = parse_tokens(head)
    name = name.head if isinstance(name, Apply) else name
    if not isinstance(name, Named):
        name = Named(name.text, str(name.text), literal=True)
    return name, rest


def _is_phrase(tokens: Sequence[Token]) -> bool:
    """Several words of plain text, such as `max hours`."""
    wordy = all(token.kind in ("NAME", "FUNCTION", "KEY", "NUMBER") for token in tokens)
    return wordy and len(tokens) > 1 and all(map(space_between, tokens, tokens[1:]))


def _is_wordy(tokens: Sequence[Token]) -> bool:
    return any(
        (token.kind == "WORDS" and folded(token.value) not in FILLERS)
        or token.means("minimize", "maximize", "subject to")
        for token in tokens
    )


def without_remarks(tokens: Sequence[Token], notes: list[str], doubts: list[Token]) -> list[Token]:
    """The row without the labels and the words that follow its relations.

    A name in brackets that only a space sets off goes into `doubts`: it may be a factor.
    """
    kept: list[Token] = []
    position, related = 0, False
    while position < len(tokens):
        token = tokens[position]
        end = closing(tokens, position) + 1
        if token.kind == "WORDS" and folded(token.value) in FILLERS:
            position += 1
        elif token.kind == "WORDS" and not kept:
            position = _after_words(tokens, position)
        elif token.kind == "WORDS":
            position = _after_remark(tokens, position, kept, notes)
        elif (
            token.means("(", "[")
            and token.kind == "OPEN"
            and _ends_row(tokens, end)
            and (role := _role(kept, tokens[position:end], related, doubts))
        ):
            if role == "clause":
                comma = Token("COMMA", ",", token.text)
                kept += [comma, *without_remarks(tokens[position + 1 : end - 1], notes, doubts)]
            elif role == "doubtful label":
                notes.append(f"{text_of(tokens[position:end]).quoted()} is read as a row's label.")
            position = end
        else:
            related = related or token.kind == "RELATION"
            kept += tokens[position:end]
            position = end
    return trimmed(kept)


def _ends_row(tokens: Sequence[Token], position: int) -> bool:
    following = next(
        (token for token in tokens[position : position + 20] if token.kind != "GAP"), None
    )
    return (
        following is None
        or following.kind in ("COMMA", "STOP", "KEY", "WORDS")
        or (following.means("(", "for") and bool(space_between(tokens[position - 1], following)))
    )


def _role(
    before: Sequence[Token], group: Sequence[Token], related: bool, doubts: list[Token]
) -> str | None:
    """Whether a bracket that ends a row is a label, a clause such as (i = 1, 2), or a factor."""
    inside = group[1:-1]
    last = next((token for token in reversed(before) if token.kind != "GAP"), None)
    if _is_wordy(inside):
        return "label"
    if last is None or not (
        last.ends_operand or last.kind in ("COMMA", "STOP") or last.means(*DOMAINS)
    ):
        return None
    if has_relation(inside) or any(token.means("for", *DOMAINS) for token in inside):
        return "clause"
    space = space_between(before[-1], group[0])
    apart = before[-1].kind in ("GAP", "KEY", "COMMA", "STOP") or "\\" in space.replace(
        "\\left", ""
    )
    arithmetic = any(token.kind in ("SIGN", "TIMES", "FRACTION") for token in inside)
    if apart and not arithmetic:
        return "label"
    phrase = _is_phrase(inside) and all(len(t.value) > 1 or t.kind == "NUMBER" for t in inside[:1])
    if space.strip("\\left") and (phrase or _LABEL.fullmatch(str(text_of(group)))):
        if related or len(space) > 1 or inside[0].kind != "NUMBER":
            doubts += [Token("NAME", re.sub(r"\W|_", "", str(text_of(inside))), text_of(group))]
            return "doubtful label"
    return None


def _after_words(tokens: Sequence[Token], position: int) -> int:
    """Past a label in words that starts a row."""
    while position < len(tokens) and tokens[position].kind == "WORDS":
        position += 1
    return position


def _after_remark(
    tokens: Sequence[Token], start: int, before: Sequence[Token], notes: list[str]
) -> int:
    """Past a remark, which runs to the next comma or conjunction that has mathematics after it."""
    rest = tokens[start:]
    stops = (
        k
        for k, token in outside_brackets(rest)
        if (token.kind == "COMMA" or token.means("and", "for", "subject to", "penalty"))
        and (following := trimmed(rest[k + 1 : k + 6]))
        and following[0].kind != "WORDS"
    )
    remark = rest[: next(stops, len(rest))]
    maths = [token for token in remark if token.starts_operand or token.kind in _OPERATORS]
    maths = [token for token in maths if token.kind != "OPEN"]
    apart = before[-1].kind in ("GAP", "COMMA", "STOP", "KEY")
    scaled = folded(remark[0].value) in MULTIPLIERS
    complete = (
        next((t for t in reversed(before) if t.kind != "GAP"), before[-1]).kind not in _OPERATORS
    )
    if scaled or not complete or (maths and not apart):
        raise remark[0].text.error(
            f"the word {remark[0].text.quoted()} cannot stand inside a formula",
            "Put a remark in brackets, at the end of its row.",
        )
    if has_relation(remark) or any(token.means("if", *DOMAINS) for token in remark):
        notes.append(f"The remark {text_of(remark).quoted()} is not read as a constraint.")
    return start + len(remark)
