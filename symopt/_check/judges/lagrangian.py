"""Lagrangians and KKT conditions, in whichever convention of signs the author uses."""

import re
from collections.abc import Iterable, Iterator, Sequence

from sympy import Add, Expr, S, Symbol

from symopt._algebra.normal import factored
from symopt._algebra.zero import holds_at, sign
from symopt._calculus.rules import by_the_rules, variables_of
from symopt._check.derivatives import derivatives_of
from symopt._check.desk import Claim, Desk
from symopt._check.judges.equations import begin_case
from symopt._check.maths.forms import Form, differences, nearest_multiple, ratio
from symopt._check.maths.systems import Branch, Holds, System
from symopt._check.names import name_of, stem_of
from symopt._check.script import Sentence, extent_of
from symopt._check.state import Both, Lagrange, Steps
from symopt._check.wording import likely_slip, shown, shown_point
from symopt._model.numbers import to_fraction, to_sympy
from symopt._model.problem import Constraint, Problem
from symopt._read import tree
from symopt._read.operations import is_matrix

_MULTIPLIERS = ("lambda", "mu", "nu", "u", "v", "alpha", "beta", "gamma")
_ACCEPTING = (
    r"(is|are|have|found|gives?) (the|a|our)( only| unique| valid)? (kkt point|optim|solution|min"
    r"|max)"
    r"|satisfies (all|every)|all (the )?(kkt )?conditions (hold|are)|\baccept|is (valid|optimal)"
    r"|(;|verdict) kkt point"
)
_REJECTING = r"\b(reject|discard)|not a kkt point|\bno\b\W*$|violat|infeasible"
_STATIONARY = r"stationary|critical|first.order (necessary )?cond|(gradient|derivatives).* zero"
_CONSTRAINED = r"subject|constraint|lagrang|multiplier|boundary|end ?point|edge|interval|newton"
_MOST_CONSTRAINTS = 7


def terms_of(expression: Expr) -> Form:
    """The expanded expression as a form whose variables are its monomials."""
    pairs = (term.as_coeff_Mul() for term in Add.make_args(expression.expand()))
    return {"" if rest == 1 else str(rest): to_fraction(a) or 0 for a, rest in pairs if a != 0}  # type: ignore[misc]


def nearest(written: Expr, candidates: Sequence[Expr]) -> tuple[int, Expr, int] | None:
    """The position and the multiple of the candidate most like it, and how many terms differ.

    None if they differ in more terms than they share.
    """
    form, found = terms_of(written), []
    for position, candidate in enumerate(candidates):
        if candidate == 0:
            continue
        if (factor := factored(written / candidate)).is_number:
            return position, factor * candidate, 0
        multiple = nearest_multiple(form, terms_of(candidate))
        misses = len(differences(form, multiple))
        shared = sum(form.get(x) == a for x, a in multiple.items())
        if misses <= min(shared, 2) or (misses == 2 and form.keys() == multiple.keys()):
            scale = to_sympy(ratio(multiple, terms_of(candidate)) or 1)
            found.append((misses, -shared, position, scale * candidate))
    if not found:
        return None
    misses, _, position, expected = min(found, key=lambda entry: entry[:3])
    return position, expected, misses


