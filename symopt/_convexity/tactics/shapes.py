"""Functions and domains of particular shapes: maxima, norms, cones and equalities."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy
from sympy import Add, Expr, S, Symbol

from symopt._algebra import curvature
from symopt._algebra.conditions import (
    Condition,
    has_kinks,
    smooth_where,
)
from symopt._algebra.curvature import is_affine, occurring, slope
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.signs.proof import Effort
from symopt._algebra.zero import sign
from symopt._convexity.finding import Found, proofs_of, steps_of
from symopt._convexity.steps import links
from symopt._convexity.tactics.hessians import where_smooth
from symopt._model.certificates import convexity as rules

if TYPE_CHECKING:
    from symopt._convexity.search import Search


def by_needed_elimination(search: "Search", f: Expr, way: int) -> Found | None:
    """Substituting makes a function longer, so it comes first only if there is no way round it."""
    region = search.region
    if not region.elimination:
        return None
    loose = region.elsewhere(region.variables, [w for w in region.walls if w.relation != "="])
    is_needed = search.on(loose).is_refuted(f, way) or not loose.domain.samples()
    return by_elimination(search, f, way) if is_needed else None


def by_elimination(search: "Search", f: Expr, way: int) -> Found | None:
    region = search.region
    if not region.elimination:
        return None
    reduced = f.xreplace(region.elimination)
    if not (found := search.on(region.flattened).find(reduced, way)):
        return None
    step = links.Substitution(search.name or f, tuple(region.elimination.items()), reduced)
    pinned = (*found.pinned, *region.constant_forms)
    return Found(f, way, rules.Elimination(found.rule), (step, *found.steps), found.proofs, pinned)


def by_maximum(search: "Search", f: Expr, way: int) -> Found | None:
    if not isinstance(f, sympy.Max if way > 0 else sympy.Min):
        return None
    pieces = list(filter(None, (search.parts.piece(branch, way) for branch in f.args)))
    if len(pieces) < len(f.args):
        return None
    link = links.MaximumLink(search.name or f, way, all(piece.is_affine for piece in pieces))
    pinned = curvature.pinned_by_all([piece.pinned for piece in pieces], search.region.variables)
    rule = rules.Maximum(tuple(piece.piece for piece in pieces))
    return Found(f, way, rule, (*steps_of(pieces), link), proofs_of(pieces), tuple(pinned))


def by_norm(search: "Search", f: Expr, way: int) -> Found | None:
    if way < 0 or not (parts := _as_norm(f, search.region.variables)):
        return None
    power, entries = parts
    pieces = list(filter(None, (search.parts.piece(u, 1) for _, u in entries)))
    goals = [Condition(piece.function) for piece in pieces if not piece.is_affine]
    goals += [Condition(f), curvature.norm_identity(f, power, entries)]
    weights = tuple(weight for weight, _ in entries)
    signs = search.region.given.prove_all(map(Condition, weights), search.effort)
    if len(pieces) < len(entries) or signs is None or not (proofs := search.prove(goals)):
        return None
    link = links.NormLink(search.name or f, power, tuple(entries), all(p.is_affine for p in pieces))
    rule = rules.Norm(power, weights, tuple(piece.piece for piece in pieces))
    pinned = tuple(curvature.pinned_by_norm(power, entries, search.region.variables))
    proofs = (*signs, *proofs, *proofs_of(pieces))
    return Found(f, way, rule, (*steps_of(pieces), link), proofs, pinned)


def _as_norm(f: Expr, variables: Sequence[Symbol]) -> tuple[Expr, list[tuple[Expr, Expr]]] | None:
    """The power p, and the pairs (w, u) for which f^p is the sum of w |u|^p."""
    if isinstance(f, sympy.Abs):
        return S.One, [(S.One, f.args[0])]
    if not (f.is_Pow and f.exp.is_number and sign(f.exp) == 1 and sign(1 - f.exp) == 1):
        return None
    power, terms = 1 / f.exp, Add.make_args(f.base)
    entries = [_as_power(term, power, variables) for term in terms]
    if power == 2 and not all(is_affine(u, variables) and sign(w) == 1 for w, u in entries):
        own = occurring(f, variables)
        flat = [t for t in terms if t.is_polynomial(*own) and sympy.total_degree(t, *own) <= 2]
        if squares := _as_squares(Add(*flat), own):
            return power, [*squares, *(_as_power(t, power, own) for t in terms if t not in flat)]
    return power, entries


def _as_power(term: Expr, power: Expr, variables: Sequence[Symbol]) -> tuple[Expr, Expr]:
    weight, rest = term.as_independent(*variables, as_Add=False)
    base, exponent = rest.as_base_exp()
    if exponent == power:
        return weight, base.args[0] if isinstance(base, sympy.Abs) else base
    if exponent.is_even and not (exponent / power).is_even:
        base = sympy.Abs(base, evaluate=bool(base.is_polynomial()))
    return weight, base ** (exponent / power)


def _as_squares(quadratic: Expr, variables: Sequence[Symbol]) -> list[tuple[Expr, Expr]] | None:
    """A quadratic that is nowhere negative, as a weighted sum of squares of affine functions."""
    origin = dict.fromkeys(variables, S.Zero)
    H = curvature.second_derivatives(quadratic, tuple(variables))
    g = sympy.Matrix([slope(quadratic, x).xreplace(origin) for x in variables])
    last = g.T.row_join(sympy.Matrix([2 * quadratic.xreplace(origin)]))
    factors = ldl(sympy.Matrix(H).row_join(g).col_join(last) / 2)
    if not factors or -1 in factors.signs:
        return None
    forms = factors.lower.T * sympy.Matrix([*variables, 1])
    return [(d, form) for d, form in zip(factors.pivots, forms, strict=True) if d != 0]


def by_gauge(search: "Search", f: Expr, way: int) -> Found | None:
    """A root of a convex form, such as sqrt(x^4 + x^2 y^2 + y^4), is a power of a norm."""
    variables = search.region.variables
    degree = curvature.degree(f.base, variables) if f.is_Pow and way > 0 else None
    if not degree or sign(f.exp * degree - 1) not in (0, 1):
        return None
    cone = search.on(search.region.cone, search.region.cone.limits)
    goals = [curvature.euler_identity(f.base, variables, S(degree)), Condition(f.base)]
    if not (proofs := cone.prove([*smooth_where(f.base), *goals])) or not (
        base := cone.piece(f.base, 1)
    ):
        return None
    steps = (*base.steps, links.GaugeLink(search.name or f, f.base, degree, f.exp * degree))
    return Found(f, way, rules.Gauge(base.piece, S(degree), f.exp), steps, (*proofs, *base.proofs))


def by_perspective(search: "Search", f: Expr, way: int) -> Found | None:
    if has_kinks(f) or len(occurring(f, search.region.variables)) < 2:
        return None
    return where_smooth(search, f, lambda inner: _on_a_section(inner, f, way))


def _on_a_section(search: "Search", f: Expr, way: int) -> Found | None:
    cone, variables = search.on(search.region.cone), occurring(f, search.region.variables)
    s = next((x for x in reversed(variables) if cone.prove([Condition(x, ">")])), None)
    euler = curvature.euler_identity(f, variables, S.One)
    if s is None or not (proofs := cone.prove([euler, Condition(s, ">"), *smooth_where(f)])):
        return None
    section, sliced = cone.region.section(s), f.xreplace({s: S.One})
    if not (found := search.on(section, section.limits).find(sliced, way)):
        return None
    steps = (*found.steps, links.PerspectiveLink(search.name or f, way, s, sliced))
    return Found(f, way, rules.Perspective(s, found.rule), steps, (*proofs, *found.proofs))


def by_midpoints(search: "Search", f: Expr, way: int) -> Found | None:
    """The definition itself, which z3 can decide for a piecewise polynomial of low degree."""
    is_algebraic = all(
        isinstance(part, sympy.Abs | sympy.Max | sympy.Min) for part in f.atoms(sympy.Function)
    )
    if search.effort < Effort.FULL or not has_kinks(f) or not is_algebraic:
        return None
    pairs, first, second, _ = search.region.pairs
    if not (proof := pairs.nonnegative(way * curvature.chord_excess(f, first, second))):
        return None
    link = links.MidpointsLink(search.name or f, way, bool(proof.trusted))
    return Found(f, way, rules.Midpoints(), (link,), (proof,))
