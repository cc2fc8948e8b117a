"""All that the method packages offer, gathered by name. This loads no sympy."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from typing import Any

from symopt._model.catalog import Entry, Option
from symopt._model.errors import InputError

_DIRECT = ("linear", "integer", "large", "nonlinear", "iterative")
_REWRITING = ("reformulate", "multiobjective")


def _listed(package: str, name: str) -> Any:
    return getattr(import_module(f"symopt._{package}.catalog"), name, ())


def _gathered(name: str, *packages: str) -> dict[str, Entry]:
    return {entry.name: entry for package in packages for entry in _listed(package, name)}


METHODS = _gathered("METHODS", *_DIRECT, *_REWRITING)
REWRITING_METHODS = _gathered("METHODS", *_REWRITING)
"""These also receive a function that solves the problems into which they rewrite theirs."""
MULTIOBJECTIVE_METHODS = _gathered("METHODS", "multiobjective")
NONLINEAR_METHODS = _gathered("METHODS", "nonlinear", "iterative")
REFORMULATION = Entry(
    "reformulation",
    "Rewrite as an LP or MILP.",
    "symopt._reformulate.chain:solve_reformulated",
    _listed("reformulate", "OPTIONS"),
)
DERIVATIONS = _gathered("DERIVATIONS", "calculus", "convexity", *_DIRECT, *_REWRITING)
MATRIX_OPERATIONS = _gathered("OPERATIONS", "matrices")
CONVEXITY: Entry = _listed("convexity", "CONVEXITY")


def look_up(name: str, entries: Mapping[str, Entry], noun: str) -> Entry:
    if entry := entries.get(str(name).replace("_", "-")):
        return entry
    raise InputError(f"there is no {noun} {name!r}", hint=suggestion(str(name), entries))


def suggestion(name: str, choices: Iterable[str]) -> str:
    listed = list(choices)
    if close := get_close_matches(name, listed, 1):
        return f"Did you mean {close[0]}?"
    return f"Choose from: {', '.join(listed)}." if listed else "It takes none."


@cache
def solve_options() -> dict[str, Option]:
    """The options of all methods. Where several share one, it has the choices of them all."""
    merged: dict[str, Option] = {}
    for entry in (*METHODS.values(), REFORMULATION):
        for option in entry.options:
            first = merged.get(option.name, option)
            choices = tuple(dict.fromkeys(first.choices + option.choices))
            merged[option.name] = Option(first.name, first.kind, first.help, choices)
    return merged
