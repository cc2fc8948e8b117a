"""Points and values of a linear or integer program: basic solutions, nodes and final answers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor

from symopt._check.desk import Claim, Desk, Side
from symopt._check.grids import last_place
from symopt._check.judges.cuts import in_variables
from symopt._check.maths.forms import ONE, ZERO, Form, names_in, plus, value_at
from symopt._check.maths.programs import Limit, Optimum, Program
from symopt._check.names import name_of, stem_of, unstarred
from symopt._check.script import Extent, Sentence, Statement, extent_of
from symopt._check.state import Both, LinearWork, Subproblem
from symopt._check.wording import shown, shown_limit, shown_point
from symopt._model.numbers import to_fraction
from symopt._model.outcomes import Status
from symopt._read import tree
from symopt._read.operations import entries

_VALUE_NAME = re.compile(r"[zZfPJwW](_?[A-Za-z0-9]*)|zeta|obj|v|OPT|UB|LB")
_VALUE_WORDS = re.compile(r"\b(value|bound|objective|cost|profit|optimum|maximum|minimum)( is| of| equals|[ :=])*$")
_BEST = r"optim(al|um|i[sz]er)\b|answer|\bbest\b|maximum|minimum|\bmax is|\bmin is|\bdone\b"
_HEDGED = r"\b(not|no longer|if|whether|would|suppose|candidate|current|so far|round\w*|phase|auxiliary|initial|start\w*|guess|claims?|check|what|why|following|is it)\b|\?"
_PARTIAL = r"relax|\blp\b|node|root|subproblem|incumbent|so far|branch|fractional|bound"
_BRANCHING = r"branch|node|subproblem|b&b"


@dataclass
class Answer:
    """A point, a value or both, as one sentence gives them."""

    point: dict[str, Fraction] = field(default_factory=dict)
    units: dict[str, Fraction] = field(default_factory=dict)  # how far each may be rounded
    extent: Extent | None = None
    value: Fraction | None = None
    value_extent: Extent | None = None
    value_name: str = ""
    is_starred: bool = False

    def add(self, extent: Extent, names: Sequence[str], side: Side) -> None:
        nodes = [n for n in side.node.children() if n] if len(names) > 1 else [side.node]
        for k, (x, value) in enumerate(zip(names, entries(side.own), strict=True)):
            self.point[x] = to_fraction(value) or ZERO
            self.units[x] = _rounding(nodes[k] if len(nodes) == len(names) else side.node, self.point[x])
        self.extent = (self.extent or extent)[0], extent[1]

    def slack(self, form: Form) -> Fraction:
        return sum((abs(a) * self.units.get(x, ZERO) for x, a in form.items() if x), ZERO)

    def is_at(self, point: Mapping[str, Fraction]) -> bool:
        return all(x in point and abs(point[x] - a) <= self.units[x] for x, a in self.point.items())

    def keeps(self, limit: Limit) -> bool:
        excess = value_at(limit.form, self.point)
        return (abs(excess) if limit.is_equality else excess) <= self.slack(limit.form)


def _rounding(node: tree.Node, value: Fraction) -> Fraction:
    unit = last_place(node)
    return ZERO if value.denominator in (1, 2, 4) else unit / 2 if unit == Fraction(1, 10) else unit


def judge(desk: Desk, sentence: Sentence, claims: Sequence[Claim], lone: Sequence[tuple[Statement, Side]]) -> None:
    exercise = desk.exercise
    for work in filter(None, (exercise.linear, exercise.dual)):
        for answer in _answers(desk, work, sentence, claims, lone):
            if work.is_posed:
                _Judgement(desk, work, sentence, answer).judge()
            elif work.tableau and answer.extent and answer.is_at(work.tableau.point):
                desk.right(answer.extent, "solution")
    if (work := exercise.linear) and work.costs and work.convention and work.convention.name == "phase 1":
        for claim in claims:
            if claim.left.name in ("w", "W") and claim.right.own == abs(work.costs.form.get(ONE, ZERO)):
                desk.right(claim.extent, "value")
    if exercise.linear and exercise.linear.is_posed:
        _judge_status(desk, exercise.linear, sentence)


def _answers(desk: Desk, work: LinearWork, sentence: Sentence, claims: Sequence[Claim], lone: Sequence[tuple[Statement, Side]]) -> Iterator[Answer]:
    program, answer = work.program.true, Answer()
    known = program.names | set(work.stated.variables)
    given = [(c.extent, c.statement, c.left.node, c.result) for c in claims if c.is_equation]
    given += [(extent_of(s.text), s, None, side) for s, side in lone]
    for extent, statement, left, side in sorted(given, key=lambda entry: entry[0]):
        if side.own is None or not all(entry.is_Rational for entry in entries(side.own)):
            continue
        names = _coordinates(work, left, len(entries(side.own)))
        if names and set(names) <= known:
            if set(names) & answer.point.keys():
                yield from _completed(desk, work, sentence, answer, is_followed=True)
                answer = Answer()
            answer.add(extent, names, side)
            answer.is_starred |= left is not None and "*" in name_of(left)
        elif len(entries(side.own)) == 1 and _is_value(desk, work, sentence, statement, left):
            if answer.value is not None:
                yield from _completed(desk, work, sentence, answer)
                answer = Answer()
            first = next((c.right for c in claims if c.extent == extent), side)
            answer.value, answer.value_extent = to_fraction(first.own if first.own.is_Rational else side.own), extent
            answer.units[ONE] = max(last_place(first.node), last_place(side.node) if first is side else ZERO)
            answer.value_name = unstarred(name_of(left))
            answer.is_starred |= "*" in name_of(left)
    yield from _completed(desk, work, sentence, answer)


def _completed(desk: Desk, work: LinearWork, sentence: Sentence, answer: Answer, is_followed: bool = False) -> Iterator[Answer]:
    """In a tree, values for some of the variables fix them, and are no solution."""
    is_whole = answer.point.keys() >= set(work.stated.variables) or answer.point.keys() >= set(work.program.true.variables)
    is_fixing = work.stated.binaries and desk.heard(_BRANCHING) and all(a in (0, 1) for a in answer.point.values())
    if answer.point and is_fixing and (not is_whole or is_followed or "infeasible" in sentence.words):
        work.new_bounds = [Limit(plus({x: Fraction(1)}, {ONE: -a}), True) for x, a in answer.point.items()]
        work.bounds += work.new_bounds
        work.bounds_sentence = sentence
        answer = replace(answer, point={}, extent=None)
    if answer.point or answer.value is not None:
        yield answer


def _coordinates(work: LinearWork, left: tree.Node | None, size: int) -> Sequence[str]:
    program = work.program.true
    left = left.operand if isinstance(left, tree.Transpose) else left
    if listed := getattr(left, "items", None):
        return [unstarred(name_of(item)) for item in listed] if len(listed) == size else ()
    name = unstarred(name_of(left))
    if size == 1:
        return [name] if name else ()
    if left is not None and name not in {stem_of(x) for x in work.stated.variables}:
        return ()
    orders = (work.stated.variables, program.variables, work.tableau.columns if work.tableau else (), (*program.variables, *program.added))
    return next((order for order in orders if len(order) == size), ())


def _is_value(desk: Desk, work: LinearWork, sentence: Sentence, statement: Statement, left: tree.Node | None) -> bool:
    is_dual = work is desk.exercise.dual
    if left is None:
        is_cut_short = re.match(r" ?(§|%|million|thousand|k\b)", sentence.after(statement))
        return bool(_VALUE_WORDS.search(sentence.before(statement))) and not is_cut_short and is_dual == sentence.says(r"\bdual\b") and not sentence.says("reduced|shadow|marginal" if sentence.is_row else "reduced|shadow|marginal|(upper|lower) bound")
    name = unstarred(name_of(left.head if isinstance(left, tree.Apply) and left.head.base == "f" else left))
    other = desk.exercise.linear if is_dual else desk.exercise.dual
    if name and name == work.stated.name:
        return True
    if not _VALUE_NAME.fullmatch(name) or name in work.program.true.names or (other and (name == other.stated.name or name in other.stated.variables)):
        return False
    return name[0] in "wW" if is_dual else name[0] not in "wWv" or not (other or work.program.true.artificials or name != name[0])


class _Judgement:
    def __init__(self, desk: Desk, work: LinearWork, sentence: Sentence, answer: Answer) -> None:
        self.desk, self.work, self.sentence, self.answer = desk, work, sentence, answer
        program = work.program.true
        is_changed = not answer.point.keys() <= set(work.stated.variables) | set(program.added) and program.variables != work.stated.variables
        self.program = (work.earlier[0] if work.earlier else program) if is_changed else work.stated
        self.is_whole = answer.point.keys() >= set(self.program.variables)
        self.is_best = (answer.is_starred or sentence.says(_BEST)) and not (sentence.says(_HEDGED) or work.is_varied or work.is_partial)

    def judge(self) -> None:
        answer, work = self.answer, self.work
        if self.is_whole:
            self._judge_point()
            work.point = answer.point, answer.units
        elif answer.extent and (self._is_basic() or any(answer.is_at(o.point) for o in self._optima()) and self.is_best):
            self.desk.right(answer.extent, "solution") if self.desk.exercise.mistake is None else None
        if answer.value is not None:
            self._judge_value()

    def _optimum(self, program: Program) -> Optimum:
        return self.work.solve(program, self.desk.budget)

    def _is_optimal(self, program: Program) -> bool:
        answer = self.answer
        limits = [*program.limits, *(Limit({x: Fraction(-s)}) for x, s in program.signs.items())]
        if not all(map(answer.keeps, limits)) or program.is_fractional(answer.point) or not answer.point.keys() >= set(program.variables):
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
        cuts = [c for cut in self.work.cuts if set(names_in((c := _plain(cut.true, program)).form)) <= set(relaxed.variables)]
        for k in range(len(cuts), 0, -1):
            yield relaxed.limited(cuts[:k])
            yield relaxed.limited(cuts[k - 1 : k])

    def _optima(self) -> Iterator[Optimum]:
        return (found for program in self._readings() if (found := self._optimum(program)).point)

    def _judge_point(self) -> None:
        desk, work, answer = self.desk, self.work, self.answer
        extent = answer.extent or (0, 0)
        is_tree = bool(work.stated.integers) and desk.heard(_BRANCHING)
        is_final = self.is_best and not self.sentence.says(_PARTIAL) and not work.new_bounds
        if is_tree and not (is_final and work.nodes) and self._judge_node(extent):
            return
        if any(map(self._is_optimal, self._readings())):
            desk.withdraw(extent)
            desk.right(extent, "optimum")
            work.has_optimum = True
        elif self._is_basic() and not (self.is_best and self._is_unfinished()):
            desk.right(extent, "solution")
        elif desk.exercise.mistake and (self._is_basic(1) or self._is_own_optimum() or any(answer.is_at(node.point) for node in work.nodes)):
            desk.carried(extent, "solution")
        elif self.is_best and not (is_tree and not is_final):
            if is_tree:  # "optimal" may be said of a node, so only the last word counts
                desk.exercise.at_end["answer"] = lambda: self._accuse(extent, self.program, "optimum")
                return
            is_relaxed = self.sentence.says(r"relax|\blp\b") or self.program.is_fractional(answer.point)
            self._accuse(extent, list(self._readings())[2 if work.cuts else 1] if is_relaxed and self.program.integers else self.program, "optimum")
        elif work.tableau and self.sentence.says(r"basic (feasible )?solution|\bbfs\b|current (point|solution|vertex)") and not self.sentence.says(r"\b(next|new|not|if|initial|start\w*)\b"):
            if not any(answer.is_at(pair.own.point) for pair in work.tableaux) and not work.entering and not work.is_varied:
                point = {x: work.tableau.point.get(x, ZERO) for x in answer.point}
                desk.wrong(extent, "solution", shown_point(point), "That is what the last tableau gives.")
        if is_tree and self.is_best:
            desk.exercise.at_end.pop("answer", None)

    def _is_unfinished(self) -> bool:
        goal = self.work.convention
        return bool(goal and goal.name == "objective" and not self.work.earlier and not self.work.cuts)

    def _is_own_optimum(self) -> bool:
        work = self.work
        cuts = [_plain(cut.own, work.program.true) for cut in work.cuts]
        own = work.program.own
        return self._is_optimal(own) or (set(names_in(*(c.form for c in cuts))) <= set(own.variables) and self._is_optimal(own.relaxed().limited(cuts)))

    def _accuse(self, extent: Extent, program: Program, kind: str) -> None:
        best, point = self._optimum(program), self.answer.point
        if best.status is Status.UNKNOWN:
            return
        if broken := program.broken_by(point):
            reason = f"The point breaks {shown_limit(broken)}."
        elif best.status is Status.UNBOUNDED:
            reason = "The problem is unbounded."
        else:
            reason = f"Its value is {shown(value_at(program.objective, point))}, but {shown(best.value)} can be reached."
        should = f"{shown_point(best.point)}, with the value {shown(best.value)}" if best.point else best.status.value
        (self.desk.wrong if kind == "node" else self.desk.blame)(extent, kind, should, reason)

    def _judge_node(self, extent: Extent) -> bool:
        work, answer, relaxed = self.work, self.answer, self.program.relaxed()
        new, work.new_bounds = work.new_bounds, []
        paths = _paths(work, new)
        if not paths:  # the node is not named, so it may be any that the point lies in
            implied = [b for node in work.nodes for b in self.program.branches_at(node.point)]
            paths = [tuple(b for b in (*work.bounds, *implied) if answer.keeps(b))]
            is_named = not work.nodes and not work.bounds and self.sentence.says(r"root|relax|node 0") and not self.sentence.says(_HEDGED)
        else:
            is_named = not self.sentence.says(_HEDGED + "|incumbent (is still|stays|remains)|best")
        path = next((path for path in paths if self._is_optimal(relaxed.limited(path))), None)
        if path is not None:
            self.desk.right(extent, "node")
        elif is_named and not any(answer.is_at(node.point) for node in work.nodes):
            self._accuse(extent, relaxed.limited(paths[0]), "node")
        else:
            return False
        best = self._optimum(relaxed.limited(paths[0] if path is None else path))
        point = dict(best.point) if path is not None and answer.is_at(best.point) else answer.point
        work.nodes.append(Subproblem(paths[0] if path is None else path, point, value_at(relaxed.objective, point)))
        return True

    def _judge_value(self) -> None:
        desk, work, answer = self.desk, self.work, self.answer
        extent, written, objective = answer.value_extent or (0, 0), answer.value or ZERO, self.program.objective
        signs = (1, -1) if work.is_turned else (1,)

        def fits(value: Fraction, slack: Fraction = ZERO) -> bool:
            error = min(abs(sign * value - written) for sign in signs)
            return not error or error < slack + answer.units[ONE] or (abs(value) > 100 and written.denominator == 1 and 2 * error <= 1)

        corners = [abs(line.form.get(ONE, ZERO) / line.scale) for line in (work.tableau.objectives if work.tableau else ())]
        is_own = desk.exercise.mistake and (any(fits(c) or fits(-c) for c in corners) or fits(value_at(work.program.own.objective, answer.point)) or any(fits(n.value) for n in work.nodes))
        if self.is_whole:
            value = value_at(objective, answer.point)
            is_floored = self.program.integers and self.sentence.says("bound") and written in (floor(value), -floor(-value))
            if fits(value, answer.slack(objective)) or is_floored:
                is_sound = desk.found.get(answer.extent or (0, 0), None)
                desk.confirm(extent, "value", Both(not is_sound or is_sound.verdict in ("right", "unchecked"), True))
            elif is_own:
                desk.carried(extent, "value")
            elif not (work.is_varied or self.sentence.says("phase|auxiliary|incumbent (is|of|value)") and not answer.value_name):
                if not any(fits(o.value) for o in self._optima()) or not (found := desk.found.get(answer.extent or (0, 0))) or found.verdict != "wrong":
                    desk.wrong(extent, "value", shown(value), f"At {shown_point(answer.point)} the objective is {shown(value)}.")
                    if work.nodes and answer.is_at(work.nodes[-1].point):
                        work.nodes[-1].is_misjudged = True
            return
        values = [o.value for o in self._optima()] + [value_at(work.program.true.objective, t.true.point) for t in work.tableaux]
        if any(map(fits, values)) or (desk.exercise.mistake is None and any(fits(node.value) for node in work.nodes)):
            desk.right(extent, "value")
        elif is_own or (desk.exercise.mistake and work.point and fits(value_at(objective, work.point[0]))):
            desk.carried(extent, "value")
        elif work.point and fits(value_at(objective, work.point[0]), Answer(*work.point).slack(objective)):
            desk.right(extent, "value")
        elif self.is_best and not answer.point and not self.sentence.says(_PARTIAL) and not work.new_bounds and not (work.program.true.artificials and written == 0):
            best = self._optimum(self.program)
            if best.status is Status.OPTIMAL and not work.bounds:
                desk.blame(extent, "optimum", shown(best.value), f"The optimum is at {shown_point(best.point)}.")


def _plain(cut: Limit, program: Program) -> Limit:
    return in_variables(cut, replace(program, limits=()))


def _paths(work: LinearWork, new: Sequence[Limit]) -> list[tuple[Limit, ...]]:
    """The bounds that the node with these new ones may have in all; none if that is unclear."""
    names = [x for bound in new for x in names_in(bound.form)]
    is_both_sides = len(set(names)) < len(names) and work.stated.relaxed().limited(new).broken_by({}) is not None and _clash(new)
    if not new or is_both_sides:
        return []
    parents = [node for node in work.nodes[::-1] if any(_splits(bound, node) for bound in new)]
    paths = [(*parent.bounds, *new) for parent in parents if not _clash((*parent.bounds, *new))]
    if not paths and len(work.bounds) > len(new):
        return []
    return [*paths, tuple(new)]


def _splits(bound: Limit, node: Subproblem) -> bool:
    (x,) = names_in(bound.form)
    return node.point.get(x, ZERO).denominator > 1 and abs(node.point[x] + bound.form.get(ONE, ZERO) / bound.form[x]) < 1


def _clash(bounds: Sequence[Limit]) -> bool:
    """Whether two of the bounds leave a variable no value."""
    for bound in bounds:
        (x,) = names_in(bound.form)
        edge = {x: -bound.form.get(ONE, ZERO) / bound.form[x]}
        for other in (b for b in bounds if x in b.form and not b.holds_at(edge)):
            if not bound.holds_at({x: -other.form.get(ONE, ZERO) / other.form[x]}):
                return True
    return False


def _judge_status(desk: Desk, work: LinearWork, sentence: Sentence) -> None:
    """Infeasible, unbounded, optimal and pruned, said in words."""
    words, program = sentence.words, work.stated
    if re.search(r"\b(not|if|whether|would|either|when|unless|dual|neither|show|nor|following)\b|\?", words) or work.is_varied:
        return
    if re.search(r"\binfeasible\b", words) and work.new_bounds:
        paths = _paths(work, work.new_bounds)
        work.new_bounds = []
        optima = [program.relaxed().limited(path).optimum(desk.budget) for path in paths]
        if any(found.status is Status.INFEASIBLE for found in optima):
            desk.right(sentence.text, "node")
        elif optima and optima[0].point and not re.search("integ", words) and program.limited(paths[0]).optimum(desk.budget).point:
            desk.wrong(sentence.text, "node", shown_point(optima[0].point), "The node has feasible points.")
    elif match := re.search(r"\b(?:problem|lp|program|it|objective|primal) is (unbounded|infeasible)", words):
        status = program.relaxed().optimum(desk.budget)
        if status.status.value == match[1]:
            desk.right(sentence.text, "optimum")
        elif status.point and not (work.bounds or program.integers or "it is" in match[0]) and work.has_signs and not work.is_partial:
            desk.blame(sentence.text, "optimum", f"optimal at {shown_point(status.point)}", f"The problem has the optimal value {shown(status.value)}.")
    elif re.search(r"\b(prune|fathom)", words) and work.nodes and not work.new_bounds and not re.search("integ|infeas", words):
        _judge_pruning(desk, work, sentence)
    elif re.search(r"(this|tableau|dictionary|basis|solution|it) is (now |already )?optimal", words) and work.costs and work.convention and work.convention.improving:
        _judge_optimality(desk, work, sentence)


def _judge_optimality(desk: Desk, work: LinearWork, sentence: Sentence) -> None:
    true, own = work.tableaux[-1]
    goal, costs = work.convention, work.costs
    if not (goal and goal.improving and costs) or work.entering or any(x in costs.form for x in own.basis):
        return
    better = [x for x, a in costs.form.items() if x and a * goal.improving > 0 and x not in work.program.true.artificials]
    if not better:
        desk.confirm(sentence.text, "optimum", Both(all(a.form == b.form for a, b in zip(true.objectives, own.objectives, strict=True)), True))
    elif min(own.ratios(better[0]).values(), default=1) > 0 and desk.exercise.since_tableau <= 3 and not sentence.statements[1:]:
        desk.wrong(sentence.text, "optimum", f"{better[0]} enters", f"Raising {better[0]} still improves the objective.")


def _judge_pruning(desk: Desk, work: LinearWork, sentence: Sentence) -> None:
    """A node may go once some integer point, wherever it is found, is as good as its bound allows."""
    node, program = work.nodes[-1], work.stated
    if not program.is_fractional(node.point) or node.is_misjudged or desk.exercise.point_age > 2:
        return
    is_whole = all(a.denominator == 1 and x in (*program.integers, ONE) for x, a in program.objective.items())
    gain = -program.sense.sign
    bound = floor(gain * node.value) if is_whole else gain * node.value

    def check() -> None:
        found = [gain * n.value for n in work.nodes if not program.is_fractional(n.point)]
        is_branched = any(set(map(id, node.bounds)) < set(map(id, n.bounds)) for n in work.nodes)
        if found and max(found) >= bound:
            desk.right(sentence.text, "node")
        elif found and not is_branched and not re.search(r"node §|nodes", sentence.words[8:]):
            reason = f"Its bound {shown(node.value)} beats the best integer value found, {shown(gain * max(found))}."
            desk.blame(sentence.text, "node", "branch on it", reason)

    desk.exercise.at_end[f"pruning {len(work.nodes)}"] = check
