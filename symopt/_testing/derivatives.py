"""Does a function compute the derivatives of an expression?"""

import random
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, product
from typing import Any

from sympy import Expr, ImmutableMatrix, Rational, Symbol

from symopt._api.arguments import converted
from symopt._calculus import rules
from symopt._model.blocks import say
from symopt._model.catalog import Kind
from symopt._model.errors import InputError
from symopt._model.maths import Rounded, assignments
from symopt._model.names import natural_order, symbol
from symopt._testing.points import Values, told, unit, value_at, values_of

_POINTS, _TRIES = 12, 400
_RANGES = [(-2, 2), (0, 1), (0, 4), (-1, 1), (1, 20), (-20, 20)]
_GRID = 1 << 20  # points are exact as floats

Derivative = Callable[[Any], Any]


def assert_gradient(
    function: Derivative,
    expression: Any,
    variables: Any = None,
    *,
    points: Iterable[Any] | None = None,
    tolerance: float = 1e-8,
) -> None:
    """Assert that `function(x)`, for a NumPy vector x, is the gradient of the expression.

    The variables are in natural order (x2 before x10) unless you list them. Without `points`,
    a fixed dozen are taken where the expression and its derivatives are defined.
    """
    __tracebackhide__ = True
    f = converted(expression, Kind.FUNCTION)
    xs = _variables([f], variables)
    _compare("gradient", function, [f], rules.gradient(f, xs), xs, points, tolerance)


def assert_hessian(
    function: Derivative,
    expression: Any,
    variables: Any = None,
    *,
    points: Iterable[Any] | None = None,
    tolerance: float = 1e-8,
) -> None:
    """Like `assert_gradient`, for the matrix of second derivatives."""
    __tracebackhide__ = True
    f = converted(expression, Kind.FUNCTION)
    xs = _variables([f], variables)
    _compare("Hessian", function, [f], rules.hessian(f, xs), xs, points, tolerance)


def assert_jacobian(
    function: Derivative,
    expressions: Any,
    variables: Any = None,
    *,
    points: Iterable[Any] | None = None,
    tolerance: float = 1e-8,
) -> None:
    """Like `assert_gradient`, for the matrix with one row for each expression."""
    __tracebackhide__ = True
    fs = list(converted(expressions, Kind.FUNCTIONS))
    xs = _variables(fs, variables)
    _compare("Jacobian", function, fs, rules.jacobian(tuple(fs), xs), xs, points, tolerance)


def _variables(functions: list[Expr], given: Any) -> tuple[Symbol, ...]:
    used = {x.name for f in functions for x in f.free_symbols}
    names = sorted(used, key=natural_order) if given is None else converted(given, Kind.NAMES)
    if missing := used - set(names):
        raise InputError(f"the variables do not include {', '.join(sorted(missing))}")
    return tuple(map(symbol, names))


def _compare(
    name: str,
    function: Derivative,
    functions: list[Expr],
    exact: ImmutableMatrix,
    variables: tuple[Symbol, ...],
    points: Iterable[Any] | None,
    tolerance: float,
) -> None:
    __tracebackhide__ = True
    import numpy as np

    shape = (len(exact),) if name == "gradient" else exact.shape
    size = float(max(map(unit, functions)))
    for values in _points([*functions, *exact], variables, points):
        returned = function(np.array([float(values[x]) for x in variables]))
        got = np.asarray(returned.toarray() if hasattr(returned, "toarray") else returned, float)
        if got.shape != exact.shape and (
            got.squeeze().ndim > 1 or got.size != len(exact) or min(exact.shape) > 1
        ):
            raise AssertionError(f"the function returned the shape {got.shape}, not {shape}")
        got, wrong = got.reshape(exact.shape), []
        for i, j in product(*map(range, exact.shape)):
            true = float(value_at(exact[i, j], values) or 0)
            if not abs(got[i, j] - true) <= tolerance * max(size, abs(true)):
                entry = f"[{i}]" if name == "gradient" else f"[{i}, {j}]"
                should = say("${} = {}$", exact[i, j], Rounded(true, 12))
                wrong.append(f"  - entry {entry} is {got[i, j]:.12g}, but should be {told(should)}")
        if wrong:
            at = told(say("{}", assignments({x: Rounded(v, 8) for x, v in values.items()})))
            raise AssertionError("\n".join([f"not the {name} at {at}:", *wrong[:_POINTS]]))


def _points(
    functions: list[Expr], variables: tuple[Symbol, ...], given: Iterable[Any] | None
) -> list[Values]:
    def is_defined(values: Values) -> bool:
        found = (value_at(f, values) for f in functions)
        return all(value is not None and abs(value) < 1e100 for value in found)

    if given is None:
        points = list(islice(filter(is_defined, seeded_points(variables)), _POINTS))
    else:
        points = [values_of(variables, point) for point in given]
    if not points or not all(map(is_defined, points)):
        raise InputError("give points= at which the expression and its derivatives are defined")
    return points


def seeded_points(variables: tuple[Symbol, ...]) -> Iterator[Values]:
    """Points of several sizes and signs, the same on every run."""
    generator = random.Random(0)
    for attempt in range(_TRIES):
        low, high = _RANGES[attempt % len(_RANGES)]
        yield {
            x: Rational(generator.randrange(low * _GRID, high * _GRID) | 1, _GRID)
            for x in variables
        }
