"""Values put into an earlier definition, and the points at which a nonlinear problem is solved."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from sympy import Expr, ImmutableMatrix, S, Symbol

from symopt._algebra.zero import sign
from symopt._calculus.rules import by_the_rules
from symopt._check.compare import allowance, compare
from symopt._check.derivatives import as_derivative
from symopt._check.desk import Claim, Desk, Side
from symopt._check.evaluate import Evaluator
from symopt._check.judges.answers import ANOTHER_PROBLEM
from symopt._check.judges.lagrangian import candidates
from symopt._check.judges.rivals import other_problems
from symopt._check.names import name_of, stem_of, unstarred
from symopt._check.script import Sentence, Statement, extent_of
from symopt._check.state import Both
from symopt._check.wording import difference_between, shown, shown_point
from symopt._model.linear import Sense
from symopt._model.names import symbol
from symopt._model.problem import Problem
from symopt._read import tree
from symopt._read.operations import Value, entries, is_matrix, is_vector

Point: TypeAlias = Mapping[Symbol, Expr]
_STALE_AFTER = 3  # sentences
_STATIONARY = r"(critical|stationary) points?( is| are|:| at)"
_BEST = (
    r"optim(al|um|i[sz]er)\b|answer|global|(minimum|maximum|minimi[sz]er|maximi[sz]er) (is|at"
    r"|occurs|value)"
)
_BEST_VALUE = re.compile(r"\b(optimal|minimum|maximum) (value|cost)( is| of| equals|[ :=])*$")
_HEDGED = (
    r"\b(not?|local|if|whether|unconstrained|candidate|relax\w*|show|start\w*|initial|what|why"
    r"|claims?|following)\b|\?"
)


def note(desk: Desk, claim: Claim) -> None:
    """Remember `x = 3`, `(x, y) = (3, 1)` and `x* = (3, 1)`."""
    exercise, value = desk.exercise, claim.result.own
    if not claim.is_equation or value is None or value.free_symbols:
        return
    left = tree.unbracketed(claim.left.node)
    names = [name_of(item) for item in getattr(left, "items", None) or [left]]
    if is_vector(value):
        note_point(desk, value)
    if all(names) and len(names) == len(entries(value)):
        units = entries(allowance(claim.result.node, Evaluator(names=desk.names.own)))
        exercise.latest = exercise.latest if exercise.point_age <= 1 else set()
        exercise.points = (
            exercise.points
            if is_vector(value)
            or not exercise.problem
            or symbol(unstarred(names[0])) not in exercise.problem.variables
            else []
        )
        for name, entry, unit in zip(names, entries(value), units, strict=True):
            x = symbol(unstarred(name))
            exercise.values[x], exercise.units[x] = entry, unit
            exercise.doubted.discard(x)
            exercise.latest.add(x)
        exercise.point_age = 0


def note_point(desk: Desk, point: ImmutableMatrix) -> None:
    desk.exercise.points = [*desk.exercise.points[-5:], point]
    desk.exercise.point_age = 0


def judge(desk: Desk, claim: Claim) -> bool:
    """`f = 15` or `∇f = (2, 0)`, at the point in hand."""
    return not _waits(claim) and _judge_value(desk, claim)


def _waits(claim: Claim) -> bool:
    """Whether its point comes after it, as in "f = 5 at x = 1"."""
    return (
        re.search(r"\b(at|when|for|where|by)\b[a-z ]*§", claim.sentence.after(claim.statement))
        is not None
    )


def _judge_value(desk: Desk, claim: Claim) -> bool:
    exercise, written = desk.exercise, claim.right.own
    if not claim.is_equation or written is None or written.free_symbols:
        return False
    formula = _formula(desk, claim.left)
    if formula is None or not formula.own.free_symbols:
        return False
    is_function = formula.own != claim.left.own or _is_function(desk, claim.left.node)
    points = list(_points(desk, sorted(formula.own.free_symbols, key=str), claim.left.node))
    if not points or (claim.left.name and not is_function):
        return False
    allowed = allowance(claim.right.node, Evaluator(names=desk.names.own))
    found = Both(
        *(
            [compare(f.xreplace(p), written, [allowed, _spread(desk, f, p)]) for p in points]
            for f in formula
        )
    )
    is_sound = any(found.true) and not exercise.doubted & formula.own.free_symbols
    if (is_function or len(claim.statement.sides) > 2) and desk.confirm(
        claim.extent, "value", Both(is_sound, any(found.own))
    ):
        return True
    is_put_in = (
        len(claim.statement.sides) > 2
        and bool(claim.right.node.children())
        and claim.relation == "="
        and claim.result is not claim.right
    )
    is_zero = written.is_zero_matrix if is_matrix(written) else written == 0
    is_fresh = (
        exercise.point_age <= _STALE_AFTER and not claim.sentence.supposes(claim.statement)
    ) or claim.sentence.says(r"at (this|that|the) point")
    is_whole = bool(exercise.points) or formula.own.free_symbols <= exercise.latest
    is_fresh = is_fresh and not claim.sentence.is_row
    if (
        ((is_function and is_whole and not is_zero) or is_put_in)
        and is_fresh
        and all(c.differs for c in found.own)
        and not _is_best_value(desk, formula.true, written)
    ):
        expected = formula.own.xreplace(points[0])
        reason = (
            f"At {shown_point(points[0])}: {difference_between(expected, written, found.own[0])}"
        )
        desk.wrong(claim.extent, "value", shown(expected), reason)
        return True
    return False


def _formula(desk: Desk, side: Side) -> Both[Value] | None:
    """What the left side stands for. `f*`, `f(x*)` and `z` are the function or the objective."""
    node, problem = side.node, desk.exercise.problem
    is_at_best = isinstance(node, tree.Apply) and all(
        unstarred(name_of(x)) != name_of(x) for x in node.group.items
    )
    name = unstarred(name_of(node.head if is_at_best else node))  # type: ignore[attr-defined]
    if (
        name in desk.names.true.bare
        and name in desk.names.true.functions
        and (side.own is None or side.own.free_symbols)
    ):
        return Both(*(names.functions[name].body for names in desk.names))
    if (
        problem
        and not problem.linear
        and symbol(name) not in problem.variables
        and name in (problem.objective_name or "f", "f")
    ):
        return Both(problem.objective, problem.objective)
    return None if side.true is None or side.own is None else Both(side.true, side.own)


def _is_function(desk: Desk, node: tree.Node) -> bool:
    head = node.head if isinstance(node, tree.Apply) else node
    is_known = isinstance(head, tree.Named) and Evaluator(names=desk.names.true).function(head)
    return bool(as_derivative(node) or is_known)


def _points(desk: Desk, needed: Sequence[Symbol], node: tree.Node) -> Iterator[Point]:
    """The points that the author may have in mind, the likeliest first."""
    exercise = desk.exercise
    function = desk.names.true.functions.get(exercise.function)
    variables = (
        exercise.problem.variables if exercise.problem else function.variables if function else ()
    )
    listed = [
        dict(zip(variables, p, strict=True))
        for p in exercise.points[::-1]
        if len(p) == len(variables)
    ]
    for point in (*listed[:1], exercise.values, *listed[1:]):
        if set(needed) <= (whole := exercise.values | point).keys():
            yield {x: whole[x] for x in needed}


def _spread(desk: Desk, formula: Value, point: Point) -> Value:
    """How far the formula may move, if the decimals of the point are rounded."""
    total = 0 * formula
    for x, value in point.items():
        if value.is_Rational and value.q % 5 == 0:
            unit = desk.exercise.units.get(x) or S(1) / 100
            change = formula.xreplace({**point, x: value + unit / 2}) - formula.xreplace(point)
            total += change.applyfunc(abs) if is_matrix(change) else abs(change)
    return total


def _is_best_value(desk: Desk, formula: Value, written: Value) -> bool:
    problem = desk.exercise.problem
    if not problem:
        return False
    points = candidates(problem)
    return any(
        compare(f.xreplace(p), written) for p in points for f in (formula, problem.objective)
    )


def judge_points(
    desk: Desk, sentence: Sentence, claims: Sequence[Claim], lone: Sequence[tuple[Statement, Side]]
) -> None:
    """A point that is called stationary, or optimal for a nonlinear problem."""
    for claim in filter(_waits, claims):
        _judge_value(desk, claim)
    exercise, problem = desk.exercise, desk.exercise.problem
    function = desk.names.true.functions.get(exercise.function)
    variables = problem.variables if problem else function.variables if function else ()
    if not variables or exercise.linear:
        return
    is_final = (
        sentence.says(_BEST)
        and not any(e.problem and e.problem.variables == variables for e in other_problems(desk))
        and not sentence.says(_HEDGED)
        and not desk.heard(ANOTHER_PROBLEM, len(sentence.words) + 150)
    )
    written = list(_written_points(desk, variables, claims, lone))
    for extent, point, rounding in written:
        if (
            sentence.says(_STATIONARY)
            and function
            and not (problem and problem.constraints)
            and not sentence.says(r"\b(not|if|whether)\b")
        ):
            slopes = ImmutableMatrix([by_the_rules(function.body, x) for x in variables])
            comparison = compare(slopes.xreplace(point), S.Zero, [_spread(desk, slopes, point) * 2])
            if comparison:
                desk.right(extent, "optimum")
            elif comparison.differs:
                desk.blame(
                    extent,
                    "optimum",
                    None,
                    f"The gradient there is {shown(slopes.xreplace(point))}, not zero.",
                )
        elif problem and is_final and (len(variables) > 1 or len(written) == 1):
            _judge_optimum(desk, sentence, extent, problem, point, rounding)
    for statement, side in lone:
        if problem and is_final and _BEST_VALUE.search(sentence.before(statement)):
            _judge_best_value(desk, statement, side, problem)


def _judge_best_value(desk: Desk, statement: Statement, side: Side, problem: Problem) -> None:
    """A number that is called the optimal value, with no point beside it."""
    if side.own is None or is_matrix(side.own) or not (found := candidates(problem)):
        return
    values = [problem.objective.xreplace(point) for point in found]
    best = min(values, key=lambda value: problem.sense.sign * value.evalf(30))
    allowed = [allowance(side.node, Evaluator(names=desk.names.own))]
    in_hand = problem.objective.xreplace(desk.exercise.values)
    is_own = bool(desk.exercise.mistake and compare(in_hand, side.own, allowed))
    if desk.confirm(statement.text, "value", Both(bool(compare(best, side.own, allowed)), is_own)):
        return
    is_other = any(compare(s * value, side.own, allowed) for value in values for s in (1, -1))
    if compare(in_hand, best) and not is_other and "." not in str(side.node.text):
        desk.blame(statement.text, "value", shown(best), "That is the value at the point found.")
    else:
        desk.unchecked(statement.text, "value", "it is not the best value at a KKT point")


def _written_points(
    desk: Desk,
    variables: Sequence[Symbol],
    claims: Sequence[Claim],
    lone: Sequence[tuple[Statement, Side]],
) -> Iterator[tuple[tuple[int, int], Point, bool]]:

    tuples = [(extent_of(s.text), side) for s, side in lone]
    stems = {stem_of(x.name) for x in variables}
    tuples += [
        (c.extent, c.result)
        for c in claims
        if c.is_equation
        and all(
            stem_of(name_of(p)) in stems for p in c.left.node.walk() if isinstance(p, tree.Named)
        )
    ]
    for extent, side in tuples:
        if is_vector(side.own) and len(side.own) == len(variables) and not side.own.free_symbols:
            yield extent, dict(zip(variables, side.own, strict=True)), "." in str(side.node.text)
    named = [
        c
        for c in claims
        if c.is_equation
        and symbol(unstarred(c.left.name)) in variables
        and c.result.own is not None
        and c.result.own.is_number
    ]
    if len(variables) == 1:
        for c in named:
            yield c.extent, {variables[0]: c.result.own}, "." in str(c.result.node.text)
    elif len(named) == len(variables) == len({unstarred(c.left.name) for c in named}):
        point = {symbol(unstarred(c.left.name)): c.result.own for c in named}
        yield (
            (named[0].extent[0], named[-1].extent[1]),
            point,
            any("." in str(c.result.node.text) for c in named),
        )


def _judge_optimum(
    desk: Desk,
    sentence: Sentence,
    extent: tuple[int, int],
    problem: Problem,
    point: Point,
    is_rounded: bool,
) -> None:
    opposite = "maxim" if problem.sense is Sense.MINIMIZE else "minim"
    if re.search(opposite, sentence.words) or not (found := candidates(problem)):
        return
    cost = problem.sense.sign * problem.objective
    best = min(found, key=lambda p: cost.xreplace(p).evalf(30))
    slack = S(1) / 20 if is_rounded else S.Zero
    near = [p for p in found if all(compare(p[x], point[x], [slack]) for x in point)]
    point = near[0] if near else point
    broken = [
        c
        for c in problem.constraints
        if (sign((abs(c.function) if c.is_equality else c.function).xreplace(point) - slack) or 0)
        > 0
    ]
    gap = sign(cost.xreplace(point) - cost.xreplace(best))
    if near and gap == 0:
        desk.right(extent, "optimum", "No feasible solution of the KKT equations is better.")
    elif broken or gap == 1:
        value = shown(problem.objective.xreplace(best))
        reason = (
            f"The point breaks {shown(broken[0].lhs)} {broken[0].relation} {shown(broken[0].rhs)}."
            if broken
            else f"The feasible point {shown_point(best)} does better, with the value {value}."
        )
        system = desk.exercise.steps.own or desk.exercise.steps.current
        is_own = any(all(branch.at(x) == point[x] for x in point) for branch in system.branches)
        if is_own and desk.exercise.mistake:
            desk.carried(extent, "optimum")
        else:
            desk.blame(extent, "optimum", shown_point(best), reason)
