"""Certificates of problems that were rewritten before they were solved.

The checker does not repeat a rewriting. It starts from the facts that the stated problem gives
about a feasible point, and follows *inferences*: each defines new variables as functions of the
old, or derives one more fact. A problem made only of such facts is a relaxation, so a bound on it
is a bound on the stated problem. That the bound is reached is checked on the stated problem itself.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from sympy import Abs, Add, Expr, Max

from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import Curve
from symopt._model.numbers import Value
from symopt._model.outcomes import Claim, Status
from symopt._model.problem import Constraint, Problem


def violation(constraint: Constraint) -> Expr:
    """By how much a soft constraint is broken."""
    g = constraint.function
    return Abs(g, evaluate=False) if constraint.is_equality else Max(g, 0, evaluate=False)


def penalised(problem: Problem) -> Expr:
    """The objective, made worse by the penalty of each soft constraint."""
    costs = (c.penalty * violation(c) for c in problem.constraints if c.penalty is not None)
    return problem.objective + problem.sense.sign * Add(*costs)


class Inference(Certificate):
    """One step of the argument. The names that it introduces must be new."""


@dataclass(frozen=True)
class Violations(Inference):
    """A variable for the violation of each soft constraint, in order."""

    variables: tuple[str, ...]


@dataclass(frozen=True)
class Definition:
    """One variable that equals a max or a min, or the positive and negative parts of an abs.

    If there are selectors, they are binaries of which the one for the attained piece is 1.
    """

    term: Expr
    variables: tuple[str, ...]
    selectors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Definitions(Inference):
    """The variables take the place of their terms in every fact."""

    definitions: tuple[Definition, ...]


@dataclass(frozen=True)
class SignCases(Inference):
    """Two binaries, for whether a denominator is positive or negative."""

    denominator: Expr
    selectors: tuple[str, str]


@dataclass(frozen=True)
class Copies(Inference):
    """Each name stands for a variable times a binary."""

    products: Mapping[str, tuple[str, str]]


@dataclass(frozen=True)
class Elimination(Inference):
    """A known equation is solved for the variable, which is then replaced in every fact."""

    variable: str
    equation: Constraint


@dataclass(frozen=True)
class Multiple:
    """A known fact, times a number or a known positive expression. A factor of 0 only cites it."""

    factor: Expr
    fact: Constraint


@dataclass(frozen=True)
class Lemma(Inference):
    """A constraint that follows by adding up facts, in each of the `cases` of a disjunction.

    What the sum leaves over is bounded by interval arithmetic, and a bound on integers is rounded.
    With `given`, the lemma is claimed only where that binary is 1.
    """

    constraint: Constraint
    sums: tuple[tuple[Multiple, ...], ...]
    cases: tuple[str, ...] = ()
    given: str = ""


@dataclass(frozen=True)
class Consequence(Inference):
    """A linear constraint on binaries that holds wherever this proposition of the problem does."""

    proposition: int
    constraint: Constraint


@dataclass(frozen=True)
class Interpolant:
    """term = sum(weight * value) + error, where the error is a new variable between the limits."""

    term: Expr
    values: tuple[Fraction, ...]
    error: str
    lower: Fraction
    upper: Fraction


@dataclass(frozen=True)
class Interpolation(Inference):
    """The variable is a weighted mean of the two ends of the piece that its selector marks."""

    variable: str
    breakpoints: tuple[Fraction, ...]
    weights: tuple[str, ...]
    selectors: tuple[str, ...]
    interpolants: tuple[Interpolant, ...]


@dataclass(frozen=True)
class Case:
    """A relaxation, and its answer with the certificate of that."""

    problem: Problem
    status: Status
    objective: Value | None = None
    point: Mapping[str, Value] | None = None
    bound: Value | None = None
    certificate: Certificate | None = None
    chosen: tuple[str, ...] = ()  # a binary of each of the first few disjunctions that are split

    @property
    def claim(self) -> Claim:
        return Claim(self.problem, self.status, self.objective, self.point, self.bound)


@dataclass(frozen=True)
class Rewritten(Certificate):
    """The cases are the leaves, in order, of a tree that branches on each disjunction of `split` in
    turn. A claim with no bound needs no case.

    Along the curve the objective is unbounded, or tends to a value that is not attained.
    """

    inferences: tuple[Inference, ...] = ()
    cases: tuple[Case, ...] = ()
    split: tuple[tuple[str, ...], ...] = ()
    curve: Curve | None = None


@dataclass(frozen=True)
class Relaxation(Certificate):
    """Of a derivation: every feasible point of `problem` gives one of `rewritten`, as good."""

    problem: Problem
    inferences: tuple[Inference, ...]
    rewritten: Problem


@dataclass(frozen=True)
class Comparison(Certificate):
    """Of a derivation: by name, relaxations of the problem that each have one case."""

    problem: Problem
    relaxations: Mapping[str, Rewritten]
