"""When a row goes on in the next."""

from collections.abc import Sequence

from symopt._read.objectives import sense_position
from symopt._read.remarks import has_relation
from symopt._read.tokens import Token, trimmed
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
        return True
    states = has_relation(following) or any(token.means(*DOMAINS) for token in following)
    unfinished = not has_relation(solid) and not any(token.kind == "KEY" for token in solid)
    objective = sense_position(row[:_TAIL]) is not None
    if last.kind == "COMMA":
        return unfinished and not objective and len(row) <= _TAIL or _ends_in_names(solid)
    if first.kind != "SIGN" or not last.ends_operand:
        return False
    return not states or (unfinished and not objective)


def _ends_in_names(tokens: Sequence[Token]) -> bool:
    return not any(token.kind in ("RELATION", "KEY", "SIGN", "FUNCTION") for token in tokens)
