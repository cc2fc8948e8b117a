"""Typeset mathematics as a tree of boxes. Every decision of notation is made before this point,
so spelling a tree as LaTeX, MathML or plain text takes only a few lines per kind of box."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias


class Role(Enum):
    NAME = auto()  # set in italics, unless it is a capital Greek letter
    NUMBER = auto()
    FUNCTION = auto()  # log, det
    WORDS = auto()
    SIGN = auto()  # stands by itself, like ∇ or a leading minus
    OPERATOR = auto()
    RELATION = auto()
    COMMA = auto()
    SPACE = auto()  # "" between factors, " " between things that must not touch, "  " a gap


@dataclass(frozen=True)
class Atom:
    text: str
    role: Role


@dataclass(frozen=True)
class Row:
    items: "tuple[Box, ...]" = ()

    def __bool__(self) -> bool:
        return bool(self.items)


@dataclass(frozen=True)
class Stacked:
    numerator: "Box"
    denominator: "Box"


@dataclass(frozen=True)
class Scripted:
    base: "Box"
    below: "Box" = Row()
    above: "Box" = Row()


@dataclass(frozen=True)
class Accented:
    base: "Box"
    accent: str  # a key of `ACCENTS`


@dataclass(frozen=True)
class Radical:
    body: "Box"
    index: int = 2


@dataclass(frozen=True)
class Fenced:
    body: "Box"
    left: str = "("
    right: str = ")"


@dataclass(frozen=True)
class Array:
    rows: "tuple[tuple[Box, ...], ...]"
    brackets: str = "[]"  # or "||", or "{" for cases
    rule_before: int | None = None


@dataclass(frozen=True)
class Framed:
    body: "Box"


Box: TypeAlias = Atom | Row | Stacked | Scripted | Accented | Radical | Fenced | Array | Framed

NOTHING = Row()
TIMES = Atom("", Role.SPACE)
SPACE = Atom(" ", Role.SPACE)
GAP = Atom("  ", Role.SPACE)
COMMA = Atom(",", Role.COMMA)
PLUS = Atom("+", Role.OPERATOR)
MINUS = Atom("−", Role.OPERATOR)
DOT = Atom("·", Role.OPERATOR)
NEGATIVE = Atom("−", Role.SIGN)
ELLIPSIS = Atom("…", Role.SIGN)


def sequence(*boxes: Box) -> Box:
    """The boxes side by side, with no row inside a row."""
    flat = tuple(item for box in boxes for item in items(box))
    return flat[0] if len(flat) == 1 else Row(flat)


def separated(boxes: Iterable[Box], *separator: Box) -> Box:
    parts = [part for box in boxes for part in (*separator, box)]
    return sequence(*parts[len(separator) :])


def items(box: Box) -> tuple[Box, ...]:
    return box.items if isinstance(box, Row) else (box,)


def words(text: str) -> Box:
    return Atom(text, Role.WORDS) if text else NOTHING


def relation(sign: str) -> Atom:
    return Atom({"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}.get(sign, sign), Role.RELATION)


def role(box: Box) -> Role | None:
    return box.role if isinstance(box, Atom) else None


def is_compound(box: Box) -> bool:
    """Whether it needs brackets to stand in a product: it is a sum, or is negative."""
    parts = items(box)
    return NEGATIVE in parts[:1] or any(
        role(part) in (Role.OPERATOR, Role.RELATION) and part != DOT for part in parts
    )


def walk(box: Box) -> Iterator[Box]:
    """The box and all that stands on its baseline or above and below it, but for scripts."""
    yield box
    match box:
        case Row(children):
            pass
        case Stacked(numerator, denominator):
            children = (numerator, denominator)
        case Array(rows):
            children = tuple(cell for cells in rows for cell in cells)
        case Scripted(body) | Accented(body) | Radical(body) | Fenced(body) | Framed(body):
            children = (body,)
        case _:
            children = ()
    for child in children:
        yield from walk(child)


def is_tall(box: Box) -> bool:
    return any(isinstance(part, Stacked | Array) for part in walk(box))
