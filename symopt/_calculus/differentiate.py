"""The derivations of a gradient, a Jacobian, a Hessian and a directional derivative."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Literal

import sympy
from sympy import Expr, ImmutableMatrix

from symopt._algebra.matrices.entries import entry_sign, tidy
from symopt._calculus import rules
from symopt._calculus.derivatives import Gradient, Hessian, is_wide
from symopt._calculus.subject import Subject
from symopt._calculus.working import AtPoint, Partial, Partials
from symopt._matrices.frame import answer
from symopt._matrices.notation import inline, sum_of_products
from symopt._model.blocks import Block, Equation, display, say
from symopt._model.certificates.calculus import Derivative, Slope
from symopt._model.certificates.matrix import rows_of
from symopt._model.errors import InputError
from symopt._model.maths import Approx, Formula, Maths, formula
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_VERDICTS = {
    -1: "It is negative, so {d} is a descent direction: {f} falls along it at first.",
    1: "It is positive, so {f} rises along {d} at first, and $−{d}$ is a descent direction.",
    0: "It is zero, so {d} fails the test for a descent direction: to first order, {f} is level.",
    None: "So {d} is a descent direction where this is negative.",
}


@dataclass(frozen=True)
class AlongDirection(Step):
    gradient: ImmutableMatrix
    direction: ImmutableMatrix
    value: Expr
    left: Maths
    name: Maths  # of the direction

    def explain(self, detail: Detail) -> Iterator[Block]:
        yield say("Along ${} = {}$, the derivative is", self.name, inline(self.direction))
        terms = sum_of_products(self.direction, self.gradient)
        yield display(Equation(self.left, "=", terms), Equation("", "=", self.value))


def gradient(
    function: Expr,
    budget: Budget,
    *,
    at: Mapping[str, Expr] | None = None,
    variables: Sequence[str] | None = None,
) -> Derivation:
    subject = Subject.of("We find the gradient of", [function], variables, at)
    vector = rules.gradient(function, subject.variables)
    return _derivative(subject, "gradient", [first_partials(subject, vector.T)], vector)


def jacobian(
    functions: Sequence[Expr],
    budget: Budget,
    *,
    at: Mapping[str, Expr] | None = None,
    variables: Sequence[str] | None = None,
) -> Derivation:
    subject = Subject.of("We find the Jacobian of", functions, variables, at)
    matrix = rules.jacobian(functions, subject.variables)
    layout = say("Row $i$ of the Jacobian is the gradient of ${}_i$, transposed.", subject.name)
    return _derivative(
        subject, "jacobian", [first_partials(subject, matrix), Remark(layout)], matrix
    )


def hessian(
    function: Expr,
    budget: Budget,
    *,
    at: Mapping[str, Expr] | None = None,
    variables: Sequence[str] | None = None,
) -> Derivation:
    subject = Subject.of("We find the Hessian of", [function], variables, at)
    vector, matrix = (
        rules.gradient(function, subject.variables),
        rules.hessian(function, subject.variables),
    )
    working: list[Step] = [
        first_partials(subject, vector.T),
        second_partials(subject, vector, matrix),
    ]
    if is_wide(matrix):
        working.append(Hessian(subject.variables, matrix, subject.name, subject.letter("HGM")))
    return _derivative(subject, "hessian", working, matrix)


def directional_derivative(
    function: Expr,
    budget: Budget,
    *,
    direction: Sequence[Expr],
    at: Mapping[str, Expr] | None = None,
    variables: Sequence[str] | None = None,
) -> Derivation:
    subject = Subject.of("We find a directional derivative of", [function], variables, at)
    if len(direction) != len(subject.variables):
        names = ", ".join(x.name for x in subject.variables)
        raise InputError(f"the direction needs one entry for each variable: {names}")
    step, along = Gradient.of(function, subject.variables, subject.name), ImmutableMatrix(direction)
    if along.has(*subject.variables):
        raise InputError("the direction is given in terms of the variables themselves")
    f, d, there = subject.name, subject.letter("dpuv"), subject.at_point(step.vector)
    name = subject.applied(formula("∇{}", f), at_point=True)
    value = tidy(there.dot(along)) if at else rules.neat(step.vector.dot(along))
    left, found = formula("{}^T {}", d, name), entry_sign(value)
    steps: list[Step] = [
        subject,
        step,
        *([AtPoint((name,), (there,))] if at else []),
        AlongDirection(there if at else step.vector, along, value, left, d),
        answer(formula("{} = {}", left, Approx(value))),
        Remark(say(_VERDICTS[found], f=f, d=d)),
    ]
    length = sympy.sqrt(tidy(along.dot(along)))
    if value.is_number and length.is_number and length not in (0, 1) and value != 0:
        rate = "For the rate per unit of distance, divide by $‖{}‖_2 = {}$ to get {}."
        steps.append(Remark(say(rate, d, length, Approx(tidy(value / length)))))
    values = {"directional_derivative": value, "descent": None if found is None else found < 0}
    certificate = Slope(subject.setting, tuple(direction), value)
    title = "Directional derivative"
    return Derivation(title, tuple(steps), values | subject.values, certificate, subject.variables)


def first_partials(subject: Subject, matrix: ImmutableMatrix) -> Partials:
    """The working for a Jacobian, or for a gradient given as a row."""
    several = len(subject.functions) > 1
    partials = (
        Partial(
            formula("{}_{}", subject.name, i + 1) if several else subject.name,
            (),
            f,
            x,
            matrix[i, j],
        )
        for i, f in enumerate(subject.functions)
        for j, x in enumerate(subject.variables)
    )
    return Partials(tuple(partials), len(subject.variables) == 1)


def second_partials(subject: Subject, vector: ImmutableMatrix, matrix: ImmutableMatrix) -> Partials:
    x = subject.variables
    pairs = combinations_with_replacement(range(len(x)), 2)
    partials = (Partial(subject.name, (x[i],), vector[i], x[j], matrix[i, j]) for i, j in pairs)
    return Partials(tuple(partials), len(x) == 1)


def _derivative(
    subject: Subject,
    which: Literal["gradient", "jacobian", "hessian"],
    working: list[Step],
    formulas: ImmutableMatrix,
) -> Derivation:
    templates = {"gradient": "∇{}", "jacobian": "J_{}", "hessian": "∇^2 {}"}
    name = formula(templates[which], subject.name)

    def stated(matrix: ImmutableMatrix, at_point: bool) -> Formula:
        if is_wide(matrix) and which == "hessian" and not at_point:
            return formula('{}  "has the entries above."', name)
        return formula(
            "{} = {}", subject.applied(name, at_point), matrix[0] if len(matrix) == 1 else matrix
        )

    there = subject.at_point(formulas) if subject.point else None
    lines = [stated(formulas, False), *([] if there is None else [stated(there, True)])]
    values = {which: formulas, "at_point": there} | subject.values
    certificate = Derivative(
        subject.setting, which, rows_of(formulas), None if there is None else rows_of(there)
    )
    steps = (subject, *working, answer(*lines))
    return Derivation(which.capitalize(), steps, values, certificate, subject.variables)
