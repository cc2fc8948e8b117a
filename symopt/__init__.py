"""Derive and verify optimization mathematics exactly.

>>> import symopt
>>> result = symopt.solve("maximize x + y subject to x + 2 y <= 4, 3 x + y <= 5, x, y >= 0")
>>> result.status, result.objective, result.point
('optimal', 13/5, {'x': 6/5, 'y': 7/5})

Only the names in `__all__`, and those of `symopt.testing`, are public.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from symopt._api.deriving import convexity, derive, matrix
    from symopt._api.loading import load, parse
    from symopt._api.results import Derived, Result
    from symopt._api.solving import solve
    from symopt._api.verifying import verify
    from symopt._check.api import check, check_all
    from symopt._check.report import Finding, Report
    from symopt._linear.by_hand import Tableau
    from symopt._model.errors import InputError, RejectedError, SymoptError
    from symopt._model.problem import Problem

__version__ = "0.1.0"
__all__ = [
    "Derived", "Finding", "InputError", "Problem", "RejectedError", "Report", "Result",
    "SymoptError", "Tableau", "check", "check_all", "convexity", "derive", "load", "matrix",
    "parse", "solve", "verify",
]  # fmt: skip

# Each name loads when it is first used, so that `symopt --help` does not wait for sympy.
_HOMES = {
    "_api.deriving": ("convexity", "derive", "matrix"),
    "_api.loading": ("load", "parse"),
    "_api.results": ("Derived", "Result"),
    "_api.solving": ("solve",),
    "_api.verifying": ("verify",),
    "_check.api": ("check", "check_all"),
    "_check.report": ("Finding", "Report"),
    "_linear.by_hand": ("Tableau",),
    "_model.errors": ("InputError", "RejectedError", "SymoptError"),
    "_model.problem": ("Problem",),
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module 'symopt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
