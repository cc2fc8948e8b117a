"""How far a given point is from being feasible, measured without rounding error."""

from collections.abc import Iterator, Mapping
from typing import Any

from sympy import Abs, Add, Expr, Max, S, Symbol, floor

from symopt._model.adoption import adopt_expression, adopt_name
from symopt._model.blocks import Document, Sentence, say
from symopt._model.errors import InputError
from symopt._model.maths import Rounded
from symopt._model.problem import Constraint, Logic, Problem
from symopt._write.text import draw_text

Values = dict[Symbol, Expr]
_DIGITS = 60


def told(sentence: Sentence) -> str:
    return draw_text(Document((sentence,)), width=10**6).strip()


def values_of(variables: tuple[Symbol, ...], point: Any) -> Values:
    """From a mapping by name or symbol, or from a sequence in the order of the variables."""
    names = [x.name for x in variables]
    if isinstance(point, Mapping):
        given = {str(k) if str(k) in names else adopt_name(k): v for k, v in point.items()}
        if given.keys() != set(names):
            raise InputError(f"the point has {sorted(given)}, but the variables are {names}")
        point = [given[name] for name in names]
    point = point.ravel() if hasattr(point, "ravel") else point
    coordinates = list(point) if hasattr(point, "__len__") else [point]
    if len(coordinates) != len(names):
        raise InputError(f"the point has {len(coordinates)} coordinates, for the variables {names}")
    return {x: adopt_expression(v) for x, v in zip(variables, coordinates, strict=True)}


def unit(function: Expr) -> Expr:
    """The size below which a tolerance is absolute: 1, or less if every coefficient is small."""
    sizes = [abs(t.as_coeff_Mul()[0]) for t in Add.make_args(function) if t.free_symbols]
    return min(S.One, max(sizes, default=S.One))


def value_at(function: Expr, values: Values) -> Expr | None:
    """None where the function is not a real number."""
    value = function.xreplace(values)
    value = value if value.is_Rational else value.evalf(_DIGITS, chop=S(10) ** -(_DIGITS - 5))
    return value if value.is_Rational or value.is_Float else None


def objectives_at(problem: Problem, values: Values) -> list[Expr | None]:
    """The first one includes the penalties of soft constraints."""
    soft = [c for c in problem.constraints if c.penalty is not None]
    penalties = Add(*(c.penalty * _excess(c, c.function.xreplace(values)) for c in soft))
    first, *rest = (objective.expression for objective in problem.objectives)
    return [value_at(f, values) for f in (first + problem.sense.sign * penalties, *rest)]


def faults(problem: Problem, values: Values, tolerance: float) -> Iterator[str]:
    """What the point breaks by more than the tolerance, relative to the sizes of the sides."""
    whole = {x: floor(values[x] + S.Half) for x in problem.integers}
    for x, nearest in whole.items():
        if abs(values[x] - nearest) > tolerance:
            yield told(say("${} = {}$ is not an integer", x, Rounded(values[x], 12)))
        elif x in problem.binaries and nearest not in (0, 1):
            yield told(say("${} = {}$ is not 0 or 1", x, nearest))
    chosen = {x.name for x, nearest in whole.items() if nearest == 1}
    constraints = [c for c in problem.constraints if c.penalty is None]
    for disjunction in problem.disjunctions:
        picked = [choice for choice in disjunction.alternatives if choice.name in chosen]
        constraints += [c for choice in picked for c in choice.constraints]
        if len(picked) != 1:
            names = ", ".join(choice.name for choice in disjunction.alternatives)
            yield f"exactly one of {names} must be 1"
    for number, logic in enumerate(problem.logic, 1):
        if not _is_true(logic, chosen):
            yield f"logical condition {number} is false"
    for constraint in constraints:
        left, right = value_at(constraint.lhs, values), value_at(constraint.rhs, values)
        name = f"{constraint.name}: " if constraint.name else ""
        if left is None or right is None:
            yield name + told(say("{} is not defined there", constraint))
            continue
        excess = _excess(constraint, right - left if ">" in constraint.relation else left - right)
        if excess > tolerance * max(unit(constraint.function), abs(left), abs(right)):
            yield name + told(say("{} is broken by {}", constraint, Rounded(excess, 3)))


def _excess(constraint: Constraint, g: Expr) -> Expr:
    return Abs(g) if constraint.is_equality else Max(g, 0)


def _is_true(logic: Logic | str, chosen: set[str]) -> bool:
    if isinstance(logic, str):
        return logic in chosen
    truths = [_is_true(operand, chosen) for operand in logic.operands]
    return {
        "and": all(truths),
        "or": any(truths),
        "not": not truths[0],
        "implies": not truths[0] or truths[-1],
        "iff": len(set(truths)) == 1,
        "exactly one": sum(truths) == 1,
        "at most one": sum(truths) <= 1,
    }[logic.operator]
