"""Three ways to show the definiteness that an LDL^T factorisation has decided."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal, TypeAlias

from sympy import ImmutableMatrix, diag

from symopt._algebra.matrices.entries import entry_sign, quadratic_form
from symopt._algebra.matrices.ldl import LDL, Definiteness
from symopt._algebra.matrices.minors import Minor, leading_minors, minor_sums, principal_minors
from symopt._algebra.matrices.spectrum import spectrum
from symopt._matrices.characteristic import CharacteristicPolynomial, Eigenvalues
from symopt._matrices.notation import bars, inline, letter, numbered
from symopt._model.blocks import Block, Equation, Sentence, Table, counted, display, say, series
from symopt._model.maths import Approx, Combination, Maths, formula, joined
from symopt._model.steps import Detail, Step

Argument: TypeAlias = Literal["eigenvalues", "minors", "ldl"]

_LARGEST_SHOWN = 6  # the order above which matrices in the working are left out
_MOST_MINORS = 31

_SIGNS = {
    Definiteness.POSITIVE_DEFINITE: "Every {0} is positive",
    Definiteness.POSITIVE_SEMIDEFINITE: "No {0} is negative and at least one is zero",
    Definiteness.NEGATIVE_DEFINITE: "Every {0} is negative",
    Definiteness.NEGATIVE_SEMIDEFINITE: "No {0} is positive and at least one is zero",
    Definiteness.INDEFINITE: "There are {0}s of both signs",
}


def definiteness_steps(factors: LDL, name: Maths, by: Argument | None = None) -> tuple[Step, ...]:
    """The argument for `factors.verdict`, ending in a sentence that states it of `name`.

    Unless told otherwise it uses eigenvalues where they are short, as the course does.
    """
    matrix = factors.matrix
    if by == "eigenvalues" or (by is None and matrix.rows <= _LARGEST_SHOWN):
        roots = spectrum(matrix)
        plain = roots.in_radicals and not matrix.free_symbols
        if by or plain:
            signs = EigenvalueSigns(factors.signs, name, plain)
            return CharacteristicPolynomial(matrix, roots, name), Eigenvalues(roots), signs
    if by == "ldl" or (by is None and matrix.rows > _LARGEST_SHOWN):
        return (SumOfSquares(factors, name),)
    return (_by_minors(factors, name),)


@dataclass(frozen=True)
class EigenvalueSigns(Step):
    signs: tuple[int, ...]
    name: Maths
    evident: bool  # from the eigenvalues as they are written

    def explain(self, detail: Detail) -> Iterator[Block]:
        if not self.evident:
            words = {1: "positive", 0: "zero", -1: "negative"}
            counts = [f"{n} {word}" for s, word in words.items() if (n := self.signs.count(s))]
            yield say(
                "Their signs are those of the exact pivots in ${} = LDL^T$: {}.",
                self.name,
                series(counts),
            )
        yield _conclusion("eigenvalue", Definiteness.of(self.signs), self.name)


@dataclass(frozen=True)
class SumOfSquares(Step):
    """Completing the square, which is what A = L D L^T says of x^T A x."""

    factors: LDL
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        lower, pivots = self.factors.lower, self.factors.pivots
        lead = say("Symmetric elimination gives ${} = LDL^T$ with $L$ invertible", self.name)
        if detail is Detail.BRIEF or (len(pivots) > _LARGEST_SHOWN and detail < Detail.FULL):
            yield say("{} and the pivots {} on the diagonal of $D$.", lead, series(pivots))
        else:
            yield say("{}:", lead)
            yield display(formula("L = {},    D = {}", lower, ImmutableMatrix(diag(*pivots))))
            x = letter("xzuw", self.factors.matrix)
            entries = numbered(x, len(pivots))
            squares = []
            for k, pivot in enumerate(pivots):
                terms = tuple((a, e) for a, e in zip(lower[:, k], entries, strict=True) if a != 0)
                bare = len(terms) == 1 and terms[0][0] == 1
                base = terms[0][1] if bare else formula("({})", Combination(terms))
                squares.append((pivot, formula("{}^2", base)))
            yield say("This completes the square, with the pivots in $D$ as weights:")
            form = formula("{0}^T {1} {0}", x, self.name)
            yield display(Equation(form, "=", Combination(tuple(squares)) if any(pivots) else 0))
        yield _conclusion("pivot", self.factors.verdict, self.name)


@dataclass(frozen=True)
class MinorTest(Step):
    """Sylvester's criterion on the leading minors, or its form for all principal minors."""

    matrix: ImmutableMatrix
    minors: tuple[Minor, ...]
    which: Literal["leading", "all", "offending"]
    verdict: Definiteness
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        if self.which == "leading":
            yield say("The leading principal minors are")
        elif self.which == "all":
            yield say("Semidefiniteness needs all the principal minors, not only the leading ones:")
        else:
            yield say("Among the principal minors, named by their rows, we find")
        if self.which == "all" and len(self.minors) > 7:
            rows = tuple((joined(i + 1 for i in m.rows), m.value) for m in self.minors)
            yield Table(("Rows and columns", "Minor"), rows)
        else:
            yield display(*(self._row(minor, detail) for minor in self.minors))
        yield say("{}, so {} is {}.", self._reason(), self.name, self.verdict.value)

    def _row(self, minor: Minor, detail: Detail) -> Equation:
        order, rows = len(minor.rows), list(minor.rows)
        index = order if self.which == "leading" else joined((i + 1 for i in rows), ",")
        value: Maths = Approx(minor.value) if not minor.value.is_Rational else minor.value
        if detail > Detail.BRIEF and 1 < order <= 4:
            value = formula("{} = {}", bars(self.matrix.extract(rows, rows).tolist()), value)
        return Equation(formula("Δ_{}", index), "=", value)

    def _reason(self) -> str:
        if self.verdict is not Definiteness.INDEFINITE:
            return _MINOR_PATTERNS[self.verdict]
        if self.which == "leading":
            return "None is zero, but they are neither all positive nor alternating from negative"
        if len(self.minors) == 1:
            return "No semidefinite matrix has a negative principal minor of even order"
        return "No semidefinite matrix has principal minors of odd order with opposite signs"


