"""Between integers, a strict inequality is a weak one with the next value in."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor

from sympy import S

from symopt._model.blocks import Block, Equation, Heading, display, say
from symopt._model.certificates.integer import common_step
from symopt._model.certificates.reformulation import Lemma, Multiple
from symopt._model.numbers import to_sympy
from symopt._model.problem import Constraint, Problem
from symopt._model.steps import Detail
from symopt._reformulate.rewrite import Rewrite, mapped, sum_of, variables_first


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
        if not old.is_strict or (parts := variables_first(old)) is None:
            return [old]
        terms, relation, side = parts
        if not terms.keys() <= set(problem.integers):
            return [old]
        step = common_step(terms.values())
        steps = ceil(side / step) - 1 if relation == "<" else floor(side / step) + 1
        weak = "<=" if relation == "<" else ">="
        new = Constraint(sum_of(terms), weak, to_sympy(step * steps), old.name)  # type: ignore[arg-type]
        changes.append((old, new))
        lemmas.append(Lemma(new, ((Multiple(S.One, old),),), given=given))
        return [new]

    after = mapped(problem, change)
    return Tightened(after, tuple(lemmas), tuple(changes)) if changes else None
