"""An integer program from root to proof: relaxation, incumbent, bounds, cuts, and then the tree."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import fmpq

from symopt._large.cuts import add_cuts
from symopt._large.incumbent import Incumbent
from symopt._large.pivots import Outcome
from symopt._large.program import Program
from symopt._large.relaxation import Relaxation
from symopt._large.search import Search, cutoff, exact_leaf
from symopt._large.tightening import tighten
from symopt._model.certificates.integer import Node
from symopt._model.errors import OutOfTimeError
from symopt._runtime.budget import Budget

_SHARE = 0.2  # of the time that is left, for HiGHS's search and again for the cuts
_LONGEST_PHASE = 15.0  # seconds
_FIRST_REPORT = 1.0  # seconds; the wait then doubles
_LONGEST_WAIT = 15.0
_PER_MULTIPLIER = 2e-6  # seconds


@dataclass(frozen=True)
class Standing:
    """What is known. The proof shows the bound or, when finished, that nothing is better."""

    proof: tuple[Node, ...]
    bound: fmpq | None  # None once finished
    point: list[fmpq] | None = None
    bounds: int = 0  # that were tightened
    cuts: int = 0
    nodes: int = 1
    leaves: int = 1
    guide_value: float | None = None  # HiGHS's own optimum


def solve_milp(
    program: Program, integers: Sequence[int], root: Outcome, budget: Budget
) -> Iterator[Standing]:
    """Yield the standing now and then, and last when the proof is done or the time is up.

    `root` is the optimum of the relaxation, in which integer columns have whole bounds.
    """
    incumbent = Incumbent(program, integers, budget)
    bound = incumbent.rounded_up(program.value(root.point))
    standing = Standing((exact_leaf(root, range(len(program.rows))),), bound)
    if all(root.point[j].q == 1 for j in integers):
        yield replace(standing, bound=None, point=root.point, guide_value=root.guide_value)
        return
    yield standing
    with suppress(OutOfTimeError):
        try:
            incumbent.ask_highs(_phase(budget))
        except KeyboardInterrupt:
            yield replace(standing, point=incumbent.point)
            raise
        standing = replace(standing, point=incumbent.point, guide_value=incumbent.guide_value)
        if incumbent.is_no_worse_than(bound):
            yield replace(standing, bound=None)
            return
        yield standing
        yield from _branch_and_cut(program, integers, incumbent, standing, budget)


def _phase(budget: Budget) -> float:
    return min(_SHARE * budget.remaining, _LONGEST_PHASE)


def _branch_and_cut(
    program: Program, integers: Sequence[int], incumbent: Incumbent, root: Standing, budget: Budget
) -> Iterator[Standing]:
    whole = set(integers)
    program, lemmas = tighten(program, whole, budget)
    tightened = len(lemmas) // 2
    target = cutoff(incumbent, Relaxation(program, budget))
    first_number = len(program.rows) + tightened
    cuts = add_cuts(program, whole, first_number, target, budget.within(_phase(budget)))
    lemmas += cuts.proof
    search = Search(cuts, integers, incumbent, budget)

    def standing(tree: Sequence[Node], bound: fmpq | None) -> Standing:
        counts = tightened, cuts.count, search.nodes, (len(tree) + 1) // 2
        return Standing((*lemmas, *tree), bound, incumbent.point, *counts, root.guide_value)

    def so_far() -> Standing:
        if partial := search.partial_proof():
            bound = incumbent.rounded_up(partial[0])
            if incumbent.value is not None:
                bound = min(bound, incumbent.value)
            if bound > root.bound:
                return standing(partial[1], bound)
        return replace(root, point=incumbent.point, nodes=search.nodes)

    wait, reported = _FIRST_REPORT, time.monotonic()
    try:
        while search.open_nodes:
            # A proof that could not be checked and written in the time left is of no use.
            budget.within(budget.remaining - _PER_MULTIPLIER * search.multipliers).check()
            search.advance()
            if time.monotonic() > reported + wait:
                yield so_far()
                wait, reported = min(2 * wait, _LONGEST_WAIT), time.monotonic()
    except OutOfTimeError:
        yield so_far()
    except KeyboardInterrupt:
        yield so_far()
        raise
    else:
        yield standing(list(search.proof()), None)
