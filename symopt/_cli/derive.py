"""`symopt derive`, `symopt matrix` and `symopt convexity`: one command for each catalog entry."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import click

from symopt._api import catalog
from symopt._cli import shared
from symopt._model.catalog import Entry, Kind
from symopt._model.errors import InputError


def _run(entry: Entry, /, subject: str, time_limit: float, **flags: Any) -> None:
    destination = shared.Destination.taken_from(flags, subject)
    from symopt._api.deriving import run_entry
    from symopt._api.loading import names_a_file

    which, nonnegative = flags.pop("problem", None), flags.pop("nonnegative", False)
    found: Any = subject
    if which == "all":
        raise InputError("only solve takes --problem all")
    if entry.subject is Kind.PROBLEM or subject == "-" or names_a_file(subject):
        [found] = shared.read_problems(subject, which, nonnegative)
    result = run_entry(entry, found, shared.given(flags), time_limit)
    destination.deliver(result, result.warnings)
    if result.verdict == "unknown":
        click.get_current_context().exit(shared.UNDECIDED)


def _command(entry: Entry, group: str = "") -> click.Command:
    parameters = [
        click.Argument(["subject"], metavar=shared.metavar(entry.subject)),
        *map(shared.flag_for, entry.options),
        *(shared.reading_flags() if entry.subject is Kind.PROBLEM else ()),
        *shared.output_flags(),
    ]
    return shared.FormulaCommand(
        entry.name,
        callback=partial(_run, entry),
        params=parameters,
        help=entry.summary,
        short_help=entry.summary,
        epilog=shared.example(f"{group} {entry.name} {entry.example}".strip()),
    )


def _group(name: str, entries: Mapping[str, Entry], summary: str, *examples: str) -> click.Group:
    commands = [_command(entry, name) for entry in entries.values()]
    return click.Group(name, commands, help=summary, epilog=shared.example(*examples))


derive = _group(
    "derive",
    catalog.DERIVATIONS,
    "Work out one thing about a problem or a function.",
    "derive dual problem.opt",
    'derive hessian "x^2 y + exp(y)"',
)
matrix = _group(
    "matrix",
    catalog.MATRIX_OPERATIONS,
    "Linear algebra, step by step.",
    'matrix eigen "[[2, -1], [-1, 2]]"',
)
convexity = _command(catalog.CONVEXITY)
