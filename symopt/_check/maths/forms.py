"""Linear forms, and the equations that follow from a few of them.

A form is a sum of rational multiples of named variables, with its constant under the name `ONE`.
As an equation it says "this sum is zero". A row of a tableau, a line of a dictionary and a
constraint with its slack are all forms, so one test serves them all: is it in the span?
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from sympy import Add, Expr, S

from symopt._model.names import natural_order, symbol
from symopt._model.numbers import to_fraction, to_sympy
from symopt._model.problem import affine_terms

Form: TypeAlias = Mapping[str, Fraction]  # no zeros
ONE = ""
ZERO = Fraction(0)


def form_of(expression: Expr) -> Form | None:
    """The expression as a form; None unless it is affine with rational coefficients."""
    if (terms := affine_terms(expression, frozenset(expression.free_symbols))) is None:
        return None
    form = {}
    for key, coefficient in terms.items():
        if (rational := to_fraction(coefficient)) is None:
            return None
        form[ONE if key is S.One else key.name] = rational
    return form


def expression_of(form: Form) -> Expr:
    return Add(*(to_sympy(a) * (symbol(name) if name else 1) for name, a in form.items()))


def names_in(*forms: Form) -> list[str]:
    """The variables of the forms, with x2 before x10."""
    return sorted({name for form in forms for name in form if name}, key=natural_order)


def plus(form: Form, other: Form, times: Fraction | int = 1) -> Form:
    total = dict(form)
    for name, a in other.items():
        total[name] = total.get(name, ZERO) + times * a
    return {name: a for name, a in total.items() if a}


def scaled(form: Form, factor: Fraction | int) -> Form:
    return plus({}, form, factor)


def without(form: Form, names: Iterable[str]) -> Form:
    dropped = set(names)
    return {name: a for name, a in form.items() if name not in dropped}


def substituted(form: Form, replacements: Mapping[str, Form]) -> Form:
    result = without(form, replacements)
    for name, replacement in replacements.items():
        result = plus(result, replacement, form.get(name, ZERO))
    return result


def value_at(form: Form, point: Mapping[str, Fraction]) -> Fraction:
    """Variables that the point leaves out count as zero."""
    return sum((a * (point.get(name, ZERO) if name else 1) for name, a in form.items()), ZERO)


def ratio(form: Form, other: Form) -> Fraction | None:
    """The number that `other` is multiplied by to give `form`, if there is one."""
    if not form or form.keys() != other.keys():
        return None
    ratios = {a / other[name] for name, a in form.items()}
    return ratios.pop() if len(ratios) == 1 else None


def differences(form: Form, other: Form) -> list[str]:
    """The names whose coefficients differ, the constant last."""
    names = [*names_in(form, other), ONE]
    return [name for name in names if form.get(name) != other.get(name)]


def nearest_multiple(form: Form, other: Form) -> Form:
    """The multiple of `other` that agrees with `form` in the most places."""
    factors = [Fraction(1), Fraction(-1), *(form[x] / other[x] for x in form if x in other)]
    return min((scaled(other, k) for k in factors), key=lambda m: len(differences(form, m)))


class Span:
    """Every linear combination of some equations.

    >>> span = Span([{"x": Fraction(1), "y": Fraction(1), ONE: Fraction(-3)}])
    >>> {"x": Fraction(2), "y": Fraction(2), ONE: Fraction(-6)} in span
    True
    """

    def __init__(self, forms: Iterable[Form] = (), first: Sequence[str] = ()) -> None:
        """The equations are solved for the variables in `first` as far as they can be."""
        self.solved: dict[str, Form] = {}  # each has 1 for its own name and 0 for the others'
        rank = {name: position for position, name in enumerate(first)}
        for form in forms:
            if not (rest := self.reduced(form)):
                continue
            pivot = min([*names_in(rest), ONE][: len(rest)], key=lambda x: rank.get(x, len(rank)))
            rest = scaled(rest, 1 / rest[pivot])
            self.solved = {x: plus(f, rest, -f.get(pivot, ZERO)) for x, f in self.solved.items()}
            self.solved[pivot] = rest

    def __contains__(self, form: Form) -> bool:
        return not self.reduced(form)

    @property
    def forms(self) -> list[Form]:
        return list(self.solved.values())

    def reduced(self, form: Form) -> Form:
        """An equal form, given the equations, in the variables that they are not solved for."""
        for name, row in self.solved.items():
            if name in form:
                form = plus(form, row, -form[name])
        return form

    def eliminating(self, names: Iterable[str]) -> "Span":
        """The equations of the span in which none of these variables appears."""
        gone = list(names)
        return Span(f for x, f in Span(self.forms, gone).solved.items() if x not in gone)

    def agreeing(self, form: Form) -> Form:
        """The one equation that has the form's coefficients for the variables solved for.

        Solved for the basic variables, this is what a row of a tableau has to be.
        """
        return plus(form, self.reduced(form), -1)
