"""Convexity of a function that is made of smooth pieces side by side, from their slopes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, Mul, S, Symbol

from symopt._algebra.conditions import Condition, has_kinks, is_continuous, kinks, subexpressions
from symopt._algebra.curvature import is_affine, occurring, pinned_by_all, slope
from symopt._algebra.normal import expanded, factored
from symopt._algebra.region import Region
from symopt._algebra.signs.bounds import eliminate_equalities
from symopt._algebra.signs.proof import Effort, Proof
from symopt._algebra.signs.solved import in_order, real_roots
from symopt._algebra.zero import sign, sign_at
from symopt._convexity.finding import Found, proofs_of, steps_of
from symopt._convexity.steps.links import SlopesLink
from symopt._model.certificates.convexity import Slopes

if TYPE_CHECKING:
    from symopt._convexity.search import Search

_MOST_KINKS = 12


def by_slopes(search: "Search", f: Expr, way: int) -> Found | None:
    """In several variables, the kinks must be parallel hyperplanes."""
    region, form = search.region, _form(search.region, f)
    if form is None or not is_continuous(f) or not (marks := _marks(region, f, form)):
        return None
    pieces, proofs, slopes = list[Found](), list[Proof](), []
    for part in region.between(form, marks):
        inner = search.on(part, [wall for wall in part.walls if wall not in region.walls])
        branch = part.domain.simplify(f)
        branch = min(branch, expanded(branch), key=sympy.count_ops)
        found = None if has_kinks(branch) else inner.piece(branch, way)
        if not found or not (same := inner.equal(f, branch)):
            return None
        pieces.append(found)
        proofs += same
    branches = tuple(piece.function for piece in pieces)
    for mark, (left, right) in zip(marks, pairwise(branches), strict=True):
        if (rises := region.bends_up(form, mark, way * left, way * right, search.effort)) is None:
            return None
        slopes.append((_slope_at(left, form, mark, region), _slope_at(right, form, mark, region)))
        proofs += rises
    link = SlopesLink(search.name or f, way, form, tuple(marks), branches, tuple(slopes))
    rule = Slopes(form, tuple(marks), tuple(piece.piece for piece in pieces))
    pinned = tuple(pinned_by_all([piece.pinned for piece in pieces], region.variables))
    return Found(f, way, rule, (*steps_of(pieces), link), (*proofs, *proofs_of(pieces)), pinned)


def _slope_at(branch: Expr, form: Expr, mark: Expr, region: Region) -> Expr:
    """The rate of change with the form, as its last variable crosses the kink."""
    on_crease = eliminate_equalities([Condition(form - mark, "=")], region.variables)
    (x,) = on_crease
    return factored((slope(branch, x) / slope(form, x)).xreplace(on_crease))


def _switches(f: Expr) -> Iterator[Expr]:
    """The innermost expressions at whose zeros the formula changes."""
    return (u for part in subexpressions(f) for u in kinks(part) if not has_kinks(u))


def _form(region: Region, f: Expr) -> Expr | None:
    """The one variable, or else the linear part of the first kink."""
    if len(variables := occurring(f, region.variables)) == 1:
        return variables[0]
    linear = next(_switches(f), S.Zero).as_independent(*variables, as_Add=True)[1]
    is_linear = is_affine(linear, variables) and linear.free_symbols <= set(variables)
    return linear if is_linear and linear != 0 else None


def _marks(region: Region, f: Expr, form: Expr) -> list[Expr] | None:
    """The values of the form at which the formula changes. Inner kinks are found before outer."""
    marks: list[Expr] = []
    t = sympy.Dummy(real=True)
    in_terms_of_t = eliminate_equalities([Condition(form - t, "=")], region.variables)
    for _ in range(_MOST_KINKS):
        found = []
        for part in region.between(form, marks):
            switches = (
                expanded(u.xreplace(in_terms_of_t)) for u in _switches(part.domain.simplify(f))
            )
            roots = (root for u in switches if u.free_symbols == {t} for root in _zeros(u, t))
            found += [
                r for r in roots if not part.domain.signed(form - r, Effort.GLANCE, strict=False)
            ]
        if not found:
            return marks
        if (ordered := in_order([*marks, *found])) is None or len(ordered) > _MOST_KINKS:
            return None
        marks = ordered
    return None


def _zeros(u: Expr, x: Symbol) -> list[Expr]:
    """Those of a polynomial, or of a polynomial in the root, exponential or logarithm of x."""
    inverses = {sympy.exp(x): sympy.log(x), sympy.log(x): sympy.exp(x), sympy.sqrt(x): x**2}
    candidates = [S.Zero, S.One, S.NegativeOne]
    for factor in Mul.make_args(factored(u)):
        candidates += real_roots(factor, x) or []
        for g, inverse in inverses.items():
            roots = real_roots(factor.xreplace({g: x}), x) if factor.has(g) else None
            candidates += [inverse.xreplace({x: root}) for root in roots or ()]
    return [c for c in candidates if sign(c) is not None and sign_at(u, {x: c}) == 0]
