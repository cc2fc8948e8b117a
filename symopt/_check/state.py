"""What the judges remember of the exercise in hand."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

from sympy import Expr, ImmutableMatrix, S, Symbol

from symopt._check.maths.forms import Form
from symopt._check.maths.programs import Limit, Optimum, Program
from symopt._check.maths.systems import System
from symopt._check.maths.tableaux import Goal, Line, Tableau
from symopt._check.names import Function
from symopt._check.script import Extent, Sentence
from symopt._model.problem import Constraint, Problem
from symopt._read.tree import Node
from symopt._runtime.budget import Budget

T = TypeVar("T")


class Both(NamedTuple, Generic[T]):
    """Something as it truly is, and as the author has it after any mistakes."""

    true: T
    own: T


@dataclass
class Steps:
    """Equations being solved. Each system holds the equations of the one before it."""

    standing: System = field(default_factory=System)  # the given equations
    case: System = field(default_factory=System)  # and what is supposed for now
    current: System = field(default_factory=System)  # and the roots picked so far
    own: System | None = None  # after a mistake, what the author goes on from
    own_standing: System | None = None
    seen: list[tuple[Expr, bool]] = field(default_factory=list)  # and whether each is sound
    assigned: set[Symbol] = field(default_factory=set)  # since the last choice of a root
    roots: list[tuple[Expr, Expr]] = field(default_factory=list)  # as written, with allowances
    drift: Expr = S.Zero  # what earlier rounding may have cost
    opening: Sentence | None = None  # the sentence that sets out the case
    is_adjacent: bool = False  # whether the last thing read was an equation
    at_end: dict[str, Callable[[], None]] = field(default_factory=dict)  # judgements that must wait
    mistakes: int | None = None  # how many the exercise had when the first equation was given
    has_step: bool = False  # whether the last equation followed from the others
    has_case: bool = False
    is_void: bool = False  # the case has no solution, or a formula in it went unread
    inequality: Both[Constraint] | None = None  # the last one in a single unknown


@dataclass
class Rivals:
    """The meanings that a name is given in a list of questions, before any is answered."""

    meanings: list[Function | ImmutableMatrix]
    judged: int  # `Desk.judged` when they were given
    is_chosen: bool = False  # whether the work has shown which one it is about


@dataclass
class Subproblem:
    """A solved node of a branch-and-bound tree."""

    bounds: tuple[Limit, ...]
    point: dict[str, Fraction]
    value: Fraction
    is_misjudged: bool = False  # its author has another value for it


@dataclass(eq=False)
class LinearWork:
    """A linear or integer program, and how far its author has got with it."""

    stated: Program  # as it was first posed
    program: Both[Program]  # after any change of variables, with its slacks and cuts
    earlier: list[Program] = field(default_factory=list)  # before each cut or branch was added
    equations: list[Form] = field(default_factory=list)  # the author's last rows
    goals: list[Goal] = field(default_factory=list)  # the author's last objective rows
    convention: Goal | None = None  # of the last objective row
    has_corner: bool = False  # whether a value in the corner has shown its sign
    costs: Line | None = None  # the objective row that pivots are chosen by
    tableaux: list[Both[Tableau]] = field(default_factory=list)
    drift: Fraction = Fraction(0)
    entering: str = ""
    waiting: Sentence | None = None  # it names a pivot in a tableau that is still to be shown
    is_ahead: bool = False  # the words have gone past the last tableau
    named_in: Sentence | None = None  # where the entering variable was named
    told_in: Sentence | None = None  # the last words on the pivot row
    leaving: str = ""
    has_false_ratio: bool = False  # in the ratio test for the last tableau
    rule: int | None = None  # the sign of an entry worth a pivot, in the tableau before the last
    untouched_at: int | None = None  # `Desk.judged` when it was posed, until an item begins
    implied: set[str] = field(default_factory=set)  # such as c_B, which the author has not given
    basis: tuple[str, ...] = ()  # given as a set, with no tableau
    worked_out: set[str] = field(default_factory=set)  # for that basis
    source_row: Both[Form] | None = None
    cuts: list[Both[Limit]] = field(default_factory=list)
    bounds: list[Limit] = field(default_factory=list)  # of every branch so far
    new_bounds: list[Limit] = field(default_factory=list)  # of the node about to be solved
    stray_bound: Extent = (0, 0)  # of the last one that splits no fractional value
    bounds_sentence: Sentence | None = None
    nodes: list[Subproblem] = field(default_factory=list)
    point: tuple[dict[str, Fraction], dict[str, Fraction]] | None = (
        None  # the last, and its rounding
    )
    is_posed: bool = True  # or known only from a tableau
    is_current: bool = True  # no heading has come since it was last worked on
    has_gaps: bool = False  # it is known only from a tableau with blank cells
    is_partial: bool = False  # it may have constraints that were not read
    optima: dict[str, Optimum] = field(default_factory=dict)  # that have been worked out
    has_optimum: bool = False  # whether its author has named a point that is optimal
    has_value: bool = False  # or the optimal value
    has_signs: bool = True  # or they are left unsaid, and taken to be plus
    is_turned: bool = False  # max has become min, so the value may have either sign
    is_varied: bool = False  # the author is changing the data on purpose

    @classmethod
    def of(cls, program: Program) -> "LinearWork":
        return cls(program, Both(program, program))

    def solve(self, program: Program, budget: Budget) -> Optimum:
        if (key := repr(program)) not in self.optima:
            self.optima[key] = program.optimum(budget)
        return self.optima[key]

    @property
    def tableau(self) -> Tableau | None:
        """The last one, as written."""
        return self.tableaux[-1].own if self.tableaux else None


@dataclass
class Lagrange:
    """The KKT conditions in the author's own multipliers."""

    extent: Extent  # of the Lagrangian
    conditions: Both[list[Expr]]
    signs: dict[Symbol, int]  # that each inequality's multiplier must have
    has_multipliers: bool = True  # or there are no constraints, and the gradient is to be zero
    stated: set[int] = field(default_factory=set)  # the conditions that have been written out


