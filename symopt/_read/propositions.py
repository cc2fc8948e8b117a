"""Logic on binary variables: `a implies b or not c`, `exactly one of (a, b, c)`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symopt._model.problem import Logic
from symopt._read import limits, tree
from symopt._read.ellipses import filled
from symopt._read.formula import parse_tokens
from symopt._read.ranges import bindings
from symopt._read.scope import Scope
from symopt._read.text import Text
from symopt._read.tokens import Token, closing, is_bracketed, split, text_of, trimmed
from symopt._read.tree import Named, Node, items_of
from symopt._read.vocabulary import DOMAINS

# From the loosest to the tightest, with the signs that also spell them.
_CONNECTIVES = {"iff": ("<=>",), "implies": ("=>", "->"), "or": (), "and": ()}
_COUNTS = {"exactly one": "exactly one", "at most one": "at most one", "at least one": "or"}
_WORDS = ("not", *_COUNTS, *_CONNECTIVES, "<=>", "=>", "->")


@dataclass(frozen=True)
class Proposition(Node):
    """Its operands are propositions, names, or names under a `for`."""

    operator: str
    operands: tuple[Node, ...]


def is_proposition(tokens: Sequence[Token]) -> bool:
    """Whether a row has a word of logic, and compares nothing."""
    depth, ranged = 0, None
    for token in tokens:
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
        ranged = depth if token.means("for") else ranged if ranged and depth >= ranged else None
        compares = token.kind == "RELATION" and not token.means(*_WORDS) and not ranged
        if compares or token.means("either", *DOMAINS):
            return False
    return any(token.means(*_WORDS) for token in tokens)


def read_proposition(tokens: Sequence[Token]) -> Proposition:
    node = _read(tokens, text_of(tokens), 0)
    return node if isinstance(node, Proposition) else Proposition(node.text, "and", (node,))


def _read(tokens: Sequence[Token], around: Text, depth: int) -> Node:
    if not (tokens := trimmed(tokens)):
        raise around.error("a name is missing in this proposition")
    text = text_of(tokens)
    if depth > 2 * limits.NESTING:
        raise text.error(f"this proposition is nested more than {limits.NESTING} deep")
    for word, signs in _CONNECTIVES.items():
        parts = split(tokens, lambda token, spellings=(word, *signs): token.means(*spellings))  # type: ignore[misc]
        if len(parts) > 2 and signs:
            raise text.error(f"'{word}' joins two propositions", "Add brackets.")
        if len(parts) > 1:
            return Proposition(text, word, tuple(_read(part, text, depth + 1) for part in parts))
    first, rest = tokens[0], tokens[1:]
    if first.means("not"):
        return Proposition(text, "not", (_read(rest, text, depth + 1),))
    if first.means(*_COUNTS):
        inside = rest[1:-1] if is_bracketed(rest) else rest
        if any(token.means("for") or token.kind == "DOTS" for token in inside):
            return Proposition(text, _COUNTS[first.value], items_of(parse_tokens(inside)))
        parts = split(inside, lambda token: token.kind == "COMMA")
        return Proposition(
            text, _COUNTS[first.value], tuple(_read(p, text, depth + 1) for p in parts)
        )
    if first.means("(") and closing(tokens) == len(rest):
        return _read(rest[:-1], text, depth + 1)
    return parse_tokens(tokens)


def logic_of(node: Proposition, scope: Scope, binaries: list[Any]) -> Logic:
    """The proposition with its indices put in. Its variables are appended to `binaries`."""
    operands: list[Logic | str] = []

    def add(operand: Node) -> None:
        if isinstance(operand, Proposition):
            operands.append(logic_of(operand, scope, binaries))
        elif isinstance(operand, tree.Such):
            for _ in bindings(operand.conditions, operand.body, scope):
                for item in items_of(operand.body):
                    add(item)
        elif isinstance(operand, Named) and (variable := scope.scalar(operand)).is_Symbol:
            binaries.append(variable)
            operands.append(variable.name)
        else:
            hint = "For an inequality, write >=." if "=>" in str(node.text) else None
            raise operand.text.error("the name of a binary variable is needed here", hint)

    for operand in filled(node.operands, scope.whole):
        add(operand)
    return Logic(node.operator, tuple(operands))  # type: ignore[arg-type]