_MINOR_PATTERNS = {
    Definiteness.POSITIVE_DEFINITE: "All are positive",
    Definiteness.NEGATIVE_DEFINITE: "They alternate in sign, starting with a negative one",
    Definiteness.POSITIVE_SEMIDEFINITE: "None is negative",
    Definiteness.NEGATIVE_SEMIDEFINITE: "None of odd order is positive, and none of even order "
    "is negative",
}


@dataclass(frozen=True)
class MinorSums(Step):
    """For a matrix with too many principal minors to list, their sum for each order."""

    matrix: ImmutableMatrix
    verdict: Definiteness
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        sums = minor_sums(self.matrix)[1:]
        yield say(
            "There are {}, but the sum $E_k$ of those of each order $k$ is enough: up to sign, "
            "these sums are the coefficients of the characteristic polynomial.",
            counted(2**self.matrix.rows - 1, "principal minor"),
        )
        yield display(*(Equation(formula("E_{}", k + 1), "=", e) for k, e in enumerate(sums)))
        reason = "They are neither all nonnegative nor alternating from nonpositive"
        reason = _MINOR_PATTERNS.get(self.verdict, reason)
        yield say("{}, so {} is {}.", reason, self.name, self.verdict.value)


@dataclass(frozen=True)
class Witnesses(Step):
    """The vectors that show a matrix to be indefinite, or to be no more than semidefinite."""

    factors: LDL
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        matrix = self.factors.matrix
        u, v = letter("upr", matrix), letter("vqs", matrix)
        up, down = self.factors.witness(1), self.factors.witness(-1)
        if up is not None and down is not None:
            yield say("Two vectors show it directly:")
            yield display(self._value(u, up, ">"), self._value(v, down, "<"))
        elif detail > Detail.BRIEF and (null := self.factors.witness(0)) is not None:
            yield say(
                "It is not definite, since ${A}{v} = 0$ for ${v} = {null}$.",
                A=self.name,
                v=v,
                null=inline(null),
            )

    def _value(self, v: Maths, vector: ImmutableMatrix, relation: str) -> Equation:
        value = quadratic_form(self.factors.matrix, vector)
        form = formula("{0}^T {1} {0} = {2} " + relation + " 0", v, self.name, value)
        return Equation(v, "=", formula('{}  "gives"  {}', inline(vector), form))


def _conclusion(noun: str, verdict: Definiteness, name: Maths) -> Sentence:
    return say("{}, so {} is {}.", _SIGNS[verdict].format(noun), name, verdict.value)


def _by_minors(factors: LDL, name: Maths) -> Step:
    matrix, verdict = factors.matrix, factors.verdict
    if 0 not in factors.signs:
        leading = leading_minors(matrix)
        if all(entry_sign(minor.value) for minor in leading):
            return MinorTest(matrix, leading, "leading", verdict, name)
    if verdict is Definiteness.INDEFINITE:
        if offending := _offending_minors(matrix):
            return MinorTest(matrix, offending, "offending", verdict, name)
    elif 2**matrix.rows - 1 <= _MOST_MINORS:
        return MinorTest(matrix, tuple(principal_minors(matrix)), "all", verdict, name)
    return MinorSums(matrix, verdict, name)


def _offending_minors(matrix: ImmutableMatrix) -> tuple[Minor, ...]:
    """A negative one of even order, or two of odd order with opposite signs, if soon found."""
    odd: dict[int, Minor] = {}
    for minor in islice(principal_minors(matrix), 10 * _MOST_MINORS):
        sign = entry_sign(minor.value)
        if len(minor.rows) % 2 == 0 and sign == -1:
            return (minor,)
        if len(minor.rows) % 2 and sign:
            odd.setdefault(sign, minor)
            if len(odd) == 2:
                return tuple(odd.values())
    return ()
