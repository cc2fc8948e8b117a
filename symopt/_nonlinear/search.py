"""Where the minimum seems to be: a seeded multistart in floating point. It proves nothing."""

import math
import random
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import minimize, nnls
from sympy import Expr, Symbol

from symopt._algebra.numeric import numeric_function
from symopt._algebra.programs.boxes import Region
from symopt._algebra.programs.program import Program
from symopt._algebra.systems import TooHardError
from symopt._model.numbers import to_float
from symopt._runtime.budget import Budget

Array: TypeAlias = Any

_REACHES = (1.0, 3.0, 10.0, 3.0, 100.0)  # how far from the origin successive starts may lie
_FARTHEST = 1e12
_FEASIBLE, _ACTIVE = 1e-6, 1e-5  # distances from a constraint, relative to the size of the point


@dataclass(frozen=True)
class Guess:
    x: tuple[float, ...]
    value: float
    active: tuple[int, ...]  # the inequalities that seem to hold with equality
    weights: Mapping[int, float]  # multipliers, of constraints with independent gradients


class Landscape:
    """The functions of a program and their gradients, at points of floats."""

    def __init__(self, program: Program) -> None:
        self.program = program
        slopes = [entry for function in program.functions for entry in program.gradient(function)]
        self._values = numeric_function(program.functions, program.variables)
        self._slopes = numeric_function(slopes, program.variables)
        self.lower, self.upper = self._limits()

    def guesses(self, starts: int, budget: Budget, first: Mapping[Symbol, Expr]) -> list[Guess]:
        """The distinct feasible points at which local searches end, the best first."""
        found: list[Guess] = []
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            for _, start in zip(range(starts), self._starts(first), strict=False):
                if budget.expired:
                    break
                if guess := self._judged(self._descent(self._descent(start, 1e-9), 1e-14)):
                    found.append(guess)
        distinct: list[Guess] = []
        for guess in sorted(found, key=lambda guess: float(f"{guess.value + 1e-3:.8g}")):
            if not any(np.allclose(guess.x, known.x, rtol=1e-3, atol=1e-5) for known in distinct):
                distinct.append(guess)
        return distinct

    def values(self, x: Array) -> Array:
        return _evaluated(self._values, x, len(self.program.functions))

    def slopes(self, x: Array) -> Array:
        rows = len(self.program.functions)
        return _evaluated(self._slopes, x, rows * len(x)).reshape(rows, len(x))

    def _limits(self) -> tuple[Array, Array]:
        """Bounds that the constraints imply, a hair inside the domain of roots and logarithms."""
        program = self.program
        try:
            box = Region(program).box
        except TooHardError:
            box = None
        lower, upper = np.array(box or [(-math.inf, math.inf)] * len(program.variables)).T
        for condition in program.smoothness:
            for j, x in enumerate(program.variables):
                if condition.expression.has(x) and abs(lower[j]) < 1e-200 < upper[j]:
                    lower[j] = min(1e-11, upper[j])
        return np.clip(lower, -_FARTHEST, _FARTHEST), np.clip(upper, -_FARTHEST, _FARTHEST)

    def _starts(self, first: Mapping[Symbol, Expr]) -> Iterator[Array]:
        draw = random.Random(0)
        pairs = list(zip(self.lower, self.upper, strict=True))
        middle = [(a + b) / 2 if b - a < 100 else min(max(1.0, a), b) for a, b in pairs]
        if first:
            given = [to_float(first[x]) if x in first else None for x in self.program.variables]
            yield np.array([m if v is None else v for v, m in zip(given, middle, strict=True)])
        yield np.array(middle)
        while True:
            for reach in _REACHES:
                tries = [np.array([_drawn(draw, a, b, reach) for a, b in pairs]) for _ in range(20)]
                yield next((x for x in tries if np.isfinite(self.values(x)).all()), tries[0])

    def _descent(self, start: Array, tolerance: float) -> Array:
        """SLSQP, with the variables and the functions scaled as they are at the start."""
        program = self.program
        start = np.clip(np.nan_to_num(start), self.lower, self.upper)
        unit = np.maximum(np.abs(start), np.clip(self.upper - self.lower, 1e-3, 1.0))
        sizes = np.linalg.norm(np.nan_to_num(self.slopes(start)) * unit, axis=1)
        sizes = np.clip(sizes, [1.0] + [1e-2] * len(program.constraints), 1e12)
        last: dict[str, Any] = {}

        def at(z: Array, slopes: bool) -> Array:
            key = f"{slopes}"
            if key not in last or last[key][0] != z.tobytes():
                if slopes:
                    found = np.nan_to_num(self.slopes(z * unit) * unit / sizes[:, None])
                else:
                    found = np.nan_to_num(self.values(z * unit) / sizes, nan=1e15, posinf=1e15)
                last[key] = z.tobytes(), found
            return last[key][1]

        general = [i + 1 for i, g in enumerate(program.inequalities) if not program.as_bound(g)]
        equalities = _independent(
            at(start / unit, True), [i + 1 for i in program.equality_numbers], program
        )
        constraints = [
            {
                "type": kind,
                "fun": lambda z, r=rows: -at(z, False)[r],
                "jac": lambda z, r=rows: -at(z, True)[r],
            }
            for kind, rows in (("ineq", general), ("eq", equalities))
            if rows
        ]
        limits = [
            (a / u if a > -_FARTHEST else None, b / u if b < _FARTHEST else None)
            for a, b, u in zip(self.lower, self.upper, unit, strict=True)
        ]
        result = minimize(
            lambda z: at(z, False)[0],
            start / unit,
            jac=lambda z: at(z, True)[0].copy(),
            method="SLSQP",
            bounds=limits,
            constraints=constraints,
            options={"ftol": tolerance, "maxiter": 120},
        )
        return np.clip(result.x * unit, self.lower, self.upper)

    def _judged(self, x: Array) -> Guess | None:
        """None unless the point is nearly feasible."""
        values, slopes = self.values(x), np.nan_to_num(self.slopes(x))
        if not np.isfinite(values).all():
            return None
        count = len(self.program.inequalities)
        scaled = slopes * np.maximum(np.abs(x), 1.0)
        norms = np.maximum(np.linalg.norm(scaled, axis=1), 1e-3)
        gaps = values[1:] / norms[1:]
        if max([0.0, *gaps[:count], *abs(gaps[count:])]) > _FEASIBLE:
            return None
        active = [i for i in range(count) if gaps[i] > -_ACTIVE / 100]
        active = active + [i for i in range(count) if -_ACTIVE < gaps[i] <= -_ACTIVE / 100]
        unit = np.nan_to_num(scaled / norms[:, None])
        equalities = [
            i - 1 for i in _independent(unit, [i + 1 for i in self.program.equality_numbers])
        ]
        weights = {
            i: y * norms[0] / norms[i + 1] for i, y in _weights(unit, active, equalities).items()
        }
        return Guess(tuple(map(float, x)), float(values[0]), tuple(sorted(active)), weights)


