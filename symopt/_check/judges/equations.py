"""Equations solved step by step. A step is wrong if no solution of the given equations fits it."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, islice

from sympy import Abs, Expr, S, Symbol

from symopt._algebra.normal import factored
from symopt._check.compare import allowance, compare
from symopt._check.desk import Claim, Desk
from symopt._check.evaluate import Evaluator, may_be_matrix, shaped_like
from symopt._check.maths.systems import Holds, System
from symopt._check.names import name_of, unstarred
from symopt._check.script import Extent, Mood
from symopt._check.state import Both, Steps
from symopt._check.wording import shown, shown_point
from symopt._model.names import Name, symbol
from symopt._read import tree
from symopt._read.operations import entries, is_matrix

_FITS = (Holds.ALWAYS, Holds.SOMETIMES)
_MOST_EQUATIONS = 40
_MOST_SUBSETS = 80
_CHOOSING = (
    r"posit|negat|reject|discard|extran|since|because|only|must|but\b|cannot|not\b|feasib|domain"
    r"|check|take|choose|larger|smaller|least|greatest|one (root|solution)|a (root|solution)|case"
    r"|length|time|radius|interval|non-?zero|assum"
)


def judge(desk: Desk, claim: Claim) -> bool:
    if not claim.is_equation:
        return False
    equations = list(_equations(desk, claim))
    for k, (equation, result, allowed, unknown) in enumerate(equations):
        is_alternative = claim.statement.link == "or" or (k > 0 and unknown == equations[0][3])
        _Step(desk, claim, equation, result, allowed, unknown, is_alternative).judge()
    return bool(equations)


def _equations(desk: Desk, claim: Claim) -> Iterator[tuple[Both[Expr], Expr, Expr, Symbol | None]]:
    """Each scalar equation, what its author makes of it, its allowance and the unknown it fixes."""
    left, right, result = claim.left, claim.right, claim.result
    if isinstance(right.node, tree.Items) or any(
        "±" in getattr(n, "signs", ()) for n in right.node.walk()
    ):
        yield from _alternatives(desk, claim)
        return
    if None in (left.true, left.own, right.true, right.own, result.own):
        return
    allowed = allowance(right.node, Evaluator(names=desk.names.own), claim.relation == "≈")
    spread = allowance(left.node, Evaluator(names=desk.names.own))
    values = [left.true, left.own, right.true, right.own, result.own, allowed, spread]
    if (model := next(filter(is_matrix, values), None)) is not None:
        values = [shaped_like(value, model) for value in values]
        if None in values or name_of(left.node):
            return
    for a, a_own, b, b_own, end, unit, more in zip(*map(entries, values), strict=True):
        unknown = _unknown(desk, a) if a.is_Symbol and b_own.is_number else None
        a, a_own = (unknown, unknown) if unknown else (a, a_own)
        if (a - b).free_symbols and not _is_abstract(claim, a - b):
            yield Both(a - b, a_own - b_own), a_own - end, unit + more, unknown


def _alternatives(
    desk: Desk, claim: Claim
) -> Iterator[tuple[Both[Expr], Expr, Expr, Symbol | None]]:
    """x = ±2, or x = 2, 6."""
    left = claim.left.own
    if left is None or is_matrix(left) or not left.free_symbols:
        return
    left = _unknown(desk, left) if left.is_Symbol else left
    for item in tree.items_of(claim.right.node):
        evaluators = [Evaluator(names=desk.names.own, sign=sign) for sign in (1, -1)]
        for value in dict.fromkeys(evaluate.attempt(item) for evaluate in evaluators):
            if value is not None and not is_matrix(value):
                unknown = left if left.is_Symbol and value.is_number else None
                equation = left - value
                yield Both(equation, equation), equation, allowance(item, evaluators[0]), unknown


def _unknown(desk: Desk, x: Symbol) -> Symbol:
    """x* is a value of x, and so are x1 and x2 if they number the roots of an equation in x."""
    unknowns = desk.exercise.steps.standing.unknowns
    parts = Name.parse(x.name)
    if x in unknowns or not parts:
        return x
    is_root = unknowns == {symbol(parts.base)} and set(parts.subscripts) <= {"1", "2", "3", "4"}
    if is_root and not desk.heard(r"newton|iterat|step|start|initial|guess"):
        return symbol(parts.base)
    return symbol(unstarred(x.name))


def _is_abstract(claim: Claim, equation: Expr) -> bool:
    """Whether it is about vectors or general indices, as in the statement of a theorem."""
    names = [
        p
        for side in (claim.left, claim.right)
        for p in side.node.walk()
        if isinstance(p, tree.Named)
    ]
    is_indexed = any(name_of(s) in ("i", "j", "k", "n") for part in names for s in part.subscripts)
    return (
        is_indexed
        or (may_be_matrix(equation) and not equation.is_polynomial())
        or any(part.bold for part in names)
    )


class _Step:
    def __init__(
        self, desk: Desk, claim: Claim, equation: Both[Expr], result: Expr, allowed: Expr,
        unknown: Symbol | None, is_alternative: bool,
    ) -> None:  # fmt: skip
        self.desk, self.claim, self.steps = desk, claim, desk.exercise.steps
        self.equation, self.result, self.unknown = equation, result, unknown
        self.is_alternative = is_alternative
        self.allowed = allowed + self.steps.drift if allowed != 0 else allowed
        self.is_supposed = claim.mood is Mood.SUPPOSED or (
            self.steps.opening is claim.sentence and claim.mood is not Mood.DERIVED
        )

    def judge(self) -> None:
        steps, equation = self.steps, self.equation.true
        if len(steps.seen) > _MOST_EQUATIONS and not self.desk.exercise.lagrange:
            self.desk.exercise.steps = steps = self.steps = Steps()
        if steps.mistakes is None:
            steps.mistakes = self.desk.exercise.mistakes
        if self._is_made_whole():
            return
        if (
            self.is_alternative
            or self.unknown in steps.assigned
            or (self.is_supposed and steps.has_step)
        ):
            self._go_back()
        holds = steps.current.holds(equation, self.allowed)
        by_own = steps.own.holds(self.equation.own, self.allowed) if steps.own else None
        if holds is Holds.ALWAYS or (holds is Holds.SOMETIMES and by_own is not Holds.ALWAYS):
            self._follows(is_sound=True)
        elif by_own in _FITS:
            self._follows(is_sound=False)
        elif holds is Holds.OPEN or by_own is Holds.OPEN:
            self._say_something_new()
        else:
            self._contradict()
        if self.result != equation and not self._is_rounding():
            go_on_from(steps, self.result, instead_of=equation)
        if self.unknown:
            steps.assigned.add(self.unknown)

    def _is_made_whole(self) -> bool:
        """n = 14.2, so n = 15."""
        if self.unknown not in self.steps.assigned or self.is_alternative:
            return False
        written = self.unknown - self.equation.own
        values = (self.steps.own or self.steps.current).values_of(self.unknown) or ()
        is_near = any(not v.is_Integer and abs((v - written).evalf()) < 1 for v in values)
        return written.is_Integer and is_near and not self.steps.has_case

    def _is_rounding(self) -> bool:
        """Whether the author's version of the equation is the true one, give or take decimals."""
        return self.desk.exercise.mistake is None or bool(compare(self.equation.true, self.result))

    def _go_back(self) -> None:
        """Another root, or another supposition, is being taken up."""
        steps = self.steps
        fits = steps.case.holds(self.equation.true, self.allowed) is not Holds.NEVER
        if not fits and (self.is_supposed or not steps.has_case):
            steps.case = steps.standing
        steps.current, steps.own, steps.assigned = steps.case, steps.own_standing, set()

    def _follows(self, is_sound: bool) -> None:
        desk, steps, claim = self.desk, self.steps, self.claim
        is_given = (
            any(self.equation.true in (e, -e) for e in steps.current.equations) and self.unknown
        )
        if not is_sound:
            desk.carried(claim.extent, "equation")
            desk.exercise.doubted |= {self.unknown} - {None}
        elif not is_given and not (self.is_supposed and self.unknown):
            desk.right(claim.extent, "equation")
        if is_sound:
            steps.current = steps.current.keeping(self.equation.true, self.allowed)
            steps.case = steps.current if self.is_supposed else steps.case
        if steps.own and steps.own.holds(self.equation.own, self.allowed) in _FITS:
            steps.own = steps.own.keeping(self.equation.own, self.allowed)
        if (
            self.allowed != 0
            and self.allowed.is_number
            and steps.current.holds(self.equation.true) not in _FITS
        ):
            steps.drift = max(steps.drift, min(2 * self.allowed, S(1) / 10))
        steps.has_step = not self.is_supposed
        if not self.unknown:
            steps.seen.append((self.equation.own, is_sound))
        self._note_root()

    def _say_something_new(self) -> None:
        steps, equation = self.steps, self.equation.true
        if self._is_miscopied():
            return
        is_standing = (
            not (self.unknown or self.is_alternative or steps.has_case)
            and steps.current.equations == steps.standing.equations
        )
        if self.allowed == 0 or not self.unknown:
            steps.current = steps.current.adding(equation)
        else:  # a rounded value would make exact equations seem to clash
            steps.is_void = steps.is_void or self.unknown in steps.current.unknowns
        steps.own = steps.own and steps.own.as_far_as_possible([self.equation.own])
        if is_standing:
            steps.standing, steps.own_standing = steps.current, steps.own
        if is_standing or self.is_supposed or not self.unknown:
            steps.case = steps.current
        if not self.unknown:
            steps.seen.append((equation, True))
        steps.has_step = False

    def _is_miscopied(self) -> bool:
        """x + y = 5 ⟹ x = 5 + y: the only equation there is, rearranged wrongly."""
        steps, equation = self.steps, self.equation.true
        if not (self.claim.statement.link in ("=>", "<=>") and len(steps.current.equations) == 1):
            return False
        (given,) = steps.current.equations
        is_linear = all(
            e.is_polynomial() and e.as_poly().total_degree() == 1 for e in (given, equation)
        )
        if (
            not is_linear
            or given.free_symbols != equation.free_symbols
            or steps.is_void
            or self.desk.exercise.problem
        ):
            return False
        self._accuse()
        return True

    def _contradict(self) -> None:
        steps, equation = self.steps, self.equation.true
        is_derived = not self.is_supposed and (
            self.claim.mood is Mood.DERIVED or self._is_next_row()
        )
        wider = [] if self.unknown and steps.has_case else [steps.case, steps.standing]
        if not self.unknown or not is_derived:
            for system in wider:
                if system.holds(equation, self.allowed) in _FITS:
                    steps.current = steps.case = system
                    steps.assigned = set()
                    return self._follows(is_sound=True)
        is_related = equation.free_symbols & steps.current.unknowns
        if is_derived and is_related and not steps.is_void and steps.seen:
            if (is_sound := self._excuse()) is not None:
                self.desk.confirm(self.claim.extent, "equation", Both(is_sound, True))
                return None
            if (
                steps.standing.holds(equation, self.allowed) is Holds.NEVER
                or steps.has_case
                or steps.current != steps.case
                or System().adding(*(e for e, _ in steps.seen[-4:])).values_of(equation)
            ) and not self._is_doubtful():
                return self._accuse()
        if steps.has_case and self.desk.exercise.lagrange:
            steps.is_void = True
            return None
        return self._start_again()

    def _is_next_row(self) -> bool:
        """Whether, with no word to say so, it is clearly the next step."""
        steps, claim = self.steps, self.claim
        if steps.has_case and self.desk.exercise.lagrange:
            return True
        between = claim.sentence.before(claim.statement).rsplit("§", 1)[-1]
        if not steps.is_adjacent or re.search(
            r"[a-z]{3}", between.replace("and", "").replace("or", "")
        ):
            return False
        last = claim.sentence.statements[-1].sides
        is_solved = bool(last) and symbol(name_of(last[0])) in self.equation.true.free_symbols
        is_simpler = len(self.equation.true.free_symbols) == 1
        return (steps.has_step or is_simpler) and (
            bool(self.unknown)
            or self.desk.heard("solv|equation|system")
            or is_solved
            or steps.has_step
        )

    def _is_doubtful(self) -> bool:
        linear = self.desk.exercise.linear
        is_linear_work = linear and (
            linear.tableaux or linear.nodes or linear.is_varied or self.claim.mood is Mood.PLAIN
        )
        sentence = self.claim.sentence
        earlier = sentence.statements[: sentence.position_of(self.claim.statement)]
        if sentence.says(r"^\W*(if|when|suppose)\b") and not any(s.relations for s in earlier):
            return not self.desk.exercise.lagrange  # what is supposed was said in words
        if self.claim.sentence.says("optim") and not self.desk.exercise.lagrange:
            return True
        if self.claim.sentence.is_row and not self.desk.exercise.lagrange:
            return True
        return bool(is_linear_work) or self.claim.sentence.says(
            r"contradict|impossible|inconsistent|would|wrong|\?"
        )

    def _excuse(self) -> bool | None:
        """Whether it follows from some of the equations, and if so from sound ones alone."""
        steps, exercise = self.steps, self.desk.exercise
        if exercise.lagrange and not steps.own:
            return None
        pool = list(dict.fromkeys(steps.seen))[-10:][::-1]
        if exercise.problem and not exercise.lagrange:
            pool += [(c.function, True) for c in exercise.problem.constraints]
        supposed = [e for e in steps.case.equations if e not in steps.standing.equations]
        subsets = (subset for size in (1, 2, 3) for subset in combinations(pool, size))
        for subset in islice(subsets, _MOST_SUBSETS):
            system = System().adding(*(e for e, _ in subset))
            systems = (system, system.adding(*supposed)) if system.branches else ()
            if any(
                s.branches and s.holds(self.equation.own, self.allowed) in _FITS for s in systems
            ):
                is_sound = all(is_sound for _, is_sound in subset)
                if (
                    is_sound
                    and steps.standing.holds(self.equation.true) is Holds.NEVER
                    and len(subset) == 1
                    and self.unknown
                ):
                    _beware_gained_root(self.desk, self.claim.extent, self.equation.true)
                return is_sound
        return None

    def _accuse(self) -> None:
        steps, equation = self.steps, self.equation.own
        system = steps.own or steps.current
        should, reason = _correction(system, self.claim, self.unknown, equation)
        is_first = steps.mistakes == self.desk.exercise.mistakes
        accuse = self.desk.wrong if is_first else self.desk.blame
        accuse(self.claim.extent, "equation", should, reason)
        self.desk.exercise.doubted |= {self.unknown} - {None}
        steps.seen.append((equation, False))
        steps.has_step = True
        go_on_from(steps, equation)

    def _start_again(self) -> None:
        steps, equation = self.steps, self.equation.true
        if self.unknown:
            steps.case = steps.current = steps.standing.as_far_as_possible([equation])
            steps.is_void = steps.case is steps.standing
            steps.assigned, steps.has_step = set(), False
            return
        earlier = [] if steps.has_step else steps.current.equations[::-1]
        system = System().as_far_as_possible([equation, *earlier])
        seen = [*steps.seen, (equation, True)]
        self.desk.exercise.steps = self.steps = Steps(system, system, system, seen=seen)

    def _note_root(self) -> None:
        steps = self.steps
        if self.unknown and steps.standing.unknowns == {self.unknown}:
            steps.roots.append((self.unknown - self.equation.true, self.allowed))
            check = partial(_beware_lost_root, self.desk, steps, self.claim.extent, self.unknown)
            steps.at_end["roots"] = check


