"""What a certificate proves of a function, a set or a problem."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from sympy import Expr, S, Symbol

from symopt._algebra import curvature
from symopt._algebra.conditions import (
    Condition,
    conditions_of,
    defined_where,
    has_kinks,
    smooth_where,
)
from symopt._algebra.normal import factored
from symopt._algebra.region import Region
from symopt._algebra.signs.proof import Effort
from symopt._algebra.signs.solved import Alternatives, solved
from symopt._algebra.zero import holds_at, sign
from symopt._model.certificates import Certificate
from symopt._model.certificates import convexity as cert
from symopt._model.errors import InputError, RejectedError
from symopt._model.outcomes import Established
from symopt._model.problem import Constraint
from symopt._runtime.budget import Budget
from symopt._verify.convexity.rules import Checker, as_point, require

T = TypeVar("T")

_PATIENCE = (1.0, 10.0)  # seconds for each question to z3: at first, and on a slow machine


def check_convex(
    argument: cert.Argument,
    function: Expr,
    variables: Sequence[Symbol],
    constraints: Sequence[Constraint | Condition],
    budget: Budget,
) -> tuple[bool, tuple[str, ...]]:
    """That the constraints give a convex set, on which the function is defined and convex.

    Returns whether it is strictly convex, and the decision procedures that were trusted.
    """

    def check(checker: "Verdicts") -> bool:
        return checker.argument(argument, function, 1, variables, conditions_of(constraints))

    return _patiently(check, budget)


def establish(certificate: Certificate, budget: Budget) -> Established:
    values, trusted = _patiently(partial(Verdicts.values, certificate=certificate), budget)
    return Established(trusted, values)


def _patiently(check: Callable[["Verdicts"], T], budget: Budget) -> tuple[T, tuple[str, ...]]:
    for patience in _PATIENCE:
        checker = Verdicts(budget, patience)
        try:
            return check(checker), tuple(sorted(checker.trusted))
        except InputError as error:
            raise RejectedError(error.message) from None
        except RejectedError as error:
            rejection = error
    raise rejection


class Verdicts(Checker):
    def __init__(self, budget: Budget, patience: float) -> None:
        super().__init__()
        self.budget, self.patience = budget, patience

    def values(self, certificate: Certificate) -> dict[str, object]:
        match certificate:
            case cert.FunctionVerdict():
                return self._function(certificate)
            case cert.ParameterVerdict():
                return self._parameters(certificate)
            case cert.SetVerdict():
                return self._set(certificate)
            case cert.ProblemVerdict():
                return self._problem(certificate)
        raise RejectedError(f"a certificate of kind {certificate.kind} is no verdict")

    def space(self, variables: Sequence[Symbol]) -> Region:
        require(len(set(variables)) == len(variables), "a variable is repeated")
        return Region(tuple(variables), budget=self.budget, patience=self.patience)

    def region(
        self, proof: cert.ConvexSet, variables: Sequence[Symbol], conditions: Sequence[Condition]
    ) -> Region:
        """The set where the conditions hold, once it is proved convex."""
        whole = self.space(variables).holding(facts=conditions)
        region = self.space(variables).linear_part(conditions)
        for cut in proof.cuts:
            g, wall = cut.constraint.function, Condition.of(cut.constraint)
            require(wall.relation != "=" or isinstance(cut.rule, cert.Affine), "a cut is curved")
            self.piece(cert.Piece(g, cut.rule), region)
            self.prove(whole.domain, [wall])
            region = region.holding([wall])
        others = [c for c in conditions if c not in region.domain.conditions]
        if proof.midpoints:
            pairs, _, _, middle = whole.pairs
            self.prove(pairs, (condition.at(middle) for condition in others))
        else:
            self.prove(region.domain, others)
        return region.holding(facts=others)

    def argument(
        self,
        argument: cert.Argument,
        f: Expr,
        way: int,
        variables: Sequence[Symbol],
        conditions: Sequence[Condition],
    ) -> bool:
        """Whether the convexity that it proves is strict."""
        region = self.region(argument.domain, variables, conditions)
        pinned = self.piece(cert.Piece(f, argument.rule, way < 0), region)
        return curvature.fix_a_point([*pinned, *region.constant_forms], variables)

    def evidence(
        self,
        evidence: cert.Evidence,
        f: Expr,
        variables: Sequence[Symbol],
        constraints: Sequence[Constraint],
    ) -> bool | None:
        """Check all of it, and return what it shows of strictness."""
        conditions = (*conditions_of(constraints), *defined_where(f))
        strict = None
        for argument, way in ((evidence.convex, 1), (evidence.concave, -1)):
            if argument and self.argument(argument, f, way, variables, conditions):
                strict = True
        chords = (evidence.not_convex, -1), (evidence.not_concave, 1), (evidence.not_strict, 0)
        for chord, excess in chords:
            if chord:
                first, second, middle = _ends(chord, variables, conditions)
                require(holds_at(conditions, middle), "the middle of a chord is outside the domain")
                found = curvature.chord_side(f, first, second)
                require(found == excess, "a chord does not show what is claimed of it")
        return False if evidence.not_strict or evidence.verdict == "affine" else strict

    def _function(self, certificate: cert.FunctionVerdict) -> dict[str, object]:
        f, variables, evidence = certificate.function, certificate.variables, certificate.evidence
        strict = self.evidence(evidence, f, variables, certificate.domain)
        where = None
        if certificate.semidefinite is not None:
            conditions = (*conditions_of(certificate.domain), *defined_where(f), *smooth_where(f))
            where = self._semidefinite(certificate, self.space(variables).holding(facts=conditions))
        return certificate.values(strict, curvature.constant_eigenvalues(f, variables), where)

    def _semidefinite(self, certificate: cert.FunctionVerdict, region: Region) -> Alternatives:
        f = certificate.function
        require(not has_kinks(f), "a function with kinks has no Hessian")
        H = curvature.second_derivatives(f, region.variables)
        minors = [Condition(curvature.minor(H, rows)) for rows in curvature.principal_rows(H.rows)]
        claimed = [Condition.of(constraint) for constraint in certificate.semidefinite or ()]
        self.prove(region.domain, defined_where(*(c.expression for c in claimed)))
        same = region.domain.equivalence(minors, claimed, Effort.FULL)
        self.note(same, "this is not where the Hessian is positive semidefinite")
        return region.solved_within(claimed)

    def _parameters(self, certificate: cert.ParameterVerdict) -> dict[str, object]:
        f, variables = certificate.function, certificate.variables
        conditions = (*conditions_of(certificate.domain), *defined_where(f))
        region = self.region(certificate.convex_set, variables, conditions)
        inside = region.interior.contains(as_point(variables, certificate.inside), Effort.FULL)
        self.note(inside if region.interior.is_open else None, "the domain has no interior")
        return certificate.values(
            *(
                None if criterion is None else self._criterion(criterion, f, way, region)
                for criterion, way in ((certificate.convex, 1), (certificate.concave, -1))
            )
        )

    def _criterion(
        self, criterion: cert.Criterion, f: Expr, way: int, region: Region
    ) -> Alternatives:
        claimed = [Condition.of(constraint) for constraint in criterion.conditions]
        require(all(region.is_constant(c.expression) for c in claimed), "a condition varies")
        self.prove(region.given, defined_where(*(c.expression for c in claimed)))
        necessary = [self._probe(probe, way * f, region) for probe in criterion.probes]
        forced = region.given.implication(necessary, claimed, Effort.FULL)
        self.note(forced, "the probes do not make the conditions necessary")
        when = solved([*claimed, *region.given.conditions])
        if criterion.rule is None:
            if when:
                empty = region.given.where(*claimed).emptiness()
                self.note([empty] if empty else None, "the conditions can be met")
            return ()
        self.rule(criterion.rule, f, way, region.holding(facts=claimed))
        return when

    def _probe(self, probe: cert.Probe, f: Expr, region: Region) -> Condition:
        """A convex f has minors that are not negative inside, and so in the limit too."""
        require(not has_kinks(f), "a function with kinks has no Hessian")
        H = curvature.second_derivatives(f, region.variables)
        is_minor = probe.rows and sorted(set(probe.rows) & set(range(H.rows))) == list(probe.rows)
        require(is_minor, "a probe names no minor")
        t, path = probe.time, as_point(region.variables, probe.path)
        known = f.free_symbols | region.domain.variables | set(region.variables)
        require(
            t not in known and region.is_constant(probe.scale), "a probe mixes up its variables"
        )
        along = region.approach(t)
        self.prove(region.interior.domain, smooth_where(f))
        self.note(region.interior.contains(path, Effort.FULL, along), "a probe leaves the domain")
        self.prove(along, [*defined_where(probe.scale), Condition(probe.scale, ">")])
        tested = factored(probe.scale * curvature.minor(H, probe.rows).xreplace(path))
        self.prove(region.given, (c.at({t: S.Zero}) for c in smooth_where(tested)))
        return Condition(tested.xreplace({t: S.Zero}))

    def _set(self, certificate: cert.SetVerdict) -> dict[str, object]:
        variables, conditions = certificate.variables, conditions_of(certificate.constraints)
        if certificate.proof:
            self.region(certificate.proof, variables, conditions)
        if certificate.chord:
            middle = _ends(certificate.chord, variables, conditions)[2]
            require(holds_at(conditions, middle) is False, "the chord does not leave the set")
        return certificate.values()

    def _problem(self, certificate: cert.ProblemVerdict) -> dict[str, object]:
        problem = certificate.problem
        needs, linear = cert.requirements(problem), cert.linear_constraints(problem)
        require(len(needs) == len(certificate.parts), "the evidence does not fit the problem")
        for need, evidence in zip(needs, certificate.parts, strict=True):
            is_plain = evidence == cert.PLAINLY_AFFINE
            self.evidence(evidence, need.function, problem.variables, () if is_plain else linear)
        if certificate.feasible_set:
            conditions = conditions_of(cert.hard_constraints(problem))
            self.region(certificate.feasible_set, problem.variables, conditions)
        return certificate.values()


def _ends(
    chord: cert.Chord, variables: Sequence[Symbol], conditions: Sequence[Condition]
) -> tuple[Mapping[Symbol, Expr], ...]:
    """The two ends, which are distinct points of the set, and the middle."""
    first, second = as_point(variables, chord.first), as_point(variables, chord.second)
    require(all(sign(c) is not None for c in (*chord.first, *chord.second)), "a point is not real")
    require(any(sign(first[x] - second[x]) for x in variables), "a chord has no length")
    inside = holds_at(conditions, first) and holds_at(conditions, second)
    require(inside, "an end of a chord is outside the domain")
    return first, second, curvature.midpoint(first, second)
