"""How a derivation opens and closes, and what it asks of its operands."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sympy import Expr, ImmutableMatrix, MatrixBase

from symopt._algebra.conditions import defined_where
from symopt._algebra.zero import holds_at
from symopt._model.blocks import Block, Boxed, Sentence, display, say, series
from symopt._model.errors import InputError
from symopt._model.maths import Maths, formula, joined
from symopt._model.steps import Detail, Step


@dataclass(frozen=True)
class Given(Step):
    """The task, and its operands as they were read."""

    task: Sentence
    operands: tuple[tuple[Maths, Maths], ...]  # each after its name

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield self.task
        stated = [formula("{} = {}", name, value) for name, value in self.operands]
        columns = sum(value.cols for _, value in self.operands if isinstance(value, MatrixBase))
        yield display(*stated) if columns > 8 else display(joined(stated, ",    "))


@dataclass(frozen=True)
class Answer(Step):
    lines: tuple[Maths, ...]

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield Boxed(self.lines)


def given(task: str, operands: Mapping[Expr, Maths]) -> Given:
    """The task is a template of `say`, whose holes take the operands' names."""
    return Given(say(task, *operands), tuple(operands.items()))


def answer(*lines: Maths, nonzero: tuple[Expr, ...] = ()) -> Answer:
    """The boxed lines, with the proviso on which they rest."""
    proviso = formula('"provided"  {}', joined(map(is_not_zero, nonzero), ",  "))
    return Answer((*lines, proviso) if nonzero else lines)


def is_not_zero(expression: Expr) -> Maths:
    """`a ≠ 2` rather than `a - 2 ≠ 0`."""
    constant, rest = expression.as_coeff_Add()
    if rest.could_extract_minus_sign():
        constant, rest = -constant, -rest
    scale, term = rest.as_coeff_Mul()
    return formula("{} ≠ {}", term, -constant / scale)


def are_not_zero(expressions: tuple[Expr, ...]) -> Sentence:
    return series(map(is_not_zero, expressions))


def size(matrix: MatrixBase) -> str:
    return f"{matrix.rows} by {matrix.cols}"


def require_real(*matrices: MatrixBase) -> None:
    for matrix in matrices:
        if not (matrix.rows and matrix.cols):
            raise InputError("the matrix has no entries")
        for position, entry in enumerate(matrix):
            fixed = [c for c in defined_where(entry) if c.expression.is_number]
            if holds_at(fixed, {}) is not True:
                i, j = divmod(position, matrix.cols)
                raise InputError(f"the entry in row {i + 1}, column {j + 1} is not a real number")


def require_square(matrix: MatrixBase, what: str) -> None:
    require_real(matrix)
    if not matrix.is_square:
        raise InputError(f"only a square matrix has {what}, and this one is {size(matrix)}")


def as_column(vector: MatrixBase, length: int | None = None) -> ImmutableMatrix:
    """A row or a column, as a column."""
    require_real(vector)
    if 1 not in vector.shape:
        raise InputError(f"a vector is needed, not a {size(vector)} matrix", hint="Type [1, 2, 3].")
    if length is not None and len(vector) != length:
        raise InputError(f"the vector has {len(vector)} entries, but {length} are needed")
    return ImmutableMatrix(list(vector))
