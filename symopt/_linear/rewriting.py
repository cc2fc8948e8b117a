"""The two rewritings that are results in themselves: the standard form and the dual."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from symopt._linear.layout import Layout
from symopt._linear.notation import (
    constraint_of,
    listed,
    matrix,
    names_of,
    objective_of,
)
from symopt._linear.standard_form import ZERO, Naming, StandardForm, standard_form
from symopt._linear.steps.form import Standardised, standard_program
from symopt._linear.steps.frame import Stated
from symopt._linear.subject import linear_program, plain
from symopt._model.blocks import Block, Boxed, Equation, Statement, Table, display, say
from symopt._model.certificates.duality import rhs_of, with_signs_only
from symopt._model.certificates.forms import Dual, Standard
from symopt._model.linear import Column, LinearProgram, Row, Sense
from symopt._model.maths import Maths, formula, joined, row
from symopt._model.names import symbol, unused
from symopt._model.outcomes import Derivation
from symopt._model.problem import Problem, SparseProblem
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_MOST_ENTRIES, _MOST_BOXED = 400, 6


@dataclass(frozen=True)
class Matrices(Step):
    """The standard form as A, b and c."""

    form: StandardForm
    layout: Layout

    def explain(self, detail: Detail) -> Iterator[Block]:
        form, sense = self.form, self.layout.sense
        if form.rows and (
            len(form.rows) * len(form.names) <= _MOST_ENTRIES or detail is Detail.FULL
        ):
            yield say("Its data are")
            yield display(
                Equation(formula("x"), "=", row(map(symbol, form.names))),
                Equation(formula("c"), "=", row(sense.sign * cost for cost in form.costs)),
                Equation(formula("A"), "=", matrix(_dense(form))),
                Equation(formula("b"), "=", row(equality.rhs for equality in form.rows)),
            )
        constant = sense.sign * form.constant
        template = "c^T x + {}" if constant > 0 else "c^T x - {}" if constant else "c^T x"
        objective = formula(template, abs(constant))
        yield Boxed((formula('{}  {}  "subject to"  A x = b,  x ≥ 0', sense.value, objective),))


def derive_standard_form(
    problem: Problem, budget: Budget, sense: str = "minimize", slacks: Naming = "s"
) -> Derivation:
    problem = plain(problem)
    form = standard_form(linear_program(problem, "the standard form"), slacks)
    layout = replace(Layout.of(problem), sense=Sense(sense))
    certificate = Standard(
        problem,
        standard_program(form, layout.sense),
        tuple(how.offset for how in form.substitutions),
        tuple(dict(how.parts) for how in form.substitutions),
    )
    steps = (Stated(problem), Standardised(form, layout), Matrices(form, layout))
    return Derivation("Standard form", steps, certificate.values(), certificate, problem.variables)


def _dense(form: StandardForm) -> list[list[Fraction]]:
    return [[r.coefficients.get(j, ZERO) for j in range(len(form.names))] for r in form.rows]


def dual_program(program: LinearProgram) -> LinearProgram:
    """The dual of a program whose variables have signs at most. Its optimal value is the same,
    and each of its variables is the rate at which that value grows with a right-hand side."""
    taken, sign = set(names_of(program)), program.sense.sign
    numbers = range(1, len(program.rows) + 1)
    free = (
        c
        for c in ("y", "u", "lambda")
        if all(unused(f"{c}{i}", taken) == f"{c}{i}" for i in numbers)
    )
    letter, columns = next(free, "y"), []
    for i, r in zip(numbers, program.rows, strict=True):
        lower, upper = [ZERO if side is None else None for side in (r.upper, r.lower)][::sign]
        columns.append(Column(unused(f"{letter}{i}", taken), rhs_of(r), lower, upper))
    rows = []
    for j, x in enumerate(program.columns):
        entries = {i: r.coefficients[j] for i, r in enumerate(program.rows) if j in r.coefficients}
        sides = [None if bound is not None else x.cost for bound in (x.lower, x.upper)]
        rows.append(Row("", entries, *sides[::sign]))
    sense = Sense.MAXIMIZE if sign > 0 else Sense.MINIMIZE
    return LinearProgram(sense, tuple(columns), tuple(rows), program.constant)


@dataclass(frozen=True)
class Dualised(Step):
    """Each constraint gives a variable of the dual, and each variable a constraint."""

    primal: LinearProgram
    dual: LinearProgram
    boxed: bool = False

    def explain(self, detail: Detail) -> Iterator[Block]:
        primal, dual = self.primal, self.dual
        if detail > Detail.BRIEF:
            below = primal.sense is Sense.MINIMIZE
            yield say(
                "The dual seeks the best bound from {} on the objective that comes from adding "
                "multiples{} of the constraints. So the multiplier of a ${}$ constraint is "
                "nonnegative, that of a ${}$ constraint is nonpositive, and that of an equation "
                "is free. The sum must compare with the objective term by term, which gives one "
                "constraint for each variable.",
                "below" if below else "above",
                say(" {}", listed(names_of(dual))) if 0 < len(dual.columns) <= _MOST_BOXED else "",
                formula("≥" if below else "≤"),
                formula("≤" if below else "≥"),
            )
            pairs = [
                *(
                    (constraint_of(r, names_of(primal)), _sign(y))
                    for r, y in zip(primal.rows, dual.columns, strict=True)
                ),
                *(
                    (_sign(x), constraint_of(r, names_of(dual)))
                    for x, r in zip(primal.columns, dual.rows, strict=True)
                ),
            ]
            widest = max((len(r.coefficients) for r in (*primal.rows, *dual.rows)), default=0)
            if widest <= _MOST_BOXED and len(pairs) <= 20:
                rules = (len(primal.rows),) if primal.rows else ()
                yield Table(("Primal", "Dual"), tuple(pairs), (1,), rules)
        if self.boxed and len(dual.rows) <= _MOST_BOXED and len(dual.columns) <= _MOST_BOXED:
            constraints = (constraint_of(r, names_of(dual)) for r in dual.rows)
            signs = [joined(map(_sign, dual.columns), ",  ")] if dual.columns else []
            objective = formula('{}  {}  "subject to"', dual.sense.value, objective_of(dual))
            yield Boxed((objective, *constraints, *signs))
        else:
            yield say("The dual problem is")
            yield Statement(SparseProblem(dual))


def derive_dual(problem: Problem, budget: Budget) -> Derivation:
    problem = plain(problem)
    primal = with_signs_only(linear_program(problem, "the dual"))
    certificate = Dual(problem, dual_program(primal))
    theorem = say("If either problem has an optimum, then so has the other, with the same value.")
    steps = (Stated(problem), Dualised(primal, certificate.dual, boxed=True), Remark(theorem))
    title = "The dual problem"
    return Derivation(title, steps, certificate.values(), certificate, problem.variables)


def _sign(variable: Column) -> Maths:
    template = (
        "{} ≥ 0" if variable.lower == 0 else "{} ≤ 0" if variable.upper == 0 else '{}  "free"'
    )
    return formula(template, symbol(variable.name))
