"""When a row goes on in the next."""

from collections.abc import Sequence

from symopt._read.objectives import sense_position
from symopt._read.remarks import has_relation
from symopt._read.tokens import Token, find, split, trimmed
from symopt._read.vocabulary import DOMAINS

_UNFINISHED = ("or", "either", "implies", "iff", "not", "for", "if", "penalty")
_GOING_ON = ("or", "implies", "iff", "for", "if", "penalty")
_TAIL = 400  # tokens; no more of a long row is looked at, so that reading stays linear


def continues(row: Sequence[Token], following: Sequence[Token]) -> bool:
    """Whether `following` is the rest of `row`."""
    solid = [token for token in row[-_TAIL:] if token.kind not in ("GAP", "STOP")]
    if not solid or not (following := trimmed(following)):
        return False
    last, first = solid[-1], following[0]
    if last.kind in ("SIGN", "TIMES", "RELATION") or last.means(*_UNFINISHED):
        return True
    if first.kind in ("RELATION", "TIMES") or first.means(*_GOING_ON):
        return not solid[-1].means("subject to")
    if last.means(":") and not solid[0].means("subject to", "where"):
        return True
    if last.means("min", "max", "minimize", "maximize"):
        return len(solid) == 1 or not solid[-2].means("->", "=")
    if first.means("and"):
        return not any(token.means(*DOMAINS) for token in following)
    *before, latest = split(solid, lambda token: token.means("subject to"))
    unfinished = not has_relation(latest) and not any(token.kind == "KEY" for token in latest)
    unfinished = unfinished and (bool(before) or sense_position(row[:_TAIL]) is None)
    if last.kind == "COMMA":
        return unfinished and len(latest) > 1
    if first.kind != "SIGN" or not last.ends_operand or _ends_with_bound(solid):
        return False
    terms = following[: find(following, lambda token: token.means("subject to", "for"))]
    return unfinished or not (has_relation(terms) or any(t.means(*DOMAINS) for t in terms))


def _ends_with_bound(tokens: Sequence[Token]) -> bool:
    """After `<= 4`, a row that starts with a minus is the start of the next constraint."""
    kinds = [token.kind for token in tokens[-3:] if token.kind != "SIGN"]
    return kinds[-2:] == ["RELATION", "NUMBER"]
