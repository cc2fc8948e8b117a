"""Certificates of nonlinear programs.

They speak of the problem as `symopt._algebra.programs` writes it: minimise f subject to g <= 0 and
h = 0, with L = f + λ^T g + ν^T h. Constraints are numbered from 0, the inequalities first.
A certificate pairs what can be reached (a `Site`, a `Curve`) with an `Argument` that nothing
feasible does better.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from sympy import Expr

from symopt._model.certificates import Certificate
from symopt._model.numbers import Enclosure, Value, to_sympy
from symopt._model.outcomes import Status
from symopt._model.problem import Constraint, Problem


class Site(Certificate):
    """A point, with or without multipliers."""


@dataclass(frozen=True)
class ExactSite(Site):
    """Values may use θ: the real root, counted from the least, of an irreducible polynomial."""

    coordinates: Mapping[str, Expr]
    multipliers: tuple[Expr, ...] | None = None
    polynomial: tuple[Fraction, ...] = ()  # from the constant up
    root: int = 0
    radicals: tuple[Expr, ...] = ()  # the values of roots that the functions take there


@dataclass(frozen=True)
class EnclosedSite(Site):
    """The one solution, near `centre`, of the Lagrange equations of the active constraints."""

    active: tuple[int, ...]
    centre: tuple[Fraction, ...]  # the variables, then the multipliers of the active constraints


@dataclass(frozen=True)
class Curve:
    """Points that are feasible for every large enough whole value of the parameter."""

    parameter: str
    coordinates: Mapping[str, Expr]


class Argument(Certificate):
    """Why no feasible point does better than a given value, or why there is none at all."""


@dataclass(frozen=True)
class ConvexLagrangian(Argument):
    """L is convex in x where the affine constraints hold, so a KKT point minimises it there.

    `terms` proves f and each nonlinear constraint with a nonzero multiplier convex, in order.
    Failing that, `whole` proves their sum convex. Unless `coupled`, each proof is in the function's
    own variables, and uses only their bounds and its own domain.
    """

    terms: tuple[Certificate, ...] = ()
    whole: Certificate | None = None
    coupled: bool = False


@dataclass(frozen=True)
class ConvexInLogarithms(Argument):
    """A geometric program is convex in the logarithms of its variables."""


@dataclass(frozen=True)
class LogConcave(Argument):
    """f is minus a product, and with minus the logarithm of that in its place, L is convex."""

    convex: ConvexLagrangian


@dataclass(frozen=True)
class Inequality(Argument):
    """The sign of f less the value follows from its form and the constraints."""


@dataclass(frozen=True)
class FirstDerivative(Argument):
    """In one variable, f falls all the way to the point and rises all the way from it."""


@dataclass(frozen=True)
class Enumeration(Argument):
    """A minimum exists, and no critical point of any active set is lower.

    The feasible points that are no worse lie in a box: by interval arithmetic on the constraints,
    because a polynomial among them grows in every direction, or, for this radius, by z3. Or there
    is one variable, and the limits of f at the open ends of the feasible set are no lower.
    """

    attained: Literal["bounds", "growth", "z3", "limits"]
    radius: int = 0


@dataclass(frozen=True)
class Decision(Argument):
    """z3 finds no better point."""


@dataclass(frozen=True)
class Subdivision(Argument):
    """Interval arithmetic rules out every box, except those around KKT points.

    A second-order test clears the box of the claimed point, and those of the `others`.
    """

    boxes: int
    others: tuple[Site, ...] = ()


@dataclass(frozen=True)
class IntervalBound:
    """The least bound left after examining so many boxes, among the points with f <= cutoff."""

    boxes: int
    cutoff: Fraction | None = None


@dataclass(frozen=True)
class TightBound(Argument):
    """The bound from interval arithmetic is the value itself."""

    bound: IntervalBound


@dataclass(frozen=True)
class Optimum(Certificate):
    site: Site
    argument: Argument


@dataclass(frozen=True)
class LeastViolation(Argument):
    """The least amount by which the constraints must be relaxed is positive."""

    proof: Optimum


@dataclass(frozen=True)
class LocalOptimum(Certificate):
    """A KKT point; if `strict`, the second-order test shows it to be a strict local optimum."""

    site: Site
    strict: bool = False
    bound: IntervalBound | None = None


@dataclass(frozen=True)
class Incumbent(Certificate):
    """Unknown: a feasible point, a bound, both or neither."""

    site: Site | None = None
    bound: IntervalBound | None = None


@dataclass(frozen=True)
class Infeasible(Certificate):
    argument: Argument


@dataclass(frozen=True)
class Unbounded(Certificate):
    curve: Curve


@dataclass(frozen=True)
class Unattained(Certificate):
    """f tends to the value along the curve, and is above it at every feasible point."""

    curve: Curve
    argument: Argument


@dataclass(frozen=True)
class Cutoff(Certificate):
    """A leaf of a tree in which every feasible point has f above this level."""

    level: Fraction
    argument: Argument


@dataclass(frozen=True)
class Branch(Certificate):
    """First the points with variable <= floor, then those with variable >= floor + 1."""

    variable: str
    floor: int


@dataclass(frozen=True)
class Pieces(Certificate):
    """One part for each formula that the first abs, max or min can take."""


@dataclass(frozen=True)
class Tree(Certificate):
    """In preorder: branches, pieces, and a certificate for each leaf.

    The value and the point are those of the leaf at position `best`.
    """

    nodes: tuple[Certificate, ...]
    best: int | None = None


@dataclass(frozen=True)
class Answered:
    """The answer to a problem that a derivation has solved on its way."""

    status: Status
    objective: Value | None = None
    point: Mapping[str, Value] | None = None
    certificate: Certificate | None = None

    @property
    def optimal_value(self) -> Expr | None:
        """If it is proved, finite and exact."""
        is_proved = self.status in (Status.OPTIMAL, Status.UNATTAINED)
        if not is_proved or self.objective is None or isinstance(self.objective, Enclosure):
            return None
        return to_sympy(self.objective)


@dataclass(frozen=True)
class KKTPoints(Certificate):
    """Each site is a KKT point."""

    problem: Problem
    sites: tuple[Site, ...]


@dataclass(frozen=True)
class PointVerdict(Certificate):
    """A feasible point is optimal if it has the optimal value, and is not if another is better."""

    problem: Problem
    at: Mapping[str, Expr]
    answer: Answered | None = None


@dataclass(frozen=True)
class LagrangeDual(Certificate):
    """`inner` minimises L for all multipliers that meet the conditions; `dual` takes the best."""

    problem: Problem
    letters: tuple[str, str]
    conditions: tuple[Constraint, ...]  # besides those of `programs.duals.Dual`
    inner: Answered
    primal: Answered | None = None
    dual: Answered | None = None
