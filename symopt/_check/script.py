"""A piece of homework as the judges see it: sentences, tables and problems, in reading order."""

import re
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cached_property
from typing import TypeAlias

from sympy import Expr

from symopt._model.problem import Problem
from symopt._read.text import Text
from symopt._read.tree import Node

Extent: TypeAlias = tuple[int, int]  # offsets in the file as saved
SLOT = "§"  # stands for a statement among the words of a sentence

LIST = rf"(?:{SLOT}[ ,;]*(?:and )?)+"
_SUPPOSING = (
    r"if|when(ever)?|let(ting)?|suppos\w*|assum\w*|case|for|at|try(ing)?|set(ting)?|consider\w*"
    r"|take|taking|choose|pick|given|where|either|otherwise|unless|whether|solve|defin\w*|want"
    r"|need\w*|requir\w*|from|(into|in)(?= §)|using|start\w*|add|fix\w*|rather than|instead of|than"
    r"|(solving|substitut\w+|plug\w*|put\w*|insert\w*|with|and with)(?= §)"
)
_DERIVING = (
    r"so|then|hence|thus|therefore|giv(es?|ing)|gets?|getting|obtain\w*|yield\w*|becom\w+|reads"
    r"|leav(es|ing)|i\.e|that is|simplif\w+|divid\w+|multiply\w*|subtract\w*|adding|solving"
    r"|substitut\w+|plug\w*( it| this)?( in)?|follows|implies|means|(we|i) find|factor\w*"
    r"|rearrang\w+|expand\w*|squaring|square both|roots?|solutions?|answer|finally|forces?|reduces"
)
_POINTING = ("from", "in", "into", "using")
_MOOD = re.compile(rf"\b(?:(?P<supposed>(?!plug\w* in\b)(?:{_SUPPOSING}))|(?:{_DERIVING}))\b")
_DENIAL = re.compile(
    r"\b(not?|never|cannot|false|fail\w*|wrong\w*|incorrect\w*|mistake\w*|absurd\w*|impossible"
    r"|contradict\w*|violat\w+|breaks?|infeasible|inconsistent|reject\w*|invalid|would|nonsense"
    r"|discard\w*|extraneous|cuts? off)\b|n't|[?✗✘×]"
)


def extent_of(text: Text) -> Extent:
    core = text.strip()
    origins = core.buffer.origins[core.start : max(core.end, core.start + 1)]
    return origins[0], max(origins[0], origins[-1]) + 1


class Mood(Enum):
    PLAIN = auto()
    SUPPOSED = auto()  # "if x = 0", "let t = 2x"
    DERIVED = auto()  # "so x = 3"


@dataclass(frozen=True, eq=False)
class Statement:
    """A chain of relations, with the rows that continue it; or an expression on its own.

    One that could not be read has no sides, and a `fault`.
    """

    text: Text
    sides: tuple[Node, ...] = ()
    relations: tuple[str, ...] = ()
    link: str = ""  # "=>", "<=>" or "or", if that joins it to the statement before
    is_continued: bool = False  # it has a row that starts with its relation
    is_listed: bool = False  # a comma or "and" ties it to the statement before
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Sentence:
    """Words in lower case, with a `SLOT` for each statement. A display is a sentence of its own."""

    text: Text
    words: str
    statements: tuple[Statement, ...] = ()
    intro: str = ""  # the words of an unfinished sentence that lead up to it
    outro: str = ""  # the words that come next
    is_display: bool = False
    is_row: bool = False  # of a table

    def says(self, pattern: str) -> bool:
        """Whether it, or what introduces it, has these words."""
        return re.search(pattern, f"{self.intro} {self.words}") is not None

    def says_after(self, pattern: str) -> bool:
        """Whether it, or what comes next, has these words."""
        return re.search(pattern, f"{self.words} {self.outro}") is not None

    @property
    def has_denial(self) -> bool:
        """Whether its author may be showing something false on purpose."""
        return _DENIAL.search(f"{self.intro} {self.words} {self.outro}") is not None

    @cached_property
    def _slots(self) -> dict[Text, int]:
        places = [match.start() for match in re.finditer(SLOT, self.words)]
        return dict(zip((s.text for s in self.statements), places, strict=True))

    def before(self, statement: Statement) -> str:
        """The words that lead up to the statement."""
        end = self._slots[statement.text]
        return f"{self.intro} {self.words[max(0, end - 300) : end]}"

    def after(self, statement: Statement) -> str:
        start = self._slots[statement.text] + 1
        return self.words[start : start + 300]

    def statement_at(self, position: int) -> Statement:
        """The statement whose slot is at this position of the words."""
        return self.statements[self.words.count(SLOT, 0, position)]

    def position_of(self, statement: Statement) -> int:
        return self.words.count(SLOT, 0, self._slots[statement.text])

    def statements_in(self, match: re.Match[str], group: int | str = 1) -> list[Statement]:
        """Those whose slots a group of a match on the words takes in."""
        start, end = (self.words.count(SLOT, 0, max(at, 0)) for at in match.span(group))
        return list(self.statements[start:end])

    def supposes(self, statement: Statement) -> bool:
        """Whether a word of supposition stands right before it, with no formula between."""
        return (
            self.mood_of(statement) is Mood.SUPPOSED
            and _MOOD.search(self.before(statement).rsplit(SLOT, 1)[-1] + SLOT) is not None
        )

    def mood_of(self, statement: Statement) -> Mood:
        """The last word before the statement that tells a supposition from a consequence."""
        if statement.link in ("=>", "<=>"):
            return Mood.DERIVED
        cues = list(_MOOD.finditer(self.before(statement) + SLOT))
        if not cues:
            return Mood.PLAIN
        cue, since = cues[-1], cues[-1].string[cues[-1].end() : -1]
        if not cue["supposed"]:
            return Mood.DERIVED
        if cue[0] in _POINTING and re.search(r"[,:] *$", since):  # "from the first row, x = 2"
            return Mood.DERIVED
        is_later_row = self.is_display and SLOT in since and not statement.is_listed
        return Mood.PLAIN if is_later_row and cue[0] in (*_POINTING, "solve") else Mood.SUPPOSED


@dataclass(frozen=True)
class Cell:
    text: Text
    words: str  # in lower case, with no markup
    node: Node | None = None  # if it holds a formula and nothing else


@dataclass(frozen=True, eq=False)
class Grid:
    """A table, or the matrices of one display. If none is a tableau, `sentences` are judged."""

    text: Text
    tables: tuple[tuple[tuple[Cell, ...], ...], ...]
    sentences: tuple[Sentence, ...] = ()
    intro: str = ""


@dataclass(frozen=True, eq=False)
class Posed:
    """A stated problem. It has no `problem` if that is too abstract, or could not be read."""

    text: Text
    problem: Problem | None
    objective: Text | None = None
    constraints: tuple[Text, ...] = ()  # where each of the problem's constraints stands
    intro: str = ""
    is_by_name: bool = False  # as c'x and Ax = b, with the numbers given elsewhere
    definitions: tuple[tuple[str, Expr], ...] = ()  # the g of a row g(x) = x - 1 <= 0
    is_unread: bool = False  # it seems to be in numbers, yet could not be read


class Level(IntEnum):
    ITEM = 1
    HEADING = 2
    EXERCISE = 3


@dataclass(frozen=True)
class Break:
    level: Level
    title: str = ""


Part: TypeAlias = Sentence | Grid | Posed | Break
