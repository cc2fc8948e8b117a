"""The small vocabulary into which every step explains itself. Each format draws only these."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sympy import Symbol

from symopt._model.figures import Plot
from symopt._model.maths import Formula, Maths, formula
from symopt._model.problem import Problem


@dataclass(frozen=True)
class Sentence:
    """Words (`str`) with inline maths between them. Sentences in a row make one paragraph."""

    parts: tuple[Maths, ...]


@dataclass(frozen=True)
class Heading:
    """Level 1 is a section. Level 2 starts a paragraph with a few bold words, like "Pivot 2".

    Level 0 is one problem of a sheet.
    """

    text: str | Sentence
    level: Literal[0, 1, 2] = 1


@dataclass(frozen=True)
class Equation:
    """One displayed row. Rows of a block align on `relation`, a piece of formula template.

    A `left` of "" continues the row above. Without a relation, `left` stands alone.
    """

    left: Maths
    relation: str = ""
    right: Maths = ""
    note: str | Sentence = ""


@dataclass(frozen=True)
class Equations:
    rows: tuple[Equation, ...]
    numbered: bool = False


@dataclass(frozen=True)
class Statement:
    """A whole problem: its objective, "subject to", and its constraints in aligned columns."""

    problem: Problem


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    items: tuple[Sentence, ...]


Cell: TypeAlias = Maths | Sentence


@dataclass(frozen=True)
class Table:
    """Cells of maths are set to the right; words are set to the left, and wrap.

    A table too wide for the page is split, and repeats the columns before its first rule.
    """

    header: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]
    rules_before_columns: tuple[int, ...] = ()
    rules_before_rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class Tree:
    """A node with a few short lines in it, and the tree below it."""

    lines: tuple[Maths, ...]
    children: "tuple[Tree, ...]" = ()
    edge: Maths = ""  # written on the edge from its parent
    emphasis: Literal["plain", "best", "pruned"] = "plain"


@dataclass(frozen=True)
class Figure:
    """A plot with its caption. The terminal leaves figures out, so the text must do without."""

    plot: Plot
    caption: Sentence


@dataclass(frozen=True)
class Boxed:
    """The answer."""

    lines: tuple[Maths, ...]


Block: TypeAlias = (
    Sentence | Heading | Equations | Statement | Items | Table | Tree | Figure | Boxed
)


@dataclass(frozen=True)
class Document:
    blocks: tuple[Block, ...]
    title: str = ""
    author: str = ""
    order: tuple[Symbol, ...] = ()  # terms of sums follow it; other symbols come after, by name


def say(template: str, /, *holes: Maths | Sentence, **named: Maths | Sentence) -> Sentence:
    """A sentence. Between dollars the template is a `formula`; elsewhere it is words.

    say("The reduced cost of {} is ${} < 0$, so it enters.", x, cost)
    """
    filled = formula(template, *holes, **named)
    parts: list[Maths] = []
    pieces: list[str] | None = None  # of the open formula
    inside: list[Maths] = []
    for piece, hole in zip(filled.pieces, (*filled.holes, ""), strict=True):
        for position, text in enumerate(piece.split("$")):
            if position and pieces is None:
                pieces, inside = [], []
            elif position and pieces is not None:
                parts.append(Formula(tuple(pieces), tuple(inside)))
                pieces = None
            (parts if pieces is None else pieces).append(text)
        if pieces is not None:
            inside.append(hole)
        else:
            parts += hole.parts if isinstance(hole, Sentence) else [hole]
    if pieces is not None:
        raise ValueError(f"unclosed $ in {template!r}")
    return Sentence(tuple(part for part in parts if not (isinstance(part, str) and not part)))


def series(items: Iterable[Maths | Sentence], last: str = "and") -> Sentence:
    """`a`, `a and b`, `a, b and c`: to go into a hole of `say`."""
    every = list(items)
    template = ", ".join(["{}"] * (len(every) - 1)) + f" {last} {{}}"
    return say(template if len(every) > 1 else "{}" * len(every), *every)


def counted(number: int, singular: str, plural: str = "") -> str:
    """
    >>> counted(1, "pivot"), counted(2, "equality", "equalities")
    ('1 pivot', '2 equalities')
    """
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def display(*rows: Equation | Maths, numbered: bool = False) -> Equations:
    """Displayed equations; a row that is plain maths stands alone."""
    return Equations(tuple(r if isinstance(r, Equation) else Equation(r) for r in rows), numbered)
