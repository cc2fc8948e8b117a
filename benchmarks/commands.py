"""Whole processes, as a user starts them.

These run before symopt is imported here, since a child's peak memory starts from its parent's.
"""

import compileall
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from benchmarks.measure import Run, duration, print_table, run_best, run_once, symopt_command

_DERIVATIONS = Path(__file__).resolve().parent.parent / "derivations"
_LIMIT = 60.0
_GRACE = 20.0


def compile_package() -> None:
    """As pip does on installing, though not for an editable install."""
    if (spec := find_spec("symopt")) and spec.origin:
        compileall.compile_dir(Path(spec.origin).parent, quiet=2)


def start_up(repeats: int) -> None:
    sources = sorted(_DERIVATIONS.glob("*/*.opt"))
    plain = [path for path in sources if "# symopt solve\n" in path.read_text(encoding="utf-8")]
    baseline = [sys.executable, "-c", "import sympy"]
    pairs = [
        (run_once(baseline, _LIMIT), run_once(symopt_command("solve", path), _LIMIT))
        for path in plain
    ]
    imports, solves = zip(*pairs, strict=True)
    sympy = median(run.seconds for run in imports)
    figures = {
        '`python -c "import sympy"`': imports,
        "`symopt --help`": [run_best(symopt_command("--help"), _LIMIT, repeats)],
        f"`symopt solve`, median of {len(plain)} worked problems": solves,
        "`symopt solve`, the slowest of them": [max(solves, key=lambda run: run.seconds)],
    }
    rows = []
    for name, runs in figures.items():
        seconds, memory = median(r.seconds for r in runs), median(r.megabytes for r in runs)
        rows.append((name, duration(seconds), f"{seconds / sympy:.2f}", f"{memory:.0f} MB"))
    print_table("Cold start", ("Command", "CPU time", "Ratio", "Peak memory"), rows)


def solve_file(path: Path, limit: float) -> Run:
    """Reading, solving, checking, and writing the result with its certificate."""
    command = symopt_command("solve", path, "--format", "json", "--time-limit", limit)
    return run_once(command, limit + _GRACE)


def status_of(run: Run) -> str:
    found = re.search(r'"status":\s*"(\w+)"', run.output)
    return found[1] if found else "failed"
