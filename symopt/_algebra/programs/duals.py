"""The two problems behind the Lagrange dual: minimise L over x, and then maximise that."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, Matrix, S, Symbol

from symopt._algebra.conditions import Condition
from symopt._algebra.matrices.minors import leading_minors
from symopt._algebra.programs.program import Program
from symopt._algebra.zero import sign
from symopt._model.linear import Sense
from symopt._model.problem import Constraint, Problem


@dataclass(frozen=True)
class Dual:
    program: Program

    @cached_property
    def is_quadratic(self) -> bool:
        """Then the dual function is −∞ outside the closure of the set where `conditions` hold."""
        x = self.program.variables
        is_plain = not self.program.domain and all(
            f.is_polynomial(*x) for f in self.program.functions
        )
        return is_plain and all(sympy.total_degree(f, *x) <= 2 for f in self.program.functions)

    @cached_property
    def slopes(self) -> dict[Symbol, Expr]:
        """The slope of L along each direction in which it is linear. If that is zero, the variable
        that goes with the direction may as well be zero."""
        program, x = self.program, self.program.variables
        directions = {v: Matrix([int(v == w) for w in x]) for v in x}
        if self.is_quadratic and not program.parameters:
            stacked = Matrix([row for f in program.functions for row in program.hessian(f)])
            free = [v for j, v in enumerate(x) if j not in stacked.rref()[1]]
            directions = dict(zip(free, stacked.nullspace(), strict=True))
        slopes = {v: sympy.expand(d.dot(program.stationarity)) for v, d in directions.items()}
        bounded = {v for c in program.domain for v in c.expression.free_symbols}
        return {v: slope for v, slope in slopes.items() if not slope.has(*x) and v not in bounded}

    @cached_property
    def variables(self) -> tuple[Symbol, ...]:
        return tuple(x for x in self.program.variables if x not in self.slopes)

    @cached_property
    def rest(self) -> Expr:
        return self.program.lagrangian.xreplace(dict.fromkeys(self.slopes, S.Zero))

    @cached_property
    def hessian(self) -> Matrix:
        return Matrix(Program(self.variables, self.rest).hessian(self.rest))

    @cached_property
    def curvature(self) -> tuple[Constraint, ...]:
        """For a quadratic L: that its Hessian is positive definite, by its leading minors."""
        if not (self.is_quadratic and self.variables):
            return ()
        if self.hessian.is_diagonal():
            minors = list(self.hessian.diagonal())
        else:
            minors = [minor.value for minor in leading_minors(self.hessian)]
        needed = [m for m in minors if not m.is_number or sign(m) != 1]
        return constraints_of([Condition(m.as_content_primitive()[1], ">") for m in needed])

    @cached_property
    def conditions(self) -> tuple[Constraint, ...]:
        signs = [Condition(y) for y in self.program.multipliers[: len(self.program.inequalities)]]
        flat = [Condition(slope, "=") for slope in self.slopes.values() if slope != 0]
        return (*constraints_of(flat), *self.curvature, *constraints_of(signs))

    def inner(self, further: Sequence[Constraint]) -> Problem:
        """With the multipliers as parameters. The slopes need not be zero for this."""
        assumed = [c for c in (*self.conditions, *further) if not c.is_equality]
        return Problem(
            Sense.MINIMIZE,
            self.rest,
            (),
            self.variables,
            parameters=self.program.multipliers + self.program.parameters,
            assumptions=(*assumed, *self.program.assumptions),
        )

    def outer(self, function: Expr, further: Sequence[Constraint], way: int) -> Problem:
        """For the stated objective, which is `way` times the one that is minimised."""
        return Problem(
            Sense.MAXIMIZE if way > 0 else Sense.MINIMIZE,
            way * function,
            (*self.conditions, *further),
            self.program.multipliers,
            parameters=self.program.parameters,
            assumptions=self.program.assumptions,
        )


def constraints_of(conditions: Sequence[Condition]) -> tuple[Constraint, ...]:
    """Those that can be written as constraints: all but `!=`."""
    written = (condition.shown() for condition in dict.fromkeys(conditions))
    return tuple(c for c in written if isinstance(c, Constraint))


def gap_between(primal: Expr, dual: Expr, way: int, is_whole: bool) -> Expr | None:
    """Unless the dual value is for all multipliers, it proves only a gap of zero."""
    gap = way * (primal - dual)
    return S.Zero if sign(gap) == 0 else gap if is_whole else None
