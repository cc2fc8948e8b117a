"""The graph of a function of one variable, for figures."""

import math

from sympy import Expr, Symbol

from symopt._algebra.numeric import numeric_function
from symopt._model.figures import XY

_SAMPLES = 120


def spread(low: float, high: float) -> list[float]:
    return [low + (high - low) * k / _SAMPLES for k in range(_SAMPLES + 1)]


def graph(
    function: Expr, x: Symbol, places: list[float], window: XY = (-math.inf, math.inf)
) -> list[tuple[XY, ...]]:
    """The unbroken pieces of a graph, where it is defined and not far outside the window."""
    evaluate = numeric_function([function], [x])
    pieces: list[list[XY]] = [[]]
    for place in places:
        try:
            height = float(evaluate(place)[0])
        except (ArithmeticError, ValueError, TypeError, NameError):
            height = math.nan
        if window[0] < height < window[1]:
            pieces[-1].append((place, height))
        else:
            pieces.append([])
    return [tuple(piece) for piece in pieces if len(piece) > 1]