def go_on_from(steps: Steps, equation: Expr, instead_of: Expr | None = None) -> None:
    """The author's own system: this equation, and as many of the others as can stand with it."""
    earlier = [*(steps.own or steps.current).equations[::-1], *(e for e, _ in steps.seen[::-1])]
    if instead_of is not None:
        earlier = [e for e in earlier if not factored(e / instead_of).is_number]
    steps.own = System().as_far_as_possible([equation, *dict.fromkeys(earlier)])
    if not steps.has_case:
        steps.own_standing = steps.own
    if (equation, False) not in steps.seen:
        steps.seen.append((equation, False))


def _correction(
    system: System, claim: Claim, unknown: Symbol | None, equation: Expr
) -> tuple[str | None, str]:
    if unknown and (values := system.values_of(unknown)):
        should = " or ".join(f"{unknown} = {shown(value)}" for value in values)
        return should, f"The equations above give {should}."
    for branch in system.branches:
        point = {x: branch.at(x) for x in sorted(equation.free_symbols, key=str)}
        if all(value.is_number for value in point.values()) and not is_matrix(claim.left.own):
            left, right = (shown(branch.at(side.own)) for side in (claim.left, claim.right))
            reason = (
                f"The equations above hold at {shown_point(point)}, where this says {left} "
                f"= {right}."
            )
            return f"an equation that holds at {shown_point(point)}", reason
    return None, "It does not follow from the equation before it."


