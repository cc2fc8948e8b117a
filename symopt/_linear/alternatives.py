"""Farkas' alternative, and its best known case: is a point in the convex hull of others?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd

from sympy import Expr, MatrixBase

from symopt._linear.exact import solve_exactly
from symopt._linear.notation import matrix
from symopt._linear.rows import dot
from symopt._linear.standard_form import ONE, ZERO
from symopt._linear.steps.frame import Conclusion
from symopt._linear.subject import rational
from symopt._linear.tableau import Line
from symopt._model.blocks import Block, Equation, counted, display, say, series
from symopt._model.certificates.polyhedra import Alternative, Combination, Vector
from symopt._model.errors import InputError
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.maths import Combination as Sum
from symopt._model.maths import column, formula, joined, row
from symopt._model.outcomes import Derivation, Status
from symopt._model.steps import Detail, Step
from symopt._runtime.budget import Budget


def alternative(rows: Sequence[Vector], rhs: Vector, budget: Budget) -> tuple[bool, Vector]:
    """True and an x >= 0 with A x = b; or False and a whole y with A^T y >= 0 > b^T y."""
    columns = tuple(Column(f"x{j + 1}", lower=ZERO) for j in range(len(rows[0])))
    equations = tuple(
        Row("", {j: a for j, a in enumerate(entries) if a}, b, b)
        for entries, b in zip(rows, rhs, strict=True)
    )
    answer = solve_exactly(LinearProgram(Sense.MINIMIZE, columns, equations), budget)
    if answer.status is Status.OPTIMAL:
        return True, tuple(answer.values)
    whole = Line.of(answer.multipliers, len(rows)).numerators
    return False, tuple(Fraction(-y, gcd(*whole)) for y in whole)


@dataclass(frozen=True)
class EitherOr(Step):
    """Which side of Farkas' alternative holds."""

    found: Alternative

    def explain(self, detail: Detail) -> Iterator[Block]:
        rows, rhs, vector = self.found.matrix, self.found.rhs, self.found.vector
        yield say("We are given")
        yield display(formula("A = {},  b = {}", matrix(rows), column(rhs)))
        yield say(
            "By Farkas' theorem, either some $x ≥ 0$ has $A x = b$, or some $y$ has $A^T y ≥ 0$ "
            "and $b^T y < 0$. Both together would give $0 ≤ x^T A^T y = b^T y < 0$."
        )
        if self.found.solvable:
            yield say("Phase 1 of the simplex method finds a solution, so the first holds:")
            product = formula("{} {}", matrix(rows), column(vector))
            yield display(Equation(formula("A x"), "=", formula("{} = {}", product, column(rhs))))
            return
        yield say(
            "Phase 1 of the simplex method cannot bring the artificial variables to 0. Its final "
            "multipliers, negated and scaled, are $y = {}$, and the second holds:",
            row(vector),
        )
        products = row(dot(entries, vector) for entries in zip(*rows, strict=True))
        yield display(
            Equation(formula("A^T y"), "=", formula("{} ≥ 0", products)),
            Equation(formula("b^T y"), "=", formula("{} < 0", dot(rhs, vector))),
        )


def farkas(subject: MatrixBase, budget: Budget, rhs: Sequence[Expr]) -> Derivation:
    rows, b = _rows(subject), tuple(rational(value, "each right-hand side") for value in rhs)
    if len(b) != len(rows):
        raise InputError(
            f"the matrix has {counted(len(rows), 'row')}, so --rhs needs as many numbers"
        )
    found = Alternative(rows, b, *alternative(rows, b, budget))
    verdict, name = ("feasible", "x") if found.solvable else ("infeasible", "y")
    has = "has the solution" if found.solvable else "has no solution, as shown by"
    answer = (formula("A x = b,  x ≥ 0  {}", has), formula(f"{name} = {{}}", row(found.vector)))
    values = {"matrix": rows, "rhs": b, "verdict": verdict, name: found.vector}
    return Derivation("Farkas' alternative", (EitherOr(found), Conclusion(answer)), values, found)


@dataclass(frozen=True)
class HullTest(Step):
    """Weights that make the point, or a half-space that holds the others and not it."""

    found: Combination

    def explain(self, detail: Detail) -> Iterator[Block]:
        points, point, vector = self.found.points, self.found.point, self.found.vector
        named = (formula("v^{} = {}", k, row(other)) for k, other in enumerate(points, 1))
        yield say(
            "We ask whether $p = {}$ lies in the convex hull of {}.", row(point), series(named)
        )
        yield say(
            "It does if there are weights $λ_k ≥ 0$ that sum to 1 and combine these points into "
            "$p$. Those conditions are linear, so phase 1 of the simplex method decides them."
        )
        if self.found.inside:
            terms = Sum(tuple(zip(vector, map(row, points), strict=True)))
            yield say("It finds $λ = {}$:", row(vector))
            yield display(Equation(row(point), "=", terms))
            return
        heights = [dot(other, vector) for other in points]
        yield say(
            "There are none, and its multipliers give $a = {}$. At the given points $a^T v$ takes "
            "the values {}, so $a^T v ≤ {}$ throughout their hull. But $a^T p = {}$.",
            row(vector),
            joined(heights) if len(heights) == 1 else series(heights),
            max(heights),
            dot(point, vector),
        )


def convex_combination(subject: MatrixBase, budget: Budget, point: Sequence[Expr]) -> Derivation:
    """The rows of the subject are the given points."""
    points, p = _rows(subject), tuple(rational(value, "each coordinate") for value in point)
    if len(p) != len(points[0]):
        size = counted(len(points[0]), "coordinate")
        raise InputError(f"each row of the matrix is a point with {size}, so --point needs as many")
    equations = [*zip(*points, strict=True), (ONE,) * len(points)]
    inside, vector = alternative(equations, (*p, ONE), budget)
    found = Combination(points, p, inside, vector if inside else tuple(-y for y in vector[:-1]))
    verdict, name = ("inside", "weights") if inside else ("outside", "normal")
    answer = Conclusion((f"The point is {'in' if inside else 'outside'} the convex hull.",))
    values = {"points": points, "point": p, "verdict": verdict, name: found.vector}
    return Derivation(
        "Is the point a convex combination?", (HullTest(found), answer), values, found
    )


def _rows(subject: MatrixBase) -> tuple[Vector, ...]:
    if 0 in subject.shape:
        raise InputError("the matrix is empty")
    rows = subject.tolist()
    return tuple(tuple(rational(a, "each entry of the matrix") for a in row) for row in rows)
