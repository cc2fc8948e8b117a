"""What names stand for at some place in the work."""

from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symopt._model.errors import InputError
from symopt._model.names import Name
from symopt._read.operations import Value
from symopt._read.scope import Scope
from symopt._read.tree import Named, Node

_BEST = ("*", "opt", "max", "min", "best", "lp", "ip")


@dataclass(frozen=True)
class Function:
    variables: tuple[Symbol, ...]
    body: Expr


@dataclass
class Names:
    """Two are kept: what is true, and what the author has written, mistakes and all."""

    values: dict[str, Value] = field(default_factory=dict)  # of matrices and vectors
    functions: dict[str, Function] = field(default_factory=dict)
    bare: set[str] = field(default_factory=set)  # functions for which f alone means f(x)
    results: dict[Node, Value] = field(default_factory=dict)  # of det A or A^-1, as written
    derivatives: dict[tuple[str, tuple[Symbol, ...]], Expr] = field(default_factory=dict)  # too

    def forget(self, name: str) -> None:
        self.values.pop(name, None)
        self.functions.pop(name, None)
        self.results = {
            node: v for node, v in self.results.items() if name not in names_under(node)
        }
        self.derivatives = {key: v for key, v in self.derivatives.items() if key[0] != name}


def name_of(node: Node | None) -> str:
    """The name in the spelling that problems use; "" for anything but a name."""
    if not isinstance(node, Named):
        return ""
    try:
        return (
            Scope().spelling(node)
            if node.subscripts
            else str(Name(node.base, node.accent, (), node.superscript, node.primes))
        )
    except InputError:  # such as x_{1...n}
        return str(node.text)


def names_under(node: Node) -> set[str]:
    return {name_of(part) for part in node.walk() if isinstance(part, Named)}


def stem_of(name: str) -> str:
    """The letter of a name, without its decorations."""
    parts = Name.parse(name)
    return parts.base if parts else name


def unstarred(name: str) -> str:
    """The variable of which this names a particular value.

    >>> unstarred("x1^*"), unstarred("xbar2"), unstarred("z_max"), unstarred("x1")
    ('x1', 'x2', 'z', 'x1')
    """
    if not (parts := Name.parse(name)):
        return name
    subscripts = tuple(s for s in parts.subscripts if s.lower() not in _BEST)
    superscript = "" if parts.superscript.lower() in _BEST else parts.superscript
    accent = "" if parts.accent in ("bar", "hat") else parts.accent
    return str(Name(parts.base, accent, subscripts, superscript, parts.primes))
