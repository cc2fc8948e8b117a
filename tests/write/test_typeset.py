"""Formulas come out as a person writes them."""

import random
import re
from fractions import Fraction

import pytest
import sympy
from sympy import CRootOf, Rational, exp, log, sqrt

from symopt._model.adoption import adopt_name
from symopt._model.maths import Approx, Combination, Factor, Frac, Rounded, formula
from symopt._model.names import symbol
from symopt._model.numbers import Enclosure
from symopt._read.values import read_function
from symopt._write.latex_maths import latex
from symopt._write.plain_maths import plain
from symopt._write.typeset import Typesetter

x, y, z, x1, x2, x10, lam = map(symbol, ["x", "y", "z", "x1", "x2", "x10", "lambda1"])
typeset = Typesetter((y, x, x1, x2, x10))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (x - y + 1, "−y + x + 1"),
        (x10 + x2 - x1, "−x₁ + x₂ + x₁₀"),
        (1 - x, "1 − x"),
        (Frac(formula("∂^2 {}", z), formula("∂{}∂{}", x, y)), "∂²z/∂x∂y"),
        (x1 * x2 + x2**2 + x1**2 - x1, "x₁² + x₁ x₂ + x₂² − x₁"),
        (lam * (x - 2) + x**2, "x² + λ₁ (x − 2)"),
        (3 * x / 2, "(3/2)x"),
        (1 / (2 * x), "1/(2x)"),
        ((x + 1) / (y * x), "(x + 1)/(y x)"),
        (-sqrt(2) / 2, "−√2/2"),
        (sqrt(x + 1) ** 3, "(x + 1)^(3/2)"),
        (exp(-x), "e^(−x)"),
        (2 * 3**x, "2·3^x"),
        (symbol("x3^+") ** 2, "(x₃⁺)²"),
        (sympy.Mul(-1, x + 1, evaluate=False), "−(x + 1)"),
        (Combination(((0, x), (-1, y), (Fraction(1, 2), x), (-3, None))), "−y + (1/2)x − 3"),
        (Combination(((0, x),)), "0"),
        (formula("{} · {}", Factor(-2), Factor(x + 1)), "(−2)·(x + 1)"),
        (formula("{}^2", Fraction(-1, 2)), "(−1/2)²"),
        (Frac(Fraction(1, 2), Fraction(3, 4)), "(1/2)/(3/4)"),
        (formula("c̄_{} = c_B^T B^(-1) A_j ≠ -1", 2), "c̄₂ = c_Bᵀ B⁻¹ Aⱼ ≠ −1"),
        (formula("(−∞"), "(−∞"),
        (Approx(Fraction(3, 2)), "3/2"),
        (Approx(Fraction(100, 7)), "100/7 ≈ 14.2857"),
        (Approx(Fraction(41, 8)), "41/8 = 5.125"),
        (Approx(CRootOf(x**3 - 2 * x - 5, 0)), "2.094551…  (a root of t³ − 2t − 5)"),
        (Rounded(1.23456e-9, 2), "1.2·10⁻⁹"),
        (Enclosure(Fraction(31415, 10**4), Fraction(31416, 10**4)), "3.142"),
        (10**5000, "100000000000…000000000000 (5001 digits)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_plain_text(value, text):
    assert plain(typeset(value)) == text


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("F_AR", r"F_{\mathit{AR}}"),
        ("x_1_2", "x_{1, 2}"),
        ("cbar1", r"\bar{c}_{1}"),
        ("x'", r"x^{\prime}"),
        ("a$b}", r"\text{a\$b\}}"),
    ],
)
def test_names_in_latex(name, source):
    assert latex(typeset(symbol(name))) == source


def random_expression(generator, depth=3):
    if depth == 0:
        return generator.choice(
            [x, y, x1, Rational(generator.randint(1, 9), generator.randint(1, 4))]
        )
    a, b = (random_expression(generator, generator.randrange(depth)) for _ in range(2))
    built = [a + b, a - b, a * b, a / (b + 1), a**2 * b, sqrt(a * a + 1), log(a * a + 2), exp(-a)]
    return generator.choice(built)


def readers():
    yield pytest.param(read_function, id="ours")

    def independent(source):
        library = pytest.importorskip("latex2sympy2")
        # It takes \log to base 10, and a name before a bracket as a function.
        source = re.sub(r"(?<=[\w})]) (?=\(|\\left\()", r" \\cdot ", source)
        found = library.latex2sympy(source.replace(r"\log", r"\ln"))
        return found.xreplace({s: symbol(adopt_name(s)) for s in found.free_symbols})

    yield pytest.param(independent, id="latex2sympy2")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("read", list(readers()))
def test_latex_reads_back_as_the_same_expression(read):
    generator = random.Random(1)
    point = {x: Rational(7, 5), y: Rational(11, 13), x1: Rational(3, 17)}
    for _ in range(40):
        expression = random_expression(generator)
        if expression.is_finite is False or expression.has(sympy.nan):
            continue
        source = latex(typeset(expression))
        assert abs((read(source) - expression).xreplace(point).evalf(30)) < 1e-20, source
