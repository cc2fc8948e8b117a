"""Convexity of h(g_1, ..., g_k) from that of h and the g_i, and from the monotonicity of h.

There is no table of known functions: the outer function is proved convex like any other.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symopt._algebra.conditions import Comparison, Condition, is_continuous, subexpressions
from symopt._algebra.curvature import is_affine, occurring, pinned_through
from symopt._algebra.intervals import span
from symopt._algebra.signs.proof import Proof
from symopt._convexity.finding import Found, proofs_of, steps_of
from symopt._convexity.steps.links import CompositionLink, Inner
from symopt._model.certificates import convexity as rules
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy

if TYPE_CHECKING:
    from symopt._convexity.search import Search

Split: TypeAlias = tuple[Expr, dict[Symbol, Expr]]  # the outer function; what its arguments mean

_MOST_SPLITS = 8
_RELATIONS: tuple[Comparison, ...] = (">", ">=")


def by_composition(search: "Search", f: Expr, way: int) -> Found | None:
    if not is_continuous(f):
        return None
    for outer, inner in islice(_splits(search, f), _MOST_SPLITS):
        if all(g.is_Symbol for g in inner.values()) or is_affine(outer, list(inner)):
            continue
        for walls in _ranges(search, outer, inner):
            if found := _composed(search, f, way, outer, inner, walls):
                return found
    return None


def _composed(
    search: "Search",
    f: Expr,
    way: int,
    outer: Expr,
    inner: dict[Symbol, Expr],
    walls: tuple[Condition, ...],
) -> Found | None:
    box = search.on(search.region.elsewhere(list(inner), walls), where=walls)
    pieces, proofs = {}, list(search.prove(wall.at(inner) for wall in walls) or ())
    if not (own := box.piece(outer, way)):
        return None
    for t, g in inner.items():
        if not (result := _monotone_piece(search, box, outer, way, t, g)):
            return None
        pieces[t] = result[0]
        proofs += result[1]
    if not (same := search.equal(f, outer.xreplace(inner))):
        return None
    ranges = tuple(wall.constraint() for wall in walls)
    parts = [own, *pieces.values()]
    rule = rules.Composition(
        outer, tuple(inner), ranges, own.rule, tuple(p.piece for p in parts[1:])
    )
    roles = tuple(Inner(t, piece.function, piece.bend) for t, piece in pieces.items())
    link = CompositionLink(search.name or f, way, outer, roles, walls)
    inside = {t: piece.pinned for t, piece in pieces.items()}
    pinned = pinned_through(own.pinned, inner, inside, search.region.variables)
    steps = (*steps_of(parts[1:]), *own.steps, link)
    return Found(f, way, rule, steps, (*same, *proofs, *proofs_of(parts)), tuple(pinned))


def _monotone_piece(
    search: "Search", box: "Search", outer: Expr, way: int, t: Symbol, g: Expr
) -> tuple[Found, tuple[Proof, ...]] | None:
    if is_affine(g, search.region.variables):
        return (found, ()) if (found := search.parts.piece(g, way)) else None
    for direction in (1, -1):
        rising = box.region.rising(outer, t, direction, search.effort)
        if rising is not None and (found := search.parts.piece(g, way * direction)):
            return found, rising
    return None


def _splits(search: "Search", f: Expr) -> Iterator[Split]:
    """Ways to see the function as a composition, those with the simplest outer function first."""
    variables = search.region.variables
    taken = {*f.free_symbols, *search.region.domain.variables, *variables}
    stems = {x.name.partition("_")[0].rstrip("0123456789") for x in taken}
    stem = next(s for s in (*"tsuvw", *("t" * k for k in range(2, len(stems)))) if s not in stems)
    t, seen, own = symbol(stem), set(), occurring(f, variables)
    for g in reversed(list(subexpressions(f))):
        for core in (g, _varying(g, variables)) if g.is_Add else (g,):
            if core != f and occurring(core, variables) == own and not core.is_Symbol:
                outer = _abstracted(f, core, t)
                if core.is_Pow and core.exp == S.Half:
                    outer = _abstracted(outer, core.base, t**2)
                if not occurring(outer, variables) and outer not in seen:
                    seen.add(outer)
                    yield outer, {t: core}
    for several in (_by_factors, _by_logarithms, _by_affine_parts, _by_leaves):
        names = _Names(stem)
        outer = several(search, f, names)
        if len(names) > 1 and not occurring(outer, variables):
            yield outer, {name: g for g, name in names.items()}


class _Names(dict[Expr, Symbol]):
    """Gives each expression that is looked up a numbered symbol of its own."""

    def __init__(self, stem: str) -> None:
        self.stem = stem

    def __missing__(self, g: Expr) -> Symbol:
        return self.setdefault(g, symbol(f"{self.stem}{len(self) + 1}"))


def _varying(total: Expr, variables: Sequence[Symbol]) -> Expr:
    return total.as_independent(*variables, as_Add=True)[1]


def _abstracted(f: Expr, core: Expr, t: Symbol) -> Expr:
    """The function with t for the core, also where a multiple of it is spread over a sum."""
    if f == core:
        return t
    if f.is_Atom or f.is_number:
        return f
    if f.is_Add and core.is_Add:
        own, wanted = f.as_coefficients_dict(), core.as_coefficients_dict()
        ratios = {own.get(term, S.Zero) / c for term, c in wanted.items()}
        if len(ratios) == 1 and (ratio := ratios.pop()) != 0:
            return ratio * t + _abstracted(f - ratio * core, core, t)
    return f.func(*(_abstracted(part, core, t) for part in f.args))


def _by_factors(search: "Search", f: Expr, names: _Names) -> Expr:
    """A product of powers, as a monomial: geometric means, a square over a positive function."""
    if f.is_Pow and f.base.is_Mul and search.region.is_constant(f.exp):
        return _by_factors(search, f.base, names) ** f.exp
    factors = []
    for factor in f.args if f.is_Mul else ():
        is_power = factor.is_Pow and search.region.is_constant(factor.exp)
        base, power = factor.args if is_power else (factor, S.One)
        factors.append(factor if search.region.is_constant(factor) else names[base] ** power)
    return Mul(*factors)


def _by_logarithms(search: "Search", f: Expr, names: _Names) -> Expr:
    """The logarithm of a sum of positive terms, as log(exp(t1) + exp(t2) + ...)."""
    if not isinstance(f, sympy.log) or not f.args[0].is_Add:
        return f
    logarithms = [search.region.domain.split(sympy.log(term)) for term in f.args[0].args]
    if any(g.has(S.ImaginaryUnit) for g in logarithms):
        return f
    return sympy.log(Add(*(sympy.exp(names[g]) for g in logarithms)))


def _by_affine_parts(search: "Search", f: Expr, names: _Names) -> Expr:
    """Each largest affine part becomes an argument."""
    if search.region.is_constant(f):
        return f
    if is_affine(f, search.region.variables):
        return names[f]
    return f.func(*(_by_affine_parts(search, part, names) for part in f.args))


def _by_leaves(search: "Search", f: Expr, names: _Names) -> Expr:
    """A power of a sum of powers, such as a harmonic mean, with each base as an argument."""
    if not (f.is_Pow and f.base.is_Add and search.region.is_constant(f.exp)):
        return f
    terms = []
    for term in f.base.args:
        weight, rest = term.as_independent(*search.region.variables, as_Add=False)
        base, power = rest.args if rest.is_Pow and rest.exp.is_number else (rest, S.One)
        terms.append(term if rest == 1 else weight * names[base] ** power)
    return Add(*terms) ** f.exp


def _ranges(
    search: "Search", outer: Expr, inner: Mapping[Symbol, Expr]
) -> Iterator[tuple[Condition, ...]]:
    """Boxes that hold the values of the inner functions: none, their signs, the tightest known."""
    yield ()
    tried: set[tuple[Condition, ...]] = {()}
    for tight in (False, True):
        walls: list[Condition] = []
        for t, g in inner.items():
            for way in (1, -1):
                marks = _marks(search, outer, way * g) if tight else [S.Zero]
                goals = (Condition(way * t - mark, r) for mark in marks for r in _RELATIONS)
                walls += islice((goal for goal in goals if search.prove([goal.at({t: g})])), 1)
        if tuple(walls) not in tried:
            tried.add(tuple(walls))
            yield tuple(walls)


def _marks(search: "Search", outer: Expr, g: Expr) -> list[Expr]:
    """Numbers that may be lower bounds on g, the largest first."""
    marks = [S.One, S.Zero, S.NegativeOne]
    if outer.has(sympy.sin, sympy.cos, sympy.tan):
        marks += [k * S.Pi / 2 for k in range(-4, 5) if k]
    if isinstance(least := span(g, search.region.domain.box).lower, Fraction):
        short = least if least.denominator <= 10**4 else Fraction(int(least * 1000 // 1), 1000)
        marks += [to_sympy(short)] if abs(short) < 10**12 else []
    return sorted(set(marks), reverse=True)