def _beware_lost_root(desk: Desk, steps: Steps, extent: Extent, unknown: Symbol) -> None:
    exercise = desk.exercise
    roots: Sequence[Expr] = steps.standing.values_of(unknown) or ()
    lost = [r for r in roots if not any(compare(r, value, [unit]) for value, unit in steps.roots)]
    is_plain = (
        desk.heard(r"\bsolve\b") and not desk.heard(_CHOOSING) and not exercise.has_inequality
    )
    if (
        lost
        and is_plain
        and exercise.mistake is None
        and not (exercise.problem or steps.is_void or exercise.matrices)
    ):
        should = " or ".join(f"{unknown} = {shown(root)}" for root in roots)
        desk.wrong(extent, "equation", should, f"The root {unknown} = {shown(lost[0])} is lost.")


def _beware_gained_root(desk: Desk, extent: Extent, equation: Expr) -> None:
    steps = desk.exercise.steps

    def check() -> None:
        if not desk.heard(_CHOOSING) and not desk.exercise.has_inequality:
            given = f"{shown(steps.standing.equations[0])} = 0"
            desk.wrong(extent, "equation", "no such root", f"This value does not satisfy {given}.")

    is_squared = any(e.has(Abs) or not e.is_polynomial() for e in steps.standing.equations)
    if is_squared and len(steps.standing.unknowns) == 1:
        steps.at_end[f"gained {equation}"] = check


def begin_case(desk: Desk) -> None:
    steps = desk.exercise.steps
    steps.case = steps.current = steps.standing
    steps.own, steps.assigned = steps.own_standing, set()
    steps.has_step = steps.is_void = False
