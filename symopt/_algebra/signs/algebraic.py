"""Signs that algebra brings out: factors, squares, roots and coefficients."""

from fractions import Fraction
from typing import TYPE_CHECKING

import sympy
from sympy import Add, Dummy, Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.intervals import Interval
from symopt._algebra.normal import expanded, factored
from symopt._algebra.signs.bounds import round_values
from symopt._algebra.signs.inverses import undone
from symopt._algebra.signs.proof import Effort, Proof, Reason
from symopt._model.numbers import to_sympy

if TYPE_CHECKING:
    from symopt._algebra.signs.domain import Domain

_LARGEST_DEGREE = 60
_MOST_TERMS = 120


def by_factoring(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    return _through(domain, goal, factored(domain.simplify(goal.expression)), effort)


def _through(domain: "Domain", goal: Condition, equal: Expr, effort: Effort) -> Proof | None:
    if equal == goal.expression:
        return None
    proof = domain.prove(Condition(equal, goal.relation), effort)
    return Proof(goal, Reason.REWRITTEN, (proof,), equal) if proof else None


def by_clearing_factors(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """The factors whose signs vary may be, taken together, one of the constraints."""
    if not goal.expression.is_Mul or not domain.facts:
        return None
    proof = domain.prove(domain.cleared(goal), Effort.GLANCE)
    return Proof(goal, Reason.FORM, (proof,)) if proof else None


def by_completing_the_square(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """A quadratic, in any number of variables, as a sum of squares and an affine rest."""
    rest, squares = goal.expression, []
    if not _is_polynomial(rest, degree=2):
        return None
    for x in sorted(rest.free_symbols, key=str):
        a, b = rest.coeff(x, 2), rest.coeff(x, 1)
        if a.is_number and a.is_positive:
            squares.append(a * expanded(x + b / (2 * a)) ** 2)
            rest = sympy.expand(rest - squares[-1])
    total = Add(*squares, rest)
    proof = domain.prove(Condition(total, goal.relation), Effort.GLANCE)
    return Proof(goal, Reason.REWRITTEN, (proof,), total) if proof else None


def by_squaring(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """a - b, where a >= 0 and one of the two is a root: it is enough that a^2 exceeds b^2."""
    rooted, plain = sympy.sift(Add.make_args(goal.expression), _has_a_root, binary=True)
    if len(rooted) != 1 or not plain:
        return None
    for a, b in ((rooted[0], Add(*plain)), (Add(*plain), rooted[0])):
        squares = Condition(expanded(a**2 - b**2), goal.relation)
        if parts := domain.prove_all([Condition(a), squares], effort):
            return Proof(goal, Reason.SQUARES, parts)
    return None


def by_undoing(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """log u <= c from u <= exp(c), and the like."""
    parts = None if (plain := undone(goal)) == (goal,) else domain.prove_all(plain, effort)
    return Proof(goal, Reason.FORM, parts) if parts else None


def _has_a_root(term: Expr) -> bool:
    factors = [factor for factor in sympy.Mul.make_args(term) if not factor.is_number]
    return any(isinstance(f, sympy.Abs) or (f.is_Pow and f.exp == sympy.S.Half) for f in factors)


def by_counting_roots(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    expression = goal.expression
    if len(expression.free_symbols) != 1 or not _is_polynomial(expression, _LARGEST_DEGREE):
        return None
    (x,) = expression.free_symbols
    polynomial, interval = sympy.Poly(expression, x), domain.box.get(x, Interval())
    if not (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
        return None
    ends = [
        to_sympy(e) if isinstance(e, Fraction) else None for e in (interval.lower, interval.upper)
    ]
    if polynomial.count_roots(*ends) or polynomial.eval(to_sympy(round_values(interval)[0])) <= 0:
        return None
    return Proof(goal, Reason.NO_ROOT)


def by_coefficients(domain: "Domain", goal: Condition, effort: Effort) -> Proof | None:
    """Measure each variable from a bound; then no term may be negative."""
    if not _is_polynomial(goal.expression, degree=12):
        return None
    for relative in (False, True):
        expression, facts = goal.expression, list(domain.facts)
        for x in sorted(expression.free_symbols, key=str):
            inner = domain.other(facts)
            for bound in inner.bounds:
                if bound.variable == x and bound.value.is_number != relative and bound.value != 0:
                    shift = {x: bound.value + bound.direction * _distance(x)}
                    expression = expression.xreplace(shift)
                    facts = [f.at(shift) for f in facts]
                    break
        shifted = Condition(expanded(expression), goal.relation)
        if expression != goal.expression and domain.other(facts).prove(shifted, Effort.GLANCE):
            return Proof(goal, Reason.COEFFICIENTS)
    return None


def _distance(x: Symbol) -> Symbol:
    return Dummy(x.name, real=True)


def _is_polynomial(expression: Expr, degree: int) -> bool:
    """Whether it is a short sum of monomials, multiplied out, of at most that degree."""
    if not expression.is_Add or len(expression.args) > _MOST_TERMS:
        return False
    for term in expression.args:
        powers = [f.as_base_exp() for f in sympy.Mul.make_args(term) if not f.is_number]
        if not all(base.is_Symbol and k.is_Integer and k > 0 for base, k in powers):
            return False
        if sum(k for _, k in powers) > degree:
            return False
    return True
