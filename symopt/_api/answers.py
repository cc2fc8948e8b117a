"""Outcomes that have passed the checker, with what the checking found."""

from dataclasses import dataclass, replace
from typing import Self

from symopt._model.outcomes import CrossCheck, Derivation, Solution


@dataclass(frozen=True)
class Answer:
    solution: Solution
    method: str
    trusted: tuple[str, ...] = ()
    cross_check: CrossCheck | None = None
    warnings: tuple[str, ...] = ()

    def warning(self, text: str) -> Self:
        return replace(self, warnings=(*self.warnings, text))


@dataclass(frozen=True)
class DerivedAnswer:
    derivation: Derivation
    trusted: tuple[str, ...] = ()
    cross_check: CrossCheck | None = None
    warnings: tuple[str, ...] = ()
