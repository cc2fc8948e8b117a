import gzip
from fractions import Fraction

import pytest

import symopt
from symopt._read.mps import read_mps


def mps(head="", rows="", columns="", tail=""):
    return (
        f"NAME demo\n{head}ROWS\n N cost\n E r\n{rows}COLUMNS\n x cost 1 r 0.1\n{columns}"
        f"RHS\n B r 3\n{tail}ENDATA\n"
    )


def sides(part):
    return part.lower, part.upper


def notes(problem):
    return " ".join(problem.notes)


INTEGER = " M 'MARKER' 'INTORG'\n n r 1\n M 'MARKER' 'INTEND'\n"
FIXED = """\
NAME          TWO WORDS
ROWS
 N  ALL COST
 G  ROW 1
 L  ROW 2
COLUMNS
    MARK 1    'MARKER'                 'INTORG'
    MY X      ALL COST           1.5   ROW 1               2.
              ROW 2               -1   $ the same column
    MARK 2    'MARKER'                 'INTEND'
RHS
              ROW 1               4.                                    00000110
BOUNDS
 UP           MY X                 9
ENDATA
"""


@pytest.mark.parametrize(
    ("text", "value"),
    [("0.1", "1/10"), ("-.5", "-1/2"), ("+7.", "7"), ("1.5E+2", "150"), ("25d-3", "1/40")],
)
def test_decimals_are_exact(text, value):
    linear = read_mps(mps(columns=f" y r {text}\n")).linear
    assert linear.rows[0].coefficients == {0: Fraction(1, 10), 1: Fraction(value)}


def test_zero_entries_are_left_out_but_their_column_is_kept():
    linear = read_mps(mps(columns=" y r -0.0\n")).linear
    assert ([*linear.rows[0].coefficients], len(linear.columns)) == ([0], 2)


def test_fixed_columns_allow_spaces_blank_names_and_comments():
    problem = read_mps(FIXED)
    (x,), (first, second) = problem.linear.columns, problem.linear.rows
    assert (problem.title, x.name, x.cost, x.upper, x.integer) == (
        "TWO WORDS",
        "MY X",
        1.5,
        9,
        True,
    )
    assert (first.name, sides(first), second.coefficients) == ("ROW 1", (4, None), {0: -1})


@pytest.mark.parametrize(
    ("kind", "width", "expected"),
    [
        ("E", 2, (5, 7)),
        ("E", -2, (3, 5)),
        ("E", 0, (5, 5)),
        ("G", 2, (5, 7)),
        ("G", -2, (5, 7)),
        ("L", 2, (3, 5)),
        ("L", -2, (3, 5)),
        ("L", "1e30", (None, 5)),
    ],
)
def test_ranges(kind, width, expected):
    problem = read_mps(mps(rows=f" {kind} s\n", tail=f" B s 5\nRANGES\n R s {width}\n"))
    assert sides(problem.linear.rows[1]) == expected


@pytest.mark.parametrize(
    ("bounds", "expected", "integer"),
    [
        ("UP B x 4", (0, 4), False),
        ("UP x 4", (0, 4), False),
        ("lo B x -1", (-1, None), False),
        ("FX B x 2", (2, 2), False),
        ("FR B x", (None, None), False),
        ("FR x", (None, None), False),
        ("MI B x", (None, None), False),
        ("MI B x\n UP B x -3", (None, -3), False),
        ("PL B x", (0, None), False),
        ("BV B x", (0, 1), True),
        ("BV B x 1", (0, 1), True),
        ("LI B x 2", (2, None), True),
        ("UI B x 2", (0, 2), True),
        ("LO B x -1e30\n UP B x Inf", (None, None), False),
    ],
)
def test_bounds(bounds, expected, integer):
    problem = read_mps(mps(tail=f"BOUNDS\n {bounds}\n"))
    (x,) = problem.linear.columns
    assert (sides(x), x.integer, problem.notes) == (expected, integer, ())


@pytest.mark.parametrize("head", ["OBJSENSE\n    MAX\n", "OBJSENSE MAXIMIZE\n", "objsense\nmax\n"])
def test_objsense(head):
    assert read_mps(mps(head)).sense == "maximize"


def test_the_first_n_row_is_the_objective_unless_objname_says_otherwise():
    for head, cost, left_out in (("", 1, "other"), ("OBJNAME other\n", 5, "cost")):
        problem = read_mps(mps(head, " N other\n", " x other 5\n"))
        assert (problem.linear.columns[0].cost, len(problem.linear.rows)) == (cost, 1)
        assert f"{left_out} is left out" in notes(problem)


