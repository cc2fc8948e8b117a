"""The classroom methods, reading and the homework checker, at their usual size and ten times it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from sympy.core.cache import clear_cache

import symopt
from benchmarks import inputs
from benchmarks.measure import call_best, duration, print_table

_LIMIT = 10.0
_SAMPLES = 15
_LINEAR_METHODS = ("simplex", "revised", "dual-simplex", "big-m", "basic-solutions")
_LINEAR_DERIVATIONS = ("standard-form", "dual", "complementary-slackness", "sensitivity", "optima")
_INTEGER_METHODS = ("branch-and-bound", "gomory", "branch-and-cut")

Work = Callable[[str, float | None], bool]
"""Takes the text and a time limit, and says whether it reached an answer."""


class Job(NamedTuple):
    name: str
    unit: str
    usual: int
    make: Callable[[int], str]
    work: Work


def _solving(method: str) -> Work:
    def work(text: str, limit: float | None) -> bool:
        result = symopt.solve(text, method, time_limit=limit)
        return bool(result.render("latex")) and result.status == "optimal"

    return work


def _convexity(text: str, limit: float | None) -> bool:
    return "convex" in symopt.convexity(text, time_limit=limit).to_dict()["verdict"]


def _definiteness(text: str, limit: float | None) -> bool:
    return symopt.matrix("definiteness", text, time_limit=limit).to_dict()["verdict"] != "unknown"


def _reading(text: str, _: float | None) -> bool:
    return bool(symopt.parse(text).constraints)


def _checking(text: str, limit: float | None) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "homework.tex")
        path.write_text(text, encoding="utf-8")
        report = symopt.check(path, time_limit=limit)
    return not report.error and any(finding.verdict == "right" for finding in report.findings)


JOBS = (
    Job("simplex", "variables and rows", 4, inputs.linear_program, _solving("simplex")),
    Job("revised simplex", "variables and rows", 4, inputs.linear_program, _solving("revised")),
    Job("branch and bound", "variables", 3, inputs.integer_program, _solving("branch-and-bound")),
    Job("Gomory cuts", "variables", 3, inputs.integer_program, _solving("gomory")),
    Job("KKT", "variables", 2, inputs.quadratic_program, _solving("kkt")),
    Job("convexity", "variables", 2, inputs.convex_function, _convexity),
    Job("definiteness", "rows", 3, inputs.symmetric_matrix, _definiteness),
    Job("reading plain text", "variables and rows", 6, inputs.linear_program, _reading),
    Job("reading LaTeX", "rows", 10, inputs.latex_problem, _reading),
    Job("checking homework", "pairs of problems", 3, inputs.homework, _checking),
)


def report(repeats: int) -> None:
    rows = (
        (
            job.name,
            f"{job.usual} {job.unit}",
            *(_time(job, k * job.usual, repeats) for k in (1, 10)),
        )
        for job in JOBS
    )
    print_table("Classroom work", ("Work", "Usual size", "Usual", "Ten times that"), rows)
    _five_by_eight(repeats)


def _five_by_eight(repeats: int) -> None:
    """Each method with its certificate check and cross-check, on problems that are already read."""
    linear, integer = (
        [symopt.parse(make(8, 5, seed)) for seed in range(_SAMPLES)]
        for make in (inputs.linear_program, inputs.integer_program)
    )
    calls = {name: [partial(symopt.solve, p, name) for p in linear] for name in _LINEAR_METHODS}
    for name in _LINEAR_DERIVATIONS:
        calls[f"derive {name}"] = [partial(symopt.derive, name, p) for p in linear]
    for name in _INTEGER_METHODS:
        calls[f"{name}, in integers"] = [partial(symopt.solve, p, name) for p in integer]
    rows = []
    for name, each in calls.items():
        times = [call_best(call, repeats) for call in each]
        rows.append((name, duration(median(times)), duration(max(times))))
    print_table("5 constraints, 8 variables", ("Method", "Median", "Slowest"), rows)


def _time(job: Job, size: int, repeats: int) -> str:
    """Work with a limit runs in a new process, which finds loaded what the usual size needed."""
    text, answered = job.make(size), []

    def once() -> None:
        clear_cache()
        answered.append(job.work(text, None if size == job.usual else _LIMIT))

    seconds = duration(call_best(once, repeats))
    return seconds if all(answered) else f"no answer in {seconds}"
