"""The conditions on parameters, and where they come from."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr, Symbol

from symopt._algebra.signs.solved import Alternatives
from symopt._convexity.steps.wording import SHAPE, in_one_line, point, union
from symopt._model.blocks import Block, Boxed, Equation, Heading, display, say
from symopt._model.certificates.convexity import Probe
from symopt._model.maths import Maths, equals, formula, joined
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class Test:
    probe: Probe
    target: tuple[Expr, ...]  # where the path of the probe ends
    value: Expr


@dataclass(frozen=True)
class Necessity(Step):
    letter: Maths
    way: int
    variables: tuple[Symbol, ...]
    is_constant: bool  # the Hessian
    tests: tuple[Test, ...]
    when: Alternatives

    def explain(self, detail: Detail) -> Iterator[Block]:
        shape = SHAPE[self.way]
        matrix = self.letter if self.way > 0 else formula("−{}", self.letter)
        yield Heading(f"When it is {shape}", 2)
        subject = matrix if len(self.variables) == 1 else say("every principal minor of {}", matrix)
        anywhere = "" if self.is_constant else " throughout the domain"
        yield say("The function is {} exactly when {} is nonnegative{}.", shape, subject, anywhere)
        if self.tests:
            is_all = self.is_constant and self.when
            yield say("This comes down to" if is_all else "In particular, that needs")
            yield display(*(self._row(test, matrix) for test in self.tests))
        if not self.when:
            yield say("No value of the parameters does that.")
        elif self.tests:
            yield say("That is, {}.", union(self.when))
        if self.when and not self.is_constant:
            yield say("Conversely, suppose that this holds.")

    def _row(self, test: Test, matrix: Maths) -> Equation:
        probe = test.probe
        minor = formula("Δ_{}", joined((i + 1 for i in probe.rows), ","))
        left = matrix if len(self.variables) == 1 else minor
        here, there = point(self.variables), point(test.target)
        if probe.scale != 1 or any(value.is_infinite for value in test.target):
            limit = formula("{} → {}", here, there)
            return Equation(test.value, "≥", 0, say("from the sign of {} as {}", left, limit))
        place = "" if self.is_constant else say("at {}", equals(here, there))
        return Equation(left, "=", formula("{} ≥ 0", test.value), place)


@dataclass(frozen=True)
class When(Step):
    name: Maths
    convex: Alternatives | None
    concave: Alternatives | None

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Boxed((self._line("convex", self.convex), self._line("concave", self.concave)))

    def _line(self, shape: str, when: Alternatives | None) -> Maths:
        if when is None:
            return in_one_line(say("It is not decided when {} is {}.", self.name, shape))
        if when in ((), ((),)):
            return in_one_line(say("{} is {} {}.", self.name, "always" if when else "never", shape))
        return in_one_line(say("{} is {} exactly when {}.", self.name, shape, union(when)))
