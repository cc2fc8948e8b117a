"""Convexity of a sum from its terms, however they must be grouped or rewritten for that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy
from sympy import Add, Expr, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.curvature import degree, is_affine, occurring
from symopt._algebra.normal import expanded, factored
from symopt._algebra.signs.proof import Effort
from symopt._convexity.finding import Found, proofs_of, steps_of
from symopt._convexity.steps.links import EqualLink, Rewriting, SumLink
from symopt._model.certificates import convexity as rules

if TYPE_CHECKING:
    from symopt._convexity.search import Search

_MOST_TERMS = 40


def by_simplifying(search: "Search", f: Expr, way: int) -> Found | None:
    """Kinks that the domain never meets go first, and so does all that cancels."""
    domain, variables = search.region.domain, search.region.variables
    plain, _ = domain.resolved(f, search.effort)
    if search.name is not None:
        forms = (expanded(form) for form in (plain, domain.split(plain)))
        plain = next((form for form in forms if is_affine(form, variables)), plain)
    return _through(search, f, way, plain, search)


def by_rewriting(search: "Search", f: Expr, way: int) -> Found | None:
    attempts = (_through(search, f, way, form, search.parts) for form in _forms(search, f))
    return next(filter(None, attempts), None)


def _forms(search: "Search", f: Expr) -> Iterator[Expr]:
    yield search.region.domain.split(f)
    if f.is_Pow and not search.region.is_constant(f.exp) and not f.base.is_number:
        yield sympy.exp(f.exp * sympy.log(f.base))
    if f.is_polynomial():
        yield expanded(f)
    if f.is_Mul and (sums := [factor for factor in f.args if factor.is_Add]):
        longest = max(sums, key=lambda factor: len(factor.args))
        yield Add(*(f / longest * term for term in longest.args))
    if sympy.count_ops(short := factored(f)) <= sympy.count_ops(f):
        yield short
    elif len(Add.make_args(spread := sympy.expand_mul(expanded(f)))) <= _MOST_TERMS / 4:
        yield spread


def _through(search: "Search", f: Expr, way: int, form: Expr, inner: "Search") -> Found | None:
    if form == f or not (found := inner.piece(form, way)) or not (same := search.equal(f, form)):
        return None
    if search.name is None:
        steps = (*found.steps, EqualLink(f, form, found.bend))
    else:
        steps = (Rewriting(search.name, form), *found.steps)
    rule = rules.Sum((S.One,), (found.piece,))
    return Found(f, way, rule, steps, (*same, *found.proofs), found.pinned)


def by_terms(search: "Search", f: Expr, way: int) -> Found | None:
    variables = search.region.variables
    terms = [term for term in Add.make_args(f) if not is_affine(term, variables)]
    line = f - Add(*terms)
    is_multiple = f.as_independent(*variables, as_Add=False)[0] != 1
    for groups in _groupings(search, terms, way):
        if len(groups) == 1 and line == 0 and not is_multiple:
            continue
        parts = [_term(search, group, way) for group in groups]
        if None not in parts:
            return _assembled(search, f, way, [part for part in parts if part], line)
    return None


def _term(search: "Search", term: Expr, way: int) -> tuple[Expr, Found] | None:
    """A constant weight, and a proof for what it multiplies."""
    weight, rest = term.as_independent(*search.region.variables, as_Add=False)
    known = search.region.given.signed(weight, search.effort, strict=False)
    if not known or not (found := search.parts.piece(rest, way * known[0])):
        return None
    return weight, replace(found, proofs=(known[1], *found.proofs))


def _assembled(
    search: "Search", f: Expr, way: int, parts: list[tuple[Expr, Found]], line: Expr
) -> Found | None:
    if line != 0:
        parts.append((S.One, Found(line, way, rules.Affine())))
    weights, pieces = zip(*parts, strict=True)
    if not (same := search.equal(f, Add(*(w * piece.function for w, piece in parts)))):
        return None
    given = search.region.given
    there = [piece for w, piece in parts if given.prove(Condition(w, "!="), Effort.ALGEBRA)]
    link = SumLink(search.name or f, way, tuple((w, p.function, p.bend) for w, p in parts))
    rule = rules.Sum(weights, tuple(piece.piece for piece in pieces))
    pinned = tuple(form for piece in there for form in piece.pinned)
    return Found(f, way, rule, (*steps_of(pieces), link), (*same, *proofs_of(pieces)), pinned)


def _groupings(search: "Search", terms: list[Expr], way: int) -> Iterator[list[Expr]]:
    """Ways to bracket the terms, from the finest on. The quadratic ones start out together."""
    variables = search.region.variables
    quadratic = [term for term in terms if degree(term, variables) == 2]
    groups = [term for term in terms if term not in quadratic] + [Add(*quadratic)] * bool(quadratic)
    yield groups
    if not 1 < len(groups) <= _MOST_TERMS:
        return
    yield [factored(Add(*part)) for part in _linked(groups, variables, by_degree=True)]
    good, bad = sympy.sift(groups, lambda group: bool(_term(search, group, way)), binary=True)
    clusters = [Add(*part) for part in _linked(bad, variables)]
    for take in (_within, _meeting):
        left, merged = list(good), []
        for cluster in clusters:
            helpers = [g for g in left if take(g, cluster, variables)]
            left = [g for g in left if g not in helpers]
            merged.append(Add(cluster, *helpers))
        yield [*merged, *left]
    for helper in good if len(clusters) == 1 else ():
        yield [clusters[0] + helper, *(g for g in good if g != helper)]


def _within(term: Expr, cluster: Expr, variables: Sequence[Symbol]) -> bool:
    return set(occurring(term, variables)).issubset(cluster.free_symbols)


def _meeting(term: Expr, cluster: Expr, variables: Sequence[Symbol]) -> bool:
    return not cluster.free_symbols.isdisjoint(occurring(term, variables))


def _linked(
    terms: list[Expr], variables: Sequence[Symbol], by_degree: bool = False
) -> list[list[Expr]]:
    """The terms in classes that share no variable; if asked, each degree has classes of its own."""
    classes: list[list[Expr]] = []
    for term in terms:
        own = degree(term, variables)
        joined = [
            members
            for members in classes
            if _meeting(term, Add(*members), variables)
            and not (by_degree and degree(members[0], variables) != own)
        ]
        classes = [members for members in classes if members not in joined]
        classes.append([*(member for members in joined for member in members), term])
    return classes
