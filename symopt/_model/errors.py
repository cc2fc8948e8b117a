"""The one family of exceptions. None of them reaches a command-line user as a traceback."""

from dataclasses import dataclass

_EXCERPT_WIDTH = 100


class SymoptError(Exception):
    """The base of every error that symopt raises on purpose."""


@dataclass(frozen=True)
class Place:
    """A position in the user's input. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    source_line: str

    def excerpt(self) -> str:
        """The source line, cut to a window around the column, over a caret."""
        start = max(0, self.column - 1 - _EXCERPT_WIDTH // 2)
        if len(self.source_line) <= _EXCERPT_WIDTH:
            start = 0
        window = self.source_line[start : start + _EXCERPT_WIDTH]
        shown = "".join(letter if letter.isprintable() else " " for letter in window)
        return f"  {shown}\n  {' ' * (self.column - 1 - start)}^"


class InputError(SymoptError, ValueError):
    """Input or options that cannot be used: what is wrong, where, and what to type instead."""

    def __init__(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(message, place, hint)
        self.message = message
        self.place = place
        self.hint = hint

    def __str__(self) -> str:
        text = self.message
        if place := self.place:
            text = f"{place.file}:{place.line}:{place.column}: {text}\n{place.excerpt()}"
        return f"{text}\n{self.hint}" if self.hint else text


class RejectedError(SymoptError):
    """A certificate does not prove what is claimed. The message names the part that fails."""


class OutOfTimeError(SymoptError):
    """The time limit has passed."""
