"""Pickles that keep the shape of expressions. sympy's own turn 2*(x + y) into 2*x + 2*y."""

import io
import pickle
from typing import Any

from sympy import Add, Expr, Mul, Pow


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if type(value) in (Add, Mul, Pow):
            return _unevaluated, (type(value), value.args)
        return NotImplemented


def _unevaluated(operation: type[Expr], arguments: tuple[Expr, ...]) -> Expr:
    return operation(*arguments, evaluate=False)


def dumps(value: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer, pickle.HIGHEST_PROTOCOL).dump(value)
    return buffer.getvalue()
