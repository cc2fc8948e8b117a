"""The last rewritten problem is solved, one case at a time if any disjunction is left in it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from math import prod

from sympy import Expr, Symbol

from symopt._algebra.zero import holds_at
from symopt._model.certificates.reformulation import Case
from symopt._model.names import symbol
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Alternative, Constraint, Problem
from symopt._reformulate.disjunctions import choosing
from symopt._runtime.budget import Budget

Solve = Callable[[Problem, Budget], Solution]


@dataclass(frozen=True)
class Part:
    """A plain problem: what remains once one alternative of each disjunction is chosen."""

    chosen: tuple[Alternative, ...]
    problem: Problem
    fixed: Mapping[Symbol, Expr]  # the binaries of the disjunctions


@dataclass(frozen=True)
class Solved:
    part: Part
    solution: Solution

    @property
    def case(self) -> Case:
        s = self.solution
        return Case(self.part.problem, s.status, s.objective, s.point, s.bound, s.certificate)


def number_of_parts(problem: Problem) -> int:
    return prod(len(disjunction.alternatives) for disjunction in problem.disjunctions)


def parts_of(problem: Problem) -> Iterator[Part]:
    """A binary stays, with an equation that fixes it, only where something else depends on it."""
    for chosen in product(*(disjunction.alternatives for disjunction in problem.disjunctions)):
        pairs = zip(problem.disjunctions, chosen, strict=True)
        settings = list(dict.fromkeys(item for pair in pairs for item in choosing(*pair).items()))
        constraints = [*problem.constraints, *(c for each in chosen for c in each.constraints)]
        sides = (side for c in constraints for side in (c.lhs, c.rhs))
        used = problem.objective.free_symbols.union(*(side.free_symbols for side in sides))
        fixed = dict(settings)
        used |= {y for y, value in settings if fixed[y] != value}
        used |= set() if set(problem.variables) - fixed.keys() else fixed.keys()
        constraints += [Constraint(y, "=", value) for y, value in settings if y in used]
        part = problem.replace(
            constraints=tuple(constraints),
            disjunctions=(),
            variables=tuple(x for x in problem.variables if x in used or x not in fixed),
            integers=tuple(x for x in problem.integers if x not in fixed),
            binaries=tuple(x for x in problem.binaries if x not in fixed),
        )
        yield Part(chosen, part, fixed)


def solve_part(part: Part, budget: Budget, solve: Solve) -> Solved:
    """A MILP with strict inequalities is tried without their strictness first."""
    problem = part.problem
    strict = [c for c in problem.constraints if c.is_strict]
    if strict and problem.integers:
        closed = problem.replace(constraints=tuple(map(_weakened, problem.constraints)))
        if closed.linear is not None:
            solution = solve(closed, budget.within(budget.remaining))
            point = {symbol(name): value for name, value in (solution.point or {}).items()}
            is_inside = solution.status is Status.OPTIMAL and holds_at(strict, point)
            if is_inside or solution.status is Status.INFEASIBLE:
                return Solved(replace(part, problem=closed), solution)
    return Solved(part, solve(problem, budget))


def _weakened(constraint: Constraint) -> Constraint:
    if not constraint.is_strict:
        return constraint
    return replace(constraint, relation="<=" if constraint.relation == "<" else ">=")
