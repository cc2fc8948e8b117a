"""`symopt check`."""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from symopt._cli import shared
from symopt._model.errors import InputError

if TYPE_CHECKING:
    from symopt._check.report import Report
    from symopt._model.problem import Problem

_STATUSES = {
    "mistakes": shared.REJECTED,
    "unreadable": shared.BAD_INPUT,
    "undecided": shared.UNDECIDED,
}


@click.command(
    params=[
        click.Argument(["files"], nargs=-1, required=True, metavar="FILE..."),
        click.Option(["--against"], metavar="FILE", help="The problem that was set."),
        click.Option(
            ["--hints"], is_flag=True, help="Say where and what kind, but not the answer."
        ),
        click.Option(["--all", "everything"], is_flag=True, help="List what is right as well."),
        click.Option(
            ["--format", "output_format"],
            type=click.Choice([*shared.FORMATS, "csv"]),
            help="How to write.",
        ),
        click.Option(
            ["-o", "--output"],
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Write there: .html, .csv, .json, .md, .tex, .pdf or .txt.",
        ),
        click.Option(
            ["--jobs"],
            type=click.IntRange(min=1),
            metavar="N",
            help="Files at once.  [default: all cores]",
        ),
        shared.time_limit_flag(),
    ],
    epilog=shared.example("check homework.tex -o marked.html", "check submissions/ -o marks.csv"),
)
def check(
    files: Sequence[str],
    against: str | None,
    hints: bool,
    everything: bool,
    output_format: str | None,
    output: Path | None,
    jobs: int | None,
    time_limit: float,
) -> None:
    """Find the line where worked solutions go wrong.

    Each FILE is LaTeX, Markdown, a notebook, a folder of them, or - for standard input. The time
    limit is for each file.
    """
    from symopt._check import api
    from symopt._check.writing.plain import hinted
    from symopt._read import problems
    from symopt._write.files import format_for, save

    paths = list(api.files_in(files))
    if not paths:
        raise InputError(
            f"there is nothing to check in {files[0]}", hint="Give .tex, .md or .ipynb files."
        )
    output = None if str(output) == "-" else output
    if output:
        shared.protect(output, [*map(str, paths), against or ""])
        output_format = format_for(
            output, output_format or ("csv" if output.suffix.lower() == ".csv" else None)
        )
    assigned = problems.load(against) if against else None
    is_batch = paths != list(files[:1])
    if is_batch:
        reports = _check_many(paths, assigned, time_limit, jobs)
    else:
        name = "<stdin>" if files[0] == "-" else files[0]
        content = (
            problems.decode(sys.stdin.buffer.read())
            if files[0] == "-"
            else problems.read_file(name)
        )
        reports = (api.check_content(content, name, assigned, time_limit),)
    text = _written(
        [hinted(r) if hints else r for r in reports], output_format or "text", everything, is_batch
    )
    if output:
        save(output, text, output_format or "text")
    else:
        click.echo(text, nl=False)
    verdicts = {report.verdict for report in reports}
    sys.exit(next((status for verdict, status in _STATUSES.items() if verdict in verdicts), 0))


def _check_many(
    paths: "list[str | os.PathLike[str]]",
    assigned: "Problem | None",
    time_limit: float,
    jobs: int | None,
) -> "tuple[Report, ...]":
    from concurrent.futures import ProcessPoolExecutor

    from symopt._check.api import check_files

    workers = min(jobs or os.cpu_count() or 1, len(paths), 61)  # Windows allows no more
    with ExitStack() as stack:
        pool = ProcessPoolExecutor(workers) if workers > 1 else None
        if pool:
            stack.callback(pool.shutdown, cancel_futures=True)
        bar = stack.enter_context(
            click.progressbar(
                length=len(paths),
                label="Checking",
                show_pos=True,
                file=sys.stderr,
                hidden=not sys.stderr.isatty(),
            )
        )
        return check_files(paths, assigned, time_limit, pool, lambda: bar.update(1))


def _written(
    reports: "Sequence[Report]", output_format: str, everything: bool, is_batch: bool
) -> str:
    from symopt._check.writing import plain

    match output_format:
        case "text":
            return plain.as_text(reports, everything)
        case "json":
            return plain.as_json(reports, is_batch)
        case "csv":
            return plain.as_csv(reports)
        case "html":
            from symopt._check.writing.page import as_page

            return as_page(reports)
    from symopt._write.formats import draw

    return draw(
        plain.as_document(reports, everything), "latex" if output_format == "pdf" else output_format
    )
