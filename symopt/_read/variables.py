"""Which symbols are variables, and their order."""

from collections.abc import Sequence

from sympy import Symbol

from symopt._model.names import Name, natural_order
from symopt._read.definitions import VARIABLE_LETTERS
from symopt._read.facts import Facts

LATE_LETTERS = tuple("stuvwxyz")


def base_of(variable: Symbol) -> str:
    parts = Name.parse(variable.name)
    return str(parts.base if parts else variable.name)


def bounded(facts: Facts) -> set[Symbol]:
    """The symbols with a domain, or with a constraint of their own that is not strict."""
    found = {*facts.bounded, *facts.binaries}
    for constraint in facts.constraints:
        symbols = constraint.lhs.free_symbols | constraint.rhs.free_symbols
        found |= symbols if len(symbols) == 1 and not constraint.is_strict else set()
    return found


def not_chosen(over: set[str], facts: Facts) -> list[Symbol]:
    """Beside `min_x`, the letters a, b, c and their like are parameters, unless bounded."""
    if not over:
        return []
    variables, letters = bounded(facts), (*over, *LATE_LETTERS)
    given = [x for x in facts.scope.seen if base_of(x) not in letters and x not in variables]
    if given:
        listed = ", ".join(x.name for x in given)
        facts.scope.notes.append(f"Not being under min or max, these are parameters: {listed}.")
    return given


def ordered(variables: Sequence[Symbol], declared: Sequence[Symbol] = ()) -> list[Symbol]:
    """Those declared first. Then each letter's by subscript, the letters as they first appeared,
    but x, y and z in that order."""
    first = dict.fromkeys(declared)
    bases = {x: base_of(x) for x in variables if x not in first}
    letters = list(dict.fromkeys(bases.values()))
    usual = iter(letter for letter in VARIABLE_LETTERS if letter in letters)
    rank = {next(usual) if base in VARIABLE_LETTERS else base: k for k, base in enumerate(letters)}
    return [*first, *sorted(bases, key=lambda x: (rank[bases[x]], _subscript_order(x)))]


def _subscript_order(variable: Symbol) -> list[str | int]:
    """Numbers go by size. Labels keep the order in which they came."""
    parts = Name.parse(variable.name)
    numbered = not parts or all(subscript.isdigit() for subscript in parts.subscripts)
    return natural_order(variable.name) if numbered else ["\uffff"]
