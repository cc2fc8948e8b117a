"""Each forgery would make the problem look better or emptier than it is."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import pytest
from sympy import Abs, Integer, S, log

from symopt._model.certificates.reformulation import (
    Consequence,
    Copies,
    Definition,
    Definitions,
    Elimination,
    Interpolant,
    Interpolation,
    Lemma,
    Multiple,
    Relaxation,
    Rewritten,
    SignCases,
)
from symopt._model.errors import InputError, RejectedError
from symopt._model.names import symbol
from symopt._model.outcomes import Claim, Status
from symopt._model.problem import Constraint
from symopt._runtime.budget import Budget
from symopt._verify.checker import check_claim, establish
from tests.linear.programs import alterations, claim_of, lp
from tests.reformulate.problems import solved

x, y, a, b = map(symbol, "xyab")
ONE, ZERO = S.One, S.Zero
PROBLEM = lp(
    "min x + y", "0 <= x <= 4", "x*y = 0", "either [a: x <= 1] or [b: y >= 3]", "a implies not b"
)
AT_MOST_FOUR, LOW = Constraint(x, "<=", Integer(4)), Constraint(x, "<=", ONE)


def lemma(goal, factor, fact, **more):
    return Lemma(goal, ((Multiple(S.One * factor, fact),),), **more)


def line(lower, upper, end=4):
    interpolant = Interpolant(x**2, (Fraction(0), Fraction(end**2)), "e", lower, upper)
    return Interpolation("x", (Fraction(0), Fraction(end)), ("v", "w"), ("c",), (interpolant,))


@pytest.mark.parametrize(
    ("inference", "message"),
    [
        (lemma(Constraint(x, "<=", Integer(3)), 1, AT_MOST_FOUR), "does not follow"),
        (lemma(Constraint(x, "<", Integer(4)), 1, AT_MOST_FOUR), "does not follow"),
        (lemma(Constraint(x, "=", Integer(4)), 1, AT_MOST_FOUR), "does not follow"),
        (lemma(Constraint(x + log(y), "<=", 4 + log(y)), 1, AT_MOST_FOUR), "does not follow"),
        (lemma(Constraint(x, ">=", Integer(4)), -1, AT_MOST_FOUR), "negative multiple"),
        (lemma(Constraint(x * y, "<=", 4 * y), y, AT_MOST_FOUR), "unknown sign"),
        (lemma(LOW, 1, LOW), "not known"),
        (lemma(LOW, 1, LOW, given="b"), "not known"),
        (lemma(LOW, 1, LOW, cases=("a",)), "no disjunction"),
        (lemma(LOW, 1, LOW, cases=("a", "b")), "one sum for each"),
        (lemma(Constraint(Abs(y), "<=", y), 1, Constraint(Abs(y), "<=", y)), "not known"),
        (Consequence(0, Constraint(a + b, ">=", ONE)), "does not follow"),
        (Consequence(0, LOW), "not binary"),
        (Consequence(1, LOW), "no proposition"),
        (Definitions((Definition(Abs(x - 1), ("y", "m")),)), "not a new name"),
        (Definitions((Definition(Abs(x - symbol("p")), ("p", "m")),)), "unknown variable"),
        (Definitions((Definition(Abs(log(y)), ("p", "m")),)), "not defined"),
        (Definitions((Definition(Abs(x - 1), ("p", "m"), ("c",)),)), "one selector"),
        (Definitions((Definition(x**2, ("t",)),)), "neither"),
        (Copies({"c": ("c", "a")}), "unknown variable"),
        (SignCases(x, ("p", "n")), "may be zero"),
        (Elimination("x", Constraint(x, "=", y)), "no known equation"),
        (Elimination("x", Constraint(x * y, "=", ZERO)), "divide by zero"),
        (line(Fraction(-3), Fraction(0)), "too small"),
        (line(Fraction(-4), Fraction(0), end=3), "outside the breakpoints"),
    ],
)
def test_faulty_inferences_are_rejected(inference, message):
    with pytest.raises(RejectedError, match=message):
        check_claim(Claim(PROBLEM, Status.UNKNOWN), Rewritten((inference,)), Budget())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"constraints": (LOW,)}, "has not been derived"),
        ({"objective": x + y + 1}, "another objective"),
        ({"integers": (x,)}, "need not be an integer"),
        ({"variables": (x, a, b)}, "leaves out"),
        ({"logic": PROBLEM.logic}, "not plain"),
    ],
)
def test_a_rewritten_problem_may_ask_only_for_what_is_known(changes, message):
    plain = PROBLEM.replace(disjunctions=(), logic=())
    assert establish(Relaxation(PROBLEM, (), plain), Budget()).values["rewritten"] == plain
    with pytest.raises(RejectedError, match=message):
        establish(Relaxation(PROBLEM, (), plain.replace(**changes)), Budget())


def test_every_case_must_be_there_and_be_no_better():
    problem = lp("min x", "either [x >= 2] or [x > 1]")
    solution = solved(problem)
    certificate = solution.certificate
    at_two = Claim(problem, Status.OPTIMAL, Fraction(2), {"x": Fraction(2), "y1": 1, "y2": 0})
    first = certificate.cases[0]
    for cases in (certificate.cases, (first,), (first, first)):
        with pytest.raises(RejectedError):
            check_claim(at_two, replace(certificate, cases=cases), Budget())
    for status, value in ((Status.UNBOUNDED, None), (Status.UNATTAINED, Fraction(0))):
        with pytest.raises(RejectedError):
            check_claim(Claim(problem, status, value), certificate, Budget())


def test_the_point_is_tried_in_the_stated_problem():
    problem = lp("max x", "either [x <= 1] or [3 <= x <= 4]", "x >= 0")
    solution = solved(problem)
    for point in ({"x": 4, "y1": 1, "y2": 0}, {"x": 4, "y1": 1, "y2": 1}, {"x": 4, "y2": 1}):
        with pytest.raises(RejectedError):
            check_claim(
                replace(claim_of(problem, solution), point=point), solution.certificate, Budget()
            )


@pytest.mark.parametrize(
    "rows",
    [
        ("max abs(x)", "-3 <= x <= 2"),
        ("max x", "x/y <= 2", "1 <= y <= 3", "x <= 4 penalty 1/2"),
    ],
)
def test_no_alteration_proves_a_false_bound(rows):
    problem = lp(*rows)
    solution = solved(problem)
    claim, accepted = Claim(problem, Status.UNKNOWN, bound=solution.objective - Fraction(1, 9)), []
    for certificate in (solution.certificate, *alterations(solution.certificate)):
        with suppress(RejectedError, InputError):
            accepted.append(check_claim(claim, certificate, Budget()))
    assert not accepted
