"""What is said of a program or of a node: infeasible, unbounded, optimal, pruned."""

import re
from collections.abc import Sequence
from math import floor

from symopt._check.desk import Desk
from symopt._check.judges.answers import ANOTHER_PROBLEM
from symopt._check.maths.forms import ONE, ZERO, names_in
from symopt._check.maths.programs import Limit
from symopt._check.script import Sentence
from symopt._check.state import Both, LinearWork, Subproblem
from symopt._check.wording import shown, shown_point
from symopt._model.outcomes import Status


def paths_to(work: LinearWork, new: Sequence[Limit]) -> list[tuple[Limit, ...]]:
    """The bounds that the node with these new ones may have in all; none if that is unclear."""
    names = [x for bound in new for x in names_in(bound.form)]
    is_both_sides = (
        len(set(names)) < len(names)
        and work.stated.relaxed().limited(new).broken_by({}) is not None
        and _clash(new)
    )
    if not new or is_both_sides:
        return []
    parents = [node for node in work.nodes[::-1] if any(_splits(bound, node) for bound in new)]
    paths = [(*parent.bounds, *new) for parent in parents if not _clash((*parent.bounds, *new))]
    if not paths and len(work.bounds) > len(new):
        return []
    return [*paths, tuple(new)]


def _splits(bound: Limit, node: Subproblem) -> bool:
    (x,) = names_in(bound.form)
    return (
        node.point.get(x, ZERO).denominator > 1
        and abs(node.point[x] + bound.form.get(ONE, ZERO) / bound.form[x]) < 1
    )


def _clash(bounds: Sequence[Limit]) -> bool:
    """Whether two of the bounds leave a variable no value."""
    for bound in bounds:
        (x,) = names_in(bound.form)
        edge = {x: -bound.form.get(ONE, ZERO) / bound.form[x]}
        for other in (b for b in bounds if x in b.form and not b.holds_at(edge)):
            if not bound.holds_at({x: -other.form.get(ONE, ZERO) / other.form[x]}):
                return True
    return False


def judge_status(desk: Desk, work: LinearWork, sentence: Sentence) -> None:
    """Infeasible, unbounded, optimal and pruned, said in words."""
    words, program = sentence.words, work.stated
    if (
        re.search(
            r"\b(not|if|whether|would|either|when|unless|dual|neither|show|nor|following)\b|\?",
            words,
        )
        or work.is_varied
    ):
        return
    if re.search(r"\binfeasible\b", words) and work.new_bounds:
        paths = paths_to(work, work.new_bounds)
        work.new_bounds = []
        optima = [program.relaxed().limited(path).optimum(desk.budget) for path in paths]
        if any(found.status is Status.INFEASIBLE for found in optima):
            desk.right(sentence.text, "node")
        elif (
            optima
            and optima[0].point
            and not re.search("integ", words)
            and program.limited(paths[0]).optimum(desk.budget).point
        ):
            desk.blame(
                sentence.text, "node", shown_point(optima[0].point), "The node has feasible points."
            )
    elif match := re.search(
        r"\b(?:problem|lp|program|it|objective|primal) is (unbounded|infeasible)", words
    ):
        status = program.relaxed().optimum(desk.budget)
        if status.status.value == match[1]:
            desk.right(sentence.text, "optimum")
        elif (
            status.status is not Status.UNKNOWN
            and not desk.heard(ANOTHER_PROBLEM, len(words) + 150)
            and not (work.bounds or program.integers or "it is" in match[0])
            and work.has_signs
            and not work.is_partial
        ):
            should = (
                f"optimal at {shown_point(status.point)}" if status.point else status.status.value
            )
            desk.blame(sentence.text, "optimum", should, f"The problem is {should}.")
    elif (
        re.search(r"\b(prune|fathom)", words)
        and work.nodes
        and not work.new_bounds
        and not re.search("integ|infeas", words)
    ):
        _judge_pruning(desk, work, sentence)
    elif (
        re.search(r"(this|tableau|dictionary|basis|solution|it) is (now |already )?optimal", words)
        and work.costs
        and work.convention
        and work.convention.improving
    ):
        _judge_optimality(desk, work, sentence)


def _judge_optimality(desk: Desk, work: LinearWork, sentence: Sentence) -> None:
    true, own = work.tableaux[-1]
    goal, costs = work.convention, work.costs
    if (
        not (goal and goal.improving and costs)
        or work.entering
        or any(x in costs.form for x in own.basis)
    ):
        return
    better = [
        x
        for x, a in costs.form.items()
        if x and a * goal.improving > 0 and x not in work.program.true.artificials
    ]
    if not better:
        desk.confirm(
            sentence.text,
            "optimum",
            Both(
                all(a.form == b.form for a, b in zip(true.objectives, own.objectives, strict=True)),
                True,
            ),
        )
    elif (
        min(own.ratios(better[0]).values(), default=1) > 0
        and desk.exercise.since_tableau <= 3
        and not sentence.statements[1:]
    ):
        desk.wrong(
            sentence.text,
            "optimum",
            f"{better[0]} enters",
            f"Raising {better[0]} still improves the objective.",
        )


def _judge_pruning(desk: Desk, work: LinearWork, sentence: Sentence) -> None:
    """A node may go once some integer point, found at any time, is as good as its bound."""
    node, program = work.nodes[-1], work.stated
    if not program.is_fractional(node.point) or node.is_misjudged or desk.exercise.point_age > 2:
        return
    is_whole = all(
        a.denominator == 1 and x in (*program.integers, ONE) for x, a in program.objective.items()
    )
    gain = -program.sense.sign
    bound = floor(gain * node.value) if is_whole else gain * node.value

    def check() -> None:
        found = [gain * n.value for n in work.nodes if not program.is_fractional(n.point)]
        is_branched = any(set(map(id, node.bounds)) < set(map(id, n.bounds)) for n in work.nodes)
        if found and max(found) >= bound:
            desk.right(sentence.text, "node")
        elif found and not is_branched and not re.search(r"node §|nodes", sentence.words[8:]):
            reason = (
                f"Its bound {shown(node.value)} beats the best integer value "
                f"found, {shown(gain * max(found))}."
            )
            desk.blame(sentence.text, "node", "branch on it", reason)

    desk.exercise.at_end[f"pruning {len(work.nodes)}"] = check
