"""The quantities whose signs decide convexity. Functions here have no abs, max or min in them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

from flint import ctx
from sympy import Add, Expr, ImmutableMatrix, Matrix, Mul, S, Symbol, sift

from symopt._algebra.balls import ball
from symopt._algebra.conditions import Condition
from symopt._algebra.matrices.spectrum import spectrum
from symopt._algebra.normal import factored
from symopt._algebra.zero import is_zero, sign
from symopt._model.problem import affine_terms

_MOST_EIGENVALUES = 8


def is_affine(function: Expr, variables: Sequence[Symbol]) -> bool:
    """As it is written."""
    return affine_terms(function, frozenset(variables)) is not None


def occurring(function: Expr, variables: Sequence[Symbol]) -> tuple[Symbol, ...]:
    symbols = function.free_symbols
    return tuple(x for x in variables if x in symbols)


def degree(term: Expr, variables: Sequence[Symbol]) -> int | None:
    """The degree as written; None unless it is a polynomial."""
    if not occurring(term, variables):
        return 0
    if term.is_Symbol:
        return 1
    if term.is_Pow and term.exp.is_Integer and term.exp > 0:
        base = degree(term.base, variables)
        return base and base * int(term.exp)
    degrees = [degree(part, variables) for part in term.args]
    if not isinstance(term, Add | Mul) or None in degrees:
        return None
    return (max if term.is_Add else sum)(found or 0 for found in degrees)


def slope(function: Expr, x: Symbol) -> Expr:
    return Add(*(_term_slope(term, x) for term in Add.make_args(function) if term.has_xfree({x})))


def _term_slope(term: Expr, x: Symbol) -> Expr:
    """The power rule is worth a short cut: a dense quadratic has very many monomials."""
    varying, fixed = sift(Mul.make_args(term), lambda factor: factor.has_xfree({x}), binary=True)
    base, power = varying[0].as_base_exp()
    if len(varying) == 1 and base == x and power.is_Integer:
        return Mul(power, *fixed, x ** (power - 1))
    return term.diff(x)


@lru_cache(maxsize=256)
def second_derivatives(function: Expr, variables: tuple[Symbol, ...]) -> ImmutableMatrix:
    """The Hessian, with its entries as the rules of differentiation leave them."""
    n, slopes = len(variables), [slope(function, x) for x in variables]
    upper = {(i, j): slope(slopes[i], variables[j]) for i in range(n) for j in range(i, n)}
    for place, entry in upper.items():
        if not entry.is_Atom and (plain := factored(entry)).is_number:
            upper[place] = plain
    return ImmutableMatrix(n, n, lambda i, j: upper[min(i, j), max(i, j)])


def constant_eigenvalues(function: Expr, variables: Sequence[Symbol]) -> tuple[Expr, ...] | None:
    """The eigenvalues of the Hessian of a small quadratic, if they can be named."""
    if degree(function, variables) != 2 or len(variables) > _MOST_EIGENVALUES:
        return None
    H = second_derivatives(function, tuple(variables))
    return None if H.free_symbols else spectrum(H).eigenvalues


def is_diagonal(matrix: ImmutableMatrix) -> bool:
    return all(matrix[i, j] == 0 for i, j in combinations(range(matrix.rows), 2))


def principal_rows(size: int) -> Iterator[tuple[int, ...]]:
    for order in range(1, size + 1):
        yield from combinations(range(size), order)


def minor(matrix: ImmutableMatrix, rows: tuple[int, ...]) -> Expr:
    """A principal minor, factored unless it is a single entry."""
    return _cofactor_expansion(matrix, rows, rows)


@lru_cache(maxsize=4096)
def _cofactor_expansion(
    matrix: ImmutableMatrix, rows: tuple[int, ...], columns: tuple[int, ...]
) -> Expr:
    if len(rows) == 1:
        return matrix[rows[0], columns[0]]
    terms = (
        (-1) ** k * entry * _cofactor_expansion(matrix, rows[1:], columns[:k] + columns[k + 1 :])
        for k, j in enumerate(columns)
        if (entry := matrix[rows[0], j]) != 0
    )
    return factored(Add(*terms))


def pivot_conditions(matrix: ImmutableMatrix) -> Iterator[Condition]:
    """Symmetric elimination. The matrix is positive semidefinite where all of these hold.

    A pivot that is divided by must be positive, so each condition is defined given those before.
    """
    rest = matrix.tolist()
    while rest:
        pivot, *others = rest[0]
        line = [S.Zero if is_zero(entry) else entry for entry in others]
        yield Condition(pivot, ">" if any(entry != 0 for entry in line) else ">=")
        rest = [
            [
                factored(entry - a * b / pivot) if a != 0 and b != 0 else entry
                for entry, b in zip(entries[1:], line, strict=True)
            ]
            for entries, a in zip(rest[1:], line, strict=True)
        ]


def characteristic(matrix: ImmutableMatrix, λ: Symbol) -> Expr:
    """det(λI - A), factored."""
    shifted = ImmutableMatrix(λ * Matrix.eye(matrix.rows) - matrix)
    return minor(shifted, tuple(range(matrix.rows)))


def chord_excess(
    function: Expr, first: Mapping[Symbol, Expr], second: Mapping[Symbol, Expr]
) -> Expr:
    """How far the middle of a chord lies above the graph. The function must be defined there."""
    ends = function.xreplace(first) + function.xreplace(second)
    return ends / 2 - function.xreplace(midpoint(first, second))


def chord_side(
    function: Expr, first: Mapping[Symbol, Expr], second: Mapping[Symbol, Expr]
) -> int | None:
    """The sign of that excess. Balls go first, since exact powers can be enormous."""
    for bits in (128, 1024):
        with ctx.workprec(bits):
            points = first, second, midpoint(first, second)
            a, b, c = (ball(function, {x: ball(v) for x, v in point.items()}) for point in points)
            if (excess := a + b - 2 * c) > 0 or excess < 0:
                return 1 if excess > 0 else -1
    return sign(chord_excess(function, first, second))


def midpoint(first: Mapping[Symbol, Expr], second: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    return {x: (first[x] + second[x]) / 2 for x in first}


def fix_a_point(forms: Sequence[Expr], variables: Sequence[Symbol]) -> bool:
    """Whether a segment on which all of these affine forms are constant is a single point."""
    every = (affine_terms(form, frozenset(variables)) or {} for form in forms)
    rows = [[terms.get(x, S.Zero) for x in variables] for terms in every]
    rows = [row for row in rows if all(entry.is_number for entry in row)]
    for j in range(len(variables)):
        if (top := next((row for row in rows if sign(row[j])), None)) is None:
            return False
        rows.remove(top)
        rows = [
            [a - row[j] / top[j] * b for a, b in zip(row, top, strict=True)] if row[j] != 0 else row
            for row in rows
        ]
    return True


def pinned_by_all(each: Sequence[Sequence[Expr]], variables: Sequence[Symbol]) -> list[Expr]:
    """Of several lists of affine forms, forms that each list holds constant."""
    if all(fix_a_point(forms, variables) for forms in each):
        return list(variables)
    return [form for form in each[0] if all(form in forms for forms in each)]


def pinned_through(
    outer: Sequence[Expr],
    inner: Mapping[Symbol, Expr],
    pinned_inside: Mapping[Symbol, Sequence[Expr]],
    variables: Sequence[Symbol],
) -> list[Expr]:
    """The forms that a composition holds constant wherever it is affine, from those of its parts.

    A strictly convex outer function of one argument is strictly monotone, if monotone at all.
    """
    flat = {t for t, function in inner.items() if is_affine(function, variables)}
    forms = [form.xreplace(inner) for form in outer if form.free_symbols <= flat]
    if len(inner) == 1 and fix_a_point(outer, list(inner)):
        forms += [form for each in pinned_inside.values() for form in each]
    return forms


def euler_identity(function: Expr, variables: Sequence[Symbol], power: Expr) -> Condition:
    """What makes a smooth function on a cone homogeneous of that degree."""
    return Condition(power * function - Add(*(x * slope(function, x) for x in variables)), "=")


def pinned_by_norm(
    power: Expr, entries: Sequence[tuple[Expr, Expr]], variables: Sequence[Symbol]
) -> list[Expr]:
    """A p-norm with p > 1 is affine only along rays, and a constant entry rules those out."""
    present = [u for weight, u in entries if sign(weight) == 1]
    if sign(power - 1) != 1 or not any(sign(u) for u in present):
        return []
    return [u for u in present if is_affine(u, variables) and not u.is_number]


def norm_identity(function: Expr, power: Expr, entries: Sequence[tuple[Expr, Expr]]) -> Condition:
    """That function^power is the sum of weight |entry|^power."""
    sizes = (w * (u if power.is_even else abs(u)) ** power for w, u in entries)
    return Condition(function**power - Add(*sizes), "=")
