"""Points and values of a linear or integer program: basic solutions, nodes and final answers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor

from symopt._check.desk import Claim, Desk, Side
from symopt._check.judges.answers import ANOTHER_PROBLEM, BRANCHING, Answer, answers_in
from symopt._check.judges.cuts import in_variables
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
        if answer.value is not None:
            self._judge_value()
        for extent in filter(None, (answer.extent, answer.value_extent)):
            if self.sentence.says(_BEST) and not self.desk.is_marked(extent):
                self.desk.unchecked(extent, "optimum", "it is not clear which problem is meant")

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

    def _judge_value(self) -> None:
        desk, work, answer = self.desk, self.work, self.answer
        extent, written, objective = (
            answer.value_extent or (0, 0),
            answer.value or ZERO,
            self.program.objective,
        )
        is_negated = (
            not work.stated.name and max(objective.values(), default=0) < 0 and bool(work.tableaux)
        )
        opposite = "minimi" if work.stated.sense is Sense.MAXIMIZE else "maximi"
        is_turned = work.is_turned or (desk.heard(opposite) and not desk.exercise.dual)
        signs = (1, -1) if is_turned or is_negated else (1,)

        def fits(value: Fraction, slack: Fraction = ZERO) -> bool:
            error = min(abs(sign * value - written) for sign in signs)
            return (
                not error
                or error < slack + answer.units[ONE]
                or (abs(value) > 100 and written.denominator == 1 and 2 * error <= 1)
            )

        corners = [
            abs(line.form.get(ONE, ZERO) / line.scale)
            for line in (work.tableau.objectives if work.tableau else ())
        ]
        is_own = desk.exercise.mistake and (
            any(fits(c) or fits(-c) for c in corners)
            or fits(value_at(work.program.own.objective, answer.point))
            or any(fits(n.value) for n in work.nodes)
        )
        had_value = work.has_value
        if self.is_best and (best := self._optimum(self.program)).point:
            work.has_value |= fits(best.value)
        if self.is_whole:
            value = value_at(objective, answer.point)
            is_floored = (
                self.program.integers
                and self.sentence.says("bound")
                and written in (floor(value), -floor(-value))
            )
            if fits(value, answer.slack(objective)) or is_floored:
                is_sound = desk.found.get(answer.extent or (0, 0), None)
                desk.confirm(
                    extent,
                    "value",
                    Both(not is_sound or is_sound.verdict in ("right", "unchecked"), True),
                )
            elif is_own:
                desk.carried(extent, "value")
            elif not (
                work.is_varied
                or (
                    self.sentence.says("phase|auxiliary|incumbent (is|of|value)")
                    and not answer.value_name
                )
            ) and (
                not any(fits(o.value) for o in self._optima())
                or not (found := desk.found.get(answer.extent or (0, 0)))
                or found.verdict != "wrong"
            ):
                desk.wrong(
                    extent,
                    "value",
                    shown(value),
                    f"At {shown_point(answer.point)} the objective is {shown(value)}.",
                )
                if work.nodes and answer.is_at(work.nodes[-1].point):
                    work.nodes[-1].is_misjudged = True
            return
        values = [o.value for o in self._optima()] + [
            value_at(work.program.true.objective, t.true.point) for t in work.tableaux
        ]
        if any(map(fits, values)) or (
            desk.exercise.mistake is None and any(fits(node.value) for node in work.nodes)
        ):
            desk.right(extent, "value")
        elif is_own or (
            desk.exercise.mistake and work.point and fits(value_at(objective, work.point[0]))
        ):
            desk.carried(extent, "value")
        elif work.point and fits(
            value_at(objective, work.point[0]), Answer(*work.point).slack(objective)
        ):
            desk.right(extent, "value")
        elif (
            self.is_best
            and not answer.point
            and not self.sentence.says(_PARTIAL)
            and not work.new_bounds
            and not (work.program.true.artificials and written == 0)
        ):
            best = self._optimum(self.program)
            if had_value:
                desk.unchecked(extent, "optimum", _SOLVED)
            elif best.status is Status.OPTIMAL and not work.bounds:
                desk.blame(
                    extent,
                    "optimum",
                    shown(best.value),
                    f"The optimum is at {shown_point(best.point)}.",
                )


def _plain(cut: Limit, program: Program) -> Limit:
    return in_variables(cut, replace(program, limits=()))
