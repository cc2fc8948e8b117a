"""The determinant and the inverse, by cofactors or by elimination."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import sympy
from sympy import Expr, ImmutableMatrix, Symbol, eye

from symopt._algebra.matrices.entries import doubtful_factors, primitive, shortest, tidied, tidy
from symopt._algebra.matrices.minors import determinant
from symopt._matrices.elimination import row_reduce
from symopt._matrices.frame import answer, are_not_zero, given, require_square
from symopt._matrices.notation import (
    augmented,
    bars,
    cofactor_sum,
    cross_products,
    emptiest_line,
    inline,
    letter,
    product,
    without,
)
from symopt._model.blocks import Block, Equation, counted, display, say
from symopt._model.certificates.matrix import Determinant, Inverse, Singular, rows_of
from symopt._model.maths import Approx, Factor, Frac, Maths, formula
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

Route: TypeAlias = Literal["cofactors", "elimination"]


@dataclass(frozen=True)
class CofactorExpansion(Step):
    """A determinant, along the row or column that has the most zeros."""

    matrix: ImmutableMatrix
    value: Expr
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        rows, n = self.matrix.tolist(), self.matrix.rows
        forms: list[Maths] = []
        if n == 1:
            yield say("The determinant of a 1 by 1 matrix is its entry:")
        elif n == 2:
            yield say("The determinant is the difference of the two diagonal products:")
            forms.append(cross_products(rows))
        else:
            line, places = emptiest_line(rows)
            minors = [without(rows, *place) for place in places]
            yield say("We expand the determinant along {}, with alternating signs:", line)
            if detail > Detail.BRIEF and (n <= 4 or detail is Detail.FULL):
                forms.append(cofactor_sum(rows, places, map(bars, minors)))
            if detail is Detail.FULL and n == 3:
                crossed = (formula("({})", cross_products(minor)) for minor in minors)
                forms.append(cofactor_sum(rows, places, crossed))
            values = (Factor(determinant(ImmutableMatrix(minor))) for minor in minors)
            forms = [*forms, cofactor_sum(rows, places, values)] if places else []
        left = formula("det {}", self.name)
        if n <= 2:
            yield display(
                Equation(left, "=", formula("{} = {}", *forms, self.value) if forms else self.value)
            )
        else:
            yield display(
                *(Equation("" if k else left, "=", f) for k, f in enumerate([*forms, self.value]))
            )


@dataclass(frozen=True)
class DiagonalProduct(Step):
    """The determinant of a triangular matrix that was reached with so many swaps of rows."""

    diagonal: tuple[Expr, ...]
    swaps: int
    value: Expr
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        swaps = f". We made {counted(self.swaps, 'swap')}, so" if self.swaps else ":"
        yield say("The determinant of a triangular matrix is the product of its diagonal{}", swaps)
        terms: Maths = product(self.diagonal)
        if self.swaps:
            terms = formula("(−1)^{}·{}", self.swaps, terms)
        yield display(
            Equation(formula("det {}", self.name), "=", formula("{} = {}", terms, self.value))
        )


@dataclass(frozen=True)
class Adjugate(Step):
    """The inverse as the transposed matrix of cofactors, over the determinant."""

    adjugate: ImmutableMatrix
    determinant: Expr
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.adjugate.rows == 2:
            yield say(
                "Swap the diagonal entries, negate the other two, and divide by the determinant:"
            )
        else:
            yield say(
                "The cofactor $C_(ij)$ is $(−1)^(i+j)$ times the minor without row $i$ and column "
                "$j$. The inverse is their matrix, transposed and divided by the determinant:"
            )
        scaled = formula("{} {}", Frac(1, self.determinant), self.adjugate)
        yield display(Equation(formula("{}^(−1)", self.name), "=", scaled))


@dataclass(frozen=True)
class BesideIdentity(Step):
    matrix: ImmutableMatrix
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("The row operations that turn {0} into $I$ turn $I$ into ${0}^(−1)$.", self.name)
        if detail > Detail.BRIEF:
            yield say("So we row reduce")
            both = augmented(self.matrix.row_join(eye(self.matrix.rows)), self.matrix.rows)
            yield display(Equation(formula("[{} | I]", self.name), "=", both))


def det(matrix: ImmutableMatrix, budget: Budget, *, by: Route | None = None) -> Derivation:
    require_square(matrix, "a determinant")
    A, value = letter("AMP", matrix), determinant(matrix)
    steps: list[Step] = [given("We find the determinant of", {A: matrix})]
    triangular = matrix.rows > 1 and (matrix.is_upper or matrix.is_lower)
    if triangular and by != "cofactors":
        steps.append(DiagonalProduct(tuple(matrix.diagonal()), 0, value, A))
    elif (by or _route(matrix, largest=3)) == "cofactors":
        steps.append(CofactorExpansion(matrix, value, A))
    else:
        done = row_reduce(matrix, budget, fully=False)
        swaps = sum(step.swapped_with is not None for step in done.steps)
        rule = say(
            "Adding a multiple of one row to another keeps the determinant, and a swap negates it. "
            "So we clear the entries below the diagonal."
        )
        diagonal = DiagonalProduct(tuple(done.result.diagonal()), swaps, value, A)
        steps += [Remark(rule), *done.steps, diagonal, *done.needless_assumptions(())]
    result = shortest(value)
    steps.append(answer(formula("det {} = {}", A, Approx(result))))
    certificate = Determinant(rows_of(matrix), result)
    return Derivation("Determinant", tuple(steps), {"determinant": result}, certificate)


def inverse(matrix: ImmutableMatrix, budget: Budget, *, by: Route | None = None) -> Derivation:
    require_square(matrix, "an inverse")
    A, n, value = letter("AMP", matrix), matrix.rows, determinant(matrix)
    steps: list[Step] = [given("We look for the inverse of", {A: matrix})]
    by = by or _route(matrix, largest=2)
    if value == 0:
        return _singular(matrix, A, steps, by, budget)
    nonzero = doubtful_factors(value)
    if by == "cofactors":
        adjugate = ImmutableMatrix(
            n, n, lambda i, j: tidy((-1) ** (i + j) * determinant(matrix.minor_submatrix(j, i)))
        )
        result = tidied(adjugate / value)
        exists = say("So the inverse exists exactly when {}.", are_not_zero(nonzero))
        steps += [
            CofactorExpansion(matrix, value, A),
            Remark(exists if nonzero else say("It is not zero, so the inverse exists.")),
            Adjugate(adjugate, value, A),
        ]
    else:
        done = row_reduce(matrix.row_join(eye(n)), budget, rule_before=n)
        result = done.result[:, n:]
        steps += [
            BesideIdentity(matrix, A),
            *done.steps,
            Remark(say("With $I$ on the left, the inverse stands on the right.")),
            *done.needless_assumptions(nonzero),
        ]
    steps += [
        answer(formula("{}^(−1) = {}", A, result), nonzero=nonzero),
        Remark(say("Multiplying out confirms that ${0}{0}^(−1) = I$.", A)),
    ]
    values = {"verdict": "invertible", "inverse": result, "determinant": value}
    certificate = Inverse(rows_of(matrix), rows_of(result), value)
    return Derivation("Inverse", tuple(steps), values | {"assumed_nonzero": nonzero}, certificate)


def _singular(
    matrix: ImmutableMatrix, A: Symbol, steps: list[Step], by: Route, budget: Budget
) -> Derivation:
    done, zero = row_reduce(matrix, budget), sympy.S.Zero
    vector = primitive(done.null_vectors()[0])
    if by == "cofactors":
        steps.append(CofactorExpansion(matrix, zero, A))
    else:
        steps += [
            Remark(say("It has one only if row reduction finds a pivot in every column.")),
            *done.steps,
            Remark(say("Column {} has no pivot.", str(done.free()[0] + 1))),
            *done.needless_assumptions(()),
        ]
    proof = "Indeed ${0}{1} = 0$ for ${1} = {2}$, and no inverse could send $0$ back to {1}."
    steps += [
        answer(formula('{} "is singular: it has no inverse."', A)),
        Remark(say(proof, A, letter("vuw", matrix), inline(vector))),
    ]
    values = {"verdict": "singular", "inverse": None, "determinant": zero, "null_vector": vector}
    return Derivation("Inverse", tuple(steps), values, Singular(rows_of(matrix), tuple(vector)))


def _route(matrix: ImmutableMatrix, largest: int) -> Route:
    """Cofactors suit small matrices, and symbolic ones because they divide by nothing."""
    return "cofactors" if matrix.rows <= largest or matrix.free_symbols else "elimination"
