"""Tokens to a tree, by a small LALR grammar."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from lark import Lark, UnexpectedToken
from lark.lexer import Lexer

from symopt._model.errors import InputError
from symopt._read.builder import Builder, leaf
from symopt._read.lexer import lex
from symopt._read.text import Text
from symopt._read.tokens import Token, text_of, trimmed
from symopt._read.tree import Node

_GRAMMAR = """
start: items (SUCH items)*
items: chain (COMMA chain)* COMMA?
chain: sum | sum? (RELATION sum)+
sum: SIGN* term (SIGN+ term)*
term: factor (factor | TIMES SIGN? factor)*
factor: atom (SCRIPT SIGN? atom | MARK)*
atom: LEAF | OPEN start? CLOSE | FRACTION atom atom | ACCENT atom | MATRIX start? (CELL start?)* END
%declare SUCH COMMA RELATION SIGN TIMES SCRIPT MARK LEAF OPEN CLOSE FRACTION ACCENT MATRIX CELL END
"""


def parse_formula(text: Text | str, plain: bool = False, notes: list[str] | None = None) -> Node:
    r"""The tree of one formula. Choices made in reading it are appended to `notes`.

    >>> parse_formula(r"0.50 \le x").operands[0].places
    2
    """
    text = Text.of(text) if isinstance(text, str) else text
    tokens = trimmed(lex(text, plain, notes))
    if not tokens:
        raise text.error("a formula is missing here")
    return parse_tokens(tokens)


def parse_tokens(tokens: Sequence[Token]) -> Node:
    """The tree of one or more tokens."""
    if len(tokens) == 1 and tokens[0].kind in ("NUMBER", "NAME"):
        return leaf(tokens[0])
    parser = _parser().parse_interactive("")
    if (
        unknown := next((k for k, t in enumerate(tokens) if t.kind == "UNKNOWN"), None)
    ) is not None:
        raise _unexpected(tokens, unknown)
    tokens = _prepared(tokens)
    for position, token in enumerate([*tokens, Token("$END", "", tokens[-1].text)]):
        try:
            node: Node = parser.feed_token(token)  # type: ignore[arg-type]
        except UnexpectedToken:
            raise _unexpected(tokens, position) from None
    return node


def _prepared(tokens: Sequence[Token]) -> list[Token]:
    """Without gaps, and with the sets' subscripts and the roots' degrees made grammatical."""
    kept: list[Token] = []
    for token in tokens:
        if token.kind == "GAP" or (token.kind == "SUCH" and kept and kept[-1].kind == "SUCH"):
            continue
        if token.kind == "SUCH" and kept and kept[-1].kind == "COMMA":
            kept.pop()
        if kept and _lacks_comma(kept[-1], token):
            kept.append(Token("COMMA", ",", token.text))
        if token.kind == "CLOSE" and len(kept) > 2 and kept[-1].kind in ("SIGN", "TIMES"):
            start = len(kept) - (3 if kept[-2].kind == "SIGN" else 2)
            if kept[start].means("_") and kept[start].kind == "OPEN":  # Z_+, R_{++} and x_*
                signs = "".join(sign.value for sign in kept[start + 1 :])
                kept[start + 1 :] = [Token("QUOTED", signs, text_of(kept[start + 1 :]))]
        kept.append(token)
    return kept or list(tokens)


def _lacks_comma(first: Token, second: Token) -> bool:
    """1..4 is the list 1, ..., 4."""
    if first.kind == "DOTS":
        return second.starts_operand
    return second.kind == "DOTS" and first.ends_operand


def _unexpected(tokens: Sequence[Token], position: int) -> InputError:
    if position == len(tokens):
        unclosed: list[Token] = []
        for token in tokens:
            if token.kind in ("OPEN", "CLOSE"):
                unclosed = [*unclosed, token] if token.kind == "OPEN" else unclosed[:-1]
        if unclosed and tokens[-1].ends_operand:
            return unclosed[-1].text.error("this bracket is never closed")
        return tokens[-1].text.error(f"something is missing after {tokens[-1].text.quoted()}")
    token = tokens[position]
    shown = token.text.quoted()
    if token.kind == "UNKNOWN":
        command = str(token.text).startswith("\\") and "{" not in str(token.text)
        hint = "Define it with \\newcommand, or write what it stands for." if command else None
        return token.text.error(token.value, hint)
    if token.kind in ("KEY", "WORDS"):
        hint = 'If it is a name, write it as "name" in plain text or \\mathit{name} in LaTeX.'
        return token.text.error(f"the word {shown} cannot stand inside a formula", hint)
    if token.kind == "CLOSE" and position and tokens[position - 1].ends_operand:
        return token.text.error("this bracket was never opened")
    return token.text.error(f"a number, a name or a bracket should come before {shown}")


class _NoLexer(Lexer):
    """Tokens are fed to the parser ready made."""

    def __init__(self, _: Any) -> None: ...

    def lex(self, lexer_state: Any, parser_state: Any) -> Any: ...


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_NoLexer, transformer=Builder())
