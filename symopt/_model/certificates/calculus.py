"""Certificates of derivatives, and of the forms that a function can be written in."""

from dataclasses import dataclass
from typing import Literal

from sympy import Expr, Symbol

from symopt._model.certificates import Certificate
from symopt._model.certificates.matrix import Rows, Vector


@dataclass(frozen=True)
class Proviso:
    """The statement `expression relation 0`."""

    expression: Expr
    relation: Literal[">", ">=", "=", "!="]


@dataclass(frozen=True)
class Setting:
    """The functions, and where the claim about them holds. Any other symbol is a constant."""

    functions: Vector
    variables: tuple[Symbol, ...]
    provisos: tuple[Proviso, ...] = ()
    point: Vector | None = None


@dataclass(frozen=True)
class Derivative(Certificate):
    """The formulas, and their values at the point if there is one. A gradient is a column."""

    setting: Setting
    which: Literal["gradient", "jacobian", "hessian"]
    formulas: Rows
    at_point: Rows | None = None


@dataclass(frozen=True)
class Slope(Certificate):
    """The gradient times a direction: at the point if there is one, and otherwise as a formula."""

    setting: Setting
    direction: Vector
    value: Expr


@dataclass(frozen=True)
class Taylor(Certificate):
    """A polynomial of this degree, with the function's derivatives up to it at the point."""

    setting: Setting
    order: Literal[1, 2]
    polynomial: Expr


@dataclass(frozen=True)
class Quadratic(Certificate):
    """f(x) = x^T B x / 2 + a^T x + c, with B symmetric."""

    setting: Setting
    matrix: Rows
    linear: Vector
    constant: Expr


@dataclass(frozen=True)
class Affine(Certificate):
    """f(x) = A x + b."""

    setting: Setting
    matrix: Rows
    offset: Vector


@dataclass(frozen=True)
class NotAffine(Certificate):
    """Midway between two points, one of the functions is not the mean of its values at them."""

    setting: Setting
    function: int
    ends: tuple[Vector, Vector]
