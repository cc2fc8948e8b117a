"""Whole processes, as a user starts them.

These run before symopt is imported here, since a child's peak memory starts from its parent's.
"""

import compileall
import re
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import Run, duration, print_table, run_once, symopt_command

_DERIVATIONS = Path(__file__).resolve().parent.parent / "derivations"
_LIMIT = 60.0
_GRACE = 20.0


def compile_package() -> None:
    """As pip does on installing, though not for an editable install."""
    if (spec := find_spec("symopt")) and spec.origin:
        compileall.compile_dir(Path(spec.origin).parent, quiet=2)


def worked_problems() -> list[Path]:
    """The book's examples that `solve` takes with no options."""
    sources = sorted(_DERIVATIONS.glob("*/*.opt"))
    return [path for path in sources if "# symopt solve\n" in path.read_text(encoding="utf-8")]


def worked_homework() -> list[Path]:
    return sorted(_DERIVATIONS.glob("homework/*.tex"))


def start_up(problems: Sequence[Path], homework: Sequence[Path], repeats: int) -> None:
    solves = sorted((_beside_sympy(repeats, "solve", path) for path in problems), key=_ratio)
    figures = {
        "`symopt --help`": _beside_sympy(repeats, "--help"),
        f"`symopt solve`, median of {len(solves)} problems": solves[len(solves) // 2],
        "`symopt solve`, the slowest of them": solves[-1],
    }
    for path in homework:
        lines = len(path.read_bytes().splitlines())
        figures[f"`symopt check`, {lines} lines"] = _beside_sympy(repeats, "check", path)
    rows = (
        (name, duration(pair.ours.seconds), f"{_ratio(pair):.2f}", f"{pair.ours.megabytes:.0f} MB")
        for name, pair in figures.items()
    )
    print_table("Cold start", ("Command", "CPU time", "Over `import sympy`", "Peak memory"), rows)


class _Pair(NamedTuple):
    ours: Run
    sympy: Run


def _beside_sympy(repeats: int, *arguments: object) -> _Pair:
    """The best of some runs of each, taken in turn, so that a busy spell slows both."""
    commands = symopt_command(*arguments), [sys.executable, "-c", "import sympy"]
    rounds = [[run_once(command, _LIMIT) for command in commands] for _ in range(repeats)]
    return _Pair(*(min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)))


def _ratio(pair: _Pair) -> float:
    return pair.ours.seconds / pair.sympy.seconds


def solve_file(path: Path, limit: float) -> Run:
    """Reading, solving, checking, and writing the result with its certificate."""
    command = symopt_command("solve", path, "--format", "json", "--time-limit", limit)
    return run_once(command, limit + _GRACE)


def status_of(run: Run) -> str:
    found = re.search(r'"status":\s*"(\w+)"', run.output)
    return found[1] if found else "failed"
