"""Comparing a problem with the plainest way to write it."""

from symopt._model.problem import Problem
from symopt._read.problems import parse


def meaning(problem: Problem) -> dict:
    """All that matters of a problem: not the order, the sides or the names of its constraints."""

    def of(constraints):
        return {
            (frozenset({g, -g}) if c.is_equality else g, c.is_strict, c.penalty)
            for c in constraints
            for g in [c.function.expand()]
        }

    return {
        "objectives": [(o.sense, o.expression.expand()) for o in problem.objectives],
        "constraints": of(problem.constraints),
        "variables": set(problem.variables),
        "integers": set(problem.integers),
        "binaries": set(problem.binaries),
        "parameters": set(problem.parameters),
        "assumptions": of(problem.assumptions),
        "choices": [[of(a.constraints) for a in d.alternatives] for d in problem.disjunctions],
        "logic": problem.logic,
    }


def plainly(rows: str) -> dict:
    """The meaning of an objective and constraints with semicolons between them."""
    return meaning(parse(rows.replace(";", "\n"), name="plain.opt"))
