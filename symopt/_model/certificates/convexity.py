"""Certificates of convexity: of a function, of a set, and of a problem.

A `Rule` is a tree that says how to see that a function is convex, or concave, on a convex set. It
names the theorems and the pieces; the checker proves again each sign and identity that they need.
What follows reads for "convex", and holds for "concave" with the signs turned round.
Points list their coordinates in the order of the variables.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sympy import Expr, Max, Symbol

from symopt._model.certificates import Certificate
from symopt._model.linear import Sense
from symopt._model.problem import Constraint, Problem, affine_terms

Shape: TypeAlias = Literal["convex", "concave", "affine"]


class Rule(Certificate):
    """The base of the rules."""


@dataclass(frozen=True)
class Piece:
    """A function that is defined on the set, with the rule that makes it convex or concave."""

    function: Expr
    rule: Rule
    concave: bool = False


@dataclass(frozen=True)
class Affine(Rule):
    """The function is affine as it is written."""


@dataclass(frozen=True)
class Hessian(Rule):
    """The function is smooth and its Hessian is positive semidefinite, or `definite`.

    `curved_at` is a point where it is not singular, which can show that convexity is strict.
    """

    test: Literal["eigenvalues", "pivots", "minors"]
    eigenvalues: tuple[Expr, ...] = ()
    definite: bool = False
    curved_at: tuple[Expr, ...] | None = None


@dataclass(frozen=True)
class Sum(Rule):
    """The function equals a sum of pieces, whose constant weights have the right signs."""

    weights: tuple[Expr, ...]
    pieces: tuple[Piece, ...]


@dataclass(frozen=True)
class Maximum(Rule):
    """The function is the largest of convex pieces."""

    pieces: tuple[Piece, ...]


@dataclass(frozen=True)
class Norm(Rule):
    """The function is (sum of weight |piece|^power)^(1/power), with power >= 1.

    Each piece is affine, or is convex and not negative.
    """

    power: Expr
    weights: tuple[Expr, ...]
    pieces: tuple[Piece, ...]


@dataclass(frozen=True)
class Gauge(Rule):
    """The function is base^power, where power * degree >= 1.

    On a cone around the set, the base is convex, homogeneous of that degree, and not negative.
    """

    base: Piece
    degree: Expr
    power: Expr


@dataclass(frozen=True)
class Composition(Rule):
    """The function is `outer` with the pieces put for its `arguments`.

    The pieces stay in the box `ranges`, on which `rule` makes the outer function convex. That
    function rises with each convex piece and falls with each concave one.
    """

    outer: Expr
    arguments: tuple[Symbol, ...]
    ranges: tuple[Constraint, ...]
    rule: Rule
    pieces: tuple[Piece, ...]


@dataclass(frozen=True)
class Slopes(Rule):
    """Convex pieces between the values `kinks` of a linear form. The slope never drops at one."""

    form: Expr
    kinks: tuple[Expr, ...]
    pieces: tuple[Piece, ...]


@dataclass(frozen=True)
class Interior(Rule):
    """The function is continuous, and convex where the constraints hold strictly, as at `point`."""

    point: tuple[Expr, ...]
    rule: Rule


@dataclass(frozen=True)
class Elimination(Rule):
    """The function is convex once the affine equalities have been solved and substituted."""

    rule: Rule


@dataclass(frozen=True)
class Perspective(Rule):
    """The function is homogeneous of degree 1, and convex where a positive variable is 1."""

    variable: Symbol
    rule: Rule


@dataclass(frozen=True)
class Midpoints(Rule):
    """The function is continuous, and Jensen's inequality holds at every midpoint."""


@dataclass(frozen=True)
class Cut:
    """A constraint whose function is convex (affine, for an equality) given the cuts before it."""

    constraint: Constraint
    rule: Rule


@dataclass(frozen=True)
class ConvexSet:
    """A set equals what its own affine constraints and these cuts leave.

    With `midpoints` it only lies inside that, and holds the midpoint of any two of its points.
    """

    cuts: tuple[Cut, ...] = ()
    midpoints: bool = False


@dataclass(frozen=True)
class Argument(Certificate):
    """A set is convex, and a function is defined and convex on it."""

    rule: Rule
    domain: ConvexSet = ConvexSet()


@dataclass(frozen=True)
class Chord:
    """Two points. What they show happens halfway between them."""

    first: tuple[Expr, ...]
    second: tuple[Expr, ...]

    def ends(self, variables: Sequence[Symbol]) -> tuple[dict[Symbol, Expr], ...]:
        return tuple(dict(zip(variables, end, strict=True)) for end in (self.first, self.second))

    def named(self, variables: Sequence[Symbol]) -> tuple[dict[str, Expr], ...]:
        return tuple({x.name: value for x, value in end.items()} for end in self.ends(variables))


@dataclass(frozen=True)
class Evidence:
    """What is known of a function on the points of a set where it is defined."""

    convex: Argument | None = None
    concave: Argument | None = None
    not_convex: Chord | None = None
    not_concave: Chord | None = None
    not_strict: Chord | None = None

    @property
    def verdict(self) -> str:
        if self.convex or self.concave:
            return (
                "affine" if self.convex and self.concave else "convex" if self.convex else "concave"
            )
        return "neither" if self.not_convex and self.not_concave else "unknown"

    def witnesses(self, variables: Sequence[Symbol]) -> dict[str, object]:
        names = ("not_convex", "not_concave", "not_strict")
        return {name: chord.named(variables) for name in names if (chord := getattr(self, name))}


PLAINLY_AFFINE = Evidence(Argument(Affine()), Argument(Affine()))


