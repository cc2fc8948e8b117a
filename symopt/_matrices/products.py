"""Transposes and products, and what dot products measure: angles and orthogonality."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from symopt._algebra.matrices.entries import doubtful_factors, entry_sign, tidied, tidy
from symopt._matrices.frame import answer, as_column, given, require_real, size
from symopt._matrices.norms import GramMatrix, VectorNorm, length
from symopt._matrices.notation import letter, sum_of_products
from symopt._model.blocks import Block, Equation, display, say, series
from symopt._model.certificates import matrix as certificates
from symopt._model.certificates.matrix import rows_of
from symopt._model.errors import InputError
from symopt._model.maths import Approx, Factor, Frac, Maths, Rounded, formula
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_MOST_ENTRIES = 9  # of a product that are worked out one by one


@dataclass(frozen=True)
class RowsTimesColumns(Step):
    left: ImmutableMatrix
    right: ImmutableMatrix
    product: ImmutableMatrix
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        rule = "Entry $(i, j)$ of {} is row $i$ of the first factor times column $j$ of the second"
        places = list(product(range(self.product.rows), range(self.product.cols)))
        if detail is Detail.BRIEF:
            yield say(rule + ".", self.name)
            return
        shortened = detail is Detail.NORMAL and len(places) > _MOST_ENTRIES
        yield say(rule + (". For instance," if shortened else ":"), self.name)
        yield display(*(self._entry(i, j) for i, j in places[: 3 if shortened else None]))

    def _entry(self, i: int, j: int) -> Equation:
        terms = sum_of_products(self.left[i, :], self.right[:, j])
        name = formula("({})_({},{})", self.name, i + 1, j + 1)
        return Equation(name, "=", formula("{} = {}", terms, self.product[i, j]))


@dataclass(frozen=True)
class DotProduct(Step):
    left: ImmutableMatrix
    right: ImmutableMatrix
    value: Expr
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        terms = sum_of_products(self.left, self.right)
        yield say("The dot product is the sum of the products of matching entries:")
        yield display(Equation(self.name, "=", formula("{} = {}", terms, self.value)))


@dataclass(frozen=True)
class Cosine(Step):
    dot: Expr
    lengths: tuple[Expr, Expr]
    value: Expr
    names: tuple[Symbol, Symbol]

    def explain(self, detail: Detail) -> Iterator[Block]:
        rule = Frac(formula("{}^T {}", *self.names), formula("‖{}‖_2 ‖{}‖_2", *self.names))
        numbers = Frac(self.dot, formula("{}·{}", *map(Factor, self.lengths)))
        yield say("Therefore")
        yield display(formula("cos θ = {} = {} = {}", rule, numbers, self.value))


def transpose(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    require_real(matrix)
    A = letter("AMP", matrix)
    symmetric = [Remark(say("Since ${0}^T = {0}$, it is symmetric.", A))] * (matrix == matrix.T)
    steps = (
        given("Row $i$ of {} becomes column $i$ of its transpose.", {A: matrix}),
        answer(formula("{}^T = {}", A, matrix.T)),
        *symmetric,
    )
    certificate = certificates.Transpose(rows_of(matrix))
    return Derivation("Transpose", steps, {"transpose": matrix.T}, certificate)


def multiply(matrix: ImmutableMatrix, budget: Budget, *, times: ImmutableMatrix) -> Derivation:
    require_real(matrix, times)
    if matrix.cols != times.rows:
        raise InputError(
            f"a {size(matrix)} matrix cannot be multiplied by a {size(times)} one",
            hint="The first needs as many columns as the second has rows. [1, 2] is a column, "
            "and [[1, 2]] is a row.",
        )
    A, B, result = (
        letter("AMP", matrix, times),
        letter("BNQ", matrix, times),
        tidied(matrix * times),
    )
    name = formula("{}{}", A, B)
    steps = (
        given("We find the product ${}{}$ of", {A: matrix, B: times}),
        RowsTimesColumns(matrix, times, result, name),
        answer(formula("{} = {}", name, result)),
    )
    certificate = certificates.Product(rows_of(matrix), rows_of(times), rows_of(result))
    return Derivation("Matrix product", steps, {"product": result}, certificate)


def dot(matrix: ImmutableMatrix, budget: Budget, *, vector: ImmutableMatrix) -> Derivation:
    (u, v), step = _dot_product(matrix, vector)
    orthogonal = [Remark(say("So the vectors are orthogonal."))] * (step.value == 0)
    steps = (
        given("We find the dot product of", {u: step.left, v: step.right}),
        step,
        answer(formula("{} = {}", step.name, Approx(step.value))),
        *orthogonal,
    )
    certificate = certificates.DotProduct(tuple(step.left), tuple(step.right), step.value)
    return Derivation("Dot product", steps, {"dot_product": step.value}, certificate)


def angle(matrix: ImmutableMatrix, budget: Budget, *, vector: ImmutableMatrix) -> Derivation:
    (u, v), step = _dot_product(matrix, vector)
    lengths = length(step.left), length(step.right)
    if 0 in lengths:
        raise InputError("the zero vector makes no angle with another")
    cosine = step.value / (lengths[0] * lengths[1])
    cosine = tidy(cosine) if cosine.is_number else cosine
    radians = sympy.acos(cosine)
    line = formula("θ = {}", Approx(radians))
    if radians.is_number:
        degrees = 180 * radians / sympy.pi
        about = ("=", degrees) if degrees.is_Rational else ("≈", Rounded(degrees, 5))
        line = formula('{} "radians" ' + about[0] + ' {} "degrees"', line, about[1])
    steps = (
        given("We find the angle $θ$ between", {u: step.left, v: step.right}),
        step,
        VectorNorm(step.left, "2", lengths[0], u),
        VectorNorm(step.right, "2", lengths[1], v, again=True),
        Cosine(step.value, lengths, cosine, (u, v)),
        answer(line, nonzero=doubtful_factors(lengths[0] ** 2 * lengths[1] ** 2)),
    )
    certificate = certificates.Angle(tuple(step.left), tuple(step.right), cosine)
    return Derivation("Angle", steps, {"cosine": cosine, "angle": radians}, certificate)


def orthogonality(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    require_real(matrix)
    A, gram = letter("AMP", matrix), tidied(matrix.T * matrix)
    pairs = [(i, j) for i, j in combinations(range(matrix.cols), 2) if gram[i, j] != 0]
    askew = [pair for pair in pairs if entry_sign(gram[pair])]
    if askew:
        verdict, (i, j) = "not orthogonal", askew[0]
        reason = say(
            "Columns {} and {} have the dot product ${} ≠ 0$.", str(i + 1), str(j + 1), gram[i, j]
        )
    elif pairs:
        verdict = "unknown"
        conditions = series(formula("{} = 0", e) for e in dict.fromkeys(gram[p] for p in pairs))
        reason = say("So the columns are orthogonal exactly when {}.", conditions)
    elif gram == sympy.eye(matrix.cols):
        verdict = "orthonormal"
        square = say(", so {0} is an orthogonal matrix and ${0}^(−1) = {0}^T$", A)
        reason = say("This is the identity{}.", square if matrix.is_square else "")
    else:
        verdict = "orthogonal"
        reason = say("It is diagonal, but its diagonal of squared lengths is not all ones.")
    line = f"The columns are {verdict}." if verdict != "unknown" else "It depends on the entries."
    steps = (
        given("We test whether the columns of {} are orthogonal.", {A: matrix}),
        GramMatrix(gram, A),
        Remark(reason),
        answer(line),
    )
    certificate = certificates.Gram(rows_of(matrix), rows_of(gram))
    return Derivation("Orthogonality", steps, {"verdict": verdict, "gram": gram}, certificate)


def _dot_product(
    first: ImmutableMatrix, second: ImmutableMatrix
) -> tuple[tuple[Symbol, Symbol], DotProduct]:
    left = as_column(first)
    right = as_column(second, len(left))
    u, v = letter("uxp", left, right), letter("vyq", left, right)
    return (u, v), DotProduct(left, right, tidy(left.dot(right)), formula("{}^T {}", u, v))
