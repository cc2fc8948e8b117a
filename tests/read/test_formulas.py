"""Formulas: the tree keeps what was written, and its value is what was meant."""

import pytest
from sympy import (
    Abs,
    E,
    ImmutableMatrix,
    Max,
    Rational,
    asin,
    ceiling,
    cos,
    exp,
    log,
    pi,
    sin,
    sqrt,
)

from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._read import tree, values
from symopt._read.formula import parse_formula
from symopt._read.scope import Function, Scope

x, y, x1, x2, x3, a, mu = map(symbol, ["x", "y", "x1", "x2", "x3", "a", "mu"])
half = Rational(1, 2)


def value(text, plain=False, **scope):
    return Scope(**scope).value(parse_formula(text, plain))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"0.1 + .2", Rational(3, 10)),
        (r"7(2) - 3(4)(2)", -10),
        (r"x_2x_1^3 - x^2_3", x2 * x1**3 - x3**2),
        (r"x1 + x_{1}", 2 * x1),
        (r"\mu(1-x)^2", mu * (1 - x) ** 2),
        (r"3|x| - \left|y\right||x|", 3 * Abs(x) - Abs(x) * Abs(y)),
        (r"\big||x| - 1\big|", Abs(Abs(x) - 1)),
        (r"\tfrac34 y + {1 \over x}", 3 * y / 4 + 1 / x),
        (r"3/2x", 3 * x / 2),
        (r"y\log y + \log_{10} x", y * log(y) + log(x) / log(10)),
        (r"\cos^2 y \sin 2x", cos(y) ** 2 * sin(2 * x)),
        (r"\sin^{-1} x", asin(x)),
        (r"\ln(y)^2 x", log(y) ** 2 * x),
        (r"ye^{-x} + \mathrm{e}", y * exp(-x) + E),
        (r"\sqrt[3]{-8} + \sqrt2 x", sqrt(2) * x - 2),
        (r"\lceil y/2 \rceil + \max\{x, 0\}", ceiling(y / 2) + Max(x, 0)),
        (r"\sum_{k=1}^{3} kx_k + 1", x1 + 2 * x2 + 3 * x3 + 1),
        (r"\sum_{i=1}^2 (x_{i+1} - x_i)^2", (x2 - x1) ** 2 + (x3 - x2) ** 2),
        (r"\prod_{i \in \{1, 3\}} x_i", x1 * x3),
        (r"x_1^2 + \cdots + x_3^2", x1**2 + x2**2 + x3**2),
        (r"2 \times 10^{-2} - -\pi", Rational(1, 50) + pi),
        (r"\sqrt[3]{x+1} + \log_2{x+1}", (x + 1) ** Rational(1, 3) + log(x + 1) / log(2)),
        (r"e^{(x)}", exp(x)),
        (r"x^10", x**10),
        (r"\begin{vmatrix} a & 1 \\ 2 & 3 \end{vmatrix}", 3 * a - 2),
        (r"\begin{bmatrix} 1 & 2 \end{bmatrix} \begin{bmatrix} x \\ y \end{bmatrix}", x + 2 * y),
    ],
)
def test_latex(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2^3^2 - 2**-1", 512 - half),
        ("-x^2/2 y", None),
        ("x^-1 + x^(1/2)", 1 / x + sqrt(x)),
        ("1/2 x + 1e-2 y", x / 2 + y / 100),
        ("x_1x_2 + x[3]", x1 * x2 + x3),
        ("x₁² − ½y + √x", x1**2 - y / 2 + sqrt(x)),
        ("sum(i x[i] for i in 1..3 if i != 2)", x1 + 3 * x3),
        ("log(x, 2) + norm((x, y))", log(x) / log(2) + sqrt(x**2 + y**2)),
    ],
)
def test_plain_text(text, expected):
    if expected is None:
        with pytest.raises(InputError, match="where this denominator ends"):
            value(text, plain=True)
    else:
        assert value(text, plain=True) == expected


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (r"x_3^+", "x3^+"),
        (r"x^{\star}", "x^*"),
        (r"\bar c_1", "cbar1"),
        (r"\hat{\lambda}_{2}", "lambdahat2"),
        (r"F_{AR}", "F_AR"),
        (r"T_{\text{max}}", "T_max"),
        (r"x_{1,2}", "x_1_2"),
        (r"x^{(2)}", "x^(2)"),
        (r"s_1'", "s1'"),
        (r"\mathit{cost}_A", "cost_A"),
        *((letter, letter) for letter in "EISN"),
        (r"\gamma", "gamma"),
    ],
)
def test_decorated_names_are_one_variable(text, name):
    assert value(text) == symbol(name)


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        (r"x + \oops", 5, "not known"),
        ("2(x + 1", 2, "never closed"),
        ("x + 1)", 6, "never opened"),
        ("(x + 1]", 7, "does not close"),
        ("x + * y", 5, "should come before"),
        ("x +", 3, "missing after"),
        ("x 2", 3, "operator is missing"),
        ("1/xy", 3, "denominator"),
        (r"2\frac12", 1, "mixed number"),
        (r"\ln x(1-x)", 1, "argument of log ends"),
        ("x^2^3", 4, "second exponent"),
        ("1/(x - x)", 3, "division by zero"),
        (r"1 + \sqrt{-4}", 5, "not a real number"),
        (r"\ln 0", 1, "not a real number"),
        (r"x \pm 1", 1, "two values"),
        ("f(x)", 1, "not a known function"),
    ],
)
def test_faults_are_placed(text, column, message):
    with pytest.raises(InputError, match=message) as fault:
        value(text)
    assert fault.value.place.column == column


