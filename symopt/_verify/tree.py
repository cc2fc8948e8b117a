"""Walks a proof tree, whose rules `symopt._model.certificates.integer` gives."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm
from typing import NamedTuple

from symopt._model.certificates.integer import Cut, Leaf, Node, Number, Split
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram
from symopt._runtime.budget import Budget

ABSURD = Cut({}, 1)


class _Row(NamedTuple):
    """A row multiplied by `scale`, so that the work at a leaf is in integers."""

    scale: int
    terms: tuple[tuple[int, int], ...]
    lower: int | None
    upper: int | None


def check_tree(lp: LinearProgram, goal: Cut, nodes: Sequence[Node], budget: Budget) -> None:
    """Raise `RejectedError` unless the nodes prove that every integer point satisfies the goal."""
    region = _Region(lp)
    # The proofs still owed: a goal, the state to go back to, and what is then assumed besides.
    owed: list[tuple[_Row, tuple[int, int], Cut | None, bool]]
    owed = [(region.goal(goal), region.mark(), None, False)]
    for position, node in enumerate(nodes):
        budget.check()
        if not owed:
            raise RejectedError(f"the tree is complete before node {position}")
        target, mark, assumed, numbered = owed.pop()
        region.restore(mark)
        if assumed:
            region.assume(assumed, numbered)
        try:
            if isinstance(node, Leaf):
                region.check_leaf(node, target)
            elif isinstance(node, Cut):
                owed.append((target, region.mark(), node, True))
                owed.append((region.goal(node), region.mark(), None, False))
            else:
                numbered = not isinstance(node.on, int)
                owed += [(target, region.mark(), side, numbered) for side in region.sides(node)]
        except RejectedError as error:
            raise RejectedError(f"node {position} of the tree: {error}") from None
    if owed:
        raise RejectedError("the tree ends before every case is settled")


def _scaled(coefficients: Mapping[int, Number], lower: Number | None, upper: Number | None) -> _Row:
    numbers = (*coefficients.values(), lower or 0, upper or 0)
    scale = lcm(*(number.denominator for number in numbers))
    terms = tuple((j, int(a * scale)) for j, a in coefficients.items() if a)
    low, high = (None if side is None else int(side * scale) for side in (lower, upper))
    return _Row(scale, terms, low, high)


class _Region:
    """The rows and bounds in force at a node, with a trail by which to undo them."""

    def __init__(self, lp: LinearProgram) -> None:
        self.integers = {j for j, column in enumerate(lp.columns) if column.integer}
        self.rows = [_scaled(row.coefficients, row.lower, row.upper) for row in lp.rows]
        self.lower: list[Number | None] = [None] * len(lp.columns)
        self.upper: list[Number | None] = [None] * len(lp.columns)
        self.crossed = False  # some lower bound is above its upper bound
        self.trail: list[tuple[int, Number | None, Number | None, bool]] = []
        for j, column in enumerate(lp.columns):
            if column.lower is not None:
                self.tighten(j, 1, column.lower)
            if column.upper is not None:
                self.tighten(j, -1, -column.upper)

    def mark(self) -> tuple[int, int]:
        return len(self.rows), len(self.trail)

    def restore(self, mark: tuple[int, int]) -> None:
        rows, changes = mark
        del self.rows[rows:]
        while len(self.trail) > changes:
            j, self.lower[j], self.upper[j], self.crossed = self.trail.pop()

    def assume(self, cut: Cut, numbered: bool) -> None:
        if numbered:
            self.rows.append(_scaled(cut.coefficients, cut.lower, None))
        if len(cut.coefficients) == 1:
            ((j, a),) = cut.coefficients.items()
            self.tighten(j, a, cut.lower)

    def tighten(self, j: int, a: Number, b: Number) -> None:
        """Take in a x_j >= b."""
        low, high = self.lower[j], self.upper[j]
        self.trail.append((j, low, high, self.crossed))
        bound: Number = b * a if a in (1, -1) else Fraction(b) / a
        if j in self.integers or bound.denominator == 1:
            bound = ceil(bound) if a > 0 else floor(bound)
        if a > 0:
            self.lower[j] = low = bound if low is None else max(low, bound)
        else:
            self.upper[j] = high = bound if high is None else min(high, bound)
        self.crossed |= low is not None and high is not None and low > high

    def goal(self, cut: Cut) -> _Row:
        for j, a in cut.coefficients.items():
            if not (0 <= j < len(self.lower) and a):
                raise RejectedError(f"the term for column {j} is zero or out of range")
        return _scaled(cut.coefficients, cut.lower, None)

    def sides(self, split: Split) -> tuple[Cut, Cut]:
        """The side above and the side below, which between them hold every integer point."""
        form = {split.on: 1} if isinstance(split.on, int) else split.on
        whole = all(j in self.integers and a and a.denominator == 1 for j, a in form.items())
        if not whole or split.floor.denominator != 1:
            raise RejectedError("it splits on something that need not be an integer")
        return Cut(form, split.floor + 1), Cut({j: -a for j, a in form.items()}, -split.floor)

    def check_leaf(self, leaf: Leaf, goal: _Row) -> None:
        if leaf.weight < 0:
            raise RejectedError("its weight is negative")
        if not all(0 <= i < len(self.rows) for i in leaf.multipliers):
            raise RejectedError("it uses a row that does not exist")
        if self.crossed:
            return
        weight, bound = self.bound(leaf, goal)
        assert goal.lower is not None
        needed, strictly = weight * goal.lower, not weight
        if weight and all(j in self.integers for j, _ in goal.terms):
            # The left side is a multiple of `step`: to pass the last one below the goal is enough.
            step = gcd(*(a for _, a in goal.terms)) or 1
            needed, strictly = weight * step * ((goal.lower - 1) // step), True
        if bound < needed or (strictly and bound == needed):
            what = "give the bound that is needed" if weight else "show that no point is left"
            raise RejectedError(f"its multipliers do not {what}")

    def bound(self, leaf: Leaf, goal: _Row) -> tuple[int, Number]:
        """A weight w, and the lower bound that the leaf gives on w times the goal's terms."""
        used = [(y, self.rows[i]) for i, y in leaf.multipliers.items() if y]
        unit = leaf.weight.denominator * goal.scale
        common = lcm(unit, *{y.denominator * row.scale for y, row in used})
        weight = leaf.weight.numerator * (common // unit)
        left = [0] * len(self.lower)
        for j, a in goal.terms:
            left[j] = weight * a
        total: Number = 0
        for y, (scale, terms, lower, upper) in used:
            factor = y.numerator * (common // (y.denominator * scale))
            if (side := lower if factor > 0 else upper) is None:
                raise RejectedError("a multiplier has the wrong sign for its row")
            total += factor * side
            for j, a in terms:
                left[j] -= factor * a
        for j, cost in enumerate(left):
            if cost:
                if (limit := self.lower[j] if cost > 0 else self.upper[j]) is None:
                    raise RejectedError(f"it needs a bound that column {j} does not have")
                total += cost * limit
        return weight, total