def test_the_objectives_right_side_is_minus_its_constant():
    problem = read_mps(mps(tail=" B cost 2.5\n"))
    assert (problem.linear.constant, "minus" in notes(problem)) == (-2.5, True)


def test_a_marked_integer_is_binary_only_without_bounds():
    bare = read_mps(mps(columns=INTEGER))
    assert (sides(bare.linear.columns[1]), "binary" in notes(bare)) == ((0, 1), True)
    bounded = read_mps(mps(columns=INTEGER, tail="BOUNDS\n LO B n 0\n"))
    assert (sides(bounded.linear.columns[1]), bounded.notes) == ((0, None), ())


def test_a_negative_upper_bound_leaves_the_lower_one_at_zero():
    problem = read_mps(mps(tail="BOUNDS\n UP B x -2\n"))
    assert (sides(problem.linear.columns[0]), "negative" in notes(problem)) == ((0, -2), True)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (mps(columns=" x r 9\n"), "twice"),
        (mps(tail=" B r 9\n"), "twice"),
        (mps(tail=" C r 9\n"), "Every set"),
        (mps(tail="BOUNDS\n UP B x 1e25\n"), "infinite"),
        (mps(tail="RANGES\n R cost 1\n"), "no effect"),
        ("My first model\n" + mps(), "line 1"),
        (mps() + "IMPORTANCES\nx 2\n", "after ENDATA"),
        ("*SENSE:Maximize\n" + mps(), "only OBJSENSE"),
    ],
)
def test_what_has_no_effect_gets_a_note(text, note):
    problem = read_mps(text)
    assert problem.linear == read_mps(mps()).linear
    assert note in notes(problem)


def test_a_file_as_saved(tmp_path):
    text = mps().replace(" ", "\t").replace("\n", "\r\n\r\n* comment\r\n")
    (tmp_path / "A.MPS.GZ").write_bytes(gzip.compress(text.encode("utf-16")))
    assert symopt.load(tmp_path / "A.MPS.GZ").linear == read_mps(mps()).linear


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        (mps(columns=" y r 1,5\n"), 7, 6, "expected a number"),
        (mps(columns=" y r 1e999999999\n"), 7, 6, "exponent"),
        (mps(columns=f" y r {'9' * 5000}\n"), 7, 6, "digits"),
        (mps(columns=" y r nan\n"), 7, 6, "expected a number"),
        (mps(columns=" y q 1\n"), 7, 4, "no row named 'q'"),
        (mps(columns=" y r\n"), 7, 2, "expected a column"),
        (mps(columns=" M 'MARKER' 'SOSORG'\n"), 7, 13, "markers"),
        (mps(rows=" X s\n"), 5, 2, "type of a row"),
        (mps(rows=" L r\n"), 5, 4, "already a row"),
        (mps(tail=" B q 1\n"), 9, 4, "no row named"),
        (mps(rows=" G s\n", tail=" B s 1e30\n"), 10, 6, "infinite"),
        (mps(tail="BOUNDS\n SC B x 4\n"), 10, 2, "semi-continuous"),
        (mps(tail="BOUNDS\n UP B x\n"), 10, 7, "expected a number"),
        (mps(tail="QUADOBJ\n x x 2\n"), 9, 1, "quadratic"),
        (mps(tail="QCMATRIX r\n"), 9, 1, "quadratic"),
        (mps(tail="SOS\n"), 9, 1, "special ordered sets"),
        (mps(tail="EXTRAS\n"), 9, 1, "neither a section"),
        (mps() + "QUADOBJ\n", 10, 1, "quadratic"),
        (mps() + mps(), 11, 1, "after ENDATA"),
        (mps("OBJSENSE up\n"), 2, 10, "MIN or MAX"),
        (mps().replace("ENDATA", ""), 8, 2, "without ENDATA"),
        (FIXED.replace("  4.", "four"), 12, 33, "expected a number"),
        ("", 1, 1, "not an MPS file"),
    ],
)
def test_faults_are_refused_with_their_place(text, line, column, message):
    with pytest.raises(symopt.InputError, match=message) as caught:
        read_mps(text, "a.mps")
    assert str(caught.value).startswith(f"a.mps:{line}:{column}: ")
