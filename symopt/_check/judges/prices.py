"""Shadow prices. Their signs are a matter of convention, but their order is that of the rows."""

import re
from collections.abc import Iterator, Sequence

from symopt._check.compare import allowance, compare
from symopt._check.desk import Claim, Desk, Side
from symopt._check.evaluate import Evaluator
from symopt._check.maths.forms import value_at
from symopt._check.maths.programs import dual_of
from symopt._check.names import stem_of, unstarred
from symopt._check.script import LIST, SLOT, Sentence, Statement
from symopt._check.state import LinearWork
from symopt._check.wording import shown
from symopt._model.numbers import to_sympy
from symopt._read.operations import entries

_PRICES = r"shadow price|dual (?:price|value)s|marginal (?:value|price)"
_LISTED = re.compile(
    rf"(?:{_PRICES})s?\b(?P<of>[a-z\d ]*?(?: (?:of|for) [a-z ]*{SLOT})?) (?:is|are):? "
    rf"(?P<list>{LIST})"
)
_ORDINALS = ("first", "second", "third", "fourth", "fifth")


def judge(desk: Desk, sentence: Sentence, claims: Sequence[Claim]) -> None:
    work = desk.exercise.linear
    if not (work and work.is_posed and sentence.says(_PRICES)):
        return
    if work.stated.integers or work.is_varied:
        return
    program = work.stated
    names = [f"y{i}" for i in range(len(program.limits))]
    primal, dual = (work.solve(p, desk.budget) for p in (program, dual_of(program, names)))
    if not dual.point:
        return
    prices = [to_sympy(abs(dual.point[y])) for y in names]
    tight = sum(not value_at(c.form, primal.point) for c in program.limits)
    is_unique = tight + sum(not a for a in primal.point.values()) == len(primal.point)
    for statement, side, row in _written(desk, work, sentence, claims):
        if side.own is None or not all(entry.is_Rational for entry in entries(side.own)):
            continue
        values = entries(side.own)
        units = entries(allowance(side.node, Evaluator(names=desk.names.own)))
        if len(values) == len(prices):
            meant = [[price] for price in prices]
        elif len(values) == 1:
            meant = [prices if row is None else [prices[row]]]
        else:
            continue
        triples = zip(values, units, meant, strict=True)
        if all(any(compare(p, abs(v), [unit]) for p in among) for v, unit, among in triples):
            if row is None and len(values) < len(prices):
                desk.unchecked(statement.text, "dual", "it is not clear which row is meant")
            else:
                desk.right(statement.text, "dual")
        elif is_unique and not sentence.says(r"\b(not|if|would)\b"):
            should = ", ".join(" or ".join(map(shown, among)) for among in meant)
            reason = f"Row by row and up to sign, the prices are {', '.join(map(shown, prices))}."
            desk.blame(statement.text, "dual", should, reason)


def _written(
    desk: Desk, work: LinearWork, sentence: Sentence, claims: Sequence[Claim]
) -> Iterator[tuple[Statement, Side, int | None]]:
    """Each price or vector of prices, and its row if that is clear."""
    rows = len(work.stated.limits)
    for claim in claims:
        name = unstarred(claim.left.name)
        is_variable = name in work.program.true.names and len(entries(claim.result.own)) == 1
        is_price = stem_of(name) in ("y", "u", "lambda", "pi", "p") and not is_variable
        if claim.is_equation and is_price:
            row = int(name[-1]) - 1 if re.fullmatch(r"\D+[1-9]", name) else rows
            yield claim.statement, claim.result, row if row < rows else None
    for match in _LISTED.finditer(sentence.words):
        listed = [s for s in sentence.statements_in(match, "list") if len(s.sides) == 1]
        named = re.findall(rf"{'|'.join(_ORDINALS)}|\b[1-5]\b", match["of"])
        order = [int(word) - 1 if word.isdigit() else _ORDINALS.index(word) for word in named]
        if not order and re.fullmatch(
            r"( (of|for) the( [a-z]+)? (constraints|rows))?", match["of"]
        ):
            order = list(range(rows))
        is_clear = len(order) == len(listed) and all(row < rows for row in order)
        for k, statement in enumerate(listed):
            yield statement, desk.side(statement.sides[0]), order[k] if is_clear else None
