"""Small linear programs for tests: random ones of every awkward kind, and an independent solver."""

from collections.abc import Iterator
from fractions import Fraction
from random import Random

import highspy
from sympy import Add, Rational

from symopt._model.blocks import Document
from symopt._model.certificates import Certificate
from symopt._model.codec import decode, encode
from symopt._model.linear import LinearProgram, Sense
from symopt._model.names import symbol
from symopt._model.numbers import read_rational
from symopt._model.outcomes import Claim, Derivation, Solution, Status
from symopt._model.problem import Constraint, Problem
from symopt._model.steps import Detail, explain_all
from symopt._read.problems import parse
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim, establish
from symopt._write.formats import draw


def random_problem(seed: int, strict: bool = False, size: int = 4) -> Problem:
    """Small numbers and many zeros make ties, degeneracy and dependent rows common."""
    random = Random(seed)
    variables = tuple(symbol(f"x{j + 1}") for j in range(random.randint(1, size)))
    inside = {x: random.choice([0, 0, 1, 2, -1 if seed % 2 else 3]) for x in variables}

    def expression():
        numbers = [0, 0, 1, 1, -1, 2, -2, 3, Rational(1, 2)]
        return Add(*(random.choice(numbers) * x for x in variables))

    constraints = []
    for _ in range(random.randint(0, size + 1)):
        left = expression()
        relation = random.choice(["<=", "<=", ">=", "="] + ["<", ">"] * strict)
        room = random.choice([0, 0, 1, 2, 5, -1]) * {"<": 1, ">": -1, "=": 0}[relation[0]]
        constraints.append(Constraint(left, relation, left.xreplace(inside) + Rational(room)))
        if relation == "=" and random.random() < 0.3:
            shift = random.choice([0, 0, 0, 1])
            constraints.append(Constraint(2 * left, "=", 2 * constraints[-1].rhs + shift))
    for x in variables:
        kinds = [[(">=", 0)]] * 5 + [[], [("<=", 0)], [(">=", -2)], [(">=", -1), ("<=", 3)]]
        constraints += [Constraint(x, r, Rational(side)) for r, side in random.choice(kinds)]
    objective = expression() + random.choice([0, 0, 7])
    return Problem(random.choice(list(Sense)), objective, tuple(constraints), variables)


def highs(program: LinearProgram) -> tuple[Status, float | None]:
    """Feasibility is settled first, since HiGHS may not tell infeasible from unbounded."""

    def side(value: Fraction | None, infinite: float) -> float:
        return infinite * highspy.kHighsInf if value is None else float(value)

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    for column in program.columns:
        solver.addVar(side(column.lower, -1), side(column.upper, 1))
    for row in program.rows:
        entries = row.coefficients
        values = [float(a) for a in entries.values()]
        solver.addRow(side(row.lower, -1), side(row.upper, 1), len(values), [*entries], values)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Status.INFEASIBLE, None
    for j, column in enumerate(program.columns):
        solver.changeColCost(j, float(program.sense.sign * column.cost))
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Status.UNBOUNDED, None
    return Status.OPTIMAL, program.sense.sign * solver.getObjectiveValue() + program.constant


def claim_of(problem: Problem, solution: Solution) -> Claim:
    return Claim(problem, solution.status, solution.objective, solution.point, solution.bound)


def checked(problem: Problem, solution: Solution) -> Solution:
    """The solution, once its certificate is accepted and its steps have explained themselves."""
    check_claim(claim_of(problem, solution), solution.certificate, Budget())
    for detail in Detail:
        assert list(explain_all((*solution.steps, *solution.proof), detail))
    return solution


def lp(objective: str, *constraints: str) -> Problem:
    return parse("\n".join([objective, *["subject to"] * bool(constraints), *constraints]))


def words(steps, detail: Detail = Detail.NORMAL) -> str:
    """The write-up as one line of plain text."""
    return " ".join(draw(Document(tuple(explain_all(steps, detail))), "text").split())


def established(derivation: Derivation):
    """The values, once the saved certificate has been read back and has proved all of them."""
    saved = decode(encode(derivation.certificate), Certificate, "the certificate")
    assert establish(saved, Budget()).values == derivation.values
    assert list(explain_all(derivation.steps, Detail.NORMAL))
    return derivation.values


def alterations(certificate: Certificate) -> Iterator[Certificate]:
    """The certificate with each of its own numbers in turn made greater by 1."""

    def altered(data):
        if isinstance(data, str) and (number := read_rational(data)) is not None:
            yield str(number + 1)
        elif isinstance(data, list):
            for k, item in enumerate(data):
                yield from ([*data[:k], other, *data[k + 1 :]] for other in altered(item))
        elif isinstance(data, dict):
            for key in data.keys() - {"problem"}:
                yield from (data | {key: other} for other in altered(data[key]))

    return (decode(data, Certificate, "it") for data in altered(encode(certificate)))


WORKSHOP = lp(
    "maximize 5 x1 + 4 x2", "6 x1 + 4 x2 <= 24", "x1 + 2 x2 <= 6", "x2 <= 2", "x1, x2 >= 0"
)
DIET = lp("minimize 2 x1 + 3 x2", "x1 + x2 >= 4", "x1 + 3 x2 >= 6", "x1, x2 >= 0")
INFEASIBLE = lp("maximize x1 + x2", "x1 + 2 x2 <= 4", "2 x1 + x2 >= 10", "x1, x2 >= 0")
UNBOUNDED = lp("maximize 2 x1 + x2", "x1 - x2 <= 2", "-2 x1 + x2 <= 3", "x1, x2 >= 0")
