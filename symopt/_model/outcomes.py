"""What methods and checkers hand back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from sympy import Symbol

from symopt._model.certificates import Certificate
from symopt._model.numbers import Value
from symopt._model.problem import Problem
from symopt._model.steps import Step


class Status(StrEnum):
    OPTIMAL = "optimal"  # proved globally optimal
    LOCAL = "local"  # a feasible KKT point or local optimum; `details` says which
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNATTAINED = "unattained"  # there is no optimiser; the objective is the infimum or supremum
    UNKNOWN = "unknown"  # nothing is claimed beyond any incumbent and bound

    __repr__ = str.__repr__


@dataclass(frozen=True)
class Solution:
    """A method's answer to a problem, in the problem's own variables and sense.

    The write-up puts the problem before `steps`, and the boxed answer between them and `proof`.
    Unless the status is unknown, it is given out only once the checker accepts the certificate.
    """

    status: Status
    objective: Value | None = None
    point: Mapping[str, Value] | None = None  # by name, in the order of the variables
    steps: tuple[Step, ...] = ()
    certificate: Certificate | None = None
    proof: tuple[Step, ...] = ()  # the certificate, as an argument that a reader can follow
    bound: Value | None = None  # proved: no feasible point does better
    details: Mapping[str, object] = field(default_factory=dict)  # further JSON fields
    guided_by: str = ""  # a floating-point solver that found it, and so is no independent check
    guide_value: float | None = None  # the optimal value according to that solver


@dataclass(frozen=True)
class Derivation:
    """The outcome of anything but solving: a gradient, a dual, an inverse, a verdict.

    The steps begin with the subject as it was read, and end with the boxed answer and its proof.
    """

    title: str
    steps: tuple[Step, ...]
    values: Mapping[str, object]  # the JSON fields; a "verdict" of "unknown" means undecided
    certificate: Certificate | None = None
    order: tuple[Symbol, ...] = ()  # of the terms in sums
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Claim:
    """All that a checker sees of a solution, besides the certificate."""

    problem: Problem
    status: Status
    objective: Value | None = None
    point: Mapping[str, Value] | None = None
    bound: Value | None = None


@dataclass(frozen=True)
class Established:
    """What a checker found to hold."""

    trusted: tuple[str, ...] = ()  # decision procedures on which the proof rests, such as "z3"
    values: Mapping[str, object] = field(default_factory=dict)  # of a derivation


@dataclass(frozen=True)
class CrossCheck:
    """A floating-point solver's second opinion. It proves nothing, and is never hidden."""

    solver: str
    agrees: bool | None  # None when the solver gave no opinion
    value: float | tuple[float, ...] | None = None
    difference: float | None = None
    status: Literal["optimal", "local", "infeasible", "unbounded", "failed"] | None = None
    quantity: str = "the optimal value"
    exact: float | tuple[float, ...] | None = None  # ours, rounded
    independent: bool = True
