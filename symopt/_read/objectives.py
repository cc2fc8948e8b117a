"""The row that states an objective."""

from collections.abc import Sequence
from dataclasses import dataclass

from symopt._model.linear import Sense
from symopt._read import tree
from symopt._read.clauses import clauses
from symopt._read.formula import parse_tokens
from symopt._read.remarks import has_relation, leading_label, without_remarks
from symopt._read.text import Text
from symopt._read.tokens import Token, closing, find, is_bracketed, text_of, trimmed
from symopt._read.tree import Apply, Chain, Named, Node

_SENSES = {
    "min": Sense.MINIMIZE,
    "minimize": Sense.MINIMIZE,
    "max": Sense.MAXIMIZE,
    "maximize": Sense.MAXIMIZE,
}


@dataclass(frozen=True)
class Goal(Node):
    """An objective as written."""

    sense: Sense
    formula: Node
    name: Named | Apply | None = None
    over: tuple[Token, ...] = ()  # the subscript of min or max
    negated: bool = False  # -min f
    restated: tuple[Node, ...] = ()  # the 15x - 8x of "max 15x - 8x = 7x"


def sense_position(tokens: Sequence[Token]) -> int | None:
    """Where the sense stands, if the row is an objective: at its start, after `z =`, or after the
    formula and an arrow. Elsewhere min and max are functions."""
    position = find(tokens, lambda token: token.means(*_SENSES))
    if position is None:
        return None
    before, after = trimmed(tokens[:position]), tokens[position + 1 :]
    if _comes_last(before, after):
        return position
    before = trimmed(before[:-1]) if before and before[-1].means("-") else before
    named = before and before[-1].means("=", ":=") and not has_relation(before[:-1])
    if before and not named and not all(token.kind == "WORDS" for token in before):
        return None
    return position if tokens[position].kind == "KEY" or not _is_function(after) else None


def _comes_last(before: Sequence[Token], after: Sequence[Token]) -> bool:
    """2x + y -> max, or 2x + y = max!"""
    if not before or not before[-1].means("->", "=>", "="):
        return False
    rest = trimmed(_subscript(after)[1], "UNKNOWN")
    return not rest or (before[-1].means("->") and has_relation(rest))


def _is_function(after: Sequence[Token]) -> bool:
    """Whether what follows a max makes it the function of max(x, y) or max_i x_i."""
    over, rest = _subscript(after)
    letter = next((token.value for token in over if token.kind == "NAME"), None)
    if letter in ("i", "j", "k") and not any(t.means("_") for t in over[1:2]):
        return any(
            script.kind in ("SCRIPT", "OPEN") and script.value == "_" and index.value == letter
            for k, index in enumerate(rest)
            for script in rest[max(0, k - 2) : k]
        )
    if not rest or rest[0].kind != "OPEN" or rest[0].value in ("⟨", "|", "‖") or over:
        return False
    inside, following = rest[1 : closing(rest)], trimmed(rest[closing(rest) + 1 :])
    if following and (following[0].starts_operand or following[0].kind == "MARK"):
        return False  # max (3, 2)x
    listed = find(inside, lambda token: token.kind == "COMMA" or token.means("for")) is not None
    return listed and find(inside, lambda token: token.means(":", "subject to")) is None


def read_goal(
    tokens: Sequence[Token], position: int, notes: list[str], doubts: list[Text]
) -> tuple[Goal, list[Token]]:
    """The objective, and what else its row holds."""
    word, before, after = tokens[position], trimmed(tokens[:position]), tokens[position + 1 :]
    last = _comes_last(before, after)
    over, after = _subscript(after)
    if negated := bool(before and before[-1].means("-")):
        before = trimmed(before[:-1])
    name = None
    if last:
        after = [*before[:-1], Token("COMMA", ",", word.text), *trimmed(after, "UNKNOWN")]
    elif before[:-1] and before[-1].kind == "RELATION":
        name = _as_name(parse_tokens(before[:-1]))
    label, after = _without_label(_without_braces(trimmed(after, "SUCH")))
    after = without_remarks(after, notes, doubts)
    if not isinstance(first := next(clauses(after, objective=True), None), list):
        raise word.text.error(f"the objective is missing after {word.text.quoted()}")
    *sides, formula = _sides(parse_tokens(first))
    names = [found for side in sides if (found := _as_name(side))]
    goal = Goal(
        text_of([*before[:1], word]).through(first[-1].text),
        _SENSES[word.value],
        formula,
        next(filter(None, (name, label, *names)), None),
        over,
        negated,
        tuple(side for side in sides if not _as_name(side)),
    )
    rest = trimmed(after[len(first) :])
    return goal, trimmed(rest[1:]) if rest and rest[0].means(":") else rest


def _subscript(tokens: Sequence[Token]) -> tuple[tuple[Token, ...], Sequence[Token]]:
    start = next((k for k, token in enumerate(tokens) if token.kind not in ("STOP", "GAP")), 0)
    if not (tokens[start : start + 1] and tokens[start].means("_")):
        return (), tokens
    end = closing(tokens, start + 1) + 1
    script = tokens[start + 1 : end]
    return tuple(script[1:-1] if is_bracketed(script) else script), tokens[end:]


def _without_braces(tokens: list[Token]) -> list[Token]:
    """{f : g <= 0} as f, g <= 0. An `= 5` after it is the answer, and no constraint."""
    if not tokens or tokens[0].kind != "OPEN":
        return tokens
    end = closing(tokens)
    inside, rest = tokens[1:end], trimmed(tokens[end + 1 :])
    bar = find(inside, lambda token: token.means(":", "subject to"))
    if bar is None or tokens[0].value not in ("{", ""):
        return tokens
    comma = Token("COMMA", ",", inside[bar].text)
    rest = [] if rest and rest[0].means("=") else rest
    return [*inside[:bar], comma, *inside[bar + 1 :], comma, *rest]


def _without_label(tokens: list[Token]) -> tuple[Named | None, list[Token]]:
    """`profit: 3x` has a label, but in `x : x >= 1` the colon means "such that"."""
    colon = find(tokens, lambda token: token.kind in ("SUCH", "RELATION", "SIGN"))
    if not colon or not tokens[colon].means(":"):
        return None, tokens
    label, rest = leading_label(tokens)
    formula = next(clauses(rest, objective=True), None)
    compares = isinstance(formula, list) and any(
        t.means("<=", ">=", "<", ">", "in")
        for t in formula[: find(formula, lambda t: t.kind == "OPEN")]
    )
    return (None, tokens) if compares else (label, rest)


def _sides(node: Node) -> list[Node]:
    """The sides of z = f(x) = 3x, with the formula last."""
    if not isinstance(node, Chain):
        return [node]
    if not set(node.relations) <= {"=", ":="}:
        hint = "Start the constraints on a new line, or with 'subject to'."
        raise node.text.error("the objective is a relation", hint)
    sides = [side for side in node.operands if side]
    named_last = isinstance(sides[-1], Named) and isinstance(sides[0], tree.Sum)
    return sides[::-1] if named_last else sides


def _as_name(node: Node) -> Named | Apply | None:
    """z, f(x), (z), TC, or the last word of `the total profit P`."""
    node = tree.unbracketed(node)
    if isinstance(node, tree.Product) and not any(node.operators):
        *words, last = node.factors
        if str(node.text).isalpha():
            return Named(node.text, str(node.text), literal=True)
        if all(isinstance(word, Named) and len(word.base) > 1 for word in words):
            node = last
    return node if isinstance(node, Named | Apply) else None
