"""Text that remembers where each of its characters stands in the user's files."""

import codecs
import re
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from symopt._model.errors import InputError, Place

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x19]")


def decode(data: bytes) -> str:
    r"""The text of a file, in whichever usual encoding it was saved, with `\n` ending its lines.

    >>> decode("x ≤ 1\r\n".encode("utf-16")), decode(b"3 \xd7 2")
    ('x ≤ 1\n', '3 × 2')
    """
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        little = data[1:200:2].count(0) > data[:200:2].count(0)
        encodings = ["utf-16-le" if little else "utf-16-be"]
    for encoding in encodings or ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not _NOT_TEXT.search(text, 0, 10_000):
            return _with_plain_ends(text)
    raise InputError("this is not a text file", hint="Save it as plain text, in UTF-8.")


def _with_plain_ends(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


@dataclass(frozen=True)
class _File:
    name: str
    content: str
    first: int  # the origin of its first character; files are numbered end to end

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.content))]


@dataclass(frozen=True, eq=False)
class _Buffer:
    string: str
    origins: Sequence[int]  # of each character, and of the end
    files: list[_File]


@dataclass(frozen=True, slots=True)
class Text:
    """A stretch of input, perhaps after macros were expanded. Slicing copies nothing.

    >>> word = Text.of("first\\nsecond line", "notes.md")[13:]
    >>> str(word), word.place.line, word.place.column
    ('line', 2, 8)
    """

    buffer: _Buffer
    start: int
    end: int

    @classmethod
    def of(cls, content: str, name: str = "<text>", beside: "Text | None" = None) -> "Text":
        """A whole file. One that another includes is made `beside` it."""
        content = _with_plain_ends(content)
        files = beside.buffer.files if beside is not None else []
        first = files[-1].first + len(files[-1].content) + 1 if files else 0
        files.append(_File(name, content, first))
        return cls(_Buffer(content, range(first, first + len(content) + 1), files), 0, len(content))

    def __str__(self) -> str:
        return self.buffer.string[self.start : self.end]

    def __repr__(self) -> str:
        return f"Text({str(self)!r})"

    def __len__(self) -> int:
        return self.end - self.start

    def __getitem__(self, part: slice) -> "Text":
        start, end, _ = part.indices(len(self))
        return Text(self.buffer, self.start + start, self.start + max(start, end))

    def through(self, last: "Text") -> "Text":
        """From the start of this to the end of a later part of the same text."""
        if last.buffer is not self.buffer:
            return self
        return Text(self.buffer, self.start, max(self.end, last.end))

    def strip(self) -> "Text":
        string = str(self)
        return self[len(string) - len(string.lstrip()) : len(string.rstrip())]

    def split(self, separator: str) -> list["Text"]:
        """The parts between the matches of a regular expression."""
        cuts = [0, *(at for match in re.finditer(separator, str(self)) for at in match.span())]
        return [self[a:b] for a, b in zip(cuts[::2], [*cuts[1::2], len(self)], strict=True)]

    def standing_for(self, string: str) -> "Text":
        """Other characters, all placed where this text begins."""
        origins = array("q", [self.buffer.origins[self.start]]) * (len(string) + 1)
        return Text(_Buffer(string, origins, self.buffer.files), 0, len(string))

    def rebuilt(self, parts: Iterable["Text"]) -> "Text":
        """The parts joined, as a new version of this text."""
        strings, origins = [], array("q")
        for part in parts:
            strings.append(str(part))
            origins.extend(part.buffer.origins[part.start : part.end])
        origins.append(self.buffer.origins[self.end])
        return Text(_Buffer("".join(strings), origins, self.buffer.files), 0, len(origins) - 1)

    def without(self, pattern: str) -> "Text":
        """The text with the matches of a regular expression taken out."""
        parts = self.split(pattern)
        return self if len(parts) == 1 else self.rebuilt(parts)

    def replaced(
        self, pattern: re.Pattern[str], replacement: Callable[[str], str | None]
    ) -> "Text":
        """The text with each match of a regular expression respelled, or kept for a None."""
        parts, start = [], 0
        for match in pattern.finditer(str(self)):
            if (new := replacement(match[0])) is not None:
                first, last = self[match.start() :], self[max(match.start(), match.end() - 1) :]
                cut = max(1, len(new) - 1)  # so that it spans all that it replaces
                parts.append(self[start : match.start()])
                parts += [first.standing_for(new[:cut]), last.standing_for(new[cut:])]
                start = match.end()
        return self.rebuilt([*parts, self[start:]]) if parts else self

    def lines(self) -> Iterator["Text"]:
        return iter(self.split("\n"))

    @property
    def place(self) -> Place:
        """Where it begins in the file as saved."""
        origin, files = self.buffer.origins[self.start], self.buffer.files
        file = files[bisect_right(files, origin, key=lambda file: file.first) - 1]
        line = bisect_right(file.line_starts, origin - file.first)
        start = file.line_starts[line - 1]
        end = file.line_starts[line] - 1 if line < len(file.line_starts) else None
        return Place(file.name, line, origin - file.first - start + 1, file.content[start:end])

    @property
    def line_range(self) -> tuple[int, int]:
        """Its first and last line, blank space at either end aside."""
        core = self.strip()
        first = core.place.line
        return first, max(first, core[-1:].place.line)

    def error(self, message: str, hint: str | None = None) -> InputError:
        """An error whose caret points here."""
        return InputError(message, self.place, hint)

    def quoted(self) -> str:
        """The text on one short line, for a message."""
        string = "".join(c if c.isprintable() else " " for c in str(self[:400]))
        string = " ".join(string.split())
        return f"'{string}'" if len(string) <= 60 else f"'{string[:57]}...'"
