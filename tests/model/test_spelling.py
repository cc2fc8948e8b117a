"""Saved expressions come back whole, and nothing else is taken for one."""

import pytest
import sympy

from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.spelling import spell, unspell

x, odd = symbol("x"), symbol("it's \\ odd")


@pytest.mark.parametrize(
    "expression",
    [
        sympy.Rational(-3, 7) * x**2 / (x + 1),
        2 ** (-x) - x ** sympy.Rational(-1, 3),
        symbol("E") * sympy.E + symbol("lambda") * symbol("pi") * sympy.pi + odd,
        sympy.Max(x, sympy.Abs(x - 1)) + sympy.LambertW(1),
        sympy.CRootOf(x**5 - x - 1, 0) / 3,
        sympy.Integer(10) ** 5000 + 1,
    ],
    ids=range(6),
)
def test_round_trip(expression):
    assert unspell(spell(expression)) == expression


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').getcwd()",
        "x.func",
        "9**9**9**9",
        "(" * 5000 + "1",
        "1/0",
        "",
        "f(x)",
        "1 2",
    ],
    ids=range(8),
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        unspell(text)
