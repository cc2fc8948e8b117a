"""The theorems behind the rules of a convexity certificate, each with what it requires.

A check returns the affine forms that it *pins*: those that must be constant along any segment on
which the function is affine. If they leave no room for a segment, the convexity is strict.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import sympy
from sympy import Add, Dummy, Expr, ImmutableMatrix, Mul, Symbol

from symopt._algebra import curvature
from symopt._algebra.conditions import (
    Condition,
    defined_where,
    has_kinks,
    is_continuous,
    smooth_where,
)
from symopt._algebra.curvature import is_affine
from symopt._algebra.region import Region
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort, Proof
from symopt._algebra.zero import is_zero, sign
from symopt._model.certificates import convexity as rules
from symopt._model.errors import RejectedError
from symopt._model.spelling import spell

Pinned = list[Expr]


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise RejectedError(complaint)


def as_point(variables: Sequence[Symbol], values: Sequence[Expr]) -> dict[Symbol, Expr]:
    require(len(values) == len(variables), "a point has the wrong number of coordinates")
    return dict(zip(variables, values, strict=True))


class Checker:
    """Checks rules, and notes the decision procedures on which they rest."""

    def __init__(self) -> None:
        self.trusted: set[str] = set()

    def note(self, proofs: Iterable[Proof] | None, complaint: str) -> None:
        require(proofs is not None, complaint)
        self.trusted.update(name for proof in proofs or () for name in proof.trusted)

    def prove(self, domain: Domain, goals: Iterable[Condition]) -> None:
        for goal in goals:
            if not (proof := domain.prove(goal)):
                domain.budget.check()
                raise RejectedError(
                    f"{spell(goal.expression)[:200]} {goal.relation} 0 is not proved"
                )
            self.trusted.update(proof.trusted)

    def equal(self, region: Region, first: Expr, second: Expr) -> None:
        self.prove(region.domain, [Condition(first - second, "=")])

    def piece(self, piece: rules.Piece, region: Region) -> Pinned:
        self.prove(region.domain, defined_where(piece.function))
        return self.rule(piece.rule, piece.function, _way(piece), region)

    def rule(self, rule: rules.Rule, f: Expr, way: int, region: Region) -> Pinned:
        """That way * f is convex on the region, on which f is known to be defined."""
        pinned: Pinned = getattr(self, "_" + rule.kind.partition(".")[2])(rule, f, way, region)
        return pinned

    def _affine(self, rule: rules.Affine, f: Expr, way: int, region: Region) -> Pinned:
        require(is_affine(f, region.variables), f"{spell(f)[:200]} is not affine")
        return []

    def _hessian(self, rule: rules.Hessian, f: Expr, way: int, region: Region) -> Pinned:
        require(not has_kinks(f), "a function with kinks has no Hessian")
        self.prove(region.domain, smooth_where(f))
        variables = curvature.occurring(f, region.variables)
        require(variables, "a constant has no Hessian")
        H = way * curvature.second_derivatives(f, variables)
        if rule.test == "eigenvalues":
            values = [way * value for value in rule.eigenvalues]
            self.prove(region.domain, defined_where(*values))
            require(_has_eigenvalues(H, values), "these are not the eigenvalues of the Hessian")
            goals = deciding = [Condition(value) for value in values]
        elif rule.test == "pivots":
            goals = deciding = []
            for goal in curvature.pivot_conditions(H):
                self.prove(region.domain, [goal])
                deciding.append(goal)
        else:
            goals = [
                Condition(curvature.minor(H, rows)) for rows in curvature.principal_rows(H.rows)
            ]
            deciding = goals[-1:]
        self.prove(region.domain, goals)
        if rule.definite:
            self.prove(region.domain, (goal.opened() for goal in deciding))
            return list(variables)
        if not H.free_symbols:
            return list(H * ImmutableMatrix(variables))
        return (
            [] if rule.curved_at is None else self._analytic(rule.curved_at, H, variables, region)
        )

    def _analytic(
        self, at: Sequence[Expr], H: ImmutableMatrix, variables: Sequence[Symbol], region: Region
    ) -> Pinned:
        """An analytic function that is affine on a segment is so along the whole line. If it is
        convex on the whole space, it is then affine along every parallel line as well."""
        point = as_point(region.variables, at)
        self.note(region.contains(point, Effort.FULL), "a point is not in the domain")
        if curvature.is_diagonal(H):
            return [x for j, x in enumerate(variables) if sign(H[j, j].xreplace(point))]
        determinant = curvature.minor(H.xreplace(point), tuple(range(H.rows)))
        return list(variables) if not region.limits and sign(determinant) else []

    def _sum(self, rule: rules.Sum, f: Expr, way: int, region: Region) -> Pinned:
        pairs, pinned = self._weighted(rule.weights, rule.pieces, region), []
        for weight, piece in pairs:
            forms = self.piece(piece, region)
            if not isinstance(piece.rule, rules.Affine):
                self.prove(region.given, [Condition(way * _way(piece) * weight)])
                is_there = region.given.prove(Condition(weight, "!="), Effort.ALGEBRA)
                pinned += forms if is_there else []
        self.equal(region, f, Add(*(weight * piece.function for weight, piece in pairs)))
        return pinned

    def _maximum(self, rule: rules.Maximum, f: Expr, way: int, region: Region) -> Pinned:
        require(rule.pieces and all(_bends(p, way) for p in rule.pieces), "a piece bends wrongly")
        each = [self.piece(piece, region) for piece in rule.pieces]
        extreme = sympy.Max if way > 0 else sympy.Min
        self.equal(region, f, extreme(*(piece.function for piece in rule.pieces)))
        return curvature.pinned_by_all(each, region.variables)

    def _norm(self, rule: rules.Norm, f: Expr, way: int, region: Region) -> Pinned:
        require(way > 0 and sign(rule.power - 1) in (0, 1), "this is no norm")
        pairs = self._weighted(rule.weights, rule.pieces, region)
        for weight, piece in pairs:
            self.piece(piece, region)
            self.prove(region.given, [Condition(weight)])
            if not isinstance(piece.rule, rules.Affine):
                require(not piece.concave, "a piece bends wrongly")
                self.prove(region.domain, [Condition(piece.function)])
        entries = [(weight, piece.function) for weight, piece in pairs]
        self.prove(region.domain, [curvature.norm_identity(f, rule.power, entries), Condition(f)])
        return curvature.pinned_by_norm(rule.power, entries, region.variables)

    def _gauge(self, rule: rules.Gauge, f: Expr, way: int, region: Region) -> Pinned:
        """base^(1/degree) is homogeneous of degree 1 and has convex sublevel sets, so is convex."""
        base, cone = rule.base.function, region.cone
        is_large = sign(rule.degree) == 1 and sign(rule.power * rule.degree - 1) in (0, 1)
        require(way > 0 and is_large and not rule.base.concave, "this is no gauge")
        require(not has_kinks(base), "the base of a gauge has kinks")
        self.piece(rule.base, cone)
        euler = curvature.euler_identity(base, region.variables, rule.degree)
        self.prove(cone.domain, [*smooth_where(base), euler, Condition(base)])
        self.equal(region, f, base**rule.power)
        return []

    def _weighted(
        self, weights: Sequence[Expr], pieces: Sequence[rules.Piece], region: Region
    ) -> list[tuple[Expr, rules.Piece]]:
        require(len(weights) == len(pieces), "the weights do not fit the pieces")
        require(all(map(region.is_constant, weights)), "a weight is not constant")
        self.prove(region.given, defined_where(*weights))
        return list(zip(weights, pieces, strict=True))

    def _composition(self, rule: rules.Composition, f: Expr, way: int, region: Region) -> Pinned:
        arguments, outer = rule.arguments, rule.outer
        inner = as_point(arguments, [piece.function for piece in rule.pieces])
        barred = (set(region.variables) - set(arguments)) | (region.given.variables & {*arguments})
        walls = [Condition.of(constraint) for constraint in rule.ranges]
        require(len(inner) == len(arguments), "an argument is repeated")
        require(not barred & (outer.free_symbols | set(arguments)), "an argument is not fresh")
        require(all(_is_bound(wall, arguments) for wall in walls), "the ranges are not a box")
        require(is_continuous(outer), "the outer function jumps")
        box = region.elsewhere(arguments, walls)
        self.prove(box.domain, defined_where(outer))
        own, each = self.rule(rule.rule, outer, way, box), {}
        for t, piece in zip(arguments, rule.pieces, strict=True):
            each[t] = self.piece(piece, region)
            if not isinstance(piece.rule, rules.Affine):
                rising = box.rising(outer, t, way * _way(piece), Effort.FULL)
                self.note(rising, "the outer function is not monotone")
        self.prove(region.domain, (wall.at(inner) for wall in walls))
        self.equal(region, f, outer.xreplace(inner))
        return curvature.pinned_through(own, inner, each, region.variables)

    def _slopes(self, rule: rules.Slopes, f: Expr, way: int, region: Region) -> Pinned:
        form, kinks, each = rule.form, rule.kinks, []
        require(is_affine(form, region.variables), "kinks are not measured by an affine form")
        require(form.free_symbols <= set(region.variables), "a kink moves with a parameter")
        require(len(rule.pieces) == len(kinks) + 1, "the pieces do not fit the kinks")
        require(all(sign(kink) is not None for kink in kinks), "a kink is not a number")
        require(all(sign(b - a) == 1 for a, b in pairwise(kinks)), "the kinks are not in order")
        self.prove(region.given, defined_where(form))
        for piece, part in zip(rule.pieces, region.between(form, kinks), strict=True):
            require(_bends(piece, way) and not has_kinks(piece.function), "a piece bends wrongly")
            each.append(self.piece(piece, part))
            self.equal(part, f, piece.function)
        for kink, pair in zip(kinks, pairwise(way * p.function for p in rule.pieces), strict=True):
            self.note(region.bends_up(form, kink, *pair, Effort.FULL), "the slope drops at a kink")
        return curvature.pinned_by_all(each, region.variables)

    def _interior(self, rule: rules.Interior, f: Expr, way: int, region: Region) -> Pinned:
        require(is_continuous(f), "the function jumps")
        point = as_point(region.variables, rule.point)
        self.note(region.interior.contains(point, Effort.FULL), "a point is not in the interior")
        pinned = self.rule(rule.rule, f, way, region.interior)
        return pinned if region.keeps_strictness(f) else []

    def _elimination(self, rule: rules.Elimination, f: Expr, way: int, region: Region) -> Pinned:
        pinned = self.rule(rule.rule, f.xreplace(region.elimination), way, region.flattened)
        return [*pinned, *region.constant_forms]

    def _perspective(self, rule: rules.Perspective, f: Expr, way: int, region: Region) -> Pinned:
        """Euler's identity on a cone makes f(x) = s f(x / s), the perspective of its section."""
        s, cone = rule.variable, region.cone
        require(s in region.variables and not has_kinks(f), "this is no perspective")
        self.prove(cone.domain, [Condition(s, ">"), *smooth_where(f)])
        self.prove(cone.domain, [curvature.euler_identity(f, region.variables, sympy.S.One)])
        self.rule(rule.rule, f.xreplace({s: sympy.S.One}), way, cone.section(s))
        return []

    def _midpoints(self, rule: rules.Midpoints, f: Expr, way: int, region: Region) -> Pinned:
        require(is_continuous(f), "the function jumps")
        pairs, first, second, _ = region.pairs
        self.prove(pairs, [Condition(way * curvature.chord_excess(f, first, second))])
        return []


def _way(piece: rules.Piece) -> int:
    return -1 if piece.concave else 1


def _bends(piece: rules.Piece, way: int) -> bool:
    return isinstance(piece.rule, rules.Affine) or _way(piece) == way


def _is_bound(wall: Condition, arguments: Sequence[Symbol]) -> bool:
    """Whether it bounds one argument by a number."""
    symbols = wall.expression.free_symbols
    is_own = len(symbols) == 1 and symbols <= set(arguments)
    return is_own and wall.relation != "=" and is_affine(wall.expression, arguments)


def _has_eigenvalues(H: ImmutableMatrix, values: Sequence[Expr]) -> bool:
    if curvature.is_diagonal(H):
        pairs = zip(H.diagonal(), values, strict=False)
        return len(values) == H.rows and all(is_zero(entry - value) for entry, value in pairs)
    λ = Dummy(real=True)
    return bool(is_zero(curvature.characteristic(H, λ) - Mul(*(λ - value for value in values))))
