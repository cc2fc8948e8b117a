"""What a chord shows, and the curvature behind it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from symopt._algebra.balls import enclose
from symopt._algebra.curvature import midpoint
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.matrices.spectrum import spectrum
from symopt._algebra.zero import sign
from symopt._convexity.steps.wording import SHAPE, applied, point
from symopt._model.blocks import Block, Equation, Figure, display, say, series
from symopt._model.certificates.convexity import Chord
from symopt._model.maths import Approx, Frac, Maths, Rounded, equals, formula
from symopt._model.numbers import Enclosure, to_sympy
from symopt._model.spelling import spell
from symopt._model.steps import Detail, Step

_LONGEST_EXACT = 28  # letters
_LARGEST_EXPONENT = 200
_BITS = 1100


@dataclass(frozen=True)
class Jensen(Step):
    """The graph against the chord, halfway along. `side` is where the chord lies: 1 is above."""

    name: Maths
    chord: Chord
    middle: tuple[Expr, ...]
    graph: Maths | None
    mean: Maths  # without a value for the graph, how far the chord lies above it
    side: int
    way: int  # the property in question
    aside: bool  # it only confirms that a convex function is not concave as well

    @classmethod
    def of(
        cls,
        name: Maths,
        f: Expr,
        variables: Sequence[Symbol],
        chord: Chord,
        side: int,
        way: int,
        aside: bool = False,
    ) -> "Jensen":
        first, second = chord.ends(variables)
        middle = midpoint(first, second)
        values = _values(f, (first, second, middle), is_level=not side)
        return cls(name, chord, tuple(middle.values()), *values, side, way, aside)

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.aside and detail < Detail.FULL:
            return
        if self.side:
            lies, fails = ("above", "concave") if self.side > 0 else ("below", "convex")
            claim = f"passes {lies} the graph, so"
        else:
            claim, fails = "meets the graph halfway, so", f"strictly {SHAPE[self.way]}"
        ends = self.chord.first, self.chord.second
        lead = say(
            "The chord from {} to {} {} {} is not {}", *map(point, ends), claim, self.name, fails
        )
        if detail is Detail.BRIEF:
            yield say("{}.", lead)
            return
        yield say("{}:", lead)
        mean = Frac(formula("{} + {}", *(applied(self.name, end) for end in ends)), 2)
        graph, relation = applied(self.name, self.middle), {1: ">", -1: "<", 0: "="}[self.side]
        if self.graph is None:
            gap = formula("{} " + relation + " 0", self.mean)
            yield display(Equation(formula("{} − {}", mean, graph), "≈", gap))
        elif not self.side:
            yield display(equals(formula("{} = {}", mean, graph), self.graph))
        elif isinstance(self.graph, Expr) and isinstance(self.mean, Expr):
            chain = formula("{} " + relation + " {} = {}", self.mean, self.graph, graph)
            yield display(Equation(mean, "=", chain))
        else:
            yield display(
                formula('{},  "but"  {}', equals(mean, self.mean), equals(graph, self.graph))
            )


def _values(
    f: Expr, points: Sequence[Mapping[Symbol, Expr]], is_level: bool
) -> tuple[Maths | None, Maths]:
    """The graph and the chord halfway, exact if that is short. If they are close, just the gap."""
    exponents = [enclose(power.exp, at) for power in f.atoms(sympy.Pow) for at in points]
    if all(
        e and abs(e.midpoint) <= _LARGEST_EXPONENT and e.midpoint.denominator <= 12
        for e in exponents
    ):
        first, second, graph = (f.xreplace(at) for at in points)
        mean = graph if is_level else (first + second) / 2
        if (
            graph.is_Rational
            and mean.is_Rational
            and len(spell(graph) + spell(mean)) <= _LONGEST_EXACT
        ):
            return graph, mean
        if len(spell(graph) + spell(mean)) <= _LONGEST_EXACT and not _are_close(graph, mean):
            return Approx(graph), Approx(mean)
    a, b, c = (enclose(f, at, _BITS) or enclose(f.xreplace(at), bits=_BITS) for at in points)
    if not (a and b and c):
        return f.xreplace(points[2]), (f.xreplace(points[0]) + f.xreplace(points[1])) / 2
    graph, mean = _best(c), (_best(a) + _best(b)) / 2
    if not is_level and _are_close(to_sympy(graph), to_sympy(mean)):
        return None, Rounded(mean - graph, 3)
    return Rounded(graph), Rounded(mean)


def _best(value: Enclosure) -> Fraction:
    """What to show for it: 0, if it is too small for any of its digits to be known."""
    return Fraction(0) if value.lower <= 0 <= value.upper else value.midpoint


def _are_close(first: Expr, second: Expr) -> bool:
    """Whether six digits would hardly tell two different numbers apart."""
    return first != second and sign(abs(first) - 10**4 * abs(first - second)) != -1


@dataclass(frozen=True)
class CurvatureAt(Step):
    """The Hessian at one point, with an eigenvalue of the sign that rules a shape out."""

    letter: Maths
    point: tuple[Expr, ...]
    matrix: ImmutableMatrix
    eigenvalues: tuple[Expr, ...]
    sign: int

    @classmethod
    def showing(
        cls, wanted: int, H: ImmutableMatrix, at: Mapping[Symbol, Expr], letter: Maths
    ) -> Iterator["CurvatureAt"]:
        """The step, if the Hessian there is short and does have such an eigenvalue."""
        if H.rows > 3 or any(len(str(value)) > 8 for value in at.values()):
            return
        matrix = H.xreplace(at)
        if any(len(str(entry)) > _LONGEST_EXACT for entry in matrix):
            return
        if H.rows == 1:
            values = tuple(matrix) if sign(matrix[0]) == wanted else None
        elif all(entry.is_Rational for entry in matrix):
            factors, roots = ldl(matrix), spectrum(matrix)
            values = roots.eigenvalues if factors and wanted in factors.signs else None
        else:
            values = None
        if values:
            yield cls(letter, tuple(at.values()), matrix, values, wanted)

    def explain(self, detail: Detail) -> Iterator[Block]:
        here = applied(self.letter, self.point)
        if self.matrix.rows == 1:
            bend, relation = ("up", ">") if self.sign > 0 else ("down", "<")
            yield say(
                "The graph bends {} at {}, since ${} = {} " + relation + " 0$.",
                bend,
                self.point[0],
                here,
                self.matrix[0],
            )
            return
        values = series(Rounded(v) if v.has(sympy.CRootOf) else Approx(v) for v in self.eigenvalues)
        signs = {sign(value) for value in self.eigenvalues}
        kind = "has a positive eigenvalue" if self.sign > 0 else "has a negative eigenvalue"
        kind = "is indefinite" if signs >= {1, -1} else kind
        yield say("At {} the Hessian {}, since", point(self.point), kind)
        yield display(Equation(here, "=", self.matrix))
        yield say("has the eigenvalues {}.", values)


@dataclass(frozen=True)
class Illustration(Step):
    figure: Figure

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail > Detail.BRIEF:
            yield self.figure
