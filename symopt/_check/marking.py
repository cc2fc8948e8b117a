"""Goes through a piece of homework from top to bottom, and hands each claim to its judge."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from symopt._check.desk import Claim, Desk, Side
from symopt._check.judges import (
    chains,
    cuts,
    data,
    definitions,
    dictionaries,
    eigen,
    equations,
    inequalities,
    lagrangian,
    pivots,
    points,
    prices,
    problems,
    reductions,
    rivals,
    slacks,
    subjects,
    tableaux,
    taylor,
    values,
    verdicts,
)
from symopt._check.judges.restatements import VARYING
from symopt._check.names import Names, names_under
from symopt._check.script import (
    Break,
    Grid,
    Level,
    Mood,
    Part,
    Posed,
    Sentence,
    Statement,
    extent_of,
)
from symopt._check.state import Both
from symopt._model.errors import OutOfTimeError
from symopt._read import tree
from symopt._read.operations import is_vector
from symopt._read.text import Text

# The first judge that says a claim is its own has the last word on it.
_JUDGES: tuple[Callable[[Desk, Claim], bool], ...] = (
    data.note_basis,
    data.judge_revised,
    eigen.judge,
    subjects.judge_minor,
    definitions.judge,
    verdicts.judge_sign,
    lagrangian.judge_condition,
    slacks.judge_equation,
    data.judge_slackness,
    cuts.judge,
    slacks.note_stray,
    values.judge,
    inequalities.judge,
    equations.judge,
)
_STALE_AFTER = 15  # formulas with nothing to judge, after which a heading starts afresh
_CASE = re.compile(r"^\W*(case|subcase|otherwise|suppose|assume|if|try)\b")
_NEW_EQUATION = re.compile(
    r"\bsolve\b(?! (for|it|this|these|them|the (first|second|last)))|boundary|end ?point"
)
_DOMAIN = re.compile(
    r"\b(domain|defined (on|for)|on the (set|region|interval|positive)|positive orthant)\b"
)


def mark(desk: Desk, parts: Sequence[Part]) -> Iterator[Part]:
    """Yields each part once it is marked, so that the caller may stop at any time."""
    problems.judge_against_assigned(desk, [part for part in parts if isinstance(part, Posed)])
    for part in parts:
        if isinstance(part, Break):
            _cross(desk, part.level)
            desk.hear(part.title)
        else:
            with _guarded(desk, part.text):
                _mark_part(desk, part)
        yield part
    with _guarded(desk, None):
        desk.begin_exercise()


@contextmanager
def _guarded(desk: Desk, text: Text | None) -> Iterator[None]:
    """Anything may be typed into homework. What defeats a judge costs only its own finding."""
    try:
        yield
    except Exception as error:
        if desk.is_strict or desk.budget.expired:
            raise
        desk.exercise.steps.is_void = True
        if text is not None:
            is_long = isinstance(error, OutOfTimeError | RecursionError | MemoryError)
            desk.unchecked(
                text,
                "formula",
                "it is too large to work out" if is_long else "it could not be worked out",
            )


def _cross(desk: Desk, level: Level) -> None:
    exercise = desk.exercise
    rivals.at_break(desk)
    if level is Level.HEADING and exercise.idle > _STALE_AFTER:
        desk.names, level = Both(Names(), Names()), Level.EXERCISE
    if level is Level.EXERCISE:
        desk.rivals = {name: r for name, r in desk.rivals.items() if len(r.meanings) > 1}
        with _guarded(desk, None):
            desk.begin_exercise()
            problems.take_up_assigned(desk)
        return
    exercise.judged_matrices = len(exercise.matrices)
    exercise.blamed = exercise.blamed if exercise.problem else {}
    exercise.recent, exercise.changed, exercise.row_operations = set(), set(), []
    if exercise.linear and level is Level.ITEM:
        exercise.linear.untouched_at = None
    exercise.is_item_new, exercise.row_above = True, None
    if exercise.linear and level is Level.HEADING:
        exercise.linear.is_current = False
    if exercise.has_multipliers:
        return
    if level is Level.HEADING or exercise.steps.assigned:
        is_case_list = level is Level.ITEM and exercise.steps.has_case
        equations.begin_case(desk) if is_case_list else desk.begin_equations()


def _mark_part(desk: Desk, part: Sentence | Grid | Posed) -> None:
    if isinstance(part, Posed):
        problems.judge(desk, part)
    elif isinstance(part, Sentence):
        _mark_sentence(desk, part)
    elif not tableaux.judge_grid(desk, part):
        judged = desk.judged
        for sentence in part.sentences:
            _mark_sentence(desk, sentence)
        if desk.judged == judged and desk.heard("tableau|pivot", 200):
            desk.unchecked(part.text, "tableau", "it could not be read as a tableau of the problem")


def _mark_sentence(desk: Desk, sentence: Sentence) -> None:
    _listen(desk, sentence)
    desk.marks = []
    desk.exercise.idle += len(sentence.statements)
    taken = dictionaries.judge_dictionaries(desk, sentence)
    claims: list[Claim] = []
    lone: list[tuple[Statement, Side]] = []
    for statement in sentence.statements:
        if statement not in taken:
            with _guarded(desk, statement.text):
                _mark_statement(desk, sentence, statement, claims, lone)
    pivots.judge(desk, sentence)
    points.judge(desk, sentence, claims, lone)
    prices.judge(desk, sentence, claims)
    eigen.judge_sentence(desk, sentence)
    subjects.judge_minors(desk, sentence)
    verdicts.judge(desk, sentence)
    values.judge_points(desk, sentence, claims, lone)
    lagrangian.judge_outcome(desk, sentence)
    lagrangian.note_stationarity(desk, sentence)
    _note_unjudged(desk, claims)
    desk.exercise.steps.is_adjacent &= not re.search(r"[a-z]{3}[^§]*$", sentence.words)


def _note_unjudged(desk: Desk, claims: Sequence[Claim]) -> None:
    """A value that is said to follow, and that no judge could decide, is counted."""
    for claim in claims:
        value = claim.right.own
        is_value = claim.is_equation and value is not None and not value.free_symbols
        is_new = claim.left.name not in desk.names.true.values or is_vector(value)
        if (
            is_value
            and is_new
            and claim.mood is Mood.DERIVED
            and not desk.is_marked(claim.statement.text)
        ):
            desk.unchecked(claim.extent, "value", "it could not be traced to the lines before it")


def _listen(desk: Desk, sentence: Sentence) -> None:
    """Take from the words what they say about the work to come."""
    exercise, words = desk.exercise, sentence.words
    if (
        _NEW_EQUATION.search(words)
        and not exercise.has_multipliers
        and (exercise.steps.has_step or exercise.steps.assigned)
    ):
        desk.begin_equations()
    desk.hear(words)
    if not sentence.is_display:
        exercise.row_above = None
    exercise.point_age += 1
    exercise.matrix_age += 1
    exercise.since_tableau += 1
    exercise.has_domain |= bool(_DOMAIN.search(words))
    if exercise.linear and re.search(VARYING, words):
        exercise.linear.is_varied = True
    lagrange = exercise.lagrange
    is_listed = (
        lagrange
        and lagrange.has_multipliers
        and len(lagrange.stated) >= len(exercise.problem.variables if exercise.problem else ())
    )
    is_assigning = any(
        len(s.sides) > 1 and isinstance(s.sides[0], tree.Named) and s.relations[0] == "="
        for s in sentence.statements
    )
    is_case_item = (
        exercise.is_item_new
        and is_listed
        and (is_assigning or re.search("activ|binding|tight", words))
    )
    if _CASE.search(words) or is_case_item or (sentence.is_row and exercise.has_multipliers):
        equations.begin_case(desk)
        exercise.steps.has_case, exercise.steps.opening = True, sentence
    exercise.is_item_new = False


def _note_unread(desk: Desk) -> None:
    """What comes next may rest on a formula that we do not have."""
    desk.exercise.steps.is_void = True
    if (work := desk.exercise.linear) and not work.tableaux:
        work.is_partial = True


def _mark_statement(
    desk: Desk,
    sentence: Sentence,
    statement: Statement,
    claims: list[Claim],
    lone: list[tuple[Statement, Side]],
) -> None:
    if not statement.sides:
        if statement.fault:
            desk.unchecked(statement.text, "formula", statement.fault)
            _note_unread(desk)
        return
    if reductions.note_operation(desk, statement):
        return
    statement = taylor.without_remainder(desk, subjects.with_subject(desk, sentence, statement))
    rivals.choose(desk, statement)
    sides = [desk.side(node) for node in statement.sides]
    if any(isinstance(node, tree.Dots) for node in statement.sides):
        _note_unread(desk)
    count, last = len(desk.found), sides[-1]
    eigen.note_statement(desk, statement, sides)
    reductions.judge_alone(desk, extent_of(sides[0].node.text), sides[0], bool(statement.link))
    subjects.judge_row(desk, sentence, statement, last)
    links = chains.judge(desk, sentence, statement, sides)
    is_taken = False
    for claim in links:
        values.note(desk, claim)
        is_taken |= any(judge(desk, claim) for judge in _JUDGES)
    claims += links
    reductions.note_result(desk, last)
    data.note_listed_basis(desk, sentence, statement)
    if not links and not names_under(last.node):
        lone.append((statement, last))
        if is_vector(last.own) and not last.own.free_symbols and len(sides) == 1:
            values.note_point(desk, last.own)
    if len(sides) <= 2:
        eigen.judge_vector(desk, sentence, statement, last)
    desk.exercise.steps.is_adjacent = bool(links) and links[-1].is_equation
    fault = next((side.fault for side in sides if side.fault), "")
    is_claim = {"=", "≈"} & set(statement.relations) and not isinstance(sides[0].node, tree.Items)
    is_defined = is_taken and not any(side.fault for side in sides[1:])
    if fault and is_claim and not is_defined and len(desk.found) == count:
        desk.unchecked(statement.text, "formula", fault)
