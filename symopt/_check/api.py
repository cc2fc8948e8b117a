"""Check one file, or many."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from dataclasses import replace
from functools import partial
from pathlib import Path

from symopt._check.desk import Desk
from symopt._check.marking import mark
from symopt._check.reading.parts import document_of, parts_of
from symopt._check.report import Report
from symopt._model.errors import InputError
from symopt._model.problem import Problem
from symopt._read import limits, problems
from symopt._read.text import Text
from symopt._runtime.budget import Budget
from symopt._runtime.worker import run_limited

PathLike = str | os.PathLike[str]

_EXTENSIONS = (".tex", ".md", ".markdown", ".ipynb", ".txt", ".qmd", ".rmd")
_OFFER_EVERY = 0.5  # seconds
_OUT_OF_TIME = "the time limit passed before the end of the file"


def check(
    path: PathLike, *, against: Problem | PathLike | None = None, time_limit: float | None = None
) -> Report:
    """Mark the working in a LaTeX or Markdown file, or a notebook.

    `against` is the problem that was set, or its file. At the time limit, the report has the
    findings so far and says so in its `error`. A file that cannot be read is an `InputError`.
    """
    return check_content(problems.read_file(path), str(path), _assigned(against), time_limit)


def check_content(
    content: str, name: str, assigned: Problem | None, time_limit: float | None
) -> Report:
    report = run_limited(partial(check_text, content, name, assigned), time_limit)
    return report or Report(name, error=_OUT_OF_TIME, _text=" ")


def check_all(
    paths: Iterable[PathLike],
    *,
    against: Problem | PathLike | None = None,
    time_limit: float | None = None,
    executor: Executor | None = None,
) -> tuple[Report, ...]:
    """Mark many files, and every file in a folder. The reports come in the order of the files.

    The time limit is for each file. One that cannot be read gets a report with an `error`.
    """
    return check_files(list(files_in(paths)), _assigned(against), time_limit, executor)


def check_files(
    files: list[PathLike],
    against: Problem | None,
    time_limit: float | None,
    executor: Executor | None,
    on_done: Callable[[], None] = lambda: None,
) -> tuple[Report, ...]:
    job = partial(_check_or_report, against=against, time_limit=time_limit)
    if executor is None:
        reports = []
        for file in files:
            reports.append(job(file))
            on_done()
        return tuple(reports)
    futures = [executor.submit(job, file) for file in files]
    for _ in as_completed(futures):
        on_done()
    return tuple(
        Report(str(file), error=f"its worker failed: {error}")
        if (error := future.exception())
        else future.result()
        for file, future in zip(files, futures, strict=True)
    )


def files_in(paths: Iterable[PathLike]) -> Iterator[PathLike]:
    """A folder stands for the documents in and below it, but not for hidden ones or links."""
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        if not Path(path).is_dir():
            yield path
            continue
        for file in sorted(Path(path).rglob("*")):
            is_hidden = any(part.startswith(".") for part in file.relative_to(path).parts)
            if (
                file.suffix.lower() in _EXTENSIONS
                and file.is_file()
                and not (is_hidden or file.is_symlink())
            ):
                yield file


def _assigned(against: Problem | PathLike | None) -> Problem | None:
    return against if against is None or isinstance(against, Problem) else problems.load(against)


def _check_or_report(path: PathLike, against: Problem | None, time_limit: float | None) -> Report:
    try:
        return check(path, against=against, time_limit=time_limit)
    except InputError as error:
        return Report(str(path), error=error.message.removeprefix(f"{path}: "))
    except Exception as error:  # one file never stops the rest
        return Report(str(path), error=f"internal error: {type(error).__name__}: {error}")


def check_text(
    content: str, name: str, assigned: Problem | None, budget: Budget, is_strict: bool = False
) -> Report:
    if len(content) > limits.DOCUMENT_CHARACTERS:
        raise InputError(f"{name}: it has more than {limits.DOCUMENT_CHARACTERS:,} characters")
    content = str(Text.of(content))
    desk = Desk(content, budget, assigned, is_strict=is_strict)
    report = Report(name, error=_OUT_OF_TIME, _text=content or " ")
    offered = 0.0
    for _ in mark(desk, parts_of(document_of(content, name))):
        if budget.expired:
            return replace(report, findings=desk.findings)
        if time.monotonic() > offered + _OFFER_EVERY:
            budget.offer(replace(report, findings=desk.findings))
            offered = time.monotonic()
    return replace(report, findings=desk.findings, error=None)
