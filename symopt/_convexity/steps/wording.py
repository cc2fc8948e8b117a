"""Phrases that several steps share."""

from collections.abc import Iterable, Sequence

from sympy import Expr, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.signs.solved import Alternatives
from symopt._model.blocks import Sentence, say, series
from symopt._model.maths import Maths, formula, joined, row
from symopt._model.problem import Constraint

SHAPE = {1: "convex", -1: "concave", 0: "affine"}
_SIGNS = {"<=": "≤", ">=": "≥", "<": "<", ">": ">"}
_MIRRORED = {">=": "≤", ">": "<"}


def shown(conditions: Iterable[Constraint | Condition]) -> list[Maths]:
    """The conditions, with two bounds on one expression joined into a chain."""
    every = [c.shown() if isinstance(c, Condition) else c for c in conditions]
    items: list[Maths] = []
    while every:
        first = every.pop(0)
        chains = ((other, _chain(first, other) or _chain(other, first)) for other in every)
        other, chain = next((pair for pair in chains if pair[1]), (None, None))
        every = [item for item in every if item is not other]
        items.append(chain or first)
    return items


def _chain(low: Maths, high: Maths) -> Maths | None:
    if not (isinstance(low, Constraint) and isinstance(high, Constraint)):
        return None
    if high.relation not in ("<=", "<") or not high.rhs.is_number or high.lhs.is_number:
        return None
    if low.relation in _MIRRORED and low.lhs == high.lhs and low.rhs.is_number:
        least, relation = low.rhs, _MIRRORED[low.relation]
    elif low.relation in ("<=", "<") and low.rhs == high.lhs and low.lhs.is_number:
        least, relation = low.lhs, _SIGNS[low.relation]
    else:
        return None
    return formula(
        "{} " + relation + " {} " + _SIGNS[high.relation] + " {}", least, high.lhs, high.rhs
    )


def for_values(conditions: Sequence[Constraint | Condition]) -> Sentence:
    """ " for x > 0", or nothing."""
    return say(" for {}", series(shown(conditions))) if conditions else say("")


def union(alternatives: Alternatives) -> Sentence:
    parts = [series(shown(part)) for part in alternatives]
    is_plain = all(len(shown(part)) == 1 for part in alternatives)
    return series(parts, "or") if is_plain else say(", or ".join(["{}"] * len(parts)), *parts)


def point(coordinates: Sequence[Expr] | Sequence[Symbol]) -> Maths:
    return coordinates[0] if len(coordinates) == 1 else row(coordinates)


def applied(name: Maths, coordinates: Sequence[Maths]) -> Maths:
    return formula("{}({})", name, joined(coordinates))


def in_one_line(sentence: Sentence) -> Maths:
    """A sentence as one piece of maths, for a box."""
    return joined(sentence.parts, "")
