"""Solving A x = b, which is also how to tell whether b is in the span of the columns of A."""

from collections.abc import Sequence

from sympy import ImmutableMatrix, S, Symbol

from symopt._algebra.matrices.entries import primitive
from symopt._matrices.cases import in_all_cases
from symopt._matrices.frame import answer, as_column, given
from symopt._matrices.notation import letter, numbered
from symopt._matrices.spaces import FreeVariables, Reduced, basis
from symopt._model.blocks import say
from symopt._model.certificates.matrix import LinearSystem
from symopt._model.maths import Combination, Maths, formula, joined
from symopt._model.outcomes import Derivation
from symopt._model.steps import Remark, Step
from symopt._runtime.budget import Budget


@in_all_cases
def solve(matrix: ImmutableMatrix, budget: Budget, *, rhs: ImmutableMatrix) -> Derivation:
    system = _System(matrix, rhs, budget)
    A, b, x = system.names
    if system.solution is None:
        lines: list[Maths] = ["The system has no solution."]
    elif system.directions:
        t, count = letter("tsr", matrix, rhs), len(system.directions)
        weights = numbered(t, count) if count > 1 else (t,)
        terms = [formula("{}{}", w, d) for w, d in zip(weights, system.directions, strict=True)]
        general = joined([system.solution, *terms] if any(system.solution) else terms, " + ")
        lines = [formula("{} = {},    {} ∈ ℝ", x, general, joined(weights))]
    else:
        lines = [formula("{} = {}", x, system.solution)]
    task = "We solve ${0}" + x.name + " = {1}$ by row reducing the augmented matrix $[{0} | {1}]$."
    return system.derivation("A linear system", given(task, {A: matrix, b: system.rhs}), lines)


def span(
    matrix: ImmutableMatrix, budget: Budget, *, vector: ImmutableMatrix | None = None
) -> Derivation:
    return basis(matrix, budget) if vector is None else _membership(matrix, budget, vector=vector)


@in_all_cases
def _membership(matrix: ImmutableMatrix, budget: Budget, *, vector: ImmutableMatrix) -> Derivation:
    system = _System(matrix, vector, budget)
    A, b, x = system.names
    if system.solution is None:
        lines = [formula('{} "is not in the span."', b)]
    else:
        terms = tuple((c, matrix[:, j]) for j, c in enumerate(system.solution))
        combination = Combination(terms) if any(system.solution) else 0
        lines = [formula('{} "is in the span:"', b), formula("{} = {}", b, combination)]
    task = "The vector {1} is in the span of the columns of {0} if ${0}X = {1}$ has a solution."
    opening = given(task.replace("X", x.name), {A: matrix, b: system.rhs})
    return system.derivation("Span", opening, lines)


class _System:
    """A x = b, solved: one solution if there is any, and the directions to the others."""

    def __init__(self, matrix: ImmutableMatrix, rhs: ImmutableMatrix, budget: Budget) -> None:
        n, self.rhs = matrix.cols, as_column(rhs, matrix.rows)
        self.names = tuple(letter(choices, matrix, rhs) for choices in ("AMP", "bryg", "xzuw"))
        self.found = Reduced.of(matrix.row_join(self.rhs), budget, rule_before=n)
        done = self.found.reduction
        self.solution: ImmutableMatrix | None = None
        self.directions: tuple[ImmutableMatrix, ...] = ()
        if n not in done.pivots:
            entries = {p: done.result[i, n] for i, p in enumerate(done.pivots)}
            self.solution = ImmutableMatrix([entries.get(j, S.Zero) for j in range(n)])
            self.directions = tuple(map(primitive, done.null_vectors(n)))

    def derivation(self, title: str, opening: Step, lines: Sequence[Maths]) -> Derivation:
        count = "infinitely many solutions" if self.directions else "one solution"
        values = self.found.values | {
            "verdict": "no solution" if self.solution is None else count,
            "solution": self.solution,
            "directions": self.directions,
        }
        certificate = LinearSystem(
            self.found.echelon,
            None if self.solution is None else tuple(self.solution),
            tuple(map(tuple, self.directions)),
        )
        closing = answer(*lines, nonzero=self.found.nonzero)
        steps = (opening, *self.found.steps, self._reading(self.names[2]), closing)
        return Derivation(title, steps, values, certificate)

    def _reading(self, x: Symbol) -> Step:
        done = self.found.reduction
        if self.solution is None:
            return Remark(say("Row {} says $0 = 1$, which no {} satisfies.", str(done.rank), x))
        if self.directions:
            return FreeVariables(done.result, done.pivots, numbered(x, len(self.solution)))
        return Remark(say("No variable is free, so the last column gives the only solution."))
