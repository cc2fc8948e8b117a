"""Checks the arguments that no feasible point lies below a level."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import inf, isfinite

from sympy import Expr

from symopt._algebra.conditions import Condition
from symopt._algebra.programs import attainment, floats, levels
from symopt._algebra.programs.boxes import Region, Search
from symopt._algebra.programs.critical import strata
from symopt._algebra.programs.ends import none_below, open_ends
from symopt._algebra.programs.geometric import is_geometric
from symopt._algebra.programs.points import Number, Point, compare
from symopt._algebra.programs.products import in_logarithms
from symopt._algebra.programs.program import Program
from symopt._algebra.programs.sites import has_multipliers, is_kkt_point, point_at
from symopt._algebra.signs.domain import Domain
from symopt._algebra.smt import decide
from symopt._algebra.systems import Allowance
from symopt._model.certificates import convexity
from symopt._model.certificates.nonlinear import (
    Argument,
    ConvexInLogarithms,
    ConvexLagrangian,
    Decision,
    Enumeration,
    FirstDerivative,
    Inequality,
    IntervalBound,
    LeastViolation,
    LogConcave,
    Optimum,
    Site,
    Subdivision,
    TightBound,
)
from symopt._model.errors import RejectedError
from symopt._model.numbers import to_sympy
from symopt._runtime.budget import Budget

_MOST_BOXES = 1_000_000
_PATIENCE = 30.0  # seconds for z3, which answered within two when the proof was found
_WORK = 1e8


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise RejectedError(otherwise)


def interval_bound(program: Program, bound: IntervalBound, point: Point | None = None) -> Expr:
    """No feasible point is below it. The multipliers of a point sharpen it."""
    cutoff = inf if bound.cutoff is None else floats.above(bound.cutoff)
    search = Search(Region(program, cutoff), levels.weights(program, point) if point else [])
    least = min(search.run(min(bound.boxes, _MOST_BOXES)).bound, cutoff)
    require(isfinite(least), "interval arithmetic gives no bound")
    return to_sympy(Fraction(least))


@dataclass
class Judge:
    """Raises `RejectedError` at the first thing that is not proved."""

    budget: Budget
    trusted: set[str] = field(default_factory=set)

    def feasible_point(self, program: Program, site: Site) -> Point:
        point = point_at(program, site)
        if point is None:
            raise RejectedError("the certificate does not describe a real point of the problem")
        require(point.holds(program.conditions), "the point is not shown to be feasible")
        return point

    def kkt_point(self, program: Program, site: Site) -> Point:
        point = self.feasible_point(program, site)
        require(has_multipliers(site), "the point has no multipliers")
        require(is_kkt_point(program, point), "the KKT conditions are not shown to hold")
        return point

    def minimiser(self, program: Program, proof: Optimum) -> Point:
        """The point, once nothing feasible is shown to be lower."""
        argument = proof.argument
        if isinstance(argument, FirstDerivative):
            point = self.feasible_point(program, proof.site)
            signs = levels.slope_signs(program, point, self.budget)
            require(signs, "the objective is not shown to slope down to the point")
            self.trusted.update(name for sign in signs or () for name in sign.trusted)
            return point
        if isinstance(argument, TightBound):
            point = self.feasible_point(program, proof.site)
            weighted = point if has_multipliers(proof.site) else None
            least = interval_bound(program, argument.bound, weighted)
            order = compare(least, point.number(program.objective))
            require(order in (0, 1), "the bound falls short of the value")
            return point
        if not isinstance(
            argument, ConvexLagrangian | LogConcave | ConvexInLogarithms | Subdivision
        ):
            point, relaxed = self.feasible_point(program, proof.site), program.relaxed()
            self.nothing_below(relaxed, point.number(relaxed.objective), argument)
            return point
        point = self.kkt_point(program, proof.site)
        if isinstance(argument, ConvexLagrangian):
            self.convex(program, point, argument)
        elif isinstance(argument, LogConcave):
            if argument.convex.whole or not (logarithmic := in_logarithms(program, point)):
                raise RejectedError("the objective is not shown to have a concave logarithm")
            self.convex(logarithmic, point, argument.convex)
        elif isinstance(argument, Subdivision):
            self._subdivision(program, point.number(program.objective), argument, [point])
        else:
            level = point.number(program.objective)
            box = None if program.parameters else levels.region_below(program, level).box
            require(is_geometric(program, point, box), "this is not a geometric program")
        return point

    def nothing_below(
        self, program: Program, level: Number | None, argument: Argument, or_at: bool = False
    ) -> None:
        """No feasible point has f below the level, or at it; with no level, none is feasible."""
        if isinstance(argument, Subdivision):
            require(not argument.others, "only an optimum may have other KKT points beside it")
            self._subdivision(program, level, argument, [])
        elif isinstance(argument, Decision | Inequality):
            self._decision(program, level, argument, or_at)
        elif isinstance(argument, Enumeration) and argument.attained == "limits":
            self._limits(program.closure(), level, or_at)
        elif isinstance(argument, Enumeration) and not or_at:
            self._enumeration(program if level is not None else program.relaxed(), level, argument)
        elif isinstance(argument, LeastViolation):
            relaxed = program.violation()
            least = self.minimiser(relaxed, argument.proof)
            require(least.sign(relaxed.objective) == 1, "the least violation is not positive")
        else:
            raise RejectedError(f"an argument of kind {argument.kind} proves nothing here")

    def convex(self, program: Program, point: Point, argument: ConvexLagrangian) -> None:
        if argument.whole is None:
            terms = levels.curved_terms(program, point)
            functions = [None] if terms is None else [function for _, function in terms]
        else:
            functions = [levels.lagrangian_at(program, point)]
        proofs = argument.terms if argument.whole is None else (argument.whole,)
        require(len(proofs) == len(functions), "each curved term of L needs a proof of convexity")
        domain = levels.convex_domain(program) if functions else ()
        for function, proof in zip(functions, proofs, strict=True):
            from symopt._verify.convexity import check_convex

            if function is None or not isinstance(proof, convexity.Argument):
                raise RejectedError("the Lagrangian is not shown to be convex")
            home = levels.home_of(function, program, domain, argument.coupled)
            _, trusted = check_convex(proof, function, *home, self.budget)
            self.trusted.update(trusted)

    def _decision(
        self, program: Program, level: Number | None, argument: Decision | Inequality, or_at: bool
    ) -> None:
        lower = None if level is None else levels.below(program, level, or_at)
        require(level is None or lower, "this argument needs the exact value")
        given = [*map(Condition.of, program.assumptions), *program.conditions]
        if isinstance(argument, Inequality):
            proof = lower and Domain(levels.facts(program), self.budget, _PATIENCE).prove(
                lower.negated()
            )
            require(proof, "the objective is not shown to stay on one side of the value")
            self.trusted.update(proof.trusted if proof else ())
            return
        answer = decide([*given, lower] if lower else given, self.budget.within(_PATIENCE))
        self.budget.check()
        require(answer.possible is False, "z3 does not confirm that no feasible point does better")
        self.trusted.add("z3")

    def _enumeration(self, program: Program, level: Number | None, argument: Enumeration) -> None:
        region = levels.region_below(program, level)
        radius = inf
        if argument.attained == "z3":
            require(0 < argument.radius < 10**15, "the radius is out of range")
            radius = argument.radius
            bounded = attainment.lies_within(region, radius, self.budget.within(_PATIENCE))
            self.trusted.add("z3")
        else:
            bounded = attainment.growing_functions(region) is not None
        require(bounded and attainment.is_closed(region, radius), "no optimum is shown to exist")
        found = strata(program, Allowance(_WORK), skipped=region.inactive())
        require(levels.none_lower(program, found, level), "a critical point may do better")

    def _limits(self, program: Program, level: Number | None, or_at: bool) -> None:
        ends = open_ends(program)
        require(
            ends is not None and level is not None and none_below(ends, level),
            "f may be lower near an open end",
        )
        found = strata(program, Allowance(_WORK))
        require(levels.none_lower(program, found, level, or_at), "a critical point may do better")
        self.trusted.add("sympy.gruntz")

    def _subdivision(
        self, program: Program, level: Number | None, argument: Subdivision, points: list[Point]
    ) -> None:
        for site in argument.others:
            points.append(other := self.kkt_point(program, site))
            order = None if level is None else compare(other.number(program.objective), level)
            require(order in (0, 1), "another KKT point may do better")
        search = levels.search_around(levels.region_below(program, level), points)
        # A platform whose floats print or round otherwise may need a few more boxes.
        outcome = search.run(min(2 * argument.boxes + 10, _MOST_BOXES))
        require(outcome.bound == inf, "some boxes may hold a better point")
