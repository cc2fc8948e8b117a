"""Whether a problem suits linear programming, and what to use if it does not."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from sympy import Expr

from symopt._linear.legality import column_named
from symopt._linear.notation import names_of
from symopt._model.certificates.linear import closure
from symopt._model.errors import InputError
from symopt._model.linear import LinearProgram
from symopt._model.numbers import to_fraction
from symopt._model.problem import Problem, SparseProblem


def closed_program(problem: Problem, what: str) -> tuple[LinearProgram, frozenset[int]]:
    """The problem's closure and its strict rows. `what` names the method in a refusal."""
    if problem.further_objectives:
        hint = "Use --method lexicographic, weighted-sum or epsilon-constraint."
        raise InputError(f"{what} takes one objective, and this problem has several", hint=hint)
    if (found := closure(problem)) is None:
        raise InputError(
            f"{what} needs a linear objective and linear constraints with rational coefficients",
            hint="`symopt solve` without --method chooses a method that suits the problem; "
            "`symopt derive` has kkt and lagrange-dual for a nonlinear one.",
        )
    if found[0].has_integers:
        hint = "Use --method branch-and-bound, or leave out `integer` to get the relaxation."
        raise InputError(f"{what} is for continuous variables, and some are integer", hint=hint)
    return found


def linear_program(problem: Problem, what: str) -> LinearProgram:
    program, strict = closed_program(problem, what)
    if strict:
        raise InputError(f"{what} takes no strict inequality", hint="Write <= for < and >= for >.")
    return program


def plain(problem: Problem) -> Problem:
    """The problem as constraints, so that its rows are numbered alike when it is read back."""
    return problem.replace() if isinstance(problem, SparseProblem) else problem


def rational(value: Expr | Fraction, what: str) -> Fraction:
    if (number := to_fraction(value)) is None:
        raise InputError(f"{what} must be a rational number")
    return number


def in_order(names: Sequence[str], point: Mapping[str, Expr]) -> list[Expr]:
    """The user's point, by position."""
    given = {column_named(names, name): value for name, value in point.items()}
    if missing := [name for j, name in enumerate(names) if j not in given]:
        raise InputError(f"the point has no value for {', '.join(missing)}")
    return [given[j] for j in range(len(names))]


def values_given(program: LinearProgram, point: Mapping[str, Expr]) -> list[Fraction]:
    return [rational(value, "each coordinate") for value in in_order(names_of(program), point)]
