"""`symopt convert`."""

from importlib import import_module
from pathlib import Path

import click

from symopt._cli import shared
from symopt._model.errors import InputError

_WRITERS = {"opt": "opt", "mps": "mps", "lp": "cplex"}  # the module of each `write_<format>`
_DRAWN = ("text", "latex", "markdown", "html")


@click.command(
    params=[
        click.Argument(["file"]),
        click.Option(
            ["--format", "asked"], type=click.Choice([*_WRITERS, *_DRAWN]), help="How to write."
        ),
        click.Option(
            ["-o", "--output"],
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Write there: .opt, .mps, .lp, .tex, .pdf, .html or .md.",
        ),
        *shared.reading_flags(),
    ],
    epilog=shared.example("convert hw3.tex --problem 2", "convert problem.opt -o problem.mps"),
)
def convert(
    file: str, asked: str | None, output: Path | None, problem: str | None, nonnegative: bool
) -> None:
    """Write a problem in another format, or see how it is read."""
    from symopt._write import files
    from symopt._write.formats import draw

    chosen = asked or "opt"
    if output:
        shared.protect(output, [file])
        extension = output.suffix.lower().lstrip(".")
        chosen = files.format_for(output, asked or (extension if extension in _WRITERS else None))
    if problem == "all":
        raise InputError("only solve takes --problem all")
    [found] = shared.read_problems(file, problem, nonnegative)
    if chosen in _WRITERS:
        text = getattr(import_module(f"symopt._write.{_WRITERS[chosen]}"), f"write_{chosen}")(found)
    else:
        text = draw(found._document(), "latex" if chosen == "pdf" else chosen)
    for note in found.notes:
        shared.complain("warning", note)
    if output:
        files.save(output, text, chosen)
    else:
        click.echo(text, nl=False)
