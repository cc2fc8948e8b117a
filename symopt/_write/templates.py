"""Sets the template of a `Formula`, whose notation `symopt._model.maths` describes."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from symopt._model.names import ACCENTS
from symopt._write.layout import (
    GAP,
    NOTHING,
    SPACE,
    Accented,
    Atom,
    Box,
    Fenced,
    Radical,
    Role,
    Row,
    Scripted,
    Stacked,
    is_compound,
    relation,
    role,
    sequence,
    words,
)
from symopt._write.signs import BRACKETS, FUNCTIONS, ROLES, SUBSCRIPTS, SUPERSCRIPTS

_ACCENT_NAMES = {mark: name for name, mark in ACCENTS.items()}
_SCRIPTS = {small: ("^", plain) for plain, small in SUPERSCRIPTS.items() if plain not in "*′"} | {
    small: ("_", plain) for plain, small in SUBSCRIPTS.items() if plain != ","
}
_FUNCTION = "|".join(sorted(FUNCTIONS))
_TOKEN = re.compile(
    rf'"[^"]*"|(?<![A-Za-z])(?:{_FUNCTION})(?![A-Za-z])|(?<![_^])[0-9]+(?:\.[0-9]+)?|[<>!]=| +|.',
    re.S,
)
_BEFORE_A_SIGN = (Role.OPERATOR, Role.RELATION, Role.COMMA)
_OPENERS = (Atom("(", Role.SIGN), Atom("[", Role.SIGN))

Token = str | Box  # a box is a filled hole


def set_template(pieces: Sequence[str], holes: Sequence[Box]) -> Box:
    tokens: list[Token] = [*_tokens(pieces[0])]
    for hole, piece in zip(holes, pieces[1:], strict=True):
        tokens += [hole, *_tokens(piece)]
    return _run(tokens[::-1], closer=None)


@cache
def _tokens(piece: str) -> tuple[str, ...]:
    for small, (mark, plain) in _SCRIPTS.items():
        piece = piece.replace(small, f"{mark}({plain})")
    # Only accents that we set are taken off their letters: ≠ must stay whole.
    parts = (unicodedata.normalize("NFD", letter) for letter in piece)
    split = (p if p[-1] in _ACCENT_NAMES else c for p, c in zip(parts, piece, strict=True))
    return tuple(_TOKEN.findall("".join(split)))


def _run(tokens: list[Token], closer: str | None) -> Box:
    """Boxes from the end of the list, up to a closing bracket, which stays on it."""
    boxes: list[Box] = []
    while tokens and not _closes(tokens[-1], closer):
        token = tokens.pop()
        if token in ("_", "^") and tokens:
            boxes.append(_scripted(boxes.pop() if boxes else NOTHING, token, _argument(tokens)))
        elif isinstance(token, str) and token in _ACCENT_NAMES and boxes:
            boxes.append(Accented(boxes.pop(), _ACCENT_NAMES[token]))
        elif token == "√" and tokens:
            boxes.append(Radical(_argument(tokens)))
        else:
            boxes.append(_item(token, tokens))
    return sequence(*_spaced(boxes))


def _closes(token: Token, closer: str | None) -> bool:
    """Round and square brackets close each other, as in [0, 1)."""
    return token == closer or (closer in (")", "]") and token in (")", "]"))


def _item(token: Token, tokens: list[Token]) -> Box:
    if not isinstance(token, str):
        return token
    if token in BRACKETS and any(_closes(later, BRACKETS[token]) for later in tokens):
        body = _run(tokens, BRACKETS[token])
        return Fenced(body, token, str(tokens.pop()) if tokens else BRACKETS[token])
    if token.startswith('"'):
        return words(token.strip('"'))
    if token.isspace():
        return GAP if len(token) > 1 else SPACE
    if token in FUNCTIONS:
        return Atom(token, Role.FUNCTION)
    if token in ("<=", ">=", "!="):
        return relation(token)
    if token.isascii() and token[0].isalnum():
        return Atom(token, Role.NUMBER if token[0].isdigit() else Role.NAME)
    sign = "−" if token == "-" else token
    return Atom(sign, ROLES.get(sign, Role.SIGN))


def _argument(tokens: list[Token]) -> Box:
    """One character, one hole, or a group, whose round brackets are dropped."""
    token = tokens.pop()
    box = _item(token, tokens)
    if token == "(" and isinstance(box, Fenced):
        return box.body
    return replace(box, role=Role.SIGN) if isinstance(box, Atom) and token in ("+", "-") else box


def _scripted(base: Box, mark: Token, script: Box) -> Box:
    if isinstance(base, Stacked) or (isinstance(base, Row) and mark == "^" and base):
        base = Fenced(base)
    taken = isinstance(base, Scripted) and (base.above if mark == "^" else base.below)
    if not isinstance(base, Scripted) or taken:
        base = Scripted(Fenced(base) if taken or is_compound(base) else base)
    if mark == "_":
        return replace(base, below=script)
    return replace(base, above=Atom("⊤", Role.SIGN) if script == Atom("T", Role.NAME) else script)


def _spaced(boxes: list[Box]) -> list[Box]:
    """Drop the spaces that operators bring with them, and tell a leading minus from a binary."""
    kept: list[Box] = []
    for box in boxes:
        if role(box) in _BEFORE_A_SIGN and kept[-1:] == [SPACE]:
            kept.pop()
        last = next((earlier for earlier in reversed(kept) if earlier != GAP), None)
        opens = last is None or role(last) in _BEFORE_A_SIGN or last in _OPENERS
        if isinstance(box, Atom) and box.text in "+−±" and box.role is Role.OPERATOR and opens:
            box = replace(box, role=Role.SIGN)
        if box != SPACE or not opens:
            kept.append(box)
    return kept
