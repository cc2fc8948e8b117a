"""Which column to branch on: try both sides until a column's past gains can be relied on."""

import math

import numpy as np

from symopt._large.floating import Floats
from symopt._large.program import Box
from symopt._large.relaxation import Estimate, Relaxation

_RELIABLE = 2  # observations of each side
_LOOKAHEAD = 6  # trials in a row that find nothing better


def halves(box: Box, j: int, floor: int) -> tuple[Box, Box]:
    """The box with x_j <= floor, and with x_j >= floor + 1."""
    low, high = box.get(j, (None, None))
    return {**box, j: (low, floor)}, {**box, j: (floor + 1, high)}


class Pseudocosts:
    """The mean gain in the bound for each unit by which a column was pushed down (0) or up (1)."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._totals = np.zeros((2, relaxation.program.n))
        self._counts = np.zeros((2, relaxation.program.n))

    def observe(self, j: int, side: int, distance: float, gain: float) -> None:
        if math.isfinite(gain) and distance > 1e-4:
            self._totals[side, j] += max(gain, 0.0) / distance
            self._counts[side, j] += 1

    def choose(self, candidates: np.ndarray, estimate: Estimate, box: Box, cutoff: float) -> int:
        """The fractional column whose two gains have the greatest product."""
        down = estimate.point[candidates] % 1
        distances = np.array([down, 1 - down])
        counts = self._counts[:, candidates]
        usual = (self._totals.sum() + 1e-6) / (self._counts.sum() + 1)
        rates = np.where(counts, self._totals[:, candidates] / np.maximum(counts, 1), usual)
        scores = _score(rates * distances)
        is_reliable = counts.min(axis=0) >= _RELIABLE
        best, idle = scores.max(initial=0.0, where=is_reliable), 0
        order = np.argsort(-scores, kind="stable")
        scores[~is_reliable] = -1.0
        basis = None
        for k in order[~is_reliable[order]].tolist():
            j = int(candidates[k])
            basis = basis or self._relaxation.solver.getBasis()
            gains = self._try(j, estimate, box, cutoff, basis)
            if estimate.value + gains.max() >= cutoff:
                return j
            scores[k] = _score(gains)
            best, idle = (scores[k], 0) if scores[k] > best else (best, idle + 1)
            if idle == _LOOKAHEAD:
                break
        return int(candidates[scores.argmax()])

    def _try(self, j: int, estimate: Estimate, box: Box, cutoff: float, basis: object) -> Floats:
        x, gains = estimate.point[j], np.zeros(2)
        for side, half in enumerate(halves(box, j, math.floor(x))):
            value = self._relaxation.probe(half)
            self._relaxation.solver.setBasis(basis)
            gains[side] = 0.0 if math.isnan(value) else min(value, cutoff) - estimate.value
            self.observe(j, side, abs(side - x % 1), gains[side])
        return gains


def _score(gains: Floats) -> Floats:
    product: Floats = np.maximum(gains, 1e-7).prod(axis=0)
    return product
