"""How a function leaves a point, to whatever order it takes."""

from itertools import islice, product

from sympy import Dummy, ImmutableMatrix

from symopt._algebra.zero import sign
from symopt._calculus.rules import by_the_rules
from symopt._check.names import Function

_HIGHEST_ORDER = 6
_MOST_LINES = 27


def directions_of_change(function: Function, point: ImmutableMatrix) -> dict[int, ImmutableMatrix]:
    """Under 1 a direction in which it rises at first, and under -1 one in which it falls.

    Only the axes and the diagonals are tried, so a missing direction proves nothing. There are
    none unless the point is stationary.

    >>> from sympy.abc import x, y
    >>> found = directions_of_change(Function((x, y), x**2 - y**4), ImmutableMatrix([0, 0]))
    >>> list(found[-1])
    [0, 1]
    """
    t, found = Dummy(real=True), dict[int, ImmutableMatrix]()
    at = dict(zip(function.variables, point, strict=True))
    if any(sign(by_the_rules(function.body, x).xreplace(at)) != 0 for x in at):
        return found
    for steps in islice(product((0, 1, -1), repeat=len(point)), 1, _MOST_LINES):
        line = {x: a + t * v for x, a, v in zip(function.variables, point, steps, strict=True)}
        slope = function.body.xreplace(line)
        for _ in range(_HIGHEST_ORDER):
            slope = by_the_rules(slope, t)
            if (change := sign(slope.xreplace({t: 0}))) != 0:
                if change:
                    found.setdefault(change, ImmutableMatrix(steps))
                break
    return found
