"""Points and values of a linear or integer program: basic solutions, nodes and final answers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor

from symopt._check.desk import Claim, Desk, Side
from symopt._check.judges.answers import ANOTHER_PROBLEM, BRANCHING, Answer, answers_in
from symopt._check.judges.cuts import in_variables
from symopt._check.judges.rivals import other_problems
from symopt._check.judges.statuses import judge_status, paths_to
from symopt._check.maths.forms import ONE, ZERO, names_in, value_at
from symopt._check.maths.programs import Limit, Optimum, Program
from symopt._check.script import Extent, Sentence, Statement
from symopt._check.state import Both, LinearWork, Subproblem
from symopt._check.wording import shown, shown_limit, shown_point
from symopt._model.linear import Sense
from symopt._model.outcomes import Status

_BEST = r"optim(al|um|i[sz]er)\b|answer|\bbest\b|maximum|minimum|\bmax is|\bmin is|\bdone\b"
_HEDGED = (
    r"\b(not|no longer|if|whether|would|suppose|candidate|current|so far|round\w*|phase|auxiliary"
    r"|initial|start\w*|guess|claims?|check|what|why|following|is it)\b|\?"
)
_SOLVED = "the problem has been solved above, so this seems to be about another one"
_PARTIAL = r"relax|\blp\b|node|root|subproblem|incumbent|so far|branch|fractional|bound"


def judge(
    desk: Desk, sentence: Sentence, claims: Sequence[Claim], lone: Sequence[tuple[Statement, Side]]
) -> None:
    for other in other_problems(desk):
        if _is_about(desk, other.linear, sentence, claims, lone) and not _is_about(
            desk, desk.exercise.linear, sentence, claims, lone
        ):
            desk.exercise = other
    exercise = desk.exercise
    for each in filter(None, (exercise.linear, exercise.dual)):
        for answer in answers_in(desk, each, sentence, claims, lone):
            if each.is_posed:
                _Judgement(desk, each, sentence, answer).judge()
            elif each.tableau and answer.extent and answer.is_at(each.tableau.point):
                desk.right(answer.extent, "solution")
    if (
        (work := exercise.linear)
        and work.costs
        and work.convention
        and work.convention.name == "phase 1"
    ):
        for claim in claims:
            if claim.left.name in ("w", "W") and claim.right.own == abs(
                work.costs.form.get(ONE, ZERO)
            ):
                desk.right(claim.extent, "value")
    if exercise.linear and exercise.linear.is_posed:
        judge_status(desk, exercise.linear, sentence)


def _is_about(
    desk: Desk,
    work: LinearWork | None,
    sentence: Sentence,
    claims: Sequence[Claim],
    lone: Sequence[tuple[Statement, Side]],
) -> bool:
    """Whether the sentence gives this program's optimum."""
    return work is not None and any(
        _Judgement(desk, work, sentence, answer).is_optimum()
        for answer in answers_in(desk, work, sentence, claims, lone)
    )


