"""A row cut at its commas, words and wide spaces, into facts and the ranges of their indices."""

from collections.abc import Iterator, Sequence

from symopt._read import tree
from symopt._read.formula import parse_tokens
from symopt._read.ranges import index_letters
from symopt._read.remarks import has_relation, space_between, without_numbering
from symopt._read.tokens import Token, find, outside_brackets, trimmed
from symopt._read.tree import Chain, Named, Node, is_bare, items_of, names_in
from symopt._read.vocabulary import DOMAINS


def with_listed_values(tokens: Sequence[Token]) -> list[Token]:
    """`x = 0 or 1` is the list x = 0, 1."""
    found = list(tokens)
    for k, token in enumerate(tokens[1:-1], 1):
        between_numbers = tokens[k - 1].kind == tokens[k + 1].kind == "NUMBER"
        after = tokens[k + 2].kind if k + 2 < len(tokens) else "STOP"
        if (
            token.means("or")
            and between_numbers
            and after in ("STOP", "COMMA", "GAP", "SUCH", "KEY")
        ):
            found[k] = token._replace(kind="COMMA", value=",")
    return found


def before_ranges(tokens: Sequence[Token]) -> tuple[list[Token], list[Token]]:
    at = find(tokens, lambda token: token.means("for"))
    return trimmed(tokens[:at]), [] if at is None else list(tokens[at:])


def conditions(tokens: Sequence[Token]) -> tuple[Node, ...]:
    return tuple(part for part in parts_of(tokens) if isinstance(part, Node))


def _is_separator(token: Token) -> bool:
    return token.kind in ("COMMA", "STOP", "SUCH") or token.means(
        "and", "where", "subject to", *DOMAINS
    )


def clauses(tokens: Sequence[Token], objective: bool = False) -> Iterator[list[Token] | Token]:
    """Runs of mathematics, and the separators between them. A wide space separates only where a
    new relation must begin. The first run of an `objective` needs no relation of its own."""
    top = [(k, token) for k, token in outside_brackets(tokens) if token.kind != "GAP"]
    ahead = [False] * (len(top) + 1)  # whether a relation comes before the next separator
    for n in reversed(range(len(top))):
        token = top[n][1]
        passes = not _is_separator(token) or token.kind == "COMMA"
        ahead[n] = token.kind == "RELATION" or token.means(*DOMAINS) or (passes and ahead[n + 1])
    start, related, named = 0, objective, False
    for n, (k, token) in enumerate(top):
        last, earlier = top[n - 1][1], top[max(0, n - 2)][1]
        complete = (related and named) or (earlier.kind == "COMMA" and last.kind == "NUMBER")
        ended = complete and k > start and ahead[n] and _is_break(tokens, k, last, earlier)
        if _is_separator(token) or ended:
            if run := trimmed(tokens[start:k]):
                yield run
            yield Token("COMMA", ",", token.text) if ended else token
            start, related, named = k + (not ended), False, False
        related = related or token.kind == "RELATION"
        named = named or token.kind in ("NAME", "QUOTED", "CLOSE", "END")
    if run := trimmed(tokens[start:]):
        yield run


def _is_break(tokens: Sequence[Token], k: int, last: Token, earlier: Token) -> bool:
    """Whether the space before this token ends a relation."""
    token, gap = tokens[k], tokens[k - 1].kind == "GAP"
    if not last.ends_operand or not (token.starts_operand or token.kind == "SIGN"):
        return False
    space = space_between(last, token)
    if "quad" in space or "hspace" in space:
        return gap
    if token.kind == "SIGN":
        return False
    bound = last.kind in ("NUMBER", "SET") and earlier.kind == "RELATION"
    if gap:  # the edge of a cell
        return bound or last.kind != "NUMBER" or space.count("&") > 1 or earlier.kind == "SCRIPT"
    marked = any(
        mark in space for mark in ("\\;", "\\,\\,", "\\ ", "~", "\\text", "  ", "\t", "\n")
    )
    return bound and bool(space) and (marked or last.value == "0" or token.kind == "NUMBER")


def check_spaces(clause: Sequence[Token]) -> None:
    """What stands after a right side and a wide space is no factor of it."""
    related = False
    for before, gap, after in zip(clause, clause[1:], clause[2:], strict=False):
        related = related or before.kind == "RELATION"
        wide = gap.kind == "GAP" and "quad" in str(gap.text)
        if related and wide and before.ends_operand and after.starts_operand:
            hint = "Put a label in brackets, and a comma between two constraints."
            raise after.text.error("it is not clear how this belongs to its row", hint)


def parts_of(tokens: Sequence[Token]) -> Iterator[Node | Token]:
    for clause in clauses(tokens):
        if isinstance(clause, Token):
            yield clause
        else:
            numbered = clause[0].means("(") and has_relation(clause)
            check_spaces(formula := without_numbering(clause) if numbered else clause)
            yield from items_of(parse_tokens(formula))


def with_ranges(
    parts: list[Node | Token], label: Named | None
) -> Iterator[tuple[list[Node | Token], list[Node]]]:
    """Facts with the ranges that follow them, or that follow a `for all` before them."""
    letters = {letter for part in parts if isinstance(part, Node) for letter in index_letters(part)}
    letters |= index_letters(label) if label else set()
    facts: list[Node | Token] = []
    ranges: list[Node] = []
    marker, ranging = "", False
    for part in parts:
        if isinstance(part, Token):
            if part.means("if") and not ranges:
                hint = "Write it as alternatives: either [...] or [...]."
                raise part.text.error("a constraint cannot have a condition", hint)
            if part.means("for", "if") or (part.means(":") and not facts):
                marker, ranging = part.value, not part.means(":")
            elif part.means(":") and not ranging:
                raise part.text.error("a colon cannot stand here")
            elif part.value in DOMAINS or not ranging:
                facts.append(part)
            continue
        was_ranging, ranging = ranging, _is_range(part, letters, marker if ranging else None)
        if ranging:
            if marker == "for" and isinstance(part, Chain) and not _is_used(part, parts, letters):
                raise part.text.error("this index is used by no constraint of its row")
            ranges.append(part)
            continue
        if was_ranging and any(isinstance(fact, Node) for fact in facts):
            yield facts, ranges
            facts, ranges, marker = [], [], ""
        facts.append(part)
    if facts:
        yield facts, ranges
    elif ranges:
        raise ranges[0].text.error("this range belongs to no constraint")


def _is_used(clause: Chain, parts: list[Node | Token], letters: set[str]) -> bool:
    others = [part for part in parts if isinstance(part, Node) and part is not clause]
    used = letters | {name.base for name in names_in(others)}
    return any(name.base in used for name in names_in([clause]))


def _is_range(node: Node, letters: set[str], marker: str | None) -> bool:
    """`marker` is None unless a range, or a word that announces one, came just before."""
    subscripted = any(isinstance(part, Named) and part.subscripts for part in node.walk())
    if not isinstance(node, Chain):
        bare = isinstance(node, Named) and is_bare(node) and node.base in letters
        return bare or (marker is not None and (not subscripted or marker == "if"))
    first = node.operands[0]
    if marker == "if" or (
        marker == "for" and is_bare(first) and node.relations in (("=",), ("in",))
    ):
        return not isinstance(node.operands[-1], tree.NumberSet)
    index = any(isinstance(n, Named) and is_bare(n) and n.base in letters for n in node.operands)
    plain = marker is not None or len(node.relations) > 1 or node.relations[0] in ("=", "in", "!=")
    return index and plain and not subscripted
