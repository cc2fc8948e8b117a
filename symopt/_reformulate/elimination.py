"""An equation is solved for a variable, which then leaves the problem."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sympy import Expr, S, Symbol

from symopt._algebra.zero import holds_at, sign
from symopt._linear.legality import column_named
from symopt._model.blocks import Block, Equation, Heading, display, say
from symopt._model.certificates.reformulation import Elimination
from symopt._model.errors import InputError
from symopt._model.problem import Constraint, Problem, affine_terms
from symopt._model.steps import Detail
from symopt._reformulate.rewrite import Rewrite, linear_terms, substituted


@dataclass(frozen=True)
class Eliminated(Rewrite):
    variable: Symbol
    equation: Constraint
    value: Expr

    def recover(self, point: Mapping[Symbol, Expr]) -> Mapping[Symbol, Expr]:
        return {**point, self.variable: self.value.xreplace(point)}

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Heading(say("Eliminating {}", self.variable), 2)
        yield say("The equation {} gives", self.equation)
        yield display(Equation(self.variable, "=", self.value))
        yield say("We drop it, and put this in place of {} everywhere else.", self.variable)


def eliminate(problem: Problem, name: str) -> Eliminated:
    x = problem.variables[column_named([x.name for x in problem.variables], name)]
    if x in problem.binaries or len(problem.variables) == 1:
        why = "it is binary" if x in problem.binaries else "it is the only variable left"
        raise InputError(f"{x.name} cannot be eliminated, because {why}")
    solved = [(c, value) for c in problem.constraints if (value := _solved(c, x)) is not None]
    if not solved:
        hint = "It must occur in an equation to the first power, with a factor that is never zero."
        raise InputError(f"no equation can be solved for {x.name}", hint=hint)
    if x in problem.integers:
        solved = [(c, value) for c, value in solved if _is_integer(value, problem)]
        if not solved:
            raise InputError(f"{x.name} cannot be eliminated: it would no longer be an integer")
    equation, value = solved[0]
    others = tuple(c for c in problem.constraints if c is not equation)
    after = substituted(problem.replace(constraints=others), {x: value})
    after = after.replace(
        constraints=tuple(c for c in after.constraints if not _is_plainly_true(c)),
        variables=tuple(v for v in problem.variables if v != x),
        integers=tuple(v for v in problem.integers if v != x),
    )
    if any(
        e.has(S.ComplexInfinity, S.NaN)
        for e in (after.objective, *(c.function for c in after.every_constraint()))
    ):
        raise InputError(f"{x.name} cannot be eliminated: its value would divide by zero")
    return Eliminated(after, (Elimination(x.name, equation),), x, equation, value)


def _solved(constraint: Constraint, x: Symbol) -> Expr | None:
    """From a x + b = 0, where a cannot be zero because it or b is a nonzero number."""
    terms = affine_terms(constraint.function, frozenset({x})) or {}
    if not constraint.is_equality or x not in terms:
        return None
    a, b = terms[x], terms.get(S.One, S.Zero)
    return -b / a if any(part.is_number and sign(part) for part in (a, b)) else None


def _is_integer(value: Expr, problem: Problem) -> bool:
    terms = linear_terms(value)
    is_whole = terms is not None and all(a.denominator == 1 for a in terms.values())
    return is_whole and value.free_symbols <= set(problem.integers)


def _is_plainly_true(constraint: Constraint) -> bool:
    return bool(
        constraint.lhs.is_number and constraint.rhs.is_number and holds_at([constraint], {})
    )
