"""An optimization problem as its author stated it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from sympy import Add, Basic, Expr, Mul, S, Symbol

from symopt._model.display import Displayed
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.names import symbol
from symopt._model.numbers import to_fraction, to_sympy

if TYPE_CHECKING:
    from symopt._model.blocks import Document

Relation: TypeAlias = Literal["<=", ">=", "=", "<", ">"]
ProblemClass: TypeAlias = Literal["LP", "MILP", "NLP", "MINLP"]


@dataclass(frozen=True)
class Constraint:
    """`lhs relation rhs`. A chain such as 0 <= x <= 4 is two constraints."""

    lhs: Expr
    relation: Relation
    rhs: Expr
    name: str = ""
    penalty: Expr | None = None  # makes it soft: the cost of each unit by which it is broken

    @property
    def is_equality(self) -> bool:
        return self.relation == "="

    @property
    def is_strict(self) -> bool:
        return self.relation in ("<", ">")

    @property
    def function(self) -> Expr:
        """The course's g of g <= 0 (g < 0 if strict), or its h of h = 0."""
        return self.rhs - self.lhs if self.relation in (">=", ">") else self.lhs - self.rhs

    @property
    def sign(self) -> tuple[Symbol, int] | None:
        """(x, 1) for a plain x >= 0 and (x, -1) for x <= 0; None for any other constraint."""
        if self.is_equality or self.is_strict or self.penalty is not None:
            return None
        direction = 1 if self.relation == ">=" else -1
        if self.lhs.is_Symbol and self.rhs == 0:
            return self.lhs, direction
        return (self.rhs, -direction) if self.rhs.is_Symbol and self.lhs == 0 else None


@dataclass(frozen=True)
class Objective:
    sense: Sense
    expression: Expr
    name: str = ""


@dataclass(frozen=True)
class Alternative:
    """One choice of a disjunction. Its name is a binary variable of the problem, 1 when chosen."""

    name: str
    constraints: tuple[Constraint, ...]


@dataclass(frozen=True)
class Disjunction:
    """Exactly one alternative is chosen, and its constraints hold. The others' may hold too."""

    alternatives: tuple[Alternative, ...]
    name: str = ""


@dataclass(frozen=True)
class Logic:
    """A proposition about binary variables, which appear by name and are true when 1."""

    operator: Literal["and", "or", "not", "implies", "iff", "exactly one", "at most one"]
    operands: "tuple[Logic | str, ...]"


