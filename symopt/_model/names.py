"""Names of variables: one plain spelling, from which every format draws the decorated one.

==========  ==================
spelling    drawn as
==========  ==================
``x1``      x with subscript 1
``F_AR``    F with subscript AR
``x_1_2``   x with subscript 1,2
``lambda1`` a Greek letter with subscript 1
``cbar1``   c with a bar and subscript 1
``x3^+``    x with subscript 3 and superscript +
``x'``      x prime
==========  ==================

Any other text, such as a column of an MPS file, is a name too, and is drawn as it is.
"""

import re
from collections.abc import Container
from dataclasses import dataclass, replace
from itertools import count

from sympy import Symbol

GREEK = {
    "alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ϵ", "varepsilon": "ε",
    "zeta": "ζ", "eta": "η", "theta": "θ", "vartheta": "ϑ", "iota": "ι", "kappa": "κ",
    "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "pi": "π", "rho": "ρ", "varrho": "ϱ",
    "sigma": "σ", "tau": "τ", "upsilon": "υ", "phi": "ϕ", "varphi": "φ", "chi": "χ", "psi": "ψ",
    "omega": "ω", "Gamma": "Γ", "Delta": "Δ", "Theta": "Θ", "Lambda": "Λ", "Xi": "Ξ", "Pi": "Π",
    "Sigma": "Σ", "Upsilon": "Υ", "Phi": "Φ", "Psi": "Ψ", "Omega": "Ω", "ell": "ℓ",
}  # fmt: skip
ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "dot": "\u0307"}

_LETTER = "|".join([*GREEK, "[A-Za-z]"])
_SPELLING = re.compile(
    rf"(?:(?P<letter>{_LETTER})(?P<accent>{'|'.join(ACCENTS)})|(?P<word>[A-Za-z]+))"
    r"(?P<digits>[0-9]*)(?P<subscripts>(?:_[A-Za-z0-9]+)*)"
    r"(?:\^(?P<superscript>[-+*]+|[A-Za-z0-9]+|\([A-Za-z0-9]+\)))?(?P<primes>'*)"
)


@dataclass(frozen=True)
class Name:
    """A name taken apart.

    >>> str(Name("x", subscripts=("3",), superscript="+")), Name.parse("x_1_2").subscripts
    ('x3^+', ('1', '2'))
    """

    base: str
    accent: str = ""
    subscripts: tuple[str, ...] = ()
    superscript: str = ""
    primes: int = 0

    @classmethod
    def parse(cls, spelling: str) -> "Name | None":
        """The parts of a spelling, or None if it has none."""
        if not (match := _SPELLING.fullmatch(spelling)):
            return None
        subscripts = (match["digits"], *match["subscripts"].split("_"))
        return cls(
            match["letter"] or match["word"],
            match["accent"] or "",
            tuple(filter(None, subscripts)),
            match["superscript"] or "",
            len(match["primes"]),
        )

    def __str__(self) -> str:
        below = "_".join(self.subscripts)
        if below and not below.isdigit():
            below = "_" + below
        above = f"^{self.superscript}" if self.superscript else ""
        return self.base + self.accent + below + above + "'" * self.primes


def symbol(name: str | Name) -> Symbol:
    """The symbol of that name. Every symbol is made here: real, with no other assumption."""
    return Symbol(str(name), real=True)


def unused(name: str, taken: Container[str]) -> str:
    """The name itself if it is free, and otherwise the name with as many primes as that takes.

    >>> unused("s1", {"s1", "s2"})
    "s1'"
    """
    parts = Name.parse(name)
    # `s_1` is drawn like `s1`, so either one takes the name.
    twin = name
    if parts and parts.subscripts:
        twin = str(replace(parts, subscripts=("", *parts.subscripts))).replace("__", "_")
    primes = ("'" * n for n in count())
    return next(name + p for p in primes if name + p not in taken and twin + p not in taken)


def natural_order(name: str) -> list[str | int]:
    """A sort key under which x2 comes before x10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if position % 2 else part for position, part in enumerate(parts)]
