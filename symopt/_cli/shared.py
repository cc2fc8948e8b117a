"""What the commands have in common: flags, reading a problem, and delivering a result."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symopt._model.catalog import Kind, Option
from symopt._model.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Callable

    from symopt._api.results import Written
    from symopt._model.problem import Problem

REJECTED, BAD_INPUT, UNDECIDED = 1, 2, 3
FORMATS = ("text", "latex", "markdown", "html", "json")
TIME_LIMIT = 60.0

_METAVARS = {
    Kind.PROBLEM: "FILE",
    Kind.CONSTRAINTS: "CONSTRAINT",
    Kind.POINT: "x1=1,x2=5",
    Kind.PAIRS: "x1:s2,...",
    Kind.COUNT: "N",
}


class FormulaCommand(click.Command):
    """A command whose arguments may start with a minus sign, like -log(x)."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        formula = re.compile(r"-(?![oh]$)[^-].*", re.S)
        spaced = [f" {arg}" if formula.fullmatch(arg) else arg for arg in args]
        return super().parse_args(ctx, spaced)


def example(*commands: str) -> str:
    """An epilog for the help."""
    lines = "\n".join(f"  symopt {command}" for command in commands)
    return f"\b\nExample{'s' * (len(commands) > 1)}:\n{lines}"


def metavar(kind: Kind) -> str:
    return _METAVARS.get(kind, kind.name)


def flag_for(option: Option, help_text: str = "") -> click.Option:
    """Values stay text, to be read later with the product's own messages."""
    settings: dict[str, Any] = {"help": help_text or option.help, "required": option.required}
    if option.kind is Kind.FLAG:
        settings |= {"is_flag": True, "default": None}
    elif option.kind is Kind.CHOICE:
        settings |= {"type": click.Choice(option.choices)}
    else:
        settings |= {"metavar": metavar(option.kind), "multiple": option.kind is Kind.CONSTRAINTS}
    return click.Option([f"--{option.name.replace('_', '-')}", option.name], **settings)


def time_limit_flag() -> click.Option:
    return click.Option(
        ["--time-limit"],
        type=click.FloatRange(min=0, min_open=True),
        default=TIME_LIMIT,
        metavar="SECONDS",
        help=f"Then give what is proved so far.  [default: {TIME_LIMIT:.0f}]",
    )


def reading_flags(all_problems: bool = False) -> list[click.Parameter]:
    which = "Which problem of the file, from 1" + (", or all." if all_problems else ".")
    return [
        click.Option(["--problem"], metavar="N", help=which),
        click.Option(["--nonnegative"], is_flag=True, help="Take unsigned variables as >= 0."),
    ]


def output_flags() -> list[click.Parameter]:
    return [
        click.Option(
            ["--format", "output_format"], type=click.Choice(FORMATS), help="How to write."
        ),
        click.Option(
            ["-o", "--output"],
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Write there: .tex, .pdf, .html, .md, .json or .txt.",
        ),
        click.Option(
            ["--detail"],
            type=click.Choice(["brief", "normal", "full"]),
            default="normal",
            help="How much of the working to show.",
        ),
        click.Option(["--fragment"], is_flag=True, help="No preamble, for \\input."),
        click.Option(
            ["--figures/--no-figures"], default=True, help="Draw figures where they help."
        ),
        click.Option(["--title"], help="The write-up's title."),
        click.Option(["--author"], default="", help="The write-up's author."),
        time_limit_flag(),
    ]


@dataclass(frozen=True)
class Destination:
    """Where and how a result is to be written."""

    path: Path | None
    output_format: str
    style: dict[str, Any]

    @classmethod
    def taken_from(cls, flags: dict[str, Any], source: str = "") -> "Destination":
        """Removes its flags from the rest. It fails before any work is done, if it must."""
        from symopt._write.files import format_for

        path, asked = flags.pop("output"), flags.pop("output_format")
        style = {
            name: flags.pop(name) for name in ("detail", "fragment", "figures", "title", "author")
        }
        if path is None or str(path) == "-":
            return cls(None, asked or "text", style)
        protect(path, [source])
        chosen = format_for(path, asked)
        if chosen == "pdf" and style["fragment"]:
            raise InputError(
                "a fragment cannot be made into a PDF", hint="Write it to a .tex file."
            )
        return cls(path, chosen, style)

    def deliver(self, result: "Written", warnings: Iterable[str] = ()) -> None:
        if self.path:
            result.save(self.path, self.output_format, **self.style)
        else:
            click.echo(result.render(self.output_format, **self.style), nl=False)
        for warning in warnings:
            complain("warning", warning)


def protect(output: Path, sources: Iterable[str | Path]) -> None:
    """Refuse to write over the user's own input."""
    if output.exists() and any(os.path.lexists(s) and output.samefile(s) for s in sources):
        raise InputError(f"{output} is the input, and would be lost", hint="Choose another name.")


def complain(kind: str, message: str) -> None:
    lines = ("".join(c if c.isprintable() else "?" for c in line) for line in message.split("\n"))
    label = click.style(f"{kind}:", fg="yellow" if kind == "warning" else "red", bold=True)
    click.echo(f"{label} " + "\n".join(lines), err=True)


def read_problems(file: str, which: str | None, nonnegative: bool) -> "list[Problem]":
    """The chosen problem of a file, of standard input or of the argument itself; or all of them."""
    from symopt._api.loading import names_a_file, with_nonnegative
    from symopt._read import problems

    if which not in (None, "all") and not re.fullmatch(r"[0-9]{1,9}", str(which)):
        raise InputError(f"--problem takes a number, not {which!r}")
    number = None if which is None or which == "all" else int(which)
    typed = re.search(r"^\s*\\?(min|max)\w*\s|[\n<>]", file, re.I) and not os.path.lexists(file)
    if file == "-" or (typed and not names_a_file(file)):
        text = file if typed else problems.decode(sys.stdin.buffer.read())
        name = "<text>" if typed else "<stdin>"
        every = (
            problems.parse_all(text, name)
            if which == "all"
            else [problems.parse(text, number, name)]
        )
    else:
        every = (
            problems.load_all(Path(file)) if which == "all" else [problems.load(Path(file), number)]
        )
    return [with_nonnegative(problem) if nonnegative else problem for problem in every]


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that the user gave."""
    return {name: value for name, value in flags.items() if value not in (None, (), False)}


@contextmanager
def progress_line() -> "Iterator[Callable[[str], None]]":
    """One line on a terminal that is written over, and is gone at the end."""
    shown = False

    def show(line: str) -> None:
        nonlocal shown
        if sys.stderr.isatty():
            shown = True
            click.echo(f"\r{line[:78]:78}", err=True, nl=False)

    try:
        yield show
    finally:
        if shown:
            click.echo(f"\r{'':78}\r", err=True, nl=False)
