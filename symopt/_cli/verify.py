"""`symopt verify`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from symopt._cli import shared

if TYPE_CHECKING:
    from symopt._api.verifying import Verified


@click.command(
    params=[click.Argument(["file"]), shared.time_limit_flag()],
    epilog=shared.example("verify result.json"),
)
def verify(file: str, time_limit: float) -> None:
    """Recheck a saved result from its certificate alone.

    FILE is what another command saved with -o FILE.json, or - for standard input.
    """
    from symopt._api.verifying import parse_json, recheck
    from symopt._read.problems import decode

    saved = parse_json(decode(sys.stdin.buffer.read()), "<stdin>") if file == "-" else Path(file)
    if not isinstance(saved, dict | Path):
        saved = {}
    for verified in recheck(saved, time_limit):
        click.echo(_report(verified))


def _report(verified: "Verified") -> str:
    from symopt._api.saving import value_json
    from symopt._model.blocks import Block, Document, Statement, say, series
    from symopt._model.maths import Approx
    from symopt._write.text import draw_text

    blocks: list[Block]
    if claim := verified.claim:
        value = (
            say("")
            if claim.objective is None
            else say(", with the value {}", Approx(claim.objective))
        )
        blocks = [
            Statement(claim.problem),
            say("Verified: the status is {}{}.", str(claim.status), value),
        ]
    else:
        values = value_json(verified.found.values)
        named = (f"{name} ({v})" if isinstance(v, str) else name for name, v in values.items())
        blocks = [say("Verified: {}.", series(named))]
    if verified.found.trusted:
        blocks.append(say("The proof rests on {}.", series(verified.found.trusted)))
    return draw_text(Document(tuple(blocks))).rstrip()
