"""Convexity from the Hessian: by its eigenvalues, its principal minors, or its pivots."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy
from sympy import Dummy, Expr, ImmutableMatrix, Mul, Symbol

from symopt._algebra import curvature
from symopt._algebra.conditions import (
    Condition,
    defined_where,
    has_kinks,
    is_continuous,
    smooth_where,
)
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.normal import factored
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort, Proof
from symopt._algebra.zero import sign
from symopt._calculus.derivatives import Gradient, Hessian
from symopt._convexity.finding import Found
from symopt._convexity.steps.hessians import ByContinuity, HessianLink, HessianTest, Signed
from symopt._convexity.steps.wording import SHAPE
from symopt._matrices.notation import letter
from symopt._matrices.sign_tests import definiteness_steps
from symopt._model.blocks import say, series
from symopt._model.certificates import convexity as rules
from symopt._model.maths import Maths
from symopt._model.steps import Remark, Step

if TYPE_CHECKING:
    from symopt._convexity.search import Search

_SHORT_ENTRY = 14  # operations in a factored entry that a reader takes in at a glance
_MOST_FOR_MINORS = 4
_MOST_SHOWN = 8


def by_short_hessian(search: "Search", f: Expr, way: int) -> Found | None:
    """The course's own argument comes first, wherever it is no longer than any other."""
    variables = curvature.occurring(f, search.region.variables)
    if has_kinks(f) or (len(variables) > 3 and curvature.degree(f, variables) != 2):
        return None
    H = curvature.second_derivatives(f, variables)
    if not search.region.is_constant(H):
        size = max(sympy.count_ops(factored(entry)) for entry in H)
        if search.name is None and (len(variables) > 1 or size > _SHORT_ENTRY / 2):
            return None
        if size > _SHORT_ENTRY or (H.rows > 2 and not curvature.is_diagonal(H)):
            return None
    return by_hessian(search, f, way)


def by_hessian(search: "Search", f: Expr, way: int) -> Found | None:
    return None if has_kinks(f) else where_smooth(search, f, lambda inner: _tested(inner, f, way))


def where_smooth(
    search: "Search", f: Expr, tactic: Callable[["Search"], Found | None]
) -> Found | None:
    """Use the tactic on the region or, if the function is not smooth at the edge, inside it."""
    region = search.region
    if (smooth := search.prove(smooth_where(f))) is not None:
        found = tactic(search)
        return found and replace(found, proofs=(*smooth, *found.proofs))
    inner = search.on(region.interior, [c.opened() for c in search.where] or None)
    if not is_continuous(f) or (smooth := inner.prove(smooth_where(f))) is None:
        return None
    point, inside = next(points_of(inner.region), (None, ()))
    if point is None or not (found := tactic(inner)):
        return None
    rule = rules.Interior(tuple(point.values()), found.rule)
    steps = (*found.steps, ByContinuity(search.name or f, found.way))
    pinned = found.pinned if region.keeps_strictness(f) else ()
    return Found(f, found.way, rule, steps, (*smooth, *inside, *found.proofs), pinned)


def points_of(region: Region) -> Iterator[tuple[dict[Symbol, Expr], tuple[Proof, ...]]]:
    """Round points that are in the region whatever the parameters are, with the proofs."""
    for point in region.round_points():
        if (proofs := region.contains(point, Effort.ALGEBRA)) is not None:
            yield point, proofs


def derivative_steps(f: Expr, variables: tuple[Symbol, ...], name: Maths) -> tuple[Step, ...]:
    if len(variables) > _MOST_SHOWN:
        order = series(variables) if len(variables) < 2 * _MOST_SHOWN else "the variables"
        return (Remark(say("Let {} be the Hessian with respect to {}.", hessian_letter(f), order)),)
    return Gradient.of(f, variables, name), Hessian.of(f, variables, name, hessian_letter(f))


def hessian_letter(f: Expr) -> Symbol:
    return letter("HQM", f)


