"""A formula's rows, cut into statements and the words between them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._check.script import Statement
from symopt._model.errors import InputError
from symopt._read import tree
from symopt._read.formula import parse_tokens
from symopt._read.lexer import lex
from symopt._read.text import Text
from symopt._read.tokens import Token, outside_brackets, split, text_of, trimmed

_LINKS = ("=>", "<=>")
_CONNECTIVE = re.compile(r"(?i)so|then|and|or|gives|is|get|thus|hence|have|with|that|if|to|[:,;]")
_LONGEST_ROW = 3000  # tokens
_ENDLESS_DECIMAL = re.compile(
    r"(?<![0-9])([0-9]{0,20})\.([0-9]{0,20})"
    r"(?:\\(?:overline|bar|dot) ?(\{[0-9]{1,20}\}|[0-9])|(?<=[0-9]{2})(?:\\l?dots\b|\.\.\.|…))"
)
_BARE_FUNCTION = re.compile("ln|log|exp|sin|cos|tan|sqrt")


@dataclass(frozen=True)
class Words:
    text: Text
    words: str


@dataclass(frozen=True)
class Continuation:
    """A row such as `= 2x + 1`, which goes on from the statement before it."""

    statement: Statement
    relation: str


Piece = Words | Statement | Continuation


def pieces_of(
    rows: Sequence[Text], is_display: bool, is_plain: bool = False
) -> Iterator[list[Piece]]:
    """For each row, its pieces. A row that is broken in the middle of a sum counts as one."""
    pending: list[Token] = []
    for row in rows:
        try:
            tokens = _tokens(row, is_display, is_plain)
        except InputError as error:
            tokens = [Token("UNKNOWN", error.message, row)]
        if pending and not _goes_on(pending, tokens):
            yield list(_pieces(pending))
            pending = []
        pending += tokens
    if pending:
        yield list(_pieces(pending))


def without_endless_decimals(text: Text) -> Text:
    r"""A repeating decimal as its fraction, and one that trails off without its dots.

    >>> str(without_endless_decimals(Text.of(r"0.1\overline{6} + 1.41\ldots")))
    '\\frac{1}{6} + 1.41'
    """

    def spelled(decimal: str) -> str:
        whole, fixed, period = _ENDLESS_DECIMAL.findall(decimal)[0]
        if not (period := period.strip("{}")):
            return f"{whole}.{fixed}"
        tail = Fraction(int(period), 10 ** len(period) - 1)
        value = (int(f"0{whole}{fixed}") + tail) / 10 ** len(fixed)
        return rf"\frac{{{value.numerator}}}{{{value.denominator}}}"

    return text.replaced(_ENDLESS_DECIMAL, spelled)


def _tokens(row: Text, is_display: bool, is_plain: bool) -> list[Token]:
    row = without_endless_decimals(row)
    if is_plain and len(parts := row.split(r"(?<=\w)\*(?= *(?:[=,)]|$))")) > 1:  # the star of x*
        row = row.rebuilt(
            [p for part in parts for p in (part, part[len(part) :].standing_for("^*"))][:-1]
        )
    tokens = lex(row, plain=is_plain and bool(re.search(r"\^\(|\*\*|\[|lambda|mu|pi", str(row))))
    tokens = [token for token in tokens if not token.means("&") or token.kind != "GAP"]
    solid = trimmed(tokens)
    if (
        is_display
        and len(solid) > 3
        and re.search(r"(?<=[\s}])\([0-9]+[a-z]?\)$", str(text_of(solid)))
    ):
        start = max(k for k, token in enumerate(tokens) if token.means("("))
        if tokens[start - 1].ends_operand or tokens[start - 1].kind in ("GAP", "COMMA", "STOP"):
            return tokens[:start]  # an equation's number
    return tokens


def _goes_on(row: Sequence[Token], following: Sequence[Token]) -> bool:
    last, first = trimmed(row[-9:])[-1:], trimmed(following)[:1]
    if not (last and first) or len(row) > _LONGEST_ROW:
        return False
    if last[0].kind in ("SIGN", "TIMES") or first[0].kind == "TIMES":
        return True
    if last[0].kind == "RELATION":
        return first[0].kind != "RELATION"
    is_open = sum((t.kind == "OPEN") - (t.kind == "CLOSE") for t in row) > 0
    has_relation = any(token.kind == "RELATION" for token in following)
    return (
        first[0].kind == "SIGN"
        and row[-1].kind != "COMMA"
        and (is_open or not has_relation or not any(t.kind == "RELATION" for t in row))
    )


def _pieces(tokens: Sequence[Token]) -> Iterator[Piece]:
    """Statements end at words, at arrows, at commas and at wide spaces."""
    cuts = [(k, token) for k, token in outside_brackets(tokens) if _is_cut(tokens, k)]
    group: list[Statement | Continuation] = []  # with commas between them
    link, start, before = "", 0, None
    for end, cut in [*cuts, (len(tokens), None)]:
        if run := trimmed(tokens[start:end]):
            piece = _statement(run, link, before)
            group.append(
                replace(piece, is_listed=True) if group and isinstance(piece, Statement) else piece
            )
            link = ""
        start, before = end + 1, cut if run or (cut and cut.kind != "GAP") else before
        if cut and (cut.kind == "COMMA" or (cut.kind == "GAP" and not run)):
            continue
        yield from _lists(group)
        group = []
        if cut and (cut.means("or") or cut.kind == "RELATION"):
            link = cut.value
        if cut and cut.kind in ("WORDS", "KEY", "SUCH"):
            yield Words(cut.text, cut.value if cut.kind != "WORDS" else cut.value.lower())


def _is_cut(tokens: Sequence[Token], k: int) -> bool:
    token = tokens[k]
    if token.kind in ("WORDS", "KEY", "SUCH", "COMMA", "STOP"):
        return True
    if token.kind == "RELATION":
        is_between_relations = (
            token.value == "->" and _has_relation(tokens[:k]) and _has_relation(tokens[k + 1 :])
        )
        return (
            token.value in _LINKS
            and (k == 0 or _has_relation(tokens[:k]) or _has_relation(tokens[k + 1 :]))
        ) or is_between_relations
    if token.kind != "GAP" or not 0 < k < len(tokens) - 1:
        return False
    last, following = trimmed(tokens[max(0, k - 6) : k])[-1:], trimmed(tokens[k + 1 : k + 7])[:1]
    if not (last and following and last[0].ends_operand):
        return False
    return following[0].starts_operand or (
        following[0].kind == "SIGN" and _has_relation(tokens[:k]) and _has_relation(tokens[k:])
    )


def _has_relation(tokens: Sequence[Token]) -> bool:
    return any(
        t.kind == "RELATION" and t.value not in (*_LINKS, "->", "<-", "~")
        for _, t in outside_brackets(tokens)
    )


def _statement(run: list[Token], link: str, before: Token | None) -> Statement | Continuation:
    text, first = text_of(run), run[0]
    if before and before.kind == "WORDS":
        is_operand = first.kind in ("SIGN", "TIMES") and not _CONNECTIVE.fullmatch(before.value)
        is_argument = (
            first.kind == "OPEN" and " " not in text.buffer.string[before.text.end : text.start]
        )
        if is_operand or is_argument:
            return Statement(
                text,
                fault=f"the word {before.text.quoted()} stands inside the formula"
                * _has_relation(run),
            )
    if bare := _BARE_FUNCTION.search("".join(t.value[:1] if _is_letter(t) else " " for t in run)):
        return Statement(text, fault=f"{bare[0]} has no backslash" * _has_relation(run))
    try:
        node = parse_tokens(run)
    except InputError as error:
        if salvaged := _salvaged(run, link):
            return salvaged
        is_claim = (len(run) == 1 and first.kind == "UNKNOWN" and "=" in str(text)) or any(
            token.kind == "RELATION" for token in run
        )
        return Statement(text, fault=error.message * is_claim)
    if not isinstance(node, tree.Chain):
        return Statement(text, (node,), link=link)
    sides = tuple(side for side in node.operands if side is not None)
    if node.operands[0] is not None:
        return Statement(text, sides, node.relations, link)
    is_reduced = node.relations[0] in ("~", "->") and isinstance(sides[0], tree.Matrix | tree.Group)
    statement = Statement(text, sides, node.relations[1:], "=>" if is_reduced else link)
    return (
        statement
        if before and before.kind == "WORDS"
        else Continuation(statement, node.relations[0])
    )


def _is_letter(token: Token) -> bool:
    return token.kind == "NAME" and len(token.value) == 1


def _salvaged(run: list[Token], link: str) -> Statement | None:
    """A chain with an unreadable side still has its other links. Dots stand for that side."""
    relations = tuple(t.value for _, t in outside_brackets(run) if t.kind == "RELATION")
    parts = split(run, lambda token: token.kind == "RELATION")
    if len(parts) < 3 or not all(parts):
        return None
    sides: list[tree.Node] = []
    for part in parts:
        try:
            sides.append(parse_tokens(part))
        except InputError:
            sides.append(tree.Dots(text_of(part)))
    return Statement(text_of(run), tuple(sides), relations, link)


def _lists(group: list[Statement | Continuation]) -> Iterator[Statement | Continuation]:
    """x, y >= 0 and λ = 2, 3 are single statements."""
    done: list[Statement | Continuation] = []
    for piece in group:
        last, item = done[-1] if done else None, _lone(piece)
        if (
            isinstance(piece, Statement)
            and piece.relations
            and isinstance(piece.sides[0], tree.Named)
        ):
            names: list[tree.Node] = [piece.sides[0]]
            while done and isinstance(name := _lone(done[-1]), tree.Named | tree.Dots):
                names.insert(0, name)
                done.pop()
            if len(names) > 1:
                items = _items(names)
                text, sides = items.text.through(piece.text), (items, *piece.sides[1:])
                piece = replace(piece, text=text, sides=sides, is_listed=bool(done))
        elif isinstance(last, Statement) and last.relations == ("=",) and item and _is_number(item):
            items = _items([*tree.items_of(last.sides[1]), item])
            piece = replace(last, text=last.text.through(items.text), sides=(last.sides[0], items))
            done.pop()
        done.append(piece)
    yield from done


def _items(nodes: Sequence[tree.Node]) -> tree.Items:
    return tree.Items(nodes[0].text.through(nodes[-1].text), tuple(nodes))


def _lone(piece: Statement | Continuation) -> tree.Node | None:
    return piece.sides[0] if isinstance(piece, Statement) and len(piece.sides) == 1 else None


def _is_number(node: tree.Node) -> bool:
    is_point = isinstance(node, tree.Group) and len(node.items) > 1
    return not is_point and not any(isinstance(p, tree.Named | tree.Dots) for p in node.walk())


def joined(first: Statement, more: Continuation) -> Statement:
    rest = more.statement
    if not first.sides:
        return rest
    relations = (*first.relations, more.relation, *rest.relations)
    return replace(
        first,
        text=first.text.through(rest.text),
        sides=first.sides + rest.sides,
        relations=relations,
        is_continued=True,
    )
