"""Writing a function with matrices: as a quadratic form, or as A x + b."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, ImmutableMatrix, Poly, Rational, S

from symopt._algebra.matrices.entries import doubtful_factors, tidied, tidy, vanishes
from symopt._algebra.normal import expanded
from symopt._algebra.zero import is_zero
from symopt._calculus.derivatives import Gradient, Hessian
from symopt._calculus.rules import jacobian
from symopt._calculus.subject import Subject
from symopt._matrices.frame import answer
from symopt._matrices.notation import inline
from symopt._model.blocks import Block, Equation, display, say, series
from symopt._model.certificates.calculus import Affine, NotAffine, Quadratic
from symopt._model.certificates.matrix import Vector, rows_of
from symopt._model.errors import InputError
from symopt._model.maths import Factor, Frac, Maths, formula, row
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_SCALES = (1, 2, 4, Rational(1, 4), 30, Rational(1, 100), 1000, 10**6, 10**12)
_CHORDS_PER_SCALE = 24


@dataclass(frozen=True)
class MidpointTest(Step):
    """A chord on which the function is not affine."""

    name: Maths
    ends: tuple[Vector, Vector]
    middle: Vector
    heights: tuple[Expr, Expr, Expr]  # at the ends, and in the middle

    def explain(self, detail: Detail) -> Iterator[Block]:
        p, q, m = (formula("{}{}", self.name, row(x)) for x in (*self.ends, self.middle))
        first, second, middle = self.heights
        yield say(
            "Midway between two points, an affine function is the mean of its values at them. But"
        )
        means = (
            Frac(formula("{} + {}", p, q), 2),
            Frac(formula("{} + {}", first, Factor(second)), 2),
        )
        yield display(
            Equation(means[0], "=", formula("{} = {}", means[1], tidy((first + second) / 2))),
            Equation(m, "=", middle),
        )


def quadratic_form(
    function: Expr, budget: Budget, *, variables: Sequence[str] | None = None
) -> Derivation:
    subject = Subject.of("We write as a quadratic form", [function], variables, smooth=False)
    plain = function if function.is_polynomial(*subject.variables) else expanded(function)
    if not _is_quadratic(plain, subject):
        hint = "`symopt derive taylor` gives the quadratic that is nearest to it at a point."
        raise InputError("the function is not a polynomial of degree 2 or less", hint=hint)
    f, x, origin = subject.name, subject.vector, dict.fromkeys(subject.variables, S.Zero)
    B, a, c = (subject.letter(choices) for choices in ("BQH", "apg", "crk"))
    slope = Gradient.of(plain, subject.variables, f)
    matrix = tidied(Hessian.of(plain, subject.variables).matrix)
    linear, constant = tidied(slope.vector.xreplace(origin)), tidy(plain.xreplace(origin))
    names = {"f": f, "x": x, "B": B, "a": a, "c": c, "half": S.Half}
    form = formula("{f}({x}) = {half} {x}^T {B}{x} + {a}^T {x} + {c}", **names)
    plan = (
        "If {form} with {B} symmetric, then $∇{f} = {B}{x} + {a}$. So {B} is the Hessian, "
        "${a} = ∇{f}(0)$ and ${c} = {f}(0)$."
    )
    parts = formula("{} = {},    {} = {},    {} = {}", B, matrix, a, linear, c, constant)
    steps = (
        subject,
        *_naming(subject),
        Remark(say(plan, form=form, **names)),
        slope,
        Hessian(subject.variables, matrix, f, B),
        answer(form, parts),
    )
    values = {"matrix": matrix, "linear": linear, "constant": constant} | subject.values
    certificate = Quadratic(subject.setting, rows_of(matrix), tuple(linear), constant)
    return Derivation("A quadratic form", steps, values, certificate, subject.variables)


def linearity(
    functions: Sequence[Expr], budget: Budget, *, variables: Sequence[str] | None = None
) -> Derivation:
    task = "We ask whether this function is linear, only affine, or neither:"
    subject = Subject.of(task, functions, variables, smooth=False)
    matrix = tidied(jacobian(functions, subject.variables))
    offset = tidied(ImmutableMatrix(functions) - matrix * ImmutableMatrix(subject.variables))
    if not (matrix.has(*subject.variables) or offset.has(*subject.variables)):
        return _affine(subject, matrix, offset)
    for ends in _chords(len(subject.variables)):
        budget.check()
        for k in range(len(functions)):
            if test := _midpoint_test(subject, k, ends):
                gap = doubtful_factors(
                    tidy(test.heights[0] + test.heights[1] - 2 * test.heights[2])
                )
                closing = answer(
                    formula('{} "is neither linear nor affine."', subject.name), nonzero=gap
                )
                values = {"verdict": "neither", "assumed_nonzero": gap} | subject.values
                certificate = NotAffine(subject.setting, k, ends)
                return Derivation("Linearity", (subject, test, closing), values, certificate)
    neither = say("No matrix was found for it, and no two points that show there is none.")
    return Derivation("Linearity", (subject, Remark(neither)), {"verdict": "unknown"})


def _is_quadratic(function: Expr, subject: Subject) -> bool:
    powers = (p.exp for p in function.atoms(sympy.Pow) if p.has(*subject.variables))
    if not function.is_polynomial(*subject.variables) or any(power > 12 for power in powers):
        return False
    return bool(Poly(function, *subject.variables).total_degree() <= 2)


def _naming(subject: Subject) -> Iterator[Step]:
    if len(subject.variables) > 1:
        column = inline(ImmutableMatrix(subject.variables))
        yield Remark(say("Let ${} = {}$.", subject.vector, column))


def _affine(subject: Subject, matrix: ImmutableMatrix, offset: ImmutableMatrix) -> Derivation:
    f, x, A, b = subject.name, subject.vector, subject.letter("AMP"), subject.letter("bcr")
    names = {"f": f, "x": x, "A": A, "b": b}
    linear = all(map(vanishes, offset))
    if linear:
        reason = say(
            "Each term is a constant times one variable. With those constants in {A}, "
            "${f}({x}) = {A}{x}$, which respects sums and multiples.",
            **names,
        )
        lines = [
            formula('{f} "is linear:"  {f}({x}) = {A}{x}', **names),
            formula("{} = {}", A, matrix),
        ]
    else:
        never = any(not doubtful_factors(entry) for entry in offset if entry != 0)
        zeros = series(formula("{} = 0", entry) for entry in dict.fromkeys(offset) if entry != 0)
        reason = say(
            "With the coefficients of the variables in {A} and the constant terms in {b}, "
            "${f}({x}) = {A}{x} + {b}$. Because of the constant term, it is {end}.",
            end="not linear" if never else say("linear only if {}", zeros),
            **names,
        )
        parts = formula(
            "{} = {},    {} = {}", A, matrix, b, offset[0] if len(offset) == 1 else offset
        )
        lines = [formula('{f} "is affine:"  {f}({x}) = {A}{x} + {b}', **names), parts]
    values = {"verdict": "linear" if linear else "affine", "matrix": matrix, "offset": offset}
    certificate = Affine(subject.setting, rows_of(matrix), tuple(offset))
    steps = (subject, *_naming(subject), Remark(reason), answer(*lines))
    return Derivation("Linearity", steps, values | subject.values, certificate, subject.variables)


def _chords(size: int) -> Iterator[tuple[Vector, Vector]]:
    """Pairs of points, the plainest first."""
    for low, high in ((0, 2), (-1, 1), (1, 3)):
        yield (sympy.Integer(low),) * size, (sympy.Integer(high),) * size
    draw = random.Random(0)
    for scale in _SCALES:
        for attempt in range(_CHORDS_PER_SCALE):
            least = 1 if attempt % 2 else -4
            p, q = (
                [sympy.Integer(draw.randint(least, 4)) * scale for _ in range(size)] for _ in "pq"
            )
            yield tuple(p), tuple(q)


def _midpoint_test(subject: Subject, k: int, ends: tuple[Vector, Vector]) -> MidpointTest | None:
    middle = tuple((p + q) / 2 for p, q in zip(*ends, strict=True))
    points = [dict(zip(subject.variables, x, strict=True)) for x in (*ends, middle)]
    if not all(subject.is_defined_at(point) for point in points):
        return None
    first, second, between = (subject.functions[k].xreplace(point) for point in points)
    if is_zero(first + second - 2 * between) is not False:
        return None
    name = formula("{}_{}", subject.name, k + 1) if len(subject.functions) > 1 else subject.name
    return MidpointTest(name, ends, middle, (first, second, between))