class _Judgement:
    def __init__(self, desk: Desk, work: LinearWork, sentence: Sentence, answer: Answer) -> None:
        self.desk, self.work, self.sentence, self.answer = desk, work, sentence, answer
        program = work.program.true
        is_changed = (
            not answer.point.keys() <= set(work.stated.variables) | set(program.added)
            and program.variables != work.stated.variables
        )
        self.program = (work.earlier[0] if work.earlier else program) if is_changed else work.stated
        self.is_whole = answer.point.keys() >= set(self.program.variables)
        self.is_best = (answer.is_starred or sentence.says(_BEST)) and not (
            sentence.says(_HEDGED)
            or work.is_varied
            or work.is_partial
            or desk.heard(ANOTHER_PROBLEM, len(sentence.words) + 150)
        )

    def judge(self) -> None:
        answer, work = self.answer, self.work
        if self.is_whole:
            self._judge_point()
            work.point = answer.point, answer.units
        elif answer.extent and (
            self._is_basic()
            or (any(answer.is_at(o.point) for o in self._optima()) and self.is_best)
        ):
            self.desk.right(
                answer.extent, "solution"
            ) if self.desk.exercise.mistake is None else None
        if self.is_whole and answer.extent and not self.desk.is_marked(answer.extent):
            self._judge_feasibility(answer.extent)
        if answer.value_extent:
            self._judge_value(answer.value_extent)
        for extent in filter(None, (answer.extent, answer.value_extent)):
            if self.sentence.says(_BEST) and not self.desk.is_marked(extent):
                self.desk.unchecked(extent, "optimum", "it is not clear which problem is meant")

    def is_optimum(self) -> bool:
        if self.is_whole:
            return self._is_optimal(self.program)
        return self.answer.value is not None and any(self._fits(o.value) for o in self._optima())

    def _judge_feasibility(self, extent: Extent) -> None:
        words, work, point = self.sentence.words, self.work, self.answer.point
        verdicts = re.findall(r"(\bnot (?:an? )?|\bin|\b)feasible\b(?! (?:region|set))", words)
        is_hedged = re.search(r"\b(if|whether|dual|would|relax\w*|lp|but)\b|\?", words)
        if len(verdicts) != 1 or is_hedged or work.is_varied or work.is_partial or work.bounds:
            return
        if any(self.answer.units.get(x) for x in point) or self.program.is_fractional(point):
            return
        broken = self.program.broken_by(point)
        if bool(broken) == bool(verdicts[0]):
            self.desk.right(extent, "solution")
        elif broken and work.has_signs and not (work.tableaux or work.has_value):
            self.desk.blame(extent, "solution", None, f"The point breaks {shown_limit(broken)}.")

    def _optimum(self, program: Program) -> Optimum:
        return self.work.solve(program, self.desk.budget)

    def _is_optimal(self, program: Program) -> bool:
        answer = self.answer
        limits = [*program.limits, *(Limit({x: Fraction(-s)}) for x, s in program.signs.items())]
        if (
            not all(map(answer.keeps, limits))
            or program.is_fractional(answer.point)
            or not answer.point.keys() >= set(program.variables)
        ):
            return False
        if any(answer.point[x] > 1 for x in program.binaries):
            return False
        best = self._optimum(program)
        gap = abs(value_at(program.objective, answer.point) - best.value)
        return best.status is Status.OPTIMAL and gap <= answer.slack(program.objective)

    def _is_basic(self, world: int = 0) -> bool:
        return any(self.answer.is_at(pair[world].point) for pair in self.work.tableaux[-1:])

    def _readings(self) -> Iterator[Program]:
        """The program, its relaxation, and that with each further cut."""
        yield self.program
        relaxed, program = self.program.relaxed(), self.work.program.true
        if self.program.integers:
            yield relaxed
        if not self.work.has_signs:
            yield replace(self.program, signs={})
        cuts = [
            c
            for cut in self.work.cuts
            if set(names_in((c := _plain(cut.true, program)).form)) <= set(relaxed.variables)
        ]
        for k in range(len(cuts), 0, -1):
            yield relaxed.limited(cuts[:k])
            yield relaxed.limited(cuts[k - 1 : k])

    def _optima(self) -> Iterator[Optimum]:
        return (found for program in self._readings() if (found := self._optimum(program)).point)

    def _judge_point(self) -> None:
        desk, work, answer = self.desk, self.work, self.answer
        extent = answer.extent or (0, 0)
        is_tree = bool(work.stated.integers) and desk.heard(BRANCHING)
        is_final = self.is_best and not self.sentence.says(_PARTIAL) and not work.new_bounds
        if is_tree and not (is_final and work.nodes) and self._judge_node(extent):
            return
        if any(map(self._is_optimal, self._readings())):
            desk.withdraw(extent)
            desk.right(extent, "optimum")
            work.has_optimum = True
        elif self._is_basic() and not (self.is_best and self._is_unfinished()):
            desk.right(extent, "solution")
        elif desk.exercise.mistake and (
            self._is_basic(1)
            or self._is_own_optimum()
            or any(answer.is_at(node.point) for node in work.nodes)
        ):
            desk.carried(extent, "solution")
        elif self.is_best and work.has_value and work.has_optimum and not is_tree:
            desk.unchecked(extent, "optimum", _SOLVED)
        elif self.is_best and not (is_tree and not is_final):
            if is_tree:  # "optimal" may be said of a node, so only the last word counts
                desk.exercise.at_end["answer"] = lambda: self._accuse(
                    extent, self.program, "optimum"
                )
                return
            is_relaxed = self.sentence.says(r"relax|\blp\b") or self.program.is_fractional(
                answer.point
            )
            self._accuse(
                extent,
                list(self._readings())[2 if work.cuts else 1]
                if is_relaxed and self.program.integers
                else self.program,
                "optimum",
            )
        elif (
            work.tableau
            and self.sentence.says(
                r"basic (feasible )?solution|\bbfs\b|current (point|solution|vertex)"
            )
            and not self.sentence.says(r"\b(next|new|not|if|initial|start\w*)\b")
        ) and (
            not any(answer.is_at(pair.own.point) for pair in work.tableaux)
            and not work.entering
            and not work.is_varied
        ):
            point = {x: work.tableau.point.get(x, ZERO) for x in answer.point}
            desk.wrong(
                extent, "solution", shown_point(point), "That is what the last tableau gives."
            )
        if is_tree and self.is_best:
            desk.exercise.at_end.pop("answer", None)

    def _is_unfinished(self) -> bool:
        goal = self.work.convention
        return bool(
            goal and goal.name == "objective" and not self.work.earlier and not self.work.cuts
        )

    def _is_own_optimum(self) -> bool:
        work = self.work
        cuts = [_plain(cut.own, work.program.true) for cut in work.cuts]
        own = work.program.own
        return self._is_optimal(own) or (
            set(names_in(*(c.form for c in cuts))) <= set(own.variables)
            and self._is_optimal(own.relaxed().limited(cuts))
        )

    def _accuse(self, extent: Extent, program: Program, kind: str) -> None:
        best, point = self._optimum(program), self.answer.point
        if best.status is Status.UNKNOWN or (kind == "node" and best.status is Status.UNBOUNDED):
            return
        if broken := program.broken_by(point):
            reason = f"The point breaks {shown_limit(broken)}."
        elif best.status is Status.UNBOUNDED:
            reason = "The problem is unbounded."
        else:
            reason = (
                f"Its value is {shown(value_at(program.objective, point))}, "
                f"but {shown(best.value)} can be reached."
            )
        should = (
            f"{shown_point(best.point)}, with the value {shown(best.value)}"
            if best.point
            else best.status.value
        )
        (self.desk.wrong if kind == "node" else self.desk.blame)(extent, kind, should, reason)

    def _judge_node(self, extent: Extent) -> bool:
        work, answer, relaxed = self.work, self.answer, self.program.relaxed()
        new, work.new_bounds = work.new_bounds, []
        paths = paths_to(work, new)
        if not paths:  # the node is not named, so it may be any that the point lies in
            implied = [b for node in work.nodes for b in self.program.branches_at(node.point)]
            paths = [tuple(b for b in (*work.bounds, *implied) if answer.keeps(b))]
            is_named = (
                not work.nodes
                and not work.bounds
                and self.sentence.says(r"root|relax|node 0")
                and not self.sentence.says(_HEDGED)
            )
        else:
            is_named = not self.sentence.says(_HEDGED + "|incumbent (is still|stays|remains)|best")
        cuts = tuple(_plain(cut.true, work.program.true) for cut in work.cuts)
        trials = [(*path, *cuts[:k]) for path in paths for k in range(len(cuts), -1, -1)]
        path = next((path for path in trials if self._is_optimal(relaxed.limited(path))), None)
        is_named = is_named and not (cuts or work.is_partial or "unbounded" in self.sentence.words)
        if path is not None:
            self.desk.right(extent, "node")
        elif is_named and not any(answer.is_at(node.point) for node in work.nodes):
            self._accuse(extent, relaxed.limited(paths[0]), "node")
        else:
            return False
        best = self._optimum(relaxed.limited(paths[0] if path is None else path))
        point = dict(best.point) if path is not None and answer.is_at(best.point) else answer.point
        bounds = tuple(b for b in (paths[0] if path is None else path) if b not in cuts)
        work.nodes.append(Subproblem(bounds, point, value_at(relaxed.objective, point)))
        return True

    def _fits(self, value: Fraction, slack: Fraction = ZERO) -> bool:
        """Whether it is the value written, which has either sign once max has become min."""
        work, written = self.work, self.answer.value or ZERO
        opposite = "minimi" if work.stated.sense is Sense.MAXIMIZE else "maximi"
        is_negated = max(self.program.objective.values(), default=0) < 0 and not work.stated.name
        is_turned = (
            work.is_turned
            or (is_negated and work.tableaux)
            or (self.desk.heard(opposite) and not self.desk.exercise.dual)
        )
        error = min(abs(sign * value - written) for sign in ((1, -1) if is_turned else (1,)))
        return (
            not error
            or error < slack + self.answer.units[ONE]
            or (abs(value) > 100 and written.denominator == 1 and 2 * error <= 1)
        )

    def _is_own_value(self) -> bool:
        work = self.work
        lines = work.tableau.objectives if work.tableau else ()
        corners = [s * line.form.get(ONE, ZERO) / line.scale for line in lines for s in (1, -1)]
        at_point = value_at(work.program.own.objective, self.answer.point)
        values = [*corners, at_point, *(node.value for node in work.nodes)]
        return bool(self.desk.exercise.mistake) and any(map(self._fits, values))

    def _judge_value(self, extent: Extent) -> None:
        (self._judge_value_at_point if self.is_whole else self._judge_value_alone)(extent)
        if (self.is_best or not self.program.integers) and not self.sentence.is_row:
            best = self._optimum(self.program)
            self.work.has_value |= bool(best.point) and self._fits(best.value)

    def _judge_value_at_point(self, extent: Extent) -> None:
        desk, work, answer, program = self.desk, self.work, self.answer, self.program
        value = value_at(program.objective, answer.point)
        is_bound = program.integers and self.sentence.says("bound")
        on_point = desk.found.get(answer.extent or (0, 0))
        verdict = on_point.verdict if on_point else "unchecked"
        is_aside = self.sentence.says("phase|auxiliary|incumbent (is|of|value)")
        if self._fits(value, answer.slack(program.objective)) or (
            is_bound and answer.value in (floor(value), -floor(-value))
        ):
            desk.confirm(extent, "value", Both(verdict in ("right", "unchecked"), True))
        elif self._is_own_value():
            desk.carried(extent, "value")
        elif (work.has_value or work.is_varied) and not (
            program.integers or self._is_optimal(program)
        ):
            desk.unchecked(extent, "value", _SOLVED)
        elif not (
            work.is_varied
            or (is_aside and not answer.value_name)
            or (verdict == "wrong" and any(self._fits(best.value) for best in self._optima()))
        ):
            reason = f"At {shown_point(answer.point)} the objective is {shown(value)}."
            desk.wrong(extent, "value", shown(value), reason)
            if work.nodes and answer.is_at(work.nodes[-1].point):
                work.nodes[-1].is_misjudged = True

    def _judge_value_alone(self, extent: Extent) -> None:
        desk, work, objective = self.desk, self.work, self.program.objective
        values = [best.value for best in self._optima()]
        values += [value_at(work.program.true.objective, t.true.point) for t in work.tableaux]
        values += [] if desk.exercise.mistake else [node.value for node in work.nodes]
        is_at_last_point = work.point and self._fits(
            value_at(objective, work.point[0]), Answer(*work.point).slack(objective)
        )
        is_own = self._is_own_value() or bool(is_at_last_point)
        if desk.confirm(extent, "value", Both(any(map(self._fits, values)), is_own)):
            return
        is_phase_one = work.program.true.artificials and self.answer.value == 0
        is_partial = self.sentence.says(_PARTIAL) or work.bounds or work.new_bounds or is_phase_one
        if not self.is_best or self.answer.point or is_partial:
            return
        if work.has_value:
            desk.unchecked(extent, "optimum", _SOLVED)
        elif (best := self._optimum(self.program)).status is Status.OPTIMAL:
            reason = f"The optimum is at {shown_point(best.point)}."
            desk.blame(extent, "optimum", shown(best.value), reason)


def _plain(cut: Limit, program: Program) -> Limit:
    return in_variables(cut, replace(program, limits=()))
