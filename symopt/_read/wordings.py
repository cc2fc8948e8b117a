"""Names that LaTeX sets as something else: as words in \\text, or as a run of letters."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from symopt._model.keywords import folded
from symopt._read.remarks import has_relation
from symopt._read.tokens import Token, closing, outside_brackets, text_of
from symopt._read.vocabulary import DOMAINS, EVERY_VARIABLE, POSITIVE_WORDS

_OPERATORS = ("SIGN", "TIMES", "RELATION", "SCRIPT")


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
        if k and tokens[k - 1].means("<-", "->") and has_relation(tokens[: k - 1]):
            continue  # a remark, with an arrow from its row
        if before in _OPERATORS or (after in _OPERATORS and not label) or token.value in known:
            known.add(token.value)
            found[k] = token._replace(kind="NAME" if token.value.isalpha() else "QUOTED")
    return found


def with_positive(tokens: Sequence[Token]) -> list[Token]:
    """In `x, y positive` the word is a domain. After a relation it is a remark."""
    found, named = list(tokens), False
    for k, token in outside_brackets(tokens):
        word = folded(token.value) if token.kind in ("WORDS", "NAME") else ""
        if word in POSITIVE_WORDS and named:
            found[k] = token._replace(kind="KEY", value="positive")
        elif token.kind == "COMMA" or not k:
            named = token.kind in ("COMMA", "NAME", "ACCENT")
        named = named and token.kind not in _OPERATORS[:3]
    return found


def _opens_a_remark(tokens: Sequence[Token], position: int) -> bool:
    r"""Whether a bracket follows a wide space, or is itself part of a \text."""
    following = tokens[position + 1 : position + 2]
    in_text = following and following[0].text.start == tokens[position].text.end
    set_off = (
        position > 1 and tokens[position - 1].kind == "GAP" and has_relation(tokens[:position])
    )
    return bool((in_text and following[0].kind == "WORDS") or set_off)


def runs_as_names(rows: Sequence[list[Token]]) -> Sequence[list[Token]]:
    """XA and XB are names if no letter stands alone, and a row such as XA >= 0 exists."""
    runs = [list(_runs(row)) for row in rows]
    placed = [(row, a, b) for row, found in zip(rows, runs, strict=True) for a, b in found]
    alone = {row[a].value for row, a, b in placed if b - a == 1}
    letters = {token.value for row, a, b in placed if b - a > 1 for token in row[a:b]}
    if alone & letters or not any(b - a > 1 and _is_listed(row, a, b) for row, a, b in placed):
        return rows
    merged = [list(row) for row in rows]
    for row, found in zip(merged, runs, strict=True):
        for a, b in reversed(found):
            row[a:b] = [Token("NAME", "".join(t.value for t in row[a:b]), text_of(row[a:b]))]
    return merged


def _runs(row: Sequence[Token]) -> Iterator[tuple[int, int]]:
    """Where each stretch of names that touch starts and ends."""
    names = [k for k, token in enumerate(row) if token.kind == "NAME" and len(token.text) == 1]
    start = 0
    for n, (k, following) in enumerate(pairwise([*names, len(row)])):
        if following == len(row) or row[k].text.end != row[following].text.start:
            yield names[start], k + 1
            start = n + 1


def _is_listed(row: Sequence[Token], start: int, end: int) -> bool:
    before, after = (
        row[max(0, start - 1) : start],
        [t for t in row[end : end + 4] if t.kind != "GAP"],
    )
    if not after or any(token.kind not in ("GAP", "COMMA") for token in before):
        return False
    signed = str(text_of(row[start:end])).isupper() and after[1:] and after[1].means("0")
    return (
        after[0].kind == "COMMA"
        or after[0].means(*DOMAINS)
        or bool(after[0].means(">=") and signed)
    )