def judge(desk: Desk, claim: Claim) -> Expr | None:
    """Judge a Lagrangian, set up its conditions, and give back what it ought to be."""
    problem, written = desk.exercise.problem, claim.result.own.expand()
    if not problem or not written.free_symbols >= set(problem.variables):
        return None
    multipliers = [
        y for y in variables_of(written) if y not in (*problem.variables, *problem.parameters)
    ]
    parts = {y: written.coeff(y) for y in multipliers}
    rest = written.xreplace(dict.fromkeys(multipliers, S.Zero))
    functions = [c.function for c in problem.constraints]
    matches = {y: nearest(part, functions) for y, part in parts.items()}
    objective = nearest(rest, [problem.objective])
    is_linear = (rest + Add(*(y * part for y, part in parts.items())) - written).expand() == 0
    if not (multipliers and objective and is_linear and all(matches.values())):
        desk.unchecked(claim.extent, "lagrangian", "it could not be matched with the problem")
        return None
    found = {y: match for y, match in matches.items() if match}
    true = objective[1] + Add(*(y * match[1] for y, match in found.items()))
    faults = [(f"The factor of {y}", parts[y], match[1]) for y, match in found.items() if match[2]]
    faults += [("The objective", rest, objective[1])] * bool(objective[2])
    if faults:
        what, says, should = faults[0]
        reason = f"{what} should be {shown(should)}, not {shown(says)}. {likely_slip(should, says)}"
        desk.wrong(claim.extent, "lagrangian", shown(true), reason.strip())
    else:
        desk.right(claim.extent, "lagrangian")
    direction = problem.sense.sign * (sign(factored(objective[1] / problem.objective)) or 0)
    signs = {
        y: direction * (sign(factored(multiple / functions[i])) or 0)
        for y, (i, multiple, _) in found.items()
        if not problem.constraints[i].is_equality
    }
    conditions = Both(
        *(list(conditions_of(L, problem, multipliers, signs)) for L in (true, written))
    )
    if len(found) == sum(not c.sign for c in problem.constraints) or len(found) == len(functions):
        desk.exercise.lagrange = Lagrange(claim.extent, conditions, signs)
        _stand_on(desk, conditions)
    return true


def note_stationarity(desk: Desk, sentence: Sentence) -> None:
    """With no constraints, the conditions are that the gradient is zero."""
    exercise, name = desk.exercise, desk.exercise.function
    if desk.heard(_CONSTRAINED) or (exercise.problem and exercise.problem.constraints):
        exercise.lagrange = exercise.lagrange if exercise.has_multipliers else None
    elif name and not exercise.lagrange and re.search(_STATIONARY, sentence.words):
        variables = desk.names.true.functions[name].variables
        slopes = Both(*(list(derivatives_of(names, name, 1, variables)) for names in desk.names))
        exercise.lagrange = Lagrange(extent_of(sentence.text), slopes, {}, has_multipliers=False)


def conditions_of(
    lagrangian: Expr, problem: Problem, multipliers: Iterable[Symbol], signed: Iterable[Symbol]
) -> Iterator[Expr]:
    """The equations among the KKT conditions: stationarity, equalities and complementarity."""
    yield from (by_the_rules(lagrangian, x) for x in problem.variables)
    for y in multipliers:
        yield (y if y in signed else 1) * by_the_rules(lagrangian, y)


def _stand_on(desk: Desk, conditions: Both[list[Expr]]) -> None:
    system = System().adding(*conditions.true)
    steps = Steps(system, system, system, seen=[(e, True) for e in conditions.true])
    if any((a - b).expand() != 0 for a, b in zip(*conditions, strict=True)):
        steps.own = steps.own_standing = System().adding(*conditions.own)
        steps.seen += [(e, False) for e in conditions.own if e not in conditions.true]
    desk.exercise.steps = steps


def judge_condition(desk: Desk, claim: Claim) -> bool:
    """One of the KKT conditions, being written out."""
    lagrange, left, right = desk.exercise.lagrange, claim.left, claim.right
    if claim.relation in ("<=", ">="):
        return _judge_inequality(desk, claim)
    if (
        claim.relation != "="
        or None in (left.own, right.own)
        or is_matrix(left.own)
        or is_matrix(right.own)
    ):
        return False
    written = left.own - right.own
    if not written.free_symbols or desk.exercise.steps.has_case:
        return False
    if not lagrange:
        return _judge_without_lagrangian(desk, claim, written)
    if not written.free_symbols <= set().union(*(e.free_symbols for e in lagrange.conditions.own)):
        return False
    truly, by_own = (nearest(written, conditions) for conditions in lagrange.conditions)
    if not by_own or (by_own[2] and by_own[0] in lagrange.stated):
        return False
    position, expected, misses = by_own
    if not misses or (truly and not truly[2]):
        desk.confirm(claim.extent, "kkt", Both(bool(truly and not truly[2]), True))
    elif left.true != left.own:
        pass  # the derivative before it has been blamed
    elif (
        (left.own.is_Symbol and right.own.is_number)
        or desk.exercise.steps.current.holds(written) is Holds.ALWAYS
        or not _is_listing(claim)
    ):
        return False
    else:
        reason = (
            f"The Lagrangian gives {shown(expected.expand())} = 0. {likely_slip(expected, written)}"
        )
        desk.wrong(claim.extent, "kkt", f"{shown(expected.expand())} = 0", reason.strip())
    lagrange.stated.add(position)
    if misses or not desk.exercise.steps.standing.equations:
        lagrange.conditions.own[position] = written
        _stand_on(desk, lagrange.conditions)
    return True


