"""A problem that is printed and read back is the same problem."""

from random import Random

import pytest
from sympy import Abs, Add, Max, Rational, exp, log, pi, sin, sqrt

from symopt._model.blocks import Document, Statement
from symopt._model.linear import Sense
from symopt._model.names import symbol
from symopt._model.problem import Alternative, Constraint, Disjunction, Logic, Objective, Problem
from symopt._read.problems import parse
from symopt._write.formats import draw
from symopt._write.opt import write_opt
from tests.read.same import meaning

FAMILIES = [
    "x y z",
    "x1 x2 x10 s1",
    "x3^+ x3^- x^* cbar1 s'",
    "F_AR x_1_2 lambda1 E I",
    "tables cost_A d e",
]
ODD = [
    "R.09",
    "a b",
    "max",
    "free",
    "pi",
    "e1",
    "x",
    "x1",
    "xy",
    "x_i",
    "x_1",
    "st",
    'q"\\#',
    "log_1",
    "é",
]


def random_problem(seed: int, odd: bool) -> Problem:
    random = Random(seed)
    variables = list(map(symbol, random.sample(ODD, 5) if odd else random.choice(FAMILIES).split()))
    linear, plain = random.random() < 0.5, random.random() < 0.6

    def number():
        return Rational(
            random.choice([-12, -3, -1, 1, 2, 7, 1500]), random.choice([1, 1, 1, 3, 10])
        )

    def term(x):
        y = random.choice(variables)
        shapes = [
            x,
            x * y,
            x**3,
            x / (1 + y**2),
            sqrt(1 + x**2),
            exp(-x),
            log(2 + x**2),
            Abs(x - 1),
        ]
        return x if linear else random.choice([*shapes, Max(x, 2), sin(pi * x), (x + 1) ** 2 * y])

    def expression(among):
        return Add(*(number() * term(x) for x in among))

    def constraint(name=""):
        rhs = number() if random.random() < 0.8 else number() * random.choice(variables)
        lhs = expression(random.sample(variables, 2))
        return Constraint(lhs, random.choice(["<=", ">=", "="]), rhs, name)

    rows = [
        constraint(random.choice(["", "", "wood", "oven 2"])) for _ in range(random.randrange(4))
    ]
    rows += [Constraint(x, random.choice([">=", "<="]), Rational(0)) for x in variables[1:]]
    whole = tuple(variables[: random.randrange(3)])
    problem = Problem(
        random.choice(list(Sense)), expression(variables) + random.randrange(2), tuple(rows),
        tuple(variables), whole, whole[1:], objective_name=random.choice(["", "w"]),
    )  # fmt: skip
    if plain:
        return problem
    a, choices = symbol("a"), (symbol("u1"), symbol("u2"))
    soft = Constraint(variables[0] + a, "<=", number(), penalty=Rational(5, 2))
    negation = Logic("not", (Logic("and", ("u1", "u2")),))
    return problem.replace(
        constraints=(soft, *rows),
        variables=(*variables, *choices),
        integers=whole + choices,
        binaries=whole[1:] + choices,
        parameters=(a,),
        assumptions=(Constraint(a, ">", Rational(0)),),
        further_objectives=(Objective(Sense.MINIMIZE, expression(variables[:2]), "waste"),),
        disjunctions=(Disjunction(tuple(Alternative(u.name, (constraint(),)) for u in choices)),),
        logic=(Logic("implies", ("u1", negation)), Logic("at most one", ("u1", "u2"))),
    )


@pytest.mark.parametrize("seed", range(60))
def test_plain_text(seed):
    problem = random_problem(seed, odd=seed % 2 == 1)
    assert parse(write_opt(problem), name="a.opt") == problem


@pytest.mark.parametrize(("form", "name"), [("latex", "a.tex"), ("markdown", "a.md")])
@pytest.mark.parametrize("seed", range(30))
def test_typeset(seed, form, name):
    problem = random_problem(seed, odd=False)
    text = draw(Document((Statement(problem),), order=problem.variables), form)
    assert meaning(parse(text, name=name)) == meaning(problem)


def test_long_rows_are_wrapped():
    problem = parse("minimize sum(i x[i] for i in 1..90)\nsum(-x[i] for i in 1..90) <= 1\nx >= 0")
    text = write_opt(problem)
    assert max(map(len, text.splitlines())) <= 100
    assert parse(text) == problem
