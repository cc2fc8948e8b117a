"""From the problem to its KKT conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from symopt._algebra.programs.program import Program
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort
from symopt._calculus.derivatives import Gradient, Hessian, partial
from symopt._calculus.rules import neat
from symopt._convexity.steps.wording import shown
from symopt._model.blocks import Block, Equation, Heading, display, say, series
from symopt._model.maths import Factor, Maths, column, formula, joined
from symopt._model.steps import Detail, Step
from symopt._nonlinear.notation import Notation

_MOST_OPERATIONS = 260  # in all the functions; beyond that, only full detail writes them out
_MOST_IN_A_COLUMN = 14  # operations in an entry of a gradient that is set as a column
_IN_A_ROW = 4


def is_large(program: Program) -> bool:
    operations = sum(sympy.count_ops(function) for function in program.functions)
    return operations > _MOST_OPERATIONS or len(program.variables) > 8


@dataclass(frozen=True)
class Smoothing(Step):
    """The program had abs, max or min, and an equivalent one without them is solved."""

    new_variables: Mapping[Symbol, tuple[Expr, ...]]  # each stands for the greatest of these

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say(
            "The KKT conditions need derivatives, which abs, max and min lack at their kinks. "
            "But $|u| = max(u, −u)$ and $min(u, v) = −max(−u, −v)$, and a maximum is at most a "
            "bound just when each of its arguments is."
        )
        if self.new_variables:
            yield say("So a new variable takes the place of each maximum:")
            yield display(
                *(
                    Equation(t, "≥", formula("max({})", joined(options)))
                    for t, options in self.new_variables.items()
                )
            )
            yield say("Each argument gives one constraint, and nothing is gained by leaving slack.")
        else:
            yield say("So each such constraint becomes several smooth ones.")


@dataclass(frozen=True)
class StandardForm(Step):
    notation: Notation

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        relation = "≤" if notation.constraint_sign > 0 else "≥"
        forms = [formula("g " + relation + " 0")] * bool(program.inequalities)
        forms += [formula("h = 0")] * bool(program.equalities)
        if forms:
            yield say(
                "Call the objective {}, and write each constraint as {}:",
                notation.f,
                series(forms, "or"),
            )
        else:
            yield say("Call the objective {}:", notation.f)
        rows = [Equation(notation.f, "=", notation.way * program.objective)]
        rows += [
            Equation(notation.constraint(i), "=", notation.requirement(i, notation.function(i)))
            for i in range(len(program.constraints))
        ]
        yield display(*rows)
        anywhere = Domain(program.assumptions)
        if domain := [c for c in program.domain if not anywhere.prove(c, Effort.GLANCE)]:
            yield say(
                "{} defined where {}.",
                "The functions are" if program.constraints else "It is",
                series(shown(domain[:12]) + ["so on"] * (len(domain) > 12)),
            )
        if notation.way < 0 and not notation.is_minus and program.constraints:
            yield say("To maximise {0} is to minimise $−{0}$.", notation.f)


@dataclass(frozen=True)
class Derivatives(Step):
    """The gradients of all the functions, and the Hessian of the objective."""

    notation: Notation

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        if detail is Detail.BRIEF or (is_large(program) and detail < Detail.FULL):
            return
        x, objective = program.variables, notation.way * program.objective
        named = [(notation.f, objective)]
        named += [
            (notation.constraint(i), notation.function(i)) for i in range(len(program.constraints))
        ]
        gradients = [
            (name, list(map(neat, program.gradient(function)))) for name, function in named
        ]
        is_short = all(
            sympy.count_ops(e) <= _MOST_IN_A_COLUMN for _, entries in gradients[1:] for e in entries
        )
        if len(named) == 1 or not is_short or len(x) > 6:
            yield from Gradient.of(objective, x, notation.f).explain(detail)
        else:
            yield say("The derivatives are" if len(x) == 1 else "The gradients are")
            items = [self._gradient(name, entries) for name, entries in gradients]
            alone = max(map(sympy.count_ops, gradients[0][1])) > _MOST_IN_A_COLUMN // 2
            yield display(*items[:alone], *_in_rows(items[alone:]))
        if not program.is_affine(objective) and len(x) <= 6:
            yield from Hessian.of(objective, x, notation.f, program.fresh("H")).explain(detail)

    @staticmethod
    def _gradient(name: Symbol, entries: list[Expr]) -> Maths:
        if len(entries) == 1:
            return formula("{}' = {}", name, entries[0])
        return formula("∇{} = {}", name, column(entries))


@dataclass(frozen=True)
class KKTSystem(Step):
    """The Lagrangian and the four groups of conditions."""

    notation: Notation

    @cached_property
    def lagrangian(self) -> Expr:
        return self._as_shown(self.notation.program.lagrangian)

    @cached_property
    def stationarity(self) -> tuple[Expr, ...]:
        """The partial derivatives of L, term by term."""
        notation, program = self.notation, self.notation.program
        weighted = zip((1, *program.multipliers), program.functions, strict=True)
        columns = [[y * neat(entry) for entry in program.gradient(f)] for y, f in weighted]
        entries = (sympy.Add(*terms) for terms in zip(*columns, strict=True))
        return tuple(
            self._as_shown(e) if program.constraints else notation.way * e for e in entries
        )

    def explain(self, detail: Detail) -> Iterator[Block]:
        notation, program = self.notation, self.notation.program
        if not program.constraints:
            slope = "gradient" if len(program.variables) > 1 else "derivative"
            yield say("With no constraints, we look for the points where the {} vanishes:", slope)
            yield self._stationarity(notation.f, detail)
            return
        count, y = len(program.inequalities), program.multipliers
        is_abridged = is_large(program) and detail < Detail.FULL
        yield say("With a multiplier for each constraint, the Lagrangian is")
        yield display(Equation(notation.L, "=", self.written(by_name=is_abridged)), numbered=True)
        yield say(
            "A KKT point satisfies {} of conditions.", "four groups" if count else "two groups"
        )
        yield Heading("Stationarity", 2)
        yield self._stationarity(notation.L, detail)
        yield Heading("Primal feasibility", 2)
        sides = [notation.requirement(i, self._function(i, is_abridged)) for i in range(len(y))]
        yield display(*_in_rows(sides, self._per_row(is_abridged)), numbered=True)
        if count:
            yield Heading("Dual feasibility", 2)
            yield display(
                *(formula("{} ≥ 0", row) for row in _in_rows(y[:count], 12, ", ")), numbered=True
            )
            yield Heading("Complementary slackness", 2)
            products = [
                formula("{}{} = 0", y[i], Factor(self._function(i, is_abridged)))
                for i in range(count)
            ]
            yield display(*_in_rows(products, self._per_row(is_abridged)), numbered=True)

    def _as_shown(self, expression: Expr) -> Expr:
        notation = self.notation
        renamed = {y: notation.multiplier(i) for i, y in enumerate(notation.program.multipliers)}
        terms = sympy.Add.make_args(expression.xreplace(renamed))
        return sympy.Add(*(notation.flip * term for term in terms))

    def _function(self, i: int, by_name: bool) -> Expr:
        return self.notation.constraint(i) if by_name else self.notation.function(i)

    def _per_row(self, by_name: bool) -> int:
        longest = max(len(str(c)) for c in self.notation.program.constraints)
        return 6 if by_name else max(1, min(_IN_A_ROW, 64 // (longest + 8)))

    def written(self, by_name: bool) -> Maths:
        """L with its terms in order, and the functions by name or in full."""
        notation, program = self.notation, self.notation.program
        first = notation.flip * (notation.way * notation.f if by_name else program.objective)
        terms = [
            formula("{}{}", y, Factor(self._function(i, by_name)))
            for i, y in enumerate(program.multipliers)
        ]
        return joined([first, *terms], " − " if notation.is_minus else " + ")

    def _stationarity(self, name: Symbol, detail: Detail) -> Block:
        program = self.notation.program
        if is_large(program) and detail < Detail.FULL:
            return display(
                formula(
                    '{} = 0  "for each of the {} variables"',
                    partial(name, program.fresh("x_j")),
                    len(program.variables),
                )
            )
        pairs = zip(program.variables, self.stationarity, strict=True)
        return display(
            *(Equation(partial(name, x), "=", formula("{} = 0", entry)) for x, entry in pairs),
            numbered=True,
        )


def _in_rows(
    items: Sequence[Maths], size: int = _IN_A_ROW, separator: str = ",    "
) -> list[Maths]:
    return [joined(items[k : k + size], separator) for k in range(0, len(items), size)]
