"""Rounds of cuts at the root, and the part of the certificate that proves those that are kept."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from symopt._large import highs
from symopt._large.floating import Floats, floats
from symopt._large.program import Program
from symopt._large.relaxation import Relaxation
from symopt._large.separation import Separator, longest_cut
from symopt._large.splits import SplitCut
from symopt._model.certificates.integer import Node
from symopt._runtime.budget import Budget

_ROUNDS = 60
_PER_ROUND = 100
_LEAST_DEPTH = 1e-5
_MOST_PARALLEL = 0.9
_STALL = 5  # rounds, which together must close this share of the gap that is left
_LEAST_GAIN = 0.02


@dataclass(frozen=True, eq=False)
class _Found:
    cut: SplitCut
    parents: "dict[int, _Found]"  # the earlier cuts that it uses, by their row at the time


@dataclass(frozen=True)
class Cuts:
    program: Program  # with the cuts as its last rows
    numbers: list[int]  # the certificate's number for each row
    proof: list[Node]
    count: int


def add_cuts(
    program: Program, integers: Collection[int], first_number: int, target: float, budget: Budget
) -> Cuts:
    """Cut until the value stalls or reaches the target, which is in the relaxation's units."""
    own, whole = len(program.rows), _with_whole_rows(program, integers)
    relaxation = Relaxation(program, Budget())
    every: list[_Found] = []
    active: list[_Found] = []
    values: list[float] = []
    while True:
        estimate = relaxation.solve({})
        if estimate and math.isinf(estimate.value):
            return _proved(program, every, active, first_number)
        if not (estimate and relaxation.is_faithful):
            return _proved(program, every, [], first_number)
        values.append(estimate.value)
        basics = set(highs.basic_variables(relaxation.solver))
        binding = {i: found for i, found in enumerate(active, own) if -1 - i not in basics}
        if budget.expired or _is_enough(values, target):
            active = [*binding.values()]
            break
        separator = Separator(relaxation, estimate.point, whole, own)
        candidates = chain(separator.rounding_cuts(), separator.gomory_cuts())
        new = [
            _Found(cut, {i: active[i - own] for i in cut.row_terms if i >= own})
            for cut in _select(candidates, estimate.point, budget)
        ]
        every, active = every + new, [*binding.values(), *new]
        if not new:
            break
        previous, relaxation = relaxation, Relaxation(_with_cuts(program, active), Budget())
        highs.carry_basis(previous.solver, relaxation.solver, [*range(own), *binding])
    is_worthwhile = not _gains_little(values[0], values, target)
    return _proved(program, every, active if is_worthwhile else [], first_number)


def _with_whole_rows(program: Program, integers: Collection[int]) -> set[int]:
    """The integer columns, and the rows that can only have whole values."""
    rows = enumerate(program.rows, program.n)
    whole = (i for i, row in rows if all(j in integers and a.q == 1 for j, a in row.items()))
    return {*integers, *whole}


def _is_enough(values: list[float], target: float) -> bool:
    if values[-1] >= target or len(values) > _ROUNDS:
        return True
    return len(values) > _STALL and _gains_little(values[-1 - _STALL], values, target)


def _gains_little(earlier: float, values: list[float], target: float) -> bool:
    gap = target - values[-1] if math.isfinite(target) else values[-1] - values[0]
    return values[-1] - earlier <= _LEAST_GAIN * gap + 1e-9


def _select(candidates: Iterable[SplitCut], point: Floats, budget: Budget) -> list[SplitCut]:
    """The deepest of the sparse cuts, no two of them nearly parallel."""
    scored = []
    for cut in candidates:
        if budget.expired:
            break
        if not cut.coefficients and cut.lower > 0:
            return [cut]
        if 0 < len(cut.coefficients) <= longest_cut(len(point)):
            columns, normal = np.array([*cut.coefficients]), floats(cut.coefficients.values())
            length = np.linalg.norm(normal)
            depth = (floats([cut.lower])[0] - normal @ point[columns]) / length
            if depth > _LEAST_DEPTH:
                scored.append((depth, columns, normal / length, cut))
    chosen: list[SplitCut] = []
    normals = np.zeros((_PER_ROUND, len(point)))
    for _, columns, normal, cut in sorted(scored, key=lambda entry: -entry[0]):
        if len(chosen) < _PER_ROUND and max(normals[:, columns] @ normal) < _MOST_PARALLEL:
            normals[len(chosen), columns] = normal
            chosen.append(cut)
    return chosen


def _with_cuts(program: Program, cuts: list[_Found]) -> Program:
    return Program(
        program.costs,
        program.rows + [found.cut.coefficients for found in cuts],
        program.lower + [found.cut.lower for found in cuts],
        program.upper + [None] * len(cuts),
    )


def _proved(program: Program, every: list[_Found], active: list[_Found], first: int) -> Cuts:
    """Prove the active cuts, and those that they were made from."""
    needed = set(active)
    for found in reversed(every):
        if found in needed:
            needed.update(found.parents.values())
    numbers = {found: k for k, found in enumerate((f for f in every if f in needed), first)}
    proof: list[Node] = []
    for found, number in numbers.items():
        rows = {i: i for i in found.cut.row_terms}
        proof += found.cut.proof(rows | {i: numbers[f] for i, f in found.parents.items()}, number)
    row_numbers = [*range(len(program.rows)), *(numbers[found] for found in active)]
    return Cuts(_with_cuts(program, active), row_numbers, proof, len(numbers))
