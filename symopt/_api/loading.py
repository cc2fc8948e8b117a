"""Problems from files and from text."""

import os
import re
from pathlib import Path

from sympy import S

from symopt._model.errors import InputError
from symopt._model.problem import Constraint, Problem
from symopt._read import problems

_FILE_NAME = re.compile(r"[^\n=<>]+\.(opt|tex|md|markdown|txt|ipynb|mps|lp|gz)", re.I)

ProblemLike = Problem | str | os.PathLike[str]


def load(
    path: str | os.PathLike[str], *, problem: int | None = None, nonnegative: bool = False
) -> Problem:
    """Read a problem from a .opt, .tex, .md, .ipynb, .mps or .lp file.

    `problem` picks one of several, counting from 1. `nonnegative` adds x >= 0 for every variable
    that has no sign constraint.
    """
    found = problems.load(Path(path), problem)
    return with_nonnegative(found) if nonnegative else found


def parse(text: str, *, problem: int | None = None, nonnegative: bool = False) -> Problem:
    """Read a problem from plain text, LaTeX or Markdown. The options are those of `load`."""
    found = problems.parse(text, problem)
    return with_nonnegative(found) if nonnegative else found


def names_a_file(value: object) -> bool:
    return isinstance(value, os.PathLike) or bool(
        isinstance(value, str) and _FILE_NAME.fullmatch(value)
    )


def as_problem(given: ProblemLike) -> Problem:
    """A problem as it is, from a path, or from its text."""
    if isinstance(given, Problem):
        return given
    if names_a_file(given):
        return load(given)
    if isinstance(given, str):
        return parse(given)
    raise InputError(
        f"a {type(given).__name__} is not a problem",
        hint="Give its text, a path, or symopt.Problem.minimize(objective, constraints).",
    )


def with_nonnegative(problem: Problem) -> Problem:
    signed = {sign[0] for constraint in problem.constraints if (sign := constraint.sign)}
    free = [x for x in problem.variables if x not in signed and x not in problem.binaries]
    if not free:
        return problem
    added = tuple(Constraint(x, ">=", S.Zero) for x in free)
    note = "As asked, every variable without a sign constraint is taken as nonnegative."
    return problem.replace(constraints=problem.constraints + added, notes=(*problem.notes, note))
