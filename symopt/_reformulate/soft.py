"""A soft constraint becomes a hard one, with a variable for the amount by which it is broken."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import S, Symbol

from symopt._algebra.zero import sign
from symopt._model.blocks import Block, Equation, Heading, display, say
from symopt._model.certificates.reformulation import Violations
from symopt._model.errors import InputError
from symopt._model.linear import Sense
from symopt._model.maths import joined
from symopt._model.problem import Constraint, Problem
from symopt._model.steps import Detail
from symopt._reformulate.rewrite import Names, Rewrite, extended, mapped


@dataclass(frozen=True)
class Softened(Rewrite):
    violations: tuple[tuple[Constraint, Symbol], ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading("Soft constraints", 2)
        yield say(
            "We let a new nonnegative variable bend {} soft constraint, and {} the objective for "
            "it. At an optimum it is no larger than it must be, so it measures the violation.",
            "each" if len(self.violations) > 1 else "the",
            "add a penalty to" if self.after.sense is Sense.MINIMIZE else "take a penalty from",
        )
        yield display(
            *(
                Equation(
                    joined(_bent(soft, u), ",  "), note=say("penalty {}", (soft.penalty or 0) * u)
                )
                for soft, u in self.violations
            )
        )


def _bent(soft: Constraint, u: Symbol) -> list[Constraint]:
    above = Constraint(soft.lhs - u, "<=", soft.rhs, soft.name)
    below = Constraint(soft.lhs + u, ">=", soft.rhs, soft.name)
    return {"<": [above], ">": [below], "=": [above, below]}[soft.relation[0]]


def soften(problem: Problem, names: Names) -> Softened | None:
    if not (soft := [c for c in problem.every_constraint() if c.penalty is not None]):
        return None
    if any(c not in problem.constraints for c in soft):
        raise InputError("a constraint inside a disjunction cannot be soft")
    if any(sign(c.penalty) not in (0, 1) for c in soft if c.penalty is not None):
        raise InputError("a penalty must be a number, and not a negative one")
    violations = tuple((constraint, names.numbered("u")) for constraint in soft)
    made = [u for _, u in violations]
    remaining = iter(made)
    after = mapped(problem, lambda c, _: [c] if c.penalty is None else _bent(c, next(remaining)))
    after = extended(after, (Constraint(u, ">=", S.Zero) for u in made), made)
    penalties = sum(problem.sense.sign * c.penalty * u for c, u in violations)  # type: ignore[operator]
    inference = Violations(tuple(u.name for u in made))
    return Softened(
        after.replace(objective=problem.objective + penalties), (inference,), violations
    )
