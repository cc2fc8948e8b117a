"""How a package offers its methods and derivations to the command line and to Python.

Each package lists them in its own `catalog` module, as data that loads without sympy. The flags,
the help, the keyword arguments and the reading of their values all come from those lists.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from importlib import import_module
from typing import Any


class Kind(Enum):
    """What a subject or an option is: how the user types it, and what the function receives."""

    PROBLEM = auto()  # a file -> Problem
    FUNCTION = auto()  # "x^2 + y" -> Expr
    FUNCTIONS = auto()  # "x*y, x + y" -> tuple[Expr, ...]
    MATRIX = auto()  # "[[1, 2], [3, 4]]", LaTeX, or "[1, 2]" for a column -> ImmutableMatrix
    CONSTRAINTS = auto()  # "0 < x < 1", repeatable -> tuple[Constraint, ...]
    POINT = auto()  # "x1=1,x2=5" -> dict[str, Expr]
    NUMBERS = auto()  # "1, 1/2" -> tuple[Expr, ...]
    NUMBER = auto()  # "1/2" -> Expr
    NAMES = auto()  # "x1,s2" -> tuple[str, ...]
    PAIRS = auto()  # "x1:s2,x2:s1" -> tuple[tuple[str, str], ...]
    COUNT = auto()  # "20" -> int, not negative
    CHOICE = auto()  # one of `Option.choices` -> str
    FLAG = auto()  # -> bool


@dataclass(frozen=True)
class Option:
    """`--objective-row` on the command line is `objective_row=` in Python and in the function.

    Only options that the user gave are passed, so defaults belong in the function's signature.
    Within one command, a name has one kind.
    """

    name: str
    kind: Kind
    help: str
    choices: tuple[str, ...] = ()
    required: bool = False


@dataclass(frozen=True)
class Entry:
    """A function `(subject, budget, **options)` that returns a `Solution` or a `Derivation`.

    It raises `InputError` for a subject that it does not suit, and names a method that does.
    """

    name: str
    summary: str
    target: str  # "module:function", imported when first used
    options: tuple[Option, ...] = ()
    subject: Kind = Kind.PROBLEM
    example: str = ""  # for the help of a derivation: the arguments that follow its name

    def load(self) -> Callable[..., Any]:
        module, _, function = self.target.partition(":")
        loaded: Callable[..., Any] = getattr(import_module(module), function)
        return loaded
