"""Names that may not mean what they were read as. What is likely wrong is refused, and what is
only odd gets a note."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise

from sympy import Symbol

from symopt._model.names import GREEK, Name
from symopt._model.problem import Problem, affine_terms
from symopt._read import tree
from symopt._read.operations import AbstractError
from symopt._read.scope import Scope
from symopt._read.text import Text
from symopt._read.tree import Apply, Named, Node, is_bare, names_in
from symopt._read.variables import LATE_LETTERS, base_of

_RUN_OF_NAMES = re.compile(r"(?:[A-Za-z][0-9]*){2,4}")
_RUN_INTO_FUNCTION = re.compile(r"(sqrt|abs|exp|log|ln|sin|cos|tan)([xyz][0-9]*|[0-9]+)")
_OFTEN_MISSPELT = ("subject", "subjectto", "suchthat", "maximize", "minimize", "sujeto", "sujeito")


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
        if str(text) == x.name and not _is_sure(x, problem, sure):
            _check_word(text)
        if parts and len(parts.subscripts) > 1 and "," in str(text) and x not in sure:
            twin = str(replace(parts, subscripts=("".join(parts.subscripts),)))
            if twin in names and str(replace(parts, subscripts=parts.subscripts[:1])) not in names:
                raise text.error(f"this is also written {twin}", "Spell it one way throughout.")


def _check_word(word: Text) -> None:
    """A function without its brackets, or a keyword with a slip in it, is no variable."""
    hint = "If it is a variable, write it in quotes."
    if call := _RUN_INTO_FUNCTION.fullmatch(str(word)):
        raise word.error(f"{word} may be a name or {call[1]}({call[2]})", hint)
    if len(word) > 4 and (meant := get_close_matches(str(word).lower(), _OFTEN_MISSPELT, 1, 0.82)):
        keyword = meant[0] if meant[0].startswith("m") else "subject to"
        raise word.error(f"{word.quoted()} looks like a misspelt '{keyword}'", hint)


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
    """Refuse a name that is only ever an exponent, as in x_4^s, a unit, as in `<= 40 hours`, or a
    word beside another name, as in `labour x + y <= 4`."""
    suspects: dict[int, tuple[Named, str]] = {}
    for part in (part for node in nodes for part in node.walk()):
        for word in _loose_words(part):
            suspects[id(word)] = word, f"{word.text.quoted()} may be a remark or a factor"
        match part:
            case tree.Power(base=Named(subscripts=(_, *_)), exponent=Named() as name):
                suspects[id(name)] = name, f"{name.text.quoted()} may be a label or an exponent"
            case tree.Chain(operands=(*_, tree.Sum(terms=(tree.Number(), Named() as name)))) if (
                len(name.base) > 2 and _is_word(name.base) and not name.literal
            ):
                suspects[id(name)] = name, f"{name.text.quoted()} may be a remark or a term"
            case tree.Chain(operands=(*_, tree.Product(factors=(tree.Number() as number, *rest)))):
                unit = rest[0].text.through(rest[-1].text)
                if number.value == 0:
                    raise unit.error("a comma or a new line may be missing before this")
                upright = unit.buffer.string[unit.start - 1] == "{"
                if (len(unit) > 1 or upright) and str(unit).isalpha():
                    doubt = f"{unit.quoted()} may be a unit or a variable"
                    suspects |= {id(name): (name, doubt) for name in names_in(rest)}
    if not suspects:
        return
    elsewhere = {name for name in names_in(nodes) if id(name) not in suspects}
    unsure = {x.name for x in scope.seen if x not in sure}
    for name, doubt in suspects.values():
        if is_bare(name) and name not in elsewhere and name.base in unsure:
            hint = "Leave it out, give it a value, or bound it to make it a variable."
            raise name.text.error(doubt, hint)


def _loose_words(node: Node) -> Iterator[Named]:
    """The words that nothing but a space joins to a neighbour, other than to a coefficient."""
    if isinstance(node, Apply):
        pairs: Iterable[tuple[Node, Node]] = [(node.head, node.group)]
    elif isinstance(node, tree.Product):
        joints = zip(pairwise(node.factors), node.operators[1:], strict=True)
        pairs = (pair for pair, operator in joints if not operator)
    else:
        return
    for left, right in pairs:
        for word, other in ((left, right), (right, left)):
            if isinstance(word, Named) and _is_word(word.base) and not word.literal:
                yield from [word] if tree.has_names(other) else []


def _is_word(base: str) -> bool:
    return len(base) > 1 and base not in GREEK


def check_indices(nodes: Sequence[Node], scope: Scope) -> None:
    """In a sum over i of x_i + w_i, the w_i is left outside, and its i has no value."""
    summed = {
        name.base
        for node in nodes
        for part in node.walk()
        if isinstance(part, tree.Call) and part.function in ("sum", "prod")
        for name in names_in([part.below])
        if name.base in ("i", "j", "k")
    }
    for x, text in scope.seen.items() if summed else ():
        parts = Name.parse(x.name)
        if parts and (loose := sorted(summed & set(parts.subscripts))):
            hint = "Put brackets round all that is summed, or give the index a range."
            raise AbstractError(f"the index {loose[0]} has no value here", text.place, hint)


def oddities(problem: Problem, scope: Scope, declared: Sequence[Symbol]) -> Iterator[str]:
    """Notes on what a slip of the pen would explain: X beside x, or a name that is used once."""
    functions = [c.function.free_symbols for c in problem.every_constraint()]
    functions += [objective.expression.free_symbols for objective in problem.objectives]
    known, spellings = set(declared), dict[str, Symbol]()
    for x in problem.variables:
        twin = spellings.setdefault(x.name.lower(), x)
        if twin != x and not {x, twin} <= known:
            yield f"{twin} and {x} differ only by case, and are read as two variables."
    uses = Counter(x for symbols in functions for x in symbols)
    known |= {*problem.integers, *problem.parameters}
    for constraint in problem.constraints:
        for x in sorted(constraint.function.free_symbols - known, key=str):
            word = _is_word(base_of(x)) and str(scope.seen[x]) == x.name
            if word and uses[x] == 1 and not constraint.is_equality:
                yield f"The variable {x} is in one constraint and nowhere else. Check its spelling."


def check_coefficients(problem: Problem, scope: Scope, sure: set[Symbol]) -> None:
    """In a typeset c_1 x_1 or Ax <= b, the letters without values are data that is missing."""
    letters = {base_of(x) for x in sure} | set(LATE_LETTERS) - {"w"}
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
