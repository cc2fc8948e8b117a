"""TeX's syntax, as far as finding a command's arguments and an environment's end."""

import re

from symopt._read import limits
from symopt._read.text import Text

COMMAND = r"\\(?:[A-Za-z]+|.)"
LENGTH = r"\s*=?\s*-?[0-9.]+\s*(?:pt|em|ex|mu|mm|cm|in)"
_BRACES = re.compile(r"\\.|[{}]", re.S)
_SPACE = re.compile(r"\s*")
_TOKEN = re.compile(rf"{COMMAND}|.", re.S)
_OPTION = re.compile(r"[ \t]*\[((?:[^\[\]{}]|\{[^{}]{0,200}\}){0,200})\]")


class Cursor:
    """A position in a text."""

    def __init__(self, text: Text, position: int = 0) -> None:
        self.text, self.string, self.position = text, str(text), position

    @property
    def at_end(self) -> bool:
        return self.position >= len(self.string)

    def sees(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        compiled = re.compile(pattern) if isinstance(pattern, str) else pattern
        return compiled.match(self.string, self.position)

    def take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        if match := self.sees(pattern):
            self.position = match.end()
        return match

    def find(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Move past the next match, if there is one."""
        if match := pattern.search(self.string, self.position):
            self.position = match.end()
        return match

    def since(self, start: int) -> Text:
        return self.text[start : self.position]

    def option(self) -> Text | None:
        """An argument in square brackets, if one comes next."""
        match = self.take(_OPTION)
        return self.text[match.start(1) : match.end(1)] if match else None

    def argument(self) -> Text:
        r"""What is in the braces that come next, or else one character or command.

        >>> cursor = Cursor(Text.of(r"{a{b}} \pi2"))
        >>> [str(cursor.argument()) for _ in range(3)]
        ['a{b}', '\\pi', '2']
        """
        self.take(_SPACE)
        start = self.position
        if not (token := self.take(_TOKEN)) or token[0] == "}":
            raise self.text[max(0, start - 1) :].error("an argument is missing here")
        if token[0] != "{":
            return self.since(start)
        depth = 1
        for brace in _BRACES.finditer(self.string, self.position):
            depth += (brace[0] == "{") - (brace[0] == "}")
            self._check(depth, brace)
            if depth == 0:
                self.position = brace.end()
                return self.text[start + 1 : brace.start()]
        raise self.text[start:].error("this brace is never closed", "Add the missing }.")

    def body(self, environment: str) -> Text | None:
        r"""Everything up to the \end of an environment that has just begun; None if it has none."""
        ends = re.compile(rf"\\(begin|end)\s*\{{{re.escape(environment)}\}}")
        start, depth = self.position, 1
        for match in ends.finditer(self.string, start):
            depth += 1 if match[1] == "begin" else -1
            self._check(depth, match)
            if depth == 0:
                self.position = match.end()
                return self.text[start : match.start()]
        return None

    def _check(self, depth: int, match: re.Match[str]) -> None:
        if depth > limits.NESTING:
            place = self.text[match.start() :].place
            raise limits.LimitError(f"groups are nested more than {limits.NESTING} deep", place)
