"""Why a condition holds on a domain."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum, StrEnum, auto

from sympy import Expr

from symopt._algebra.conditions import Condition


class Effort(IntEnum):
    """How hard to try. Each level first tries those below it, so the plainest proof is found."""

    GLANCE = 1  # the form of the expression, the bounds and the constraints
    ALGEBRA = 2  # factoring, completing squares, counting roots
    FULL = 3  # z3, differentiation, subdivision


class Reason(StrEnum):
    NUMBER = auto()  # it is a constant
    GIVEN = auto()  # it is a sum of constraints and bounds
    FORM = auto()  # a sum, product, power or known function of `parts`
    BOUNDS = auto()  # interval arithmetic
    REWRITTEN = auto()  # it equals `detail`
    SQUARES = auto()  # a root is compared with the other terms by squaring both
    NO_ROOT = auto()  # a polynomial in one variable with no root in the interval
    COEFFICIENTS = auto()  # with each variable measured from its bound, no term is negative
    MONOTONE = auto()  # it grows as the variable `detail` moves away from `anchor`
    INVERTED = auto()  # it holds with the reciprocal in place of the variable `detail`
    SUBDIVISION = auto()  # interval arithmetic on pieces of the box
    Z3 = auto()


@dataclass(frozen=True)
class Proof:
    condition: Condition
    reason: Reason
    parts: "tuple[Proof, ...]" = ()
    detail: Expr | None = None
    anchor: Expr | None = None

    def walk(self) -> "Iterator[Proof]":
        yield self
        for part in self.parts:
            yield from part.walk()

    @property
    def trusted(self) -> tuple[str, ...]:
        """The decision procedures on which it rests."""
        return ("z3",) if any(proof.reason is Reason.Z3 for proof in self.walk()) else ()
