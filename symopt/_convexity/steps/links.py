"""The links of an argument that builds a function up from its pieces, one sentence each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._convexity.steps.wording import SHAPE, shown
from symopt._model.blocks import Block, Equation, Items, Sentence, display, say, series
from symopt._model.maths import Combination, Factor, Maths, equals, formula, row
from symopt._model.steps import Detail, Step


class Link(Step):
    """One inference about one function."""

    def sentence(self) -> Sentence:
        raise NotImplementedError

    def explain(self, detail: Detail) -> Iterator[Block]:
        sentence = self.sentence()
        yield sentence if isinstance(sentence.parts[0], str) else say("The function {}", sentence)


@dataclass(frozen=True)
class Chain(Step):
    links: tuple[Link, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.BRIEF:
            yield from self.links[-1].explain(detail)
        else:
            yield say("We build the argument up from the inside.")
            yield Items(tuple(link.sentence() for link in self.links))


def chained(steps: Iterable[Step]) -> tuple[Step, ...]:
    """The steps, with each run of several links made a list that says nothing twice."""
    found: list[Step] = []
    for _, group in groupby(steps, key=lambda step: isinstance(step, Link)):
        run = list(group)
        links = tuple(dict.fromkeys(step for step in run if isinstance(step, Link)))
        found += [Chain(links)] if len(links) > 2 else links or run
    return tuple(found)


@dataclass(frozen=True)
class Rewriting(Step):
    """The subject of the write-up in a more telling form."""

    name: Maths
    form: Expr

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("On the domain, the function can be written as")
        yield display(Equation(self.name, "=", self.form))


@dataclass(frozen=True)
class EqualLink(Link):
    function: Expr
    form: Expr
    bend: int

    def sentence(self) -> Sentence:
        return say("{} equals {}, so it is {}.", self.function, self.form, SHAPE[self.bend])


@dataclass(frozen=True)
class Substitution(Step):
    name: Maths
    values: tuple[tuple[Symbol, Expr], ...]
    reduced: Expr

    def explain(self, detail: Detail) -> Iterator[Block]:
        values = series(equals(x, value) for x, value in self.values)
        yield say("The constraints force {}. Substituting leaves", values)
        yield display(Equation(self.name, "=", self.reduced))


@dataclass(frozen=True)
class SumLink(Link):
    name: Maths
    way: int
    terms: tuple[tuple[Expr, Expr, int], ...]  # weight, function, bend

    def sentence(self) -> Sentence:
        shape, curved = SHAPE[self.way], [term for term in self.terms if term[2]]
        flipped = [function for _, function, bend in curved if bend != self.way]
        line = " plus an affine function" if len(curved) < len(self.terms) else ""
        if len(curved) == 1:
            (weight, function, bend), size = curved[0], "nonpositive" if flipped else "nonnegative"
            size = ("negative" if flipped else "positive") if weight.is_number else size
            multiple = "" if weight == 1 else "minus " if weight == -1 else f"a {size} multiple of "
            what = say("{}the {} function {}{}", multiple, SHAPE[bend], function, line)
            return say("{} is {}, being {}.", self.name, shape, what)
        turned = say(" (a negative weight makes {} {})", series(flipped), shape) if flipped else ""
        total = Combination(tuple((w, Factor(f) if f.is_Add else f) for w, f, _ in self.terms))
        subject = equals(self.name, total) if isinstance(self.name, Symbol) else total
        return say("{} is a sum of {} functions{}, so it is {}.", subject, shape, turned, shape)


@dataclass(frozen=True)
class MaximumLink(Link):
    name: Maths
    way: int
    of_affine: bool

    def sentence(self) -> Sentence:
        extreme, kind = (
            "maximum" if self.way > 0 else "minimum",
            SHAPE[self.way * (not self.of_affine)],
        )
        return say(
            "{} is {}, as the {} of {} functions.", self.name, SHAPE[self.way], extreme, kind
        )


@dataclass(frozen=True)
class NormLink(Link):
    name: Maths
    power: Expr
    entries: tuple[tuple[Expr, Expr], ...]  # weight, function
    of_affine: bool

    def sentence(self) -> Sentence:
        if self.power == 1:
            kind = "an affine" if self.of_affine else "a nonnegative convex"
            return say("{} is convex, as the absolute value of {} function.", self.name, kind)
        scaled = [weight ** (1 / self.power) * u for weight, u in self.entries]
        norm = say("Euclidean norm") if self.power == 2 else say("{}-norm", self.power)
        kind = "affine" if self.of_affine else "affine, or convex and nonnegative"
        return say(
            "{} is convex: it is the {} of {}, whose entries are {}.",
            self.name, norm, row(scaled), kind,
        )  # fmt: skip


@dataclass(frozen=True)
class GaugeLink(Link):
    name: Maths
    base: Expr
    degree: int
    power: Expr  # of the root

    def sentence(self) -> Sentence:
        return say(
            "{} is convex: {} is convex, nonnegative and homogeneous of degree {}, so its root of "
            "that degree is convex{}.",
            self.name, self.base, self.degree,
            say(", and so is that root to the power {}", self.power) if self.power != 1 else "",
        )  # fmt: skip


@dataclass(frozen=True)
class Inner:
    argument: Symbol
    function: Expr
    bend: int


@dataclass(frozen=True)
class CompositionLink(Link):
    name: Maths
    way: int
    outer: Expr
    inner: tuple[Inner, ...]
    ranges: tuple[Condition, ...]  # of the arguments

    def sentence(self) -> Sentence:
        values = series(
            say("the {} {}", SHAPE[i.bend], equals(i.argument, i.function)) for i in self.inner
        )
        slopes = [
            say("{}{}", "nondecreasing" if i.bend == self.way else "nonincreasing", self._in(i))
            for i in self.inner
            if i.bend
        ]
        return say(
            "{} is {}: it comes from putting {} into {}, which is {}{}.",
            self.name, SHAPE[self.way], values, self.outer, series([SHAPE[self.way], *slopes]),
            say(" on the range {}", series(shown(self.ranges))) if self.ranges else "",
        )  # fmt: skip

    def _in(self, inner: Inner) -> Sentence:
        return say(" in {}", inner.argument) if len(self.inner) > 1 else say("")


@dataclass(frozen=True)
class SlopesLink(Link):
    name: Maths
    way: int
    form: Expr
    kinks: tuple[Expr, ...]
    branches: tuple[Expr, ...]
    slopes: tuple[tuple[Expr, Expr], ...]  # to the left and to the right of each kink

    def sentence(self) -> Sentence:
        changes = series(
            say("{} at {}", self._change(*slopes), equals(self.form, kink))
            for kink, slopes in zip(self.kinks, self.slopes, strict=True)
        )
        return say(
            "As {5} grows, {0} is made of the {1} pieces {2}. Where they meet, the slope "
            "{3}. It never {4}, so the whole is {1}.",
            self.name, SHAPE[self.way], series(self.branches), changes,
            "drops" if self.way > 0 else "rises", self.form,
        )  # fmt: skip

    @staticmethod
    def _change(left: Expr, right: Expr) -> Sentence:
        return say("stays {}", left) if left == right else say("goes from {} to {}", left, right)


@dataclass(frozen=True)
class PerspectiveLink(Link):
    name: Maths
    way: int
    variable: Symbol
    section: Expr

    def sentence(self) -> Sentence:
        return say(
            "{0} is homogeneous of degree 1, and equals {1} at {2}. So it is the perspective of "
            "a {3} function, and is {3} too.",
            self.name, self.section, formula("{} = 1", self.variable), SHAPE[self.way],
        )  # fmt: skip


@dataclass(frozen=True)
class MidpointsLink(Link):
    name: Maths
    way: int
    by_z3: bool

    def sentence(self) -> Sentence:
        return say(
            "{} is continuous, and {}no chord has its midpoint {} the graph. So it is {}.",
            self.name, "z3 proves that " if self.by_z3 else "",
            "below" if self.way > 0 else "above", SHAPE[self.way],
        )  # fmt: skip
