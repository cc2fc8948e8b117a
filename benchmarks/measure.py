"""CPU time and memory, and tables of them in Markdown."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_WORTH_REPEATING = 1.0  # seconds; a longer run is steady enough as it is
_OUTPUT_KEPT = 1_000_000  # bytes; a certificate can be far longer
_BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    status: int
    output: str

    @property
    def was_stopped(self) -> bool:
        return self.status == -signal.SIGKILL


def run_once(command: Sequence[object], limit: float) -> Run:
    """A whole process with its children, in a scratch folder, stopped after `limit` seconds."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [*map(str, command)], cwd=folder, stdout=output, stderr=subprocess.STDOUT
        )

        def stop() -> None:
            with suppress(ProcessLookupError):
                os.kill(process.pid, signal.SIGKILL)

        timer = threading.Timer(limit, stop)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Run(
            usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss * _BYTES_PER_UNIT / 1e6,
            process.returncode,
            output.read(_OUTPUT_KEPT).decode(errors="replace"),
        )


def run_best(command: Sequence[object], limit: float, repeats: int) -> Run:
    runs = [run_once(command, limit)]
    while len(runs) < repeats and runs[0].seconds < _WORTH_REPEATING and not runs[0].was_stopped:
        runs.append(run_once(command, limit))
    return min(runs, key=lambda run: run.seconds)


def call_best(function: Callable[[], object], repeats: int) -> float:
    """The least CPU time of some calls in this process, with that of any workers they start."""
    times: list[float] = []
    while len(times) < repeats and min(times, default=0) < _WORTH_REPEATING:
        start = _cpu_time()
        function()
        times.append(_cpu_time() - start)
    return min(times)


def _cpu_time() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def symopt_command(*arguments: object) -> list[object]:
    """The command that is installed beside this Python."""
    return [Path(sys.executable).with_name("symopt"), *arguments]


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"### {title}\n\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
