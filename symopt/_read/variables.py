"""Which symbols are variables, their order, and names that may not mean what they were read as."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Symbol

from symopt._model.names import Name, natural_order
from symopt._model.problem import Problem, affine_terms
from symopt._read import tree
from symopt._read.definitions import VARIABLE_LETTERS
from symopt._read.facts import Facts
from symopt._read.operations import AbstractError
from symopt._read.scope import Scope
from symopt._read.text import Text
from symopt._read.tree import Named, Node, is_bare, names_in

_RUN_OF_NAMES = re.compile(r"(?:[A-Za-z][0-9]*){2,4}")
_LATE_LETTERS = tuple("stuvwxyz")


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
    variables, letters = bounded(facts), (*over, *_LATE_LETTERS)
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


def check_spellings(problem: Problem, scope: Scope, sure: set[Symbol]) -> None:
    """`xy` beside x and y may be a product, and x_{1,2} beside x_{12} may be the same variable."""
    names = {x.name for x in (*problem.variables, *problem.parameters)}
    for x in problem.variables:
        text, parts = scope.seen[x], Name.parse(x.name)
        factors = re.findall("[A-Za-z][0-9]*", x.name) if _RUN_OF_NAMES.fullmatch(x.name) else []
        if (
            factors
            and set(factors) <= names
            and str(text) == x.name
            and not _is_sure(x, problem, sure)
        ):
            hint = f'Write {"*".join(factors)} for a product, or "{x.name}" in quotes for a name.'
            raise text.error(f"{x.name} may be one name or a product", hint)
        if parts and len(parts.subscripts) > 1 and "," in str(text) and x not in sure:
            twin = str(replace(parts, subscripts=("".join(parts.subscripts),)))
            if twin in names and str(replace(parts, subscripts=parts.subscripts[:1])) not in names:
                raise text.error(f"this is also written {twin}", "Spell it one way throughout.")


def _is_sure(x: Symbol, problem: Problem, sure: set[Symbol]) -> bool:
    return x in sure or any(c.sign and c.sign[0] == x for c in problem.constraints)


def check_labels(doubts: Iterable[Text], scope: Scope) -> None:
    """The (y) of `x <= 5 (y)` is a label, unless y is a name in the problem."""
    names = {name.replace("_", "") for name in (*map(str, scope.seen), *scope.values)}
    for text in doubts:
        if re.sub(r"\W|_", "", str(text)) in names:
            hint = "Write * before a factor, and leave out a label."
            raise text.error(f"{text.quoted()} may be a label or a factor", hint)


def check_lone_uses(nodes: Sequence[Node], scope: Scope, sure: set[Symbol]) -> None:
    """Refuse a name that is only ever an exponent, as in x_4^s, or a unit, as in `<= 40 hours`."""
    suspects: dict[int, tuple[Named, str]] = {}
    for part in (part for node in nodes for part in node.walk()):
        match part:
            case tree.Power(base=Named(subscripts=(_, *_)), exponent=Named() as name):
                suspects[id(name)] = name, f"{name.text.quoted()} may be a label or an exponent"
            case tree.Chain(operands=(*_, tree.Product(factors=(tree.Number() as number, *rest)))):
                word = rest[0].text.through(rest[-1].text)
                if number.value == 0:
                    raise word.error("a comma or a new line may be missing before this")
                upright = word.buffer.string[word.start - 1] == "{"
                if (len(word) > 1 or upright) and str(word).isalpha():
                    doubt = f"{word.quoted()} may be a unit or a variable"
                    suspects |= {id(name): (name, doubt) for name in names_in(rest)}
    if not suspects:
        return
    elsewhere = {name for name in names_in(nodes) if id(name) not in suspects}
    unsure = {x.name for x in scope.seen if x not in sure}
    for name, doubt in suspects.values():
        if is_bare(name) and name not in elsewhere and name.base in unsure:
            hint = "Leave it out, give it a value, or bound it to make it a variable."
            raise name.text.error(doubt, hint)


def check_coefficients(problem: Problem, scope: Scope, sure: set[Symbol]) -> None:
    """In a typeset c_1 x_1 or Ax <= b, the letters without values are data that is missing."""
    letters = {base_of(x) for x in sure} | set(_LATE_LETTERS) - {"w"}
    chosen = frozenset(x for x in problem.variables if base_of(x) in letters)
    if not chosen or len(chosen) == len(problem.variables) or problem.classification[-3:] != "NLP":
        return
    functions = [problem.objective, *(c.function for c in problem.every_constraint())]
    coefficients: set[Symbol] = set()
    for function in functions:
        if (terms := affine_terms(function, chosen)) is None:
            return
        coefficients.update(*(a.free_symbols for x, a in terms.items() if x in chosen))
    missing = [x for x in problem.variables if x in coefficients]
    if typical := [x for x in missing if x.name in ("A", "M") or x.name != base_of(x)]:
        hint = "Give it one after the word 'where'. If it is a variable, state its domain."
        raise AbstractError(
            f"the coefficient {typical[0]} has no value", scope.seen[typical[0]].place, hint
        )
    if missing:
        scope.notes.append(f"Having no value, these are variables: {', '.join(map(str, missing))}.")
