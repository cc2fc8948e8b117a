"""Arithmetic on numbers, expressions and matrices, with errors that point at the input."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import sympy
from sympy import Add, Expr, ImmutableMatrix, Mul, S

from symopt._model.errors import InputError
from symopt._model.numbers import LARGEST_POWER_BITS, checked_power
from symopt._read.text import Text

Value: TypeAlias = Expr | ImmutableMatrix

_LARGEST_MATRIX_POWER = 64
ELEMENTARY: dict[str, Callable[[Expr], Expr]] = {
    name: getattr(sympy, name)
    for name in (
        *("log", "sqrt", "cbrt", "floor", "ceiling", "sin", "cos", "tan", "cot", "sec", "csc"),
        *("asin", "acos", "atan", "sinh", "cosh", "tanh"),
    )
} | {
    "abs": sympy.Abs,
    "exp": lambda x: exponential(x),
    "log10": lambda x: sympy.log(x) / sympy.log(10),
    "log2": lambda x: sympy.log(x) / sympy.log(2),
}


class AbstractError(InputError):
    """The formula is a general form, whose functions, ranges or data are not given."""


def is_matrix(value: Value) -> bool:
    return isinstance(value, ImmutableMatrix)


def is_vector(value: Value) -> bool:
    return is_matrix(value) and 1 in value.shape


def entries(value: Value) -> list[Expr]:
    return list(value) if is_matrix(value) else [value]


def collapsed(value: Value) -> Value:
    """A 1 by 1 matrix is its entry."""
    return value[0] if is_matrix(value) and value.shape == (1, 1) else value


def size_of(value: Value) -> str:
    return "{} by {}".format(*value.shape) if is_matrix(value) else "a number"


def alike(left: Value, right: Value, text: Text) -> tuple[Value, Value]:
    """Both in one shape, for comparison entry by entry: a number stands for a matrix full of it,
    and a row may stand for a column."""
    left, right = collapsed(left), collapsed(right)
    if not is_matrix(left):
        return (right.applyfunc(lambda _: left) if is_matrix(right) else left), right
    if not is_matrix(right):
        return left, left.applyfunc(lambda _: right)
    if left.shape == right.shape:
        return left, right
    if is_vector(left) and left.shape == right.T.shape:
        return left, right.T
    raise text.error(f"the sizes do not match: {size_of(left)} and {size_of(right)}")


def add(terms: Sequence[Value], text: Text) -> Value:
    terms = [collapsed(term) for term in terms]
    if not any(map(is_matrix, terms)):
        return Add(*terms)
    if not all(is_matrix(term) or term == 0 for term in terms):
        raise text.error("a number cannot be added to a matrix or a vector")
    total = terms[0]
    for term in terms[1:]:
        left, right = alike(total, term, text)
        total = left + right
    return total


def multiply(left: ImmutableMatrix, right: ImmutableMatrix, text: Text) -> Value:
    """The product of two matrices. A vector is turned if only then do the sizes fit."""
    lefts = (left, left.T) if is_vector(left) else (left,)
    rights = (right, right.T) if is_vector(right) else (right,)
    if left.cols == right.rows:
        return collapsed(left * right)
    for first in lefts:
        for second in rights:
            if first.cols == second.rows > 1:
                return collapsed(first * second)
    raise text.error(f"the sizes do not match: {size_of(left)} times {size_of(right)}")


def exponential(exponent: Expr) -> Expr:
    """exp, which sympy turns into a power when it sees a multiple of a logarithm."""
    for term in Add.make_args(exponent):
        coefficient, rest = term.as_coeff_Mul()
        for logarithm in rest.atoms(sympy.log):
            checked_power(logarithm.args[0], coefficient)
    return sympy.exp(exponent)


def power(base: Value, exponent: Value, text: Text) -> Value:
    base, exponent = collapsed(base), collapsed(exponent)
    if is_matrix(exponent):
        raise text.error("an exponent cannot be a matrix")
    if is_matrix(base):
        if not (base.is_square and exponent.is_Integer and abs(exponent) <= _LARGEST_MATRIX_POWER):
            raise text.error("only a square matrix has powers, and only small whole ones")
        if exponent < 0 and base.det() == 0:
            raise text.error("this matrix has no inverse")
        result = base**exponent
        check_size(result, text)
        return result
    if base.is_Rational and base < 0 and exponent.is_Rational and exponent.q % 2:
        return (-1) ** exponent.p * power(-base, exponent, text)
    try:
        return exponential(exponent) if base is S.Exp1 else checked_power(base, exponent)
    except InputError as error:
        raise text.error(error.message) from None


def check_size(value: Value, text: Text) -> None:
    for entry in entries(value):
        number = entry.as_coeff_Mul()[0]
        if (
            number.is_Rational
            and max(abs(number.p), number.q).bit_length() > LARGEST_POWER_BITS * 4
        ):
            raise text.error("this number is too large to work with exactly")


def product(factors: Sequence[Expr], text: Text) -> Expr:
    bits = sum(max(abs(f.p), f.q).bit_length() for f in factors if f.is_Rational)
    if bits > LARGEST_POWER_BITS * 4:
        raise text.error("this number is too large to work with exactly")
    return Mul(*factors)


def norm(value: Value, order: Expr, text: Text) -> Expr:
    if is_matrix(value) and not is_vector(value):
        raise text.error("norms of matrices are not read", "Write the norm out.")
    sizes = [sympy.Abs(entry) for entry in entries(value)]
    if order is S.Infinity:
        return sympy.Max(*sizes)
    if not (order.is_Rational and order >= 1):
        raise text.error("the order of a norm is a number, at least 1")
    return power(Add(*(power(size, order, text) for size in sizes)), 1 / order, text)


def of_matrix(function: str, value: Value, text: Text) -> Value:
    """det, trace or diag."""
    if function == "diag" and is_vector(value):
        return ImmutableMatrix(sympy.diag(*value))
    if not (is_matrix(value) and value.is_square):
        raise text.error(f"{function} takes a square matrix")
    if function == "diag":
        return ImmutableMatrix(value.diagonal().T)
    return value.det() if function == "det" else value.trace()


def grid(rows: Sequence[Sequence[Value]], text: Text) -> ImmutableMatrix:
    """A matrix from its entries or its blocks."""
    if not any(is_matrix(cell) for row in rows for cell in row):
        if len({len(row) for row in rows}) != 1:
            raise text.error("the rows of this matrix differ in length" if rows else "it is empty")
        return ImmutableMatrix(rows)
    blocks = [
        [cell if is_matrix(cell) else ImmutableMatrix([cell]) for cell in row] for row in rows
    ]
    try:
        return ImmutableMatrix.vstack(*(ImmutableMatrix.hstack(*row) for row in blocks))
    except sympy.ShapeError:
        raise text.error("the blocks of this matrix do not fit together") from None
