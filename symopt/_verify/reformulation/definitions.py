"""The inferences that give values to new variables, and the facts that come with each."""

from fractions import Fraction
from itertools import pairwise

from sympy import Abs, Add, Expr, Max, Min, S

from symopt._algebra.chords import chord_error
from symopt._algebra.conditions import Condition, defined_where
from symopt._algebra.zero import sign
from symopt._model.certificates.reformulation import (
    Copies,
    Definition,
    Definitions,
    Elimination,
    Interpolation,
    SignCases,
    Violations,
)
from symopt._model.errors import RejectedError
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.problem import Constraint, affine_terms
from symopt._verify.reformulation.knowledge import Knowledge, require


def violations(known: Knowledge, inference: Violations) -> None:
    require(len(inference.variables) == len(known.soft), "each soft constraint needs one variable")
    for u, soft in zip(known.new_variables(inference.variables), known.soft, strict=True):
        known.objective += known.problem.sense.sign * u * soft.penalty
        known.add([Constraint(u, ">=", S.Zero), Constraint(soft.function, "<=", u)])
        known.add([Constraint(soft.function, ">=", -u)] if soft.is_equality else [])
    known.soft = []


def definitions(known: Knowledge, inference: Definitions) -> None:
    """The terms are replaced first, so that the new facts keep any terms that are inside them."""
    terms = [definition.term for definition in inference.definitions]
    known.require_known(*terms)
    require(not defined_where(*terms), "a term is not defined everywhere")
    values = [Add(*known.new_variables(each.variables)) for each in inference.definitions]
    known.substitute(dict(zip(terms, values, strict=True)))
    for definition in inference.definitions:
        always, cases = _meaning(definition)
        known.add(always)
        if names := definition.selectors:
            require(len(names) == len(cases), "each piece needs one selector")
            known.new_variables(names, binary=True)
            known.add_disjunction([(y, [case]) for y, case in zip(names, cases, strict=True)])


def _meaning(definition: Definition) -> tuple[list[Constraint], list[Constraint]]:
    """Facts that all hold, and facts of which at least one does."""
    match definition.term, [symbol(name) for name in definition.variables]:
        case Abs(args=(u,)), [plus, minus]:
            signs = [Constraint(part, ">=", S.Zero) for part in (plus, minus)]
            zeros = [Constraint(part, "<=", S.Zero) for part in (minus, plus)]
            return [Constraint(u, "=", plus - minus), *signs], zeros
        case ((Max() | Min()) as term, [t]):
            above = [Constraint(t, ">=", piece) for piece in term.args]
            below = [Constraint(t, "<=", piece) for piece in term.args]
            return (above, below) if isinstance(term, Max) else (below, above)
    raise RejectedError("it defines neither the two parts of an abs nor one max or min")


def sign_cases(known: Knowledge, inference: SignCases) -> None:
    d, (positive, negative) = inference.denominator, inference.selectors
    require(Condition(d, "!=") in known.domain(), "it splits on what may be zero")
    known.new_variables(inference.selectors, binary=True)
    known.add_disjunction(
        [(positive, [Constraint(d, ">", S.Zero)]), (negative, [Constraint(d, "<", S.Zero)])]
    )


def copies(known: Knowledge, inference: Copies) -> None:
    for name, (x, y) in inference.products.items():
        known.require_known(symbol(x), symbol(y))
        (copy,) = known.new_variables([name])
        known.copies[copy] = symbol(x), symbol(y)


def elimination(known: Knowledge, inference: Elimination) -> None:
    x, equation = symbol(inference.variable), inference.equation
    require(equation.is_equality and known.knows(equation), "it solves no known equation")
    terms = affine_terms(equation.function, frozenset({x})) or {}
    a, b = terms.get(x, S.Zero), terms.get(S.One, S.Zero)
    # If a x + b = 0 and b is not zero, then nor is a.
    require(x in terms and any(e.is_number and sign(e) for e in (a, b)), "it may divide by zero")
    known.substitute({x: -b / a})


def interpolation(known: Knowledge, inference: Interpolation) -> None:
    x, points = symbol(inference.variable), inference.breakpoints
    sizes = {len(inference.weights), len(inference.selectors) + 1, len(points)}
    sizes |= {len(each.values) for each in inference.interpolants}
    require(len(sizes) == 1 and len(points) > 1, "its lists do not fit its breakpoints")
    require(all(a < b for a, b in pairwise(points)), "its breakpoints do not increase")
    ends = Constraint(x, ">=", to_sympy(points[0])), Constraint(x, "<=", to_sympy(points[-1]))
    require(all(map(known.knows, ends)), "the variable may lie outside the breakpoints")
    weights = known.new_variables(inference.weights)
    pieces = known.new_variables(inference.selectors, binary=True)

    def mean(values: tuple[Fraction, ...]) -> Expr:
        return Add(*(to_sympy(value) * w for value, w in zip(values, weights, strict=True)))

    equal = {}
    for each in inference.interpolants:
        require(each.term.free_symbols == {x}, "a term is not a function of that variable alone")
        for start, end in pairwise(zip(points, each.values, strict=True)):
            found = chord_error(each.term, x, start, end)
            require(
                each.lower <= found.lower and found.upper <= each.upper, "an error is too small"
            )
        (error,) = known.new_variables([each.error])
        equal[each.term] = mean(each.values) + error
        known.add([Constraint(error, ">=", to_sympy(each.lower))])
        known.add([Constraint(error, "<=", to_sympy(each.upper))])
    known.substitute(equal)
    known.add([Constraint(x, "=", mean(points)), Constraint(Add(*weights), "=", S.One)])
    known.add_disjunction([(name, []) for name in inference.selectors])
    for k, w in enumerate(weights):
        beside = Add(*pieces[max(k - 1, 0) : k + 1])
        known.add([Constraint(w, ">=", S.Zero), Constraint(w, "<=", beside)])
