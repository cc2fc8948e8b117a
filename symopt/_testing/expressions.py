"""Are two expressions equal?"""

from typing import Any

from sympy import Rational

from symopt._algebra.zero import is_zero
from symopt._api.arguments import converted
from symopt._model.blocks import say
from symopt._model.catalog import Kind
from symopt._model.maths import Approx, assignments
from symopt._model.names import natural_order
from symopt._testing.derivatives import seeded_points
from symopt._testing.points import told, value_at

_TRIES = 60


def assert_equal(left: Any, right: Any) -> None:
    """Assert that two expressions, as text or sympy, are equal wherever both are defined.

    It passes only on a proof. If they differ, the message gives a point that shows it.
    """
    __tracebackhide__ = True
    a, b = (converted(side, Kind.FUNCTION) for side in (left, right))
    if is_zero(a - b):
        return
    variables = tuple(sorted(a.free_symbols | b.free_symbols, key=lambda x: natural_order(x.name)))
    for _, sample in zip(range(_TRIES), seeded_points(variables), strict=False):
        point = {x: Rational(round(4 * value), 4) for x, value in sample.items()}
        if None in (value_at(a, point), value_at(b, point)):
            continue
        there = [side.xreplace(point) for side in (a, b)]
        if is_zero(there[0] - there[1]) is False:
            at = say("at {} ", assignments(point)) if point else say("")
            values = say("they are {} and {}", *map(Approx, there))
            raise AssertionError(told(say("{} and {} differ: {}{}", a, b, at, values)))
    raise AssertionError(told(say("{} and {} could not be proved equal, nor to differ", a, b)))
