import math
from dataclasses import replace
from fractions import Fraction

import highspy
import pytest

import symopt
from symopt._model.problem import SparseProblem
from symopt._read.cplex import read_lp
from symopt._read.mps import read_mps
from symopt._write.cplex import write_lp
from symopt._write.mps import write_mps
from tests.large.programs import program, random_program, row, solved

formats = pytest.mark.parametrize(
    ("extension", "write", "read"), [("mps", write_mps, read_mps), ("lp", write_lp, read_lp)]
)


def inequalities(linear):
    """What the rows say, however they are named and whether or not a range is split."""
    return [
        (r.coefficients, which, side)
        for r in linear.rows
        for which, side in (("lower", r.lower), ("upper", r.upper))
        if side is not None
    ]


def read_by_highs(path, text):
    path.write_text(text)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    rows = [{} for _ in range(lp.num_row_)]
    matrix = lp.a_matrix_
    for j in range(lp.num_col_):
        for k in range(matrix.start_[j], matrix.start_[j + 1]):
            rows[matrix.index_[k]][j] = matrix.value_[k]
    integer = [bool(int(kind)) for kind in lp.integrality_] or [False] * lp.num_col_
    columns = zip(lp.col_names_, lp.col_cost_, lp.col_lower_, lp.col_upper_, integer, strict=True)
    sides = zip(lp.row_lower_, lp.row_upper_, strict=True)
    return int(lp.sense_), lp.offset_, [*columns], rows, [x for pair in sides for x in pair]


def in_floats(linear):
    def sides(part):
        lower = -math.inf if part.lower is None else float(part.lower)
        return lower, math.inf if part.upper is None else float(part.upper)

    columns = [(c.name, float(c.cost), *sides(c), c.integer) for c in linear.columns]
    rows = [{j: float(a) for j, a in r.coefficients.items()} for r in linear.rows]
    row_sides = pytest.approx([x for r in linear.rows for x in sides(r)])  # HiGHS adds up ranges
    return linear.sense.sign, float(linear.constant), columns, rows, row_sides


@formats
def test_we_and_highs_read_back_what_was_written(tmp_path, extension, write, read):
    for seed in range(100):
        linear = random_program(seed, integers=0.4)
        text = write(SparseProblem(linear))
        back = read(text).linear
        assert replace(back, rows=()) == replace(linear, rows=())
        assert inequalities(back) == inequalities(linear)
        assert read_by_highs(tmp_path / f"a.{extension}", text) == in_floats(back)


@formats
def test_awkward_names_are_replaced_and_stay_distinct(tmp_path, extension, write, read):
    names = ["a b", "a_b", "2x", "end", "RHS", "*", "λ", "μ", "x^+", "inflow", "", "a\nEnd", "free"]
    linear = program(range(1, len(names) + 1), row([1] * len(names), lower=1), upper=3)
    columns = tuple(replace(c, name=name) for c, name in zip(linear.columns, names, strict=True))
    linear = replace(linear, columns=columns, rows=(replace(linear.rows[0], name="obj"),) * 2)
    text = write(SparseProblem(linear, title="two\nlines"))
    back = read(text).linear
    assert [replace(c, name="") for c in back.columns] == [replace(c, name="") for c in columns]
    assert (back.columns[1].name, "stands for a b." in text) == ("a_b", True)
    assert read_by_highs(tmp_path / f"a.{extension}", text) == in_floats(back)


@formats
def test_thirds_are_scaled_away_not_rounded(extension, write, read):
    linear = program([-1, -1], row(["1/3", "0.5"], upper="2/7"), upper="2/3")
    text = write(SparseProblem(linear))
    assert "multiplied by 21" in text
    assert solved(read(text).linear).point == solved(linear).point


@formats
def test_long_decimals_keep_every_digit(extension, write, read):
    linear = program([Fraction(1, 2**90), 10**40 + 1], row(["-3e-40", "7e25"], lower="0.1"))
    back = read(write(SparseProblem(linear))).linear
    assert (back.columns, inequalities(back)) == (linear.columns, inequalities(linear))


@formats
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("minimize x/3 subject to x >= 1", "Multiply the objective by 3"),
        ("minimize x^2", "only a linear"),
        ("minimize x subject to x > 1", "strict"),
        ("minimize x subject to x >= 10^25", "infinite"),
    ],
)
def test_what_cannot_be_exact_is_refused(extension, write, read, text, message):
    with pytest.raises(symopt.InputError, match=message):
        write(symopt.parse(text))


def test_short_names_stand_in_the_fixed_columns():
    text = write_mps(SparseProblem(random_program(3, integers=0.5)))
    spaced = read_mps(text.replace("x0 ", "x 0").replace("x0\n", "x 0\n")).linear
    assert spaced.columns[0] == replace(read_mps(text).linear.columns[0], name="x 0")
