"""`symopt convexity`: is this function convex on this domain?"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from symopt._algebra import curvature
from symopt._algebra.conditions import Condition, conditions_of, has_kinks, smooth_where
from symopt._algebra.matrices.ldl import ldl
from symopt._algebra.signs.domain import Domain
from symopt._algebra.signs.solved import Alternatives
from symopt._algebra.zero import holds_at
from symopt._calculus.rules import variables_of
from symopt._convexity.chords.gaps import gap_in
from symopt._convexity.decide import Inquiry
from symopt._convexity.figures import chord_figure
from symopt._convexity.parameters import with_parameters
from symopt._convexity.semidefinite import semidefinite_region
from symopt._convexity.sets import domain_steps
from symopt._convexity.steps import verdicts
from symopt._convexity.steps.chords import CurvatureAt, Jensen
from symopt._convexity.steps.links import Substitution
from symopt._convexity.tactics.hessians import derivative_steps, hessian_letter
from symopt._matrices.notation import letter
from symopt._matrices.sign_tests import definiteness_steps
from symopt._model.certificates.convexity import (
    Affine,
    Chord,
    Elimination,
    FunctionVerdict,
    Rule,
    Sum,
)
from symopt._model.errors import InputError
from symopt._model.outcomes import Derivation
from symopt._model.problem import Constraint
from symopt._model.spelling import spell
from symopt._model.steps import Step
from symopt._runtime.budget import Budget

_TITLE = "Convexity of a function"
_LONGEST_SHOWN = 60  # operations in a function whose Hessian is still worth reading


def convexity(
    function: Expr, budget: Budget, on: Sequence[Constraint] = (), parameters: Sequence[str] = ()
) -> Derivation:
    """The verdict on the points where the constraints hold and the function is defined."""
    symbols = variables_of(function, *(side for c in on for side in (c.lhs, c.rhs)))
    if strangers := [name for name in parameters if name not in {x.name for x in symbols}]:
        raise InputError(f"the parameter {strangers[0]!r} does not occur in the function")
    given = tuple(x for x in symbols if x.name in parameters)
    variables, name = tuple(x for x in symbols if x not in given), letter("fgh", *symbols)
    inquiry = Inquiry(function, variables, on, budget, name)
    question = verdicts.Question(name, function, variables, given, tuple(on), _implied(inquiry, on))
    budget.offer(_derivation(question, inquiry, [verdicts.Undecided(out_of_time=True)]))
    if inquiry.region.domain.emptiness():
        raise InputError("the domain is empty: no point obeys the constraints and has a value")
    inquiry.settle((1, -1))
    if inquiry.proofs:
        budget.offer(_derivation(question, inquiry, _proof(inquiry, name)))
        inquiry.settle_strictness()
        return _derivation(question, inquiry, _proof(inquiry, name))
    if given and (found := with_parameters(inquiry, name, tuple(on))):
        return replace(found, title=_TITLE, steps=(question, *found.steps), order=symbols)
    steps = list(_refutation(inquiry, name))
    budget.offer(_derivation(question, inquiry, steps))
    gap = None if inquiry.plain_home else gap_in(inquiry.region)
    if inquiry.evidence.verdict == "unknown":
        if gap:
            raise _broken_domain(gap, variables)
        return _derivation(question, inquiry, steps)
    steps = [verdicts.BrokenDomain(gap), *steps] if gap else steps
    return _derivation(question, inquiry, steps, semidefinite_region(function, inquiry.region))


def _derivation(
    question: verdicts.Question,
    inquiry: Inquiry,
    steps: Iterable[Step],
    semidefinite: tuple[tuple[Constraint, ...], Alternatives] | None = None,
) -> Derivation:
    evidence, variables = inquiry.evidence, question.variables
    conditions, where = semidefinite or (None, None)
    certificate = FunctionVerdict(
        question.function, variables, question.domain, evidence, conditions
    )
    is_restricted = bool(question.domain or question.implied)
    region = [] if where is None else [verdicts.Semidefinite(where, len(variables))]
    box = verdicts.Verdict(question.name, evidence.verdict, inquiry.strict, is_restricted)
    eigenvalues = curvature.constant_eigenvalues(question.function, variables)
    values = certificate.values(inquiry.strict, eigenvalues, where)
    order = (*variables, *question.parameters)
    return Derivation(_TITLE, (question, *steps, *region, box), values, certificate, order)


def _implied(inquiry: Inquiry, on: Sequence[Constraint]) -> tuple[Condition, ...]:
    """What the function needs in order to be defined, beyond what the user has said."""
    stated = conditions_of(on)
    domain, found = Domain(stated, inquiry.budget), []
    for condition in inquiry.conditions:
        if condition not in stated and not domain.prove(condition):
            found.append(condition)
            domain = domain.where(condition)
    return tuple(found)


def _broken_domain(gap: Chord, variables: Sequence[Symbol]) -> InputError:
    first, second = (
        ", ".join(f"{x} = {spell(value)}" for x, value in end.items())
        for end in gap.named(variables)
    )
    return InputError(
        f"the domain is not a convex set: it holds ({first}) and ({second}), "
        "but not the point halfway between them",
        hint='A function can be convex only on a convex set. Choose one, as in --on "x > 0".',
    )


def _proof(inquiry: Inquiry, name: Symbol) -> Iterator[Step]:
    variables, f = inquiry.region.variables, inquiry.function
    way, finding = next(iter(inquiry.proofs.items()))
    assert inquiry.home
    yield from domain_steps(inquiry.home)
    if len(inquiry.proofs) == 2:
        both = inquiry.proofs.values()
        direct = [proof for proof in both if _is_plainly_affine(proof.certificate.rule)]
        yield from (step for proof in direct[:1] or both for step in proof.steps)
        yield verdicts.BothWays(name)
        return
    yield from finding.steps
    if finding.strict:
        yield verdicts.Strictness(name, way, finding.certificate.rule, finding.pinned)
    elif inquiry.level_chord:
        yield Jensen.of(name, f, variables, inquiry.level_chord, 0, way)
    if chord := inquiry.chords.get(-way):
        yield Jensen.of(name, f, variables, chord, way, way, aside=True)


def _is_plainly_affine(rule: Rule) -> bool:
    """Whether the rule only rewrites the function until it is seen to be affine."""
    if isinstance(rule, Sum):
        return all(_is_plainly_affine(piece.rule) for piece in rule.pieces)
    return (
        _is_plainly_affine(rule.rule) if isinstance(rule, Elimination) else isinstance(rule, Affine)
    )


def _refutation(inquiry: Inquiry, name: Symbol) -> Iterator[Step]:
    """The Hessian, where it is short enough to read, and then the chords."""
    region, f = inquiry.region, inquiry.function
    reduced, variables = f.xreplace(region.elimination), region.flattened.variables
    H, letter_, seen = None, hessian_letter(f), set()
    longest = _LONGEST_SHOWN * (6 if f.is_polynomial() else 1)
    if variables and not has_kinks(reduced) and sympy.count_ops(reduced) <= longest:
        if region.elimination:
            yield Substitution(name, tuple(region.elimination.items()), reduced)
        yield from derivative_steps(reduced, variables, name)
        H = curvature.second_derivatives(reduced, variables)
        if not H.free_symbols and (factors := ldl(H)):
            yield from definiteness_steps(factors, letter_)
    for way, chord in sorted(inquiry.chords.items(), reverse=True):
        middle = curvature.midpoint(*chord.ends(region.variables))
        point = {x: middle[x] for x in variables}
        if H is not None and H.free_symbols and holds_at(smooth_where(reduced), point):
            for step in CurvatureAt.showing(-way, H, point, letter_):
                yield from [] if step.point in seen else [step]
                seen.add(step.point)
        yield Jensen.of(name, f, region.variables, chord, -way, way)
        if way > 0:
            yield from chord_figure(name, f, region.variables, chord, inquiry.conditions)
    if len(inquiry.chords) < 2:
        yield verdicts.Undecided(inquiry.budget.expired, bool(inquiry.home))
