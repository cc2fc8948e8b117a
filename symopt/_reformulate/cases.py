"""The last rewritten problem is solved, one case at a time if any disjunction is left in it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import prod

from sympy import Expr, Symbol

from symopt._algebra.zero import holds_at, sign
from symopt._model.certificates.reformulation import Case
from symopt._model.linear import Sense
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure, to_sympy
from symopt._model.outcomes import Solution, Status
from symopt._model.problem import Alternative, Constraint, Problem
from symopt._reformulate.disjunctions import choosing, selectors_of
from symopt._runtime.budget import Budget

Solve = Callable[[Problem, Budget], Solution]

_MOST_UNPRUNED = 16  # up to here every case is solved, which makes the plainest write-up


@dataclass(frozen=True)
class Part:
    """A plain problem: one alternative of each of the first disjunctions, and none of the rest."""

    chosen: tuple[Alternative, ...]
    problem: Problem
    fixed: Mapping[Symbol, Expr]  # the binaries of those disjunctions
    is_whole: bool = True  # no disjunction is left out


@dataclass(frozen=True)
class Solved:
    part: Part
    solution: Solution

    @property
    def case(self) -> Case:
        s, chosen = self.solution, tuple(each.name for each in self.part.chosen)
        return Case(
            self.part.problem, s.status, s.objective, s.point, s.bound, s.certificate, chosen
        )

    @property
    def is_exact(self) -> bool:
        values = (self.solution.objective, *(self.solution.point or {}).values())
        return not any(isinstance(value, Enclosure) for value in values)

    @property
    def bound(self) -> Expr | None:
        """No point of the part does better."""
        s = self.solution
        bound = s.objective if s.status in (Status.OPTIMAL, Status.UNATTAINED) else s.bound
        if isinstance(bound, Enclosure):
            bound = bound.lower if self.part.problem.sense is Sense.MINIMIZE else bound.upper
        return None if bound is None else to_sympy(bound)


def number_of_parts(problem: Problem) -> int:
    return prod(len(disjunction.alternatives) for disjunction in problem.disjunctions)


def part_of(problem: Problem, chosen: tuple[Alternative, ...]) -> Part:
    """A binary of a disjunction stays only where something else depends on it."""
    pairs = zip(problem.disjunctions, chosen, strict=False)
    settings = list(dict.fromkeys(item for pair in pairs for item in choosing(*pair).items()))
    constraints = [*problem.constraints, *(c for each in chosen for c in each.constraints)]
    sides = (side for c in constraints for side in (c.lhs, c.rhs))
    used = problem.objective.free_symbols.union(*(side.free_symbols for side in sides))
    fixed = dict(settings)
    used |= {y for y, value in settings if fixed[y] != value}  # two disjunctions disagree
    selectors = {symbol(y) for each in problem.disjunctions for y in selectors_of(each)}
    kept = [x for x in problem.variables if x in used or x not in selectors] or problem.variables
    constraints += [Constraint(y, "=", value) for y, value in settings if y in kept]
    part = problem.replace(
        constraints=tuple(constraints),
        disjunctions=(),
        variables=tuple(kept),
        integers=tuple(x for x in problem.integers if x in kept and x not in fixed),
        binaries=tuple(x for x in problem.binaries if x in kept and x not in fixed),
    )
    return Part(chosen, part, fixed, len(chosen) == len(problem.disjunctions))


def leaves(problem: Problem, solve: Callable[[Part], Solved]) -> Iterator[Solved]:
    """Depth first. A choice is taken no further if it is already infeasible, or beaten."""
    sense, prunes = problem.sense.sign, number_of_parts(problem) > _MOST_UNPRUNED
    best: Expr | None = None
    pending: list[tuple[Alternative, ...]] = [()]
    while pending:
        part = part_of(problem, pending.pop())
        if part.is_whole or prunes:
            solved = solve(part)
            bound, status = solved.bound, solved.solution.status
            is_beaten = bound is not None and best is not None and sign(bound - best) in (0, sense)
            if part.is_whole or is_beaten or status is Status.INFEASIBLE:
                if status is Status.OPTIMAL and not is_beaten and solved.is_exact:
                    best = bound
                yield solved
                continue
        following = problem.disjunctions[len(part.chosen)].alternatives
        pending += [(*part.chosen, each) for each in reversed(following)]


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
