"""Branch and bound, Gomory's cutting planes, and branch and cut."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from symopt._integer.cuts import CutKind
from symopt._integer.planes import SourceRow, cut_round
from symopt._integer.root import integer_program, solve_root
from symopt._integer.search import Strategy
from symopt._integer.solving import Solving
from symopt._linear.legality import column_named
from symopt._linear.notation import names_of
from symopt._model.errors import InputError, OutOfTimeError
from symopt._model.linear import LinearProgram
from symopt._model.outcomes import Solution
from symopt._model.problem import Problem
from symopt._runtime.budget import Budget

_FREE_CUTS = 10  # after these, the default rule gives way to the one that is known to end
_MOST_CUTS, _MOST_DOUBTFUL_CUTS = 200, 25


def branch_and_bound(problem: Problem, budget: Budget, **options: Any) -> Solution:
    """The options are `branch_on` and the fields of `Strategy`."""
    return _branch(problem, budget, "branch and bound", **options)


def branch_and_cut(problem: Problem, budget: Budget, rounds: int = 1, **options: Any) -> Solution:
    return _branch(problem, budget, "branch and cut", rounds=rounds, **options)


def _branch(
    problem: Problem, budget: Budget, what: str, branch_on: Sequence[str] = (), **options: Any
) -> Solution:
    program = integer_program(problem, what, options.get("cut"))
    strategy = Strategy(preferred=_integer_positions(program, branch_on), **options)
    root = solve_root(problem, program, budget, for_cuts=strategy.rounds > 0, rule="dantzig")
    solving = Solving(root, budget, shows_tableaux=False)
    with suppress(OutOfTimeError):
        solving.branch(strategy)
    return solving.solution()


def _integer_positions(program: LinearProgram, names: Sequence[str]) -> tuple[int, ...]:
    positions = tuple(column_named(names_of(program), name) for name in names)
    for x in (program.columns[j] for j in positions):
        if not x.integer:
            raise InputError(f"{x.name} is not an integer variable, so it cannot be branched on")
    return positions


def gomory(
    problem: Problem,
    budget: Budget,
    *,
    cut: CutKind | None = None,
    source_row: SourceRow | None = None,
    rounds: int | None = None,
    **options: Any,
) -> Solution:
    """Cuts alone need not end if a variable is continuous or the region is unbounded, and may
    take very long if not. So after `rounds` of them, branching finishes the work."""
    program = integer_program(problem, "Gomory's method", cut)
    root = solve_root(problem, program, budget, for_cuts=True, **options)
    solving = Solving(root, budget, shows_tableaux=True)
    is_pure = cut != "mixed-integer" and all(x.integer for x in program.columns)
    most = _MOST_CUTS if is_pure and not root.is_unbounded else _MOST_DOUBTFUL_CUTS

    def at_limit() -> bool:
        return solving.cuts >= most if rounds is None else len(solving.rounds) >= rounds

    with suppress(OutOfTimeError):
        while not at_limit():
            rule = source_row or (
                "largest-fraction" if solving.cuts < _FREE_CUTS else "lexicographic"
            )
            if (found := cut_round(solving.start, rule, cut, solving.budget)) is None:
                break
            solving.add(found)
        solving.stop_cutting(at_limit())
        solving.branch(Strategy())
    return solving.solution()
