"""Bounds on columns that follow from one row and the bounds of its other columns."""

from collections.abc import Collection
from dataclasses import replace

from flint import fmpq

from symopt._large.program import ONE, Program, fraction
from symopt._model.certificates.integer import Cut, Leaf, Node
from symopt._runtime.budget import Budget

_PASSES = 4
_GRID = 1000  # a continuous bound with a longer denominator is rounded outwards to it
_WORK = 5_000_000  # the checker passes over every column for each bound


def round_integer_bounds(program: Program, integers: Collection[int]) -> Program:
    sides = ((j, program.lower[j], program.upper[j]) for j in integers)
    box = {j: (low and low.ceil(), high and high.floor()) for j, low, high in sides}
    return program.within(box)


def tighten(
    program: Program, integers: Collection[int], budget: Budget
) -> tuple[Program, list[Node]]:
    """The program with tighter bounds, and a `Cut` and a `Leaf` that prove each."""
    program = replace(program, lower=list(program.lower), upper=list(program.upper))
    nodes: list[Node] = []
    for _ in range(_PASSES):
        before = len(nodes)
        for i in range(len(program.rows)):
            budget.check()
            for sign in (1, -1):
                for j, a, bound in _implied(program, i, sign):
                    if cut := _adopt(program, j, a, bound, j in integers):
                        nodes += [cut, Leaf({i: fraction(sign / abs(a))})]
            if len(nodes) * program.n > 2 * _WORK:
                return program, nodes
        if len(nodes) == before:
            break
    return program, nodes


def _implied(program: Program, i: int, sign: int) -> list[tuple[int, fmpq, fmpq]]:
    """For sign * row >= side, each (j, a, b) for which a x_j >= b follows."""
    side = (program.lower if sign > 0 else program.upper)[program.n + i]
    if side is None:
        return []
    terms = {j: sign * a for j, a in program.rows[i].items()}
    best = {j: program.upper[j] if a > 0 else program.lower[j] for j, a in terms.items()}
    unbounded = [j for j, x in best.items() if x is None]
    if len(unbounded) > 1:
        return []
    short = sign * side - sum(terms[j] * x for j, x in best.items() if x)
    return [(j, terms[j], short + terms[j] * (best[j] or 0)) for j in unbounded or terms]


def _adopt(program: Program, j: int, a: fmpq, b: fmpq, integer: bool) -> Cut | None:
    """Take a x_j >= b into the bounds if it gains enough, and does not make them cross."""
    sign = 1 if a > 0 else -1
    near, far = (program.lower, program.upper)[::sign]
    bound = b / abs(a)  # of sign * x_j
    if integer:
        bound = fmpq(bound.ceil())
    elif bound.q > _GRID**2:
        bound = fmpq((bound * _GRID).floor(), _GRID)
    old, opposite = near[j], far[j]
    if opposite is not None and bound > sign * opposite:
        return None
    if old is not None:
        width = ONE + abs(old) if opposite is None else abs(opposite - old)
        if bound - sign * old <= (0 if integer else width / 20):
            return None
    near[j] = sign * bound
    return Cut({j: sign}, fraction(bound))
