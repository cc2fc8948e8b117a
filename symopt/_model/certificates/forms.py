"""A linear program beside a rewriting of it, so that the two can be compared."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from sympy import Add, ImmutableMatrix

from symopt._model.certificates import Certificate
from symopt._model.linear import LinearProgram
from symopt._model.names import symbol
from symopt._model.numbers import to_sympy
from symopt._model.problem import Problem, SparseProblem


@dataclass(frozen=True)
class Dual(Certificate):
    """Its variables follow the rows of `duality.with_signs_only(problem.linear)`."""

    problem: Problem
    dual: LinearProgram

    def values(self) -> dict[str, object]:
        return {"problem": self.problem, "dual": SparseProblem(self.dual).replace()}


@dataclass(frozen=True)
class Standard(Certificate):
    """Each variable of the problem is its offset plus its parts, which are signed columns.

    Every other column is the slack of one row.
    """

    problem: Problem
    standard: LinearProgram
    offsets: tuple[Fraction, ...]
    parts: tuple[Mapping[int, int], ...]

    def values(self) -> dict[str, object]:
        rows, columns = self.standard.rows, self.standard.columns
        written = (
            Add(to_sympy(offset), *(sign * symbol(columns[j].name) for j, sign in parts.items()))
            for offset, parts in zip(self.offsets, self.parts, strict=True)
        )
        return {
            "problem": self.problem,
            "standard_form": SparseProblem(self.standard).replace(),
            "columns": tuple(column.name for column in columns),
            "A": ImmutableMatrix(
                len(rows),
                len(columns),
                [to_sympy(row.coefficients.get(j, 0)) for row in rows for j in range(len(columns))],
            ),
            "b": tuple(row.lower for row in rows),
            "c": tuple(column.cost for column in columns),
            "constant": self.standard.constant,
            "substitutions": dict(
                zip((x.name for x in self.problem.variables), written, strict=True)
            ),
        }
