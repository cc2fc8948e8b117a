"""The choice of a pivot: which variable enters, the ratios, and which leaves."""

import re
from collections.abc import Iterator
from fractions import Fraction

from symopt._check.desk import Desk
from symopt._check.grids import last_place
from symopt._check.maths.forms import ONE, ZERO
from symopt._check.maths.tableaux import Line, Tableau
from symopt._check.names import name_of, stem_of
from symopt._check.script import LIST, SLOT, Sentence, Statement, extent_of
from symopt._check.state import Both, LinearWork
from symopt._check.wording import shown_entry
from symopt._model.numbers import to_fraction
from symopt._read import tree
from symopt._read.operations import entries

_NAME = rf"({SLOT}|\b[b-z]\b)"
_ROLE = r"(?: variable)?(?: is| will be| would be| as|\W)* ?"
_ENTERING = re.compile(
    rf"{_NAME}(?: (?:will|must|should|can|may|then|now|is|to))* (?:enters?|entering|(?:comes?"
    r"|goes) (?:back )?in|in(?=[,;.]|$| and))\b"
    rf"|{_NAME} (?:is|as) the entering|\b(?:entering|enters?|in(?=:)|bring in"
    rf"|pivot column){_ROLE}{_NAME}(?! leav)"
)
_LEAVING = re.compile(
    rf"{_NAME}(?: (?:will|must|should|can|then|now|is|to))* (?:leaves?|leaving|exits?|departs?"
    r"|(?:goes|drops) out|out)\b"
    rf"|{_NAME} (?:is|as) the (?:leaving|departing)|\b(?:leaving|departing|leaves?(?=:)|out(?=:)"
    rf"|picks|pivot row){_ROLE}{_NAME}(?! enter)"
)
_CHOOSING = re.compile(rf"(?:choose|pick|take) {_NAME}")
_PIVOTING = re.compile(rf"pivot\w*[a-z ]* {SLOT},? and(?: column| row)? {SLOT}")
_RATIOS = re.compile(
    r"\b(?:ratios?|quotients?|limits|limited by|grow to)\b(?: test| are| is| gives"
    rf"|[ :(])*({LIST})"
)
_HEDGED = r"\b(not|cannot|if|would|could|whether|instead|suppose)\b|\?"


def judge(desk: Desk, sentence: Sentence) -> None:
    work = desk.exercise.linear
    if not work:
        return
    if not (tableau := work.tableau):
        work.waiting = sentence if _ENTERING.search(sentence.words) else work.waiting
        return
    if re.search("pivot|ratio|quotient|leav", sentence.words) and not work.leaving:
        work.told_in = sentence
    is_firm = not (re.search(_HEDGED, sentence.words) or work.is_varied)
    entering = _named(sentence, _ENTERING, tableau)
    leaving = _named(sentence, _LEAVING, tableau)
    if not entering and not leaving and desk.heard("enter", len(sentence.words) + 30):
        entering = _named(sentence, _CHOOSING, tableau)
    if match := _PIVOTING.search(sentence.words):
        pair = [_name_at(sentence, at) for at in range(*match.span()) if sentence.words[at] == SLOT]
        if sum(x in tableau.basis for x in pair) == 1 and set(pair) <= set(tableau.columns):
            entering, leaving = sorted(pair, key=lambda x: x in tableau.basis)
    if (
        entering
        and work.entering not in ("", entering)
        and not sentence.says("instead|better|rather")
    ):
        work.waiting, work.is_ahead = sentence, True
    if work.is_ahead:
        return
    work.named_in = sentence if entering else work.named_in
    if entering in tableau.basis or (leaving and leaving not in tableau.basis):
        return  # it tells of a pivot that has been made
    work.entering, work.leaving = entering or work.entering, leaving or work.leaving
    is_firm = is_firm and not any({ONE, work.entering} & row.blank for row in tableau.rows)
    if entering:
        _judge_entering(desk, work, sentence, tableau, is_firm)
    for statement, node in _ratios(desk, work, sentence):
        _judge_ratio(desk, work, statement, node, tableau, is_firm)
    if (entering or leaving) and work.entering and work.leaving:
        _judge_leaving(desk, work, sentence, tableau, is_firm)


