"""The `symopt` command. Nothing here or in the command modules loads sympy until it runs."""

import gc
import io
import os
import sys
from typing import Any

import click

from symopt import __version__
from symopt._cli import check, convert, derive, solve, verify
from symopt._cli.shared import BAD_INPUT, REJECTED, UNDECIDED, complain, example
from symopt._model.errors import OutOfTimeError, RejectedError, SymoptError

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


class _Main(click.Group):
    """Turns every failure into one message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            ctx.exit(_INTERRUPTED)
        except RejectedError as error:
            complain("rejected", str(error))
            ctx.exit(REJECTED)
        except SymoptError as error:
            complain("error", str(error))
            ctx.exit(UNDECIDED if isinstance(error, OutOfTimeError) else BAD_INPUT)
        except Exception as error:
            if os.environ.get("SYMOPT_DEBUG"):
                raise
            complain(
                "internal error",
                f"{type(error).__name__}: {error}\nNothing is claimed. This is a fault in symopt; "
                "set SYMOPT_DEBUG=1 to see where it lies.",
            )
            ctx.exit(UNDECIDED)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.commands and "." in args[0]:
            ctx.fail(f"Name a command first, as in: symopt solve {args[0]}")
        return super().resolve_command(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Main,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=example("solve problem.opt -o solution.pdf", "check homework.tex")
    + "\n\nExit status: 0 answered; 1 a mistake found or a result rejected; 2 bad input; "
    "3 undecided.",
)
@click.version_option(__version__, prog_name="symopt")
def main() -> None:
    """Derive and verify optimization mathematics exactly."""


for _command in (
    solve.solve, check.check, derive.derive, derive.convexity, derive.matrix, verify.verify,
    convert.convert,
):  # fmt: skip
    main.add_command(_command)


def run() -> None:
    """`main` as a process of its own, which is short and spends most of its life importing."""
    for library in ("OPENBLAS", "OMP", "MKL"):  # their idle threads spin, and our arrays are small
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        main(prog_name="symopt")
    finally:
        gc.freeze()  # or the interpreter searches every module for cycles on its way out
