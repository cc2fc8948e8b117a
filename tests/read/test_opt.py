"""The plain-text syntax."""

import pytest

from symopt._model.errors import InputError
from symopt._model.names import symbol
from symopt._model.problem import Constraint, Logic
from symopt._read.problems import parse
from tests.read.same import meaning, plainly

x, y = symbol("x"), symbol("y")


def names(symbols):
    return " ".join(map(str, symbols))


def test_title_names_and_the_order_of_variables():
    problem = parse("# A diet\nminimize cost: y + x10 + x2 + s\n  fat: y + s >= 1  # daily\n")
    assert (problem.title, problem.objective_name) == ("A diet", "cost")
    assert problem.constraints[0].name == "fat"
    assert names(problem.variables) == "x2 x10 y s"
    assert names(parse("var b, a\nminimize a + b + c").variables) == "b a c"


def test_a_variable_with_no_weight_is_still_a_variable():
    assert names(parse("minimize x + 0 y").variables) == "x y"


def test_sets_tables_and_sums():
    problem = parse("""
        set Days = 1..2
        table Foods
                 price  fibre
          rice   2      0.5
          beans  3      4
        table cap[Days, Foods]
             rice  beans
          1  5     6
          2  7     8
        param need[Days] = [1, 2]
        param stock[f, 0] = 1 for f in Foods
        var eat[Foods, Days] >= 0
        minimize sum(price[f] eat[f, d] for f in Foods, d in Days)
        subject to
          fibre_on[d]: sum(fibre[f] eat[f, d] for f in Foods) >= need[d]  for d in Days
          eat[f, d] <= cap[d, f] + stock[f, 0]  for f in Foods, d in Days if d > 1
    """)
    assert names(problem.variables) == "eat_rice_1 eat_rice_2 eat_beans_1 eat_beans_2"
    assert [c.name for c in problem.constraints if c.name] == ["fibre_on_1", "fibre_on_2"]
    assert meaning(problem) == plainly(
        "min 2 eat_rice_1 + 2 eat_rice_2 + 3 eat_beans_1 + 3 eat_beans_2;"
        "eat_rice_1/2 + 4 eat_beans_1 >= 1; eat_rice_2/2 + 4 eat_beans_2 >= 2;"
        "eat_rice_2 <= 8; eat_beans_2 <= 9; eat_rice_1, eat_rice_2, eat_beans_1, eat_beans_2 >= 0"
    )


def test_symbolic_parameters():
    problem = parse("param a, b > 0\nparam k = 2a\nassume a > b\nminimize k x^2 + b x")
    a, b = problem.parameters
    assert (problem.variables, problem.objective) == ((x,), 2 * a * x**2 + b * x)
    assert [c.function for c in problem.assumptions] == [-a, -b, b - a]


def test_several_objectives_and_soft_constraints():
    problem = parse("maximize gain: x\nminimize waste: y\n  want: x + y >= 4 penalty 2.5")
    assert [(o.sense, o.name) for o in problem.objectives] == [
        ("maximize", "gain"),
        ("minimize", "waste"),
    ]
    assert problem.constraints[0].penalty * 2 == 5


def test_disjunctions():
    problem = parse("""
        minimize x
          size: either [small: x <= 3, y = 5]
                    or [large: 4 <= x <= 9]
          x <= 1 or x >= 2 and y >= 0
    """)
    size, other = problem.disjunctions
    assert size.name == "size"
    assert size.alternatives[0].constraints == (Constraint(x, "<=", 3), Constraint(y, "=", 5))
    assert [len(choice.constraints) for choice in other.alternatives] == [1, 2]
    assert names(problem.binaries) == "small large z1 z2"


def test_logic_binds_not_and_or_implies_iff_in_that_order():
    problem = parse("minimize a\n a and not b or c implies d\n at most one of (y[i] for i in 1..2)")
    premise = Logic("or", (Logic("and", ("a", Logic("not", ("b",)))), "c"))
    assert problem.logic == (Logic("implies", (premise, "d")), Logic("at most one", ("y1", "y2")))
    assert problem.binaries == problem.variables


@pytest.mark.parametrize(
    ("rows", "plain"),
    [
        ("minimize exp(log(x))", "min x; x > 0"),
        ("minimize sqrt(x)^2", "min x; x >= 0"),
        ("minimize x*y/x", "min y; x^2 > 0"),
        ("minimize y; log(x) + y >= log(x)", "min y; y >= 0; x > 0"),
        ("minimize x^2/x; x >= 1", "min x; x >= 1"),
    ],
)
def test_simplifying_keeps_the_domain(rows, plain):
    assert plainly(rows) == plainly(plain)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("x + y <= 1", 1, "no objective"),
        ("minimize 3", 1, "no variables"),
        ("minimize x\nx + y", 2, "not a constraint"),
        ("minimize x\nx <= 1\nhere it ends", 3, "not a constraint"),
        ('minimize x\nx <= 1 " + y', 2, "no meaning"),
        ("minimize ab\na + b = 1", 1, "one name or a product"),
        ("minimize 2e1 + x\ne1 >= 0", 1, "may be a number"),
        ("minimize x\nx <= 40 hours", 2, "a unit or a variable"),
        ("minimize foo(x)", 1, "not a known function"),
        ("minimize __import__('os')", 1, "is missing"),
        ("set T = 1..2\nvar x[T]\nminimize sum(x[t-1] for t in T)", 3, "x has no entry 0"),
        ("set T = 1..2\nparam c[T] = [1, 2, 3]\nminimize x", 2, "needs 2 values"),
        ("param c = 2k\nminimize c x", 1, "k has no value"),
        ("param c = 2\nparam c = 3\nminimize c x", 2, "already defined"),
        ("table Items\n w v\n a 1 2\n b 1\nminimize x", 4, "needs a label and 2 values"),
        ("minimize x\nassume x > 0", 2, "symbolic parameters"),
        ("minimize x\nx <= 1, y <= 2 or x >= 2", 2, "where this alternative ends"),
        ("minimize x\na implies b implies c", 2, "joins two"),
    ],
)
def test_faults(text, line, message):
    with pytest.raises(InputError, match=message) as fault:
        parse(text, name="a.opt")
    assert fault.value.place.line == line
