"""Between integers, a strict inequality is a weak one with the next value in."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import S

from symopt._algebra.conditions import defined_where
from symopt._algebra.grids import grid_of
from symopt._model.blocks import Block, Equation, Heading, display, say
from symopt._model.certificates.reformulation import Lemma, Multiple
from symopt._model.numbers import to_sympy
from symopt._model.problem import Constraint, Problem
from symopt._model.steps import Detail
from symopt._reformulate.rewrite import Rewrite, kinks_in, mapped, sum_of, variables_first


@dataclass(frozen=True)
class Tightened(Rewrite):
    changes: tuple[tuple[Constraint, Constraint], ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("Strict inequalities", 2)
        yield say(
            "A combination of integers moves in fixed steps, so a strict inequality is the same as "
            "a weak one with the nearest value that it allows:"
        )
        yield display(*(Equation(old, "⇔", new) for old, new in self.changes))


def tighten(problem: Problem) -> Tightened | None:
    changes, lemmas = [], []

    def change(old: Constraint, given: str) -> list[Constraint]:
        if not old.is_strict or defined_where(old.lhs, old.rhs):
            return [old]
        if (parts := variables_first(old, kinks_in(old.function))) is None:
            return [old]
        terms, relation, side = parts
        if (grid := grid_of(left := sum_of(terms), set(problem.integers))) is None:
            return [old]
        if relation == "<":
            new = Constraint(left, "<=", to_sympy(grid.below(side)), old.name)
        else:
            new = Constraint(left, ">=", to_sympy(grid.above(side)), old.name)
        changes.append((old, new))
        lemmas.append(Lemma(new, ((Multiple(S.One, old),),), given=given))
        return [new]

    after = mapped(problem, change)
    return Tightened(after, tuple(lemmas), tuple(changes)) if changes else None
