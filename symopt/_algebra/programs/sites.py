"""From the points of a certificate to points that can be asked questions, and back."""

from fractions import Fraction

from flint import fmpq, fmpq_poly
from sympy import Pow, S

from symopt._algebra.conditions import Condition, defined_where
from symopt._algebra.fields import THETA, Field
from symopt._algebra.krawczyk import enclosed
from symopt._algebra.programs.points import EnclosedPoint, ExactPoint, Point
from symopt._algebra.programs.program import Program
from symopt._algebra.roots import real_roots
from symopt._model.certificates.nonlinear import EnclosedSite, ExactSite, Site

_LARGEST_DEGREE = 200


def site_of(program: Program, point: ExactPoint) -> ExactSite:
    has_multipliers = all(y in point.values for y in program.multipliers)
    field = point.field
    return ExactSite(
        {x.name: point.values[x] for x in program.variables},
        tuple(point.values[y] for y in program.multipliers) if has_multipliers else None,
        tuple(map(Fraction, field.generator.coefficients)) if field else (),
        field.generator.index if field else 0,
        field.radicals if field else (),
    )


def point_at(program: Program, site: Site) -> Point | None:
    """None unless the site describes a real point, with a value for each variable."""
    if isinstance(site, EnclosedSite):
        return _enclosed_point(program, site)
    return _exact_point(program, site) if isinstance(site, ExactSite) else None


def has_multipliers(site: Site) -> bool:
    return not isinstance(site, ExactSite) or site.multipliers is not None


def kkt_conditions(program: Program) -> list[Condition]:
    """What a feasible point and its multipliers must satisfy besides."""
    pairs = list(zip(program.multipliers, program.inequalities, strict=False))
    return [
        *program.smoothness,
        *(Condition(entry, "=") for entry in program.stationarity),
        *(Condition(y) for y, _ in pairs),
    ]


def is_kkt_point(program: Program, point: Point) -> bool:
    """For a feasible point with multipliers."""
    pairs = zip(program.multipliers, program.inequalities, strict=False)
    if not point.holds(kkt_conditions(program)):
        return False
    return all(point.sign(y) == 0 or point.sign(g) == 0 for y, g in pairs)


def _enclosed_point(program: Program, site: EnclosedSite) -> Point | None:
    active = site.active
    if len(set(active) & set(range(len(program.constraints)))) != len(active):
        return None
    equations, unknowns = program.system(active)
    if not unknowns or len(unknowns) != len(site.centre):
        return None
    balls = enclosed(equations, unknowns, site.centre)
    idle = {y: S.Zero for y in program.multipliers if y not in unknowns}
    return None if balls is None else EnclosedPoint(equations, balls, idle)


def _exact_point(program: Program, site: ExactSite) -> Point | None:
    if site.coordinates.keys() != {x.name for x in program.variables}:
        return None
    values = {x: site.coordinates[x.name] for x in program.variables}
    if site.multipliers is not None:
        if len(site.multipliers) != len(program.multipliers):
            return None
        values |= dict(zip(program.multipliers, site.multipliers, strict=True))
    field, allowed = None, set(program.parameters)
    if site.polynomial:
        polynomial = fmpq_poly([fmpq(a.numerator, a.denominator) for a in site.polynomial])
        roots = real_roots(polynomial) if 0 < polynomial.degree() <= _LARGEST_DEGREE else []
        if site.root not in range(len(roots)):
            return None
        field, allowed = Field(roots[site.root], site.radicals), {THETA}
    if not all(value.free_symbols <= allowed for value in values.values()):
        return None
    if not all(power.exp.is_Integer for radical in site.radicals for power in radical.atoms(Pow)):
        return None
    point = ExactPoint(values, field, program.assumptions)
    return point if point.holds(defined_where(*values.values())) else None
