from fractions import Fraction

import pytest

import symopt
from symopt._read.cplex import read_lp


def lp(rows=" c: x + y <= 4\n", tail="", objective="x + y"):
    return f"Minimize\n obj: {objective}\nSubject To\n{rows}{tail}End\n"


def sides(part):
    return part.lower, part.upper


def test_the_objective_is_summed_exactly():
    linear = read_lp(lp(objective="0.1x - y + 2e1 x\n + 3e - - 4 \\ note")).linear
    costs = {column.name: column.cost for column in linear.columns}
    assert (costs, linear.constant) == ({"x": Fraction(201, 10), "y": -1, "e": 3}, 4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x + y <= 4", (None, 4)),
        ("x + y < 4", (None, 4)),
        ("c: x + y =< -4", (None, -4)),
        ("1: x\n + y\n =>\n 4", (4, None)),
        ("x + y = 4", (4, 4)),
        ("x + y ≥ −4", (-4, None)),
        ("c: -2 <= x + y <= 4", (-2, 4)),
        ("4 >= x + y", (None, 4)),
        ("x + y + 1 <= 4", (None, 3)),
        ("x + y >= -1e30", (None, None)),
        (r"x \* half *\ + y <= 4", (None, 4)),
    ],
)
def test_rows(text, expected):
    (row,) = read_lp(lp(f" {text}\n")).linear.rows
    assert (row.coefficients, sides(row)) == ({0: 1, 1: 1}, expected)


@pytest.mark.parametrize(
    ("tail", "expected", "integer"),
    [
        ("", (0, None), False),
        ("Bounds\n x <= 4", (0, 4), False),
        ("bounds\n -1 <= x", (-1, None), False),
        ("BOUND\n -inf <= x <= +Infinity", (None, None), False),
        ("Bounds\n 4 >= x >= 1", (1, 4), False),
        ("Bounds\n x = 2", (2, 2), False),
        ("Bounds\n x Free", (None, None), False),
        ("Generals\n y x", (0, None), True),
        ("bin\n x\nsemi-continuous\nsos", (0, 1), True),
    ],
)
def test_columns(tail, expected, integer):
    problem = read_lp(lp(tail=tail + "\n"))
    x = problem.linear.columns[0]
    assert (sides(x), x.integer, problem.notes) == (expected, integer, ())


def test_names_may_look_like_keywords_or_hold_brackets():
    text = "MAXIMISE bin + x[1,2] + y(a)\ns.t. end: bin <= 1\nbounds\nbin <= 3\nend"
    linear = read_lp(text).linear
    assert [column.name for column in linear.columns] == ["bin", "x[1,2]", "y(a)"]
    assert (linear.sense, linear.rows[0].name, linear.columns[0].upper) == ("maximize", "end", 3)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (lp(" x + 1 <= 4\n"), "moved to the right"),
        (lp(" x/2 <= 4\n"), "not a division"),
        (lp(tail="Bounds\n x <= -1\n"), "negative"),
        (lp(tail="Bounds\n x <= 1\n x <= 2\n"), "twice"),
        (lp(tail="Bounds\n x <= 5\nBinary\n x\n"), "beyond 0 and 1"),
        ("My model\n" + lp(), "line 1"),
    ],
)
def test_doubts_get_a_note(text, note):
    assert note in " ".join(read_lp(text).notes)


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        (lp(objective="x + [ x^2 ] / 2"), 2, 11, "quadratic"),
        (lp(objective="x y"), 2, 9, "expected"),
        (lp(objective="2 * x"), 2, 9, "without a"),
        (lp(" x + 1/2 <= 4\n"), 4, 7, "no fractions"),
        (lp(" x <= 2,5\n"), 4, 8, "new line"),
        (lp(" x <= 2 y\n + x <= 3\n"), 4, 9, "single number"),
        (lp(" x <= y\n"), 4, 7, "expected a number"),
        (lp(" 1 <= x >= 0\n"), 4, 9, "same way"),
        (lp(" 1e999999999 x <= 1\n"), 4, 2, "exponent"),
        (lp(" x >= inf\n"), 4, 7, "infinite"),
        (lp(" y = 1 -> x <= 0\n"), 4, 8, "indicator"),
        (lp(tail="SOS\n s1: S1:: x:1 y:2\n"), 5, 1, "not supported"),
        (lp(tail="Lazy Constraints\n x <= 1\n"), 5, 1, "not supported"),
        (lp(tail="Maximize\n x\n"), 5, 1, "expected"),
        (lp().replace("End", ""), 4, 15, "end of the file"),
        (lp() + "x >= 1", 6, 1, "after End"),
        ("max: 3x;\nx <= 1;", 1, 7, "lp_solve"),
        ("", 1, 1, "Minimize or Maximize"),
    ],
)
def test_faults_are_refused_with_their_place(text, line, column, message):
    with pytest.raises(symopt.InputError, match=message) as caught:
        read_lp(text, "a.lp")
    assert str(caught.value).startswith(f"a.lp:{line}:{column}: ")
