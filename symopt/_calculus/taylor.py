"""The Taylor polynomial of first or second order, about a numeric or a symbolic point."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from symopt._algebra.matrices.entries import tidy, vanishes
from symopt._calculus.derivatives import Gradient, Hessian
from symopt._calculus.graphs import graph, spread
from symopt._calculus.rules import variables_of
from symopt._calculus.subject import Subject
from symopt._calculus.working import AtPoint
from symopt._matrices.frame import answer
from symopt._model.blocks import Block, Equation, Figure, display, say
from symopt._model.certificates.calculus import Taylor
from symopt._model.errors import InputError
from symopt._model.figures import Curve, Dot, Plot, Shape
from symopt._model.maths import Combination, Maths, column, formula, joined, row
from symopt._model.names import Name, symbol, unused
from symopt._model.numbers import to_float
from symopt._model.outcomes import Derivation
from symopt._model.steps import Detail, Remark, Step
from symopt._runtime.budget import Budget

_SHORT = 6  # operations in a coefficient, above which nothing is multiplied out
_REACH = 2.0  # of the figure, on either side of the point


@dataclass(frozen=True)
class TaylorFormula(Step):
    """The general formula, and the values at the point put into it."""

    subject: Subject
    parts: tuple[ImmutableMatrix, ...]  # the value, the gradient and any Hessian, at the point
    polynomial: Expr

    def explain(self, detail: Detail) -> Iterator[Block]:
        subject, second = self.subject, len(self.parts) > 2
        f, p, d, half = subject.name, subject.letter("pqz"), subject.letter("dhs"), sympy.S.Half
        shifts = _shifts(subject)
        if len(shifts) == 1:
            rule = "{f}({p}) + {f}'({p}){d}" + " + {half} {f}''({p}){d}^2" * second
            where = formula("{} = {}", p, *subject.point or ()), formula("{} = {}", d, *shifts)
        else:
            rule = "{f}({p}) + ∇{f}({p})^T {d}" + " + {half} {d}^T ∇^2 {f}({p}){d}" * second
            where = (
                formula("{} = {}", p, row(subject.point or ())),
                formula("{} = {}^T", d, row(shifts)),
            )
        yield say("With {} and the step {}, the Taylor polynomial is", *where)
        left = subject.applied(formula("T_{}", len(self.parts) - 1))
        rows = [Equation(left, "=", formula(rule, f=f, p=p, d=d, half=half))]
        if detail is Detail.FULL and len(shifts) > 1:
            terms = [self.parts[0][0], formula("{}{}", self.parts[1].T, column(shifts))]
            terms += [formula("{0} {1}^T {2}{1}", half, column(shifts), H) for H in self.parts[2:]]
            rows.append(Equation("", "=", joined(terms, " + ")))
        yield display(*rows, Equation("", "=", _in_shifts(subject, self.parts)))
        if detail > Detail.BRIEF and (figure := self._figure(left)):
            yield figure

    def _figure(self, label: Maths) -> Figure | None:
        subject, x = self.subject, self.subject.variables[0]
        if (
            subject.function.free_symbols | self.polynomial.free_symbols != {x}
            or len(subject.variables) > 1
        ):
            return None
        centre, height = to_float((subject.point or (x,))[0]), to_float(self.parts[0][0])
        if centre is None or height is None or max(abs(centre), abs(height)) > 1e6:
            return None
        places = spread(centre - _REACH, centre + _REACH)
        model = graph(self.polynomial, x, places)
        heights = [y for _, y in model[0]] if model else [height]
        margin = max(1.0, (max(heights) - min(heights)) / 4)
        low, high = min(heights) - margin, max(heights) + margin
        curve = graph(subject.function, x, places, (low - 8 * margin, high + 8 * margin))
        shapes: tuple[Shape, ...] = (
            *(Curve(piece, "bold", "" if k else subject.name) for k, piece in enumerate(curve)),
            *(Curve(piece, "dashed", formula("T_{}", len(self.parts) - 1)) for piece in model),
            Dot((centre, height)),
        )
        plot = Plot((places[0], places[-1]), (low, high), x, "", shapes)
        return Figure(plot, say("The function and its Taylor polynomial {}.", label))


def taylor(
    function: Expr,
    budget: Budget,
    *,
    at: Mapping[str, Expr] | None = None,
    order: int = 2,
    variables: Sequence[str] | None = None,
) -> Derivation:
    if order not in (1, 2):
        raise InputError(f"the order of the expansion is 1 or 2, not {order}")
    at = at or _general_point(function, variables)
    task = f"We find the {'second' if order == 2 else 'first'}-order Taylor expansion of"
    subject = Subject.of(task, [function], variables, at)
    f, one = subject.name, len(subject.variables) == 1
    slope = Gradient.of(function, subject.variables, f)
    curvature = (
        [Hessian.of(function, subject.variables, f, subject.letter("HGM"))] if order == 2 else []
    )
    formulas = (ImmutableMatrix([function]), slope.vector, *(step.matrix for step in curvature))
    parts = tuple(map(subject.at_point, formulas))
    templates = ("{}", "{}'", "{}''") if one else ("{}", "∇{}", "∇^2 {}")
    names = tuple(subject.applied(formula(t, f), at_point=True) for t in templates[: order + 1])
    shift = ImmutableMatrix(subject.variables) - ImmutableMatrix(subject.point)
    polynomial = (
        parts[0][0] + parts[1].dot(shift) + sum((shift.T * H * shift)[0] / 2 for H in parts[2:])
    )
    numbers = [*(subject.point or ()), *(entry for part in parts for entry in part)]
    if is_plain := all(a.is_number and sympy.count_ops(a) <= _SHORT for a in numbers):
        polynomial = sympy.expand(polynomial, power_exp=False, power_base=False, log=False)
    steps: list[Step] = [
        subject,
        slope,
        *curvature,
        AtPoint(names, parts),
        TaylorFormula(subject, parts, polynomial),
        answer(formula("{} ≈ {}", subject.applied(f), _in_shifts(subject, parts))),
    ]
    if vanishes(polynomial - function):
        steps.append(Remark(say("This is {} itself, so the expansion is exact.", f)))
    elif is_plain and any(subject.point or ()):
        steps.append(Remark(say("Multiplied out, it is {}.", polynomial)))
    values = {"polynomial": polynomial, "order": order} | subject.values
    certificate = Taylor(subject.setting, 2 if order == 2 else 1, polynomial)
    return Derivation("Taylor expansion", tuple(steps), values, certificate, subject.variables)


def _general_point(function: Expr, names: Sequence[str] | None) -> dict[str, Expr]:
    """x̄ for each variable x."""
    present = [x.name for x in variables_of(function)]
    point: dict[str, Expr] = {}
    for k, name in enumerate(names or present):
        parts = Name.parse(name)
        barred = str(replace(parts, accent="bar")) if parts else ""
        if not parts or (again := Name.parse(barred)) is None or not again.accent:
            barred = f"p{k + 1}"
        point[name] = symbol(unused(barred, {*present, *(names or ()), *map(str, point.values())}))
    return point


def _shifts(subject: Subject) -> list[Maths]:
    pairs = zip(subject.variables, subject.point or (), strict=True)
    return [x if p == 0 else Combination(((1, x), (-p, None))) for x, p in pairs]


def _in_shifts(subject: Subject, parts: tuple[ImmutableMatrix, ...]) -> Maths:
    """The polynomial in powers of x - p, lowest first."""
    d = [s if isinstance(s, Symbol) else formula("({})", s) for s in _shifts(subject)]
    terms: list[tuple[Expr, Maths | None]] = [(parts[0][0], None), *zip(parts[1], d, strict=True)]
    for H in parts[2:]:
        for i, j in combinations_with_replacement(range(len(d)), 2):
            square = tidy(H[i, i] / 2), formula("{}^2", d[i])
            terms.append(square if i == j else (H[i, j], formula("{}{}", d[i], d[j])))
    return Combination(tuple(terms)) if any(c != 0 for c, _ in terms) else 0