def _evaluated(function: Any, x: Array, size: int) -> Array:
    try:
        return np.array(function(*x.tolist()), dtype=float)
    except (ArithmeticError, ValueError, TypeError):  # outside the domain
        return np.full(size, math.nan)


def _drawn(draw: random.Random, lower: float, upper: float, reach: float) -> float:
    if upper - lower < 1e6 and (upper - lower < 2 * reach or draw.random() < 0.5):
        return draw.uniform(lower, upper)
    nearest = min(max(0.0, lower), upper)
    return draw.uniform(max(lower, nearest - reach), min(upper, nearest + reach))


def _independent(slopes: Array, rows: Sequence[int], affine_of: Program | None = None) -> list[int]:
    """The rows less those that depend on earlier ones: all such, or only the affine ones."""
    kept: list[int] = []
    curved = [k for k in rows if affine_of and not affine_of.is_affine(affine_of.functions[k])]
    for k in rows:
        if k not in curved and np.linalg.matrix_rank(slopes[[*kept, k]], tol=1e-8) > len(kept):
            kept.append(k)
    return sorted(kept + curved)


def _weights(slopes: Array, active: list[int], equalities: list[int]) -> dict[int, float]:
    """Least-squares multipliers. Those of inequalities are positive, and as few as can be."""
    columns = [slopes[i + 1] for i in active]
    columns += [way * slopes[i + 1] for way in (1, -1) for i in equalities]
    if not columns:
        return {}
    try:
        found = nnls(np.array(columns).T, -slopes[0], maxiter=50 * len(columns))[0]
    except RuntimeError:
        found = np.zeros(len(columns))
    plus, minus = found[len(active) :].reshape(2, len(equalities))
    weights = {i: float(y) for i, y in zip(active, found, strict=False) if y > 1e-7}
    return dict(
        sorted((weights | dict(zip(equalities, map(float, plus - minus), strict=True))).items())
    )
