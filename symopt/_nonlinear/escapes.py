"""Feasible curves along which the objective falls without end, or towards a value it never has.

Simple curves are screened in floating point, and the few that look right are tested exactly.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import TypeAlias

import sympy
from sympy import Expr, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.numeric import numeric_function
from symopt._algebra.programs.curves import WAVES, Path, T
from symopt._algebra.programs.points import ExactPoint, compare
from symopt._algebra.programs.program import Program, derivative
from symopt._algebra.smt import Clause, decide
from symopt._model.names import symbol
from symopt._model.numbers import to_float
from symopt._nonlinear.closed_forms import isolated
from symopt._runtime.budget import Budget

Chart: TypeAlias = dict[Symbol, Expr]  # some variables in terms of the others

_TIMES = (40, 1600, 64000)
_EARLY_TIMES = (5, 25, 125)  # before exp(-t) underflows
_CONSTANTS = (0, 1, -1, 2, -2, S.Half, 3)
_MOTIONS = (T, -T, 1 / T, -1 / T, T**2, -(T**2), 2 * T, -2 * T, 1 / T**2, T**3, -(T**3), 2 * T**2)
_WORK = 2e5  # operations on floats
_MOST_CHARTS = 24
_MOST_TESTS = 6


@dataclass(frozen=True)
class Escape:
    path: Path
    limit: Expr  # of the objective

    def beats(self, other: "Escape | None") -> bool:
        if other is None or other.limit.is_infinite:
            return other is None
        return bool(self.limit.is_infinite) or compare(self.limit, other.limit) == -1


def along(program: Program, coordinates: Chart) -> Escape | None:
    """None unless the curve is feasible in the end, and f has a limit on it."""
    path = Path(coordinates, is_whole=True)
    limit = path.limit(program.objective) if path.holds(program.conditions) else None
    return None if limit is None or limit is S.Infinity else Escape(path, limit)


def best_of(program: Program, curves: Iterable[Chart]) -> Escape | None:
    best = None
    for escape in filter(None, (along(program, curve) for curve in curves)):
        if escape.limit is S.NegativeInfinity:
            return escape
        best = escape if escape.beats(best) else best
    return best


def simple_curves(program: Program, ceiling: float, anchor: Chart) -> list[Chart]:
    """Curves on which f seems to fall to the ceiling or below, the most promising first.

    Each coordinate is a constant, a power of t, or follows from a constraint held at equality.
    """
    found = _screened(program, ceiling, anchor, _TIMES)
    if found or not any(function.has(sympy.exp) for function in program.functions):
        return found
    return _screened(program, ceiling, anchor, _EARLY_TIMES)


def _screened(program: Program, ceiling: float, anchor: Chart, times: Sequence[int]) -> list[Chart]:
    functions = numeric_function(program.functions, program.variables)
    ceiling += 1e-4 * (1 + abs(ceiling))  # the best point may itself lie far along such a curve
    size = sum(map(sympy.count_ops, program.functions))
    most = int(_WORK / (size + 30))
    charts = list(islice(_charts(program), min(_MOST_CHARTS, 1 + most // 100)))
    options = {x: _options(program, x, anchor.get(x), times) for x in program.variables}
    found: list[tuple[float, Chart, Chart]] = []
    for chart in charts:
        free = [x for x in program.variables if x not in chart]
        place = numeric_function([chart.get(x, x) for x in program.variables], [T, *free])
        every = _plainest_first([len(options[x]) for x in free])
        for picks in islice(every, most if chart is charts[0] else most // len(charts)):
            chosen = {x: options[x][k] for x, k in zip(free, picks, strict=True)}
            moments = zip(map(float, times), *(at for _, at in chosen.values()), strict=True)
            trend = _trend(program, functions, place, moments)
            if trend is not None and trend < ceiling:
                found.append(
                    (round(trend, 2), chart, {x: value for x, (value, _) in chosen.items()})
                )
            if sum(entry[0] == -math.inf for entry in found[-_MOST_TESTS:]) == _MOST_TESTS:
                break
    promising = sorted(found, key=lambda entry: entry[0])[:_MOST_TESTS]
    return [
        {x: chart.get(x, x).xreplace(values) for x in program.variables}
        for _, chart, values in promising
    ]


def _trend(
    program: Program,
    functions: Callable[..., list[float]],
    place: Callable[..., list[float]],
    moments: Iterable[Sequence[float]],
) -> float | None:
    """Where f seems to be heading; None unless the curve seems feasible and f falls along it."""
    values: list[float] = []
    for moment in moments:
        try:
            x = place(*moment)
            f, *constraints = map(float, functions(*x))
        except OverflowError:
            break
        except (ArithmeticError, ValueError, TypeError):
            return None
        slack = 1e-9 * (1 + max(map(abs, x)))
        if any(g > slack for g in constraints[: len(program.inequalities)]) or (
            values and f > values[-1]
        ):
            return None
        values.append(f)
    if len(values) < len(_TIMES):
        return -math.inf if values and values[-1] < -1e10 else None
    first, second = values[0] - values[1], values[1] - values[2]
    if not first > 0 and values[0] != 0:
        return None
    return -math.inf if first > 0 and second > 0.6 * first else values[2]


def _options(
    program: Program, x: Symbol, anchor: Expr | None, times: Sequence[int]
) -> list[tuple[Expr, list[float]]]:
    """What x may be, with its values at the sample times. Its bounds and its domain give hints."""
    edges = [
        -c.expression.xreplace({x: S.Zero}) / derivative(c.expression, x)
        for c in program.conditions
        if c.expression.free_symbols == {x} and program.is_affine(c.expression)
    ]
    centres = [*([] if anchor is None else [anchor]), *edges]
    near = [c + way / T for c in centres for way in (1, -1)]
    values = [*centres[:1], *map(S, _CONSTANTS[:2]), *_MOTIONS[:2], *centres, *near, *_MOTIONS[2:4]]
    values += [*map(S, _CONSTANTS[2:]), *_MOTIONS[4:], *(c + way for c in edges for way in (1, -1))]
    values += _in_step_with_waves(program, x)
    bounds = [b for b in map(program.as_bound, program.inequalities) if b and b[0] == x]
    options = []
    for value in dict.fromkeys(values):
        samples = [to_float(value.xreplace({T: S(t)})) or 0.0 for t in times]
        if all(way * (samples[-1] - float(end)) >= 0 for _, way, end in bounds):
            options.append((value, samples))
    return options


def _in_step_with_waves(program: Program, x: Symbol) -> list[Expr]:
    """From crest to crest of a sine or cosine of x, from trough to trough, or from zero to zero."""
    waves = sorted({wave for f in program.functions for wave in f.atoms(*WAVES)}, key=str)
    rates = [rate for wave in waves if (rate := derivative(wave.args[0], x)).is_number and rate]
    return [
        sympy.expand((way * 4 * T + quarter) * sympy.pi / (2 * rate))
        for rate in rates[:1]
        for way in (1, -1)
        for quarter in range(4)
    ]


def _plainest_first(sizes: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Every tuple of indices, by increasing sum."""

    def with_sum(total: int, sizes: Sequence[int]) -> Iterator[tuple[int, ...]]:
        if not sizes:
            yield ()
            return
        least = max(0, total - sum(size - 1 for size in sizes[1:]))
        for k in range(least, min(total + 1, sizes[0])):
            yield from ((*rest, k) for rest in with_sum(total - k, sizes[1:]))

    for total in range(sum(size - 1 for size in sizes) + 1):
        yield from with_sum(total, sizes[::-1])


