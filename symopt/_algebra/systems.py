"""The real solutions of polynomial equations, exactly, by Groebner bases.

The coordinates of a solution are polynomials in one algebraic number, so that anything can be
computed at it without error. Work is limited by counts and sizes, never by the clock.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from symopt._algebra.roots import Root, real_roots

Monomial: TypeAlias = tuple[int, ...]
Zero: TypeAlias = tuple[Root, tuple[fmpq_poly, ...]]  # a number, and the coordinates in terms of it

_MOST_SOLUTIONS = 160  # complex ones, with their multiplicities
_MOST_VALUES = 10
_HEAVIEST = 1_500_000  # bits in one polynomial


class TooHardError(Exception):
    """The computation would take more work than it is allowed."""


@dataclass
class Allowance:
    """Work that may still be done, in units of about a microsecond."""

    left: float = 1e6

    def spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise TooHardError


class Ideal:
    """Polynomial equations in the variables at these positions, held as a Groebner basis."""

    def __init__(
        self, equations: Iterable[fmpq_mpoly], positions: Sequence[int], allowance: Allowance
    ) -> None:
        self.positions, self.unknowns = positions, len(positions)
        self.allowance = allowance
        # FLINT reduces only up to a factor. One more variable, in no equation, keeps track of it.
        self.ring = fmpz_mpoly_ctx.get(("v", self.unknowns + 1), "degrevlex")
        self.basis = _groebner([self._integral(p)[0] for p in equations], self.allowance)

    def joined(self, equation: fmpq_mpoly) -> "Ideal":
        """With one more equation."""
        return self._with(self._integral(equation)[0])

    def split(self) -> "list[Ideal] | None":
        """Larger ideals that between them have the same solutions, if a polynomial factors."""
        for polynomial in sorted(self.basis, key=len):
            self.allowance.spend(50 + 10 * len(polynomial))
            factors = polynomial.factor()[1]
            if sum(power for _, power in factors) > 1:
                return [self._with(factor) for factor in sorted((f for f, _ in factors), key=str)]
        return None

    def _with(self, *polynomials: fmpz_mpoly) -> "Ideal":
        larger = copy(self)
        larger.basis = _groebner([*self.basis, *polynomials], self.allowance)
        return larger

    @property
    def is_inconsistent(self) -> bool:
        return any(p.is_constant() for p in self.basis)

    @property
    def is_finite(self) -> bool:
        """Whether there are finitely many complex solutions."""
        leading = [_leading(p) for p in self.basis]
        return all(any(m[j] == sum(m) for m in leading) for j in range(self.unknowns))

    def zeros(self) -> list[Zero]:
        """Every real solution, if `is_finite`."""
        if self.is_inconsistent:
            return []
        if not self.unknowns:
            return [(Root((0, 1)), ())]
        matrices = self._multiplications()
        if shape := _shape(matrices, 1, self.allowance):
            return _split(*shape)
        # With a squarefree polynomial in each unknown, no solution is multiple (Seidenberg).
        squarefree = []
        for x, matrix in zip(self.ring.gens(), matrices, strict=False):
            p = matrix.minpoly()
            p = (p // p.gcd(p.derivative())).numer()
            squarefree.append(sum(a * x**k for k, a in enumerate(p.coeffs())))
        if shape := _shape(self._with(*squarefree)._multiplications(), 30, self.allowance):
            return _split(*shape)
        raise TooHardError

    def values(self, function: fmpq_mpoly) -> list[Root] | None:
        """Numbers that include every real value of the function at a solution, if there are few."""
        numerator, denominator = self._integral(function)
        powers: list[dict[Monomial, fmpq]] = []
        for degree in range(_MOST_VALUES + 1):
            power = numerator**degree
            self.allowance.spend(20 * len(power))
            powers.append(self._normal_form(power))
            monomials = sorted({m for form in powers for m in form})
            entries = [form.get(m, 0) for m in monomials for form in powers]
            reduced, rank = fmpq_mat(len(monomials), degree + 1, entries).rref()
            if rank <= degree:
                relation = fmpq_poly([*(-reduced[k, degree] for k in range(degree)), 1])
                return real_roots(relation(fmpq_poly([0, denominator])))
            if len(power) > 2000:
                break
        return None

    def _integral(self, polynomial: fmpq_mpoly) -> tuple[fmpz_mpoly, int]:
        """A multiple with integer coefficients, and the factor that it took."""
        scale = fmpq_poly(polynomial.coeffs()).denom()
        terms = {(*(m[j] for j in self.positions), 0): (a * scale).p for m, a in polynomial.terms()}
        return self.ring.from_dict(terms), scale

    def _normal_form(self, polynomial: fmpz_mpoly) -> dict[Monomial, fmpq]:
        marker = self.ring.gens()[-1]
        divisors = fmpz_mpoly_vec(self.basis, self.ring)
        terms = (polynomial + marker).reduction_primitive_part(divisors).to_dict()
        scale = terms.pop(_leading(marker))
        return {tuple(map(int, m)): fmpq(a, scale) for m, a in terms.items()}

    def _multiplications(self) -> list[fmpq_mat]:
        """For each unknown, the matrix of multiplying by it, on the irreducible monomials."""
        leading = [_leading(p) for p in self.basis]
        monomials = [(0,) * (self.unknowns + 1)]
        for monomial in monomials:  # which grows as we go
            for j in range(self.unknowns):
                raised = _raised(monomial, j)
                if raised not in monomials and not any(_divides(m, raised) for m in leading):
                    monomials.append(raised)
            if len(monomials) > _MOST_SOLUTIONS:
                raise TooHardError
        self.allowance.spend(len(monomials) ** 2 * self.unknowns)
        matrices = []
        for j in range(self.unknowns):
            forms = [self._normal_form(self.ring.from_dict({_raised(m, j): 1})) for m in monomials]
            matrices.append(fmpq_mat([[form.get(m, 0) for form in forms] for m in monomials]))
        return matrices


def _leading(polynomial: fmpz_mpoly) -> Monomial:
    return tuple(map(int, polynomial.monomial(0)))


def _raised(monomial: Monomial, j: int) -> Monomial:
    return (*monomial[:j], monomial[j] + 1, *monomial[j + 1 :])


def _divides(a: Monomial, b: Monomial) -> bool:
    return all(map(int.__le__, a, b))


def _lcm(a: Monomial, b: Monomial) -> Monomial:
    return tuple(map(max, a, b))


def _groebner(equations: Sequence[fmpz_mpoly], allowance: Allowance) -> list[fmpz_mpoly]:
    """Buchberger's algorithm on FLINT's arithmetic, with the criteria of Gebauer and Moeller.

    FLINT's own loop has neither those criteria nor a limit on its work.
    """
    found: list[fmpz_mpoly] = []
    leading: list[Monomial] = []
    kept: list[int] = []
    pairs: list[tuple[Monomial, int, int]] = []
    waiting = sorted((p for p in equations if p != 0), key=lambda p: -p.total_degree())
    while waiting or pairs:
        if waiting:
            p = waiting.pop()
        else:
            pairs.remove(pair := min(pairs, key=lambda pair: sum(pair[0])))
            p = found[pair[1]].spoly(found[pair[2]])
        size = _size(p)
        if kept:
            p = p.reduction_primitive_part(fmpz_mpoly_vec([found[i] for i in kept], p.context()))
        allowance.spend(60 + len(pairs) / 4 + max(size, _size(p)) * len(kept) / 400)
        if p == 0:
            continue
        if p.is_constant():
            return [p]
        if _size(p) > _HEAVIEST:
            raise TooHardError
        found.append(p)
        leading.append(_leading(p))
        allowance.spend(5 * len(kept) + 2 * len(pairs))
        pairs = _updated(pairs, leading, kept)
        kept = [i for i in kept if not _divides(leading[-1], leading[i])] + [len(found) - 1]
    return [found[i] for i in kept]


def _size(polynomial: fmpz_mpoly) -> int:
    """Roughly, in bits."""
    if polynomial == 0:
        return 0
    return len(polynomial) * (64 + int(polynomial.leading_coefficient().bit_length()))


def _updated(
    pairs: list[tuple[Monomial, int, int]], leading: list[Monomial], kept: list[int]
) -> list[tuple[Monomial, int, int]]:
    """The pairs that still need reducing, now that the last polynomial has joined."""
    new, last = leading[-1], len(leading) - 1
    old = [
        (m, i, j)
        for m, i, j in pairs
        if not _divides(new, m) or m in (_lcm(leading[i], new), _lcm(leading[j], new))
    ]
    coprime = {i for i in kept if not any(map(min, leading[i], new))}
    fresh: list[tuple[Monomial, int, int]] = []
    lcms = {i: _lcm(leading[i], new) for i in kept}
    for i in sorted(kept, key=lambda i: (sum(lcms[i]), i not in coprime)):
        if not any(_divides(m, lcms[i]) for m, _, _ in fresh):
            fresh.append((lcms[i], i, last))
    return old + [pair for pair in fresh if pair[1] not in coprime]


def _shape(
    matrices: list[fmpq_mat], attempts: int, allowance: Allowance
) -> tuple[fmpq_poly, list[fmpq_poly]] | None:
    """A combination t of the unknowns that determines them: its polynomial, and each in terms of t.

    There is one if no solution is multiple. It is recognised by its powers being independent.
    """
    size = matrices[0].nrows()
    for _, combination in zip(range(attempts), _combinations(matrices), strict=False):
        powers = [fmpq_mat(size, 1, [1] + [0] * (size - 1))]
        for _ in range(size):
            powers.append(combination * powers[-1])
        targets = [powers.pop(), *(matrix * powers[0] for matrix in matrices)]
        words = 1 + max(entry.height_bits() for entry in targets[0].entries()) / 64
        allowance.spend(size**2 * (size + 20) * words**1.5 * len(targets) / 400)
        try:
            solved = _columns(powers).solve(_columns(targets))
        except ZeroDivisionError:
            continue
        top, *coordinates = map(fmpq_poly, solved.transpose().tolist())
        return fmpq_poly([0] * size + [1]) - top, coordinates
    return None


def _combinations(matrices: list[fmpq_mat]) -> Iterator[fmpq_mat]:
    for base in count(3):
        yield sum((m * base**j for j, m in enumerate(matrices[1:], 1)), matrices[0])


def _columns(vectors: list[fmpq_mat]) -> fmpq_mat:
    return fmpq_mat([vector.entries() for vector in vectors]).transpose()


def _split(polynomial: fmpq_poly, coordinates: list[fmpq_poly]) -> list[Zero]:
    return [(t, tuple(x % t.polynomial for x in coordinates)) for t in real_roots(polynomial)]