@dataclass
class Exercise:
    words: str = ""  # the latest of its prose
    mistake: int | None = None  # the line of its latest mistake
    mistakes: int = 0
    blamed: dict[tuple[str | None, str], int] = field(default_factory=dict)  # the line of each
    fresh: set[str] = field(default_factory=set)  # the names that it defines
    recent: set[str] = field(default_factory=set)  # those since the last item or heading
    changed: set[str] = field(default_factory=set)  # matrices given anew within one item
    rounded: set[str] = field(default_factory=set)  # those whose entries are rounded decimals
    worked_out: set[Node] = field(default_factory=set)  # such as B^-1, since its names last changed
    function: str = ""  # the one under discussion
    matrices: list[Both[ImmutableMatrix]] = field(default_factory=list)  # the square ones
    matrix_age: int = 0  # sentences since the last of them
    judged_matrices: int = 0  # how many there were at the last verdict
    polynomial: Expr | None = None  # the author's characteristic polynomial
    earlier_polynomial: Expr | None = None  # as it was before the statement in hand
    eigenvalue: Expr | None = None  # the one last named alone
    eigenvalue_sentence: Sentence | None = None
    false_eigenvalues: list[Expr] = field(default_factory=list)
    row_above: Both[Expr] | None = None  # an expression that stood alone on the last row
    reduced: Both[ImmutableMatrix] | None = None  # the last matrix of a row reduction
    row_operations: list[Node] = field(default_factory=list)  # stated since then
    values: dict[Symbol, Expr] = field(default_factory=dict)  # the latest of each variable
    units: dict[Symbol, Expr] = field(default_factory=dict)  # how far each may be rounded
    latest: set[Symbol] = field(default_factory=set)  # whose values were given last, together
    doubted: set[Symbol] = field(default_factory=set)  # whose value comes from a mistake
    points: list[ImmutableMatrix] = field(default_factory=list)  # written as tuples
    since_tableau: int = 0  # sentences
    idle: int = 0  # formulas since anything was judged or defined
    point_age: int = 0  # sentences since a value or a point was given
    is_item_new: bool = False  # nothing has been read since an item or a heading began
    has_inequality: bool = False
    has_domain: bool = False  # whether its function is said to live on some set
    steps: Steps = field(default_factory=Steps)
    problem: Problem | None = None
    linear: LinearWork | None = None
    dual: LinearWork | None = None
    lagrange: Lagrange | None = None
    at_end: dict[str, Callable[[], None]] = field(default_factory=dict)  # judgements that must wait

    @property
    def has_multipliers(self) -> bool:
        return self.lagrange is not None and self.lagrange.has_multipliers

    def show(self, matrix: Both[ImmutableMatrix]) -> None:
        """Make it the matrix that "it" and "the eigenvalues" refer to, if it is square."""
        has_lambda = any(x.name == "lambda" for x in matrix.own.free_symbols)
        if (
            matrix.own.is_square
            and matrix.own.rows > 1
            and (self.has_multipliers or not has_lambda)
        ):
            self.matrices.append(matrix)
            self.matrix_age = 0
