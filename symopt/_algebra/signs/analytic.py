"""Signs that take real work: subdivision of a box, z3, and repeated differentiation."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, S, Symbol

from symopt._algebra.conditions import Condition, defined_where, has_kinks, smooth_where
from symopt._algebra.intervals import Box, End, Interval, span
from symopt._algebra.normal import factored
from symopt._algebra.signs.bounds import bounds_in
from symopt._algebra.signs.inverses import undone
from symopt._algebra.signs.proof import Effort, Proof, Reason
from symopt._algebra.smt import decide
from symopt._algebra.zero import sign_at
from symopt._model.numbers import to_sympy

if TYPE_CHECKING:
    from symopt._algebra.signs.domain import Domain

_MOST_BOXES = 300
_MOST_DERIVATIVES = 7
_FARTHEST = 10**12


def by_z3(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    if not _is_one_factor(goal.expression):
        return None
    lemmas = list(_wave_signs(domain, goal.expression))
    clauses = [goal.negated(), *_relevant(domain, goal.expression), *lemmas]
    seconds = domain.patience / (4 if domain.depth else 1)
    answer = decide(clauses, domain.budget.within(seconds), box=domain.box)
    return Proof(goal, Reason.Z3) if answer.possible is False else None


def _is_one_factor(expression: Expr) -> bool:
    """Whether factoring is done with it: otherwise the hard rules have met its factored form."""
    return bool(expression.is_Add or factored(expression) == expression)


def _relevant(domain: "Domain", expression: Expr) -> list[Condition]:
    """The constraints that a chain of shared variables links to the expression."""
    variables = set(expression.free_symbols)
    for _ in domain.conditions:
        for condition in domain.conditions:
            if variables & condition.expression.free_symbols:
                variables |= condition.expression.free_symbols
    return [c for c in domain.conditions if c.expression.free_symbols <= variables]


def _wave_signs(domain: "Domain", expression: Expr) -> Iterator[Condition]:
    """What the quarter and eighth of the circle in which an angle stays say of its sine."""
    angles = {wave.args[0] for wave in expression.atoms(sympy.sin, sympy.cos, sympy.tan)}
    for u in sorted(angles, key=sympy.default_sort_key):
        for turn in (k * S.Pi / 4 for k in range(4)):
            turned = sympy.sin(u + turn, evaluate=False)
            combination = sympy.sign(sympy.cos(turn)) * sympy.sin(u) + sympy.sign(turn) * sympy.cos(
                u
            )
            if known := domain.signed(turned, Effort.GLANCE, strict=False):
                yield Condition(known[0] * combination)


def by_subdivision(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """Halve the box until interval arithmetic shows each piece to be positive or outside."""
    expression = goal.expression
    variables = sorted(expression.free_symbols, key=str)
    if not expression.is_Add or len(variables) > 3 or expression.is_polynomial():
        return None
    slopes = {} if has_kinks(expression) else {x: expression.diff(x) for x in variables}
    pending = [(dict(domain.box), 0)]
    for _ in range(_MOST_BOXES):
        box, splits = pending.pop()
        least = _least(expression, slopes, box)
        if not goal.allows((least > 0) - (least < 0)) and not _is_outside(domain, box):
            x = variables[splits % len(variables)]
            if splits > 24 * len(variables) or not (halves := _halves(box.get(x, Interval()))):
                return None
            pending += [(box | {x: half}, splits + 1) for half in halves]
        if not pending:
            return Proof(goal, Reason.SUBDIVISION)
    return None


def _least(expression: Expr, slopes: Mapping[Symbol, Expr], box: Box) -> End:
    """A lower bound. The mean value theorem gives a far better one on a small box."""
    plain = span(expression, box).lower
    if plain > 0 or not slopes or not all(box.get(x, Interval()).is_bounded for x in slopes):
        return plain
    for need in smooth_where(expression):
        values = span(need.expression, box)
        if (abs(values) if need.relation == "!=" else values).lower <= 0:
            return plain
    middles = {x: (box[x].lower + box[x].upper) / 2 for x in slopes}
    total = span(expression, {x: Interval(m, m) for x, m in middles.items()})
    for x, middle in middles.items():
        total += span(slopes[x], box) * (box[x] + Interval(-middle, -middle))
    return max(plain, total.lower)


def by_tails(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """In one variable: monotonicity towards the two ends, and subdivision in between."""
    expression = goal.expression
    if len(expression.free_symbols) != 1 or domain.depth or not _is_transcendental(expression):
        return None
    (x,), parts, middle = expression.free_symbols, [], []
    for way in (1, -1):
        interval = domain.box.get(x, Interval())
        for cut in _cuts(interval if way > 0 else -interval):
            beyond = Condition(way * x - to_sympy(cut))
            tail = domain.other([*domain.conditions, beyond])
            if proof := tail.prove(goal, Effort.ALGEBRA) or by_monotonicity(tail, goal, effort):
                parts.append(proof)
                middle.append(beyond.negated())
                break
    rest = by_subdivision(domain.where(*middle), goal, effort) if middle else None
    return Proof(goal, Reason.SUBDIVISION, (*parts, rest)) if rest else None


def _cuts(interval: Interval) -> list[Fraction]:
    """Values ever nearer to the upper end."""
    if isinstance(interval.upper, Fraction):
        width = min(interval.upper - interval.lower, Fraction(1))
        return [interval.upper - Fraction(width) / parts for parts in (4, 50)]
    start = max(interval.lower, Fraction(0))
    return [Fraction(start) + step for step in (2, 8, 50)]


def by_inverting(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """With 1/x for a positive x, what happens at infinity happens at an anchor."""
    expression = goal.expression
    if len(expression.free_symbols) != 1 or domain.depth or not _is_transcendental(expression):
        return None
    (x,) = expression.free_symbols
    if domain.box.get(x, Interval()).is_bounded or not (above := domain.positive(x, Effort.GLANCE)):
        return None
    inverted = domain.other([Condition(x, ">"), *(c.at({x: 1 / x}) for c in domain.conditions)])
    proof = inverted.prove(
        Condition(inverted.split(expression.xreplace({x: 1 / x})), goal.relation)
    )
    return Proof(goal, Reason.INVERTED, (above, proof), x) if proof else None


def _is_transcendental(expression: Expr) -> bool:
    return bool(expression.is_Add and not expression.is_polynomial() and not has_kinks(expression))


def _is_outside(domain: "Domain", box: Box) -> bool:
    return any(c.relation != "!=" and span(c.expression, box).upper < 0 for c in domain.conditions)


def _halves(interval: Interval) -> list[Interval]:
    lower, upper = interval.lower, interval.upper
    if interval.is_bounded:
        middle = (lower + upper) / 2
    elif lower < 0 < upper:
        middle = Fraction(0)
    else:
        middle = 4 * lower + 1 if lower >= 0 else 4 * upper - 1
    is_near = -_FARTHEST < middle < _FARTHEST
    return [Interval(lower, middle), Interval(middle, upper)] if is_near else []


def by_monotonicity(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """It is not negative where a variable is at some anchor, and it grows away from there."""
    expression = goal.expression
    is_small = domain.depth < _MOST_DERIVATIVES and len(expression.free_symbols) <= 3
    if not is_small or not _is_transcendental(expression):
        return None
    for x in sorted(expression.free_symbols, key=str):
        for anchor in _anchors(domain, expression, x):
            if parts := _grows_from(domain, goal, x, anchor):
                return Proof(goal, Reason.MONOTONE, parts, x, anchor)
    return None


def _anchors(domain: "Domain", expression: Expr, x: Symbol) -> list[Expr]:
    """The bounds on x, turning points, and the plainest values of the arguments of functions."""
    marks = [Condition(f.args[0] - 1) for f in expression.atoms(sympy.log)]
    marks += [Condition(f.args[0]) for f in expression.atoms(sympy.Function)]
    marks = [Condition(sympy.numer(factored(mark.expression))) for mark in marks]
    if not domain.depth:
        factors = sympy.Mul.make_args(factored(expression.diff(x)))
        marks += [mark for factor in factors for mark in undone(Condition(factor))]
    marks.sort(key=lambda mark: sympy.default_sort_key(mark.expression))
    found = [b.value for b in (*domain.bounds, *bounds_in(marks)) if b.variable == x]
    anchors = list(dict.fromkeys([*found, *((S.Zero, S.One) if not domain.depth else ())]))
    if expression.free_symbols == {x}:
        anchors = [a for a in anchors if a.is_number and sign_at(expression, {x: a}) in (0, 1)]
        return sorted(anchors, key=lambda a: sign_at(expression, {x: a}) or 0)[:2]
    return [a for a in anchors if factored(expression.xreplace({x: a})) == 0][:1]


def _grows_from(domain: "Domain", goal: Condition, x: Symbol, anchor: Expr) -> tuple[Proof, ...]:
    """Proofs for the value at the anchor and for the slope on each side that the domain reaches.

    The slope is taken on all the segments from the anchor to the domain, which may leave it.
    """
    expression = goal.expression
    needs = [*defined_where(anchor), *defined_where(expression)]
    if not all(domain.prove(need.at({x: anchor}), Effort.ALGEBRA) for need in needs):
        return ()
    at_anchor = Condition(expression).at({x: anchor})
    if not (proof := domain.prove(at_anchor, Effort.ALGEBRA)):
        return ()
    proofs = [proof]
    starts_above = goal.relation == ">=" or domain.positive(at_anchor.expression, Effort.ALGEBRA)
    if not starts_above and not domain.prove(Condition(x - anchor, "!="), Effort.ALGEBRA):
        return ()
    for way in (1, -1):
        if domain.nonnegative(way * (anchor - x), Effort.ALGEBRA):
            continue
        kept = [c for c in domain.conditions if x not in c.expression.free_symbols]
        kept += [
            Condition(way * (b.value - x), ">")
            for b in domain.bounds
            if (b.variable, b.direction) == (x, -way)
        ]
        side = domain.other([*kept, Condition(way * (x - anchor), ">")])
        slope = Condition(factored(way * expression.diff(x)), ">=" if starts_above else ">")
        is_smooth = all(side.prove(c, Effort.ALGEBRA) for c in smooth_where(expression))
        if not (proof := side.prove(slope) if is_smooth else None):
            return ()
        proofs.append(proof)
    return tuple(proofs)
