"""The steps from a matrix to its eigenvalues, for any derivation that needs them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import sympy
from sympy import Expr, ImmutableMatrix, Poly, Symbol

from symopt._algebra.matrices.entries import tidy
from symopt._algebra.matrices.spectrum import RootsOf, Spectrum
from symopt._matrices.notation import (
    Rows,
    bars,
    cofactor_sum,
    cross_products,
    emptiest_line,
    product,
    without,
)
from symopt._model.blocks import Block, Equation, Sentence, display, say, series
from symopt._model.maths import Approx, Combination, Frac, Maths, Rounded, formula, joined
from symopt._model.steps import Detail, Step

_LARGEST_SHOWN = 6  # the order above which det(A - λI) is not written out


@dataclass(frozen=True)
class CharacteristicPolynomial(Step):
    """det(A - λI): written out, expanded and factored."""

    matrix: ImmutableMatrix
    spectrum: Spectrum
    name: Maths

    def explain(self, detail: Detail) -> Iterator[Block]:
        λ, size = self.spectrum.variable, self.matrix.rows
        rows = [
            [_less(a, λ) if i == j else a for j, a in enumerate(line)]
            for i, line in enumerate(self.matrix.tolist())
        ]
        triangular = self.matrix.is_upper or self.matrix.is_lower
        forms: list[Maths] = []
        how = "The characteristic polynomial is"
        if detail > Detail.BRIEF and 1 < size <= _LARGEST_SHOWN:
            forms.append(bars(rows))
            if triangular:
                how = "The matrix is triangular, so its characteristic polynomial is"
                forms.append(product(rows[i][i] for i in range(size)))
            elif size == 2:
                forms.append(cross_products(rows))
            elif size == 3:
                line, expansion = _expansion(rows)
                how = f"Expanding along {line} gives the characteristic polynomial"
                forms.append(expansion)
        forms.append(descending(Poly(self.spectrum.polynomial, λ)))
        factors = self.spectrum.factors
        if not triangular and (len(factors) > 1 or factors[0].multiplicity > 1):
            forms.append(self._factored())
        yield say("{}", how)
        left = formula("det({} − {}I)", self.name, λ)
        rows_shown = (Equation("" if k else left, "=", f) for k, f in enumerate(forms))
        yield display(*rows_shown, numbered=True)

    def _factored(self) -> Maths:
        scale = sympy.Integer(-1) ** self.matrix.rows
        powers: list[Maths] = []
        for factor in self.spectrum.factors:
            q, power = factor.polynomial, factor.multiplicity
            scale /= q.LC() ** power
            base = q.gen if q.as_expr() == q.gen else formula("({})", descending(q))
            powers.append(formula("{}^{}", base, power) if power > 1 else base)
        return Combination(((tidy(scale), joined(powers, "")),))


@dataclass(frozen=True)
class Eigenvalues(Step):
    """The roots of the characteristic polynomial."""

    spectrum: Spectrum

    def explain(self, detail: Detail) -> Iterator[Block]:
        λ, factors = self.spectrum.variable, self.spectrum.factors
        if self.spectrum.in_radicals:
            quadratic = any(factor.polynomial.degree() > 1 for factor in factors)
            lead = "By the quadratic formula, the" if quadratic else "Its roots, the"
            yield say("{} eigenvalues{} are {}.", lead, "" if quadratic else ",", self._listed())
            return
        index = count(1)
        for factor in factors:
            q = descending(factor.polynomial)
            values = series(
                _counted(formula("{}_{}{}", λ, next(index), value), factor.multiplicity)
                for value in _values(factor)
            )
            if factor.in_radicals:
                yield say("The factor {} gives {}.", q, values)
            elif values.parts:
                yield say("The roots of {} have no short form in radicals: {}.", q, values)
            else:
                yield say("The roots of {} are eigenvalues with no short form in radicals.", q)

    def _listed(self) -> Sentence:
        values = self.spectrum.eigenvalues or ()
        stated = []
        for value in dict.fromkeys(values):
            places = [k + 1 for k, other in enumerate(values) if other == value]
            names = [formula("{}_{}", self.spectrum.variable, k) for k in places]
            stated.append(joined([*names, exactly(value)], " = "))
        return series(stated)


def descending(polynomial: Poly) -> Combination:
    """A polynomial in one variable, from its highest power down."""
    x = polynomial.gen
    return Combination(tuple((c, x**k if k else None) for (k,), c in polynomial.terms()))


def exactly(root: Expr) -> Maths:
    """A number with its decimal, or a formula over one denominator."""
    top, bottom = sympy.fraction(sympy.together(root))
    return Frac(top, bottom) if root.free_symbols and root.is_Add and bottom != 1 else Approx(root)


def decimal(number: Expr) -> Maths:
    """A real or complex number, rounded."""
    real, imaginary = number.as_real_imag()
    if imaginary == 0:
        return Rounded(real)
    template = "{} + {}i" if imaginary > 0 else "{} − {}i"
    return formula(template, Rounded(real), Rounded(abs(imaginary)))


def _values(factor: RootsOf) -> list[Maths]:
    if factor.in_radicals:
        return [formula("= {}", exactly(root)) for root in factor.roots]
    return [formula("≈ {}", decimal(root)) for root in factor.decimals()]


def _counted(value: Maths, multiplicity: int) -> Sentence:
    times = {1: "", 2: " (twice)"}.get(multiplicity, f" ({multiplicity} times)")
    return say("{}{}", value, times)


def _less(entry: Expr, λ: Symbol) -> Maths:
    if entry == 0:
        return -λ
    return Combination((*((term, None) for term in sympy.Add.make_args(entry)), (-1, λ)))


def _expansion(rows: Rows) -> tuple[str, Maths]:
    line, places = emptiest_line(rows)
    return line, cofactor_sum(rows, places, (bars(without(rows, *place)) for place in places))
