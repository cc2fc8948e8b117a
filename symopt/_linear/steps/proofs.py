"""The certificates of linear programs, as arguments that a reader can check by hand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from symopt._linear.notation import at, combination, names_of, objective_of
from symopt._model.blocks import Block, Equation, counted, display, say
from symopt._model.certificates.linear import DualBound, Farkas, Ray, Unattained
from symopt._model.linear import LinearProgram, Row, Sense
from symopt._model.maths import Combination, Maths, formula
from symopt._model.names import symbol, unused
from symopt._model.steps import Detail, Step

_MOST_ROWS = 24


@dataclass(frozen=True)
class Multiple:
    """factor * (the row's left side) >= factor * side, at every feasible point."""

    factor: Fraction
    row: Row
    side: Fraction
    strict: bool = False


def multiples(
    program: LinearProgram,
    multipliers: Mapping[int, Fraction],
    costs: Sequence[Fraction],
    strict: frozenset[int] = frozenset(),
) -> list[Multiple]:
    """The multiples of rows, and then of the variables' bounds, whose left sides sum to c x."""
    left, used = list(costs), []
    for i, y in sorted(multipliers.items()):
        used.append((y, program.rows[i], i in strict))
        for j, a in program.rows[i].coefficients.items():
            left[j] -= y * a
    for j, (x, rest) in enumerate(zip(program.columns, left, strict=True)):
        used.append((rest, Row("", {j: Fraction(1)}, x.lower, x.upper), False))
    return [
        Multiple(y, row, side, is_strict)
        for y, row, is_strict in used
        if y and (side := row.lower if y > 0 else row.upper) is not None
    ]


def summed(
    program: LinearProgram, terms: Sequence[Multiple], sign: int, detail: Detail
) -> Iterator[Block]:
    """Show the multiples, as bounds from below or, if `sign` is -1, negated and from above."""
    if len(terms) > _MOST_ROWS and detail < Detail.FULL:
        template = "The certificate takes a multiple of each of {}; full detail lists them."
        yield say(template, counted(len(terms), "constraint"))
        return
    reverses = any(sign * t.factor < 0 and t.row.lower != t.row.upper for t in terms)
    yield say(
        "Every feasible point satisfies {} of the constraints{}:",
        "these multiples" if len(terms) > 1 else "this multiple of one",
        " (a negative factor reverses an inequality)" if reverses else "",
    )
    yield display(*(_shown(term, names_of(program), sign) for term in terms))


def relation(sign: int, strict: bool = False) -> str:
    return ("<>" if strict else "≤≥")[sign > 0]


def _shown(term: Multiple, names: Sequence[str], sign: int) -> Equation:
    factor, row = sign * term.factor, term.row
    left = combination(row.coefficients, names)
    if factor != 1:
        bare = list(row.coefficients.values()) == [1]
        left = Combination(((factor, left if bare else formula("({})", left)),))
    between = "=" if row.lower == row.upper else relation(sign, term.strict)
    return Equation(left, between, factor * term.side, row.name)


@dataclass(frozen=True)
class WeakDuality(Step):
    """Multiples of the constraints add up to a bound on the objective."""

    program: LinearProgram
    multipliers: Mapping[int, Fraction]
    strict: frozenset[int] = frozenset()

    def explain(self, detail: Detail) -> Iterator[Block]:
        program, sign = self.program, self.program.sense.sign
        costs = [sign * column.cost for column in program.columns]
        if not any(costs):
            yield say("The objective is constant, so every feasible point is optimal.")
            return
        terms = multiples(program, self.multipliers, costs, self.strict)
        total = sign * sum((term.factor * term.side for term in terms), Fraction(0))
        strictly = any(term.strict for term in terms)
        yield from summed(program, terms, sign, detail)
        if len(terms) > 1 or program.constant:
            added = say(", with {} added to both sides,", program.constant)
            yield say("Their sum{} bounds the objective:", added if program.constant else "")
            bound = total + program.constant
            yield display(
                Equation(objective_of(program), relation(sign, strictly), bound), numbered=True
            )
        else:
            yield say("Its left side is the objective.")
        if strictly:
            yield say("The inequality is strict, so no feasible point reaches this value.")
        else:
            yield say("Our point is feasible and attains this bound, so it is optimal.")


@dataclass(frozen=True)
class Contradiction(Step):
    """Multiples of the constraints add up to something false."""

    program: LinearProgram
    multipliers: Mapping[int, Fraction]
    strict: frozenset[int] = frozenset()

    def explain(self, detail: Detail) -> Iterator[Block]:
        program = self.program
        bounds = (
            Row("", {j: Fraction(1)}, x.lower, x.upper) for j, x in enumerate(program.columns)
        )
        for row in (*bounds, *program.rows):
            if row.lower is not None and row.upper is not None and row.lower > row.upper:
                left = combination(row.coefficients, names_of(program))
                yield say("No point satisfies ${} ≤ {} ≤ {}$.", row.lower, left, row.upper)
                return
        zeros = [Fraction(0)] * len(program.columns)
        terms = multiples(program, self.multipliers, zeros, self.strict)
        total = sum((term.factor * term.side for term in terms), Fraction(0))
        between = relation(1, any(term.strict for term in terms))
        if all(term.row.lower == term.row.upper for term in terms):
            between = "="
        yield from summed(program, terms, 1, detail)
        yield say(
            "In their sum every variable cancels, leaving {}, which is false. So no point is "
            "feasible; the factors are a Farkas vector.",
            formula(f"0 {between} {{}}", total),
        )


@dataclass(frozen=True)
class ImprovingRay(Step):
    program: LinearProgram
    start: Mapping[str, Fraction]
    direction: Mapping[str, Fraction]

    def explain(self, detail: Detail) -> Iterator[Block]:
        program, names = self.program, names_of(self.program)
        t = unused("t", names)
        start = [self.start[name] for name in names]
        direction = [self.direction.get(name, Fraction(0)) for name in names]

        def along(coefficients: Mapping[int, Fraction], constant: Fraction = Fraction(0)) -> Maths:
            value = constant + sum(a * start[j] for j, a in coefficients.items())
            rate = sum((a * direction[j] for j, a in coefficients.items()), Fraction(0))
            return combination([rate], [t], value, constant_first=True)

        if len(names) > _MOST_ROWS and detail < Detail.FULL:
            yield say("The certificate gives a ray, with a parameter ${} ≥ 0$.", symbol(t))
        else:
            yield say("Consider the ray of points, for ${} ≥ 0$,", symbol(t))
            lines = (Equation(symbol(x), "=", along({j: Fraction(1)})) for j, x in enumerate(names))
            yield display(*lines)
        if detail > Detail.BRIEF and 0 < len(program.rows) <= _MOST_ROWS:
            yield say("Along it the left sides of the constraints are")
            lefts = (row.coefficients for row in program.rows)
            yield display(*(Equation(combination(a, names), "=", along(a)) for a in lefts))
        yield say(
            "Every constraint holds for all ${} ≥ 0$, while the objective, {}, {} without bound.",
            symbol(t),
            along(dict(enumerate(x.cost for x in program.columns)), program.constant),
            "falls" if program.sense is Sense.MINIMIZE else "grows",
        )


@dataclass(frozen=True)
class Approach(Step):
    """Feasible points come as near as we like to a point that is not feasible."""

    start: Mapping[str, Fraction]
    limit: Mapping[str, Fraction]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "Yet it is approached. The point {} is feasible, and so is the whole segment from "
            "there to {}, except for that end, where the objective has this value.",
            at(self.start),
            at(self.limit),
        )


def proof_of(
    program: LinearProgram,
    certificate: DualBound | Farkas | Ray | Unattained,
    strict: frozenset[int] = frozenset(),
) -> tuple[Step, ...]:
    """The steps for `Solution.proof`."""
    match certificate:
        case DualBound(multipliers):
            return (WeakDuality(program, multipliers),)
        case Farkas(multipliers):
            return (Contradiction(program, multipliers, strict),)
        case Ray(start, direction):
            return (ImprovingRay(program, start, direction),)
        case Unattained(multipliers, start, limit):
            return WeakDuality(program, multipliers, strict), Approach(start, limit)