def _is_listing(claim: Claim) -> bool:
    """Whether the conditions are being written out, rather than worked with."""
    return not claim.statement.link and not claim.sentence.says(
        r"\b(if|when|suppose|case|either|or)\b"
    )


def _judge_without_lagrangian(desk: Desk, claim: Claim, written: Expr) -> bool:
    """Stationarity in x: ±∂f/∂x, and each multiplier with ±∂g/∂x for some constraint g."""
    problem = desk.exercise.problem
    if not problem or problem.linear or not desk.heard("kkt|stationar|lagrang|kuhn", 400):
        return False
    multipliers = [y for y in variables_of(written) if y not in problem.variables]
    if not multipliers or not all(stem_of(y.name) in _MULTIPLIERS for y in multipliers):
        return False
    rest, fits = written.xreplace(dict.fromkeys(multipliers, S.Zero)), []
    for x in problem.variables:
        match = nearest(rest, [by_the_rules(problem.objective, x)]) if rest != 0 else None
        if (
            not match
            or not (scale := factored(match[1] / by_the_rules(problem.objective, x))).is_number
        ):
            continue
        slopes = [
            (s * scale * by_the_rules(c.function, x)).expand()
            for c in problem.constraints
            for s in (1, -1)
        ]
        strays = [y for y in multipliers if written.expand().coeff(y) not in slopes]
        fits.append((match[2] + len(strays), abs(scale) != 1, str(x), strays, match[1]))
    if not fits:
        return False
    misses, _, x, strays, slope = min(fits, key=lambda fit: fit[:3])
    if not misses:
        desk.right(claim.extent, "kkt")
    elif (
        misses == 1
        and claim.right.own == 0
        and _is_listing(claim)
        and not desk.exercise.steps.has_step
        and len(desk.exercise.steps.seen) < len(problem.variables)
    ):
        reason = (
            f"No constraint has the factor of {strays[0]} as its derivative by {x}."
            if strays
            else f"The objective contributes {shown(slope.expand())}."
        )
        desk.wrong(claim.extent, "kkt", None, reason)
    return False  # it is also one of the equations to be solved


def _judge_inequality(desk: Desk, claim: Claim) -> bool:
    exercise, lagrange = desk.exercise, desk.exercise.lagrange
    if (
        not lagrange
        or not exercise.problem
        or claim.right.own is None
        or is_matrix(claim.right.own)
    ):
        return False
    direction = 1 if claim.relation == ">=" else -1
    names = {name_of(item) for item in tree.items_of(claim.left.node)}
    meant = [y for y in lagrange.signs if {y.name, stem_of(y.name), f"{stem_of(y.name)}_i"} & names]
    if meant and claim.right.own == 0:
        turned = [y for y in meant if lagrange.signs[y] == -direction]
        if not turned:
            desk.right(claim.extent, "kkt")
        elif (
            not exercise.steps.has_case
            and _is_listing(claim)
            and not desk.heard("maxim.*minim|minim.*maxim")
        ):
            y, other = turned[0], "<=" if direction > 0 else ">="
            reason = (
                f"With the sign that {y} has in the Lagrangian, "
                f"a {exercise.problem.sense[:3]}imum needs {y} {other} 0, but "
                f"line {desk.line_at(claim.extent[0])} has the opposite."
            )
            desk.wrong(lagrange.extent, "lagrangian", f"the other sign before {y}", reason)
        return True
    if claim.left.own is None or is_matrix(claim.left.own):
        return False
    written = direction * (claim.right.own - claim.left.own)
    for constraint in exercise.problem.constraints:
        factor = factored(written / constraint.function) if constraint.function != 0 else S.Zero
        if not constraint.is_equality and factor.is_number and factor.is_positive:
            desk.right(claim.extent, "kkt")
            return True
    return False