@dataclass(frozen=True, repr=False)
class Problem(Displayed):
    """Variables are free unless a constraint bounds them. A point is feasible only where the
    objective and every constraint are defined as real numbers."""

    sense: Sense
    objective: Expr
    constraints: tuple[Constraint, ...]
    variables: tuple[Symbol, ...]  # in the order in which everything is shown
    integers: tuple[Symbol, ...] = ()  # the binaries too
    binaries: tuple[Symbol, ...] = ()
    parameters: tuple[Symbol, ...] = ()  # symbols that are given, not chosen
    assumptions: tuple[Constraint, ...] = ()  # on the parameters
    further_objectives: tuple[Objective, ...] = ()
    disjunctions: tuple[Disjunction, ...] = ()
    logic: tuple[Logic, ...] = ()
    objective_name: str = field(default="", compare=False)  # the z of "max z = ..."
    title: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)  # choices made in reading it

    @staticmethod
    def minimize(
        objective: Expr | float,
        subject_to: Iterable[Basic] = (),
        *,
        integer: Iterable[Symbol] = (),
        binary: Iterable[Symbol] = (),
        parameters: Iterable[Symbol] = (),
    ) -> "Problem":
        """A problem of sympy expressions. Write an equality as `sympy.Eq(lhs, rhs)`.

        What a symbol is assumed to be (nonnegative, integer) becomes a constraint.
        """
        from symopt._model.adoption import adopt_problem

        return adopt_problem(Sense.MINIMIZE, objective, subject_to, integer, binary, parameters)

    @staticmethod
    def maximize(
        objective: Expr | float,
        subject_to: Iterable[Basic] = (),
        *,
        integer: Iterable[Symbol] = (),
        binary: Iterable[Symbol] = (),
        parameters: Iterable[Symbol] = (),
    ) -> "Problem":
        """Like `minimize`."""
        from symopt._model.adoption import adopt_problem

        return adopt_problem(Sense.MAXIMIZE, objective, subject_to, integer, binary, parameters)

    @staticmethod
    def from_arrays(
        c: Any,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = (0, None),
        integrality: Any = None,
        *,
        floats: Literal["decimal", "binary"] = "decimal",
    ) -> "Problem":
        """The problem that `scipy.optimize.linprog` solves, in the variables x1, x2, ...

        A float stands for the shortest decimal that rounds to it, so 0.1 is 1/10. With
        `floats="binary"` it stands for its exact binary value.
        """
        from symopt._model.arrays import linear_program

        rows = (A_ub, b_ub), (A_eq, b_eq)
        return SparseProblem(linear_program(c, *rows, bounds, integrality, floats))

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some fields changed."""
        return Problem(**{f.name: getattr(self, f.name) for f in fields(self)} | changes)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        first = Objective(self.sense, self.objective, self.objective_name)
        return (first, *self.further_objectives)

    @property
    def is_plain(self) -> bool:
        """One objective and hard constraints: no disjunction, logic or penalty."""
        soft = any(constraint.penalty is not None for constraint in self.constraints)
        return not (soft or self.further_objectives or self.disjunctions or self.logic)

    def every_constraint(self) -> Iterator[Constraint]:
        """The constraints, and then those inside disjunctions."""
        yield from self.constraints
        for disjunction in self.disjunctions:
            for alternative in disjunction.alternatives:
                yield from alternative.constraints

    @cached_property
    def classification(self) -> ProblemClass:
        functions = [objective.expression for objective in self.objectives]
        functions += [constraint.function for constraint in self.every_constraint()]
        variables = frozenset(self.variables)
        if all(affine_terms(function, variables) is not None for function in functions):
            return "MILP" if self.integers else "LP"
        return "MINLP" if self.integers else "NLP"

    @property
    def counts(self) -> tuple[int, int, int]:
        """The numbers of variables, equalities and inequalities."""
        equalities = sum(constraint.is_equality for constraint in self.constraints)
        return len(self.variables), equalities, len(self.constraints) - equalities

    @property
    def degrees_of_freedom(self) -> int:
        """Variables less equalities, counted as the course does: whether independent or not."""
        variables, equalities, _ = self.counts
        return variables - equalities

    @cached_property
    def linear(self) -> LinearProgram | None:
        """The problem as sparse data, if it is plain, affine, rational and has nothing strict.

        Sign constraints and `binary` become bounds of columns. Every other constraint becomes one
        row, in order, with its variables on the left. Certificates refer to these rows.
        """
        if not self.is_plain or any(constraint.is_strict for constraint in self.constraints):
            return None
        positions = {variable: j for j, variable in enumerate(self.variables)}
        rows, signs = [], set()
        for constraint in self.constraints:
            if (sign := constraint.sign) and sign[0] in positions:
                signs.add(sign)
            elif row := _row(constraint, positions):
                rows.append(row)
            else:
                return None
        if (objective := _rational_terms(self.objective, positions)) is None:
            return None
        costs, constant = objective
        integers, binaries, zero = set(self.integers), set(self.binaries), Fraction(0)
        columns = tuple(
            Column(
                x.name,
                costs.get(j, zero),
                zero if (x, 1) in signs or x in binaries else None,
                zero if (x, -1) in signs else Fraction(1) if x in binaries else None,
                x in integers,
            )
            for x, j in positions.items()
        )
        return LinearProgram(self.sense, columns, tuple(rows), constant)

    def _document(self) -> "Document":
        from symopt._model.blocks import Document, Statement

        return Document((Statement(self),), order=self.variables)

    def __repr__(self) -> str:
        variables, equalities, inequalities = self.counts
        size = f"{variables} variables, {equalities + inequalities} constraints"
        return f"<Problem: {self.classification}, {size}>"


class SparseProblem(Problem):
    """A problem that arrived as sparse data. Its expressions are built only if someone asks."""

    linear: LinearProgram

    def __init__(self, linear: LinearProgram, title: str = "", notes: tuple[str, ...] = ()) -> None:
        vars(self).update(linear=linear, sense=linear.sense, title=title, notes=notes)

    @cached_property
    def variables(self) -> tuple[Symbol, ...]:
        return tuple(symbol(column.name) for column in self.linear.columns)

    @cached_property
    def integers(self) -> tuple[Symbol, ...]:
        return tuple(symbol(column.name) for column in self.linear.columns if column.integer)

    @cached_property
    def objective(self) -> Expr:
        costs = {j: column.cost for j, column in enumerate(self.linear.columns)}
        return self._combination(costs) + to_sympy(self.linear.constant)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        found: list[Constraint] = []
        for row in self.linear.rows:
            found += _sides(self._combination(row.coefficients), row.lower, row.upper, row.name)
        for x, column in zip(self.variables, self.linear.columns, strict=True):
            found += _sides(x, column.lower, column.upper, "")
        return tuple(found)

    @property
    def is_plain(self) -> bool:
        return True

    @cached_property
    def classification(self) -> ProblemClass:
        return "MILP" if self.linear.has_integers else "LP"

    @property
    def counts(self) -> tuple[int, int, int]:
        parts: list[Row | Column] = [*self.linear.rows, *self.linear.columns]
        equalities = sum(part.lower is not None and part.lower == part.upper for part in parts)
        sides = sum((part.lower is not None) + (part.upper is not None) for part in parts)
        return len(self.linear.columns), equalities, sides - 2 * equalities

    def _combination(self, coefficients: Mapping[int, Fraction]) -> Expr:
        return Add(*(to_sympy(a) * self.variables[j] for j, a in coefficients.items()))


def affine_terms(
    expression: Expr, variables: frozenset[Symbol] | Mapping[Symbol, int]
) -> dict[Expr, Expr] | None:
    """The coefficient of each variable, with the constant under the key 1; None unless affine.

    Nothing is expanded, so the time is linear in the size of the expression.

    >>> x, y = symbol("x"), symbol("y")
    >>> affine_terms(3 * (x + 2) - y, frozenset({x, y})) == {x: 3, y: -1, 1: 6}
    True
    """
    terms: dict[Expr, Expr] = {}
    pending = [(S.One, expression)]
    while pending:
        factor, part = pending.pop()
        if part in variables:
            terms[part] = terms.get(part, S.Zero) + factor
        elif part.is_Add:
            pending += [(factor, term) for term in part.args]
        else:
            factors = Mul.make_args(part)
            varying = [f for f in factors if any(x in variables for x in f.free_symbols)]
            if not varying:
                terms[S.One] = terms.get(S.One, S.Zero) + factor * part
            elif len(varying) == 1 and part.is_Mul:
                pending.append((Mul(factor, *(f for f in factors if f != varying[0])), varying[0]))
            else:
                return None
    return {key: coefficient for key, coefficient in terms.items() if coefficient != 0}


def _rational_terms(
    expression: Expr, positions: Mapping[Symbol, int]
) -> tuple[dict[int, Fraction], Fraction] | None:
    """The coefficients by position and the constant, if the expression is affine and rational."""
    if (terms := affine_terms(expression, positions)) is None:
        return None
    rational = {key: a for key, value in terms.items() if (a := to_fraction(value)) is not None}
    if len(rational) < len(terms):
        return None
    constant = rational.pop(S.One, Fraction(0))
    return dict(sorted((positions[x], a) for x, a in rational.items())), constant


def _row(constraint: Constraint, positions: Mapping[Symbol, int]) -> Row | None:
    lhs, rhs = constraint.lhs, constraint.rhs
    at_most, at_least = constraint.relation != ">=", constraint.relation != "<="
    if lhs.is_number:  # 1 <= x is the row x >= 1
        lhs, rhs, at_most, at_least = rhs, lhs, at_least, at_most
    if (terms := _rational_terms(lhs - rhs, positions)) is None:
        return None
    coefficients, constant = terms
    lower, upper = -constant if at_least else None, -constant if at_most else None
    return Row(constraint.name, coefficients, lower, upper)


def _sides(
    expression: Expr, lower: Fraction | None, upper: Fraction | None, name: str
) -> Iterator[Constraint]:
    if lower is not None:
        yield Constraint(expression, "=" if lower == upper else ">=", to_sympy(lower), name)
    if upper is not None and lower != upper:
        yield Constraint(expression, "<=", to_sympy(upper), name)
