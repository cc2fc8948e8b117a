"""`symopt solve`."""

from typing import Any

import click

from symopt._api import catalog
from symopt._cli import shared


def _method_flags() -> list[click.Parameter]:
    flags: list[click.Parameter] = []
    for option in catalog.solve_options().values():
        users = [
            e.name for e in catalog.METHODS.values() if option.name in {o.name for o in e.options}
        ]
        where = f"  [{', '.join(users)}]" if 0 < len(users) <= 3 else ""
        flags.append(shared.flag_for(option, option.help + where))
    return flags


class _Solve(shared.FormulaCommand):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Methods"):
            formatter.write_dl([(entry.name, entry.summary) for entry in catalog.METHODS.values()])
        super().format_epilog(ctx, formatter)


@click.command(
    cls=_Solve,
    params=[
        click.Argument(["file"]),
        click.Option(
            ["--method"],
            metavar="NAME",
            help="One of the methods below; by default, the one that suits.",
        ),
        *shared.reading_flags(all_problems=True),
        *shared.output_flags(),
        *_method_flags(),
    ],
    epilog=shared.example(
        "solve problem.opt",
        "solve hw3.tex --problem 2 --method gomory -o solution.pdf",
        "solve hw3.tex --problem all --title 'Homework 3' -o solutions.tex",
    ),
)
@click.pass_context
def solve(
    ctx: click.Context,
    /,
    file: str,
    method: str | None,
    problem: str | None,
    nonnegative: bool,
    time_limit: float,
    **flags: Any,
) -> None:
    """Solve a problem exactly, step by step.

    FILE is a .opt, .tex, .md, .ipynb, .mps or .lp file, - for standard input, or the problem
    itself in quotes. For a linear or integer program,
    -o FILE.vipr exports the certificate in the VIPR format.
    """
    destination = shared.Destination.taken_from(flags, file)
    from symopt._api.results import Sheet
    from symopt._api.solving import solve_reporting

    with shared.progress_line() as progress:
        results = [
            solve_reporting(found, method, shared.given(flags), time_limit, progress)
            for found in shared.read_problems(file, problem, nonnegative)
        ]
    warnings = [warning for result in results for warning in result.warnings]
    destination.deliver(Sheet(results) if problem == "all" else results[0], warnings)
    if any(result.status == "unknown" for result in results):
        ctx.exit(shared.UNDECIDED)