def _charts(program: Program) -> Iterator[Chart]:
    """Ways to solve the equalities, and with them up to two more equations: an inequality held
    tight, or the way to an edge that is left out, such as a pole."""
    edges = [
        -g for g in program.inequalities if not program.as_bound(g) and g not in program.strict
    ]
    for c in program.conditions:
        if c.relation in (">", "!=") and not program.as_bound(c.expression):
            edges += [c.expression - way / T for way in (1, -1) if c.allows(way)]
    for size in range(3):
        for tight in combinations(edges, size):
            yield from islice(_solutions([*program.equalities, *tight], program.variables), 4)


def _solutions(equations: list[Expr], variables: Sequence[Symbol]) -> Iterator[Chart]:
    if not equations:
        yield {}
        return
    first, *others = equations
    if first == 0:
        yield from _solutions(others, variables)
    for x in reversed(variables):
        for value in isolated(first, x):
            rest = [sympy.expand_mul(other.xreplace({x: value})) for other in others]
            for chart in islice(_solutions(rest, [y for y in variables if y != x]), 2):
                if not (solved := value.xreplace(chart)).has(S.NaN, S.ComplexInfinity, sympy.I):
                    yield chart | {x: solved}


def polynomial_curves(program: Program, budget: Budget) -> list[Chart]:
    """A feasible ray, or else a parabola, on which a polynomial f falls without end, from z3."""
    variables, count = program.variables, len(program.inequalities)
    if not all(function.is_polynomial(*variables) for function in program.functions):
        return []
    for degree in (1, 2):
        curve = {
            x: x + sum(symbol(f"d#{j}#{k}") * T**k for k in range(1, degree + 1))
            for j, x in enumerate(variables)
        }
        f, *constraints = (sympy.Poly(c.xreplace(curve), T).all_coeffs() for c in program.functions)
        clauses: list[Clause] = [*program.conditions, [Condition(-a, ">") for a in f[:-1]]]
        clauses += [Condition(a, "=") for h in constraints[count:] for a in h[:-1]]
        for coefficients in (f, *constraints[:count]):  # the first that is not zero is negative
            clauses += [
                [*(Condition(-a, ">") for a in coefficients[:k]), Condition(-coefficients[k])]
                for k in range(len(coefficients) - 1)
            ]
        if (point := decide(clauses, budget).point) is not None:
            unknowns = {u for value in curve.values() for u in value.free_symbols} - {T}
            values = {u: point.get(u, S.Zero) for u in unknowns}
            return [{x: value.xreplace(values) for x, value in curve.items()}]
    return []


def approaches(program: Program, edge: ExactPoint, inside: Mapping[Symbol, Expr]) -> list[Chart]:
    """Curves that end at a point on the edge: from a feasible point, and along the constraints."""
    end = {x: edge.value(x) for x in program.variables}
    if not all(isinstance(value, Expr) for value in end.values()):
        return []
    line = {x: value + (inside.get(x, value) - value) / T for x, value in end.items()}
    return [line, *simple_curves(program, edge.decimal(program.objective) + 1e-2, end)]
