"""Random problems that need every kind of rewriting, and their meaning, worked out directly."""

from collections.abc import Iterator
from itertools import product
from random import Random

from sympy import Abs, Add, Integer, Max, Min, Rational

from symopt._integer.methods import branch_and_bound
from symopt._linear.simplex import simplex
from symopt._model.certificates import Certificate
from symopt._model.codec import decode, encode
from symopt._model.linear import Sense
from symopt._model.names import symbol
from symopt._model.outcomes import Solution
from symopt._model.problem import Alternative, Constraint, Disjunction, Logic, Problem
from symopt._model.steps import Detail, explain_all
from symopt._reformulate.chain import solve_reformulated
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim
from tests.linear.programs import claim_of

REACH = 2
X, Y = symbol("x"), symbol("y")


def random_logic(random: Random, names: str, depth: int = 2) -> Logic:
    operator = random.choice(["and", "or", "not", "implies", "iff", "exactly one", "at most one"])
    count = {"not": 1, "implies": 2, "iff": 2}.get(operator) or random.randint(2, 3)
    operands = (
        random_logic(random, names, depth - 1)
        if depth and random.random() < 0.4
        else random.choice(names)
        for _ in range(count)
    )
    return Logic(operator, tuple(operands))


def is_true(logic: Logic | str, point: dict) -> bool:
    if isinstance(logic, str):
        return point[symbol(logic)] == 1
    parts = [is_true(operand, point) for operand in logic.operands]
    return {
        "and": all(parts),
        "or": any(parts),
        "not": not parts[0],
        "implies": parts[-1] or not parts[0],
        "iff": parts[0] == parts[-1],
        "exactly one": sum(parts) == 1,
        "at most one": sum(parts) <= 1,
    }[logic.operator]


def random_problem(seed: int, integer: bool = True, boxed: bool = True) -> Problem:
    random = Random(seed)

    def affine():
        return Add(*(random.choice([0, 1, -1, 2, Rational(-3, 2)]) * x for x in (X, Y, Integer(1))))

    def expression(depth=2):
        if not depth or random.random() < 0.6:
            return affine()
        kind = random.choice([Abs, Abs, Max, Min])
        term = kind(expression(depth - 1)) if kind is Abs else kind(expression(depth - 1), affine())
        return random.choice([1, 2, -1]) * term + affine()

    def constraint(left, penalty=None):
        relation = random.choice(["<=", "<=", "<=", ">=", ">=", "=", "<"])
        side = random.randint(0, 3) * (-1 if relation == ">=" else 1)
        return Constraint(left, relation, Integer(side), penalty=penalty)

    constraints = [constraint(expression())]
    if random.random() < 0.3:
        constraints.append(constraint(affine() / (Y + random.choice([0, 1, 2, 3, -4]))))
    if random.random() < 0.3:
        constraints.append(constraint(expression(1), penalty=Rational(random.randint(1, 5), 2)))
    for x, sign in product((X, Y), (1, -1)):
        if boxed or random.random() < 0.5:
            constraints.append(Constraint(x, "<=" if sign > 0 else ">=", Integer(sign * REACH)))
    groups = random.choice([[], [], ["ab"], ["abc"], ["ab", "cd"], ["ab", "ac"]])
    disjunctions = tuple(
        Disjunction(
            tuple(
                Alternative(
                    name, tuple(constraint(expression(1)) for _ in range(random.randint(0, 2)))
                )
                for name in names
            )
        )
        for names in groups
    )
    names = "".join(sorted({*"".join(groups)}))
    binaries = tuple(map(symbol, names))
    return Problem(
        random.choice(list(Sense)),
        expression() + Add(*(random.choice([0, 0, 1]) * y for y in binaries)),
        tuple(constraints),
        (X, Y, *binaries),
        (X, Y, *binaries) if integer else binaries,
        binaries,
        disjunctions=disjunctions,
        logic=(random_logic(random, names, 1),) if names and random.random() < 0.4 else (),
    )


def value_at(problem: Problem, point: dict) -> Rational | None:
    """None where the point is not feasible."""

    def holds(constraint: Constraint) -> bool:
        left, right = constraint.lhs.xreplace(point), constraint.rhs.xreplace(point)
        if not left.is_Rational:
            return False
        tests = {"<": left < right, "=": left == right, ">": left > right}
        return any(tests[sign] for sign in constraint.relation)

    for disjunction in problem.disjunctions:
        chosen = [each for each in disjunction.alternatives if point[symbol(each.name)]]
        if len(chosen) != 1 or not all(map(holds, chosen[0].constraints)):
            return None
    if not all(is_true(logic, point) for logic in problem.logic):
        return None
    value = problem.objective.xreplace(point)
    for constraint in problem.constraints:
        if not holds(constraint):
            if constraint.penalty is None:
                return None
            value += (
                problem.sense.sign * constraint.penalty * abs(constraint.function.xreplace(point))
            )
    return value


def values_on_grid(problem: Problem) -> Iterator[Rational]:
    """At the feasible integer points of the box."""
    ranges = [
        (0, 1) if x in problem.binaries else range(-REACH, REACH + 1) for x in problem.variables
    ]
    for values in product(*ranges):
        point = dict(zip(problem.variables, map(Integer, values), strict=True))
        if (value := value_at(problem, point)) is not None:
            yield value


def solve_linear(problem: Problem, budget: Budget) -> Solution:
    return (branch_and_bound if problem.integers else simplex)(problem, budget)


def solved(problem: Problem, **options) -> Solution:
    """Checked as it would be after saving."""
    solution = solve_reformulated(problem, Budget(), solve_linear, **options)
    saved = decode(encode(solution.certificate), Certificate, "the certificate")
    stated = decode(encode(problem), Problem, "the problem")
    check_claim(claim_of(stated, solution), saved, Budget())
    assert list(explain_all((*solution.steps, *solution.proof), Detail.NORMAL))
    return solution