@dataclass(frozen=True)
class FunctionVerdict(Certificate):
    """The Hessian is positive semidefinite exactly where `semidefinite` holds, if that is given."""

    function: Expr
    variables: tuple[Symbol, ...]
    domain: tuple[Constraint, ...]
    evidence: Evidence
    semidefinite: tuple[Constraint, ...] | None = None

    def values(
        self, strict: bool | None, eigenvalues: object, semidefinite_where: object
    ) -> dict[str, object]:
        """The fields of the result, given those that take work to find."""
        return _subject(self) | {
            "verdict": self.evidence.verdict,
            "strict": strict,
            "eigenvalues": eigenvalues,
            "witnesses": self.evidence.witnesses(self.variables),
            "semidefinite_where": semidefinite_where,
        }


@dataclass(frozen=True)
class Probe:
    """A principal minor of the Hessian along an interior path, times a positive scale.

    Both are functions of `time`, which runs down from 1 to 0, and the path may stand still or run
    off to infinity. If the function is convex, then the limit of the product is not negative.
    """

    rows: tuple[int, ...]
    time: Symbol
    path: tuple[Expr, ...]
    scale: Expr


@dataclass(frozen=True)
class Criterion:
    """Conditions on the parameters: the probes make them necessary, and the rule sufficient.

    Without a rule they are never met.
    """

    conditions: tuple[Constraint, ...]
    probes: tuple[Probe, ...]
    rule: Rule | None


@dataclass(frozen=True)
class ParameterVerdict(Certificate):
    """For which parameters a function is convex, and concave. `inside` is an interior point."""

    function: Expr
    variables: tuple[Symbol, ...]
    domain: tuple[Constraint, ...]
    convex_set: ConvexSet
    inside: tuple[Expr, ...]
    convex: Criterion | None
    concave: Criterion | None

    def values(self, convex_when: object, concave_when: object) -> dict[str, object]:
        """The fields of the result, given the two sets of parameters."""
        verdict = "neither" if convex_when == concave_when == () else "conditional"
        return _subject(self) | {
            "verdict": "unknown" if convex_when is None and not concave_when else verdict,
            "convex_when": convex_when,
            "concave_when": concave_when,
        }


def _subject(verdict: FunctionVerdict | ParameterVerdict) -> dict[str, object]:
    names = tuple(x.name for x in verdict.variables)
    return {"function": verdict.function, "variables": names, "domain": verdict.domain}


@dataclass(frozen=True)
class SetVerdict(Certificate):
    """The chord, if there is one, has its ends in the set and its midpoint outside."""

    variables: tuple[Symbol, ...]
    constraints: tuple[Constraint, ...]
    proof: ConvexSet | None = None
    chord: Chord | None = None

    def values(self) -> dict[str, object]:
        return {
            "constraints": self.constraints,
            "verdict": "convex" if self.proof else "not convex" if self.chord else "unknown",
            "witness": self.chord.named(self.variables) if self.chord else None,
        }


@dataclass(frozen=True)
class Requirement:
    """What the definition of a convex problem asks of an objective or a constraint."""

    label: str
    function: Expr
    shape: Shape
    constraint: Constraint | None = None

    def is_met(self, evidence: Evidence) -> bool | None:
        if evidence.verdict in (self.shape, "affine"):
            return True
        return False if self.counterexample(evidence) else None

    def counterexample(self, evidence: Evidence) -> Chord | None:
        against_convex = evidence.not_convex if self.shape != "concave" else None
        return against_convex or (evidence.not_concave if self.shape != "convex" else None)


def requirements(problem: Problem) -> tuple[Requirement, ...]:
    """For each objective, and then for each constraint."""
    found = []
    for k, objective in enumerate(problem.objectives, 1):
        label = f"objective {k}" if problem.further_objectives else "objective"
        shape: Shape = "convex" if objective.sense is Sense.MINIMIZE else "concave"
        found.append(Requirement(label, objective.expression, shape))
    for k, constraint in enumerate(problem.every_constraint(), 1):
        label, g = f"constraint {constraint.name or k}", constraint.function
        shape = "affine" if constraint.is_equality else "convex"
        found.append(Requirement(label, g, shape, constraint))
        if (penalty := constraint.penalty) is not None and not penalty.is_nonnegative:
            breach = abs(g) if constraint.is_equality else Max(0, g)
            found.append(Requirement(f"penalty of {label}", penalty * breach, "convex"))
    return tuple(found)


def hard_constraints(problem: Problem) -> tuple[Constraint, ...]:
    return (*problem.assumptions, *(c for c in problem.constraints if c.penalty is None))


def linear_constraints(problem: Problem) -> tuple[Constraint, ...]:
    variables = frozenset(problem.variables)
    hard = hard_constraints(problem)
    return tuple(c for c in hard if affine_terms(c.function, variables) is not None)


@dataclass(frozen=True)
class ProblemVerdict(Certificate):
    """Evidence on each objective and then each constraint, where the hard linear ones hold."""

    problem: Problem
    parts: tuple[Evidence, ...]
    feasible_set: ConvexSet | None = None

    def labels(self, met: bool | None) -> tuple[str, ...]:
        """Of the requirements that are met, are not met, or (for None) are undecided."""
        pairs = zip(requirements(self.problem), self.parts, strict=True)
        states = [(need.label, need.is_met(evidence)) for need, evidence in pairs]
        states.append(("integrality", not self.problem.integers))
        return tuple(label for label, state in states if state is met)

    def values(self) -> dict[str, object]:
        spoilers, undecided = self.labels(met=False), self.labels(met=None)
        return {
            "problem": self.problem,
            "verdict": "not convex" if spoilers else "unknown" if undecided else "convex",
            "spoiled_by": spoilers,
            "undecided": undecided,
        }
