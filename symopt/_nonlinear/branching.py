"""Nonlinear branch and bound, depth first, on integer variables and on the pieces of kinks.

A relaxation prunes only if its optimum is proved global. Where that fails, the search goes on
down to fixed integers, pruned by interval arithmetic alone: it becomes an enumeration.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from sympy import Expr, Symbol

from symopt._algebra.programs import levels
from symopt._algebra.programs.curves import is_whole_polynomial
from symopt._algebra.programs.kinks import first_kink
from symopt._algebra.programs.nodes import Node
from symopt._algebra.programs.points import Number, compare, enclosure, whole
from symopt._algebra.systems import TooHardError
from symopt._model.certificates import Certificate
from symopt._model.certificates.nonlinear import (
    Branch,
    Cutoff,
    Incumbent,
    Infeasible,
    Pieces,
    Tree,
    Unattained,
    Unbounded,
)
from symopt._model.maths import Maths, formula
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.outcomes import Status
from symopt._model.problem import Constraint
from symopt._nonlinear import proofs
from symopt._nonlinear.explorer import Explorer
from symopt._nonlinear.notation import Notation
from symopt._nonlinear.outcomes import Outcome, unproved
from symopt._nonlinear.solver import Solver
from symopt._nonlinear.steps.branching import Fate
from symopt._runtime.budget import Budget

_MOST_NODES = 4000
_SHARE = 0.8  # of the time that is left, for one node
_DEEPEST = 200
_EAGER_RELAXATIONS = 15  # after so many, intervals get the first try
_MOST_FAILURES = 2  # of relaxations in a row, before they are given up
_LITTLE_WORK, _MUCH_WORK = 5e3, 3e5


@dataclass
class Twig:
    """A node of the search, and what became of it."""

    node: Node
    edge: Maths = ""
    depth: int = 0
    number: int = 0  # in the order of the search; 0 until it is reached
    fate: Fate = "open"
    outcome: Outcome | None = None
    record: Certificate = field(default_factory=Incumbent)
    lower: Number | None = None
    children: "list[Twig]" = field(default_factory=list)

    def walk(self) -> "Iterator[Twig]":
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass
class Search:
    root: Twig
    notation: Notation
    budget: Budget
    start: Mapping[Symbol, Expr]
    relaxes: bool = True
    report: "Callable[[Search], None] | None" = None

    best: Twig | None = None
    relaxations: int = 0
    failures: int = 0

    def run(self) -> None:
        waiting = [self.root]
        for number in range(1, _MOST_NODES + 1):
            if not waiting or self.budget.expired or self.status is Status.UNBOUNDED:
                break
            twig = waiting.pop()
            twig.number = number
            waiting += self._explore(twig)
            if number % 50 == 0:
                self.budget.progress(f"{number} nodes, {len(waiting)} waiting")
        for twig in self._open()[:20] if self.status is Status.UNKNOWN else ():
            if (
                not (twig.number and self._cut_off(twig, _MUCH_WORK, with_z3=True))
                and twig.outcome is None
            ):
                twig.outcome = unproved(
                    Explorer(twig.node.program, self.budget), self.notation, _LITTLE_WORK
                )
                twig.record, twig.lower = twig.outcome.certificate, _lower(twig.outcome)

    @property
    def value(self) -> Number | None:
        return self.best.outcome.value if self.best and self.best.outcome else None

    @property
    def status(self) -> Status:
        found = self.best.outcome.status if self.best and self.best.outcome else Status.INFEASIBLE
        if found is Status.UNBOUNDED:
            return found
        return Status.UNKNOWN if found is Status.LOCAL or self._open() else found

    @property
    def bound(self) -> Fraction | None:
        live = [t for t in self.root.walk() if not t.children and t.fate != "infeasible"]
        if not live or any(twig.lower is None for twig in live):
            return None
        least = min(enclosure(twig.lower).lower for twig in live if twig.lower is not None)
        return Fraction(math.floor(least * 10**6), 10**6)

    def certificate(self) -> Tree:
        twigs = list(self.root.walk())
        position = next((k for k, twig in enumerate(twigs) if twig is self.best), None)
        return Tree(tuple(twig.record for twig in twigs), position)

    def _open(self) -> list[Twig]:
        """The leaves that may still hold a better point."""
        leaves = (t for t in self.root.walk() if not t.children and t.fate != "infeasible")
        return [
            t
            for t in leaves
            if t.lower is None
            or not (self._is_no_better(t.lower) or (t is self.best and t.lower is self.value))
        ]

    def _is_no_better(self, number: Number) -> bool:
        return self.value is not None and compare(number, self.value) in (0, 1)

    def _explore(self, twig: Twig) -> list[Twig]:
        """Its children, the one to explore first last."""
        node = twig.node
        kink = first_kink(node.program)
        relaxes = self.relaxes and self.failures < _MOST_FAILURES and kink is None
        is_eager = (
            relaxes or not (node.integers or kink)
        ) and self.relaxations < _EAGER_RELAXATIONS
        if not is_eager and self._cut_off(twig, _LITTLE_WORK):
            return []
        if kink is not None:
            twig.record, twig.fate = Pieces(), "split"
            for piece in node.pieces():
                edge = formula("{}", len(twig.children) + 1)
                twig.children.append(Twig(piece, formula('"piece"  {}', edge), twig.depth + 1))
            return twig.children[::-1]
        if relaxes or not node.integers:
            self.relaxations += 1
            twig.outcome = outcome = self._solver(twig, not node.integers).solve()
            is_proved = outcome.status not in (Status.LOCAL, Status.UNKNOWN)
            self.failures = (
                0 if is_proved and node.integers else self.failures + bool(node.integers)
            )
            if self._closes(twig, outcome) or (
                is_eager and not is_proved and self._cut_off(twig, _LITTLE_WORK)
            ):
                return []
        return self._branch(twig) if twig.depth < _DEEPEST else []

    def _solver(self, twig: Twig, is_thorough: bool) -> Solver:
        program = twig.node.program
        budget = self.budget.within(_SHARE * self.budget.remaining)
        return Solver(replace(self.notation, program=program), budget, self.start, is_thorough)

    def _closes(self, twig: Twig, outcome: Outcome) -> bool:
        """Whether the node's own outcome makes it a leaf."""
        integers, lower = twig.node.integers, _lower(outcome)
        if outcome.status is Status.INFEASIBLE:
            twig.fate = "infeasible"
        elif lower is not None and self._is_no_better(lower) and not self._breaks_tie(outcome):
            twig.fate = "no better"
        elif not integers or _is_whole(outcome, integers):
            is_better = outcome.value is not None and (
                self.value is None or compare(outcome.value, self.value) == -1
            )
            is_best = is_better or outcome.status is Status.UNBOUNDED or self._breaks_tie(outcome)
            twig.fate = "incumbent" if is_best else "open"
        else:
            return False
        twig.record, twig.lower = outcome.certificate, lower
        if twig.fate == "incumbent":
            self.best = twig
            if self.report and outcome.best:
                self.report(self)
        return True

    def _breaks_tie(self, outcome: Outcome) -> bool:
        """A point that attains the value beats a curve that only comes near it."""
        known = self.best and self.best.outcome
        if (
            not known
            or known.status is not Status.UNATTAINED
            or outcome.status is not Status.OPTIMAL
        ):
            return False
        return (
            outcome.value is not None
            and known.value is not None
            and compare(outcome.value, known.value) == 0
        )

    def _cut_off(self, twig: Twig, work: float, with_z3: bool = False) -> bool:
        """Whether intervals, or z3, show that the node has nothing as good as the best."""
        program, notation = twig.node.program, self.notation
        if twig is self.best or not program.variables:
            return False
        level = (
            None
            if self.value is None
            else Fraction(math.ceil(enclosure(self.value).upper * 10**9), 10**9)
        )
        number = None if level is None else to_sympy(level)
        proof = proofs.by_subdivision(program, number, notation, work)
        if with_z3 and not proof:
            proof = proofs.by_decision(program, number, notation, self.budget, or_at=True)[0]
        if proof:
            twig.fate, twig.lower = "infeasible" if level is None else "cut off", number
            twig.record = (
                Infeasible(proof.argument) if level is None else Cutoff(level, proof.argument)
            )
        return proof is not None

    def _branch(self, twig: Twig) -> list[Twig]:
        node = twig.node
        x, at = self._choice(twig)
        lower, upper = node.limits(x)
        floor = int(max(min(math.floor(at), upper - 1), min(lower, upper)))
        twig.record, twig.fate = Branch(x.name, floor), "split"
        sides = Constraint(x, "<=", to_sympy(floor)), Constraint(x, ">=", to_sympy(floor + 1))
        for child, side in zip(node.branches(x, floor), sides, strict=True):
            edge = replace(side, relation="=") if x in child.fixed else side
            twig.children.append(Twig(child, edge, twig.depth + 1))
        return twig.children[:: -1 if at - floor <= 0.5 else 1]

    def _choice(self, twig: Twig) -> tuple[Symbol, float]:
        """The most fractional variable; without a proved relaxation, the one with fewest values."""
        node, outcome = twig.node, twig.outcome
        if outcome and outcome.best:
            at = {x: outcome.best.point.decimal(x) for x in node.integers}
            x = max(at, key=lambda x: round(abs(at[x] - round(at[x])), 9))
            if outcome.status is Status.OPTIMAL and abs(at[x] - round(at[x])) > 1e-9:
                return x, at[x]
        spans = {x: node.limits(x) for x in node.integers}
        with suppress(TooHardError):
            box = levels.region_below(node.program, self.value).box or ()
            found = dict(zip(node.program.variables, box, strict=False))
            spans = {
                x: (max(a, found[x][0]), min(b, found[x][1])) if found else (a, b)
                for x, (a, b) in spans.items()
            }
        x = min(spans, key=lambda x: spans[x][1] - spans[x][0])
        lower, upper = spans[x]
        if math.isfinite(upper - lower):
            return x, (lower + upper) / 2
        return x, lower + abs(lower) if math.isfinite(lower) else upper - abs(
            upper
        ) - 0.25 if math.isfinite(upper) else -0.25


def _lower(outcome: Outcome) -> Number | None:
    if outcome.status in (Status.OPTIMAL, Status.UNATTAINED):
        return outcome.value
    return None if outcome.bound is None else to_sympy(outcome.bound)


def _is_whole(outcome: Outcome, integers: tuple[Symbol, ...]) -> bool:
    if isinstance(outcome.certificate, Unbounded | Unattained):
        curve = outcome.certificate.curve
        return all(
            is_whole_polynomial(curve.coordinates[x.name], symbol(curve.parameter))
            for x in integers
        )
    best = outcome.best
    return (
        outcome.status is Status.OPTIMAL
        and best is not None
        and all(whole(best.point.number(x)) is not None for x in integers)
    )
