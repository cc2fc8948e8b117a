"""Whether two values agree: exactly, to the decimals written, or not, with the evidence."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from fractions import Fraction

import sympy
from sympy import Expr, Rational, S, Symbol

from symopt._algebra.zero import is_zero, sign, sign_at
from symopt._calculus.rules import variables_of
from symopt._check.evaluate import Evaluator, shaped_like
from symopt._model.numbers import to_sympy
from symopt._read import tree
from symopt._read.operations import Value, is_matrix
from symopt._read.tree import Node

_MOST_DECIMALS = 60
_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "!=": (-1, 1), "=": (0,)}
ORDERINGS = frozenset(_SIGNS) - {"="}


class Agreement(IntEnum):
    """From the best to the worst."""

    EXACT = 0
    ROUNDED = 1
    UNKNOWN = 2
    DIFFERENT = 3


@dataclass(frozen=True)
class Comparison:
    agreement: Agreement
    cells: tuple[tuple[int, int], ...] = ()  # the entries that differ, of matrices of one shape
    witness: Mapping[Symbol, Expr] = field(default_factory=dict)  # a point where they differ

    def __bool__(self) -> bool:
        return self.agreement <= Agreement.ROUNDED

    @property
    def differs(self) -> bool:
        return self.agreement is Agreement.DIFFERENT


def allowance(node: Node, evaluate: Evaluator, loosely: bool = False) -> Value:
    """How far the written value may be from the true one, if its decimals are rounded or cut short.

    A decimal on its own may be off by less than one unit in its last place. Within a longer
    formula it may be off by half a unit, unless it looks exact, as 0.5 and 2.25 do.
    """
    value = evaluate.value(node)
    if (alone := _lone_number(node)) is not None:
        return to_sympy(_unit(alone, loosely))
    if isinstance(node, tree.Matrix) or (isinstance(node, tree.Group) and len(node.items) > 1):
        cells = [part for part in node.children() if part]
        if len(cells) == len(value):
            return value.func(*value.shape, [allowance(cell, evaluate, loosely) for cell in cells])
    decimals = [
        part for part in node.walk() if isinstance(part, tree.Number) and _may_be_rounded(part)
    ]
    total = value * 0
    for decimal in decimals[:_MOST_DECIMALS]:
        if (moved := replace(evaluate, nudged=decimal).attempt(node)) is not None:
            change = moved - value
            total += change.applyfunc(_size) if is_matrix(change) else _size(change)
    return total * Rational(101, 100)


def _size(change: Expr) -> Expr:
    return sympy.Abs(change, evaluate=change.is_number)


def _lone_number(node: Node) -> tree.Number | None:
    if isinstance(node, tree.Sum) and len(node.terms) == 1:
        node = node.terms[0]
    return node if isinstance(node, tree.Number) else None


def _unit(number: tree.Number, loosely: bool) -> Fraction:
    if number.places:
        return Fraction(1, 10**number.places)
    if not loosely:
        return Fraction(0)
    digits = str(number.value)
    return Fraction(10 ** (len(digits) - max(1, len(digits.rstrip("0")))))


def _may_be_rounded(number: tree.Number) -> bool:
    return bool(number.places) and number.value.denominator not in (1, 2, 4)


def compare(true: Value, written: Value, allowed: Iterable[Value] = ()) -> Comparison:
    """The allowances add up. Symbols are tried at positive values, which most domains hold."""
    if is_matrix(true) and true.shape == (1, 1) and not is_matrix(written):
        true = true[0]
    if not is_matrix(true) and not is_matrix(written):
        return _compare_numbers(
            true, written, sum((a for a in allowed if not is_matrix(a)), S.Zero)
        )
    model = written if is_matrix(written) else true
    left, right = shaped_like(true, model), shaped_like(written, model)
    if left is None or right is None:
        both = is_matrix(true) and is_matrix(written)
        return Comparison(Agreement.DIFFERENT if both else Agreement.UNKNOWN)
    slack = sum((a for a in (shaped_like(a, model) for a in allowed) if a is not None), model * 0)
    cells = {
        (i, j): _compare_numbers(left[i, j], right[i, j], slack[i, j])
        for i in range(model.rows)
        for j in range(model.cols)
    }
    worst = max(cells.values(), key=lambda found: found.agreement)
    return replace(worst, cells=tuple(at for at, found in cells.items() if found.differs))


def _compare_numbers(true: Expr, written: Expr, allowed: Expr) -> Comparison:
    difference = true - written
    if difference == 0 or is_zero(difference):
        return Comparison(Agreement.EXACT)
    is_rounded = False
    for point in _points(variables_of(difference, allowed)):
        if not (direction := sign_at(difference, point)):
            continue
        excess = sign_at(direction * difference - allowed, point) if allowed != 0 else 1
        if excess is not None and excess >= 0:
            return Comparison(Agreement.DIFFERENT, witness=point)
        is_rounded = is_rounded or excess is not None
    if is_rounded:
        return Comparison(Agreement.ROUNDED)
    if difference.has(sympy.log):  # the laws of logarithms hold where each of them is defined
        opened = sympy.expand_log(difference, force=True)
        if is_zero(opened):
            return Comparison(Agreement.EXACT)
    return Comparison(Agreement.UNKNOWN)


def _points(variables: Sequence[Symbol]) -> Iterator[dict[Symbol, Expr]]:
    """Small whole numbers first, since a reader may want to try the witness."""
    starts = [(1, 1), (2, 3), (7, -2), (Rational(1, 7), Rational(1, 11))]
    for start, step in starts if variables else starts[:1]:
        yield {x: abs(S(start) + step * j) for j, x in enumerate(variables)}


def ordering_holds(left: Expr, relation: str, right: Expr) -> bool | None:
    found = sign(left - right)
    return None if found is None else found in _SIGNS[relation]
