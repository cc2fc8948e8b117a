"""Prints the tables of docs/performance.md. Every time is CPU time. Needs Linux or macOS."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from benchmarks import commands


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="a folder of MPS files")
    add("--time-limit", type=float, default=60, metavar="S", help="ours, for each file (60)")
    add("--peer-limit", type=float, default=5, metavar="S", help="that of other solvers (5)")
    add("--repeats", type=int, default=3, metavar="N", help="keep the best of N short runs (3)")
    add("--solve", nargs="+", type=_whole, metavar="FILE", help="problems for the cold start")
    add("--check", nargs="+", type=_whole, metavar="FILE", help="homework for the cold start")
    add("--every-file", action="store_true", help="list the times of every LP")
    add("--files-only", action="store_true", help="leave out cold start and classroom work")
    options = parser.parse_args()
    paths = []
    for folder in options.folders:
        if not (found := sorted([*folder.glob("*.mps"), *folder.glob("*.mps.gz")])):
            parser.error(f"there are no MPS files in {folder}")
        paths += [path.resolve() for path in found]

    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("sympy", "python-flint", "highspy")
    )
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}; Python {platform.python_version()}, {libraries}.\n")
    commands.compile_package()
    if not options.files_only:
        problems = options.solve or commands.worked_problems()
        commands.start_up(problems, options.check or commands.worked_homework(), options.repeats)
    whole = {path: commands.solve_file(path, options.time_limit) for path in paths}

    from benchmarks import classroom, files

    files.report(whole, options.peer_limit, options.repeats, options.every_file)
    if not options.files_only:
        classroom.report(options.repeats)


def _whole(name: str) -> Path:
    """Commands run in a scratch folder, so they need a file's whole path."""
    if not Path(name).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {name}")
    return Path(name).resolve()


if __name__ == "__main__":
    main()
