"""Norms of vectors and matrices."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Add, Expr, ImmutableMatrix, Symbol

from symopt._algebra.matrices.entries import tidied, tidy
from symopt._algebra.matrices.spectrum import spectrum
from symopt._matrices.characteristic import CharacteristicPolynomial, Eigenvalues
from symopt._matrices.frame import answer, as_column, given, require_real
from symopt._matrices.notation import letter
from symopt._model.blocks import Block, Equation, display, say
from symopt._model.certificates.matrix import Norm, NormOrder, rows_of
from symopt._model.errors import InputError
from symopt._model.maths import Approx, Maths, formula, joined
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_SUBSCRIPTS = {"1": "1", "2": "2", "inf": "∞", "frobenius": "F"}


@dataclass(frozen=True)
class VectorNorm(Step):
    """Also the Frobenius norm, which takes a matrix for one long vector."""

    entries: ImmutableMatrix
    order: NormOrder
    value: Expr
    name: Symbol
    again: bool = False  # the rule has just been given

    def explain(self, detail: Detail) -> Iterator[Block]:
        left, sizes = _bars(self.name, self.order), [formula("|{}|", a) for a in self.entries]
        if self.order == "1":
            yield say("The 1-norm is the sum of the absolute values:")
            yield display(formula("{} = {} = {}", left, joined(sizes, " + "), self.value))
        elif self.order == "inf":
            yield say("The infinity norm is the largest absolute value:")
            yield display(formula("{} = max({}) = {}", left, joined(sizes), self.value))
        else:
            noun = "length" if self.order == "2" else "Frobenius norm"
            rule = f"The square of the {noun} is the sum of the squares of the entries:"
            yield say("Likewise," if self.again else rule)
            bases = (
                a if a.is_Symbol or (a.is_Integer and a >= 0) else formula("({})", a)
                for a in self.entries
            )
            squares = joined((formula("{}^2", base) for base in bases), " + ")
            yield display(formula("{}^2 = {} = {}", left, squares, tidy(self.value**2)))


@dataclass(frozen=True)
class LargestSum(Step):
    """The 1-norm of a matrix, from its columns, or the infinity norm, from its rows."""

    sums: tuple[Expr, ...]
    order: NormOrder
    value: Expr
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        line = "column" if self.order == "1" else "row"
        yield say("This norm is the largest sum of the absolute values in a {}:", line)
        left = _bars(self.name, self.order)
        yield display(formula("{} = max({}) = {}", left, joined(self.sums), self.value))


@dataclass(frozen=True)
class GramMatrix(Step):
    products: ImmutableMatrix
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("The dot products of the columns with each other are the entries of")
        yield display(Equation(formula("{0}^T {0}", self.name), "=", self.products))


def length(vector: ImmutableMatrix) -> Expr:
    return sympy.sqrt(tidy(Add(*(entry**2 for entry in vector))))


def norm(matrix: ImmutableMatrix, budget: Budget, *, order: NormOrder | None = None) -> Derivation:
    require_real(matrix)
    is_vector = 1 in matrix.shape
    matrix = as_column(matrix) if is_vector else matrix
    order = order or ("2" if is_vector else "frobenius")
    name = letter("xvu" if is_vector else "AMP", matrix)
    working: tuple[Step, ...]
    if order in ("1", "inf"):
        sizes = matrix.applyfunc(abs) if order == "inf" else matrix.applyfunc(abs).T
        sums = tuple(Add(*line) for line in sizes.tolist())
        value = sympy.Max(*sums)
        working = (
            VectorNorm(matrix, order, value, name)
            if is_vector
            else LargestSum(sums, order, value, name),
        )
    elif is_vector or order == "frobenius":
        value = length(matrix)
        working = (VectorNorm(matrix, order, value, name),)
    else:
        value, working = _spectral_norm(matrix, name)
    steps = (
        given(
            "We find a norm of" if order != "2" or not is_vector else "We find the length of",
            {name: matrix},
        ),
        *working,
        answer(formula("{} = {}", _bars(name, order), Approx(value))),
    )
    values = {"norm": value, "order": order}
    return Derivation("Norm", steps, values, Norm(rows_of(matrix), order, value))


def _spectral_norm(matrix: ImmutableMatrix, A: Symbol) -> tuple[Expr, tuple[Step, ...]]:
    gram = tidied(matrix.T * matrix)
    if matrix.free_symbols or not (roots := spectrum(gram)).eigenvalues:
        raise InputError(
            "the 2-norm of this matrix has no closed form that can be proved",
            hint="The orders 1, inf and frobenius work for any matrix.",
        )
    largest = max((factor.roots[-1] for factor in roots.factors), key=lambda root: root.evalf(60))
    return sympy.expand_mul(sympy.sqrtdenest(sympy.sqrt(largest))), (
        GramMatrix(gram, A),
        CharacteristicPolynomial(gram, roots, formula("{0}^T {0}", A)),
        Eigenvalues(roots),
        Remark(say("The 2-norm of {} is the square root of the largest.", A)),
    )


def _bars(name: Symbol, order: NormOrder) -> Maths:
    return formula("‖{}‖_" + _SUBSCRIPTS[order], name)
