"""A problem and the user's options, checked and turned into what the methods work with."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sympy import Expr, Symbol

from symopt._algebra.programs.nodes import Node
from symopt._algebra.programs.program import Program
from symopt._model.errors import InputError
from symopt._model.names import Name, symbol
from symopt._model.problem import Problem
from symopt._model.steps import Step
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.steps.conditions import Smoothing


@dataclass(frozen=True)
class Setting:
    problem: Problem
    node: Node
    is_minus: bool
    start: Mapping[Symbol, Expr]

    @classmethod
    def of(
        cls,
        problem: Problem,
        convention: str = "plus",
        multipliers: tuple[str, ...] = (),
        start: Mapping[str, Expr] | None = None,
    ) -> "Setting":
        if not problem.is_plain:
            raise InputError(
                "the KKT conditions are for one objective and hard constraints",
                hint="Leave the method out, and the problem is rewritten in that form first.",
            )
        node = Node.root(problem)
        if multipliers:
            node = replace(node, program=replace(node.program, letters=_letters(multipliers)))
        values = by_variable(problem, start or {})
        if not all(value.is_number and value.is_real for value in values.values()):
            raise InputError("the starting point must have real numbers as coordinates")
        return cls(problem, node, convention == "minus", values)

    @property
    def program(self) -> Program:
        return self.node.program

    @property
    def notation(self) -> Notation:
        return Notation(self.program, self.problem.sense.sign, self.is_minus)

    @property
    def preamble(self) -> tuple[Step, ...]:
        """The rewriting of abs, max and min, if there was any."""
        if self.program == Program.of(self.problem):
            return ()
        inequalities = self.program.inequalities
        maxima = {
            t: tuple(g + t for g in inequalities if g.has(t) and not (g + t).has(t))
            for t in self.program.variables[len(self.problem.variables) :]
        }
        return (Smoothing(maxima),)


def by_variable(problem: Problem, values: Mapping[str, Expr]) -> dict[Symbol, Expr]:
    names = [x.name for x in problem.variables]
    if strangers := [name for name in values if name not in names]:
        hint = f"Its variables are {', '.join(names[:20])}."
        raise InputError(f"the problem has no variable {strangers[0]}", hint=hint)
    return {symbol(name): values[name] for name in names if name in values}


def _letters(names: tuple[str, ...]) -> tuple[str, str]:
    parts = [Name.parse(name) for name in names]
    if len(names) > 2 or not all(part and part == Name(part.base, part.accent) for part in parts):
        raise InputError(
            "the multipliers take one letter, or two: for inequalities and for equalities",
            hint="For example: --multipliers mu,lambda. The numbers are added for you.",
        )
    return names[0], names[-1]
