"""Each nonlinear term in one variable is replaced by a broken line through points of its graph.

The answer is approximate. Letting each line be off by its proved error gives a relaxation, and so
a bound on the true optimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from sympy import Add, Expr, S, Symbol, default_sort_key

from symopt._algebra.balls import enclose
from symopt._algebra.chords import chord_error
from symopt._model.blocks import Block, Equation, Figure, Heading, Table, counted, display, say
from symopt._model.certificates.reformulation import Interpolant, Interpolation, Lemma
from symopt._model.errors import InputError
from symopt._model.figures import Curve, Dot, Plot, Shape
from symopt._model.maths import Combination, Maths, Rounded, formula
from symopt._model.names import symbol
from symopt._model.numbers import to_fraction, to_sympy
from symopt._model.problem import Constraint, Problem
from symopt._model.steps import Detail
from symopt._reformulate.region import Region, facts_of
from symopt._reformulate.rewrite import (
    Names,
    Rewrite,
    extended,
    linear_terms,
    rounded_up,
    substituted,
)
from symopt._reformulate.shadows import window
from symopt._runtime.budget import Budget

_MOST_COLUMNS, _SAMPLES = 13, 120


@dataclass(frozen=True)
class Interpolated(Rewrite):
    """In `after`, each term is its line plus a variable for the error."""

    interpolation: Interpolation

    @property
    def errors(self) -> list[Symbol]:
        return [symbol(each.error) for each in self.interpolation.interpolants]

    def explain(self, detail: Detail) -> Iterator[Block]:
        made = self.interpolation
        x, points = symbol(made.variable), made.breakpoints
        weights = [symbol(name) for name in made.weights]
        yield Heading(say("Breakpoints for {}", x), 2)
        yield say(
            "The constraints keep {} between {} and {}, and we cut that range into {}. We write {} "
            "as a weighted mean of the breakpoints. A binary marks the piece that it lies in, and "
            "only the two ends of that piece may have a weight.",
            x, points[0], points[-1], counted(len(points) - 1, "piece"), x,
        )  # fmt: skip
        if len(points) <= _MOST_COLUMNS or detail is Detail.FULL:
            columns = (weights, points, *(map(short, each.values) for each in made.interpolants))
            header = ("Weight", x, *(each.term for each in made.interpolants))
            yield Table(header, tuple(zip(*columns, strict=True)), (1,))
        for each in made.interpolants:
            line = Combination(tuple(map(_term, each.values, weights)))
            yield say("The same weights give the broken line that stands for {}:", each.term)
            yield display(Equation(each.term, "≈", line))
            yield say(
                "By interval arithmetic on each piece, the term less the line is from {} to {}.",
                short(each.lower),
                short(each.upper),
            )
            if detail > Detail.BRIEF:
                yield from _figure(x, points, each)


def short(value: Fraction) -> Maths:
    """As a decimal if it is one of those that rounding made."""
    is_decimal = value.denominator > 20 and rounded_up(value, 6, always=True) == value
    return Rounded(value) if is_decimal else value


def _term(value: Fraction, weight: Symbol) -> tuple[Fraction, Maths]:
    if short(value) == value:
        return value, weight
    return value / abs(value), formula("{} {}", short(abs(value)), weight)


def _figure(x: Symbol, points: Sequence[Fraction], each: Interpolant) -> Iterator[Figure]:
    places = [points[0] + (points[-1] - points[0]) * k / _SAMPLES for k in range(_SAMPLES + 1)]
    heights = [found.midpoint for at in places if (found := enclose(each.term, {x: at}, 64))]
    if len(heights) < len(places) or max(map(abs, (*places, *heights))) > 10**12:
        return
    graph, knots = (
        tuple((float(a), float(b)) for a, b in zip(*pair, strict=True))
        for pair in ((places, heights), (points, each.values))
    )
    shapes: list[Shape] = [
        Curve(graph, "plain", each.term),
        Curve(knots, "dashed"),
        *map(Dot, knots),
    ]
    caption = say("The term {} and its broken line (dashed).", each.term)
    yield Figure(Plot(window(places), window(heights), x, "", tuple(shapes)), caption)


def curved_terms(problem: Problem) -> dict[Symbol, list[Expr]]:
    """The summands that are not linear, by their one variable."""
    sides = (problem.objective, *(side for c in problem.constraints for side in (c.lhs, c.rhs)))
    terms = {term for side in sides for term in Add.make_args(side) if linear_terms(term) is None}
    for term in (ordered := sorted(terms, key=default_sort_key)):
        if len(term.free_symbols) != 1:
            raise InputError(
                f"only terms in one variable can be approximated, and {term} is not one",
                hint="Name a sum inside it by a new variable, as in u = x + y, with bounds on u.",
            )
    return {x: own for x in problem.variables if (own := [t for t in ordered if t.has(x)])}


def interpolate(
    problem: Problem,
    x: Symbol,
    terms: Sequence[Expr],
    pieces: int,
    inner: Sequence[Fraction] | None,
    names: Names,
    budget: Budget,
) -> Interpolated:
    """With so many equal pieces, or with those of the `inner` breakpoints that are in range."""
    region, lemmas = Region(facts_of(problem), budget), list[Lemma]()
    for sign, relation, word in ((-1, ">=", "a lower"), (1, "<=", "an upper")):
        if (extent := region.greatest(sign * x)) is None:
            raise InputError(f"piecewise-linear approximation needs {word} bound on {x.name}")
        # Where no point is feasible, any range will do.
        end = Fraction(3 + sign, 2) if extent.value is None else sign * extent.value
        if lemmas and end == lemmas[0].constraint.rhs:
            end += 1
        lemmas.append(Lemma(Constraint(x, relation, to_sympy(end)), (extent.proof,)))  # type: ignore[arg-type]
    low, high = (to_fraction(lemma.constraint.rhs) or Fraction(0) for lemma in lemmas)
    inner = [low + (high - low) * k / pieces for k in range(pieces)] if inner is None else inner
    points = (low, *sorted({point for point in inner if low < point < high}), high)
    weights = [names.numbered("lambda") for _ in points]
    selectors = [names.numbered("y") for _ in points[1:]]
    lines = [_interpolant(term, x, points, names.numbered("e").name, budget) for term in terms]

    def mean(values: Sequence[Fraction]) -> Expr:
        return Add(*(to_sympy(value) * w for value, w in zip(values, weights, strict=True)))

    constraints = [Constraint(x, "=", mean(points))]
    constraints += [Constraint(Add(*group), "=", S.One) for group in (weights, selectors)]
    for k, w in enumerate(weights):
        constraints += [Constraint(w, "<=", Add(*selectors[max(k - 1, 0) : k + 1]))]
        constraints += [Constraint(w, ">=", S.Zero)]
    errors = [symbol(line.error) for line in lines]
    for e, line in zip(errors, lines, strict=True):
        constraints += [Constraint(e, ">=", to_sympy(line.lower))]
        constraints += [Constraint(e, "<=", to_sympy(line.upper))]
    after = substituted(problem, {t.term: mean(t.values) + symbol(t.error) for t in lines})
    after = extended(after, constraints, [*weights, *errors], selectors)
    weight_names, selector_names = (tuple(v.name for v in group) for group in (weights, selectors))
    made = Interpolation(x.name, points, weight_names, selector_names, tuple(lines))
    return Interpolated(after, (*lemmas, made), made)


def _interpolant(
    term: Expr, x: Symbol, points: Sequence[Fraction], error: str, budget: Budget
) -> Interpolant:
    refusal = InputError(
        f"{term} may be undefined or unbounded for {points[0]} <= {x.name} <= {points[-1]}",
        hint=f"Give {x.name} bounds inside which it is.",
    )
    values, lower, upper = [], Fraction(0), Fraction(0)
    for point in points:
        if (found := enclose(term, {x: point})) is None:
            raise refusal
        exact = to_fraction(term.xreplace({x: to_sympy(point)}))
        values.append(rounded_up(found.midpoint, 5) if exact is None else exact)
    for start, end in pairwise(zip(points, values, strict=True)):
        budget.check()
        off = chord_error(term, x, start, end)
        if not (isinstance(off.lower, Fraction) and isinstance(off.upper, Fraction)):
            raise refusal
        lower, upper = min(lower, off.lower), max(upper, off.upper)
    return Interpolant(term, tuple(values), error, -rounded_up(-lower, 3), rounded_up(upper, 3))
