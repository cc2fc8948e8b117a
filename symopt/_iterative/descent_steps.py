"""The write-up of Newton's method and of steepest descent."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import sympy
from sympy import Expr, ImmutableMatrix, Rational, Symbol

from symopt._iterative.arithmetic import Limits
from symopt._iterative.descent import SUFFICIENT_DECREASE
from symopt._iterative.tables import MOST_COORDINATES, cell, table
from symopt._matrices.notation import letter
from symopt._model.blocks import Block, Equation, Heading, Sentence, display, say, series
from symopt._model.maths import Grid, Maths, Rounded, formula, joined, row
from symopt._model.names import symbol
from symopt._model.steps import Detail, Step
from symopt._nonlinear.notation import Notation

_LARGEST_WORKED = 5  # variables, above which the first step is not written out
_LONGEST_EXACT = 14  # letters


@dataclass(frozen=True)
class Recipe(Step):
    """The rule for a step, where it starts, and when it stops."""

    notation: Notation
    is_newton: bool
    line_search: Literal["fixed", "backtracking", "exact"]
    step_size: Expr
    limits: Limits
    start: tuple[Expr, ...]
    is_given: bool  # the user chose the start

    @property
    def vector(self) -> Symbol:
        """The name of an iterate."""
        variables = self.notation.program.variables
        return variables[0] if len(variables) == 1 else letter("xzp", *variables, stems=False)

    def at(self, k: Maths) -> Maths:
        return formula("{}^(({}))", self.vector, k)

    def explain(self, detail: Detail) -> Iterator[Block]:
        f, variables = self.notation.f, self.notation.program.variables
        here, following = self.at(formula("k")), self.at(formula("k+1"))
        slope = formula("∇{}({})", f, here)
        if len(variables) > 1:
            yield say("Write ${} = {}$.", self.vector, row(variables))
        if self.is_newton:
            yield say("Each step heads for the stationary point of the quadratic Taylor model:")
            rule = formula("∇^2 {}({}) d = −{}", f, here, slope)
        else:
            yield say(
                "Each step goes the way in which {} {} fastest:",
                f,
                self.notation.word("falls", "rises"),
            )
            rule = formula(self.notation.word("d = −{}", "d = {}"), slope)
        full = self.line_search == "fixed" and self.step_size == 1 and self.is_newton
        yield display(formula("{},    {} = {} + " + ("d" if full else "αd"), rule, following, here))
        if not full:
            yield self._length()
        yield say(
            "We start from ${} = {}${}, work to {} digits, and stop when $‖∇{}‖ ≤ {}$.",
            self.at(0),
            row(self.start) if len(variables) > 1 else self.start[0],
            "" if self.is_given else " (our own choice)",
            str(self.limits.digits),
            f,
            Rounded(self.limits.tolerance, 3),
        )

    def _length(self) -> Sentence:
        f, word = self.notation.f, self.notation.word
        if self.line_search == "fixed":
            return say("The step size is fixed at $α = {}$.", self.step_size)
        if self.line_search == "exact":
            best = word("minimum", "maximum")
            return say("An exact line search takes for $α$ the first {} of {} along $d$.", best, f)
        return say(
            "Backtracking halves $α$, from {}, until {} {} by at least ${}·α|∇{}^T d|$.",
            self.step_size,
            f,
            word("falls", "rises"),
            Rounded(Rational(1, SUFFICIENT_DECREASE), 1),
            f,
        )


@dataclass(frozen=True)
class FirstStep(Step):
    """Worked by hand. Its numbers are exact where they are not `Float`."""

    recipe: Recipe
    gradient: ImmutableMatrix
    hessian: ImmutableMatrix
    direction: ImmutableMatrix
    length: Expr

    def explain(self, detail: Detail) -> Iterator[Block]:
        recipe, f = self.recipe, self.recipe.notation.f
        if detail is Detail.BRIEF or len(recipe.start) > _LARGEST_WORKED:
            return
        yield Heading("The first step", 2)
        facts = [_stated(formula("∇{}({})", f, recipe.at(0)), self.gradient)]
        if recipe.is_newton:
            facts.append(_stated(formula("∇^2 {}({})", f, recipe.at(0)), self.hessian))
        yield say("At the start,")
        yield display(joined([*facts, _stated(formula("d"), self.direction)], ",    "))
        start, length = (
            ImmutableMatrix(recipe.start),
            _stated(formula("α"), ImmutableMatrix([self.length])),
        )
        if recipe.line_search == "exact" and (along := self._along(start)) is not None:
            yield say("Along $d$ the objective is")
            yield display(Equation(formula("{}({} + αd)", f, recipe.at(0)), "=", along))
            yield say("Its derivative first vanishes at {}, so", length)
        elif recipe.line_search == "fixed":
            yield say("So")
        else:
            yield say("The line search gives {}, so", length)
        yield display(_stated(recipe.at(1), start + self.length * self.direction))

    def _along(self, start: ImmutableMatrix) -> Expr | None:
        """The objective on the first ray, if that is a short polynomial."""
        notation = self.recipe.notation
        function, variables = notation.way * notation.program.objective, notation.program.variables
        low = all(power.exp.is_Integer and power.exp <= 4 for power in function.atoms(sympy.Pow))
        if not (low and function.is_polynomial() and all(map(_is_short, self.direction))):
            return None
        ray = start + symbol("alpha") * self.direction
        along = sympy.expand(function.xreplace(dict(zip(variables, ray, strict=True))))
        return along if len(str(along)) < 90 else None


@dataclass(frozen=True)
class Row:
    point: tuple[Expr, ...]
    value: Expr
    slope: Expr  # the gradient's length
    length: Expr | None  # of the step from here
    error: Expr | None  # the distance from the exact optimum
    is_shifted: bool


@dataclass(frozen=True)
class Iterates(Step):
    recipe: Recipe
    rows: tuple[Row, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        recipe, f = self.recipe, self.recipe.notation.f
        variables = recipe.notation.program.variables
        shown = len(variables) if len(variables) <= MOST_COORDINATES else 0
        columns: list[tuple[Maths, list[Maths]]] = [
            (formula("k"), [*range(len(self.rows))]),
            *((variables[j], [cell(r.point[j]) for r in self.rows]) for j in range(shown)),
            (f, [cell(r.value) for r in self.rows]),
            (formula("‖∇{}‖", f), [cell(r.slope, 3) for r in self.rows]),
        ]
        if recipe.line_search != "fixed":
            columns.append((formula("α"), [cell(r.length, 4) for r in self.rows]))
        if self.rows[0].error is not None:
            columns.append(("error", [cell(r.error, 3) for r in self.rows]))
        yield Heading("The iterates", 2)
        if self.rows[0].error is not None:
            yield say("The error is the distance from the exact answer, which is found below.")
        if shifted := [str(k) for k, r in enumerate(self.rows) if r.is_shifted]:
            yield say(
                "The Hessian is not {} definite at $k$ = {}, so a multiple of $I$ is added there "
                "to make $d$ a direction of improvement.",
                recipe.notation.word("positive", "negative"),
                series([*shifted[:6], *["others"] * (len(shifted) > 6)]),
            )
        header, cells = zip(*columns, strict=True)
        yield table(header, list(zip(*cells, strict=True)), detail)


def _is_short(number: Expr) -> bool:
    return bool(number.is_Rational) and max(abs(number.p), number.q) < 10 ** (_LONGEST_EXACT // 2)


def _stated(name: Maths, value: ImmutableMatrix) -> Maths:
    is_exact = all(map(_is_short, value))
    rows = tuple(tuple(a if is_exact else Rounded(a) for a in line) for line in value.tolist())
    return formula(
        "{} = {}" if is_exact else "{} ≈ {}", name, Grid(rows) if len(value) > 1 else rows[0][0]
    )
