"""Taylor polynomials: one is right if it agrees with the function to its own degree."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from math import factorial, prod

from sympy import Add, Expr, S, Symbol

from symopt._check.compare import allowance, compare
from symopt._check.derivatives import differentiate
from symopt._check.desk import Claim, Desk
from symopt._check.evaluate import Evaluator
from symopt._check.names import Names, name_of, stem_of
from symopt._check.script import Statement
from symopt._check.state import Both
from symopt._check.wording import difference_between, shown
from symopt._model.names import symbol
from symopt._read import tree

_CUE = r"taylor|maclaurin|(linear|quadratic|order) (approximation|expansion|model)|lineari[sz]"
_HIGHEST_DEGREE = 6


def without_remainder(desk: Desk, statement: Statement) -> Statement:
    """Make f(x) = 1 + x + O(x^2) into f(x) ≈ 1 + x."""
    match statement.sides:
        case (left, tree.Sum(terms=(*terms, tree.Apply(head=head, group=group))) as total) if (
            terms and name_of(head) in ("O", "o")
        ):
            is_at_zero = not any(isinstance(part, tree.Sum) for part in group.walk())
            desk.hear("maclaurin" if is_at_zero else "taylor")
            rest = replace(total, signs=total.signs[:-1], terms=tuple(terms))
            return replace(statement, sides=(left, rest), relations=("≈",))
    return statement


def judge(desk: Desk, claim: Claim) -> bool:
    name, written = desk.exercise.function, claim.right.own
    if not name or written is None or not desk.heard(_CUE, 400):
        return False
    variables = desk.names.true.functions[name].variables
    node = claim.left.node
    head = name_of(node.head if isinstance(node, tree.Apply) else node)
    is_named = claim.relation == "≈" if head == name else re.fullmatch("[TPQLpqm]|f", stem_of(head))
    if (
        not is_named
        or not written.free_symbols <= set(variables)
        or not written.is_polynomial(*variables)
    ):
        return False
    degree = written.as_poly(*variables).total_degree()
    centres = list(_centres(desk, variables))
    may_be_new = head != name and name not in desk.exercise.recent
    if may_be_new and not any(_is_like(desk, name, written, at, degree) for at in centres):
        return False
    if degree > _HIGHEST_DEGREE or not centres:
        desk.unchecked(claim.extent, "taylor", "the point of the expansion is not clear")
        return True
    allowed = [allowance(claim.right.node, Evaluator(names=desk.names.own))]
    expansions = Both(*([polynomial(n, name, at, degree) for at in centres] for n in desk.names))
    holds = Both(*(any(compare(p, written, allowed) for p in found) for found in expansions))
    if not desk.confirm(claim.extent, "taylor", holds):
        expected = expansions.own[0]
        if (comparison := compare(expected, written, allowed)).differs:
            desk.blame(
                claim.extent,
                "taylor",
                shown(expected),
                difference_between(expected, written, comparison),
            )
    return True


def _is_like(desk: Desk, name: str, written: Expr, centre: dict[Symbol, Expr], degree: int) -> bool:
    """Whether it shares a term with the expansion, in powers of the distance from the centre."""
    both = written, polynomial(desk.names.own, name, centre, min(degree, _HIGHEST_DEGREE))
    shift = {x: x + a for x, a in centre.items()}
    first, second = (set(Add.make_args(p.xreplace(shift).expand())) for p in both)
    return bool(first & second)


def _centres(desk: Desk, variables: Sequence[Symbol]) -> Iterator[dict[Symbol, Expr]]:
    exercise = desk.exercise
    for point in exercise.points[::-1]:
        if len(point) == len(variables):
            yield dict(zip(variables, point, strict=True))
    if set(variables) <= exercise.values.keys():
        yield {x: exercise.values[x] for x in variables}
    for name in ("a", "c", f"{variables[0]}0") if len(variables) == 1 else ():
        if symbol(name) in exercise.values:
            yield {variables[0]: exercise.values[symbol(name)]}
    if desk.heard("maclaurin|origin|(about|around|at) zero"):
        yield dict.fromkeys(variables, S.Zero)


def polynomial(names: Names, name: str, centre: dict[Symbol, Expr], degree: int) -> Expr:
    terms = []
    for order in range(degree + 1):
        for by in combinations_with_replacement(centre, order):
            slope = differentiate(names, name, by).xreplace(centre)
            weight = prod(factorial(by.count(x)) for x in centre)
            terms.append(slope / weight * prod(x - centre[x] for x in by))
    return Add(*terms)