def note_next(desk: Desk, work: LinearWork, tableau: Tableau) -> None:
    """A pivot that this tableau has not made was meant for this tableau, not for the one before."""
    if work.named_in and work.entering not in tableau.basis and not work.waiting:
        desk.withdraw(work.named_in.text)
        work.waiting = work.named_in
    work.named_in = None


def judge_waiting(desk: Desk) -> None:
    """Some authors name the entering variable before they show the tableau that it enters."""
    work = desk.exercise.linear
    if work and (sentence := work.waiting):
        work.waiting = None
        judge(desk, sentence)


def _name_at(sentence: Sentence, position: int) -> str:
    if sentence.words[position] != SLOT:
        return sentence.words[position]
    sides = sentence.statement_at(position).sides
    return name_of(sides[0]) if len(sides) == 1 else ""


def _named(sentence: Sentence, pattern: re.Pattern[str], tableau: Tableau) -> str:
    names = {
        _name_at(sentence, match.start(match.lastindex or 0))
        for match in pattern.finditer(sentence.words)
    }
    names &= set(tableau.columns)
    return names.pop() if len(names) == 1 else ""


def _note(desk: Desk, work: LinearWork, sentence: Sentence) -> None:
    true, own = work.tableaux[-1]
    is_sound = [line.form for line in (*true.rows, *true.objectives)] == [
        line.form for line in (*own.rows, *own.objectives)
    ]
    desk.confirm(sentence.text, "pivot", Both(is_sound, True))


def _judge_entering(
    desk: Desk, work: LinearWork, sentence: Sentence, tableau: Tableau, is_firm: bool
) -> None:
    x, costs = work.entering, work.costs.form if work.costs else None
    if costs is None or min(tableau.point.values()) < 0:
        return None
    improving = work.convention.improving if work.convention else None
    if superlative := re.search(r"most (negative|positive)", sentence.words):
        sign = -1 if superlative[1] == "negative" else 1
        best = max(tableau.columns, key=lambda y: sign * costs.get(y, ZERO))
        is_rule = not re.search(r"though|although|but|rather|first|bland", sentence.words)
        if improving == -sign and is_firm:
            _judge_signs(desk, work, sentence, sign)
        if (
            sign * costs.get(x, ZERO) < sign * costs.get(best, ZERO)
            and is_firm
            and is_rule
            and not tableau.is_dictionary
        ):
            reason = (
                f"{best} has {shown_entry(costs[best])}, and {x} has "
                f"only {shown_entry(costs.get(x, ZERO))}."
            )
            return desk.wrong(sentence.text, "pivot", f"{best} enters", reason)
    cost = costs.get(x, ZERO)
    is_priced = not any(y in costs for y in tableau.basis)
    if improving is None or not is_priced or cost * improving > 0:
        if cost:
            _note(desk, work, sentence)
    elif cost and is_firm and not work.program.true.artificials & set(tableau.basis):
        better = [y for y in tableau.columns if costs.get(y, ZERO) * improving > 0]
        should = f"{' or '.join(better)} enters" if better else "no pivot: the tableau is optimal"
        desk.wrong(sentence.text, "pivot", should, f"Raising {x} makes the objective worse.")
    return None


def _judge_signs(desk: Desk, work: LinearWork, sentence: Sentence, rule: int) -> None:
    """The objective row has one convention of signs, and the stated pivot rule has the other."""
    if not work.costs or work.has_corner or work.is_turned:
        return
    line = desk.line_at(extent_of(sentence.text)[0])
    reason = f"With these signs, the pivot rule of line {line} makes the objective worse."
    if work.rule == rule:
        reason += " The tableau before it has the other convention."
        desk.wrong(work.costs.span, "tableau", "the same row with every sign reversed", reason)
    else:
        desk.withdraw(work.costs.span)
        desk.unchecked(
            work.costs.span, "tableau", "its signs do not suit the pivot rule that is given"
        )


