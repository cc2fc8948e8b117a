"""Eigenvalues with their eigenvectors."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import sympy
from sympy import Expr, ImmutableMatrix, Poly, Pow, Symbol, eye

from symopt._algebra.balls import enclose
from symopt._algebra.matrices.entries import (
    doubtful_factors,
    has_full_rank_somewhere,
    primitive,
    tidied,
)
from symopt._algebra.matrices.spectrum import RootsOf, spectrum
from symopt._matrices.characteristic import (
    CharacteristicPolynomial,
    Eigenvalues,
    decimal,
    descending,
    exactly,
)
from symopt._matrices.elimination import Reduction, row_reduce
from symopt._matrices.frame import answer, are_not_zero, given, require_square
from symopt._matrices.notation import inline, letter
from symopt._model.blocks import Block, Equation, counted, display, say, series
from symopt._model.certificates.matrix import Eigen, Eigenspace, rows_of
from symopt._model.maths import Combination, Factor, Maths, column, formula, joined
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_LONGEST_BOXED = 5  # the order above which eigenvectors that are polynomials stay out of the box


@dataclass(frozen=True)
class Eigenvectors(Step):
    """A basis of the null space of A - λI, for one eigenvalue."""

    value: Expr
    multiplicity: int
    reduction: Reduction
    vectors: tuple[ImmutableMatrix, ...]
    name: Symbol
    variable: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        if detail is Detail.BRIEF:
            return
        shifted: Maths = formula("{} − {}I", self.name, Factor(self.value))
        if self.value.is_Rational:
            shifted = Combination(((1, self.name), (-self.value, formula("I"))))
        done, count = self.reduction, len(self.vectors)
        yield say(
            "For ${} = {}$ we solve $({})v = 0$ by row reduction:",
            self.variable,
            self.value,
            shifted,
        )
        if detail is Detail.FULL or not done.steps:
            yield display(Equation(shifted, "=", done.matrix))
            yield from chain.from_iterable(step.explain(detail) for step in done.steps)
        elif all(entry.is_Rational for entry in done.matrix) and done.matrix.rows <= 4:
            yield display(formula("{} = {}  →  {}", shifted, done.matrix, done.result))
        else:
            yield display(Equation(shifted, "=", done.matrix), Equation("", "→", done.result))
        assumed = doubtful_factors(done.certificate().minor) if done.matrix.free_symbols else ()
        yield say(
            "{} {}, so the eigenvectors are the nonzero {} of {}.",
            say("If {}, there", are_not_zero(assumed)) if assumed else "There",
            "is one free variable" if count == 1 else f"are {count} free variables",
            "multiples" if count == 1 else "combinations",
            series(map(inline, self.vectors)),
        )
        if count < self.multiplicity:
            yield say(
                "The eigenvalue has multiplicity {}, but only {}.",
                str(self.multiplicity),
                counted(count, "independent eigenvector"),
            )


@dataclass(frozen=True)
class EigenvectorFormula(Step):
    """Eigenvectors as polynomials in λ, which serve for every root of one factor."""

    polynomial: Poly
    vectors: tuple[ImmutableMatrix, ...]
    name: Symbol

    def explain(self, detail: Detail) -> Iterator[Block]:
        λ, q = self.polynomial.gen, descending(self.polynomial)
        if not self.vectors:
            yield say("No formula was found for the eigenvectors at the roots of {}.", q)
            return
        yield say(
            "One calculation serves for all roots of $q({0}) = {1}$. Each entry of "
            "$({2} − {0}I)v$ is a multiple of $q({0})$, and so is zero at a root, for",
            λ,
            q,
            self.name,
        )
        shown = (column(descending(Poly(e, λ)) if e != 0 else 0 for e in v) for v in self.vectors)
        yield display(*(Equation(formula("v"), "=", vector) for vector in shown))


def characteristic_polynomial(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    require_square(matrix, "a characteristic polynomial")
    A, roots = letter("AMP", matrix), spectrum(matrix)
    λ = roots.variable
    steps = (
        given("We find the characteristic polynomial of", {A: matrix}),
        CharacteristicPolynomial(matrix, roots, A),
        answer(formula("det({} − {}I) = {}", A, λ, descending(Poly(roots.polynomial, λ)))),
    )
    values = {"characteristic_polynomial": roots.polynomial}
    certificate = Eigen(rows_of(matrix), λ, roots.polynomial, ())
    return Derivation("Characteristic polynomial", steps, values, certificate)


def eigen(matrix: ImmutableMatrix, budget: Budget) -> Derivation:
    require_square(matrix, "eigenvalues")
    A, roots = letter("AMP", matrix), spectrum(matrix)
    found = [pair for factor in roots.factors for pair in _eigenspaces(matrix, factor, A, budget)]
    if roots.in_radicals and (order := roots.eigenvalues):
        found.sort(key=lambda pair: order.index(pair[0].roots[0]))
    spaces = tuple(space for space, _ in found)
    diagonalizable = _diagonalizable(matrix, spaces)
    steps = (
        given("We find the eigenvalues and eigenvectors of", {A: matrix}),
        CharacteristicPolynomial(matrix, roots, A),
        Eigenvalues(roots),
        *(step for _, step in found),
        answer(*(line for space in spaces for line in _lines(space, roots.variable))),
        *_closing(matrix, A, diagonalizable, spaces),
    )
    listed = [root for space in spaces for root in space.roots for _ in range(space.multiplicity)]
    values = {
        "characteristic_polynomial": roots.polynomial,
        "eigenvalues": tuple(listed) if len(listed) == matrix.rows else None,
        "eigenspaces": tuple(
            {
                "polynomial": space.polynomial,
                "eigenvalues": space.roots,
                "multiplicity": space.multiplicity,
                "vectors": tuple(map(ImmutableMatrix, space.vectors)),
            }
            for space in spaces
        ),
        "diagonalizable": diagonalizable,
    }
    certificate = Eigen(rows_of(matrix), roots.variable, roots.polynomial, spaces)
    return Derivation("Eigenvalues and eigenvectors", steps, values, certificate)


def _eigenspaces(
    matrix: ImmutableMatrix, factor: RootsOf, A: Symbol, budget: Budget
) -> Iterator[tuple[Eigenspace, Step]]:
    q, times = factor.polynomial, factor.multiplicity
    if q.degree() == 1 or (q.degree() == 2 and not matrix.free_symbols and _is_flat(factor)):
        for root in factor.roots:
            done = row_reduce(tidied(matrix - root * eye(matrix.rows)), budget)
            vectors = tuple(map(primitive, done.null_vectors()))
            space = Eigenspace(q.gen - root, times, (root,), tuple(map(tuple, vectors)))
            yield space, Eigenvectors(root, times, done, vectors, A, q.gen)
    else:
        vectors = _polynomial_vectors(matrix, q, budget)
        space = Eigenspace(q.as_expr(), times, factor.roots, tuple(map(tuple, vectors)))
        yield space, EigenvectorFormula(q, vectors, A)


def _is_flat(factor: RootsOf) -> bool:
    """Whether its roots hold square roots of rationals only, so that elimination stays short."""
    powers = (power for root in factor.roots for power in root.atoms(Pow))
    return all(power.base.is_Rational or power.exp.is_Integer for power in powers)


def _polynomial_vectors(
    matrix: ImmutableMatrix, q: Poly, budget: Budget
) -> tuple[ImmutableMatrix, ...]:
    """For w with q(A) w = 0, the quotient (q(A) - q(λ)) / (A - λ) sends w to an eigenvector.

    Its coefficients, one for each power of λ, are the partial results of Horner's rule for q(A).
    """
    n, partial = matrix.rows, [q.LC() * eye(matrix.rows)]
    for coefficient in q.all_coeffs()[1:]:
        partial.append(tidied(matrix * partial[-1] + coefficient * eye(n)))
    kernel = row_reduce(partial.pop(), budget).null_vectors()
    mixtures = (
        sum((t**k * w for k, w in enumerate(kernel)), sympy.zeros(n, 1)) for t in range(1, n + 2)
    )
    vectors, spanned = [], sympy.zeros(n, 0)
    for w in chain(kernel, mixtures):
        coefficients = [tidied(power * w) for power in partial]
        wider = spanned.row_join(sympy.Matrix.hstack(*coefficients))
        if _has_independent_columns(wider, budget):
            terms = (c * q.gen**k for k, c in enumerate(reversed(coefficients)))
            vectors.append(primitive(sum(terms, sympy.zeros(n, 1))))
            spanned = wider
        if spanned.cols == len(kernel):
            return tuple(vectors)
    return ()


def _has_independent_columns(matrix: sympy.Matrix, budget: Budget) -> bool:
    if matrix.cols <= matrix.rows and has_full_rank_somewhere(matrix):
        return True
    return not row_reduce(matrix, budget, fully=False).free()


def _diagonalizable(matrix: ImmutableMatrix, spaces: tuple[Eigenspace, ...]) -> bool | None:
    if matrix.free_symbols or not all(space.vectors for space in spaces):
        return None
    return all(len(space.vectors) == space.multiplicity for space in spaces)


def _lines(space: Eigenspace, λ: Symbol) -> Iterator[Maths]:
    """Of the boxed answer."""
    factor = RootsOf(Poly(space.polynomial, λ), space.multiplicity, space.roots)
    times = formula('  "(multiplicity" {}")"', space.multiplicity) if space.multiplicity > 1 else ""
    vectors = [ImmutableMatrix(vector) for vector in space.vectors]
    if factor.polynomial.degree() == 1:
        shown = joined(map(inline, vectors), ",  ")
        yield formula("{} = {}{},    v = {}", λ, exactly(space.roots[0]), times, shown)
        return
    if factor.in_radicals:
        yield from (formula("{} = {}{}", λ, exactly(root), times) for root in factor.roots)
    else:
        yield from (formula("{} ≈ {}{}", λ, decimal(root), times) for root in factor.decimals())
        if factor.polynomial.free_symbols_in_domain:
            yield formula("{} = 0", descending(factor.polynomial))
    if vectors and factor.polynomial.degree() == 2:
        yield formula('v = {}  "for each" {}', joined(map(inline, vectors), ",  "), λ)
    elif vectors:
        yield formula('"with" v "as above"')


def _closing(
    matrix: ImmutableMatrix, A: Symbol, diagonalizable: bool | None, spaces: tuple[Eigenspace, ...]
) -> Iterator[Step]:
    if matrix.free_symbols:
        yield Remark(
            say(
                "These are the eigenvalues for all values of the symbols. At special values, "
                "eigenvalues may coincide and the vectors may vanish or miss some eigenvectors."
            )
        )
    elif diagonalizable:
        count = counted(matrix.rows, "independent eigenvector")
        roots = (root for space in spaces for root in space.roots or (sympy.I,))
        real = matrix.is_symmetric() or all(map(enclose, roots))
        field = "" if real else " over the complex numbers"
        yield Remark(say("With {}, {} is diagonalizable{}.", count, A, field))
    elif diagonalizable is False:
        yield Remark(say("There are too few eigenvectors, so {} is not diagonalizable.", A))
