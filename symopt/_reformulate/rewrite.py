"""What every reformulation has in common."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from itertools import count

from sympy import Abs, Add, Expr, Max, Min, S, Symbol

from symopt._model.blocks import Block, Statement, say
from symopt._model.certificates.reformulation import Inference
from symopt._model.names import Name, symbol, unused
from symopt._model.numbers import to_fraction, to_sympy
from symopt._model.problem import Constraint, Problem, Relation, affine_terms
from symopt._model.steps import Detail, Step

REVERSED: Mapping[Relation, Relation] = {"<=": ">=", ">=": "<=", "<": ">", ">": "<", "=": "="}


@dataclass(frozen=True)
class Rewrite(Step):
    """One reformulation: the problem that it leaves, why that is valid, and the way back."""

    after: Problem
    inferences: tuple[Inference, ...]

    def recover(self, point: Mapping[Symbol, Expr]) -> Mapping[Symbol, Expr]:
        """A point from before the rewriting. Most rewritings only add variables to be ignored."""
        return point


@dataclass(frozen=True)
class Restated(Step):
    problem: Problem
    opening: str = "The problem is now"

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.opening:
            yield say("{}", self.opening)
        yield Statement(self.problem)


class Names:
    """Hands out names that the problem has never had."""

    def __init__(self, problem: Problem) -> None:
        self.taken = {x.name for x in problem.variables} | {problem.objective_name}
        self.next_copy = count(1).__next__

    def numbered(self, letter: str) -> Symbol:
        names = (f"{letter}{number}" for number in count(1))
        return self.like(next(name for name in names if unused(name, self.taken) == name))

    def raised(self, x: Symbol, superscript: str) -> Symbol:
        parts = Name.parse(x.name)
        if parts is None or parts.superscript:
            return self.numbered("v")
        return self.like(str(replace(parts, superscript=superscript)))

    def like(self, name: str) -> Symbol:
        name = unused(name, self.taken)
        self.taken.add(name)
        return symbol(name)


def extended(
    problem: Problem,
    constraints: Iterable[Constraint] = (),
    variables: Sequence[Symbol] = (),
    binaries: Sequence[Symbol] = (),
) -> Problem:
    """With more constraints, more continuous variables and more binaries."""
    return problem.replace(
        constraints=tuple(dict.fromkeys((*problem.constraints, *constraints))),
        variables=(*problem.variables, *variables, *binaries),
        integers=(*problem.integers, *binaries),
        binaries=(*problem.binaries, *binaries),
    )


def mapped(problem: Problem, change: Callable[[Constraint, str], Iterable[Constraint]]) -> Problem:
    """Each constraint replaced by some others. `change` also gets the name of its alternative."""

    def changed(constraints: Iterable[Constraint], given: str) -> tuple[Constraint, ...]:
        return tuple(new for constraint in constraints for new in change(constraint, given))

    constraints, disjunctions = changed(problem.constraints, ""), []
    for each in problem.disjunctions:
        choices = (
            replace(a, constraints=changed(a.constraints, a.name)) for a in each.alternatives
        )
        disjunctions.append(replace(each, alternatives=tuple(choices)))
    return problem.replace(constraints=constraints, disjunctions=tuple(disjunctions))


def at(constraint: Constraint, values: Mapping[Expr, Expr]) -> Constraint:
    lhs, rhs = constraint.lhs.xreplace(values), constraint.rhs.xreplace(values)
    return replace(constraint, lhs=lhs, rhs=rhs)


def substituted(problem: Problem, values: Mapping[Expr, Expr]) -> Problem:
    changed = mapped(problem, lambda constraint, _: [at(constraint, values)])
    return changed.replace(objective=problem.objective.xreplace(values))


def kinks_in(expression: Expr) -> frozenset[Expr]:
    return frozenset(term for term in expression.atoms(Abs, Max, Min) if term.free_symbols)


def linear_terms(
    expression: Expr, atoms: frozenset[Expr] = frozenset()
) -> dict[Expr, Fraction] | None:
    """Rational coefficients of the variables and the given atoms, and the constant under 1."""
    if (found := affine_terms(expression, atoms | expression.free_symbols)) is None:
        return None
    terms = {x: a for x, value in found.items() if (a := to_fraction(value)) is not None}
    return terms if len(terms) == len(found) else None


def is_piecewise_affine(expression: Expr) -> bool:
    kinks = kinks_in(expression)
    parts = (expression, *(argument for kink in kinks for argument in kink.args))
    return all(linear_terms(part, kinks) is not None for part in parts)


def sum_of(terms: Mapping[Expr, Fraction]) -> Expr:
    return Add(*(to_sympy(a) * x for x, a in terms.items()))


def variables_first(
    constraint: Constraint, atoms: frozenset[Expr] = frozenset()
) -> tuple[dict[Expr, Fraction], Relation, Fraction] | None:
    """An affine constraint as terms, a relation and a number."""
    lhs, relation, rhs = constraint.lhs, constraint.relation, constraint.rhs
    if lhs.is_number:
        lhs, relation, rhs = rhs, REVERSED[relation], lhs
    if (terms := linear_terms(lhs - rhs, atoms)) is None:
        return None
    side = -terms.pop(S.One, Fraction(0))
    return terms, relation, side


def rounded_up(value: Fraction, digits: int = 4, always: bool = False) -> Fraction:
    """A short number that is no less: the value itself, or else so many significant digits.

    >>> rounded_up(Fraction(1, 3)), rounded_up(Fraction(-314159, 100000))
    (Fraction(1, 3), Fraction(-3141, 1000))
    """
    if value.denominator < 100 and not always:
        return value
    return Fraction(Context(digits, ROUND_CEILING).divide(value.numerator, value.denominator))
