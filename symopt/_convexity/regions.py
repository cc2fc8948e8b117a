"""Proving that constraints describe a convex set, by finding convex functions that cut it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.curvature import is_affine, occurring
from symopt._algebra.normal import expanded, factored
from symopt._algebra.region import Region
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.inverses import undone
from symopt._algebra.signs.proof import Effort, Proof
from symopt._algebra.signs.solved import solved
from symopt._convexity.finding import Found
from symopt._convexity.search import Search
from symopt._model.certificates.convexity import ConvexSet, Cut
from symopt._model.problem import affine_terms
from symopt._runtime.budget import Budget


@dataclass(frozen=True)
class Wall:
    """A constraint, a form of it whose function is convex, and the proof of that."""

    source: Condition
    form: Condition
    found: Found


@dataclass(frozen=True)
class ConvexRegion:
    region: Region
    certificate: ConvexSet
    walls: tuple[Wall, ...]
    proofs: tuple[Proof, ...]


def convex_region(
    variables: Sequence[Symbol], conditions: Sequence[Condition], budget: Budget, effort: Effort
) -> ConvexRegion | None:
    """The set where the conditions hold, if it can be proved convex. Definitions come first."""
    space = Region(tuple(variables), budget=budget)
    whole, region = space.holding(facts=conditions), space.linear_part(conditions)
    walls: list[Wall] = []
    while True:
        others = [c for c in conditions if c not in region.domain.conditions]
        left = [c for c in others if not region.domain.prove(c, Effort.ALGEBRA)]
        attempts = (_wall(source, region, whole.domain, effort) for source in left)
        if not (wall := next(filter(None, attempts), None)):
            break
        walls.append(wall)
        region = region.holding([wall.form])
    proofs, midpoints = region.domain.prove_all(others, effort), False
    if proofs is None and effort is Effort.FULL:
        pairs, _, _, middle = whole.pairs
        proofs, midpoints = pairs.prove_all(c.at(middle) for c in others), True
    if proofs is None:
        return None
    cuts = tuple(Cut(wall.form.constraint(), wall.found.rule) for wall in walls)
    proofs += tuple(proof for wall in walls for proof in wall.found.proofs)
    proofs += whole.domain.prove_all(wall.form for wall in walls) or ()
    return ConvexRegion(
        region.holding(facts=others), ConvexSet(cuts, midpoints), tuple(walls), proofs
    )


def _wall(source: Condition, region: Region, whole: Domain, effort: Effort) -> Wall | None:
    search = Search(region, effort)
    for candidate in _forms(source, region, whole):
        form = Condition.of(candidate.constraint())
        if form.relation == "=" and not is_affine(form.expression, region.variables):
            continue
        if form in region.domain.conditions or region.domain.prove(form, Effort.GLANCE):
            continue
        if (found := search.piece(-form.expression, 1)) and whole.prove(form, effort):
            return Wall(source, form, found)
    return None


def _forms(source: Condition, region: Region, whole: Domain) -> Iterator[Condition]:
    """Conditions that may follow from this one on the whole set, and may say the same."""
    e, relation = source.expression, source.relation
    if relation == "!=":
        yield from (Condition(way * e, ">") for way in (1, -1))
        return
    yield source
    if len(e.free_symbols) == 1 and len(parts := solved([source, *_bounds_on(e, region)])) == 1:
        yield from map(Condition.of, parts[0])
    yield whole.cleared(source)
    yield region.domain.cleared(source)
    for factor in Mul.make_args(factored(e)):
        base = factor.as_base_exp()[0]
        yield from (Condition(way * base, relation) for way in (1, -1) if base != e)
    yield from _solved_for_a_variable(source, region)
    for plain in (c for c in undone(source) if c != source):
        yield plain
        yield from _solved_for_a_variable(plain, region)
    for x in occurring(e, region.variables):
        yield from (Condition(way * x, ">") for way in (1, -1))


def _is_negative(term: Expr) -> bool:
    return bool(term.could_extract_minus_sign())


def _bounds_on(e: Expr, region: Region) -> list[Condition]:
    return [c for c in region.walls if c.expression.free_symbols == e.free_symbols]


def _solved_for_a_variable(source: Condition, region: Region) -> Iterator[Condition]:
    """x y >= 1 as y >= 1/x; and x^2 + y^2 <= z^2 as sqrt(x^2 + y^2) <= z."""
    e, relation = expanded(source.expression), source.relation
    for x in reversed(occurring(e, region.variables)):
        terms = affine_terms(e, frozenset({x})) or {}
        if x in terms and (known := region.domain.signed(terms[x], Effort.ALGEBRA, strict=True)):
            yield Condition(known[0] * (x + terms.get(S.One, S.Zero) / terms[x]), relation)
    for form in dict.fromkeys((source.expression, e)):
        below, above = sympy.sift(Add.make_args(form), _is_negative, binary=True)
        if len(above) == 1 and below:
            for power in sorted(
                {2, sum(k for k in above[0].as_powers_dict().values() if k.is_Integer)}
            ):
                root = S.One / max(power, 2)
                sides = (region.domain.split(side**root) for side in (above[0], -Add(*below)))
                larger, smaller = map(region.domain.simplify, sides)
                yield Condition(larger - smaller, relation)
