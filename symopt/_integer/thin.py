"""A search that always ends, made in turns so that it can run beside the usual one."""

from collections.abc import Iterator

from symopt._integer.lattice import thin_directions
from symopt._integer.relaxation import Relaxation, costs_of, value_of
from symopt._integer.search import Incumbent, Search, Strategy
from symopt._runtime.budget import Budget


def turns(
    start: Relaxation, incumbent: Incumbent | None, budget: Budget
) -> Iterator[Search | Incumbent | None]:
    """Each turn visits a node and gives the incumbent. The last gives the search, finished.

    Which forms are bounded depends on how bad a point may be, so some point must be found first.
    """
    program = start.base.program
    if incumbent is None:
        flat = start.without_objective()
        directions = thin_directions(flat.base.program, None, budget)
        search = Search(flat, Strategy("depth-first"), None, directions)
        while not search.is_finished:
            search.step(budget)
            yield None
        if search.incumbent is None or flat.base.program == program:
            yield search
            return
        point = search.incumbent.point
        value = value_of(costs_of(program), list(point.values()))
        incumbent = Incumbent(value + program.sense.sign * program.constant, point)
    search = Search(start, Strategy(), incumbent, thin_directions(program, incumbent, budget))
    while not search.is_finished:
        search.step(budget)
        yield search.incumbent
    yield search
