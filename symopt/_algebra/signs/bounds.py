"""What linear reasoning draws from a list of conditions: bounds, sample points, consequences."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import count, product

from sympy import Add, Expr, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.intervals import Box, Interval, span
from symopt._algebra.zero import sign
from symopt._model.numbers import to_fraction
from symopt._model.problem import affine_terms

_ROUNDS = 3
_MOST_ROWS = 150
_STEPS = tuple(map(Fraction, ("1", "2", "1/2", "3", "1/4", "5", "1/10", "10", "1/100", "100")))
_SHARES = tuple(map(Fraction, ("1/2", "1/4", "3/4", "1/8", "9/10", "1/20", "1/100", "99/100")))


@dataclass(frozen=True)
class Bound:
    """`variable >= value` if the direction is 1, and `<=` if it is -1. The value may vary."""

    variable: Symbol
    direction: int
    value: Expr
    fact: Condition


def bounds_in(facts: Iterable[Condition]) -> Iterator[Bound]:
    """Each fact solved for each variable that it holds only with a constant coefficient."""
    for fact in facts:
        if fact.relation == "!=":
            continue
        for x in sorted(fact.expression.free_symbols, key=str):
            terms = affine_terms(fact.expression, frozenset({x})) or {}
            if x in terms and terms[x].is_number and (direction := sign(terms[x])):
                for side in (1, -1) if fact.relation == "=" else (direction,):
                    yield Bound(x, side, -terms.get(S.One, S.Zero) / terms[x], fact)


def bounding_box(bounds: Sequence[Bound]) -> dict[Symbol, Interval]:
    """A box around the points that obey the bounds."""
    box: dict[Symbol, Interval] = {}
    for _ in range(_ROUNDS):
        before = dict(box)
        for bound in bounds:
            box[bound.variable] = _narrowed(box.get(bound.variable, Interval()), bound, box)
        if box == before:
            break
    return box


def _narrowed(interval: Interval, bound: Bound, box: Box) -> Interval:
    """The interval less what the bound rules out, unless that is all of it."""
    values = span(bound.value, box)
    side = Interval(values.lower) if bound.direction > 0 else Interval(upper=values.upper)
    narrowed = interval & side
    return narrowed if narrowed.lower <= narrowed.upper else interval


def eliminate_equalities(
    facts: Iterable[Condition], variables: Sequence[Symbol]
) -> dict[Symbol, Expr]:
    """Some of the variables, latest first, in terms of the others, by the affine equalities."""
    solved: dict[Symbol, Expr] = {}
    for fact in facts:
        if fact.relation != "=":
            continue
        terms = affine_terms(fact.expression.xreplace(solved), frozenset(variables)) or {}
        pivot = next((x for x in reversed(variables) if x in terms and sign(terms[x])), None)
        if pivot is not None:
            value = Add(*(-a / terms[pivot] * x for x, a in terms.items() if x != pivot))
            solved = {x: v.xreplace({pivot: value}) for x, v in solved.items()} | {pivot: value}
    return solved


@lru_cache(maxsize=1024)
def round_values(interval: Interval) -> tuple[Fraction, ...]:
    """A few values spread over the inside of an interval, the plainest first."""
    lower, upper = interval.lower, interval.upper
    near = [Fraction(0), *(way * step for step in _STEPS for way in (1, -1))]
    if isinstance(lower, Fraction) and isinstance(upper, Fraction):
        width = upper - lower
        near = [
            _plain(lower + share * width, width * min(share, 1 - share) / 5) for share in _SHARES
        ] + near[:5]
    elif isinstance(lower, Fraction):
        near = [_plain(lower + step, step / 20) for step in _STEPS] + near[:3]
    elif isinstance(upper, Fraction):
        near = [_plain(upper - step, step / 20) for step in _STEPS] + near[:3]
    return tuple(v for v in dict.fromkeys(near) if lower < v < upper) or (Fraction(lower),)


def _plain(value: Fraction, slack: Fraction) -> Fraction:
    """A nearby number with a small denominator."""
    tries = (
        Fraction(round(value * d), d) for d in (1, 2, 4, 10, 8, 20, *(10**k for k in range(2, 16)))
    )
    return next((near for near in tries if abs(near - value) <= slack), value)


def candidate_points(
    variables: Sequence[Symbol], box: Box, bounds: Sequence[Bound] = ()
) -> Iterator[dict[Symbol, Fraction]]:
    """Round points of the box, without end, and always the same ones.

    Each coordinate heeds the bounds that the earlier ones decide, so thin sets are not missed.
    """
    plain = {x: round_values(box.get(x, Interval())) for x in variables}
    links = [bound for bound in bounds if not bound.value.is_number]
    draw, order = random.Random(0), list(variables)
    for attempt in count():
        chosen: dict[Symbol, Interval] = {}
        for x in order:
            room = box.get(x, Interval())
            heeded = [b for b in links if b.variable == x and b.value.free_symbols <= chosen.keys()]
            for bound in heeded:
                room = _narrowed(room, bound, chosen)
            values = round_values(room) if heeded else plain[x]
            value = draw.choice(values[: 3 + attempt]) if attempt else values[0]
            chosen[x] = Interval(value, value)
        yield {x: Fraction(chosen[x].lower) for x in variables}
        draw.shuffle(order)


@dataclass(frozen=True)
class _Row:
    """sum(coefficient * term) >= 0, or > 0. The term 1 carries the constant."""

    terms: Mapping[Expr, Fraction]
    strict: bool = False

    @classmethod
    @lru_cache(maxsize=4096)
    def of(cls, expression: Expr, strict: bool) -> "_Row":
        terms: dict[Expr, Fraction] = {}
        for summand in Add.make_args(expression):
            coefficient, term = summand.as_coeff_Mul(rational=True)
            terms[term] = terms.get(term, Fraction(0)) + (to_fraction(coefficient) or 0)
        return cls({term: a for term, a in terms.items() if a}, strict)

    @property
    def is_absurd(self) -> bool:
        constant = self.terms.get(S.One, 0)
        return self.terms.keys() <= {S.One} and (constant <= 0 if self.strict else constant < 0)


def follows_linearly(goal: Condition, facts: Iterable[Condition], box: Box) -> bool:
    """Whether an inequality is a sum of facts and bounds, each term taken as one variable.

    This is Fourier-Motzkin elimination, given up when the rows become many.
    """
    rows = [_Row.of(-goal.expression, strict=goal.relation == ">=")]
    for fact in facts:
        ways = {"=": (1, -1), "!=": ()}.get(fact.relation, (1,))
        rows += [_Row.of(way * fact.expression, fact.relation == ">") for way in ways]
    known = {term for row in rows[1:] for term in row.terms}
    if known.isdisjoint(rows[0].terms.keys() - {S.One}):
        return False
    rows = _connected(rows)
    terms = [t for t in dict.fromkeys(t for row in rows for t in row.terms) if t != 1]
    for term in terms:
        values = span(term, box)
        for way, end in ((1, values.lower), (-1, values.upper)):
            if isinstance(end, Fraction):
                rows.append(_Row({term: Fraction(way), S.One: -way * end}))
    while terms and len(rows) <= _MOST_ROWS and not any(row.is_absurd for row in rows):
        term = min(terms, key=lambda t: len(_with(rows, t, 1)) * len(_with(rows, t, -1)))
        terms.remove(term)
        pairs = product(_with(rows, term, 1), _with(rows, term, -1))
        rows = [row for row in rows if term not in row.terms] + [_sum(*p, term) for p in pairs]
    return any(row.is_absurd for row in rows)


def _connected(rows: list[_Row]) -> list[_Row]:
    """The first row, and those that a chain of shared terms links to it."""
    kept, others = rows[:1], rows[1:]
    for row in kept:
        terms = row.terms.keys() - {S.One}
        kept += [other for other in others if terms & other.terms.keys()]
        others = [other for other in others if not terms & other.terms.keys()]
    return kept


def _with(rows: list[_Row], term: Expr, way: int) -> list[_Row]:
    return [row for row in rows if way * row.terms.get(term, 0) > 0]


def _sum(above: _Row, below: _Row, term: Expr) -> _Row:
    ratio = -above.terms[term] / below.terms[term]
    keys = dict.fromkeys([*above.terms, *below.terms])
    terms = {t: above.terms.get(t, 0) + ratio * below.terms.get(t, 0) for t in keys}
    return _Row({t: a for t, a in terms.items() if a}, above.strict or below.strict)
