"""The row that states an objective."""

from collections.abc import Sequence
from dataclasses import dataclass

from symopt._model.linear import Sense
from symopt._read import tree
from symopt._read.formula import parse_tokens
from symopt._read.remarks import has_relation, leading_label, without_remarks
from symopt._read.statements import clauses
from symopt._read.tokens import (
    Token,
    closing,
    find,
    is_bracketed,
    outside_brackets,
    text_of,
    trimmed,
)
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


def sense_position(tokens: Sequence[Token]) -> int | None:
    """Where the sense stands, if the row is an objective: at its start, after `z =`, or at its end
    after an arrow. Elsewhere min and max are functions."""
    solid = [
        (k, token) for k, token in outside_brackets(tokens) if token.kind not in ("GAP", "STOP")
    ]
    for n, (k, token) in enumerate(solid):
        if token.kind not in ("KEY", "FUNCTION") or token.value not in _SENSES:
            continue
        before = [earlier for _, earlier in solid[:n]]
        if before and before[-1].means("->", "=", "=>") and not trimmed(tokens[k + 1 :], "UNKNOWN"):
            return k
        if (
            before
            and before[-1].means("->")
            and tokens[k + 1].kind in ("COMMA", "KEY", "SCRIPT", "GAP")
        ):
            return k
        before = before[:-1] if before and before[-1].means("-") else before
        named = before and before[-1].means("=", ":=") and not has_relation(before[:-1])
        if (not before or named) and (token.kind == "KEY" or not _is_function(tokens[k + 1 :])):
            return k
        return None
    return None


def _is_function(after: Sequence[Token]) -> bool:
    """Whether what follows a max makes it the function of max(x, y) <= 3."""
    if not after or after[0].kind != "OPEN":
        return False
    end = closing(after)
    inside = after[1:end]
    listed = find(inside, lambda token: token.kind == "COMMA" or token.means("for")) is not None
    return listed and not (find(inside, lambda token: token.means(":", "subject to")) is not None)


def read_goal(
    tokens: Sequence[Token], position: int, notes: list[str], doubts: list[Token]
) -> tuple[Goal, list[Token]]:
    """The objective, and what else its row holds."""
    word, before, after = tokens[position], trimmed(tokens[:position]), tokens[position + 1 :]
    over, after = _subscript(after)
    negated = bool(before) and before[-1].means("-")
    before = trimmed(before[:-1]) if negated else before
    name = None
    if before and (before[-1].means("->", "=>") or not trimmed(after, "UNKNOWN")):
        after = [*before[:-1], Token("COMMA", ",", word.text), *trimmed(after, "UNKNOWN")]
    elif before:
        name = _as_name(parse_tokens(before[:-1] or before))
    after = trimmed(after, "SUCH")
    if after and after[0].kind == "OPEN" and after[0].value in ("{", ""):
        end = closing(after)
        inside = after[1:end]
        if (bar := find(inside, lambda token: token.means(":", "subject to"))) is not None:
            comma = Token("COMMA", ",", inside[bar].text)
            after = [*inside[:bar], comma, *inside[bar + 1 :], comma, *after[end + 1 :]]
            after = after[: bar + len(inside[bar:]) + 1] if _is_result(after[end:]) else after
    if (colon := find(after, lambda t: t.kind in ("SUCH", "RELATION", "SIGN"))) and after[
        colon
    ].means(":"):
        label, rest = leading_label(after)
        name, after = (
            (label, rest) if not has_relation(rest[:200]) or _is_word(label) else (name, after)
        )
    after = without_remarks(after, notes, doubts)
    first = next(iter(clauses(after, objective=True)), None)
    if not isinstance(first, list):
        raise word.text.error(f"the objective is missing after {word.text.quoted()}")
    rest = after[len(first) :]
    formula = parse_tokens(first)
    if isinstance(formula, Chain):
        name, formula = _named(formula, name)
    goal = Goal(
        text_of([*before[:1], word, *first]), _SENSES[word.value], formula, name, over, negated
    )
    return goal, trimmed(rest[1:] if rest and rest[0].means(":") else rest)


def _is_word(label: Named | None) -> bool:
    return label is not None and len(label.base) > 1


def _is_result(tokens: Sequence[Token]) -> bool:
    """The `= 5` after min{f : ...}."""
    return bool(rest := trimmed(tokens)) and rest[0].means("=")


def _subscript(tokens: Sequence[Token]) -> tuple[tuple[Token, ...], Sequence[Token]]:
    start = next((k for k, token in enumerate(tokens) if token.kind not in ("STOP", "GAP")), 0)
    if not (tokens[start : start + 1] and tokens[start].means("_")):
        return (), tokens
    end = closing(tokens, start + 1) + 1
    script = tokens[start + 1 : end]
    return tuple(script[1:-1] if is_bracketed(script) else script), tokens[end:]


def _as_name(node: Node) -> Named | Apply:
    if isinstance(node, tree.Product) and all(
        isinstance(part, Named | Apply) for part in node.factors
    ):
        if not any(node.operators) and str(node.text).replace(" ", "").isalpha():
            return Named(node.text, str(node.text), literal=True)  # the TC of "min TC = ..."
    if not isinstance(node, Named | Apply):
        hint = "An objective is a formula, or a name, = and a formula."
        raise node.text.error(f"{node.text.quoted()} cannot be the objective's name", hint)
    return node


def _named(chain: Chain, name: Named | Apply | None) -> tuple[Named | Apply | None, Node]:
    """z = f(x) = 3x: the names come first."""
    *names, formula = chain.operands
    if not set(chain.relations) <= {"=", ":="} or formula is None:
        hint = "Start the constraints on a new line, or with 'subject to'."
        raise chain.text.error("the objective is a relation", hint)
    if len(names) == 1 and isinstance(formula, Named) and isinstance(names[0], tree.Sum):
        return formula, names[0]  # 3x + 2y = z
    given = [_as_name(node) for node in names[:1] if node]
    return name or next(iter(given), None), formula
