"""From inequalities to vertices, rays and lines, by the double description method.

The polyhedron is the slice t = 1 of a cone in (x, t). That cone starts as the whole space and is
cut by one half-space at a time, keeping its lines and its extreme rays, all in integers.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import gcd
from typing import TypeAlias

from symopt._linear.standard_form import ZERO
from symopt._linear.tableau import Line
from symopt._model.certificates.polyhedra import Generators, Vector
from symopt._model.errors import InputError
from symopt._model.linear import Row
from symopt._runtime.budget import Budget

Whole: TypeAlias = tuple[int, ...]

_MOST_RAYS = 2000


def generators(rows: Sequence[Row], n: int, budget: Budget) -> Generators:
    """Of the set in n variables that the rows define. It is empty if there are no points."""
    cone = _Cone(n + 1)
    cone.cut((0,) * n + (1,), budget)
    # Equations and then short rows go first, which keeps the cones on the way small.
    for row in sorted(rows, key=lambda row: (row.lower != row.upper, len(row.coefficients))):
        for normal in _normals(row, n):
            cone.cut(normal, budget)
    lines = [_leading_positive(line) for line in cone.lines]
    for line in lines:
        cone.cut(line, budget)
        cone.cut(tuple(-a for a in line), budget)
    points = (tuple(Fraction(a, ray[n]) for a in ray[:n]) for ray in cone.rays if ray[n])
    rays = (ray for ray in cone.rays if not ray[n])
    return Generators(tuple(sorted(points)), _directions(rays), _directions(lines))


def kernel(rows: Iterable[Row], n: int, budget: Budget) -> tuple[Vector, ...]:
    """A basis of the directions along which none of the rows changes."""
    return generators([Row("", row.coefficients, ZERO, ZERO) for row in rows], n, budget).lines


class _Cone:
    def __init__(self, dimension: int) -> None:
        self.lines = [tuple(int(i == j) for j in range(dimension)) for i in range(dimension)]
        self.rays: dict[Whole, int] = {}  # each with a bit for every cut that it lies on
        self.bit = 1  # of the next cut

    def cut(self, normal: Whole, budget: Budget) -> None:
        """Keep the part where normal * v >= 0."""
        if crossing := next((line for line in self.lines if _dot(normal, line)), None):
            self.lines.remove(crossing)
            ray = crossing if _dot(normal, crossing) > 0 else tuple(-a for a in crossing)
            self.lines = [_meeting(normal, ray, line) for line in self.lines]
            self.rays = {_meeting(normal, ray, old): on | self.bit for old, on in self.rays.items()}
            self.rays[ray] = self.bit - 1
        else:
            self.rays = dict(islice(self._surviving(normal, budget), _MOST_RAYS + 1))
        self.bit *= 2
        if len(self.rays) > _MOST_RAYS:
            raise InputError(
                f"listing the vertices takes more than {_MOST_RAYS:,} candidates, too many"
            )

    def _surviving(self, normal: Whole, budget: Budget) -> Iterator[tuple[Whole, int]]:
        heights = {ray: _dot(normal, ray) for ray in self.rays}
        below = [(ray, on) for ray, on in self.rays.items() if heights[ray] < 0]
        needed = len(normal) - len(self.lines) - 2
        for ray, on in self.rays.items():
            budget.check()
            if heights[ray] >= 0:
                yield ray, on if heights[ray] else on | self.bit
            for other, also in below if heights[ray] > 0 else ():
                shared = on & also
                if shared.bit_count() >= needed and self._only_two_lie_on(shared):
                    yield _meeting(normal, ray, other), shared | self.bit

    def _only_two_lie_on(self, cuts: int) -> bool:
        """Two rays are adjacent if no third lies on every cut that they share."""
        return sum(on & cuts == cuts for on in self.rays.values()) == 2


def _normals(row: Row, n: int) -> Iterator[Whole]:
    for sign, side in ((1, row.lower), (-1, row.upper)):
        if side is not None:
            yield tuple(sign * a for a in Line.of({**row.coefficients, n: -side}, n + 1).numerators)


def _dot(first: Whole, second: Whole) -> int:
    return sum(a * b for a, b in zip(first, second, strict=True))


def _meeting(normal: Whole, above: Whole, other: Whole) -> Whole:
    """The combination of the two that lies on the cut, with a positive multiple of `other`."""
    up, height = _dot(normal, above), _dot(normal, other)
    combined = [up * b - height * a for a, b in zip(above, other, strict=True)]
    common = gcd(*combined)
    return tuple(a // common for a in combined)


def _leading_positive(line: Whole) -> Whole:
    return line if next(a for a in line if a) > 0 else tuple(-a for a in line)


def _directions(vectors: Iterable[Whole]) -> tuple[Vector, ...]:
    return tuple(tuple(map(Fraction, vector[:-1])) for vector in sorted(vectors, reverse=True))
