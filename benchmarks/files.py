"""The tables for a folder of MPS files."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import symopt
from benchmarks import peers
from benchmarks.commands import status_of
from benchmarks.measure import Run, call_best, duration, print_table
from benchmarks.peers import Timing

_LISTED = 5
Timings = Mapping[Path, Timing]


def report(whole: Mapping[Path, Run], peer_limit: float, repeats: int, every_file: bool) -> None:
    """`whole` has the run of the command on each file. Only LPs that it settled are compared."""
    read = {path: run for path, run in whole.items() if status_of(run) != "failed"}
    integer = {path: run for path, run in read.items() if symopt.load(path).integers}
    linear = {path: run for path, run in read.items() if path not in integer}
    if failed := [path.name for path in whole if path not in read]:
        print(f"No result for {', '.join(failed)}.\n")
    if linear:
        _linear(linear, peer_limit, repeats, every_file)
    if integer:
        rows = (
            (path.stem, status_of(run), duration(run.seconds), f"{run.megabytes:.0f} MB")
            for path, run in integer.items()
        )
        print_table("Integer programs", ("File", "Status", "Whole process", "Peak memory"), rows)


def _linear(whole: Mapping[Path, Run], limit: float, repeats: int, every_file: bool) -> None:
    warm: dict[Path, float] = {}
    theirs: dict[str, dict[Path, Timing]] = {name: {} for name in peers.installed()}
    for path in (path for path, run in whole.items() if status_of(run) != "unknown"):
        warm[path] = call_best(partial(_solve, path), repeats)
        for name, peer in peers.installed().items():
            if timing := peer(path, limit, repeats):
                theirs[name][path] = timing
    theirs = {name: timings for name, timings in theirs.items() if timings}
    cold = {path: run.seconds for path, run in whole.items()}

    header = ("Files", "Settled", "Warm, in all", "Whole process, median", "Peak memory")
    memory = f"{max(run.megabytes for run in whole.values()):.0f} MB"
    times = duration(sum(warm.values())), duration(median(cold.values()))
    print_table("Linear programs", header, [(len(whole), len(warm), *times, memory)])
    print_table(
        "Our time over theirs",
        ("Against", "Files", f"Stopped at {limit:g} s", "Geometric mean", "In total", "We lose on"),
        _comparisons(warm, cold, theirs),
    )
    if not theirs:
        return
    first = next(iter(theirs.values()))
    worst = sorted(first, key=lambda path: first[path].seconds / warm[path])[:_LISTED]
    rows = (
        (path.stem, duration(warm[path]), *(_cell(t.get(path)) for t in theirs.values()))
        for path in (warm if every_file else worst)
    )
    title = "Every file" if every_file else "Where we do worst"
    print_table(title, ("File", "symopt, warm", *theirs), rows)


def _solve(path: Path) -> None:
    symopt.solve(symopt.load(path))


def _comparisons(
    warm: Mapping[Path, float], cold: Mapping[Path, float], theirs: Mapping[str, Timings]
) -> Iterator[tuple[object, ...]]:
    """A peer that was stopped counts with the time that it had used, which favours it."""
    for name, timings in theirs.items():
        stopped = sum(not timing.finished for timing in timings.values())
        # sympy's time is that of one call, so only our warm time is like it.
        for kind, ours in (("warm", warm), ("whole process", cold))[: 1 if name == "sympy" else 2]:
            ratios = [ours[path] / timing.seconds for path, timing in timings.items()]
            total = sum(ours[path] for path in timings) / sum(t.seconds for t in timings.values())
            figures = _ratio(geometric_mean(ratios)), _ratio(total), sum(r > 1 for r in ratios)
            yield f"{name}, ours {kind}", len(timings), stopped, *figures


def _ratio(value: float) -> str:
    return f"{value:.2g}" if value < 10 else f"{value:.0f}"


def _cell(timing: Timing | None) -> str:
    if timing is None:
        return ""
    return ("" if timing.finished else "over ") + duration(timing.seconds)
