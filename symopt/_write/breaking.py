"""Breaks formulas that are too wide for a line, whatever measures the line."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from symopt._write.layout import (
    DOT,
    GAP,
    NOTHING,
    TIMES,
    Atom,
    Box,
    Fenced,
    Radical,
    Role,
    Scripted,
    Stacked,
    items,
    role,
    sequence,
    words,
)

Measure = Callable[[Box], float]

_SLASH = Atom("/", Role.SIGN)


def chunks(box: Box, room: float, measure: Measure) -> list[Box]:
    """The pieces between which a line may end: before an operator, or after a comma or a gap.

    Brackets, fractions and words that exceed the room are opened up, so that they break as well.
    """
    parts = [part for item in items(box) for part in _opened(item, room, measure)]
    pieces: list[list[Box]] = [parts[:1]]
    for before, part in pairwise(parts):
        starts = role(part) in (Role.OPERATOR, Role.RELATION) and part != DOT
        ends = (role(before) is Role.COMMA or before == GAP) and part != GAP
        spoken = role(before) is Role.WORDS and role(part) is Role.WORDS
        crowded = before in (TIMES, DOT, _SLASH) and measure(sequence(*pieces[-1], part)) > room
        if starts or ends or spoken or crowded:
            pieces.append([])
        pieces[-1].append(part)
    return [sequence(*piece) for piece in pieces]


def lines(box: Box, room: float, measure: Measure) -> list[Box]:
    """The box in as few lines as fit, ending them between whole equations if possible."""
    if measure(box) <= room:
        return [box]
    filled: list[Box] = [NOTHING]
    for clause in _clauses(box):
        for piece in [clause] if measure(clause) <= room else chunks(clause, room, measure):
            if filled[-1] and measure(sequence(filled[-1], piece)) > room:
                filled.append(NOTHING)
            filled[-1] = sequence(filled[-1], piece)
    return filled


def _clauses(box: Box) -> Iterator[Box]:
    clause: list[Box] = []
    for item in items(box):
        clause.append(item)
        if item == GAP:
            yield sequence(*clause)
            clause = []
    yield sequence(*clause)


def _opened(box: Box, room: float, measure: Measure) -> Iterator[Box]:
    if measure(box) <= 0.8 * room:
        yield box
        return
    parts: tuple[Box, ...]
    match box:
        case Atom(text, Role.WORDS):
            *first, last = text.split(" ")
            yield from filter(None, [*(words(word + " ") for word in first), words(last)])
            return
        case Fenced(body, left, right):
            parts = (Atom(left, Role.SIGN), *items(body), Atom(right, Role.SIGN))
        case Scripted(Fenced(body, left, right), below, above):
            closing = Scripted(Atom(right, Role.SIGN), below, above)
            parts = (Atom(left, Role.SIGN), *items(body), closing)
        case Radical(body, index):
            power = sequence(Atom("1", Role.NUMBER), _SLASH, Atom(str(index), Role.NUMBER))
            parts = (Scripted(Fenced(body), above=power),)
        case Stacked(numerator, denominator) if len(items(numerator) + items(denominator)) > 2:
            parts = (Fenced(numerator), _SLASH, Fenced(denominator))
        case _:
            yield box
            return
    for part in parts:
        yield from _opened(part, room, measure)
