"""Values as plain text for a finding, and the likely slip behind a difference."""

from collections.abc import Mapping
from fractions import Fraction

import sympy
from sympy import Add, Expr, Symbol

from symopt._algebra.normal import expanded
from symopt._check.compare import Comparison
from symopt._check.evaluate import shaped_like
from symopt._check.maths.forms import ONE, ZERO, Form, names_in, scaled, without
from symopt._check.maths.programs import Limit
from symopt._check.maths.tableaux import BIG_M
from symopt._model.names import symbol
from symopt._model.numbers import to_float, to_sympy
from symopt._model.spelling import spell
from symopt._read.operations import Value, is_matrix, is_vector

_LONGEST = 400


def shown(value: Value | Fraction | int) -> str:
    """
    >>> x = sympy.Symbol("x")
    >>> shown(3 * x**2 / 2 - 1), shown(sympy.ImmutableMatrix([[1, 2], [3, 4]]))
    ('3*x^2/2 - 1', '[[1, 2], [3, 4]]')
    """
    if is_vector(value):
        return f"({', '.join(map(shown, value))})"  # type: ignore[arg-type]
    if is_matrix(value):
        return "[{}]".format(", ".join(f"[{', '.join(map(shown, row))}]" for row in value.tolist()))  # type: ignore[union-attr]
    exact = to_sympy(value)
    if exact.has(sympy.CRootOf) and (decimal := to_float(exact)) is not None:
        return f"about {decimal:.6g}"
    text = spell(exact).replace("**", "^").replace("Symbol('", "").replace("')", "")
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "..."


def shown_with_decimal(value: Value | Fraction) -> str:
    """For beside a number that its author wrote as a decimal."""
    exact = to_sympy(value)
    decimal = None if is_matrix(exact) or exact.is_Integer else to_float(exact)
    return shown(exact) if decimal is None else f"{shown(exact)} (about {decimal:.6g})"


def shown_entry(entry: Fraction) -> str:
    """A cell of a tableau, which may hold a multiple of M."""
    multiple = (entry / BIG_M).limit_denominator(10_000)
    return shown(to_sympy(multiple) * symbol("M") + to_sympy(entry - multiple * BIG_M))


def shown_form(form: Form) -> str:
    """
    >>> shown_form({"x2": Fraction(-1, 2), "x1": Fraction(3), ONE: Fraction(1)})
    '3 x1 - 1/2 x2 + 1'
    """
    text = ""
    for name in (*names_in(form), ONE):
        if a := form.get(name):
            size = shown_entry(abs(a))
            size = "" if name and size == "1" else f"({size})" if " " in size else size
            text += f" {'-' if a < 0 else '+'} {size} {name}".replace("  ", " ").rstrip()
    return ("-" if text.startswith(" -") else "") + text[3:] or "0"


def shown_relation(form: Form, relation: str) -> str:
    """`form relation 0`, with the constant on the right."""
    return f"{shown_form(without(form, [ONE]))} {relation} {shown_entry(-form.get(ONE, ZERO))}"


def shown_limit(limit: Limit) -> str:
    is_turned = all(a < 0 for name, a in limit.form.items() if name)
    relation = "=" if limit.is_equality else ">=" if is_turned else "<="
    return shown_relation(scaled(limit.form, -1 if is_turned else 1), relation)


def shown_point(point: Mapping[str, Fraction] | Mapping[Symbol, Expr]) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in point.items())


def difference_between(true: Value, written: Value, comparison: Comparison) -> str:
    """Where the two differ, and the slip that would explain it."""
    if not is_matrix(true) and not is_matrix(written):
        return _between_numbers(true, written, comparison)
    model = written if is_matrix(written) else true
    left, right = shaped_like(true, model), shaped_like(written, model)
    if left is None or right is None:
        return "The result is {} by {}, not {} by {}.".format(*true.shape, *written.shape)
    if right == left.T:
        return "The matrix is transposed."
    if left == -right:
        return "Every sign is reversed."
    places = [
        f"entry {i + j + 1 if is_vector(model) else (i + 1, j + 1)} is "
        f"{shown(expanded(left[i, j]))}, not {shown(right[i, j])}"
        for i, j in comparison.cells[:3]
    ]
    more = "; and others differ too" if len(comparison.cells) > 3 else ""
    return "E" + "; ".join(places)[1:] + more + "."


def _between_numbers(true: Expr, written: Expr, comparison: Comparison) -> str:
    if comparison.witness:
        left, right = (shown(side.xreplace(comparison.witness)) for side in (true, written))
        evidence = f"At {shown_point(comparison.witness)} it should be {left}, but this is {right}."
    else:
        evidence = f"It should come to {shown_with_decimal(true)}, not {shown(written)}."
    return f"{evidence} {likely_slip(true, written)}".strip()


def likely_slip(true: Expr, written: Expr) -> str:
    """
    >>> x = sympy.Symbol("x")
    >>> likely_slip((x + 1) ** 2, x**2 + 1), likely_slip(x - 3, x + 3)
    ('The term 2*x seems to be dropped.', 'The term -3 has the wrong sign.')
    """
    true, written = expanded(true), expanded(written)
    if true == -written:
        return "The sign is reversed."
    if true.is_number and written.is_number:
        factor = written / true if true != 0 else None
        if true * written == 1:
            return "The fraction is upside down."
        return f"It is {shown(factor)} times the true value." if factor in _FACTORS else ""
    missing = sympy.expand(true - written)
    for term in Add.make_args(sympy.expand(true)):
        if missing == term:
            return f"The term {shown(term)} seems to be dropped."
        if missing == 2 * term:
            return f"The term {shown(term)} has the wrong sign."
    if missing.is_number:
        return "Only the constant term is off."
    return "" if missing.is_Add else f"Only the term in {shown(missing.as_coeff_Mul()[1])} is off."


_FACTORS = (2, sympy.S.Half, 10, sympy.Rational(1, 10))
