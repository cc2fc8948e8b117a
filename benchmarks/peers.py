"""Other exact LP solvers. Each gives its CPU time, or None if it cannot take the file."""

import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sympy import Matrix, Rational
from sympy.solvers.simplex import InfeasibleLPError, UnboundedLPError, linprog

import symopt
from benchmarks.measure import run_best
from symopt._model.linear import LinearProgram
from symopt._runtime.budget import Budget

_MOST_FOR_SYMPY = 10_000  # entries of the dense matrix


class Timing(NamedTuple):
    seconds: float
    finished: bool


Peer = Callable[[Path, float, int], Timing | None]


def installed() -> dict[str, Peer]:
    programs = {"QSopt_ex": ("esolver", _qsopt), "GLPK": ("glpsol", _glpk)}
    found: dict[str, Peer] = {k: peer for k, (name, peer) in programs.items() if shutil.which(name)}
    return found | {"sympy": _sympy}


def _qsopt(path: Path, limit: float, repeats: int) -> Timing | None:
    return _timed(["esolver", path], r"(?i)problem (solved exactly|is \w+)", limit, repeats)


def _glpk(path: Path, limit: float, repeats: int) -> Timing | None:
    verdict = r"OPTIMAL|NO FEASIBLE|UNBOUNDED"
    return _timed(["glpsol", "--exact", "--mps", path], verdict, limit, repeats) or _timed(
        ["glpsol", "--exact", "--freemps", path], verdict, limit, repeats
    )


def _timed(command: list[object], verdict: str, limit: float, repeats: int) -> Timing | None:
    run = run_best(command, limit, repeats)
    if run.was_stopped or re.search(verdict, run.output):
        return Timing(run.seconds, not run.was_stopped)
    return None


def _sympy(path: Path, limit: float, _: int) -> Timing | None:
    linear = symopt.load(path).linear
    if linear is None or len(linear.rows) * len(linear.columns) > _MOST_FOR_SYMPY:
        return None
    seconds = Budget.of(limit).attempt(_linprog_seconds, linear)
    return Timing(limit, False) if seconds is None else Timing(seconds, True)


def _linprog_seconds(linear: LinearProgram) -> float:
    """sympy reads no files, so only its solving is timed, on A x <= b with x >= 0."""
    # A column that may be negative is the difference of two.
    parts = [(j, 1) for j in range(len(linear.columns))]
    parts += [(j, -1) for j, x in enumerate(linear.columns) if x.lower is None or x.lower < 0]
    limits = [(row.coefficients, row.lower, row.upper) for row in linear.rows]
    limits += [({j: 1}, x.lower or None, x.upper) for j, x in enumerate(linear.columns)]
    sides = [(a, -1, low) for a, low, _ in limits] + [(a, 1, high) for a, _, high in limits]
    sides = [side for side in sides if side[2] is not None]
    A = Matrix([[Rational(s * t * a.get(j, 0)) for j, t in parts] for a, s, _ in sides])
    b = Matrix([Rational(s * side) for _, s, side in sides])
    c = Matrix([[Rational(linear.sense.sign * t * linear.columns[j].cost) for j, t in parts]])
    start = time.process_time()
    with suppress(InfeasibleLPError, UnboundedLPError):
        linprog(c, A, b)
    return time.process_time() - start
