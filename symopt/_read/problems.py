"""From a file or a text to the problems in it."""

import os
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path

from symopt._model.errors import InputError
from symopt._model.problem import Problem
from symopt._read import limits
from symopt._read.text import Text, decode

__all__ = ["decode", "load", "load_all", "parse", "parse_all", "read_file"]

_FORMATS = {
    ".opt": "opt", ".mps": "mps", ".lp": "lp", ".tex": "tex", ".latex": "tex", ".ltx": "tex",
    ".md": "markdown", ".markdown": "markdown", ".qmd": "markdown", ".rmd": "markdown",
    ".org": "markdown", ".ipynb": "notebook",
}  # fmt: skip
_SIGNATURES = {
    "notebook": r'\A\s*\{\s*"(?:cells|metadata|nbformat)"',
    "mps": r"(?ims)^ROWS\s*$.*^COLUMNS\s*$",
    "lp": r"(?ims)\A(?:\s*\\[^\n]*\n)*\s*m(?:in|ax)(?:imi[sz]e|imum)?\s.*^[ \t]*end\s*\Z",
    "tex": r"\\(?:documentclass|newcommand|input)\b",
    "markdown": r"(?m)^[^#\n]*(?:\$[^$\n]*\$|\\[A-Za-z\[(]|[_^]\{)|^```",
}
_MOST_LISTED = 30


@dataclass(frozen=True)
class _Entry:
    """A problem that has been found, and is read only if it is asked for."""

    read: Callable[[], Problem]
    text: Text | None = None


def load(path: str | os.PathLike[str], problem: int | None = None) -> Problem:
    """The problem in a file. If there are several, `problem` says which, counting from 1."""
    return _chosen(_entries(read_file(path), str(path), Path(path).parent), problem, str(path))


def load_all(path: str | os.PathLike[str]) -> tuple[Problem, ...]:
    """Every problem in a file."""
    return tuple(map(_read, _entries(read_file(path), str(path), Path(path).parent)))


def parse(text: str, problem: int | None = None, name: str = "<text>") -> Problem:
    """The problem in a text, whose format is told from the extension of `name` or from its look.

    >>> parse("maximize x + y subject to x + 2y <= 4, x <= 1").constraints[0].lhs
    x + 2*y
    """
    return _chosen(_entries(text, name, None), problem, name)


def parse_all(text: str, name: str = "<text>") -> tuple[Problem, ...]:
    """Every problem in a text."""
    return tuple(map(_read, _entries(text, name, None)))


def read_file(path: str | os.PathLike[str]) -> str:
    """The text of a file, unzipped if need be."""
    try:
        with Path(path).open("rb") as file:
            data = _limited(_unzipped(file) if file.peek(2)[:2] == b"\x1f\x8b" else file)
        if data.startswith((b"%PDF", b"PK\x03\x04")):
            raise InputError("this is not a text file", hint="Copy the problem into a text file.")
        return decode(data)
    except InputError as error:
        raise InputError(f"{path}: {error.message}", hint=error.hint) from None
    except (OSError, EOFError, ValueError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{path}: cannot be read: {reason.lower()}") from None


def _unzipped(file: BufferedIOBase) -> BufferedIOBase:
    import gzip

    return gzip.GzipFile(fileobj=file)


def _limited(file: BufferedIOBase) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(1 << 20):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limits.FILE_BYTES:
            raise InputError(f"it has more than {limits.FILE_BYTES:,} bytes")
    return b"".join(chunks)


def format_of(content: str, name: str) -> str:
    """opt, mps, lp, tex, markdown or notebook."""
    extension = Path(name.lower().removesuffix(".gz")).suffix
    if extension in _FORMATS:
        return _FORMATS[extension]
    sample = content if len(content) < 200_000 else content[:150_000] + content[-50_000:]
    sample = re.sub(
        r'"(?!cells|metadata|nbformat)[^"\n]*"', "", sample.lstrip("\ufeff").replace("\r", "\n")
    )
    return next((kind for kind, look in _SIGNATURES.items() if re.search(look, sample)), "opt")


def _entries(content: str, name: str, folder: Path | None) -> Sequence[_Entry]:
    kind = format_of(content, name)
    if kind == "mps":
        from symopt._read.mps import read_mps

        return [_Entry(lambda: read_mps(content, name))]
    if kind == "lp":
        from symopt._read.cplex import read_lp

        return [_Entry(lambda: read_lp(content, name))]
    if len(content) > limits.DOCUMENT_CHARACTERS:
        raise InputError(f"{name}: it has more than {limits.DOCUMENT_CHARACTERS:,} characters")
    if kind == "opt":
        from symopt._read.opt import read_opt

        return [_Entry(lambda: read_opt(Text.of(content, name)))]
    from symopt._read.document import read_document
    from symopt._read.stated import stated_problems

    found = stated_problems(read_document(content, name, kind, folder))
    return [_Entry(stated.problem, stated.text) for stated in found]


def _read(entry: _Entry) -> Problem:
    try:
        return entry.read()
    except RecursionError:
        raise InputError("this problem is nested too deeply") from None


def _chosen(entries: Sequence[_Entry], number: int | None, name: str) -> Problem:
    if not entries:
        hint = "A problem starts with minimize or maximize, or with \\min or \\max."
        raise InputError(f"{name}: no optimization problem was found", hint=hint)
    if number is None and len(entries) == 1:
        return _read(entries[0])
    if number is not None and 1 <= number <= len(entries):
        return _read(entries[number - 1])
    count = f"{len(entries)} problems" if len(entries) > 1 else "only one problem"
    listing = [
        f"  {k}. line {entry.text.place.line}: {entry.text.quoted()[1:-1]}"
        for k, entry in enumerate(entries[:_MOST_LISTED], 1)
        if entry.text is not None
    ]
    listing += ["  ..."] * (len(entries) > _MOST_LISTED)
    choices = "\n".join([*listing, "Choose one with --problem N."]) if listing else None
    raise InputError(f"{name}: it holds {count}", hint=choices)
