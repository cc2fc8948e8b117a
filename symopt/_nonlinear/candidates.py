"""A feasible point, with what the first-order conditions say about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from symopt._algebra.conditions import defined_where
from symopt._algebra.programs.points import ExactPoint, Number, Point, compare
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.sites import is_kkt_point, point_at, site_of
from symopt._model.certificates.nonlinear import EnclosedSite, Site
from symopt._nonlinear.multipliers import Multipliers, Vector, has_positive_dependence, multipliers

Qualification: TypeAlias = Literal["linear", "LICQ", "MFCQ", "none", "unknown"]


@dataclass(frozen=True)
class Candidate:
    program: Program
    point: Point  # with multipliers, if it is a KKT point
    site: Site
    active: tuple[int, ...]  # the inequalities that hold with equality
    is_kkt: bool
    is_smooth: bool = True
    family: Multipliers | None = None  # at an exact point: the multipliers, of any sign

    @classmethod
    def exact(
        cls, program: Program, point: ExactPoint, likely: Sequence[int] = ()
    ) -> "Candidate | None":
        """None unless the point is feasible. `likely` are inequalities thought to carry weight."""
        if not point.holds([*defined_where(*point.values.values()), *program.conditions]):
            return None
        active = tuple(i for i, g in enumerate(program.inequalities) if point.sign(g) == 0)
        is_smooth = bool(point.holds(program.smoothness))
        order = sorted(active, key=lambda i: i not in likely)
        family = multipliers(program, point, order) if is_smooth else None
        plain = cls(program, point, site_of(program, point), active, False, is_smooth, family)
        return plain.weighted(family.admissible[0]) if family and family.admissible else plain

    @classmethod
    def enclosed(cls, program: Program, site: EnclosedSite) -> "Candidate | None":
        """None unless the site is proved to be a KKT point."""
        point = point_at(program, site)
        if point is None or not point.holds(program.conditions) or not is_kkt_point(program, point):
            return None
        active = tuple(i for i, g in enumerate(program.inequalities) if point.sign(g) == 0)
        return cls(program, point, site, active, is_kkt=True)

    def weighted(self, values: Vector) -> "Candidate":
        """With these multipliers."""
        assert isinstance(self.point, ExactPoint)
        point = self.point.extended(dict(zip(self.program.multipliers, values, strict=True)))
        return replace(self, point=point, site=site_of(self.program, point), is_kkt=True)

    def is_near(self, x: Sequence[float]) -> bool:
        known = map(self.point.decimal, self.program.variables)
        return all(abs(a - b) <= 1e-3 * (1 + abs(a)) for a, b in zip(known, x, strict=True))

    def variants(self) -> "list[Candidate]":
        """One for each extreme choice of multipliers."""
        return [self.weighted(y) for y in self.family.admissible] if self.family else [self]

    @cached_property
    def number(self) -> Number:
        return self.point.number(self.program.objective)

    @cached_property
    def decimal(self) -> float:
        return self.point.decimal(self.program.objective)

    @cached_property
    def qualification(self) -> Qualification:
        """The plainest one that holds."""
        program = self.program
        binding = [*(program.inequalities[i] for i in self.active), *program.equalities]
        if all(map(program.is_affine, binding)):
            return "linear"
        if isinstance(self.site, EnclosedSite):  # the Jacobian of its equations is invertible
            return "LICQ" if len(self.site.active) == len(binding) else "unknown"
        assert isinstance(self.point, ExactPoint)
        if not self.is_smooth:
            return "unknown"
        homogeneous = multipliers(
            program, self.point, self.active, program.gradient(0 * binding[0])
        )
        if homogeneous and not homogeneous.directions:
            return "LICQ" if homogeneous.is_exhaustive else "unknown"
        fails = has_positive_dependence(program, self.point, self.active)
        return "unknown" if fails is None else "none" if fails else "MFCQ"

    @property
    def is_decided(self) -> bool:
        """Whether it is known to be a KKT point, or known not to be."""
        return self.is_kkt or self.family is None or self.family.is_exhaustive

    @property
    def may_be_optimal(self) -> bool:
        """False if the KKT conditions are necessary here, and fail."""
        if self.is_kkt or not self.is_smooth or not self.is_decided:
            return True
        return self.qualification in ("none", "unknown")


def lowest(program: Program, points: Iterable[ExactPoint]) -> list[ExactPoint]:
    """Those of some feasible points where f is least, the plainest first."""
    valued = [(point.decimal(program.objective), point) for point in points]
    least = min((value for value, _ in valued), default=0.0)
    best: list[tuple[Number, ExactPoint]] = []
    for value, point in valued:
        if value <= least + 1e-9 * (1 + abs(least)):
            number = point.number(program.objective)
            order = compare(number, best[0][0]) if best else -1
            best = [(number, point)] if order == -1 else best + [(number, point)] * (order == 0)
    return sorted((point for _, point in best), key=lambda point: _complexity(program, point))


def _complexity(program: Program, point: ExactPoint) -> tuple[object, ...]:
    degree = point.field.generator.degree if point.field else 1
    digits = 0 if point.field else sum(len(str(abs(point.values[x]))) for x in program.variables)
    return degree, digits, [-round(point.decimal(x), 9) for x in program.variables]
