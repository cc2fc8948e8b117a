"""The time that a piece of work may take, and the way back for what it has found so far."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ParamSpec, TypeVar

from symopt._model.errors import OutOfTimeError

P = ParamSpec("P")
T = TypeVar("T")


def _ignore(_: Any) -> None:
    """Nobody is listening."""


@dataclass(frozen=True)
class Budget:
    """Passed to every method. `Budget()` has no limit and no listener."""

    deadline: float = math.inf  # on the clock of time.monotonic
    offer: Callable[[Any], None] = _ignore
    """Hand over the best outcome so far: the answer, if time runs out or the user interrupts."""
    progress: Callable[[str], None] = _ignore
    """Report one line on how long work is going."""

    @classmethod
    def of(cls, seconds: float) -> "Budget":
        return cls(time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self.deadline

    def check(self) -> None:
        """Raise `OutOfTimeError` if the time is up."""
        if self.expired:
            raise OutOfTimeError("the time limit has passed")

    def within(self, seconds: float) -> "Budget":
        """A budget for one part of the work. What that part offers is not the whole's answer."""
        deadline = min(self.deadline, time.monotonic() + seconds)
        return replace(self, deadline=deadline, offer=_ignore)

    def attempt(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        """Call something that may never return; None if it has not by the deadline.

            roots = budget.within(2).attempt(sympy.solve, equations, unknowns)

        It runs in another process, so the function, its arguments and its result must pickle.
        """
        from symopt._runtime.worker import call_isolated

        return None if self.expired else call_isolated(function, args, kwargs, self.remaining)
