"""Whether a problem suits linear programming, and what to use if it does not."""

from collections.abc import Mapping
from fractions import Fraction

from sympy import Expr

from symopt._linear.legality import column_named
from symopt._linear.notation import names_of
from symopt._model.certificates.linear import closure
from symopt._model.errors import InputError
from symopt._model.linear import LinearProgram
from symopt._model.numbers import to_fraction
from symopt._model.problem import Problem


def closed_program(problem: Problem, what: str) -> tuple[LinearProgram, frozenset[int]]:
    """The problem's closure and its strict rows. `what` names the method in a refusal."""
    if problem.further_objectives:
        hint = "Use --method lexicographic, weighted-sum or epsilon-constraint."
        raise InputError(f"{what} takes one objective, and this problem has several", hint=hint)
    if (found := closure(problem)) is None:
        raise InputError(
            f"{what} needs a linear objective and linear constraints with rational coefficients",
            hint="`symopt solve` without --method chooses a method that suits the problem.",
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


def rational(value: Expr | Fraction, what: str) -> Fraction:
    if (number := to_fraction(value)) is None:
        raise InputError(f"{what} must be a rational number")
    return number


def values_given(
    program: LinearProgram, point: Mapping[str, Expr], default: Fraction | None = None
) -> list[Fraction]:
    """The user's point, by position. Without a default, every variable needs a value."""
    names = names_of(program)
    given = {column_named(names, x): rational(v, f"the value of {x}") for x, v in point.items()}
    if default is None and (missing := [x for j, x in enumerate(names) if j not in given]):
        raise InputError(f"the point has no value for {', '.join(missing)}")
    return [given.get(j, default or Fraction(0)) for j in range(len(names))]
