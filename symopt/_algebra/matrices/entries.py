"""Arithmetic on entries, which may be rational, irrational or symbolic."""

import random
from collections.abc import Iterable

import sympy
from sympy import Expr, ImmutableMatrix, MatrixBase, Pow, S

from symopt._algebra.normal import expanded, factored
from symopt._algebra.zero import is_zero, sign


def tidy(entry: Expr) -> Expr:
    """The same value in lowest terms, so that entries do not swell. A proved zero becomes 0.

    >>> tidy(1 / (1 + sympy.sqrt(2)))
    -1 + sqrt(2)
    """
    if entry.is_Atom:
        return entry
    if vanishes(entry):
        return S.Zero
    plain = expanded(entry)
    is_algebraic = entry.is_number and not entry.has(sympy.Function, sympy.NumberSymbol)
    if is_algebraic and _has_only_square_roots(entry):
        return sympy.expand(sympy.radsimp(plain))
    if not sympy.denom(plain).is_Rational:
        plain = factored(entry)
    if entry.has(sympy.cos, sympy.tan, sympy.Abs) or _has_roots(entry):  # those get rewritten
        return min(plain, entry, key=sympy.count_ops)
    return plain


def rebuilt(expression: Expr) -> Expr:
    """As sympy would build it: factoring leaves shapes, like 2*(x + 1), that saving would lose."""
    if expression.is_Atom or isinstance(expression, sympy.CRootOf):
        return expression
    return expression.func(*map(rebuilt, expression.args))


def shortest(entry: Expr) -> Expr:
    """The entry or its factored form."""
    return (
        min(entry, rebuilt(factored(entry)), key=sympy.count_ops) if entry.free_symbols else entry
    )


def _has_only_square_roots(entry: Expr) -> bool:
    return all((2 * power.exp).is_Integer for power in entry.atoms(Pow))


def _has_roots(entry: Expr) -> bool:
    return any(not power.exp.is_Integer for power in entry.atoms(Pow))


def tidied(matrix: MatrixBase) -> ImmutableMatrix:
    return ImmutableMatrix(matrix.applyfunc(tidy))


def is_rational(matrix: MatrixBase) -> bool:
    return all(entry.is_Rational for entry in matrix)


def has_full_rank_somewhere(matrix: MatrixBase) -> bool:
    """A quick proof of full rank for general values of the symbols: one rational sample."""
    draw = random.Random(0)
    symbols = sorted(matrix.free_symbols, key=str)
    sample = matrix.xreplace({x: sympy.Integer(draw.randint(2, 999)) for x in symbols})
    return is_rational(sample) and bool(sample.to_DM().rank() == min(matrix.shape))


def vanishes(entry: Expr) -> bool:
    """Whether the entry is proved to be zero, whatever values its symbols take."""
    return is_zero(entry) is True


def entry_sign(entry: Expr) -> int | None:
    """-1, 0 or 1 if the entry is proved to have that sign whatever values its symbols take."""
    if entry.is_number:
        return sign(entry)
    from symopt._algebra.signs.domain import Domain
    from symopt._algebra.signs.proof import Effort

    return Domain().sign(entry, Effort.ALGEBRA)


def doubtful_factors(entry: Expr) -> tuple[Expr, ...]:
    """The entry is not zero if none of these is. Factors that are never zero are left out.

    >>> a = sympy.Symbol("a", real=True)
    >>> doubtful_factors(3 * (a**4 - 1) / a)
    (a - 1, a + 1)
    """
    if entry.is_number:
        return () if is_zero(entry) is False else (entry,)
    factors = sympy.Mul.make_args(factored(entry))
    bases = {f.base if f.is_Pow else f for f in factors if not (f.is_Pow and f.exp.is_negative)}
    return tuple(sorted((b for b in bases if not entry_sign(b)), key=sympy.default_sort_key))


def is_symmetric(matrix: MatrixBase) -> bool:
    return matrix.is_square and all(map(vanishes, matrix - matrix.T))


def quadratic_form(matrix: MatrixBase, vector: MatrixBase) -> Expr:
    """The number v^T A v."""
    return tidy((vector.T * matrix * vector)[0])


def primitive(vector: Iterable[Expr]) -> ImmutableMatrix:
    """A multiple of the vector without rational denominators or a common whole factor.

    >>> list(primitive([S.Half, S(-3) / 4]))
    [2, -3]
    """
    entries = list(vector)
    contents = [entry.as_content_primitive()[0] for entry in entries if entry != 0]
    scale = sympy.gcd_list(contents) if contents else S.One
    return ImmutableMatrix([tidy(entry / scale) for entry in entries])
