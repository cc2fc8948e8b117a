"""What the Hessian shows, and why each of its signs holds."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr, ImmutableMatrix, Mul

from symopt._algebra.conditions import Condition
from symopt._algebra.curvature import is_diagonal, principal_rows
from symopt._algebra.normal import factored
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort, Proof, Reason
from symopt._convexity.steps.links import Link
from symopt._convexity.steps.wording import SHAPE, for_values
from symopt._matrices.notation import letter
from symopt._model.blocks import Block, Equation, Items, Sentence, display, say, series
from symopt._model.maths import Combination, Maths, equals, formula, joined
from symopt._model.names import symbol, unused
from symopt._model.steps import Detail, Step

_LONGEST_INLINE = 40  # operations
_LONGEST_DISPLAYED = 150
_DEEP = (Reason.Z3, Reason.MONOTONE, Reason.SUBDIVISION)
_REASONS = {  # from the deepest to the plainest
    Reason.Z3: "the decision procedure z3",
    Reason.MONOTONE: "differentiation",
    Reason.INVERTED: "putting the reciprocal for the variable",
    Reason.SUBDIVISION: "interval arithmetic on pieces of the domain",
    Reason.COEFFICIENTS: "measuring each variable from its bound, after which no term is negative",
    Reason.SQUARES: "comparing squares",
    Reason.NO_ROOT: "counting real roots",
    Reason.BOUNDS: "the bounds on the variables",
    Reason.GIVEN: "the constraints",
}


@dataclass(frozen=True)
class Signed:
    """A quantity in the form that shows its sign."""

    form: Expr
    relation: str  # to zero
    proof: Proof

    @classmethod
    def of(cls, proof: Proof, domain: Domain, way: int, definite: bool) -> "Signed":
        """`way` times the expression of the proof, which a definite matrix keeps from zero."""
        form, inner = proof.condition.expression, proof
        if inner.reason is not Reason.REWRITTEN:
            form = min(factored(form), form, key=sympy.count_ops)
        while inner.reason is Reason.REWRITTEN and inner.parts:
            form, inner = inner.detail, inner.parts[0]
        strict = definite or proof.condition.relation == ">" or (form.is_number and form != 0)
        relation = (">" if strict else "≥") if way > 0 else "<" if strict else "≤"
        return cls(_with_positive_factors(way * form, domain), relation, proof)

    @property
    def maths(self) -> Maths:
        if self.form == 0:
            return self.form
        return formula("{} " + self.relation + " 0", self.form)


def _with_positive_factors(product: Expr, domain: Domain) -> Expr:
    """With (1 - x) in place of -(x - 1), where x <= 1."""
    factors = []
    for factor in Mul.make_args(product):
        base, power = factor.as_base_exp()
        is_turned = base.is_Add and power.is_Integer and domain.nonnegative(-base, Effort.GLANCE)
        factors += [(-base) ** power, (-1) ** power] if is_turned else [factor]
    return Mul(*factors) if product.is_Mul else product


def _grounds(signs: tuple[Signed, ...]) -> Sentence | None:
    """What the signs follow from, if that is not plain to see."""
    used = {part.reason for signed in signs for part in signed.proof.walk()}
    reasons = [words for reason, words in _REASONS.items() if reason in used]
    return series(reasons) if reasons else None


def _derivative_arguments(signs: tuple[Signed, ...]) -> list[Sentence]:
    """Each use of monotonicity, the innermost first."""
    sentences = []
    proofs = [part for signed in signs for part in signed.proof.walk()]
    for proof in dict.fromkeys(reversed(proofs)):
        if proof.reason is Reason.MONOTONE:
            start, *slopes = (part.condition.expression for part in proof.parts)
            sentences.append(
                say(
                    "${} ≥ 0$: it is {} at {}, and grows away from there{}.",
                    proof.condition.expression,
                    factored(start),
                    equals(proof.detail, proof.anchor),
                    say(" at the rate {}", series(slopes, "or")) if slopes else "",
                )
            )
    return sentences


@dataclass(frozen=True)
class HessianTest(Step):
    """A Hessian that varies from point to point, and is semidefinite at each."""

    matrix: ImmutableMatrix
    letter: Maths
    way: int
    test: str
    definite: bool
    signs: tuple[Signed, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        side, (first, *others) = "positive" if self.way > 0 else "negative", self.signs
        if not others and first.form == self.matrix[0]:
            never = "never negative" if self.way > 0 else "never positive"
            yield say("It is {}.", f"always {side}" if self.definite else never)
        else:
            yield from self._eigenvalues() if self.test == "eigenvalues" else self._determinants()
        if grounds := _grounds(self.signs):
            yield say("The {} from {}.", "signs follow" if others else "sign follows", grounds)
        if detail > Detail.BRIEF and (arguments := _derivative_arguments(self.signs)):
            yield Items(tuple(arguments))
        if others:
            kind = "definite" if self.definite else "semidefinite"
            yield say("So {} is {} {} throughout.", self.letter, side, kind)

    def _eigenvalues(self) -> Iterator[Block]:
        λ = symbol(unused("lambda", {x.name for x in self.matrix.free_symbols}))
        names: list[Maths] = [formula("{}_{}", λ, k + 1) for k in range(len(self.signs))]
        if self.matrix.rows == 1:
            names = [self.letter]
            yield say("It keeps one sign:")
        elif is_diagonal(self.matrix):
            yield say("It is diagonal, so its eigenvalues are the entries on the diagonal:")
        else:
            yield say("The characteristic polynomial factors:")
            factors = [
                λ if s.form == 0 else formula("({})", Combination(((1, λ), (-s.form, None))))
                for s in self.signs
            ]
            product = Combination((((-1) ** self.matrix.rows, joined(factors, "")),))
            yield display(Equation(formula("det({} − {}I)", self.letter, λ), "=", product))
            yield say("Its roots, the eigenvalues, are")
        yield self._rows(names)

    def _determinants(self) -> Iterator[Block]:
        matrix = self.letter if self.way > 0 else formula("−{}", self.letter)
        if self.test == "minors":
            yield say("No eigenvalue of {} is negative if no principal minor is. They are", matrix)
            places = (
                joined((i + 1 for i in rows), ",") for rows in principal_rows(self.matrix.rows)
            )
            yield self._rows([formula("Δ_{}", place) for place in places])
        else:
            yield say("The eigenvalues of {} have the signs of its pivots.", matrix)
            yield say("Symmetric elimination gives")
            d = letter("dpe", self.matrix)
            yield self._rows([formula("{}_{}", d, k + 1) for k in range(len(self.signs))])

    def _rows(self, names: list[Maths]) -> Block:
        rows = (
            Equation(name, "=", signed.maths)
            if sympy.count_ops(signed.form) <= _LONGEST_DISPLAYED
            else Equation(name, signed.relation, 0, "too long to print")
            for name, signed in zip(names, self.signs, strict=True)
        )
        return display(*rows)


@dataclass(frozen=True)
class HessianLink(Link):
    """The same for a piece of the function, in one sentence."""

    function: Expr
    way: int
    where: tuple[Condition, ...]
    test: str
    signs: tuple[Signed, ...]

    def sentence(self) -> Sentence:
        values = series(signed.maths for signed in self.signs)
        negated = "minus " if self.way < 0 and self.test != "eigenvalues" else ""
        noun = "principal minors" if self.test == "minors" else self.test
        if sum(sympy.count_ops(signed.form) for signed in self.signs) > 2 * _LONGEST_INLINE:
            side = "nonpositive" if self.way < 0 and not negated else "nonnegative"
            reason = say("the {} of {}its Hessian are {}", noun, negated, side)
        elif len(self.signs) == 1:
            reason = say("its second derivative is {}", values)
        else:
            reason = say("{}its Hessian has the {} {}", negated, noun, values)
        deep = tuple(s for s in self.signs if any(p.reason in _DEEP for p in s.proof.walk()))
        grounds = say(" (by {})", found) if (found := _grounds(deep)) else ""
        claim = say("{} is {}{}", self.function, SHAPE[self.way], for_values(self.where))
        parts = [say("{}, since {}{}.", claim, reason, grounds), *_derivative_arguments(self.signs)]
        return say(" ".join(["{}"] * len(parts)), *parts)


@dataclass(frozen=True)
class ByContinuity(Link):
    name: Maths
    way: int

    def sentence(self) -> Sentence:
        return say(
            "That holds inside the domain, and by continuity {} is {} up to the boundary.",
            self.name,
            SHAPE[self.way],
        )
