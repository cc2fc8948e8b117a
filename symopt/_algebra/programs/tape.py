"""Expressions as a list of operations on intervals, to run forwards and backwards over a box."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, TypeAlias

import sympy
from flint import arb, ctx
from sympy import Expr, Symbol

from symopt._algebra.balls import ball
from symopt._algebra.programs import floats
from symopt._algebra.programs.floats import ALL, POSITIVE, Span
from symopt._algebra.systems import TooHardError

Box: TypeAlias = list[Span]

_FORWARD: dict[str, Callable[..., Span]] = {
    "+": floats.plus,
    "*": floats.times,
    "max": lambda a, b: (max(a[0], b[0]), max(a[1], b[1])),
    "min": lambda a, b: (min(a[0], b[0]), min(a[1], b[1])),
    "inverse": floats.inverse,
    "power": floats.power,
    "Abs": floats.size,
    "exp": floats.exp,
    "log": floats.log,
    "sin": partial(floats.wave, is_sine=True),
    "cos": partial(floats.wave, is_sine=False),
    "atan": lambda a: floats.increasing(arb.atan, a, (-1.5708, 1.5708)),
}
# What is left of an argument, from the result, the argument so far, and the other argument.
_BACKWARD: dict[str, Callable[..., Span]] = {
    "+": lambda result, a, b: floats.meet(a, floats.minus(result, b)),
    "*": lambda result, a, b: floats.factor(result, b, a),
    "max": lambda result, a, b: (a[0], min(a[1], result[1])),
    "min": lambda result, a, b: (max(a[0], result[0]), a[1]),
    "inverse": lambda result, a: floats.factor((1.0, 1.0), result, a),
    "power": lambda result, a, p, q: floats.base_of(result, p, q, a),
    "Abs": lambda result, a: floats.with_size(floats.meet(result, POSITIVE), a),
    "exp": lambda result, a: floats.meet(a, floats.log(result)),
    "log": lambda result, a: floats.meet(a, floats.exp(result)),
}


class Tape:
    """Bounds hold at the points of the box where the expressions are defined."""

    def __init__(self, variables: Sequence[Symbol], expressions: Sequence[Expr]) -> None:
        """Raises `TooHardError` for a parameter, or a function that it does not know."""
        self._slots: dict[Any, int] = {x: j for j, x in enumerate(variables)}
        self._start: Box = [ALL] * len(variables)
        self._operations: list[tuple[int, str, int, int | None, tuple[int, ...]]] = []
        with ctx.workprec(128):
            self.outputs = [self._slot(expression) for expression in expressions]

    def __len__(self) -> int:
        return len(self._operations)

    def bounds(self, box: Box) -> Box | None:
        """Of each expression; None if one is defined nowhere in the box."""
        values = self._forward(box)
        return None if values is None else [values[slot] for slot in self.outputs]

    def narrowed(self, box: Box, allowed: Sequence[Span]) -> tuple[Box, Box] | None:
        """The box less points at which an expression is outside what is allowed, or None if that
        is all of them; and the bounds on the expressions over the box as it was."""
        if (values := self._forward(box)) is None:
            return None
        bounds, before = [values[slot] for slot in self.outputs], values[:]
        for slot, span in zip(self.outputs, allowed, strict=True):
            values[slot] = found = floats.meet(values[slot], span)
            if found[0] > found[1]:
                return None
        for slot, name, a, b, extra in reversed(self._operations):
            is_partial = name == "log" or (name == "power" and extra[1] > 1)
            if name not in _BACKWARD or (values[slot] == before[slot] and not is_partial):
                continue
            for this, other in ((a, None),) if b is None else ((a, b), (b, a)):
                others = extra if other is None else (values[other],)
                values[this] = found = _BACKWARD[name](values[slot], values[this], *others)
                if found[0] > found[1]:
                    return None
        return values[: len(box)], bounds

    def _forward(self, box: Box) -> Box | None:
        values = box + self._start[len(box) :]
        for slot, name, a, b, extra in self._operations:
            if b is None:
                values[slot] = found = _FORWARD[name](values[a], *extra)
                if found[0] > found[1]:
                    return None
            else:
                values[slot] = _FORWARD[name](values[a], values[b])
        return values

    def _slot(self, part: Expr) -> int:
        if part not in self._slots:
            self._slots[part] = self._compiled(part)
        return self._slots[part]

    def _emit(self, name: str, a: int, b: int | None = None, extra: tuple[int, ...] = ()) -> int:
        key = name, a, b, extra
        if key not in self._slots:
            self._slots[key] = len(self._start)
            self._operations.append((len(self._start), *key))
            self._start.append(ALL)
        return self._slots[key]

    def _compiled(self, part: Expr) -> int:
        if part.is_number:
            self._start.append(floats.around(ball(part)))
            return len(self._start) - 1
        names = {sympy.Add: "+", sympy.Mul: "*", sympy.Max: "max", sympy.Min: "min"}
        if name := names.get(part.func):
            return reduce(partial(self._emit, name), map(self._slot, part.args))
        if part.is_Pow and part.exp.is_Rational:
            slot, exponent = self._slot(part.base), (abs(int(part.exp.p)), int(part.exp.q))
            slot = slot if exponent == (1, 1) else self._emit("power", slot, None, exponent)
            return self._emit("inverse", slot) if part.exp < 0 else slot
        if part.is_Pow:
            logarithm = self._emit("log", self._slot(part.base))
            if part.exp.is_number:  # then a base of 0 is in the domain, and has no logarithm
                raise TooHardError
            return self._emit("exp", self._emit("*", logarithm, self._slot(part.exp)))
        if isinstance(part, sympy.tan):
            sine, cosine = (self._emit(name, self._slot(part.args[0])) for name in ("sin", "cos"))
            return self._emit("*", sine, self._emit("inverse", cosine))
        if isinstance(part, sympy.sinh | sympy.cosh | sympy.tanh):
            return self._slot(part.rewrite(sympy.exp, deep=False))
        if part.func.__name__ in _FORWARD:
            return self._emit(part.func.__name__, self._slot(part.args[0]))
        raise TooHardError
