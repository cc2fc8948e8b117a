"""Tokens, and ways to cut a list of them."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from symopt._model.errors import InputError
from symopt._read.text import Text

LEAVES = frozenset({"NUMBER", "NAME", "QUOTED", "CONSTANT", "DOTS", "SET", "FUNCTION"})
_OPERAND_ENDS = LEAVES - {"FUNCTION"} | {"CLOSE", "END", "MARK"}
_OPERAND_STARTS = LEAVES | {"OPEN", "MATRIX", "FRACTION", "ACCENT"}
_DEPTH = {"OPEN": 1, "MATRIX": 1, "CLOSE": -1, "END": -1}


class Token(NamedTuple):
    """Beside the grammar's kinds there are KEY (a keyword, by its meaning), WORDS (other text),
    GAP (a wide space or a cell's edge), STOP (a full stop) and UNKNOWN (with what is wrong)."""

    kind: str
    value: str
    text: Text
    bold: bool = False
    fault: InputError | None = None  # why a whole row could not be cut into tokens

    @property
    def type(self) -> str:
        """The grammar's terminal."""
        return "LEAF" if self.kind in LEAVES else self.kind

    @property
    def ends_operand(self) -> bool:
        return self.kind in _OPERAND_ENDS

    @property
    def starts_operand(self) -> bool:
        return self.kind in _OPERAND_STARTS

    def means(self, *values: str) -> bool:
        """Whether it is one of these keywords or signs, and not a name spelled alike."""
        return self.value in values and self.kind not in ("NAME", "QUOTED", "WORDS")


def outside_brackets(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens that no bracket encloses, outermost brackets included, with their positions."""
    depth = 0
    for position, token in enumerate(tokens):
        step = _DEPTH.get(token.kind, 0)
        if min(depth, depth + step) <= 0:
            yield position, token
        depth = max(0, depth + step)


def find(tokens: Sequence[Token], test: Callable[[Token], bool]) -> int | None:
    """The position of the first token outside brackets that passes the test."""
    return next((position for position, token in outside_brackets(tokens) if test(token)), None)


def split(tokens: Sequence[Token], test: Callable[[Token], bool]) -> list[list[Token]]:
    """The runs between the tokens outside brackets that pass the test."""
    cuts = [position for position, token in outside_brackets(tokens) if test(token)]
    return [list(tokens[a + 1 : b]) for a, b in zip([-1, *cuts], [*cuts, len(tokens)], strict=True)]


def closing(tokens: Sequence[Token], opening: int = 0) -> int:
    """The position of the bracket that closes this one; the length if there is none."""
    depth = 0
    for position in range(opening, len(tokens)):
        depth += _DEPTH.get(tokens[position].kind, 0)
        if depth <= 0:
            return position
    return len(tokens)


def is_bracketed(tokens: Sequence[Token]) -> bool:
    return len(tokens) > 1 and tokens[0].kind in _DEPTH and closing(tokens) == len(tokens) - 1


def trimmed(tokens: Sequence[Token], *kinds: str) -> list[Token]:
    """Without space and punctuation, or tokens of these other kinds, at either end."""
    kept = [i for i, t in enumerate(tokens) if t.kind not in ("GAP", "STOP", "COMMA", *kinds)]
    return list(tokens[kept[0] : kept[-1] + 1]) if kept else []


def text_of(tokens: Sequence[Token]) -> Text:
    return tokens[0].text.through(tokens[-1].text)
