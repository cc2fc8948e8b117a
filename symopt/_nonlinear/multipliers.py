"""Linear algebra with the exact values at a point, and the multipliers that it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import TypeAlias

from sympy import Expr, S

from symopt._algebra.programs.points import ExactPoint
from symopt._algebra.programs.program import Program

Vector: TypeAlias = tuple[Expr, ...]

_MOST_BASES = 80
_MOST_VERTICES = 4


@dataclass(frozen=True)
class Echelon:
    """A matrix in reduced row echelon form, without its zero rows."""

    rows: tuple[Vector, ...]
    pivots: tuple[int, ...]
    width: int
    is_decided: bool  # if not, a pivot was only taken not to be zero

    @classmethod
    def of(cls, point: ExactPoint, matrix: Sequence[Sequence[Expr]], width: int) -> "Echelon":
        rest = [[point.at(entry) for entry in row] for row in matrix]
        done: list[list[Expr]] = []
        pivots, is_decided = [], True
        for j in range(width):
            nonzero = [row for row in rest if row[j] != 0 and point.sign(row[j]) != 0]
            if not nonzero:
                continue
            rest.remove(chosen := min(nonzero, key=lambda row: not row[j].is_Rational))
            is_decided &= point.sign(chosen[j]) is not None
            chosen = [S.Zero] * j + [point.at(entry / chosen[j]) for entry in chosen[j:]]
            for row in rest + done:
                if (factor := row[j]) != 0:
                    row[:] = [
                        a if b == 0 else point.at(a - factor * b)
                        for a, b in zip(row, chosen, strict=True)
                    ]
            done.append(chosen)
            pivots.append(j)
        return cls(tuple(map(tuple, done)), tuple(pivots), width, is_decided)

    def null_space(self) -> list[Vector]:
        """One vector for each free column, which is 1 there."""
        by_pivot = dict(zip(self.pivots, self.rows, strict=True))
        columns = range(self.width)
        return [
            tuple(-by_pivot[j][free] if j in by_pivot else S(int(j == free)) for j in columns)
            for free in columns
            if free not in by_pivot
        ]


@dataclass(frozen=True)
class Multipliers:
    """The solutions of ∇f + sum(y_i ∇c_i) = 0, with y_i = 0 for all but some constraints."""

    particular: Vector  # empty if it is not decided whether there is one
    directions: tuple[Vector, ...]  # that may be added to it; each is 1 at one free multiplier
    free: tuple[int, ...]
    admissible: tuple[Vector, ...]  # extreme solutions with no negative λ
    is_exhaustive: bool = True  # if there are none such, then there is no admissible solution


def multipliers(
    program: Program, point: ExactPoint, active: Sequence[int], target: Vector | None = None
) -> Multipliers | None:
    """None if there are none of any sign. `active` has the inequalities, the likeliest first."""
    numbers = [*program.equality_numbers, *active]
    columns = [program.gradient(program.constraints[i]) for i in numbers]
    return _solutions(
        program, point, numbers, [*columns, target or program.gradient(program.objective)]
    )


def has_positive_dependence(
    program: Program, point: ExactPoint, active: Sequence[int]
) -> bool | None:
    """Whether sum(y_i ∇c_i) = 0 for some y with λ >= 0 that is not zero: the failure of MFCQ."""
    equalities = [program.gradient(h) for h in program.equalities]
    if len(Echelon.of(point, equalities, len(program.variables)).pivots) < len(equalities):
        return True
    columns = [(*gradient, S.Zero) for gradient in equalities]
    columns += [(*program.gradient(program.inequalities[i]), S.One) for i in active]
    columns.append((S.Zero,) * len(program.variables) + (S.NegativeOne,))
    found = _solutions(program, point, [*program.equality_numbers, *active], columns)
    if found is None or found.admissible:
        return found is not None
    return False if found.is_exhaustive else None


def _solutions(
    program: Program, point: ExactPoint, numbers: list[int], columns: list[Vector]
) -> Multipliers | None:
    """Weights of the columns, one for each of these constraints, that cancel the last column."""
    last, count = len(numbers), len(program.inequalities)

    def spread(weights: Sequence[Expr], among: Sequence[int]) -> Vector:
        by_number = dict(zip(among, weights, strict=False))
        return tuple(by_number.get(i, S.Zero) for i in range(len(program.constraints)))

    echelon = Echelon.of(point, list(zip(*columns, strict=True)), last + 1)
    if last in echelon.pivots:
        return None if echelon.is_decided else Multipliers((), (), (), (), is_exhaustive=False)
    *directions, particular = (spread(vector, numbers) for vector in echelon.null_space())
    signed = [j for j in range(last) if numbers[j] < count]
    unsigned = [j for j in echelon.pivots if j not in signed]
    bases = combinations(signed, len(echelon.pivots) - len(unsigned))

    def vertices() -> Iterator[Vector]:
        for basis in islice(bases, _MOST_BASES):
            kept = [*unsigned, *basis, last]
            square = Echelon.of(point, [[row[j] for j in kept] for row in echelon.rows], len(kept))
            if square.pivots == tuple(range(len(kept) - 1)):
                yield spread(square.null_space()[-1], [numbers[j] for j in kept[:-1]])

    admissible: dict[Vector, None] = {}
    is_decided = echelon.is_decided
    for vertex in vertices() if directions else [particular]:
        signs = [point.sign(y) for y in vertex[:count]]
        is_decided &= -1 in signs or None not in signs
        if -1 not in signs and None not in signs:
            admissible[vertex] = None
        if len(admissible) == _MOST_VERTICES:
            break
    is_exhaustive = is_decided and (not directions or next(bases, None) is None)
    free = tuple(numbers[j] for j in range(last) if j not in echelon.pivots)
    return Multipliers(particular, tuple(directions), free, tuple(admissible), is_exhaustive)