def test_the_tree_keeps_the_written_form():
    chain = parse_formula(r"= f(2.50)^T \approx 1/3")
    first, applied, third = chain.operands
    assert (first, chain.relations) == (None, ("=", "≈"))
    assert isinstance(applied, tree.Transpose)
    (number,) = applied.operand.group.items
    assert (str(number.text), number.places, number.text.place.column) == ("2.50", 2, 5)
    assert third.operators == ("", "/")


def test_definitions_give_names_and_functions_their_values():
    square = Function(("x",), parse_formula("x_1^2 + ax_2"))
    matrix = ImmutableMatrix([[1, 2], [3, 4]])
    scope = {"values": {"a": Rational(3), "A": matrix}, "functions": {"f": square}}
    assert value("f(2, 1)^2 + A_{21}", **scope) == 52
    assert value("A^{-1}A^T", **scope) == matrix.inv() * matrix.T


def test_a_function_alone():
    assert values.read_function("f(x, y) = xy + cost") == x * y + symbol("cost")
    assert values.read_function(r"$\frac{x_1}{2}$") == x1 / 2
    assert values.read_functions("x1x2, e^x") == (x1 * x2, exp(x))


@pytest.mark.parametrize("text", ["x/x", "exp(log(x))", "sqrt(x)^2", "log(x) - log(x) + y"])
def test_a_function_may_not_lose_its_domain(text):
    with pytest.raises(InputError, match="is defined"):
        values.read_function(text)
    assert values.read_function(text, on=values.read_constraints("x >= 1")).is_polynomial()


@pytest.mark.parametrize(
    "text",
    ["[[1, -2], [3, 4]]", "[1 -2; 3 4]", r"A = \begin{pmatrix} 1 & -2 \\ 3 & 4 \end{pmatrix}"],
)
def test_matrices(text):
    assert values.read_matrix(text) == ImmutableMatrix([[1, -2], [3, 4]])


def test_rows_columns_and_ragged_matrices():
    shapes = [values.read_matrix(t).shape for t in ("[1, 2]", "[[1, 2]]", "[[1], [2]]", "[[5]]")]
    assert shapes == [(2, 1), (1, 2), (2, 1), (1, 1)]
    with pytest.raises(InputError, match="differ in length"):
        values.read_matrix("[[1, 2], [3]]")


def test_points_numbers_and_names():
    for text in ("x1=1,x_2=1/2", "x = (1, 0.5)", "(x1, x2) = (1, 1/2)"):
        assert values.read_point(text) == {"x1": 1, "x2": half}
    assert values.read_numbers("1,200,sqrt(2)") == (1, 200, sqrt(2))
    assert values.read_number("1e-3") == Rational(1, 1000)
    assert values.read_names("x1, ..., x3, x4^+") == ("x1", "x2", "x3", "x4^+")
    for read, text in [(values.read_point, "x=1,x=2"), (values.read_number, "x")]:
        with pytest.raises(InputError):
            read(text)


def test_constraints():
    found = values.read_constraints("0 < x < 1, y >= x")
    assert [(c.lhs, c.relation, c.rhs) for c in found] == [(0, "<", x), (x, "<", 1), (y, ">=", x)]