def _tested(search: "Search", f: Expr, way: int) -> Found | None:
    variables = curvature.occurring(f, search.region.variables)
    H = way * curvature.second_derivatives(f, variables)
    tests = (
        (_by_eigenvalues, _by_pivots, _by_minors) if H.rows > 2 else (_by_eigenvalues, _by_minors)
    )
    is_constant = not H.free_symbols and not curvature.is_diagonal(H)
    attempts = (test(search, H, way) for test in ([_by_pivots] if is_constant else tests))
    if not (result := next(filter(None, attempts), None)):
        return None
    rule, proofs = result
    deciding = proofs[-1:] if rule.test == "minors" else proofs
    strict = search.prove(proof.condition.opened() for proof in deciding)
    if strict:
        rule, proofs = replace(rule, definite=True), (*proofs[: -len(strict)], *strict)
    rule, pinned = _with_pins(search.region, rule, H, variables)
    turned = way if rule.test == "eigenvalues" else 1
    signs = tuple(Signed.of(p, search.region.domain, turned, rule.definite) for p in proofs)
    if search.name is None:
        link = HessianLink(f, way, search.where, rule.test, signs)
        return Found(f, way, rule, (link,), proofs, pinned)
    steps, name = derivative_steps(f, variables, search.name), hessian_letter(f)
    if not H.free_symbols and H.rows > 1 and (factors := ldl(way * H)):
        steps += definiteness_steps(factors, name)
    else:
        matrix = next((step.matrix for step in steps if isinstance(step, Hessian)), way * H)
        steps += (HessianTest(matrix, name, way, rule.test, rule.definite, signs),)
    steps += (Remark(say("Hence {} is {}.", search.name, SHAPE[way])),)
    return Found(f, way, rule, steps, proofs, pinned)


Tested = tuple[rules.Hessian, tuple[Proof, ...]] | None


def _by_eigenvalues(search: "Search", H: ImmutableMatrix, way: int) -> Tested:
    values = list(H.diagonal()) if curvature.is_diagonal(H) else None
    if values is None and search.name is not None and H.rows <= 3:
        values = _rational_eigenvalues(H)
    if (
        values is None
        or search.region.domain.prove_all(defined_where(*values), Effort.ALGEBRA) is None
    ):
        return None
    proofs = search.prove(map(Condition, values))
    return (
        (rules.Hessian("eigenvalues", tuple(way * v for v in values)), proofs) if proofs else None
    )


def _rational_eigenvalues(H: ImmutableMatrix) -> list[Expr] | None:
    """The eigenvalues, if the characteristic polynomial splits into linear factors."""
    λ, values = Dummy(real=True), []
    for factor in Mul.make_args(curvature.characteristic(H, λ)):
        base, times = factor.as_base_exp()
        if base.has(λ):
            if (leading := base.diff(λ)).has(λ):
                return None
            values += [factored(-base.xreplace({λ: sympy.S.Zero}) / leading)] * int(times)
    return sorted(values, key=sympy.count_ops) if len(values) == H.rows else None


def _by_minors(search: "Search", H: ImmutableMatrix, way: int) -> Tested:
    if H.rows > _MOST_FOR_MINORS or curvature.is_diagonal(H):
        return None
    proofs = search.prove(
        Condition(curvature.minor(H, r)) for r in curvature.principal_rows(H.rows)
    )
    return (rules.Hessian("minors"), proofs) if proofs else None


def _by_pivots(search: "Search", H: ImmutableMatrix, way: int) -> Tested:
    proofs = search.prove(curvature.pivot_conditions(H))
    return (rules.Hessian("pivots"), proofs) if proofs else None


def _with_pins(
    region: Region, rule: rules.Hessian, H: ImmutableMatrix, variables: tuple[Symbol, ...]
) -> tuple[rules.Hessian, tuple[Expr, ...]]:
    """The forms that must be constant where the function is affine, and what shows them."""
    if rule.definite:
        return rule, variables
    if not H.free_symbols:
        return rule, tuple(H * ImmutableMatrix(variables))
    if curvature.is_diagonal(H) or not region.limits:
        for point, _ in points_of(region):
            at = H.xreplace(point)
            if curvature.is_diagonal(H):
                pinned = tuple(x for j, x in enumerate(variables) if sign(at[j, j]))
                if len(pinned) == sum(entry != 0 for entry in H.diagonal()):
                    return replace(rule, curved_at=tuple(point.values())), pinned
            elif H.rows <= _MOST_SHOWN and sign(curvature.minor(at, tuple(range(H.rows)))):
                return replace(rule, curved_at=tuple(point.values())), variables
    return rule, ()
