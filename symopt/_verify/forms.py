"""Checks that a dual or a standard form is that of the problem."""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction

from symopt._model.certificates import Certificate
from symopt._model.certificates.duality import rhs_of, with_signs_only
from symopt._model.certificates.forms import Dual, Standard
from symopt._model.certificates.polyhedra import rows_of
from symopt._model.errors import RejectedError
from symopt._model.linear import LinearProgram, Row
from symopt._model.outcomes import Established
from symopt._runtime.budget import Budget
from symopt._verify.linear import continuous_program

Terms = dict[int, Fraction]  # by column, with the constant at -1
Condition = frozenset[tuple[int, Fraction]]  # terms whose sum is >= 0; an equation is two


def establish(certificate: Certificate, budget: Budget) -> Established:
    match certificate:
        case Dual(problem, dual):
            _check_dual(with_signs_only(continuous_program(problem)), _sound(dual))
        case Standard(problem, standard):
            _check_standard(continuous_program(problem), _sound(standard), certificate)
        case _:
            raise RejectedError(f"{certificate.kind} is not a rewriting of a linear program")
    return Established(values=certificate.values())


def _sound(program: LinearProgram) -> LinearProgram:
    names = {column.name for column in program.columns}
    known = all(j < len(names) and a for row in program.rows for j, a in row.coefficients.items())
    if len(names) < len(program.columns) or not known or program.has_integers:
        raise RejectedError("the rewritten program is malformed")
    return program


def _check_dual(primal: LinearProgram, dual: LinearProgram) -> None:
    shape = (len(primal.rows), len(primal.columns), primal.constant)
    if dual.sense is primal.sense or (len(dual.columns), len(dual.rows), dual.constant) != shape:
        raise RejectedError("the dual has the wrong sense, size or constant")
    sign = primal.sense.sign
    for row, y in zip(primal.rows, dual.columns, strict=True):
        signs = (0 if row.upper is None else None, 0 if row.lower is None else None)
        if (y.cost, (y.lower, y.upper)) != (rhs_of(row), signs[::sign]):
            raise RejectedError(f"the dual variable {y.name} has the wrong cost or sign")
    for j, (x, row) in enumerate(zip(primal.columns, dual.rows, strict=True)):
        column = {i: r.coefficients[j] for i, r in enumerate(primal.rows) if j in r.coefficients}
        sides = (x.cost if x.lower is None else None, x.cost if x.upper is None else None)
        if (row.coefficients, (row.lower, row.upper)) != (column, sides[::sign]):
            raise RejectedError(f"the dual constraint of {x.name} is wrong")


def _check_standard(program: LinearProgram, standard: LinearProgram, maps: Standard) -> None:
    """Substituting gives the same objective, and the same conditions up to scale."""
    used = [j for parts in maps.parts for j in parts]
    shapes = all(sorted(parts.values()) in ([1], [-1], [-1, 1]) for parts in maps.parts)
    fits = len(maps.offsets) == len(maps.parts) == len(program.columns)
    if not (shapes and fits and len(set(used) & set(range(len(standard.columns)))) == len(used)):
        raise RejectedError("each variable needs one or two columns of its own")
    equations = all(row.lower is not None and row.lower == row.upper for row in standard.rows)
    if not equations or any(x.lower != 0 or x.upper is not None for x in standard.columns):
        raise RejectedError("a standard form has equations in nonnegative variables")
    sign = program.sense.sign * standard.sense.sign
    costs = _substituted({j: x.cost for j, x in enumerate(program.columns)}, program.constant, maps)
    theirs = {-1: standard.constant, **{j: x.cost for j, x in enumerate(standard.columns)}}
    if {j: sign * a for j, a in costs.items() if a} != {j: a for j, a in theirs.items() if a}:
        raise RejectedError("the standard form has a different objective")
    stated = {condition for row in rows_of(program) for condition in _stated(row, maps)}
    signs = {_condition({j: Fraction(1)}) for parts in maps.parts if len(parts) == 1 for j in parts}
    if stated != signs | set(_without_slacks(standard, set(used))):
        raise RejectedError("the standard form has different constraints")


def _substituted(coefficients: Mapping[int, Fraction], constant: Fraction, maps: Standard) -> Terms:
    terms = {j: a * sign for k, a in coefficients.items() for j, sign in maps.parts[k].items()}
    return terms | {-1: constant + sum(a * maps.offsets[k] for k, a in coefficients.items())}


def _stated(row: Row, maps: Standard) -> Iterator[Condition]:
    for sign, side in ((1, row.lower), (-1, row.upper)):
        if side is not None:
            terms = _substituted(row.coefficients, -side, maps)
            yield _condition({j: sign * a for j, a in terms.items()})


def _without_slacks(standard: LinearProgram, parts: set[int]) -> Iterator[Condition]:
    rows_with = Counter(j for row in standard.rows for j in row.coefficients)
    for row in standard.rows:
        slacks = [j for j in row.coefficients if j not in parts]
        if len(slacks) > 1 or any(
            rows_with[j] > 1 or abs(row.coefficients[j]) != 1 for j in slacks
        ):
            raise RejectedError("a slack variable must be added to or taken from one row alone")
        terms = {j: a for j, a in row.coefficients.items() if j in parts} | {-1: -rhs_of(row)}
        for scale in [-row.coefficients[j] for j in slacks] or [Fraction(1), Fraction(-1)]:
            yield _condition({j: a / scale for j, a in terms.items()})


def _condition(terms: Terms) -> Condition:
    size = max(map(abs, terms.values()))
    return frozenset((j, a / size) for j, a in terms.items() if a)
