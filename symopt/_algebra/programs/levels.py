"""Tests that no feasible point lies below a level. Each gives True only with a proof."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import takewhile
from math import inf

import sympy
from sympy import Add, Expr, Symbol

from symopt._algebra.conditions import Condition, defined_where, smooth_where
from symopt._algebra.programs import floats
from symopt._algebra.programs.basins import Basin
from symopt._algebra.programs.boxes import Region, Search
from symopt._algebra.programs.critical import Stratum
from symopt._algebra.programs.points import Number, Point, compare, enclosure, exact
from symopt._algebra.programs.program import Program, derivative
from symopt._algebra.signs.bounds import eliminate_equalities
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.proof import Effort, Proof
from symopt._algebra.zero import with_angles_split
from symopt._model.numbers import Enclosure
from symopt._model.problem import Constraint
from symopt._runtime.budget import Budget

_MOST_CURVED = 3


def region_below(program: Program, level: Number | None) -> Region:
    """Holds the feasible points with f at most the level; all of them if there is no level."""
    return Region(program, inf if level is None else floats.above(enclosure(level).upper))


def none_lower(
    program: Program, strata: Iterable[Stratum], level: Number | None, or_at: bool = False
) -> bool:
    """Whether no feasible critical point is below the level; without one, whether there is none."""
    for stratum in strata:
        feasible = [p for p in stratum.points if p.holds(program.conditions) is not False]
        if not stratum.is_complete or (level is None and (feasible or stratum.values)):
            return False
        if level is None:
            continue
        bound = floats.above(enclosure(level).upper)
        near = [p for p in feasible if not p.ball(program.objective) > bound]
        numbers = [*stratum.values, *(p.number(program.objective) for p in near)]
        if any(compare(number, level) not in ((1,) if or_at else (0, 1)) for number in numbers):
            return False
    return True


def facts(program: Program) -> list[Condition | Constraint]:
    """What the sign prover is told of a feasible point. Many curved constraints only slow it."""
    curved = {
        c.expression
        for c in program.conditions[len(program.domain) :]
        if not program.is_affine(c.expression)
    }
    kept = [
        c for c in program.conditions if len(curved) <= _MOST_CURVED or c.expression not in curved
    ]
    return [*program.assumptions, *kept]


def below(program: Program, level: Number, or_equal: bool = False) -> Condition | None:
    """The statement that f is below the level; None if the level is known only roughly."""
    if isinstance(level, Enclosure):
        return None
    return Condition(exact(level) - _in_few_waves(program), ">=" if or_equal else ">")


def _in_few_waves(program: Program) -> Expr:
    """The objective at feasible points, with sines and cosines of as few angles as can be."""
    f = program.objective
    if len({wave.args[0] for wave in f.atoms(sympy.sin, sympy.cos)}) < 2:
        return f
    flat = [Condition(h, "=") for h in program.equalities if program.is_affine(h)]
    solved = eliminate_equalities(flat, program.variables) if not program.parameters else {}
    return with_angles_split(f.xreplace(solved))


def search_around(region: Region, points: Sequence[Point]) -> Search:
    """A search that passes over a basin around each of these KKT points, where one is found."""
    program = region.program
    basins = [Basin(program, point).widest(region.box) for point in points if region.box]
    return Search(region, weights(program, points[0]) if points else (), list(filter(None, basins)))


def weights(program: Program, point: Point) -> list[float]:
    """The multipliers as short floats, which are the same on every machine."""
    middles = (point.decimal(y) for y in program.multipliers)
    return [
        float(Fraction(y).limit_denominator(1 << 40)) if abs(y) < 1e30 else 0.0 for y in middles
    ]


def convex_domain(program: Program) -> tuple[Constraint, ...]:
    """What every feasible point satisfies, of the affine constraints and the functions' domains."""
    feasible = cache(lambda: Domain(facts(program)))
    kept = [c for c in program.conditions[len(program.domain) :] if program.is_affine(c.expression)]
    for condition in program.domain:
        if condition.relation != "!=":
            kept.append(condition)
        elif signed := feasible().signed(condition.expression, Effort.GLANCE, strict=False):
            kept.append(Condition(signed[0] * condition.expression, ">"))
    constraints = [c.shown() for c in dict.fromkeys(kept) if c.expression.free_symbols]
    return (*program.assumptions, *(c for c in constraints if isinstance(c, Constraint)))


def home_of(
    function: Expr, program: Program, domain: tuple[Constraint, ...], coupled: bool
) -> tuple[tuple[Symbol, ...], tuple[Constraint, ...]]:
    """The variables and the part of `convex_domain` on which a function is to be convex."""
    if coupled:
        return program.variables, domain
    own = function.free_symbols | set(program.parameters)
    edges = {way * c.expression for c in defined_where(function) for way in (1, -1)}
    inequalities = [c for c in domain if not c.is_equality and c.function.free_symbols <= own]
    kept = tuple(
        c
        for c in inequalities
        if len(c.function.free_symbols & {*program.variables}) < 2 or c.function in edges
    )
    return tuple(x for x in program.variables if x in own), kept


def curved_terms(program: Program, point: Point) -> list[tuple[int, Expr]] | None:
    """The parts of L that are not affine, as positions in `functions` and the function or its
    negative, whichever has a weight that is not negative. None if a sign is not decided."""
    terms = [] if program.is_affine(program.objective) else [(0, program.objective)]
    for i, (y, c) in enumerate(zip(program.multipliers, program.constraints, strict=True)):
        if not program.is_affine(c):
            way = point.sign(y)
            if way is None and i in program.equality_numbers:
                return None
            terms += [] if way == 0 else [(i + 1, (way or 1) * c)]
    return terms


def lagrangian_at(program: Program, point: Point) -> Expr | None:
    """The parts of L that are not affine, with exact multipliers; None if there are none such."""
    total = [program.objective]
    for y, c in zip(program.multipliers, program.constraints, strict=True):
        if not program.is_affine(c):
            if isinstance(value := point.number(y), Enclosure):
                return None
            total.append(exact(value) * c)
    return Add(*total)


def slope_signs(program: Program, point: Point, budget: Budget) -> list[Proof] | None:
    """Proofs that on an interval around the feasible set, f is smooth and falls to the point."""
    if len(program.variables) != 1 or isinstance(at := point.number(*program.variables), Enclosure):
        return None
    (x,), f = program.variables, program.objective
    offset = x - exact(at)
    interval = Domain([c for c in convex_domain(program) if program.is_affine(c.function)], budget)
    goals = [(interval, condition) for condition in smooth_where(f)]
    goals += [
        (interval.where(Condition(way * offset, ">")), Condition(way * derivative(f, x)))
        for way in (1, -1)
    ]
    proofs = list(takewhile(bool, (domain.prove(goal) for domain, goal in goals)))
    return list(filter(None, proofs)) if len(proofs) == len(goals) else None
