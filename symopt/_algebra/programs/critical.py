"""Every point at which an algebraic program can have a minimum, active set by active set.

Let x be a local minimiser and let c = 0 be the equalities and the inequalities active there. Then
x is a local minimiser of f on c = 0, so the gradients of f and of the c are linearly dependent at
x. That holds with or without a constraint qualification, and it is a polynomial system in x alone.
Roots and reciprocals are lifted first, so a point where a root has no derivative is covered too:
its condition u >= 0 is one more inequality.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from math import comb
from typing import TypeAlias

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly
from sympy import Add, Expr, Mul

from symopt._algebra.fields import Field
from symopt._algebra.programs.lifting import Lifting
from symopt._algebra.programs.points import ExactPoint, algebraic_point
from symopt._algebra.programs.program import Program, derivative
from symopt._algebra.roots import Root
from symopt._algebra.systems import Allowance, Ideal, TooHardError, Zero

Polynomial: TypeAlias = fmpq_mpoly

_PINS = (0, 1, -1, fmpq(1, 2), 2)  # tried for a coordinate, to pick points from a continuum
_MOST_MINORS = 400


@dataclass(frozen=True)
class Stratum:
    """What one active set yields, with one choice of the roots that are zero.

    The points need not satisfy the other inequalities.
    """

    active: tuple[int, ...]
    points: tuple[ExactPoint, ...]
    values: tuple[Root, ...]  # of f, on continua of which `points` has at most a sample
    is_finite: bool  # the constraints alone leave finitely many points, so no larger set is needed
    is_complete: bool


def strata(program: Program, allowance: Allowance, skipped: Container[int] = ()) -> list[Stratum]:
    """By growing active set. Raises `TooHardError` unless the program is algebraic and small."""
    lifted = _Lifted(program)
    count = len(program.inequalities)
    numbers = [i for i in range(len(lifted.inequalities)) if i not in skipped]
    found = []
    layer: list[tuple[int, ...]] = [()]
    while layer:
        growing = []
        for active in layer:
            search = _Search(allowance)
            search.visit(lifted.face(active))
            points = {p.key: p for zero in search.zeros if (p := lifted.point(zero))}
            stratum = Stratum(
                tuple(i for i in active if i < count),
                tuple(points.values()),
                tuple(dict.fromkeys(search.values)),
                search.is_finite,
                search.is_complete,
            )
            allowance.spend(300 + 60 * len(points) * len(numbers))
            found.append(stratum)
            growing += [] if search.is_finite else [active]
        layer = _next_layer(growing, numbers)
    return found


def _next_layer(sets: list[tuple[int, ...]], numbers: list[int]) -> list[tuple[int, ...]]:
    """The sets with one more member, all of whose subsets are among these."""
    known = set(sets)
    larger = ((*s, i) for s in sets for i in numbers if not s or i > s[-1])
    return [s for s in larger if known.issuperset(combinations(s, len(s) - 1))]


@dataclass(frozen=True)
class _Face:
    """The solutions of some equations in the free variables, which determine the others."""

    equations: list[Polynomial]
    free: list[int]
    images: list[Polynomial]  # each variable, in terms of the free ones
    slope: list[Polynomial]  # df, up to a factor that is never zero
    objective: Polynomial | None  # None if only its gradient is algebraic

    def eliminated(self) -> "_Face | None":
        """With one variable fewer, if an equation can be solved for it without dividing."""
        for equation in sorted(self.equations, key=lambda p: (p.total_degree(), len(p))):
            for j in self.free:
                if (factor := equation.derivative(j)) != 0 and factor.is_constant():
                    return self._substituted(j, equation.context().gen(j) - equation / factor)
        return None

    def _substituted(self, j: int, value: Polynomial) -> "_Face":
        values = list(value.context().gens())
        values[j] = value

        def moved(p: Polynomial) -> Polynomial:
            if len(value) > 1 and comb(len(value) + max(0, int(p.degrees()[j])), len(value)) > 1e5:
                raise TooHardError
            return p.compose(*values)

        slope = [moved(p + self.slope[j] * value.derivative(k)) for k, p in enumerate(self.slope)]
        return _Face(
            [p for p in map(moved, self.equations) if p != 0],
            [k for k in self.free if k != j],
            list(map(moved, self.images)),
            slope,
            None if self.objective is None else moved(self.objective),
        )

    def components(self) -> "list[_Face] | None":
        """One face for each factor of an equation, if an equation has more than itself."""
        for i, equation in enumerate(self.equations):
            factors = equation.factor()[1]
            if sum(power for _, power in factors) > 1:
                others = self.equations[:i] + self.equations[i + 1 :]
                return [
                    _Face([*others, factor], self.free, self.images, self.slope, self.objective)
                    for factor in sorted((factor for factor, _ in factors), key=str)
                ]
        return None

    def minors(self) -> list[Polynomial]:
        """They all vanish where the gradients are dependent."""
        rows = [[p.derivative(j) for j in self.free] for p in self.equations]
        rows.append([self.slope[j] for j in self.free])
        if comb(len(self.free), min(len(rows), len(self.free) // 2)) > _MOST_MINORS:
            raise TooHardError

        @cache
        def minor(columns: tuple[int, ...]) -> Polynomial:
            row = rows[len(columns) - 1]
            if len(columns) == 1:
                return row[columns[0]]
            terms = (
                (-1) ** k * row[j] * minor(columns[:k] + columns[k + 1 :])
                for k, j in enumerate(columns)
                if row[j] != 0
            )
            return sum(terms, 0 * row[0])

        return list(map(minor, combinations(range(len(self.free)), len(rows))))


@dataclass
class _Search:
    """Gathers the critical points of one active set."""

    allowance: Allowance
    zeros: list[Zero] = field(default_factory=list)
    values: list[Root] = field(default_factory=list)
    is_finite: bool = True
    is_complete: bool = True

    def visit(self, face: _Face) -> None:
        self.allowance.spend(40 * len(face.images) + sum(map(len, face.equations + face.slope)))
        if any(p.is_constant() for p in face.equations):
            return
        if smaller := face.eliminated():
            self.visit(smaller)
        elif components := face.components():
            for component in components:
                self.visit(component)
        elif (ideal := Ideal(face.equations, face.free, self.allowance)).is_finite:
            self._collect(face, ideal)
        else:
            self.is_finite = False
            self._solve(face, Ideal(face.equations + face.minors(), face.free, self.allowance))

    def _solve(self, face: _Face, ideal: Ideal) -> None:
        if ideal.is_finite:
            self._collect(face, ideal)
        elif parts := ideal.split():
            for part in parts:
                self._solve(face, part)
        else:
            self._continuum(face, ideal)

    def _collect(self, face: _Face, ideal: Ideal) -> None:
        for root, coordinates in ideal.zeros():
            at = dict(zip(face.free, coordinates, strict=True))
            self.zeros.append((root, tuple(_value(p, at, root.polynomial) for p in face.images)))

    def _continuum(self, face: _Face, ideal: Ideal) -> None:
        """On infinitely many critical points, f usually still takes only a few values."""
        f = face.objective
        if f is None or (values := ideal.values(f)) is None:
            self.is_complete = False
            self._sample(face, ideal, face.free)
            return
        for coefficients in dict.fromkeys(value.coefficients for value in values):
            level = ideal.joined(sum(a * f**k for k, a in enumerate(coefficients)))
            if not level.is_finite:
                self.values += [value for value in values if value.coefficients == coefficients]
            self._sample(face, level, face.free)

    def _sample(self, face: _Face, ideal: Ideal, unpinned: Sequence[int]) -> bool:
        if ideal.is_finite:
            known = len(self.zeros)
            self._collect(face, ideal)
            return len(self.zeros) > known
        if not unpinned:
            return False
        x = face.images[0].context().gen(unpinned[-1])
        slices = (ideal.joined(x - pin) for pin in _PINS)
        found = any(self._sample(face, pinned, unpinned[:-1]) for pinned in slices)
        return found or self._sample(face, ideal, unpinned[:-1])


def _value(polynomial: Polynomial, at: dict[int, fmpq_poly], modulus: fmpq_poly) -> fmpq_poly:
    total = fmpq_poly()
    for powers, coefficient in polynomial.terms():
        term = fmpq_poly([coefficient])
        for j, x in at.items():
            term = term * x ** int(powers[j]) % modulus if powers[j] else term
        total += term
    return total


class _Lifted:
    """The program in polynomials."""

    def __init__(self, program: Program) -> None:
        self.variables = program.variables
        self.lifting = lifting = Lifting(program.variables, program.functions)
        objective, *constraints = map(lifting.lifted, program.functions)
        slope = _without_exponential([derivative(objective, x) for x in lifting.variables])
        radicals = len(lifting.radicals)
        slope = list(map(lifting.lifted, slope))
        if len(lifting.radicals) > radicals:  # as from asin, whose domain has edges of its own
            raise TooHardError
        slope += [sympy.S.Zero] * (len(lifting.variables) - len(slope))
        varying = [u for u, root in lifting.radicals.items() if not root.is_number]
        count = len(program.inequalities)
        self.inequalities = list(map(lifting.polynomial, [*constraints[:count], *varying]))
        self.equalities = list(map(lifting.polynomial, constraints[count:] + lifting.equations))
        self.slope = list(map(lifting.polynomial, slope))
        self.objective = None
        if not objective.atoms(sympy.Function, sympy.NumberSymbol):
            self.objective = lifting.polynomial(objective)

    def face(self, active: tuple[int, ...]) -> _Face:
        equations = self.equalities + [self.inequalities[i] for i in active]
        images = list(map(self.lifting.polynomial, self.lifting.variables))
        free = list(range(len(images)))
        return _Face([p for p in equations if p != 0], free, images, self.slope, self.objective)

    def point(self, zero: Zero) -> ExactPoint | None:
        """None if a variable that stands for a root is negative there."""
        root, coordinates = zero
        values = dict(zip(self.lifting.variables, coordinates, strict=True))
        radicals = [values[u] for u in self.lifting.radicals]
        if any(Field(root).sign(radical) < 0 for radical in radicals):
            return None
        return algebraic_point(root, {x: values[x] for x in self.variables}, radicals)


def _without_exponential(gradient: list[Expr]) -> list[Expr]:
    """Divided by an exponential that is a factor of every term."""

    def terms(entry: Expr) -> Iterator[Expr]:
        return (term for term in Add.make_args(entry) if term != 0)

    def exponential(term: Expr) -> Expr:
        return Mul(*(factor for factor in Mul.make_args(term) if isinstance(factor, sympy.exp)))

    factors = {exponential(term) for entry in gradient for term in terms(entry)}
    if len(factors) != 1:
        return gradient
    ones = dict.fromkeys(Mul.make_args(factors.pop()), sympy.S.One)
    return [
        Add(*(Mul(*(ones.get(f, f) for f in Mul.make_args(t))) for t in terms(entry)))
        for entry in gradient
    ]