def _judge_leaving(
    desk: Desk, work: LinearWork, sentence: Sentence, tableau: Tableau, is_firm: bool
) -> None:
    x, leaving, point = work.entering, work.leaving, tableau.point
    row = tableau.rows[tableau.basis.index(leaving)].form
    costs = work.costs.form if work.costs else {}
    if point[leaving] < 0:  # the dual simplex
        ratios = {y: abs(costs.get(y, ZERO) / a) for y, a in row.items() if y and a < 0}
        is_dual_feasible = len({a > 0 for y, a in costs.items() if y}) == 1
        if x in ratios and ratios[x] == min(ratios.values()):
            _note(desk, work, sentence)
        elif ratios and is_firm and is_dual_feasible and desk.heard("dual simplex"):
            best = min(ratios, key=ratios.__getitem__)
            desk.wrong(
                sentence.text,
                "pivot",
                f"{best} enters",
                f"In the row of {leaving}, the least ratio is that of {best}.",
            )
        return
    ratios = tableau.ratios(x)
    if min(point.values()) < 0 or not ratios:
        return
    best = min(ratios, key=ratios.__getitem__)
    if ratios.get(leaving) == ratios[best] or (point[leaving] == 0 and x in row):
        _note(desk, work, sentence)
    elif work.has_false_ratio:
        desk.carried(sentence.text, "pivot")
    elif is_firm:
        listed = ", ".join(f"{shown_entry(r)} for {y}" for y, r in ratios.items())
        desk.wrong(
            sentence.text,
            "pivot",
            f"{best} leaves",
            f"The ratios are {listed}; the least one decides.",
        )


def _ratios(
    desk: Desk, work: LinearWork, sentence: Sentence
) -> Iterator[tuple[Statement, tree.Node]]:
    listed = [s for m in _RATIOS.finditer(sentence.words) for s in sentence.statements_in(m)]
    if sentence.is_display and re.search(
        r"(ratios?|quotients?)( test| are| is| gives|\W)*$", sentence.intro
    ):
        listed = list(sentence.statements)
    for statement in sentence.statements:
        is_step = statement.relations[:1] == ("=",) and stem_of(name_of(statement.sides[0])) in (
            "alpha",
            "theta",
        )
        if statement.sides and (statement in listed or (is_step and work.entering)):
            for side in statement.sides:
                if isinstance(side, tree.Call) and side.function == "min":
                    yield from ((statement, argument) for argument in side.arguments)
                    break
                if not any(isinstance(part, tree.Named) for part in side.walk()):
                    yield statement, side
                    break


def _judge_ratio(
    desk: Desk,
    work: LinearWork,
    statement: Statement,
    node: tree.Node,
    tableau: Tableau,
    is_firm: bool,
) -> None:
    value = desk.side(node).own
    columns = (
        [work.entering] if work.entering else [x for x in tableau.columns if x not in tableau.basis]
    )
    ratios = [
        abs(row.form.get(ONE, ZERO) / row.form[x])
        for x in columns
        for row in tableau.rows
        if x in row.form
    ]
    is_dual = min(tableau.point.values()) < 0
    if is_dual and work.costs:
        ratios += [
            abs(work.costs.form.get(x, ZERO) / a)
            for row in tableau.rows
            for x, a in row.form.items()
            if x
        ]
    for entry in [] if value is None else entries(value):
        if (written := to_fraction(entry)) is None:
            continue
        slack = last_place(node) + (abs(written) / 20 if work.drift else 0)
        if any(abs(abs(written) - ratio) <= slack for ratio in ratios):
            desk.right(statement.text, "ratio")
        elif is_firm and not is_dual and (true := tableau.ratios(work.entering)):
            should = "one of " + ", ".join(map(shown_entry, true.values()))
            work.has_false_ratio = True
            desk.wrong(
                statement.text,
                "ratio",
                should,
                f"No right-hand side over its entry under {work.entering} "
                f"gives {shown_entry(Fraction(written))}.",
            )


def judge_ratio_column(desk: Desk, work: LinearWork, tableau: Tableau) -> None:
    """The ratios beside a tableau all belong to one column. A single stray is a slip."""

    def strays(x: str) -> list[tuple[Line, Fraction]]:
        true = [(row, -row.form.get(ONE, ZERO) / row.form[x]) for row in rows]
        return [(row, r) for row, r in true if abs(row.ratio - r) > row.ratio_unit]

    rows = [row for row in tableau.rows if row.ratio > 0]
    columns = [
        x
        for x in tableau.columns
        if x not in tableau.basis and all(row.form.get(x, ZERO) > 0 for row in rows)
    ]
    fewest = min(map(strays, columns), key=len, default=[])
    if len(fewest) == 1 < len(rows) and not (work.drift or desk.exercise.mistake):
        ((row, true),) = fewest
        desk.wrong(
            row.span, "ratio", shown_entry(true), f"The ratio of this row is {shown_entry(true)}."
        )
        work.has_false_ratio = True
