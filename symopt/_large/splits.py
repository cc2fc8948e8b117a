"""Gomory's mixed-integer cut of any sum of rows, with its proof as a split and two leaves.

Multipliers of the rows give an equation in the variables. Measure each variable from one of its
bounds, as t >= 0, and the equation is  sum(a t) = b.  Round the a of each integer t to p: then
sum(p t) is at most floor(b) or at least floor(b) + 1. With f for the fractional part of b,

    sum((a - p) t) / f >= 1   on the first side,    sum((p - a) t) / (1 - f) >= 1   on the second,

and the cut  sum(g t) >= 1  takes the larger coefficient g of the two.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq, fmpz

from symopt._large.program import ONE, ZERO, Program, Sparse, fraction
from symopt._model.certificates.integer import Cut, Leaf, Node, Split

_HALF = fmpq(1, 2)
_LEAST_FRACTION = fmpq(1, 1000)
# Rounding costs a cut a little of its strength, which matters when it ties with the incumbent.
_EXACT_DIGITS = 2**100  # so only a cut whose coefficients need more units than this is rounded
_DIGITS = 2**30  # to this many
_NEGLIGIBLE = 2**10  # units; a smaller coefficient would only trouble HiGHS


class _Term(NamedTuple):
    sign: int  # t = sign * (variable - its bound)
    p: fmpz | int
    excess: fmpq  # a - p
    g: fmpq


@dataclass(frozen=True)
class SplitCut:
    """sum(coefficients * x) >= lower, which is `scale` times the cut in t, rounded safely."""

    coefficients: Sparse
    lower: fmpq
    scale: fmpq
    f: fmpq
    on: Sparse
    floor: fmpq
    row_terms: Mapping[int, _Term]

    def proof(self, numbers: Mapping[int, int], next_number: int) -> Iterator[Node]:
        """`numbers` gives the certificate's number for each row that the cut was made from."""
        yield Cut({j: fraction(a) for j, a in self.coefficients.items()}, fraction(self.lower))
        yield Split({j: int(p) for j, p in self.on.items()}, int(self.floor))
        for rate in (1 / self.f, 1 / (self.f - 1)):
            y = {numbers[i]: t.sign * (t.g - rate * t.excess) for i, t in self.row_terms.items()}
            y[next_number] = abs(rate)
            yield Leaf({i: fraction(self.scale * value) for i, value in y.items() if value})


def split_cut(
    program: Program, form: Sparse, from_upper: Collection[int], integers: Collection[int]
) -> SplitCut | None:
    """The cut of a `Program.equation`, if it has one. The integers may include rows."""
    origins = {j: program.side(j, j in from_upper) for j in form}
    b = -sum((a * origins[j] for j, a in form.items()), ZERO)
    f = b - b.floor()
    if not _LEAST_FRACTION < f < 1 - _LEAST_FRACTION:
        return None
    terms = {}
    for j, a in form.items():
        lower, upper = program.lower[j], program.upper[j]
        sign = -1 if upper is not None and origins[j] is upper else 1
        a, p = sign * a, 0
        if lower is not None and lower == upper:
            terms[j] = _Term(sign, 0, a, ZERO)
            continue
        if j in integers and origins[j].q == 1:
            p = (a - f).ceil()
        excess = a - p
        if excess and lower is None and upper is None:
            return None
        terms[j] = _Term(sign, p, excess, excess / (f if excess > ZERO else f - 1))
    on, shift = _in_columns(program, {j: t.sign * t.p for j, t in terms.items() if t.p}, origins)
    cut, lower = _in_columns(program, {j: t.sign * t.g for j, t in terms.items() if t.g}, origins)
    if not (on and (short := _shortened(program, cut, lower + 1))):
        return None
    rows = {j - program.n: term for j, term in terms.items() if j >= program.n}
    return SplitCut(*short, f, on, b.floor() + shift, rows)


def _in_columns(program: Program, form: Sparse, origins: Sparse) -> tuple[Sparse, fmpq]:
    """The form with each row written out, and its value at the origins."""
    n = program.n
    total = program.combine({j - n: a for j, a in form.items() if j >= n})
    for j, a in form.items():
        if j < n:
            total[j] = total.get(j, ZERO) + a
    value = sum((a * origins[j] for j, a in form.items()), ZERO)
    return {j: total[j] for j in sorted(total) if total[j]}, value


def _shortened(program: Program, cut: Sparse, lower: fmpq) -> tuple[Sparse, fmpq, fmpq] | None:
    """A multiple of the cut in short numbers near to 1, its lower side, and the factor."""
    if not cut:  # 0 >= 1: the equation has no solution in integers
        return cut, lower, ONE
    largest, step = max(map(abs, cut.values())), lower
    for a in cut.values():
        if largest > _EXACT_DIGITS * (step := step.gcd(a)):
            break
    else:
        scale = 1 / (step * 2 ** (largest / step).p.bit_length())
        if min(map(abs, cut.values())) * _DIGITS > largest * _NEGLIGIBLE:
            return {j: a * scale for j, a in cut.items()}, lower * scale, scale
    scale = fmpq(2) ** (largest.q.bit_length() - largest.p.bit_length())
    units = scale * _DIGITS
    rounded = {j: fmpq(_round(program, j, a * units), _DIGITS) for j, a in cut.items()}
    loss = program.least({j: rounded[j] - a * scale for j, a in cut.items()})
    if loss is None:
        return None
    lower = fmpq(((lower * scale + loss) * _DIGITS).floor(), _DIGITS)
    return {j: a for j, a in rounded.items() if a}, lower, scale


def _round(program: Program, j: int, a: fmpq) -> fmpz:
    """A whole number of units, in a direction for which the column has a bound."""
    down = a.floor()
    is_small = -_NEGLIGIBLE <= down < _NEGLIGIBLE
    if program.upper[j] is None:
        return (a / _NEGLIGIBLE).ceil() * _NEGLIGIBLE if is_small else a.ceil()
    if program.lower[j] is None:
        return down // _NEGLIGIBLE * _NEGLIGIBLE if is_small else down
    return fmpz(0) if is_small else (a + _HALF).floor()
