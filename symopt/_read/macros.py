r"""A LaTeX text with its comments dropped, its own macros expanded and its \input files read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from symopt._model.errors import InputError
from symopt._read import limits
from symopt._read.limits import LimitError
from symopt._read.tex import COMMAND, Cursor
from symopt._read.text import Text, decode

_VERBATIM = r"verbatim\*?|lstlisting|minted|Verbatim|alltt"
_HIDDEN = re.compile(
    rf"\\(?:[\\%]|verb(?P<bar>[^a-zA-Z\s])[^\n]*?(?P=bar)|(?:url|href)\{{[^{{}}\n]*\}})"
    rf"|(?P<comment>%[^\n]*(?:\n(?![ \t]*\n))?)|\\begin\{{(?P<block>comment|{_VERBATIM})\}}"
    r"|(?P<off>\\iffalse\b)"
)
_COMMAND = re.compile(COMMAND, re.S)
_DEFINITIONS = {
    "\\newcommand": "command", "\\renewcommand": "command", "\\providecommand": "command",
    "\\DeclareRobustCommand": "command", "\\def": "primitive", "\\gdef": "primitive",
    "\\edef": "primitive", "\\let": "alias", "\\DeclareMathOperator": "operator",
    "\\DeclarePairedDelimiter": "pair", "\\newenvironment": "environment",
    "\\renewenvironment": "environment", "\\NewDocumentCommand": "document",
}  # fmt: skip
# Commands of common packages, and ones that authors define in files of their own.
_PRESET = {
    "\\abs": r"\left|#1\right|", "\\norm": r"\left\|#1\right\|", "\\set": r"\{#1\}",
    "\\SI": r"#1\unit{#2}",
}  # fmt: skip


@dataclass(frozen=True)
class _Macro:
    body: str
    count: int = 0
    default: str | None = None  # of the first argument, which is then optional
    final: bool = False  # the body is one of LaTeX's own commands, whatever is redefined later


def without_comments(text: Text) -> Text:
    cursor, kept, start = Cursor(text), [], 0
    while match := cursor.find(_HIDDEN):
        if match["block"]:
            cursor.find(re.compile(rf"\\end\{{{re.escape(match['block'])}\}}|\Z"))
        elif match["off"]:
            cursor.find(re.compile(r"\\(?:fi|else)\b|\Z"))
        if match["comment"] or match["off"] or match["block"] == "comment":
            kept += [text[start : match.start()], text[match.start() :].standing_for(" ")]
            start = cursor.position
    return text.rebuilt([*kept, text[start:]]) if kept else text


@dataclass
class Expander:
    r"""`folder` is the only one in or below which files are read; with None, none is.

    >>> str(Expander().expanded(Text.of(r"\newcommand{\sq}[1]{#1^2}\sq{x}")))
    'x^2'
    """

    folder: Path | None = None
    notes: list[str] = field(default_factory=list)
    macros: dict[str, _Macro] = field(
        default_factory=lambda: {
            name: _Macro(body, body.count("#")) for name, body in _PRESET.items()
        }
    )
    calls: int = 0
    characters: int = 0  # that the calls have produced
    size: int = 0  # of the source
    files: int = 0

    def expanded(self, text: Text) -> Text:
        self.size += len(text)
        return text.rebuilt(self._parts(text))

    def _parts(self, text: Text) -> Iterator[Text]:
        stack = [(Cursor(text), 0)]  # what is being read, and how many expansions led to it
        while stack:
            cursor, depth = stack[-1]
            start = cursor.position
            match = self._next_command(cursor)
            yield cursor.text[start : match.start() if match else None]
            if not match:
                stack.pop()
                continue
            call = cursor.text[match.start() : match.end()]
            if cursor.sees(r"\s*\Z") and len(stack) > 1:
                stack.pop()  # the arguments follow the macro whose body this ends
            source = stack[-1][0]
            resume = source.position
            try:
                result, final = self._carry_out(match[0], call, source)
            except LimitError:
                raise
            except InputError:  # left as it is, to be reported if it stands in a problem
                source.position, result, final = resume, call, True
            if result is not None and final:
                yield result
            elif result is not None:
                self._count(call, depth, result)
                stack.append((Cursor(result), depth + 1))

    def _next_command(self, cursor: Cursor) -> re.Match[str] | None:
        while match := cursor.find(_COMMAND):
            name = match[0]
            if name in ("\\begin", "\\end") and (argument := cursor.sees(r"\s*\{([^{}]*)\}")):
                name += argument[1]
            if name in self.macros or name in _DEFINITIONS or name in _INPUTS:
                return match
        return None

    def _count(self, call: Text, depth: int, result: Text) -> None:
        self.calls += 1
        self.characters += len(result)
        if depth >= limits.EXPANSION_DEPTH:
            raise LimitError(
                f"{call} calls itself, or macros are nested over {limits.EXPANSION_DEPTH} deep",
                call.place,
            )
        many = self.calls > limits.EXPANSIONS + self.size // 2
        if many or self.characters > limits.EXPANDED_CHARACTERS + 20 * self.size:
            raise LimitError("the macros expand to too much text", call.place)

    def _carry_out(self, name: str, call: Text, cursor: Cursor) -> tuple[Text | None, bool]:
        """What replaces a command, and whether that is final or is to be read again."""
        if name in _DEFINITIONS:
            cursor.take(r"\*")
            getattr(self, f"_define_{_DEFINITIONS[name]}")(cursor)
            return None, True
        if name in _INPUTS:
            return self._included(name, call, cursor), False
        if name in ("\\begin", "\\end"):
            name += str(cursor.argument())
        macro = self.macros[name]
        arguments = []
        if macro.count:
            cursor.take(r"\*")
        if macro.default is not None:
            given = cursor.option()
            arguments.append(call.standing_for(macro.default) if given is None else given)
        arguments += [cursor.argument() for _ in range(macro.count - len(arguments))]
        return call.rebuilt(_substituted(macro.body, arguments, call)), macro.final

    # Definitions

    def _define_command(self, cursor: Cursor) -> None:
        name = str(cursor.argument()).strip()
        self.macros[name] = _with_arguments(cursor)

    def _define_environment(self, cursor: Cursor) -> None:
        name = str(cursor.argument())
        self.macros["\\begin" + name] = _with_arguments(cursor)
        self.macros["\\end" + name] = _Macro(str(cursor.argument()))

    def _define_primitive(self, cursor: Cursor) -> None:
        name, parameters = str(cursor.argument()), cursor.take(r"[^{}]{0,80}")
        body = str(cursor.argument())
        if parameters and re.fullmatch(r"\s*(#[1-9])*", parameters[0]):
            self.macros[name] = _Macro(body, parameters[0].count("#"))

    def _define_alias(self, cursor: Cursor) -> None:
        name = str(cursor.argument())
        cursor.take(r"\s*=")
        other = str(cursor.argument())
        self.macros[name] = self.macros.get(other, _Macro(other, final=True))

    def _define_operator(self, cursor: Cursor) -> None:
        name = str(cursor.argument()).strip()
        self.macros[name] = _Macro(f"\\operatorname{{{cursor.argument()}}}", final=True)

    def _define_pair(self, cursor: Cursor) -> None:
        name, opening, closing = (str(cursor.argument()).strip() for _ in range(3))
        self.macros[name] = _Macro(f"\\left{opening} #1\\right{closing}", 1)

    def _define_document(self, cursor: Cursor) -> None:
        name, kinds, body = (str(cursor.argument()).strip() for _ in range(3))
        if re.fullmatch(r"[m\s]*", kinds):
            self.macros[name] = _Macro(body, kinds.count("m"))

    # Files

    def _included(self, command: str, call: Text, cursor: Cursor) -> Text | None:
        cursor.option()
        bare = cursor.take(r"[ \t]+([\w./-]+)")
        name = bare[1] if bare else str(cursor.argument()).strip()
        if command == "\\usepackage":
            for package in name.split(","):
                if (content := self._read(package.strip() + ".sty", call)) is not None:
                    self._learn(content)
            return None
        for candidate in (name + ".tex", name):
            if (content := self._read(candidate, call)) is not None:
                return content
        shown = call.standing_for(name).quoted()
        self.notes.append(
            f"The file {shown} is not in or below the document's folder, and was not read."
        )
        raise call.error("this file was not read")

    def _learn(self, package: Text) -> None:
        """Take a package's definitions without running any of it."""
        cursor = Cursor(package)
        while match := cursor.find(_COMMAND):
            if match[0] in _DEFINITIONS:
                try:
                    self._carry_out(match[0], package, cursor)
                except InputError:
                    return

    def _read(self, name: str, call: Text) -> Text | None:
        if self.folder is None:
            return None
        try:
            folder = self.folder.resolve()
            if Path(name).anchor or not (path := (folder / name).resolve()).is_relative_to(folder):
                return None
            if not path.is_file():
                return None
            self.files += 1
            if (
                self.files > limits.INPUT_FILES
                or self.size + path.stat().st_size > limits.DOCUMENT_CHARACTERS
            ):
                raise LimitError("too much is read through \\input", call.place)
            content = decode(path.read_bytes())
        except LimitError:
            raise
        except (OSError, ValueError, RuntimeError):
            return None
        self.size += len(content)
        return without_comments(Text.of(content, str(self.folder / name), beside=call))


_INPUTS = ("\\input", "\\include", "\\subfile", "\\usepackage")


def _with_arguments(cursor: Cursor) -> _Macro:
    count, default = cursor.option(), cursor.option()
    if count is not None and not re.fullmatch(r"\s*[0-9]\s*", str(count)):
        raise count.error("a macro has at most nine arguments")
    body = str(cursor.argument())
    return _Macro(body, int(str(count or 0)), None if default is None else str(default))


def _substituted(body: str, arguments: list[Text], call: Text) -> Iterator[Text]:
    """A macro's body, placed at its call. The arguments keep their own places."""
    for k, piece in enumerate(re.split(r"#([1-9#])", body)):
        if k % 2 and piece != "#" and int(piece) <= len(arguments):
            yield (part := arguments[int(piece) - 1])
        else:
            yield (part := call.standing_for(piece))
        if re.search(r"\\[A-Za-z]+\Z", str(part[-40:])):
            yield call.standing_for(" ")
