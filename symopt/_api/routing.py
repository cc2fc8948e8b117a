"""Chooses the method for a problem, and the rewritings that must come before it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from symopt._api import catalog
from symopt._api.arguments import options_for
from symopt._model.catalog import Entry
from symopt._model.certificates.linear import closure
from symopt._model.errors import InputError, OutOfTimeError
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget

_TRIAL = 5.0  # seconds for classroom branch and bound, before the method for large problems
_FEW = 8


@dataclass
class Route:
    """The user's wishes, and a record of what was then done."""

    wanted: Entry | None
    options: Mapping[str, Any]
    taken: list[Entry] = field(default_factory=list)
    solved: list[tuple[Problem, Solution]] = field(default_factory=list)  # with no rewriting

    def next_entry(self, problem: Problem, done: tuple[Entry, ...] = ()) -> Entry:
        wanted = None if self.wanted in done else self.wanted
        if wanted and wanted.name in catalog.MULTIOBJECTIVE_METHODS:
            return wanted
        if problem.further_objectives:
            return catalog.METHODS["lexicographic"]
        if wanted and wanted.name in catalog.REWRITING_METHODS:
            return wanted
        as_it_stands = wanted and wanted.name in catalog.NONLINEAR_METHODS and problem.is_plain
        if not as_it_stands and catalog.REFORMULATION not in done and self._rewrites(problem):
            return catalog.REFORMULATION
        return wanted or catalog.METHODS[_default_method(problem)]

    def solve(self, problem: Problem, budget: Budget, done: tuple[Entry, ...] = ()) -> Solution:
        entry = self.next_entry(problem, done)
        if self._may_hand_over(entry, problem):
            short = budget.within(min(_TRIAL, budget.remaining / 3))
            with suppress(OutOfTimeError):
                trial = self._run(entry, problem, replace(short, offer=budget.offer), done)
                if trial.status is not Status.UNKNOWN:
                    return trial
            self.taken.pop()
            entry = catalog.METHODS["certified"]
        return self._run(entry, problem, budget, done)

    def _may_hand_over(self, entry: Entry, problem: Problem) -> bool:
        """A small MILP can have a tree that nobody would read, and that takes hours in fractions.
        With few integers, the classroom method's own remedy is the better one."""
        chosen = self.wanted == entry or any(
            option.name in self.options for option in entry.options
        )
        return entry.name == "branch-and-bound" and not chosen and len(problem.integers) > _FEW

    def _run(
        self, entry: Entry, problem: Problem, budget: Budget, done: tuple[Entry, ...]
    ) -> Solution:
        self.taken.append(entry)
        method: Callable[..., Solution] = entry.load()
        options = options_for(entry, self.options)
        if entry is catalog.REFORMULATION or entry.name in catalog.REWRITING_METHODS:
            solution = method(problem, budget, partial(self.solve, done=(*done, entry)), **options)
        else:
            solution = method(problem, budget, **options)
            self.solved.append((problem, solution))
        return solution

    def unused_options(self) -> list[str]:
        used = {option.name for entry in self.taken for option in entry.options}
        return [name for name in self.options if name not in used]

    def _rewrites(self, problem: Problem) -> bool:
        if any(option.name in self.options for option in catalog.REFORMULATION.options):
            return True
        if problem.linear is not None:
            return False
        from symopt._reformulate.chain import applies

        return applies(problem)


def _default_method(problem: Problem) -> str:
    if not problem.is_plain:
        raise InputError("this problem cannot be rewritten with one objective and hard constraints")
    if problem.linear is not None:
        from symopt._large.size import is_large

        if is_large(problem.linear):
            return "certified"
        return "branch-and-bound" if problem.linear.has_integers else "simplex"
    if problem.integers:
        return "nonlinear-branch-and-bound"
    return "kkt" if closure(problem) is None else "simplex"