def judge_outcome(desk: Desk, sentence: Sentence) -> None:
    """A case that is accepted, or rejected."""
    exercise, lagrange, steps = desk.exercise, desk.exercise.lagrange, desk.exercise.steps
    is_rejected = re.search(_REJECTING, sentence.words)
    is_accepted = re.search(_ACCEPTING, sentence.words) and not re.search(
        r"\b(not?|if|whether|but|candidate)\b|\?", sentence.words
    )
    if not (lagrange and exercise.problem and (is_rejected or is_accepted)):
        return
    system = steps.own or steps.current
    if is_accepted and not is_rejected and sentence.is_row:
        _judge_row(desk, lagrange, sentence)
    if len(system.branches) == 1 and steps.assigned and not steps.is_void:
        (branch,) = system.branches
        is_known, fault = _fault_of(branch, exercise.problem.constraints, lagrange.signs)
        if is_known and bool(fault) == bool(is_rejected):
            desk.confirm(sentence.text, "kkt", Both(steps.own is None, True))
        elif is_known and is_accepted and not is_rejected:
            desk.wrong(sentence.text, "kkt", "reject this case", f"This is no KKT point: {fault}.")
        elif is_known and not sentence.says(
            "second|saddle|hessian|maxim|minim|worse|larger|smaller|higher|lower|same|other"
        ):
            point = shown_point(dict(sorted(branch.values.items(), key=str)))
            if len(steps.case.branches) == 1:
                desk.blame(
                    sentence.text, "kkt", "keep this case", f"Every KKT condition holds at {point}."
                )
    if is_rejected:
        begin_case(desk)


def _judge_row(desk: Desk, lagrange: Lagrange, sentence: Sentence) -> None:
    """A row of a table of cases that gives the point and every multiplier."""
    exercise = desk.exercise
    point = {x: exercise.values[x] for x in exercise.latest}
    residues = {e: e.xreplace(point) for e in lagrange.conditions.own}
    if not all(r.is_number for r in residues.values()) or any(exercise.units[x] for x in point):
        return
    if broken := [e for e, residue in residues.items() if sign(residue)]:
        reason = f"This is no KKT point: it breaks {shown(broken[0].expand())} = 0."
        desk.blame(sentence.text, "kkt", None, reason)


def _fault_of(
    branch: Branch, constraints: Iterable[Constraint], signs: dict[Symbol, int]
) -> tuple[bool, str]:
    """Whether it can be told if the point is a KKT point, and what it fails."""
    if not all(value.is_number for value in branch.values.values()) or branch.unsolved:
        return False, ""
    for y, wanted in signs.items():
        if sign(branch.at(y)) == -wanted:
            return True, f"{y} = {shown(branch.at(y))} has the wrong sign"
    for c in constraints:
        if (holds := holds_at([c], branch.values)) is not True:
            return holds is False, f"it breaks {shown(c.lhs)} {c.relation} {shown(c.rhs)}"
    return True, ""


def candidates(problem: Problem) -> list[dict[Symbol, Expr]]:
    """The feasible points at which the KKT equations hold, as far as they can be named."""
    if len(problem.constraints) > _MOST_CONSTRAINTS or problem.integers or problem.parameters:
        return []
    pairs = {Symbol(f"multiplier {i}", real=True): c for i, c in enumerate(problem.constraints)}
    lagrangian = problem.objective + Add(*(y * c.function for y, c in pairs.items()))
    signed = [y for y, c in pairs.items() if not c.is_equality]
    system = System().adding(*list(conditions_of(lagrangian, problem, pairs, signed))[::-1])
    points = [{x: branch.at(x) for x in problem.variables} for branch in system.branches]
    named = (point for point in points if all(value.is_number for value in point.values()))
    return [point for point in named if holds_at(problem.constraints, point)]
